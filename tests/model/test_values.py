"""Robots, targets, objectives and scenes."""

import copy
import json
import pickle
from dataclasses import replace

import numpy as np
import pinocchio
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import transform as scipy_transforms
from support import DATA, random_arm, random_transform, robot_named

import ik7core as ik7
from ik7core.model.reach import arm_reach
from ik7core.model.travel import sinusoid_below_square
from ik7core.plugin import Link, Polynomial, transforms

generators = st.integers(0, 2**32).map(np.random.default_rng)
POSE = random_transform(np.random.default_rng(0))


@given(generators)
def test_rotations_agree_with_scipy(rng):
    rotation = scipy_transforms.Rotation.from_quat(rng.normal(size=4))
    matrix = rotation.as_matrix()
    assert transforms.rotation_from_rpy(rotation.as_euler("xyz")) == pytest.approx(matrix)
    assert transforms.rotation_from_quaternion(rotation.as_quat(scalar_first=True)) == pytest.approx(matrix)
    assert transforms.rotation_from_quaternion(transforms.quaternion_from_rotation(matrix)) == pytest.approx(
        matrix
    )
    assert ik7.Pose(np.eye(4)).rotation_error(transforms.transform(matrix)) == pytest.approx(
        rotation.magnitude()
    )


@given(generators, st.integers(2, 6))
def test_a_rounded_rotation_becomes_the_nearest_true_one(rng, decimals):
    rounded = random_transform(rng).round(decimals)
    pose = ik7.Pose(rounded)
    nearest = scipy_transforms.Rotation.align_vectors(rounded[:3, :3].T, np.eye(3))[0].as_matrix()
    assert pose.matrix[:3, :3] == pytest.approx(nearest, abs=1e-12)
    assert pose.correction == pytest.approx(np.abs(nearest - rounded[:3, :3]).max(), abs=1e-12)


def test_poses_of_other_libraries():
    class SpatialMathSE3:
        A = POSE

    others = [pinocchio.SE3(POSE), SpatialMathSE3(), POSE[:3].tolist(), np.asfortranarray(POSE)]
    if hasattr(scipy_transforms, "RigidTransform"):
        others.append(scipy_transforms.RigidTransform.from_matrix(POSE))
    for other in others:
        assert ik7.Pose(other).matrix == pytest.approx(POSE, abs=1e-15)


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (POSE.T, "by columns"),
        (POSE * [1, 1, -1, 1], "reflection"),
        (np.diag([2, 1, 1, 1]), "far from a rotation"),
        (POSE * np.nan, "NaN"),
        (np.eye(3), "4x4"),
        ("here", "must be a Pose"),
        (None, "target"),
        (POSE * 1j, "complex"),
        ([[1, 2], [3]], "real numbers"),
    ],
)
def test_bad_targets_are_named(target, words):
    with pytest.raises(ik7.InputError, match=words):
        ik7.solve("iiwa", target)


@settings(max_examples=30)
@given(generators)
def test_the_jacobian_is_the_derivative_and_the_reach_is_never_passed(rng):
    robot = random_arm(rng, 5)
    q, rates = robot.random_angles(rng), rng.normal(size=5)
    pose, change = (
        robot.forward(q),
        (robot.forward(q + 1e-6 * rates) - robot.forward(q - 1e-6 * rates)) / 2e-6,
    )
    spin = change[:3, :3] @ pose[:3, :3].T
    assert robot.jacobian(q) @ rates == pytest.approx(
        [*change[:3, 3], spin[2, 1], spin[0, 2], spin[1, 0]], abs=1e-7
    )
    assert np.linalg.norm(pose[:3, 3]) <= arm_reach(robot)


def test_the_reach_of_the_iiwa_is_its_height():
    assert arm_reach(robot_named("iiwa")) == pytest.approx(1.266, abs=1e-6)


@pytest.mark.parametrize("joint", [0, 3, 6])
def test_locking_keeps_the_tip_and_every_link_in_place(joint):
    robot = robot_named("panda")
    q = robot.random_angles(np.random.default_rng(0))
    locked, rest = robot.lock({robot.joint_names[joint]: q[joint]}), np.delete(q, joint)
    assert locked.forward(rest) == pytest.approx(robot.forward(q))
    for name, (joints, offset) in robot.links.items():
        link = locked.links[name]
        assert locked.moving_frames(rest)[link.joints] @ link.offset == pytest.approx(
            robot.moving_frames(q)[joints] @ offset
        )


