"""Distances between true shapes, against coal and brute force, and which pairs a scene keeps apart."""

import pickle
import warnings
from dataclasses import replace

import coal
import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation
from support import DATA, assert_proven, example_urdf, robot_named

import ik7core as ik7
from ik7core.model.scene import place
from ik7core.model.scene.hulls import hulls_of
from ik7core.plugin import Link

pytestmark = pytest.mark.filterwarnings("ignore:The tool has no shape")

SLIDE = ik7.Robot(
    "slide",
    ("x",),
    np.array([np.eye(4)] * 2),
    [-1],
    [1],
    {"car": Link(1, np.eye(4))},
    joint_types=("prismatic",),
)
BOX = trimesh.creation.box([0.1, 0.1, 0.1])


def mesh(shape, **others):
    return ik7.Mesh(shape.vertices, shape.faces, **others)


def both_forms(kind, rng, **others):
    """A random shape as ik7 takes it, and as coal does."""
    center, turn, (a, b, c) = (
        rng.normal(0, 0.15, 3),
        Rotation.random(rng=rng).as_matrix(),
        rng.uniform(0.02, 0.2, 3),
    )
    pose = coal.Transform3s(turn, center)
    if kind == "hull":
        hull = trimesh.convex.convex_hull(rng.normal(0, 0.04, (30, 3)))
        model = coal.BVHModelOBBRSS()
        model.beginModel(len(hull.faces), len(hull.vertices))
        model.addVertices(np.array(hull.vertices))
        model.addTriangles(np.array(hull.faces))
        model.endModel()
        if "link" in others:
            model.buildConvexRepresentation(False)
        theirs = model.convex if "link" in others else model
        return ik7.Mesh(hull.vertices @ turn.T + center, hull.faces, **others), (theirs, pose)
    ours, theirs = {
        "sphere": (ik7.Sphere(center, a / 2, **others), coal.Sphere(a / 2)),
        "box": (ik7.Cuboid(center, [a, b, c], turn, **others), coal.Box(a, b, c)),
        "cylinder": (ik7.Cylinder(center, a / 2, b, turn, **others), coal.Cylinder(a / 2, b)),
        "capsule": (
            ik7.Capsule(center - b * turn[:, 2], center + b * turn[:, 2], a / 2, **others),
            coal.Capsule(a / 2, 2 * b),
        ),
        "plane": (ik7.Plane(center, turn[:, 2], **others), coal.Halfspace(np.array([0.0, 0, 1]), 0.0)),
    }[kind]
    return ours, (theirs, pose)


@pytest.mark.parametrize("fixed", ["sphere", "box", "cylinder", "capsule", "plane", "hull"])
@pytest.mark.parametrize("carried", ["sphere", "box", "cylinder", "capsule", "hull"])
def test_distances_are_coals_and_each_overlap_has_balls_that_show_it(carried, fixed):
    rng, request, apart = np.random.default_rng(0), coal.DistanceRequest(), []
    request.gjk_tolerance = 1e-11
    for _ in range(25):
        (one, first), (other, second) = both_forms(carried, rng, link="car"), both_forms(fixed, rng)
        shapes = place(ik7.Scene.of([], [one, other], skin=1e-3), SLIDE)
        ours, theirs = (
            shapes.distances(SLIDE, [0.0])[0],
            coal.distance(*first, *second, request, coal.DistanceResult()),
        )
        apart.append(theirs > 0)
        assert ours == pytest.approx(theirs, abs=1e-6) if apart[-1] else ours < 1e-9
        power, ball = shapes.best_ball(SLIDE.moving_frames([0.0]), 0, 1e-3)
        assert (power > 0) == (theirs < 1e-3)
        if power:
            center, radius, point, normal, depth, _ = shapes.stand_in(0, ball)
            gap = normal @ (center - point) if normal.any() else np.linalg.norm(center - point)
            assert gap < radius + depth
    assert any(apart)


