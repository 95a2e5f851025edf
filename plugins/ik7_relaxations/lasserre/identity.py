"""Putinar's identity, and the bound that it proves.

For any squares σ and any cofactors h, define the rest r by

    cost = σ₀ + Σ σ_j · limit_j + Σ h_i · equation_i + r.

At a solution in the box the squares and limits are not negative, no equation exceeds its error, and no
monomial exceeds 1. So the cost is at least r's constant term, less its other coefficients and
Σ error_i · |h_i|.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ik7_relaxations.lasserre.order import Order
from ik7core.plugin import Array, Bound, Box, Indices, Polynomial, algebra

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_WIDE: Any = np.longdouble
"""In doubles, the allowance for rounding alone is 1e-6 at order 3. Any width is sound."""


@dataclass(frozen=True, eq=False)
class Localiser:
    """A polynomial that is not negative in the box, times the products of a basis with itself."""

    joint: int | None
    basis: Indices
    pattern: Indices
    slots: "csr_array"
    """One polynomial for each distinct entry."""
    error: float
    """How far the rounded polynomial can be from the true one."""

    @classmethod
    def of_one(cls, order: Order) -> "Localiser":
        return cls(None, order.square_basis, order.square_pattern, order.squares, 0.0)

    @classmethod
    def of_limit(cls, order: Order, box: Box, joint: int) -> "Localiser":
        """The localiser of cos(q - middle) - cos(half_width) ≥ 0, which is one joint's range in a box."""
        middle, half_width = box.middle[joint], box.half_width[joint]
        limit = np.zeros(order.ring.size(1))
        limit[[0, 2 * joint + 1, 2 * joint + 2]] = -math.cos(half_width), math.cos(middle), math.sin(middle)
        error = 2 * algebra.ROUNDOFF * (8 + abs(middle) + 4 * 2**order.order)  # The last is for the products.
        slots = order.limit_squares @ order.times(limit)
        return cls(joint, order.limit_basis, order.limit_pattern, slots, error)


@dataclass(frozen=True, eq=False)
class Identity(Bound):
    """Each σ is the squared length of basis @ factor. The cofactors are by degree, as the equations are."""

    factors: Sequence[Array]
    cofactors: Sequence[Array]

    def as_contradiction(self, cost_size: float) -> "Identity | None":
        """The identity for -1, if the bound stays positive with the cost's terms left in the rest."""
        needed = cost_size + 1e-6 * (1 + cost_size)
        if not self.value > needed:
            return None
        return replace(self, value=math.inf, robust=math.inf if (self.robust or 0) > needed else self.robust)


def prove(
    order: Order,
    localisers: Sequence[Localiser],
    cost: Polynomial,
    multipliers: Array,
    grams: Sequence[Array],
    growth: float,
) -> Identity | None:
    """The bound that some Gram matrices give, whatever they are. They aim at multipliers[0].

    `growth` is how many times larger the equations' errors are for the radius that `infeasible` needs.
    """
    # Each squared sine that is replaced doubles a term.
    doubling, cost_size = 2**order.order, sum(abs(float(value)) for value in cost.terms.values())
    rest = order.ring.rows([cost], 2 * order.order)[0].astype(_WIDE)
    lost = 4 * doubling * (len(cost.terms) + 4) * algebra.ROUNDOFF * cost_size
    # The sum of the absolute values of all terms, and the longest chain of roundings that one goes through.
    terms, chain, by_errors = cost_size, 0, 0.0
    factors = [_factor(gram) for gram in grams]
    for each, factor in zip(localisers, factors, strict=True):
        by_slot = np.zeros(each.slots.shape[0], _WIDE)
        np.add.at(by_slot, each.pattern, factor.astype(_WIDE) @ factor.T)
        rest -= by_slot @ each.slots
        weight = float((np.abs(factor).sum(axis=0) ** 2).sum())
        terms, lost = terms + weight * (1 if each.joint is None else 3), lost + weight * each.error
        chain = max(chain, len(factor) + _most_alike(each.pattern) + _most_alike(each.slots.indices))

    aimed = rest.astype(np.float64)
    aimed[0] -= multipliers[0]
    cofactors = order.quotient.cofactors(aimed)
    rest -= order.quotient.combination([factor.astype(_WIDE) for factor in cofactors])
    for group, factor in zip(order.equations, cofactors, strict=True):
        sizes = np.abs(factor).sum(axis=1)
        terms += sizes @ np.abs(group.rows).sum(axis=1)
        by_errors += float(sizes @ group.errors)
        table = order.ring.products(2 * order.order - group.degree, group.degree)
        chain = max(chain, len(factor) + _most_alike(table.indices))

    lost += doubling * (chain + 20) * float(np.finfo(_WIDE).eps) * terms + float(np.abs(rest[1:]).sum())
    value = math.nextafter(float(rest[0] - (lost + by_errors) * (1 + 1e-9)), -math.inf)
    flat = np.concatenate([np.empty(0), *((factor @ factor.T).ravel() for factor in factors)])
    if not math.isfinite(value):
        return None
    return Identity(value, multipliers, flat, factors, cofactors, robust=value - growth * by_errors)


def _factor(gram: Array) -> Array:
    """F for which F Fᵀ is the nearest positive semidefinite matrix."""
    values, vectors = np.linalg.eigh((gram + gram.T) / 2)
    return np.array(vectors[:, values > 0] * np.sqrt(values[values > 0]))


def _most_alike(places: Indices) -> int:
    return int(np.bincount(places.ravel()).max())
