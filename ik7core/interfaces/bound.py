"""From a backend's multipliers, whatever they are, to a bound that holds."""

import math
from dataclasses import dataclass, field

import numpy as np

from ik7core.interfaces.backend import SDPResult, SDPStatus
from ik7core.interfaces.sdp import SDP
from ik7core.model.arrays import Array
from ik7core.runtime.compiling import imported_later

_LARGEST = 1e100
_residual_bound = imported_later("ik7core.interfaces.kernels.bound", "residual_bound")


@dataclass(frozen=True, eq=False)
class Bound:
    """No solution in a region costs less than `value`, as the multipliers of its SDP prove.

    Attributes:
        value: rhs · v, less all that inexact multipliers and rounding could add; see `Relaxed.bound`.
        equality_multipliers: The v of `SDP`.
        block_multipliers: Its matrices X_k, one after another and row by row. Each is positive semidefinite.
    """

    value: float
    equality_multipliers: Array
    block_multipliers: Array
    nominal: float = field(default=-math.inf, kw_only=True)
    """What they would prove without residuals and rounding. If that is enough, the search looks closer."""
    robust: float | None = field(default=None, kw_only=True)
    """What they prove for the larger radius of `infeasible`. With None, the SDP's errors are scaled up."""


def usable(values: object, length: int) -> Array | None:
    """A backend's output as a fresh array, or None unless it is `length` finite numbers."""
    try:
        array = np.array(values, dtype=np.float64).ravel()
    except (TypeError, ValueError, OverflowError):
        return None
    return array if len(array) == length and np.vdot(array, array) < _LARGEST**2 else None


def proven_bound(sdp: SDP, result: SDPResult, enough: float) -> Bound | None:
    """The lower bound that any multipliers v and X_k prove, or None if they are of no use.

    Let r = cost - equalitiesᵀ v - Σ B_k*(X_k) be their residual. With each X_k made positive semidefinite,
    the moments y of a solution satisfy

        cost · y = rhs · v + Σ trace(X_k B_k(y)) + r · y ≥ rhs · v - |r| · magnitudes

    The SDP's own errors and the rounding of this sum are taken off too. A ray, which proves that there is no
    solution, is first scaled until its bound passes `enough`.
    """
    v = usable(result.equality_multipliers, len(sdp.rhs))
    flat = usable(result.block_multipliers, len(sdp.blocks.slots))
    if v is None or flat is None:
        return None
    if result.status == SDPStatus.INFEASIBLE and (rise := float(sdp.rhs @ v)) > 1 / _LARGEST:
        wanted = (
            float(np.abs(sdp.cost) @ sdp.magnitudes) + (abs(enough) if math.isfinite(enough) else 0.0) + 1
        )
        v, flat = v * (10 * wanted / rise), flat * (10 * wanted / rise)
    value = _value(sdp, v, flat)
    if math.isnan(value):
        _clip_eigenvalues(sdp, flat)
        value = _value(sdp, v, flat)
    return Bound(value, v, flat, nominal=float(sdp.rhs @ v)) if math.isfinite(value) else None


def _value(sdp: SDP, v: Array, flat: Array) -> float:
    blocks = sdp.blocks
    value: float = _residual_bound(
        sdp.cost,
        sdp.equalities,
        sdp.rhs,
        sdp.magnitudes,
        sdp.equality_errors,
        sdp.block_errors,
        (blocks.sizes, blocks.slots, blocks.starts, blocks.columns, blocks.values),
        v,
        flat,
    )
    return value


def _clip_eigenvalues(sdp: SDP, flat: Array) -> None:
    for matrix in sdp.blocks.split(flat):
        values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
        floor = 2e-16 * len(matrix) * max(values[-1], 1e-30)
        if values[0] < floor:
            matrix[:] = vectors * np.maximum(values, floor) @ vectors.T
