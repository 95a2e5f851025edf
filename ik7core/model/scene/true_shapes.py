"""The constraints of a scene with true shapes: hulls, meshes, clouds, and primitives on any link.

Two shapes that keep a distance keep it between any two balls inside them. So a proof needs only a few such
pairs of balls, which the search adds where it finds an overlap. Answers are held against the shapes.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ik7core.model.arrays import Array, Indices
from ik7core.model.robot import Robot
from ik7core.model.scene import solids
from ik7core.model.scene.clearances import TOUCHING, Ball, Clearances, StandIn
from ik7core.model.scene.kernels.convex import SCRATCH_SHAPE
from ik7core.model.scene.kernels.pairs import Table, best_balls, fill_distances
from ik7core.model.scene.meshes import Cloud, Mesh, Scattered
from ik7core.model.scene.placed import Placed, bounding_balls
from ik7core.model.scene.shapes import Plane, Sphere

_NO_PLANES = np.empty((0, 4))
_SPARE = 1e-7
"""In metres. The checker rounds otherwise, so a pair that is nearer than this to its margin gets a plane."""


@dataclass(frozen=True, eq=False)
class TrueShapes(Clearances):
    """Clearances between whole shapes: each row asks for distance(first, second) ≥ its margin, in metres.

    `pairs` numbers the `shapes`. The inherited fields are filled so that all rows are `body_pairs`, and each
    of `bodies` is a ball that holds one shape.
    """

    @classmethod
    def of(cls, shapes: tuple[Placed, ...], pairs: Indices, **others: Any) -> "TrueShapes":
        """In each of the `pairs`, the shape that is further from the base comes first."""
        return cls(
            bounding_balls(shapes), (), np.empty((len(shapes), 0), bool), pairs, shapes=shapes, **others
        )

    @cached_property
    def with_obstacle(self) -> Any:
        return np.array([own.is_obstacle for own in self.shapes], bool)[self.pairs].any(axis=1)

    @cached_property
    def margins(self) -> Array:
        """The least distance for each row: the clearance and the paddings with an obstacle, and else 0."""
        paddings = np.array([own.padding for own in self.shapes])[self.pairs].sum(axis=1)
        return np.where(self.with_obstacle, self.clearance + paddings, 0.0)

    @cached_property
    def table(self) -> Table:
        """The shapes as the kernels take them."""
        shapes, rows = self.shapes, np.array([own.solid for own in self.shapes])
        leaves, points = np.array([own.leaves for own in shapes], np.int64), [own.points for own in shapes]
        return Table(
            self.bodies.arrays[0],
            rows,
            np.array([own.radius for own in shapes]),
            np.cumsum([0, *map(len, points)]),
            np.concatenate(points),
            leaves,
            np.ascontiguousarray(np.where(leaves[self.pairs[:, :1]], self.pairs[:, ::-1], self.pairs)),
            self.margins + rows[self.pairs, solids.BALL].sum(axis=1),
        )

    def distances(self, robot: Robot, q: Array, within: float | Array = math.inf) -> Array:
        distances: Array = self.distances_at(robot.moving_frames(q)[None], within)[0]
        return distances

    def distances_at(self, frames: Array, within: float | Array, planes: Array = _NO_PLANES) -> Array:
        """The `distances` for a stack of `robot.moving_frames`, in an array (configurations, rows).

        If `planes` has rows, it gets the directions along which they were measured; see `fill_distances`.
        """
        distances, within = np.empty((len(frames), len(self))), np.full(len(self), within, np.float64)
        fill_distances(self.table, frames, within, np.empty(SCRATCH_SHAPE), planes, distances)
        # The checker allows for its rounding in the same way, with half as much.
        return distances - 4e-14 * self.sizes

    def separations(self, robot: Robot, q: Array) -> list[list[float]]:
        frames, planes = robot.moving_frames(q)[None], np.zeros((256, 4))
        self.distances_at(frames, _SPARE, planes)
        if (count := int(planes[0, 0])) >= len(planes):
            self.distances_at(frames, _SPARE, planes := np.zeros((count + 1, 4)))
        return [[int(row), *direction] for row, *direction in planes[1 : 1 + count].tolist()]

    def best_ball(self, frames: Array, row: int, skin: float, body: Ball = ()) -> tuple[float, Ball]:
        """A ball inside each of a row's shapes, chosen so that the two break its margin as much as they can.

        Args:
            frames: The `robot.moving_frames` at which to look.
            row: The pair of shapes.
            skin: What to add to its margin, in metres.
            body: The center to take for the first ball. By default the best is sought.

        Returns:
            (r₁ + r₂ + margin + skin)² - d² in m², for the balls' radii r and the distance d of their centers,
                and then the `Ball`. The first is 0 if the shapes keep the margin and the skin.
        """
        pair = first, second = [self.shapes[number] for number in self.pairs[row].tolist()]
        outlines = [first.ball_about(body) if body else first.outline, second.outline]
        order, centers = 1 if first.is_convex else -1, np.zeros((2, 3))
        (one, other), poses = (
            outlines[::order],
            (frames[pair[::order][0].joints], frames[pair[::order][1].joints]),
        )
        margin, scratch = float(self.margins[row]) + skin, np.empty(SCRATCH_SHAPE)
        power, leaf = best_balls(one[:], other[:], poses, margin, scratch, centers)
        center, point = body or first.inside(centers[::order][0]), second.inside(centers[::order][1])
        if isinstance(scattered := pair[::order][1].shape, Mesh | Cloud):
            return power, (*center, *point, int(scattered.tree[1][leaf]))
        is_exact = not second.joints and isinstance(second.shape, Plane | Sphere)
        return power, center if is_exact else (*center, *point)

    def needs_balls(self, row: int) -> bool:
        return True

    def solid(self, row: int) -> Array | None:
        other = self.shapes[self.pairs[row, 1]]
        return None if other.joints or isinstance(other.shape, Scattered) else other.shape.as_solid()

    def body_of(self, ball: Ball) -> Ball:
        return ball[:3]

    def stand_in(self, row: int, ball: Ball) -> StandIn:
        first, second = (self.shapes[number] for number in self.pairs[row].tolist())
        center, point, piece, shape = ball[:3], ball[3:6], ball[6:], second.shape
        radius = first.depth(center) + float(self.margins[row]) + self.skin
        factor: dict[str, Any] = {"clearance": row, "body": list(center)}
        if point:
            factor |= {"ball": list(point)} | ({"piece": piece[0]} if piece else {})
            return StandIn(center, radius, np.array(point), np.zeros(3), second.depth(point), factor)
        if isinstance(shape, Plane):
            return StandIn(center, radius, shape.point, shape.normal, 0.0, factor)
        own = second.solid[solids.CENTER : solids.HALF]
        return StandIn(center, radius, own, np.zeros(3), float(second.solid[solids.BALL]), factor)

    def distance_from(self, row: int, stand_in: StandIn, place: Array) -> tuple[float, dict[str, Any]]:
        """How far a place in the frame of a row's second shape is from it, and the evidence that names that.

        A fixed primitive is taken whole. Of any other shape, only the stand-in's ball counts.
        """
        if (solid := self.solid(row)) is None:
            return math.dist(place, stand_in.point) - stand_in.depth, stand_in.factor
        distance = float(solids.signed_distances(solid[None], place[None])[0, 0])
        return distance, {key: value for key, value in stand_in.factor.items() if key != "ball"}

    def contacts(self, robot: Robot, q: Array) -> tuple[str, ...]:
        """The names of the pairs that are within the skin of their margins."""
        rows = np.flatnonzero(self.distances(robot, q, 2 * (near := self.skin + TOUCHING)) < near)
        return tuple(dict.fromkeys(map(self.name, rows.tolist())))

    def least_distance(self, robot: Robot, q: Array) -> float | None:
        # Pieces are slow to look through for a distance that is not the least, so start with the near ones.
        within = np.where(self.with_obstacle, -self.margins, -math.inf)
        for reach in 0.01 * 8.0 ** np.arange(16 * self.with_obstacle.any()):
            distances = self.distances(robot, q, within + reach) + self.margins
            if (least := float(distances[self.with_obstacle].min())) < 0.99 * reach:
                return max(least, 0.0)
        return None

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What messages call each shape, such as "link wrist" or "box 2 (table)"."""
        labels, counts = [], Counter[str]()
        for own in self.shapes:
            kind, name = own.shape.kind, own.shape.name
            if own.is_obstacle:
                counts[kind] += 1
                labels.append(f"{kind} {counts[kind]}" + f" ({name})" * bool(name))
            else:
                labels.append(f"{name} on " * bool(name) + f"link {own.link}")
        return tuple(labels)

    def cause(self, row: int) -> str:
        pair = self.pairs[row].tolist()
        obstacles = [self.labels[number] for number in pair if self.shapes[number].is_obstacle]
        return " and ".join(obstacles) or "the self-collision of {1} with {0}".format(
            *(self.labels[number] for number in pair)
        )

    def to_json(self) -> dict[str, Any]:
        """The placed scene, as docs/certificates.md describes it."""
        shapes, pairs = [own.to_json() for own in self.shapes], self.pairs.tolist()
        return {"clearance": self.clearance, "skin": self.skin, "shapes": shapes, "pairs": pairs}
