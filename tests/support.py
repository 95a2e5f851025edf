"""Robots, poses and reference answers that many tests share."""

import json
from dataclasses import replace
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import ik7core as ik7
from ik7core.plugin import transforms

DATA = Path(__file__).parent / "data"
CATALOGUE = ("iiwa", "iiwa-offset", "panda", "generic")
CASES = [json.loads(line) for line in (DATA / "poses.jsonl").read_text().splitlines()]


@cache
def robot_named(name):
    if name == "quirks.urdf":
        return ik7.load_robot(DATA / name, base="pedestal", tip="tcp")
    if name == "two_arms.urdf":
        return ik7.load_robot(DATA / name, tip=["left_hand", "right_hand"])
    if name == "five.urdf":
        return ik7.load_robot(DATA / name, tip="hand")
    return ik7.load_robot(DATA / name if name.endswith(".urdf") else name)


def example_urdf(ending):
    """The path of a URDF in the installed example-robot-data package."""
    package = distribution("example-robot-data")
    return next(Path(package.locate_file(file)) for file in package.files if str(file).endswith("/" + ending))


def random_transform(rng, length=0.3):
    return transforms.transform(Rotation.random(rng=rng).as_matrix(), rng.uniform(-length, length, 3))


def random_arm(rng, joints=7):
    """An arm of no special geometry, with limits that leave out 0, pass pi, span turns or are absent."""
    middle, half = rng.uniform(-3, 3, joints), rng.choice([0.6, 1.5, 2.5, 3.0, 7.0, np.inf], joints)
    frames = np.array([random_transform(rng) for _ in range(joints + 1)])
    return ik7.Robot("random", tuple(f"j{i}" for i in range(joints)), frames, middle - half, middle + half)


def mixed_arm(rng, types, couplings=()):
    """An arm with a joint for each letter R or P. A coupling is (follower, leader, multiplier)."""
    sliding = np.array([letter == "P" for letter in types])
    middle, half = rng.uniform(-1, 1, len(types)), np.where(sliding, 0.4, 2.5)
    for follower, _, _ in couplings:
        half[follower] = 20
    robot = replace(
        random_arm(rng, len(types)),
        lower=middle - half,
        upper=middle + half,
        joint_types=tuple(np.where(sliding, "prismatic", "revolute").tolist()),
    )
    for follower, leader, multiplier in couplings:
        robot = robot.couple(f"j{follower}", f"j{leader}", multiplier, rng.uniform(-1, 1))
    return robot


def assert_proven(solution, status="optimal"):
    """The answer has this status, is a true solution if it has angles, and its certificate verifies."""
    assert solution.status == status, (solution.notes, solution.cost, solution.lower_bound)
    if solution.q is not None:
        robot = solution.taken.robot
        assert np.all((robot.lower <= solution.q) & (solution.q <= robot.upper))
        for chain, target in solution.taken.chains:
            pose = chain.forward(solution.q)
            assert (
                max(target.position_excess(pose), target.rotation_error(pose) - target.tolerance.angle)
                <= 1e-9
            )
        assert 0 <= solution.cost - solution.lower_bound <= solution.gap
    verdict = ik7.verify(solution.certificate)
    assert verdict.valid, verdict


@cache
def between_boards(height, target=None, **options):
    """A wide hand that reaches in between two boards, which are `height` above and below the target."""
    hand = [ik7.Body([0, 0, 0], 0.07, 5), *(ik7.Body([x, 0, 0.05], 0.05, 7) for x in (0.08, -0.08))]
    boards = [ik7.Cuboid([0.6, 0, 0.3 + z], [0.4, 0.6, 0.02]) for z in (height, -height)]
    scene = ik7.Scene(hand, boxes=boards)
    return ik7.solve(robot_named("iiwa"), target or ik7.Position([0.6, 0.1, 0.3]), scene=scene, **options)
