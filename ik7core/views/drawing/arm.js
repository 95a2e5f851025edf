// A stage with the arm in its cell, which is put in one configuration after another.

const [LINK_COLOURS, TOOL_COLOUR, SHELL_COLOUR] = [["#d5dbe3", "#aebccd"], "#2a9d8f", "#56b4e9"];
const AXIS_COUNT = data.arm?.axes.length;
// So many of the first axes carry the base over a floor, and are no part of the arm.
const CARRIERS = data.arm?.carriers;

// The base frame, each axis's frame after it has moved, and each tip's.
function framesAt(values) {
  const frames = [new THREE.Matrix4()];
  data.arm.frames.forEach((rows, index) => {
    const { joint = 0, turn = 0, slide = 0 } = data.arm.axes[index] ?? {};
    const motion = new THREE.Matrix4().makeRotationZ(turn * values[joint]).setPosition(0, 0, slide * values[joint]);
    frames.push(frames[data.arm.parents[index]].clone().multiply(matrixOf(rows)).multiply(motion));
  });
  return frames;
}

// A pose without joint values borrows those of the one with the nearest target, or else the arm is at rest.
function standInFor(pose) {
  const here = positionOf(pose);
  const away = (other) =>
    here && positionOf(other) ? vector(here).distanceTo(vector(positionOf(other))) : Math.abs(other - pose);
  const other = least(
    ALL.filter((other) => isReached(other) && valuesOf(other)),
    away,
  );
  const rest = data.arm.limits.map(([lower, upper]) =>
    (lower ?? -1) < 0 && (upper ?? 1) > 0 ? 0 : ((lower ?? upper) + (upper ?? lower)) / 2,
  );
  const words = `There are no joint values to draw. The pale arm is ${other === undefined ? "at rest" : `that of row ${poses.row[other]}`}.`;
  return { values: other === undefined ? rest : valuesOf(other), words };
}

// A link runs along the axis before it and then across, as in a Denavit-Hartenberg table.
function rodsTo(end, radius) {
  const bend = vector([0, 0, end.z]);
  return [rod(vector([]), bend, radius), rod(bend, end, radius)];
}

// Without shapes: rods between the axes, a drum for one that turns, and a carriage on a rail for one that slides.
function skeleton() {
  const { axes, frames, parents, limits } = data.arm;
  const [width, pieces] = [SIZE / 60, []];
  const add = (joints, colour, ...geometries) => pieces.push(...geometries.map((geometry) => ({ joints, colour, geometry })));
  axes.forEach(({ joint, slide }, index) => {
    if (index < CARRIERS) return;
    const [frame, parent] = [matrixOf(frames[index]), parents[index]];
    const isFirst = parent === CARRIERS + GROUND;
    const along = (value) => vector([0, 0, value]).applyMatrix4(frame);
    // The way across a cell to where the base stands is no link.
    const offset = vector([]).applyMatrix4(frame.clone().invert());
    const isPlaced = isFirst && (Math.hypot(offset.x, offset.y) > SIZE / 4 || offset.length() > SIZE / 2);
    if (!isPlaced) add(parent, LINK_COLOURS[0], ...rodsTo(along(0), width));
    const rail = (value) => ({
      joints: parent,
      colour: LINK_COLOURS[1],
      geometry: rod(along(0), along(slide * value), width / 2),
      isRail: true,
    });
    if (slide) pieces.push(...limits[joint].map(rail));
    else if (isFirst)
      add(
        parent,
        GREY,
        cylinder(2.6 * width, width / 4)
          .translate(0, 0, Math.min(-2 * width, isPlaced ? 0 : offset.z))
          .applyMatrix4(frame),
      );
    // A hub at the tip is small, so that it hides neither the tip nor the target.
    const rest = frames.slice(index + 1).reduce((sum, rows) => sum + originOf(matrixOf(rows)).length(), 0);
    const hub = rest < 2 * width ? 0.7 * width : 1.5 * width;
    add(index + 1, BLUE, slide ? box([hub, hub, hub]) : cylinder(hub, 1.3 * hub));
  });
  return pieces;
}

