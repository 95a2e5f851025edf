"""Numbers that follow from the joint values, and whose ranges a search can split as it does a joint's.

Among obstacles, what matters is where a body is and how its link is turned. No joint's range says that.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.transforms import quaternion_from_rotation, quaternion_products


class Place(NamedTuple):
    """How far a point is along a direction of the base frame, in metres.

    The point is `center` in the frame `robot.moving_frames(q)[joints]`.
    """

    joints: int
    center: tuple[float, ...]
    direction: tuple[float, ...]

    def value(self, pose: Array) -> float:
        """The coordinate direction · (R center + p), where its frame has the 4x4 pose (R, p)."""
        return float(pose[:3] @ (*self.center, 1.0) @ self.direction)

    def inequalities(self, lower: float, upper: float) -> list[tuple[tuple[float, float], Array]]:
        """The weights of value - lower ≥ 0 and of upper - value ≥ 0; see `Range.inequalities`."""
        along = np.zeros((4, 4))
        along[:3] = np.outer(self.direction, (*self.center, 1.0))
        sides = ((lower, math.inf), 1.0, lower), ((-math.inf, upper), -1.0, upper)
        return [
            (ends, sign * (along - np.diag([0, 0, 0, end])))
            for ends, sign, end in sides
            if abs(end) < math.inf
        ]


class Turn(NamedTuple):
    """The angle 2 atan2(second · r, first · r) from -π to π, where r is the quaternion of a moving frame.

    For two orthogonal unit quaternions it is how far the frame is turned from the one towards the other.
    """

    joints: int
    first: tuple[float, ...]
    second: tuple[float, ...]

    def value(self, pose: Array) -> float:
        """The angle in radians, where its frame has this 4x4 pose in the base frame."""
        x, y = np.dot((self.first, self.second), quaternion_from_rotation(pose)).tolist()
        return math.atan2(2 * x * y, x * x - y * y)

    def inequalities(self, lower: float, upper: float) -> list[tuple[tuple[float, float], Array]]:
        """The weights of -(n(lower) · r) (n(upper) · r) ≥ 0; see `Range.inequalities`.

        With n(a) = cos(a/2) second - sin(a/2) first, this says that the point (first · r, second · r) lies
        between two lines through the origin. It is linear in the pose, because r rᵀ is.
        """
        ends = np.clip([lower, upper], -math.pi, math.pi) / 2
        below, above = np.outer(np.cos(ends), self.second) - np.outer(np.sin(ends), self.first)
        return [((lower, upper), -np.einsum("a,b,abij->ij", below, above, _QUATERNION_PRODUCTS))]


Coordinate = Place | Turn


class Range(NamedTuple):
    """The configurations in which a coordinate is from `lower` to `upper`.

    Attributes:
        coordinate: How far a point of a link is along a direction, or how far a link is turned.
        lower: Its least value, in metres or radians. It may be -inf.
        upper: Its greatest value. It may be inf.
    """

    coordinate: Coordinate
    lower: float = -math.inf
    upper: float = math.inf

    def inequalities(self) -> list[tuple["Range", Array]]:
        """The range as inequalities Σ W[i, j] T[i, j] ≥ 0 on the 4x4 pose T of the coordinate's frame.

        T is in the base frame. Each 4x4 array W comes after the range on which its inequality holds, which
        may be wider than this one.
        """
        pairs = self.coordinate.inequalities(self.lower, self.upper)
        return [(Range(self.coordinate, *ends), weights) for ends, weights in pairs]

    def holds(self, frames: Array, leniency: float = 1e-8) -> bool:
        """Whether the coordinate is within the range at these `robot.moving_frames`."""
        value = self.coordinate.value(frames[self.coordinate.joints])
        return self.lower - leniency <= value <= self.upper + leniency

    def to_json(self) -> dict[str, Any]:
        """The coordinate's fields and both ends as JSON values. An infinite end is None."""
        ends = (end if math.isfinite(end) else None for end in (self.lower, self.upper))
        return {"coordinate": self.coordinate._asdict(), **dict(zip(("lower", "upper"), ends, strict=True))}


def _linear_map() -> Array:
    """r rᵀ is linear in the entries of a pose."""
    constant, table = quaternion_products(np.zeros((3, 3))), np.zeros((4, 4, 4, 4))
    for i, j in np.ndindex(3, 3):
        table[:, :, i, j] = np.subtract(quaternion_products(np.outer(np.eye(3)[i], np.eye(3)[j])), constant)
    table[:, :, 3, 3] = constant
    return table / 4


_QUATERNION_PRODUCTS = _linear_map()
