"""The links' own shapes, the base's pose in a cell, and planar joints."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support import DATA, assert_proven, example_urdf, random_transform

import ik7core as ik7
from ik7core.model.scene import place
from ik7core.plugin import transforms

TUB = DATA / "cell" / "tub.stl"
URDF = """<robot name="r">
  <link name="a"><collision><origin xyz="0 0 1"/><geometry><box size="1 2 3"/></geometry></collision></link>
  <link name="b">
    <visual><geometry><mesh filename="absent.stl"/></geometry></visual>
    <collision><origin xyz="0 1 0"/><geometry><mesh filename="{}" scale="1 2 -1"/></geometry></collision>
  </link>
  <link name="c"/>
  <joint name="j" type="continuous"><parent link="a"/><child link="b"/></joint>
  <joint name="k" type="continuous"><parent link="b"/><child link="c"/></joint>
</robot>"""
MJCF = """<mujoco>
  <asset><mesh file="{}" scale="1 2 -1"/><mesh name="look" file="absent.stl"/></asset>
  <worldbody>
    <geom type="plane" size="0 0 1"/>
    <body name="table"><geom size="1"/></body>
    <body name="a"><geom type="box" pos="0 0 1" size="0.5 1 1.5"/>
      <body name="b"><joint/><geom type="mesh" mesh="tub" pos="0 1 0"/>
        <geom type="mesh" mesh="look" contype="0" conaffinity="0"/>{}
      </body>
    </body>
  </worldbody>
