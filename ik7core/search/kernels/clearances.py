"""The rows that keep bodies clear of obstacles and of each other, with their first and second derivatives."""

import math
from typing import NamedTuple

from ik7core.model.arrays import Array, Indices
from ik7core.model.scene.solids import BALL, CENTER, DISC, HALF, IS_PLANE
from ik7core.runtime.compiling import kernel
from ik7core.search.kernels.geometry import TARGET_ROWS, Chain, State, spin, subtract_pair, velocity

LEVER_LENGTH = 12
"""A clearance's lever is four vectors: the body's center, the distance's gradient there, and two whose outer
products sum to its Hessian."""

TOUCHING = 1e-10
_LET_PASS = 0.9e-9
"""In metres: nearly all the overlap that an answer may have. To mend less would only spoil the pose."""

Vector = tuple[float, float, float]


class Obstacles(NamedTuple):
    """A problem's clearances in plain arrays. `pairs` numbers the bodies, and after them the `solids`."""

    joints: Indices
    """For each body, the number of axes before it."""
    centers: Array
    solids: Array
    pairs: Indices
    margins: Array
    """For each row, the least distance from the body's center to the solid, or to the other's center."""


@kernel
def place_body(poses: Array, obstacles: Obstacles, body: int) -> Vector:
    k, centers = obstacles.joints[body], obstacles.centers
    x, y, z = centers[body, 0], centers[body, 1], centers[body, 2]
    return (
        poses[k, 0, 0] * x + poses[k, 0, 1] * y + poses[k, 0, 2] * z + poses[k, 0, 3],
        poses[k, 1, 0] * x + poses[k, 1, 1] * y + poses[k, 1, 2] * z + poses[k, 1, 3],
        poses[k, 2, 0] * x + poses[k, 2, 1] * y + poses[k, 2, 2] * z + poses[k, 2, 3],
    )


@kernel
def in_own_frame(solids: Array, k: int, point: Vector) -> Vector:
    x, y, z = point[0] - solids[k, CENTER], point[1] - solids[k, CENTER + 1], point[2] - solids[k, CENTER + 2]
    return (
        solids[k, 0] * x + solids[k, 1] * y + solids[k, 2] * z,
        solids[k, 3] * x + solids[k, 4] * y + solids[k, 5] * z,
        solids[k, 6] * x + solids[k, 7] * y + solids[k, 8] * z,
    )


@kernel
def from_quadrant(a: float, b: float) -> float:
    """The signed distance from the point (a, b) to the quadrant in which neither is positive."""
    return math.sqrt(a * a + b * b) if a > 0 and b > 0 else max(a, b)


@kernel
def own_distance(solids: Array, k: int, own: Vector) -> float:
    """The signed distance to a solid, of a point in its frame."""
    if solids[k, IS_PLANE]:
        return own[2]
    across = from_quadrant(abs(own[0]) - solids[k, HALF], abs(own[1]) - solids[k, HALF + 1]) - solids[k, DISC]
    return float(from_quadrant(across, abs(own[2]) - solids[k, HALF + 2]) - solids[k, BALL])


@kernel
def clearance(poses: Array, obstacles: Obstacles, row: int, point: Vector) -> float:
    """How far a row's pair is from touching, where `point` is its body's center."""
    other, count = obstacles.pairs[row, 1], len(obstacles.joints)
    if other < count:
        x, y, z = place_body(poses, obstacles, other)
        distance = math.sqrt((point[0] - x) ** 2 + (point[1] - y) ** 2 + (point[2] - z) ** 2)
    else:
        distance = own_distance(
            obstacles.solids, other - count, in_own_frame(obstacles.solids, other - count, point)
        )
    return float(distance - obstacles.margins[row])


@kernel
def quadrant_slopes(a: float, b: float) -> Vector:
    """The gradient of `from_quadrant`, and the curvature across it."""
    length = math.sqrt(a * a + b * b)
    if a >= 0 and b >= 0 and length > 0:
        return a / length, b / length, 1 / length
    return 1.0 * (a > b), 1.0 * (a <= b), 0.0


