"""The rows that hold each link on its target, with their first and second derivatives.

The pose error is the tip's offset, and then twice the vector part of the quaternion that turns the target
into the tip. That has the length 2 sin(angle / 2). Both are in the base's axes.
"""

import math

from ik7core.model.arrays import Array
from ik7core.runtime.compiling import kernel
from ik7core.search.kernels.geometry import (
    BALLS,
    ORIENTED,
    POSE_ROWS,
    ROLL,
    Chain,
    State,
    spin,
    subtract_pair,
    velocity,
)


@kernel
def error_quaternion(pose: Array, target: Array, out: Array) -> None:
    """out[3:7] = (w, x, y, z) of the rotation from the target to the pose, with w >= 0."""
    trace, largest, most = 0.0, 0, -math.inf
    for i in range(3):
        a, b, skew, diagonal = (i + 1) % 3, (i + 2) % 3, 0.0, 0.0
        for k in range(3):
            skew += pose[b, k] * target[a, k] - pose[a, k] * target[b, k]
            diagonal += pose[i, k] * target[i, k]
        out[4 + i], trace = skew, trace + diagonal
        if diagonal > most:
            largest, most = i, diagonal
    # Any row of 4 q qᵀ gives q. Near half a turn the first is too short, so the longest is taken.
    out[3] = 1 + trace
    if trace < -0.5:
        out[3] = out[4 + largest]
        for i in range(3):
            out[4 + i] = (1 - trace) * (i == largest)
            for k in range(3):
                out[4 + i] += pose[i, k] * target[largest, k] + pose[largest, k] * target[i, k]
    scale = math.copysign(1 / math.sqrt(out[3] ** 2 + out[4] ** 2 + out[5] ** 2 + out[6] ** 2), out[3])
    for i in range(3, 7):
        out[i] *= scale


@kernel
def ball_size(chain: Chain, end: int, ball: int, count: int) -> float:
    """The radius of one of a target's balls in the units of the pose error, given the number of variables."""
    column, square = chain.ends[end, BALLS + 2 * ball] - count + chain.give.shape[1], 0.0
    for row in range(POSE_ROWS):
        square += chain.give[POSE_ROWS * end + row, column] ** 2
    return math.sqrt(square)


@kernel
def last_axis(chain: Chain, end: int) -> int:
    """The last that moves a target's link. The one before axis k is parents[k] - 1, or -1 for none."""
    return int(chain.arm.parents[len(chain.arm.joints) + end] - 1)


@kernel
def linearise_target(chain: Chain, q: Array, state: State) -> None:
    """Fill the targets' rows, whose derivatives must be zero, from `state.poses`."""
    poses, _, residual, jacobian, levers, targets = state
    count, pose_rows = len(q), POSE_ROWS * len(targets)
    for end in range(len(targets)):
        tip, lever, at = poses[len(chain.arm.joints) + 1 + end], levers[end], POSE_ROWS * end
        error_quaternion(tip, targets[end], lever)
        for i in range(3):
            lever[i] = tip[i, 3]
            residual[at + i] = (tip[i, 3] - targets[end, i, 3]) / chain.length
        for i in range(3, 7):
            lever[i] *= chain.ends[end, ORIENTED]
        w, u, v, t = lever[3], lever[4], lever[5], lever[6]
        residual[at + 3], residual[at + 4], residual[at + 5] = 2 * u, 2 * v, 2 * t
        axis = last_axis(chain, end)
        while axis >= 0:
            j, (x, y, z), (a, b, c) = (
                chain.arm.joints[axis],
                velocity(chain, poses, axis, lever),
                spin(chain, poses, axis),
            )
            jacobian[at, j] += x / chain.length
            jacobian[at + 1, j] += y / chain.length
            jacobian[at + 2, j] += z / chain.length
            jacobian[at + 3, j] += w * a + b * t - c * v
            jacobian[at + 4, j] += w * b + c * u - a * t
            jacobian[at + 5, j] += w * c + a * v - b * u
            axis = chain.arm.parents[axis] - 1
        for ball in range(2):
            row, column = pose_rows + 2 * end + ball, BALLS + 2 * ball
            residual[row] = 1.0
            if chain.ends[end, column] < chain.ends[end, column + 1]:
                size, room = ball_size(chain, end, ball, count), 1.0
                for j in range(chain.ends[end, column], chain.ends[end, column + 1]):
                    room -= q[j] ** 2
                    jacobian[row, j] = -size * q[j]
                residual[row] = size * room / 2
    first = count - chain.give.shape[1]
    for j in range(first, count):
        for row in range(pose_rows):
            residual[row] -= chain.give[row, j - first] * q[j]
            jacobian[row, j] = -chain.give[row, j - first]


