"""A joint between two links of a tree."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ik7_kinematics.advice import off_the_chain, with_lock
from ik7core import InputError
from ik7core.plugin import Array, transforms


class Mimic(NamedTuple):
    """The joint's value is multiplier * leader + offset."""

    leader: str
    multiplier: float
    offset: float

    def through(self, other: "Mimic") -> "Mimic":
        """The same value in terms of `other.leader`, where `other` gives that of this one's leader."""
        multiplier, offset = self.multiplier * other.multiplier, self.multiplier * other.offset + self.offset
        return Mimic(other.leader, multiplier, offset)


@dataclass(frozen=True, eq=False)
class Joint:
    """The child's frame is the parent's, times `origin`, the motion about or along `axis`, and `after`."""

    name: str
    kind: str
    """"revolute", "prismatic" or "fixed"; or "floating", "planar" or "ball", which are not solved for."""
    parent: str
    child: str
    origin: Array
    axis: Array = field(default_factory=lambda: np.array([1.0, 0.0, 0.0]))
    after: Array = field(default_factory=lambda: np.eye(4))
    limits: tuple[float, float] | None = None
    """In radians or metres, and None where the file should give them and does not."""
    soft_limits: tuple[float, float] = (-math.inf, math.inf)
    """Further limits that a controller keeps."""
    mimic: Mimic | None = None
    place: str = ""
    """Where it is in the file, such as "line 12"."""
    constraint: str = ""
    """What couples it to other joints in a way that a serial chain cannot hold, if anything."""
    doubt: str = ""
    """What to warn of if it is on the chain."""
    speed: float | None = None
    """The highest, in rad/s or m/s, if the file gives one."""

    @property
    def turns(self) -> bool:
        return self.kind == "revolute"

    @property
    def has_axis(self) -> bool:
        return self.kind in ("revolute", "prismatic")

    def about(self, message: str) -> str:
        return f"{self.place}{': ' * bool(self.place)}joint {self.name!r} {message}"

    def error(self, message: str) -> InputError:
        return InputError(self.about(message))

    def check_solvable(self) -> None:
        if not self.has_axis:
            raise self.error(
                f"is {self.kind}, and only revolute and prismatic joints are solved for. Hold it with "
                f"{with_lock(self.name, '0')}, or leave it {off_the_chain()}."
            )
        if self.constraint:
            raise self.error(
                f"is coupled to other joints by {self.constraint}, which is not supported. Leave it "
                f"{off_the_chain()}, or hold all the coupled joints with {with_lock()}."
            )

    def checked_limits(self) -> tuple[float, float]:
        if self.limits is None:
            other_way = "make its type continuous" if self.turns else f"hold the joint with {with_lock()}"
            raise self.error(f'has no <limit lower="…" upper="…"/>. Add one, or {other_way}.')
        lower, upper = self.limits
        if lower > upper:
            raise self.error(f"has its lower limit, {lower:g}, above its upper one, {upper:g}. Swap them.")
        return self.limits

    def axis_frame(self, backwards: bool = False) -> Array:
        """A rotation, as a 4x4 array, whose z axis is the joint's axis or its opposite."""
        length = math.hypot(*self.axis)
        if length < 1e-12:
            raise self.error("has an axis of length zero, which points nowhere.")
        axis = (-self.axis if backwards else self.axis) / length
        return transforms.transform(transforms.rotation_with_z_axis(axis))

    def moved_origin(self, value: float) -> Array:
        """`origin`, times the joint's motion at a value."""
        if value == 0:
            return self.origin
        frame = self.axis_frame()
        motion = transforms.turn_z(value) if self.turns else transforms.transform(position=(0, 0, value))
        return self.origin @ frame @ motion @ frame.T

    def check_lock(self, value: float) -> None:
        if self.kind == "fixed":
            raise self.error(f"is fixed already. Leave it out of {with_lock()}.")
        if not self.has_axis:
            if value != 0:
                raise self.error(f"is {self.kind}, so it can be locked only at 0, which is its origin.")
        elif self.limits is not None:
            lower, upper = self.checked_limits()
            unit = "rad" if self.turns else "m"
            if not lower - 1e-12 <= value <= upper + 1e-12:
                raise self.error(
                    f"cannot be locked at {value:g} {unit}: its limits are {lower:g} and {upper:g} {unit}."
                )
