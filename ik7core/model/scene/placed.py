"""One true shape on one of a robot's moving frames, in the forms that distances and proofs need."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.scene import solids
from ik7core.model.scene.bodies import PlacedBodies
from ik7core.model.scene.hulls import Hull
from ik7core.model.scene.meshes import Cloud, Mesh, Scattered
from ik7core.model.scene.shapes import Plane, Shape

_LAYERS = np.array([0.0, 0.06, 0.15, 0.33, 0.62, 1.0])
_NO_POINTS = np.empty((0, 3))
_LEAST_DEPTH = 1e-10
"""In metres. The checker takes a point to be inside a hull only if rounding leaves no doubt."""


class Outline(NamedTuple):
    """A convex shape, a mesh or a cloud in plain arrays, as the compiled code takes it.

    The shape is its *core* widened by the ball of `solid`. The core of a sphere is thus a point, and that of
    a capsule a segment.
    """

    solid: Array
    """The shape itself or, if there are `points`, a box that holds it."""
    points: Array
    """A hull's corners, or a `tree`."""
    layers: Array
    """Rows (start, end, depth). For a hull, points[start:end] are the corners of what is at least so deep."""
    leaves: int
    """The number of leaves in the tree of a mesh or a cloud. It is 0 for a convex shape."""


@dataclass(frozen=True, eq=False)
class Placed:
    """A shape whose numbers are in the frame `robot.moving_frames(q)[joints]`, in metres."""

    shape: Shape
    joints: int
    link: str | None
    is_obstacle: bool
    """Whether it belongs to the cell, and not to the arm or to what that carries."""
    padding: float = 0.0
    """The distance that it keeps from obstacles beyond the clearance."""
    span: float = 0.0
    """For a plane: no other shape is ever further from the frame's origin."""

    @property
    def is_convex(self) -> bool:
        return not isinstance(self.shape, Mesh | Cloud)

    @cached_property
    def solid(self) -> Array:
        """As `Shape.as_solid`, but for a plane a box that holds all of it that is within reach."""
        row = self.shape.as_solid()
        if isinstance(plane := self.shape, Plane):
            half = self.span + abs(height := float(plane.normal @ plane.point))
            row[solids.CENTER :] = *(height - half) * plane.normal, half, half, half, 0.0, 0.0, 0.0
        return row

    @cached_property
    def radius(self) -> float:
        """The radius of a ball about the solid's center that holds the core; see `Outline`."""
        *center, x, y, z, disc = self.solid[solids.CENTER : solids.BALL].tolist()
        if isinstance(self.shape, Hull):
            return float(np.linalg.norm(self.shape.vertices - center, axis=1).max())
        return math.hypot(x + disc, y, z)

    @property
    def points(self) -> Array:
        """`Outline.points`, without any of the deeper layers."""
        shape = self.shape
        return shape.tree[0] if isinstance(shape, Mesh | Cloud) else getattr(shape, "vertices", _NO_POINTS)

    @property
    def leaves(self) -> int:
        return len(self.shape.tree[1]) if isinstance(self.shape, Mesh | Cloud) else 0

    @cached_property
    def outline(self) -> Outline:
        if isinstance(self.shape, Hull):
            corners, depths = zip(*self.shape.layers(), strict=True)
            ends = np.cumsum([0, *map(len, corners)])
            return Outline(self.solid, np.vstack(corners), np.column_stack([ends[:-1], ends[1:], depths]), 0)
        x, y, z, disc = self.solid[solids.HALF : solids.BALL].tolist()
        deep = np.unique(_LAYERS * min(min(x, y) + disc, z) * self.is_convex)
        layers = np.array([(0, len(self.points), depth) for depth in deep.tolist()], np.float64)
        return Outline(self.solid, self.points, layers, self.leaves)

    def ball_about(self, point: tuple[float, ...]) -> Outline:
        """The outline of the largest ball about a point that fits in the shape."""
        return Outline(
            solids.solid(np.array(point), np.eye(3), ball=self.depth(point)), _NO_POINTS, np.zeros((1, 3)), 0
        )

    def inside(self, point: Array) -> tuple[float, ...]:
        """A point that is on the shape to within rounding, moved so that a hull surely holds it."""
        if isinstance(self.shape, Hull):
            middle, depth = self.shape.middle
            point = point + min(1.0, _LEAST_DEPTH / depth) * (middle - point)
        return tuple(point.tolist())

    def depth(self, point: tuple[float, ...]) -> float:
        """The radius of a ball about a point of the core that fits in the shape. On a mesh it is 0."""
        if isinstance(self.shape, Hull):
            return self.shape.depth(np.array(point))
        if isinstance(self.shape, Scattered):
            return float(self.solid[solids.BALL])
        return -float(solids.signed_distances(self.solid[None], np.array([point]))[0, 0])

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.shape.kind,
            "name": None,
            "link": self.link,
            "joints": self.joints,
            "obstacle": self.is_obstacle,
            "padding": self.padding,
            **self.shape.to_json(),
        }


def bounding_balls(shapes: tuple[Placed, ...]) -> PlacedBodies:
    """For each shape a ball that holds it."""
    radii = tuple(own.radius + float(own.solid[solids.BALL]) for own in shapes)
    centers = tuple(tuple(own.solid[solids.CENTER : solids.HALF].tolist()) for own in shapes)
    links, joints = tuple(own.link or "" for own in shapes), tuple(own.joints for own in shapes)
    return PlacedBodies(links, joints, centers, radii, radii)
