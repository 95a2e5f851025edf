"""Levenberg-Marquardt steps onto the constraints, within the limits, down to rounding level."""

import math
from typing import NamedTuple

from ik7core.model.arrays import Array
from ik7core.runtime.compiling import kernel
from ik7core.search.kernels.clearances import Obstacles, linearise_clearances
from ik7core.search.kernels.geometry import POSE_ROWS, Chain, State, place_frames
from ik7core.search.kernels.target import linearise_target

ROUNDING_LEVEL = 4e-16
_NEARLY_THERE, _FAR = 1e-3, 0.03
_MAX_STEPS = 120


class Scratch(NamedTuple):
    held: Array
    """For each joint and then each row: 1 if it is held on its limit or in contact, else 0."""
    triangle: Array
    vectors: Array


@kernel
def linearise(chain: Chain, obstacles: Obstacles, q: Array, state: State) -> None:
    """Make `state` that of the point q."""
    for row in range(state.working[0]):
        for j in range(len(q)):
            state.jacobian[row, j] = 0.0
    place_frames(chain.arm, q, state.poses)
    linearise_target(chain, q, state)
    linearise_clearances(chain, obstacles, state)


@kernel
def rotate_into(triangle: Array, row: Array, n: int) -> None:
    """Add one equation to a least-squares problem in triangular form, by Givens rotations.

    Normal equations would square the Jacobian's condition, which at a singular pose is 1e8 already.
    """
    for i in range(n):
        if row[i]:
            inverse = 1 / math.sqrt(triangle[i, i] ** 2 + row[i] ** 2)
            c, s = triangle[i, i] * inverse, row[i] * inverse
            for j in range(i, n + 1):
                triangle[i, j], row[j] = c * triangle[i, j] + s * row[j], c * row[j] - s * triangle[i, j]


@kernel
def counts(state: State, held: Array, row: int) -> bool:
    """Whether a row is an equation now."""
    is_pose = row < POSE_ROWS * len(state.targets)
    return bool(is_pose or state.residual[row] < 0 or held[state.jacobian.shape[1] + row] > 0)


@kernel
def error_of(state: State, held: Array) -> float:
    """The Euclidean length of the residuals that count, in radians and units of `Chain.length`."""
    total = 0.0
    for row in range(state.working[0]):
        if counts(state, held, row):
            total += state.residual[row] ** 2
    return math.sqrt(total)


@kernel
def damped_step(chain: Chain, q: Array, state: State, scratch: Scratch, damping: float, step: Array) -> None:
    """Set `step` to the d that minimises |J d + r|² + damping² |d|², for the rows r that count.

    J is their Jacobian. A joint that would leave its limits stops on them, and the others are solved again.
    """
    held, triangle, n = scratch.held, scratch.triangle, len(q)
    row, free = scratch.vectors[0], scratch.vectors[1]
    for j in range(n):
        free[j], step[j] = 1 - held[j], 0.0
    while True:
        for i in range(n):
            for j in range(n + 1):
                triangle[i, j] = damping if i == j else 0.0
        for number in range(state.working[0]):
            if counts(state, held, number):
                row[n] = -state.residual[number]
                for j in range(n):
                    row[j] = state.jacobian[number, j] * free[j]
                    row[n] -= state.jacobian[number, j] * step[j] * (1 - free[j])
                rotate_into(triangle, row, n)
        worst, overshoot = -1, 0.0
        for i in range(n - 1, -1, -1):
            if free[i]:
                total = triangle[i, n]
                for j in range(i + 1, n):
                    total -= triangle[i, j] * step[j]
                step[i] = total / triangle[i, i]
                beyond = max(q[i] + step[i] - chain.arm.upper[i], chain.arm.lower[i] - q[i] - step[i])
                if beyond > overshoot:
                    worst, overshoot = i, beyond
        if worst < 0:
            return
        free[worst] = 0.0
        step[worst] = (chain.arm.upper[worst] if step[worst] > 0 else chain.arm.lower[worst]) - q[worst]


@kernel
def move(
    chain: Chain, obstacles: Obstacles, q: Array, state: State, scratch: Scratch, damping: float, out: Array
) -> float:
    """out = q after one damped step, where `state` is then. Returns the error there."""
    step = scratch.vectors[2]
    damped_step(chain, q, state, scratch, damping, step)
    for j in range(len(q)):
        out[j] = min(max(q[j] + step[j], chain.arm.lower[j]), chain.arm.upper[j])
    linearise(chain, obstacles, out, state)
    return error_of(state, scratch.held)


@kernel
def project(chain: Chain, obstacles: Obstacles, q: Array, state: State, scratch: Scratch) -> float:
    """Move q onto the constraints as far as it will go. Returns the error left, with `state` at q."""
    trial = scratch.vectors[3, : len(q)]
    linearise(chain, obstacles, q, state)
    error, boldness, slow = error_of(state, scratch.held), 0.3, 0
    for _ in range(_MAX_STEPS):
        if error < chain.good_enough or slow > 4:
            break
        reached = move(chain, obstacles, q, state, scratch, boldness * error, trial)
        # The way to a singular solution is a curved valley: return to its floor before judging a step.
        for _ in range(3):
            if ROUNDING_LEVEL * 8 < error < _NEARLY_THERE and reached > 0.5 * error:
                reached = move(chain, obstacles, trial, state, scratch, 0.03 * math.sqrt(reached), trial)
        # Far from the target, slow steps mean a local minimum. Near it, they may mean a singular solution.
        slow = slow + 1 + (error > _FAR) if reached > 0.93 * error else 0
        if reached < error:
            error, boldness = reached, max(boldness / 2, 0.01)
            for j in range(len(q)):
                q[j] = trial[j]
            continue
        linearise(chain, obstacles, q, state)
        if error < 8 * ROUNDING_LEVEL:
            break
        # Near a singularity the step must be damped like the root of the error.
        boldness *= 3 + error**-0.15
    return error
