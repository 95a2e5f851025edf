"""A region of targets: all of a box, and perhaps all of a range of rolls."""

import math
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError, as_typed
from ik7core.model.arrays import finite

T = TypeVar("T")

LARGEST_LENGTH = 1e4
"""In metres: the most that a region or a floor may reach from its middle."""
_HALF_TURN_AS_TYPED = 3.15


@dataclass(frozen=True)
class TargetRegion(Generic[T]):
    """A target, shifted by up to `box` and turned about its z axis by up to `roll`. `across` makes one."""

    middle: T
    box: tuple[float, ...]
    """Three half-sizes along the axes of the base, or of the cell that it stands in, in metres."""
    roll: float
    """In radians, from 0 to π."""

    @classmethod
    def checked(cls, middle: Any, box: ArrayLike, roll: float) -> "TargetRegion[Any]":
        """The region for the arguments of `Target.across`. Raises `InputError` for any that it refuses."""
        halves, angles = finite(box, "The box"), finite(roll, "The roll")
        if halves.shape not in ((), (3,)):
            raise InputError(f"The box needs 3 half-sizes, or 1 for all sides, not {halves.size} numbers.")
        if not 0 <= halves.min() <= halves.max() <= LARGEST_LENGTH:
            raise InputError(f"The box's half-sizes must be from 0 to {LARGEST_LENGTH:g} m, not {halves}.")
        if angles.size != 1 or not 0 <= angles.item() <= _HALF_TURN_AS_TYPED:
            raise InputError(
                f"The roll must be one angle from 0 to π rad, which is taken both ways, not {roll}. "
                f"If it is in degrees, {as_typed('convert it', 'write it as in 45deg')}."
            )
        if angles.item() and middle.held_axes < 3:
            raise InputError(
                f"A {middle.kind} leaves the roll to the arm. To ask for every roll of a range, give a whole "
                f"orientation, {as_typed('as a `Pose`', 'such as --rpy')}."
            )
        return cls(middle, tuple(np.broadcast_to(halves, 3).tolist()), min(angles.item(), math.pi))

    def within(self, position: float | ArrayLike = 0.0, angle: float = 0.0) -> Self:
        """This region with a tolerance on each of its targets, as in `Pose.within`."""
        middle: Any = self.middle
        return replace(self, middle=middle.within(position, angle))
