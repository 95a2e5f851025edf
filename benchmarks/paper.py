"""The tables of docs/paper.md and docs/backends.md. It stops if an answer contradicts half-angle's."""

import math
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any

import harness
from harness import CATALOGUE, duration, reachable_poses, share, table

import ik7core as ik7
from ik7core.parts.registry import installed
from ik7core.plugin import Equations, OutOfTimeError
from ik7core.studies.batch.sampling import Samples

PAPER_BOX = (-0.8, 0.8, -0.8, 0.8, 0.0, 1.0)
QUARTIC = "2 - c1*c2 - s4^2 + c3^2*s5*c7"
REDUCER_SECONDS = 15


def solve_each(robot: ik7.Robot, targets: Sequence[Any], parts: str, **settings: Any) -> list[ik7.Solution]:
    """By the pipeline REDUCER/RELAXATION/BACKEND."""
    reducer, relaxation, backend = parts.split("/")
    pipeline = ik7.Pipeline(reducer=reducer, relaxation=relaxation, backend=backend)
    solutions = [pipeline.solve(robot, target, **settings) for target in targets]
    for target, solution in zip(targets, [] if "objective" in settings else solutions, strict=False):
        pair = solution, ik7.solve(robot, target)
        if any(a.cost is not None and a.cost < b.lower_bound - 1e-9 for a, b in (pair, pair[::-1])):
            raise SystemExit(
                f"{parts} and half-angle contradict each other on\n{solution.problem.target.matrix}"
            )
    return solutions


def stage_time(solutions: Sequence[ik7.Solution], *stages: str) -> str:
    return duration(
        statistics.median(sum(s.statistics.stage_seconds[name] for name in stages) for s in solutions)
    )


def results(count: int) -> str:
    def ours(parts: str, count: int) -> list[str]:
        targets = list(Samples(count, 0, PAPER_BOX).targets())
        solutions = solve_each(ik7.load_robot("iiwa"), targets, parts, order=2, branch=False)
        figures = [""] * 5
        if reached := [solution for solution in solutions if solution.q is not None]:
            figures = [
                stage_time(reached, "reduce"),
                stage_time(reached, "confirm"),
                stage_time(reached, "relax", "sdp", "bound", "polish"),
                f"{1e3 * statistics.median(s.position_error or 0 for s in reached):.1e} mm",
                f"{math.degrees(statistics.median(s.rotation_error or 0 for s in reached)):.1e}°",
            ]
        undecided = share(sum(not solution.status.decided for solution in solutions), count)
        return [f"`{parts}`", f"{count}, {len(reached)} reachable", *figures, undecided]

    reducer = "numeric" if installed().entries["reducer", "msolve"].unavailable() else "msolve"
    return table(
        (
            "Method",
            "Poses",
            "Reducing",
            "Confirming",
            "Relaxation",
            "Position error",
            "Rotation error",
            "Undecided",
        ),
        [
            ("Direct, in the paper", "10,000", "", "", "21.3 s", "3.92e-4 mm", "6.11e-5°", "32.4%"),
            ours("none/moment/native", max(1, count // 25)),
            ("Reduced, in the paper", "10,000", "2.7 s", "", "5.6 s", "7.27e-5 mm", "5.59e-3°", "1.2%"),
            ours(f"{reducer}/moment/native", count),
        ],
    )


def arms(count: int) -> str:
    rows = []
    for name in CATALOGUE:
        robot = ik7.load_robot(name)
        poses = reachable_poses(robot, count, seed=0)
        first = solve_each(robot, poses, "numeric/moment/native", order=1, branch=False)
        (quartic,) = solve_each(robot, poses[:1], "numeric/moment/native", objective=QUARTIC)
        tight = share(sum(solution.status.decided for solution in first), count)
        rows.append((name, tight, f"`{quartic.status}`, {duration(quartic.seconds)}"))
    return table(("Arm", "Closed at level 1", "A quartic objective, on one pose"), rows)


def reducers(count: int) -> str:
    """A reducer that runs out of time on one arm is not tried on the harder ones after it."""
    names, rows, stopped = ("numeric", "msolve", "singular", "sympy"), [], set[str]()
    for arm in CATALOGUE:
        robot, cells, degrees = ik7.load_robot(arm), [], dict[int, int]()
        for name in names:
            if name in stopped or installed().entries["reducer", name].unavailable():
                cells.append("not run")
                continue
            reducer, seconds = installed().create(ik7.IdealReducer, name), []
            try:
                for pose in reachable_poses(robot, count, seed=0):
                    given, started = (
                        Equations.of_chain(robot, ik7.Pose(pose), reducer.exact),
                        time.perf_counter(),
                    )
                    found = reducer.reduce(given, REDUCER_SECONDS).degrees
                    seconds.append(time.perf_counter() - started)
                    degrees = degrees or found
                    if found != degrees:
                        raise SystemExit(f"On {arm}, {name} finds {found} and another reducer {degrees}.")
                cells.append(duration(statistics.median(seconds)))
            except OutOfTimeError:
                stopped.add(name)
                cells.append(f"over {REDUCER_SECONDS} s")
        rows.append((arm, f"{degrees.get(1, 0)} and {degrees.get(2, 0)}", *cells))
    return table(("Arm", "Equations of degree 1 and 2", *(f"`{name}`" for name in names)), rows)


def backends(count: int) -> str:
    robot, names = ik7.load_robot("panda"), ("native", "clarabel", "scs")
    comparison = ik7.compare(robot, reachable_poses(robot, count, seed=0), [f"//{name}" for name in names])
    if comparison.disagreements:
        raise SystemExit(comparison.disagreements[0].message)
    keys = ("median_seconds", "mean_seconds", "setup_seconds")
    rows = [
        (f"`{name}`", share(row["optimal"], count), *(duration(row[key]) for key in keys))
        for name, row in zip(names, comparison.summaries(), strict=True)
    ]
    return table(("Backend", "Decided", "Median", "Mean", "Set-up"), rows)


TABLES: dict[str, tuple[Callable[[int], str], int, str]] = {
    "backends": (backends, 20, "backends.md"),
    "arms": (arms, 8, "paper.md"),
    "results": (results, 50, "paper.md"),
    "reducers": (reducers, 1, "paper.md"),
}
"""What makes each, from how many poses by default, and its page."""


def main() -> None:
    parser = harness.start(__doc__, None)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--count", type=harness.positive, help="poses, in place of each table's default")
    arguments = parser.parse_args()
    if arguments.seed:
        parser.error("these tables are all made with the seed 0")
    for name in arguments.tables:
        measure, count, page = TABLES[name]
        if page == "paper.md":  # So that no pose pays for imports and tables.
            robot = ik7.load_robot("iiwa")
            solve_each(robot, reachable_poses(robot, 1, seed=2**40), "numeric/moment/native", order=2)
        text = measure(arguments.count or count)
        harness.publish("paper", text, arguments.write, page=harness.PAGE.with_name(page), mark=name)


if __name__ == "__main__":
    main()
