"""The options that give a choice of goals, or a target for each of several links."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ik7core.cli.flags import flag
from ik7core.cli.targets import PoseListOptions, TargetOptions, ToleranceOptions
from ik7core.errors import InputError
from ik7core.formats.sections import Section, located
from ik7core.formats.units import AngleUnit, LengthUnit
from ik7core.formats.vendors import Vendor
from ik7core.model.robot import Robot
from ik7core.model.several import MAX_LINKS, AnyOf, as_question
from ik7core.model.target import Target

_UNITS = {"length_unit": LengthUnit, "angle_unit": AngleUnit}
_PLACE = ("position", "matrix", "pose", "quat_wxyz", "quat_xyzw", "rpy", "rotvec", "direction")
_TOLERANCE = ("position_tolerance", "angle_tolerance", "tool_axis")
_SWITCHES = ("keep_configuration", "position_only")
_KEYS = (*_PLACE, *_TOLERANCE, *_SWITCHES, "vendor", "goals")


@dataclass(frozen=True, kw_only=True)
class SeveralOptions:
    """One target by its flags, the goals of a pose list, or the targets of a file."""

    one: TargetOptions
    goals: Path | None = flag("POSES.csv", "Take the best of these poses, or prove that none is reachable.")
    targets: Path | None = flag("FILE.toml", "A table for each link, whose keys are named as these flags.")
    pose_list: PoseListOptions

    @property
    def inputs(self) -> list[Path]:
        """The files that are read."""
        lists = (own.goals for own in map(self._of_link, self.links))
        return [path for path in (self.goals, self.targets, *lists) if path is not None]

    @property
    def links(self) -> list[str]:
        """Those that --targets names."""
        return [key for key in self._file or () if _named(key) not in _UNITS]

    def read(self, robot: Robot) -> Target:
        given = [name for name in _PLACE if getattr(self.one, name) is not None]
        given += [name for name in ("goals", "targets") if getattr(self, name) is not None]
        if len(given) > 1 and given[-1] in ("goals", "targets"):
            raise InputError(
                f"--{given[0].replace('_', '-')} and --{given[-1]} each give the target. Keep one."
            )
        if self.targets is None:
            return as_question(self._own(robot), robot)
        by_link = {}
        for link in self.links:
            options = self._of_link(link)
            with located(f"{self.targets}, [{link}]"):
                by_link[link] = options._own(_ending_at(robot, link))
        with located(self.targets):
            return as_question(by_link, robot)

    def _own(self, robot: Robot) -> Target:
        if self.goals is not None:
            return AnyOf(self.pose_list.open(self.goals, robot))
        if self.pose_list.position_only:
            raise InputError("--position-only is for the rows of --goals. Give --position alone instead.")
        return self.one.read(robot)

    @cached_property
    def _file(self) -> Section | None:
        if self.targets is None:
            return None
        top = Section.read(self.targets, "file of targets", None)
        if loose := [key for key in top if _named(key) not in _UNITS and not isinstance(top.get(key), dict)]:
            raise top.error(
                f"{loose[0]:.80} must be in the table of a link, below a line such as [left_hand]."
            )
        if not 0 < (count := sum(_named(key) not in _UNITS for key in top)) <= MAX_LINKS:
            raise top.error(f"it needs a table for each of 1 to {MAX_LINKS} links, and has {count}.")
        return top

    def _of_link(self, link: str) -> "SeveralOptions":
        """The options that a link's table stands for. The command's own flags fill in what it leaves out."""
        assert self._file
        top, given = _renamed(self._file, _UNITS), self._file.section(link)
        table, typed = _renamed(given, _KEYS).limited_to(_KEYS), self.one.units
        stated: dict[str, Any] = {key: top.choice(key, kind) for key, kind in _UNITS.items() if key in top}
        values: dict[str, Any] = {key: _text(table, key) for key in (*_PLACE, *_TOLERANCE)}
        turns = any(values[key] for key in _PLACE[1:]) or "goals" in table
        for key, unit, fits in (("position_tolerance", "m", True), ("angle_tolerance", "rad", turns)):
            if values[key] is None and fits and (text := getattr(self.one.tolerance, key)) is not None:
                numbers = typed.quantity(text, f"--{key.replace('_', '-')}", unit).tolist()
                values[key] = ",".join(map(repr, numbers)) + unit
        if values["tool_axis"] is None and (values["direction"] or "goals" in table):
            values["tool_axis"] = self.one.tolerance.tool_axis
        as_pendant = values["pose"] is not None or "goals" in table
        values["vendor"] = (
            table.choice("vendor", Vendor) if "vendor" in table else self.one.vendor if as_pendant else None
        )
        values |= {key: table.truth(key, as_pendant and getattr(self.pose_list, key)) for key in _SWITCHES}
        values["units"] = replace(typed, **stated)
        values["tolerance"] = _made(ToleranceOptions, values)
        assert self.targets
        goals = self.targets.parent / table.text("goals") if "goals" in table else None
        if goals and (other := next((key for key in _PLACE if values[key]), None)):
            raise table.error(f"{other} and goals each give the target. Keep one.")
        one, pose_list = _made(TargetOptions, values), _made(PoseListOptions, values)
        return SeveralOptions(one=one, goals=goals, targets=None, pose_list=pose_list)


def _ending_at(robot: Robot, link: str) -> Robot:
    """For reading a ROS pose, whose `child_frame_id` should be the tip."""
    return robot if robot.tip == link else replace(robot, tip=link)


def _named(key: str) -> str:
    return key.lstrip("-").replace("-", "_")


def _renamed(table: Section, keys: Any) -> Section:
    """With the keys that are written as flags, such as quat-wxyz, written as in Python."""
    values = {_named(key) if _named(key) in keys else key: value for key, value in table.values.items()}
    if len(values) < len(table.values):
        raise table.error("a key is given twice, once with - and once with _. Keep one.")
    return Section(values, table.place)


def _text(table: Section, key: str) -> str | None:
    """A value as it would be typed after its flag."""
    if isinstance(value := table.get(key), dict | bool):
        raise table.error(f"{key} must be numbers, or text as after its flag.")
    if isinstance(value, list) and any(isinstance(item, str) for item in value):
        return ",".join(map(str, value))
    return None if value is None else str(value)


def _made(group: Any, values: dict[str, Any]) -> Any:
    return group(**{entry.name: values[entry.name] for entry in fields(group)})
