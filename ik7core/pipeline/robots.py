"""From a catalogue name or a file to a robot."""

import difflib
import os
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext, suppress
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ik7core.errors import EngineError, InputError, as_typed, unknown_name
from ik7core.formats.foreign import likely_format
from ik7core.formats.joint_limits import read_joint_limits
from ik7core.formats.packages import PackagePath, checked_package_path
from ik7core.formats.text import PastedFile, file_named, read_text
from ik7core.interfaces.kinematics import Kinematics
from ik7core.model.arrays import vector
from ik7core.model.joining import joined
from ik7core.model.robot import Robot
from ik7core.model.several import MAX_LINKS
from ik7core.parts.registry import installed

MAX_JOINTS = 16
MAX_JOINTS_OF_A_TREE = 48

# The first tag that is neither a comment nor a declaration.
_XML_ROOT = re.compile(r"(?:\s|<!--.*?-->|<[?!][^>]*>)*+<([\w:.-]+)", re.DOTALL)
_IS_TEXT = re.compile(r"[\s\ufeff]*+<|(?=[^=]*+=)[^\n]*+\n")
_PROBES = 5
_PROBE_TOLERANCE = 1e-9


@runtime_checkable
class HasPrismaticJoints(Protocol):
    """A `Kinematics` whose format has joints that are locked at a length, not at an angle."""

    def prismatic_joints(self, path: Path) -> Collection[str]: ...


@runtime_checkable
class HasMimicJoints(Protocol):
    """A `Kinematics` whose format has joints that follow another, which may be on the way to another tip."""

    def leaders(self, path: Path) -> Mapping[str, str]: ...


@runtime_checkable
class UsesPackages(Protocol):
    """A `Kinematics` whose files name others in ROS packages."""

    def with_package_path(self, package_path: Sequence[str]) -> Kinematics: ...


@runtime_checkable
class GivesURDF(Protocol):
    """A `Kinematics` whose files are URDF, or expand to it."""

    def urdf_text(self, path: Path) -> str: ...


def load_robot(
    source: str | PathLike[str],
    *,
    base: str | None = None,
    tip: str | Sequence[str] | None = None,
    locked: Mapping[str, float] | None = None,
    kinematics: str | Kinematics | None = None,
    tool: Any = None,
    package_path: PackagePath = (),
    base_pose: Any = None,
) -> Robot:
    """Load a robot by its catalogue name or from a file.

    Args:
        source: A name from `ik7 robots`, or the path or the text of a D-H table, a URDF or an MJCF file.
        base: The link that poses are measured from. By default the root.
        tip: The link that is to reach the target. By default the end of the one arm. A list of
            several gives a `Tree`.
        locked: Joints to hold, in radians or, if prismatic, in metres. They are no part of `q`.
        kinematics: The reader. By default the file's ending selects it.
        tool: A frame fixed to the tip, as a 4x4 transform in metres or a `Pose`. Targets are then its poses.
            With several tips it is fixed to each, or is a mapping with one for some of them.
        package_path: Folders with the ROS packages of its includes and meshes, or entries "NAME=FOLDER".
        base_pose: Where the base stands in a cell, given like `tool`. Targets and obstacles are then in the
            cell's frame.

    Raises:
        InputError: The file cannot be read, a name is unknown, or the chain has more than 16 joints.
        UnavailableError: The format needs a package that is not installed.

    Examples:
        >>> robot = ik7.load_robot("iiwa", tool=[0, 0, 0.1])
        >>> robot.forward([0.0] * robot.joint_count).shape
        (4, 4)
    """
    if not isinstance(locked, Mapping | None):
        raise InputError('locked must map the names of joints to values, such as {"elbow": 0.5}.')
    values = {
        str(name): float(vector([value], 1, f"The value of locked {name!r}")[0])
        for name, value in (locked or {}).items()
    }
    if isinstance(source, str) and _IS_TEXT.match(source):
        source = PastedFile.of(source)
    reader = reader_of(source, kinematics, package_path=package_path)
    tips = [_name(own) for own in tip] if isinstance(tip, list | tuple | np.ndarray) else [_name(tip)]
    if not 0 < len(tips) <= MAX_LINKS or len(set(tips)) < len(tips):
        raise InputError(
            f"{as_typed('`tip=`', '--tip')} takes from 1 to {MAX_LINKS} links, each of them once."
        )
    chains = [reader.load(_path_of(source), _name(base), own, values) for own in tips]
    for chain in chains:
        _check_length(source, "chain", chain, MAX_JOINTS)
        _check_against_reader(chain, reader)
    robot = chains[0] if len(chains) == 1 else _tree_of(source, chains, reader)
    robot = robot if base_pose is None else robot.with_base_pose(base_pose)
    return robot if tool is None else robot.with_tool(tool)


def _check_length(source: object, what: str, robot: Robot, most: int) -> None:
    if robot.joint_count > most:
        raise InputError(
            f"{source}: the {what} has {robot.joint_count} joints, past the limit of {most}. "
            f"Hold some with {as_typed('`locked=`', '--lock')}, or shorten it with "
            f"{as_typed('`base=` or `tip=`', '--base or --tip')}."
        )


def _tree_of(source: str | PathLike[str], chains: list[Robot], reader: Kinematics) -> Robot:
    tree, first = joined(chains), dict[str, str]()
    _check_length(source, "tree", tree, MAX_JOINTS_OF_A_TREE)
    leaders = reader.leaders(_path_of(source)) if isinstance(reader, HasMimicJoints) else {}
    for joint in tree.joint_names:
        if (other := first.setdefault(leader := leaders.get(joint, joint), joint)) != joint:
            raise InputError(
                f"{source}: the joints {other!r} and {joint!r} lead to different tips, and one mimics the "
                "other by another factor than 1 or -1, or is of another type. Hold both by locking "
                f"{leader!r} with {as_typed('`locked=`', '--lock')}."
            )
    return tree


