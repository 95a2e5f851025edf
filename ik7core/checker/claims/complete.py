"""The claim of `solve_all`: every solution is near one of those listed."""

from dataclasses import replace
from itertools import combinations

from flint import arb

from ik7core.checker.claims.claim import Claim
from ik7core.checker.fields import Field
from ik7core.checker.leaves import Leaf, check_bound
from ik7core.checker.method import Session
from ik7core.checker.objectives import Objective
from ik7core.checker.point import check_point
from ik7core.checker.problem import Problem
from ik7core.checker.verdict import require
from ik7core.checker.wording import clear, values, within

MAX_SOLUTIONS = 256
LARGEST_DISTANCE = 0.01
"""In radians or metres. With no such limit, any one solution would pass for all."""
LEAST_SEPARATION = 1e-5
"""In radians or metres: how far two listed solutions must differ in some joint to count as two."""


class Complete(Claim):
    """Every exact solution is within `distance` of a listed one in each joint, but for whole turns."""

    status = "complete"
    further_keys = ("solutions", "distance")
    leaf_keys = ("near",)

    def __init__(self, problem: Problem, top: Field) -> None:
        super().__init__(problem, top)
        records = (item.record("q", "cost") for item in top["solutions"].items(most=MAX_SOLUTIONS))
        self.solutions = [(q.numbers(problem.joint_count), cost.number()) for q, cost in records]
        self.distance = top["distance"].number()

    def _answer_in_words(self) -> str:
        problem = self.problem
        listed = "".join(f"  {values(problem, q)}, with the cost {cost!r}\n" for q, cost in self.solutions)
        return (
            f"{within(problem)},\nthese joint values are within the limits and reach the target"
            f"{clear(problem)} to 1e-9:\n{listed}Every exact solution is, in each joint and but for whole "
            f"turns, within {self.distance!r} of one of these {len(self.solutions)}."
        )

    def check_answer(self, session: Session) -> tuple[str, ...]:
        """The listed joint values are distinct solutions, by rising cost."""
        problem = self.problem
        require(problem.objective.lever is None, "A list of solutions cannot have the miss as its objective.")
        require(bool(self.solutions), "The status is complete, yet no solution is listed.")
        require(
            0 < self.distance <= LARGEST_DISTANCE, f"The distance is not between 0 and {LARGEST_DISTANCE}."
        )
        notes: tuple[str, ...] = ()
        for number, (q, cost) in enumerate(self.solutions):
            session.check_time()
            notes += check_point(session, q, cost, number)[1]
        costs = [cost for _, cost in self.solutions]
        require(costs == sorted(costs), "The solutions are not listed by rising cost.")
        for (first, _), (second, _) in combinations(self.solutions, 2):
            steps = zip((arb(a) - b for a, b in zip(first, second, strict=True)), problem.joints, strict=True)
            apart = (
                abs(_chord(step) if joint.periodic else step) > LEAST_SEPARATION for step, joint in steps
            )
            require(any(apart), "One solution is listed twice.")
        return notes[:1]

    def check_leaves(self, session: Session, leaves: list[Leaf], spare: float = 0.0) -> None:
        """Every solution in a leaf's box is within the claim's distance of the one that the leaf names.

        The leaf's bound is on minus the sum of the squared chords, or differences of lengths, from that one.
        No single joint can then be further from it than the root of minus the bound.
        """
        chord = _chord(arb(self.distance))
        for leaf in leaves:
            near = leaf.entry["near"].integer(0, 10**9)
            require(near < len(self.solutions), f"{leaf.place} names a solution that is not listed.")
            remoteness = Objective.remoteness(self.solutions[near][0], self.problem.objective.periodic)
            problem = replace(session.problem, objective=remoteness)
            needed = leaf._replace(bound=min(leaf.bound, 0.0)) if spare else leaf
            check_bound(replace(session, problem=problem), needed, spare)
            require(
                chord * chord >= -leaf.bound,
                f"{leaf.place} may hold a solution that is further than {self.distance!r} from those listed.",
            )


def _chord(angle: arb) -> arb:
    return 2 * (angle / 2).sin()
