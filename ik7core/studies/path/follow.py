"""Following a path from Python."""

import math
from collections.abc import Iterable
from typing import Any, Unpack

from numpy.typing import ArrayLike

from ik7core.errors import InputError
from ik7core.formats.pose_lists import PoseList
from ik7core.formats.times import time_reader
from ik7core.model.arrays import vector
from ik7core.model.joint_values import JointValues
from ik7core.model.objective import Travel
from ik7core.model.target import as_targets
from ik7core.model.tree import one_chain
from ik7core.pipeline.options import Options, takes_options
from ik7core.pipeline.pipeline import RobotSource, prepare
from ik7core.studies.path.speeds import TOO_FAST, warn_of_speed
from ik7core.studies.path.starts import as_start, choose_start
from ik7core.studies.path.steps import PathSolution, Stepper, as_max_step


@takes_options(objective=Travel.kind)
def follow(
    robot: RobotSource,
    targets: Iterable[Any],
    start: JointValues | None = None,
    max_step: JointValues | None = None,
    *,
    weights: JointValues | None = None,
    check_motion: bool = False,
    times: ArrayLike | None = None,
    **options: Unpack[Options],
) -> list[PathSolution]:
    """One solution for each waypoint, with the least travel, Σ w (q - previous)², from the one before.

    Each step is proven optimal on its own. The whole path is not. An unreachable waypoint is `infeasible`,
    and the path goes on from the last one reached.

    Args:
        robot: A `Robot`, a catalogue name or a file.
        targets: The waypoints, as `solve_many` takes them. Each may have a tolerance.
        start: The joint values before the first waypoint. By default several starts are tried, and one that
            needs no jump is taken if one is found.
        max_step: The most that a joint should move in one step, in radians or metres: one number, or one for
            each joint. Where no such step is found, the solution's `jump` says whether that is proven.
        weights: The w of each joint. 1/n each by default.
        check_motion: Whether to prove that each straight move in joint space is free, or that it collides.
            Each solution then has its `motion`, and the `deviation` of the tip from the straight line.
        times: For each waypoint, in seconds. By default those of a pose list that has a column of them.
            A step that is faster than the robot's `speeds` then gets a note and a warning.
        **options: As for `solve`. The time limit is for each waypoint, and for the choice of the start.

    Examples:
        >>> line = [ik7.Pose.from_rpy([0.5, y, 0.4], [3.14, 0, 0]) for y in (0.0, 0.01, 0.02)]
        >>> [step.jump for step in ik7.follow("iiwa", line, max_step=0.1)]
        [None, None, None]
    """
    options.setdefault("objective", Travel.kind)
    prepared = prepare(robot, None, weights, **options)
    if not isinstance(prepared.objective, Travel):
        raise InputError('A path takes only the objective "travel". For another, use `solve_many`.')
    one_chain(prepared.robot, "`follow`")
    q, limits = as_start(start, prepared.robot), as_max_step(max_step, prepared.robot)
    if not (waypoints := as_targets(targets, prepared.robot)):
        return []
    if times is not None:
        clock = vector(times, len(waypoints), "The times").tolist()
    elif isinstance(targets, PoseList) and prepared.robot.speeds and (read := time_reader(targets)):
        clock = list(map(read, targets.rows()))
    else:
        clock = [math.nan] * len(waypoints)
    first = choose_start(prepared, waypoints, limits) if q is None else q
    stepper = Stepper(prepared, limits, first, placed=q is not None, check_motion=check_motion)
    steps = list(map(stepper.step_to, waypoints, clock))
    fast = [
        f"targets[{n}]: {note}" for n, step in enumerate(steps) for note in step.notes if TOO_FAST in note
    ]
    warn_of_speed(len(fast), "".join(fast[:1]))
    return steps
