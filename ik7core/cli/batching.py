"""What `ik7 batch`, `ik7 workspace` and `ik7 path` share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from ik7core.cli.flags import AS_JSON, REQUIRED, flag, output_flag, switch
from ik7core.cli.options import PartOptions, RobotOptions, SearchOptions, TaskOptions
from ik7core.cli.output import BAD_INPUT, EXIT_CODES, stdout_reserved, tell
from ik7core.cli.scene_options import SceneOptions
from ik7core.cli.summarising import print_summary, progress_bar
from ik7core.formats.output_files import check_writable
from ik7core.model.robot import Robot
from ik7core.search.outcome import Status
from ik7core.studies.batch.rows import ERROR
from ik7core.studies.batch.settings_file import settings_path
from ik7core.studies.batch.summary import Summary


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The robot, the solver and the output."""

    output: Path = output_flag("OUT.csv", "The results. Resumed if unfinished.", default=REQUIRED)
    overwrite: bool = switch("--overwrite", "Start anew, whatever OUT.csv holds.")
    certificates: Path | None = flag("DIR", "Keep each row's proof here.")
    chain: RobotOptions
    parts: PartOptions
    search: SearchOptions
    as_json: bool = AS_JSON

    def load(self) -> Robot:
        with stdout_reserved():
            return self.chain.load()

    def run(
        self, function: Callable[..., Summary], scene: SceneOptions, *targets: Any, **own: Any
    ) -> Summary:
        """Call a function of `studies.runs` and print its summary. Exits if any row failed."""
        for path in (self.output, settings_path(self.output)):
            check_writable(path, (*self.chain.inputs, *scene.inputs))
        with stdout_reserved(), progress_bar() as show:
            try:
                summary = function(
                    *targets,
                    self.output,
                    scene=scene.read(),
                    pipeline=self.parts.pipeline(self.chain.reader),
                    overwrite=self.overwrite,
                    certificates=self.certificates,
                    progress=lambda summary: show(summary.rows, summary.total),
                    robot_file=self.chain.robot,
                    message_units=(self.chain.units.length_unit, self.chain.units.angle_unit),
                    **self.search.keywords(),
                    **own,
                )
            except KeyboardInterrupt:
                again = (
                    "Run it without --overwrite to resume" if self.overwrite else "The same command resumes"
                )
                tell(f"Interrupted. The finished rows are in {self.output}. {again}.")
                raise
        print_summary(summary, self.chain, self.as_json)
        if failed := summary.counts[ERROR]:
            tell(f"Error: {failed:,} of {summary.rows:,} rows failed. {summary.first[ERROR]}")
            raise typer.Exit(BAD_INPUT)
        return summary


@dataclass(frozen=True, kw_only=True)
class BatchOptions(RunOptions):
    """All but the targets, for rows that are solved side by side."""

    task: TaskOptions
    jobs: int | None = flag("N", "Worker processes. By default all cores.", "--jobs", "-j")
    scheduler: str | None = flag("ADDRESS", "Run on this Dask cluster.")

    def run_batch(self, function: Callable[..., Summary], robot: Robot, rows: object, **own: Any) -> None:
        own |= {"objective": self.task.read_objective(robot), "jobs": self.jobs, "scheduler": self.scheduler}
        exit_if_undecided(self.run(function, self.task, robot, rows, **own))


def exit_if_undecided(summary: Summary) -> None:
    if summary.counts[Status.FEASIBLE] or summary.counts[Status.UNKNOWN]:
        raise typer.Exit(EXIT_CODES[Status.UNKNOWN])
