"""Polygons, cut into triangles."""

import numpy as np

from ik7core.model.arrays import Array

MAX_CONCAVE_CORNERS = 2000


def triangulated(polygons: Array) -> Array:
    """The triangles that cover just some polygons, from an array (polygons, corners, 3) to one like it."""
    if polygons.shape[1] == 3:
        return polygons
    fans = np.stack(np.broadcast_arrays(polygons[:, :1], polygons[:, 1:-1], polygons[:, 2:]), axis=2)
    areas = np.cross(fans[:, :, 1] - fans[:, :, 0], fans[:, :, 2] - fans[:, :, 0])
    normals = areas.sum(axis=1)
    # A fan leaves its polygon only where one of its triangles faces the other way.
    folded = (np.einsum("pki,pi->pk", areas, normals) < -1e-9 * (normals**2).sum(axis=1)[:, None]).any(axis=1)
    return np.concatenate(
        [fans[~folded].reshape(-1, 3, 3), *map(_clipped, polygons[folded], normals[folded])]
    )


def _clipped(polygon: Array, normal: Array) -> Array:
    """Cuts off one convex corner after another whose triangle holds no other corner."""
    if len(polygon) > MAX_CONCAVE_CORNERS:
        raise ValueError(f"a concave polygon is past the limit of {MAX_CONCAVE_CORNERS:,} corners")
    triangles, failures = [], 0
    slack = 1e-12 * (normal @ normal)
    while len(polygon) > 3:
        ear, others = polygon[:3], polygon[3:]
        inward = np.cross(normal, ear[[1, 2, 0]] - ear)
        offsets = others[:, None] - ear
        # The outline of a polygon with a hole passes through some corners twice.
        held = ((offsets * inward).sum(axis=2) >= -slack).all(axis=1) & np.all(offsets.any(axis=2), axis=1)
        if (area := inward[0] @ (ear[2] - ear[0])) >= -slack and (area <= slack or not held.any()):
            triangles.append(ear)
            polygon, failures = np.vstack([polygon[2:], ear[:1]]), 0
        elif (failures := failures + 1) > len(polygon):
            raise ValueError("a polygon crosses itself")
        else:
            polygon = np.roll(polygon, -1, axis=0)
    return np.array([*triangles, polygon])
