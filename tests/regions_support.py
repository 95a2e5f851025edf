"""Regions and floors that the tests of the solver and of the checker share."""

from collections import Counter
from functools import cache

import numpy as np
from support import robot_named

import ik7core as ik7
from ik7core.model.target import moved

DOWN = [0, 0, -1]


def down(*position):
    return ik7.Pose.from_rpy(position, [np.pi, 0, 0])


@cache
def one_branch():
    """A SCARA whose elbow bends one way. Each pose has one solution, so no other can hide a false cell."""
    return robot_named("scara").with_limits({robot_named("scara").joint_names[1]: (0.05, 1.5)})


def cell_of_shapes(**options):
    """Each kind of obstacle, in the way of a paddle on the tool or of the forearm."""
    wedge = ik7.Mesh(
        [[0.42, 0.12, 0.1], [0.5, 0.2, 0.1], [0.46, 0.16, 0.5], [0.4, 0.22, 0.1]], [[0, 1, 2], [0, 2, 3]]
    )
    return ik7.Scene(
        boxes=[
            ik7.Cuboid([0, 0, 0], [0.08, 0.02, 0.04], link=4, name="paddle"),
            ik7.Cuboid([0.56, -0.1, 0.3], [0.02, 0.1, 0.2], [0, 0, 0.4]),
        ],
        capsules=[ik7.Capsule([-0.2, 0, 0], [-0.08, 0, 0], 0.02, link=2, name="forearm")],
        cylinders=[ik7.Cylinder([0.36, -0.2, 0.39], 0.01, 0.05)],
        planes=[ik7.Plane([0.61, 0, 0], [-1, 0, 0])],
        meshes=[wedge],
        clouds=[ik7.Cloud([[0.5, 0.02, 0.29], [0.51, 0.02, 0.3]], 0.005)],
        **options,
    )


@cache
def covered_tray():
    return ik7.cover("ur5e", ik7.Direction([0.5, 0, 0.2], DOWN).across((0.1, 0.2, 0)), jobs=1)


@cache
def edge_of_reach():
    return ik7.cover("ur5e", down(0.9, 0, 0.2).across((0.15, 0.05, 0), roll=0.2), resolution=0.03, jobs=1)


@cache
def among_shapes():
    region = down(0.52, 0, 0.3).across((0.08, 0.2, 0))
    return ik7.cover(one_branch(), region, cell_of_shapes(clearance=0.004), resolution=0.02, jobs=1)


@cache
def beside_a_post():
    """The base is a drum that is sunk into its table by 2 mm, and a post stands on that table too."""
    scene = ik7.Scene(
        cylinders=[ik7.Cylinder([0, 0, 0.098], 0.08, 0.2, link=0, name="drum")],
        spheres=[ik7.Sphere([0, 0, 0], 0.02, link=4)],
        boxes=[
            ik7.Cuboid([0, 0, -0.05], [3, 3, 0.1], name="table"),
            ik7.Cuboid([0, 0.15, 0.05], [0.05, 0.05, 0.1]),
        ],
        clearance=0.01,
    )
    return ik7.place(
        "scara", [down(0.5, 0, 0.3), down(0.5, 0.1, 0.25)], (-0.2, 0.2, -0.3, 0.3), 0, scene, 0.04, jobs=1
    )


def points_alone(answer, count):
    """For random points of random cells that are decided: how often each status meets each single answer."""
    rng, cells, seen = np.random.default_rng(0), answer.cells, Counter()
    options = {"objective": "any", "scene": answer.scene, "time_limit": 0.02}
    for number in rng.choice(
        np.flatnonzero(np.isin(cells.status, ["reachable", "works"]) | (cells.target >= 0)), count
    ):
        # A false cell is likeliest to be so near its corners.
        point = (
            cells.lower[number]
            + rng.beta(0.3, 0.3, 4).clip(1e-9, 1 - 1e-9) * (cells.upper - cells.lower)[number]
        )
        if isinstance(answer, ik7.Coverage):
            status, robot, target = (
                answer.status_at(point[:3], point[3]),
                answer.robot,
                moved(answer.targets[0], point[:3], point[3]),
            )
        else:
            status, robot = (
                answer.status_at(point),
                answer.robot.with_base_pose(ik7.Pose.from_rpy(point[:3], [0, 0, point[3]])),
            )
            target = answer.targets[
                rng.integers(len(answer.targets)) if status == "works" else cells.target[number]
            ]
        assert status == cells.status[number]
        seen[status, ik7.prepare(robot, **options).solve(target).status.value] += 1
    return seen


def assert_sound(answer, count=40):
    verdict = ik7.verify(answer.certificate)
    assert verdict.valid, verdict
    seen = points_alone(answer, count)
    wrong = {
        ("reachable", "infeasible"),
        ("works", "infeasible"),
        ("unreachable", "optimal"),
        ("fails", "optimal"),
    }
    assert not wrong & seen.keys(), seen
    assert any(alone != "unknown" for _, alone in seen)
