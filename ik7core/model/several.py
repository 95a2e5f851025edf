"""Targets that are made of several: one for each of some links, or any one of many."""

import math
from collections.abc import Mapping
from itertools import islice, product
from typing import Any, NoReturn

import numpy as np

from ik7core.errors import InputError, as_typed
from ik7core.model.arrays import Array, FrozenDict
from ik7core.model.messages import frame_of
from ik7core.model.robot import Robot
from ik7core.model.target import Target, as_target, as_targets, each_of
from ik7core.model.tree import SEVERAL, unknown_link

MAX_LINKS = 8
MAX_GOALS = 10_000


class Several(Target):
    """A target that is made of several, and so has no one pose.

    Code that asks it for a `matrix`, a `tolerance`, a `form` or the like was written for a single target, and
    gets an `InputError`.
    """

    called: str
    """What messages call it, such as "a choice of goals"."""

    def refuse(self, asker: str = "This") -> NoReturn:
        """Raise the error of a function or command that takes only one target."""
        raise InputError(f"{asker} takes one target for the robot's tip, and not {self.called}.")

    matrix = tolerance = held_axes = form = property(refuse)

    def rotation_error(self, pose: Array) -> float:
        self.refuse()

    def within(self, position: Any = 0.0, angle: float = 0.0) -> NoReturn:
        """Refused: each of the targets has a tolerance of its own."""
        raise InputError("Give each of the targets its tolerance, before they are put together.")


class Targets(Several):
    """A target for each of some links, all of which are to be met at once. `solve` makes it of a mapping."""

    kind = SEVERAL
    called = "targets by link"

    by_link: Mapping[str, Target]

    def __init__(self, by_link: Mapping[str, Target]) -> None:
        if not 0 < len(by_link) <= MAX_LINKS:
            raise InputError(f"From 1 to {MAX_LINKS} links can have a target, not {len(by_link)}.")
        configurations = (target.configuration for target in by_link.values())
        vars(self).update(
            by_link=FrozenDict(by_link),
            correction=max(target.correction for target in by_link.values()),
            configuration=next(filter(None, configurations), None),
        )

    def __repr__(self) -> str:
        return repr(dict(self.by_link))

    @property
    def features(self) -> frozenset[str]:
        return frozenset({SEVERAL}).union(*(target.features for target in self.by_link.values()))


class AnyOf(Several):
    """Goals of which one is to be met, such as the grasps of a part.

    `solve` finds the best joint values over all of them, and `solution.goal` is the number of the one that
    it took, from 0. `infeasible` means that none can be met.

    Args:
        goals: An array of poses, or a sequence of anything else that `solve` takes as a target.

    Raises:
        InputError: There is no goal, or there are more than 10,000.
    """

    kind = "any-of"
    called = "a choice of goals"

    goals: tuple[Any, ...]
    """The goals as they were given. In a solution's `problem`, each is a checked target."""

    def __init__(self, goals: Any) -> None:
        taken = tuple(islice(each_of(goals, "goals"), MAX_GOALS + 1))
        _check_count(len(taken))
        corrections = (goal.correction for goal in taken if isinstance(goal, Target))
        vars(self).update(goals=taken, correction=max(corrections, default=0.0))
        vars(self)["_stamped"] = goals if frame_of(goals) else None

    def __repr__(self) -> str:
        return f"AnyOf({len(self.goals)} goals)"

    @property
    def features(self) -> frozenset[str]:
        return frozenset[str]().union(*(goal.features for goal in self.goals))


def refuse_several(target: Target, asker: str) -> None:
    """Raise an `InputError` for a target made of several. It names `asker`, which takes only one."""
    if isinstance(target, Several):
        target.refuse(asker)


def _check_count(goals: int) -> None:
    if not 0 < goals <= MAX_GOALS:
        raise InputError(f"A choice needs from 1 to {MAX_GOALS:,} goals, not {'more' if goals else 'none'}.")


def as_question(given: Any, robot: Robot) -> Target:
    """The checked target for whatever `solve` takes: one target, an `AnyOf`, or a mapping of links to those.

    Choices for several links become one choice among all their combinations.
    """
    if type(given) is np.ndarray:
        return as_target(given)
    if isinstance(given, AnyOf):
        goals = as_questions(vars(given)["_stamped"] or given.goals, robot, "goals")
        if any(isinstance(goal, AnyOf) for goal in goals):
            raise InputError("A goal cannot be a choice itself. List all the goals in one `AnyOf`.")
        if any(isinstance(goal, Targets) for goal in goals):  # So that all proofs have one form.
            goals = [goal if isinstance(goal, Targets) else _for_tip(goal, robot) for goal in goals]
        return AnyOf(goals)
    if not isinstance(given, Mapping):
        return given if isinstance(given, Target) else as_target(given, robot)
    if given and not any(link in robot.tips or str(link) in robot.links for link in given):
        raise InputError(
            "The target must be a Pose, a 4x4 matrix or the like, or a dict of such by link. "
            f"{unknown_link(robot, str(next(iter(given))))}"
        )
    by_link = {link: _for_link(link, target, robot) for link, target in given.items()}
    if not any(isinstance(target, AnyOf) for target in by_link.values()):
        return _together(by_link, robot)
    choices = [target.goals if isinstance(target, AnyOf) else (target,) for target in by_link.values()]
    _check_count(math.prod(map(len, choices)))
    return AnyOf([_together(dict(zip(by_link, each, strict=True)), robot) for each in product(*choices)])


def as_questions(given: Any, robot: Robot, what: str = "targets") -> list[Target]:
    """The checked targets for a list, each of whose items is whatever `as_question` takes."""
    return as_targets(given, robot, what, lambda item: as_question(item, robot))


def _for_tip(target: Target, robot: Robot) -> Target:
    return Targets({robot.tips[0]: target}) if len(robot.tips) == 1 else target


def _for_link(link: Any, target: Any, robot: Robot) -> Target:
    try:
        if isinstance(target, AnyOf):
            return AnyOf(as_targets(vars(target)["_stamped"] or target.goals, robot, "goals", link=str(link)))
        return as_target(target, robot, str(link))
    except InputError as error:
        raise InputError(f"For the link {link!r:.80}: {error}") from None


def _together(by_link: dict[Any, Target], robot: Robot) -> Target:
    """A target for the one tip alone is the plain problem."""
    # A table's frames may be given as numbers.
    named = {link if link in robot.tips else str(link): target for link, target in by_link.items()}
    if len(named) < len(by_link):
        raise InputError("A link has two targets. Keep one.")
    if len(robot.tips) == 1 and list(named) == [robot.tip]:
        return next(iter(named.values()))
    for link, target in named.items():
        if target.configuration and target.configuration.kept and link != robot.tip:
            raise InputError(
                f"The configuration of {link!r} cannot be kept: that is only for the tip of one arm. Leave "
                f"out {as_typed('`keep_configuration=True`', '--keep-configuration')}."
            )
    return Targets(named)
