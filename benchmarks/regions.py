"""Cover a bin and map a floor, with and without walls, and hold random points against the cells."""

import json
import time
import warnings
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import harness
import numpy as np

import ik7core as ik7
from ik7core.plugin import Array

WALLS = Path(__file__).resolve().parents[1] / "tests" / "data" / "cell" / "bin.toml"
ARMS = {"UR5": ("ur5_robot.urdf", "tool0"), "Panda": ("panda.urdf", "panda_hand_tcp")}
HEADERS = ("Question", "Arm", "Status", "Cells", "Unknown", "Time", "Poses", "Check", "Size", "Contradicted")
DOWN = [0, 0, -1]
BIN = ik7.Direction([0.5, 0, 0.12], DOWN).across(box=(0.1, 0.2, 0.1))
JOB = [ik7.Direction([x, y, 0.15], DOWN) for x in (0.46, 0.54) for y in (-0.05, 0.05)]
FLOOR = (-0.5, 1.5, -1, 1)
SECONDS_A_POINT = 0.05
"""A single solve that is undecided by then contradicts nothing."""


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return call(), time.process_time() - started


def plain_pose(seed: int) -> float:
    robot = ik7.load_robot("iiwa")
    harness.warm_up(robot)
    return float(
        np.median([harness.timed_solve(robot, p)[1] for p in harness.reachable_poses(robot, 500, seed)])
    )


def contradicted(answer: Any, count: int, seed: int) -> int:
    """A single solve does not look at the base, so places that fail for its sake are left out."""
    cells, rng = answer.cells, np.random.default_rng(seed)
    numbers = np.append(
        rng.choice(len(cells), count // 2, p=cells.shares), rng.choice(len(cells), count - count // 2)
    )
    options: dict[str, Any] = {"objective": "any", "scene": answer.scene, "time_limit": SECONDS_A_POINT}

    def solved(point: Array, failing: int) -> ik7.Solution:
        if isinstance(answer, ik7.Coverage):
            return ik7.solve(answer.robot, ik7.Direction(point, DOWN), **options)
        target = JOB[rng.integers(len(JOB)) if failing < 0 else failing]
        return ik7.solve(answer.robot.with_base_pose(point), target, **options)

    found = 0
    for n in numbers.tolist():
        point, proven = (
            rng.uniform(cells.lower[n], cells.upper[n])[:3],
            cells.status[n] in ("reachable", "works"),
        )
        if proven or cells.target[n] >= 0:
            alone = solved(point, cells.target[n])
            found += alone.status == "infeasible" if proven else alone.q is not None
    return found


def row(question: str, arm: str, walls: bool, pose: float, options: Any) -> list[str]:
    name = question.capitalize() + ", with walls" * walls
    harness.progress(f"{name}: {arm}")
    robot, scene = (
        harness.example_robot(ARMS[arm][0], None, ARMS[arm][1]),
        ik7.load_scene(WALLS) if walls else None,
    )
    # This loads the compiled code, and reads the robot's meshes.
    ik7.cover(robot, ik7.Direction([0.5, 0.19, 0.1], DOWN).across(box=(0.02, 0.02, 0)), scene, jobs=1)
    if question == "bin":
        answer, seconds = timed(lambda: ik7.cover(robot, BIN, scene, jobs=1))
    else:
        answer, seconds = timed(lambda: ik7.place(robot, JOB, FLOOR, scene=scene, jobs=1))
    certificate = answer.certificate
    verdict, checking = timed(lambda: ik7.verify(certificate))
    return [
        *(name, arm, answer.status, f"{len(answer.cells):,}", f"{answer.cells.share('unknown'):.1%}"),
        *(harness.duration(seconds), harness.three_digits(seconds / pose)),
        harness.duration(checking) if verdict else "not valid",
        f"{len(json.dumps(certificate)) / 1e6:.1f} MB",
        harness.share(contradicted(answer, options.count, options.seed), options.count),
    ]


def main() -> None:
    parser = harness.start(__doc__, 2000)
    parser.add_argument("--arms", nargs="+", choices=ARMS, default=list(ARMS))
    parser.add_argument("--questions", nargs="+", choices=("bin", "floor"), default=["bin", "floor"])
    parser.add_argument("--no-walls", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ik7.IK7Warning)
    pose, walls = plain_pose(options.seed), [False, True][: 2 - options.no_walls]
    rows = [
        row(question, arm, own, pose, options)
        for question, own, arm in product(options.questions, walls, options.arms)
    ]
    harness.publish("regions", harness.table(HEADERS, rows), options.write, ["python-flint"])


if __name__ == "__main__":
    main()
