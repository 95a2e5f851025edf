// What a stage is made of: surfaces, lines, dots and labels. Each is named for its entry in the legend.

const XYZ = [0, 1, 2];
const vector = (numbers) => new THREE.Vector3(...numbers);
const matrixOf = (rows) => new THREE.Matrix4().set(...rows.flat());
const originOf = (frame) => vector([]).setFromMatrixPosition(frame);
const columnOf = (frame, axis) => vector([]).setFromMatrixColumn(frame, axis);
const UP = vector([0, 0, 1]);

// The order of drawing. What is see-through comes after all that it may stand before, and a floor's map never hides the arm.
const [SOLID, FLOOR, ARM, GLASS, FADED, ON_TOP] = [0, 2, 4, 5, 7, 10];

function named(object, name, colour, renderOrder = SOLID, glyph = "■") {
  Object.assign(object, { name, renderOrder });
  Object.assign(object.userData, { colour, glyph });
  return object;
}

const group = (...members) =>
  members
    .flat(9)
    .filter(Boolean)
    .reduce((all, one) => all.add(one), new THREE.Group());
const placedAt = (frame, ...members) => Object.assign(group(members), { matrix: frame, matrixAutoUpdate: false });

// A material is kept, since the graphics card would compile each new one.
const MATERIALS = new Map();

function material(Kind, options) {
  const key = Kind.name + JSON.stringify(options);
  if (!MATERIALS.has(key)) MATERIALS.set(key, new Kind({ transparent: true, ...options }));
  return MATERIALS.get(key);
}

// The offset lets an edge, or a mark that lies on a surface, win against it.
const paint = (color, options = {}) =>
  material(THREE.MeshPhongMaterial, {
    color,
    specular: 0x181818,
    side: THREE.DoubleSide,
    forceSinglePass: true,
    polygonOffset: true,
    polygonOffsetFactor: 1,
    polygonOffsetUnits: 2,
    ...options,
  });

function surface(name, geometry, colour, options = {}) {
  const mesh = new THREE.Mesh(geometry, paint(colour, { flatShading: !geometry.attributes.normal, ...options }));
  return named(mesh, name, colour, options.depthWrite === false ? FADED : SOLID);
}

// Only its nearest surface shows, so that many overlapping shapes look like one. The first pass finds that.
const glass = (name, geometry, colour, opacity, order = GLASS) =>
  [{ colorWrite: false }, { opacity }].map((options, pass) =>
    named(
      surface(name, geometry, colour, { ...options, polygonOffsetFactor: 0, polygonOffsetUnits: 0 }),
      name,
      colour,
      order + pass,
    ),
  );

const pointsGeometry = (numbers) =>
  new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(Float32Array.from(numbers), 3));
const numbersOf = (points) => points.flatMap((point) => [...point]);

// These are centred on the origin and lie along z. A capsule of no length is a ball.
const cylinder = (radius, half) => new THREE.CylinderGeometry(radius, radius, 2 * half, 32).rotateX(Math.PI / 2);
const capsule = (radius, half = 0) => new THREE.CapsuleGeometry(radius, 2 * half, 7, 24).rotateX(Math.PI / 2);
const box = (halves) => new THREE.BoxGeometry(...halves.map((half) => 2 * half));

// A shape as arm.py's `shape_data` gives it. A cloud has no faces.
function geometryOf({ points, faces, frame, half, disc, ball }) {
  if (points) return pointsGeometry(unpack(points)).setIndex(faces ? new THREE.BufferAttribute(unpack(faces), 1) : null);
  return (ball ? capsule(ball, half[2]) : disc ? cylinder(disc, half[2]) : box(half)).applyMatrix4(matrixOf(frame));
}

const turnedTo = (direction) => new THREE.Quaternion().setFromUnitVectors(UP, direction.clone().normalize());

function rod(from, to, radius) {
  const step = to.clone().sub(from);
  return capsule(radius, step.length() / 2)
    .applyQuaternion(turnedTo(step))
    .translate(...from.clone().lerp(to, 0.5));
}

const hairlines = (name, geometry, color, opacity = 1) =>
  named(new THREE.LineSegments(geometry, material(THREE.LineBasicMaterial, { color, opacity })), name, color, SOLID + 1);

const piecesOf = (points) => points.slice(1).flatMap((point, index) => [points[index], point]);

// `ends` has two points for each piece, and the width is in pixels.
function lines(name, ends, color, linewidth, order = SOLID) {
  if (!ends.length) return null;
  const look = material(THREE.LineMaterial, { color, linewidth, depthTest: order !== ON_TOP });
  const made = new THREE.LineSegments2(new THREE.LineSegmentsGeometry().setPositions(numbersOf(ends)), look);
  return named(made, name, color, order, "━");
}

const GLYPHS = {
  "●": "M2 16a14 14 0 1 0 28 0a14 14 0 1 0 -28 0",
  "✖": "M1 7L7 1L16 10L25 1L31 7L22 16L31 25L25 31L16 22L7 31L1 25L10 16Z",
  "◆": "M16 0L32 16L16 32L0 16Z",
  "■": "M3 3H29V29H3Z",
  "▲": "M16 1L32 30H0Z",
};

// `size` is in pixels, or in metres with the option `sizeAttenuation`.
function dots(name, geometry, { colour, glyph = "●" }, size, order = SOLID, options = {}) {
  if (!geometry.attributes.position.count) return null;
  const look = material(THREE.PointsMaterial, {
    name: glyph,
    color: colour,
    size,
    sizeAttenuation: false,
    alphaTest: 0.4,
    depthTest: order !== ON_TOP,
    ...options,
  });
  if (!look.map) {
    const pen = element("canvas", { width: 32, height: 32 }).getContext("2d");
    Object.assign(pen, { fillStyle: "#fff", strokeStyle: "#bbb", lineWidth: 2 });
    for (const draw of ["fill", "stroke"]) pen[draw](new Path2D(GLYPHS[glyph]));
    look.map = Object.assign(new THREE.CanvasTexture(pen.canvas), { colorSpace: THREE.SRGBColorSpace });
  }
  return named(new THREE.Points(geometry, look), name, colour, order, glyph);
}

const marks = (name, points, look, size) => dots(name, pointsGeometry(numbersOf(points)), look, size, ON_TOP);

function label(name, point, text, colour, className = "tag") {
  const made = Object.assign(new THREE.Object3D(), { name });
  made.position.copy(point);
  made.userData.label = element("span", { className, style: `color: ${colour}` }, text);
  return made;
}

// Some corners of each surface and dot of an object, in the stage's frame.
function cornersOf(object, count = 40) {
  const corners = [];
  object.updateMatrixWorld();
  object.traverse(({ geometry, matrixWorld, isLineSegments2 }) => {
    const all = geometry?.attributes.position;
    for (let i = 0; !isLineSegments2 && i < all?.count; i += Math.ceil(all.count / count)) {
      corners.push(vector([]).fromBufferAttribute(all, i).applyMatrix4(matrixWorld));
    }
  });
  return corners;
}

const boundsOf = (points) => new THREE.Box3().setFromPoints(points);
const cornersOfBox = ({ min, max }) =>
  range(8).map((k) => vector(XYZ.map((axis) => (k & (1 << axis) ? max : min).getComponent(axis))));
