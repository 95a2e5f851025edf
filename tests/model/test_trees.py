"""Robots with several tips, narrower limits, joint values by name, and the labels of a pose's solutions."""

import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from support import DATA, example_urdf, random_transform, robot_named

import ik7core as ik7
from ik7core.model.postures import labels_of
from ik7core.model.scene import place

FILE, HANDS = DATA / "two_arms.urdf", ["left_hand", "right_hand"]


def assert_like_its_chains(tree, source, **options):
    q = tree.random_angles(np.random.default_rng(0))
    by_name = dict(zip(tree.joint_names, q, strict=True))
    for tip in tree.tips:
        chain = ik7.load_robot(source, tip=tip, **options)
        own = [by_name[name] for name in chain.joint_names]
        assert tree.forward(q)[tip] == pytest.approx(chain.forward(own), abs=1e-14)
        columns = [tree.joint_names.index(name) for name in chain.joint_names]
        assert tree.jacobian(q)[tip][:, columns] == pytest.approx(chain.jacobian(own), abs=1e-14)
        for link in set(chain.links).intersection(tree.links).difference(chain.resting):
            there = chain.moving_frames(own)[chain.links[link].joints] @ chain.links[link].offset
            joints, offset = tree.links[link]
            assert tree.moving_frames(q)[joints] @ offset == pytest.approx(there, abs=1e-14)


def test_a_tree_has_each_shared_joint_once():
    body = robot_named("two_arms.urdf")
    assert (body.joint_count, body.tips, body.joint_names[::7]) == (13, tuple(HANDS), ("waist", "right_pan"))
    assert list(body.resting) == ["head"]
    assert_like_its_chains(pickle.loads(pickle.dumps(body)), FILE)
    assert type(ik7.load_robot(FILE, tip=HANDS[:1])) is ik7.Robot


def test_a_tree_from_another_base_with_tools_in_a_cell():
    rng = np.random.default_rng(0)
    options = {"base": "head", "tool": random_transform(rng), "base_pose": random_transform(rng)}
    assert_like_its_chains(ik7.load_robot(FILE, tip=[*HANDS, "base"], **options), FILE, **options)
    body, q = robot_named("two_arms.urdf"), np.zeros(13)
    moved = body.with_tool({"right_hand": [0.1, 0, 0]}).forward(q)
    assert [moved[tip][0, 3] - body.forward(q)[tip][0, 3] for tip in HANDS] == pytest.approx([0, 0.1])


@pytest.mark.parametrize("locked", [{"waist": 0.3}, {"left_turn": 1.0, "right_pan": -0.2}])
def test_locking_a_tree_is_as_loading_it_locked(locked):
    assert_like_its_chains(robot_named("two_arms.urdf").lock(locked), FILE, locked=locked)


def mimicking(multiplier):
    mimic = f'<child link="right_1"/><mimic joint="left_pan" multiplier="{multiplier}" offset="0.1"/>'
    return FILE.read_text().replace('<child link="right_1"/>', mimic)


def test_a_joint_that_mimics_one_of_the_other_arm():
    body = ik7.load_robot(mimicking(-1), tip=HANDS)
    q = body.random_angles(np.random.default_rng(0))
    free = np.insert(q, 7, 0.1 - q[1])
    assert body.forward(q)["right_hand"] == pytest.approx(
        robot_named("two_arms.urdf").forward(free)["right_hand"]
    )
    assert (body.lower[1], body.upper[1]) == pytest.approx((-1.7, 1.8))
    with pytest.warns(ik7.IK7Warning), pytest.raises(ik7.InputError, match="lead to different tips"):
        ik7.load_robot(mimicking(2), tip=HANDS)


@pytest.mark.parametrize("tips", [[], ["left_hand"] * 2, [f"left_{k}" for k in range(9)]])
def test_a_bad_list_of_tips(tips):
    with pytest.raises(ik7.InputError, match="from 1 to 8 links, each of them once"):
        ik7.load_robot(FILE, tip=tips)


def test_limits_only_narrow():
    scara = robot_named("scara")
    first, slide = scara.joint_names[0], scara.joint_names[scara.periodic.argmin()]
    careful = scara.with_limits({first: (None, 0.5)}, margin=0.05)
    margins = 0.05 * scara.periodic
    assert careful.lower == pytest.approx(scara.lower + margins)
    assert careful.upper == pytest.approx([0.45, *(scara.upper - margins)[1:]])
    assert scara.with_limits(margin={slide: 0.01}).upper == pytest.approx(
        scara.upper - 0.01 * (1 - scara.periodic)
    )
    with pytest.warns(ik7.IK7Warning, match="None is widened"):
        assert careful.with_limits({first: (-0.2, 2.0)}).upper[0] == careful.upper[0]


@pytest.mark.parametrize(
    ("limits", "margin", "message"),
    [
        ({"q9": (0, 1)}, 0, "no joint named 'q9'"),
        ({"q2": (1, 0)}, 0, "lower one first"),
        ({"q2": (0, np.nan)}, 0, "hold no value"),
        ({"q2": 1}, 0, "two numbers"),
        ({"q4": (0, 1)}, 0, "cannot be limited"),
        ({"q1": (0.5, 1)}, 0, "is locked at 0"),
        ([("q2", 0, 1)], 0, "must map"),
        ({}, -0.1, "not be negative"),
        ({}, 5, "If it is in degrees"),
    ],
)
def test_bad_limits(limits, margin, message):
    with pytest.raises(ik7.InputError, match=message):
        robot_named("panda").lock({"q1": 0}).with_limits(limits, margin)


