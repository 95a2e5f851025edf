"""The paper's map of the iiwa's workspace, and how `ik7 workspace` scales with workers and poses."""

import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from harness import duration, positive, progress, publish, share, start, table

BOX = "-0.8,0.8,-0.8,0.8,0,1"
IK7 = (sys.executable, "-m", "ik7core")


@dataclass(frozen=True)
class Run:
    poses: int
    jobs: int
    seconds: float
    megabytes: float
    summary: dict[str, Any]
    output: Path
    objective: str

    @property
    def undecided(self) -> int:
        return self.poses - int(self.summary["counts"]["optimal"] + self.summary["counts"]["infeasible"])

    def median(self, column: str) -> float:
        with self.output.open(encoding="utf-8", newline="") as file:
            return statistics.median(float(row[column]) for row in csv.DictReader(file) if row[column])


def measure(poses: int, jobs: int, folder: Path, seed: int, objective: str = "chordal") -> Run:
    """One command from start to exit. Its processes' memory is summed every half second."""
    progress(f"{poses:,} poses, {jobs} worker{'s' * (jobs > 1)}")
    output = folder / f"iiwa-{poses}-{jobs}-{objective}.csv"
    options = ["--samples", str(poses), "--box", BOX, "--jobs", str(jobs), "-o", str(output), "--overwrite"]
    options += ["--seed", str(seed), "--objective", objective]
    started, peak = time.perf_counter(), 0
    with subprocess.Popen([*IK7, "workspace", "iiwa", *options, "--json"], stdout=subprocess.PIPE) as command:
        parent = psutil.Process(command.pid)
        while command.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(process.memory_info().rss for process in [parent, *parent.children()]))
            with suppress(subprocess.TimeoutExpired):
                command.wait(0.5)
        seconds, printed = time.perf_counter() - started, command.communicate()[0]
    if not printed:
        raise SystemExit(f"ik7 workspace ended with the exit code {command.returncode}.")
    return Run(poses, jobs, seconds, peak / 1e6, json.loads(printed), output, objective)


def beside_the_paper(run: Run) -> str:
    """The paper's figures are those of its reduced method, in metres and radians."""
    position, rotation = (run.summary[f"largest_{name}_error"] for name in ("position", "rotation"))
    return table(
        ("", "ik7", "Trutman et al."),
        [
            ("Poses", f"{run.poses:,}", "10,000"),
            ("Reachable", f"{run.summary['counts']['optimal']:,}", ""),
            ("Undecided", f"{run.undecided:,}", "1.2%"),
            ("Median position error", f"{run.median('position_error'):.1e} m", "7.3e-08 m"),
            ("Median rotation error", f"{run.median('rotation_error'):.1e} rad", "9.8e-05 rad"),
            ("Largest errors", f"{position:.1e} m, {rotation:.1e} rad", ""),
            ("Time", f"{duration(run.seconds)} with two workers", "about 23 hours, at 8.3 s a pose"),
        ],
    )


def scaling(one: Run, two: Run, large: Run, quick: Run) -> str:
    headers = ("Objective", "Poses", "Workers", "Time", "Time for a pose", "Peak memory", "Undecided")
    rows = [
        (
            f"`{run.objective}`",
            *(f"{run.poses:,}", str(run.jobs), duration(run.seconds), duration(run.seconds / run.poses)),
            *(f"{run.megabytes:.0f} MB", share(run.undecided, run.poses)),
        )
        for run in (one, two, large, quick)
    ]
    pace = large.seconds / large.poses / (two.seconds / two.poses)
    return (
        f"{table(headers, rows)}\n\nTwo workers have {one.seconds / two.seconds:.2f} times the throughput of "
        f"one. At {large.poses:,} poses, a pose takes {pace:.2f} times as long as at {two.poses:,}, and the "
        f"peak memory is {large.megabytes / two.megabytes:.2f} times as large."
    )


def main() -> None:
    parser = start(__doc__, 10_000)
    parser.add_argument(
        "--large", type=positive, default=50_000, help="in the long run (default: %(default)s)"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Compile all that the timed runs need.
        measure(min(options.count, 2000), 2, folder, options.seed)
        one, two = (measure(options.count, jobs, folder, options.seed) for jobs in (1, 2))
        large = measure(options.large, 2, folder, options.seed)
        quick = measure(options.count, 2, folder, options.seed, "any")
        text = f"{beside_the_paper(two)}\n\n{scaling(one, two, large, quick)}"
    publish("workspace", text, options.write)


if __name__ == "__main__":
    main()
