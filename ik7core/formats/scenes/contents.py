"""What one file adds to a scene."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ik7core.model.robot import Robot
from ik7core.model.scene import Body, Shape

Locate = Callable[[str], Path]
"""Finds a file by the name that a scene's file gives it."""


@dataclass
class Contents:
    bodies: list[Body] = field(default_factory=list)
    obstacles: list[Shape] = field(default_factory=list)
    self_collision: bool = False
    ignore: list[tuple[str, str]] = field(default_factory=list)
    """Pairs that may touch. Each name must exist."""
    may_touch: list[Callable[[str, str], bool]] = field(default_factory=list)
    """The same for the files of other programs, which also name links that we do not have."""
    joint_values: dict[str, float] = field(default_factory=dict)
    padding: dict[str, float] = field(default_factory=dict)
    """What each link keeps from obstacles beyond the clearance."""
    clearance: float | None = None
    skin: float | None = None
    checks: list[Callable[[Robot], None]] = field(default_factory=list)
    """As in `Scene`."""
    base_link: str | None = None
    """Of a cuRobo robot: the link in whose frame its world is."""
    is_curobo_world: bool = False
