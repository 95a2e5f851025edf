"""Narrower limits than a robot's own."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

from ik7core.errors import InputError, as_typed, in_typed_units, range_in_typed_units, warn
from ik7core.model.arrays import Array, frozen
from ik7core.model.joint_values import Named, joint_values
from ik7core.model.joints import JointType

_AS_ROUNDED = 1e-3
"""A limit that is this little wider than the robot's own is that one, written with fewer digits."""


class Limited(Named, Protocol):
    """What a `Robot` knows of the limits of joints."""

    @property
    def lower(self) -> Array: ...
    @property
    def upper(self) -> Array: ...
    @property
    def kinds(self) -> tuple[JointType, ...]: ...
    def index_of(self, name: str, verb: str) -> int: ...


def narrowed(robot: Limited, limits: Any, margin: Any) -> tuple[Array, Array]:
    """The lower and the upper limits for `Robot.with_limits`."""
    if not isinstance(limits, Mapping):
        raise InputError('The limits must map the names of joints to pairs, such as {"elbow": (-2, -0.5)}.')
    lower, upper = robot.lower.copy(), robot.upper.copy()
    for name, ends in limits.items():
        low, high = _ends(name, ends)
        if name in robot.locked:
            if not low <= robot.locked[name] <= high:
                raise InputError(
                    f"Joint {name!r} is locked at {robot.locked[name]:g}, outside its new limits {low:g} and "
                    f"{high:g} (in rad or m)."
                )
            continue
        j = robot.index_of(str(name), "Limit")
        own = f"its own limits are {range_in_typed_units(lower[j], upper[j], robot.kinds[j].unit)}"
        given = range_in_typed_units(low, high, robot.kinds[j].unit)
        if low > upper[j] or high < lower[j]:
            raise InputError(f"Joint {name!r} cannot be limited to {given}: {own}.")
        if -math.inf < low < lower[j] - _AS_ROUNDED or upper[j] + _AS_ROUNDED < high < math.inf:
            doubt = f"Joint {name!r} is given the limits {given}, but {own}. None is widened."
            warn(doubt)
        lower[j], upper[j] = max(lower[j], low), min(upper[j], high)

    if not isinstance(margin, Mapping):
        margin = [margin if kind.periodic else 0.0 for kind in robot.kinds]
    margins = joint_values(robot, margin, "The margin", default=0.0)
    if margins.min() < 0:
        raise InputError(f"The margin must not be negative, but is {margins.min():g}. Limits only narrow.")
    if (closed := lower + margins > upper - margins).any():
        unit = robot.kinds[j := int(closed.argmax())].unit
        raise InputError(
            f"A margin of {in_typed_units(margins[j], unit)} leaves nothing of the range "
            f"{range_in_typed_units(lower[j], upper[j], unit, 'to')} of joint {robot.joint_names[j]!r}. "
            f"If it is in degrees, {as_typed('convert it', 'write it as 5deg')}."
        )
    return lower + margins, upper - margins


def _ends(name: object, given: Any) -> tuple[float, float]:
    """None stands for the limit as it is."""
    what = f"The limits of joint {name!r}"
    if isinstance(given, list | tuple) and len(given) == 2:
        given = [sign * math.inf if end is None else end for sign, end in zip((-1, 1), given, strict=True)]
    if (ends := frozen(given, what)).shape != (2,):
        raise InputError(f"{what} must be two numbers, the lower and the upper one.")
    low, high = ends.tolist()
    if not low <= high:
        raise InputError(f"{what} are {low:g} and {high:g}, which hold no value. Give the lower one first.")
    return low, high
