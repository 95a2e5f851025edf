"""A clearance as a polynomial.

A clearance from a ball or a plane is linear in the lifted center of the body. So it is a polynomial in the
words of the places between the two and also, going the other way round the loop, in those of all the others.
"""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ik7_relaxations.half_angle.cliques import Cliques, Run, monomials, run_of
from ik7_relaxations.half_angle.lifting import CONJUGATE, lifted, lifted_words
from ik7_relaxations.half_angle.ways import Way, ways_between
from ik7core.plugin import Array, Element, Elements, Indices, Memory, Problem, Range, Region, transforms

_NEGLIGIBLE = 1e-12
_ROUNDING = 1e-13
_MOST_IDLE = 3
_LOOSE_RUN = 5
"""With several loops, a run about this long can get a clique of its own."""
_MOST_KNOWN = 2000


class Clearance(NamedTuple):
    """A polynomial that is not negative where a body is clear of an obstacle."""

    factor: dict[str, Any]
    """How a certificate names it."""
    run: Run
    coefficients: Array
    """Its coefficient on each word of `run`, divided by `norm`; see cliques.py for both terms."""
    norm: float
    error: float
    """How far it can be from the exact polynomial, after that division."""


class _Condition(NamedTuple):
    """The sum of forms[k] · T · points[k] is not negative, where T lifts the motion over some of the axes."""

    factor: dict[str, Any]
    start: int
    end: int
    forms: Array
    points: Array
    rounding: float


class Paths:
    """Writes the clearances and ranges of one problem as polynomials, along each short `Way`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[tuple[object, Elements, Cliques], list[list[Clearance]]] = {}
        self._ways: dict[tuple[int, int], list[Way]] = {}
        self._memory = Memory()

    def polynomials(self, region: Region, elements: Elements, cliques: Cliques) -> list[list[Clearance]]:
        """For each condition of a region, those of its short ways.

        The regions of a search differ in few, so each is worked out only once.
        """
        polynomials, items = [], list[Range | tuple[int, tuple[float, ...]]]()
        items += *((row, ()) for row in region.clearances), *region.balls, *region.ranges
        for item in items:
            if (key := (item, elements, cliques)) not in self._known:
                conditions = self._of_range(item) if isinstance(item, Range) else [self._of_clearance(*item)]
                self._known[key] = [self._sides(each, elements, cliques) for each in conditions]
            polynomials += self._known[key]
        if len(self._known) > _MOST_KNOWN:
            self._known = {}
        return polynomials

    def ways(self, start: int, end: int) -> list[Way]:
        """The ways between two moving frames, as `ways_between` gives them. Each list is found once."""
        if (start, end) not in self._ways:
            self._ways[start, end] = ways_between(self._problem, start, end)
        return self._ways[start, end]

    def words(self, elements: Elements, way: Way, forms: Array) -> tuple[list[int], Array]:
        """The elements on a way, and the coefficients of form · T on their words, for each of some forms.

        T is the 5x5 lifted matrix of the way's motion; see lifting.py. The array is (forms, words, 5).
        """
        owners, count = self._problem.loops.owners, len(forms)
        for place, inverted in way.steps:
            if place < 0:
                forms = forms @ self._memory[self._link](place, inverted)
            else:
                element, rows = elements.items[owners[place]], elements.motions[place].tobytes()
                forms = (forms @ self._memory[self._step](element, rows, place, inverted)).reshape(-1, 5)
        return [owners[place] for place in way.places], forms.reshape(count, -1, 5)

    def _step(self, element: Element, rows: bytes, place: int, inverted: bool) -> Array:
        """Its matrices for the element's words, side by side."""
        motion = np.frombuffer(rows).reshape(8, 8)[: len(element.weights)]
        link = self._memory[self._link](place, inverted)
        words = lifted_words(motion * CONJUGATE) @ link if inverted else link @ lifted_words(motion)
        return words.transpose(1, 0, 2).reshape(5, -1)

    def _link(self, place: int, inverted: bool) -> Array:
        return lifted(transforms.inverse(self._links[place]) if inverted else self._links[place])

    def _sides(self, condition: _Condition, elements: Elements, cliques: Cliques) -> list[Clearance]:
        """A condition's polynomial along each of its ways that is short enough to fit a clique."""
        # A longer way fits no clique, even without the few joints on which the condition does not depend.
        longest, sides = max(*map(len, cliques.runs), _LOOSE_RUN * self._problem.several), list[Clearance]()
        for way in self.ways(condition.start, condition.end):
            if len(way.places) <= longest + (1 if any(cliques.holding(s.run) for s in sides) else _MOST_IDLE):
                owners, forms = self.words(elements, way, condition.forms)
                words = np.einsum("kwi,ki->w", forms, condition.points)
                named = condition.factor | {"side": way.side}
                sides.append(_trimmed(named, condition.rounding, owners, words, elements, cliques))
        # A body that cannot move and just touches would otherwise give a block of pure rounding.
        return (
            [] if any(not side.run and side.coefficients[0] > -100 * side.error for side in sides) else sides
        )

    @cached_property
    def _links(self) -> dict[int, Array]:
        """The link that leads to each place of a `Way`."""
        robot, loops = self._problem.robot, self._problem.loops
        links = dict(enumerate(robot.frames[: len(robot.axes.joints)]))
        for number, (loop, span) in enumerate(zip(loops.parts, loops.spans, strict=True)):
            *further, last = loop.closing_links
            links.update(zip(span[len(loop.robot.axes.joints) :], further, strict=True))
            links[-1 - number] = last @ transforms.inverse(loop.robot.frames[0])
        return links

    def _of_range(self, own: Range) -> Iterator[_Condition]:
        for part, weights in own.inequalities():
            rounding = _ROUNDING * float(
                np.abs(weights).sum() + self._problem.size * np.abs(weights[:3, 3]).sum()
            )
            yield _Condition(
                part.to_json(), 0, own.coordinate.joints, weights.T @ np.eye(4, 5), np.eye(4, 5), rounding
            )

    def _of_clearance(self, row: int, ball: tuple[float, ...]) -> _Condition:
        """A row's `StandIn` as a linear form in the lifted center (p, 1, |p|²) of its body, in metres.

        It is normal · (p - point) - m for a plane, and |p - point|² - m² for a ball. The margin m is the sum
        of the radii, less the overlap that an answer may have.
        """
        problem = self._problem
        clearances = problem.clearances
        center, radius, point, normal, depth, factor = clearances.stand_in(row, ball)
        margin = radius + depth - problem.overlap
        if is_plane := normal.any():
            form = np.array([*normal, -normal @ point - margin, 0])
        else:
            form = np.array([*(-2 * point), point @ point - max(margin, 0.0) ** 2, 1])
        start, end = int(clearances.anchors[row]), int(clearances.joints[row])
        body = np.array([*center, 1, np.dot(center, center)])
        # A ball's radius is rounded like the size of its whole obstacle, but is squared only with itself.
        lengths = problem.size + np.abs([*center, *point]).sum() + abs(margin)
        rounding = _ROUNDING * (problem.size + clearances.sizes[row]) * (1 if is_plane else lengths)
        return _Condition(factor, start, end, form[None], body[None], rounding)


