"""Where a path begins. The choice is a heuristic: no claim rests on it."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ik7core.errors import warn
from ik7core.model.arrays import Array
from ik7core.model.joint_values import JointValues, joint_values
from ik7core.model.robot import Robot
from ik7core.model.target import Target
from ik7core.pipeline.prepared import Prepared
from ik7core.runtime.compiling import clock, imported_later
from ik7core.runtime.progress import Progress

STARTS = 24
TRIED_WAYPOINTS = 10_000
SMOOTH_STEP = 0.05
"""Without a max-step, a start is taken at once if it needs no larger step than this."""

_DEFAULT_SECONDS = 30.0

_nearby_solution = imported_later("ik7core.search.local_only", "nearby_solution")


def as_start(start: JointValues | None, robot: Robot) -> Array | None:
    if start is None:
        return None
    q = joint_values(robot, start, "The start")
    if outside := np.array(robot.joint_names)[(q < robot.lower - 1e-3) | (q > robot.upper + 1e-3)].tolist():
        doubt = f"The start is outside the limits of {', '.join(outside)}. Check its units and its order."
        warn(doubt)
    return q


def choose_start(job: Prepared, targets: Iterable[Target], max_step: Array | None) -> Array:
    """Joint values for the first reachable waypoint, from which the rest of the path goes well.

    Several are tried, by following the path from each with local solves. The first that needs no jump is
    taken. Failing that, it is the one with the fewest jumps, and then with the least largest step.
    The search for a better one ends at the time limit.
    """
    trial = _Trial(job, list(islice(targets, TRIED_WAYPOINTS)), max_step)
    best, best_score = _middle(job.robot), (math.inf, math.inf)
    for start in trial.starts():
        if (score := trial.score(start, best_score)) < best_score:
            best, best_score = start, score
        jumps, largest = best_score
        if jumps == 0 and (max_step is not None or largest <= SMOOTH_STEP):
            break
    return trial.unwound(best, best_score)


class _Trial:
    def __init__(self, job: Prepared, targets: list[Target], max_step: Array | None) -> None:
        self._job, self._progress, self._tried = job, Progress(clock()), 1
        self._deadline = clock() + (job.settings.time_limit or _DEFAULT_SECONDS)
        self._targets, self._max_step = dict(enumerate(targets)), max_step

    def starts(self) -> Iterator[Array]:
        """Distinct solutions of the first waypoint. The first is near the middle of the limits."""
        robot, rng, found = self._job.robot, np.random.default_rng(0), list[Array]()
        for guess in [_middle(robot), *(robot.random_angles(rng) for _ in range(2 * STARTS))]:
            start = next(self._walk(guess), None)
            if start is not None and all(np.abs(start - other).max() > 0.1 for other in found):
                yield start
                found.append(start)
                self._tried += 1
            if len(found) == STARTS:
                return

    def score(self, start: Array, to_beat: tuple[float, float]) -> tuple[float, float]:
        """The number of jumps and the largest step. The walk ends early once it cannot beat the best."""
        jumps, largest, previous = 0, 0.0, start
        for q in self._walk(start):
            changes, previous = np.abs(q - previous), q
            jumps += self._max_step is not None and bool((changes > self._max_step).any())
            largest = max(largest, float(changes.max()))
            if (jumps, largest) >= to_beat:
                break
        # A walk that was cut short must not pass for a good one.
        return (jumps, largest) if clock() < self._deadline else (math.inf, 0.0)

    def unwound(self, start: Array, score: tuple[float, float]) -> Array:
        """The same posture, on the turns nearest to the middle of the limits, if the path goes as well."""
        robot, (jumps, largest), count = self._job.robot, score, len(self._targets)
        turns = robot.periodic * np.round((start - _middle(robot)) / math.tau)
        nearer: Array = start - math.tau * turns
        if not turns.any() or (nearer < robot.lower).any() or (nearer > robot.upper).any():
            return start
        as_smooth = self.score(nearer, (math.inf, math.inf)) <= (jumps, largest + 1e-6)
        return nearer if as_smooth and len(self._targets) == count else start

    def _walk(self, q: Array) -> Iterator[Array]:
        """By local solves alone, while there is time. A waypoint that has none is left out from then on."""
        for number, target in list(self._targets.items()):
            if clock() > self._deadline:
                return
            if self._progress.due:
                self._progress.show(f"choosing a start, at waypoint {number + 1:,} from start {self._tried}.")
            if (reached := _nearby_solution(self._job.preferring(q).problem(target))) is None:
                del self._targets[number]
            else:
                yield (q := reached)


def _middle(robot: Robot) -> Array:
    """The middle of each joint's limits, or the value nearest to 0 where a limit is missing."""
    limits = np.array([robot.lower, robot.upper])
    bounded = np.isfinite(limits).all(axis=0)
    middle: Array = np.where(bounded, limits, 0.0).mean(axis=0).clip(robot.lower, robot.upper)
    return middle
