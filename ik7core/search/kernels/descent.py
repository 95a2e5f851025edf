"""Newton's method along the set of solutions, with an active set of limits and contacts."""

import math

import numpy as np

from ik7core.model.arrays import Array
from ik7core.runtime.compiling import allocating_kernel, kernel
from ik7core.search.kernels.clearances import (
    LEVER_LENGTH,
    TOUCHING,
    Obstacles,
    deepest_overlap,
    subtract_clearance_curvature,
)
from ik7core.search.kernels.cost import Cost, differentiate, value_of
from ik7core.search.kernels.geometry import POSE_ROWS, ROLL, TARGET_ROWS, Chain, State
from ik7core.search.kernels.projection import Scratch, error_of, linearise, project
from ik7core.search.kernels.tangents import newton_step, tangent_space
from ik7core.search.kernels.target import subtract_target_curvature, take_up_error, take_up_roll

_MAX_CONTACTS = 26
_REACHED = 1e-9
"""A target just outside the workspace leaves an error. The caller holds it against the tolerance."""
_MAX_STEPS = 60


@allocating_kernel
def choose_active_set(
    chain: Chain, q: Array, state: State, held: Array, gradient: Array, basis: Array, multipliers: Array
) -> int:
    """Hold the limits and contacts that the cost presses against, and let go of those that it pulls off.

    Returns the rank of the active rows, and fills `basis` and `multipliers`, as `tangent_space` does.
    """
    n = len(q)
    for j in range(n):
        held[j] = 1.0 * (min(q[j] - chain.arm.lower[j], chain.arm.upper[j] - q[j]) < TOUCHING)
    for row in range(POSE_ROWS * len(chain.ends), state.working[0]):
        held[n + row] = 1.0 * (state.residual[row] < TOUCHING)
    while True:
        rank = tangent_space(state, held, gradient, basis, multipliers)
        loosest, pull = -1, 0.0
        for source in range(n + state.working[0]):
            upper = source < n and chain.arm.upper[source] - q[source] < TOUCHING
            away = multipliers[source] if upper else -multipliers[source]
            if held[source] and away > pull:
                loosest, pull = source, away
        if loosest < 0:
            return rank
        held[loosest] = 0.0


@kernel
def first_obstruction(chain: Chain, q: Array, state: State, held: Array, step: Array) -> tuple[float, int]:
    """The share of a step at which it meets a limit or a contact, and its place in `held`; or 1 and -1."""
    n, share, obstruction = len(q), 1.0, -1
    for source in range(n + state.working[0]):
        room = speed = 0.0
        if source < n:
            speed = abs(step[source])
            room = (
                chain.arm.upper[source] - q[source]
                if step[source] > 0
                else q[source] - chain.arm.lower[source]
            )
        elif source >= n + POSE_ROWS * len(chain.ends):
            room = state.residual[source - n]
            for j in range(n):
                speed -= state.jacobian[source - n, j] * step[j]
        if not held[source] and TOUCHING < room < share * speed:
            share, obstruction = room / speed, source
    return share, obstruction


@allocating_kernel
def descend(
    chain: Chain, obstacles: Obstacles, cost: Cost, q: Array, state: State, scratch: Scratch
) -> float:
    """Move q to a local minimum on the working set. Returns its cost; infinity if no solution is near."""
    n, held = len(q), scratch.held
    for source in range(len(held)):
        held[source] = 0.0
    error = project(chain, obstacles, q, state, scratch)
    if not error < _REACHED:
        return math.inf
    if not len(cost.squares):
        return 0.0
    hessian, basis, circle = np.zeros((n, n)), np.zeros((n + 1, n)), np.zeros((n, 4))
    gradient, step, trial, multipliers = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(len(held))
    value = value_of(cost, q, circle)
    for _ in range(_MAX_STEPS):
        differentiate(cost, q, circle, gradient, hessian)
        rank = choose_active_set(chain, q, state, held, gradient, basis, multipliers)
        subtract_target_curvature(chain, state, multipliers[n:], hessian)
        subtract_clearance_curvature(chain, obstacles, state, multipliers[n:], hessian)
        slope = newton_step(basis[rank:n], gradient, hessian, step)
        share, obstruction = first_obstruction(chain, q, state, held, step)
        improved = False
        for _attempt in range(8):
            if improved or not -slope * share > 1e-15 * (1 + abs(value)):
                break
            for j in range(n):
                trial[j] = (
                    q[j]
                    if held[j]
                    else min(max(q[j] + share * step[j], chain.arm.lower[j]), chain.arm.upper[j])
                )
            if obstruction >= 0:
                held[obstruction] = 1.0
            reached = project(chain, obstacles, trial, state, scratch)
            if obstruction >= 0:
                held[obstruction], obstruction = 0.0, -1
            # At a singular pose a larger error buys a lower cost, so it must not grow.
            improved = (
                reached <= max(error * (1 + 1e-4), 4e-15, chain.good_enough)
                and value_of(cost, trial, circle) < value
            )
            share /= 3
        if not improved:
            linearise(chain, obstacles, q, state)
            break
        error, value = reached, value_of(cost, trial, circle)
        for j in range(n):
            q[j] = trial[j]
    return value


