"""Convex hulls: the shapes that stand for the meshes of an arm."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, Self

import numpy as np

from ik7core.errors import InputError
from ik7core.model.arrays import Array
from ik7core.model.scene.meshes import Mesh, Scattered
from ik7core.runtime.compiling import imported_later

_fill_depths = imported_later("ik7core.model.scene.kernels.depth", "fill_depths")

MAX_PARTS = 2000
MAX_CORNERS = 20_000
"""The most corners that one hull may have."""

_THINNEST = 1e-6
"""In metres. A flat part has no inside, so it is made this thick."""
_LAYERS = 0.07, 0.11, 0.22, 0.45, 0.9
"""Each takes off this share of the depth that is left."""


@dataclass(frozen=True, eq=False)
class Hull(Scattered):
    """The smallest convex set that holds some `vertices`."""

    kind, group = "hull", "hulls"

    vertices: Array
    surface: Array | None = field(default=None, kw_only=True, repr=False)
    """The triangles of the mesh that it stands for, in an array (triangles, 3, 3)."""

    def moved(self, pose: Array) -> Self:
        surface = None if self.surface is None else self.surface @ pose[:3, :3].T + pose[:3, 3]
        return replace(super().moved(pose), surface=surface)

    @cached_property
    def qhull(self) -> Any:
        """Its faces, as SciPy's `ConvexHull`."""
        return _convex_hull(self.vertices)

    @cached_property
    def _facets(self) -> tuple[Array, Array]:
        """A point p is inside where normals · p <= offsets."""
        normals = self.qhull.equations[:, :3].copy()
        return normals, np.einsum("fi,fci->fc", normals, self.vertices[self.qhull.simplices]).min(axis=1)

    def depth(self, point: Array) -> float:
        """The radius of the largest ball about a point that fits in the hull. It is negative outside.

        It is the least offset - normal · point over the faces, in metres and in the frame of `vertices`.
        """
        normals, offsets = self._facets
        return float((offsets - normals @ point).min())

    def unfilled(self, point: Array) -> float:
        """How far the largest ball about a point inside sticks out of the mesh, in metres."""
        if self.surface is None:
            return 0.0
        _fill_depths(self.surface, point[None], depths := np.empty(1))
        return self.depth(point) - float(depths[0])

    @cached_property
    def middle(self) -> tuple[Array, float]:
        """A point well inside, and its depth."""
        return (point := self.vertices.mean(axis=0)), self.depth(point)

    def layers(self) -> list[tuple[Array, float]]:
        """Pairs (corners, depth) for some depths from 0 up: the hull with every face moved in by that depth.

        A ball of that radius about any point between those corners lies inside the hull.
        """
        from scipy.spatial import HalfspaceIntersection, QhullError

        (normals, offsets), layers = self._facets, [(self.vertices, 0.0)]
        for share in _LAYERS:
            middle, depth = layers[-1][0].mean(axis=0), layers[-1][1]
            if (left := self.depth(middle) - depth) < 1e-4:
                break
            depth += share * left
            try:
                inner = HalfspaceIntersection(np.column_stack([normals, depth - offsets]), middle)
            except QhullError:  # Fewer layers only give smaller balls.
                break
            layers.append((inner.intersections, depth))
        return layers


def hulls_of(mesh: Mesh) -> list[Hull]:
    """The hull of each connected part. Triangles are connected where they have a corner in the same place."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    points, numbers = np.unique(mesh.vertices + 0.0, axis=0, return_inverse=True)
    faces = numbers.ravel()[mesh.faces]
    edges = faces[:, :2].ravel(), faces[:, 1:].ravel()
    graph = coo_array((np.ones(len(edges[0]), bool), edges), shape=(len(points),) * 2)
    labels = connected_components(graph, directed=False)[1][faces[:, 0]]
    order = np.argsort(labels, kind="stable")
    parts = np.split(faces[order], np.flatnonzero(np.diff(labels[order])) + 1)
    advice = "Simplify it, or give the link bodies."
    if len(parts) > MAX_PARTS:
        raise InputError(f"A mesh of link {mesh.link!r} has more than {MAX_PARTS:,} separate parts. {advice}")
    hulls = []
    for part in parts:
        own = _with_thickness(points[np.unique(part)])
        if len(corners := own[_convex_hull(own).vertices]) > MAX_CORNERS:
            raise InputError(f"A hull of link {mesh.link!r} has more than {MAX_CORNERS:,} corners. {advice}")
        hulls.append(Hull(corners, surface=points[part], name=mesh.name, link=mesh.link))
    return hulls


def _with_thickness(points: Array) -> Array:
    offsets = points - points.mean(axis=0)
    axes = np.linalg.svd(np.vstack([offsets, np.zeros((2, 3))]), full_matrices=False)[2]
    flat = axes[np.ptp(offsets @ axes.T, axis=0) < _THINNEST]
    shifts = np.array(list(product((-0.5, 0.5), repeat=len(flat)))) @ flat * _THINNEST
    thick: Array = (points[:, None] + shifts).reshape(-1, 3)
    return thick


def _convex_hull(points: Array) -> Any:
    from scipy.spatial import ConvexHull

    # Q12 lets Qhull merge faces that are nearly in one plane, as those of a CAD model are, without giving up.
    return ConvexHull(points, qhull_options="Q12")
