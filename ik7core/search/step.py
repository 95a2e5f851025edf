"""A small step for least travel, found and proven without an SDP. docs/method.md explains the proof."""

import numpy as np

from ik7core.model.objective import Travel
from ik7core.search.clearances import is_clear
from ik7core.search.kernels.step_forms import Task
from ik7core.search.kernels.step_proof import solve_step
from ik7core.search.local import arm_of
from ik7core.search.outcome import Leaf
from ik7core.search.record import Record

_MAX_CELLS = 512
"""That many take less time than the SDPs of a step that is so near a singularity."""
_MANY_CELLS = 10
_GAP_USED = 0.9
_LARGEST_ARM = 1e4
"""In metres. On a larger one, rounding level comes near the tolerance of a pose."""


def small_step(record: Record) -> list[Leaf]:
    """Find the optimum and prove it, if the objective is travel and an exact target is near.

    The proof ignores the scene, which can only raise the least cost. So it stands if the optimum is clear.
    """
    problem, settings, incumbent = record.problem, record.settings, record.incumbent
    robot, target, objective = problem.robot, problem.target, problem.objective
    if type(objective) is not Travel or problem.several or target.tolerance or robot.size > _LARGEST_ARM:
        return []
    if record.plan.chosen or settings.order:
        return []
    n, spare = robot.joint_count, _GAP_USED * settings.gap
    q, pressures, basis = np.empty(n), np.empty(n), np.empty((n, n))
    cells, rows = np.empty((_MAX_CELLS, 2, n)), np.empty((_MAX_CELLS, 2 * n + 3, 8))
    arm = problem.reuse[arm_of](robot, target.form)
    task = Task(target.matrix, target.held_axes, objective.preferred, objective.weights)
    count, cost, position, rotation = solve_step(arm, task, spare, q, pressures, basis, cells, rows)
    # A gap near the rounding of the cost is left to the search, which says so.
    if count < 0 or settings.gap < 1e-13 * cost or not is_clear(problem, q, 1e-14, 0.0):
        return []
    q.flags.writeable = False
    incumbent.q, incumbent.cost, incumbent.errors = q, cost, (position, rotation)
    record.charge("polish")
    if not count:
        return [Leaf(problem.box, 0.0, {"method": "objective"})]
    evidence = {
        "method": "step",
        "bound": cost - spare,
        "basis": basis,
        "pressures": pressures,
        "cells": cells[:count].copy(),
        "rows": rows[:count].copy()
        if count < _MANY_CELLS
        else [own[own.any(axis=1)] for own in rows[:count]],
    }
    return [Leaf(problem.box, cost - spare, evidence)]
