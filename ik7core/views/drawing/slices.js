// Flat cuts through the cell, side by side, with the obstacles that they pass through.

const PLOT_STYLE = { fontFamily: "inherit", fontSize: "11px", color: INK };

// `order` has the axis that is cut, the one that points up and the one across; `spans` are of the last two.
// `marks` are drawn under the obstacles of `stage`, where they cross the plane at `level`, and `over` above them.
function slice({ title, order: [cut, up, across], spans, level, stage, width, marks, over = [], color }) {
  // The margin shows walls that stand just outside.
  const margin = 0.06 * Math.max(...spans.map(([low, high]) => high - low)) || 0.01;
  const [y, x] = spans.map(([low, high]) => [low - margin, high + margin]);
  const ratio = Math.min(1.6, Math.max(0.25, (y[1] - y[0]) / (x[1] - x[0])));
  const inner = (width - 62) / Math.max(1, ratio / 1.2);
  const section = sectionOf(stage, cut, level).flatMap((ends) => [...ends, []]);
  const outline = { x: (point) => point[across], y: (point) => point[up], strokeLinecap: "round", clip: true };
  const plot = Plot.plot({
    width: inner + 62,
    height: inner * ratio + 42,
    marginLeft: 52,
    marginRight: 10,
    marginTop: 6,
    marginBottom: 36,
    style: PLOT_STYLE,
    color,
    x: { domain: x, label: `${"xyz"[across]} [m]`, labelAnchor: "center", labelArrow: "none", ticks: inner / 55 },
    y: { domain: y, label: `${"xyz"[up]} [m]`, labelAnchor: "center", labelArrow: "none", ticks: (inner * ratio) / 45 },
    marks: [
      Plot.frame({ fill: "#eceff2" }),
      marks,
      Plot.line(section, { ...outline, stroke: "#fff", strokeWidth: 3 }),
      Plot.line(section, { ...outline, stroke: "#4a3f2c", strokeWidth: 1.4 }),
      over,
    ],
  });
  return element("figure", {}, element("figcaption", {}, title), plot);
}
