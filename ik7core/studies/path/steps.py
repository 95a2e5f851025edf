"""From one waypoint to the next, and what is proven about a step that is too large.

Least travel minimises the sum of w (q - previous)², which does not minimise the largest change of a joint. So
a step above `max_step` proves nothing by itself. The waypoint is then solved again with each joint's limits
narrowed to previous ± max_step. That either finds a step that is small enough, or proves that there is none.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ik7core.errors import InputError
from ik7core.formats.units import SI, UnitSystem
from ik7core.model.arrays import Array, finite
from ik7core.model.joint_values import JointValues, joint_values
from ik7core.model.robot import Robot
from ik7core.model.target import Target
from ik7core.pipeline.prepared import Prepared
from ik7core.pipeline.solution import Solution
from ik7core.runtime.compiling import imported_later
from ik7core.search.outcome import Status
from ik7core.studies.path.speeds import speed_note

if TYPE_CHECKING:
    from ik7core.search.regions.moving import Move

_mover = imported_later("ik7core.search.regions.moving", "Mover")
_move_certificate = imported_later("ik7core.proofs.moves", "move_certificate")

NO_STEP_LIMIT = 1e9
"""For a joint that a max-step by name leaves out."""

_SAME_MISS = 1e-6
"""In metres: the accuracy to which `nearest` finds a miss."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PathSolution(Solution):
    """The answer for one waypoint of a path. Its `cost` is the travel from the last waypoint reached.

    It has all the attributes of a `Solution`, and the travel is Σ w (q - previous)².

    Where only a step of more travel stays within `max_step`, that step is the answer. Its `problem`, and so
    its certificate, then has the robot with the narrowed limits.

    Attributes:
        step: max |q - previous| over the joints, in radians or metres. None without `q`.
        jump: None unless a joint moves by more than `max_step`. "proven" means that no step within it exists.
        jump_proof: For a proven jump, the answer for the robot whose limits allow only steps within
            `max_step`.
        move: What `check_motion` has worked out. It may change in any release.
    """

    step: float | None = None
    jump: Literal["proven", "unproven"] | None = None
    jump_proof: Solution | None = field(default=None, repr=False)
    move: "Move | None" = field(default=None, repr=False)

    @property
    def motion(self) -> str | None:
        """What is proven of the move here: "free", "collides" or "unknown".

        The move is the straight line in joint space from the last waypoint reached. This is None without
        `check_motion`, or without `q`.
        """
        return self.move.status if self.move else None

    @property
    def deviation(self) -> float | None:
        """With `check_motion`, a bound in metres on how far the tip strays from its straight line."""
        return self.move.deviation if self.move else None

    @property
    def motion_certificate(self) -> dict[str, Any] | None:
        """The proof of `motion` and `deviation`, for `verify`. None where they are None."""
        return _move_certificate(self.problem, self.move) if self.move else None

    @classmethod
    def of(cls, solution: Solution, *notes: str, **values: Any) -> "PathSolution":
        """A waypoint's solution, with further notes before its own and some fields set."""
        inherited = {entry.name: getattr(solution, entry.name) for entry in fields(solution) if entry.init}
        inherited.update(values, notes=(*notes, *solution.notes))
        return cls(**inherited)

    def to_json(self) -> dict[str, Any]:
        moved = {"motion": self.motion, "deviation": self.deviation}
        return {**super().to_json(), "step": self.step, "jump": self.jump, **moved}


def as_max_step(max_step: JointValues | None, robot: Robot) -> Array | None:
    """One limit for each joint, from one for all or one for each."""
    if max_step is None:
        return None
    if isinstance(max_step, Mapping):
        max_step = joint_values(robot, max_step, "The max-step", default=NO_STEP_LIMIT)
    limits, count = finite(max_step, "The max-step").ravel(), robot.joint_count
    if len(limits) not in (1, count):
        raise InputError(f"The max-step needs 1 number, or {count}, one for each joint, not {len(limits)}.")
    if limits.min() <= 0:
        raise InputError(f"The max-step must be positive, but holds {limits.min():g}.")
    return np.broadcast_to(limits, count).copy()


