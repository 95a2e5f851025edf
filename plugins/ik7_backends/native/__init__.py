"""The default backend: a compiled method first, and a slower, more accurate one where that stalls.

Both are primal-dual interior-point methods. With E the equalities and S = B(y) the blocks, they follow

    E y = rhs,   Eᵀ v + B*(X) = cost,   X S = mu I

with X and S positive definite, as mu falls to 0. The *duality gap* is <X, S> = Σ trace(X_k S_k).
"""

from ik7core import SDPBackend
from ik7core.plugin import SDP, Goal, SDPResult, imported_later

_solve = imported_later("ik7_backends.native.choice", "solve")


class Native(SDPBackend):
    """A compiled interior-point method for small dense blocks, which stops once the bound is high enough."""

    name = "native"
    glances = True

    def solve(self, sdp: SDP, goal: Goal) -> SDPResult:
        result: SDPResult = _solve(sdp, goal)
        return result
