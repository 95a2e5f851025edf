"""The check that the leaves leave out no solution."""

from flint import arb

from ik7core.checker.coordinates import UNBOUNDED, Coordinate, Ranges
from ik7core.checker.method import Session
from ik7core.checker.objectives import Box
from ik7core.checker.problem import Problem
from ik7core.checker.verdict import NotValidError, require

Cell = dict[int | Coordinate, tuple[float, float]]
"""The range of each joint, by its number, and of some coordinates."""

_GAPS = "The leaves do not tile the joints' ranges: one is missing, or two overlap."


def check_cover(session: Session, leaves: list[tuple[Box, Ranges]]) -> None:
    """Whole turns take any joint values within the limits into one of the leaves, at no greater cost.

    A coordinate counts as one more joint, without limits. Whole turns do not change it.
    """
    require(bool(leaves), "The proof has no leaves.")
    cells: list[Cell] = [dict([*enumerate(box), *ranges.items()]) for box, ranges in leaves]
    require(
        all(low <= high for cell in cells for low, high in cell.values()),
        "A leaf's range ends before it starts.",
    )
    sides = zip(*(box for box, _ in leaves), strict=True)
    window = [(min(low for low, _ in ends), max(high for _, high in ends)) for ends in sides]
    _check_window(session.problem, window)
    check_tiling(session, window, cells, _GAPS)


def check_tiling(session: Session, window: Box, cells: list[Cell], fault: str) -> None:
    """Repeated splits of the window give just these cells."""
    require(bool(cells), fault)
    pending: list[tuple[Cell, list[Cell]]] = [(dict(enumerate(window)), cells)]
    while pending:
        session.check_time()
        region, inside = pending.pop()
        if len(inside) == 1:
            require(inside[0] == region, fault)
            continue
        axis, value, below, above = _separate(inside, fault)
        low, high = region.get(axis, UNBOUNDED)
        require(low < value < high, fault)
        pending += [(region | {axis: (low, value)}, below), (region | {axis: (value, high)}, above)]


def _check_window(problem: Problem, window: Box) -> None:
    """Only an angle's window may stop short of a limit: it is then a turn long, and ends π from `preferred`.

    An angle beyond that end then gets nearer to `preferred` with each turn back, and cannot skip the window.
    """
    pi = arb.pi()
    for j, ((start, end), (low, high)) in enumerate(zip(window, problem.limits, strict=True)):
        kind, preferred, length = problem.joints[j], arb(problem.objective.preferred[j]), arb(end) - start
        whole_turn = kind.periodic and length >= 2 * pi
        below = start == low or (start > low and whole_turn and start <= preferred - pi)
        above = end == high or (end < high and whole_turn and end >= preferred + pi)
        one_turn = not kind.periodic or length <= 2 * pi + 1e-13 * (1 + abs(arb(start)))
        require(
            below and above and one_turn,
            f"The leaves span {start!r} to {end!r} {kind.unit} of joint {problem.joint_names[j][:80]!r}, "
            "which is not the range that its limits give.",
        )


def _separate(cells: list[Cell], fault: str) -> tuple[int | Coordinate, float, list[Cell], list[Cell]]:
    """An axis and a value that cuts no cell, and the cells on either side. Only a hint: the caller checks."""
    for axis in (axis for axis in cells[0] if all(axis in cell for cell in cells)):
        ordered = sorted(cells, key=lambda cell: cell[axis])
        first, reached = ordered[0][axis]
        cuts = []
        for i, cell in enumerate(ordered):
            if first < reached <= cell[axis][0]:
                cuts.append(i)
            reached = max(reached, cell[axis][1])
        if cuts:
            i = cuts[len(cuts) // 2]
            return axis, ordered[i][axis][0], ordered[:i], ordered[i:]
    raise NotValidError(fault)
