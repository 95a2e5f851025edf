"""The list of all solutions, as users get it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack, overload

from ik7core.checker import KNOWN_METHODS
from ik7core.errors import InputError, as_typed
from ik7core.model.arrays import Array
from ik7core.model.joint_values import JointValues
from ik7core.model.problem import Problem, Settings
from ik7core.model.several import refuse_several
from ik7core.pipeline.choice import Parts
from ik7core.pipeline.options import Options, takes_options
from ik7core.pipeline.pipeline import RobotSource, prepare
from ik7core.pipeline.solution import Solution
from ik7core.proofs.completeness import completeness_certificate
from ik7core.runtime.compiling import clock, off_the_clock
from ik7core.search.outcome import Leaf, Status

if TYPE_CHECKING:
    from ik7core.studies.all_solutions.enumeration import Enumeration

_SOLUTION_KEYS = ("q", "cost", "position_error", "rotation_error", "active_limits", "contacts")
_SHARED_KEYS = ("joint_names", "joint_types", "target_kind", "objective")


@dataclass(frozen=True, eq=False)
class AllSolutions(Sequence[Solution]):
    """A sequence of solutions by rising cost, one for each set of joint values modulo whole turns.

    Each has the turns that are nearest to `preferred`. Only the cheapest can have the status `optimal` and a
    certificate of its own. The others are `feasible`: they meet the target, and cost more.

    Attributes:
        solutions: The list itself, which an index or a loop gives too.
        complete: Whether it is proven that there is no other solution, but within `distance` of these.
        distance: Every exact solution is within this of a listed one in each joint, in radians or metres and
            modulo whole turns. It is 0 if there is no solution, and None unless complete.
        notes: What the user should know, in sentences. They say why a list is not complete.
        seconds: The time that the whole list took.
        best: The answer of `solve` to the same problem, which is also the proof where there is no solution.
        leaves: The boxes of joint values that make up the proof, each with the number of a listed solution.
    """

    solutions: tuple[Solution, ...]
    complete: bool
    distance: float | None
    notes: tuple[str, ...]
    seconds: float
    best: Solution = field(repr=False)
    leaves: tuple[tuple[Leaf, int], ...] = field(default=(), repr=False)

    def __len__(self) -> int:
        return len(self.solutions)

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | Sequence[Solution]:
        return self.solutions[index]

    @property
    def problem(self) -> Problem:
        """The robot, target, objective and scene that were solved."""
        return self.best.problem

    @property
    def status(self) -> Status:
        """`optimal` if complete and `feasible` if not. For an empty list, `infeasible` and `unknown`."""
        if self.complete:
            return Status.OPTIMAL if self else Status.INFEASIBLE
        return Status.FEASIBLE if self else Status.UNKNOWN

    @property
    def checkable(self) -> bool:
        """Whether the checker knows every method that the proof uses. If not, it rests on a part's word."""
        leaves = [leaf for leaf, _ in self.leaves] or self.best.leaves
        return all(leaf.evidence.get("method") in KNOWN_METHODS for leaf in leaves)

    @property
    def certificate(self) -> dict[str, Any] | None:
        """The proof that the list is complete, as JSON values. None if it is not, or is not `checkable`."""
        if not (self.complete and self.checkable):
            return None
        if not self.distance:
            return self.best.certificate
        return completeness_certificate(self, self.distance, self.leaves)

    def to_json(self) -> dict[str, Any]:
        """Strict JSON values, in metres and radians."""
        best = self.best.to_json()
        return {
            "status": self.status.value,
            "complete": self.complete,
            "checkable": self.checkable,
            "distance": self.distance,
            "solutions": [_json_of(solution) for solution in self],
            **{key: best[key] for key in (*_SHARED_KEYS, *self.best.parts)},
            "seconds": self.seconds,
            "notes": list(self.notes),
        }


def _json_of(solution: Solution) -> dict[str, Any]:
    values = solution.to_json()
    return {key: values[key] for key in _SOLUTION_KEYS} | {"labels": solution.labels}


