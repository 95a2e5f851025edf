"""Sparse polynomials in the cosines and sines of the joint angles."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

from ik7core.model.arrays import Array

Monomial: TypeAlias = tuple[int, ...]
"""The factors' variables in rising order. Variable 2j is cos q[j] and 2j + 1 is sin q[j]."""

Coefficient: TypeAlias = float | Fraction


def variable_name(variable: int) -> str:
    """c1, s1, c2, s2 and so on."""
    return f"{'cs'[variable % 2]}{variable // 2 + 1}"


@dataclass(frozen=True)
class Polynomial:
    """A map from monomials to coefficients: {(): 2, (0, 2): -1, (7, 7): -1} is 2 - c1*c2 - s4^2."""

    terms: Mapping[Monomial, Coefficient]
    """The coefficient of each `Monomial`, as a float or a `Fraction`."""

    @property
    def degree(self) -> int:
        """The most factors in any monomial."""
        return max(map(len, self.terms), default=0)

    def __call__(self, q: Array) -> float:
        """The value at the joint angles q."""
        values = [function(angle) for angle in q.tolist() for function in (math.cos, math.sin)]
        return math.fsum(
            float(coefficient) * math.prod([values[variable] for variable in monomial])
            for monomial, coefficient in self.terms.items()
        )

    def __add__(self, other: "Polynomial") -> "Polynomial":
        terms = dict(self.terms)
        for monomial, coefficient in other.terms.items():
            terms[monomial] = terms.get(monomial, 0) + coefficient
        return _without_zeros(terms)

    def __neg__(self) -> "Polynomial":
        return Polynomial({monomial: -coefficient for monomial, coefficient in self.terms.items()})

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + -other

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        terms: dict[Monomial, Coefficient] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                monomial = tuple(sorted(left + right))
                terms[monomial] = terms.get(monomial, 0) + a * b
        return _without_zeros(terms)

    def __str__(self) -> str:
        text = ""
        for monomial in sorted(self.terms, key=lambda monomial: (-len(monomial), monomial)):
            coefficient = self.terms[monomial]
            powers = [(variable_name(variable), len(list(run))) for variable, run in groupby(monomial)]
            factors = [name if power == 1 else f"{name}^{power}" for name, power in powers]
            if abs(coefficient) != 1 or not factors:
                factors.insert(0, str(abs(coefficient)))
            sign = ("-" if coefficient < 0 else "") if not text else (" - " if coefficient < 0 else " + ")
            text += sign + "*".join(factors)
        return text or "0"


def _without_zeros(terms: Mapping[Monomial, Coefficient]) -> Polynomial:
    return Polynomial({monomial: coefficient for monomial, coefficient in terms.items() if coefficient})
