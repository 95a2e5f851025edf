"""The default backend."""

from dataclasses import replace

from ik7core import SDPBackend
from ik7core.plugin import SDP, Goal, SDPResult, SDPStatus, clock

_LARGEST_DENSE_BASIS = 6e7
"""In numbers. The careful method holds a few arrays of this size."""


class Native(SDPBackend):
    """A compiled interior-point method for small dense blocks, which stops once the bound is high enough."""

    name = "native"

    def solve(self, sdp: SDP, goal: Goal) -> SDPResult:
        from ik7_backends.native.fast import is_fast_result, solve_fast
        from ik7_backends.native.structure import sparsity_of

        started = clock()
        sparsity = sparsity_of(sdp)
        dense_size = sdp.variable_count * len(sdp.blocks.slots)
        dense_operations = dense_size * (sdp.variable_count + 2 * int(sdp.blocks.sizes.max()))
        was_careful = goal.resume is not None and not is_fast_result(goal.resume)
        if not was_careful and sparsity.covers_all and sparsity.operations < max(dense_operations, 1e6):
            result = solve_fast(sdp, sparsity, goal)
            if result.status != SDPStatus.INACCURATE or dense_size > _LARGEST_DENSE_BASIS:
                return result

        from ik7_backends.native.careful import solve_carefully

        return solve_carefully(sdp, replace(goal, seconds=goal.seconds - (clock() - started)))
