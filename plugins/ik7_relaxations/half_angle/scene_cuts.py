"""The further cuts and cliques that the clearances of a region need."""

from functools import lru_cache
from itertools import product

from ik7_relaxations.half_angle.clearances import Clearance
from ik7_relaxations.half_angle.cliques import Cliques, run_of
from ik7_relaxations.half_angle.cuts import LARGEST_SIDE, Cut, Level, Shape, cliques_of
from ik7core.plugin import Problem, Region

_LARGEST_LOOSE = 64


def with_scene_cuts(shape: Shape, level: Level, problem: Problem, region: Region) -> Level:
    """A level in which each clearance of the region that is within one loop lies within a clique."""
    clearances, rows = problem.clearances, (*region.clearances, *(row for row, _ in region.balls))
    pairs = [(int(clearances.anchors[row]), int(clearances.joints[row])) for row in rows]
    for frames in dict.fromkeys([*pairs, *((0, own.coordinate.joints) for own in region.ranges)]):
        for loop in problem.loops_through(*frames)[:1]:
            level = _holding(shape, level, loop, *map(problem.chains[loop][0].passes.index, frames))
    return level


def with_loose_runs(shape: Shape, cliques: Cliques, polynomials: list[list[Clearance]]) -> Shape:
    """The shape with one more clique for each clearance whose elements no clique holds.

    That is the case for a pair of bodies on two arms. A clique that would be too large is left out.
    """
    runs = set()
    for sides in polynomials:
        if sides and not any(cliques.holding(side.run) for side in sides):
            runs.add(min((side.run for side in sides), key=cliques.side))
    fitting = sorted(
        (run for run in runs if cliques.side(run) <= _LARGEST_LOOSE), key=lambda run: (-len(run), run)
    )
    return shape._replace(loose=(*fitting, *shape.loose))


@lru_cache(maxsize=1024)
def _holding(shape: Shape, level: Level, loop: int, start: int, end: int) -> Level:
    """The level itself if it holds a loop's places `start` to `end`, or all others. Else, with a cut more."""
    places = len(owners := shape.of_loop(loop).owners)
    runs = run_of(owners[start:end]), run_of(owners[end:] + owners[:start])
    if any(map(cliques_of(shape, level).holding, runs)):
        return level
    options = []
    for first, length in product(range(places), range((places + 1) // 2, places)):
        cliques = cliques_of(shape, (*level, cut := Cut(first, length, (), loop)))
        if any(map(cliques.holding, runs)) and max(map(cliques.side, cliques.runs)) <= LARGEST_SIDE:
            options.append((cliques.starts[-1], cut))
    return (*level, min(options)[1]) if options else level
