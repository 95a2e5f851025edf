"""The answer to a problem."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ik7core.checker import KNOWN_METHODS
from ik7core.model.miss import Miss
from ik7core.model.postures import labels_of
from ik7core.model.problem import POSE_TOLERANCE
from ik7core.model.several import Several
from ik7core.model.target import Target
from ik7core.pipeline.notebook import solution_html
from ik7core.proofs.writer import certificate_of
from ik7core.search.outcome import Outcome


@dataclass(frozen=True, eq=False)
class Solution(Outcome):
    """The answer to a problem: its `status`, the joint values `q`, their `cost` and a proven `lower_bound`.

    Where no joint values were found, `q`, `cost` and the errors are None. `lower_bound` is infinite for an
    infeasible problem. `position_error` is in metres and `rotation_error` in radians; both are measured from
    the nominal target, whatever its tolerance. With targets by link they are the largest of `errors`.
    """

    @property
    def target(self) -> Target:
        """The target as it was given. For a miss, that of `problem` has the search's own tolerance."""
        objective = self.problem.objective
        return objective.target if isinstance(objective, Miss) else self.problem.target

    @property
    def reached(self) -> bool:
        """Whether `q` meets the target. It is false without `q`, and where `nearest` only came near."""
        return self.q is not None and not isinstance(self.problem.objective, Miss)

    @property
    def joint_values(self) -> dict[str, float] | None:
        """`q` by the joints' names."""
        names = self.problem.robot.joint_names
        return None if self.q is None else dict(zip(names, self.q.tolist(), strict=True))

    @property
    def errors(self) -> dict[str, tuple[float, float]]:
        """For each link that has a target, its position error and its rotation error. Empty without `q`."""
        if self.q is None:
            return {}
        poses = ((str(chain.tip), target, chain.forward(self.q)) for chain, target in self.taken.chains)
        return {link: (own.position_error(pose), own.rotation_error(pose)) for link, own, pose in poses}

    @property
    def labels(self) -> dict[str, str] | None:
        """For an arm of six joints with a spherical wrist, which of a pose's solutions `q` is. Else None.

        The "shoulder" is "front" or "back", the "elbow" "up" or "down", and the "wrist" "flip" or "no flip".
        Between its two values, each is "singular".
        """
        return None if self.q is None else labels_of(self.problem.robot, self.q)

    @property
    def achieved_gap(self) -> float | None:
        """cost - lower_bound: by how much a solution could still be cheaper than `q`. None without `q`."""
        return None if self.cost is None else self.cost - self.lower_bound

    @property
    def active_limits(self) -> dict[str, str]:
        """The joints that sit on a limit, each with `lower` or `upper`."""
        if self.q is None:
            return {}
        robot = self.taken.robot
        return {
            name: side
            for side, limits in (("lower", robot.lower), ("upper", robot.upper))
            for name, angle, limit in zip(robot.joint_names, self.q, limits, strict=True)
            if abs(angle - limit) <= POSE_TOLERANCE
        }

    @property
    def contacts(self) -> tuple[str, ...]:
        """The pairs of shapes that are as near as they may be, to within a micrometre and the skin."""
        return () if self.q is None else self.problem.clearances.contacts(self.problem.robot, self.q)

    @property
    def clearance(self) -> float | None:
        """The least distance of the arm from an obstacle, in metres. None without `q` or obstacles."""
        return None if self.q is None else self.problem.clearances.least_distance(self.problem.robot, self.q)

    @property
    def checkable(self) -> bool:
        """Whether the checker knows every method that the proof uses. If not, it rests on a part's word."""
        return all(leaf.evidence.get("method") in KNOWN_METHODS for leaf in self.leaves)

    @property
    def certificate(self) -> dict[str, Any] | None:
        """The proof of a `checkable` answer that is `optimal` or `infeasible`, as JSON values; else None."""
        return certificate_of(self) if self.status.decided and self.checkable else None

    def _repr_html_(self) -> str:
        return solution_html(self, self.contacts)

    def _several_json(self) -> dict[str, Any]:
        problem, errors = self.taken, self.errors if self.taken.several else {}
        values: dict[str, Any] = (
            {"goal": self.goal, "goals": len(goals)} if (goals := self.problem.goals) else {}
        )
        for chain, target in problem.chains if problem.several else ():
            position, rotation = errors.get(str(chain.tip), (None, None))
            own = {"target_kind": target.kind, "tolerance": target.tolerance.to_json()}
            values.setdefault("targets", {})[chain.tip] = own | {
                "position_error": position,
                "rotation_error": rotation,
            }
        return values

    def to_json(self) -> dict[str, Any]:
        """Strict JSON values, in metres and radians, with None for what is absent."""
        return {
            "status": self.status.value,
            "q": None if self.q is None else self.q.tolist(),
            "joint_names": list(self.problem.robot.joint_names),
            "joint_types": list(self.problem.robot.joint_types),
            "cost": self.cost,
            "lower_bound": self.lower_bound if math.isfinite(self.lower_bound) else None,
            "gap": self.gap,
            "achieved_gap": self.achieved_gap,
            "reached": self.reached,
            "position_error": self.position_error,
            "rotation_error": self.rotation_error,
            "miss": self.miss,
            "miss_lower_bound": self.miss_lower_bound,
            "closest": self.closest and self.closest._asdict() | {"q": self.closest.q.tolist()},
            "obstruction": self.obstruction
            and self.obstruction._asdict() | {"obstacles": list(self.obstruction.obstacles)},
            "checkable": self.checkable,
            "tolerance": None if isinstance(self.target, Several) else self.target.tolerance.to_json(),
            **self._several_json(),
            "seconds": self.seconds,
            "target_kind": self.problem.target.kind,
            "objective": self.problem.objective.kind,
            "active_limits": self.active_limits,
            "contacts": list(self.contacts),
            "clearance": self.clearance,
            "required_clearance": self.problem.clearances.clearance,
            "skin": self.problem.clearances.skin,
            **self.parts,
            "statistics": asdict(self.statistics),
            "notes": list(self.notes),
        }
