"""The entry to the search: from the cheapest proof to the most general."""

from collections.abc import Callable

from ik7core.model.arrays import Array
from ik7core.model.problem import Problem, Settings
from ik7core.search.goals import best_of
from ik7core.search.outcome import Leaf, Outcome
from ik7core.search.overlap import forced_overlap
from ik7core.search.plan import Plan
from ik7core.search.reach import out_of_reach
from ik7core.search.record import Record
from ik7core.search.rules.guessing import first_guess
from ik7core.search.step import small_step
from ik7core.search.tree import branch_and_bound

Proof = Callable[[Record], list[Leaf]]
"""It returns leaves that cover the limits, or none if it does not apply. It may improve the incumbent."""

PROOFS: tuple[Proof, ...] = (small_step, out_of_reach, first_guess, forced_overlap, branch_and_bound)
"""In the order in which they are tried. Only the last needs an SDP, and it always applies."""


def search(problem: Problem, settings: Settings, plan: Plan, known: Array | None = None) -> Outcome:
    """Decide a problem, with the cheapest proof that is found. `known` is a solution to start from."""
    if not problem.chains:
        return best_of(problem, settings, plan, known, PROOFS[:-1])
    record = Record(problem, settings, plan)
    if known is not None:
        record.incumbent.accept(known.copy())
    for prove in PROOFS:
        if leaves := prove(record):
            break
    return record.outcome(leaves)
