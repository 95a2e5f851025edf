"""The test of Theorem 1: whether the equations of degree up to 2 generate the whole ideal."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ik7core.algebra.confirming import orthonormal_rows
from ik7core.algebra.deadline import seconds_left
from ik7core.algebra.quotient import Quotient
from ik7core.algebra.ring import Ring
from ik7core.model.arrays import Array
from ik7core.model.polynomial import Polynomial

_ZERO = 1e-7
_CLEARLY_NOT_ZERO = 1e-2
_STARTS = 20
_LARGEST_COFACTOR = 1e5


@dataclass(frozen=True)
class Generation:
    """Whether some quadrics generate an ideal: whether each of its equations is a sum of their multiples."""

    generates: bool | None
    """Whether they do. It is None where the method can tell neither way."""
    method: str
    """How that was found, in a sentence."""


class GenerationTest:
    """Theorem 1 of Trutman et al., tested in floating point for one pose by `ik7 reduce --check`.

    A reducer that has an exact test inherits from this class too, and overrides `check_generation`.
    """

    def check_generation(
        self, joint_count: int, given: Sequence[Polynomial], quadrics: Sequence[Polynomial], seconds: float
    ) -> Generation:
        """Whether `quadrics`, which are in the ideal of `given`, generate it."""
        ring, deadline = Ring(joint_count), time.monotonic() + seconds
        wanted, low = orthonormal_rows(ring, given), orthonormal_rows(ring, quadrics)
        combined = Generation(True, "In floating point, each given equation is a sum of multiples of them.")
        if _are_combinations(ring, wanted, low, 4, deadline):
            return combined
        rng = np.random.default_rng(0)
        for _ in range(_STARTS):
            seconds_left(deadline, "checking the quadrics")
            q = _towards_zero(ring, low, rng.uniform(-np.pi, np.pi, joint_count))
            if _largest(ring, low, q) < 1e-12 and _largest(ring, wanted, q) > _CLEARLY_NOT_ZERO:
                return Generation(False, "In floating point, there are angles that solve only the quadrics.")
        if _are_combinations(ring, wanted, low, 5, deadline):  # A generic arm needs this; it takes longer.
            return combined
        return Generation(None, "Multiples up to degree 5 do not settle it. An engine such as msolve can.")


def _are_combinations(
    ring: Ring, wanted: dict[int, Array], low: dict[int, Array], degree: int, deadline: float
) -> bool:
    if max(wanted, default=0) > degree:
        return False
    normal_forms = Quotient(ring, list(low.values()), degree, _LARGEST_COFACTOR, deadline).normal_forms
    remainders = (ring.widen(rows, degree) @ normal_forms for rows in wanted.values())
    return all(np.abs(remainder).max(initial=0.0) < _ZERO for remainder in remainders)


def _values(ring: Ring, groups: dict[int, Array], q: Array) -> Array:
    return np.concatenate([np.empty(0), *(rows @ ring.values(q, degree) for degree, rows in groups.items())])


def _largest(ring: Ring, groups: dict[int, Array], q: Array) -> float:
    return float(np.abs(_values(ring, groups, q)).max(initial=0.0))


def _towards_zero(ring: Ring, groups: dict[int, Array], start: Array) -> Array:
    from scipy.optimize import least_squares

    if not groups:
        return start
    fit = least_squares(
        lambda q: _values(ring, groups, q), start, ftol=1e-15, xtol=1e-15, gtol=1e-15, max_nfev=60
    )
    return np.array(fit.x)
