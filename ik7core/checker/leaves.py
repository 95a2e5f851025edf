"""The leaves of a proof: boxes of joint values, each with a lower bound on the cost and evidence for it."""

import math
from dataclasses import replace
from typing import NamedTuple

from flint import arb

from ik7core.checker.coordinates import Ranges, read_ranges
from ik7core.checker.cover import check_cover
from ik7core.checker.fields import Field
from ik7core.checker.method import Method, Session, objective_bound
from ik7core.checker.methods.half_angle import half_angle_bound
from ik7core.checker.methods.held import held_bound
from ik7core.checker.methods.overlap import overlap_bound
from ik7core.checker.methods.putinar import putinar_bound
from ik7core.checker.methods.ranges import inside_bound
from ik7core.checker.methods.reach import reach_bound
from ik7core.checker.methods.step import step_bound
from ik7core.checker.objectives import Box
from ik7core.checker.verdict import require

METHODS: dict[str, Method] = {
    "objective": objective_bound,
    "reach": reach_bound,
    "overlap": overlap_bound,
    "held": held_bound,
    "inside": inside_bound,
    "half-angle": half_angle_bound,
    "putinar": putinar_bound,
    "step": step_bound,
}
"""Fixed on purpose: no plugin can add to what counts as a proof."""

MAX_LEAVES = 100_000


class Leaf(NamedTuple):
    place: str
    box: Box
    ranges: Ranges
    bound: float
    evidence: Field
    entry: Field
    """The leaf as it is written, with any further keys."""


def read_leaves(session: Session, field: Field, further_keys: tuple[str, ...]) -> list[Leaf]:
    """The leaves, once it is checked that together they leave out no solution."""
    leaves = [read_leaf(session, item, further_keys) for item in field.items(most=MAX_LEAVES)]
    check_cover(session, [(leaf.box, leaf.ranges) for leaf in leaves])
    return leaves


def read_leaf(session: Session, item: Field, further_keys: tuple[str, ...] = ()) -> Leaf:
    n, optional = (
        session.problem.joint_count,
        ("ranges",) * (isinstance(item.value, dict) and "ranges" in item.value),
    )
    lower, upper, bound, evidence, *_ = item.record(
        "lower", "upper", "bound", "evidence", *optional, *further_keys
    )
    box = list(zip(lower.numbers(n), upper.numbers(n), strict=True))
    ranges = read_ranges(item["ranges"], len(session.problem.axes)) if optional else {}
    return Leaf(item.place, box, ranges, bound.number_or(math.inf), evidence, item)


def proven_bound(session: Session, leaf: Leaf) -> arb:
    """No solution in the leaf's box costs less than this, by the leaf's evidence."""
    session.check_time()
    method = leaf.evidence["method"].text()
    known = f"This checker knows only {', '.join(METHODS)}."
    require(method in METHODS, f"{leaf.place} uses the method {method[:40]!r}. {known}")
    fits = method in (session.problem.methods or METHODS)
    require(fits, f"{leaf.place} uses the method {method!r}, which is for one target.")
    return METHODS[method](replace(session, ranges=leaf.ranges), leaf.box, leaf.evidence)


def check_bound(session: Session, leaf: Leaf, spare: float = 0.0) -> None:
    """No solution in the leaf's box undercuts the bound that it states by more than `spare`."""
    proven = proven_bound(session, leaf)
    require(
        proven + spare >= leaf.bound, f"{leaf.place} proves the bound {float(proven)!r}, not {leaf.bound!r}."
    )
