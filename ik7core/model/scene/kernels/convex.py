"""The distance between two convex sets, by the method of Gilbert, Johnson and Keerthi (GJK).

No library can be called from compiled code, and a call from Python for each pair would take several times as
long as a whole solve. The distance that is returned is always that along some direction, so never too large.
"""

import math

from ik7core.model.arrays import Array
from ik7core.model.scene.kernels.vectors import (
    Frame,
    Vector,
    applied,
    at,
    components,
    cross,
    dot,
    frame_at,
    plus,
    put,
    times,
)
from ik7core.model.scene.solids import CENTER, DISC, HALF
from ik7core.runtime.compiling import kernel

Core = tuple[Array, Array, float]
"""A convex set as (solid, points, depth). It is the hull of the points, if there are any. Otherwise it is
the solid, a row of solids.py, without its ball and with `depth` taken off all round."""

SCRATCH_SHAPE = 8, 12
"""The shape of the work array that the caller provides."""
FOUND = 4
"""The row of the scratch array with the direction, the first set's point, the offset of that from the
second's, and their distance. The rows before it are the simplex, with the same offset, point and a weight."""

_MAX_STEPS = 48
_TOUCHING = 1e-9
_SHRINKING = 1e-6


@kernel
def furthest(core: Core, direction: Vector) -> Vector:
    """The support point of a core: one that maximises direction · x, in the core's own frame."""
    solid, points, depth = core
    if len(points):
        best, most = 0, -math.inf
        for k in range(len(points)):
            along = points[k, 0] * direction[0] + points[k, 1] * direction[1] + points[k, 2] * direction[2]
            if along > most:
                best, most = k, along
        return at(points[best], 0)
    frame = frame_at(solid)
    x, y, z = components(frame, direction)
    disc = max(solid[DISC] - depth, 0.0) / (math.sqrt(x * x + y * y) + 1e-150)
    u = math.copysign(max(solid[HALF] - depth, 0.0), x) + disc * x
    v = math.copysign(max(solid[HALF + 1] - depth, 0.0), y) + disc * y
    return applied(frame, (u, v, math.copysign(max(solid[HALF + 2] - depth, 0.0), z)))


@kernel
def nearest_on_simplex(scratch: Array, last: int) -> tuple[Vector, int]:
    """The point nearest to the origin on the faces that have corner `last`. Only its corners are kept."""
    a = at(scratch[last], 0)
    best, first, second, first_weight, second_weight = a, last, last, 0.0, 0.0
    for i in range(last):
        ab = plus(at(scratch[i], 0), -1.0, a)
        square, along = dot(ab, ab), -dot(a, ab)
        if 0 < along < square:
            point = times(1 / square, cross(ab, cross(a, ab)))
            if dot(point, point) < dot(best, best):
                best, first, second, first_weight, second_weight = point, i, last, along / square, 0.0
        for j in range(i):
            ac = plus(at(scratch[j], 0), -1.0, a)
            normal = cross(ab, ac)
            square, u, v = dot(normal, normal), dot(normal, cross(ac, a)), dot(normal, cross(a, ab))
            if u > 0 and v > 0 and u + v < square:
                point = times(dot(normal, a) / square, normal)
                if dot(point, point) < dot(best, best):
                    best, first, second, first_weight, second_weight = point, i, j, u / square, v / square
    for k in range(last + 1):
        scratch[k, 6] = first_weight * (k == first) + second_weight * (k == second)
    scratch[last, 6] = 1 - first_weight - second_weight
    if last == 3:
        b, c, d = at(scratch[0], 0), at(scratch[1], 0), at(scratch[2], 0)
        volumes = dot(a, cross(c, d)), dot(a, cross(d, b)), dot(a, cross(b, c)), -dot(b, cross(c, d))
        if min(volumes) > 0 or max(volumes) < 0:
            best = 0.0, 0.0, 0.0
            for k in range(4):
                scratch[k, 6] = volumes[k] / (volumes[0] + volumes[1] + volumes[2] + volumes[3])
    count = 0
    for k in range(last + 1):
        if scratch[k, 6] > 0:
            for column in range(7):
                scratch[count, column] = scratch[k, column]
            count += 1
    return best, count


@kernel
def _separate(
    first: Core, pose: Frame, second: Core, enough: float, shrinking: float, scratch: Array
) -> float:
    """GJK's iteration. The points that steer it are those of the first set, shrunk by a share."""
    middle, found = applied(pose, at(first[0], CENTER)), scratch[FOUND]
    towards, count, lower, upper = at(found, 0), 0, -math.inf, math.inf
    for _ in range(_MAX_STEPS):
        point = applied(pose, furthest(first, components(pose, times(-1.0, towards))))
        other = furthest(second, towards)
        along = dot(towards, plus(point, -1.0, other))
        if along > lower:
            lower = along
            put(found, 0, towards)
        point = plus(times(1 - shrinking, point), shrinking, middle)
        offset = plus(point, -1.0, other)
        if lower >= enough or upper - dot(towards, offset) < 1e-13:
            break
        put(scratch[count], 0, offset)
        put(scratch[count], 3, point)
        nearest, count = nearest_on_simplex(scratch, count)
        before, upper, point = upper, math.sqrt(dot(nearest, nearest)), (0.0, 0.0, 0.0)
        for k in range(count):
            point = plus(point, scratch[k, 6], at(scratch[k], 3))
        put(found, 3, point)
        put(found, 6, nearest)
        if upper < 1e-14 or upper > before + 1e-14:
            break
        towards = times(1 / upper, nearest)
    found[9] = upper
    return lower


@kernel
def separation(first: Core, pose: Frame, second: Core, enough: float, scratch: Array) -> float:
    """A lower bound on the distance, which is exact up to `enough`, and negative where the sets overlap.

    For any unit direction n, the distance is at least min n · a - max n · b over the points a of the first
    and b of the second. This returns the best such value that it finds, in metres.

    `pose` puts the first in the second's frame. The row `FOUND` has a unit direction to try first, and gets
    the one that is best, from the second to the first.
    """
    lower = _separate(first, pose, second, enough, 0.0, scratch)
    if lower < min(enough, _TOUCHING):
        # Sets that just touch give no direction, but they do once one of them is a little smaller.
        return _separate(first, pose, second, enough, _SHRINKING, scratch)
    return lower
