"""The balls that stand in for true shapes in local solves. Each is added where a solve ends in an overlap."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.robot import Robot
from ik7core.model.scene.clearances import Ball
from ik7core.model.scene.true_shapes import TrueShapes
from ik7core.search.clearances import Row, as_obstacles, row_of
from ik7core.search.kernels.clearances import Obstacles

_AIM = 0.3
"""The share of the skin that a local solve keeps between the balls. The shapes themselves may be nearer by
as much and still be free. The rest is left for the proof, whose balls fall short of the shapes too."""
_LEAST_AIM = 1e-8
_OVERLAP = 9e-10
_GOOD_ENOUGH = 0.1, 0.5
"""A ball that the proof already has is used again if it overlaps by this share of what the best ball
would. The first share is for shapes that overlap, and the second for shapes in contact."""
_MOST_AT_ONCE, _MOST_KEPT = 2, 48
_FROM_THE_START, _ROUNDS, _ROUNDS_IN_ALL = 2, 16, 24

Polish = Callable[[Obstacles, Array], Array]
"""A local solve. It takes obstacles and starts, and gives a row for each start: variables, cost, error."""


class StandIns:
    """The pairs of balls that one local solver avoids, in place of shapes that it cannot differentiate.

    Each ball lies inside its shape, so keeping two apart rules out no joint values at which the shapes keep
    the skin.
    """

    def __init__(self, robot: Robot, shapes: TrueShapes) -> None:
        self._robot, self._shapes, self._aim = robot, shapes, max(_AIM * shapes.skin, _LEAST_AIM)
        self._found, self._obstacles = deque[Row](maxlen=_MOST_KEPT), as_obstacles([])
        self._rows: set[int] = set()
        """The pairs that have been in the way."""
        self._bodies: dict[int, list[Ball]] = {}
        """By shape, the centers of the balls in it that the proof has."""
        self._rounds = 0

    def cleared(self, polish: Polish, starts: Array, first: bool) -> Array:
        """Where local solves end, clear of the true shapes: from each start, or the `first` that works.

        A solve that ends in an overlap is run again with balls that cut its end off. That seldom lowers its
        cost, so it is given up once it costs more than another that is free.
        """
        if first:
            ends, self._rounds = list[Array](), _ROUNDS_IN_ALL
            for start in starts:
                ends.append(self._freed(polish, start, polish(self._obstacles, start[None])[0], math.inf))
                if ends[-1][-2] < math.inf:
                    return ends[-1][None]
            return min(ends, key=lambda end: end[-1])[None]
        found, least, self._rounds = polish(self._obstacles, starts), math.inf, _ROUNDS_IN_ALL
        for number in found[:, -2].argsort().tolist():
            found[number] = self._freed(polish, starts[number], found[number], least)
            least = min(least, found[number, -2])
        return found

    def _freed(self, polish: Polish, start: Array, end: Array, least: float) -> Array:
        shapes, rounds = self._shapes, 0
        while end[-2] < math.inf:
            frames = self._robot.moving_frames(q := end[: len(start)])
            if not (rows := shapes.distances_at(frames[None], 0.0)[0] < -_OVERLAP).any():
                break
            if end[-2] >= least or (rounds := rounds + 1) > min(_ROUNDS, self._rounds):
                end[-2] = math.inf
                break
            for _, ball, row in self._worst(frames, rows, self._aim, _MOST_AT_ONCE):
                self._rows.add(row)
                self._found.append(row_of(shapes, row, ball, self._aim - shapes.skin, whole=True))
            self._obstacles = as_obstacles(self._found)
            # From deep inside an obstacle, the way out may lead to its far side.
            end = polish(self._obstacles, np.array([start if rounds <= _FROM_THE_START else q]))[0]
        self._rounds -= min(rounds, self._rounds)
        return end

    def for_proof(self, q: Array, within: float, most: int) -> list[tuple[int, Ball]]:
        """Up to `most` rows, each with the `Ball` whose constraint best cuts q off from an SDP.

        They are of pairs that overlap at q or, if `within` is positive, are within so many metres of the
        skin.

        A pair that has never been in the way is left alone. It may be within the skin at every solution, as a
        part is that the target sets down on a table, and then a bound would be about no solutions at all.
        """
        shapes, frames = self._shapes, self._robot.moving_frames(q)
        if within > 0 and not self._rows:
            return []
        near = np.full(len(shapes), -_OVERLAP)
        near[list(self._rows)] = shapes.skin + within if within > 0 else -_OVERLAP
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
        """Of the marked rows, the `most` whose balls overlap most, each as (overlap in m², ball, row)."""
        rated = [(*self._shapes.best_ball(frames, row, skin), row) for row in np.flatnonzero(rows).tolist()]
        return [own for own in sorted(rated, reverse=True)[:most] if own[0] > 0]
