"""The problem near some joint values q, to second order.

Each of eight functions becomes a quadratic form in (dq, 1), and `forms[i, j]` has entry (i, j) of all eight.
The first three are the tip's position minus the target's. The next three are the mean of t × r, scaled to be
about the angle of the error, over the target's held axes t and the tip's axes r. All six are 0 on the target.

The seventh is the cost Σ weights (q - preferred)². The eighth is Σ pressures (q - limit) over the limits that
the optimum rests on, which is not positive within the limits.
"""

from typing import NamedTuple

import numpy as np

from ik7core.model.arrays import Array
from ik7core.runtime.compiling import kernel
from ik7core.search.kernels.geometry import Arm, place_frames

POSE, COST, LIMITS, FUNCTIONS = 6, 6, 7, 8

Vector = tuple[float, float, float]


class Task(NamedTuple):
    target: Array
    held_axes: int
    preferred: Array
    weights: Array


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def expand(arm: Arm, task: Task, q: Array, poses: Array, forms: Array) -> None:
    """Set the forms of the pose's error and of the cost. That of the limits is left at zero.

    `poses` has room for those of `place_frames`, and for one more.
    """
    n, tip, target = len(q), poses[-2], task.target
    place_frames(arm, q, poses)
    for i in range(n + 1):
        for j in range(n + 1):
            for f in range(FUNCTIONS):
                forms[i, j, f] = 0.0
    # The tip's axes enter through the mean of r tᵀ alone.
    mean, first, share = poses[-1], 0 if task.held_axes == 3 else 2, (0.0, 0.0, 1.0, 0.5)[task.held_axes]
    for i in range(3):
        for j in range(3):
            mean[i, j] = 0.0
            for axis in range(first, 3):
                mean[i, j] += share * tip[i, axis] * target[j, axis]
    trace = mean[0, 0] + mean[1, 1] + mean[2, 2]
    error = mean[2, 1] - mean[1, 2], mean[0, 2] - mean[2, 0], mean[1, 0] - mean[0, 1]
    for i in range(3):
        forms[n, n, i], forms[n, n, 3 + i] = tip[i, 3] - target[i, 3], error[i]
    for k in range(len(arm.joints)):
        j, turn, slide, at = arm.joints[k], arm.turns[k], arm.slides[k], poses[k + 1]
        spin = turn * at[0, 2], turn * at[1, 2], turn * at[2, 2]
        x, y, z = cross(spin, (tip[0, 3] - at[0, 3], tip[1, 3] - at[1, 3], tip[2, 3] - at[2, 3]))
        speed = x + slide * at[0, 2], y + slide * at[1, 2], z + slide * at[2, 2]
        for i in range(3):
            turned = mean[i, 0] * spin[0] + mean[i, 1] * spin[1] + mean[i, 2] * spin[2]
            forms[j, n, i] += speed[i]
            forms[j, n, 3 + i] += trace * spin[i] - turned
        for before in range(k + 1):
            at, turn = poses[before + 1], arm.turns[before] * (0.5 if before == k else 1.0)
            x, y, z = turn * at[0, 2], turn * at[1, 2], turn * at[2, 2]
            pulled = (
                x * mean[0, 0] + y * mean[1, 0] + z * mean[2, 0],
                x * mean[0, 1] + y * mean[1, 1] + z * mean[2, 1],
                x * mean[0, 2] + y * mean[1, 2] + z * mean[2, 2],
            )
            bend, twist, entry = cross((x, y, z), speed), cross(pulled, spin), forms[arm.joints[before], j]
            for i in range(3):
                entry[i] += bend[i]
                entry[3 + i] += twist[i] - (x * spin[0] + y * spin[1] + z * spin[2]) * error[i]
    for j in range(n):
        offset, weight = q[j] - task.preferred[j], task.weights[j]
        forms[j, j, COST], forms[j, n, COST] = weight, 2 * weight * offset
        forms[n, n, COST] += weight * offset * offset
    for i in range(n + 1):
        for j in range(i):
            for f in range(FUNCTIONS):
                forms[i, j, f] = forms[j, i, f] = (forms[i, j, f] + forms[j, i, f]) / 2


@kernel
def eliminate(system: Array) -> None:
    """Gauss-Jordan: the columns after the leading square become the solutions of its equations."""
    size, width = system.shape
    for i in range(size):
        best = i
        for row in range(i + 1, size):
            if abs(system[row, i]) > abs(system[best, i]):
                best = row
        scale = 1 / system[best, i]
        for j in range(np.uint64(i), np.uint64(width)):
            system[best, j], system[i, j] = system[i, j], system[best, j] * scale
        for row in range(size):
            factor = system[row, i] * (row != i)
            if factor:
                for j in range(np.uint64(i), np.uint64(width)):
                    system[row, j] -= factor * system[i, j]
