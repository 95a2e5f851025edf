// The cell: its obstacles, and a grid under it all.

const [OBSTACLE_COLOUR, EDGE_COLOUR, PLANE_COLOUR] = ["#e0d6c1", "#85755a", "#e3e7ec"];
const AXIS_COLOURS = ["#d55e00", "#009e73", BLUE];
const SIZE = data.arm?.size ?? 1;
const OBSTACLES = (data.arm?.shapes ?? []).filter(({ role }) => role === "obstacle");
// The frame of the floor. It is not the base frame where the chain starts at a positioner's table.
const GROUND = extent(OBSTACLES.map(({ joints }) => joints))[1];

// A plane has no end, so a square of it stands for it, before a point.
function sheet({ frame }, middle) {
  const { x, y } = middle.clone().applyMatrix4(matrixOf(frame).invert());
  return new THREE.PlaneGeometry(1.8 * SIZE, 1.8 * SIZE).translate(x, y, 0).applyMatrix4(matrixOf(frame));
}

// A cloud's points are as large as their balls, and the higher ones are paler, which shows its form.
function cloud(name, geometry, radius, colour) {
  const heights = geometry.attributes.position.array.filter((_, index) => index % 3 === 2);
  const [low, high] = extent(heights);
  const shades = Float32Array.from(
    geometry.attributes.position.array,
    (_, i) => 0.45 + (1.6 * (heights[Math.floor(i / 3)] - low)) / (high - low || 1),
  );
  geometry.setAttribute("color", new THREE.BufferAttribute(shades, 3));
  const size = (2 * Math.max(radius, SIZE / 500)) / Math.tan((FIELD_OF_VIEW * Math.PI) / 360);
  return dots(name, geometry, { colour }, size, SOLID, { sizeAttenuation: true, vertexColors: true });
}

// Rays are tried against a sample of its points, each as wide as the gaps between them. It fades to a dust.
function cloudWall(stage, geometry, radius) {
  const wall = cloud("clouds", geometry, radius, EDGE_COLOUR);
  const dust = dots("", geometry, { colour: EDGE_COLOUR }, 2, FADED, { opacity: 0.3, alphaTest: 0.1, depthWrite: false });
  const sample = new THREE.Points(pointsGeometry(numbersOf(cornersOf(wall, 1500))));
  Object.assign(wall.userData, { looks: [wall.material, dust.material], sample, threshold: geometry.boundingSphere.radius / 40 });
  stage.walls.push(wall.add(Object.assign(sample, { visible: false })));
  return wall;
}

function obstacle(stage, shape, middle) {
  const geometry = shape.isPlane ? sheet(shape, middle) : geometryOf(shape);
  geometry.computeBoundingSphere();
  if (!geometry.index) return cloudWall(stage, geometry, shape.radius);
  const [name, colour] = shape.isPlane ? ["planes", PLANE_COLOUR] : ["obstacles", OBSTACLE_COLOUR];
  const [wall, faded] = [{}, { opacity: 0.3, depthWrite: false }].map((options) => surface(name, geometry, colour, options));
  Object.assign(wall, { receiveShadow: true }).userData.looks = [wall.material, faded.material];
  stage.walls.push(wall);
  const hasEdges = !shape.ball && trianglesOf(wall) < RAY_BUDGET;
  return [wall, hasEdges && hairlines(name, new THREE.EdgesGeometry(geometry, 30), EDGE_COLOUR, 0.7)];
}

// Squares of a round size under some bounds, with the cell's x and y axes.
function grid({ min, max }) {
  const across = Math.max(max.x - min.x, max.y - min.y, SIZE / 2);
  const power = 10 ** Math.floor(Math.log10(across / 6));
  const step = power * [5, 2, 1].find((factor) => factor * power <= across / 6);
  const [xs, ys] = ["x", "y"].map((axis) => {
    const first = Math.floor(min[axis] / step) - 1;
    return range(Math.ceil(max[axis] / step) + 2 - first, first).map((count) => count * step);
  });
  const [z, name] = [min.z + SIZE / 2000, `grid of ${short(step)} m`];
  const ends = [...xs.flatMap((x) => [x, ys[0], z, x, ys.at(-1), z]), ...ys.flatMap((y) => [xs[0], y, z, xs.at(-1), y, z])];
  const ground = new THREE.Mesh(
    new THREE.PlaneGeometry(3 * across, 3 * across).translate((min.x + max.x) / 2, (min.y + max.y) / 2, z),
    material(THREE.ShadowMaterial, { opacity: 0.13, depthWrite: false }),
  );
  const ticks = (axis, values, edges) =>
    values
      .slice(1, -1)
      .filter((value) => Math.round(value / step) % 2 === 0)
      .flatMap((value) =>
        [edges[0], edges.at(-1)].map((edge, side) => {
          const made = label(
            name,
            vector([edge, edge, z]).setComponent(axis, value),
            `${"xy"[axis]} ${metres(value)}`,
            GREY,
            "tick",
          );
          made.userData.outward = vector([]).setComponent(1 - axis, side ? 1 : -1);
          return made;
        }),
      );
  return [
    named(hairlines(name, pointsGeometry(ends), "#bcc4cd"), name, "#aab3bd", SOLID, "#"),
    Object.assign(ground, { name, receiveShadow: true, renderOrder: SOLID + 1 }),
    ticks(0, xs, ys),
    ticks(1, ys, xs),
  ];
}

// The corners of each obstacle but the planes.
function obstacleBounds(stage) {
  const bounds = [];
  stage.scene.updateMatrixWorld();
  stage.scene.traverse((object) => {
    if (object.name === "clouds" || (object.name === "obstacles" && object.isMesh))
      bounds.push(new THREE.Box3().setFromObject(object));
  });
  return bounds;
}

// Where the obstacles' surfaces cross a plane, as pairs of points. A cloud gives its points that are near it.
function sectionOf(stage, axis, level) {
  const pieces = [];
  for (const { geometry, matrixWorld } of stage?.walls.filter(({ isMesh }) => isMesh) ?? []) {
    const { array } = geometry.attributes.position.clone().applyMatrix4(matrixWorld);
    const [faces, height] = [geometry.index.array, (corner) => array[3 * corner + axis] - level];
    for (let face = 0; face < faces.length; face += 3) {
      const ends = [];
      for (const side of XYZ) {
        const [a, b] = [faces[face + side], faces[face + ((side + 1) % 3)]];
        const share = height(a) / (height(a) - height(b));
        if (height(a) > 0 !== height(b) > 0)
          ends.push(XYZ.map((i) => array[3 * a + i] + share * (array[3 * b + i] - array[3 * a + i])));
      }
      if (ends.length) pieces.push(ends);
    }
  }
  stage?.scene.traverse((object) => {
    const near =
      object.name === "clouds"
        ? cornersOf(object, 30_000).filter((p) => Math.abs(p.getComponent(axis) - level) < SIZE / 100)
        : [];
    for (const point of someOf(near, 2000)) pieces.push([[...point], [...point]]);
  });
  return pieces;
}
