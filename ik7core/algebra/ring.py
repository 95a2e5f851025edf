"""Polynomials modulo cos² + sin² = 1, as vectors of coefficients."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ik7core.model.arrays import Array
from ik7core.model.polynomial import Monomial, Polynomial

if TYPE_CHECKING:
    from scipy.sparse import csr_array

ROUNDOFF = 2.0**-53
"""The largest relative error of one floating-point operation."""


class Ring:
    """Polynomials in the cosines and sines of `joint_count` angles, as rows of coefficients.

    Since sin² = 1 - cos², the monomials in which no sine is squared are a basis. They are listed by rising
    degree: 1, c1, s1, c2, s2, …, c1², c1 s1 and so on. A polynomial of degree d is a row of `size(d)`
    coefficients, and padded with zeros it is also a row of any higher degree.
    """

    def __init__(self, joint_count: int) -> None:
        self.joint_count = joint_count

    def size(self, degree: int) -> int:
        """The number of monomials up to a degree d: Σ 2ᵏ C(n, k) C(d, k) over k, for n joints."""
        n = self.joint_count
        return sum(2**k * math.comb(n, k) * math.comb(degree, k) for k in range(n + 1)) if degree >= 0 else 0

    def degree_of(self, size: int) -> int:
        """The degree of a row with so many coefficients."""
        return next(degree for degree in range(size) if self.size(degree) >= size)

    def index(self, degree: int) -> dict[Monomial, int]:
        """The monomials up to a degree, in order, each with its place."""
        return _index(self.joint_count, degree)

    def products(self, left: int, right: int) -> "csr_array":
        """Row a * size(right) + b is monomial a times monomial b, of degrees up to `left` and `right`."""
        return _products(self.joint_count, left, right)

    def multiples(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The rows times 1 and times each variable. Each coefficient is a sum of at most two of theirs."""
        size = rows.shape[1]
        table = self.products(1, self.degree_of(size)).astype(rows.dtype, copy=False)
        return np.vstack([rows @ table[start : start + size] for start in range(0, table.shape[0], size)])

    def rows(self, polynomials: Sequence[Polynomial], degree: int) -> Array:
        """The coefficients of some polynomials of at most this degree, one row for each."""
        index = self.index(degree)
        rows = np.zeros((len(polynomials), len(index)))
        for row, polynomial in zip(rows, polynomials, strict=True):
            for monomial, coefficient in polynomial.terms.items():
                for term, sign in without_sine_squares(monomial):
                    row[index[term]] += sign * float(coefficient)
        return rows

    def polynomial(self, row: Array) -> Polynomial:
        """The polynomial that a row of coefficients stands for."""
        monomials = self.index(self.degree_of(len(row)))
        return Polynomial({m: value for m, value in zip(monomials, row.tolist(), strict=True) if value})

    def values(self, q: Array, degree: int) -> Array:
        """The values of the monomials up to a degree at the angles q, in radians."""
        variables = np.column_stack([np.cos(q), np.sin(q)]).ravel().tolist()
        return np.array([math.prod([variables[v] for v in monomial]) for monomial in self.index(degree)])

    def length(self, degree: int) -> float:
        """The bound √C(n + degree, degree) on the Euclidean length of `values`, for n joints.

        It holds because the squares of one joint's monomials of one degree add up to at most 1.
        """
        return math.sqrt(math.comb(self.joint_count + degree, degree))

    def widen(self, rows: Array, degree: int) -> Array:
        """The same polynomials as rows of a higher degree."""
        return np.pad(rows, ((0, 0), (0, self.size(degree) - rows.shape[1])))

    def circles(self) -> tuple[Polynomial, ...]:
        """The identities c² + s² - 1, whose rows are zero."""
        pairs = range(0, 2 * self.joint_count, 2)
        return tuple(Polynomial({(c, c): 1, (c + 1, c + 1): 1, (): -1}) for c in pairs)


def without_sine_squares(monomial: Monomial) -> tuple[tuple[Monomial, int], ...]:
    """A monomial as a sum of the ring's monomials with signs, by s² = 1 - c²."""
    for place, (first, second) in enumerate(pairwise(monomial)):
        if first == second and first % 2:
            rest = monomial[:place] + monomial[place + 2 :]
            with_cosines = without_sine_squares(tuple(sorted((*rest, first - 1, first - 1))))
            return without_sine_squares(rest) + tuple((term, -sign) for term, sign in with_cosines)
    return ((monomial, 1),)


@cache
def _index(joint_count: int, degree: int) -> dict[Monomial, int]:
    monomials = (
        monomial
        for length in range(degree + 1)
        for monomial in combinations_with_replacement(range(2 * joint_count), length)
        if not any(a == b and a % 2 for a, b in pairwise(monomial))
    )
    return {monomial: place for place, monomial in enumerate(monomials)}


@cache
def _products(joint_count: int, left: int, right: int) -> "csr_array":
    from scipy.sparse import csr_array

    index = _index(joint_count, left + right)
    starts, columns, signs = [0], [], []
    for a in _index(joint_count, left):
        for b in _index(joint_count, right):
            for term, sign in without_sine_squares(tuple(sorted(a + b))):
                columns.append(index[term])
                signs.append(float(sign))
            starts.append(len(columns))
    return csr_array((signs, columns, starts), shape=(len(starts) - 1, len(index)))
