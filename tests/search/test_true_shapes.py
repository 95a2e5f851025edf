"""Solves on a robot's own shapes: among boxes, meshes and clouds, with tools, and with every kind of task."""

from dataclasses import replace
from functools import cache

import coal
import numpy as np
import pinocchio as pin
import pytest
import trimesh
from support import DATA, assert_proven, example_urdf, robot_named

import ik7core as ik7
from ik7core.model.scene import ROOT
from ik7core.proofs.stored_problem import restore_setup

pytestmark = pytest.mark.filterwarnings("ignore::ik7core.IK7Warning")

BIN, TUB = ik7.load_scene(DATA / "cell/bin.toml"), trimesh.load_mesh(DATA / "cell/tub.stl")


@cache
def arm(name):
    if name == "ur5":
        return ik7.load_robot(example_urdf("ur5_robot.urdf"), tip="tool0")
    return ik7.load_robot(example_urdf("panda.urdf"), tip="panda_hand", locked={"panda_finger_joint1": 0.0})


def down(x, y, z, roll=0.0):
    return ik7.Pose.from_rpy([x, y, z], [np.pi, 0, roll])


@cache
def pinocchio_arm(name):
    urdf = example_urdf({"ur5": "ur5_robot.urdf", "panda": "panda.urdf"}[name])
    model, folders = pin.buildModelFromUrdf(str(urdf)), [str(folder) for folder in urdf.parents]
    return model, pin.buildGeomFromUrdf(model, str(urdf), pin.GeometryType.COLLISION, package_dirs=folders)


def coal_distance(name, q, boxes):
    """Of the moving links' triangles from some boxes."""
    model, geometry = pinocchio_arm(name)
    places = pin.GeometryData(geometry)
    pin.updateGeometryPlacements(
        model, model.createData(), geometry, places, np.pad(q, (0, model.nq - len(q)))
    )
    return min(
        coal.distance(
            own.geometry,
            coal.Transform3s(pose.rotation, pose.translation),
            coal.Box(*box.size),
            coal.Transform3s(box.rotation.copy(), box.center.copy()),
            coal.DistanceRequest(),
            coal.DistanceResult(),
        )
        for own, pose in zip(geometry.geometryObjects, places.oMg, strict=True)
        for box in boxes
        if own.parentJoint
    )


def cheapest_sample(solution, count=300):
    """The least cost of solutions that were found without the scene, and keep it with the skin."""
    problem, rng = solution.problem, np.random.default_rng(0)
    robot, shapes = problem.robot, problem.clearances
    found = (
        ik7.solve(robot, problem.target, robot.random_angles(rng), objective="any").q for _ in range(count)
    )
    return min(
        (
            problem.objective.cost(q)
            for q in found
            if q is not None and shapes.distances(robot, q, 0.01).min() > shapes.skin
        ),
        default=np.inf,
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["panda", "ur5"])
@pytest.mark.parametrize("clearance", [0.0, 0.01])
def test_answers_in_a_bin_are_free_in_coal_and_no_sample_beats_them(name, clearance):
    scene, statuses = replace(BIN, clearance=clearance), set()
    for x, y, z in [(0.5, 0, 0.14), (0.41, 0.09, 0.15), (0.6, -0.08, 0.13), (0.35, 0, 0.14)]:
        solution = ik7.solve(arm(name), down(x, y, z), scene=scene)
        assert_proven(solution, "infeasible" if solution.q is None else "optimal")
        assert cheapest_sample(solution, 100) >= solution.lower_bound
        statuses.add(solution.status)
        if solution.q is not None:
            assert clearance - 1e-9 <= solution.clearance <= coal_distance(name, solution.q, BIN.boxes) + 1e-6
    assert statuses == {"optimal", "infeasible"}


def blocked_elbow(**others):
    """A pose, and a scene with a board where the elbow would best be."""
    pose, robot = down(0.5, 0.1, 0.3), arm("panda")
    elbow = robot.moving_frames(ik7.solve(robot, pose).q)[4, :3, 3]
    return pose, ik7.Scene(
        boxes=[ik7.Cuboid(np.add(elbow, [0, 0.06, 0]), [0.2, 0.02, 0.2], name="board")], **others
    )


