"""One form for every obstacle, so that one formula gives all distances.

In its own frame, a solid is the box with the half-sizes `half`, widened by a disc in the xy plane and then by
a ball. Each shape's `as_solid` says which of these it uses. A plane is the half-space z <= 0.
"""

import numpy as np
from numpy.typing import ArrayLike

from ik7core.model.arrays import Array

CENTER, HALF, DISC, BALL, IS_PLANE, WIDTH = 9, 12, 15, 16, 17, 18
"""Where each part starts in a solid's row of numbers. The first nine are its x, y and z axes."""


def solid(
    center: Array,
    rotation: Array,
    half: ArrayLike = (0.0, 0.0, 0.0),
    disc: float = 0.0,
    ball: float = 0.0,
    is_plane: bool = False,
) -> Array:
    """A solid as a row of numbers."""
    return np.concatenate([rotation.T.ravel(), center, half, [disc, ball, is_plane]])


def signed_distances(solids: Array, points: Array) -> Array:
    """The distance in metres from each point to each solid's surface, in an array (solids, points).

    It is negative inside. For a point u in the solid's own frame, and (x, y, z) = |u| - half, it is

        d(d(x, y) - disc, z) - ball,   where d(a, b) = √(max(a, 0)² + max(b, 0)²) + min(max(a, b), 0)

    For a plane it is the z of u.
    """
    local = solids[:, :CENTER].reshape(-1, 3, 3) @ (points.T - solids[:, CENTER:HALF, None])
    x, y, z = (np.abs(local) - solids[:, HALF:DISC, None]).transpose(1, 0, 2)
    distances = _from_quadrant(_from_quadrant(x, y) - solids[:, DISC, None], z) - solids[:, BALL, None]
    return np.where(solids[:, IS_PLANE, None], local[:, 2], distances)


def _from_quadrant(a: Array, b: Array) -> Array:
    """The signed distance from the point (a, b) to the quadrant in which neither is positive."""
    outside: Array = np.sqrt(np.maximum(a, 0) ** 2 + np.maximum(b, 0) ** 2)
    return outside + np.minimum(np.maximum(a, b), 0)
