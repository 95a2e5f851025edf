"""How deep points lie in a mesh.

trimesh's own signed distance needs a closed mesh and two more packages. The winding number also gives a
mesh with small holes, or of overlapping parts, the inside that one would expect.
"""

import math

from ik7core.model.arrays import Array
from ik7core.model.scene.kernels.vectors import Vector, cross, dot
from ik7core.runtime.compiling import kernel


@kernel
def edge_square(a: Vector, b: Vector) -> float:
    """The squared distance from the origin to the segment from a to b."""
    along = (b[0] - a[0], b[1] - a[1], b[2] - a[2])
    t = min(1.0, max(0.0, -dot(a, along) / (dot(along, along) + 1e-300)))
    return (a[0] + t * along[0]) ** 2 + (a[1] + t * along[1]) ** 2 + (a[2] + t * along[2]) ** 2


@kernel
def fill_depths(triangles: Array, points: Array, depths: Array) -> None:
    """Each point's distance to the nearest triangle, negated if the triangles do not wind round it."""
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        square, angle = math.inf, 0.0
        for k in range(len(triangles)):
            a = (triangles[k, 0, 0] - x, triangles[k, 0, 1] - y, triangles[k, 0, 2] - z)
            b = (triangles[k, 1, 0] - x, triangles[k, 1, 1] - y, triangles[k, 1, 2] - z)
            c = (triangles[k, 2, 0] - x, triangles[k, 2, 1] - y, triangles[k, 2, 2] - z)
            ab, bc, ca = cross(a, b), cross(b, c), cross(c, a)
            normal = (ab[0] + bc[0] + ca[0], ab[1] + bc[1] + ca[1], ab[2] + bc[2] + ca[2])
            volume, area = dot(a, bc), dot(normal, normal)
            if area > 1e-28 and min(dot(ab, normal), dot(bc, normal), dot(ca, normal)) > 0:
                square = min(square, volume * volume / area)
            else:
                square = min(square, edge_square(a, b), edge_square(b, c), edge_square(c, a))
            # Half of the triangle's solid angle, by the formula of Van Oosterom and Strackee.
            la, lb, lc = math.sqrt(dot(a, a)), math.sqrt(dot(b, b)), math.sqrt(dot(c, c))
            angle += math.atan2(volume, la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb)
        depths[i] = math.sqrt(square) if abs(angle) > math.pi else -math.sqrt(square)
