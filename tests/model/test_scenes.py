"""Shapes, their distances, and the pairs of bodies that stay apart."""

import pickle
import warnings
from dataclasses import replace

import coal
import numpy as np
import pytest
from support import mixed_arm, random_transform, robot_named

import ik7core as ik7
from ik7core.model.scene import place, solids
from ik7core.model.scene.bodies import positions, random_positions

IIWA = robot_named("iiwa")
SHAPES = [
    (ik7.Sphere([0, 0, 0], 0.2), coal.Sphere(0.2)),
    (ik7.Cuboid([0, 0, 0], [0.5, 0.3, 0.2]), coal.Box(0.5, 0.3, 0.2)),
    (ik7.Cylinder([0, 0, 0], 0.15, 0.4), coal.Cylinder(0.15, 0.4)),
    (ik7.Capsule([0, 0, -0.2], [0, 0, 0.2], 0.15), coal.Capsule(0.15, 0.4)),
    (ik7.Plane([0, 0, 0], [0, 0, 1]), coal.Halfspace(np.array([0.0, 0, 1]), 0)),
]


@pytest.mark.parametrize(("shape", "theirs"), SHAPES, ids=lambda shape: type(shape).__name__)
def test_distances_equal_those_of_coal(shape, theirs):
    rng = np.random.default_rng(0)
    pose = random_transform(rng)
    points = pose[:3, 3] + rng.normal(0, 0.17, (200, 3))
    ours = solids.signed_distances(shape.moved(pose).as_solid()[None], points)[0]
    where, ball = coal.Transform3s(pose[:3, :3], pose[:3, 3]), coal.Sphere(0.01)
    expected = [
        coal.distance(
            theirs, where, ball, coal.Transform3s(point), coal.DistanceRequest(), coal.DistanceResult()
        )
        for point in points
    ]
    # Within a cylinder, coal's depth is not the least.
    sure = (ours > 0) | (shape.kind != "cylinder")
    assert (ours - 0.01)[sure] == pytest.approx(np.array(expected)[sure], abs=1e-9)
    assert ((ours < 0.01) == (np.array(expected) < 0)).all()
    assert ours.min() < -0.03 < 0.1 < ours.max()


def test_sampled_positions_are_those_of_forward_kinematics():
    rng = np.random.default_rng(0)
    robot = mixed_arm(rng, "RPRRP")
    robot = robot.couple(robot.joint_names[3], robot.joint_names[0], -1)
    joints, centers, same = np.arange(6), rng.normal(size=(6, 3)), np.random.default_rng(0)
    expected = [positions(robot, robot.random_angles(same), joints, centers) for _ in range(5)]
    assert random_positions(robot, joints, centers, 5) == pytest.approx(np.stack(expected, axis=2))


def balls(*links):
    return [ik7.Body([0, 0, 0], 0.05, link) for link in links]


def test_adjacent_and_ignored_links_may_touch():
    clearances = place(ik7.Scene(balls(0, 0, 1, 3, 7), self_collision=True, ignore=[(7, 1)]), IIWA)
    assert clearances.body_pairs.tolist() == [[3, 0], [3, 1], [3, 2], [4, 0], [4, 1], [4, 3]]
    assert clearances.names[2] == "body 4 (link 3) and body 3 (link 1)"
    assert clearances.distances(IIWA, np.ones(7))[2] == pytest.approx(0.4 - 0.1)


def test_links_that_always_overlap_are_left_out_by_name():
    wrist = ik7.Body([0, 0, -0.126], 0.05, 7)
    with pytest.warns(ik7.IK7Warning, match=r"left out of self-collision: 5 and 7\."):
        clearances = place(ik7.Scene([*balls(1, 5), wrist], self_collision=True), IIWA)
    assert clearances.body_pairs.tolist() == [[1, 0], [2, 0]]


def test_links_that_overlap_at_most_angles_are_kept():
    bodies = [ik7.Body([0, 0, 0], 0.398, 1), ik7.Body([0, 0, 0], 0.398, 5)]
    with pytest.warns(ik7.IK7Warning, match=r"in most random configurations.*: 1 and 5\."):
        clearances = place(ik7.Scene(bodies, self_collision=True), IIWA)
    assert clearances.distances(IIWA, np.full(7, 0.3)) < 0 < clearances.distances(IIWA, np.zeros(7))


def test_adjacent_links_that_can_collide_are_named():
    bodies = [ik7.Body([0.1, 0, 0], 0.05, link) for link in (6, 7)] + balls(1, 7)
    with pytest.warns(ik7.IK7Warning, match=r"only one moving joint.*: 6 and 7\."):
        assert len(place(ik7.Scene([*bodies, ik7.Body([0.1, 0, 0.126], 0.05, 6)], self_collision=True), IIWA))
    with warnings.catch_warnings(action="error"):
        place(ik7.Scene(bodies, self_collision=True, ignore=[(6, 7)]), IIWA)


def test_a_scene_cannot_be_changed_but_can_be_replaced_and_pickled():
    given = {"finger": 0.04}
    scene = ik7.Scene.of(balls(7), [shape for shape, _ in SHAPES], joint_values=given)
    given["finger"] = 0
    for copy in (scene, pickle.loads(pickle.dumps(scene)), replace(scene, boxes=scene.boxes)):
        assert copy.joint_values == {"finger": 0.04}
        assert [shape.kind for shape in copy.obstacles] == ["sphere", "plane", "box", "cylinder", "capsule"]
        assert copy.shapes == (*copy.bodies, *copy.obstacles)
        with pytest.raises(TypeError):
            copy.joint_values["finger"] = 0
        with pytest.raises(AttributeError):
            copy.boxes = ()
    assert replace(scene, boxes=[], planes=[]).obstacles == (
        *scene.spheres,
        *scene.cylinders,
        *scene.capsules,
    )


