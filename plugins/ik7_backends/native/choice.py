"""Which method solves an SDP, and in which form."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ik7_backends.native.fast import GIVE_UP_VIOLATION, is_fast_result, is_ready, solve_fast
from ik7_backends.native.softening import Softened, SoftenedState, soften
from ik7_backends.native.structure import sparsity_of
from ik7core.plugin import SDP, Goal, SDPResult, SDPStatus, clock, off_the_clock

# Both in numbers of the dense basis, of which the careful method holds a few copies.
_LARGEST_FALLBACK = 3e7
_WORTH_THREADS = 2e6
_SECONDS_A_NUMBER = 1e-7
"""About what a step of the careful method takes for each of them, on a large SDP."""
_FAR = 1e-2
"""As a share of the cost's size: accuracy does not make up for an optimum that is this far too low."""


def solve(sdp: SDP, goal: Goal) -> SDPResult:
    """Solve an SDP as it stands or, if that loses too much to the equalities' errors, its softened form.

    The loss is |v| · equality_errors, for the multipliers v. See softening.py.
    """
    deadline, earlier = clock() + goal.seconds, goal.resume and goal.resume.state
    softened: Softened | None
    if isinstance(earlier, SoftenedState):
        softened = earlier.softened
    else:
        result = _first_method(sdp, goal)
        softened = soften(sdp) if _loses_to_errors(sdp, goal, result) else None
        if softened is None:
            return _finished(sdp, goal, result, deadline)
    goal = softened.goal(replace(goal, seconds=deadline - clock()))
    return softened.result(_finished(softened.sdp, goal, _first_method(softened.sdp, goal), deadline))


def _first_method(sdp: SDP, goal: Goal) -> SDPResult:
    sparsity = sparsity_of(sdp)
    if sparsity.suits_fast and (goal.resume is None or is_fast_result(goal.resume)) and is_ready(sparsity):
        return solve_fast(sdp, sparsity, goal)
    return _careful(sdp, goal)


def _loses_to_errors(sdp: SDP, goal: Goal, result: SDPResult) -> bool:
    v = result.equality_multipliers
    if v is None or result.status in (SDPStatus.HIGH_ENOUGH, SDPStatus.INFEASIBLE, SDPStatus.LIMIT):
        return False
    return result.status == SDPStatus.INACCURATE or bool(np.abs(v) @ sdp.equality_errors > goal.accuracy)


def _finished(sdp: SDP, goal: Goal, result: SDPResult, deadline: float) -> SDPResult:
    """Where the compiled method has stalled, the careful one goes on if that can help and there is time."""
    if result.status != SDPStatus.INACCURATE or not is_fast_result(result) or result.moments is None:
        return result
    far = sdp.cost @ result.moments < goal.enough - _FAR * np.abs(sdp.cost).max()
    feasible = np.abs(sdp.equalities @ result.moments - sdp.rhs).max(initial=0.0) < GIVE_UP_VIOLATION
    if goal.may_give_up and far and feasible:
        return replace(result, status=SDPStatus.TOO_LOW)
    seconds = deadline - clock()
    if not goal.thorough or _dense_size(sdp) > min(_LARGEST_FALLBACK, seconds / (10 * _SECONDS_A_NUMBER)):
        return result
    return _careful(sdp, replace(goal, resume=result, seconds=seconds))


def _careful(sdp: SDP, goal: Goal) -> SDPResult:
    with off_the_clock:
        from ik7_backends.native.careful import solve_carefully
        from ik7_backends.native.threads import one_blas_thread

    with one_blas_thread() if _dense_size(sdp) < _WORTH_THREADS else nullcontext():
        return solve_carefully(sdp, goal)


def _dense_size(sdp: SDP) -> int:
    return sdp.variable_count * len(sdp.blocks.slots)
