"""The objective of a claim."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import arb

from ik7core.checker.balls import total
from ik7core.checker.fields import Field
from ik7core.checker.tolerance import Tolerance
from ik7core.checker.verdict import require

MAX_DEGREE = 16

Box = Sequence[tuple[float, float]]
"""The least and the greatest value of each joint."""

Terms = list[tuple[tuple[int, ...], arb]]
"""Monomials with their coefficients. Variable 2j is cos q[j] and 2j + 1 is sin q[j]."""

_BODIES = {"chordal": "weights", "travel": "weights", "polynomial": "terms", "miss": "lever"}
_REMOTENESS = "remoteness"


@dataclass(frozen=True)
class Objective:
    """The cost: the sum of `terms`, plus the sum of squares[j] (q[j] - preferred[j])².

    For the kinds "any" and "miss" both are empty. The miss costs distance² + (2 lever sin(angle / 2))², from
    the errors of the tip against the nominal target.
    """

    kind: str
    terms: Terms
    squares: list[float]
    preferred: list[float]
    periodic: list[bool]
    """Which joints are angles."""
    lever: float | None = None

    @classmethod
    def read(cls, field: Field, periodic: list[bool]) -> "Objective":
        kind, n = field["kind"].choice([*_BODIES, _REMOTENESS, "any"]), len(periodic)
        if kind == _REMOTENESS:
            return cls.remoteness(field.record("kind", "preferred")[1].numbers(n), periodic)
        if kind == "any":
            return cls(kind, [], [0.0] * n, field.record("kind", "preferred")[1].numbers(n), periodic)
        body = field.record("kind", "preferred", _BODIES[kind])[2]
        preferred = field["preferred"].numbers(n)
        if kind == "miss":
            require(body.number() >= 0, "The lever is negative.")
            return cls(kind, [], [0.0] * n, preferred, periodic, body.number())
        if kind == "polynomial":
            return cls(kind, _polynomial(body, periodic), [0.0] * n, preferred, periodic)
        weights = body.numbers(n)
        require(min(weights) >= 0, "A weight of the objective is negative.")
        if kind == "travel":
            return cls(kind, [], weights, preferred, periodic)
        return cls.chordal(weights, preferred, periodic)

    @classmethod
    def chordal(cls, weights: list[float], preferred: list[float], periodic: list[bool]) -> "Objective":
        """2 w (1 - cos(q - preferred)) for each angle, and w (q - preferred)² for each length."""
        terms: Terms = []
        for j, (weight, angle) in enumerate(zip(weights, preferred, strict=True)):
            if periodic[j]:
                twice, (sine, cosine) = 2 * arb(weight), arb(angle).sin_cos()
                terms += [((), twice), ((2 * j,), -twice * cosine), ((2 * j + 1,), -twice * sine)]
        squares = [0.0 if is_angle else weight for weight, is_angle in zip(weights, periodic, strict=True)]
        return cls("chordal", terms, squares, preferred, periodic)

    @classmethod
    def remoteness(cls, q: list[float], periodic: list[bool]) -> "Objective":
        """The chordal cost with weights of -1, which is least furthest from q."""
        return replace(cls.chordal([-1.0] * len(q), q, periodic), kind=_REMOTENESS)

    def cost(self, q: Sequence[float]) -> arb:
        """The cost of joint values, without any miss."""
        values = [value for angle in q for value in (arb(angle).cos(), arb(angle).sin())]
        periodic = total(math.prod((values[v] for v in monomial), start=c) for monomial, c in self.terms)
        return periodic + total(self._square(j, value) for j, value in enumerate(q))

    def squared_miss(self, distance: arb, half_sine: arb) -> arb:
        """The cost of the tip's errors, given sin(angle / 2). It is zero unless the kind is "miss"."""
        if self.lever is None:
            return arb(0)
        chord = 2 * half_sine * self.lever
        return distance * distance + chord * chord

    def least(self, box: Box) -> arb:
        """No joint values of the box cost less."""
        if self.kind == "polynomial":
            return total(-abs(value) if monomial else value for monomial, value in self.terms)
        if self.kind == _REMOTENESS:
            return -self.chordal([1.0] * len(box), self.preferred, self.periodic).largest(box, Tolerance())
        return arb(0)

    def largest(self, box: Box, tolerance: Tolerance) -> arb:
        """No solution in the box costs more."""
        if self.kind == _REMOTENESS:
            return arb(0)
        if self.kind == "chordal":
            periodic = 2 * total(value for monomial, value in self.terms if not monomial)
        else:
            periodic = total(abs(value) if monomial else value for monomial, value in self.terms)
        squares = total(self._square(j, a).max(self._square(j, b)) for j, (a, b) in enumerate(box))
        return periodic + squares + self.squared_miss(tolerance.distance, tolerance.half_sine)

    def rounding(self, cost: arb) -> arb:
        """How far a cost that was computed in doubles may be from the exact one.

        Terms that cancel make it larger, but only up to a cap: else huge ones would let any cost pass.
        """
        size = total(abs(value) for _, value in self.terms)
        return (1e-14 * (size + abs(cost))).min(1e-9 * (1 + abs(cost))) + 1e-300

    def _square(self, joint: int, value: float) -> arb:
        offset = arb(value) - self.preferred[joint]
        return self.squares[joint] * offset * offset


def _polynomial(field: Field, periodic: list[bool]) -> Terms:
    terms: Terms = []
    for monomial, value in (term.items(2) for term in field.items(most=100_000)):
        variables = tuple(item.integer(0, 2 * len(periodic) - 1) for item in monomial.items(most=MAX_DEGREE))
        require(all(periodic[v // 2] for v in variables), "The objective has the cosine or sine of a length.")
        terms.append((variables, arb(value.number())))
    return terms
