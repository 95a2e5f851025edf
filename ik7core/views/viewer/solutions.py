"""Solutions that are at hand: one, all of one target, or those along a path."""

from collections.abc import Sequence

from ik7core.errors import InputError
from ik7core.pipeline.notebook import figures
from ik7core.pipeline.solution import Solution
from ik7core.search.outcome import Status
from ik7core.studies.all_solutions import AllSolutions
from ik7core.studies.path.steps import PathSolution
from ik7core.views.drawing.poses import ShownPose
from ik7core.views.viewer.certificates import checked
from ik7core.views.viewer.exhibit import COMPLETE, MAX_POSES, Caption, Exhibit, caption_of, choice_of
from ik7core.views.viewer.unreachable import closest_facts, unreachable


def from_solution(solution: Solution) -> Exhibit:
    """Its certificate is checked, if it has one."""
    if solution.status is Status.INFEASIBLE:
        exhibit = unreachable(
            solution.problem, _caption(solution), solution.closest, "\n".join(solution.notes)
        )
    else:
        exhibit = from_solutions([solution])
    return checked(exhibit, solution.certificate)


def from_all_solutions(answer: AllSolutions) -> Exhibit:
    """A chooser among them, by rising cost."""
    if not answer:
        return from_solution(answer.best)
    heading = "All solutions" if answer.complete else "Some solutions"
    claim = COMPLETE if answer.complete else "Each of these meets the task, and there may be others."
    caption, problem = Caption(heading, " ".join([claim, *answer.notes])), answer.problem
    found = [(item.q, item.cost) for item in answer if item.q is not None and item.cost is not None]
    return checked(choice_of(problem, found, caption), answer.certificate)


def from_solutions(solutions: Sequence[Solution]) -> Exhibit:
    """A slider along them. They must be of one robot in one scene."""
    if not 0 < len(solutions) <= MAX_POSES:
        raise InputError(f"A view holds 1 to {MAX_POSES:,} solutions, not {len(solutions):,}.")
    if others := [item for item in solutions if not isinstance(item, Solution)]:
        raise InputError(f"A list to view must hold solutions, not a {type(others[0]).__name__}.")
    first = solutions[0].problem
    scenes = {id(item.problem.clearances): item.problem.clearances for item in solutions}
    if any(item.problem.robot.frames.tobytes() != first.robot.frames.tobytes() for item in solutions) or any(
        scene.to_json() != first.clearances.to_json() for scene in scenes.values()
    ):
        raise InputError("The solutions of one view must share their robot and scene.")
    poses = [_pose(row, solution) for row, solution in enumerate(solutions, 1)]
    is_path = isinstance(solutions[0], PathSolution)
    captions = list(map(_caption, solutions))
    robot = first.unnarrowed or first.robot
    return Exhibit(robot, first.clearances, poses, captions, "path" if is_path else "rows")


def _pose(row: int, solution: Solution) -> ShownPose:
    q = solution.closest.q if solution.q is None and solution.closest else solution.q
    return ShownPose(
        row,
        solution.status.value,
        # The tolerance of a missed target is only the window of the search.
        solution.problem.target.within() if solution.miss else solution.problem.target,
        q,
        misses=solution.q is None or bool(solution.miss),
        message="\n".join(solution.notes),
        jumps=isinstance(solution, PathSolution) and bool(solution.jump),
        goal=solution.goal,
        motion=getattr(solution, "motion", None),
    )


def _caption(solution: Solution) -> Caption:
    # The page has a row of its own for the goal.
    facts = [*(row for row in figures(solution) if row[0] != "Goal"), *closest_facts(solution.closest)]
    caption = caption_of(solution.status, solution.problem.objective.kind, solution.miss, facts)
    return (
        caption.after_move(solution.motion, solution.deviation)
        if isinstance(solution, PathSolution)
        else caption
    )
