"""The options that give one target or a list of them, with their tolerances."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ik7core.cli.flags import choice, flag, switch
from ik7core.cli.units import Units
from ik7core.errors import InputError, warn
from ik7core.formats import pose_forms as forms
from ik7core.formats.pose_columns import check_fit, no_configuration
from ik7core.formats.pose_lists import PoseList
from ik7core.formats.typed_poses import parse_axis
from ik7core.formats.vectors import parse_vector
from ik7core.formats.vendors import CONVENTIONS, Vendor
from ik7core.model.robot import Robot
from ik7core.model.target import Pose, Position, Target
from ik7core.model.tolerance import Tolerance
from ik7core.pipeline.poses import read_pose, read_poses

_FORMS = {
    "quat_wxyz": forms.QUATERNION,
    "quat_xyzw": forms.QUATERNION,
    "rpy": forms.RPY,
    "rotvec": forms.ROTATION_VECTOR,
    "direction": forms.DIRECTION,
}
_LIKELY_PENDANT_DIGITS = 0.005
"""A tolerance from here up is as likely in mm or degrees as in m or radians."""

VENDOR = choice("Poses are as this maker's controller shows them.")
_KEEP_CONFIGURATION = switch(
    "--keep-configuration", "Answer only within the configuration of an ABB robtarget."
)


@dataclass(frozen=True, kw_only=True)
class ToleranceOptions:
    """What a target leaves open."""

    position_tolerance: str | None = flag("L|X,Y,Z", "The radius of a ball, or the half-sizes of a box.")
    angle_tolerance: str | None = flag("A", "The angle of a rotation, or of a cone about a direction.")
    tool_axis: str | None = flag("AXIS", "For a direction: x, y, z, -x, -y, -z or X,Y,Z. By default z.")
    units: Units

    def read(self, kind: str, vendor: Vendor | None = None) -> Tolerance:
        """The tolerance, once it and the tool's axis are known to fit targets of this kind."""
        tolerance = self.tolerance(vendor)
        check_fit(kind, tolerance, parse_axis(self.tool_axis))
        return tolerance

    def tolerance(self, vendor: Vendor | None = None) -> Tolerance:
        position = self._read(self.position_tolerance, "--position-tolerance", "m", vendor)
        return Tolerance.checked(
            position, self._read(self.angle_tolerance, "--angle-tolerance", "rad", vendor)
        )

    def _read(self, text: str | None, name: str, si_unit: str, vendor: Vendor | None) -> list[float]:
        if text is None:
            return [0.0]
        values: list[float] = self.units.quantity(text, name, si_unit).tolist()
        ours = self.units.name(si_unit)
        theirs = CONVENTIONS[vendor].units(self.units).name(si_unit) if vendor else ours
        bare = text.strip()[-1:] in "0123456789.]"
        if bare and ours == si_unit != theirs and max(values, default=0) >= _LIKELY_PENDANT_DIGITS:
            doubt = (
                f"{name} is read in {ours}, not in {theirs} like the pose. For that, write {text}{theirs}."
            )
            warn(doubt)
        return values


@dataclass(frozen=True, kw_only=True)
class OrientationOptions:
    """At most one orientation, and the tolerances."""

    quat_wxyz: str | None = flag("W,X,Y,Z", "The orientation, w first.")
    quat_xyzw: str | None = flag("X,Y,Z,W", "The orientation, w last, as in ROS.")
    rpy: str | None = flag("R,P,Y", "The orientation: about fixed x, then y, then z.")
    rotvec: str | None = flag("X,Y,Z", "The orientation: an axis times the angle about it.")
    direction: str | None = flag("X,Y,Z", "Where the tool's axis points. Its roll is free.")
    tolerance: ToleranceOptions
    units: Units

    @property
    def given(self) -> list[str]:
        """The flags of an orientation that were given."""
        return [_flag(name) for name in _FORMS if getattr(self, name) is not None]

    def at(self, position: list[float]) -> Target:
        """The target at a position in metres."""
        _refuse_several(self.given)
        name = next((name for name in _FORMS if getattr(self, name) is not None), None)
        if name is None:
            return self._with_tolerance(Position(position))
        form, text = _FORMS[name], getattr(self, name)
        read = self.units.angles if form in forms.IN_ANGLES else parse_vector
        values = np.roll(read(text, _flag(name), len(form)), name == "quat_xyzw").tolist()
        axis = parse_axis(self.tolerance.tool_axis) or forms.Z_AXIS
        return self._with_tolerance(forms.target_from(position, form, values, axis))

    def _with_tolerance(self, target: Target, vendor: Vendor | None = None) -> Target:
        tolerance = self.tolerance.read(target.kind, vendor)
        return target.within(tolerance.position, tolerance.angle) if tolerance else target


