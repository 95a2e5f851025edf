"""The kernels of the local solver, against plain NumPy, finite differences and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation
from support import mixed_arm, robot_named

import ik7core as ik7
from ik7core.pipeline.arguments import as_objective
from ik7core.plugin import Link, Memory, Problem
from ik7core.search.clearances import obstacles_of
from ik7core.search.kernels import clearances, cost, geometry, projection, tangents, target
from ik7core.search.local import LocalSolver, _cost

ROBOT = robot_named("generic")
Q = np.array([0.3, 0.8, 0.5, -1.4, -0.4, 0.9, 0.2])
SCENE = ik7.Scene(
    [ik7.Body([0.1, 0, 0.05], 0.01, 4)], [ik7.Sphere([1, 0, 0], 0.1)], [ik7.Plane([0, 0, -1], [1, 2, 3])]
)
ROWS = 10


def problem_with(objective="chordal"):
    return Problem(ROBOT, ik7.Pose(ROBOT.forward(Q)), as_objective(ROBOT, objective, np.ones(7), None), SCENE)


def arrays_of(problem):
    return (
        LocalSolver(problem).chain,
        obstacles_of(problem.clearances),
        problem.target.matrix[None, :3].copy(),
    )


def linearised(arrays, q):
    working, poses = np.array([ROWS, *[0] * 8, 1]), np.zeros((len(arrays[0].arm.frames) + 1, 3, 4))
    levers = np.zeros((ROWS, clearances.LEVER_LENGTH))
    state = geometry.State(poses, working, np.zeros(ROWS), np.zeros((ROWS, len(q))), levers, arrays[2])
    projection.linearise(*arrays[:2], q, state)
    return state


def derivative(function, q, step=1e-4):
    steps = step * np.eye(len(q))
    return np.array([(function(q + each) - function(q - each)) / (2 * step) for each in steps]).T


@pytest.mark.parametrize("offset", [0.4, 1.0, 1.3, 2.0])
def test_residuals(offset):
    problem = problem_with()
    arrays, q = arrays_of(problem), Q + offset
    state, pose, goal, length = (
        linearised(arrays, q),
        ROBOT.forward(q),
        problem.target.matrix,
        arrays[0].length,
    )
    assert state.poses[:8] == pytest.approx(ROBOT.moving_frames(q)[:, :3])
    assert state.residual[:3] * length == pytest.approx(pose[:3, 3] - goal[:3, 3])
    quaternion = Rotation.from_matrix(pose[:3, :3] @ goal[:3, :3].T).as_quat(canonical=True)
    assert state.residual[3:6] == pytest.approx(2 * quaternion[:3])
    assert state.residual[8:] * length == pytest.approx(problem.clearances.distances(ROBOT, q))


@pytest.mark.parametrize("row", range(ROWS))
def test_first_and_second_derivatives_of_each_row(row):
    rng = np.random.default_rng(0)
    robot = mixed_arm(rng, "RPRPRR", [(0, 4, -1), (3, 1, 0.5)])
    robot = replace(robot, links={"4": Link(5, np.eye(4))})
    cone = ik7.Direction([0.1, 0.2, 0.3], [1, 2, 3]).within(0.1, 0.4)
    arrays = arrays_of(Problem(robot, cone, as_objective(robot, "chordal", None, None), SCENE))
    point = rng.uniform(-1, 1, len(arrays[0].arm.lower))
    state, hessian, multipliers = linearised(arrays, point), np.zeros((len(point),) * 2), -np.eye(ROWS)[row]
    target.subtract_target_curvature(arrays[0], state, multipliers, hessian)
    clearances.subtract_clearance_curvature(*arrays[:2], state, multipliers, hessian)

    def gradient(q):
        return derivative(lambda near: linearised(arrays, near).residual[row], q)

    assert state.jacobian[row] == pytest.approx(gradient(point), abs=1e-7)
    assert hessian.any()
    assert hessian == pytest.approx(derivative(gradient, point), abs=1e-6)


@pytest.mark.parametrize("objective", ["chordal", "travel", "2 - c1*c2^2*s1 - s4^2 + s7"])
def test_the_cost_and_its_derivatives(objective):
    plain = problem_with(objective).objective
    arrays, circle, gradient, hessian = (
        _cost(plain, 7, Memory()),
        np.zeros((7, 4)),
        np.zeros(7),
        np.zeros((7, 7)),
    )
    assert cost.value_of(arrays, Q, circle) == pytest.approx(plain.cost(Q))
    cost.differentiate(arrays, Q, circle, gradient, hessian)
    assert gradient == pytest.approx(derivative(plain.cost, Q), abs=1e-7)
    assert hessian == pytest.approx(derivative(lambda q: derivative(plain.cost, q), Q), abs=1e-6)


def test_a_damped_step_is_that_of_least_squares_and_projection_reaches_rounding_level():
    arrays, q, step = arrays_of(problem_with()), Q + 0.1, np.zeros(8)
    state, scratch = (
        linearised(arrays, q),
        projection.Scratch(np.zeros(7 + ROWS), np.zeros((7, 8)), np.zeros((4, 8))),
    )
    projection.damped_step(arrays[0], q, state, scratch, 0.01, step)
    system = np.vstack([state.jacobian[:6], 0.01 * np.eye(7)])
    assert step[:7] == pytest.approx(np.linalg.lstsq(system, -np.append(state.residual[:6], np.zeros(7)))[0])
    assert projection.project(*arrays[:2], q, state, scratch) < 4e-15
    assert ROBOT.forward(q) == pytest.approx(ROBOT.forward(Q), abs=1e-14)


def test_tangents_multipliers_and_the_newton_step():
    state, gradient = linearised(arrays_of(problem_with()), Q), np.arange(7.0) / 100
    basis, multipliers, step = np.zeros((8, 7)), np.zeros(7 + ROWS), np.zeros(7)
    assert tangents.tangent_space(state, np.zeros(7 + ROWS), gradient, basis, multipliers) == 6
    along = null_space(state.jacobian[:6])[:, 0]
    assert abs(basis[6] @ along) == pytest.approx(1)
    assert multipliers[7:13] == pytest.approx(np.linalg.lstsq(state.jacobian[:6].T, gradient)[0])
    slope = tangents.newton_step(basis[6:7], gradient, 2 * np.eye(7), step)
    assert step == pytest.approx(-along * (along @ gradient) / 2, rel=1e-3)
    assert slope == pytest.approx(step @ gradient)


def test_slsqp_cannot_improve_a_polished_point():
    problem = problem_with()
    arrays, (starts, costs, _) = arrays_of(problem), LocalSolver(problem).solve(np.array([Q + 0.05]))
    closure = {"type": "eq", "fun": lambda q: linearised(arrays, q).residual[:6]}
    bounds = list(zip(ROBOT.lower, ROBOT.upper, strict=True))
    other = minimize(
        problem.objective.cost, starts[0], method="SLSQP", bounds=bounds, constraints=closure, tol=1e-12
    )
    assert costs[0] == pytest.approx(other.fun, abs=1e-9)
    assert costs[0] < problem.objective.cost(Q)
