"""The searches that make up one answer: the proof, and what people need to know if there is no solution."""

from collections.abc import Callable
from dataclasses import replace

from ik7core.errors import as_typed
from ik7core.model.problem import Problem, Settings
from ik7core.model.several import refuse_several
from ik7core.pipeline.advice import alone_note, closest_note
from ik7core.search.leeway import with_leeway
from ik7core.search.local_only import not_met_alone
from ik7core.search.nearest import closest_found, miss_problem, nearest
from ik7core.search.obstruction import notes_on_shapes, with_obstruction
from ik7core.search.outcome import Outcome, Status
from ik7core.search.plan import Plan
from ik7core.search.run import search


def decide(problem: Problem, settings: Settings, plan_for: Callable[[Problem], Plan]) -> Outcome:
    """The optimum or, with a lever in the settings, the least miss where there is none."""
    outcome = _searched(problem, settings, plan_for)
    notes = (
        () if outcome.q is None else (problem if outcome.goal is None else outcome.taken).notes_on(outcome.q)
    )
    if problem.scene.has_true_shapes:
        notes += (*problem.clearances.notes, *notes_on_shapes(outcome))
    return replace(outcome, notes=(*outcome.notes, *notes)) if notes else outcome


def _searched(problem: Problem, settings: Settings, plan_for: Callable[[Problem], Plan]) -> Outcome:
    plan, lever = plan_for(problem), settings.lever
    if lever is not None:
        refuse_several(problem.target, as_typed("`nearest`", "--nearest"))
        miss_plan = plan_for(miss_problem(problem, lever, problem.box.middle, window=1.0))
        return nearest(problem, lever, settings, plan, miss_plan)
    outcome = with_leeway(search(problem, settings, plan), settings, plan)
    if outcome.status is not Status.INFEASIBLE or problem.goals:
        return outcome
    outcome = with_obstruction(outcome, settings, plan)
    if problem.several:
        return replace(outcome, notes=(*outcome.notes, *alone_note(problem, not_met_alone(problem))))
    if closest := closest_found(outcome):
        return replace(outcome, closest=closest, notes=(*outcome.notes, closest_note(problem, closest.q)))
    return outcome
