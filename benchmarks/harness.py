"""What the benchmarks share: options, seeded poses, the clock and their tables in the docs."""

import argparse
import os
import platform
import re
import shlex
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import ik7core as ik7
from ik7core.plugin import Array

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"
CATALOGUE = ("iiwa", "iiwa-offset", "panda", "generic")
HEADLINE_ARMS = ("iiwa", "panda", "generic")
TIME_HEADERS = ("Median", "Mean", "99th percentile", "Worst")


def start(description: str | None, count: int | None, arms: Sequence[str] = ()) -> argparse.ArgumentParser:
    """Hold this process to one thread, and give the options that every benchmark has."""
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    threadpool_limits(1)
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    parser.add_argument("--seed", type=int, default=0)
    if count:
        parser.add_argument(
            "--count", type=positive, default=count, help="for each row (default: %(default)s)"
        )
    if arms:
        parser.add_argument("--arms", nargs="+", choices=CATALOGUE, default=arms)
    return parser


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def reachable_poses(robot: ik7.Robot, count: int, seed: int) -> list[Array]:
    """From angles that are uniform within the limits. A shorter list is the start of a longer one."""
    rng = np.random.default_rng(seed)
    return [robot.forward(robot.random_angles(rng)) for _ in range(count)]


def example_file(name: str) -> Path:
    package = distribution("example-robot-data")
    return Path(str(package.locate_file(next(file for file in package.files or () if file.name == name))))


def example_robot(file_name: str, base: str | None, tip: str | Sequence[str]) -> ik7.Robot:
    return ik7.load_robot(example_file(file_name), base=base, tip=tip)


def warm_up(robot: ik7.Robot) -> None:
    """Load the compiled code and fill the robot's tables, on poses that no benchmark times."""
    for pose in reachable_poses(robot, 10, seed=2**40):
        ik7.prepare(robot).solve(pose)  # A plain `solve` would not wait for the compiler.
        ik7.solve(robot, pose)


def timed_solve(
    robot: ik7.Robot, target: Any, function: Callable[..., ik7.Solution] = ik7.solve, **options: Any
) -> tuple[ik7.Solution, float]:
    started = time.perf_counter()
    solution = function(robot, target, **options)
    return solution, time.perf_counter() - started


def three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def duration(seconds: float) -> str:
    return f"{three_digits(seconds)} s" if seconds >= 1 else f"{three_digits(1e3 * seconds)} ms"


def time_cells(seconds: Sequence[float]) -> list[str]:
    """For `TIME_HEADERS`. The percentile is a time that was measured: of 100 or fewer, the worst."""
    values = np.median(seconds), np.mean(seconds), np.percentile(seconds, 99, method="higher"), max(seconds)
    return [duration(float(value)) for value in values]


def share(count: int, total: int) -> str:
    return f"{count:,} of {total:,}"


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headers, ["---"] * len(headers), *rows))


def publish(
    name: str,
    text: str,
    write: bool,
    packages: Sequence[str] = (),
    *,
    page: Path = PAGE,
    mark: str | None = None,
) -> None:
    """Print a result with how it was made and, if asked, put it between its marks in the docs."""
    command = shlex.join(["benchmarks/run", name, *(word for word in sys.argv[1:] if word != "--write")])
    versions = ", ".join(f"{package} {version(package)}" for package in ("ik7", "numba", *packages))
    text += f"\n\n`{command}` on {_processor()}, with Python {platform.python_version()}, {versions}."
    print(text)
    if write:
        page.write_text(with_result(page.read_text(encoding="utf-8"), mark or name, text), encoding="utf-8")


def with_result(page: str, name: str, text: str) -> str:
    opening, closing = f"<!-- result: {name} -->", f"<!-- end: {name} -->"
    before, _, rest = page.partition(opening)
    if closing not in rest:
        raise SystemExit(f"The page needs the lines {opening} and {closing} around the table's place.")
    return f"{before}{opening}\n\n{text}\n\n{rest[rest.index(closing) :]}"


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return model[1] if model else platform.processor() or platform.machine()
