"""The proof that nothing is cheaper: narrow and split cells until none is left.

The joint values are preferred + basis z, where the cost is |z|². A cell is a box of z.
"""

import math

import numpy as np

from ik7core.model.arrays import Array
from ik7core.runtime.compiling import allocating_kernel, kernel
from ik7core.search.kernels.geometry import Arm
from ik7core.search.kernels.step_forms import COST, FUNCTIONS, LIMITS, POSE, Task, expand
from ik7core.search.kernels.step_narrowing import choose_rows, narrow_by_all
from ik7core.search.kernels.step_newton import descend

_ROUNDING = 1e-13
"""Relative to the sizes that enter a function: far above its rounding and the radius of a claim."""
_REACHED = 5e-15
"""The error of a solution, in radians and relative to the arm's size: rounding level."""
_PROGRESS = 0.9
"""A cell is split unless narrowing takes its widths' sum under this share."""
_RADIAN = 0.4
"""In metres. It only weighs the directions against each other."""


@allocating_kernel
def choose_basis(forms: Array, weights: Array, basis: Array) -> None:
    """Directions of unit cost, from the one that moves the tip most to those that leave it in place."""
    n = len(weights)
    left = np.zeros((POSE + n, n))
    for j in range(n):
        left[POSE + j, j] = 1e-6 / math.sqrt(weights[j])
        for f in range(POSE):
            left[f, j] = forms[j, n, f] * (1.0 if f < 3 else _RADIAN) / math.sqrt(weights[j])
    for i in range(n):
        best, longest = 0, 0.0
        for row in range(len(left)):
            square = 0.0
            for j in range(n):
                square += left[row, j] ** 2
            if square > longest:
                best, longest = row, square
        for j in range(n):
            basis[j, i] = left[best, j] / math.sqrt(longest)
        for row in range(len(left)):
            along = 0.0
            for j in range(n):
                along += left[row, j] * basis[j, i]
            for j in range(n):
                left[row, j] -= along * basis[j, i]
        for j in range(n):
            basis[j, i] /= math.sqrt(weights[j])


@kernel
def substitute(forms: Array, change: Array, half_done: Array) -> None:
    """The upper triangle of each form becomes that of changeᵀ form change. The last variable stays 1."""
    n = len(forms) - 1
    for i in range(n):
        for j in range(n + 1):
            for f in range(FUNCTIONS):
                half_done[i, j, f] = 0.0
        for k in range(n):
            factor, source, target = change[k, i], forms[k].reshape(-1), half_done[i].reshape(-1)
            for place in range(len(target)):
                target[place] += factor * source[place]
    for i in range(n):
        for f in range(FUNCTIONS):
            forms[i, n, f] = half_done[i, n, f]
        for j in range(i, n):
            for f in range(FUNCTIONS):
                total = 0.0
                for k in range(n):
                    total += half_done[i, k, f] * change[k, j]
                forms[i, j, f] = total


@allocating_kernel
def remainders(arm: Arm, weights: Array, q: Array, change: Array, room: float) -> tuple[float, float]:
    """How far the position and the rotation can be from their forms, in a cell where Σ w dq² <= room.

    A vector that rides on axes which turn by A in all has a third derivative of at most A³ times its length.
    """
    position = turned = in_cell = spread = 0.0
    counts = np.zeros(len(q))
    for k in range(len(arm.joints)):
        j, turn, slide, after = arm.joints[k], abs(arm.turns[k]), abs(arm.slides[k]), arm.frames[k + 1]
        extent = 0.0
        for i in range(len(q)):
            extent += abs(change[j, i])
        # What lies along an axis is not turned by it.
        along = abs(after[2, 3] + arm.slides[k] * q[j]) + slide * extent
        position += (along * turned + 3 * slide * extent) * turned**2
        in_cell, spread = in_cell + turn * extent, spread + turn * (2 * counts[j] + turn) / weights[j]
        counts[j] += turn
        turned = min(in_cell, math.sqrt(room * spread))
        position += math.sqrt(after[0, 3] ** 2 + after[1, 3] ** 2) * turned**3
    return position / 6, turned**3 / 6


