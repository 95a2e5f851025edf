"""Expansion: the work on one node, and the choice among the other rules' remedies."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ik7core.interfaces.relaxation import Hierarchy, Region
from ik7core.model.arrays import Array
from ik7core.model.problem import Step
from ik7core.runtime.compiling import clock
from ik7core.search.attempt import Attempt
from ik7core.search.node import Node, Remedy
from ik7core.search.plan import Blame
from ik7core.search.record import Record
from ik7core.search.rules.branching import most_blurred
from ik7core.search.rules.climbing import Diagnosis, level_change
from ik7core.search.rules.confining import Confining
from ik7core.search.rules.effort import Effort
from ik7core.search.rules.enforcement import Enforcement
from ik7core.search.rules.focusing import Focusing


class Expansion:
    """Solves a node's relaxation and, if the node stays open, picks the cheapest remedy that fits."""

    def __init__(self, record: Record) -> None:
        self._record, self._incumbent, self._problem = record, record.incumbent, record.problem
        self._effort = Effort(record)
        self._enforcement = Enforcement(record) if record.problem.clearances else None
        self._confining = self._enforcement and Confining(record, self._enforcement)
        self._prepared: Hierarchy | None = None

    def worth_going_on(self) -> bool:
        """Whether another SDP can be expected to help."""
        return not self._effort.is_wasted() and bool(self._levels)

    def work_on(self, node: Node) -> tuple[Node, Remedy | None]:
        """The node with its new bound, and a remedy; None if it is closed or nothing more can be done."""
        record, hierarchy, levels, started = self._record, self._hierarchy, self._levels, clock()
        level, can_climb = levels[node.climbed], node.climbed + 1 < len(levels)
        hierarchy.deadline = time.monotonic() + record.require_time()
        region = self._informed(node.region, self._incumbent.q)
        with Blame(record.plan.relaxation):
            relaxed = hierarchy.relax(region, level)
        record.count(relaxed.sdp)
        record.charge("relax")

        attempt = Attempt(node._replace(region=region), relaxed, record, self._effort.thorough)
        attempt.run(may_give_up=can_climb or record.settings.branch)
        remedy = self._remedy(attempt, can_climb) if attempt.shortfall > 0 else None
        if record.settings.trace:
            best = None if self._incumbent.q is None else self._incumbent.cost
            record.settings.trace(Step(region.box, level, attempt.node.bound, best, clock() - started))
        return attempt.node, remedy

    @property
    def _hierarchy(self) -> Hierarchy:
        if self._prepared:
            return self._prepared
        record = self._record
        equations = None
        if record.plan.reducer:
            equations = record.plan.equations(self._problem, record.require_time())
            record.charge("reduce")
        with Blame(record.plan.relaxation):
            self._prepared = hierarchy = record.plan.relaxation.prepare(self._problem, equations)
        if hierarchy.confirm_seconds:
            record.charge("relax")
            record.move(hierarchy.confirm_seconds, "relax", "confirm")
        record.notes += [*(equations.notes if equations else ()), *hierarchy.notes]
        return hierarchy

    @cached_property
    def _focusing(self) -> Focusing | None:
        """A search that its first SDP closes never needs it."""
        return Focusing(self._problem) if len(self._problem.chains) > 1 else None

    @property
    def _levels(self) -> Sequence[int]:
        order = self._record.settings.order
        return self._hierarchy.levels if order is None else (order,)

    def _remedy(self, attempt: Attempt, can_climb: bool) -> Remedy | None:
        region, values = attempt.node.region, attempt.node.region.box.nearest(attempt.values)
        diagnosis, may_branch = Diagnosis.of(attempt, self._record), self._record.settings.branch
        if self._confining and not diagnosis.coarse_minorant and (remedy := self._confining.remedy(attempt)):
            return remedy
        informed = (
            self._enforcement.without_witnesses(region, values, attempt.blur) if self._enforcement else region
        )
        if attempt.shortfall <= 0:
            return None
        informed = self._informed(self._informed(informed, values), best := self._incumbent.q)
        new_anchor = informed.anchor is best and region.anchor is not best
        if new_anchor or (informed.clearances, informed.balls) != (region.clearances, region.balls):
            return Remedy([informed])

        if diagnosis.needs_accuracy:
            attempt.run(may_give_up=False)
            if attempt.shortfall <= 0:
                return None
        if self._effort.starts_again(attempt, diagnosis.is_setback(attempt)):
            return Remedy([informed], restart=True)
        blame = diagnosis.blame
        if self._focusing and may_branch:
            blame = blame * self._focusing.weights
            if len(self._levels) > 1:
                informed = self._focusing.settling(informed, attempt.blurs, afresh=not attempt.node.climbed)
            if attempt.node.climbed and informed.settled != region.settled:
                return Remedy([informed], lack=attempt.node.lack_below)
        change = level_change(attempt, diagnosis, may_branch)
        if can_climb and change > 0:
            return Remedy([informed], climb=1, lack=attempt.lack)
        if may_branch and (split := most_blurred(region.box, values, blame, not attempt.thorough)):
            return Remedy([replace(informed, box=box) for box in region.box.split(*split)], min(change, 0))
        reason = "." if may_branch else ", and branching is off."
        self._record.note(f"The relaxation did not close the gap{reason}")
        return None

    def _informed(self, region: Region, q: Array | None) -> Region:
        """The region with the incumbent's contacts and, for travel, anchored at q if it holds q."""
        if q is not None and self._enforcement:
            region = self._enforcement.with_contacts(region)
        if q is not None and self._problem.objective.depends_on_turn and region.box.holds(q):
            region = replace(region, anchor=q)
        return region
