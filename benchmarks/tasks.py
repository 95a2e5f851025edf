"""Travel, partial targets, longer chains and obstacles, beside the plain solve on the iiwa."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from harness import (
    TIME_HEADERS,
    example_robot,
    progress,
    publish,
    share,
    start,
    table,
    three_digits,
    time_cells,
    timed_solve,
    warm_up,
)
from rivals.slsqp import local_search

import ik7core as ik7
from ik7core.model.scene import place
from ik7core.plugin import Array, Problem
from ik7core.search.incumbent import Incumbent

Question = dict[str, Any]
"""The arguments of `ik7.solve` after the robot."""

# For the iiwa: the D-H frame, and the center in it. From the shoulder to the flange; the fourth is the elbow.
_BODIES = [(1, 0, 0), *((2, 0, z) for z in (0.13, 0.27)), (3, 0, 0), *((4, 0, z) for z in (0.1, 0.2, 0.3))]
_BODIES += [(5, 0, 0), (6, 0, 0.06), (7, 0, 0)]
BODIES = [ik7.Body(np.array([0, y, z]), 0.06, link) for link, y, z in _BODIES]


def plain(robot: ik7.Robot, rng: np.random.Generator, objective: str = "chordal") -> Question:
    return {"target": robot.forward(robot.random_angles(rng)), "objective": objective}


def direction(robot: ik7.Robot, rng: np.random.Generator) -> Question:
    pose = robot.forward(robot.random_angles(rng))
    return {"target": ik7.Direction(pose[:3, 3], pose[:3, 2])}


def position(robot: ik7.Robot, rng: np.random.Generator) -> Question:
    return {"target": ik7.Position(robot.forward(robot.random_angles(rng))[:3, 3])}


def obstacles(robot: ik7.Robot, rng: np.random.Generator) -> Question:
    """One ball where the elbow would best be, and 19 elsewhere. The pose's own angles clear them all."""

    def clear(center: Array, q: Array) -> bool:
        scene = ik7.Scene(BODIES, [ik7.Sphere(center, 0.05)])
        return bool(place(scene, robot).distances(robot, q).min() > 0)

    while True:
        q = robot.random_angles(rng)
        best = ik7.solve(robot, robot.forward(q)).q
        if best is None:
            continue
        centers = [robot.moving_frames(best)[4, :3, 3] + rng.uniform(-0.02, 0.02, 3)]
        if clear(centers[0], q):
            break
    while len(centers) < 20:
        center = rng.uniform([-0.8, -0.8, 0], [0.8, 0.8, 1.2])
        if clear(center, q) and clear(center, best):
            centers.append(center)
    spheres = [ik7.Sphere(center, 0.05) for center in centers]
    return {"target": robot.forward(q), "scene": ik7.Scene(BODIES, spheres)}


_IIWA = partial(ik7.load_robot, "iiwa")
TASKS: dict[str, tuple[Callable[[], ik7.Robot], Callable[[ik7.Robot, np.random.Generator], Question]]] = {
    "plain": (_IIWA, plain),
    "travel": (_IIWA, partial(plain, objective="travel")),
    "direction": (_IIWA, direction),
    "8-joints": (partial(example_robot, "talos_reduced.urdf", "torso_1_link", "arm_right_7_link"), plain),
    "obstacles": (_IIWA, obstacles),
    "position": (_IIWA, position),
    "10-joints": (partial(example_robot, "icub_reduced.urdf", "base_link", "r_hand"), plain),
}


def cheapest_by_slsqp(problem: Problem, starts: Array) -> float:
    found = (local_search(problem, start) for start in starts)
    return min((problem.objective.cost(q) for q in found if q is not None), default=np.inf)


def cheapest_by_polish(problem: Problem, starts: Array) -> float:
    """ik7's own local solver: no independent witness like SLSQP, but a thousand times as fast."""
    incumbent = Incumbent(problem)
    incumbent.polish(starts)
    return incumbent.cost


SEARCHERS = {"polish": cheapest_by_polish, "slsqp": cheapest_by_slsqp}


def beaten(solution: ik7.Solution, options: Namespace, rng: np.random.Generator) -> bool:
    """Whether a local search from a random start undercuts the answer by more than its gap."""
    problem, limit = solution.problem, np.inf if solution.cost is None else solution.cost - solution.gap
    starts = np.array([problem.robot.random_angles(rng) for _ in range(options.searches)])
    return bool(options.searches) and SEARCHERS[options.searcher](problem, starts) < limit


def measure(task: str, options: Namespace) -> tuple[list[float], list[str]]:
    """The times, and the cells of the counts."""
    load, draw = TASKS[task]
    count, seed, searches, verify = options.count, options.seed, options.searches, options.verify
    robot, rng, starts = load(), np.random.default_rng(seed), np.random.default_rng(seed + 1)
    warm_up(robot)
    ik7.solve(robot, **draw(robot, starts))
    # All are timed before any is checked, since a check in between would leave the caches cold.
    answers = [timed_solve(robot, **question) for question in [draw(robot, rng) for _ in range(count)]]
    seconds, optimal, lost, valid = [elapsed for _, elapsed in answers], 0, 0, 0
    for number, (solution, _) in enumerate(answers):
        is_optimal, is_beaten = solution.status == ik7.Status.OPTIMAL, beaten(solution, options, starts)
        optimal, lost = optimal + is_optimal, lost + is_beaten
        if is_beaten or not is_optimal:
            progress(f"{task}, problem {number}: {solution.status}{', beaten' * is_beaten}")
        if verify and (certificate := solution.certificate):
            valid += ik7.verify(certificate).valid
    return seconds, [share(optimal, count), *[f"{lost:,}"] * bool(searches), *[f"{valid:,}"] * verify]


def main() -> None:
    parser = start(__doc__, 200)
    parser.add_argument("--tasks", nargs="+", choices=list(TASKS), default=list(TASKS))
    parser.add_argument("--searches", type=int, default=0, help="local searches that try to beat each answer")
    parser.add_argument("--searcher", choices=list(SEARCHERS), default="slsqp")
    parser.add_argument("--verify", action="store_true", help="check each certificate, off the clock")
    options = parser.parse_args()
    results = {task: measure(task, options) for task in dict.fromkeys(["plain", *options.tasks])}
    unit = np.median(results["plain"][0])
    rows = [
        [task, f"{three_digits(np.median(seconds) / unit)}×", *time_cells(seconds), *counts]
        for task, (seconds, counts) in results.items()
    ]
    checks = [f"Beaten by {options.searches} searches"] * bool(options.searches) + [
        "Verified"
    ] * options.verify
    headers = ["Task", "Median over plain", *TIME_HEADERS, "Optimal", *checks]
    publish("tasks", table(headers, rows), options.write, ["example-robot-data", "scipy"])


if __name__ == "__main__":
    main()