class Stepper:
    """Solves waypoint after waypoint. One without a solution leaves the arm where it was.

    Unless `placed`, the arm is nowhere yet: `q` then only guides the first solution, whose step is 0.
    """

    def __init__(
        self,
        job: Prepared,
        max_step: Array | None,
        q: Array,
        placed: bool,
        units: UnitSystem = SI,
        check_motion: bool = False,
        time: float = math.nan,
    ) -> None:
        self._job, self._max_step, self._q, self._placed, self._units = job, max_step, q, placed, units
        self._check_motion, self._time = check_motion, time

    def step_to(self, target: Target, time: float = math.nan) -> PathSolution:
        """`time` is when the arm is to be there, in seconds, if that is known."""
        job = self._job.preferring(self._q)
        solution = job.solve(target)
        if solution.q is None:
            return PathSolution.of(solution)
        changes = np.abs(solution.q - self._q) * self._placed
        if self._max_step is None or (changes <= self._max_step).all():
            answer = PathSolution.of(solution, step=float(changes.max()))
        else:
            answer = self._avoid_jump(job, target, solution, changes, self._max_step)
        q = answer.q
        assert q is not None
        if self._check_motion:
            answer = self._with_move(answer, self._q if self._placed else q, q)
        if not math.isnan(seconds := time - self._time) and (
            note := speed_note(job.robot, np.abs(q - self._q), seconds, self._units)
        ):
            answer = replace(answer, notes=(*answer.notes, note))
        self._q, self._placed, self._time = q, True, time
        return answer

    def _with_move(self, answer: PathSolution, start: Array, end: Array) -> PathSolution:
        clearances, notes = answer.problem.clearances, tuple[str, ...]()
        move: Move = self._job.reuse[_mover](self._job.robot, clearances).move(start, end)
        if move.collision:
            at, row, _ = move.collision
            fault = "are nearer than the clearance" if clearances.clearance else "overlap"
            notes = (f"The move here collides: at {at:.0%} of the way, {clearances.name(row)} {fault}.",)
        elif move.status != "free":
            notes = ("The move here grazes something, and is not proven free.",)
        return replace(answer, move=move, notes=(*notes, *answer.notes))

    def _avoid_jump(
        self, job: Prepared, target: Target, least: Solution, changes: Array, max_step: Array
    ) -> PathSolution:
        miss, excess = least.miss or 0.0, self._excess(changes, max_step)
        # Where the target was met, a step that only comes near it is no substitute.
        settings = job.settings if miss else replace(job.settings, lever=None)
        # The ends are rounded inwards, so that no step exceeds it in the last digit. What that leaves out is
        # far within the radius for which a proof of infeasibility holds.
        lower, upper = (np.nextafter(self._q + side * max_step, self._q) for side in (-1, 1))
        job = replace(job, robot=least.problem.robot, unnarrowed=least.problem.unnarrowed)
        small = replace(job.narrowed(lower, upper), settings=settings).solve(target)
        seconds = least.seconds + small.seconds
        if small.q is not None and (small.miss or 0.0) <= miss + _SAME_MISS:
            small_changes = np.abs(small.q - self._q)
            if (small_changes <= max_step).all():
                note = (
                    f"The best of all steps moves {excess}. This row and its proof are for steps within it."
                )
                return PathSolution.of(small, note, step=float(small_changes.max()), seconds=seconds)
        jump, goal = f"This step moves {excess}.", "comes as near" if miss else "reaches the target"
        values = {"step": float(changes.max()), "seconds": seconds}
        further = small.status is Status.OPTIMAL and (small.miss_lower_bound or 0.0) > miss
        if small.checkable and (small.status is Status.INFEASIBLE or further):
            note = f"{jump} It is proven that from there no step within it {goal}."
            return PathSolution.of(least, note, jump="proven", jump_proof=small, **values)
        note = f"{jump} No step within it that {goal} was found, but one may exist."
        return PathSolution.of(least, note, jump="unproven", **values)

    def _excess(self, changes: Array, max_step: Array) -> str:
        robot, j = self._job.robot, int(np.argmax(changes / max_step))
        change, limit = (self._units.text(x, robot.kinds[j].unit, ".4g") for x in (changes[j], max_step[j]))
        return f"{robot.joint_names[j]} by {change}, which exceeds the max-step of {limit}"
