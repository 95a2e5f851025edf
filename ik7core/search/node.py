"""One box of the search, and the work on its relaxation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ik7core.compiled import off_the_clock
from ik7core.interfaces.backend import Goal, SDPResult, SDPStatus
from ik7core.interfaces.relaxation import Bound, Region, Relaxed
from ik7core.model.arrays import Array
from ik7core.model.solution import Leaf
from ik7core.search.bound import usable
from ik7core.search.incumbent import Incumbent
from ik7core.search.ledger import Ledger

_MAX_CALLS = 6
_ROUNDING_SCALE = 1e-3
"""As a share of the costs: a larger loss is not rounding, and exact arithmetic would not win it back."""


@dataclass(frozen=True, eq=False)
class Node:
    region: Region
    rung: int
    """The place in the levels of the next relaxation to try."""
    bound: float
    proof: tuple[Relaxed, Bound] | None = None
    """From this node or an ancestor. None while the bound is only the objective's least value."""

    def leaf(self) -> Leaf:
        evidence = self.proof[0].evidence(self.proof[1]) if self.proof else {"method": "objective"}
        return Leaf(self.region.box, self.bound, evidence)


@dataclass(frozen=True, eq=False)
class Outcome:
    node: Node
    """With the better of its old bound and the new one."""
    means: Array
    """The relaxation's (cos q, sin q); zeros if the backend gave none."""
    inaccurate: bool
    """Whether it was the backend, and not the relaxation, that fell short."""


def bound_node(
    node: Node, relaxed: Relaxed, may_give_up: bool, incumbent: Incumbent, ledger: Ledger
) -> Outcome:
    """Run the backend until it is clear whether the relaxation closes the node. Polish what it suggests."""
    means, value, result = np.zeros((ledger.problem.robot.joint_count, 2)), math.inf, None
    goal = Goal(ledger.settings.gap / 20, enough=ledger.enough(incumbent), may_give_up=may_give_up)
    for calls_left in reversed(range(_MAX_CALLS)):
        seconds = max(ledger.seconds_left, 1e-3)
        result = ledger.plan.run_backend(
            relaxed.sdp, Goal(goal.accuracy, seconds, goal.enough, goal.may_give_up, result)
        )
        ledger.charge("sdp")
        stopped_early = result.status == SDPStatus.HIGH_ENOUGH
        if not stopped_early and (moments := usable(result.moments, relaxed.sdp.variable_count)) is not None:
            means, value = relaxed.first_moments(moments), float(relaxed.sdp.cost @ moments)
            starts = np.array([np.arctan2(means[:, 1], means[:, 0]), *relaxed.candidates(moments)])
            gave_up = result.status == SDPStatus.TOO_LOW
            improved = incumbent.polish(starts) or (gave_up and incumbent.explore())
            ledger.charge("polish")
            if improved and gave_up and calls_left:
                goal = replace(goal, enough=ledger.enough(incumbent))
                continue
        bound = _proven(relaxed, result, node.region, incumbent, ledger)
        ledger.charge("bound")
        if bound and bound.value > node.bound:
            node = Node(node.region, node.rung, bound.value, (relaxed, bound))
        if node.bound >= ledger.enough(incumbent):
            return Outcome(node, means, inaccurate=False)
        if not stopped_early or goal.enough == math.inf:
            break
        # The backend's own estimate of the bound was too hopeful.
        goal = replace(goal, enough=math.inf, may_give_up=False)

    assert result is not None
    if result.status != SDPStatus.TOO_LOW:
        incumbent.explore()
        ledger.charge("polish")
    if result.message:
        ledger.note(f"The backend said: {result.message}")
    # A true solution of the SDP has a bound that is nearer to its cost than to what was needed.
    consistent = bound is not None and abs(value - bound.value) < (ledger.enough(incumbent) - bound.value) / 2
    return Outcome(node, means, not (consistent and result.status in (SDPStatus.SOLVED, SDPStatus.TOO_LOW)))


def _proven(
    relaxed: Relaxed, result: SDPResult, region: Region, incumbent: Incumbent, ledger: Ledger
) -> Bound | None:
    enough = ledger.enough(incumbent)
    bound = relaxed.bound(result, enough)
    # Infeasibility keeps its allowances: they are what protects a target that is rounded in the last bit.
    if (
        bound
        and incumbent.q is not None
        and bound.value < enough <= bound.nominal < bound.value + _ROUNDING_SCALE * abs(ledger.ceiling)
    ):
        with off_the_clock:
            from ik7core.certificates.leaf import exact_bound

        exact = exact_bound(ledger.problem, region.box, relaxed.evidence(bound))
        return replace(bound, value=max(bound.value, exact))
    return bound
