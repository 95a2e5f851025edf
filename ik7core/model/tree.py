"""A robot with several tips, and the chain from a robot's base to any of its links."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ik7core.errors import InputError, as_typed, unknown_name
from ik7core.model.arrays import Array, Indices
from ik7core.model.axes import Axes
from ik7core.model.joint_values import JointValues
from ik7core.model.robot import Robot
from ik7core.model.transforms import as_frame

SEVERAL = "several"
"""The feature of a problem with several tips, or with targets for other links than the tip."""


@dataclass(frozen=True, eq=False)
class Tree(Robot):
    """Chains from one base to several tips, which may share their first joints. `load_robot` makes one.

    There is a frame for each axis and then one for each tip, and frames[k] is fixed to the moving frame
    number parents[k]. An axis comes after those that carry it. `tip` is None.
    """

    tip_names: tuple[str, ...] = field(kw_only=True)
    """The links at which the chains end, in the order of their frames."""
    hung_on: tuple[int, ...] = field(kw_only=True, repr=False)
    """For each of `frames`, the index into `moving_frames` of the frame that carries it."""

    def __post_init__(self) -> None:
        super().__post_init__()
        count = len(self.axes.joints)
        in_order = all(0 <= parent <= min(k, count) for k, parent in enumerate(self.hung_on))
        if not (in_order and len(self.hung_on) == len(self.frames)):
            raise InputError("Each frame of a tree must hang on the base or on an earlier axis.")

    @property
    def tips(self) -> tuple[str, ...]:
        return self.tip_names

    @cached_property
    def parents(self) -> Indices:
        return np.array(self.hung_on, np.int64)

    @cached_property
    def features(self) -> frozenset[str]:
        return super().features | {SEVERAL}

    def moving_frames(self, q: JointValues) -> Array:
        """The poses F of the base and of each axis, with F[k + 1] = F[parents[k]] frames[k] M(q)."""
        return self._poses(q)[: len(self.axes.joints) + 1]

    def forward(self, q: JointValues) -> Any:
        """The pose of each tip in the base frame, as a dict of 4x4 arrays in metres. `solve` takes that."""
        return dict(zip(self.tips, self._poses(q)[-len(self.tips) :], strict=True))

    def jacobian(self, q: JointValues) -> Any:
        """For each tip by name, its `Robot.jacobian` of shape (6, joints), with zeros for other joints."""
        return {tip: chain_to(self, tip).jacobian(q) for tip in self.tips}

    def with_tool(self, tool: Any) -> "Tree":
        """A copy whose tips are frames fixed to the old ones, each given as for `Robot.with_tool`.

        One `tool` is fixed to every tip. A mapping from names of tips has one for each of those.
        """
        frames = self.frames.copy()
        for tip, own in (tool if isinstance(tool, Mapping) else dict.fromkeys(self.tips, tool)).items():
            if tip not in self.tips:
                raise unknown_name("tip", str(tip), self.tips)
            frames[self.tips.index(tip) - len(self.tips)] @= as_frame(own, "The tool", tip)
        return replace(self, frames=frames)

    def _poses(self, q: JointValues) -> Array:
        poses = [np.eye(4)]
        for parent, step in zip(self.hung_on, self._steps(q), strict=True):
            poses.append(poses[parent] @ step)
        return np.array(poses)

    def _rehung(self, parents: list[int]) -> dict[str, Any]:
        return {"hung_on": tuple(parents)}


@dataclass(frozen=True, eq=False)
class Branch(Robot):
    """The chain from a robot's base to one link. It takes the whole robot's q, and ignores other joints."""

    own_axes: Axes = field(kw_only=True, repr=False)
    own_frames: tuple[int, ...] = field(kw_only=True, repr=False)

    @cached_property
    def axes(self) -> Axes:
        return self.own_axes

    @cached_property
    def passes(self) -> tuple[int, ...]:
        return self.own_frames


def chain_to(robot: Robot, link: str) -> Branch:
    """The chain that ends at a tip, with its tool, or at any other link that the joints move."""
    if link in robot.tips:
        last = robot.tips.index(link) - len(robot.tips)
        end, offset = int(robot.parents[last]), robot.frames[last]
    elif link in robot.links:
        end, offset = robot.links[link]
        if resting := robot.resting.get(link):
            raise InputError(
                f"The link {link!r} moves with the joint {resting[0].name!r}, which is not solved for. Name "
                f"the link in {as_typed('`tip=[…]`', 'a --tip of its own')}, or hold that joint with "
                f"{as_typed('`locked=`', '--lock')}."
            )
    else:
        raise unknown_link(robot, link)
    if not end:
        raise InputError(f"No joint moves the link {link!r} against the base, so it can have no target.")
    passes = robot.frames_to(end)
    places = [frame - 1 for frame in passes[1:]]
    *columns, _ = robot.axes
    joints, multipliers, turns, slides = (np.asarray(column)[places] for column in columns)
    return Branch(
        robot.name,
        robot.joint_names,
        np.array([*robot.frames[places], offset]),
        robot.lower,
        robot.upper,
        base=robot.base,
        tip=link,
        joint_types=robot.joint_types,
        own_axes=Axes(joints, multipliers, turns, slides, bool(slides.any())),
        own_frames=passes,
    )


def unknown_link(robot: Robot, link: str) -> InputError:
    return unknown_name("link", link, dict.fromkeys([*filter(None, robot.tips), *robot.links]))


def one_chain(robot: Robot, asker: str) -> Robot:
    """The robot, unless it has several tips. `asker` is the function or command that cannot take those."""
    if len(robot.tips) > 1:
        raise InputError(
            f"{asker} takes a robot with one tip, and this one has {len(robot.tips)}: "
            f"{', '.join(map(str, robot.tips))}. Name only one with {as_typed('`tip=`', '--tip')}."
        )
    return robot