@kernel
def take_up_roll(chain: Chain, q: Array, state: State, end: int) -> None:
    """Set a roll, which was zero when `state` was made, to the one that leaves the least error."""
    lever, target = state.levers[end], state.targets[end]
    about_axis = lever[4] * target[0, 2] + lever[5] * target[1, 2] + lever[6] * target[2, 2]
    q[chain.ends[end, ROLL]] = -2 * math.atan2(about_axis, lever[3])


@kernel
def take_up_error(chain: Chain, q: Array, state: State) -> None:
    """Set the tolerances' variables, which were zero in `state`, to all of the error that fits."""
    first = len(q) - chain.give.shape[1]
    for j in range(first, len(q)):
        along = square = 0.0
        for row in range(len(chain.give)):
            along += chain.give[row, j - first] * state.residual[row]
            square += chain.give[row, j - first] ** 2
        q[j] = min(max(along / square, chain.arm.lower[j]), chain.arm.upper[j])
    for ends in chain.ends:
        for column in (BALLS, BALLS + 2):
            square = 0.0
            for j in range(ends[column], ends[column + 1]):
                square += q[j] ** 2
            for j in range(ends[column], ends[column + 1]):
                q[j] /= max(1.0, math.sqrt(square))


@kernel
def subtract_target_curvature(chain: Chain, state: State, multipliers: Array, hessian: Array) -> None:
    """hessian -= the sum over the targets' rows of the multiplier times the second derivatives."""
    poses, parents = state.poses, chain.arm.parents
    for end in range(len(chain.ends)):
        lever, own = state.levers[end], multipliers[POSE_ROWS * end :]
        w, u, v, t = lever[3], lever[4], lever[5], lever[6]
        f, g, h = own[0] / chain.length, own[1] / chain.length, own[2] / chain.length
        # Axes i <= j give the quaternion the second derivative spin_i spin_j q / 4.
        m, n, o = own[3] / 2, own[4] / 2, own[5] / 2
        along, r, s, k = (
            m * u + n * v + o * t,
            w * m + v * o - t * n,
            w * n + t * m - u * o,
            w * o + u * n - v * m,
        )
        second = last_axis(chain, end)
        while second >= 0:
            (x, y, z), (d, e, p) = velocity(chain, poses, second, lever), spin(chain, poses, second)
            pull_x = y * h - z * g + e * k - p * s - along * d
            pull_y = z * f - x * h + p * r - d * k - along * e
            pull_z = x * g - y * f + d * s - e * r - along * p
            first = second
            while first >= 0:
                a, b, c = spin(chain, poses, first)
                subtract_pair(chain, hessian, first, second, a * pull_x + b * pull_y + c * pull_z)
                first = parents[first] - 1
            second = parents[second] - 1
        for ball in range(2):
            pull = multipliers[POSE_ROWS * len(chain.ends) + 2 * end + ball]
            for j in range(chain.ends[end, BALLS + 2 * ball], chain.ends[end, BALLS + 2 * ball + 1]):
                hessian[j, j] += pull * ball_size(chain, end, ball, len(hessian))
