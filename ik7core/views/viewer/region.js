// The cells of a region of targets or of a floor: in the 3D figure, and in flat maps below it.

const REGION = data.region;
const CELL_COLOURS = { reachable: BLUE, works: BLUE, unknown: AMBER, unreachable: RED, fails: "#d8c3bd", obstructed: "#7d8792" };
const FAILING_COLOURS = ["#ee9586", "#c9a3d4", "#b99474", "#f6c3d3", "#a9c297", "#a3a1d6"];
const MOST_NUMBERED = 30;
const MOST_SLICES = 5;

const KINDS = (REGION?.kinds ?? []).map((kind, index) => {
  const numbers = unpack(kind.boxes);
  const colour = kind.target === null ? CELL_COLOURS[kind.status] : FAILING_COLOURS[index];
  return { ...kind, colour, boxes: range(numbers.length / 6).map((cell) => entriesOf(numbers, cell, 6)) };
});
const regionCorners = () => cornersOfBox(boundsOf([REGION.lower, REGION.upper].map(vector)));
const floorLevel = () => REGION.best?.place[2] ?? REGION.lower[2];

// Boxes as one surface. Corner k is at the upper end of the axes whose bits k has.
function boxesGeometry(boxes, swelling) {
  const sides = [
    [0, 1, 3, 2],
    [4, 5, 7, 6],
    [0, 1, 5, 4],
    [2, 3, 7, 6],
    [0, 2, 6, 4],
    [1, 3, 7, 5],
  ].flatMap(([a, b, c, d]) => [a, b, c, a, c, d]);
  const [corners, faces] = [new Float32Array(24 * boxes.length), new Uint32Array(36 * boxes.length)];
  boxes.forEach((ends, cell) => {
    for (let i = 0; i < 24; i++)
      corners[24 * cell + i] = Math.floor(i / 3) & (1 << (i % 3)) ? ends[3 + (i % 3)] + swelling : ends[i % 3] - swelling;
    sides.forEach((corner, i) => (faces[36 * cell + i] = 8 * cell + corner));
  });
  return pointsGeometry(corners).setIndex(new THREE.BufferAttribute(faces, 1));
}

// What is below the height `top`. A later kind swells a little more, so that it shows where two overlap.
function regionMarks(top = Infinity) {
  const outline = new THREE.EdgesGeometry(boxesGeometry([[...REGION.lower, ...REGION.upper]], SIZE / 2000));
  const cells = KINDS.map(({ name, colour, boxes }, index) => {
    const below = boxes.filter((ends) => ends[2] <= top).map((ends) => ends.with(5, Math.min(top, ends[5])));
    return glass(name, boxesGeometry(below, ((1 + index) * SIZE) / 8000), colour, KINDS.length > 1 ? 0.8 : 0.45, FADED + 1);
  });
  return [cells, hairlines("", outline, INK)];
}

// The floor is painted in the order of the kinds, just above its level.
function floorMarks() {
  const z = floorLevel() + SIZE / 1000;
  const cells = KINDS.map(({ name, colour, boxes }, index) => {
    const look = material(THREE.MeshBasicMaterial, {
      color: colour,
      side: THREE.DoubleSide,
      forceSinglePass: true,
      depthWrite: false,
    });
    const mesh = new THREE.Mesh(
      boxesGeometry(
        boxes.map((ends) => ends.with(2, z).with(5, z)),
        0,
      ),
      look,
    );
    return named(mesh, name, colour, FLOOR + index / 100);
  });
  const numbers = ALL.slice(0, POSE_COUNT > MOST_NUMBERED ? 0 : undefined).map((pose) =>
    label("target", vector(positionOf(pose)), pose + 1, PURPLE),
  );
  const ring = marginRing().map(([x, y]) => vector([x, y, z + SIZE / 1000]));
  return [
    cells,
    marks("target", ALL.map(positionOf), { colour: PURPLE, glyph: "◆" }, 9),
    numbers,
    ring.length && named(lines("", piecesOf(ring), "#fff", 2.5), "margin", GREY, FLOOR + 1, "◯"),
  ];
}

function marginRing() {
  const { place: [x, y] = [], margin } = REGION.best ?? {};
  const radius = (axis) => (REGION.lower[axis] < REGION.upper[axis] ? margin : 0);
  return margin
    ? range(65).map((step) => [x + radius(0) * Math.cos((step * Math.PI) / 32), y + radius(1) * Math.sin((step * Math.PI) / 32)])
    : [];
}

