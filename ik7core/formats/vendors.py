"""Poses as robot controllers show them. The conventions agree with these documents.

KUKA: https://docs.baslerweb.com/stereovisard/rc_cube/de/pose_format_kuka, and Matlab/Pose_2_KUKA.m of
    https://github.com/RoboDK/RoboDK-API.
FANUC: https://docs.baslerweb.com/stereovisard/rc_visard/en/pose_format_fanuc.html, and RoboDK's Pose_2_Fanuc.
Yaskawa: src/Quaternion_Conversion.c of https://github.com/Yaskawa-Global/motoros2, and for the units
    https://docs.baslerweb.com/stereovisard/rc_cube/en/pose_format_yaskawa.
ABB: the types robtarget and orient in the RAPID reference, and
    http://docs.ros.org/en/melodic/api/abb_rapid_msgs/html/msg/RobTarget.html.
Universal Robots: "Module motion" in the URScript manual,
    https://www.universal-robots.com/manuals/EN/HTML/SW5_25_1/Content/prod-scriptmanual/all_scripts/Module_otion.htm.
"""

import re
from enum import StrEnum
from typing import NamedTuple

from ik7core.errors import as_typed
from ik7core.formats.pose_forms import POSITION, QUATERNION, ROTATION_VECTOR, RPY, Form, orientation_of
from ik7core.formats.units import AngleUnit, LengthUnit, UnitSystem
from ik7core.model.arrays import Array


class Vendor(StrEnum):
    KUKA = "kuka"
    FANUC = "fanuc"
    YASKAWA = "yaskawa"
    ABB = "abb"
    UR = "ur"

    @property
    def as_typed(self) -> str:
        """For a message, how this user would name the vendor."""
        return as_typed(f'`vendor="{self}"`', f"--vendor {self}")


ROBTARGET_REST = ("cf1", "cf4", "cf6", "cfx", *(f"eax_{letter}" for letter in "abcdef"))
"""What follows the pose in ABB's robtarget: the configuration, and the external axes."""

UNUSED_AXIS = re.compile(r"\s*(?:9(?:[.,]0*)?e\+?0*9|9000000000(?:[.,]0*)?)?\s*", re.IGNORECASE)
"""An empty cell, or the 9E9 that ABB writes for an external axis that is not there."""


class Convention(NamedTuple):
    """What a controller shows after X, Y and Z."""

    meanings: dict[str, str]
    """The controller's name for each number, in its order, with our name for it."""
    form: Form
    length_unit: LengthUnit | None = LengthUnit.MM
    """None where the controller uses several, so that the user must say which."""
    angle_unit: AngleUnit | None = AngleUnit.DEG

    @property
    def labels(self) -> tuple[str, ...]:
        """The controller's names for all numbers of a pose."""
        return (*(name.upper() for name in POSITION), *self.meanings)

    def units(self, typed: UnitSystem) -> UnitSystem:
        """The controller's units, and the user's where it has none of its own."""
        return UnitSystem(
            length_unit=self.length_unit or typed.length_unit, angle_unit=self.angle_unit or typed.angle_unit
        )

    def show(self, pose: Array, typed: UnitSystem) -> dict[str, float]:
        """A 4x4 pose in metres, as the controller's numbers under their labels."""
        units, orientation = self.units(typed), orientation_of(pose, self.form)
        if self.form != QUATERNION:
            orientation = units.from_si(orientation, "rad")
        elif orientation[0] < 0:
            orientation = -orientation
        ours = dict(zip(self.form, orientation.tolist(), strict=True))
        numbers = [*units.from_si(pose[:3, 3], "m").tolist(), *(ours[n] for n in self.meanings.values())]
        return dict(zip(self.labels, numbers, strict=True))


def _named(labels: str, meanings: Form) -> dict[str, str]:
    return dict(zip(labels.split(), meanings, strict=True))


CONVENTIONS = {
    Vendor.KUKA: Convention(_named("A B C", RPY[::-1]), RPY),
    Vendor.FANUC: Convention(_named("W P R", RPY), RPY),
    Vendor.YASKAWA: Convention(_named("Rx Ry Rz", RPY), RPY),
    Vendor.ABB: Convention(_named("q1 q2 q3 q4", QUATERNION), QUATERNION, angle_unit=None),
    Vendor.UR: Convention(_named("Rx Ry Rz", ROTATION_VECTOR), ROTATION_VECTOR, None, AngleUnit.RAD),
}


def vendors_with(names: set[str]) -> list[Vendor]:
    """The vendors all of whose labels for an orientation are among these lower-case names."""
    return [vendor for vendor, known in CONVENTIONS.items() if set(map(str.lower, known.meanings)) <= names]
