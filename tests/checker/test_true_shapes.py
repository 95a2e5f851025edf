"""The checker rejects a proof on true shapes once its claim is false."""

import copy
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.spatial
import trimesh
from flint import arb

import ik7core as ik7
from ik7core.checker.solids import Hull
from ik7core.checker.verdict import NotValidError

pytestmark = pytest.mark.filterwarnings("ignore::ik7core.IK7Warning")

POSE = ik7.Pose.from_rpy([0.5, 0.1, 0.4], [2.6, 0.3, 0.2])
SOLID = trimesh.creation.icosphere(1, 0.07)
KINDS = ["sphere", "plane", "box", "cylinder", "capsule", "mesh", "cloud"]


def obstacle(kind, at):
    """It is on the side of +y from a point, and comes within 5 cm of it."""
    center, cube = np.add(at, [0, 0.1, 0]), trimesh.creation.box([0.2, 0.1, 0.2])
    return {
        "sphere": ik7.Sphere(center, 0.05),
        "plane": ik7.Plane(center - [0, 0.05, 0], [0, -1, 0]),
        "box": ik7.Cuboid(center, [0.2, 0.1, 0.2], [0.1, 0.3, 0.1]),
        "cylinder": ik7.Cylinder(center, 0.05, 0.2, [0.1, 0.3, 0]),
        "capsule": ik7.Capsule(center - [0.1, 0, 0], center - [-0.1, 0, 0], 0.05),
        "mesh": ik7.Mesh(cube.vertices + center, cube.faces),
        "cloud": ik7.Cloud(center + np.random.default_rng(0).normal(0, 0.005, (20, 3)), 0.05),
    }[kind]


@cache
def _certificate(kind, link):
    robot = ik7.load_robot("iiwa")
    free = ik7.solve(robot, POSE).q
    joints, offset = robot.links[str(link)]
    at = (robot.moving_frames(free)[joints] @ offset)[:3, 3]
    scene = ik7.Scene.of([], [ik7.Mesh(SOLID.vertices, SOLID.faces, link=link), obstacle(kind, at)])
    solution = ik7.solve(robot, POSE, scene=scene)
    assert ik7.verify(solution.certificate)
    return solution.certificate, free


def elbow_in_contact(kind):
    certificate, _ = _certificate(kind, 3)
    assert certificate["status"] == "optimal"
    return copy.deepcopy(certificate)


def hand_blocked(kind):
    certificate, _ = _certificate(kind, 7)
    assert certificate["status"] == "infeasible"
    return copy.deepcopy(certificate)


def scale_hull(certificate, factor):
    hull = certificate["scene"]["shapes"][0]
    corners = np.array(hull["vertices"])
    hull["vertices"] = (corners.mean(axis=0) + factor * (corners - corners.mean(axis=0))).tolist()


def mentions(certificate):
    evidence = [leaf["evidence"] for leaf in certificate["proof"]["leaves"]]
    factors = [factor for own in evidence for block in own.get("blocks", ()) for factor in block["factors"]]
    return [item for item in (*evidence, *factors) if "clearance" in item]


def reason(certificate):
    verdict = ik7.verify(certificate)
    assert not verdict
    return verdict.reason


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("make", [elbow_in_contact, hand_blocked])
def test_a_ball_that_sticks_out_of_its_link_proves_nothing(make, kind):
    scale_hull(smaller := make(kind), 0.5)
    assert any(
        words in reason(smaller)
        for words in ("proves the bound", "not shown to overlap", "not inside", "outside")
    )
    for item in mentions(moved := make(kind)):
        item["body"][0] += 0.2
    assert "not inside" in reason(moved)


@pytest.mark.parametrize("kind", KINDS)
def test_joint_values_that_overlap_are_rejected(kind):
    overlapping, free = elbow_in_contact(kind), _certificate(kind, 3)[1]
    overlapping |= {"q": free.tolist(), "cost": ik7.solve("iiwa", POSE).cost}
    assert "not shown to keep" in reason(overlapping)
    scale_hull(larger := elbow_in_contact(kind), 1.03)
    assert "not shown to keep" in reason(larger)
    for key, owner in (("clearance", lambda scene: scene), ("padding", lambda scene: scene["shapes"][0])):
        owner((further := elbow_in_contact(kind))["scene"])[key] = 0.002
        assert "not shown to keep" in reason(further)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_needs_the_skin_that_it_states(kind):
    certificate = elbow_in_contact(kind)
    certificate["scene"]["skin"] = 0.0
    assert "proves the bound" in reason(certificate)


@pytest.mark.parametrize("direction", [None, [0, 0, 0], [0, 0, 1], [0, -1e6, 0]])
def test_a_near_pair_needs_its_separating_plane(direction):
    certificate = elbow_in_contact("sphere")
    assert certificate["proof"]["shared"]["separations"][0]
    certificate["proof"]["shared"]["separations"] = [[[0, *direction]] if direction else []]
    assert "not shown to keep" in reason(certificate)


@pytest.mark.parametrize(("kind", "key"), [("mesh", "vertices"), ("cloud", "points")])
def test_every_piece_counts_and_a_ball_must_be_on_its_own(kind, key):
    certificate, robot = elbow_in_contact(kind), ik7.load_robot("iiwa")
    shape, elbow = (
        certificate["scene"]["shapes"][1],
        robot.moving_frames(certificate["q"])[3] @ robot.links["3"].offset,
    )
    shape[key].append(elbow[:3, 3].tolist())
    shape.get("faces", []).append([len(shape[key]) - 1] * 3)
    assert "not shown to keep" in reason(certificate)
    shape = (away := hand_blocked(kind))["scene"]["shapes"][1]
    shape[key] = np.add(shape[key], [0, 0.5, 0]).tolist()
    assert "not shown to overlap" in reason(away)


@pytest.mark.parametrize("fault", ["hole", "nothing", "twice"])
def test_the_faces_that_qhull_suggests_are_not_trusted(monkeypatch, fault):
    corners = np.array(SOLID.vertices)
    assert Hull(corners, "it").distance([0, 0, 0]) < arb(-0.06)
    hull = scipy.spatial.ConvexHull(corners)
    kept = {"hole": np.arange(1, hull.nsimplex), "nothing": np.arange(0), "twice": np.tile(np.arange(3), 2)}[
        fault
    ]
    wrong = SimpleNamespace(simplices=hull.simplices[kept], equations=hull.equations[kept])
    monkeypatch.setattr(scipy.spatial, "ConvexHull", lambda *_, **__: wrong)
    with pytest.raises(NotValidError, match="could not be confirmed"):
        Hull(corners, "it").distance([0, 0, 0])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("vertices", [[0, 0, True]]),
        ("vertices", [[0, 0]]),
        ("vertices", []),
        ("faces", [[0, 1, 99]]),
        ("faces", [[0, 1, -1]]),
        ("kind", "cone"),
        ("obstacle", 1),
        ("joints", 8),
        ("scale", 2),
    ],
)
def test_a_damaged_shape_is_refused(key, value):
    certificate = hand_blocked("mesh")
    certificate["scene"]["shapes"][1][key] = value
    with pytest.raises(ik7.InputError, match="damaged"):
        ik7.verify(certificate)