@settings(max_examples=300)
@given(st.floats(-9, 9), st.floats(-9, 9), st.floats(0, 2 * np.pi), st.floats(0, 1))
def test_a_sinusoid_stays_below_the_travel_and_touches_it_on_moderate_ranges(preferred, lower, width, share):
    anchor, q = lower + share * width, np.linspace(lower, lower + width, 4001)
    a, b, c = sinusoid_below_square(preferred, lower, lower + width, anchor)
    assert np.all(a + b * np.cos(q) + c * np.sin(q) <= (q - preferred) ** 2)
    if width < 2:
        assert a + b * np.cos(anchor) + c * np.sin(anchor) == pytest.approx(
            (anchor - preferred) ** 2, abs=1e-8
        )


def test_polynomials():
    cosine, sine = Polynomial({(0,): 1}), Polynomial({(3,): 2})
    square = (cosine - sine) * (cosine + sine)
    assert (str(square), square.degree) == ("c1^2 - 4*s2^2", 2)
    assert square(np.array([0.3, 0.4])) == pytest.approx(np.cos(0.3) ** 2 - 4 * np.sin(0.4) ** 2)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ik7.Sphere([0, 0, 0], -1), "negative"),
        (lambda: ik7.Plane([0, 0, 0], [0, 0, 0]), "zero"),
        (lambda: ik7.solve("iiwa", POSE, scene=ik7.Scene(spheres=[ik7.Sphere([0, 0, 0], 1)])), "no bodies"),
        (lambda: ik7.Scene(bodies=[ik7.Sphere([0, 0, 0], 1)]), "Body"),
        (lambda: ik7.solve("iiwa", POSE, scene=ik7.Scene([ik7.Body([0, 0, 0], 1, 8)])), "no link"),
        (lambda: ik7.Scene(planes=None), "list"),
        (
            lambda: ik7.Robot("arm", ("a",), [POSE + 5e6 * np.eye(4, k=3)] * 2, [0], [1]),
            "origin",
        ),
        (lambda: ik7.Direction([0, 0, 0], [0, 0, 0]), "zero"),
        (lambda: ik7.Robot("arm", ("a",), [np.eye(4)] * 2, [1], [0]), "no angle"),
        (lambda: ik7.Robot("arm", ("a",), [np.eye(4)], [0], [1]), "2 frames"),
    ],
)
def test_values_are_checked_when_made(make, words):
    with pytest.raises(ik7.InputError, match=words):
        make()


@pytest.mark.parametrize("limit", [1e16, 1.79e308])
def test_a_huge_limit_is_no_limit(limit):
    robot = ik7.Robot("arm", ("a",), [np.eye(4)] * 2, [-limit], [limit])
    assert (robot.lower[0], robot.upper[0]) == (-np.inf, np.inf)
    assert abs(robot.random_angles(np.random.default_rng(0))[0]) <= np.pi


def test_a_frame_that_had_to_be_made_rigid_is_reported():
    with pytest.warns(ik7.IK7Warning, match="Frame 1"):
        ik7.Robot("arm", ("a",), [np.eye(4), POSE.round(3)], [0], [1])


def test_nothing_in_a_robot_can_be_changed():
    loaded = ik7.load_robot(DATA / "six.urdf", tip="l4", locked={"a1": 0.5})
    own = {"flange": Link(1, np.eye(4))}
    rebuilt = replace(loaded, links=own)
    own["flange"].offset[0, 3] = 1
    assert rebuilt.links["flange"].offset[0, 3] == 0
    for robot in (loaded, rebuilt, pickle.loads(pickle.dumps(loaded, protocol=4)), copy.deepcopy(loaded)):
        assert json.dumps(robot.locked) == '{"a1": 0.5}'
        for mapping in (robot.links, robot.locked, robot.resting, robot.soft_limits):
            with pytest.raises(TypeError, match="cannot be changed"):
                mapping["a1"] = 0
            with pytest.raises(TypeError, match="cannot be changed"):
                mapping.clear()
        offsets = [link.offset for link in robot.links.values()]
        arrays = [robot.frames, robot.lower, robot.resting["l6"][0].frame, *offsets]
        assert not any(array.flags.writeable for array in arrays)
