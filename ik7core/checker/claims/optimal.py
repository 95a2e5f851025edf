"""The claim that some joint values are the best, to within the gap."""

from typing import ClassVar

from flint import arb

from ik7core.checker.claims.claim import Claim
from ik7core.checker.fields import Field
from ik7core.checker.leaves import Leaf, check_bound
from ik7core.checker.method import Session
from ik7core.checker.point import check_point
from ik7core.checker.problem import Problem
from ik7core.checker.verdict import require
from ik7core.checker.wording import clear, values, within


class Optimal(Claim):
    """q is a solution, no exact solution costs less than `lower_bound`, and cost - gap ≤ lower_bound."""

    status = "optimal"
    null_keys: ClassVar[tuple[str, ...]] = ("miss", "miss_lower_bound")

    def __init__(self, problem: Problem, top: Field) -> None:
        super().__init__(problem, top)
        whole = all(top[key].value is not None for key in ("q", "cost", "lower_bound"))
        require(whole, "The status is optimal, yet q, the cost or the lower bound is missing.")
        self.q = top["q"].numbers(problem.joint_count)
        self.cost, self.lower_bound = top["cost"].number(), top["lower_bound"].number()

    def _answer_in_words(self) -> str:
        problem = self.problem
        point = (
            f"{within(problem)},\nthe joint values {values(problem, self.q)}\n"
            f"are within the limits, reach the target{clear(problem)} to 1e-9, "
        )
        if problem.objective.kind == "any":
            return f"{point}so the target is reachable."
        return (
            f"{point}and have the {problem.objective.kind} cost {self.cost!r}.\nNo exact solution costs "
            f"less than {self.lower_bound!r}, which is within the gap {self.gap!r} of that."
        )

    def check_answer(self, session: Session) -> tuple[str, ...]:
        cost, notes = check_point(session, self.q, self.cost)
        self._check_gap(cost)
        return notes

    def _check_gap(self, cost: arb) -> None:
        """Require that neither q's exact `cost` nor the stated one is more than the gap above the bound."""
        near = cost.max(arb(self.cost)) - self.gap <= self.lower_bound
        require(near, "The lower bound is further below the cost than the gap.")

    def check_leaves(self, session: Session, leaves: list[Leaf], spare: float = 0.0) -> None:
        least = min(self.cost, *(leaf.bound for leaf in leaves))
        require(
            self.lower_bound == least, f"The leaves give the lower bound {least!r}, not {self.lower_bound!r}."
        )
        for leaf in leaves:
            check_bound(session, leaf._replace(bound=least) if spare else leaf, spare)
