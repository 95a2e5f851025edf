"""A range for each joint."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ik7core.model.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Box:
    """The joint values with lower ≤ q ≤ upper. No range is infinite, and no angle's is longer than a turn.

    On the circle, an angle's range is cos(q - middle) ≥ cos(half_width); one of a whole turn says nothing.

    Attributes:
        lower: The least value of each joint, in radians or metres.
        upper: The greatest value of each joint.
        middle: (lower + upper) / 2.
        half_width: (upper - lower) / 2.
    """

    lower: Array
    upper: Array
    periodic: Indices | int = field(default=1, repr=False)
    """For each joint, 1 if it is an angle and 0 if it is a length. By default every joint is an angle."""
    middle: Array = field(init=False, repr=False)
    half_width: Array = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "middle", (self.lower + self.upper) / 2)
        object.__setattr__(self, "half_width", (self.upper - self.lower) / 2)
        for array in (self.lower, self.upper, self.middle, self.half_width):
            array.setflags(write=False)

    @cached_property
    def _ranges(self) -> list[tuple[float, float]]:
        """On a few numbers, plain Python is quicker than calls of NumPy."""
        return list(zip(self.lower.tolist(), self.upper.tolist(), strict=True))

    @cached_property
    def window(self) -> Array:
        """For compiled code: the rows `lower` and `upper`, and one with a turn for each angle, else 0."""
        return np.array([self.lower, self.upper, 2 * np.pi * self.periodic + 0 * self.lower])

    def holds(self, q: Array) -> bool:
        """Whether q is in the box as it stands, without any whole turns."""
        return all(low <= value <= high for (low, high), value in zip(self._ranges, q.tolist(), strict=True))

    def nearest(self, q: Array) -> Array:
        """The values of the box that are nearest to q, where whole turns of an angle do not count."""
        if q.ndim == 1 and self.holds(q):
            return q.copy()
        turns = np.rint((q - self.middle) / (2 * np.pi)) * self.periodic
        return np.minimum(np.maximum(q - 2 * np.pi * turns, self.lower), self.upper)

    def split(self, joint: int, angle: float) -> tuple["Box", "Box"]:
        """The two boxes in which joint number `joint` is below and above `angle`, in radians or metres."""
        below, above = self.upper.copy(), self.lower.copy()
        below[joint] = above[joint] = angle
        return Box(self.lower, below, self.periodic), Box(above, self.upper, self.periodic)
