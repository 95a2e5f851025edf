"""Solutions from local solves alone, for studies that need many of them and no proof that they are best."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.objective import AnySolution
from ik7core.model.problem import Problem
from ik7core.model.several import Targets
from ik7core.model.target import Target
from ik7core.search.incumbent import RESTARTS, Incumbent, restarts
from ik7core.search.local import LocalSolver, tip_poses

_OTHER_STARTS = 12
_EXACT = 1e-13
"""An error that is left by rounding alone, for an arm of 1 m. Any larger one gets a closer look."""


def nearby_solution(problem: Problem) -> Array | None:
    """The local optimum next to `preferred` or, failing that, the best of some others."""
    incumbent = Incumbent(problem)
    if not incumbent.polish(problem.objective.preferred[None]):
        incumbent.polish(restarts(problem)[1 : 1 + _OTHER_STARTS])
    return incumbent.q


def not_met_alone(problem: Problem) -> list[str]:
    """The links whose target no local solve can meet, even without the targets of the other links."""
    alone = replace(problem, objective=AnySolution(problem.objective.preferred))
    targets = ((chain.tip, Targets({chain.tip: target})) for chain, target in problem.chains)  # type: ignore[dict-item]
    return [str(link) for link, own in targets if not Incumbent(replace(alone, target=own)).take_first()]


def first_solutions(problem: Problem, targets: Sequence[Target]) -> Array:
    """For each target of the problem's form, what `Incumbent.take_first` finds, or NaN.

    It gives up sooner, as a target that is left gets all the starts again.
    """
    example, nothing = problem.target, np.full(problem.robot.joint_count, np.nan)
    if example.tolerance or problem.clearances:
        incumbents = (Incumbent(replace(problem, target=target)) for target in targets)
        return np.array([each.q if each.take_first() else nothing for each in incumbents])
    goals = np.array([target.matrix for target in targets])
    q = LocalSolver(problem).first(restarts(problem)[: RESTARTS // 2], goals)[0].copy()
    errors = tip_poses(problem, q) @ example.tool_turn - goals[:, :3]
    # A direction fixes only its z axis and its origin, which are the last columns.
    fixed = errors[:, :, {3: 0, 2: 2, 0: 3}[example.held_axes] :]
    exact = np.abs(fixed).max(axis=(1, 2)) < min(_EXACT * (1 + problem.robot.size), 1e-10)
    return np.where(exact[:, None], q, nothing)
