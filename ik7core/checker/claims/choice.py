"""A claim about a choice of goals: the best solution of any of them, or that none has one."""

from dataclasses import replace

from ik7core.checker import wording
from ik7core.checker.claims.claim import Claim
from ik7core.checker.claims.infeasible import Infeasible
from ik7core.checker.claims.optimal import Optimal
from ik7core.checker.fields import Field, given
from ik7core.checker.leaves import Leaf, check_bound
from ik7core.checker.method import Session
from ik7core.checker.problem import Problem, read_limits
from ik7core.checker.verdict import require

MAX_GOALS = 10_000


class _Goal(Optimal):
    """No solution of one goal costs less than the lower bound. If it is `taken`, q is one of them."""

    taken = False

    def check_answer(self, session: Session) -> tuple[str, ...]:
        return super().check_answer(session) if self.taken else ()

    def check_leaves(self, session: Session, leaves: list[Leaf], spare: float = 0.0) -> None:
        for leaf in leaves:
            require(self.lower_bound <= min(self.cost, leaf.bound), f"{leaf.place} is below the lower bound.")
            check_bound(session, leaf._replace(bound=self.lower_bound) if spare else leaf, spare)


class Choice:
    """Each goal is a problem with the same robot, objective and scene, and has a proof of its own."""

    def __init__(self, setup: Problem, top: Field) -> None:
        status, items = top["status"].text(), top["goals"].items(most=MAX_GOALS)
        require(setup.version > 2, "A choice of goals needs version 3.")
        require(status in ("optimal", "infeasible"), "A choice of goals is optimal or infeasible.")
        require(setup.objective.lever is None, "The miss is no objective for a choice of goals.")
        require(bool(items), "There is no goal.")
        self._narrowed = sum(bool(given(item, "lower")) for item in items)
        problems = [_problem(setup, item) for item in items]
        self._goal: int | None = None
        if status == "optimal":
            self._goal = top["goal"].integer(0, len(items) - 1)
            goals = [_Goal(problem, top) for problem in problems]
            goals[self._goal].taken = True
            self._claims: list[Claim] = [*goals]
        else:
            require(top["goal"].value is None, "The claim is infeasible, yet a goal is taken.")
            self._claims = [Infeasible(problem, top) for problem in problems]
        self._proofs = [item["proof"] for item in items]

    def parts(self, top: Field) -> list[tuple[Claim, Field]]:
        """The claim about each goal with its proof. Together they are the claim about the choice."""
        return list(zip(self._claims, self._proofs, strict=True))

    def in_words(self) -> str:
        goals = f"the {len(self._claims)} goals in the certificate"
        goals += f", {self._narrowed} of which have limits of their own" * bool(self._narrowed)
        if self._goal is not None:
            taken = self._claims[self._goal].in_words()
            return f"{taken}\nThat is number {self._goal}, from 0, of {goals}. The bound holds for each."
        problem = self._claims[0].problem
        return (
            f"For {wording.robot(problem)}\nand each of {goals},\nno joint values within the limits reach "
            f"that goal{wording.clear(problem)}.{wording.radius(problem)}"
        )


def _problem(setup: Problem, item: Field) -> Problem:
    limits = ("lower", "upper") * bool(given(item, "lower"))
    item.record(*setup.target_keys, "radius", "proof", *limits)
    if limits:
        own = read_limits(item["lower"], item["upper"], setup.joints)
        within = all(a <= low and high <= b for (a, b), (low, high) in zip(setup.limits, own, strict=True))
        require(within, f"The limits of {item.place} are not within the robot's.")
        setup = replace(setup, limits=own)
    return setup.aimed(item)
