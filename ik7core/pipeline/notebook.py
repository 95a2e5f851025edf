"""A solution as a notebook shows it: plain HTML without scripts, so that it survives any sanitiser."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from html import escape

from ik7core.model.problem import POSE_TOLERANCE
from ik7core.search.outcome import Outcome, Status

_MEANINGS = {
    Status.OPTIMAL: "These joint values meet the task, and none that do cost less than the lower bound.",
    Status.INFEASIBLE: "No joint values within the limits meet the task.",
    Status.FEASIBLE: "These joint values meet the task, but are not proven to be the best.",
    Status.UNKNOWN: "Neither a solution was found, nor a proof that there is none.",
}
_MISSED = {
    Status.OPTIMAL: "These joint values miss the target, and none miss it by less than the lower bound.",
    Status.FEASIBLE: "These joint values miss the target, and are not proven to come nearest.",
}
_BAR_CELLS = 21


def meaning(status: Status, miss: float | None = None) -> str:
    """What a status says about an answer, in a sentence. `miss` is that of `nearest`."""
    return (_MISSED if miss else _MEANINGS)[status]


def bound_figures(
    objective: str, cost: float | None, bound: float, miss: float | None, miss_bound: float | None
) -> list[tuple[str, str]]:
    """The cost or the miss and its bound, with their labels. A bound is rounded down, so that it holds."""
    if miss:
        least = readable(miss_bound or 0.0, ROUND_FLOOR, 7)
        return [("Miss", f"{readable(miss, digits=7)} m"), ("Lower bound", f"{least} m")]
    if objective == "any":
        return [] if cost is None and bound < math.inf else [("Target", "un" * (cost is None) + "reachable")]
    rows = [] if cost is None else [("Cost", f"{readable(cost)} ({objective})")]
    return [*rows, ("Lower bound", readable(bound, ROUND_FLOOR))] if math.isfinite(bound) else rows


def readable(value: float, rounding: str = ROUND_HALF_EVEN, digits: int = 9) -> str:
    """Without an exponent, and to no more decimals than `digits`, so that rounding noise reads as 0."""
    kept = Context(digits, rounding, Emin=-1).create_decimal(Decimal(value))
    return f"{kept.normalize():zf}"


def offset_words(position: float, rotation: float) -> str:
    """A distance in metres and an angle in radians, as people read them."""
    length, angle = (readable(value, digits=4) for value in (1000 * position, math.degrees(rotation)))
    return f"{length} mm" + f" and {angle}°" * (angle != "0")


def figures(outcome: Outcome) -> list[tuple[str, str]]:
    """The answer's numbers with their labels."""
    kind = outcome.problem.objective.kind
    rows = bound_figures(kind, outcome.cost, outcome.lower_bound, outcome.miss, outcome.miss_lower_bound)
    if outcome.goal is not None:
        rows.append(("Goal", f"{outcome.goal}, of 0 to {len(outcome.problem.goals) - 1}"))
    if outcome.position_error is not None and outcome.rotation_error is not None:
        rows.append(("Error", offset_words(outcome.position_error, outcome.rotation_error)))
    return rows


def solution_html(outcome: Outcome, contacts: Sequence[str]) -> str:
    """The status and its meaning, each joint within its limits, the figures and the notes."""
    name, status = escape(outcome.problem.robot.name), outcome.status.value
    rows = [*figures(outcome), *(("Contact", contact) for contact in contacts)]
    parts = [
        f"<p><strong>{name}: {status}.</strong> {meaning(outcome.status, outcome.miss)}</p>",
        _table(_joint_rows(outcome), ("Joint", "Value", "Lower", "", "Upper", "")),
        _table([*rows, ("Time", f"{outcome.seconds:.3g} s")]),
        *(f"<p>{escape(note)}</p>" for note in outcome.notes),
    ]
    # These classes keep MathJax from reading a "$" in a name as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _joint_rows(outcome: Outcome) -> list[tuple[str, ...]]:
    if outcome.q is None:
        return []
    robot, rows = outcome.taken.robot, list[tuple[str, ...]]()
    columns = robot.joint_names, robot.kinds, outcome.q, robot.lower, robot.upper
    for name, kind, value, lower, upper in zip(*columns, strict=True):
        low, high = (f"{limit:z.4g}" if math.isfinite(limit) else "none" for limit in (lower, upper))
        remark = "on a limit" if min(value - lower, upper - value) <= POSE_TOLERANCE else ""
        rows.append((name, f"{value:z.6f} {kind.unit}", low, _bar(value, lower, upper), high, remark))
    return rows


def _bar(value: float, lower: float, upper: float) -> str:
    if not 0 < upper - lower < math.inf:
        return ""
    before = round((_BAR_CELLS - 1) * (value - lower) / (upper - lower))
    return "─" * before + "●" + "─" * (_BAR_CELLS - 1 - before)


def _table(rows: Sequence[Sequence[str]], header: Sequence[str] = ()) -> str:
    def row(cells: Iterable[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    head = f"<thead>{row(header, 'th')}</thead>" if header else ""
    return (
        f"<table>{head}<tbody>{''.join(row(cells, 'td') for cells in rows)}</tbody></table>" if rows else ""
    )
