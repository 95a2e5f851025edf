"""What is minimised."""

import cmath
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ik7core.errors import InputError
from ik7core.model.arrays import Array, finite, vector
from ik7core.model.box import Box
from ik7core.model.polynomial import Monomial, Polynomial, variable_name
from ik7core.model.travel import sinusoid_below_square

MAX_OBJECTIVE_DEGREE = 4
_LARGEST_PREFERRED = 1e6
"""Further out, floats are too coarse for an endless joint to reach a pose."""


@dataclass(frozen=True, eq=False)
class Objective(ABC):
    """What is minimised: a polynomial in the cosines and sines of the joint values, plus weighted squares.

        cost(q) = periodic(cos q, sin q) + Σ squares[j] (q[j] - preferred[j])²

    Of several turns of one angle, the one nearest to `preferred` is never the worse. The objective of
    `nearest` is the exception: its cost is the squared miss, which `slack_weights` describes.
    """

    kind: ClassVar[str]
    """Its name in results and certificates: "chordal", "travel", "polynomial", "any" or "miss"."""
    depends_on_turn: ClassVar[bool] = False
    """Whether an angle has any `squares`. If not, a whole turn of a joint changes nothing."""
    features: ClassVar[frozenset[str]] = frozenset()
    """What a part must be capable of to be given this objective; see `Problem.features`."""

    preferred: Array
    """The joint values to stay near, in radians or metres. They need not be within the limits."""
    lengths: tuple[int, ...] = field(default=(), kw_only=True)
    """The joints whose values are lengths. `Problem` sets this from its robot."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "preferred", finite(self.preferred, "preferred").ravel())
        if max(map(abs, self.preferred.tolist()), default=0.0) > _LARGEST_PREFERRED:
            raise InputError(f"preferred angles up to {_LARGEST_PREFERRED:g} rad in size are supported.")

    @property
    @abstractmethod
    def periodic(self) -> Polynomial:
        """The part of the cost that is a polynomial in cosines and sines."""

    @property
    def squares(self) -> Array:
        """For each joint, the weight of (q - preferred)²."""
        return np.zeros(len(self.preferred))

    @property
    def slack_weights(self) -> dict[str, float]:
        """The weights of the tip's errors in the cost. Only the objective of `nearest` has any.

        The key "distance" weighs the squared position error, and "chord" (2 sin(angle / 2))² of the rotation
        error.
        """
        return {}

    @abstractmethod
    def cost(self, q: Array) -> float:
        """The cost of the joint values q."""

    @abstractmethod
    def extent(self, box: Box) -> tuple[float, float]:
        """Two numbers between which every cost in the box lies."""

    def minorant(self, box: Box, anchor: Array) -> Polynomial:
        """A polynomial in cosines and sines, nowhere in the box above the cost and near it at `anchor`.

        The `squares` of the joints in `lengths` are left out: a relaxation adds them as they are.
        """
        return self.periodic

    def slack(self, box: Box, anchor: Array, means: Array) -> Array:
        """For each joint, an estimate of how far `minorant` stays below the cost. It guides the splitting.

        `means` is an array (joints, 2) of a relaxation's means of cos q and sin q.
        """
        return np.zeros(len(means))

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The objective as a certificate states it."""


class AnySolution(Objective):
    """Every solution costs 0, so the first that is found is the best. The search starts at `preferred`."""

    kind = "any"

    @property
    def periodic(self) -> Polynomial:
        return Polynomial({})

    def cost(self, q: Array) -> float:
        return 0.0

    def extent(self, box: Box) -> tuple[float, float]:
        return 0.0, 0.0

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "preferred": self.preferred.tolist()}


@dataclass(frozen=True, eq=False)
class WeightedObjective(Objective):
    """A sum over the joints of a weight times a distance from the preferred angle."""

    weights: Array

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "weights", vector(self.weights, len(self.preferred), "weights"))
        if min(self.weights.tolist()) < 0:
            raise InputError(f"weights must not be negative, but one is {self.weights.min():g}.")

    def _largest_squares(self, box: Box) -> float:
        return float(self.squares @ np.maximum(box.upper - self.preferred, self.preferred - box.lower) ** 2)

    @cached_property
    def _angle_weights(self) -> Array:
        weights = self.weights.copy()
        weights[list(self.lengths)] = 0.0
        return weights

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "weights": self.weights.tolist(), "preferred": self.preferred.tolist()}


