"""A robot, put together step by step from its base to its tip."""

from collections.abc import Mapping

import numpy as np

from ik7_kinematics.advice import off_the_chain, with_lock
from ik7core import InputError, Robot
from ik7core.plugin import Array, Link, warn

MAX_JOINTS_BEFORE_LOCKING = 100
LONGEST_SLIDE = 1e4
"""In metres. Files of mobile bases write "no limit" as 999999."""


class Chain:
    """A walk along fixed transforms and joints, which notes the links that it passes."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._types: list[str] = []
        self._couplings: list[tuple[str, str, float, float]] = []
        self._limits: list[tuple[float, float]] = []
        self._frames: list[Array] = []
        self._links: dict[str, Link] = {}
        self._since_joint: Array = np.eye(4)

    def move(self, transform: Array) -> None:
        self._since_joint = self._since_joint @ transform

    def add_joint(self, name: str, joint_type: str, lower: float, upper: float) -> None:
        """A joint that turns about the current z axis, or slides along it."""
        if not lower <= upper:
            raise InputError(f"Joint {name!r} has its lower limit above its upper one. Swap them.")
        if len(self._names) >= MAX_JOINTS_BEFORE_LOCKING:
            raise InputError(
                f"The chain has more than {MAX_JOINTS_BEFORE_LOCKING} joints, far past the limit."
            )
        self._names.append(name)
        self._types.append(joint_type)
        self._limits.append((lower, upper))
        self._frames.append(self._since_joint)
        self._since_joint = np.eye(4)

    def couple(self, follower: str, leader: str, multiplier: float, offset: float) -> None:
        """Make one joint mimic another, which may come later on the chain."""
        self._couplings.append((follower, leader, multiplier, offset))

    def mark(self, link: str, offset: Array | None = None) -> None:
        """A link whose frame is the current one, or lies at `offset` from it."""
        frame = self._since_joint if offset is None else self._since_joint @ offset
        self._links[link] = Link(len(self._names), frame)

    def robot(self, name: str, base: str, tip: str, source: str, locked: Mapping[str, float]) -> Robot:
        """The robot so far, without the `locked` joints and those whose limits are equal."""
        lower, upper = self._checked_limits()
        frames = np.array([*self._frames, self._since_joint])
        names, types = tuple(self._names), tuple(self._types)
        robot = Robot(name, names, frames, lower, upper, self._links, {}, base, tip, source, types)
        for coupling in self._couplings:
            robot = robot.couple(*coupling)
        limits = zip(robot.joint_names, robot.lower.tolist(), robot.upper.tolist(), strict=True)
        stuck = {joint: low for joint, low, high in limits if low == high}
        for leader in sorted(stuck.keys() & {coupling[1] for coupling in self._couplings}):
            doubt = (
                f"The limits of the joints that mimic {leader!r} hold it at {stuck[leader]:g}. Check them."
            )
            warn(doubt)
        return robot.lock({**stuck, **locked})

    def _checked_limits(self) -> tuple[Array, Array]:
        lower, upper = np.array(self._limits).reshape(-1, 2).T
        for follower, leader, multiplier, offset in self._couplings:
            # A slide must have limits, but a follower can do with some that its leader never reaches.
            f, j = self._names.index(follower), self._names.index(leader)
            if self._types[f] == "prismatic" and self._limits[f] == (-np.inf, np.inf):
                low, high = sorted(multiplier * limit + offset for limit in self._limits[j])
                lower[f], upper[f] = low - 1, high + 1
        for joint, joint_type, low, high in zip(self._names, self._types, lower, upper, strict=True):
            if joint_type == "prismatic" and max(-low, high) > LONGEST_SLIDE:
                leader = next((coupling[1] for coupling in self._couplings if coupling[0] == joint), joint)
                raise InputError(
                    f"The prismatic joint {joint!r} has no limits within {LONGEST_SLIDE:g} m. Give it its "
                    f"real ones, hold it with {with_lock(leader)}, or leave it {off_the_chain()}."
                )
        return lower, upper
