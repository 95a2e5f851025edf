"""What a batch shows while it runs, and at its end."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from ik7core.cli.describing import chain_facts, chain_json, print_facts, scene_facts, target_facts
from ik7core.cli.options import RobotOptions
from ik7core.cli.output import print_json, print_table, say, tell
from ik7core.cli.units import Units
from ik7core.formats.pose_columns import PoseColumns
from ik7core.formats.pose_forms import TOLERANCES
from ik7core.model.robot import Robot
from ik7core.studies.batch.rows import STATUSES, status_word
from ik7core.studies.batch.summary import Summary


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Gives a function that takes how many rows are done, and of how many."""
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        "left:",
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        refresh_per_second=4,
        transient=True,
    )

    def on_progress(done: int, total: int) -> None:
        if not bar.task_ids:
            if done:
                tell(f"Resuming: {done:,} of {total:,} rows are done.")
            bar.add_task("", total=total, completed=done)
            if sys.stderr.isatty():
                bar.start()
        bar.update(bar.task_ids[0], completed=done)

    try:
        yield on_progress
    finally:
        bar.live.stop()


def print_summary(summary: Summary, chain: RobotOptions, as_json: bool) -> None:
    job = summary.work.job
    if "unit" in summary.first:
        tell(f"Warning: {summary.first['unit']}")
    if as_json:
        print_json({**summary.to_json(), **chain_json(job.robot)})
        return
    problem, targets = job.problem(job.example), _targets(summary.work.columns, chain.units)
    scene = scene_facts(problem.robot, problem.scene, chain.units, problem.clearances.skin)
    print_facts([*chain_facts(job.robot, chain), ("Targets", targets), *scene])
    say()
    counts = {status_word(status, job.objective.kind): summary.counts[status] for status in STATUSES}
    rows = [(word, f"{count:,}", f"{count / summary.rows:.2%}") for word, count in counts.items()]
    print_table(("Status", "Rows", "Share"), rows, right=(1, 2))
    say()
    pipeline = f"{'/'.join(job.plan().names.values())}, {summary.solver_seconds / summary.rows:.2g} s a row"
    run = [("Pipeline", pipeline), ("This run", f"{summary.seconds:.1f} s"), ("Results", str(summary.output))]
    print_facts([*_measures(summary, job.robot, chain.units), *run])


def _targets(columns: PoseColumns, units: Units) -> str:
    shared = columns.example(np.eye(4)).within(columns.tolerance.position, columns.tolerance.angle)
    text = ", within ".join(words for _, words in target_facts(shared, units))
    listed = [name for name in columns.names if name in TOLERANCES]
    return text + (f"; tolerances from the columns {', '.join(listed)}" if listed else "")


def _measures(summary: Summary, robot: Robot, units: Units) -> Iterator[tuple[str, str]]:
    largest = summary.largest
    if "position_error" in largest:
        errors = (largest["position_error"], "m"), (largest.get("rotation_error", 0.0), "rad")
        yield "Largest error", ", ".join(units.text(value, unit, ".1e") for value, unit in errors)
    if summary.least_clearance is not None:
        yield "Least clearance", units.text(round(summary.least_clearance, 9), "m")
    if near := summary.counts["near"]:
        yield "Nearly met", f"{near:,} of the infeasible rows. {summary.first['near']}"
    if misses := summary.counts["miss"]:
        yield "Not met", f"{misses:,} of the rows, by up to {units.text(largest['miss'], 'm', '.3g')}"
    if "step" in largest:
        kinds = sorted({kind.unit for kind in robot.kinds}, reverse=True)
        yield "Largest step", " or ".join(units.text(largest["step"], unit, ".3g") for unit in kinds)
    if "deviation" in largest:
        free, collides, grazes = (summary.counts[topic] for topic in ("free", "collides", "grazes"))
        yield "Moves", f"{free:,} free, {collides:,} colliding, {grazes:,} unknown"
        yield (
            "Deviation",
            f"at most {units.text(1.005 * largest['deviation'], 'm', '.3g')} from the straight lines",
        )
