"""The balls that stand in for true shapes in local solves. Each is added where a solve ends in an overlap."""

from itertools import compress

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.robot import Robot
from ik7core.model.scene.clearances import Ball
from ik7core.model.scene.true_shapes import TrueShapes
from ik7core.search.clearances import Row, as_obstacles, row_of

_AIM = 0.3
"""The share of the skin that the balls keep. The shapes may come nearer by as much, and be free all the same.
The rest is left for the proof, whose balls fall short of the shapes too."""
_LEAST_AIM = 1e-8
_OVERLAP = 9e-10
_GOOD_ENOUGH = 0.1, 0.5
"""The share of the best cut with which a ball that the proof has already is taken: overlaps, and contacts."""
_MOST_AT_ONCE, _MOST_KEPT = 2, 200


class StandIns:
    """Those of one local solver."""

    def __init__(self, robot: Robot, shapes: TrueShapes) -> None:
        self._robot, self._shapes, self._aim = robot, shapes, max(_AIM * shapes.skin, _LEAST_AIM)
        self._found: dict[tuple[int, Ball], Row] = {}
        self._bodies: dict[int, list[Ball]] = {}
        self.obstacles = as_obstacles([])
        self.rows: set[int] = set()
        """The pairs that have been in the way."""

    def cut_off(self, ends: Array) -> list[int]:
        """Add balls for the rows of joint values at which shapes overlap, and return those rows' numbers."""
        shapes, known = self._shapes, len(self._found)
        keys = [q.tobytes() for q in ends.round(6)]
        distinct = dict(zip(keys, ends, strict=True))
        frames = np.array([self._robot.moving_frames(q) for q in distinct.values()])
        distances = shapes.distances_at(frames, 0.0)
        overlaps = distances.min(axis=1) < -_OVERLAP
        for poses, own in zip(frames[overlaps], distances[overlaps], strict=True):
            for _, ball, row in self._worst(poses, own < -_OVERLAP, self._aim, _MOST_AT_ONCE):
                self.rows.add(row)
                self._found[row, ball] = row_of(shapes, row, ball, self._aim - shapes.skin, whole=True)
        if len(self._found) > known:
            self._found = dict(list(self._found.items())[-_MOST_KEPT:])
            self.obstacles = as_obstacles(list(self._found.values()))
        bad = set(compress(distinct, overlaps))
        return [number for number, key in enumerate(keys) if key in bad]

    def for_proof(self, q: Array, within: float, most: int) -> list[tuple[int, Ball]]:
        """The balls that best cut off q: of pairs that overlap or, if `within` is positive, are in contact.

        A pair that has never been in the way is left alone. It may be within the skin at every solution, as a
        part is that the target sets down on a table, and then a bound would be about no solutions at all.
        """
        shapes, frames = self._shapes, self._robot.moving_frames(q)
        if within > 0 and not self.rows:
            return []
        near = np.full(len(shapes), -_OVERLAP)
        near[list(self.rows)] = shapes.skin + within if within > 0 else -_OVERLAP
        rows = shapes.distances_at(frames[None], near.clip(0.0))[0] < near
        skin, found = shapes.skin + max(within, 0.0), []
        for best, ball, row in self._worst(frames, rows, skin, most):
            # What the search learns of where one ball is does not carry over to another, so it uses few.
            known = self._bodies.setdefault(number := int(shapes.pairs[row, 0]), [])
            power, old = max((shapes.best_ball(frames, row, skin, body) for body in known), default=(0.0, ()))
            if power > _GOOD_ENOUGH[within > 0] * best:
                ball = old
            elif shapes.shapes[number].is_convex:
                known.append(shapes.body_of(ball))
            found.append((row, ball))
        return found

    def _worst(self, frames: Array, rows: Array, skin: float, most: int) -> list[tuple[float, Ball, int]]:
        rated = [(*self._shapes.best_ball(frames, row, skin), row) for row in np.flatnonzero(rows).tolist()]
        return [own for own in sorted(rated, reverse=True)[:most] if own[0] > 0]