// A side of no length gets a little, or a line of targets would not show.
function cellMarks([cut, up, across], level) {
  const thin = Math.max(...XYZ.map((axis) => REGION.upper[axis] - REGION.lower[axis])) / 50 || 0.005;
  const end = (axis, sign) => (ends) => ends[axis + (sign > 0 ? 3 : 0)] + (ends[axis] === ends[axis + 3] ? sign * thin : 0);
  const sides = { x1: end(across, -1), x2: end(across, 1), y1: end(up, -1), y2: end(up, 1) };
  return KINDS.map(({ name, colour, boxes }) => {
    const crossed =
      level === undefined ? boxes : boxes.filter((ends) => ends[cut] - 1e-6 <= level && level <= ends[cut + 3] + 1e-6);
    return Plot.rect(crossed, { ...sides, fill: colour, stroke: colour, strokeWidth: 0.5, title: () => name });
  });
}

function regionSlices() {
  const cut = Number(byId("slice-axis").value);
  const order = [cut, ...[2, 1, 0].filter((axis) => axis !== cut)];
  const [[low, high], ...spans] = order.map((axis) => [REGION.lower[axis], REGION.upper[axis]]);
  const count = low < high ? MOST_SLICES : 1;
  const width = Math.min(420, Math.max(200, byId("cuts").clientWidth / count - 1));
  return range(count).map((index) => {
    const level = low + ((high - low) * index) / (count - 1 || 1);
    return slice({
      title: `${"xyz"[cut]} = ${metres(level)} m`,
      order,
      spans,
      level,
      stage,
      width,
      marks: cellMarks(order, level),
    });
  });
}

function floorMap() {
  const places = ALL.map(positionOf);
  const spans = [1, 0].map((axis) => extent([REGION.lower[axis], REGION.upper[axis], ...places.map((place) => place[axis])]));
  const over = [
    Plot.line(marginRing(), { stroke: "#fff", strokeWidth: 2 }),
    Plot.dot(REGION.best ? [REGION.best.place] : [], { fill: "#fff", stroke: INK, r: 4, title: () => "the best place" }),
    Plot.dot(places, { fill: PURPLE, stroke: "#fff", symbol: "diamond2", r: 5 }),
    Plot.text(POSE_COUNT > MOST_NUMBERED ? [] : places, {
      text: (_, pose) => `${pose + 1}`,
      dy: -13,
      fill: INK,
      stroke: "#fff",
      fontSize: 13,
    }),
  ];
  const title = `With the obstacles at z = ${metres(floorLevel() + SIZE / 20)} m`;
  return [
    slice({
      title,
      order: [2, 1, 0],
      spans,
      level: floorLevel() + SIZE / 20,
      stage,
      width: 620,
      marks: cellMarks([2, 1, 0]),
      over,
    }),
  ];
}

// Points just inside the region's corners, which no obstacle should hide.
const regionSights = () => regionCorners().map((corner) => corner.lerp(boundsOf(regionCorners()).getCenter(vector([])), 0.15));

// For `offerViews`. A floor is seen from high up, or more from the side if the arm hangs from it.
function regionFraming() {
  if (!REGION.isFloor) return { room: regionCorners() };
  const hangs = boundsOf(stage.corners()).max.z < floorLevel() + SIZE / 10;
  const points = [...regionCorners(), ...stage.corners(), ...ALL.flatMap(aimsOf)];
  return { first: { Floor: () => ({ points, direction: directionAt(-Math.PI / 2, hangs ? 0.5 : 1.05) }) }, under: points };
}

function showRegion() {
  const percent = (share) =>
    share < 0.0005 ? "under 0.1%" : share > 0.9995 && KINDS.length > 1 ? "over 99.9%" : `${(100 * share).toFixed(1)}%`;
  const rank = ({ status }) => Object.keys(CELL_COLOURS).indexOf(status);
  fillTable(
    "shares",
    KINDS.toSorted((a, b) => rank(a) - rank(b)).map((kind) => [[swatch(kind), kind.name], percent(kind.share)]),
  );
  for (const id of ["shares", "flat"]) byId(id).hidden = false;
  byId("flat").firstElementChild.textContent = REGION.isFloor ? "The floor from above" : "Slices";
  [byId("cutting").hidden, byId("reading").hidden] = [Boolean(REGION.isFloor), !REGION.isFloor];
  stage.hidden.add(GAPS.nearest.name);
  byId("top").parentElement.hidden = REGION.lower[2] === REGION.upper[2];
  byId("slice-axis").value = [2, 1, 0].find((axis) => REGION.lower[axis] === REGION.upper[axis]) ?? 2;
  const drawFlat = () => byId("cuts").replaceChildren(...(REGION.isFloor ? floorMap() : regionSlices()));
  byId("slice-axis").addEventListener("change", drawFlat);
  byId("top").addEventListener("input", ({ target: { valueAsNumber: share } }) => {
    stage.set("region", regionMarks(REGION.lower[2] + (share / 100) * (REGION.upper[2] - REGION.lower[2])));
    stage.refresh();
  });
  stage.set("region", REGION.isFloor ? floorMarks() : regionMarks());
  drawFlat();
}