@pytest.mark.parametrize("count", [1, 2, 3, 1000])
def test_a_tree_finds_the_nearest_point_of_a_cloud(count):
    points = np.random.default_rng(count).uniform(0.1, 0.5, (count, 3))
    scene = ik7.Scene(boxes=[ik7.Cuboid([0, 0, 0], [0.1] * 3, link="car")], clouds=[ik7.Cloud(points, 0.01)])
    for z in (-0.3, 0.0, 0.4):
        nearest = np.linalg.norm((np.abs(points - [0, 0, z]) - 0.05).clip(0), axis=1).min() - 0.01
        assert place(scene, SLIDE).least_distance(SLIDE, [z]) == pytest.approx(nearest, abs=1e-12)


def test_a_carried_mesh_is_the_hull_of_each_part_and_an_obstacle_has_an_inside():
    prongs = trimesh.util.concatenate([BOX.copy().apply_translation([x, 0, 0]) for x in (-0.2, 0.2)])
    soup = ik7.Mesh(prongs.triangles.reshape(-1, 3), np.arange(72).reshape(-1, 3), link="car")
    assert [len(hull.vertices) for hull in hulls_of(soup)] == [8, 8]
    between = place(ik7.Scene(spheres=[ik7.Sphere([0, 0, 0], 0.1)], meshes=[soup]), SLIDE)
    assert between.least_distance(SLIDE, [0.0]) == pytest.approx(0.05)
    inside = place(ik7.Scene(spheres=[ik7.Sphere([0, 0, 0], 0.01, link="car")], meshes=[mesh(BOX)]), SLIDE)
    assert inside.least_distance(SLIDE, [0.0]) == pytest.approx(0.04)


@pytest.mark.parametrize(
    "corners", [[[0, 0, 0], [0.1, 0, 0], [0, 0.1, 0]], [[0, 0, 0], [0.1, 0, 0], [0.2, 0, 0]], [[0, 0, 0]] * 3]
)
def test_a_flat_part_is_kept_clear_too(corners):
    scene = ik7.Scene(
        boxes=[ik7.Cuboid([0, 0, 0.5], [1, 1, 0.2])], meshes=[ik7.Mesh(corners, [[0, 1, 2]], link="car")]
    )
    free, blocked = (ik7.solve(SLIDE, SLIDE.forward([z]), scene=scene) for z in (0.39, 0.41))
    assert (free.status, blocked.status) == ("optimal", "infeasible")
    assert free.clearance == pytest.approx(0.01, abs=1e-6)
    assert ik7.verify(free.certificate)
    assert ik7.verify(blocked.certificate)


def names(scene, robot):
    return set(place(scene, robot).names)


def test_what_is_carried_stays_clear_of_the_arm_and_the_arm_only_if_asked():
    robot = ik7.load_robot(example_urdf("ur5_robot.urdf"), tip="tool0")
    tool = ik7.Cuboid([0, 0, 0.06], [0.3, 0.02, 0.1], name="bar", link="tool0")
    pairs = names(ik7.Scene(boxes=[tool]), robot)
    assert {"bar on link tool0 and link wrist_2_link", "bar on link tool0 and link base_link"} < pairs
    assert all(name.startswith("bar") and "wrist_3" not in name for name in pairs)
    assert pairs - names(ik7.Scene(boxes=[tool], ignore=[("base_link", "bar")]), robot) == {
        "bar on link tool0 and link base_link"
    }
    with warnings.catch_warnings(action="ignore"):
        assert "link wrist_3_link and link base_link" in names(ik7.Scene(self_collision=True), robot)


def test_only_obstacles_get_the_clearance_and_the_padding():
    robot = ik7.load_robot(example_urdf("ur5_robot.urdf"), tip="tool0")
    boxes = [ik7.Cuboid([0, 0, 0.1], [0.05] * 3, link="tool0"), ik7.Cuboid([1, 0, 0], [0.1] * 3)]
    shapes = place(ik7.Scene(boxes=boxes, clearance=0.01, padding={"forearm_link": 0.02}), robot)
    margins = dict(zip(shapes.names, shapes.margins.tolist(), strict=True))
    assert margins["link forearm_link and box 1"] == pytest.approx(0.03)
    assert margins["link tool0 and box 1"] == 0.01
    assert margins["link tool0 and link forearm_link"] == 0