@kernel
def nearest_in(window: Array, j: int, value: float) -> float:
    """The value of joint j's range in a `Box.window` that is nearest, where whole turns do not count."""
    lower, upper, turn = window[0, j], window[1, j], window[2, j]
    if turn and not lower <= value <= upper:
        value -= turn * np.rint((value - (lower + upper) / 2) / turn)
    return float(min(max(value, lower), upper))


@allocating_kernel
def polish(
    chain: Chain,
    obstacles: Obstacles,
    cost: Cost,
    window: Array,
    targets: Array,
    starts: Array,
    first: bool,
    ends: Array,
) -> None:
    """Move from each start to a local minimum. A row of `ends` has the variables, the cost and the error.

    A goal is as many of `targets` in a row as the chain has ends.
    There is a row for each start, and one goal. Or, if `first`, there is a row for each goal, with the
    first minimum that is found, or else with the end that came nearest. The cost is infinite off the target.
    Starts and ends are taken into the `window`. The clearances join the working set as they are violated.
    """
    n, given, links = ends.shape[1] - 2, starts.shape[1], len(chain.ends)
    fewest, most = TARGET_ROWS * links, TARGET_ROWS * links + _MAX_CONTACTS
    state = State(
        np.zeros((len(chain.arm.frames) + 1, 3, 4)),
        np.zeros(most, np.int64),
        np.zeros(most),
        np.zeros((most, n)),
        np.zeros((most, LEVER_LENGTH)),
        np.zeros((links, 3, 4)),
    )
    scratch = Scratch(np.zeros(n + most), np.zeros((n, n + 1)), np.zeros((4, n + 1)))
    start, q = np.zeros(n), np.zeros(n)
    for goal in range(len(targets) // links):
        for end in range(links):
            for i in range(3):
                for j in range(4):
                    state.targets[end, i, j] = targets[goal * links + end, i, j]
        for number in range(len(starts)):
            for j in range(n):
                start[j] = nearest_in(window, j, starts[number, j]) if j < given else 0.0
            state.working[0] = fewest
            for end in range(links):
                if chain.ends[end, ROLL] >= 0:
                    linearise(chain, obstacles, start, state)
                    take_up_roll(chain, start, state, end)
            if chain.give.shape[1]:
                linearise(chain, obstacles, start, state)
                take_up_error(chain, start, state)
            reached = math.inf
            for rows in range(fewest, most):
                # From the start each time: from inside an obstacle, the way out may lead to its far side.
                for j in range(n):
                    q[j] = start[j]
                state.working[0] = rows
                value = descend(chain, obstacles, cost, q, state, scratch)
                if value == math.inf:
                    break
                state.working[rows] = deepest_overlap(chain, obstacles, state)
                if state.working[rows] < 0:
                    reached = value
                    break
            row, error = goal if first else number, error_of(state, scratch.held)
            if not (first and number) or reached < math.inf or error < ends[row, n + 1]:
                for j in range(n):
                    ends[row, j] = nearest_in(window, j, q[j]) if j < given else q[j]
                ends[row, n], ends[row, n + 1] = reached, error
            if first and reached < math.inf:
                break
