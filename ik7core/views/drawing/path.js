// A path: the line through its waypoints, what went wrong at them, and the way of the tip on each checked move.

const MOTIONS = [null, ["free move", "#009e73", 3], ["colliding move", RED, 5], ["undecided move", AMBER, 5]];

// On a straight line in joint space the tip takes a curve.
function curveBetween(from, to) {
  const steps = Math.min(24, Math.ceil(extent(from.map((value, joint) => Math.abs(value - to[joint])))[1] / 0.04)) || 1;
  const tipAt = (step) => originOf(framesAt(from.map((value, joint) => value + ((to[joint] - value) * step) / steps)).at(-1));
  return piecesOf(range(steps + 1).map(tipAt));
}

function pathLines() {
  const [placed, solved] = [ALL.filter(positionOf), ALL.filter((pose) => statusOf(pose) !== "infeasible" && valuesOf(pose))];
  // Of a sample of the rows, it is not known where a move starts.
  const moves = data.arm && POSE_COUNT === data.total ? solved.slice(1).map((pose, index) => [solved[index], pose]) : [];
  const curves = (code) =>
    moves.filter(([, pose]) => poses.motion[pose] === code).flatMap((ends) => curveBetween(...ends.map(valuesOf)));
  return [
    lines("path", piecesOf(placed.map(positionOf)), GREY, poses.motion.some(Boolean) ? 1 : 2.5),
    MOTIONS.map((look, code) => look && lines(look[0], curves(code), look[1], look[2], code > 1 ? ON_TOP : SOLID + 1)),
    marks("jump", placed.filter((pose) => poses.jumps[pose]).map(positionOf), { colour: AMBER, glyph: "▲" }, 14),
  ];
}