def test_the_skin_is_a_millimetre_but_for_spheres_away_from_meshes():
    ball, cloud = ik7.Body([0, 0, 0], 0.1, "car"), ik7.Cloud([[1, 1, 1]])
    tool, wall = ik7.Cuboid([0, 0, 0], [0.1] * 3, link="car"), ik7.Plane([0, 0, -2], [0, 0, 1])
    scenes = [([ball], [wall]), ([ball], [cloud]), ([ball], [mesh(BOX)]), ([], [tool, wall])]
    assert [place(ik7.Scene.of(*own), SLIDE).skin for own in scenes] == [0, 0, 1e-3, 1e-3]
    assert place(ik7.Scene.of(*scenes[0], skin=0.002), SLIDE).skin == 0.002


def test_a_cell_for_another_robot_is_doubted_and_a_misspelt_link_refused():
    robot, scene = (
        ik7.load_robot(example_urdf("ur5_robot.urdf"), tip="tool0"),
        ik7.load_scene(DATA / "cell/bin.toml"),
    )
    with pytest.warns(ik7.IK7Warning, match="panda_link0"):
        place(replace(scene, ignore=[("panda_link0", "table")]), robot)
    with pytest.raises(ik7.InputError, match="forearm_link"):
        place(replace(scene, ignore=[("forarm_link", "table")]), robot)


def test_a_scene_with_meshes_survives_a_pickle():
    scene = ik7.Scene(spheres=[ik7.Sphere([0, 0, 0.3], 0.01, link="car")], meshes=[mesh(BOX)], clearance=0.01)
    assert place(pickle.loads(pickle.dumps(scene)), SLIDE).to_json() == place(scene, SLIDE).to_json()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ik7.Mesh("tub.stl"), "load_mesh"),
        (lambda: ik7.Mesh(BOX.vertices, [[0, 1, 8]]), "number its 8 vertices"),
        (lambda: ik7.Mesh(BOX.vertices, [[0, 1, 2.5]]), "number its 8 vertices"),
        (lambda: ik7.Mesh(BOX.vertices, [[0, 1, 2, 3]]), "rows of three"),
        (lambda: ik7.Cloud([[0, 0]]), "rows of x, y and z"),
        (lambda: ik7.Cloud([[0, 0, np.nan]]), "finite"),
        (lambda: ik7.Cloud(np.zeros((1_000_001, 3))), "limit of 1,000,000"),
        (lambda: ik7.Scene(clearance=-0.01), "must not be negative"),
        (lambda: ik7.Sphere([0, 0, 0], 1, link="car", frame="base"), "takes no other"),
        (
            lambda: place(ik7.Scene(spheres=[ik7.Sphere([0, 0, 0], 1, link="cart")]), SLIDE),
            "'car'|car\\?|: car",
        ),
        (lambda: place(ik7.Scene(meshes=[mesh(BOX)]), robot_named("iiwa")), "no collision shapes"),
        (
            lambda: place(ik7.Scene(clouds=[ik7.Cloud([[0, 0, 0]], link="car")], meshes=[mesh(BOX)]), SLIDE),
            "cannot be kept apart",
        ),
    ],
)
def test_bad_shapes_are_refused(make, message):
    with pytest.raises(ik7.InputError, match=message):
        make()


def ur5_pairs(scene):
    placed = place(scene, ik7.load_robot(example_urdf("ur5_robot.urdf"), tip="tool0"))
    return {placed.name(row) for row in range(len(placed))}, placed.notes


