"""The best of several goals: one search, in which a solution of any goal is the one to beat for all."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ik7core.model.arrays import Array
from ik7core.model.problem import Problem, Settings
from ik7core.runtime.compiling import clock
from ik7core.search.outcome import Leaf, Outcome, Statistics
from ik7core.search.plan import Plan
from ik7core.search.record import Record
from ik7core.search.tree import side_by_side

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


def best_of(
    problem: Problem,
    settings: Settings,
    plan: Plan,
    known: Array | None,
    quick_proofs: Sequence[Callable[[Record], list[Leaf]]],
) -> Outcome:
    """Decide an `AnyOf`: the cheapest solution of any goal, with a bound that holds for all of them.

    Each goal first gets the `quick_proofs`, and those that are left open share one tree search. `known` is a
    solution to start from. The parts see only one goal at a time.
    """
    records, best = [Record(goal, settings, plan) for goal in problem.goals], math.inf
    proofs: list[list[Leaf]] = []
    for record in records:
        record.take_turn(best)
        if known is not None:
            record.incumbent.accept(known.copy())
        needless = record.floor >= record.enough or record.seconds_left <= 0
        proofs.append([] if needless else next(filter(None, (prove(record) for prove in quick_proofs)), []))
        best = min(best, record.incumbent.cost)
    # Lists of grasps are often sorted, and in their own order each might be a new best, which takes longest.
    order = sorted(range(len(records)), key=lambda number: number * _GOLDEN_RATIO % 1)
    if left := [number for number in order if not proofs[number]]:
        for number, leaves in zip(left, side_by_side([records[n] for n in left], best), strict=True):
            proofs[number] = leaves
    return _outcome(problem, records, proofs)


def _outcome(problem: Problem, records: list[Record], proofs: list[list[Leaf]]) -> Outcome:
    """The outcome of the goal with the cheapest solution. Its lower bound is the least of all goals'."""
    goal = min(range(len(records)), key=lambda number: records[number].incumbent.cost)
    taken, others, notes = records[goal], math.inf, list(records[goal].plan.notes)
    for record, leaves in zip(records, proofs, strict=True):
        bound, record.rival = min(leaf.bound for leaf in leaves), taken.incumbent.cost
        if record is not taken and (record.rival < math.inf or bound < record.ceiling):
            others = min(others, bound)
        # What was noted of a goal that is ruled out is of no concern.
        if bound < record.enough or (record is taken and record.incumbent.q is not None):
            notes += record.notes
    taken.notes = list(dict.fromkeys(notes))
    outcome, statistics = (
        taken.outcome(proofs[goal], others),
        Statistics.total([own.statistics for own in records]),
    )
    proofs[goal] = list(outcome.leaves)
    return replace(
        outcome,
        problem=problem,
        goal=None if outcome.q is None else goal,
        leaves=tuple(leaf for leaves in proofs for leaf in leaves),
        leaf_counts=tuple(map(len, proofs)),
        seconds=clock() - records[0].started,
        parts=taken.plan.names if statistics.relaxations else outcome.parts,
        statistics=statistics,
        near_miss=None,
        interrupted=any(record.interrupted for record in records),
    )
