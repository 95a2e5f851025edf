"""The answer to a problem."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.problem import POSE_TOLERANCE, Problem
from ik7core.model.scene import TOUCHING


class Status(StrEnum):
    OPTIMAL = "optimal"
    """`q` reaches the target, and no exact solution costs less than cost - gap."""
    INFEASIBLE = "infeasible"
    """It is proven that no angles within the limits reach the target."""
    FEASIBLE = "feasible"
    """`q` reaches the target, but the gap was not closed. The lower bound still holds."""
    UNKNOWN = "unknown"
    """Neither a solution nor a proof was found."""

    @property
    def decided(self) -> bool:
        return self in (Status.OPTIMAL, Status.INFEASIBLE)


@dataclass(frozen=True, eq=False)
class Leaf:
    """A box in which no exact solution costs less than `bound`."""

    box: Box
    bound: float
    evidence: Mapping[str, Any]
    """The proof, as in `Relaxed.evidence`. It may have been made for a larger box."""


@dataclass(frozen=True)
class Statistics:
    """The work that a solve took."""

    relaxations: int = 0
    largest_block: int = 0
    """The side of the largest matrix in any SDP."""
    variables: int = 0
    """The most variables in any SDP."""
    stage_seconds: Mapping[str, float] = field(default_factory=dict)
    """The time in each of `reduce`, `relax`, `sdp`, `bound` and `polish`."""


@dataclass(frozen=True, eq=False)
class Solution:
    """What was found and what was proven. Without a solution, `q`, `cost` and the errors are None.

    `lower_bound` is infinite for an infeasible problem.
    """

    status: Status
    q: Array | None
    cost: float | None
    lower_bound: float
    position_error: float | None
    rotation_error: float | None
    seconds: float
    gap: float
    """The gap that was asked for."""
    parts: Mapping[str, str]
    """The names of the `reducer`, `relaxation` and `backend` that ran."""
    notes: tuple[str, ...]
    """What the user should know, in sentences."""
    problem: Problem = field(repr=False)
    statistics: Statistics = field(repr=False)
    leaves: tuple[Leaf, ...] = field(repr=False)

    @property
    def active_limits(self) -> dict[str, str]:
        """The joints that sit on a limit, each with `lower` or `upper`."""
        if self.q is None:
            return {}
        robot = self.problem.robot
        return {
            name: side
            for side, limits in (("lower", robot.lower), ("upper", robot.upper))
            for name, angle, limit in zip(robot.joint_names, self.q, limits, strict=True)
            if abs(angle - limit) <= POSE_TOLERANCE
        }

    @property
    def contacts(self) -> tuple[str, ...]:
        """The pairs of a body and an obstacle that touch, to within a micrometre."""
        if self.q is None:
            return ()
        clearances = self.problem.clearances
        distances = clearances.distances(self.problem.robot, self.q)
        return tuple(
            name for name, distance in zip(clearances.names, distances, strict=True) if distance < TOUCHING
        )

    @property
    def certificate(self) -> dict[str, Any] | None:
        """The proof of an `optimal` or `infeasible` answer, as JSON values; None for any other."""
        from ik7core.certificates.writer import certificate_of

        return certificate_of(self) if self.status.decided else None

    def to_json(self) -> dict[str, Any]:
        """Strict JSON values, in metres and radians, with None for what is absent."""
        return {
            "status": self.status.value,
            "q": None if self.q is None else self.q.tolist(),
            "joint_names": list(self.problem.robot.joint_names),
            "cost": self.cost,
            "lower_bound": self.lower_bound if math.isfinite(self.lower_bound) else None,
            "gap": self.gap,
            "position_error": self.position_error,
            "rotation_error": self.rotation_error,
            "seconds": self.seconds,
            "target_kind": self.problem.target.kind,
            "objective": self.problem.objective.kind,
            "active_limits": self.active_limits,
            "contacts": list(self.contacts),
            **self.parts,
            "statistics": asdict(self.statistics),
            "notes": list(self.notes),
        }
