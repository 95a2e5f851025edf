// A pose's targets with their tolerances, and where the arm misses them, touches something or comes near it.

const HELD_AXES = [[], [2], XYZ];
const toleranceOf = (target) => entriesOf(targets.tolerance, target, 5) ?? [0, 0, 0, 0, 0];
const gapsOf = (pose) => data.gaps[pose] ?? [];
const linkOf = (target) => data.texts[targets.link[target]];
// A table's links have only numbers.
const called = (link) => link.replace(/^\d+$/, "link $&");
// The positions of the targets that a pose is about: those of its goal or, if none was taken, some of all.
const aimsOf = (pose) =>
  someOf(takenBy(pose).length ? takenBy(pose) : targetsOf(pose), 20)
    .map(placeOf)
    .filter(Boolean)
    .map(vector);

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
  const profile = [
    [0, 0],
    [Math.sin(angle), Math.cos(angle)],
  ].map(([x, y]) => ({ x: (x * SIZE) / 13, y: (y * SIZE) / 13 }));
  const cone = (axis) =>
    new THREE.LatheGeometry(profile, 32).rotateX(Math.PI / 2).applyQuaternion(turnedTo(columnOf(frame, axis)));
  const block =
    halves.some(Boolean) &&
    box(halves).applyMatrix4(new THREE.Matrix4().extractRotation(held === XYZ ? frame : new THREE.Matrix4()));
  return placedAt(
    new THREE.Matrix4().copyPosition(frame),
    [block, radius && capsule(radius), ...(angle ? held.map(cone) : [])]
      .filter(Boolean)
      .map((geometry) => surface("tolerance", geometry, PURPLE, { opacity: 0.25, depthWrite: false })),
    block && hairlines("tolerance", new THREE.EdgesGeometry(block), PURPLE),
  );
}

function missMarks(target, end) {
  const [[radius, , ...halves], origin] = [toleranceOf(target), vector(placeOf(target))];
  const miss = end.distanceTo(origin);
  if (miss < radius + Math.hypot(...halves) + 1e-5) return null;
  const middle = end.clone().lerp(origin, Math.min(0.5, SIZE / 4 / miss));
  return [lines("miss", [end, origin], RED, 2.5, ON_TOP), label("miss", middle, millimetres(miss), RED)];
}

// The goals that were not taken, each with a line along its z axis that ends at it, as a hand would.
function goalMarks(pose) {
  const others = targetsOf(pose).filter((target) => !Object.is(targets.goal[target], poses.goal[pose]));
  const [name, colour] = statusOf(pose) === "infeasible" ? ["unreachable goals", RED] : ["other goals", GREY];
  const approaches = others.filter((target) => targets.kind[target]).map(targetFrame);
  const ends = approaches.flatMap((frame) => [originOf(frame), originOf(frame).addScaledVector(columnOf(frame, 2), -SIZE / 25)]);
  return [marks(name, others.map(placeOf), { colour, glyph: "◆" }, 8), lines(name, ends, colour, 1.5)];
}

// `frames` are the arm's, or null if the pose has no joint values.
function targetMarks(pose, frames) {
  const endOf = (link) => frames[data.arm.ends[link].joints].clone().multiply(matrixOf(data.arm.ends[link].frame));
  const taken = takenBy(pose).filter(placeOf);
  const own = taken.map((target) => {
    const [frame, held, link] = [targetFrame(target), HELD_AXES[targets.kind[target]], linkOf(target)];
    const name = [targets.goal[target] >= 0 && `goal ${targets.goal[target]}`, called(link)].filter(Boolean).join(": ");
    return [
      marks("target", [originOf(frame)], { colour: PURPLE, glyph: "◆" }, 13),
      name && label("target", originOf(frame), name, PURPLE),
      triad("target", frame, held, SIZE / 10, 1.5),
      toleranceMarks(target, frame, held),
      frames && missesTarget(pose) && missMarks(target, originOf(endOf(link))),
    ];
  });
  const ends = frames ? [...new Set(taken.length ? taken.map(linkOf) : [""])].map(endOf) : [];
  return [goalMarks(pose), own, ends.map((frame) => triad("tip's axes", frame, XYZ, SIZE / 18, 4))];
}

