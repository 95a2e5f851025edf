"""Denavit-Hartenberg tables in TOML."""

import math
from collections.abc import Iterable, Mapping
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ik7_kinematics.chain import Chain
from ik7core import InputError, Kinematics, Robot
from ik7core.plugin import AngleUnit, Array, LengthUnit, Section, located, transforms, unknown_name, warn

_KEYS = ("name", "source", "convention", "length_unit", "angle_unit", "joints", "base", "tool")
_JOINT_KEYS = ("name", "type", "a", "d", "alpha", "theta", "offset", "limits")
_X, _Y, _Z = range(3)

# In metres. A longer link is more likely a length in millimetres.
_LONG_LINK = 20.0


class Convention(StrEnum):
    STANDARD = "standard"
    MODIFIED = "modified"


class JointType(StrEnum):
    REVOLUTE = "revolute"
    PRISMATIC = "prismatic"


class Row(NamedTuple):
    """The transform `before` M(q) `after`, in metres and radians. M turns about z or slides along it."""

    name: str
    joint_type: JointType
    before: Array
    after: Array
    lower: float
    upper: float


class DHKinematics(Kinematics):
    """Denavit-Hartenberg tables in TOML, in the standard or the modified convention."""

    name = "dh"
    suffixes = (".toml",)

    def load(self, path: Path, base: str | None, tip: str | None, locked: Mapping[str, float]) -> Robot:
        top = Section.read(path, "robot table", _KEYS)
        if not top.values:
            raise InputError(f"The robot table {path} is empty.")
        convention = top.choice("convention", Convention)
        length, angle = top.choice("length_unit", LengthUnit), top.choice("angle_unit", AngleUnit)
        joints = top.rows("joints", "joint", _JOINT_KEYS)
        if not joints:
            raise top.error("The table has no joints. Add joints = [{ a = …, d = …, alpha = … }, …].")
        joints = [_without_variable(joint, k) for k, joint in enumerate(joints, 1)]
        rows = [_row(joint, f"q{k}", convention, length, angle) for k, joint in enumerate(joints, 1)]
        _warn_of_units(path, joints, length, angle)

        # Each frame of the table, with the step that leads to it.
        steps: dict[str, Row | Array] = {"base": np.eye(4)} if "base" in top else {}
        steps["0"] = _placement(top, "base", length, angle)
        steps.update({str(k): row for k, row in enumerate(rows, 1)})
        if "tool" in top:
            steps["tool"] = _placement(top, "tool", length, angle)
        name, source = top.text("name", path.stem), top.text("source", path.name)
        with located(path):
            frames = _frames_between(list(steps), base, tip)
            chain = Chain()
            chain.mark(frames[0])
            for frame in frames[1:]:
                _take(chain, steps[frame])
                chain.mark(frame)
            return chain.robot(name, frames[0], frames[-1], source, locked)

    def prismatic_joints(self, path: Path) -> set[str]:
        """The joints whose locked values are lengths."""
        joints = Section.read(path, "robot table", _KEYS).rows("joints", "joint", _JOINT_KEYS)
        return {joint.text("name", f"q{k}") for k, joint in enumerate(joints, 1) if _slides(joint)}


def _frames_between(frames: list[str], base: str | None, tip: str | None) -> list[str]:
    for end in (base, tip):
        if end is not None and end not in frames:
            raise unknown_name("frame", end, frames)
    first = 0 if base is None else frames.index(base)
    last = len(frames) - 1 if tip is None else frames.index(tip)
    if last < first:
        raise InputError(f"The tip {frames[last]!r} comes before the base {frames[first]!r}. Swap them.")
    return frames[first : last + 1]


def _take(chain: Chain, step: Row | Array) -> None:
    if isinstance(step, Row):
        chain.move(step.before)
        chain.add_joint(step.name, step.joint_type.value, step.lower, step.upper)
        chain.move(step.after)
    else:
        chain.move(step)


def _slides(joint: Section) -> bool:
    if "type" not in joint:
        return False
    word = joint.text("type").strip().lower()
    return word == "p" or (word != "r" and joint.choice("type", JointType) is JointType.PRISMATIC)


def _without_variable(joint: Section, number: int) -> Section:
    """Textbooks write a row's variable into its column: θ2 + π/2, or d3 where the joint slides."""
    if not _slides(joint) and joint.without_variable("d", number) is not joint:
        raise joint.error('d is a variable. Give its number, or type = "prismatic" if the joint slides.')
    return joint.without_variable("d" if _slides(joint) else "theta", number)


