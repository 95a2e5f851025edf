// Fill the page, and connect its controls.

const MEASURES = ["cost", "manipulability", "miss", "step", "clearance", "deviation"].filter((name) => name in poses);
const stage = data.arm && new ArmStage("arm", MIDDLE);

function showTables() {
  byId("colour").append(...MEASURES.map((name) => element("option", {}, name)));
  fillTable(
    "statuses",
    data.statusTable.map(([status, ...cells]) => [[swatch(LOOKS[status]), wordFor(status)], ...cells]),
  );
  fillTable("measures", data.measureTable);
  fillTable("facts", data.facts);
  if (POSE_COUNT < data.total) {
    byId("sampled").textContent =
      `The map draws ${counted(POSE_COUNT)} of the ${counted(data.total)} poses; the other figures count all.`;
  }
}

function showPose(pose, isFirst = false) {
  const measures = MEASURES.filter((name) => Number.isFinite(poses[name][pose])).map(
    (name) => `${name} ${short(poses[name][pose], 4)}`,
  );
  byId("row").value = poses.row[pose];
  byId("chosen").replaceChildren(swatch(LOOKS[kindOf(pose)]), `Row ${poses.row[pose]}: ${wordFor(kindOf(pose))}`);
  fillTable("pose", [
    ...targetFacts(pose),
    ...(measures.length ? [["Answer", measures.join(", ")]] : []),
    ...(poses.motion[pose] ? [["Motion", MOTIONS[poses.motion[pose]][0]]] : []),
    ...gapFacts(pose),
  ]);
  byId("details").textContent = [messageOf(pose), stage?.show(pose)].filter(Boolean).join("\n");
  showJoints(pose);
  markOnMap(pose);
  if (isFirst) frameMap();
  if (stage && (isFirst || stage.view)) offerViews(stage, () => pose);
  return Promise.all([map.refresh(), stage?.refresh()]);
}

// A sampled map lacks some rows, so this is the first one from that number on.
function showRow() {
  const pose = poses.row.findIndex((row) => row >= byId("row").valueAsNumber);
  return showPose(pose < 0 ? POSE_COUNT - 1 : pose);
}

async function start() {
  showTables();
  byId("arm").hidden = !stage;
  byId("path").hidden = !data.isPath;
  // The tables appear while the figures are still being drawn.
  await new Promise((resolve) => setTimeout(resolve));
  drawMap();
  await showPose(ALL.find(isReached) ?? 0, true);
  if (data.isPath) range(poses.q.length / POSE_COUNT).forEach(drawCourse);
  showSlices();
  data.histograms.forEach(drawHistogram);
  onPoseClicked(showPose);
  for (const id of ["colour", "cut-axis", "cut-from", "cut-to"]) byId(id).addEventListener("input", () => map.refresh(drawMap()));
  byId("slice-axis").addEventListener("change", showSlices);
  byId("row").addEventListener("change", showRow);
  document.body.dataset.ready = "true";
}

start();
