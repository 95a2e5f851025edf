"""The shapes that are made of many points: meshes and clouds. Lengths are in metres."""

from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any, Self

import numpy as np

from ik7core.errors import InputError
from ik7core.model.arrays import Array, Indices, finite
from ik7core.model.scene.shapes import Shape, length
from ik7core.model.scene.solids import solid

MAX_TRIANGLES = MAX_POINTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Scattered(Shape):
    """A shape whose first field is an array of points."""

    @property
    def corners(self) -> Array:
        """The vertices of a mesh or the points of a cloud, in an array (count, 3)."""
        points: Array = getattr(self, self.dimensions()[0])
        return points

    def _check_dimensions(self) -> None:
        key = self.dimensions()[0]
        name, given = f"A {self.kind}'s {key}", getattr(self, key)
        if isinstance(given, str | PathLike):
            raise InputError(f"{name} must be numbers. `load_{self.kind}` reads a file.")
        points = finite(given, name)
        if points.ndim != 2 or points.shape[1] != 3 or not len(points):
            raise InputError(f"{name} must be rows of x, y and z, not an array of shape {points.shape}.")
        object.__setattr__(self, key, points)

    def as_solid(self) -> Array:
        """The least box along the axes that holds its points, widened by a cloud's radius."""
        low, high = self.corners.min(axis=0), self.corners.max(axis=0)
        return solid((low + high) / 2, np.eye(3), (high - low) / 2, ball=getattr(self, "radius", 0.0))

    def moved(self, pose: Array) -> Self:
        points: dict[str, Any] = {self.dimensions()[0]: self.corners @ pose[:3, :3].T + pose[:3, 3]}
        return replace(self, **points)


@dataclass(frozen=True, eq=False)
class Mesh(Scattered):
    """A surface of triangles. `load_mesh` reads one from a file.

    As an obstacle it is just its triangles, so that a tub has an inside. Where the arm carries it, each of
    its connected parts counts as that part's convex hull.

    Args:
        vertices: An array (count, 3) in metres, in the base frame unless `link` or `frame` names another.
        faces: An array (triangles, 3), each row of which numbers three `vertices` from 0.
    """

    kind, group = "mesh", "meshes"

    vertices: Array
    faces: Indices = ()  # type: ignore[assignment]

    def _check_dimensions(self) -> None:
        super()._check_dimensions()
        faces = finite(self.faces, "A mesh's faces")
        if faces.ndim != 2 or faces.shape[1] != 3 or not len(faces):
            raise InputError(f"A mesh's faces must be rows of three numbers, not of shape {faces.shape}.")
        if len(faces) > MAX_TRIANGLES or len(self.vertices) > 3 * MAX_TRIANGLES:
            raise InputError(f"{self.called} is past the limit of {MAX_TRIANGLES:,} triangles. Simplify it.")
        numbers = faces.astype(np.int64)
        if (numbers != faces).any() or numbers.min() < 0 or numbers.max() >= len(self.vertices):
            raise InputError(f"A mesh's faces must number its {len(self.vertices):,} vertices from 0.")
        numbers.setflags(write=False)
        object.__setattr__(self, "faces", numbers)

    @cached_property
    def tree(self) -> tuple[Array, Indices]:
        """A binary tree of axis-aligned boxes round its triangles, and the triangle of each leaf."""
        return _tree(self.vertices[self.faces])


@dataclass(frozen=True, eq=False)
class Cloud(Scattered):
    """A ball about each of some points, such as those of a scan. `load_cloud` reads one from a file.

    Args:
        points: An array (count, 3) in metres, in the base frame unless `link` or `frame` names another.
        radius: The radius of every ball, in metres.
    """

    kind, group = "cloud", "clouds"

    points: Array
    radius: float = 0.0

    def _check_dimensions(self) -> None:
        super()._check_dimensions()
        if len(self.points) > MAX_POINTS:
            raise InputError(f"{self.called} is past the limit of {MAX_POINTS:,} points. Thin it out.")
        object.__setattr__(self, "radius", length(self.radius, "A cloud's radius"))

    @cached_property
    def tree(self) -> tuple[Array, Indices]:
        """A binary tree of axis-aligned boxes round its points, and the point of each leaf."""
        return _tree(self.points[:, None])


def _tree(pieces: Array) -> tuple[Array, Indices]:
    """A binary tree over an array (pieces, corners, 3), with some repeated to fill its leaves.

    Rows 2k and 2k + 1 of the first array bound node k, whose children are 2k and 2k + 1. The corners of the
    leaves follow. The second array has the number of each leaf's piece.
    """
    depth, centers = (len(pieces) - 1).bit_length(), pieces.mean(axis=1).T.astype(np.float32)
    order = np.arange(1 << depth) * len(pieces) >> depth
    for level in range(depth - 1):
        own = centers[:, order].reshape(3, 1 << level, -1)
        keys = own[np.ptp(own, axis=2).argmax(axis=0), np.arange(1 << level)]
        halves = keys.argpartition(keys.shape[1] // 2, axis=1)
        order = np.take_along_axis(order.reshape(keys.shape), halves, axis=1).ravel()
    corners = pieces[order].transpose(1, 0, 2)
    levels = [np.stack([np.minimum.reduce(corners), np.maximum.reduce(corners)], axis=1)]
    for _ in range(depth):
        left, right = levels[0][::2], levels[0][1::2]
        levels.insert(0, np.where([[True], [False]], np.minimum(left, right), np.maximum(left, right)))
    return np.concatenate([rows.reshape(-1, 3) for rows in (levels[0], *levels, pieces[order])]), order