</mujoco>"""


def corners(points):
    return np.unique(np.round(points, 5) + 0.0, axis=0)


@pytest.mark.parametrize("text", [URDF.format(TUB), MJCF.format(TUB, "")], ids=["urdf", "mjcf"])
def test_the_shapes_are_those_that_collide_in_their_links_frames(text):
    box, mesh = ik7.load_robot(text, tip="b").collision_shapes()
    assert (box.link, box.center.tolist(), box.size.tolist()) == ("a", [0, 0, 1], [1, 2, 3])
    assert mesh.link == "b"
    assert corners(mesh.vertices) == pytest.approx(
        corners(ik7.load_mesh(TUB).vertices * [1, 2, -1] + [0, 1, 0])
    )


def test_shapes_are_read_once_when_asked_for_and_then_need_no_file(tmp_path, monkeypatch):
    (package := tmp_path / "pkg").mkdir()
    monkeypatch.chdir(tmp_path)
    robot = ik7.load_robot(URDF.format("package://mine/tub.stl"), package_path="mine=pkg")
    monkeypatch.chdir(package)
    with pytest.raises(ik7.InputError, match=r"link 'b'.*package://mine/tub.stl is missing"):
        robot.collision_shapes()
    (package / "tub.stl").write_bytes(TUB.read_bytes())
    assert len(pickle.loads(pickle.dumps(robot)).collision_shapes()) == 2
    shapes = robot.collision_shapes()
    (package / "tub.stl").unlink()
    other = replace(robot, name="x").lock({"k": 1}).with_tool([0, 0, 1]).with_base_pose([1, 0, 0])
    assert other.collision_shapes() is shapes
    assert (pickle.loads(pickle.dumps(other)).collision_shapes()[1].vertices == shapes[1].vertices).all()


def test_a_missing_mesh_of_mjcf_is_an_error_only_for_a_scene():
    robot = ik7.load_robot(DATA / "arm.xml", tip="tcp")
    with pytest.raises(ik7.InputError, match=r"needs the robot's collision shapes.*shell\.stl"):
        robot.collision_shapes()


def test_xacro_gives_the_shapes_that_it_expands_to(tmp_path):
    start = '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">'
    text = (
        URDF.format("$(find cell)/tub.stl").replace('<robot name="r">', start).replace("1 2 3", "1 2 ${2*2}")
    )
    (file := tmp_path / "r.xacro").write_text(text)
    box, mesh = ik7.load_robot(file, kinematics="xacro", package_path=TUB.parent).collision_shapes()
    assert (box.size.tolist(), len(mesh.faces)) == ([1, 2, 4], 384)


def test_installed_packages_are_found_from_pasted_text():
    robot = ik7.load_robot(example_urdf("ur5_robot.urdf").read_text(), tip="tool0")
    assert [shape.kind for shape in robot.collision_shapes()] == ["mesh"] * 7 + ["box"]


def test_a_link_without_a_place_is_named():
    text = URDF.format(TUB).replace('"j" type="continuous"', '"j" type="floating"')
    with pytest.warns(ik7.IK7Warning, match="shapes of a are not checked"):
        assert len(ik7.load_robot(text, base="b", tip="c").collision_shapes()) == 1


@pytest.mark.slow
def test_an_ellipsoid_is_enclosed():
    from scipy.spatial import ConvexHull

    robot = ik7.load_robot(MJCF.format(TUB, '<geom name="egg" type="ellipsoid" size="1 2 3"/>'), tip="b")
    with pytest.warns(ik7.IK7Warning, match="'egg' of 'b' is taken as a polyhedron"):
        ball = robot.collision_shapes()[-1].vertices / [1, 2, 3]
    assert -ConvexHull(ball).equations[:, 3].max() > 1 - 1e-12
    assert np.linalg.norm(ball, axis=1).max() < 1.005


@pytest.mark.filterwarnings("ignore::ik7core.IK7Warning")
def test_a_base_pose_moves_the_tip_and_every_link():
    rng = np.random.default_rng(0)
    pose, plain = random_transform(rng), ik7.load_robot(DATA / "quirks.urdf", tip="tcp")
    placed = ik7.load_robot(DATA / "quirks.urdf", tip="tcp", base_pose=[5, 0, 0]).with_base_pose(pose)
    q = plain.random_angles(rng)
    assert placed.forward(q) == pytest.approx(pose @ plain.forward(q))
    for name, (joints, offset) in plain.links.items():
        expected = pose @ plain.moving_frames(q)[joints] @ offset
        assert placed.moving_frames(q)[joints] @ placed.links[name].offset == pytest.approx(expected)


def test_the_reach_is_measured_from_where_the_base_stands(ik7_command):
    said = ik7_command("solve", "iiwa", "--base-pose", "20,10,1", "--position", "0,10,1").out
    assert "is 20 m from the base; the arm's reach is at most 1.266 m." in " ".join(said.split())
    assert "millimetres" not in said


def test_fk_is_in_the_cells_frame(ik7_command):
    command = "fk scara --q 0,0,0,0 --json --length-unit mm --angle-unit deg"
    x, y, z = ik7_command(command).json["position"]
    moved = ik7_command(command, "--base-pose", "1000,0,500,0,0,90").json
    assert moved["position"] == pytest.approx([1 - y, x, z + 0.5])


CURLED = """<mujoco><worldbody><body name="a"><joint/><geom size="0.1"/>
  <body name="b" pos="0.4 0 0"><joint/><joint axis="0 1 0"/><geom size="0.1" pos="0.3 0 0"/>
    <body name="c" pos="0.4 0 0"><joint/><geom name="c" size="0.1" pos="0.4 0 0" {}/>
      <body name="d" pos="0.4 0 0"><joint/><geom name="d" size="0.1" pos="0.4 0 0"/></body></body></body>
