"""Mehrotra's predictor-corrector method.

The slack is S = B(y) + shift I. A block has a shift only if the start is outside it; the steps shrink it.
"""

import math

import numpy as np

from ik7_backends.native.kernels.assembly import Structure, make_room
from ik7_backends.native.kernels.blocks import (
    Forms,
    add_diagonals,
    evaluate,
    exchange,
    invert,
    longest_step,
    total_inner,
)
from ik7_backends.native.kernels.closing import close
from ik7_backends.native.kernels.direction import (
    Stacks,
    Vectors,
    add_multiple,
    copy,
    find_direction,
    make_stacks,
    refine,
    set_aim,
)
from ik7_backends.native.kernels.matrices import combine, inner
from ik7_backends.native.kernels.state import (
    BEST_BOUND,
    IDLE,
    NEXT_TRY,
    SYSTEMS,
    TRIED_FOR,
    Iterate,
    Program,
    Stops,
    linearise,
    measure,
)
from ik7_backends.native.kernels.system import make_system
from ik7core.plugin import Array, Indices, allocating_kernel, kernel

RUNNING, SOLVED, HIGH_ENOUGH, TOO_LOW, STALLED, GLANCED = range(6)

_PATIENCE = 5
"""How many steps in a row may fail to raise the bound."""
_FIRST_TRY = 0.1
"""The duality gap, as a share of the cost's size, at which the candidate is first tried."""
_NEXT_TRY = 0.1
"""After a try that failed, the gap must fall to this share."""


@kernel
def centre(stacks: Stacks, sizes: Indices, shifts: Array, mu: float) -> None:
    """Shift the blocks of S that are not positive definite well inside, and set X = mu S⁻¹."""
    for block in range(len(sizes)):
        size, s, inverse = sizes[block], stacks.s[block], stacks.inverse[block]
        if not invert(s, size, inverse, stacks.scratch[0], stacks.scratch[1]):
            norm = math.sqrt(inner(s, s, size))
            shifts[block] = 2 * norm if norm else 1.0
            for i in range(size):
                s[i, i] += shifts[block]
            invert(s, size, inverse, stacks.scratch[0], stacks.scratch[1])
        combine(stacks.x[block], stacks.x[block], mu, inverse, size)


@kernel
def judge(stops: Stops, value: float, bound: float, gap: float, violation: float) -> int:
    """Whether to go on or why to stop, from the cost `value`, the proven `bound` and the duality `gap`.

    `violation` is how far y is from the equalities and from the blocks.
    """
    spread = max(gap, abs(value - bound))
    if bound >= stops.enough:
        return HIGH_ENOUGH
    if spread < stops.accuracy and violation < 1e-7:
        return SOLVED
    lack = min(stops.enough - value, 0.1 * stops.scale)
    if spread < stops.give_up_share * lack and violation < stops.give_up_violation:
        return TOO_LOW
    return STALLED if gap < 1e-3 * stops.accuracy or not math.isfinite(value + gap) else RUNNING


@kernel
def invert_slacks(stacks: Stacks, sizes: Indices) -> bool:
    for block in range(len(sizes)):
        if not invert(
            stacks.s[block], sizes[block], stacks.inverse[block], stacks.scratch[0], stacks.scratch[1]
        ):
            return False
    return True


@kernel
def step_lengths(stacks: Stacks, sizes: Indices, limit: float) -> tuple[float, float]:
    """About the longest steps up to `limit` along dX and along dS that keep X and S positive definite."""
    dual = longest_step(stacks.x, stacks.dx, sizes, limit, stacks.scratch[0])
    return dual, longest_step(stacks.s, stacks.ds, sizes, limit, stacks.scratch[0])


@kernel
def centring(stacks: Stacks, sizes: Indices, gap: float, dual: float, primal: float) -> float:
    """The share of the gap to aim for, from how much of it the predictor would leave."""
    x, s, dx, ds = stacks.x, stacks.s, stacks.dx, stacks.ds
    left = gap + dual * total_inner(dx, s, sizes) + primal * total_inner(x, ds, sizes)
    left += dual * primal * total_inner(dx, ds, sizes)
    # Short steps mean that the iterate has left the central path, so they get more centring.
    share: float = max(left / gap, 0.0) ** max(1.0, 3 * min(dual, primal))
    return min(1.0, max(1e-3, share))


