"""From a problem to SDPs, and back to angles and bounds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ik7core.algebra.equations import Equations
from ik7core.interfaces.backend import SDPResult
from ik7core.interfaces.bound import Bound, proven_bound
from ik7core.interfaces.part import Part
from ik7core.interfaces.sdp import SDP
from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.coordinates import Coordinate, Range
from ik7core.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Region:
    """The part of a problem that one SDP covers: a box of joint values, and the clearances to enforce."""

    box: Box
    """The range of each joint."""
    anchor: Array
    """Joint values near which the best in the box are thought to be; see `Objective.minorant`."""
    clearances: tuple[int, ...] = ()
    """The rows of `Problem.clearances` to enforce. The search adds them as they are violated."""
    balls: tuple[tuple[int, tuple[float, ...]], ...] = ()
    """For rows whose obstacle `needs_balls`, as a box does: the row and center of each ball to enforce."""
    ranges: tuple[Range, ...] = ()
    """Further bounds on where bodies are and how links are turned. Only with the capability "ranges"."""
    settled: tuple[int, ...] = ()
    """A hint: the numbers of those of `Problem.chains` for which the first level is thought to be enough."""

    def range_of(self, coordinate: Coordinate) -> Range:
        """The values that a coordinate may have here."""
        return next((own for own in self.ranges if own.coordinate == coordinate), Range(coordinate))

    def split(self, coordinate: Coordinate, value: float) -> tuple["Region", "Region"]:
        """The parts below and above a value of a coordinate."""
        own = self.range_of(coordinate)
        others = tuple(other for other in self.ranges if other is not own)
        below, above = own._replace(upper=value), own._replace(lower=value)
        return replace(self, ranges=(*others, below)), replace(self, ranges=(*others, above))


class Relaxed(ABC):
    """One SDP, with the way back from its solution to joint values, a bound and a certificate's evidence."""

    sdp: SDP
    """The program that the backend gets."""

    @abstractmethod
    def first_moments(self, moments: Array) -> Array:
        """The means of (cos q, sin q) for each joint of the robot, in an array of shape (n, 2)."""

    def estimate(self, moments: Array) -> tuple[Array, Array]:
        """For each joint a likely value, and its blur: about half its variance, so 0 for a single point.

        By default both come from `first_moments`. A relaxation that handles prismatic joints overrides this.
        """
        cosines, sines = self.first_moments(moments).T
        return np.arctan2(sines, cosines), 1 - np.hypot(cosines, sines)

    @abstractmethod
    def moments_of(self, q: Array) -> Array:
        """The y that stands for a solution q. It satisfies the SDP if q is in the region."""

    def mean_pose(self, moments: Array, joints: int) -> Array | None:
        """The mean of the 4x4 `robot.moving_frames(q)[joints]`, or None if the moments do not hold it."""
        return None

    def candidates(self, moments: Array) -> Sequence[Array]:
        """Angles worth polishing, besides those of the first moments."""
        return ()

    def bound(self, result: SDPResult, enough: float) -> Bound | None:
        """What a backend's multipliers v and X_k prove about the region, or None if they are of no use.

        With their residual r = cost - equalitiesᵀ v - Σ B_k*(X_k), every solution costs at least

            rhs · v - |r| · magnitudes - |v| · equality_errors - Σ trace(X_k) block_errors[k]

        A ray, which proves that there is no solution, is scaled until its bound passes `enough`.
        """
        return proven_bound(self.sdp, result, enough)

    @abstractmethod
    def evidence(self, bound: Bound) -> dict[str, Any]:
        """A certificate's proof of the bound, as JSON values and arrays. Its `method` names the checker."""

    def deferred_evidence(self, bound: Bound) -> Callable[[], Mapping[str, Any]]:
        """A function that gives the `evidence`, which most solves never ask for. A solution keeps it."""
        return self.evidence(bound).copy


class Hierarchy(ABC):
    """The SDPs of one problem: one for each region and level. A higher level is larger and tighter.

    `Relaxation.prepare` makes it once for a solve, so it is the place for work that all those SDPs share.
    """

    levels: Sequence[int]
    """The levels that the search climbs before it branches, weakest first."""
    notes: tuple[str, ...] = ()
    """What the user should know about how it was prepared."""
    confirm_seconds: float = 0.0
    """The part of the time of `Relaxation.prepare` that went into confirming a reducer's equations."""
    deadline: float = math.inf
    """Set by the search. Past this `time.monotonic()`, a long `relax` should raise `OutOfTimeError`."""

    @abstractmethod
    def relax(self, region: Region, level: int) -> Relaxed:
        """The SDP whose optimum is at most the cost of any solution in the region.

        Raises `UnsupportedError` for a level that does not exist or would not fit in memory.
        """


class Relaxation(Part):
    """Turns a problem into semidefinite programs (SDPs) whose minimum is at most its least cost.

    Each product of cosines and sines of the joint angles is replaced by a variable, called a *moment*. The
    kinematics become linear equations, and what ties the moments together is relaxed to matrices that must
    be positive semidefinite. That is convex, so its minimum can be computed, and it is a lower bound.
    """

    role = "relaxation"
    default_reducer: ClassVar[str | None] = None
    """The reducer to use where none is chosen. None for a relaxation that takes no equations."""
    default_time_limit: ClassVar[float] = 30.0
    """In seconds, for a solve that sets none."""
    capabilities: ClassVar[frozenset[str]] = frozenset()
    """The `Problem.features` that it handles. It is never given a problem with any other."""

    def objection(self, problem: Problem) -> str | None:
        """Why it cannot solve this problem, as a clause such as "it does not handle obstacles"; or None.

        The search checks every answer against the whole problem, so a constraint cannot be lost here.
        """
        return None

    @abstractmethod
    def prepare(self, problem: Problem, equations: Equations | None) -> Hierarchy:
        """Do the work that all SDPs of a problem share, and return what makes each of them.

        `equations` are the reducer's. They are None if `default_reducer` is.
        """
