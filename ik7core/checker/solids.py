"""The true shapes. Each bounds how far it reaches along a direction, and how deep a point is inside it.

A mesh can have a million triangles, so these use doubles where there are many numbers. Each result is then
moved to the safe side by `ROUNDING` times the lengths in it, which is over four times what it can be off by.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, product

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ik7core.checker.balls import norm, total
from ik7core.checker.fields import Field
from ik7core.checker.motions import Vector
from ik7core.checker.shapes import Capsule, Cuboid, Cylinder, Plane, Shape, Sphere, length
from ik7core.checker.verdict import NotValidError, require

Array = NDArray[np.float64]

ROUNDING = 2e-14
MAX_PIECES = 1_000_000
MAX_CORNERS = 20_000

_RAY = np.array([0.5772156649, 0.6931471806, 0.4316762441])
"""Any direction will do that does not run from a hull's middle through an edge."""


@dataclass(frozen=True, eq=False)
class Solid:
    """The union of some *pieces*. Each is the hull of its corners, widened by a disc and then by a ball."""

    pieces: Array
    """An array (pieces, corners, 3). A plane has none."""
    whole: Shape | None = None
    """The shape itself, if it is convex."""
    ball: float = 0.0
    disc: Array = field(default_factory=lambda: np.zeros(3))
    """The disc's axis, with the length of its radius."""

    @cached_property
    def size(self) -> float:
        """No point of it is further from the origin."""
        return float(np.abs(self.pieces).sum(axis=2).max(initial=0.0) + np.abs(self.disc).sum() + self.ball)

    def reach(self, directions: Array, pieces: NDArray[np.int64] | slice = slice(None)) -> Array:
        """For each of some pieces and each unit direction d, the greatest d · p of the piece's points."""
        across = np.linalg.norm(np.cross(directions, self.disc), axis=1) if self.disc.any() else 0.0
        reach: Array = (self.pieces[pieces] @ directions.T).max(axis=1) + across + self.ball
        return reach

    def convex_part(self, evidence: Field) -> Shape:
        """All of it, or else the piece that some evidence names."""
        return self.whole or Piece(self.pieces[evidence["piece"].integer(0, len(self.pieces) - 1)], self.ball)


@dataclass(frozen=True, eq=False)
class Piece(Shape):
    """A triangle, or a ball about a point. Its `distance` is that to some point of it, so never too small."""

    corners: Array
    ball: float

    def distance(self, point: Vector) -> arb:
        first, edges = self.corners[0], self.corners[1:] - self.corners[0]
        shares = np.linalg.lstsq(edges.T, np.array([float(x) for x in point]) - first)[0]
        weights = [
            arb(weight) for weight in np.nan_to_num([1 - shares.sum(), *shares]).clip(1e-30, 1).tolist()
        ]
        own = (
            total(w * x for w, x in zip(weights, column, strict=True)) / total(weights)
            for column in self.corners.T.tolist()
        )
        return norm(a - b for a, b in zip(own, point, strict=True)) - self.ball


