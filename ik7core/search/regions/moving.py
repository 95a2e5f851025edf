"""A straight move in joint space: whether it is free, and how far the tip leaves the line between its ends.

It is a cell with one coordinate, in which every joint is given.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ik7core.model import transforms
from ik7core.model.arrays import Array, lengths
from ik7core.model.robot import Robot
from ik7core.model.scene import Clearances
from ik7core.model.scene.as_shapes import as_true_shapes
from ik7core.search.holding import DOUBT
from ik7core.search.regions.carrying import Run
from ik7core.search.regions.linkage import Linkage
from ik7core.search.regions.sweeping import Sweeper

_FIRST_PIECES, _MOST_PIECES, _HALVINGS = 16, 4096, 32
_OVERLAP = 9e-10
"""In metres. A waypoint may overlap by 1e-9 m, and so may a move that is free."""
_NEARLY, _NOTHING = 1.05, 1e-7
"""The deviation is within this factor of one that was seen, plus so many metres."""


class Collision(NamedTuple):
    at: float
    """The share of the move that comes before it."""
    row: int
    overlap: Mapping[str, Any]
    """The balls inside the row's shapes that show it."""


class Move(NamedTuple):
    """What is proven of the joint values start + s (end - start), for s from 0 to 1."""

    start: Array
    end: Array
    status: str
    """"free", "collides" or "unknown"."""
    deviation: float
    """In metres. The tip is never further from the segment between its positions at the two ends."""
    pieces: list[tuple[float, float, Array]]
    """Ranges of s that tile the move, each with the planes that show that part to be free."""
    collision: Collision | None


class Mover:
    """A robot in its scene. A move is free if it keeps the clearance without the skin, as a waypoint does."""

    def __init__(self, robot: Robot, clearances: Clearances) -> None:
        self._robot, self._linkage = robot, Linkage.of(robot, None)
        self.shapes = replace(as_true_shapes(clearances, robot), skin=0.0) if clearances else None
        self._sweeper = self.shapes and Sweeper(self.shapes, -_OVERLAP)

    def move(self, start: Array, end: Array) -> Move:
        """Halve the move between two rows of joint values until each piece is proven, or one collides."""
        linkage, change, sweeper = self._linkage, end - start, self._sweeper
        line = linkage.poses(np.array([start, end]))[:, -1, :, 3]
        low, width = np.arange(_FIRST_PIECES) / _FIRST_PIECES, 1 / _FIRST_PIECES
        pieces, collision, status, seen, deviation = list[Any](), None, "free", 0.0, 0.0
        for halvings_left in reversed(range(_HALVINGS)):
            middles = low + width / 2
            poses = linkage.poses(start + np.outer(middles, change))
            moves = np.tile(change[linkage.variables, None] * width / 2, (len(low), 1, 1))
            strays, bounds = _strays(linkage, poses, moves, line)
            seen, planes = max(seen, float(strays.max())), [np.empty((0, 4))] * len(low)
            done, clear = bounds <= _NEARLY * seen + _NOTHING, np.ones(len(low), bool)
            if sweeper and status == "free":
                clear, planes, _ = sweeper.sweep(linkage, poses, moves, closed=False)
                if not clear.all() and (collision := self._collision(poses[~clear], middles[~clear])):
                    status, clear = "collides", np.ones(len(low), bool)
            done &= clear
            if not halvings_left or len(pieces) + 2 * len(low) > _MOST_PIECES:
                status, done = status if clear.all() else "unknown", np.ones(len(low), bool)
            pieces += [(own, own + width, planes[k]) for k, own in enumerate(low.tolist()) if done[k]]
            deviation, width = max(deviation, float(bounds[done].max(initial=0.0))), width / 2
            if not len(low := np.sort([*low[~done], *(low[~done] + width)])):
                break
        return Move(start, end, status, deviation, sorted(pieces, key=lambda piece: piece[0]), collision)

    def _collision(self, poses: Array, shares: Array) -> Collision | None:
        """The first of some points of the move at which two balls show a pair to break its margin."""
        shapes, frames = self.shapes, np.zeros((len(poses), poses.shape[1] - 1, 4, 4))
        assert shapes
        frames[:, :, :3], frames[..., 3, 3] = poses[:, :-1], 1.0
        for number, row in np.argwhere(shapes.distances_at(frames, 0.0) < -DOUBT)[:32].tolist():
            power, ball = shapes.best_ball(own := frames[number], row, 0.0)
            if power <= 0:
                continue
            stand_in = shapes.stand_in(row, ball)
            pose = transforms.inverse(own[shapes.anchors[row]]) @ own[shapes.joints[row]]
            distance, factor = shapes.distance_from(row, stand_in, (pose @ (*stand_in.center, 1.0))[:3])
            if distance + DOUBT < stand_in.radius:
                return Collision(float(shares[number]), row, factor)
        return None


def _strays(linkage: Linkage, poses: Array, moves: Array, line: Array) -> tuple[Array, Array]:
    """How far the tip is from the segment `line` at each piece's middle, and a bound for all of the piece.

    With p the tip there, v its first-order move to the piece's end and a a bound on its second derivative,
    the bound is max distance(p ± v, line) + a / 2, since the distance from a segment is convex.
    """
    tips, steps = poses[:, -1, :, 3], (linkage.velocities(poses)[..., :3] * moves).sum(axis=1)
    run = Run(*linkage.lines(poses), moves * linkage.turns[:, None], moves * linkage.slides[:, None], tips)
    rates = run.rates(np.ones((len(poses), 1)))
    bent = (rates.way + rates.slide)[..., 0]
    offsets, way = tips + np.multiply.outer([0, -1, 1], steps) - line[0], line[1] - line[0]
    distances = lengths(offsets - np.clip(offsets @ way / (way @ way + 1e-300), 0.0, 1.0)[..., None] * way)
    rounding = (
        1e-10 * (1 + np.abs(poses[..., 3]).sum(axis=(1, 2))) * (1 + np.abs(moves).sum(axis=(1, 2))) ** 2
    )
    return distances[0], 1.000001 * (distances.max(axis=0) + bent.sum(axis=1) / 2) + rounding
