"""What to draw for a target that no joint values meet. None of it is part of the proof."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ik7core.model.arrays import Array
from ik7core.model.objective import AnySolution
from ik7core.model.problem import DEFAULT_LEVER, Problem, Settings
from ik7core.model.scene import NO_OBSTACLES
from ik7core.model.several import Targets
from ik7core.pipeline.notebook import offset_words
from ik7core.pipeline.pipeline import Pipeline
from ik7core.runtime.compiling import clock
from ik7core.search.outcome import Closest, Outcome
from ik7core.views.drawing.poses import ShownPose
from ik7core.views.viewer.exhibit import Caption, Exhibit

SECONDS_FOR_CLOSEST = 5.0
"""For all the unreachable targets of a page together."""


class _Attempt(NamedTuple):
    label: str
    facts: Sequence[tuple[str, str]]
    q: Array | None
    goal: int | None = None
    misses: bool = True


def unreachable(
    problem: Problem, caption: Caption, closest: Closest | None = None, notes: str = ""
) -> Exhibit:
    """A chooser among configurations that do a part of the task, and so show why the whole fails."""
    attempts = [own for own in _attempts(problem, closest) if own.q is not None] or [_Attempt("", (), None)]
    poses = [ShownPose(1, "infeasible", problem.target, a.q, a.misses, notes, goal=a.goal) for a in attempts]
    captions = [caption._replace(facts=own.facts, label=own.label) for own in attempts]
    return Exhibit(problem.robot, problem.clearances, poses, captions, "solutions")


def _attempts(problem: Problem, closest: Closest | None) -> Iterator[_Attempt]:
    goal, own = None, problem
    if problem.goals:
        goal, closest = _nearest_goal(problem.goals)
        own = problem.goals[goal]
    if isinstance(own.target, Targets):
        for link, target in own.target.by_link.items():
            q = _solved(replace(own, target=Targets({link: target}))).q
            yield _Attempt(f"{link} alone", [("Drawn", f"{link} at its target, without the others")], q, goal)
    elif closest := closest or find_closest(own):
        yield _Attempt("the nearest configuration found", closest_facts(closest), closest.q, goal)
        problem = replace(problem, objective=AnySolution(closest.q))
    if problem.clearances:
        bare, drawn = _solved(replace(problem, scene=NO_OBSTACLES)), "a configuration that ignores the scene"
        yield _Attempt("at the target, and not clear", [("Drawn", drawn)], bare.q, bare.goal, misses=False)


def _nearest_goal(goals: Sequence[Problem]) -> tuple[int, Closest | None]:
    """Of as many as there is time for."""
    deadline, misses = clock() + SECONDS_FOR_CLOSEST / 2, []
    for number, goal in enumerate(goals):
        if (left := deadline - clock()) > 0 and (near := find_closest(goal, left)):
            misses.append(
                (math.hypot(near.position_error, DEFAULT_LEVER * near.rotation_error), number, near)
            )
    return min(misses)[1:] if misses else (0, None)


def find_closest(problem: Problem, seconds: float = SECONDS_FOR_CLOSEST) -> Closest | None:
    """A file holds no configuration for an infeasible target, so the solver finds a near one again."""
    return None if problem.several else _solved(problem, seconds).closest


def _solved(problem: Problem, seconds: float = SECONDS_FOR_CLOSEST) -> Outcome:
    return Pipeline().solve_problem(problem, Settings(time_limit=seconds))


def closest_facts(closest: Closest | None) -> list[tuple[str, str]]:
    """What the picture of an unreachable target shows."""
    if closest is None:
        return []
    return [
        ("Drawn", "the nearest configuration that was found, which is not proven nearest"),
        ("Miss", offset_words(closest.position_error, closest.rotation_error)),
    ]
