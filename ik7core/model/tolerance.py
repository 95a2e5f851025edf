"""How far the tip may be from its nominal target."""

import math
from dataclasses import dataclass
from typing import Any

from ik7core.errors import InputError, as_typed
from ik7core.model.arrays import finite

_LARGEST_LENGTH = 1e6
_HALF_TURN_AS_TYPED = 3.15


@dataclass(frozen=True)
class Tolerance:
    """The errors that a target allows. All zeros, the default, make it exact."""

    position: float | tuple[float, ...] = 0.0
    """In metres: the radius of a ball, or the three half-sizes of a box."""
    angle: float = 0.0
    """The largest `Target.rotation_error`, in radians from 0 to π."""

    @classmethod
    def checked(cls, position: Any, angle: Any) -> "Tolerance":
        """The tolerance for the arguments of `Target.within`. Raises `InputError` for any that it refuses."""
        lengths, angles = finite(position, "The position tolerance"), finite(angle, "The angle tolerance")
        if lengths.ndim > 1 or lengths.size not in (1, 3):
            raise InputError(
                "The position tolerance needs 1 number, the radius of a ball, or 3, the half-sizes of a box, "
                f"not {lengths.size}."
            )
        if angles.size != 1:
            raise InputError(f"The angle tolerance needs 1 number, not {angles.size}.")
        for name, values in (("position", lengths), ("angle", angles)):
            if values.min() < 0:
                raise InputError(f"The {name} tolerance must not be negative, but holds {values.min():g}.")
        if lengths.max() > _LARGEST_LENGTH:
            raise InputError(f"A position tolerance of up to {_LARGEST_LENGTH:g} m is supported.")
        if angles.item() > _HALF_TURN_AS_TYPED:
            raise InputError(
                f"The angle tolerance is {angles.item():g} rad, and half a turn already allows every "
                f"orientation. If it is in degrees, convert it{as_typed('', ' or add --angle-unit deg')}."
            )
        is_box = lengths.size == 3 and lengths.any()
        return cls(tuple(lengths.tolist()) if is_box else float(lengths.max()), min(angles.item(), math.pi))

    def __bool__(self) -> bool:
        return bool(self.position or self.angle)

    @property
    def box(self) -> tuple[float, ...]:
        """The half-sizes of the box. Empty for a ball."""
        return self.position if isinstance(self.position, tuple) else ()

    @property
    def radius(self) -> float:
        """The radius of the ball. Zero for a box."""
        return 0.0 if isinstance(self.position, tuple) else self.position

    @property
    def distance(self) -> float:
        """The furthest that the tip may be from the nominal position, in metres."""
        return math.hypot(self.radius, *self.box)

    def to_json(self) -> dict[str, Any]:
        """`position`, a number or a list of three, and `angle`."""
        return {"position": list(self.box) or self.radius, "angle": self.angle}


EXACT = Tolerance()
