"""One round of work on some cells: each is proven, refuted, split, or left to the border.

The cells always tile the region, and only a `Witness` or a `Refutation` decides one. All else here only
chooses what to try.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from heapq import nlargest
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.cells import corners_of
from ik7core.runtime.compiling import clock
from ik7core.search.regions.cell import Cell, Findings, Probes, Split
from ik7core.search.regions.refuting import Refutation
from ik7core.search.regions.survey import ALL_STARTS, KNOWN_STARTS, Point, Survey, Witness

_COARSE, _THIN, _THINNEST = 3.2, 0.8, 0.1
"""In resolutions: where a border is confirmed, where splitting ends at one, and where it does at all."""
_NEAR = 0.4
"""In resolutions: how near to a border a cell must be to count as at it."""
_RETHINK_EVERY, _RETHOUGHT = 4, 4
"""After how many splits a large cell looks for better branches, and for how many targets."""
_SUSPECTS = 2
"""How many of the targets that a cell's middle misses are tried at its corners."""


class Round(NamedTuple):
    done: list[Cell]
    """The cells that need no more work: proven if no target is pending, refuted, or else border."""
    waiting: list[Cell]
    witnesses: dict[tuple[int, int], Witness]
    """By the number of a cell, and of a target."""
    note: str = ""


def divide(survey: Survey, cells: Sequence[Cell], seconds: float) -> Round:
    """Try to prove or refute each cell, and split those that are neither and are not yet thin.

    Once refutations have taken so many seconds, the cells that wait for one come back as they are.
    """
    result, left = Round([], [], {}), list[Findings]()
    every = [Findings(cell, dict(cell.pending), cell.confirmed) for cell in cells]
    probes = {key: found for cell in cells for key, found in cell.probes.items()}
    _solve_middles(survey, every)
    _probe_corners(survey, every, probes)
    deadline = clock() + seconds
    for own in every:
        cell, hopeless = own.cell, [target for target, corners in own.corners.items() if not any(corners)]
        if hopeless and not cell.refutable:
            result.done.append(replace(cell, probes={}, miss=own.miss))
        elif hopeless and clock() > deadline:
            result.waiting.append(replace(cell, probes=own.probes_of(cell.lower, cell.upper, probes)))
        elif refutation := _refuted(survey, own, hopeless, probes):
            result.done.append(
                replace(cell, pending=dict.fromkeys(own.seeds), probes={}, refutation=refutation)
            )
        else:
            left.append(own)
    _prove(survey, left, result.witnesses)
    splits = _splits(survey, [own for own in left if own.seeds], probes)
    for own in left:
        if split := splits.get(own):
            result.waiting.extend(own.halves(split, probes))
        else:
            result.done.append(
                replace(own.cell, pending=own.seeds, probes={}, confirmed=False, miss=own.miss)
            )
    return result


def _solve_middles(survey: Survey, every: list[Findings]) -> None:
    tasks = [(own, target) for own in every for target in own.seeds]
    found = survey.solve([(target, own.cell.middle, own.seeds[target]) for own, target in tasks], exact=True)
    # Where a neighbour's solution leads nowhere, another branch may still get there.
    again = [
        number
        for number, (own, target) in enumerate(tasks)
        if not found[number].solved and own.seeds[target] is not None and _rethinks(own.cell)
    ]
    fresh = survey.solve([(tasks[n][1], tasks[n][0].cell.middle, None) for n in again], exact=True)
    for number, other in zip(again, fresh, strict=True):
        found[number] = other if other.solved else found[number]
    for (own, target), end in zip(tasks, found, strict=True):
        if end.solved:
            own.solved[target] = own.seeds[target] = end.x
        else:
            own.missed[target] = end


def _rethinks(cell: Cell) -> bool:
    wide = min(np.subtract(cell.upper, cell.lower), default=0.0) > 2 * cell.resolution
    return bool(wide) and cell.number.bit_length() % _RETHINK_EVERY == 0


def _probe_corners(survey: Survey, every: list[Findings], probes: Probes) -> None:
    suspects = [(own, target) for own in every for target in own.suspects[:_SUSPECTS]]
    wanted: dict[tuple[int, Point], Array] = {}
    for own, target in suspects:
        seed = own.missed[target].x if (known := own.seeds[target]) is None else known
        wanted.update(
            ((target, corner), seed) for corner in own.cell.corners if (target, corner) not in probes
        )
    found = survey.solve([(*key, seed) for key, seed in wanted.items()], exact=False)
    probes.update((key, end.x if end.solved else None) for key, end in zip(wanted, found, strict=True))
    for own, target in suspects:
        own.corners[target] = [probes[target, corner] is not None for corner in own.cell.corners]


