"""Runs that write their results to a file, and resume it: a batch, a workspace map and a path."""

from array import array
from contextlib import closing
from functools import partial
from os import PathLike
from typing import Any

from numpy.typing import ArrayLike

from ik7core.errors import InputError, as_typed
from ik7core.formats.pose_lists import PoseList
from ik7core.formats.times import time_reader
from ik7core.model.joint_values import JointValues
from ik7core.model.objective import Travel
from ik7core.model.target import as_target
from ik7core.model.tolerance import Tolerance
from ik7core.model.tree import one_chain
from ik7core.pipeline.options import takes_options
from ik7core.pipeline.pipeline import RobotSource
from ik7core.pipeline.poses import read_poses
from ik7core.studies.batch.rows import RowWork
from ik7core.studies.batch.run import Run
from ik7core.studies.batch.sampling import Samples, reach_box
from ik7core.studies.batch.sources import Source, listed_rows
from ik7core.studies.batch.summary import Summary
from ik7core.studies.path.rows import PathWork
from ik7core.studies.path.speeds import warn_of_speed
from ik7core.studies.path.starts import as_start
from ik7core.studies.path.steps import as_max_step

_LEAD_WITH_CERTIFICATES = 512
_OWN_OPTIONS = Run.__init__.__kwdefaults__ or {}


@takes_options(**_OWN_OPTIONS)
def batch(
    robot: RobotSource,
    poses: PoseList | str | PathLike[str],
    output: str | PathLike[str],
    preferred: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Summary:
    """Solve a pose list on all cores into a CSV file, as `ik7 batch` does. Either resumes the other's run.

    A bad row raises nothing: it gets the status "error", and the summary counts it.

    Args:
        robot: A `Robot`, a catalogue name or a file.
        poses: A pose list's file, or what `read_poses` gives for other units, a vendor or tolerances.
        output: The file of results. If it holds part of the same run, only the other rows are solved.
        preferred: As for `solve`.
        weights: As for `solve`.
        jobs: The number of worker processes; by default one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        **options: Those of `Options`, and these.

            - `overwrite`: whether to start anew, whatever the output holds.
            - `certificates`: a folder for each row's proof.
            - `progress`: a function that gets the `Summary` at the start, and whenever rows were written.
            - `robot_file`: the URDF that a `Robot` came from, so that `report` draws its meshes.
            - `message_units`: those of the figures in the rows' messages, such as ("mm", "deg").
    """
    run = Run(robot, output, preferred, weights, **options)
    return _side_by_side(run, listed_rows(_opened(run, poses), run.earlier("input")), jobs, scheduler)


@takes_options(**_OWN_OPTIONS)
def workspace(
    robot: RobotSource,
    samples: int,
    output: str | PathLike[str],
    preferred: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    *,
    seed: int = 0,
    box: ArrayLike | None = None,
    like: Any = None,
    position_tolerance: float | ArrayLike = 0.0,
    angle_tolerance: float = 0.0,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Summary:
    """Map what an arm can reach by solving random targets, as `ik7 workspace` does.

    The arguments that are not listed are those of `batch`.

    Args:
        samples: How many targets. More extend a finished map.
        seed: The same seed gives the same targets.
        box: x0, x1, y0, y1, z0, z1 in metres, where the positions are uniform. By default it is that of the
            map which is resumed, or else the least that holds the arm's reach.
        like: A `Pose`, `Direction` or `Position` that each sample is like in all but its position.
            By default the orientations are uniform.
        position_tolerance: As in `Pose.within`. If either tolerance is given, they replace those of `like`.
        angle_tolerance: Likewise.
    """
    run = Run(robot, output, preferred, weights, **options)
    model = None if like is None else as_target(like, run.prepared.robot)
    corners = (run.earlier("box") or reach_box(run.prepared.robot)) if box is None else box
    sampled = Samples(samples, seed, corners, model)
    source = sampled.source(Tolerance.checked(position_tolerance, angle_tolerance))
    return _side_by_side(run, source, jobs, scheduler)


@takes_options(objective=Travel.kind, **_OWN_OPTIONS)
def path(
    robot: RobotSource,
    poses: PoseList | str | PathLike[str],
    output: str | PathLike[str],
    start: JointValues | None = None,
    max_step: JointValues | None = None,
    *,
    weights: JointValues | None = None,
    check_motion: bool = False,
    **options: Any,
) -> Summary:
    """Follow a list of waypoints into a CSV file, as `ik7 path` does, in this process.

    `start`, `max_step`, `weights` and `check_motion` are as for `follow`, and the others as for `batch`. The
    summary's `counts["jump"]` is the number of steps above `max_step`, and `counts["collides"]` that of
    moves.
    """
    run = Run(robot, output, None, weights, **{"objective": Travel.kind, **options})
    if not isinstance(run.prepared.objective, Travel):
        raise InputError('A path takes only the objective "travel". For another, use `batch`.')
    arm, opened = one_chain(run.prepared.robot, as_typed("`path`", "ik7 path")), _opened(run, poses)
    source, read = listed_rows(opened, run.earlier("input")), time_reader(opened) if arm.speeds else None
    work = run.work(PathWork, source, as_start(start, arm), as_max_step(max_step, arm), bool(check_motion))
    source.settings["path"] = {"start": work.start, "max_step": work.max_step}
    if check_motion:
        source.settings["check_motion"] = True
    times = array("d", map(read, opened.rows()) if read else ())
    # A run of ik7 0.1.0 may count comments as rows, and the times would then be those of other rows.
    summary = run.solve(work, source, partial(work.solve_rows, times=times * (len(times) == source.total)))
    warn_of_speed(summary.counts["speed"], summary.first.get("speed", ""))
    return summary


def _opened(run: Run, poses: PoseList | str | PathLike[str]) -> PoseList:
    if not isinstance(poses, PoseList | str | PathLike):
        raise InputError(
            f"The poses must be a file, or what `read_poses` gives, not a {type(poses).__name__}. "
            "For targets in memory, use `solve_many` or `follow`."
        )
    return poses if isinstance(poses, PoseList) else read_poses(poses, robot=run.prepared.robot)


def _side_by_side(run: Run, source: Source, jobs: int | None, scheduler: str | None) -> Summary:
    # They import much of the standard library, which other commands should not wait for.
    from ik7core.studies.workers.ordering import LEAD_PER_WORKER, results_in_order
    from ik7core.studies.workers.pools import open_pool

    if run.prepared.settings.trace:
        raise InputError("A `trace` cannot be called from worker processes. Pass it to `solve_many`.")
    work = run.work(RowWork, source)
    lead = _LEAD_WITH_CERTIFICATES if work.with_certificates else LEAD_PER_WORKER
    with closing(open_pool(jobs, scheduler)) as pool:
        return run.solve(work, source, lambda rows, _: results_in_order(pool, work, rows, lead))
