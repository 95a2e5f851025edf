"""The lifted QCQP of Votroubek and Kroupa (arXiv 2312.15569), for seven joints, on Gurobi or SCIP.

With M = Rz(q) A for each joint and its link, the pose asks for M1 (M2 M3) = goal (M7⁻¹ M6⁻¹) (M5⁻¹ M4⁻¹).
Each bracket becomes a matrix of new variables, which leaves every equation quadratic.
"""

import math
from itertools import product
from typing import Any, Protocol

import numpy as np

import ik7core as ik7
from ik7core.model.objective import Chordal
from ik7core.plugin import Array, Problem, transforms
from rivals import Answer, Solver
from rivals.slsqp import local_search

RELATIVE_GAP = 1e-4
"""Gurobi's default, which is looser than ik7's gap."""

_STILL = np.diag([0.0, 0, 1, 1])
_TURN = np.array([_STILL, np.eye(4) - _STILL, transforms.turn_z(math.pi / 2).round() - _STILL])
"""The parts of Rz(q) for 1, cos q and sin q."""


class Engine(Protocol):
    def variable(self, low: float, high: float, start: float) -> Any:
        """`start` is its value in the warm start, or NaN if there is none."""

    def require(self, constraint: Any) -> None: ...

    def minimise(self, cost: Any, wanted: list[Any]) -> tuple[list[float] | None, float, bool]:
        """The wanted variables' values, the solver's own seconds, and whether it proved them optimal."""


class Gurobi:
    def __init__(self, time_limit: float) -> None:
        import gurobipy

        settings = {"OutputFlag": 0, "Threads": 1, "NonConvex": 2, "Presolve": 2, "MIPGap": RELATIVE_GAP}
        self._model = gurobipy.Model(env=gurobipy.Env(params={**settings, "TimeLimit": time_limit}))
        self._optimal = gurobipy.GRB.OPTIMAL

    def variable(self, low: float, high: float, start: float) -> Any:
        variable = self._model.addVar(low, high)
        if not math.isnan(start):
            variable.Start = start
        return variable

    def require(self, constraint: Any) -> None:
        self._model.addConstr(constraint)

    def minimise(self, cost: Any, wanted: list[Any]) -> tuple[list[float] | None, float, bool]:
        model = self._model
        model.setObjective(cost)
        model.optimize()
        values = [variable.X for variable in wanted] if model.SolCount else None
        return values, model.Runtime, model.Status == self._optimal


class Scip:
    def __init__(self, time_limit: float) -> None:
        import pyscipopt

        self._model = pyscipopt.Model()
        self._model.hideOutput()
        self._model.setParams({"limits/time": time_limit, "limits/gap": RELATIVE_GAP, "lp/threads": 1})
        self._starts: list[tuple[Any, float]] = []

    def variable(self, low: float, high: float, start: float) -> Any:
        variable = self._model.addVar(lb=low, ub=high)
        if not math.isnan(start):
            self._starts.append((variable, start))
        return variable

    def require(self, constraint: Any) -> None:
        self._model.addCons(constraint)

    def minimise(self, cost: Any, wanted: list[Any]) -> tuple[list[float] | None, float, bool]:
        model = self._model
        model.setObjective(cost)
        if self._starts:
            warm = model.createSol()
            for variable, value in self._starts:
                model.setSolVal(warm, variable, value)
            model.addSol(warm)
        model.optimize()
        values = [model.getVal(variable) for variable in wanted] if model.getNSols() else None
        return values, model.getSolvingTime(), model.getStatus() in ("optimal", "gaplimit")


def solver(engine_type: type[Gurobi | Scip], robot: ik7.Robot, time_limit: float) -> Solver:
    objective = Chordal(np.zeros(7), np.full(7, 1 / 7))

    def solve(target: Array) -> Answer:
        engine = engine_type(time_limit)
        warm = local_search(Problem(robot, ik7.Pose(target), objective), objective.preferred)
        starts = np.full(7, np.nan) if warm is None else warm
        joints = [_Joint(engine, *numbers) for numbers in zip(robot.lower, robot.upper, starts, strict=True)]
        _require_pose(engine, robot, joints, target)
        cost = sum(2 / 7 * (1 - joint.terms[1]) for joint in joints)
        values, seconds, proven = engine.minimise(
            cost, [term for joint in joints for term in joint.terms[1:]]
        )
        return Answer(None if values is None else np.arctan2(values[1::2], values[::2]), seconds, proven)

    return solve


class _Joint:
    """1, cos q and sin q: as variables, in the warm start, and at the corners of their ranges."""

    def __init__(self, engine: Engine, lower: float, upper: float, start: float) -> None:
        quarters = (
            np.arange(math.ceil(2 * lower / math.pi), math.floor(2 * upper / math.pi) + 1) * math.pi / 2
        )
        extremes = np.append(quarters, [lower, upper])
        ranges = [
            (float(values.min()), float(values.max())) for values in (np.cos(extremes), np.sin(extremes))
        ]
        self.start = np.array([1, math.cos(start), math.sin(start)])
        self.corners = np.array(list(product([1], *ranges)))
        c, s = (engine.variable(*ends, value) for ends, value in zip(ranges, self.start[1:], strict=True))
        self.terms = (1.0, c, s)
        engine.require(c * c + s * s == 1)
        middle, half_width = (lower + upper) / 2, (upper - lower) / 2
        if half_width < math.pi:
            engine.require(math.cos(middle) * c + math.sin(middle) * s >= math.cos(half_width))


def _require_pose(engine: Engine, robot: ik7.Robot, joints: list[_Joint], target: Array) -> None:
    forwards = [_TURN @ frame for frame in robot.frames[1:]]
    backwards = [transforms.inverse(frame) @ _TURN.transpose(0, 2, 1) for frame in robot.frames[1:]]

    def bracket(parts: list[Array], i: int, j: int) -> list[list[Any]]:
        left, right = joints[i], joints[j]
        matrix: list[list[Any]] = np.eye(4).tolist()
        for row, column in product(range(3), range(4)):
            # Rounding clears the 1e-17 that a right angle leaves, which would hide the sparsity.
            form = (parts[i][:, row, :] @ parts[j][:, :, column].T).round(14)
            # A bilinear form is extreme at corners, and an entry of a rotation is at most 1.
            values = left.corners @ form @ right.corners.T
            values = values.clip(-1, 1) if column < 3 else values
            entry = engine.variable(values.min(), values.max(), left.start @ form @ right.start)
            inner = [_dot(weights, right.terms) for weights in form.tolist()]
            engine.require(entry == _dot(left.terms, inner))
            matrix[row][column] = entry
        return matrix

    first = [
        [_dot(entry, joints[0].terms) for entry in row]
        for row in forwards[0].round(14).transpose(1, 2, 0).tolist()
    ]
    goal = (transforms.inverse(robot.frames[0]) @ target).tolist()
    near = _times(first, bracket(forwards, 1, 2))
    far = _times(_times(goal, bracket(backwards, 6, 5)), bracket(backwards, 4, 3))
    for row, column in product(range(3), range(4)):
        engine.require(near[row][column] == far[row][column])


def _dot(left: Any, right: Any) -> Any:
    """Of numbers and a solver's expressions, without the terms that are zero."""
    pairs = zip(left, right, strict=True)
    return sum((a * b for a, b in pairs if not any(isinstance(x, float) and x == 0 for x in (a, b))), 0.0)


def _times(left: list[list[Any]], right: list[list[Any]]) -> list[list[Any]]:
    return [[_dot(row, column) for column in zip(*right, strict=True)] for row in left]