def _refuted(survey: Survey, own: Findings, targets: list[int], probes: Probes) -> Refutation | None:
    for target in targets:
        missed = own.missed[target]
        refutation, q, blocked = survey.refuter.refute(target, own.cell.lower, own.cell.upper, missed.blocked)
        if refutation:
            return refutation
        if q is not None and blocked:
            own.seeds[target], own.missed[target] = survey.seed_from(target, q), missed._replace(blocked=True)
        elif q is not None:
            own.reseed(target, survey.seed_from(target, q), probes)
    return None


def _prove(survey: Survey, every: list[Findings], witnesses: dict[tuple[int, int], Witness]) -> None:
    tasks, doubted = [(own, target) for own in every for target in own.solved], defaultdict(list)
    trials = survey.prove(
        [(target, own.cell.lower, own.cell.upper, own.solved[target]) for own, target in tasks]
    )
    for (own, target), trial in zip(tasks, trials, strict=True):
        if trial.witness:
            witnesses[own.cell.number, target] = trial.witness
            del own.seeds[target]
            continue
        if own.hardest is None or trial.strain > own.hardest[1].strain:
            own.hardest = target, trial
        if _rethinks(own.cell):
            doubted[own].append((trial.strain, target))
    _rethink(
        survey, [(own, target) for own, found in doubted.items() for _, target in nlargest(_RETHOUGHT, found)]
    )


def _rethink(survey: Survey, tasks: list[tuple[Findings, int]]) -> None:
    """Give the halves of some cells the most agile solution that is found for a target."""
    rivals = [(target, own.cell.middle, own.solved[target]) for own, target in tasks]
    for (own, target), best in zip(tasks, survey.solve(rivals, exact=True, fresh=ALL_STARTS), strict=True):
        own.seeds[target] = best.x if best.solved else own.seeds[target]


def _splits(survey: Survey, every: list[Findings], probes: Probes) -> dict[Findings, Split | None]:
    """A cell is left thin only next to a point that stays unsolved, on other branches too."""
    splits = {own: own.split(survey, _THIN) for own in every}
    looked_at = [own for own in every if not splits[own] or not (own.confirmed or own.split(survey, _COARSE))]
    unsolved = _unsolved_near(survey, looked_at)
    for own in unsolved:
        own.confirmed |= own.overlaps_surely
    # A border that an ancestor has confirmed is only tried on the branches that work elsewhere.
    groups = [
        {own: task for own, task in unsolved.items() if own.confirmed == known and not own.overlaps_surely}
        for known in (False, True)
    ]
    for doubts, starts in zip(groups, (ALL_STARTS, KNOWN_STARTS), strict=True):
        found = survey.solve([(target, point, None) for target, point in doubts.values()], False, starts)
        for (own, (target, _)), end in zip(doubts.items(), found, strict=True):
            own.confirmed = not end.solved
            if end.solved:
                own.reseed(target, end.x, probes)
    hard = [own for own in looked_at if not (splits[own] or (own in unsolved and own.confirmed))]
    splits.update((own, own.split(survey, _THINNEST)) for own in hard)
    # Next to a border, one more split mostly does it. A cell that needs more may be on a poor branch.
    tiny = (own for own in hard if own not in unsolved and not own.split(survey, _THIN / 2))
    _rethink(survey, [(own, own.hardest[0]) for own in tiny if own.hardest])
    return splits


def _unsolved_near(survey: Survey, every: list[Findings]) -> dict[Findings, tuple[int, Point]]:
    """For the cells that have one: a target, and a point in or next to the cell where its seed fails."""
    unsolved = {own: (own.likeliest, own.cell.middle) for own in every if own.corners}
    # The two points beyond the sides that are most to blame mostly suffice.
    for all_corners in (False, True):
        around = {}
        for own in every:
            if own.hardest and own not in unsolved:
                cell, (target, trial) = own.cell, own.hardest
                reach = np.subtract(cell.upper, cell.middle) + _NEAR * cell.resolution / survey.levers
                reach *= all_corners or trial.blame == trial.blame.max(initial=0.0)
                points = corners_of((cell.middle - reach).tolist(), (cell.middle + reach).tolist())
                around[own] = [(target, point, own.solved[target]) for point in points]
        found = iter(survey.solve([task for tasks in around.values() for task in tasks], exact=False))
        for own, tasks in around.items():
            if missed := [(end.miss, task) for task in tasks if not (end := next(found)).solved]:
                unsolved[own] = max(missed, key=itemgetter(0))[1][:2]
    return unsolved
