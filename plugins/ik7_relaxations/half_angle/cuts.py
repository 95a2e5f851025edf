"""Where to cut the loop. A level of the relaxation is a set of cuts."""

import math
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from ik7_relaxations.half_angle.cliques import Cliques, Run, run_of

LARGEST_SIDE = 128
"""A moment matrix of twice this side would take a gigabyte, and seconds for each step of the solver."""

_WORTH_BRIDGING = 11
"""In joints, or other elements of as many entries in all."""


class Shape(NamedTuple):
    """All about some loops that decides their moments and equalities. It holds no robot's numbers."""

    owners: Run
    """The element of each place."""
    sizes: tuple[int, ...]
    """The length of each element's x."""
    turning: tuple[bool, ...]
    """Whether each element is a turn about z and nothing else."""
    spans: tuple[range, ...]
    """The places of each loop."""
    loose: tuple[Run, ...] = ()
    """Runs that need a clique whatever the cuts, such as the joints between bodies on two arms."""

    def of_loop(self, loop: int) -> "Shape":
        """One loop alone. Its elements keep their numbers."""
        span = self.spans[loop]
        return Shape(self.owners[span.start : span.stop], self.sizes, self.turning, (range(len(span)),))

    def bridged(self, count: int) -> "Shape":
        """The shape with so many bridges added: an element and two places each, as in `Loop.elements`."""
        owners = [len(self.sizes) + bridge for bridge in range(count) for _ in range(2)]
        sizes, turning = self.sizes + (8,) * count, self.turning + (False,) * count
        return self._replace(owners=(*self.owners, *owners), sizes=sizes, turning=turning)


class Cut(NamedTuple):
    """A loop split into the arc of `length` places from its own number `start`, and the arc of the others.

    A *bridge* is a further element that stands for the product of the loop's first places. With bridges, a
    long first arc falls into short ones, so the SDP grows linearly with the chain. It is a little looser.
    """

    start: int
    length: int
    bridges: tuple[int, ...] = ()
    """For a cut that starts at 0: how many places each bridge spans, in rising order."""
    loop: int = 0

    def equations(self, span: range, first_bridge: int) -> list[tuple[Run, Run]]:
        """Pairs of arcs whose product is the identity: one that defines each bridge, and then the cut.

        `span` has the loop's places, and those of its bridges start at `first_bridge`.
        """
        order, pairs = (*span[self.start :], *span[: self.start]), []
        before: Run = ()
        for number, (first, end) in enumerate(pairwise((0, *self.bridges, self.length))):
            bridge = first_bridge + 2 * number
            pairs.append(((*before, *order[first:end]), order[end:] if end == self.length else (bridge + 1,)))
            before = (bridge,)
        return pairs


Level = tuple[Cut, ...]
"""Only the first cut of each loop may have bridges, and those cuts come in the loops' order."""


def equations_of(shape: Shape, level: Level) -> tuple[Shape, list[tuple[Cut, tuple[Run, Run]]]]:
    """The shape with a level's bridges, and each of its `Cut.equations` with its cut."""
    equations, bridges = [], 0
    for cut in level:
        equations += [
            (cut, pair) for pair in cut.equations(shape.spans[cut.loop], len(shape.owners) + 2 * bridges)
        ]
        bridges += len(cut.bridges)
    return shape.bridged(bridges), equations


def cliques_of(shape: Shape, level: Level) -> Cliques:
    """A clique for each arc that is part of no earlier one, with the cuts' first arcs first."""
    (owners, sizes, *_), equations = equations_of(shape, level)
    sides, cliques = zip(*(pair for _, pair in equations), strict=True), Cliques(sizes, ())
    for run in (*(run_of(owners[place] for place in arc) for arcs in sides for arc in arcs), *shape.loose):
        if not cliques.holding(run):
            cliques = Cliques(sizes, (*cliques.runs, run))
    return cliques