def _trimmed(
    factor: dict[str, Any],
    error: float,
    owners: list[int],
    words: Array,
    elements: Elements,
    cliques: Cliques,
) -> Clearance:
    """A polynomial as a `Clearance`, without the elements on which it does not depend.

    Each that is kept at least doubles the side of a block. What is dropped is added to the error.
    """
    norm, before = float(np.abs(words).max()) or 1.0, 1
    kept: list[int] = []
    for owner in owners:
        one, mean = _form_of_one(elements.items[owner].weights)
        tensor = words.reshape(before, len(one), -1)
        constant = mean @ tensor
        if (varying := float(np.abs(tensor - one * constant[:, None]).sum())) < _NEGLIGIBLE * norm:
            words, error = constant, error + varying
        else:
            kept.append(owner)
            before *= len(one)
    run, numbers, count = word_numbers(cliques.sizes, tuple(kept))
    coefficients = np.bincount(numbers, np.ravel(words) / norm, count).astype(np.float64, copy=False)
    return Clearance(factor, run, coefficients, norm, error / norm)


@lru_cache(maxsize=256)
def _form_of_one(weights: tuple[float, ...]) -> tuple[Array, Array]:
    """The coefficients of 1 on an element's words, as a column, and the row that projects on them."""
    one = np.array([weights[a] * (a == b) for a, b in monomials(len(weights), 2)])
    return one[:, None], one / math.fsum(one * one)


@lru_cache(maxsize=256)
def word_numbers(sizes: tuple[int, ...], owners: Run) -> tuple[Run, Indices, int]:
    """The run of some places' elements, its word for each product of theirs, and its number of words."""
    cliques, run = Cliques(sizes, ()), run_of(owners)
    numbers = cliques.words(run, [(owner, monomials(sizes[owner], 2)) for owner in owners])
    return run, numbers.ravel(), cliques.word_count(run)
