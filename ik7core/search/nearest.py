"""The configuration that comes closest to a target that cannot be met.

The miss is an objective like any other. A local solve finds a small one first. Whatever misses by less is
within a tolerance of that size, so the ordinary search within that tolerance proves the bound.
"""

import math
from dataclasses import replace

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.miss import Miss
from ik7core.model.problem import DEFAULT_LEVER, POSE_TOLERANCE, Problem, Settings
from ik7core.search.clearances import is_clear
from ik7core.search.leeway import with_leeway
from ik7core.search.local import LocalSolver, spread_starts, tip_pose
from ik7core.search.outcome import Closest, Outcome, Status
from ik7core.search.plan import Plan
from ik7core.search.run import search

MISS_GAP = 1e-6
"""In metres: how far below the miss of an `optimal` answer its lower bound may be."""

_THOROUGH_STARTS = 24
_STARTS_WITH_SHAPES = 3
"""For a mere hint. Among true shapes, each start takes about as long as a whole proof."""


def closest_found(outcome: Outcome, lever: float = DEFAULT_LEVER, starts: int = 0) -> Closest | None:
    """The least miss that a few local solves find, going on from where the search came nearest."""
    problem, box = outcome.problem, outcome.problem.box
    robot, target = problem.robot, problem.target
    # An arm of few joints misses nearly every rounded pose, in one of several basins, and is quick to solve.
    if outcome.near_miss is not None and (robot.joint_count < 3 + target.held_axes or problem.clearances):
        starts = max(starts, _STARTS_WITH_SHAPES if problem.clearances.shapes else _THOROUGH_STARTS)
    spread = spread_starts(problem.reuse, box, 1, 1 + starts)
    if outcome.near_miss is None:
        # Round angles are often half a turn from a round target, where no way is better than another.
        spread[0] = 0.9 * box.nearest(problem.objective.preferred) + 0.1 * spread[0]
    else:
        spread[0] = outcome.near_miss
    solver = LocalSolver(problem, lever)
    points, costs, _ = solver.solve(spread)
    if problem.objective.depends_on_turn:
        # The least miss has ties. The one next to the present joint values wins them, or a path would jump.
        point, cost, _ = solver.solve(problem.objective.preferred[None])
        points, costs = np.vstack([point, points]), np.append(cost * (1 - 1e-8), costs)
    for cost, number in sorted(zip(costs.tolist(), range(len(costs)), strict=True)):
        if cost < math.inf and is_clear(problem, q := points[number].copy(), 0.0, POSE_TOLERANCE / 2):
            pose = tip_pose(problem, q)
            return Closest(q, target.position_error(pose), target.rotation_error(pose))
    return None


def miss_problem(problem: Problem, lever: float, start: Array, window: float) -> Problem:
    """The problem of the least miss, within a tolerance that holds each miss of up to `window` metres.

    Such a miss has distance ≤ window and angle ≤ 2 asin(window / (2 lever)). The search starts at `start`.
    """
    robot, target = problem.robot, problem.target
    angle = 2 * math.asin(min(1.0, window / (2 * lever))) if target.held_axes else 0.0
    windowed = target.within(window, angle)
    return replace(problem, target=windowed, objective=Miss(start, robot, target, lever, windowed.tolerance))


def nearest(problem: Problem, lever: float, settings: Settings, plan: Plan, miss_plan: Plan) -> Outcome:
    """The ordinary optimum if the target can be met, and else the least miss, by `miss_plan`."""
    limit = plan.time_limit(settings)
    # Half the time is kept for the miss, as a target that is barely unreachable is slow to refute.
    outcome = search(problem, replace(settings, time_limit=limit / 2), plan)
    if outcome.q is not None:
        return replace(with_leeway(outcome, settings, plan), miss=0.0, miss_lower_bound=0.0)
    if outcome.interrupted:
        return outcome
    found = closest_found(outcome, lever, _THOROUGH_STARTS)
    q = problem.box.middle if found is None else found.q
    # If nothing clear of the scene is known, the window holds every pose of the tip.
    miss = (
        2 * (problem.size + lever) if found is None else problem.target.miss(problem.robot.forward(q), lever)
    )
    while True:
        # The search's gap is in the square of the miss. A miss that turns out much less needs a smaller one.
        floor = max(0.0, miss - 0.8 * MISS_GAP)
        gap, seconds = (
            max(miss**2 - floor**2, 1e-20) * (1 if floor else 1.1),
            max(limit - outcome.seconds, 1e-3),
        )
        windowed, expected = miss_problem(problem, lever, q, 1.001 * miss + POSE_TOLERANCE), miss
        outcome = search(windowed, replace(settings, gap=gap, time_limit=seconds), miss_plan).after(outcome)
        if outcome.q is None or outcome.cost is None:
            return outcome
        q, miss = outcome.q, math.sqrt(outcome.cost)
        bound = math.sqrt(max(outcome.lower_bound, 0.0)) * (1 - 1e-15)
        if miss - bound <= 0.99 * MISS_GAP or outcome.status is not Status.OPTIMAL or miss >= expected:
            status = outcome.status if miss - bound <= 0.99 * MISS_GAP else Status.FEASIBLE
            return replace(outcome, status=status, miss=miss, miss_lower_bound=bound)
