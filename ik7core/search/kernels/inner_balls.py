"""The ball inside an obstacle that stands in for it in an SDP."""

import math

from ik7core.model.arrays import Array
from ik7core.model.scene.solids import CENTER, DISC, HALF, IS_PLANE
from ik7core.runtime.compiling import kernel
from ik7core.search.kernels.clearances import Obstacles, clearance, in_own_frame, own_distance, place_body

_DEPTHS = 6
_FOR_SIZE = 1e-5
"""Of balls that touch at the same point, this favours the largest."""


@kernel
def best_ball(solids: Array, k: int, point: tuple[float, float, float], radius: float, ball: Array) -> float:
    """Set `ball` to the center and radius of one inside a solid that a body overlaps much, or touches.

    The center is the point nearest to the body among those of some depth. Returns the squared sum of the two
    radii less the squared distance, which is the square of how far the body must slide to get past.
    """
    x, y, z = in_own_frame(solids, k, point)
    a, b, c, disc = solids[k, HALF], solids[k, HALF + 1], solids[k, HALF + 2], solids[k, DISC]
    across, most = math.sqrt(x * x + y * y), min(min(a, b) + disc, c)
    # The largest ball that touches the nearest face ends at the second nearest.
    if disc:
        touching = max(disc - across, c - abs(z))
    else:
        u, v, w = a - abs(x), b - abs(y), c - abs(z)
        touching = max(min(u, v), min(max(u, v), w))
    best = -math.inf
    for step in range(_DEPTHS + 1):
        depth = most * step / _DEPTHS if step else min(max(touching, 0.0), most)
        if disc:
            share = min(1.0, (disc - depth) / (across + 1e-300))
            u, v = share * x, share * y
        else:
            u, v = min(max(x, depth - a), a - depth), min(max(y, depth - b), b - depth)
        w = min(max(z, depth - c), c - depth)
        size = -own_distance(solids, k, (u, v, w))
        power = (radius + size) ** 2 - (x - u) ** 2 - (y - v) ** 2 - (z - w) ** 2
        if power + _FOR_SIZE * size > best:
            best, ball[3] = power + _FOR_SIZE * size, size
            for i in range(3):
                ball[i] = (
                    solids[k, CENTER + i] + u * solids[k, i] + v * solids[k, 3 + i] + w * solids[k, 6 + i]
                )
    return best


@kernel
def rate_overlaps(poses: Array, obstacles: Obstacles, within: float, powers: Array, balls: Array) -> None:
    """Set `powers` to how badly each row overlaps at the moving frames `poses`, to rank the rows by.

    It is margin² - distance² for two bodies, the depth for a plane, and else what `best_ball` returns, which
    also sets the row of `balls`. It is -inf for a pair that is `within` metres or more beyond its margin.
    """
    solids, count, body, point = obstacles.solids, len(obstacles.joints), -1, (0.0, 0.0, 0.0)
    for row in range(len(obstacles.pairs)):
        if obstacles.pairs[row, 0] != body:
            body = obstacles.pairs[row, 0]
            point = place_body(poses, obstacles, body)
        distance, k = clearance(poses, obstacles, row, point), obstacles.pairs[row, 1] - count
        if distance >= within:
            powers[row] = -math.inf
        elif k < 0:
            powers[row] = -distance * (2 * obstacles.margins[row] + distance)
        elif solids[k, IS_PLANE]:
            powers[row] = -distance
        else:
            powers[row] = best_ball(solids, k, point, obstacles.margins[row], balls[row])
