"""The space that one link takes: the union of its meshes and primitives."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ik7core.model.arrays import Array, Indices
from ik7core.model.scene import solids

_SIDES = 96
"""Of the polygon that stands round a solid's disc."""
_COARSE_TRIANGLES = 2500


@dataclass(frozen=True, eq=False)
class Volume:
    meshes: list[Array]
    """For each mesh, its triangles in an array (count, 3 corners, 3)."""
    primitives: Array
    """As rows of solids.py."""

    @cached_property
    def surface(self) -> Array:
        """The meshes' triangles, and those of a polyhedron that closely encloses each primitive."""
        return np.concatenate([*self.meshes, *map(_enclosing_triangles, self.primitives)])

    @cached_property
    def size(self) -> float:
        """The diagonal of its bounding box."""
        return float(np.linalg.norm(np.ptp(self.surface.reshape(-1, 3), axis=0)))

    def depths(self, points: Array) -> Array:
        """The radius of a ball about each point that is inside; for a point outside, minus its distance."""
        depths: Array = -solids.signed_distances(self.primitives, points).min(axis=0, initial=np.inf)
        for triangles in self.meshes:
            from ik7core.model.scene.kernels.depth import fill_depths

            fill_depths(triangles, np.ascontiguousarray(points), own := np.empty(len(points)))
            depths = np.maximum(depths, own)
        return depths

    def coarse(self) -> "Volume":
        """Nearly the same volume with few triangles, in which to search."""
        most = max(200, _COARSE_TRIANGLES // max(1, len(self.meshes)))
        return replace(self, meshes=[_simplified(triangles, most) for triangles in self.meshes])

    def surface_points(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Points spread by area, each with its triangle's unit normal."""
        a, b, c = self.surface.transpose(1, 0, 2)
        normals = np.cross(b - a, c - a)
        areas = np.linalg.norm(normals, axis=1) + 1e-30
        chosen = rng.choice(len(areas), count, p=areas / areas.sum())
        points = np.einsum("kc,kci->ki", rng.dirichlet([1, 1, 1], count), self.surface[chosen])
        return points, normals[chosen] / areas[chosen, None]


def is_closed(triangles: Array) -> bool:
    """Whether each edge is passed as often in one direction as in the other."""
    corners = _numbered(triangles)[1]
    start, end = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
    return bool((np.sort(start * corners.size + end) == np.sort(end * corners.size + start)).all())


def _numbered(triangles: Array) -> tuple[Array, Indices]:
    vertices, corners = np.unique(triangles.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
    return vertices, corners.reshape(-1, 3)


def _simplified(triangles: Array, most: int) -> Array:
    """The corners in each cell of a grid become one, and the triangles that collapse go."""
    points = triangles.reshape(-1, 3)
    spacing, simple = float(np.ptp(points, axis=0).max()) / 60, triangles
    while len(simple) > most and spacing > 0:
        cells = np.floor((points - points.min(axis=0)) / spacing).astype(np.int64) @ [1, 64, 64 * 64]
        _, cell_of, counts = np.unique(cells, return_inverse=True, return_counts=True)
        means = np.column_stack([np.bincount(cell_of, column) for column in points.T]) / counts[:, None]
        corners = cell_of.reshape(-1, 3)
        kept = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
        if not kept.any():
            break
        simple, spacing = means[corners[kept]], spacing * 1.3
    return simple


def _enclosing_triangles(solid: Array) -> Array:
    from scipy.spatial import ConvexHull

    points = np.unique(solid[solids.HALF : solids.DISC] * list(product((-1, 1), repeat=3)), axis=0)
    if solid[solids.DISC]:
        angles = np.arange(_SIDES) * 2 * np.pi / _SIDES
        polygon = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) / np.cos(np.pi / _SIDES)
        points = (points[:, None] + solid[solids.DISC] * polygon).reshape(-1, 3)
    if solid[solids.BALL]:
        heights, angles = np.linspace(-1, 1, 600), np.arange(600) * np.pi * (3 - np.sqrt(5))
        across = np.sqrt(1 - heights**2)
        ball = np.column_stack([across * np.cos(angles), across * np.sin(angles), heights])
        ball /= -ConvexHull(ball).equations[:, 3].max()
        points = (points[:, None] + solid[solids.BALL] * ball).reshape(-1, 3)
    # A flat box has no hull. Qhull's joggle, and repeated points, give it one.
    points = np.tile(points, (4 if len(points) < 8 else 1, 1))
    faces = ConvexHull(points + 1e-9 * np.random.default_rng(0).random(points.shape), qhull_options="QJ")
    placed: Array = points[faces.simplices] @ solid[: solids.CENTER].reshape(3, 3)
    return placed + solid[solids.CENTER : solids.HALF]
