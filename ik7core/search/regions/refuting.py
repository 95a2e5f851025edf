"""Proofs that no point of a cell has a solution: `infeasible`, for a problem in which the cell is left free.

They take no skin, so that no answer of a single solve can contradict them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, cast

import numpy as np

from ik7core.errors import OutOfTimeError
from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.cells import ROLL
from ik7core.model.objective import AnySolution
from ik7core.model.problem import Problem, Settings
from ik7core.model.robot import Robot
from ik7core.model.scene import NO_OBSTACLES, Scene
from ik7core.model.scene.as_shapes import placed_scene
from ik7core.model.scene.true_shapes import TrueShapes
from ik7core.model.target import Pose, Target, moved
from ik7core.search.holding import Holder, Steps
from ik7core.search.obstruction import factors_used
from ik7core.search.outcome import Leaf, Status
from ik7core.search.plan import Plan
from ik7core.search.reach import out_of_reach
from ik7core.search.record import Record
from ik7core.search.run import search
from ik7core.search.tree import branch_and_bound

_IN_THE_OPEN, _AMONG_OBSTACLES, _FOR_A_POINT = (24, 2.0), (24, 0.2), (math.inf, 3.0)
"""The most SDPs and seconds that a proof may take. A cell that needs more is better split."""
_FIRST_CREDIT, _REWARD, _INTEREST = 2.0, 2.0, 0.0005
"""SDPs among obstacles are slow, and seldom refute a whole cell. They are tried as often as they earn it: so
many at first, so many more for a success, and so many for each cell that asks."""


class Refutation(NamedTuple):
    """The proof that no point of a cell has a solution for one target: a search's `leaves`, or `overlaps`."""

    target: int | None
    """The number of the one that is out of reach. None where the base, or a link near it, is in the way."""
    leaves: Sequence[Leaf] = ()
    widened: Target | None = None
    """For a region of targets, the one whose tolerance holds all of the cell's."""
    overlaps: Steps | None = None
    """The proof without an SDP that holding.py gives, in place of leaves."""

    @property
    def numbers(self) -> int:
        """About how many it adds to a certificate."""
        evidence = [leaf.evidence for leaf in self.leaves]
        blocks = sum(np.size(block["multiplier"]) for own in evidence for block in own.get("blocks", ()))
        cuts = sum(np.size(cut["multipliers"]) for own in evidence for cut in own.get("cuts", ()))
        return int(blocks + 2 * cuts + 50 * len(evidence) + 4 * len(self.overlaps or ()))


class Attempt(NamedTuple):
    """The result of one try at proving that no point of a box has a solution."""

    refutation: Refutation | None
    q: Array | None = None
    """Joint values that meet the target somewhere in the box."""
    blocked: bool = False
    """Whether they were found without the scene."""


class Refuter:
    """Proves cells to have no solution. Its arguments are those of the `Survey` that owns it."""

    def __init__(
        self,
        problems: Sequence[Problem],
        free: list[int],
        carried: bool,
        settings: Settings,
        plan_for: Callable[[Problem], Plan],
    ) -> None:
        self._problems, self._free, self._carried = problems, free, carried
        self._settings, self._plan_for, self._credit = settings, plan_for, _FIRST_CREDIT
        robot, shapes = problems[0].robot, replace(cast(TrueShapes, problems[0].clearances), skin=0.0)
        self._scene = placed_scene(shapes, robot)
        self._holder = Holder(robot, shapes, len(free) * carried, problems[0].reuse) if shapes else None
        self._held: dict[int, Steps] = {}

    def refute(self, target: int, lower: Sequence[float], upper: Sequence[float], blocked: bool) -> Attempt:
        """Try to refute a cell for one target: by overlaps, by a search without the scene, then with it.

        The second is left out where the target seems to be within reach but `blocked` by obstacles.
        """
        if refutation := self.by_overlaps(target, lower, upper):
            return Attempt(refutation)
        unhindered = None
        if not blocked:
            refutation, unhindered = self._by_search(target, lower, upper, NO_OBSTACLES, _IN_THE_OPEN)
            if unhindered is None or not self._holder:
                return Attempt(refutation, unhindered)
        self._credit += _INTEREST
        if self._credit >= 1:
            refutation, q = self._by_search(target, lower, upper, self._scene, _AMONG_OBSTACLES)
            self._credit += _REWARD if refutation else -1.0 * (q is None)
            if refutation or q is not None:
                return Attempt(refutation, q)
        return Attempt(None, unhindered, blocked=True)

    def refute_point(self, target: int, point: Sequence[float]) -> Refutation | None:
        """The proof that a single point has no solution, with more effort than a cell gets; or None."""
        return (
            self.by_overlaps(target, point, point)
            or self._by_search(target, point, point, self._scene, _FOR_A_POINT)[0]
        )

    def by_overlaps(self, target: int, lower: Sequence[float], upper: Sequence[float]) -> Refutation | None:
        """The proof that the target or the base holds a link in an obstacle all over a cell; or None."""
        if not self._holder:
            return None
        goal, ends = self._problems[target].target, self._ends(lower, upper)
        if not self._carried:
            steps = self._holder.from_target(goal, *ends)
            return Refutation(target, overlaps=steps) if steps else None
        # What the target holds in an obstacle is there wherever the base stands.
        if target not in self._held:
            self._held[target] = self._holder.from_target(goal, np.zeros(4), np.zeros(4))
        if steps := self._held[target]:
            return Refutation(target, overlaps=steps)
        steps = self._holder.from_base(np.array(lower), np.array(upper))
        return Refutation(None, overlaps=steps) if steps else None

    def _ends(self, lower: Sequence[float], upper: Sequence[float]) -> Array:
        ends = np.zeros((2, 4))
        ends[:, self._free] = lower, upper
        return ends

    def _by_search(
        self,
        target: int,
        lower: Sequence[float],
        upper: Sequence[float],
        scene: Scene,
        effort: tuple[float, float],
    ) -> tuple[Refutation | None, Array | None]:
        most, seconds = effort
        sdps, problem = count(1), replace(self._problems[target], scene=scene)

        def ration(_: object) -> None:
            if next(sdps) > most:
                raise OutOfTimeError

        if self._carried:
            problem = on_floor(problem, np.array(lower), np.array(upper))
        else:
            problem = across_cell(problem, *self._ends(lower, upper))
        settings = replace(
            self._settings, trace=ration, time_limit=min(seconds, self._settings.time_limit or seconds)
        )
        if scene is NO_OBSTACLES:
            # Local solves have failed already, and the arm's reach takes long to find for each new floor.
            record, small = Record(problem, settings, self._plan_for(problem)), math.dist(lower, upper) < 0.2
            outcome = record.outcome(
                ([] if self._carried and small else out_of_reach(record)) or branch_and_bound(record)
            )
        else:
            outcome = search(problem, settings, self._plan_for(problem))
        if outcome.status is not Status.INFEASIBLE:
            return None, outcome.q
        # A cell must fail for its target alone. Where the base has a part in that, its halves will tell.
        carriers = (problem.clearances.joints[own["clearance"]] for own in factors_used(outcome))
        if self._carried and len(self._free) in carriers:
            return None, None
        # Evidence that is not spelled out would hold on to its whole SDP.
        leaves = [replace(leaf, evidence=dict(leaf.evidence)) for leaf in outcome.leaves]
        return Refutation(target, leaves, None if self._carried else problem.target), None


