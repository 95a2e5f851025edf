"""The frames that ROS poses name, looked up among a robot's links."""

from collections.abc import Iterable

import numpy as np

from ik7core.errors import InputError, as_typed, warn
from ik7core.model.arrays import Array
from ik7core.model.robot import Robot


def frames_in_base(robot: Robot | None, names: Iterable[str]) -> dict[str, Array]:
    """Where the frames that poses are measured in lie in the robot's base frame.

    One that is not fixed to the base is left out with a warning. Among other frames it is an error, since
    they cannot all be the base.
    """
    placed: dict[str, Array] = {}
    unknown: list[str] = []
    for name in filter(None, names):
        if name in placed or name in unknown:
            continue
        if robot and robot.base_pose is not None and name == "world":
            placed[name] = np.eye(4)
        elif robot and name in robot.links and not robot.links[name].joints:
            placed[name] = robot.links[name].offset
        else:
            unknown.append(name)
        if unknown and len(named := [*placed, *unknown]) > 1:
            raise InputError(
                f"The poses are in several frames, such as {named[0][:50]!r} and {named[-1][:50]!r}, and "
                f"{unknown[0][:50]!r} {_why_unplaced(robot, unknown[0])}. Put them all in one frame."
            )
    for name in unknown:
        base = "the chain's base" + (f", {robot.base!r}" if robot and robot.base else "")
        taken = "the cell's frame" if robot and robot.base_pose is not None else base
        warn(f"The frame_id {name[:50]!r} {_why_unplaced(robot, name)}, so it is taken as {taken}.")
    for name in placed:
        if robot and (loose := robot.resting.get(name)):
            warn(
                f"The frame_id {name!r} moves with the joint {loose[0].name!r}, which is taken to be at "
                f"{loose[0].value:g}. Give its value with {as_typed('`locked=`', '--lock')}."
            )
    return placed


def _why_unplaced(robot: Robot | None, name: str) -> str:
    if robot is None:
        return "cannot be placed without `robot=`"
    return "moves with the arm" if name in robot.links else "is no link that is fixed to the robot's base"


def check_child_frames(robot: Robot | None, names: Iterable[str], link: str | None = None) -> None:
    """Warn of poses that are those of another link than `link` or else the tip, or of several frames."""
    given = filter(None, names)
    first = next(given, "")
    if other := next((name for name in given if name != first), ""):
        warn(f"The child_frame_id is both {first[:50]!r} and {other[:50]!r}. All are taken as the tip.")
    elif robot and link and first in robot.links and first != link:
        warn(f"The child_frame_id is {first!r}, but its pose is taken as that of {link!r}.")
    elif (
        robot
        and not link
        and first in robot.links
        and first not in ([robot.tip] if robot.tip else robot.tips)
    ):
        warn(
            f"The child_frame_id is {first!r}, but its pose is taken as that of the tip {robot.tip!r}. "
            f"To move that link there, name it with {as_typed('`tip=`', '--tip')}."
        )