def read_limits(path: str | PathLike[str], robot: Robot) -> dict[str, tuple[float, float]]:
    """The limits that MoveIt's joint_limits.yaml gives to a robot's joints, for `Robot.with_limits`.

    Returns:
        By joint, its lower and its upper limit in radians or metres. One that the file leaves out is
            infinite.
    """
    if not (isinstance(path, str | PathLike) and isinstance(robot, Robot)):
        raise InputError("`read_limits` takes the path of a file, and then a Robot.")
    return read_joint_limits(path, robot)


def reader_of(
    source: str | PathLike[str],
    choice: str | Kinematics | None,
    options: Mapping[str, Any] | None = None,
    package_path: PackagePath = (),
) -> Kinematics:
    """The chosen `Kinematics`, or else the one that fits a robot's file."""
    reader = installed().create(Kinematics, choice or _format_of(_path_of(source)), options)
    entries = checked_package_path(package_path)
    return reader.with_package_path(entries) if entries and isinstance(reader, UsesPackages) else reader


def urdf_text(source: str | PathLike[str], reader: Kinematics) -> str | None:
    """The URDF of a robot, with any macros expanded; None if its file has another format."""
    return reader.urdf_text(_path_of(source)) if isinstance(reader, GivesURDF) else None


def joint_units(source: str | PathLike[str], reader: Kinematics) -> Mapping[str, str]:
    """The unit of each joint of a robot's file whose locked value is not in radians."""
    slides = reader.prismatic_joints(_path_of(source)) if isinstance(reader, HasPrismaticJoints) else ()
    return dict.fromkeys(slides, "m")


def _name(link: object) -> str | None:
    """A table's frames may be given as numbers."""
    return None if link is None else str(link)


def _path_of(source: str | PathLike[str]) -> Path:
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"The robot must be a Robot, a name, a path or a URDF's text, not a {type(source).__name__}."
        )
    if isinstance(source, PastedFile):
        return source
    catalogue = installed().robots
    path = catalogue[source] if source in catalogue else Path(os.path.expanduser(source))
    if not os.path.exists(path):
        raise _missing(path, catalogue)
    return path


def _missing(path: Path, catalogue: Collection[str]) -> InputError:
    if not path.suffix and len(path.parts) == 1:
        return InputError(f"{unknown_name('robot', path.name, catalogue)} Or give a file's path.")
    message = f"{file_named('robot file', path)} does not exist. Give the path of a URDF, MJCF or D-H table."
    try:
        neighbours = os.listdir(path.parent)
    except (OSError, ValueError):
        neighbours = []
    if nearest := difflib.get_close_matches(path.name[:200], neighbours, cutoff=0.75):
        message += f" Did you mean {' or '.join(str(path.parent / name) for name in nearest)}?"
    return InputError(f"{message} These robots need no file: {', '.join(catalogue)}.")


def _format_of(path: Path) -> str:
    """The name of the `Kinematics` with the longest ending that fits, or else of one that fits the text."""
    readers = [entry.part for entry in installed().entries.values() if issubclass(entry.part, Kinematics)]
    # A reader with an `xml_root` takes only those .xml files that start with that element.
    by_root = {root: reader.name for reader in readers if (root := getattr(reader, "xml_root", None))}
    endings = [
        (suffix.lower(), reader.name)
        for reader in readers
        for suffix in reader.suffixes
        if suffix != ".xml" or reader.name not in by_root.values()
    ]
    file_name = path.name.lower()
    if not any(file_name.endswith(suffix) for suffix, _ in endings) and not path.is_fifo():
        foreign, text = likely_format(path), ""
        with suppress(InputError) if foreign else nullcontext():
            text = read_text(path, "robot file")
        root = found[1] if (found := _XML_ROOT.match(text)) else None
        if root in by_root:
            return by_root[root]
        if foreign and root != "robot" and not re.search(r"convention\s*=", text):
            raise InputError(
                f"{path} is {foreign}, which is not read as a robot. Give a URDF, MJCF or D-H table."
            )
        if not text.strip():
            raise InputError(f"The robot file {path} is empty.")
        file_name = ".urdf" if text.lstrip().startswith("<") else ".toml" if "=" in text else file_name
    fits = [(suffix, name) for suffix, name in endings if file_name.endswith(suffix)]
    if not fits:
        names = ", ".join(installed().names(Kinematics))
        raise InputError(
            f"The format of {path} is not known: it is not XML like a URDF, nor TOML like a D-H table. "
            f"Name it with {as_typed('`kinematics=`', '--kinematics')}: {names}.{installed().lost_names()}"
        )
    return max(fits, key=lambda fit: len(fit[0]))[1]


def _check_against_reader(robot: Robot, reader: Kinematics) -> None:
    """Proofs are about the frames. A reader with formulas of its own must mean the same robot."""
    for method in ("forward", "jacobian"):
        if getattr(type(reader), method) is getattr(Kinematics, method):
            continue
        rng = np.random.default_rng(0)
        for _ in range(_PROBES):
            q = robot.random_angles(rng)
            theirs, ours = np.asarray(getattr(reader, method)(robot, q)), getattr(robot, method)(q)
            if theirs.shape != ours.shape or not np.abs(theirs - ours).max() <= _PROBE_TOLERANCE:
                raise EngineError(
                    f"The kinematics {reader.name!r} contradicts itself: its {method}() differs from that of "
                    f"the chain it loaded, at q = {np.round(q, 3).tolist()}. Report this to its author."
                )
