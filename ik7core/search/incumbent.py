"""The incumbent: the best solution so far."""

import math
from typing import Any

from numpy.typing import ArrayLike

from ik7core.interfaces.relaxation import Region
from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.memory import Memory
from ik7core.model.problem import POSE_TOLERANCE, Problem
from ik7core.model.tolerance import EXACT
from ik7core.search.clearances import is_clear
from ik7core.search.local import START_COUNT, LocalSolver, spread_starts, tip_pose

RESTARTS = 48
"""Where any solution will do. That many failures take about as long as an SDP."""
_STARTS_AT_ONCE = 6
_WORTH_TAKING = _TIED = 1e-13


class Incumbent:
    """The best solution that a search has found so far.

    It accepts joint values only once forward kinematics has checked them against the problem.
    """

    def __init__(self, problem: Problem) -> None:
        self.q: Array | None = None
        self.cost = math.inf
        self.errors: tuple[float, float] | tuple[None, None] = (None, None)
        self.nearly = False
        """Whether q is from `polish_nearly`."""
        self.near_miss: Array | None = None
        """While there is no q: the joint values at which a local solve came nearest to the target."""
        self.excess = 0.0
        """By how much q is outside the target's tolerance, in metres or radians. It is below 1e-9."""
        self._problem, self._starts_used, self._least_error = problem, 0, math.inf
        self._solver: LocalSolver | None = None
        self._frames: tuple[Any, Any] = None, None

    @property
    def solver(self) -> LocalSolver:
        self._solver = self._solver or LocalSolver(self._problem)
        return self._solver

    def is_in(self, region: Region) -> bool:
        """Whether there is a q, and the region holds it."""
        if self.q is None or not region.box.holds(self.q):
            return False
        if region.ranges and self._frames[0] is not self.q:
            self._frames = self.q, self._problem.robot.moving_frames(self.q)
        return all(own.holds(self._frames[1]) for own in region.ranges)

    def take_first(self) -> bool:
        """Take the first solution that is found from `preferred`, or else from a fixed sequence of starts."""
        self._starts_used = RESTARTS
        return self._take_best(*self.solver.first(restarts(self._problem)), _WORTH_TAKING)

    def polish(self, starts: ArrayLike) -> bool:
        """Run a local solve from each row of joint values. Returns whether the incumbent improved."""
        return self._take_best(*self.solver.solve(starts), _WORTH_TAKING)

    def polish_nearly(self, starts: Array, worth_taking: float) -> bool:
        """Run local solves that stop at an error above rounding level, though well within 1e-9.

        The last digits of a singular target can break a family of solutions into a few exact ones and many
        that miss by about as little. No relaxation tells them apart, and the cheapest is a valid answer.
        Returns whether one lowered the cost by more than `worth_taking`.
        """
        for share in (1e-4, 1e-2, 0.5):
            good_enough = share * POSE_TOLERANCE / max(1.0, self.solver.chain.length)
            if self._take_best(*self.solver.solve(starts, good_enough), worth_taking):
                self.nearly = True
                return True
        return False

    def explore(self) -> bool:
        """Polish the next few of a fixed sequence of starts."""
        first, self._starts_used = self._starts_used, self._starts_used + _STARTS_AT_ONCE
        return first < START_COUNT and self.polish(
            spread_starts(self._problem.reuse, self._problem.box, first, _STARTS_AT_ONCE)
        )

    def _take_best(self, points: Array, costs: Array, errors: Array, worth_taking: float) -> bool:
        improved = False
        for cost, number in sorted(zip(costs.tolist(), range(len(costs)), strict=True)):
            if not cost < self.cost + _TIED:
                break
            q = points[number].copy()
            if cost < self.cost - worth_taking:
                improved |= self.accept(q)
            elif worth_taking == _TIED and self._comes_first(q):
                self.accept(q)
        if improved:
            return True
        if self.q is None and len(errors) and errors[number := int(errors.argmin())] < self._least_error:
            self.near_miss, self._least_error = points[number], errors[number]
        return False

    def _comes_first(self, q: Array) -> bool:
        """Whether q wins a tie: it does if it is the larger in the first joint that differs."""
        # Equal misses come in whole families, of which `nearest` has chosen the one to start from.
        if self.q is None or self.nearly or self._problem.objective.slack_weights:
            return False
        pairs = zip(q.tolist(), self.q.tolist(), strict=True)
        return next((new > old for new, old in pairs if abs(new - old) > 1e-4), False)

    def accept(self, q: Array) -> bool:
        """Take joint values within the limits as they are, if they are a solution and cost no more.

        A solution is outside each target's tolerance by at most 1e-9 m and 1e-9 rad, rounding included, and
        breaks no clearance by more than its errors leave of 1e-9 m. Returns whether q was taken.
        """
        problem, errors, shift, turn = self._problem, (0.0, 0.0), 0.0, 0.0
        for chain, target in problem.chains:
            pose = tip_pose(problem, q, chain)
            distance, angle = target.position_error(pose), target.rotation_error(pose)
            if math.isnan(distance + angle):
                return False
            excess = distance if target.tolerance is EXACT else target.position_excess(pose)
            shift, turn = max(excess, shift), max(angle - target.tolerance.angle, turn)
            errors = max(distance, errors[0]), max(angle, errors[1])
        cost = problem.objective.cost(q)
        # What is computed here is rounded too, and the claim is about the exact values.
        rounding = (len(problem.robot.frames) + 1) * 2.0**-52
        room = POSE_TOLERANCE - rounding * problem.robot.size
        if not (cost < self.cost + _TIED and shift <= room and turn <= POSE_TOLERANCE - 8 * rounding):
            return False
        # Bounds allow for an overlap at the exact target. A miss and an overlap must not add up to more.
        if not is_clear(problem, q, rounding, max(room - shift - problem.robot.size * turn, 0.0)):
            return False
        q.setflags(write=False)
        self.q, self.cost, self.errors, self.excess, self.nearly = q, cost, errors, max(shift, turn), False
        return True


def restarts(problem: Problem) -> Array:
    """Where the search for any solution starts: at `preferred`, and then all over the limits."""
    starts = problem.reuse[_restarts](problem.box, problem.reuse).copy()
    starts[0] = problem.objective.preferred
    return starts


def _restarts(box: Box, reuse: Memory) -> Array:
    return spread_starts(reuse, box, -1, 1 + RESTARTS)
