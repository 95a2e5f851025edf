"""Goals in MotionBenchMaker's shelves, tables and cages, with self-collision; and harder ones made from them.

FOLDER has one robot's *_spherized.urdf, its SRDF and problems.tar.bz2, as resources/panda does in the
repository KavrakiLab/vamp and in the source distribution of vamp-planner. The data is the Kavraki Lab's.
"""

import sys
import tarfile
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import harness
import numpy as np
import yaml
from rivals.collisions import Cell, converted, scene_objects
from rivals.slsqp import local_search
from scipy.spatial.transform import Rotation

import ik7core as ik7
from ik7core.model.scene import place
from ik7core.plugin import Array
from ik7core.search.local import LocalSolver

HEADERS = ("Problems", "Optimal", "Infeasible", "Verified", "Free in coal", "Beaten", *harness.TIME_HEADERS)
OVERLAP = 1e-8


@dataclass(frozen=True)
class Task:
    file: Path
    scene: ik7.Scene
    goal: Array
    added: tuple[Any, ...] = ()


def read_request(scene_file: Path) -> tuple[dict[str, float], dict[str, float]]:
    """The goal's joint values, and the start's, by name."""
    text = scene_file.with_name(scene_file.name.replace("scene", "request")).read_text()
    request = yaml.safe_load(text)
    goal, start = request["goal_constraints"][0]["joint_constraints"], request["start_state"]["joint_state"]
    values = {item["joint_name"]: float(item["position"]) for item in goal}
    return values, dict(zip(start["name"], map(float, start["position"]), strict=True))


def blocked(robot: ik7.Robot, task: Task, rng: np.random.Generator, keep_goal: bool) -> Task | None:
    """The task with a board, a block, a pipe or a rod where a middle link of its optimum is."""
    best = ik7.solve(robot, robot.forward(task.goal), scene=task.scene).q
    if best is None:
        return None
    clearances = place(task.scene, robot)
    joints = np.array(clearances.bodies.joints)
    middle = clearances.positions(robot, best)[(joints >= 3) & (joints <= robot.joint_count - 2)]
    for _ in range(30):
        at, turn = rng.choice(middle) + rng.normal(0, 0.02, 3), Rotation.random(rng=rng).as_matrix()
        shape = (
            ik7.Cuboid(at, np.array([0.3, 0.3, 0.02]), turn),
            ik7.Cuboid(at, rng.uniform(0.05, 0.2, 3), turn),
            ik7.Cylinder(at, 0.03, 0.3, turn),
            ik7.Capsule(at - 0.15 * turn[0], at + 0.15 * turn[0], 0.03),
        )[rng.integers(4)]
        longer: dict[str, Any] = {shape.group: (*getattr(task.scene, shape.group), shape)}
        harder = place(scene := replace(task.scene, **longer), robot)
        if harder.distances(robot, best).min() < 0 and not (
            keep_goal and harder.distances(robot, task.goal).min() < 0
        ):
            return replace(task, scene=scene, added=(shape,))
    return None


def is_beaten(solution: ik7.Solution, goal: Array, searches: int, rng: np.random.Generator) -> bool:
    """By the known goal, by SLSQP from a few starts, or by ik7's own local solver from 200."""
    problem, robot = solution.problem, solution.problem.robot
    starts = np.array([robot.random_angles(rng) for _ in range(200)])
    found = [local_search(problem, start) for start in starts[:searches]]
    found += [goal] if problem.clearances.distances(robot, goal).min() >= 0 else []
    costs = [problem.objective.cost(q) for q in found if q is not None]
    return bool(min([*costs, *LocalSolver(problem).solve(starts)[1]]) < solution.lower_bound - 1e-7)