def _row(joint: Section, name: str, convention: Convention, length: LengthUnit, angle: AngleUnit) -> Row:
    if _slides(joint):
        if "offset" in joint:
            raise joint.error("offset could be an angle or a length on a prismatic row. Write theta or d.")
        if "limits" not in joint:
            raise joint.error("A prismatic joint needs limits = [lower, upper], in the length unit.")
        joint_type, d = JointType.PRISMATIC, joint.number("d", 0)
        lower, upper = length.to_metres(joint.numbers("limits", 2)).tolist()
    else:
        if "offset" in joint and joint.angle("theta", angle, 0):
            raise joint.error("theta and offset are two names for one angle. Keep one of them.")
        joint_type, d = JointType.REVOLUTE, joint.number("d")
        lower, upper = joint.angles("limits", 2, angle, [-math.inf, math.inf], infinite=True).tolist()
    about_z = _screw(
        _Z, joint.angle("offset" if "offset" in joint else "theta", angle, 0), length.to_metres(d)
    )
    about_x = _screw(_X, joint.angle("alpha", angle), length.to_metres(joint.number("a")))
    before, after = (
        (np.eye(4), about_z @ about_x) if convention is Convention.STANDARD else (about_x, about_z)
    )
    return Row(joint.text("name", name), joint_type, before, after, lower, upper)


def _placement(top: Section, key: str, length: LengthUnit, angle: AngleUnit) -> Array:
    section = top.section(key, ("xyz", "rpy"))
    roll, pitch, yaw = section.angles("rpy", 3, angle, [0, 0, 0]).tolist()
    shift = transforms.transform(position=length.to_metres(section.numbers("xyz", 3, [0, 0, 0])))
    return shift @ _screw(_Z, yaw) @ _screw(_Y, pitch) @ _screw(_X, roll)


def _screw(axis: int, angle: float, distance: float = 0.0) -> Array:
    """A turn about a coordinate axis and a shift along it."""
    cos, sin = math.cos(angle), math.sin(angle)
    quarters = round(angle / (math.pi / 2))
    # Exact zeros keep an arm's axes exactly parallel or meeting. 1.57 and 1.5707963 stay as written.
    if abs(angle - quarters * (math.pi / 2)) <= min(math.ulp(angle), 1e-14):
        cos, sin = ((1, 0), (0, 1), (-1, 0), (0, -1))[quarters % 4]
    i, j = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.eye(4)
    matrix[i, i], matrix[i, j], matrix[j, i], matrix[j, j], matrix[axis, 3] = cos, -sin, sin, cos, distance
    return matrix


def _warn_of_units(path: Path, joints: list[Section], length: LengthUnit, angle: AngleUnit) -> None:
    def largest(values: Iterable[object]) -> float:
        """A value such as "pi/2" has its own unit, and does not count."""
        return max((abs(v) for v in values if isinstance(v, int | float) and math.isfinite(v)), default=0)

    twist = largest(joint.values.get(key) for joint in joints for key in ("alpha", "theta", "offset"))
    longest = largest(joint.values.get(key) for joint in joints for key in ("a", "d"))
    limit = largest(v for joint in joints if not _slides(joint) for v in joint.values.get("limits", ()))
    stroke = largest(v for joint in joints if _slides(joint) for v in joint.values["limits"])
    doubts = []
    if angle is AngleUnit.RAD and (twist > 7 or limit >= 90):
        found = twist if twist > 7 else limit
        doubts.append(f'has an angle of {found:g} rad. If it is in degrees, write angle_unit = "deg"')
    if angle is AngleUnit.DEG and 1.5 < twist < 7 and limit < 7:
        doubts.append('has no angle above 7 deg. If it is in radians, write angle_unit = "rad"')
    if length is LengthUnit.M and longest > _LONG_LINK:
        doubts.append(f'has a link of {longest:g} m. If it is in millimetres, write length_unit = "mm"')
    if length is LengthUnit.MM and 0 < max(longest, stroke) < 2:
        doubts.append(
            f'has no link above {max(longest, stroke):g} mm. If it is in metres, write length_unit = "m"'
        )
    elif length is LengthUnit.MM and 0 < stroke < 2:
        doubts.append(f"has no slide above {stroke:g} mm. Its limits are in the length unit, like a and d")
    if length is LengthUnit.M and longest <= _LONG_LINK < stroke / 2:
        doubts.append(f"has a slide of {stroke:g} m. Its limits are in the length unit, like a and d")
    for doubt in doubts:
        warn(f"{path} {doubt}.")