@pytest.mark.parametrize("skin", [None, 0.0, 0.005])
def test_an_answer_in_contact_keeps_the_clearance_and_uses_no_more_than_the_skin(skin):
    pose, scene = blocked_elbow(clearance=0.02, skin=skin)
    solution = ik7.solve(arm("panda"), pose, scene=scene)
    assert_proven(solution)
    assert 0.02 - 1e-9 <= solution.clearance <= 0.02 + (1e-3 if skin is None else skin) + 1e-6
    assert solution.clearance == pytest.approx(coal_distance("panda", solution.q, scene.boxes), abs=2e-4)
    assert "box 1 (board)" in solution.contacts[0]
    assert cheapest_sample(solution) >= solution.lower_bound
    assert ("skin of" in ik7.verify(solution.certificate).claim) == (skin != 0)


@pytest.mark.slow
def test_every_kind_of_task_keeps_clear():
    (pose, scene), robot = blocked_elbow(), arm("panda")
    line = [down(0.5, 0.1 + y, 0.3) for y in (0, 0.002, 0.004)]
    solutions = [
        ik7.solve(robot, pose.within(0.001, 0.02), scene=scene),
        ik7.solve(robot, ik7.Direction([0.5, 0.1, 0.3], [0, 0, -1]), scene=scene),
        ik7.solve(robot, pose, ik7.solve(robot, pose).q, scene=scene, objective="any"),
        ik7.reach(robot, [pose], scene=scene, jobs=1)[0],
        ik7.nearest(robot, down(0.5, 0, 0.108), scene=ik7.Scene(planes=[ik7.Plane([0, 0, 0], [0, 0, 1])])),
        *ik7.follow(robot, line, scene=scene),
    ]
    assert 0.004 < solutions[4].miss < 0.006
    for solution in solutions:
        assert solution.status == "optimal"
        assert ik7.verify(solution.certificate)
        assert coal_distance("panda", solution.q, scene.boxes) >= 0 or solution is solutions[4]


@pytest.mark.slow
def test_all_solutions_are_those_that_are_free():
    pose, robot = down(0.5, 0, 0.3), arm("ur5")
    every, free = ik7.solve_all(robot, pose), ik7.solve_all(robot, pose, scene=BIN)
    expected = [own.q for own in every if coal_distance("ur5", own.q, BIN.boxes) > 0]
    assert 0 < len(expected) < len(every)
    assert np.allclose(
        sorted(own.cost for own in free), sorted(map(free[0].problem.objective.cost, expected))
    )
    assert ik7.verify(free.certificate)


@pytest.mark.parametrize("kind", ["mesh", "cloud"])
def test_a_tub_has_an_inside_and_walls(kind):
    points = trimesh.sample.sample_surface(TUB, 5000, seed=0)[0]
    shape = (
        ik7.Mesh(TUB.vertices, TUB.faces, name="tub")
        if kind == "mesh"
        else ik7.Cloud(points, 0.004, name="tub")
    )
    scene = ik7.Scene.of([], [shape])
    assert_proven(ik7.solve(arm("panda"), down(0.5, 0, 0.15), scene=scene))
    in_the_wall = ik7.solve(arm("panda"), down(0.5, 0.16, 0.15), scene=scene)
    assert_proven(in_the_wall, "infeasible")
    assert in_the_wall.obstruction.obstacles == (f"{kind} 1 (tub)",)


def test_a_held_plank_is_turned_away_from_a_post():
    robot, scene = arm("panda"), ik7.load_scene(DATA / "cell/held_plank.yaml")
    assert_proven(ik7.solve(robot, down(0.5, 0, 0.3), scene=replace(scene, boxes=scene.boxes[:0])))
    assert_proven(ik7.solve(robot, down(0.5, 0, 0.3), scene=scene), "infeasible")
    turned = ik7.solve(robot, ik7.Direction([0.47, 0, 0.3], [0, 0, -1]), scene=scene)
    assert_proven(turned)
    assert np.abs(robot.forward(turned.q)[0, 0]) * 0.2 + 0.47 < 0.6


@pytest.mark.parametrize("gap", [0.0, 0.0005])
def test_a_part_may_be_set_down_within_the_skin_and_the_answer_is_still_the_best(gap):
    part = ik7.Cuboid([0, 0, 0.15], [0.04, 0.04, 0.1], link="panda_hand", name="part")
    scene, pose = (
        ik7.Scene(boxes=[part, ik7.Cuboid([0.5, 0, 0.05], [0.2, 0.2, 0.1])]),
        down(0.5, 0, 0.3 + gap),
    )
    solution = ik7.solve(arm("panda"), pose, scene=scene)
    assert_proven(solution)
    assert solution.clearance == pytest.approx(gap, abs=1e-9)
    assert solution.cost == pytest.approx(ik7.solve(arm("panda"), pose).cost, abs=1e-6)


