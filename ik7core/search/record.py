"""The record of one search, and the answer that it supports."""

import math
from collections.abc import Mapping
from typing import Any

from ik7core.errors import OutOfTimeError
from ik7core.interfaces.sdp import SDP
from ik7core.model.arrays import Array
from ik7core.model.problem import Problem, Settings
from ik7core.runtime.compiling import clock
from ik7core.search.incumbent import Incumbent
from ik7core.search.outcome import STAGES, Leaf, Outcome, Statistics, Status
from ik7core.search.plan import NOT_RUN, ROLES, Plan

_GAP_USED = 0.99
"""The rest is left for the rounding of the cost itself."""


class Record:
    """One search's best solution, clock, counts and notes, and the bound that closes a node."""

    def __init__(self, problem: Problem, settings: Settings, plan: Plan) -> None:
        self.started = self._last = clock()
        self.problem, self.settings, self.plan = problem, settings, plan
        self.incumbent, self.notes, self.interrupted = Incumbent(problem), list(plan.notes), False
        self.relaxations = self._largest_block = self._variables = 0
        self._stage_seconds = dict.fromkeys(STAGES, 0.0)
        self._deadline = self.started + plan.time_limit(settings)
        self._extent: tuple[float, float] | None = None
        self.rival = math.inf
        """Where the problem is one of several goals, the least cost of a solution of any."""

    def take_turn(self, rival: float) -> None:
        """Go on after the work on other goals, whose time is charged to none of these stages."""
        self.rival, self._last = rival, clock()

    def _costs(self) -> tuple[float, float]:
        """The least and the greatest cost. A small step never asks for them."""
        self._extent = self._extent or self.problem.objective.extent(self.problem.box)
        return self._extent

    @property
    def floor(self) -> float:
        """No joint values cost less."""
        return self._costs()[0]

    @property
    def span(self) -> float:
        """No two costs differ by more."""
        least, greatest = self._costs()
        return greatest - least

    @property
    def ceiling(self) -> float:
        """No joint values cost this much, so such a bound proves that there are none."""
        highest = self.floor + (span := self.span)
        return highest + 0.01 * (span + abs(highest)) + 1e-3

    @property
    def enough(self) -> float:
        """The bound that closes a node: the best cost so far less nearly the gap.

        Without a solution it is the `ceiling`, which proves that the node holds none.
        """
        cost = self.incumbent.cost if self.incumbent.cost < self.rival else self.rival
        return self.ceiling if cost == math.inf else cost - _GAP_USED * self.settings.gap

    def least_value(self) -> list[Leaf]:
        """The proof that holds for every problem: no cost is below the objective's least value."""
        return [Leaf(self.problem.box, self.floor, {"method": "objective"})]

    def empty(self, evidence: Mapping[str, Any]) -> list[Leaf]:
        """One leaf, whose evidence shows that there is no solution at all."""
        return [Leaf(self.problem.box, math.inf, evidence)]

    @property
    def seconds_left(self) -> float:
        return self._deadline - clock()

    def require_time(self) -> float:
        """The seconds that are left. Raises `OutOfTimeError` if there are none."""
        if (seconds := self.seconds_left) <= 0:
            raise OutOfTimeError
        return seconds

    def charge(self, stage: str) -> None:
        """Put the time since the last charge down to a stage."""
        last, self._last = self._last, clock()
        self._stage_seconds[stage] += self._last - last

    def move(self, seconds: float, source: str, stage: str) -> None:
        """Put some of the time that was charged to one stage down to another."""
        seconds = min(seconds, self._stage_seconds[source])
        self._stage_seconds[source] -= seconds
        self._stage_seconds[stage] += seconds

    def count(self, sdp: SDP) -> None:
        self.relaxations += 1
        self._largest_block = max(self._largest_block, *sdp.blocks.sizes.tolist())
        self._variables = max(self._variables, sdp.variable_count)

    def standing(self, bound: float) -> str:
        """How far the search has come, given the least bound of its nodes."""
        cost = min(self.incumbent.cost, self.rival)
        best = "no solution yet" if cost == math.inf else f"best cost {cost:.7g}"
        return f"{best}, lower bound {bound:.7g}, {self.relaxations:,} SDPs."

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    @property
    def statistics(self) -> Statistics:
        return Statistics(self.relaxations, self._largest_block, self._variables, self._stage_seconds)

    def outcome(self, leaves: list[Leaf], others: float = math.inf) -> Outcome:
        """The status follows from the leaves, which cover the limits, and from the incumbent alone.

        `others` is the least bound of any other goals.
        """
        incumbent = self.incumbent
        q, cost, errors = incumbent.q, incumbent.cost, incumbent.errors
        bounds = [leaf.bound for leaf in leaves]
        if q is not None and max(bounds) > cost and any(self._is_refuted(leaf, q, cost) for leaf in leaves):
            self.note(
                f"The relaxation {self.plan.relaxation.name!r} is faulty: its bound is above the cost of a "
                "checked solution. None of its bounds is used."
            )
            leaves, bounds = self.least_value(), [self.floor]
        bound = min(cost, others, *bounds)
        if q is None:
            empty = bound >= self.ceiling and others == math.inf
            status, bound = (Status.INFEASIBLE, math.inf) if empty else (Status.UNKNOWN, bound)
        else:
            closed = cost - bound + 2e-15 * abs(cost) <= 0.999 * self.settings.gap
            status = Status.OPTIMAL if closed else Status.FEASIBLE
        if incumbent.nearly:
            self.note(
                "The target is singular. These joint values reach it to within 1e-9, not to the last digit, "
                "and may cost less than any that reach it exactly."
            )
        return self.plan.outcome_type(
            status,
            q,
            None if q is None else cost,
            bound,
            errors[0],
            errors[1],
            seconds=clock() - self.started,
            gap=self.settings.gap,
            parts=self.plan.names if self.relaxations else dict.fromkeys(ROLES, NOT_RUN),
            notes=tuple(self.notes),
            problem=self.problem,
            statistics=self.statistics,
            leaves=tuple(leaves),
            near_miss=incumbent.near_miss if q is None else None,
            excess=incumbent.excess,
            interrupted=self.interrupted,
        )

    def _is_refuted(self, leaf: Leaf, q: Array, cost: float) -> bool:
        """Whether a solution undercuts the bound of its own box.

        That is no fault if it is because q misses the target by up to 1e-9, in which case the checker agrees.
        Nor is it if q is within the skin.
        """
        if leaf.bound <= cost + 1e-12 * (self.span + abs(cost)) or not leaf.box.holds(q):
            return False
        frames, clearances = self.problem.robot.moving_frames(q), self.problem.clearances
        if clearances.skin and clearances.contacts(self.problem.robot, q):
            return False
        within = all(own.holds(frames, -1e-6) for own in leaf.ranges)
        return within and not self.plan.exact_bound(self.problem, leaf) >= cost
