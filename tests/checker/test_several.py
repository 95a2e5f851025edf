"""The proof for several links, or for a choice of goals, proves no other claim."""

from copy import deepcopy
from functools import cache

import numpy as np
import pytest
from flint import arb
from support import robot_named

import ik7core as ik7
from ik7core.checker.balls import precision
from ik7core.checker.fields import Field
from ik7core.checker.methods.loop import Loop
from ik7core.checker.motions import STILL, Motion
from ik7core.checker.several import Several
from ik7core.checker.verdict import NotValidError

BODY, PANDA = robot_named("two_arms.urdf"), robot_named("panda")
LEFT, RIGHT = BODY.tips
Q = np.array([0.3, -0.5, 0.2, 1.0, 0.4, 0.8, -0.3, 0.6, -0.3, 1.2, -0.5, -0.7, 0.9])
POSES, AT_REST = BODY.forward(Q), BODY.forward(np.zeros(13))
GOALS = [PANDA.forward(q) for q in PANDA.random_angles(np.random.default_rng(2), 3)]
HANDS = [ik7.Body([0, 0, 0], 0.05, hand) for hand in BODY.tips]
TOGETHER = {tip: ik7.Pose.from_rpy([0.5, y, 0.8], [0, 0, 0]) for tip, y in ((LEFT, 0.04), (RIGHT, -0.04))}
QUESTIONS = {
    "poses": (BODY, POSES, None),
    "loose": (
        BODY,
        {
            tip: ik7.Pose(pose).within(size)
            for (tip, pose), size in zip(POSES.items(), (0.02, 0.01), strict=True)
        },
        None,
    ),
    "apart": (BODY, {LEFT: [-0.75, 0.35, 0.8], RIGHT: [-0.75, -0.35, 0.8]}, None),
    "far": (BODY, {LEFT: POSES[LEFT], RIGHT: [3, 0, 0]}, None),
    "wall": (BODY, POSES, ik7.Scene(HANDS, [ik7.Sphere(POSES[RIGHT][:3, 3], 0.02)])),
    "clap": (BODY, TOGETHER, ik7.Scene(HANDS, self_collision=True)),
    "choice": (PANDA, ik7.AnyOf(GOALS), None),
    "none": (PANDA, ik7.AnyOf([[3, 0, 0], ik7.Pose.from_rpy([0, 0, 0.3], [np.pi, 0, 0])]), None),
}


@cache
def _certificate(name):
    robot, question, scene = QUESTIONS[name]
    certificate = ik7.solve(robot, question, scene=scene).certificate
    assert ik7.verify(certificate)
    return certificate


def evidence(certificate):
    return certificate["proof"]["leaves"][0]["evidence"]


def other_goal(certificate):
    return certificate["goals"][certificate["goal"] - 1]


def moved(target, y):
    target["target"][1][3] += y


def with_cheaper_goal(certificate):
    other_goal(certificate)["target"] = PANDA.forward([0, 0, 0, -0.1, 0, 0, 0]).tolist()
    other_goal(certificate)["radius"]["length"] *= 2


def with_a_goal_in_reach(certificate):
    certificate["goals"][1]["target"] = GOALS[0].tolist()
    certificate["goals"][1]["radius"]["length"] *= 2


def with_one_slack_for_both(certificate):
    evidence(certificate)["slack"][0] = evidence(certificate)["slack"][1]


def with_the_sides_swapped(certificate):
    for block in evidence(certificate)["blocks"]:
        for factor in block["factors"]:
            factor.get("side", []).reverse()


def with_step(certificate):
    certificate["proof"]["leaves"][0]["evidence"] = {"method": "step"}


def with_two_waists(certificate):
    certificate["robot"]["parents"][7] = 0