def measure(robot: ik7.Robot, cell: Cell, tasks: list[Task], options: Any) -> tuple[list[str], Array]:
    """A row of the table, and the times without and with the scene. Placing the scene is timed too."""
    solved, times, rng = [], [], np.random.default_rng(options.seed)
    for task in tasks:
        pose = robot.forward(task.goal)
        free_seconds = harness.timed_solve(robot, pose)[1]
        solution, seconds = harness.timed_solve(robot, pose, scene=replace(task.scene))
        solved.append(solution)
        times.append((free_seconds, seconds))
    verified = free = beaten = 0
    for number, (task, solution) in enumerate(zip(tasks, solved, strict=True)):
        verified += bool(solution.certificate and ik7.verify(solution.certificate).valid)
        beaten += is_beaten(solution, task.goal, options.searches * (number % options.every == 0), rng)
        if solution.q is not None:
            values = {**task.scene.joint_values, **dict(zip(robot.joint_names, solution.q, strict=True))}
            free += (
                cell.least_distance([*scene_objects(task.file), *map(converted, task.added)], values)
                >= -OVERLAP
            )
    statuses = [solution.status for solution in solved]
    optimal, infeasible = statuses.count(ik7.Status.OPTIMAL), statuses.count(ik7.Status.INFEASIBLE)
    answers = sum(solution.q is not None for solution in solved)
    counts = [
        harness.share(optimal, len(tasks)),
        str(infeasible),
        str(verified),
        harness.share(free, answers),
    ]
    return [*counts, str(beaten), *harness.time_cells([pair[1] for pair in times])], np.array(times)


def with_data(parser: ArgumentParser) -> ArgumentParser:
    parser.add_argument("folder", metavar="FOLDER")
    parser.add_argument("--tip", default="panda_hand")
    return parser


def robot_files(data: Path) -> tuple[Path, Path]:
    """The URDF and the SRDF."""
    if not (data / "problems.tar.bz2").is_file():
        raise SystemExit(f"{data} has no problems.tar.bz2. `scenes --help` says where the data is published.")
    return next(data.glob("*_spherized.urdf")), next(data.glob("*.srdf"))


@contextmanager
def published_tasks(robot: ik7.Robot, options: Any) -> Iterator[list[Task]]:
    """The first problem of each kind of scene, then the second of each, and so on."""
    data, tasks = Path(options.folder), []
    # The command is printed with the result, and the folder's place is nobody else's concern.
    sys.argv[sys.argv.index(options.folder)] = "FOLDER"
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(data / "problems.tar.bz2") as archive:
            archive.extractall(folder, filter="data")
        groups = [sorted(group.glob("scene*.yaml")) for group in sorted(Path(folder).glob("*/*/"))]
        for file in [file for files in zip_longest(*groups) for file in files if file][: options.count]:
            (goal, start), scene = read_request(file), ik7.load_scene(file, *robot_files(data))
            scene = replace(scene, joint_values=start | goal)
            tasks.append(
                Task(file, scene, np.array([scene.joint_values[name] for name in robot.joint_names]))
            )
        yield tasks


def main() -> None:
    parser = with_data(harness.start(__doc__, 700))
    parser.add_argument("--harder", type=int, default=70, help="how many to try to block, in each way")
    parser.add_argument("--searches", type=int, default=5, help="by SLSQP, for a problem that gets them")
    parser.add_argument("--every", type=harness.positive, default=20, help="one problem in so many does")
    options = parser.parse_args()
    urdf, srdf = robot_files(Path(options.folder))
    robot, cell = ik7.load_robot(urdf, tip=options.tip), Cell(urdf, srdf)
    with published_tasks(robot, options) as tasks:
        rng, rows = np.random.default_rng(options.seed), []
        harder = {
            name: [new for task in tasks[: options.harder] if (new := blocked(robot, task, rng, keep_goal))]
            for name, keep_goal in (("Optimum blocked, goal left free", True), ("Optimum blocked", False))
        }
        harness.warm_up(robot)
        for name, own in {"As published": tasks, **harder}.items():
            if own:
                harness.progress(f"{name}: {len(own)} problems")
                cells, times = measure(robot, cell, own, options)
                rows.append(([name, *cells], times))

    free, among = rows[0][1].T
    ratios = np.median(among) / np.median(free), np.percentile(among, 99, method="higher") / np.median(free)
    summary = (
        f"Without their scenes, the published poses take a median of {harness.duration(np.median(free))}. "
        f"With them, the median is {ratios[0]:.1f} times that, and the 99th percentile {ratios[1]:.0f} times."
    )
    text = f"{harness.table(HEADERS, [row for row, _ in rows])}\n\n{summary}"
    harness.publish("scenes", text, options.write, ("coal", "pin"))


if __name__ == "__main__":
    main()
