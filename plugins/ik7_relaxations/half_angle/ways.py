"""The ways from one moving frame to another: along the robot, or round by the base and a target."""

from itertools import product
from typing import Any, NamedTuple

from ik7core.plugin import Problem


class Way(NamedTuple):
    """A product of motions that leads from one frame to another at every solution."""

    side: Any
    """How a certificate names it."""
    steps: tuple[tuple[int, bool], ...]
    """Each a place with the link before it, and whether the two are inverted. The place -1 - k stands for the
    link that leads from the last place of loop k to the base."""

    @property
    def places(self) -> list[int]:
        return [place for place, _ in self.steps if place >= 0]


def ways_between(problem: Problem, start: int, end: int) -> list[Way]:
    """The shortest first. Each of the frames is reached from the base, or back from a target behind it."""
    ways = []
    for first, second in product(*([None, *problem.loops_through(frame)] for frame in (start, end))):
        back, on = _from_base(problem, start, first), _from_base(problem, end, second)
        if first is None and second is None:
            back, on = [step for step in back if step not in on], [step for step in on if step not in back]
        side = [first, second] if problem.several else "base" if second is None else "target"
        way = Way(side, (*((place, not inverted) for place, inverted in reversed(back)), *on))
        if first is None or (start and problem.several and first != second):
            ways += [way] * (len(set(way.places)) == len(way.places))
    return sorted(ways, key=lambda way: len(way.places))


def _from_base(problem: Problem, frame: int, loop: int | None) -> list[tuple[int, bool]]:
    if loop is None:
        return [(passed - 1, False) for passed in problem.robot.frames_to(frame)[1:]]
    passes = problem.chains[loop][0].passes
    axes = [passed - 1 for passed in passes[passes.index(frame) + 1 :]]
    return [
        (place, True) for place in reversed([*axes, *problem.loops.spans[loop][len(passes) - 1 :], -1 - loop])
    ]