@dataclass(frozen=True, kw_only=True)
class _PositionOptions:
    position: str | None = flag("X,Y,Z", "Of the tip. Alone, it leaves the orientation free.")
    matrix: str | None = flag("NUMBERS", "The whole pose: 12 or 16, by rows.")
    pose: str | None = flag("TEXT", "The whole pose, as --vendor has it, or a ROS message in YAML.")
    vendor: Vendor | None = VENDOR
    keep_configuration: bool = _KEEP_CONFIGURATION


@dataclass(frozen=True, kw_only=True)
class TargetOptions(OrientationOptions, _PositionOptions):
    """A position with at most one orientation, a matrix, or a controller's pose."""

    def read(self, robot: Robot) -> Target:
        if whole := [_flag(name) for name in ("matrix", "pose") if getattr(self, name) is not None]:
            _refuse_several([*whole, *self.given, *["--position"] * (self.position is not None)])
        if self.pose is not None:
            unit, keep = self.units.length_unit, self.keep_configuration
            pose = read_pose(self.pose, self.vendor, robot=robot, length_unit=unit, keep_configuration=keep)
            return self._with_tolerance(pose, self.vendor)
        if self.keep_configuration:
            raise no_configuration()
        if self.vendor:
            labels = ",".join(CONVENTIONS[self.vendor].labels)
            raise InputError(f"--vendor only says how --pose is read. Give --pose {labels}, or leave it out.")
        if self.matrix is not None:
            matrix = parse_vector(self.matrix, "--matrix", 12, 16).reshape(-1, 4).copy()
            matrix[:3, 3] = self.units.to_si(matrix[:3, 3], "m")
            return self._with_tolerance(Pose(matrix))
        if self.position is None:
            raise InputError(
                "The target needs --position X,Y,Z, alone or with one of --quat-wxyz, --quat-xyzw, --rpy, "
                "--rotvec and --direction; or else --matrix, or --pose with --vendor."
            )
        if len(parse_vector(self.position, "--position")) in (6, 7):
            raise InputError(
                "--position needs 3 numbers, and these look like a whole pose. Give the orientation with "
                "--rpy, --rotvec, --quat-wxyz or --quat-xyzw, or all of it with --pose and --vendor."
            )
        return self.at(self.units.lengths(self.position, "--position", 3).tolist())


@dataclass(frozen=True, kw_only=True)
class PoseListOptions:
    """How a list of targets is read."""

    position_only: bool = switch("--position-only", "Leave the orientation free, whatever the columns.")
    vendor: Vendor | None = VENDOR
    keep_configuration: bool = _KEEP_CONFIGURATION
    tolerance: ToleranceOptions
    units: Units

    def open(self, path: Path, robot: Robot) -> PoseList:
        tolerance = self.tolerance.tolerance(self.vendor)
        return read_poses(
            path,
            self.vendor,
            robot=robot,
            length_unit=self.units.length_unit,
            angle_unit=self.units.angle_unit,
            position_only=self.position_only,
            position_tolerance=tolerance.position,
            angle_tolerance=tolerance.angle,
            tool_axis=self.tolerance.tool_axis,
            keep_configuration=self.keep_configuration,
        )


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _refuse_several(flags: list[str]) -> None:
    if len(flags) > 1:
        raise InputError(f"{' and '.join(flags)} each set the same part of the target. Give only one.")
