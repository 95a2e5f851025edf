"""A local search by SciPy's SLSQP, which shares nothing with ik7's own but forward kinematics."""

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.spatial.transform import Rotation

from ik7core.plugin import Array, Problem

TOLERANCE = 1e-9


def local_search(problem: Problem, start: Array) -> Array | None:
    """A nearby local optimum, or None if the search ends off the target or in an obstacle."""
    robot, target, clearances = problem.robot, problem.target, problem.clearances
    goal = target.matrix[:3, :3]
    rows = {"pose": 6, "direction": 5, "position": 3}[target.kind]

    def miss(q: Array) -> Array:
        pose = robot.forward(q)
        turn = goal.T @ pose[:3, :3]
        angles = Rotation.from_matrix(turn).as_rotvec() if target.kind == "pose" else turn[:, 2]
        return np.append(pose[:3, 3] - target.matrix[:3, 3], angles)[:rows]

    def miss_jacobian(q: Array) -> Array:
        """For a pose it is exact only on the target, which is enough to converge."""
        jacobian = robot.jacobian(q)
        rates = jacobian[3:] if target.kind == "pose" else np.cross(jacobian[3:].T, robot.forward(q)[:3, 2]).T
        return np.vstack([jacobian[:3], goal.T @ rates])[:rows]

    constraints = [{"type": "eq", "fun": miss, "jac": miss_jacobian}]
    if clearances:
        constraints.append({"type": "ineq", "fun": lambda q: clearances.distances(robot, q)})
    bounds = Bounds(robot.lower, robot.upper)
    start, options = np.clip(start, robot.lower, robot.upper), {"ftol": 1e-12, "maxiter": 80}
    found = minimize(
        problem.objective.cost, start, method="SLSQP", bounds=bounds, constraints=constraints, options=options
    )
    q: Array = np.clip(found.x, robot.lower, robot.upper)
    if not np.isfinite(q).all():
        return None
    pose = robot.forward(q)
    overlap = -clearances.distances(robot, q).min(initial=0.0)
    return q if max(target.position_error(pose), target.rotation_error(pose), overlap) <= TOLERANCE else None