def on_floor(problem: Problem, lower: Array, upper: Array) -> Problem:
    """The problem with its first joints, which carry the base, limited to a cell of the floor."""
    robot, k = problem.robot, len(lower)
    narrowed = replace(
        robot, lower=np.append(lower, robot.lower[k:]), upper=np.append(upper, robot.upper[k:])
    )
    return replace(problem, robot=narrowed)


def across_cell(problem: Problem, lower: Array, upper: Array) -> Problem:
    """A problem with one target that has a solution if any target of a cell has one.

    `lower` and `upper` bound x, y, z and the roll, relative to the problem's target. The cell becomes a
    tolerance. That of a pose is along its own axes, so the tool is turned until the pose has the base's. A
    range of rolls is one more joint.
    """
    robot, target, tolerance = problem.robot, problem.target, problem.target.tolerance
    middle, halves = target.matrix[:3, 3] + (lower + upper)[:3] / 2, (upper - lower)[:3] / 2
    rolls, axes, own = lower[ROLL] < upper[ROLL], target.box_axes, np.array(tolerance.box or [0.0] * 3)
    extents = (
        np.hypot(*axes.T[:2]) * math.hypot(*own[:2]) + np.abs(axes[:, 2]) * own[2]
        if rolls
        else np.abs(axes) @ own
    )
    box, ball = halves + extents + tolerance.radius, math.hypot(*halves) + tolerance.radius
    hair = 1e-12 * (1 + np.abs(middle).max() + box.max())
    position = ball + hair if tolerance.radius and 4.2 * ball**3 < 8 * box.prod() else box + hair * (box > 0)
    if isinstance(target, Pose):
        robot, target = (
            problem.reuse[_upright](robot, target, bool(rolls)),
            Pose(transforms.transform(position=middle)),
        )
        if rolls:
            limits = np.append(robot.lower[:-1], -upper[ROLL]), np.append(robot.upper[:-1], -lower[ROLL])
            robot = replace(robot, lower=limits[0], upper=limits[1])
    else:
        target = moved(target, middle)
    objective = problem.reuse[_any_solution](robot.joint_count)
    return replace(problem, robot=robot, target=target.within(position, tolerance.angle), objective=objective)


def _any_solution(joint_count: int) -> AnySolution:
    return AnySolution(np.zeros(joint_count))


def _upright(robot: Robot, target: Target, rolls: bool) -> Robot:
    """The robot with its tool turned so that a pose becomes one with the base's axes.

    If `rolls`, one more joint about the tip's z axis comes first, which undoes the target's roll.
    """
    back = transforms.transform(target.matrix[:3, :3].T)
    if not rolls:
        return robot.with_tool(back)
    return replace(
        robot,
        joint_names=(*robot.joint_names, "the roll of the target"),
        joint_types=(*robot.joint_types, "revolute"),
        frames=np.array([*robot.frames, back]),
        lower=np.append(robot.lower, 0.0),
        upper=np.append(robot.upper, 0.0),
    )
