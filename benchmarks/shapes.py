"""The robots' own meshes: MotionBenchMaker's goals, poses close to a bin's walls, and large obstacles.

FOLDER is as for the benchmark `scenes`.
"""

import tomllib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import coal
import harness
import numpy as np
import pinocchio as pin
import scenes
import trimesh
from rivals.collisions import Cell, converted, scene_objects
from scipy.spatial.transform import Rotation

import ik7core as ik7
from ik7core.plugin import Array, transforms

CELL = Path(__file__).resolve().parents[1] / "tests" / "data" / "cell"
HEADERS = ("Problems", "Optimal", "Infeasible", "Verified", "Free in coal", *harness.TIME_HEADERS)
FINGERS = {"panda_finger_joint1": 0.02}
NEAR, FAR = 0.002, 0.012

Case = tuple[ik7.Scene, Array, Callable[[Array], float] | None]
"""A scene, a pose, and coal's least distance for some joint values."""


def rows_of(
    sets: dict[str, tuple[ik7.Robot, Sequence[Case]]], every: int = 1
) -> tuple[list[list[str]], list[float]]:
    """A row of the table for each set, and its median time. One certificate in `every` is verified.

    The sets take turns, problem by problem, so that a change in the machine's speed falls on all alike.
    """
    harness.progress("; ".join(sets))
    for robot, cases in sets.values():
        ik7.prepare(robot, scene=cases[0][0]).solve(cases[0][1])
    calls = [[(robot, scene, pose) for scene, pose, _ in cases] for robot, cases in sets.values()]
    turns = [
        [harness.timed_solve(robot, pose, scene=scene) for robot, scene, pose in turn]
        for turn in zip(*calls, strict=True)
    ]
    rows, medians = [], []
    for (name, (_, cases)), timed in zip(sets.items(), zip(*turns, strict=True), strict=True):
        solved, times = zip(*timed, strict=True)
        rows.append([name, *checks(solved, cases, every), *harness.time_cells(times)])
        medians.append(float(np.median(times)))
    return rows, medians


def checks(solved: Sequence[ik7.Solution], cases: Sequence[Case], every: int) -> list[str]:
    valid = [bool(own.certificate and ik7.verify(own.certificate)) for own in solved[::every]]
    free = [
        least(own.q) >= -scenes.OVERLAP
        for own, (_, _, least) in zip(solved, cases, strict=True)
        if least and own.q is not None
    ]
    statuses = [own.status.value for own in solved]
    return [
        harness.share(statuses.count("optimal"), len(cases)),
        str(statuses.count("infeasible")),
        harness.share(sum(valid), len(valid)),
        harness.share(sum(free), len(free)) if free else "–",
    ]


def measured(cell: Cell, robot: ik7.Robot, objects: Sequence[Any], values: dict[str, float]) -> Any:
    return lambda q: cell.least_distance(objects, values | dict(zip(robot.joint_names, q, strict=True)))


def published(options: Any) -> tuple[list[list[str]], float]:
    urdf, srdf = scenes.robot_files(Path(options.folder))
    spheres, file = ik7.load_robot(urdf, tip=options.tip), harness.example_file("panda.urdf")
    robot, cell = ik7.load_robot(file, tip=options.tip), Cell(file, srdf)
    with scenes.published_tasks(spheres, options) as tasks:
        plain: list[Case] = [(task.scene, spheres.forward(task.goal), None) for task in tasks]
        true: list[Case] = [
            (
                replace(task.scene, bodies=()),
                robot.forward(task.goal),
                measured(cell, robot, scene_objects(task.file), dict(task.scene.joint_values)),
            )
            for task in tasks
        ]
    rows, medians = rows_of(
        {"MotionBenchMaker, spheres": (spheres, plain), "MotionBenchMaker, meshes": (robot, true)}
    )
    return rows, medians[1] / medians[0]


def poses_in_bin(robot: ik7.Robot, rng: np.random.Generator) -> Array:
    """Joint values that put the tip in or over the bin, with the tool more or less down."""
    while True:
        turn = Rotation.from_rotvec(rng.normal(0, 0.5, 3)) * Rotation.from_euler(
            "xz", [np.pi, rng.uniform(0, 7)]
        )
        pose = transforms.transform(turn.as_matrix(), rng.uniform([0.3, -0.25, 0], [0.7, 0.25, 0.35]))
        if (q := ik7.solve(robot, pose, robot.random_angles(rng), objective="any").q) is not None:
            return q