const GAPS = {
  overlap: { name: "not clear", colour: RED, glyph: "✖", size: 15 },
  collision: { name: "collision on the move", colour: RED, glyph: "✖", size: 15 },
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
  return Object.entries({ overlap: "Not clear", collision: "On the move", contact: "In contact", nearest: "Nearest" }).flatMap(
    ([kind, heading]) => {
      const words = own
        .filter((gap) => gap.kind === kind)
        .map(({ name, distance }) => name + (distance > 0 ? `, ${millimetres(distance)} apart` : ""));
      return words.length ? [[heading, words.join("\n")]] : [];
    },
  );
}

function targetFacts(pose) {
  const rows = takenBy(pose)
    .filter(placeOf)
    .map((target) => {
      const [radius, angle, ...halves] = toleranceOf(target);
      const allowed = [
        radius && millimetres(radius),
        halves.some(Boolean) && `a box of ±${halves.map((half) => short(1000 * half, 4)).join(", ±")} mm`,
        angle && `${short(degrees(angle), 4)}°`,
      ].filter(Boolean);
      return [
        "Target",
        `${linkOf(target) && `${called(linkOf(target))} at `}${placeOf(target).map(metres).join(", ")} m${allowed.length ? `, within ${allowed.join(" and ")}` : ""}`,
      ];
    });
  const count = targets.goal[poses.range[2 * pose + 1] - 1] + 1;
  const drawn =
    poses.goal[pose] >= 0 ? `; number ${poses.goal[pose]}, counted from 0, ${isReached(pose) ? "was taken" : "is drawn"}` : "";
  return count ? [["Goals", counted(count) + drawn], ...rows] : rows;
}

// The views of an arm at work. The points of `room` stay in the picture, beside the arm and its targets.
// `first` has views that come before the usual ones, and the grid reaches under the points of `under` too.
function offerViews(stage, shownPose, { room = [], first = {}, under = [] } = {}) {
  const base = stage.base();
  // A far target must not make the arm a speck.
  const reined = (aim) =>
    boundsOf(stage.spine())
      .expandByScalar(SIZE / 2)
      .clampPoint(aim, aim);
  const aims = () => aimsOf(shownPose()).map(reined);
  const goals = () => someOf(targetsOf(shownPose()), 100).map(placeOf).filter(Boolean).map(vector).map(reined);
  const about = (points, half) => points.flatMap((point) => cornersOfBox(boundsOf([point]).expandByScalar(half)));
  const obstacles = obstacleBounds(stage);
  // Small things by a target, such as a bin's walls, belong to the work. A table or a wall may be cut off.
  const beside = (near) =>
    someOf(
      obstacles.filter((own) => own.intersectsBox(near)),
      50,
    ).flatMap((own) => cornersOfBox(own.min.distanceTo(own.max) < SIZE / 2 ? own : own.clone().intersect(near)));
  const work = () => [
    ...stage.corners(),
    ...about(aims(), SIZE / 20),
    ...goals(),
    ...room,
    ...beside(boundsOf(aims()).expandByScalar(SIZE / 6)),
  ];
  const everything = () => [...work(), ...cornersOfBox(obstacles.reduce((all, own) => all.union(own), boundsOf(work())))];
  const { x, y } = boundsOf([...(aims().length ? aims() : stage.spine()), ...room])
    .getCenter(vector([]))
    .sub(base);
  const views = {
    ...first,
    Arm: () => ({ points: work() }),
    Close: () => ({ points: [...about(aims().length ? aims() : stage.spine().slice(0, 1), SIZE / 9), ...stage.fixedSights] }),
    ...(obstacles.length && { Cell: () => ({ points: everything() }) }),
    Above: () => ({ points: [...work(), ...under], direction: ABOVE }),
  };
  stage.ground([...work(), ...under]);
  stage.offer(views, Math.atan2(y, x));
}