def test_links_that_collide_all_over_narrowed_limits_are_still_kept_apart():
    body = robot_named("two_arms.urdf")
    scene = ik7.Scene([ik7.Body([0, 0, 0], 0.3, hand) for hand in HANDS], self_collision=True)
    ahead = body.with_limits(dict.fromkeys(body.joint_names, (-0.02, 0.02)))
    assert ik7.solve(ahead, body.forward(np.zeros(13)), scene=scene).status == "infeasible"


def test_joint_values_by_name():
    left = ik7.load_robot(FILE, tip="left_hand", locked={"waist": 0.2})
    q = left.random_angles(np.random.default_rng(0))
    state = {"neck": 0.3, "waist": 0.2, **dict(zip(left.joint_names[::-1], q[::-1], strict=True))}
    assert np.array_equal(left.forward(state), left.forward(q))
    assert ik7.solve(left, left.forward(q), preferred=state).joint_values == pytest.approx(
        {name: state[name] for name in left.joint_names}
    )
    objective = ik7.prepare(left, {"left_bend": 1}, {"left_pan": 2}).objective
    assert (objective.preferred.tolist(), objective.weights.tolist()) == (
        [0, 0, 1, 0, 0, 0],
        [2, *[1 / 6] * 5],
    )
    with pytest.raises(ik7.InputError, match="no value for left_lift"):
        left.forward({"left_pan": 0})
    with pytest.raises(ik7.InputError, match="Did you mean left_bend"):
        ik7.prepare(left, {"left_bent": 1})
    with pytest.warns(ik7.IK7Warning, match="stays locked at 0.2"):
        left.forward(state | {"waist": 0.5})
    with pytest.warns(ik7.IK7Warning, match="neck, which is not solved for"):
        ik7.prepare(left, {"neck": 1})


def flipped(robot, joints):
    """The same arm, with some axes pointing the other way."""
    frames, turn = robot.frames.copy(), np.diag([1.0, -1, -1, 1])
    for j in joints:
        frames[j], frames[j + 1] = frames[j] @ turn, turn @ frames[j + 1]
    return replace(robot, frames=frames)


@pytest.mark.parametrize("joints", [(), (0,), (1,), (2,), (0, 1, 3), (5,)])
def test_the_labels_say_where_the_arm_is(joints):
    arm = flipped(ik7.load_robot(FILE, base="torso", tip="left_hand"), joints)
    senses = [-1 if j in joints else 1 for j in range(6)]
    for lift, bend, pitch, labels in [
        (-0.6, 1.2, 0.5, ("front", "up", "no flip")),
        (0.6, -1.2, -0.5, ("front", "down", "flip")),
        (-2.5, -1.2, 0.0, ("back", "up", "singular")),
        (-3.7, 1.2, 0.5, ("back", "down", "no flip")),
    ]:
        q = np.multiply(senses, [0.7, lift, bend, 0.4, pitch, 1.0])
        assert tuple(labels_of(arm, q).values()) == labels
        assert labels_of(arm.with_base_pose(np.diag([1.0, -1, -1, 1])), q) == labels_of(arm, q)


def test_each_of_eight_solutions_has_labels_of_its_own():
    arm = ik7.load_robot(FILE, base="torso", tip="left_hand")
    arm = replace(arm, lower=np.full(6, -np.pi), upper=np.full(6, np.pi))
    found = ik7.solve_all(arm, arm.forward([0.3, -0.9, 1.9, 0.4, 0.7, 0.2]))
    assert len({tuple(solution.labels.values()) for solution in found}) == len(found) == 8
    assert found.to_json()["solutions"][3]["labels"] == found[3].labels
    assert labels_of(robot_named("ur5e"), np.ones(6)) is labels_of(robot_named("iiwa"), np.ones(7)) is None


@pytest.mark.slow
def test_the_pr2_has_each_link_where_its_chains_have_it():
    source = example_urdf("pr2.urdf")
    body = ik7.load_robot(source, tip=["l_gripper_tool_frame", "r_gripper_tool_frame", "head_tilt_link"])
    assert body.joint_count == 17
    assert_like_its_chains(body, source)


@pytest.mark.slow
def test_a_finger_that_mimics_the_other_tip_keeps_its_shape_without_a_warning():
    hand = ik7.load_robot(example_urdf("panda.urdf"), tip=["panda_leftfinger", "panda_rightfinger"])
    with warnings.catch_warnings(action="error"):
        links = {shape.link for shape in pickle.loads(pickle.dumps(hand)).collision_shapes()}
    assert {"panda_leftfinger", "panda_rightfinger", "panda_link0"} <= links


def test_two_arms_that_may_pass_through_each_other_are_warned_of():
    body, hands = ik7.load_robot(FILE, tip=HANDS), [ik7.Body([0, 0, 0], 0.05, hand) for hand in HANDS]
    scene = ik7.Scene(hands, planes=[ik7.Plane([0, 0, -1], [0, 0, 1])])
    with pytest.warns(ik7.IK7Warning, match="may pass through each other"):
        place(scene, body)
    with warnings.catch_warnings(action="error"):
        assert len(place(replace(scene, self_collision=True), body)) == 3