def near_walls(file: Path, tip: str, count: int, rng: np.random.Generator) -> tuple[ik7.Robot, list[Case]]:
    """Poses of configurations that coal finds from 2 to 12 mm clear of the bin, on the meshes' triangles."""
    values = FINGERS if tip == "panda_hand" else {}
    robot, scene = ik7.load_robot(file, tip=tip, locked=values), ik7.load_scene(CELL / "bin.toml")
    objects = [
        converted(ik7.Cuboid(own["center"], own["size"]))
        for own in tomllib.loads((CELL / "bin.toml").read_text())["boxes"]
    ]
    cell, cases = Cell(file), list[Case]()
    least = measured(cell, robot, objects, values)
    hulls = ik7.prepare(robot, scene=scene).problem(np.eye(4)).clearances
    while len(cases) < count:
        q = poses_in_bin(robot, rng)
        # A mesh is no nearer than its hull, so this only spares coal the configurations that are far off.
        if hulls.distances(robot, q, FAR).min() < FAR and NEAR <= least(q) <= FAR:
            cases.append((scene, robot.forward(q), least))
    return robot, cases


def large_obstacles(count: int, rng: np.random.Generator) -> list[list[str]]:
    """The same poses of the Panda in a tub, as a coarse mesh, a fine one and a cloud."""
    file, tub = harness.example_file("panda.urdf"), trimesh.load_mesh(CELL / "tub.stl")
    robot, cell, fine = ik7.load_robot(file, tip="panda_hand", locked=FINGERS), Cell(file), tub
    while (lacking := 200_000 - len(fine.faces)) > 0:
        fine = fine.subdivide(np.argsort(-fine.area_faces)[: 1 + lacking // 3])
    model = coal.BVHModelOBBRSS()
    model.beginModel(len(tub.faces), len(tub.vertices))
    model.addVertices(np.array(tub.vertices))
    model.addTriangles(np.array(tub.faces))
    model.endModel()
    least = measured(cell, robot, [(model, pin.SE3.Identity())], FINGERS)
    poses = [robot.forward(poses_in_bin(robot, rng)) for _ in range(count)]
    points = trimesh.sample.sample_surface(tub, 100_000, seed=0)[0]
    forms: dict[str, Any] = {
        f"Tub, {len(own.faces):,} triangles": (ik7.Mesh(own.vertices, own.faces), least)
        for own in (tub, fine)
    }
    forms["Tub, 100,000 points"] = ik7.Cloud(points, 0.003), None  # Coal has the triangles, not the points.
    sets: dict[str, tuple[ik7.Robot, Sequence[Case]]] = {}
    for name, (shape, distance) in forms.items():
        scene = ik7.Scene.of([], [shape])
        sets[name] = robot, [(scene, pose, distance) for pose in poses]
    return rows_of(sets, every=20)[0]


def main() -> None:
    parser = scenes.with_data(harness.start(__doc__, 700))
    parser.add_argument("--near", type=harness.positive, default=1000, help="poses in the bin, for each arm")
    parser.add_argument("--tub", type=harness.positive, default=200, help="poses in the tub")
    options = parser.parse_args()
    warnings.simplefilter("ignore", ik7.IK7Warning)
    (rows, ratio), rng = published(options), np.random.default_rng(options.seed)
    for name, file, tip in (("Panda", "panda.urdf", "panda_hand"), ("UR5", "ur5_robot.urdf", "tool0")):
        near = near_walls(harness.example_file(file), tip, options.near, rng)
        rows += rows_of({f"Bin, {name}": near}, every=5)[0]
    rows += large_obstacles(options.tub, rng)
    summary = f"On MotionBenchMaker, the median with meshes is {ratio:.2f} times that with spheres."
    text = f"{harness.table(HEADERS, rows)}\n\n{summary}"
    harness.publish("shapes", text, options.write, ("coal", "example-robot-data"))


if __name__ == "__main__":
    main()
