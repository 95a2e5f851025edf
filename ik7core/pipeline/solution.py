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

    Attributes:
        status: How the search ended. It is `optimal` where cost - lower_bound ≤ gap.
        q: The joint values in radians or metres, in the order of `joint_names`. If none were found it is
            None, and so are `cost` and the errors.
        cost: The objective's value at `q`.
        lower_bound: No exact solution costs less. It is infinite for an infeasible problem.
        gap: The gap that was asked for.
        position_error: The tip's distance from the nominal target in metres, whatever its tolerance. With
            targets by link it is the largest of `errors`.
        rotation_error: The angle from the nominal target's orientation, in radians, taken in the same way.
        miss: From `nearest`, √(position_error² + (lever · 2 sin(rotation_error / 2))²) in metres, or 0 where
            `q` meets the target.
        miss_lower_bound: From `nearest`: no joint values within the limits and clear of the scene miss by
            less.
        closest: For an infeasible problem, the `q` and the errors of the nearest that local solves came.
        obstruction: For an infeasible problem in a scene, the `obstacles` that the proof uses, and whether
            the target is `reachable_without_scene`.
        goal: For an `AnyOf`, the number of the goal that `q` meets, from 0.
        notes: What the user should know, in sentences.
        seconds: The time that the solve took.
        interrupted: Whether Ctrl-C ended the search.
        parts: The names of the `reducer`, `relaxation` and `backend` that ran.
        statistics: The number and the size of the semidefinite programs, and the time of each stage.
        problem: The robot, target, objective and scene that were solved.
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
        """By link, its distance in metres and its angle in radians from its target. Empty without `q`."""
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
