"""The claim that there is no solution."""

from flint import arb

from ik7core.checker.claims.claim import Claim
from ik7core.checker.leaves import Leaf, check_bound, proven_bound
from ik7core.checker.method import Session
from ik7core.checker.verdict import require
from ik7core.checker.wording import clear, within


class Infeasible(Claim):
    """Each leaf's lower bound is above the largest cost in its box, so that the box holds no solution."""

    status = "infeasible"

    def _answer_in_words(self) -> str:
        problem = self.problem
        return f"{within(problem)},\nno joint values within the limits reach the target{clear(problem)}."

    def check_leaves(self, session: Session, leaves: list[Leaf], spare: float = 0.0) -> None:
        """Each box is empty. With anything to spare, that is all that counts, and not its stated bound."""
        for leaf in leaves:
            if not spare:
                check_bound(session, leaf)
            bound = proven_bound(session, leaf) if spare else arb(leaf.bound)
            empty = self.problem.objective.largest(leaf.box, self.problem.tolerance) < bound
            require(empty, f"{leaf.place} may hold a solution: its bound is not above every cost.")