@allocating_kernel
def exclude(
    arm: Arm, task: Task, pressures: Array, bound: float, basis: Array, cells: Array, rows: Array
) -> int:
    """Fill `cells` and their `rows` in the order of the proof. Returns their number, or -1 if out of room."""
    n = len(pressures)
    poses, forms = np.zeros((len(arm.frames) + 2, 3, 4)), np.zeros((n + 1, n + 1, FUNCTIONS))
    half_done, pending = np.zeros((n + 1, n + 1, FUNCTIONS)), np.empty((len(cells) + 1, 2, n))
    change, system, terms = np.zeros((n, n)), np.zeros((POSE, POSE + n)), np.zeros((n, 5))
    q, errors, ranges = np.zeros(n), np.zeros(4), np.zeros((2, n))
    waiting = 1
    for i in range(n):
        pending[0, 1, i] = math.sqrt(bound) * (1 + 1e-6)
        pending[0, 0, i] = -pending[0, 1, i]
    for count in range(len(cells)):
        waiting -= 1
        cell, box = cells[count], pending[waiting]
        for j in range(n):
            cell[0, j], cell[1, j], ranges[0, j], ranges[1, j] = box[0, j], box[1, j], -1.0, 1.0
            q[j] = task.preferred[j]
            for i in range(n):
                q[j] += basis[j, i] * (box[1, i] + box[0, i]) / 2
                change[j, i] = basis[j, i] * (box[1, i] - box[0, i]) / 2
        expand(arm, task, q, poses, forms)
        forms[n, n, COST] -= bound
        rounding, errors[2], errors[3] = _ROUNDING * n, bound, 0.0
        for j in range(n):
            if pressures[j]:
                forms[j, n, LIMITS] = forms[n, j, LIMITS] = pressures[j] / 2
                forms[n, n, LIMITS] += pressures[j] * (
                    q[j] - (arm.upper[j] if pressures[j] > 0 else arm.lower[j])
                )
            rounding += _ROUNDING * abs(q[j]) / n
            errors[2] += math.sqrt(bound * task.weights[j])
            errors[3] += abs(pressures[j])
        substitute(forms, change, half_done)
        room = errors[2] * rounding - forms[n, n, COST]
        for i in range(n):
            room += 2 * abs(forms[i, n, COST])
        position, rotation = remainders(arm, task.weights, q, change, max(room, 0.0))
        errors[0], errors[1] = position * (1 + 1e-9) + rounding * arm.size, rotation * (1 + 1e-9) + rounding
        errors[2], errors[3] = errors[2] * rounding, errors[3] * rounding
        choose_rows(forms, errors, system, rows[count])
        if narrow_by_all(forms, errors, rows[count], ranges, terms):
            widest, before, after = 0, 0.0, 0.0
            for i in range(n):
                middle, half = (cell[1, i] + cell[0, i]) / 2, (cell[1, i] - cell[0, i]) / 2
                for side in range(2):
                    # An end that has not moved must not be rounded.
                    if ranges[side, i] != 2 * side - 1:
                        box[side, i] = middle + half * ranges[side, i]
                before, after = before + 2 * half, after + box[1, i] - box[0, i]
                if box[1, i] - box[0, i] > box[1, widest] - box[0, widest]:
                    widest = i
            waiting += 1
            if not after < _PROGRESS * before:
                for i in range(n):
                    pending[waiting, 0, i], pending[waiting, 1, i] = box[0, i], box[1, i]
                box[0, widest] = pending[waiting, 1, widest] = (box[0, widest] + box[1, widest]) / 2
                waiting += 1
        if not waiting:
            return count + 1
    return -1


@allocating_kernel
def solve_step(
    arm: Arm, task: Task, spare: float, q: Array, pressures: Array, basis: Array, cells: Array, rows: Array
) -> tuple[int, float, float, float]:
    """Find the optimum q, and prove that no solution costs `spare` less.

    Returns the number of the proof's cells, or -1 if it fails. Then come q's cost, its position error in
    metres and its rotation error in radians.
    """
    n = len(q)
    poses, forms = np.zeros((len(arm.frames) + 2, 3, 4)), np.zeros((n + 1, n + 1, FUNCTIONS))
    found = descend(arm, task, q, pressures, poses, forms)
    cost, at_q = forms[n, n, COST], forms[n, n]
    position = math.sqrt(at_q[0] ** 2 + at_q[1] ** 2 + at_q[2] ** 2)
    rotation = math.sqrt(at_q[3] ** 2 + at_q[4] ** 2 + at_q[5] ** 2)
    # The rotation's error is a sine, which is 0 at half a turn too. There the mean's trace is negative.
    facing = poses[-1, 0, 0] + poses[-1, 1, 1] + poses[-1, 2, 2] >= 0
    count = -1
    if found and facing and position <= _REACHED * arm.size and rotation <= _REACHED:
        count = 0
        if cost > spare:
            choose_basis(forms, task.weights, basis)
            count = exclude(arm, task, pressures, cost - spare, basis, cells, rows)
    return count, cost, position, rotation