def test_a_base_on_its_table_is_left_out_with_a_note():
    solution = ik7.solve(arm("ur5"), down(0.5, 0, 0.3), scene=BIN, objective="any")
    assert_proven(solution)
    assert any("link base_link and box 1 (table)" in note for note in solution.notes)


def test_a_proof_says_where_it_rests_on_a_hollow_of_a_mesh():
    cup = trimesh.creation.annulus(0.08, 0.1, 0.1)
    pose, pin_in_it = robot_named("iiwa").forward([0.5] * 7), ik7.Sphere([0, 0, 0], 0.01)
    for shape, said in ((cup, True), (cup.convex_hull, False)):
        tool = ik7.Mesh(shape.vertices, shape.faces, name="cup", link=7)
        solution = ik7.solve("iiwa", pose, scene=ik7.Scene.of([], [tool, pin_in_it.moved(pose)]))
        assert_proven(solution, "infeasible")
        assert any("does not fill: cup on link 7" in note for note in solution.notes) == said


@pytest.mark.parametrize("where", [{"link": "world"}, {"frame": ROOT}])
@pytest.mark.parametrize("kind", ["plane", "box", "mesh"])
def test_the_floor_stays_with_the_world_where_the_chain_starts_at_the_part(kind, where):
    robot, slab = (
        ik7.load_robot(DATA / "cell/positioner.urdf", base="table", tip="probe"),
        trimesh.creation.box([4, 4, 1]),
    )
    floor = {
        "plane": ik7.Plane([0, 0, 0], [0, 0, 1], **where),
        "box": ik7.Cuboid([0, 0, -0.5], [4, 4, 1], **where),
        "mesh": ik7.Mesh(slab.vertices - [0, 0, 0.5], slab.faces, **where),
    }[kind]
    scene = ik7.Scene.of([], [floor])
    # The table's lower edge is 0.1 - 0.2 sin(tilt) - 0.01 cos(tilt) above the floor.
    level, steep = (ik7.solve(robot, robot.forward([tilt, 0.5, 0.3]), scene=scene) for tilt in (0.4, 0.6))
    assert_proven(level)
    assert level.clearance == pytest.approx(0.1 - 0.2 * np.sin(0.4) - 0.01 * np.cos(0.4))
    assert_proven(steep, "infeasible")


def test_spheres_keep_a_clearance_too():
    ball, floor = ik7.Body([0, 0, 0], 0.05, 7), ik7.Plane([0, 0, 0], [0, 0, 1])
    scene = ik7.Scene([ball], planes=[floor], clearance=0.02)
    free, blocked = (ik7.solve("iiwa", down(0.5, 0, z), scene=scene) for z in (0.075, 0.065))
    assert_proven(free)
    assert_proven(blocked, "infeasible")
    assert free.clearance == pytest.approx(0.025)
    assert not ik7.verify(blocked.certificate | {"scene": blocked.certificate["scene"] | {"clearance": 0.01}})
    assert not ik7.verify(free.certificate | {"scene": free.certificate["scene"] | {"clearance": 0.03}})


def test_a_stored_scene_is_the_same_problem():
    scene = ik7.load_scene(DATA / "cell/held_plank.yaml")
    scene = replace(
        scene,
        meshes=[ik7.Mesh(TUB.vertices, TUB.faces)],
        planes=[ik7.Plane([0, 0, 0], [0, 0, 1])],
        clearance=0.01,
    )
    solution = ik7.solve(arm("panda"), down(0.4, 0, 0.5), scene=scene)
    restored = restore_setup(solution.certificate, solution.target)
    assert restored.clearances.to_json() == solution.certificate["scene"]
    assert restored.clearances.least_distance(restored.robot, solution.q) == pytest.approx(solution.clearance)


def test_a_relaxation_that_does_not_know_true_shapes_never_sees_them():
    with pytest.raises(ik7.UnsupportedError):
        ik7.Pipeline(relaxation="moment").solve(arm("panda"), down(0.5, 0, 0.3), scene=BIN)


@pytest.mark.parametrize(
    "scene", [BIN, ik7.Scene(meshes=[ik7.Mesh(TUB.vertices, TUB.faces)])], ids=["bin", "tub"]
)
def test_a_hand_that_overlaps_at_every_roll_needs_no_sdp(scene):
    solution = ik7.solve(arm("panda"), ik7.Direction([0.615, 0, 0.13], [0, 0, -1]), scene=scene)
    assert_proven(solution, "infeasible")
    assert solution.statistics.relaxations == 0
    assert solution.obstruction.reachable_without_scene
