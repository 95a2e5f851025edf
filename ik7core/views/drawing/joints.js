// The table of a pose's joints, each within its limits.

const jointName = (joint) => data.arm?.names[joint] ?? `q${joint + 1}`;
// Without the run's settings it is not known which joints slide.
const unitOf = (joint) => data.arm?.units[joint] ?? "";
const EVERYDAY = { rad: (value) => `${fixed(degrees(value), 1)}°`, m: (value) => `${fixed(1000 * value, 1)} mm` };
const everyday = (value, joint) => EVERYDAY[unitOf(joint)]?.(value) ?? "";

function rangeBar(value, joint) {
  if (!data.arm) return "";
  const [lower, upper] = data.arm.limits[joint];
  if (lower === null && upper === null) return "no limits";
  const [from, to] = [lower ?? value - Math.PI, upper ?? value + Math.PI];
  const onLimit = Math.min(value - from, to - value) < 1e-6;
  const mark = element("span", { className: onLimit ? "active" : "" });
  mark.style.left = `${(100 * (value - from)) / (to - from || 1)}%`;
  const [low, high] = [lower, upper].map((limit) => (limit === null ? "none" : everyday(limit, joint)));
  const bar = element("span", { className: "range", title: `${onLimit ? "On a limit: " : ""}${low} to ${high}` }, mark);
  return [element("small", {}, low), bar, element("small", {}, high)];
}

function showJoints(pose) {
  const values = valuesOf(pose) ?? [];
  const rows = values.map((value, joint) =>
    tableRow([jointName(joint), `${fixed(value, 4)} ${unitOf(joint)}`, everyday(value, joint), rangeBar(value, joint)]),
  );
  const mimics = (data.arm?.followers ?? []).map(({ name, joint, multiplier }) =>
    element(
      "p",
      {},
      `${name} mimics ${jointName(joint)} by the factor ${short(multiplier)}. Its limits are part of that joint's.`,
    ),
  );
  byId("joints").hidden = !values.length;
  byId("joints").replaceChildren(
    element("caption", {}, ...mimics),
    element("thead", {}, tableRow(["Joint", "Value", "", data.arm ? "Within its limits" : ""], "th")),
    element("tbody", {}, ...rows),
  );
}