@takes_options()
def solve_all(
    robot: RobotSource,
    target: Any,
    preferred: JointValues | None = None,
    weights: JointValues | None = None,
    **options: Unpack[Options],
) -> AllSolutions:
    """Every isolated solution within the limits and clear of the scene, and a proof that there is no other.

    The arguments are those of `solve`. The objective only sorts the list and picks the turn of each angle.
    `time_limit`, in seconds, is for the whole list.

    A redundant arm, a singular pose or a tolerance has infinitely many solutions. The result then holds what
    was found, with `complete` false and a note.
    """
    prepared = prepare(robot, preferred, weights, **options)
    return all_solutions(prepared.pipeline, prepared.problem(target), prepared.settings)


def all_solutions(pipeline: Parts, problem: Problem, settings: Settings) -> AllSolutions:
    """As `solve_all`, for values that are already made."""
    if settings.lever is not None:
        raise InputError("All solutions and the nearest pose are two questions. Ask for one of them.")
    refuse_several(problem.target, as_typed("`solve_all`", "--all"))
    started = clock()
    best = pipeline.solve_problem(problem, settings)
    if best.q is None:
        proven = best.status == Status.INFEASIBLE
        return AllSolutions((), proven, 0.0 if proven else None, best.notes, clock() - started, best)
    if reason := _why_not_isolated(problem):
        return AllSolutions((best,), False, None, (*best.notes, reason), clock() - started, best)

    with off_the_clock:
        from ik7core.studies.all_solutions.enumeration import Enumeration  # It loads numba.

    plan = pipeline.plan(problem)
    # The best solution's problem has the radius that its miss calls for, if it has one.
    search = Enumeration(pipeline, best.problem, settings, started, started + plan.time_limit(settings))
    search.run(best.q)
    found = {0: best} | {i: _like(best, q) for i, q in enumerate(search.found) if i}
    order = sorted(found, key=lambda i: found[i].cost or 0.0)
    if search.endless:
        # Of a continuum only the cheapest is worth listing: the other points that were found are arbitrary.
        cheapest = next(i for i in order if search.singular[i])
        order = [i for i in order if i == cheapest or not search.singular[i]]
    notes = tuple(dict.fromkeys([*best.notes, *search.notes, *_why_not_complete(search)]))
    listed = AllSolutions(tuple(found[i] for i in order), False, None, notes, clock() - started, best)
    if not search.complete:
        return listed
    leaves = tuple((leaf, order.index(near)) for leaf, near in search.leaves)
    return replace(listed, complete=True, distance=search.distance, leaves=leaves)


def _like(best: Solution, q: Array) -> Solution:
    problem, pose = best.problem, best.problem.robot.forward(q)
    cost = problem.objective.cost(q)
    return replace(
        best,
        status=Status.FEASIBLE,
        q=q,
        cost=cost,
        lower_bound=min(best.lower_bound, cost),
        position_error=problem.target.position_error(pose),
        rotation_error=problem.target.rotation_error(pose),
        notes=problem.notes_on(q),
    )


def _lock() -> str:
    return as_typed("with `Robot.lock`", "with --lock")


def _why_not_isolated(problem: Problem) -> str | None:
    count, held = problem.robot.joint_count, 3 + problem.target.held_axes
    if problem.target.tolerance:
        return (
            "Within a tolerance the solutions fill a region, so only the cheapest is listed. To list them "
            f"all, leave the tolerance out, and hold any joints that are then to spare {_lock()}."
        )
    if count > held:
        return (
            f"The arm has {count} joints and a {problem.target.kind} fixes {held}, so its solutions form a "
            f"continuum, and only the cheapest is listed. To list them all, hold {count - held} {_lock()}."
        )
    return None


def _why_not_complete(search: "Enumeration") -> list[str]:
    if search.complete:
        return []
    if search.endless:
        return [
            "The pose is singular: its solutions include a continuum, of which only the cheapest found is "
            f"listed. To list them all, hold a joint that moves along it {_lock()}."
        ]
    if any(search.singular):
        return [
            f"The pose is singular, and there may be more solutions. It can help to hold a joint {_lock()}."
        ]
    return ["It is not proven that there are no more solutions."]
