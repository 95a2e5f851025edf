"""The claim of `nearest`: no configuration at all misses the target by less than a bound."""

from flint import arb

from ik7core.checker.balls import root
from ik7core.checker.claims.optimal import Optimal
from ik7core.checker.fields import Field
from ik7core.checker.point import ACCURACY
from ik7core.checker.problem import Problem
from ik7core.checker.verdict import require
from ik7core.checker.wording import clear, values

MISS_GAP = 1e-6
"""In metres: how far the bound may be below the answer's own miss."""


class Nearest(Optimal):
    """The cost is the squared miss, and the tolerance is only the window that the leaves cover."""

    null_keys = ()

    def __init__(self, problem: Problem, top: Field) -> None:
        super().__init__(problem, top)
        miss, bound = top["miss"], top["miss_lower_bound"]
        require(None not in (miss.value, bound.value), "The miss or its lower bound is missing.")
        self.miss, self.miss_lower_bound = miss.number(), bound.number()

    def _answer_in_words(self) -> str:
        problem = self.problem
        return (
            f",\nthe joint values {values(problem, self.q)}\nare within the limits{clear(problem)}, "
            f"and miss the target by {self.miss!r} m with the lever {problem.objective.lever!r} m.\n"
            f"No such joint values miss it by less than {self.miss_lower_bound!r} m."
        )

    def _check_gap(self, cost: arb) -> None:
        """Require also that the bound b on the miss holds everywhere, and is within 1e-6 m of q's miss.

        The leaves prove miss² ≥ lower_bound ≥ b² only within the window. Outside it the miss is at least b
        too, if b ≤ the window's radius and b ≤ 2 lever sin(its angle / 2).
        """
        super()._check_gap(cost)
        problem, miss, bound = self.problem, root(cost), arb(self.miss_lower_bound)
        require(abs(miss - self.miss) <= ACCURACY, f"q misses by {float(miss)!r} m, not {self.miss!r}.")
        require(
            bound >= 0 and bound * bound <= max(self.lower_bound, 0),
            "The miss's lower bound is not within the root of the cost's.",
        )
        window = problem.tolerance
        turned = problem.objective.squared_miss(arb(0), window.half_sine)
        require(
            bound <= window.ball
            and (not problem.held_axes or window.any_orientation or bound * bound <= turned),
            "The proof leaves out configurations that could miss by less than the lower bound.",
        )
        require(
            miss.max(arb(self.miss)) - bound <= MISS_GAP,
            f"The miss's lower bound is more than {MISS_GAP:g} m below the miss.",
        )
