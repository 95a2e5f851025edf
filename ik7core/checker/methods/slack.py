"""The slack: the motion from the tip to the target, which a tolerance or a free orientation allows."""

from dataclasses import dataclass

from flint import arb

from ik7core.checker.fields import Field
from ik7core.checker.methods.pieces import Piece
from ik7core.checker.methods.polynomials import Element, Mode, Polynomial
from ik7core.checker.motions import Motion
from ik7core.checker.problem import Problem
from ik7core.checker.verdict import require

_DUAL = (4, 5, 6, 7)


@dataclass(frozen=True)
class Slack:
    """Its dual quaternion is (r0, g1 p1, g2 p2, g3 p3) + ε (length / 2) s, and its x is (r0, p, s).

    The factor g is `sine` for an axis that the target holds, and 1 for a free one. Entries whose factor is
    zero are left out of x, and so is s0 where the slack cannot turn. As `sine` and `length` are at least what
    the tolerance allows, no entry of x is above 1.
    """

    problem: Problem
    sine: float
    length: float
    entries: list[int]
    """The entries of the dual quaternion that x stands for."""
    element: Element

    @classmethod
    def read(cls, problem: Problem, field: Field, number: int) -> "Slack | None":
        """The slack that some evidence states, as element `number`. None if nothing is left free."""
        sine, length = (
            (0.0, 0.0) if field.value is None else (f.number() for f in field.record("sine", "length"))
        )
        wide = length >= problem.tolerance.ball and (
            not problem.held_axes or problem.tolerance.half_sine <= sine
        )
        require(wide, f"{field.place} is narrower than the tolerance.")
        gauge = [1.0, *[sine] * problem.held_axes, *[1.0] * (3 - problem.held_axes), 0.0, 0.0, 0.0, 0.0]
        entries = [entry for entry in range(4) if gauge[entry]]
        if length:
            entries += _DUAL if len(entries) > 1 else _DUAL[1:]
        element = Element(number, tuple(gauge[entry] for entry in entries))
        return cls(problem, sine, length, entries, element) if len(entries) > 1 else None

    @property
    def piece(self) -> Piece:
        factors = [g if g else arb(self.length) / 2 for g in self.element.gauge]
        parts = [
            Motion.of([factor if i == entry else 0 for i in range(8)])
            for entry, factor in zip(self.entries, factors, strict=True)
        ]
        return Piece(self.element, parts, arb(self.problem.tolerance.ball))

    def squared_miss(self) -> Polynomial:
        """distance² + (2 lever sin(angle / 2))², which is zero unless that is the objective."""
        objective, zero = self.problem.objective, arb(0)
        turned, shifted = (
            objective.squared_miss(zero, arb(self.sine)),
            objective.squared_miss(arb(self.length), zero),
        )
        return self._form(0, turned, shifted)

    def factor(self, field: Field) -> Polynomial:
        """1 - β |p|² over the held axes, or 1 - β |s|²: neither is negative within the tolerance."""
        side, steepness = field["slack"], field["range"]
        is_angle, beta = side.choice(("angle", "position")) == "angle", arb(steepness.number())
        tolerance = self.problem.tolerance
        used, scale = (tolerance.half_sine, self.sine) if is_angle else (arb(tolerance.ball), self.length)
        require(
            beta * used * used <= arb(scale) * scale, f"{field.place} does not hold on all the tolerance."
        )
        return self._form(1, -beta, arb(0)) if is_angle else self._form(1, arb(0), -beta)

    def _form(self, constant: int, held: arb, dual: arb) -> Polynomial:
        """constant + held |p|² + dual |s|², where p has only the held axes."""
        diagonal = [
            constant * arb(g) * g
            + (dual if entry in _DUAL else held if 0 < entry <= self.problem.held_axes else 0)
            for entry, g in zip(self.entries, self.element.gauge, strict=True)
        ]
        size = len(diagonal)
        values = (diagonal[a] if a == b else arb(0) for a in range(size) for b in range(a, size))
        return Polynomial.of(values, [Mode(self.element, 2)])