@kernel
def advance(stacks: Stacks, sizes: Indices, iterate: Iterate, vectors: Vectors) -> None:
    """Go most of the way to the cones' boundary; the longer the step, the closer."""
    dual, primal = step_lengths(stacks, sizes, 1.1)
    share = 0.75 + 0.24 * min(1.0, dual, primal)
    # Moments that run ahead of the multipliers jam at the boundary.
    dual, primal = min(1.0, share * dual), min(1.0, share * primal, share * dual)
    for block in range(len(sizes)):
        combine(stacks.x[block], stacks.x[block], dual, stacks.dx[block], sizes[block])
        combine(stacks.s[block], stacks.s[block], primal, stacks.ds[block], sizes[block])
        iterate.shifts[block] *= 1 - primal
    add_multiple(iterate.y, primal, vectors.dy[0])
    add_multiple(iterate.v, dual, vectors.dv[0])


@allocating_kernel
def run(
    program: Program,
    forms: Forms,
    structure: Structure,
    iterate: Iterate,
    stops: Stops,
    candidate: Array,
    iterations: int,
) -> tuple[int, int]:
    """Advance `iterate`, from the centre if its X is zero. Returns why it stopped, and the steps taken.

    `candidate` has the moments of a solution, or is empty.
    """
    sizes, shifts, marks, m, p = forms.sizes, iterate.shifts, iterate.marks, len(iterate.y), len(iterate.v)
    system, stacks = make_system(program.equalities, program.rhs, structure.clique_starts), make_stacks(sizes)
    room, slots = (
        make_room(structure, stacks.x.shape[1], system.parts.shape[1]),
        np.zeros(len(structure.slots)),
    )
    vectors = Vectors(
        np.zeros(m),
        np.zeros((2, m)),
        np.zeros((2, p)),
        np.zeros((2, p)),
        slots,
        np.zeros(p),
        np.zeros(len(sizes)),
    )
    order, leeway = 0, -stops.enough
    for size in sizes:
        order += size
    for i in range(len(candidate)):
        leeway += program.cost[i] * candidate[i]
    evaluate(forms, iterate.y, slots, stacks.s)
    add_diagonals(stacks.s, sizes, 1.0, shifts)
    exchange(iterate.x, stacks.x, sizes, np.bool_(True))
    if not iterate.x[0]:
        centre(stacks, sizes, shifts, 1.5 * stops.scale / order)

    if len(candidate) and marks[TRIED_FOR] != stops.enough:
        marks[NEXT_TRY], marks[TRIED_FOR] = _FIRST_TRY * stops.scale, stops.enough

    done = 0
    while True:
        value, bound, violation = measure(program, forms, system, iterate.y, iterate.v, stacks.x, vectors)
        gap = total_inner(stacks.x, stacks.s, sizes)
        for shift in shifts:
            violation = max(violation, shift)
        if bound > marks[BEST_BOUND]:
            marks[BEST_BOUND], marks[IDLE] = bound, 0
            copy(iterate.best_v, iterate.v)
            exchange(iterate.best_x, stacks.x, sizes, np.bool_(False))
        status, stiffness = judge(stops, value, marks[BEST_BOUND], gap, violation), max(stops.scale, gap)
        if (
            status == RUNNING
            and len(candidate)
            and 0 < leeway < gap < marks[NEXT_TRY]
            and value > stops.enough
        ):
            marks[NEXT_TRY], mu = _NEXT_TRY * gap, leeway / (3 * len(sizes))
            close(program, forms, structure, system, stacks, room, vectors, iterate, candidate, stops, mu)
            continue
        if status == RUNNING and gap < stops.glance_gap:
            status = GLANCED
        if status != RUNNING or done == iterations:
            break
        marks[IDLE] += 1
        marks[SYSTEMS] += 1
        going = marks[IDLE] <= _PATIENCE + 1 and invert_slacks(stacks, sizes)
        if not (going and linearise(forms, structure, system, stacks, room, p, stiffness)):
            status = STALLED
            break
        set_aim(stacks, sizes, shifts, 0.0, 0.0)
        find_direction(forms, system, stacks, vectors, shifts, stiffness)
        dual, primal = step_lengths(stacks, sizes, 1.0)
        mu = centring(stacks, sizes, gap, dual, primal) * gap / order
        # A predictor that is stopped short says little about the curvature, above all far from the end.
        trust = 3.0 if gap < 0.1 * stops.scale else 2.0
        set_aim(stacks, sizes, shifts, mu, min(1.0, trust * min(dual, primal) + 1e-9))
        find_direction(forms, system, stacks, vectors, shifts, stiffness)
        if gap < 1e-2 * stops.scale:
            refine(forms, system, stacks, vectors, program.magnitudes, stiffness, 1e-3 * gap)
        advance(stacks, sizes, iterate, vectors)
        done += 1
    exchange(iterate.x, stacks.x, sizes, np.bool_(False))
    return status, done
