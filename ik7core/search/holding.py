"""A proof without an SDP that a cell has no solution: near one end of the arm, some link always overlaps.

The target holds the last links to within the last few joints and the roll, and the floor holds the first. The
ranges of those are halved until, in each part, one ball inside a link stays in one obstacle. As a distance
from a convex shape is a convex function, the cell's corners speak for all of its shifts.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, cast

import numpy as np

from ik7core.model import transforms
from ik7core.model.arrays import Array, lengths
from ik7core.model.cells import ROLL, corners_of
from ik7core.model.memory import Memory
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot
from ik7core.model.scene import Cloud, Mesh, Plane, solids
from ik7core.model.scene.hulls import Hull
from ik7core.model.scene.kernels.holding import Hold, fill_steps
from ik7core.model.scene.placed import Placed
from ik7core.model.scene.true_shapes import TrueShapes
from ik7core.model.target import Target

Steps = list[int | Mapping[str, Any]]
"""A tree, root first: the number of a variable that is halved, or the ball that overlaps in all of a part."""

DOUBT = 1e-8
"""In metres: by how much an overlap must pass the one that an answer may have."""

_DEEPEST = 2
"""How many joints away from its end a link may be."""
_MOST_STEPS = 80
_WHOLE_TURN = 3.2
_DIRECTIONS, _STICKING_OUT = 40, 1e-3


class Holder:
    """Finds the proofs by overlap for one robot among true shapes.

    The variables are the robot's joints and then the target's roll. The first `carrying` joints carry the
    base over a floor.
    """

    def __init__(self, robot: Robot, shapes: TrueShapes, carrying: int, reuse: Memory) -> None:
        self._reuse = reuse
        self._robot, self._shapes, self._carrying, last = robot, shapes, carrying, len(robot.frames) - 1
        pairs = [[shapes.shapes[number] for number in pair] for pair in shapes.pairs.tolist()]
        usable = [
            one.is_convex
            and not (other.joints or isinstance(one.shape, Plane) or isinstance(other.shape, Hull))
            for one, other in pairs
        ]
        near_base = (shapes.joints <= carrying + _DEEPEST) & (carrying > 0)
        self._rows = {
            "base": np.flatnonzero(usable & near_base),
            "target": np.flatnonzero(usable & (shapes.joints >= max(last - _DEEPEST, carrying + 1)))[
                ::-1
            ].copy(),
        }

    def from_base(self, lower: Array, upper: Array) -> Steps:
        """The proof that a link near the base overlaps all over a cell of the floor. Empty without one."""
        if not len(self._rows["base"]):
            return []
        ranges, k = self._limits.copy(), self._carrying
        ranges[:k] = np.column_stack([lower, upper])
        # The slides stand at their middles, and the corners do the rest.
        sliding = np.flatnonzero(self._robot.periodic[:k] == 0)
        ranges[sliding] = ranges[sliding].mean(axis=1, keepdims=True)
        halves = (upper - lower)[sliding] / 2 @ self._carriers[sliding]
        return self._steps(self._from_base, ranges, halves, np.zeros(5))

    def from_target(self, target: Target, lower: Array, upper: Array) -> Steps:
        """The proof that a link near the tip overlaps for all targets of a cell. Empty without one.

        `lower` and `upper` bound the shifts along the base's x, y and z in metres, and the roll in radians.
        """
        if not len(self._rows["target"]):
            return []
        tolerance, held, ranges, hold = (
            target.tolerance,
            target.held_axes,
            self._limits.copy(),
            self._from_target,
        )
        ranges[-1] = (-_WHOLE_TURN, _WHOLE_TURN) if held == 2 else (lower[ROLL], upper[ROLL])
        links, offsets = hold.links.copy(), hold.offsets.copy()
        links[0] = target.matrix[:3]
        links[0, :, 3] += (lower + upper)[:ROLL] / 2
        offsets[0] = links[1] = transforms.inverse(self._robot.frames[-1] @ target.tool_turn)[:3]
        slack = np.array(
            [tolerance.distance, 2 * math.sin(tolerance.angle / 2) if held else 2.0, *links[0, :, 3]]
        )
        return self._steps(
            hold._replace(links=links, offsets=offsets), ranges, (upper - lower)[:ROLL] / 2, slack
        )

    def _steps(self, hold: Hold, ranges: Array, halves: Array, slack: Array) -> Steps:
        shapes, steps, waiting = (
            self._shapes,
            np.empty((_MOST_STEPS, 4), np.int64),
            np.tile(ranges, (40, 1, 1)),
        )
        shifts, scratch = np.array(corners_of(-halves, halves)), np.empty((8 + 2 * len(hold.frames), 12))
        slack[0] += DOUBT + 1e-11 * self._robot.size
        found: Steps = []
        for variable, row, ball, leaf in steps[
            : fill_steps(shapes.table, hold, waiting, shifts, slack, scratch, steps)
        ].tolist():
            if variable >= 0:
                found.append(variable)
                continue
            other = shapes.shapes[shapes.pairs[row, 1]].shape
            piece = {"piece": int(other.tree[1][leaf])} if isinstance(other, Mesh | Cloud) else {}
            found.append({"clearance": row, "body": hold.balls[ball, :3].tolist(), **piece})
        return found

    @cached_property
    def _limits(self) -> Array:
        robot = self._robot
        whole = (robot.periodic == 1) & (robot.upper - robot.lower > 2 * _WHOLE_TURN)
        limits = np.where(whole, -_WHOLE_TURN, robot.lower), np.where(whole, _WHOLE_TURN, robot.upper)
        return np.vstack([np.column_stack(limits), [0.0, 0.0]])

    @cached_property
    def _carriers(self) -> Array:
        """The directions of the joints that carry the base."""
        return self._robot.moving_frames(np.zeros(self._robot.joint_count))[1 : 1 + self._carrying, :3, 2]

    @cached_property
    def _from_base(self) -> Hold:
        """The first links as the base holds them: the joints that carry it, and then a few of its own."""
        robot, count = self._robot, min(self._carrying + _DEEPEST, len(self._robot.frames) - 1)
        rates = np.column_stack([robot.axes.turns, robot.axes.slides])[:count]
        still = np.tile(np.eye(4), (count, 1, 1))
        return self._hold(
            "base", robot.frames[:count], robot.axes.joints[:count], rates, np.arange(count) + 1, still
        )

    @cached_property
    def _from_target(self) -> Hold:
        """The last links as a target holds them: its roll, and then the last joints in reverse.

        What depends on the target is left for `from_target` to fill in.
        """
        robot, last = self._robot, len(self._robot.frames) - 1
        axes = np.arange(last)[::-1][:_DEEPEST]
        backs = np.array([np.eye(4), *map(transforms.inverse, robot.frames[axes])])
        rates = np.vstack([[1.0, 0.0], -np.column_stack([robot.axes.turns, robot.axes.slides])[axes]])
        variables = np.append(robot.joint_count, robot.axes.joints[axes])
        return self._hold("target", np.roll(backs, 1, axis=0), variables, rates, np.append(last, axes), backs)

    def _hold(
        self, side: str, links: Array, variables: Any, rates: Array, frames: Any, offsets: Array
    ) -> Hold:
        shapes, rows = self._shapes.shapes, self._rows[side]
        used = set(self._shapes.pairs[rows, 0].tolist())
        balls = [
            self._reuse[_inside](own, self._robot) if k in used else np.empty((0, 4))
            for k, own in enumerate(shapes)
        ]
        arrays = links[:, :3], variables, rates, frames, offsets[:, :3], rows, np.concatenate(balls)
        return Hold._make([*(np.array(own, order="C") for own in arrays), np.cumsum([0, *map(len, balls)])])


def held(problem: Problem) -> dict[str, Any]:
    """The evidence that a link near the tip overlaps an obstacle at every solution; or nothing."""
    shapes, reuse = cast(TrueShapes, problem.clearances), problem.reuse
    steps = reuse[Holder](problem.robot, shapes, 0, reuse).from_target(
        problem.target, np.zeros(4), np.zeros(4)
    )
    return {"method": "held", "steps": steps} if steps else {}


def _inside(shape: Placed, robot: Robot) -> Array:
    """Balls of many sizes inside a shape's core, as rows (x, y, z, radius) with the largest first.

    Some lie on the axes at both ends of its link, since a turn about an axis does not move those.
    """
    solid, points, layers, _ = shape.outline
    center, rng = solid[solids.CENTER : solids.HALF], np.random.default_rng(0)
    if not shape.radius:
        return np.array([[*center, 0.0]])
    directions, centers = rng.normal(size=(_DIRECTIONS, 3)), []
    for start, stop, depth in layers[1:].tolist():
        if stop > start:
            own = points[int(start) : int(stop)]
            tips = own[(directions @ own.T).argmax(axis=1)]
        else:
            flat = directions * [1, 1, 0]
            corners = np.sign(directions) * np.maximum(solid[solids.HALF : solids.DISC] - depth, 0.0)
            corners += flat / lengths(flat)[:, None] * max(solid[solids.DISC] - depth, 0.0)
            tips = center + corners @ solid[: solids.CENTER].reshape(3, 3)
        centers += [tips, tips + rng.uniform(size=(len(tips), 1)) * (np.roll(tips, 1, axis=0) - tips)]
    for frame in (np.eye(4), robot.frames[shape.joints]):
        origin, axis = frame[:3, 3], frame[:3, 2]
        centers.append(
            origin + np.outer((center - origin) @ axis + shape.radius * np.linspace(-1, 1, 41), axis)
        )
    distinct = np.unique(np.vstack(centers), axis=0)
    depths = np.array([shape.depth(point) for point in map(tuple, distinct.tolist())])
    order = np.argsort(-depths, kind="stable")[: np.count_nonzero(depths > 1e-6)]
    balls = np.column_stack([distinct, depths - solid[solids.BALL]])[order]
    # One that hardly sticks out of a larger one adds nothing, unless it is on an axis.
    inside = np.tril(
        lengths(balls[:, None, :3] - balls[:, :3]) + balls[:, 3:] - balls[:, 3] < _STICKING_OUT, -1
    )
    on_axis = (balls[:, None, :3] == np.vstack(centers[-2:])).all(axis=2).any(axis=1)
    kept = np.ones(len(balls), bool)
    for number in np.flatnonzero(~on_axis).tolist():
        kept[number] = not (inside[number] & kept).any()
    useful: Array = balls[kept]
    return useful
