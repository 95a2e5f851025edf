"""Round numbers, and the edge of the workspace."""

from dataclasses import replace

import numpy as np
import pytest
from support import assert_proven, random_arm, robot_named

import ik7core as ik7

TANGENT_TO_THE_LIMITS = [
    ("iiwa", [90, -120, 0, -90, 0, -90, -90]),
    ("iiwa", [120, 120, -60, 45, 90, -120, -90]),
    ("panda", [120, -101, 0, -176, 0, 90, 90]),
    ("panda", [90, -90, 90, -176, -135, 180, 45]),
    ("iiwa-offset", [45, 0, 0, -120, -170, 120, 0]),
]


@pytest.mark.parametrize(("name", "degrees"), TANGENT_TO_THE_LIMITS)
def test_isolated_solutions_on_the_limits_are_decided(name, degrees):
    robot = robot_named(name)
    q = np.clip(np.radians(degrees), robot.lower, robot.upper)
    solution = ik7.solve(robot, robot.forward(q), time_limit=60)
    assert_proven(solution)
    assert solution.cost <= solution.problem.objective.cost(q) + solution.gap


def stretched(beyond):
    """The iiwa's pose with a straight elbow, moved outwards along the arm."""
    robot, q = robot_named("iiwa"), np.array([0.3, 0.8, 0.5, 0, -0.4, 0.9, 0.2])
    pose, frames = robot.forward(q), robot.moving_frames(q)
    pose[:3, 3] += beyond * frames[3, :3, 2]
    return robot, pose


@pytest.mark.parametrize("beyond", [-1e-6, -1e-12, 0, 2e-16, 1e-15, 1e-13, 1e-11, 2e-10])
def test_full_stretch_is_reached_however_its_last_bits_fall(beyond):
    assert_proven(ik7.solve(*stretched(beyond), time_limit=60))


@pytest.mark.parametrize("beyond", [1e-9, 1e-8, 1e-6, 1e-3])
def test_past_full_stretch_is_infeasible(beyond):
    assert_proven(ik7.solve(*stretched(beyond)), "infeasible")


def test_a_far_target_needs_no_relaxation():
    solution = ik7.solve("panda", ik7.Position([2, 0, 0]))
    assert_proven(solution, "infeasible")
    assert solution.statistics.relaxations == 0


def test_a_rounded_pose_is_not_reached_by_an_arm_of_four_joints():
    robot = robot_named("generic").lock(dict.fromkeys(robot_named("generic").joint_names[:3], 0.5))
    pose = robot.forward([0.1, 0.2, 0.3, 0.4])
    assert_proven(ik7.solve(robot, pose))
    assert_proven(ik7.solve(robot, pose.round(5)), "infeasible")


def test_a_joint_whose_limits_are_equal_stays_there():
    robot = replace(random_arm(np.random.default_rng(1), 4), lower=[-2, 0.3, -2, -2], upper=[2, 0.3, 2, 2])
    solution = ik7.solve(robot, robot.forward([0.5, 0.3, -1, 1]))
    assert_proven(solution)
    assert solution.q[1] == 0.3


@pytest.mark.slow
def test_a_gap_below_rounding_ends_feasible_without_using_up_the_time():
    robot = robot_named("generic")
    solution = ik7.solve(robot, robot.forward(np.full(7, 0.5)), gap=1e-16, time_limit=600)
    assert solution.status == "feasible"
    assert solution.cost - solution.lower_bound < 1e-5
    assert "accurately" in solution.notes[-1]


@pytest.mark.slow
def test_a_solution_at_the_end_of_a_long_flat_valley_is_found():
    robot = robot_named("panda")
    target = robot.forward(np.radians([45, -90, 135, -4, -90, 90, -75]))
    solution = ik7.solve(robot, target, time_limit=60)
    # Rounding decides where in the valley's last half degree the search stops.
    assert np.degrees(solution.q[3:5]) == pytest.approx([-4, 90], abs=0.5)
    assert solution.cost < 1.2582
    assert solution.cost - solution.lower_bound < 1e-2


@pytest.mark.parametrize(
    ("degrees", "decimals", "status"),
    [
        ([165, 0, 150, 0, 60, -120, -175], 12, "optimal"),
        ([170, -120, 90, 90, 0, 0, -135], 10, "optimal"),
        ([-120, -120, -90, 120, 0, -90, -90], 5, "infeasible"),
        ([-90, 90, -90, -120, 135, -120, -175], 8, "infeasible"),
    ],
)
def test_singular_poses_with_rounded_digits_are_decided(degrees, decimals, status):
    robot = robot_named("iiwa")
    assert_proven(ik7.solve(robot, robot.forward(np.radians(degrees)).round(decimals)), status)
