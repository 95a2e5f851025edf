// The flat figures: slices, histograms, and a path's joints from waypoint to waypoint.

const MOST_MARKED = 150;
const CHART = { width: 290, height: 190, marginLeft: 50, marginRight: 16, marginTop: 10, marginBottom: 38, style: PLOT_STYLE };
const axisNamed = (label, more = {}) => ({ label, labelAnchor: "center", labelArrow: "none", ...more });
const addChart = (id, title, plot) => byId(id).append(element("div", {}, element("h3", {}, title), plot));

function drawSlices(layer, { axes: order, edges: [levels, ...edges], [layer]: slabs }) {
  const [cut, up, across] = order;
  const [ys, xs] = edges;
  const spans = edges.map((own) => [own[0], own.at(-1)]);
  const [low, high] = extent(slabs.flat(2));
  const color =
    layer === "share"
      ? { type: "linear", domain: [0, 0.5, 1], range: ["#ea8270", "#f7ecd9", BLUE], tickFormat: ".0%" }
      : { type: "linear", domain: [low, high > low ? high : low + 1], scheme: "viridis" };
  const figures = slabs.map((values, slab) => {
    const [from, to] = levels.slice(slab, slab + 2);
    const cells = values.flatMap((row, i) =>
      row.map((value, j) => ({ value, x: (xs[j] + xs[j + 1]) / 2, y: (ys[i] + ys[i + 1]) / 2 })),
    );
    // A blur would hide a few failures among many that were reached.
    const failed = FAILED.map(positionOf).filter((position) => from <= position[cut] && position[cut] <= to);
    const crosses = {
      x: (position) => position[across],
      y: (position) => position[up],
      symbol: "times",
      r: 2.5,
      stroke: "#67000d",
      strokeWidth: 1.3,
    };
    const title = ({ value }) => (layer === "share" ? `${Math.round(100 * value)}%` : short(value));
    const marks = [
      Plot.raster(values.flat(), {
        width: xs.length - 1,
        height: ys.length - 1,
        x1: xs[0],
        x2: xs.at(-1),
        y1: ys[0],
        y2: ys.at(-1),
        imageRendering: "pixelated",
      }),
      layer === "share" && failed.length <= MOST_MARKED ? Plot.dot(failed, crosses) : null,
      Plot.tip(
        cells.filter(({ value }) => value !== null),
        Plot.pointer({ x: "x", y: "y", title }),
      ),
    ];
    const [level, width] = [(from + to) / 2, Math.min(400, Math.max(200, byId(layer).clientWidth / slabs.length - 1))];
    const isThin = located.every(
      (pose) =>
        Math.abs(positionOf(pose)[cut] - level) < 1e-4 || Math.abs(positionOf(pose)[cut] - level) > (to - from) / 2 + 1e-4,
    );
    const place = isThin ? `= ${metres(level)}` : `from ${metres(from)} to ${metres(to)}`;
    return slice({ title: `${"xyz"[cut]} ${place} m`, order, spans, level, stage: data.arm && map, width, marks, color });
  });
  const heading = byId(layer).previousElementSibling;
  byId(layer).replaceChildren(...figures);
  heading.lastChild.replaceWith(
    Plot.legend({ color, width: 220, height: 40, marginTop: 14, marginLeft: 12, marginRight: 16, ticks: 4 }),
  );
  heading.hidden = byId(layer).hidden = slabs.flat(2).every((value) => value === null);
}

function showSlices() {
  const slicing = data.slices[byId("slice-axis").value];
  byId("slicing").hidden = !slicing;
  if (slicing) for (const layer of ["share", "cost", "manipulability"]) drawSlices(layer, slicing);
}

function drawHistogram({ title, unit, edges, counts, zeros }) {
  const [first, last] = [Math.round(edges[0]), Math.round(edges.at(-1))];
  const edge = (bin) => (10 ** edges[bin]).toExponential(1);
  const bars = Plot.rectY(counts, {
    x1: (_, bin) => edges[bin],
    x2: (_, bin) => edges[bin + 1],
    y: counts,
    fill: BLUE,
    insetRight: 0.5,
    title: (count, bin) => `${count} poses\n${edge(bin)} to ${edge(bin + 1)} ${unit}`,
  });
  const ticks = { ticks: someOf(range(last - first + 1, first), 6), tickFormat: (power) => `1e${power}` };
  const x = axisNamed(unit + (zeros ? `; ${counted(zeros)} more at 0` : ""), ticks);
  addChart(
    "histograms",
    title,
    Plot.plot({
      ...CHART,
      x,
      y: axisNamed("poses", {
        grid: true,
        ticks: 4,
        tickFormat: "~s",
        interval: extent(counts)[1] < 5 ? 1 : null,
        type: "linear",
      }),
      marks: [bars],
    }),
  );
}

function drawCourse(joint) {
  const course = { x: (pose) => poses.row[pose], y: (pose) => valuesOf(pose)?.[joint] };
  const limits = (data.arm?.limits[joint] ?? []).filter((limit) => limit !== null);
  const title = (pose) => `row ${poses.row[pose]}\n${valuesOf(pose)?.[joint].toFixed(4)} ${unitOf(joint)}`;
  const plot = Plot.plot({
    ...CHART,
    x: axisNamed("row", { domain: [poses.row[0], poses.row.at(-1)], ticks: Math.min(5, POSE_COUNT - 1), tickFormat: "d" }),
    y: axisNamed(unitOf(joint), { grid: true, ticks: 5 }),
    marks: [
      Plot.ruleY(limits, { stroke: GREY, strokeDasharray: "4 3" }),
      Plot.line(ALL, { ...course, stroke: BLUE }),
      Plot.dot(POSE_COUNT > 200 ? [] : ALL, { ...course, fill: BLUE, r: 1.8 }),
      Plot.dot(
        ALL.filter((pose) => poses.jumps[pose] || poses.motion[pose] === 2),
        { ...course, fill: RED, r: 4 },
      ),
      Plot.tip(ALL, Plot.pointerX({ ...course, title })),
    ],
  });
  plot.addEventListener("click", () => {
    if (Number.isInteger(plot.value)) showPose(plot.value);
    byId("explorer").scrollIntoView({ block: "nearest" });
  });
  addChart("courses", jointName(joint), plot);
}
