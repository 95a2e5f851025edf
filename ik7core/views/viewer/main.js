// Show one answer at a time, and connect the chooser or the slider.

const PLAYING_SECONDS = 8;
const stage = new ArmStage("arm", aimsOf(0)[0]?.lerp(originOf(matrixOf(data.arm.frames[0])), 0.5) ?? vector([]));
let shown = 0;

// Along a path, or among one target's solutions, the picture holds them all, so that it stands still.
function roomForAll() {
  const sample = data.control === "rows" || (data.control === "solutions" && !isReached(0)) ? [] : someOf(ALL, 40);
  const arms = sample
    .map(valuesOf)
    .filter(Boolean)
    .flatMap((values) => {
      stage.move(values);
      return someOf(stage.corners(), 150);
    });
  const near = boundsOf(arms).expandByScalar(SIZE / 2);
  return [...arms, ...sample.flatMap(aimsOf).filter((aim) => near.containsPoint(aim))];
}

function showPose(pose) {
  const { verdict, tone, outcome, claim, facts, proof } = data.captions[(shown = pose)];
  Object.assign(byId("verdict"), { textContent: verdict, className: `${tone} ${outcome}` });
  byId("claim").textContent = tone ? claim : `${claim} ${proof}`;
  byId("checked").hidden = !(tone && proof);
  byId("proof").textContent = proof;
  byId("chosen").textContent =
    `${REGION?.isFloor ? "Target" : targets.kind.length ? "Row" : "Point"} ${poses.row[pose]} of ${data.total}`;
  fillTable("facts", [...targetFacts(pose), ...facts, ...(data.margins ? [["Clearance", data.margins]] : []), ...gapFacts(pose)]);
  byId("details").textContent = [messageOf(pose), stage.show(pose)].filter(Boolean).join("\n");
  showJoints(pose);
}

function choose(pose) {
  showPose(pose);
  return stage.refresh();
}

let playing = false;

async function play() {
  const slider = byId("slider");
  playing = !playing;
  byId("play").textContent = playing ? "Pause" : "Play";
  if (!playing) return;
  const [first, started] = [slider.valueAsNumber % (POSE_COUNT - 1), performance.now()];
  const posesASecond = Math.min(10, POSE_COUNT / 2) + POSE_COUNT / PLAYING_SECONDS;
  while (playing) {
    slider.value = first + Math.floor((posesASecond * (performance.now() - started)) / 1000);
    await choose(slider.valueAsNumber);
    if (playing && slider.valueAsNumber === POSE_COUNT - 1) play();
  }
}

async function start() {
  byId("choosing").hidden = POSE_COUNT < 2 || data.control !== "solutions";
  byId("sliding").hidden = POSE_COUNT < 2 || data.control === "solutions";
  if (data.control === "solutions") byId("chooser").append(...data.captions.map(({ label }) => element("option", {}, label)));
  byId("slider").max = POSE_COUNT - 1;
  byId("chooser").addEventListener("change", ({ target }) => choose(target.selectedIndex));
  byId("slider").addEventListener("input", ({ target }) => choose(target.valueAsNumber));
  byId("play").addEventListener("click", play);
  if (data.control === "path") {
    const missed = ALL.filter((pose) => !isReached(pose) && positionOf(pose));
    stage.set("path", pathLines(), marks("not reached", missed.map(positionOf), LOOKS.infeasible, 11));
  }
  if (REGION && !REGION.isFloor) stage.fixedSights = regionSights();
  const room = REGION ? [] : roomForAll();
  showPose((byId("slider").value = data.first));
  if (REGION) showRegion();
  offerViews(stage, () => shown, REGION ? regionFraming() : { room });
  await stage.refresh();
  document.body.dataset.ready = "true";
}

start();
