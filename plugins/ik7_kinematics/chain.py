"""A robot, put together step by step from its base to its tip."""

from collections.abc import Mapping

import numpy as np

from ik7core import InputError, Robot
from ik7core.plugin import Array, Link

MAX_JOINTS_BEFORE_LOCKING = 100


class Chain:
    """A walk along fixed transforms and revolute joints, which notes the links that it passes."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._limits: list[tuple[float, float]] = []
        self._frames: list[Array] = []
        self._links: dict[str, Link] = {}
        self._since_joint: Array = np.eye(4)

    def move(self, transform: Array) -> None:
        self._since_joint = self._since_joint @ transform

    def turn(self, name: str, lower: float, upper: float) -> None:
        """A joint about the current z axis."""
        if not lower <= upper:
            raise InputError(f"Joint {name!r} has its lower limit above its upper one. Swap them.")
        if len(self._names) >= MAX_JOINTS_BEFORE_LOCKING:
            raise InputError(
                f"The chain has more than {MAX_JOINTS_BEFORE_LOCKING} joints, far past the limit."
            )
        self._names.append(name)
        self._limits.append((lower, upper))
        self._frames.append(self._since_joint)
        self._since_joint = np.eye(4)

    def mark(self, link: str, offset: Array | None = None) -> None:
        """A link whose frame is the current one, or lies at `offset` from it."""
        frame = self._since_joint if offset is None else self._since_joint @ offset
        self._links[link] = Link(len(self._names), frame)

    def robot(self, name: str, base: str, tip: str, source: str, locked: Mapping[str, float]) -> Robot:
        """The robot so far, without the `locked` joints and those whose limits are equal."""
        lower, upper = np.array(self._limits).reshape(-1, 2).T
        frames = np.array([*self._frames, self._since_joint])
        robot = Robot(name, tuple(self._names), frames, lower, upper, self._links, {}, base, tip, source)
        stuck = {joint: low for joint, (low, up) in zip(self._names, self._limits, strict=True) if low == up}
        return robot.lock({**stuck, **locked})