@kernel
def fill_lever(poses: Array, obstacles: Obstacles, row: int, point: Vector, lever: Array) -> None:
    """Set a row's lever to (p, g, h₁, h₂) in the base frame, where p is its body's center `point`.

    As a function of p, the row's distance has the gradient g and the Hessian h₁ h₁ᵀ + h₂ h₂ᵀ.
    """
    solids, k = obstacles.solids, obstacles.pairs[row, 1] - len(obstacles.joints)
    if k < 0:
        x, y, z = place_body(poses, obstacles, obstacles.pairs[row, 1])
        x, y, z = point[0] - x, point[1] - y, point[2] - z
        a, b, c, disc = abs(x), abs(y), abs(z), 0.0
    else:
        x, y, z = in_own_frame(solids, k, point)
        a, b, c = abs(x) - solids[k, HALF], abs(y) - solids[k, HALF + 1], abs(z) - solids[k, HALF + 2]
        disc = solids[k, DISC]
    u, v, round_z = quadrant_slopes(a, b)
    across, along, round_edge = quadrant_slopes(from_quadrant(a, b) - disc, c)
    u, v, w = math.copysign(u, x), math.copysign(v, y), math.copysign(1.0, z)
    if k >= 0 and solids[k, IS_PLANE]:
        across, along, round_edge, w = 0.0, 1.0, 0.0, 1.0
    first, second = math.sqrt(across * round_z), math.sqrt(round_edge)
    own = (
        (across * u, across * v, along * w),
        (-first * v, first * u, 0.0),
        (-second * along * u, -second * along * v, second * across * w),
    )
    for i in range(3):
        lever[i] = point[i]
        for n in range(3):
            x, y, z = own[n]
            lever[3 + 3 * n + i] = (
                own[n][i] if k < 0 else x * solids[k, i] + y * solids[k, 3 + i] + z * solids[k, 6 + i]
            )


@kernel
def frames_of(obstacles: Obstacles, row: int) -> tuple[int, int]:
    """The moving frames of a row's body and of the other."""
    body, other = obstacles.pairs[row, 0], obstacles.pairs[row, 1]
    return obstacles.joints[body], obstacles.joints[other] if other < len(obstacles.joints) else 0


@kernel
def closer(chain: Chain, frames: tuple[int, int]) -> tuple[int, int, tuple[int, int]]:
    """One step along the way between two different moving frames.

    Returns an axis between them, its sign, and the two frames that are left once it is passed. The sign is 1
    if the axis moves the first frame. It is -1 if it moves the second, from which the first then seems to
    move the other way.
    """
    body, other = frames
    if body > other:
        return body - 1, 1, (chain.arm.parents[body - 1], other)
    return other - 1, -1, (body, chain.arm.parents[other - 1])


@kernel
def component(lever: Array, start: int, x: float, y: float, z: float) -> float:
    return float(lever[start] * x + lever[start + 1] * y + lever[start + 2] * z)


@kernel
def linearise_clearances(chain: Chain, obstacles: Obstacles, state: State) -> None:
    """Fill the rows of the working set, whose derivatives must be zero, from `state.poses`."""
    poses, working, residual, jacobian, levers, _ = state
    for row in range(TARGET_ROWS * len(chain.ends), working[0]):
        point = place_body(poses, obstacles, obstacles.pairs[working[row], 0])
        residual[row] = clearance(poses, obstacles, working[row], point) / chain.length
        fill_lever(poses, obstacles, working[row], point, levers[row])
        frames = frames_of(obstacles, working[row])
        while frames[0] != frames[1]:
            axis, sign, frames = closer(chain, frames)
            x, y, z = velocity(chain, poses, axis, levers[row])
            jacobian[row, chain.arm.joints[axis]] += sign * component(levers[row], 3, x, y, z) / chain.length


@kernel
def subtract_clearance_curvature(
    chain: Chain, obstacles: Obstacles, state: State, multipliers: Array, hessian: Array
) -> None:
    """hessian -= the sum over the working set of the multiplier times the second derivatives."""
    poses = state.poses
    for row in range(TARGET_ROWS * len(chain.ends), state.working[0]):
        lever, outer = state.levers[row], frames_of(obstacles, state.working[row])
        while multipliers[row] and outer[0] != outer[1]:
            second, sign, outer = closer(chain, outer)
            (x, y, z), inner = velocity(chain, poses, second, lever), frames_of(obstacles, state.working[row])
            while inner[0] != inner[1]:
                first, own_sign, inner = closer(chain, inner)
                if own_sign * (first + 1) > sign * (second + 1):  # It is later on the way to the body.
                    continue
                a, b, c = spin(chain, poses, first)
                value = component(lever, 3, b * z - c * y, c * x - a * z, a * y - b * x)
                a, b, c = velocity(chain, poses, first, lever)
                value += component(lever, 6, a, b, c) * component(lever, 6, x, y, z)
                value += component(lever, 9, a, b, c) * component(lever, 9, x, y, z)
                value *= sign * own_sign * multipliers[row] / chain.length
                subtract_pair(chain, hessian, first, second, value)


@kernel
def deepest_overlap(chain: Chain, obstacles: Obstacles, state: State) -> int:
    """The clearance that is violated most, or -1."""
    deepest, depth, body, point = -1, -_LET_PASS, -1, (0.0, 0.0, 0.0)
    for row in range(len(obstacles.pairs)):
        if obstacles.pairs[row, 0] != body:
            body = obstacles.pairs[row, 0]
            point = place_body(state.poses, obstacles, body)
        distance = clearance(state.poses, obstacles, row, point)
        if distance < depth:
            deepest, depth = row, distance
    return deepest