class Chordal(WeightedObjective):
    """The cost Σ 2 w[j] (1 - cos(q[j] - preferred[j])), where w is `weights`.

    Each term is the squared chord between two points of the unit circle, so whole turns cost nothing. It is
    close to w[j] (q[j] - preferred[j])² for small differences, and a prismatic joint has just that term.
    """

    kind = "chordal"

    @cached_property
    def periodic(self) -> Polynomial:
        terms: dict[Monomial, float] = {(): 2 * math.fsum(self._angle_weights.tolist())}
        for j, (weight, angle) in enumerate(zip(self.weights.tolist(), self.preferred.tolist(), strict=True)):
            if j not in self.lengths:
                terms[2 * j,], terms[2 * j + 1,] = (
                    -2 * weight * math.cos(angle),
                    -2 * weight * math.sin(angle),
                )
        return Polynomial(terms)

    @cached_property
    def squares(self) -> Array:
        return self.weights - self._angle_weights

    def cost(self, q: Array) -> float:
        # As a chord, since q - preferred would be rounded where one of them is many turns out.
        terms = zip(self._angle_weights.tolist(), np.asarray(q).tolist(), self._points, strict=True)
        cost = math.fsum([weight * abs(cmath.rect(1.0, at) - point) ** 2 for weight, at, point in terms])
        return cost + float(self.squares @ (q - self.preferred) ** 2) if self.lengths else cost

    @cached_property
    def _points(self) -> list[complex]:
        return [cmath.rect(1.0, angle) for angle in self.preferred.tolist()]

    def extent(self, box: Box) -> tuple[float, float]:
        chords = 4 * math.fsum(self._angle_weights.tolist())
        return 0.0, chords + self._largest_squares(box) if self.lengths else chords


class Travel(WeightedObjective):
    """The sum of w (q - preferred)², on the real joint values: how far the joints move from `preferred`."""

    kind = "travel"
    depends_on_turn = True

    @property
    def periodic(self) -> Polynomial:
        return Polynomial({})

    @property
    def squares(self) -> Array:
        return self.weights

    def cost(self, q: Array) -> float:
        return float(self.weights @ (q - self.preferred) ** 2)

    def extent(self, box: Box) -> tuple[float, float]:
        return 0.0, self._largest_squares(box)

    def minorant(self, box: Box, anchor: Array) -> Polynomial:
        sinusoids = self._sinusoids(box, anchor)
        terms: dict[Monomial, float] = {(): math.fsum(sinusoids[:, 0].tolist())}
        terms.update(
            {
                (variable,): value
                for variable, value in enumerate(sinusoids[:, 1:].ravel().tolist())
                if variable // 2 not in self.lengths
            }
        )
        return Polynomial(terms)

    def slack(self, box: Box, anchor: Array, means: Array) -> Array:
        # The two angles, equally likely, that have these means.
        spread = np.arccos(np.minimum(np.hypot(*means.T), 1.0))
        q = box.nearest(np.arctan2(means[:, 1], means[:, 0]) + np.array([spread, -spread]))
        constant, cosine, sine = self._sinusoids(box, anchor).T
        missed = (
            self._angle_weights * (q - self.preferred) ** 2 - constant - cosine * np.cos(q) - sine * np.sin(q)
        )
        slack: Array = missed.mean(axis=0)
        return slack

    def _sinusoids(self, box: Box, anchor: Array) -> Array:
        shapes = np.array([self.preferred, box.lower, box.upper, box.nearest(anchor)]).T.tolist()
        sinusoids: Array = np.array(
            [
                (0, 0, 0) if j in self.lengths else sinusoid_below_square(*shape)
                for j, shape in enumerate(shapes)
            ]
        )
        return self.weights[:, None] * sinusoids


@dataclass(frozen=True, eq=False)
class PolynomialObjective(Objective):
    """Any polynomial in c1, s1 … cn, sn up to degree 4."""

    kind = "polynomial"

    polynomial: Polynomial

    def __post_init__(self) -> None:
        super().__post_init__()
        terms = self.polynomial.terms
        if self.polynomial.degree > MAX_OBJECTIVE_DEGREE:
            raise InputError(
                f"The objective has degree {self.polynomial.degree}; the most is {MAX_OBJECTIVE_DEGREE}."
            )
        last = max((variable for monomial in terms for variable in monomial), default=0)
        if last >= 2 * len(self.preferred):
            raise InputError(
                f"The objective uses {variable_name(last)}, but the robot has {len(self.preferred)} joints."
            )
        if sliding := [
            variable for monomial in terms for variable in monomial if variable // 2 in self.lengths
        ]:
            raise InputError(
                f"The objective uses {variable_name(sliding[0])}, but that joint's value is a length, which "
                "has no cosine or sine. Leave it out, or use the objective chordal or travel."
            )
        coefficients = finite(list(terms.values()), "The objective").tolist()
        object.__setattr__(self, "polynomial", Polynomial(dict(zip(terms, coefficients, strict=True))))

    @property
    def periodic(self) -> Polynomial:
        return self.polynomial

    def cost(self, q: Array) -> float:
        return self.polynomial(q)

    def extent(self, box: Box) -> tuple[float, float]:
        constant = float(self.polynomial.terms.get((), 0))
        swing = math.fsum(abs(float(value)) for monomial, value in self.polynomial.terms.items() if monomial)
        swing += 1e-15 * (swing + abs(constant))
        return constant - swing, constant + swing

    def to_json(self) -> dict[str, Any]:
        terms = [[list(monomial), value] for monomial, value in self.polynomial.terms.items()]
        return {"kind": self.kind, "terms": terms, "preferred": self.preferred.tolist()}