// The solid pieces of the arm and of what it carries. A tip that none of them reaches gets a pointer.
function armPieces() {
  const { parts, shapes, frames, parents } = data.arm;
  // A black link would show no form, and a white one would vanish in the page.
  const tinted = (colour) => `rgb(${colour.map((value) => Math.round(80 + 150 * Math.min(1, Math.max(0, value))))})`;
  const piece = (shape) => ({
    ...shape,
    geometry: geometryOf(shape),
    colour: shape.colour ? tinted(shape.colour) : LINK_COLOURS[shape.joints % 2],
  });
  const pieces = [...parts, ...shapes.filter(({ role }) => role === "link")].map(piece);
  const isBare = new Set(pieces.map(({ joints }) => joints)).size < (AXIS_COUNT - CARRIERS) / 2;
  if (isBare) pieces.push(...skeleton());
  const tool = { name: "tool", colour: TOOL_COLOUR };
  pieces.push(...shapes.filter(({ role }) => role === "tool").map((shape) => ({ ...piece(shape), ...tool })));
  frames.slice(AXIS_COUNT).forEach((rows, tip) => {
    const [joints, end] = [parents[AXIS_COUNT + tip], originOf(matrixOf(rows))];
    const held = pieces
      .filter((own) => own.joints === joints)
      .flatMap(({ geometry }) => cornersOf(new THREE.Mesh(geometry), 300));
    if (isBare) {
      pieces.push(...rodsTo(end, SIZE / 120).map((geometry) => ({ joints, geometry, colour: LINK_COLOURS[1] })));
    } else if (boundsOf(held).distanceToPoint(end) > SIZE / 100) {
      pieces.push(...rodsTo(end, SIZE / 150).map((geometry) => ({ joints, geometry, ...tool })));
    }
  });
  return pieces;
}

class ArmStage extends Stage {
  // `middle` is about where the work is.
  constructor(id, middle) {
    super(id);
    this.riders = range(AXIS_COUNT + 1).map(() => placedAt(new THREE.Matrix4()));
    this.set("arm", this.riders);
    this.pieces = armPieces().map(({ name = "arm", joints, geometry, colour, radius, isRail }) => {
      const made = geometry.index ? surface(name, geometry, colour) : cloud(name, geometry, radius, colour);
      made.userData.looks = [
        made.material,
        made.isMesh ? surface(name, geometry, colour, { opacity: 0.4 }).material : made.material,
      ];
      made.userData.isRail = isRail;
      this.riders[joints].add(made);
      return made;
    });
    for (const shape of data.arm.shapes.filter(({ role }) => role === "shell")) {
      this.riders[shape.joints].add(
        ...glass("collision shapes", geometryOf(shape), SHELL_COLOUR, data.arm.parts.length ? 0.13 : 0.3),
      );
    }
    for (const shape of OBSTACLES) this.riders[shape.joints].add(group(obstacle(this, shape, middle)));
  }

  move(values) {
    this.frames = framesAt(values);
    this.riders.forEach((rider, index) => rider.matrix.copy(this.frames[index]));
    this.parts.arm.updateMatrixWorld(true);
  }

  // Where the arm begins: after any rail that it rides on.
  base = () =>
    originOf(
      this.frames[
        1 +
          Math.max(
            CARRIERS,
            data.arm.axes.findIndex(({ turn }, index) => turn && index >= CARRIERS),
          )
      ],
    );
  // A long rail must not make the arm small.
  corners = () =>
    this.pieces
      .filter(({ userData }) => !userData.isRail)
      .flatMap((piece) => cornersOf(piece, Math.ceil(600 / this.pieces.length)));

  // Where the links are, from the tips to the base.
  spine() {
    const origins = this.frames.map(originOf);
    const way = (parent, index) =>
      [0.5, 1].map((share) => origins[parent > CARRIERS ? parent : index + 1].clone().lerp(origins[index + 1], share));
    return data.arm.parents
      .flatMap(way)
      .slice(2 * CARRIERS)
      .reverse();
  }

  // Returns a sentence if the arm that is drawn is not the pose's own.
  show(pose) {
    const { values, words = "" } = valuesOf(pose) ? { values: valuesOf(pose) } : standInFor(pose);
    this.move(values);
    for (const piece of this.pieces) {
      Object.assign(piece, { material: piece.userData.looks[words ? 1 : 0], renderOrder: ARM, castShadow: !words });
    }
    this.set("pose", targetMarks(pose, words ? null : this.frames), gapMarks(pose));
    this.sights = [...aimsOf(pose), ...gapsOf(pose).map(({ ends }) => vector(ends[0])), ...this.spine(), ...this.fixedSights];
    this.light(this.corners());
    return words;
  }

  // The grid lies under the base and the obstacles, as far out as these points. Where obstacles move, no frame is known to be level.
  ground(points) {
    const bounds = boundsOf(points);
    const near = bounds.clone().expandByScalar(SIZE);
    const foot = this.pieces.filter(({ parent }) => parent === this.riders[CARRIERS]).flatMap((piece) => cornersOf(piece, 500));
    const floors = OBSTACLES.filter(({ isPlane, frame }) => isPlane && frame[2][2] > 0.9999).map(({ frame }) =>
      originOf(matrixOf(frame)),
    );
    bounds.min.z = boundsOf([this.base(), ...foot, ...floors]).min.z;
    for (const own of obstacleBounds(this)) bounds.union(own.intersect(near));
    if (!GROUND) this.set("grid", grid(bounds));
  }
}
