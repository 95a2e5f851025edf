"""Local solves: from starting values to the nearest local optimum. They prove nothing, and need no trust."""

import math
from copy import copy
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ik7core.model.arrays import Array, Indices
from ik7core.model.box import Box
from ik7core.model.memory import Memory
from ik7core.model.miss import Miss
from ik7core.model.objective import MAX_OBJECTIVE_DEGREE, AnySolution, Objective
from ik7core.model.polynomial import Monomial
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot
from ik7core.model.target import Form
from ik7core.runtime.compiling import imported_later
from ik7core.search.clearances import obstacles_of
from ik7core.search.kernels.clearances import Obstacles
from ik7core.search.kernels.cost import Cost
from ik7core.search.kernels.descent import polish
from ik7core.search.kernels.geometry import Arm, Chain, place_each, place_frames
from ik7core.search.kernels.projection import ROUNDING_LEVEL

if TYPE_CHECKING:
    from ik7core.search.stand_ins import StandIns

_stand_ins = imported_later("ik7core.search.stand_ins", "StandIns")

START_COUNT = 512
_FEW_BITS = 8 * ROUNDING_LEVEL
"""An error that is small enough where no cost depends on it. The last bits would take two more steps."""


class LocalSolver:
    """A problem in the arrays that the compiled solver takes, which must be ones that can be written."""

    def __init__(self, problem: Problem, lever: float | None = None) -> None:
        """If a `lever` is given, the solver minimises the miss in place of the problem's objective."""
        self._box, objective, reuse = problem.box, problem.objective, problem.reuse
        lever = objective.lever if isinstance(objective, Miss) else lever
        exact = _FEW_BITS if isinstance(objective, AnySolution) else ROUNDING_LEVEL
        ends, self._target = [], np.empty((len(problem.chains), 4, 4))
        for number, (robot, target) in enumerate(problem.chains):
            self._target[number] = target.matrix
            ends.append((robot, target.form))
        chain = reuse[_chain](problem.robot, lever is None, objective.depends_on_turn, exact, *ends)
        if lever is None:
            self._cost = reuse[_cost](objective, len(chain.arm.lower), reuse)
        else:
            self._cost = reuse[_miss_cost](
                len(chain.arm.lower), problem.target.held_axes, chain.length, lever
            )
        if chain.give.size:
            chain = chain._replace(give=_in_base_axes(chain.give, problem))
        self.chain, clearances = chain, problem.clearances
        self._obstacles = reuse[obstacles_of](clearances)
        self.stand_ins: StandIns | None = (
            _stand_ins(problem.robot, clearances) if clearances.shapes and clearances else None
        )

    def restricted(self, obstacles: Obstacles, box: Box) -> "LocalSolver":
        """This solver with other obstacles, and within a part of the problem's box."""
        solver, arm = copy(self), self.chain.arm
        lower, upper = arm.lower.copy(), arm.upper.copy()
        split = np.flatnonzero(box.half_width < self._box.half_width)
        lower[split], upper[split] = box.lower[split], box.upper[split]
        solver.chain = self.chain._replace(arm=arm._replace(lower=lower, upper=upper))
        solver._obstacles, solver.stand_ins = obstacles, None
        return solver

    def solve(self, starts: ArrayLike, good_enough: float = ROUNDING_LEVEL) -> tuple[Array, Array, Array]:
        """For each row of joint values: where it ends, the cost there, and the error that is left.

        The cost is infinite where the error, in radians and units of `chain.length`, is too large.
        """
        chain = self.chain if good_enough == ROUNDING_LEVEL else self.chain._replace(good_enough=good_enough)
        rows = np.array(starts, np.float64, order="C")
        return self._polished(chain, self._target, rows, len(rows), False)

    def first(self, starts: Array, targets: Array | None = None) -> tuple[Array, Array, Array]:
        """For each goal, the joint values, the cost and the error from the first start that leads to it.

        The cost is infinite where no start does. `targets` are 4x4 poses in the base frame, one for each link
        of each goal. By default they are the problem's own.
        """
        targets = self._target if targets is None else targets
        return self._polished(self.chain, targets, starts, len(targets) // len(self._target), True)

    def _polished(
        self, chain: Chain, targets: Array, starts: Array, rows: int, first: bool
    ) -> tuple[Array, Array, Array]:
        if self.stand_ins:
            own = (partial(self._ends, chain, goal) for goal in np.split(targets, rows if first else 1))
            ends = np.vstack([self.stand_ins.cleared(each, starts, first) for each in own])
        else:
            ends = self._ends(chain, targets, self._obstacles, starts, rows, first)
        return ends[:, : starts.shape[1]], ends[:, -2], ends[:, -1]

    def _ends(
        self,
        chain: Chain,
        targets: Array,
        obstacles: Obstacles,
        starts: Array,
        rows: int = 0,
        first: bool = False,
    ) -> Array:
        ends = np.empty((rows or len(starts), len(chain.arm.lower) + 2))
        polish(chain, obstacles, self._cost, self._box.window, targets, starts, first, ends)
        return ends


def tip_pose(problem: Problem, q: Array, chain: Robot | None = None) -> Array:
    """The first three rows of `Robot.forward`, in a tenth of its time. `chain` is one of `problem.chains`."""
    arm = problem.reuse[arm_of](chain or problem.robot)
    poses = np.zeros((len(arm.frames) + 1, 3, 4))
    place_frames(arm, q, poses)
    pose: Array = poses[-1]
    return pose


def tip_poses(problem: Problem, rows: Array) -> Array:
    """The first three rows of the tip's pose for each row of joint values, in an array (rows, 3, 4)."""
    arm = problem.reuse[arm_of](problem.robot)
    poses = np.zeros((len(rows), len(arm.frames) + 1, 3, 4))
    place_each(arm, rows, poses)
    return poses[:, -1]


def arm_of(robot: Robot, form: Form | None = None) -> Arm:
    """A robot as the kernels take it. With a form, its last frame ends with the turn to the tool's axis."""
    frames, axes = form.frames(robot.frames, free=False) if form else robot.frames, robot.axes
    arrays = frames, axes.joints, axes.turns, axes.slides, robot.lower, robot.upper
    return Arm._make([*map(np.array, arrays), robot.size or 1.0, robot.parents.copy()])


def spread_starts(reuse: Memory, box: Box, first: int, count: int) -> Array:
    """Some of a fixed sequence of starts in a box, so that the same input gives the same answer."""
    unit = reuse[_unit_starts](len(box.lower)).take(range(first, first + count), 0, mode="wrap")
    return box.lower + unit * (box.upper - box.lower)


def _unit_starts(joint_count: int) -> Array:
    """Points spread evenly in the unit cube: multiples of the powers of the generalised golden ratio."""
    ratio = 2.0
    for _ in range(50):
        ratio = (1 + ratio) ** (1 / (joint_count + 1))
    steps = ratio ** -np.arange(1.0, joint_count + 1)
    return np.array((0.5 + np.outer(np.arange(START_COUNT), steps)) % 1, np.float64)


def _chain(
    robot: Robot, bounded: bool, turn_matters: bool, good_enough: float, *ends: tuple[Robot, Form]
) -> Chain:
    """The robot and the forms of its targets as the compiled solver takes them.

    The targets' own poses are no part of it, so `give` is still along their `error_axes`.
    """
    length = max(chain.size - math.hypot(*chain.frames[0, :3, 3]) for chain, _ in ends) / 2
    length = length if length > 1e-9 * (1 + robot.size) else 1.0
    arm, n, axes = arm_of(robot), robot.joint_count, len(robot.axes.joints)
    rows = [form.rows(length, bounded) for _, form in ends]
    rolls = sum(own.rolls for own in rows)
    # A roll is one more axis, between a target's link and its frame.
    moving, tips = list(zip(robot.parents[:axes], robot.frames, strict=False)), []
    table, give, taken = [], np.zeros((6 * len(rows), sum(len(own.bounds) for own in rows))), 0
    for number, ((chain, form), own) in enumerate(zip(ends, rows, strict=True)):
        tip, roll = (chain.passes[-1], chain.frames[-1] @ form.tool_turn), -1
        if own.rolls:
            moving, tip, roll = [*moving, tip], (len(moving) + 1, np.eye(4)), n + len(moving) - axes
        tips.append(tip)
        table.append([roll, own.oriented, *(own.balls.ravel() + n + rolls + taken)])
        give[6 * number : 6 * number + 6, taken : (taken := taken + len(own.bounds))] = own.give
    # To a periodic cost, a whole turn is no limit.
    endless = (robot.periodic == 1) & (robot.upper - robot.lower >= 2 * np.pi) & (not turn_matters)
    further = np.concatenate([[math.inf] * rolls, *(own.bounds for own in rows)])
    arm = arm._replace(
        frames=np.array([frame for _, frame in moving + tips]),
        parents=np.array([parent for parent, _ in moving + tips], np.int64),
        joints=np.append(arm.joints, np.arange(n, n + rolls)),
        turns=np.append(arm.turns, np.ones(rolls)),
        slides=np.append(arm.slides, np.zeros(rolls)),
        lower=np.append(np.where(endless, -np.inf, robot.lower), -further),
        upper=np.append(np.where(endless, np.inf, robot.upper), further),
    )
    return Chain(arm, np.array(table, np.int64), give, length, good_enough)


def _in_base_axes(give: Array, problem: Problem) -> Array:
    give = give.copy()
    for number, (_, target) in enumerate(problem.chains):
        if (axes := target.error_axes) is not None:
            give[6 * number : 6 * number + 6] = axes @ give[6 * number : 6 * number + 6]
    return give


def _miss_cost(variables: int, held_axes: int, length: float, lever: float) -> Cost:
    """The errors are the last variables, and the squared miss is the sum of their weighted squares."""
    squares = np.zeros(variables)
    squares[-3 - held_axes :] = [length**2] * 3 + [lever**2] * held_axes
    return Cost(np.zeros(0), _monomial_table(()), squares, np.zeros(variables))


def _cost(objective: Objective, variables: int, reuse: Memory) -> Cost:
    n, terms = len(objective.preferred), objective.periodic.terms
    squares, preferred = np.zeros((2, variables))
    squares[:n], preferred[:n] = objective.squares, objective.preferred
    squares = squares[:0] if isinstance(objective, AnySolution) else squares
    return Cost(
        np.array([*terms.values()], np.float64), reuse[_monomial_table](tuple(terms)), squares, preferred
    )


def _monomial_table(monomials: tuple[Monomial, ...]) -> Indices:
    table = np.zeros((len(monomials), 1 + MAX_OBJECTIVE_DEGREE), np.int64)
    for row, monomial in zip(table, monomials, strict=True):
        row[: 1 + len(monomial)] = len(monomial), *monomial
    return table
