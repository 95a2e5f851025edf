"""The method "step": no solution costs less than a bound, because the cells that could hold one run out.

The joint values are preferred + basis z. Whatever costs at most the bound lies in one box of z. Each cell is
a box too, and is replaced by the part of it that its rows leave. docs/certificates.md has the format.
"""

from flint import arb, arb_mat

from ik7core.checker.balls import norm, root, total
from ik7core.checker.fields import Field
from ik7core.checker.method import Session
from ik7core.checker.methods.step_expansion import COST, FUNCTIONS, LIMITS, Expansion, Step, expand
from ik7core.checker.objectives import Box
from ik7core.checker.verdict import require

MAX_CELLS = 1000
MAX_ROWS = 100

Ranges = list[tuple[arb, arb]]
"""A box with exact ends."""


def step_bound(session: Session, box: Box, evidence: Field) -> arb:
    """The evidence's bound, once its cells show that no solution in the box has less travel.

    A list of boxes of z holds every solution that might. It starts as `_cheap_box`. Each cell is taken out of
    it, what the cell's rows leave is put back, and at the end the list must be empty.
    """
    problem, n = session.problem, len(box)
    _, bound, basis, pressures, cells, rows = evidence.record(
        "method", "bound", "basis", "pressures", "cells", "rows"
    )
    require(problem.objective.kind == "travel", "A step is proven only for the objective travel.")
    require(not problem.tolerance, "A step is proven only for an exact target.")
    require(bound.number() > 0, f"{bound.place} is not positive.")
    step = Step(problem, box, bound.number(), basis.matrix(n), pressures.numbers(n))
    undecided = [_cheap_box(step)]
    listed = cells.items(most=MAX_CELLS)
    for cell, cell_rows in zip(listed, rows.items(len(listed)), strict=True):
        session.check_time()
        ends = zip(*(side.numbers(n) for side in cell.items(2)), strict=True)
        ranges = [(arb(low), arb(high)) for low, high in ends]
        require(all(low <= high for low, high in ranges), f"{cell.place} has a range that is empty.")
        undecided = [rest for part in undecided if (rest := _outside(part, ranges))]
        if left := _narrowed(
            step, ranges, [row.numbers(FUNCTIONS) for row in cell_rows.items(most=MAX_ROWS)]
        ):
            undecided.append(left)
    require(not undecided, "The cells of the step leave room for a cheaper solution.")
    return arb(step.bound)


def _cheap_box(step: Step) -> Ranges:
    """Where the cost zᵀ A z is at most the bound, z[i]² is at most the bound times (A⁻¹)[i, i]."""
    weights, n = step.problem.objective.squares, len(step.basis)
    require(all(weight > 0 for weight in weights), "A step is proven only where every weight is positive.")
    weighted = arb_mat(
        [[arb(weight) * v for v in row] for weight, row in zip(weights, step.basis, strict=True)]
    )
    inverse = (arb_mat(step.basis).transpose() * weighted).inv(nonstop=True)
    require(all(value.is_finite() for value in inverse.entries()), "The basis of the step is singular.")
    halves = [root(step.bound * inverse[i, i]).upper() for i in range(n)]
    return [(-half, half) for half in halves]


def _outside(part: Ranges, cell: Ranges) -> Ranges | None:
    """A box that holds all of `part` that is not in the cell, or None if nothing is."""
    beyond = [i for i, (low, high) in enumerate(part) if not cell[i][0] <= low <= high <= cell[i][1]]
    if len(beyond) != 1:
        return part if beyond else None
    (low, high), (start, end) = part[i := beyond[0]], cell[i]
    rest = (end if start <= low <= end else low, start if start <= high <= end else high)
    return [*part[:i], rest, *part[i + 1 :]]


def _narrowed(step: Step, cell: Ranges, rows: list[list[float]]) -> Ranges | None:
    """What the rows leave of a cell. Within it, z = middle + half t for t from -1 to 1."""
    middles, halves = [(high + low) / 2 for low, high in cell], [(high - low) / 2 for low, high in cell]
    expansion, ranges = expand(step, middles, halves), [(arb(-1), arb(1))] * len(cell)
    for row in rows:
        require(min(row[COST], row[LIMITS]) >= 0, "A row of the step weighs an inequality negatively.")
        if not (ranges := _cut(expansion, row, ranges)):
            return None
    return [
        (max(start, (middle + half * low).lower()), min(end, (middle + half * high).upper()))
        for (start, end), middle, half, (low, high) in zip(cell, middles, halves, ranges, strict=True)
    ]


def _cut(expansion: Expansion, row: list[float], ranges: Ranges) -> Ranges:
    """The ranges of t in which a row, which is not positive at a cheaper solution, can be so. [] if none.

    As 2 |s t| <= s² + t², the row is at least a constant plus a parabola in each t.
    """
    n, entries = len(ranges), (arb_mat([row]) * expansion.forms).entries()
    least = entries[-1] - norm(row[:3]) * expansion.position_error - norm(row[3:6]) * expansion.rotation_error
    parabolas = []
    for i, (low, high) in enumerate(ranges):
        *pairs, linear = entries[i * (n + 1) : (i + 1) * (n + 1)]
        square, slope = (pairs.pop(i) - total(map(abs, pairs))).lower(), 2 * linear
        require(square.is_finite() and slope.is_finite(), "A row of the step is not finite.")
        if square < 0:
            # A concave parabola lies above its chord.
            least -= square * low * high
            square, slope = arb(0), slope + square * (low + high)
        least, slope = least - slope.rad(), slope.mid()
        parabolas.append((square, slope, _lowest(square, slope, low, high)))
    least += total(lowest for _, _, lowest in parabolas)
    if least > 0:
        return []
    return [
        (-_furthest(square, -slope, lowest - least, -low), _furthest(square, slope, lowest - least, high))
        for (square, slope, lowest), (low, high) in zip(parabolas, ranges, strict=True)
    ]


def _lowest(square: arb, slope: arb, low: arb, high: arb) -> arb:
    """An exact number that square t² + slope t is not below on a range, where square >= 0."""
    if 2 * square * low + slope >= 0:
        return ((square * low + slope) * low).lower()
    if 2 * square * high + slope <= 0:
        return ((square * high + slope) * high).lower()
    return (-slope * slope / (4 * square)).lower()


def _furthest(square: arb, slope: arb, room: arb, end: arb) -> arb:
    """An exact number, at most `end`, that no t with square t² + slope t <= room is above."""
    if not (square * end + slope) * end > room:
        return end
    spread = root(slope * slope + 4 * square * room)
    largest = 2 * room / (slope + spread) if slope > 0 else (spread - slope) / (2 * square)
    return largest.upper() if largest < end else end
