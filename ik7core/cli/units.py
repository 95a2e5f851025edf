"""The options that say in which units numbers are typed, and printed for people."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ik7core.cli.flags import choice
from ik7core.errors import warn
from ik7core.formats.typed_poses import parse_quantity
from ik7core.formats.units import ANY_UNIT, SI, AngleUnit, LengthUnit, UnitSystem, unit_named
from ik7core.formats.vectors import parse_named, parse_vector
from ik7core.formats.vendors import CONVENTIONS
from ik7core.model.arrays import Array
from ik7core.model.joint_values import joint_values
from ik7core.model.robot import Robot

_LIKELY_DEGREES = 13
"""Above two turns, if read as radians."""


@dataclass(frozen=True, kw_only=True)
class Units(UnitSystem):
    """Reads the text of a flag into metres and radians."""

    length_unit: LengthUnit = choice("Of typed and printed lengths.", default=LengthUnit.M)
    angle_unit: AngleUnit = choice("Of typed and printed angles.", default=AngleUnit.RAD)

    def quantity(self, text: str, flag: str, si_unit: str, *counts: int) -> Array:
        """Lengths ("m") or angles ("rad"), which may be followed by their own unit, as in 0.2mm."""
        return parse_quantity(text, flag, si_unit, self, *counts)

    def lengths(self, text: str, flag: str, count: int) -> Array:
        return self.to_si(parse_vector(text, flag, count), "m")

    def angles(self, text: str, flag: str, count: int) -> Array:
        return self.typed_angles(parse_vector(text, flag, count), flag)

    def typed_angles(self, angles: Array, flag: str) -> Array:
        """Typed angles in radians, with a warning if they were probably meant as degrees."""
        largest = np.abs(angles).max(initial=0)
        if self.angle_unit is AngleUnit.RAD and largest > _LIKELY_DEGREES:
            doubt = f"{flag} holds {largest:g}, read as radians. For degrees, add --angle-unit deg."
            warn(doubt)
        return self.to_si(angles, "rad")

    def typed_lengths(self, lengths: Array, flag: str, longest: float | Array) -> Array:
        """Typed lengths in metres, with a warning if they were probably meant as millimetres."""
        far = lengths[np.abs(lengths) > longest]
        if self.length_unit is LengthUnit.M and far.size:
            doubt = f"{flag} holds {far[0]:g}, read as metres. For millimetres, add --length-unit mm."
            warn(doubt)
        return self.to_si(lengths, "m")

    def joint_values(self, text: str, flag: str, robot: Robot, default: float | None = None) -> Array:
        """One value for each joint: an angle for one that turns, and a length for one that slides.

        They may be given by name, and then each joint that is left out has the `default`, if there is one.
        """
        if named := parse_named(text, flag):
            units = {name: kind.unit for name, kind in zip(robot.joint_names, robot.kinds, strict=True)}
            in_si = {
                name: float(self.quantity(typed, f"{flag} {name}", units[name], 1)[0])
                if name in units
                else 0.0
                for name, typed in named.items()
            }
            for name in sorted(named.keys() & robot.locked.keys()):
                warn(f"{flag} names {name!r}, which stays as --lock has it.")
                del in_si[name]
            values = joint_values(robot, in_si, flag, default)
            if self.angle_unit is AngleUnit.RAD:
                self.typed_angles(values[robot.periodic == 1], flag)
            return values
        values = parse_vector(text, flag, robot.joint_count).copy()
        lengths = np.array([kind.unit == "m" for kind in robot.kinds])
        furthest = np.maximum(-robot.lower, robot.upper)[lengths]
        values[lengths] = self.typed_lengths(values[lengths], flag, 1 + 10 * furthest)
        values[~lengths] = self.typed_angles(values[~lengths], flag)
        return values


def units_among(flags: Mapping[str, Any]) -> frozenset[str]:
    """Which of "mm" and "deg" a command's flags are in: by name, after a number, or as a vendor has them."""
    texts = [value for value in flags.values() if isinstance(value, str)]
    if vendor := flags.get("vendor"):
        texts += map(CONVENTIONS[vendor].units(SI).name, ("m", "rad"))
    found = (re.fullmatch(rf"[-+\d.,e ]*({ANY_UNIT})", text, re.IGNORECASE) for text in texts)
    return frozenset({"mm", "deg"}.intersection(unit_named(own[1]) for own in found if own))


def read_weights(text: str, robot: Robot) -> Array:
    """Those of --weights, in order or by name."""
    named = {
        name: parse_vector(typed, f"--weights {name}", 1)[0]
        for name, typed in parse_named(text, "--weights").items()
    }
    if not named:
        return parse_vector(text, "--weights", robot.joint_count)
    return joint_values(robot, named, "--weights", 1 / robot.joint_count)
