// The data, and what all figures share.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function unpack({ type, bytes: text }) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f4: Float32Array }[type](bytes.buffer);
}

// Columns with the same number of entries for each pose and for each target, as poses.py describes them.
const columnsOf = (table) => Object.fromEntries(Object.entries(table).map(([name, column]) => [name, unpack(column)]));
const [poses, targets] = [data.poses, data.targets].map(columnsOf);
const range = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);
const POSE_COUNT = poses.row.length;
const ALL = range(POSE_COUNT);

// A row's entries in a column, or null if it lacks them.
function entriesOf(column, row, width) {
  const entries = Array.from(column.subarray(width * row, width * (row + 1)));
  return entries.length && entries.every(Number.isFinite) ? entries : null;
}

const statusOf = (pose) => data.statuses[poses.status[pose]];
const targetsOf = (pose) => range(poses.range[2 * pose + 1] - poses.range[2 * pose], poses.range[2 * pose]);
// Without a choice of goals, both numbers are NaN.
const takenBy = (pose) => targetsOf(pose).filter((target) => Object.is(targets.goal[target], poses.goal[pose]));
const placeOf = (target) => entriesOf(targets.position, target, 3);
const positionOf = (pose) => (poses.range[2 * pose + 1] ? placeOf(takenBy(pose)[0] ?? poses.range[2 * pose]) : null);
const valuesOf = (pose) => entriesOf(poses.q, pose, poses.q.length / POSE_COUNT);
const messageOf = (pose) => data.texts[poses.message[pose]];
const missesTarget = (pose) => poses.misses[pose] === 1;
const isReached = (pose) => ["optimal", "feasible"].includes(statusOf(pose)) && !missesTarget(pose);

// After Okabe and Ito's palette for colour-blind readers. What failed has a shape of its own too.
const [BLUE, RED, AMBER, PURPLE, INK, GREY] = ["#0072b2", "#d7301f", "#f0b429", "#a23fb0", "#1d2733", "#66727f"];
const LOOKS = {
  optimal: { colour: BLUE, glyph: "●" },
  feasible: { colour: "#56b4e9", glyph: "●" },
  infeasible: { colour: RED, glyph: "✖" },
  missed: { colour: "#e66101", glyph: "◆" },
  unknown: { colour: "#000000", glyph: "■" },
  error: { colour: PURPLE, glyph: "▲" },
};

const short = (value, digits = 3) => String(Number(Number(value.toFixed(6)).toPrecision(digits)));
// Rounding first leaves no minus before a zero.
const fixed = (value, decimals) => (Number(value.toFixed(decimals)) + 0).toFixed(decimals);
const metres = (value) => String(Number(value.toFixed(3)));
const millimetres = (value) => `${short(1000 * value, value < 0.1 ? 3 : 4)} mm`;
const degrees = (radians) => (radians * 180) / Math.PI;
const counted = (count) => count.toLocaleString("en");

// Users' text enters a page only through this, or as `textContent`.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const swatch = ({ colour, glyph = "■" }) => element("span", { className: "swatch", style: `color: ${colour}` }, glyph);

// A cell is text, an element, or a list of those.
const tableRow = (cells, tag = "td") => element("tr", {}, ...cells.map((cell) => element(tag, {}, ...[cell].flat())));
const fillTable = (id, rows) => byId(id).tBodies[0].replaceChildren(...rows.map((cells) => tableRow(cells)));

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 0];
}

// At most so many of some items, evenly spread.
const someOf = (items, count) => items.filter((_, index) => index % Math.ceil(items.length / count) === 0);
const least = (items, measure) =>
  items.map((item) => [item, measure(item)]).reduce((best, next) => (next[1] < best[1] ? next : best), [undefined, Infinity])[0];
