"""MoveIt's joint_limits.yaml."""

import math
from os import PathLike

from ik7core.formats.scenes.yaml_files import read_yaml
from ik7core.formats.sections import Section
from ik7core.model.robot import Robot

_TABLE = "joint_limits"
_ENDS = {"min_position": -math.inf, "max_position": math.inf}
_LIKELY_DEGREES = 13


def read_joint_limits(path: str | PathLike[str], robot: Robot) -> dict[str, tuple[float, float]]:
    """The position limits that a file gives to a robot's joints. Those of other joints are passed over."""
    top = read_yaml(path, "file of joint limits")
    if (table := _table_in(top)) is None:
        raise top.error(f"there is no {_TABLE!r} in it, as there is in MoveIt's joint_limits.yaml.")
    mimics, own = {follower.name for follower in robot.followers}, {*robot.joint_names, *robot.locked}
    if not own.intersection(table):
        raise table.error(
            f"it names none of the robot's joints, such as {robot.joint_names[0]!r}, "
            f"but {', '.join(name[:60] for name in list(table)[:3]) or 'no joint at all'}."
        )
    limits, left_out = {}, []
    for name in (name for name in table if name in own or name in mimics):
        entry = table.section(name).limited_to(_keys(table.section(name)), strict=False)
        if not any(key in entry for key in _ENDS):
            continue
        if name in mimics or not entry.truth("has_position_limits", True):
            left_out.append(name)
            continue
        low, high = (entry.number(key) if key in entry else end for key, end in _ENDS.items())
        if low > high:
            raise entry.error(f"joint {name!r} has its min_position above its max_position. Swap them.")
        turns = name in robot.joint_names and robot.periodic[robot.joint_names.index(name)]
        if turns and any(_LIKELY_DEGREES < abs(end) < 1000 for end in (low, high)):
            entry.warn(f"the limits of joint {name!r} look like degrees, but are read as radians.")
        limits[name] = low, high
    if left_out:
        table.warn(
            f"the positions of {', '.join(left_out)} are not used: they have `has_position_limits: false`, "
            "or mimic another joint."
        )
    elif not limits:
        table.warn("it has no min_position or max_position for the robot's joints, so it narrows nothing.")
    return limits


def _table_in(section: Section) -> Section | None:
    """A file of ROS 2 parameters has it further down, as in /**: ros__parameters: …"""
    if _TABLE in section:
        return section.section(_TABLE)
    below = (_table_in(section.section(key)) for key in section if isinstance(section.values[key], dict))
    return next((table for table in below if table is not None), None)


def _keys(entry: Section) -> list[str]:
    """Limits of speed and the like are no concern here. A misspelt one of position would be lost."""
    return [*_ENDS, "has_position_limits", *(key for key in entry if "pos" not in key.lower())]
