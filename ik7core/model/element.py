"""An element: one moving piece of the loop, in the form that a relaxation needs."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.transforms import dual_quaternion


class Limit(NamedTuple):
    """A quadratic form that is not negative, and the factor that stands for it in a certificate."""

    form: Array
    factor: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Element:
    """A motion whose dual quaternion is linear in a short vector x, with every entry of x between -1 and 1.

    A dual quaternion is eight numbers that stand for a rigid motion: the rotation's quaternion r, and then
    t r / 2 for the translation t, in metres. A revolute joint at the angle u has x = (cos u/2, sin u/2).
    A "form" is a symmetric matrix F, and stands for the number xᵀ F x.
    """

    motion: Array
    """An array (len(x), 8): the dual quaternion is x @ motion."""
    weights: tuple[float, ...]
    """The sum of weights[a] x[a]² is 1. The first weight is 1, and all are exact as floats."""
    limits: tuple[Limit, ...]
    """Pairs of a form F with xᵀ F x ≥ 0 throughout the element's range, and its name in a certificate."""
    inside: tuple[float, ...]
    """Values of the x[a]² that are well within the limits, from which an SDP solver may start."""
    forms: dict[str, Array] = field(default_factory=dict)
    """The forms that an objective is made of, such as "cos" and "sin" for an angle."""

    @property
    def one(self) -> Array:
        """The form diag(weights), whose value is 1 for every x of the element."""
        return np.diag(self.weights)

    def x_of(self, motion: Array) -> Array:
        """The x that stands for a 4x4 transform, where the rows of `motion` are orthogonal."""
        rows = self.motion
        x: Array = rows @ dual_quaternion(motion) / (rows**2).sum(axis=1)
        return x


def power_of_two_above(value: float) -> float:
    """The least power of two that is not below a positive value. Scaling by it rounds nothing."""
    fraction, exponent = math.frexp(value)
    return math.ldexp(1.0, exponent - (fraction == 0.5))
