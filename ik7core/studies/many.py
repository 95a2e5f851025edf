"""Many targets from Python."""

import math
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, Unpack, cast

from ik7core.errors import InputError
from ik7core.model.joint_values import JointValues
from ik7core.model.problem import Problem
from ik7core.model.several import as_questions
from ik7core.model.target import Target
from ik7core.pipeline.options import Options, takes_options
from ik7core.pipeline.pipeline import RobotSource, prepare
from ik7core.pipeline.prepared import Prepared
from ik7core.pipeline.solution import Solution
from ik7core.search.outcome import Statistics, Status
from ik7core.search.plan import NOT_RUN, ROLES
from ik7core.studies.job import Job, Work


@takes_options()
def solve_many(
    robot: RobotSource,
    targets: Iterable[Any],
    preferred: JointValues | None = None,
    weights: JointValues | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> list[Solution]:
    """One solution for each target, in their order. The other arguments are those of `solve`.

    A bad target is an error before anything is solved. One that crashes or hangs its worker is `unknown`,
    with a note that says so.

    Args:
        targets: An array of shape (n, 4, 4), (n, 3, 4) or, for positions, (n, 3); or any sequence of targets,
            each of which may have its own tolerance, or be anything else that `solve` takes.
        jobs: The number of worker processes; by default one for each core. With 1, or with a `trace`, the
            caller's own process is used.
        scheduler: The address of a Dask scheduler, whose workers are used instead.

    Examples:
        >>> solutions = ik7.solve_many("iiwa", [[0.5, 0.1, 0.4], [2.0, 0.0, 0.4]], jobs=1)
        >>> [solution.reached for solution in solutions]
        [True, False]
    """
    prepared = prepare(robot, preferred, weights, **options)
    return solve_each(prepared, as_questions(targets, prepared.robot), jobs, scheduler)


def solve_each(
    prepared: Prepared, targets: Sequence[Target], jobs: int | None, scheduler: str | None
) -> list[Solution]:
    """As `solve_many`, for values that are already made."""
    # They import much of the standard library, which a single solve should not wait for.
    from ik7core.studies.workers.ordering import results_in_order
    from ik7core.studies.workers.pools import open_pool

    if prepared.settings.trace and (scheduler or jobs not in (None, 1)):
        raise InputError("A `trace` is called in this process, so it cannot go with `jobs=` or `scheduler=`.")
    for example in {(target.kind, target.features): target for target in targets}.values():
        Job.of(prepared, example).plan()
    if not targets or prepared.settings.trace or (jobs == 1 and scheduler is None):
        return [prepared.solve(target) for target in targets]
    with closing(open_pool(jobs, scheduler)) as pool:
        runs = results_in_order(pool, _Solving(Job.of(prepared, targets[0])), targets)
        solutions = [solution for run in runs for solution in run]
    ours = {"robot": prepared.robot, "scene": prepared.scene, "unnarrowed": None, "reuse": prepared.reuse}
    return [
        replace(s, problem=replace(s.problem, **ours) if s.problem else prepared.problem(target))  # type: ignore[arg-type]
        for s, target in zip(solutions, targets, strict=True)
    ]


@dataclass(frozen=True)
class _Solving(Work[Target, Solution]):
    def result(self, item: Target) -> Solution:
        solution = self.job.solve(item)
        # The caller puts its own problem back, so that all solutions share its robot. Some have their own.
        plain = solution.problem.target is item and not solution.problem.leeway
        return replace(solution, problem=cast(Problem, None)) if plain else solution

    def failure(self, item: Target, reason: str) -> Solution:
        return Solution(
            status=Status.UNKNOWN,
            q=None,
            cost=None,
            lower_bound=-math.inf,
            position_error=None,
            rotation_error=None,
            seconds=0.0,
            gap=self.job.settings.gap,
            parts=dict.fromkeys(ROLES, NOT_RUN),
            notes=(reason,),
            problem=self.job.problem(item),
            statistics=Statistics(),
            leaves=(),
        )