</body></worldbody><contact>{}</contact></mujoco>"""


@pytest.mark.filterwarnings("ignore:The tool has no shape")
@pytest.mark.parametrize(
    ("masks", "contact", "apart"),
    [
        ("", "", ["ca", "da", "db"]),
        ("", '<exclude body1="d" body2="a"/>', ["ca", "db"]),
        ('contype="2" conaffinity="2"', "", ["da", "db"]),
    ],
)
def test_an_mjcf_robot_keeps_apart_what_mujoco_does_in_any_scene(masks, contact, apart):
    robot = pickle.loads(pickle.dumps(ik7.load_robot(CURLED.format(masks, contact))))
    placed = place(ik7.Scene(self_collision=True), robot)
    assert list(map(placed.name, range(len(placed)))) == [f"link {a} and link {b}" for a, b in apart]


def mobile(parts):
    return f"""<robot name="r"><link name="odom"/><link name="cart"/><link name="arm"/><link name="hand"/>
      <joint name="base" type="planar"><parent link="odom"/><child link="cart"/>{parts}</joint>
      <joint name="lift" type="continuous"><parent link="cart"/><child link="arm"/><axis xyz="0 1 0"/></joint>
      <joint name="end" type="fixed"><parent link="arm"/><child link="hand"/><origin xyz="1 0 0"/></joint>
    </robot>"""


def test_a_planar_joint_is_two_slides_and_a_turn():
    robot = ik7.load_robot(mobile('<origin xyz="0 0 1"/><axis xyz="0 0 1"/><limit lower="-2" upper="3"/>'))
    assert robot.joint_names == ("base/x", "base/y", "base/theta", "lift")
    assert (robot.lower.tolist()[:3], robot.upper.tolist()[:3]) == ([-2, -2, -np.inf], [3, 3, np.inf])
    expected = transforms.transform(transforms.rotation_from_rpy([0, 0, np.pi / 2]), [1, 3, 1])
    assert robot.forward([1, 2, np.pi / 2, 0]) == pytest.approx(expected)
    with pytest.warns(ik7.IK7Warning, match="±100 m.*across its <axis>"):
        upright = ik7.load_robot(mobile('<axis xyz="0 2 0"/>'))
    assert upright.forward([1, 2, 0, 0])[:3, 3] == pytest.approx([3, 0, 1])
    with pytest.raises(ik7.InputError, match="lock base/x, base/y, base/theta"):
        ik7.load_robot(mobile(""), locked={"base": 1})


def cart(floor, sunk=0.001):
    """A box on a planar joint that goes 2 m each way, with a hand above it."""
    robot = ik7.load_robot(mobile('<origin xyz="0 0 0.5"/><axis xyz="0 0 1"/><limit lower="-2" upper="2"/>'))
    wheel = ik7.Cylinder([0.3, 0, -0.4 - sunk], 0.1, 0.05, [np.pi / 2, 0, 0], link="cart", name="wheel")
    scene = ik7.Scene.of([], [wheel, ik7.Sphere([0, 0, 0], 0.05, link="hand"), floor])
    return robot, scene


def slab(width, tilt=0.0):
    return ik7.Cuboid([0, 0, -0.05], [width, width, 0.1], [tilt, 0, 0])


@pytest.mark.parametrize(
    ("floor", "sunk", "left_out"),
    [
        (ik7.Plane([0, 0, 0], [0, 0, 1]), 0.001, True),
        (slab(4.7), 0.001, True),
        (slab(4.7), -0.0005, True),
        (ik7.Cylinder([0, 0, -0.05], 3.3, 0.1), 0.001, True),
        (ik7.Cylinder([0, 0, -0.05], 3.0, 0.1), 0.001, False),
        (slab(4.5), 0.001, False),
        (slab(9, tilt=1e-4), 0.001, False),
        (slab(9), 0.02, False),
        (slab(9), -0.02, False),
    ],
)
def test_a_mobile_base_may_touch_its_floor_only_where_no_joint_changes_their_distance(floor, sunk, left_out):
    placed = place(*cart(floor, sunk)[::-1])
    names = [placed.name(row) for row in range(len(placed))]
    assert any(name.startswith("wheel") for name in names) != left_out
    assert any(name.startswith("link hand") for name in names)
    assert ["changes the distance" in note for note in placed.notes] == [True] * left_out


@pytest.mark.slow
def test_a_mobile_base_drives_on_its_floor_or_is_told_how():
    target = ik7.Position([2.5, 0, 0.5])
    robot, scene = cart(slab(5))
    assert_proven(ik7.solve(robot, target, scene=scene))
    blocked = ik7.solve(robot, ik7.Position([0, 0, 0.5]), scene=cart(slab(4.5))[1])
    assert_proven(blocked, "infeasible")
    assert "stands on the other but can move off it" in blocked.notes[0]


@pytest.mark.slow
def test_a_mobile_base_drives_to_its_target():
    with pytest.warns(ik7.IK7Warning, match="has no limits"):
        robot = ik7.load_robot(mobile(""))
    assert_proven(ik7.solve(robot, robot.forward([12, -7, 2, 0.5])))
