"""The question about one region, and the local solves and proofs that its cells get, many at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from ik7core.model.arrays import Array, lengths
from ik7core.model.cells import ROLL
from ik7core.model.problem import DEFAULT_LEVER, Problem, Settings
from ik7core.model.scene.true_shapes import TrueShapes
from ik7core.search.local import START_COUNT, spread_starts
from ik7core.search.plan import Plan
from ik7core.search.regions.enclosure import enclose
from ik7core.search.regions.linkage import Linkage
from ik7core.search.regions.refuting import Refuter
from ik7core.search.regions.settling import EXACT, ROUGH, Settled, agility, mobility_of, settle
from ik7core.search.regions.sweeping import Sweeper

Point = tuple[float, ...]
"""The coordinates that are free in the region."""

ALL_STARTS, KNOWN_STARTS = 14, 3
_RANKS = np.array([0, 6, 40, 300])
"""Which of the witnesses are the known starts, from the nearest on."""
_ALIKE = 0.1
_KNOWN = 1000
_AT_ONCE = 512
"""So many rows keep the arrays in the processor's cache."""


class Witness(NamedTuple):
    """The proof that a target has a solution for every point of a box."""

    lower: Point
    upper: Point
    values: Array
    """The linkage's variables at a solution for the middle. The robot's joints come first."""
    mobility: Array
    """The weight of each variable in the moves from there; see `enclose`."""
    room: Array
    """The bound U on each correction; see enclosure.py."""
    planes: Array
    """Rows (pair, x, y, z) of the directions along which the shapes stay apart."""


class Found(NamedTuple):
    """The end of one local solve, with the fields of `Settled`."""

    x: Array
    solved: bool
    miss: float
    blocked: bool
    """Whether it meets the target, or nearly so, and overlaps something."""


class Trial(NamedTuple):
    """One try at a witness. If it fails, `strain` and `blame` guide the split; see `Enclosure`."""

    witness: Witness | None
    strain: float
    blame: Array