@dataclass(frozen=True, eq=False)
class Hull(Shape):
    """The hull of some corners. Its `distance` is known only inside, where it is never too small."""

    corners: Array
    place: str

    def distance(self, point: Vector) -> arb:
        normals, offsets = self._planes
        own = np.array([float(x) for x in point])
        doubt = ROUNDING * np.abs(own).sum() + sum(float(arb(x).rad()) for x in point) * 2
        depth = float((offsets - normals @ own).min() - doubt)
        require(depth > 0, f"The center of a ball is not inside {self.place}.")
        return arb(-depth)

    @cached_property
    def _planes(self) -> tuple[Array, Array]:
        """Unit normals and offsets, such that every p with normals · p < offsets is in the hull.

        Qhull suggests triangles of corners, each with a normal. No triangle meets that set, which is convex.
        If each edge is in an even number of triangles, and a ray from one point of the set crosses an odd
        number of them, then so does every ray from every point of it. So that is between points of the hull.
        """
        from scipy.spatial import ConvexHull, QhullError

        fault = f"The faces of {self.place} could not be confirmed."
        try:
            suggested = ConvexHull(self.corners, qhull_options="Q12")
        except (QhullError, ValueError):
            raise NotValidError(fault) from None
        faces, normals = np.sort(suggested.simplices).astype(np.int64), suggested.equations[:, :3]
        normals = normals / np.linalg.norm(normals, axis=1, keepdims=True)
        doubt, middle = ROUNDING * np.abs(self.corners).sum(axis=1).max(), self.corners.mean(axis=0)
        offsets = np.einsum("fi,fci->fc", normals, self.corners[faces]).min(axis=1) - doubt
        edges = faces[:, [0, 0, 1]] * len(self.corners) + faces[:, [1, 2, 2]]
        closed = not (np.unique(edges, return_counts=True)[1] % 2).any()
        require(closed and bool((normals @ middle < offsets - doubt).all()), fault)
        # The line crosses a triangle if it passes all three edges on the same side.
        triangles = self.corners[faces] - middle
        sides = np.cross(triangles, np.roll(triangles, 1, axis=1)) @ _RAY
        sure = 8 * doubt * doubt / ROUNDING
        left, right = (sides > sure).sum(axis=1), (sides < -sure).sum(axis=1)
        crossed, missed = (left == 3) | (right == 3), (left > 0) & (right > 0)
        ahead = normals[crossed] @ _RAY
        require(
            bool((crossed | missed).all() and (np.abs(ahead) > ROUNDING).all() and (ahead > 0).sum() % 2),
            fault,
        )
        return normals, offsets


def _rows(field: Field, most: int) -> Array:
    rows = field.value
    regular = (
        isinstance(rows, list)
        and 0 < len(rows) <= most
        and all(type(row) is list and len(row) == 3 for row in rows)
    )
    if not (
        regular
        and set(map(type, chain.from_iterable(rows))) <= {int, float}
        and all(abs(x) < 1e15 for row in rows for x in row)
    ):
        raise field.malformed(f"must have from 1 to {most:,} rows of three numbers")
    return np.array(rows, np.float64)


def _hull(field: Field) -> Solid:
    corners = _rows(field.record("vertices")[0], MAX_CORNERS)
    return Solid(corners[None], Hull(corners, field.place))


def _mesh(field: Field) -> Solid:
    vertices, faces = (
        _rows(own, most * MAX_PIECES)
        for own, most in zip(field.record("vertices", "faces"), (3, 1), strict=True)
    )
    if (faces % 1).any() or faces.min() < 0 or faces.max() >= len(vertices):
        raise field["faces"].malformed("must number the vertices from 0")
    return Solid(vertices[faces.astype(np.int64)])


def _cloud(field: Field) -> Solid:
    points, radius = field.record("points", "radius")
    return Solid(_rows(points, MAX_PIECES)[:, None], ball=length(radius))


def _sphere(field: Field) -> Solid:
    sphere = Sphere.read(field)
    return Solid(np.array([[sphere.center]]), sphere, float(sphere.radius))


def _capsule(field: Field) -> Solid:
    capsule = Capsule.read(field)
    return Solid(np.array([[capsule.start, capsule.end]]), capsule, capsule.radius)


def _box(field: Field) -> Solid:
    box = Cuboid.read(field)
    offsets = np.array(list(product((-0.5, 0.5), repeat=3))) * box.size @ _axes(box)
    return Solid((offsets + field["center"].numbers(3))[None], box)


def _cylinder(field: Field) -> Solid:
    cylinder = Cylinder.read(field)
    ends = np.outer([-0.5, 0.5], _axes(cylinder)[2]) * cylinder.length + field["center"].numbers(3)
    return Solid(ends[None], cylinder, disc=cylinder.radius * _axes(cylinder)[2])


def _axes(shape: Cuboid | Cylinder) -> Array:
    return np.array([[float(x) for x in row[:3]] for row in shape.to_own_frame.tolist()])


def _plane(field: Field) -> Solid:
    plane = Plane.read(field)
    return Solid(np.empty((0, 1, 3)), Plane(plane.point, [x / norm(plane.normal) for x in plane.normal]))


KINDS: dict[str, Callable[[Field], Solid]] = {
    "sphere": _sphere,
    "plane": _plane,
    "box": _box,
    "cylinder": _cylinder,
    "capsule": _capsule,
    "mesh": _mesh,
    "cloud": _cloud,
    "hull": _hull,
}
