"""From an SDP to its iterates."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from enum import StrEnum
from typing import ClassVar

from ik7core.interfaces.part import Part
from ik7core.interfaces.sdp import SDP
from ik7core.model.arrays import Array


class SDPStatus(StrEnum):
    """Why a backend stopped. It steers the search's effort; no claim rests on it."""

    SOLVED = "solved"
    """The duality gap is within `Goal.accuracy`."""
    INACCURATE = "inaccurate"
    """Solved, but short of the accuracy asked for."""
    INFEASIBLE = "infeasible"
    """The multipliers are a ray: equalitiesᵀ v + Σ B_k*(X_k) = 0 and rhs · v > 0."""
    HIGH_ENOUGH = "high enough"
    """The bound reached `Goal.enough`."""
    TOO_LOW = "too low"
    """The optimum is clearly below `Goal.enough`, and `Goal.may_give_up` was set."""
    LIMIT = "limit"
    """Out of time or iterations."""
    FAILED = "failed"
    """The solver broke down. `SDPResult.message` says how."""


@dataclass(frozen=True, eq=False)
class SDPResult:
    """The last iterates, in the signs of `SDP`. What a solver did not produce is None."""

    status: SDPStatus
    """Why the solver stopped."""
    moments: Array | None = None
    """The variables y, one for each entry of `SDP.cost`."""
    equality_multipliers: Array | None = None
    """The multipliers v, one for each row of `SDP.equalities`."""
    block_multipliers: Array | None = None
    """The matrices X_k, flat: np.concatenate([X.ravel() for X in matrices])."""
    iterations: int = 0
    """How many iterations the solver made."""
    message: str = ""
    """The solver's own words, where it failed."""
    state: object = field(default=None, repr=False)
    """Whatever the backend needs to go on from here."""


@dataclass(frozen=True)
class Goal:
    """How far a backend has to go. It may ignore all of this but `seconds`."""

    accuracy: float = 1e-8
    """The duality gap at which the SDP counts as solved."""
    seconds: float = math.inf
    """The time after which it must return, with the status `LIMIT`."""
    enough: float = math.inf
    """A lower bound at which it may stop."""
    may_give_up: bool = False
    """Whether it may stop once the optimum is clearly below `enough`."""
    resume: SDPResult | None = None
    """An earlier result for the same SDP."""
    candidate: Array | None = None
    """The moments of the best solution that is known. If they are optimal, they show the way to the bound."""
    glance: bool = False
    """Whether it may pause, with the status `LIMIT`, as soon as its moments point roughly at the optimum."""
    thorough: bool = True
    """Whether accuracy is worth many times the usual work. If not, it may end as `INACCURATE` instead."""


class SDPBackend(Part):
    """Solves semidefinite programs (SDPs): linear costs under equalities and matrix inequalities.

    It returns the variables, which suggest joint values, and the *multipliers* of the constraints, which
    prove a lower bound. It is never believed: the search recomputes the bound from those multipliers.
    """

    role = "backend"
    glances: ClassVar[bool] = False
    """Whether it honours `Goal.glance`. The search then makes no guess of its own before the first SDP."""

    @abstractmethod
    def solve(self, sdp: SDP, goal: Goal) -> SDPResult:
        """Solve one SDP. A solver's failure is a status; a missing licence is an `UnavailableError`."""
