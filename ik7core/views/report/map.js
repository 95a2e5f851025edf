// All targets as dots, in the cell and round the arm.

const located = ALL.filter(positionOf);
const FAILED = located.filter((pose) => !isReached(pose) && statusOf(pose) !== "error");
const solvedOrRefuted = located.filter((pose) => statusOf(pose) !== "error");
const BOUNDS = boundsOf((solvedOrRefuted.length ? solvedOrRefuted : located).map(positionOf).map(vector));
const MIDDLE = BOUNDS.getCenter(vector([]));
const DOT_SIZE = Math.min(8, Math.max(2.5, 90 / Math.cbrt(located.length)));
// So few failures are drawn over everything else, and larger.
const FEW = Math.max(300, located.length / 20);
const map = data.arm ? new ArmStage("map", MIDDLE) : new Stage("map");
let onMap = [];

const kindOf = (pose) => (statusOf(pose) === "optimal" && missesTarget(pose) ? "missed" : statusOf(pose));
const wordFor = (kind) => data.words[kind] ?? kind;
const geometryAt = (members) => pointsGeometry(members.flatMap(positionOf));

function posesInCut() {
  const axis = Number(byId("cut-axis").value);
  const [low, high] = [BOUNDS.min, BOUNDS.max].map((corner) => (located.length ? corner.getComponent(axis) : 0));
  const shares = ["cut-from", "cut-to"].map((id) => byId(id).value / 100).sort((a, b) => a - b);
  const [from, to] = shares.map((share) => (1 - share) * low + share * high);
  byId("cut").textContent = `${fixed(from, 2)} to ${fixed(to, 2)} m`;
  return located.filter((pose) => from <= positionOf(pose)[axis] && positionOf(pose)[axis] <= to);
}

function byMeasure(measure) {
  const color = { type: "linear", domain: extent(poses[measure]), scheme: "viridis" };
  const scale = Plot.scale({ color });
  onMap = onMap.filter((pose) => Number.isFinite(poses[measure][pose]));
  const colours = Float32Array.from(onMap.flatMap((pose) => [...new THREE.Color(scale.apply(poses[measure][pose]))]));
  byId("scale").replaceChildren(
    Plot.legend({ color, width: 200, height: 30, marginTop: 4, marginLeft: 12, marginRight: 16, ticks: 4 }),
  );
  const geometry = geometryAt(onMap).setAttribute("color", new THREE.BufferAttribute(colours, 3));
  return dots("", geometry, { colour: "#fff" }, 1.2 * DOT_SIZE, FADED + 1, { vertexColors: true });
}

const byStatus = () =>
  Object.entries(LOOKS).map(([kind, look]) => {
    const members = onMap.filter((pose) => kindOf(pose) === kind);
    const drawn = (...style) => dots(wordFor(kind), geometryAt(members), look, ...style);
    if (look.glyph === "●") return drawn(DOT_SIZE, FADED + 1);
    if (members.length <= FEW) return drawn(Math.max(9, 1.5 * DOT_SIZE), ON_TOP);
    // Where most fail, they would hide all the rest.
    return drawn(1.25 * DOT_SIZE, FADED + 2, { opacity: members.length > onMap.length / 2 ? 0.55 : 1, alphaTest: 0.2 });
  });

function drawMap() {
  const measure = byId("colour").value;
  onMap = posesInCut();
  byId("scale").replaceChildren();
  map.set("dots", measure === "status" ? byStatus() : byMeasure(measure), data.isPath && pathLines());
}

// The map shows the arm at the chosen pose too, but looks at all the targets.
function markOnMap(pose) {
  if (data.arm) map.show(pose);
  map.set("pose", marks("chosen", aimsOf(pose), { colour: PURPLE, glyph: "◆" }, 17));
  map.sights = someOf(located, 40).map(positionOf).map(vector);
}

function frameMap() {
  const corners = located.length ? cornersOfBox(BOUNDS.clone().expandByScalar(SIZE / 50)) : [];
  const points = [...corners, ...(data.arm ? map.corners() : corners.length ? [] : [UP, vector([])])];
  const { x, y } = data.arm ? MIDDLE.clone().sub(map.base()) : MIDDLE;
  if (data.arm) map.ground(points);
  else map.set("grid", grid(boundsOf(points)));
  map.offer(
    {
      All: () => ({ points }),
      ...(corners.length && { Targets: () => ({ points: corners }) }),
      Above: () => ({ points, direction: ABOVE }),
    },
    Math.hypot(x, y) > SIZE / 10 ? Math.atan2(y, x) : 0,
  );
}

// The dot that is nearest to a click, unless that was the end of a drag.
function onPoseClicked(listener) {
  let pressed;
  map.canvas.addEventListener("pointerdown", (event) => (pressed = event));
  map.canvas.addEventListener("click", ({ offsetX: x, offsetY: y }) => {
    const away = (pose) => {
      const place = !map.hidden.has(wordFor(kindOf(pose))) && map.onScreen(vector(positionOf(pose)));
      return place ? Math.hypot(place[0] - x, place[1] - y) : Infinity;
    };
    const pose = Math.hypot(x - pressed.offsetX, y - pressed.offsetY) < 5 ? least(onMap, away) : undefined;
    if (pose !== undefined && away(pose) < 12) listener(pose);
  });
}
