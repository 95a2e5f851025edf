"""Scenes from the files of other programs: MoveIt, cuRobo, URDF and SRDF."""

import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from support import DATA

import ik7core as ik7
from ik7core.model.scene import place

FIVE = ik7.load_robot(DATA / "five.urdf", tip="hand")


@pytest.fixture(autouse=True)
def in_a_copy_of_the_cell(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "cell", tmp_path / "cell"))


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def placed(*files, robot=FIVE, **options):
    return place(ik7.load_scene(*files, **options), robot)


def link_pairs(clearances):
    links = clearances.bodies.links
    return {(links[first], links[second]) for first, second in clearances.body_pairs}


@pytest.mark.parametrize("name", ["cell.toml", "planning_scene.yaml", "world.yml", "cell.scene"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_format_gives_the_same_cell(name, encoding):
    Path(name).write_text(Path(name).read_text(), encoding=encoding, newline="\r\n")
    lamp, table, can = placed(name, "spheres.urdf").obstacles
    assert [lamp.name, table.name, can.name] == ["lamp", "table", "can"]
    assert [*lamp.center, lamp.radius] == pytest.approx([-0.3, 0.1, 0.9, 0.05])
    assert [*table.center, *table.size] == pytest.approx([0.6, 0, 0.2, 0.7, 0.5, 0.04])
    assert table.rotation[:, 0] == pytest.approx([0, 1, 0])
    assert [*can.center, can.radius, can.length] == pytest.approx([0.5, 0.2, 0.3, 0.03, 0.12])
    assert can.rotation[:, 2] == pytest.approx([1, 0, 0])


def test_a_world_pasted_from_a_web_page():
    expected = placed("world.yml", "spheres.urdf").to_json()
    text = Path("world.yml").read_text().replace(": ", ":\xa0").replace("-", "−")
    Path("pasted.yml").write_text(f"```yaml\n{text}```\n", encoding="utf-8")
    assert placed("pasted.yml", "spheres.urdf").to_json() == expected


def test_a_capsule_is_in_its_own_pose():
    Path("world.yml").write_text(
        "capsule: {post: {radius: 0.1, base: [0, 0, 0.1], tip: [0, 0, 0.5], pose: [1, 0, 0, 1, 1, 0, 0]}}"
    )
    (post,) = ik7.load_scene("world.yml", "spheres.urdf").capsules
    assert [*post.start, *post.end, post.radius] == pytest.approx([1, -0.1, 0, 1, -0.5, 0, 0.1])


def test_a_collision_matrix_names_what_may_touch():
    clearances = placed("planning_scene.yaml", "spheres.urdf")
    assert link_pairs(clearances) == {
        ("hand", "base"),
        ("hand", "shoulder"),
        ("hand", "fore"),
        ("fore", "shoulder"),
    }
    assert clearances.to_json()["ignored"] == [[3, 2]]
    assert not link_pairs(placed("planning_scene.yaml", "spheres.urdf", self_collision=False))
    assert not link_pairs(placed("world.yml", "spheres.urdf"))


def test_padding_counts_against_obstacles_only():
    edit("planning_scene.yaml", "link_padding: []", "link_padding: [{link_name: hand, padding: 0.01}]")
    bodies = placed("planning_scene.yaml", "spheres.urdf").bodies
    assert (bodies.radii[3], bodies.self_radii[3]) == (0.03, 0.02)


def test_an_srdf_names_what_may_touch():
    pairs = link_pairs(placed(None, "spheres.urdf", "five.srdf"))
    assert pairs == {("hand", "base"), ("hand", "shoulder"), ("hand", "fore")}
    Path("other.srdf").write_text('<robot><disable_collisions link1="a" link2="b"/></robot>')
    with pytest.warns(ik7.IK7Warning, match="another robot"):
        ik7.load_scene(None, "spheres.urdf", "other.srdf")


@pytest.mark.parametrize("spheres_apart", [False, True])
def test_a_curobo_robot_with_its_buffers_and_locked_joints(spheres_apart):
    if spheres_apart:
        text = Path("robot.yml").read_text()
        start, end = text.index("    collision_spheres:"), text.index("    collision_sphere_buffer")
        Path("apart.yml").write_text(text[start:end])
        edit("robot.yml", text[start:end], "    collision_spheres: apart.yml\n")
    clearances = placed("world.yml", "robot.yml")
    bodies = clearances.bodies
    assert bodies.links == ("base", "fore", "hand", "jaw", "hand")
    assert bodies.radii == pytest.approx([0.045, 0.025, 0.025, 0.015, 0.015])
    assert bodies.self_radii == pytest.approx([0.06, 0.02, 0.02, 0.01, 0.01])
    assert ("fore", "base") not in link_pairs(clearances)
    assert ("hand", "base") in link_pairs(clearances)
    q = [0.1, 0.2, 0.3, 0.4, 0.5]
    jaw = ik7.load_robot(DATA / "five.urdf", tip="jaw").forward([*q, 0.5]) @ [0, 0.05, 0, 1]
    camera = FIVE.forward(q) @ [-0.01, 0, 0.1, 1]
    assert clearances.positions(FIVE, q)[3:] == pytest.approx(np.array([jaw, camera])[:, :3])


def test_bodies_on_a_joint_without_a_value_rest_with_a_warning():
    edit("robot.yml", "{grip: 0.5}", "null")
    with pytest.warns(ik7.IK7Warning, match="locked=.'grip': 0"):
        placed("world.yml", "robot.yml")


@pytest.mark.parametrize("source", ["lock", "state", None])
def test_a_planning_scene_stays_with_the_root_whatever_the_base(source):
    if source == "state":
        edit("planning_scene.yaml", "name: [grip]", "name: [pan]")
    locked = {"pan": 0.5} if source == "lock" else {}
    arm = ik7.load_robot(DATA / "five.urdf", base="shoulder", tip="hand", locked=locked)
    if source is None:
        with pytest.raises(ik7.InputError, match="'pan': 0"):
            placed("planning_scene.yaml", "spheres.urdf", robot=arm)
        return
    part, whole = (
        placed("planning_scene.yaml", "spheres.urdf", robot=arm),
        placed("planning_scene.yaml", "spheres.urdf"),
    )
    q = np.array([0.5, 0.2, 0.3, 0.4, 0.5])
    assert part.distances(arm, q[1:])[:11] == pytest.approx(whole.distances(FIVE, q)[:11])


SECOND_CHILD = "- child_frame_id: odom\n- header: {frame_id: ceiling}"
LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "planning_scene.yaml",
            "meshes: []",
            "meshes: [{vertices: []}]",
            "line 42: A mesh's vertices must be rows",
        ),
        ("planning_scene.yaml", "type: 3", "type: 4", "'can' is of the type cone"),
        ("planning_scene.yaml", "data: []", "data: [1]", "octomap is not handled"),
        (
            "planning_scene.yaml",
            "objects: []",
            "objects: [{link_name: hand, object: {id: cup}}]",
            "'cup' has no primitives",
        ),
        ("planning_scene.yaml", "scale: 1.0", "scale: 1.1", "link_scale of 'hand'"),
        ("planning_scene.yaml", '"\\0"', "1", "'can' is a change"),
        ("planning_scene.yaml", "id: lamp", "id: can", "two objects 'can'"),
        (
            "planning_scene.yaml",
            "  collision_objects",
            "  collision_object",
            "Did you mean collision_objects",
        ),
        ("planning_scene.yaml", "primitive_poses: [{", "primitive_pose: [{", "Did you mean primitive_poses"),
        ("planning_scene.yaml", "[0.12, 0.03]", "[0.12]", "dimensions must be a list of 2"),
        ("planning_scene.yaml", "[0.12, 0.03]", "[0.12, -0.03]", "must not be negative"),
        ("planning_scene.yaml", "x: 0.5", "x: .nan", "x must be a number"),
        ("planning_scene.yaml", "[true, false, false, false]", "[true]", "one value for each name"),
        ("planning_scene.yaml", "/base", "camera", "frame 'camera'"),
        ("planning_scene.yaml", "/base", "hand", "which the chain moves"),
        ("planning_scene.yaml", "---", "---\nname: second", "2 YAML documents"),
        ("world.yml", "sphere:", "voxel:", "the voxel 'lamp' is not handled"),
        ("world.yml", "sphere:", "cuboid:", "'cuboid' is given twice"),
        ("world.yml", "sphere:", "robot_cfg:", "mixes a robot and a world"),
        ("world.yml", "sphere:", "world_cfg:", "both in world_cfg and beside it"),
        ("world.yml", "sphere:", "spheres:", "Did you mean sphere"),
        ("world.yml", "color: [0.6, 0.6, 0.8, 1.0]", "scale: [2, 2, 2]", "has a scale"),
        ("world.yml", "0.5, 0.5, 0.5, 0.5", "0, 0, 0, 0", "quaternion is zero"),
        ("world.yml", "dims:", "dims: !!python/tuple", "tag .* is not read"),
        ("world.yml", "  table", "\ttable", "line 2: this is not valid YAML"),
        ("world.yml", "cuboid:", LAUGHS + "cuboid:", "limit of 500,000 values"),
        ("world.yml", "cuboid:", "a: &a [*a]\ncuboid:", "no finished anchor"),
        ("world.yml", "cuboid:", "a: " + "[" * 100 + "]" * 100 + "\ncuboid:", "nested more than"),
        ("cell.scene", "\n.\n", "\n", "cut off"),
        ("cell.scene", "\n.\n", "\n.\n* more", "more after the full stop"),
        ("cell.scene", "cylinder", "mesh", "line 20: .*not hold the 0.03 vertices"),
        ("cell.scene", "0.03 0.12", "0.03", "line 20: a cylinder needs 2 numbers"),
        ("cell.scene", "0.03 0.12", "0,03 0,12", "line 20: a cylinder must be real numbers"),
        ("cell.scene", "* lamp", "* can", "two objects 'can'"),
        ("cell.scene", "* lamp", "lamp", "must start with"),
        ("cell.scene", "1\nbox", "-1\nbox", "count of shapes"),
        ("cell.toml", 'angle_unit = "deg"', "", "angle_unit is missing"),
        ("cell.toml", "[700,", "[-700,", "box 1: .*must not be negative"),
        ("cell.toml", "spheres", 'ignore = [["hand", "tabel"]]\nspheres', "Did you mean table"),
        ("cell.toml", "spheres", 'ignore = ["hand", "base"]\nspheres', "list of pairs"),
        ("cell.toml", "spheres", 'self_collision = "no"\nspheres', "true or false"),
        ("spheres.urdf", '<sphere radius="0.04"/>', '<box size="1 1 1"/>', "'base' has a box.*fit_spheres"),
        ("spheres.urdf", 'radius="0.04"', 'radius="0,04"', "line 4: .*decimal mark"),
        ("spheres.urdf", "<robot", '<!DOCTYPE a [<!ENTITY b "c">]><robot', "entities are not expanded"),
        ("spheres.urdf", '"fore"', '"for"', "Did you mean fore"),
        ("five.srdf", 'link2="base"', "", "line 3: <disable_collisions> needs link2"),
        ("five.srdf", "<enable_collisions", "<link", "is a URDF"),
        ("robot.yml", "camera, attached", "wrist, attached", "'wrist' has no collision_spheres"),
        ("planning_scene.yaml", "position: [0.5]", "position: [0.5, 1]", "one position for each name"),
        ("planning_scene.yaml", "- header: {frame_id: ceiling}", SECOND_CHILD, "the one planning frame"),
        ("planning_scene.yaml", "map}\n    joint_names", "ceiling}\n    joint_names", "any frame but"),
        ("robot.yml", "FIXED", "REVOLUTE", "'camera' is not fixed"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_handled_is_refused_by_name(name, old, new, message):
    edit(name, old, new)
    world = name if name in ("planning_scene.yaml", "world.yml", "cell.scene") else "cell.toml"
    with pytest.raises(ik7.InputError, match=message):
        placed(world, "robot.yml" if name == "robot.yml" else "spheres.urdf", "five.srdf")


KINEMATICS = "    base_link: base\n"


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("planning_scene.yaml", "link_padding:", "link_pading:", "line 22: .*Did you mean link_padding"),
        ("planning_scene.yaml", "  attached_collision_objects", "  attached", "named 'attached'"),
        ("planning_scene.yaml", "position: [0.5]", "position: [0.5], offset: [1]", "named 'offset'"),
        ("planning_scene.yaml", "frame_id: /base", "frame: base", "Did you mean frame_id"),
        ("planning_scene.yaml", "type: 2,", "type: 2, scale: 2,", "named 'scale'"),
        ("planning_scene.yaml", "  transform:", "  pose:", "named 'pose'"),
        ("planning_scene.yaml", "  entry_names", "  defaults: []\n  entry_names", "named 'defaults'"),
        ("planning_scene.yaml", "data: []", "cells: [1]", "named 'cells'"),
        ("planning_scene.yaml", "link_padding:", "collision_objects:", "named 'collision_objects'"),
        ("robot.yml", "lock_joints", "locked_joints", "Did you mean lock_joints"),
        ("robot.yml", "  kinematics:", "  lock_joints: {}\n  kinematics:", "key named 'lock_joints'"),
        ("robot.yml", "radius: 0.04", "radius: 0.04, height: 1", "named 'height'"),
        ("robot.yml", "FIXED", "FIXED, offset: 1", "named 'offset'"),
        ("robot.yml", KINEMATICS, "    cspace: {position_limit_clip: [0, 0.1]}\n", "position_limit_clip"),
        ("robot.yml", KINEMATICS, "    cspace: {limits: []}\n", "named 'limits'"),
        ("robot.yml", KINEMATICS, "    use_usd_kinematics: True\n", "use_usd_kinematics"),
        ("robot.yml", KINEMATICS, "    load_collision_spheres: false\n", "load_collision_spheres"),
        ("robot.yml", KINEMATICS, "    format_version: 3.0\n", "newer than 2.0"),
        ("robot.yml", KINEMATICS, "    ee_link: fore\n", "targets are for fore.*`tip=`"),
        ("robot.yml", KINEMATICS, "    tool_frames: [camera]\n", "targets are for camera"),
        ("robot.yml", "{grip: 0.5}", "{gripper: 0.5}", "no joint gripper"),
        ("robot.yml", "      camera: {", "      upper: {}\n      camera: {", "'upper' is in the robot too"),
        ("robot.yml", "[absent]", "[base]", "does not let base and camera touch"),
        ("five.srdf", "<enable_collisions", "<enable_collision", "Did you mean enable_collisions"),
        ("five.srdf", "</robot>", "<link_sphere_approximation/></robot>", "approximation> is ignored"),
        ("five.srdf", "</robot>", '<passive_joint name="pan"/></robot>', "pan as a passive_joint"),
        ("spheres.urdf", "<origin xyz", "<origin pos", "ignored: pos in <origin>"),
        ("spheres.urdf", "<origin", "<pose", "ignored: pose in <collision>"),
        ("spheres.urdf", "</geometry>", '<box size="1 1 1"/></geometry>', "a second shape"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_ignored_is_warned_of_by_name(name, old, new, message):
    def doubts():
        with warnings.catch_warnings(record=True, action="always") as caught:
            placed("planning_scene.yaml", "robot.yml" if name == "robot.yml" else "spheres.urdf", "five.srdf")
        return [warning for warning in caught if re.search(message, str(warning.message))]

    assert not doubts()
    edit(name, old, new)
    assert [warning.category for warning in doubts()] == [ik7.IK7Warning]


def test_an_extra_link_keeps_what_it_may_touch():
    edit("robot.yml", "fore, hand, jaw", "fore, jaw")
    assert ("hand", "base") in link_pairs(placed("world.yml", "robot.yml"))
    edit("robot.yml", "hand: [absent]", "camera: [base]")
    assert ("hand", "base") not in link_pairs(placed("world.yml", "robot.yml"))


@pytest.mark.parametrize(
    ("old", "new", "radii", "self_radii"),
    [
        (KINEMATICS, "    tool_frames: [hand]\n", [0.045, 0.025, 0.025], [0.065, 0.025, 0.025]),
        ("{attached_object: 4}", "{attached_object: 4, base: 2}", [0.025, 0.025, 0.015], [0.02, 0.02, 0.01]),
    ],
)
def test_radii_are_those_of_the_version_of_curobo(old, new, radii, self_radii):
    edit("robot.yml", old, new)
    bodies = placed("world.yml", "robot.yml").bodies
    assert [*bodies.radii[:3], *bodies.self_radii[:3]] == pytest.approx(radii + self_radii)


def test_a_file_of_spheres_is_found_in_the_external_folder():
    Path("other").mkdir()
    Path("other/balls.yml").write_text("collision_spheres: {hand: [{center: [0, 0, 0], radius: 0.3}]}")
    Path("robot.yml").write_text(
        "kinematics: {external_robot_configs_path: other, collision_spheres: balls.yml}"
    )
    assert placed("world.yml", "robot.yml").bodies.radii == (0.3,)


def test_an_older_scene_file_has_no_poses_of_objects():
    Path("old.scene").write_text("\n* a can\n1\ncylinder\n0.03 0.12\n0.5 0.2 0.3\n0 0 0 1\n0 0 0 0\n.\n")
    (can,) = ik7.load_scene("old.scene", "spheres.urdf").obstacles
    assert [can.name, *can.center, can.radius, can.length] == ["a can", 0.5, 0.2, 0.3, 0.03, 0.12]


@pytest.mark.parametrize("ending", [".xrdf", ".STL", ".sdf", ".usd", ".usda", ".ply", ".step"])
def test_a_format_that_is_not_read_is_named(ending):
    with pytest.raises(ik7.InputError, match=rf"\{ending.lower()} files are not read.*MoveIt planning scene"):
        ik7.load_scene(f"cell{ending}", "spheres.urdf")


@pytest.mark.parametrize(
    ("given", "message"), [({"cuboid": {}}, "paths or None, not a dict"), ("a:\nb:", "text")]
)
def test_what_is_no_path_is_refused(given, message):
    with pytest.raises(ik7.InputError, match=message):
        ik7.load_scene(given)


def test_anchors_and_merge_keys_are_followed():
    Path("world.yml").write_text(
        "cuboid:\n  no: &board {dims: [1, 1, 0.02], pose: [0, 0, 1, 1, 0, 0, 0]}\n"
        "  007: {<<: *board, pose: [0, 0, 2, 1, 0, 0, 0]}\n"
    )
    boxes = ik7.load_scene("world.yml", "spheres.urdf").boxes
    assert [(box.name, box.center[2], box.size[2]) for box in boxes] == [("no", 1, 0.02), ("007", 2, 0.02)]


def test_bodies_need_spheres_and_something_to_avoid():
    with pytest.raises(ik7.InputError, match="no spheres on links"):
        ik7.load_scene(None, "world.yml")
    with pytest.warns(ik7.IK7Warning, match="nothing to avoid"):
        ik7.load_scene(None, "spheres.urdf")