def with_limits_for_the_goal(certificate, change):
    robot = certificate["robot"]
    upper = np.add(robot["upper"], change).tolist()
    certificate["goals"][certificate["goal"]].update(lower=robot["lower"], upper=upper)


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("poses", lambda c: moved(c["targets"][1], -1e-6), "position by 1e-06 m for the link 'right_hand'"),
        ("poses", lambda c: c["targets"][0].update(link=RIGHT), "misses the target"),
        ("poses", lambda c: c["targets"][1].update(target_kind="direction"), "proves the bound"),
        ("poses", lambda c: c["targets"].clear(), "There is no target"),
        ("poses", lambda c: evidence(c)["cuts"][1].update(loop=0), "proves the bound"),
        ("poses", lambda c: c["robot"].update(tips=[LEFT, LEFT]), "Two tips have one name"),
        ("poses", lambda c: c.update(version=2), "need version 3"),
        ("poses", with_step, "which is for one target"),
        ("loose", with_one_slack_for_both, "narrower than the tolerance"),
        ("loose", lambda c: c["targets"][1]["tolerance"].update(position=0.0101), "all the tolerance"),
        ("apart", lambda c: c["targets"].__setitem__(1, c["targets"][0]), "proves the bound"),
        ("apart", with_two_waists, "proves the bound"),
        ("far", lambda c: evidence(c).update(loop=0, heights=[0.0] * 7), "not shown to be beyond"),
        ("wall", lambda c: evidence(c).update(loop=0), "a chain that it is not on"),
        (
            "wall",
            lambda c: moved(c["targets"][1], -np.sign(POSES[RIGHT][1, 3]) * 0.08),
            "not shown to overlap",
        ),
        ("clap", lambda c: c["scene"]["bodies"][0].update(self_radius=0.029), "proves the bound"),
        ("clap", with_the_sides_swapped, "a chain that it is not on"),
        ("choice", with_cheaper_goal, "proves the bound"),
        ("choice", lambda c: c.update(goal=(c["goal"] + 1) % 3), "misses the target"),
        ("choice", lambda c: other_goal(c)["proof"]["leaves"].clear(), "has no leaves"),
        ("choice", lambda c: other_goal(c)["proof"]["leaves"][0].update(bound=0.0), "below the lower bound"),
        ("choice", lambda c: c.update(lower_bound=c["cost"] + 1e-3), "below the lower bound"),
        ("choice", lambda c: with_limits_for_the_goal(c, 0.1), "not within the robot's"),
        (
            "choice",
            lambda c: with_limits_for_the_goal(c, -0.01),
            "not the range that its limits give",
        ),
        ("choice", lambda c: c.update(target=c["goals"][0]["target"]), "unknown key 'target'"),
        ("choice", lambda c: c.update(version=2), "needs version 3"),
        ("none", with_a_goal_in_reach, "proves the bound"),
        ("none", lambda c: c["goals"][1]["radius"].update(angle=1e-15), "radius must be at least"),
        ("none", lambda c: c.update(goal=0), "yet a goal is taken"),
        ("none", lambda c: c["goals"].clear(), "There is no goal"),
    ],
)
def test_a_changed_claim_is_not_valid(name, change, reason):
    change(certificate := deepcopy(_certificate(name)))
    with pytest.raises((ik7.InputError, NotValidError), match=reason):
        raise NotValidError(ik7.verify(certificate).reason or "It is valid.")


@pytest.mark.parametrize(
    ("start", "end", "side"),
    [
        (4, 11, [None, None]),
        (4, 11, [0, 1]),
        (4, 11, [0, None]),
        (4, 11, [None, 1]),
        (1, 5, [1, 0]),
        (0, 13, [None, 1]),
    ],
)
def test_every_way_leads_from_one_frame_to_the_other(start, end, side):
    certificate = _certificate("poses")
    q, own = certificate["q"], evidence(certificate)
    with precision():
        loop = Loop(
            Several.read(Field(certificate)), [(value, value) for value in own["centres"]], Field(own)
        )
        motion = STILL
        for piece in loop.path(Field(side), start, end):
            x = [1.0]
            if piece.element:
                half = (q[number := piece.element.number] - own["centres"][number]) / 2
                x = [np.cos(half), np.sin(half) / own["scales"][number]]
            parts = zip(*(part.entries for part in piece.parts), strict=True)
            motion *= Motion.of([sum(arb(a) * b for a, b in zip(x, entry, strict=True)) for entry in parts])
        found = np.array(motion.matrix().tolist(), float)
    frames = BODY.moving_frames(q)
    assert found == pytest.approx((np.linalg.inv(frames[start]) @ frames[end])[:3], abs=1e-12)


def test_the_claim_names_each_link_and_the_goals():
    assert "for its link 'right_hand' the target position (3, 0, 0)" in ik7.verify(_certificate("far")).claim
    assert "of the 3 goals in the certificate" in ik7.verify(_certificate("choice")).claim
    assert "each of the 2 goals" in ik7.verify(_certificate("none")).claim
