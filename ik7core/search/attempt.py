"""The work on one node: solve its SDP, polish what that suggests, and recompute its bound."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ik7core.interfaces.backend import Goal, SDPResult, SDPStatus
from ik7core.interfaces.bound import Bound, usable
from ik7core.interfaces.relaxation import Relaxed
from ik7core.model.arrays import Array
from ik7core.search.node import Node
from ik7core.search.record import Record

_MAX_CALLS = 6
_NEARLY_A_POINT = 1e-3
_EXPLORING_EVERY = 4, 16
"""In SDPs: without ranges, and with them."""


class Attempt:
    """One relaxation of one node. Only `_prove` raises the node's bound; all else only steers the effort."""

    def __init__(self, node: Node, relaxed: Relaxed, record: Record, thorough: bool) -> None:
        self.node = node
        """The node, with the best bound that is proven for it so far."""
        self.values, self._blurs = node.region.box.middle, cast("Array | None", None)
        """Each joint's likely value from `Relaxed.estimate`, once the backend has given moments."""
        self._relaxed, self._incumbent, self._record = relaxed, record.incumbent, record
        self._result: SDPResult | None = None
        self.thorough = thorough
        self._hinted: tuple[Array | None, Array | None] = None, None
        self._value, self._bound = math.inf, -math.inf
        self._moments: Array | None = None
        self._last: Bound | None = None

    @property
    def shortfall(self) -> float:
        """What the bound lacks to close the node."""
        return self._record.enough - self.node.bound

    @property
    def lack(self) -> float:
        """About what the relaxation's optimum lacks to close the node."""
        return min(self.shortfall, max(self._record.enough - self._value, 0.0))

    @property
    def blurs(self) -> Array:
        """For each joint, about half the variance of its value under the moments; 1 without any."""
        return np.ones(len(self.values)) if self._blurs is None else self._blurs

    @property
    def blur(self) -> float:
        """The largest of the `blurs`. It is 0 where the moments are those of a single configuration."""
        return float(self.blurs.max())

    @property
    def gave_up(self) -> bool:
        """Whether the backend stopped because the relaxation is clearly too weak."""
        return self._result is not None and self._result.status == SDPStatus.TOO_LOW

    @property
    def inaccurate(self) -> bool:
        """Whether it was the backend, and not the relaxation, that fell short."""
        solved = self._result is not None and self._result.status == SDPStatus.SOLVED
        lack = self._record.enough - self._bound
        return not ((solved or self.gave_up) and abs(self._value - self._bound) < lack / 2)

    def mean_pose(self, joints: int) -> Array | None:
        """The mean 4x4 pose of moving frame number `joints` under the last moments, if they hold it."""
        return None if self._moments is None else self._relaxed.mean_pose(self._moments, joints)

    def evidence(self) -> Mapping[str, Any]:
        """What the last multipliers prove, even if the node has a better bound. Empty without any."""
        return self._relaxed.deferred_evidence(self._last)() if self._last else {}

    def run(self, may_give_up: bool) -> None:
        """Go on until it is clear whether the relaxation closes the node."""
        record, stop_early = self._record, True
        for calls_left in reversed(range(_MAX_CALLS)):
            enough = record.enough if stop_early else math.inf
            seconds = max(record.seconds_left, 1e-3)
            # A solution that an earlier SDP has led to is seldom bettered by a glance.
            early = self._incumbent.q is None or record.relaxations == 1 or self.thorough
            glance = may_give_up and self._result is None and early
            stops = record.settings.gap / 20, seconds, enough, may_give_up and stop_early
            goal = Goal(*stops, self._result, self._candidate(), glance, self.thorough)
            self._result = result = record.plan.run_backend(self._relaxed.sdp, goal)
            record.charge("sdp")
            improved = result.status != SDPStatus.HIGH_ENOUGH and self._extract(result)
            paused = glance and result.status == SDPStatus.LIMIT and record.seconds_left > 0
            if paused or (improved and self.gave_up and calls_left):
                continue
            self._prove(result)
            if self.shortfall <= 0:
                return
            if result.status != SDPStatus.HIGH_ENOUGH or not stop_early:
                break
            # The backend's own estimate of the bound was too hopeful.
            stop_early = False
        if result.message:
            record.note(f"The backend said: {result.message}")
        if not self.gave_up:
            self._look_harder(result)

    def _candidate(self) -> Array | None:
        """The incumbent's moments, if it is in the box. They are only a hint, so a solve can do without."""
        if (q := self._incumbent.q) is not self._hinted[0]:
            self._hinted = q, None
            region, problem = self.node.region, self._record.problem
            whole = region.box is problem.box and not region.ranges
            if q is not None and (whole or self._incumbent.is_in(region)):
                with suppress(Exception):
                    self._hinted = q, np.array(self._relaxed.moments_of(q), np.float64)
        return self._hinted[1]

    def _extract(self, result: SDPResult) -> bool:
        """Returns whether the incumbent improved."""
        relaxed, incumbent = self._relaxed, self._incumbent
        if (moments := usable(result.moments, relaxed.sdp.variable_count)) is None:
            return False
        self._moments = moments
        (self.values, self._blurs), self._value = relaxed.estimate(moments), float(relaxed.sdp.cost @ moments)
        improved = incumbent.polish([self.values, *relaxed.candidates(moments)])
        # The next SDP often shows a better solution for free. So does a neighbour's, where there are many.
        count, crowded = self._record.relaxations, bool(self.node.region.ranges)
        keen = incumbent.q is None or self.thorough or count % _EXPLORING_EVERY[crowded] == 3
        improved = improved or (self.gave_up and keen and incumbent.explore())
        if self.gave_up and incumbent.q is not None and (keen or (count > 1 and not crowded)):
            # Moments that blend two solutions point halfway between them.
            improved |= incumbent.polish(2 * self.values[None] - incumbent.q)
        self._record.charge("polish")
        return improved

    def _prove(self, result: SDPResult) -> None:
        node, record, enough = self.node, self._record, self._record.enough
        bound = self._relaxed.bound(result, enough)
        if bound and self._incumbent.q is None:
            bound = replace(bound, value=self._robust(bound))
        elif bound and bound.value < enough <= bound.nominal and record.seconds_left > 0:
            # Only the allowances for rounding are in the way, and the checker needs none.
            exact = record.plan.exact_bound(
                record.problem, node._replace(evidence=self._relaxed.deferred_evidence(bound)).leaf()
            )
            bound = replace(bound, value=max(bound.value, exact))
        self._last, self._bound = bound, bound.value if bound else -math.inf
        if bound and bound.value > node.bound:
            self.node = node._replace(bound=bound.value, evidence=self._relaxed.deferred_evidence(bound))
        record.charge("bound")

    def _robust(self, bound: Bound) -> float:
        """The bound for the larger radius that `infeasible` must hold for; see `Problem.radius`.

        Unless the relaxation states it, the loss |v| · equality_errors + Σ trace(X_k) block_errors[k] is
        scaled by the ratio of the two radii, and taken off.
        """
        if bound.robust is not None:
            return min(bound.value, bound.robust)
        sdp, problem = self._relaxed.sdp, self._record.problem
        if bound.value == math.inf:
            return bound.value
        loss = float(np.abs(bound.equality_multipliers) @ sdp.equality_errors)
        if sdp.block_errors.any():
            loss += float(sdp.block_errors @ [x.trace() for x in sdp.blocks.split(bound.block_multipliers)])
        small, large = problem.radius(), problem.radius(infeasible=True)
        return bound.value - loss * large.length / (small.length or small.angle)

    def _look_harder(self, result: SDPResult) -> None:
        incumbent = self._incumbent
        improved = incumbent.explore()
        if self.shortfall > 0 and self.blur < _NEARLY_A_POINT:
            worth_taking = 0.0 if incumbent.q is None else self.shortfall / 2
            improved |= incumbent.polish_nearly(self.values[None], worth_taking)
        self._record.charge("polish")
        if improved and self.shortfall > 0:
            self._prove(result)