def test_a_scene_that_was_pickled_as_a_list_for_each_kind_opens_whole():
    scene, (body,), box = object.__new__(ik7.Scene), balls(7), SHAPES[1][0]
    scene.__setstate__({"bodies": (body,), "spheres": (), "boxes": (box,), "ignore": (), "joint_values": {}})
    assert scene.shapes == (body, box)
    assert len(place(scene, IIWA)) == 1


def test_a_scene_of_one_list_keeps_the_other_shapes_too():
    a, b, box = ik7.Sphere([1, 0, 0], 0.1), ik7.Sphere([2, 0, 0], 0.1), SHAPES[1][0]
    assert ik7.Scene.of(balls(7), iter([box, a]), spheres=[b]).obstacles == (a, b, box)


def test_a_tip_that_is_far_outside_the_bodies_is_warned_of():
    tool, floor = ik7.Pose.from_rpy([0, 0, 0.15], [0, 0, 0]).matrix, [SHAPES[4][0]]
    with pytest.warns(ik7.IK7Warning, match="tool has no shape: the tip lies 100 mm outside"):
        place(ik7.Scene(balls(3, 7), planes=floor), IIWA.with_tool(tool))
    with warnings.catch_warnings(action="error"):
        place(ik7.Scene(balls(3, 7), planes=floor), IIWA)
        place(ik7.Scene([ik7.Body([0, 0, 0.1], 0.03, 7)], planes=floor), IIWA.with_tool(tool))
        place(ik7.Scene([ik7.Body([0, 0, 0], 0.3, 5)], planes=floor), IIWA.with_tool(tool))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("height", "side"), [(-1, 1), (0, 1), (1.0, -1), (3, -1)])
def test_the_arm_stays_on_its_own_side_of_a_two_sided_plane(height, side, sign):
    plane = ik7.Plane([0, 0, height], [0, 0, sign], two_sided=True)
    assert place(ik7.Scene(balls(7), planes=[plane]), IIWA).normals.tolist() == [[0, 0, side]]


@pytest.mark.parametrize(("point", "normal"), [([0, 0, 0], [1, 0, 0]), ([0, 0, 0.2], [0, 0, 1])])
def test_a_two_sided_plane_through_the_arm_is_refused(point, normal):
    scene = ik7.Scene(balls(0, 7), planes=[ik7.Plane(point, normal, two_sided=True, name="wall")])
    with pytest.raises(ik7.InputError, match="'wall' has two sides"):
        place(scene, IIWA)


def test_only_what_is_new_is_a_feature_and_shows_in_the_description():
    old = ik7.Scene(balls(3), [ik7.Sphere([1, 0, 0], 0.1)], [ik7.Plane([0, 0, 0], [0, 0, 1])])
    new = pickle.loads(
        pickle.dumps(ik7.Scene.of(balls(0, 3), [shape for shape, _ in SHAPES], self_collision=True))
    )
    assert (old.features, new.features) == (set(), {"shapes", "self-collision"})
    assert list(place(old, IIWA).to_json()) == ["bodies", "spheres", "planes"]
    assert list(place(new, IIWA).to_json())[3:] == ["boxes", "cylinders", "capsules", "body_pairs"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ik7.Cuboid([0, 0, 0], [1, 1]), "size needs 3"),
        (lambda: ik7.Cuboid([0, 0, 0], [1, 1, 1], np.diag([1, 1, -1])), "reflection"),
        (lambda: ik7.Cylinder([0, 0, 0], 1, 1, [0, 0, 0, 1]), "3x3 matrix, or roll"),
        (lambda: ik7.Cylinder([0, 0, 0], 1, -1), "length must not be negative"),
        (lambda: ik7.Capsule([0, 0, 0], [0, 0, np.nan], 1), "NaN"),
        (lambda: ik7.Scene(balls(1), boxes=[SHAPES[0][0]]), "each of them a Cuboid"),
        (lambda: ik7.Scene(balls(1), self_collision=True, ignore=["ab"]), "list of pairs"),
        (lambda: ik7.Scene(balls(1), self_collision="no"), "True or False"),
        (lambda: ik7.Scene(balls(1), joint_values=[0.1]), "map names to numbers"),
        (lambda: ik7.Scene.of(balls(1), SHAPES[0][0]), "must be a list, each of them a Sphere, Plane"),
        (lambda: ik7.Sphere([0, 0, 0], 1, frame=np.eye(4)), "name of a link"),
        (lambda: ik7.Sphere([0, 0, 0], 1, name=["a"]), "name must be text"),
        (lambda: ik7.Body([0, 0, 0], 1, 3, frame="hand"), "no other frame"),
        (lambda: ik7.solve("iiwa", np.eye(4), scene=ik7.Scene(self_collision=True)), "no bodies"),
        (lambda: place(ik7.Scene(balls(1, 5) * 400, self_collision=True), IIWA), "100,000 pairs"),
    ],
)
def test_a_bad_scene_is_refused(make, message):
    with pytest.raises(ik7.InputError, match=message):
        make()
