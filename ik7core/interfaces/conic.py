"""An SDP in the standard form that conic solvers read, and the way back from their solution."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from ik7core.interfaces.backend import Goal, SDPResult, SDPStatus
from ik7core.interfaces.sdp import SDP
from ik7core.model.arrays import Array, Indices

if TYPE_CHECKING:
    from scipy.sparse import csc_array, csr_array

Layout: TypeAlias = Literal["lower", "upper", "full"]
"""How a symmetric matrix is a vector: a triangle by columns, times √2 off the diagonal, or every entry."""

RANK_TOLERANCE = 1e-10
"""Combinations of equalities this much weaker than the strongest are left out, which only relaxes."""

_MARGIN = 3


@dataclass(frozen=True, eq=False)
class ConicProgram:
    """Minimise c · x where b - A x is `zeros` zeros, then one positive semidefinite matrix for each size.

    Its dual is to maximise -b · z where Aᵀ z + c = 0, with z free at the zeros and semidefinite after them.

    Attributes:
        c: The cost of each variable.
        A: A sparse matrix with a column for each variable.
        b: An entry for each row of A.
        zeros: How many of the first rows are equalities.
        sizes: The side of each matrix. The backend's `layout` says how it is laid out in rows.
        offset: The constant part of the SDP's cost.
    """

    c: Array
    A: "csc_array"
    b: Array
    zeros: int
    sizes: list[int]
    offset: float = 0.0
    sign: float = 1.0
    """The SDP's optimum is offset + sign times this program's."""

    def early_status(self, goal: Goal, primal: float, dual: float, doubt: float) -> SDPStatus | None:
        """Why a solver may stop at these two objective values, each good to within `doubt`; or None."""
        low, high = sorted(self.offset + self.sign * value for value in (primal, dual))
        if low - doubt >= goal.enough:
            return SDPStatus.HIGH_ENOUGH
        # The margin also leaves the moments accurate enough to choose a branch by.
        if (
            goal.may_give_up
            and math.isfinite(goal.enough)
            and goal.enough - high > _MARGIN * (high - low + doubt)
        ):
            return SDPStatus.TOO_LOW
        return None


@dataclass(frozen=True, eq=False)
class ConicResult:
    """The last iterates. `INFEASIBLE` stands for a certificate against either the program or its dual.

    Attributes:
        status: Why the solver stopped.
        x: The variables of the `ConicProgram`, or None.
        z: Those of its dual, one for each row of A, or None.
        iterations: How many iterations the solver made.
        message: The solver's own words, where it failed.
    """

    status: SDPStatus
    x: Array | None = None
    z: Array | None = None
    iterations: int = 0
    message: str = ""


class ConicForm:
    """An SDP with its equalities solved, as y = origin + basis @ u.

    Solvers cope badly with dependent equalities, and the multipliers that are recovered from them by least
    squares leave a smaller residual than a solver's own.
    """

    def __init__(self, sdp: SDP, layout: Layout) -> None:
        from scipy.linalg import svd
        from scipy.sparse import block_diag, csr_array, eye_array

        self.sdp = sdp
        # Variables that no equality touches stay as they are, and so keep the blocks sparse.
        touched = sdp.equalities.any(axis=0)
        self._touched = np.flatnonzero(touched)
        left, values, right = svd(
            sdp.equalities[:, touched], len(sdp.rhs) < touched.sum(), lapack_driver="gesvd"
        )
        rank = int((values > RANK_TOLERANCE * values.max(initial=0.0)).sum())
        self._left, self._values, self._right = left[:, :rank], values[:rank], right[:rank]
        self._origin = np.zeros(sdp.variable_count)
        self._origin[touched] = (sdp.rhs @ self._left / self._values) @ self._right
        stacked = block_diag([csr_array(right[rank:].T), eye_array(int((~touched).sum()))], format="csr")
        self._basis = stacked[np.argsort(np.argsort(~touched, kind="stable"))]
        self._packing = _packing(sdp.blocks.sizes, "lower")
        self._blocks = self._packing @ sdp.blocks.matrix(sdp.variable_count)
        self._to_layout = _packing(sdp.blocks.sizes, layout) @ self._packing.T

    def evident_result(self) -> SDPResult | None:
        """The answer where the equalities alone give it: they have no solution, or only one."""
        sdp = self.sdp
        ray = sdp.rhs
        for _ in range(2):  # The second pass removes the rounding of the first, which may dwarf a short ray.
            ray = ray - self._left @ (ray @ self._left)
        length = np.linalg.norm(ray)
        doubt = np.abs(ray @ sdp.equalities) @ sdp.magnitudes + np.abs(ray) @ sdp.equality_errors
        if sdp.rhs @ ray > 2 * doubt + RANK_TOLERANCE * np.linalg.norm(sdp.rhs) * length:
            return SDPResult(SDPStatus.INFEASIBLE, None, ray / length, np.zeros(len(sdp.blocks.slots)))
        if self._basis.shape[1]:
            return None
        spectra = map(np.linalg.eigh, sdp.blocks.evaluate(self._origin))
        negative = np.concatenate([((axes * (values < 0)) @ axes.T).ravel() for values, axes in spectra])
        grams = self._packing @ negative
        refuted = self._result(ConicResult(SDPStatus.INFEASIBLE), None, grams)
        if refuted.block_multipliers is not None and grams @ self._blocks @ self._origin < -RANK_TOLERANCE:
            return refuted
        return self._result(ConicResult(SDPStatus.SOLVED), np.zeros(0), np.zeros(len(grams)))

    def program(self) -> ConicProgram:
        """The SDP as a conic program in its free variables.

        If it is posed as moments, x is u. Otherwise x holds the matrices X_k of the SDP's dual.
        """
        return self._pose(self.sdp.cost @ self._basis, self._blocks @ self._basis)

    def ray_program(self) -> ConicProgram:
        """Minimise t where every B_k(y) + t I is semidefinite. If t > 0, its multipliers are a ray."""
        from scipy.sparse import csr_array, hstack

        identity = self._packing @ np.concatenate([np.eye(size).ravel() for size in self.sdp.blocks.sizes])
        linear = hstack([self._blocks @ self._basis, csr_array(identity[:, None])], format="csr")
        return self._pose(np.r_[np.zeros(self._basis.shape[1]), 1.0], linear)

    def _pose(self, cost: Array, linear: "csr_array") -> ConicProgram:
        from scipy.sparse import vstack

        constant, sizes = self._blocks @ self._origin, self.sdp.blocks.sizes.tolist()
        offset, rows = float(self.sdp.cost @ self._origin), self._to_layout
        if self.sdp.posed_as == "moments":
            return ConicProgram(cost, -(rows @ linear).tocsc(), rows @ constant, 0, sizes, offset)
        matrix, b = vstack([linear.T, -rows], format="csc"), np.r_[cost, np.zeros(rows.shape[0])]
        return ConicProgram(constant, matrix, b, len(cost), sizes, offset, -1.0)

    def recover(self, found: ConicResult, enough: float) -> SDPResult:
        """A solution of `program` in the SDP's terms. Multipliers that belie its status are left out."""
        x, z = found.x, found.z
        claimed = enough if found.status == SDPStatus.HIGH_ENOUGH else -math.inf
        if self.sdp.posed_as == "moments":
            return self._result(found, x, None if z is None else z @ self._to_layout, claimed)
        return self._result(found, None if z is None else z[: self._basis.shape[1]], x, claimed)

    def _result(
        self, found: ConicResult, u: Array | None, grams: Array | None, claimed: float = -math.inf
    ) -> SDPResult:
        is_ray = found.status == SDPStatus.INFEASIBLE
        moments = None if u is None or is_ray else self._origin + self._basis @ u
        result = SDPResult(found.status, moments, None, None, found.iterations, found.message)
        if grams is None:
            return result
        rest = (0.0 if is_ray else self.sdp.cost) - grams @ self._blocks
        v = self._left @ (self._right @ rest[self._touched] / self._values)
        proven = self.sdp.rhs @ v - np.abs(rest - v @ self.sdp.equalities) @ self.sdp.magnitudes
        if proven <= (0.0 if is_ray else claimed):
            return result
        return replace(result, equality_multipliers=v, block_multipliers=grams @ self._packing)


def _packing(sizes: Indices, layout: Layout) -> "csr_array":
    """The map from flat symmetric matrices to a layout. It keeps inner products, so its transpose unpacks."""
    from scipy.sparse import block_diag, csr_array

    parts = []
    for size in sizes.tolist():
        if layout == "full":
            i, j = np.indices((size, size)).reshape(2, -1)
        else:
            i, j = np.triu_indices(size) if layout == "lower" else np.tril_indices(size)
        weights = np.where((i == j) | (layout == "full"), 0.5, np.sqrt(0.5))
        places = np.tile(np.arange(len(i)), 2), np.r_[i * size + j, j * size + i]
        parts.append(csr_array((np.tile(weights, 2), places), shape=(len(i), size * size)))
    return csr_array(block_diag(parts, format="csr"))