@pytest.mark.slow
def test_a_shoulder_that_only_turns_above_its_table_need_not_keep_the_clearance():
    names, notes = ur5_pairs(ik7.Scene(boxes=[ik7.Cuboid([0, 0, -0.05], [2, 2, 0.1])], clearance=0.1))
    assert "link shoulder_link and box 1" not in names
    assert "link upper_arm_link and box 1" in names
    assert "distance of these pairs, so they may touch: link shoulder_link and box 1." in notes[1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The shapes of these links overlap")
def test_what_an_srdf_says_of_a_link_does_not_hold_for_shapes_on_it():
    post = ik7.Cuboid([0.3, 0, 0.3], [0.1, 0.1, 0.1], link="base_link")
    pole = ik7.Capsule([0, 0, 0], [0, 0.5, 0], 0.01, link="wrist_3_link")
    shapes = {"boxes": [post], "capsules": [pole]}
    free, _ = ur5_pairs(ik7.Scene(**shapes, may_touch=[lambda *pair: True]))
    assert {"link forearm_link and box 1", "link wrist_3_link and link forearm_link"} <= free
    ignored, _ = ur5_pairs(ik7.Scene(**shapes, ignore=[("base_link", "forearm_link")]))
    assert free - ignored == {"link forearm_link and box 1"}


def test_the_named_shapes_of_a_table_also_go_by_their_links_and_its_base_may_hold_them():
    balls = [ik7.Sphere([0, 0, 0], 0.08, link=k, name=f"ball {k}") for k in (1, 3, 7)]
    base = ik7.Capsule([0, 0, 0], [0, 0, 0.3], 0.08, link=0)
    scene = ik7.Scene(spheres=balls, capsules=[base], self_collision=True, ignore=[(1, 7)])
    with pytest.warns(ik7.IK7Warning, match="in each of.*capsule 1 and ball 1"):
        placed = place(scene, robot_named("iiwa"))
    assert sorted(placed.pairs.tolist()) == [[1, 0], [1, 3], [2, 1], [2, 3]]


@pytest.mark.slow
def test_a_carried_cloud_that_the_target_holds_in_a_box_is_proven_so():
    scan = ik7.Cloud([[0, 0, 0], [0, 0, 0.1]], 0.01, link=7)
    scene = ik7.Scene(clouds=[scan], boxes=[ik7.Cuboid([0.5, 0, 0.2], [0.1, 0.1, 0.1])])
    with pytest.warns(ik7.IK7Warning, match="only what is on link 7 is kept clear"):
        solution = ik7.solve("iiwa", ik7.Pose.from_rpy([0.5, 0, 0.3], [np.pi, 0, 0]), scene=scene)
    assert_proven(solution, "infeasible")
    assert solution.leaves[0].evidence["piece"] == 1


def shoulder_and_elbow(gap, skin):
    """Balls about the iiwa's shoulder and elbow, whose distance no joint changes."""
    balls = [ik7.Sphere([0, 0, 0], 0.2, link=1), ik7.Sphere([0, 0, 0], 0.2 - gap, link=3)]
    return place(ik7.Scene(spheres=balls, self_collision=True, skin=skin), robot_named("iiwa"))


def test_links_that_never_keep_the_skin_make_no_proof_empty_unsaid():
    with pytest.warns(ik7.IK7Warning, match="within 1 mm, in each of 2,000"):
        assert len(shoulder_and_elbow(0.0005, 0.001)) == 0
    with pytest.warns(ik7.IK7Warning, match="never seen a skin apart"):
        assert len(shoulder_and_elbow(0.002, 0.005)) == 1
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "The shapes|These links")
        assert len(shoulder_and_elbow(0.002, 0.001)) == 1


@pytest.mark.parametrize(("length", "pairs"), [(2.0, 0), (1.8, 1)])
def test_a_carriage_may_touch_a_narrow_rail_that_it_cannot_leave(length, pairs):
    car = ik7.Cuboid([0.15, 0, 0], [0.3, 0.3, 0.1], link="car")
    rail = ik7.Cuboid([0, 0.2, 0], [0.02, 0.1, length])
    assert len(place(ik7.Scene(boxes=[car, rail]), SLIDE)) == pairs