class Survey:
    """The work on the cells of one region or floor, for any number of targets.

    There is one problem for each target, and they share a robot and a scene of true shapes, if any. Of x, y,
    z and an angle, the coordinates `free` vary. If `carried` they are the robot's first joints, and else they
    shift and roll the target.
    """

    def __init__(
        self,
        problems: Sequence[Problem],
        free: Sequence[int],
        carried: bool,
        settings: Settings,
        plan_for: Callable[[Problem], Plan],
    ) -> None:
        self._problems, self._free = problems, list(free)
        self.levers = np.array([DEFAULT_LEVER if i == ROLL else 1.0 for i in free])
        """For each free coordinate, the length that a unit of it counts as."""
        self._targets = np.array([problem.target.matrix for problem in problems])
        robot, given = problems[0].robot, (len(free), ()) if carried else (0, free)
        forms = dict.fromkeys(problem.target.form for problem in problems)
        linkages = {form: Linkage.of(robot, form, *given) for form in forms}
        self._linkages = [linkages[problem.target.form] for problem in problems]
        shapes = cast(TrueShapes, problems[0].clearances)
        self._sweeper = Sweeper(shapes, shapes.skin) if shapes else None
        self._known: dict[int, Array] = {}
        self.refuter = Refuter(problems, self._free, carried, settings, plan_for)

    def solve(
        self, tasks: Sequence[tuple[int, Point, Array | None]], exact: bool, fresh: int = 0
    ) -> list[Found]:
        """For each target and point, the best of local solves from its seed and so many `fresh` starts."""
        found: dict[int, Found] = {}
        for linkage, numbers in self._batches(tasks):
            seeded = [(number, tasks[number][2]) for number in numbers if tasks[number][2] is not None]
            if cold := [number for number in numbers if fresh or tasks[number][2] is None]:
                seeded += self._fresh_starts(linkage, tasks, cold, fresh or ALL_STARTS)
            owners, starts = [number for number, _ in seeded], [seed for _, seed in seeded]
            pushes, accuracy = (4 if cold else 2, EXACT) if exact else (0, ROUGH)
            ends = self._settle(linkage, self._sweeper, tasks, owners, np.array(starts), pushes, accuracy)
            for row in np.argsort(agility(linkage, ends)).tolist() if cold else range(len(owners)):
                found[owners[row]] = Found(
                    ends.x[row], bool(ends.solved[row]), float(ends.miss[row]), bool(ends.blocked[row])
                )
        return [found[number] for number in range(len(tasks))]

    def _fresh_starts(
        self, linkage: Linkage, tasks: Sequence[Any], numbers: list[int], count: int
    ) -> list[tuple[int, Array]]:
        """Distinct solutions without the scene, or else the nearest miss, each after the number of its task.

        They come from starts all over the limits, and from witnesses near and far, which are on good
        branches.
        """
        problem, starts = self._problems[0], np.zeros((len(numbers), count, len(linkage.lower)))
        starts[..., linkage.free_roll] = np.linspace(-3, 3, count)[:, None]
        for own, number in zip(starts, numbers, strict=True):
            target, point, _ = tasks[number]
            # Neighbours take other starts, so that they do not all miss the same branch.
            own[:, : problem.robot.joint_count] = spread_starts(
                problem.reuse, problem.box, hash(point) % START_COUNT, count
            )
            if (known := self._known.get(target)) is not None:
                order = lengths((known[:, linkage.given] - point) * self.levers).argsort()
                own[: len(_RANKS)] = known[order[np.minimum(_RANKS[:count], len(order) - 1)]]
        owners = np.repeat(numbers, count).tolist()
        rough = self._settle(linkage, None, tasks, owners, starts.reshape(len(owners), -1), 0, 1e-3)
        ends, solved = rough.x.reshape(starts.shape), rough.solved.reshape(starts.shape[:2])
        alike = np.abs(np.sin((ends[:, :, None] - ends[:, None]) / linkage.units / 2)).max(axis=3) < _ALIKE
        kept = solved & ~(np.tril(alike, -1) & solved[:, None]).any(axis=2)
        kept[np.arange(len(numbers)), rough.miss.reshape(kept.shape).argmin(axis=1)] |= ~kept.any(axis=1)
        return [(numbers[task], ends[task, start]) for task, start in np.argwhere(kept).tolist()]

    def _settle(
        self,
        linkage: Linkage,
        sweeper: Sweeper | None,
        tasks: Sequence[Any],
        owners: list[int],
        x: Array,
        *how: Any,
    ) -> Settled:
        x[:, linkage.given] = [tasks[number][1] for number in owners]
        return settle(linkage, sweeper, x, self._targets[[tasks[number][0] for number in owners]], *how)

    def prove(self, tasks: Sequence[tuple[int, Point, Point, Array]]) -> list[Trial]:
        """Try for a witness for each task (target, lower, upper, solution at the middle of that box).

        `enclose` extends the solution to the box, and the sweeper then shows that all those moves are free.
        """
        trials: dict[int, Trial] = {}
        for linkage, numbers in self._batches(tasks):
            lower, upper, x = (np.array([tasks[number][i] for number in numbers]) for i in (1, 2, 3))
            poses, mobility = linkage.poses(x), mobility_of(linkage, x, steady=bool(self._sweeper))
            proven, room, moves, blame, strain = enclose(linkage, x, poses, (upper - lower) / 2, mobility)
            planes, rows, k = [np.empty((0, 4))] * len(x), np.flatnonzero(proven), len(self._free)
            if self._sweeper and len(rows):
                proven[rows], listed, shares = self._sweeper.sweep(
                    linkage, poses[rows], moves[rows], linkage.rows == 6
                )
                # What is not linear in a coordinate shrinks twice as fast as the cell does.
                shares = shares[:, :k] + blame[rows] * (2 * shares[:, k:].sum(axis=1, keepdims=True) + 1e-12)
                blame[rows], strain[rows] = (
                    shares / (shares.sum(axis=1, keepdims=True) + 1e-300),
                    strain[rows] + 1,
                )
                for row, own in zip(rows.tolist(), listed, strict=True):
                    planes[row] = own
            targets = np.array([tasks[number][0] for number in numbers])
            for target in np.unique(targets[proven]).tolist():
                known = np.vstack([self._known.get(target, x[:0]), x[proven & (targets == target)]])
                self._known[target] = known[:: 1 + (len(known) > _KNOWN)]
            for row, number in enumerate(numbers):
                box = tasks[number][1:3]
                witness = (
                    Witness(*box, x[row], mobility[row], room[row], planes[row]) if proven[row] else None
                )
                trials[number] = Trial(witness, float(strain[row]), blame[row])
        return [trials[number] for number in range(len(tasks))]

    def _batches(self, tasks: Sequence[Any]) -> Iterator[tuple[Linkage, list[int]]]:
        by_linkage = defaultdict[Linkage, list[int]](list)
        for number, task in enumerate(tasks):
            by_linkage[self._linkages[task[0]]].append(number)
        for linkage, numbers in by_linkage.items():
            for start in range(0, len(numbers), _AT_ONCE):
                yield linkage, numbers[start : start + _AT_ONCE]

    def seed_from(self, target: int, q: Array) -> Array:
        """The variables for some joint values, to start a local solve from."""
        linkage, problem = self._linkages[target], self._problems[target]
        seed, n = np.zeros(len(linkage.lower)), problem.robot.joint_count
        seed[:n] = q[:n]
        if len(linkage.free_roll):
            seed[linkage.free_roll] = problem.target.free_angles(problem.robot.forward(q[:n]))
        return seed
