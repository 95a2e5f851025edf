"""Best-first branch and bound. One loop serves every relaxation, backend, target and objective."""

import heapq
import math
import time
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ik7core.errors import OutOfTimeError
from ik7core.interfaces.backend import Goal, SDPResult, SDPStatus
from ik7core.interfaces.relaxation import Bound, Hierarchy, Region, Relaxed
from ik7core.model.arrays import Array
from ik7core.model.solution import Leaf, Solution
from ik7core.search import branching
from ik7core.search.bound import usable
from ik7core.search.incumbent import Incumbent
from ik7core.search.ledger import Ledger

FIRST_STARTS = 1
LATER_STARTS = 6
_MAX_SETBACKS = 12
"""How many SDPs may end inaccurate or failed before the search stops: by then more would only burn time."""

_GAP_USED = 0.98
"""The rest of the gap is room for a checker, whose rounding is not ours."""

DEBUG = False


@dataclass(frozen=True, eq=False)
class Node:
    region: Region
    rung: int
    """The place in the levels of the next relaxation to try."""
    bound: float
    proof: tuple[Relaxed, Bound] | None = None
    """From this node or an ancestor. None while the bound is only the objective's least value."""


class Tree:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._problem, self._settings = ledger, ledger.problem, ledger.settings
        self._incumbent = Incumbent(self._problem)
        self._floor, highest = self._problem.objective.extent(self._problem.box)
        self._ceiling = highest + 0.01 * (highest - self._floor + abs(highest)) + 1e-3
        self._open: list[tuple[float, int, Node]] = []
        self._ties, self._setbacks = count(), 0

    @property
    def _enough(self) -> float:
        """The bound that closes a node."""
        return min(self._incumbent.cost - _GAP_USED * self._settings.gap, self._ceiling)

    def grow(self) -> Solution:
        # A relaxation's own moments are a better start than many guesses, unless it is built around a guess.
        self._incumbent.explore(LATER_STARTS if self._problem.objective.squares.any() else FIRST_STARTS)
        self._ledger.charge("polish")
        self._push(Node(Region(self._problem.box, self._problem.box.middle), 0, self._floor))
        try:
            if self._floor < self._enough:
                self._exhaust(self._prepare())
        except OutOfTimeError:
            self._ledger.note("The time limit was reached.")
        if self._incumbent.q is None:
            self._incumbent.explore(LATER_STARTS)
        for _, _, node in self._open:
            self._close(node)
        return self._ledger.solution(self._incumbent, self._ceiling)

    def _prepare(self) -> Hierarchy:
        ledger = self._ledger
        equations = ledger.plan.equations(self._problem, self._seconds_left())
        ledger.charge("reduce")
        hierarchy = ledger.plan.relaxation.prepare(self._problem, equations)
        hierarchy.deadline = time.monotonic() + ledger.seconds_left
        ledger.notes += [*(equations.notes if equations else ()), *hierarchy.notes]
        return hierarchy

    def _exhaust(self, hierarchy: Hierarchy) -> None:
        while self._open and self._open[0][0] < self._enough:
            if self._setbacks >= _MAX_SETBACKS:
                self._ledger.note("The backend could not solve the relaxations accurately enough to close the gap.")
                return
            # The node stays open until its successors replace it, in case time runs out.
            successors, finished = self._expand(hierarchy, self._open[0][2])
            heapq.heappop(self._open)
            for node in successors:
                if finished:
                    self._close(node)
                else:
                    self._push(node)

    def _expand(self, hierarchy: Hierarchy, node: Node) -> tuple[list[Node], bool]:
        """Solve a node's relaxation. Returns what replaces it, and whether nothing more can be done there."""
        ledger, settings = self._ledger, self._settings
        levels = hierarchy.levels if settings.order is None else (settings.order,)
        can_tighten = node.rung + 1 < len(levels)
        self._seconds_left()
        region = self._informed(node.region, self._incumbent.q)
        relaxed = hierarchy.relax(region, levels[node.rung])
        ledger.count(relaxed.sdp)
        ledger.charge("relax")

        node, means = self._solve(replace(node, region=region), relaxed, can_tighten or settings.branch)
        if node.bound >= self._enough:
            return [node], True

        angles = region.box.nearest(np.arctan2(means[:, 1], means[:, 0]))
        informed = self._informed(self._informed(replace(region, anchor=angles), angles), self._incumbent.q)
        node = replace(node, region=informed)
        if DEBUG:
            print("open", node.bound, self._enough, np.hypot(*means.T).round(4), angles.round(3), informed.clearances)
        if len(informed.clearances) > len(region.clearances):
            return [node], False
        if can_tighten:
            return [replace(node, rung=node.rung + 1)], False
        slack = self._problem.objective.slack(region.box, region.anchor, angles)
        if settings.branch and (boxes := branching.split(region.box, means, angles, slack)):
            return [replace(node, region=replace(informed, box=box)) for box in boxes], False
        ledger.note("The relaxation did not close the gap" + ("." if settings.branch else ", and branching is off."))
        return [node], True

    def _solve(self, node: Node, relaxed: Relaxed, may_give_up: bool) -> tuple[Node, Array]:
        """The node with the relaxation's bound, and its first moments. Polishes what they suggest."""
        ledger, result = self._ledger, None
        means = np.zeros((self._problem.robot.joint_count, 2))
        while True:
            goal = Goal(self._settings.gap / 20, max(ledger.seconds_left, 1e-3), self._enough, may_give_up, result)
            result = ledger.plan.backend.solve(relaxed.sdp, goal)
            ledger.charge("sdp")
            moments = None if result.status == SDPStatus.HIGH_ENOUGH else usable(result.moments, len(relaxed.sdp.cost))
            if moments is not None:
                means = relaxed.first_moments(moments)
                starts = [np.arctan2(means[:, 1], means[:, 0]), *relaxed.candidates(moments)]
                improved = self._incumbent.polish(np.array(starts))
                improved = improved or (result.status == SDPStatus.TOO_LOW and self._incumbent.explore(LATER_STARTS))
                ledger.charge("polish")
                if improved and result.status == SDPStatus.TOO_LOW:
                    continue
            bound = relaxed.bound(result, goal.enough)
            ledger.charge("bound")
            if DEBUG:
                print(result.status, result.iterations, bound and bound.value, self._enough)
            if bound and self._incumbent.q is not None and bound.value < self._enough <= bound.nominal:
                from ik7core.certificates.leaf import exact_bound

                exact = exact_bound(self._problem, node.region.box, relaxed.evidence(bound))
                bound = replace(bound, value=max(bound.value, exact))
                ledger.charge("bound")
            if bound and bound.value > node.bound:
                node = Node(node.region, node.rung, bound.value, (relaxed, bound))
            if node.bound < self._enough and result.status != SDPStatus.TOO_LOW:
                self._incumbent.explore(LATER_STARTS)
                ledger.charge("polish")
            self._count_setback(result, node, bound)
            return node, means

    def _count_setback(self, result: SDPResult, node: Node, bound: Bound | None) -> None:
        if node.bound < self._enough and (not bound or result.status not in (SDPStatus.SOLVED, SDPStatus.TOO_LOW)):
            self._setbacks += 1
            if result.message:
                self._ledger.note(f"The backend said: {result.message}")

    def _informed(self, region: Region, q: Array | None) -> Region:
        """A region with the clearance that q violates most or those it touches, and anchored at q if inside."""
        if q is None:
            return region
        problem, rows = self._problem, region.clearances
        if problem.clearances:
            distances = problem.clearances.distances(problem.robot, q)
            distances[list(rows)] = math.inf
            rows += tuple(int(row) for row in np.argsort(distances)[:2] if distances[row] < 1e-6)
        inside = (region.box.lower <= q).all() and (q <= region.box.upper).all()
        return Region(region.box, q if inside else region.anchor, rows)

    def _seconds_left(self) -> float:
        if (seconds := self._ledger.seconds_left) <= 0:
            raise OutOfTimeError
        return seconds

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, next(self._ties), node))

    def _close(self, node: Node) -> None:
        evidence = node.proof[0].evidence(node.proof[1]) if node.proof else {"method": "objective"}
        self._ledger.leaves.append(Leaf(node.region.box, node.bound, evidence))
