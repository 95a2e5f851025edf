"""`ik7 path`."""

from pathlib import Path

import typer

from ik7core.cli.batching import RunOptions, exit_if_undecided
from ik7core.cli.flags import argument, flag, switch
from ik7core.cli.output import EXIT_CODES, tell
from ik7core.cli.scene_options import SceneOptions
from ik7core.cli.targets import PoseListOptions
from ik7core.cli.units import Units, read_weights
from ik7core.model.arrays import Array
from ik7core.model.robot import Robot
from ik7core.search.outcome import Status
from ik7core.studies import runs
from ik7core.studies.path.steps import NO_STEP_LIMIT

JUMP, COLLISION = 5, 6
"""The exit codes of a path with a step above --max-step, and with a move that collides."""


def path(
    *,
    options: RunOptions,
    poses: Path = argument("POSES.csv", "The waypoints, in their order."),
    start: str | None = flag("Q", "The joint values to start from. By default several are tried."),
    max_step: str | None = flag("A", "The most that a joint should move in a step, or one for each."),
    weights: str | None = flag("W", "Of each joint's travel. By default 1/n each."),
    check_motion: bool = switch("--check-motion", "Prove each straight move in joint space to be free."),
    reading: PoseListOptions,
    obstacles: SceneOptions,
) -> None:
    """Follow a list of waypoints, each with the least travel from the one before.

    Each step is proven optimal. The whole path is not. Where the list has times, a step that is faster than
    the robot's file allows gets a warning.

    The same command resumes a run that was cut short, and `ik7 report` plots the joints.

    Exits with 2 if any row is bad, else with 3 if any is unreachable, else with 6 if any move collides, else
    with 5 if any step exceeds --max-step, else with 4 if any row or move is undecided, else with 0.
    """
    robot, units = options.load(), options.chain.units
    summary = options.run(
        runs.path,
        obstacles,
        robot,
        reading.open(poses, robot),
        start=None if start is None else units.joint_values(start, "--start", robot),
        max_step=None if max_step is None else _typed_max_step(max_step, robot, units),
        weights=None if weights is None else read_weights(weights, robot),
        check_motion=check_motion,
    )
    faults = [
        (topic, fault, code)
        for topic, fault, code in (
            (Status.INFEASIBLE, "cannot be reached", EXIT_CODES[Status.INFEASIBLE]),
            ("collides", "are reached by a move that collides", COLLISION),
            ("jump", "exceeded --max-step", JUMP),
            ("grazes", "are reached by a move that is undecided", EXIT_CODES[Status.UNKNOWN]),
        )
        if summary.counts[topic]
    ]
    for topic, fault, _ in faults:
        tell(f"{summary.counts[topic]:,} of {summary.rows:,} waypoints {fault}. {summary.first[topic]}")
    if faults:
        raise typer.Exit(faults[0][2])
    exit_if_undecided(summary)


def _typed_max_step(text: str, robot: Robot, units: Units) -> Array:
    """One number is an angle, whose value in radians also limits a sliding joint in metres."""
    if "=" in text:
        return units.joint_values(text, "--max-step", robot, default=NO_STEP_LIMIT)
    turning = robot.periodic.any()
    values = units.quantity(text, "--max-step", "rad" if turning else "m", *sorted({1, robot.joint_count}))
    mixed = len(values) > 1 and turning and not robot.periodic.all()
    return units.joint_values(text, "--max-step", robot) if mixed else values
