"""`ik7 compare`."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import typer

from ik7core.cli.comparison_tables import as_csv, print_comparison
from ik7core.cli.flags import AS_JSON, REQUIRED, flag, output_flag, switch
from ik7core.cli.options import RobotOptions, SearchOptions, TaskOptions
from ik7core.cli.output import BAD_INPUT, stdout_reserved, tell
from ik7core.cli.summarising import progress_bar
from ik7core.cli.targets import PoseListOptions
from ik7core.cli.units import Units
from ik7core.errors import InputError
from ik7core.formats.output_files import check_outputs, write_atomically
from ik7core.model.robot import Robot
from ik7core.model.target import Pose, Position, Target
from ik7core.studies.batch.sampling import Samples, reach_box
from ik7core.studies.comparison import running
from ik7core.studies.comparison.profile import check_drawable
from ik7core.studies.comparison.results import Comparison
from ik7core.studies.comparison.running import check_count

DISAGREEMENT = 1


@dataclass(frozen=True, kw_only=True)
class PoseOptions:
    """The poses that every pipeline gets."""

    poses: Path | None = flag("FILE", "A list of poses, as for `ik7 batch`.")
    samples: int | None = flag("N", "Random poses, as for `ik7 workspace`.")
    seed: int = flag("S", "The same seed gives the same samples.", default=0, min=0)
    box: str | None = flag("X0,X1,Y0,Y1,Z0,Z1", "By default the least that holds the arm's reach.")
    reachable: bool = switch("--reachable", "Sample joint values, and take their poses.")
    pose_list: PoseListOptions
    units: Units

    def read(self, robot: Robot) -> list[Target]:
        """All of them, so that a bad row is found before any time is spent."""
        if (self.poses is None) == (self.samples is None):
            raise InputError("Give either --poses FILE or --samples N.")
        places = {
            "--poses": self.poses is not None,
            "--box": self.box is not None,
            "--reachable": self.reachable,
        }
        if len(given := [name for name in places if places[name]]) > 1:
            raise InputError(f"{given[0]} and {given[1]} each say where the poses are. Give only one.")
        if self.poses is not None:
            listed = self.pose_list.open(self.poses, robot)
            check_count(sum(1 for _ in listed.rows()))
            return list(listed.targets())
        if self.pose_list.vendor or self.pose_list.keep_configuration:
            unused = "--vendor" if self.pose_list.vendor else "--keep-configuration"
            raise InputError(
                f"{unused} is about the list of --poses, and --samples reads none. Leave it out."
            )
        check_count(count := self.samples or 0)
        kind = Position if self.pose_list.position_only else Pose
        tolerance = self.pose_list.tolerance.read(kind.kind)
        targets = (Position(t.matrix[:3, 3]) if kind is Position else t for t in self._sampled(robot, count))
        return [target.within(tolerance.position, tolerance.angle) for target in targets]

    def _sampled(self, robot: Robot, count: int) -> Iterable[Target]:
        if self.reachable:
            rng = np.random.default_rng(self.seed)
            return (Pose(robot.forward(robot.random_angles(rng))) for _ in range(count))
        box = reach_box(robot) if self.box is None else self.units.lengths(self.box, "--box", 6)
        return Samples(count, self.seed, box).targets()


def compare(
    *,
    pipeline: list[str] = flag(
        "REDUCER/RELAXATION/BACKEND",
        "Repeatable. An empty name is the default. With @N at the end, only level N is used.",
        default=REQUIRED,
    ),
    source: PoseOptions,
    output: Path | None = output_flag("OUT.csv", "Also write the table as CSV.", "--csv"),
    per_pose: Path | None = flag("ROWS.csv", "Write a row for each pose and pipeline."),
    plot: Path | None = flag("FILE", "Draw the performance profile, as SVG, PDF or PNG."),
    chain: RobotOptions,
    task: TaskOptions,
    search: SearchOptions,
    as_json: bool = AS_JSON,
) -> None:
    """Run several pipelines on the same poses, and flag any disagreement.

    An --option goes to each named part that takes it.

    Exits with 1 if two pipelines disagree, else with 2 on bad input or if one failed, else with 0.
    """
    with stdout_reserved():
        robot = chain.load()
        objective, scene, targets = task.read_objective(robot), task.read(), source.read(robot)
    outputs = {"--output": output, "--per-pose": per_pose, "--plot": plot}
    check_outputs(outputs, (*chain.inputs, *task.inputs, source.poses))
    if plot:
        check_drawable(plot)
    comparison = Comparison()

    def progress(so_far: Comparison) -> None:
        nonlocal comparison
        comparison = so_far
        show(comparison.poses, len(targets))

    try:
        with stdout_reserved(), progress_bar() as show:
            running.compare(
                robot,
                targets,
                pipeline,
                objective=objective,
                scene=scene,
                kinematics=chain.reader,
                part_options=chain.plugin_options.for_pipeline(),
                progress=progress,
                **search.keywords(),
            )
    finally:  # What is finished is kept after Ctrl-C too.
        if comparison.poses:
            summaries = comparison.summaries()
            for path, rows in ((output, summaries), (per_pose, comparison.rows)):
                if path:
                    write_atomically(path, as_csv(rows))
            if plot:
                comparison.plot(plot)
            print_comparison(comparison, robot, chain, as_json)
    failed = [summary for summary in summaries if summary["failed"]]
    for summary in failed:
        share = f"{summary['failed']:,} of {len(targets):,} poses"
        tell(f"Error: {summary['pipeline']} failed on {share}. {summary['first_error']}")
    raise typer.Exit(DISAGREEMENT if comparison.disagreements else BAD_INPUT if failed else 0)
