// A pose's targets with their tolerances, and where the arm misses them, touches something or comes near it.

const HELD_AXES = [[], [2], XYZ];
const toleranceOf = (target) => entriesOf(targets.tolerance, target, 5) ?? [0, 0, 0, 0, 0];
const gapsOf = (pose) => data.gaps[pose] ?? [];
// The positions of the targets that a pose is about.
const aimsOf = (pose) => targetsOf(pose).map(placeOf).filter(Boolean).map(vector);

function targetFrame(target) {
  const [w, x, y, z] = entriesOf(targets.quaternion, target, 4);
  return new THREE.Matrix4().makeRotationFromQuaternion(new THREE.Quaternion(x, y, z, w)).setPosition(...placeOf(target));
}

const triad = (name, frame, axes, length, width) =>
  axes.map((axis) => {
    const ends = [originOf(frame), originOf(frame).addScaledVector(columnOf(frame, axis), length)];
    return lines(name, ends, AXIS_COLOURS[axis], width);
  });

// A ball or a box for the position, and for the angle a cone about each axis that the target holds.
function toleranceMarks(target, frame, held) {
  const [radius, angle, ...halves] = toleranceOf(target);
  const profile = [[0, 0], [Math.sin(angle), Math.cos(angle)]].map(([x, y]) => ({ x: (x * SIZE) / 13, y: (y * SIZE) / 13 }));
  const cone = (axis) => new THREE.LatheGeometry(profile, 32).rotateX(Math.PI / 2).applyQuaternion(turnedTo(columnOf(frame, axis)));
  const block = halves.some(Boolean) && box(halves).applyMatrix4(new THREE.Matrix4().extractRotation(held === XYZ ? frame : new THREE.Matrix4()));
  return placedAt(
    new THREE.Matrix4().copyPosition(frame),
    [block, radius && capsule(radius), ...(angle ? held.map(cone) : [])]
      .filter(Boolean)
      .map((geometry) => surface("tolerance", geometry, PURPLE, { opacity: 0.25, depthWrite: false })),
    block && hairlines("tolerance", new THREE.EdgesGeometry(block), PURPLE),
  );
}

// `frames` are the arm's, or null if the pose has no joint values.
function targetMarks(pose, frames) {
  const own = targetsOf(pose).filter(placeOf).map((target) => {
    const [frame, held] = [targetFrame(target), HELD_AXES[targets.kind[target]]];
    const [origin, end] = [originOf(frame), frames && originOf(frames.at(-1))];
    const missed = end && missesTarget(pose) && end.distanceTo(origin) > 1e-5;
    return [
      marks("target", [origin], { colour: PURPLE, glyph: "◆" }, 13),
      triad("target", frame, held, SIZE / 10, 1.5),
      toleranceMarks(target, frame, held),
      missed && [lines("miss", [end, origin], RED, 2.5, ON_TOP), label("miss", end.clone().lerp(origin, Math.min(0.5, SIZE / 4 / end.distanceTo(origin))), millimetres(end.distanceTo(origin)), RED)],
    ];
  });
  return [own, (frames ?? []).slice(AXIS_COUNT + 1).map((frame) => triad("tip's axes", frame, XYZ, SIZE / 18, 4))];
}

const GAPS = {
  overlap: { name: "not clear", colour: RED, glyph: "✖", size: 15 },
  contact: { name: "contact", colour: "#e66101", glyph: "●", size: 10 },
  nearest: { name: "nearest obstacle", colour: INK, glyph: "●", size: 6 },
};

const gapMarks = (pose) =>
  gapsOf(pose).map(({ kind, distance, ends }, index) => {
    const { name, colour, size } = GAPS[kind];
    return [
      marks(name, ends.slice(0, kind === "nearest" ? 2 : 1), GAPS[kind], size),
      distance > 0 && lines(name, ends, colour, 1.5, ON_TOP),
      distance > 0 && !index && label(name, vector(ends[0]).lerp(vector(ends[1]), 0.5), millimetres(distance), colour),
    ];
  });

// Rows for a table of facts.
function gapFacts(pose) {
  const [own, listed] = [gapsOf(pose), data.texts[poses.contacts[pose]]];
  if (!own.length) return listed ? [["In contact", listed]] : [];
  return Object.entries({ overlap: "Not clear", contact: "In contact", nearest: "Nearest" }).flatMap(([kind, heading]) => {
    const words = own.filter((gap) => gap.kind === kind).map(({ name, distance }) => name + (distance > 0 ? `, ${millimetres(distance)} apart` : ""));
    return words.length ? [[heading, words.join("\n")]] : [];
  });
}

function targetFacts(pose) {
  return targetsOf(pose).filter(placeOf).map((target) => {
    const [radius, angle, ...halves] = toleranceOf(target);
    const allowed = [
      radius && millimetres(radius),
      halves.some(Boolean) && `a box of ±${halves.map((half) => short(1000 * half, 4)).join(", ±")} mm`,
      angle && `${short(degrees(angle), 4)}°`,
    ].filter(Boolean);
    return ["Target", `${placeOf(target).map(metres).join(", ")} m${allowed.length ? `, within ${allowed.join(" and ")}` : ""}`];
  });
}

// The views of an arm at work. `room` gives points that stay in the picture, beside the arm and its targets.
function offerViews(stage, shownPose, room = () => []) {
  const base = originOf(stage.frames[1]);
  // A far target must not make the arm a speck.
  const aims = () => aimsOf(shownPose()).map((aim) => boundsOf(stage.spine()).expandByScalar(SIZE / 2).clampPoint(aim, aim));
  const about = (points, half) => points.flatMap((point) => cornersOfBox(boundsOf([point]).expandByScalar(half)));
  const obstacles = obstacleBounds(stage);
  // Small things by a target, such as a bin's walls, belong to the work. A table or a wall may be cut off.
  const beside = (near) =>
    someOf(obstacles.filter((own) => own.intersectsBox(near)), 50).flatMap((own) =>
      cornersOfBox(own.min.distanceTo(own.max) < SIZE / 2 ? own : own.clone().intersect(near)),
    );
  const work = () => [...stage.corners(), ...about(aims(), SIZE / 20), ...room(), ...beside(boundsOf(aims()).expandByScalar(SIZE / 6))];
  const everything = () => [...work(), ...cornersOfBox(obstacles.reduce((all, own) => all.union(own), boundsOf(work())))];
  const { x, y } = (aims()[0] ?? stage.spine()[0]).sub(base);
  const views = {
    Arm: () => ({ points: work() }),
    Close: () => ({ points: about(aims().length ? aims() : stage.spine().slice(0, 1), SIZE / 9) }),
    ...(obstacles.length && { Cell: () => ({ points: everything() }) }),
    Above: () => ({ points: work(), direction: ABOVE }),
  };
  stage.ground(work());
  stage.offer(views, Math.atan2(y, x));
}
