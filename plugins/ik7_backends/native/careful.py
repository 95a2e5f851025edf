"""An interior-point method for SDPs without interior, and for dense ones.

At a singular pose the multipliers grow without bound, and the normal equations of the compiled method lose
all their digits. This one is some ten times slower a step and does not.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ik7_backends.native.elimination import Reduced
from ik7_backends.native.scaling import Scaling, step
from ik7core.plugin import SDP, Array, Goal, SDPResult, SDPStatus, clock

_MAX_ITERATIONS = 80
_PATIENCE = 8
"""How many steps in a row may fail to raise the bound."""
_GIVE_UP_SHARE = 0.08
"""Under the 1/8 that the blocks' shift alone can cause at a very singular pose."""
_FEASIBLE = 1e-9
_RECENTRING = 3000
"""How far a stalled iterate's duality gap is widened. Multipliers can grow only by about that gap a step."""
_LIKELY_ERROR = 0.1
"""The share of the equalities' error bounds to expect. The search can have the bound computed exactly."""


@dataclass(frozen=True, eq=False)
class Progress:
    """An iterate, from which a later call can go on."""

    reduced: Reduced
    scalings: list[Scaling]
    z: Array
    infeasibility: float
    """About how far S is from B(z)."""
    iterations: int = 0

    @property
    def gap(self) -> float:
        """The duality gap Σ trace(X S), which is the sum of the squares of the scalings' diagonals."""
        return sum(float((scaling.diagonal**2).sum()) for scaling in self.scalings)


def solve_carefully(sdp: SDP, goal: Goal) -> SDPResult:
    """`goal.resume` may be from this method, or the iterate at which the compiled one stalled."""
    deadline, scale = clock() + goal.seconds, float(np.abs(sdp.cost).max()) or 1.0
    earlier = goal.resume.state if goal.resume else None
    reduced = earlier.reduced if isinstance(earlier, Progress) else Reduced(sdp)
    if reduced.ray is not None:
        return SDPResult(SDPStatus.INFEASIBLE, None, reduced.ray, np.zeros(len(sdp.blocks.slots)))
    best, best_bound = SDPResult(SDPStatus.FAILED), -math.inf
    # An iterate that overflows ends its attempt, and is not the best.
    with np.errstate(all="ignore"):
        for start in _starts(sdp, reduced, goal.resume, scale):
            result, bound, stuck = _iterate(sdp, goal, start, scale, deadline)
            if not stuck:
                return result
            if bound > best_bound:
                best, best_bound = result, bound
    return best


def _iterate(
    sdp: SDP, goal: Goal, now: Progress, scale: float, deadline: float
) -> tuple[SDPResult, float, bool]:
    """The last moments with the best multipliers, their bound, and whether another start might do better."""
    reduced = now.reduced
    best: tuple[Array | None, Array | None] = (None, None)
    best_bound, idle = -math.inf, 0
    while True:
        flat = reduced.flatten([scaling.multipliers() for scaling in now.scalings])
        v, residual, bound = reduced.complete(flat)
        bound -= _LIKELY_ERROR * float(np.abs(v) @ sdp.equality_errors)
        y, idle = reduced.moments(now.z), idle + 1
        if bound > best_bound:
            best, best_bound, idle = (v, flat), bound, 0
        status = _judge(sdp, goal, now, float(sdp.cost @ y), bound, scale)
        if status is None and clock() > deadline:
            status = SDPStatus.LIMIT
        if status is None and idle <= _PATIENCE and now.iterations < _MAX_ITERATIONS:
            with suppress(np.linalg.LinAlgError):
                scalings, z, share = step(reduced.groups, now.scalings, now.z, residual, now.gap)
                now = Progress(reduced, scalings, z, now.infeasibility * (1 - share), now.iterations + 1)
                continue
        result = SDPResult(status or SDPStatus.INACCURATE, y, *best, now.iterations, state=now)
        return result, best_bound, status is None and not now.gap < 1e-5 * scale


def _judge(sdp: SDP, goal: Goal, now: Progress, value: float, bound: float, scale: float) -> SDPStatus | None:
    if bound >= goal.enough:
        return SDPStatus.HIGH_ENOUGH
    if now.infeasibility > _FEASIBLE:
        return None
    spread = max(now.gap, abs(value - bound))
    if spread < goal.accuracy:
        return SDPStatus.SOLVED
    if goal.may_give_up and spread < _GIVE_UP_SHARE * min(goal.enough - value, scale):
        return SDPStatus.TOO_LOW
    # A bound above the cost is the shift's mark: the shifted SDP is solved, and no step gains more.
    return SDPStatus.INACCURATE if now.gap < min(0.05 * (bound - value), 1e-6 * scale) else None


def _starts(sdp: SDP, reduced: Reduced, earlier: SDPResult | None, scale: float) -> Iterator[Progress]:
    if earlier and isinstance(earlier.state, Progress):
        yield earlier.state
    elif earlier and earlier.moments is not None and earlier.block_multipliers is not None:
        with suppress(np.linalg.LinAlgError):
            yield _take_over(sdp, reduced, earlier.moments, earlier.block_multipliers)
    identities = [np.tile(np.eye(group.size), (group.count, 1, 1)) for group in reduced.groups]
    yield Progress(
        reduced, [Scaling.of(scale * one, one) for one in identities], np.zeros(reduced.dimension), 1.0
    )


def _take_over(sdp: SDP, reduced: Reduced, y: Array, x: Array) -> Progress:
    """Start from another method's iterate, moved back from the boundary."""
    s, z = sdp.blocks.matrix(len(y)) @ y, reduced.coordinates(y)
    lift = _RECENTRING * (x @ s) / sdp.blocks.sizes.sum()
    scalings = [Scaling.of(group.part(x), group.part(s)) for group in reduced.groups]
    distance = max(float(np.abs(group.at(z) - group.part(s)).max()) for group in reduced.groups)
    return Progress(
        reduced, [Scaling(at.left, np.sqrt(at.diagonal**2 + lift)) for at in scalings], z, distance
    )