@lru_cache(maxsize=64)
def levels_of(shape: Shape, supports: tuple[Run, ...], chosen: Level = ()) -> tuple[Level, ...] | None:
    """The levels, weakest first, that have each support of the objective in a clique; None if none has.

    Each level has one cut more than the last: of those `chosen`, or else of the usual ones, before which a
    long chain gets a level with bridges. Levels that are too large to solve are left out.
    """
    cuts, places = chosen or _usual_cuts(shape), len(shape.owners)
    # Terms that span the usual cuts may still fit once all cuts are moved along the loop.
    for shift in range(1 if chosen else places):
        moved = tuple(Cut((start + shift) % places, length) for start, length, *_ in cuts)
        levels = [moved[: count + 1] for count in range(len(moved))]
        if fitting := [level for level in levels if all(map(cliques_of(shape, level).holding, supports))]:
            # Each body of a scene is within one arc of the first usual cut, so the last level must have it.
            if cuts[0] not in fitting[-1]:
                fitting.append((*fitting[-1], cuts[0]))
            fitting[:0] = [] if chosen else _bridged(shape, supports)
            return tuple(level for level in fitting if _side(shape, level) <= LARGEST_SIDE)
    return None


@lru_cache(maxsize=64)
def joined_levels(shape: Shape) -> tuple[Level, ...]:
    """The levels of several loops: level k has each loop's k-th, or its last. Empty if one is too long."""
    own = [_own_levels(shape, loop) for loop in range(len(shape.spans))]
    return tuple(
        tuple(
            cut._replace(loop=loop)
            for loop, levels in enumerate(own)
            for cut in levels[min(k, len(levels) - 1)]
        )
        for k in range(max(map(len, own)) if all(own) else 0)
    )


def _own_levels(shape: Shape, loop: int) -> tuple[Level, ...]:
    """The levels of one loop among several.

    Where loops share joints, the first cut is tight most often if its longer arc starts with those. A lift
    does better in the other arc, with the wrist.
    """
    own, half = shape.of_loop(loop), (len(shape.spans[loop]) + 1) // 2
    others = {shape.owners[place] for k, span in enumerate(shape.spans) if k != loop for place in span}
    usual, sizes = levels_of(own, ()) or (), {shape.sizes[owner] for owner in own.owners}
    if own.owners[0] not in others or sizes != {2} or half < 3 or not usual or usual[0][0].bridges:
        return usual
    first = 0 if shape.turning[own.owners[0]] else 1
    starts = first, first + half // 2, *[len(own.owners) // 2] * (len(own.owners) % 2)
    return levels_of(own, (), tuple(Cut(start, half) for start in dict.fromkeys(starts))) or ()


def _side(shape: Shape, level: Level) -> int:
    cliques = cliques_of(shape, level)
    return max(map(cliques.side, cliques.runs))


def _bridged(shape: Shape, supports: tuple[Run, ...]) -> list[Level]:
    """For a long loop, the level with the fewest bridges that keeps each block's side to 64."""
    # A place doubles a block's side once for each of its bits. A bridge has 3, so it takes 3 more at most.
    bits = list(accumulate(math.log2(shape.sizes[owner]) for owner in shape.owners))
    if bits[-1] < _WORTH_BRIDGING:
        return []
    # The two ends of the chain hold 6 bits each, and each further bridge adds an arc of 3.
    count = max(1, math.ceil((bits[-1] - 12) / 3))
    # The ends share evenly what the bridges leave. But under 5 bits an end costs next to nothing, so it is
    # filled up to that, which shortens the arcs that have a bridge.
    end = max(5, math.ceil((bits[-1] - 3 * count) / 2))
    length = sum(before <= bits[-1] - max(5, bits[-1] - 3 * count - end) + 1e-9 for before in bits)
    first = sum(before <= end for before in bits)
    level = (Cut(0, length, tuple(first + (length - first) * i // count for i in range(count))),)
    return [level] * (0 < first < length and all(map(cliques_of(shape, level).holding, supports)))


def _usual_cuts(shape: Shape) -> Level:
    places, sizes = len(shape.owners), [shape.sizes[owner] for owner in shape.owners]
    middle, half = places // 2, (places + 1) // 2
    if max(sizes) > 2:
        # The slack shares its arc with the last axes, then with the first, and then with some of each.
        axes = sizes.index(max(sizes))
        length = min(axes, math.ceil(math.log2(math.prod(sizes)) / 2))
        return tuple(Cut(start, length) for start in dict.fromkeys((0, axes - length, (axes - length) // 2)))
    if places <= 2:
        return (Cut(0, 1),)
    # The cut at the middle is tight most often, or nearly so. A second helps most if it halves its arcs.
    starts = (middle, (middle + half // 2) % places, 0) if places % 2 else (0, middle // 2)
    return tuple(Cut(start, half) for start in dict.fromkeys(starts))
