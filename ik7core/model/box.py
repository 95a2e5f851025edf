"""A range for each joint."""

from dataclasses import dataclass, field

import numpy as np

from ik7core.model.arrays import Array


@dataclass(frozen=True, eq=False)
class Box:
    """The angles with lower <= q <= upper. No range is infinite, nor longer than a turn but for rounding.

    On the circle, a range is cos(q - middle) >= cos(half_width); one of a whole turn says nothing.
    """

    lower: Array
    upper: Array
    middle: Array = field(init=False, repr=False)
    half_width: Array = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "middle", (self.lower + self.upper) / 2)
        object.__setattr__(self, "half_width", (self.upper - self.lower) / 2)
        for array in (self.lower, self.upper, self.middle, self.half_width):
            array.setflags(write=False)

    def holds(self, q: Array) -> bool:
        return bool(((self.lower <= q) & (q <= self.upper)).all())

    def nearest(self, q: Array) -> Array:
        """The angles of the box that are nearest to q on the circle."""
        turns = np.rint((q - self.middle) / (2 * np.pi))
        return np.minimum(np.maximum(q - 2 * np.pi * turns, self.lower), self.upper)

    def split(self, joint: int, angle: float) -> tuple["Box", "Box"]:
        """The parts below and above an angle of one joint."""
        below, above = self.upper.copy(), self.lower.copy()
        below[joint] = above[joint] = angle
        return Box(self.lower, below), Box(above, self.upper)
