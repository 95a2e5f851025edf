"""Equations that hold only nearly, and elimination among them without a decision on rank.

Rounded equations have no exact consequences: their ideal is (1). What they do say is that the vector of
monomials at a solution lies in a flat ellipsoid. Elimination projects that ellipsoid, and its short axes are
the new equations. Each step is checked afterwards, so a poor factorisation can only make errors larger.
"""

import math
from dataclasses import dataclass

import numpy as np

from ik7core.algebra.ring import ROUNDOFF, Ring
from ik7core.model.arrays import Array

_MARGIN = 1 + 1e-9
"""Covers the rounding in norms and sums of positive numbers."""

_DAMPING = 0.1
"""No monomial exceeds 1. Saying so with this weight gives the eliminated columns full rank."""

_NEGLIGIBLE = 100.0
"""A row shorter than this says next to nothing. To drop longer ones would spoil the others."""


@dataclass(frozen=True, eq=False)
class Enclosure:
    """Polynomials with |rows @ m(q)| ≤ 1 at every solution q, where m(q) holds the ring's monomials.

    A row of length 1e12 is thus an equation that holds to 1e-12.
    """

    ring: Ring
    rows: Array

    @classmethod
    def of(cls, ring: Ring, rows: Array, radius: float) -> "Enclosure":
        """The enclosure for |rows @ m(q)| ≤ radius, where each entry may be off by a rounding or two."""
        radius += 4 * ROUNDOFF * _largest_value(ring, rows, float(np.linalg.norm(rows)))
        return cls(ring, rows / (radius * _MARGIN or 1))

    @property
    def degree(self) -> int:
        return self.ring.degree_of(self.rows.shape[1])

    def __len__(self) -> int:
        return len(self.rows)

    def __and__(self, other: "Enclosure") -> "Enclosure":
        degree = max(self.degree, other.degree)
        rows = np.vstack([self.ring.widen(part.rows, degree) for part in (self, other)])
        return Enclosure.of(self.ring, rows, math.sqrt(bool(len(self)) + bool(len(other))))

    def multiples(self) -> "Enclosure":
        """The products with 1 and with each variable. The squares of those factors add up to n + 1."""
        rows = self.ring.multiples(self.rows)
        return Enclosure.of(self.ring, rows, math.sqrt(self.ring.joint_count + 1))

    def eliminate(self, degree: int) -> "Enclosure":
        """What follows for the monomials up to a degree alone, as orthogonal rows.

        Combinations C of the rows are chosen that nearly cancel all higher monomials. Then |C rows m| ≤ ‖C‖,
        and what is left of the higher monomials is added to that radius.
        """
        size = self.ring.size(degree)
        rows = self.ring.widen(self.rows, max(degree, self.degree))
        cofactors = _cofactors(rows[:, :size], rows[:, size:])
        combined, rounding = _accurate_product(cofactors, rows)
        low = combined[:, :size].copy()
        combined[:, :size] = 0
        left_over = _largest_value(self.ring, combined, _spectral_norm(combined))
        return Enclosure.of(self.ring, low, _spectral_norm(cofactors) + left_over + math.hypot(*rounding))

    def equations(self, tolerance: float) -> Array:
        """The rows that, scaled to length 1, hold to within `tolerance`."""
        lengths = np.linalg.norm(self.rows, axis=1)
        kept = lengths * tolerance >= 1
        return np.array(self.rows[kept] / lengths[kept, None])

    def bound_span(self, rows: Array) -> tuple[Array, Array]:
        """A new basis for the span of some polynomials, and for each a bound on its size at every solution.

        A polynomial p = c @ self.rows + r has |p| ≤ |c|₂ + |r|₁, as no monomial exceeds 1. The basis is
        turned so as to part the polynomials that hold well from those that do not.
        """
        own = self.ring.widen(self.rows, max(self.degree, self.ring.degree_of(rows.shape[1])))
        left, values, right = np.linalg.svd(own, full_matrices=False)
        damped_inverse = right.T * (values / (values**2 + 1)) @ left.T

        def fit(rows: Array) -> tuple[Array, Array, Array]:
            rows = np.pad(rows, ((0, 0), (0, own.shape[1] - rows.shape[1])))
            cofactors = rows @ damped_inverse
            cofactors += (rows - cofactors @ own) @ damped_inverse
            combined, rounding = _accurate_product(cofactors, own)
            return cofactors, rows - combined, rounding + ROUNDOFF * np.abs(combined).sum(axis=1)

        rows = np.linalg.svd(np.hstack(fit(rows)[:2]), full_matrices=False)[0].T @ rows
        cofactors, residuals, rounding = fit(rows)
        return rows, (np.linalg.norm(cofactors, axis=1) + np.abs(residuals).sum(axis=1) + rounding) * _MARGIN


def _cofactors(low: Array, high: Array) -> Array:
    """Nearly orthonormal combinations of the rows that cancel `high` and leave much of `low`."""
    from scipy.linalg.lapack import dtpmqrt, dtpqrt

    high = high[:, np.any(high, axis=0)]
    count = high.shape[1]
    if count:
        _, reflectors, factors, _ = dtpqrt(0, min(64, count), _DAMPING * np.eye(count, order="F"), high)
        _, low, _ = dtpmqrt(0, reflectors, factors, np.zeros((count, low.shape[1])), low, trans="T")
    axes, lengths, _ = np.linalg.svd(low, full_matrices=False)
    axes = axes[:, lengths > _NEGLIGIBLE]
    if count and axes.size:
        _, axes, _ = dtpmqrt(0, reflectors, factors, np.zeros((count, axes.shape[1])), axes)
    return np.array(axes.T)


def _accurate_product(left: Array, right: Array) -> tuple[Array, Array]:
    """left @ right, and for each row a bound on its total error but for the last rounding.

    The terms cancel to one part in 1e13, so a plain product's error bound would swamp the result. Here the
    leading bits of both factors multiply without any error (Ozaki's splitting).
    """
    inner = len(right) + 2
    bits = (52 - math.ceil(math.log2(inner))) // 2
    left_head, right_head = _leading_bits(left, bits, axis=1), _leading_bits(right, bits, axis=0)
    left_tail, right_tail = left - left_head, right - right_head
    product = left_head @ right_head + (left_head @ right_tail + left_tail @ right)
    tails = np.abs(left_head) @ np.abs(right_tail).sum(axis=1) + np.abs(left_tail) @ np.abs(right).sum(axis=1)
    return product, 2 * inner * ROUNDOFF * tails


def _leading_bits(matrix: Array, bits: int, axis: int) -> Array:
    _, exponents = np.frexp(np.abs(matrix).max(axis=axis, keepdims=True, initial=0.0))
    head: Array = np.ldexp(np.rint(np.ldexp(matrix, bits - exponents)), exponents - bits)
    return head


def _spectral_norm(rows: Array) -> float:
    return math.sqrt(np.linalg.eigvalsh(rows @ rows.T).max(initial=0.0)) * _MARGIN


def _largest_value(ring: Ring, rows: Array, norm: float) -> float:
    """A bound on the length of the rows' values at any angles, given one on their spectral norm."""
    by_terms = float(np.linalg.norm(np.abs(rows).sum(axis=1)))
    return min(by_terms, norm * ring.length(ring.degree_of(rows.shape[1])))
