"""From a catalogue name or a file to a robot."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from ik7core.interfaces.kinematics import Kinematics
from ik7core.model.robot import Robot
from ik7core.registry import installed


def load_robot(
    source: str | PathLike[str],
    *,
    base: str | None = None,
    tip: str | None = None,
    locked: Mapping[str, float] | None = None,
    kinematics: str | Kinematics | None = None,
) -> Robot:
    """Load a robot by its catalogue name or from a file, whose ending selects the `kinematics`."""
    path = installed().robots.get(str(source), Path(source))
    reader = installed().create(Kinematics, kinematics or ("dh" if path.suffix == ".toml" else "urdf"))
    return reader.load(path, base, tip, locked or {})
