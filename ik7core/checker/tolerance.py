"""The errors that a target allows, and the radius of robots and targets for which a claim holds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb

from ik7core.checker.balls import norm
from ik7core.checker.fields import Field
from ik7core.checker.verdict import require


@dataclass(frozen=True)
class Tolerance:
    """How far the tip may be from the nominal target, in metres and radians. It is false if all is zero."""

    ball: float = 0.0
    """The radius of the ball that the tip's origin must be in. It is 0 for a box."""
    box: tuple[float, ...] = ()
    """The three half-sizes of the box that it must be in. It is empty for a ball."""
    angle: float = 0.0

    @classmethod
    def read(cls, field: Field) -> "Tolerance":
        position, angle = field.record("position", "angle")
        if isinstance(position.value, list):
            tolerance = cls(0.0, tuple(position.numbers(3)), angle.number())
        else:
            tolerance = cls(position.number(), (), angle.number())
        require(min(tolerance.ball, tolerance.angle, *tolerance.box) >= 0, "A tolerance is negative.")
        return tolerance

    def __bool__(self) -> bool:
        return bool(self.ball or self.angle or any(self.box))

    @property
    def distance(self) -> arb:
        """The furthest that the tip may be from the nominal position."""
        return norm(self.box) if self.box else arb(self.ball)

    @property
    def any_orientation(self) -> bool:
        """Whether the angle is half a turn. The double nearest to π is a little less, but stands for it."""
        return self.angle >= math.pi

    @property
    def half_sine(self) -> arb:
        """sin(angle / 2), which is how a quaternion measures a rotation."""
        return arb(1) if self.any_orientation else (arb(self.angle) / 2).sin()


class Radius(NamedTuple):
    """A claim holds even if each frame, and the target, is turned by `angle` and shifted by `length`.

    Exactly: a stored motion F may be replaced by F D, for any motion D whose rotation and translation are no
    larger than these. That covers the rounding of a file's numbers and of forward kinematics.
    """

    angle: arb
    length: arb

    @classmethod
    def least(cls, size: arb, infeasible: bool) -> "Radius":
        """What a claim must cover, where the robot and the target together measure `size` metres.

        That is (2⁻⁵¹, 2⁻⁵¹ size) for a bound, and (1e-13, 1e-13 max(1, size)) for `infeasible`.
        """
        angle = arb(1e-13 if infeasible else 2.0**-51)
        rounded = size * (1 - 1e-12)  # The writer adds the lengths up in doubles.
        return cls(angle, angle * (rounded.upper().max(arb(1)) if infeasible else rounded))

    @classmethod
    def read(cls, field: Field, least: "Radius") -> "Radius":
        angle, length = (arb(item.number()) for item in field.record("angle", "length"))
        require(
            angle >= least.angle and length >= least.length,
            f"The radius must be at least {float(least.angle):.3g} rad and {float(least.length):.3g} m, "
            "or the proof could rest on the rounding of the robot and the target.",
        )
        return cls(angle, length)


NO_RADIUS = Radius(arb(0), arb(0))
