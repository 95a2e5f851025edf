"""Mehrotra's predictor-corrector method.

The slack is S = B(y) + shift I. A block has a shift only if the start is outside it; the steps shrink it.
"""

import math
from typing import NamedTuple

import numpy as np

from ik7_backends.native.kernels.blocks import (
    Forms,
    add_adjoint,
    add_diagonals,
    evaluate,
    exchange,
    invert,
    longest_step,
    total_inner,
)
from ik7_backends.native.kernels.direction import (
    Stacks,
    Vectors,
    add_multiple,
    copy,
    find_direction,
    make_stacks,
    refine,
    set_aim,
    weighted_norm,
)
from ik7_backends.native.kernels.matrices import combine, inner
from ik7_backends.native.kernels.newton import Structure, assemble, factor
from ik7_backends.native.kernels.system import System, add_columns, add_rows, make_system
from ik7core.plugin import Array, Indices, allocating_kernel, kernel

RUNNING, SOLVED, HIGH_ENOUGH, TOO_LOW, STALLED = range(5)

_PATIENCE = 5
"""How many steps in a row may fail to raise the bound."""


class Program(NamedTuple):
    cost: Array
    equalities: Array
    rhs: Array
    magnitudes: Array
    equality_errors: Array


class Iterate(NamedTuple):
    y: Array
    v: Array
    x: Array
    """The multipliers, flat."""
    shifts: Array


class Stops(NamedTuple):
    scale: float
    """The size of the cost."""
    accuracy: float
    enough: float
    give_up_share: float
    """Give up once the duality gap is under this share of what the cost lacks to be `enough`."""
    give_up_violation: float
    """But not while y is further from feasible: near a singular pose, the cost then still has far to rise."""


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
def measure(
    program: Program, forms: Forms, system: System, iterate: Iterate, x: Array, vectors: Vectors
) -> tuple[float, float, float]:
    """The cost, the bound that is proven, and how far y is from feasible. Sets `base` and `miss`."""
    y, v, _, shifts = iterate
    base, residual, miss = vectors.base, vectors.dy[0], vectors.miss[0]
    value = violation = 0.0
    for i in range(len(y)):
        base[i] = -program.cost[i]
        value += program.cost[i] * y[i]
    add_columns(system, system.transposed, v, base)
    copy(residual, base)
    add_adjoint(forms, x, vectors.slots, residual)
    bound = -weighted_norm(residual, program.magnitudes) - weighted_norm(v, program.equality_errors)
    copy(miss, program.rhs)
    add_rows(system, system.transposed, -1.0, y, miss)
    for i in range(len(v)):
        bound += program.rhs[i] * v[i]
        violation = max(violation, abs(miss[i]))
    for block in range(len(shifts)):
        violation = max(violation, shifts[block])
    return value, bound, violation


@kernel
def judge(stops: Stops, value: float, bound: float, gap: float, violation: float) -> int:
    spread = max(gap, abs(value - bound))
    if bound >= stops.enough:
        return HIGH_ENOUGH
    if spread < stops.accuracy and violation < 1e-7:
        return SOLVED
    lack = min(stops.enough - value, 0.1 * stops.scale)
    if spread < stops.give_up_share * lack and violation < stops.give_up_violation:
        return TOO_LOW
    return STALLED if gap < 1e-3 * stops.accuracy or not math.isfinite(bound) else RUNNING


@kernel
def linearise(
    forms: Forms, structure: Structure, system: System, stacks: Stacks, vectors: Vectors, stiffness: float
) -> bool:
    """Invert S and factor the Newton system, with as little damping as lets it through."""
    scratch = stacks.scratch
    for block in range(len(forms.sizes)):
        if not invert(stacks.s[block], forms.sizes[block], stacks.inverse[block], scratch[0], scratch[1]):
            return False
    for damping in (1e-14, 1e-12, 1e-10):
        assemble(forms, structure, stacks.x, stacks.inverse, system.factors, scratch[0], vectors.slots)
        if factor(system, len(vectors.dv[0]), stiffness, damping):
            return True
    return False


@kernel
def step_lengths(stacks: Stacks, sizes: Indices, limit: float) -> tuple[float, float]:
    """For X and for S."""
    dual = longest_step(stacks.x, stacks.dx, sizes, limit, stacks.scratch[0])
    return dual, longest_step(stacks.s, stacks.ds, sizes, limit, stacks.scratch[0])


@kernel
def centring(stacks: Stacks, sizes: Indices, gap: float, dual: float, primal: float) -> float:
    """The share of the gap to aim for, from how much of it the predictor would leave."""
    x, s, _, dx, ds, _, _, _ = stacks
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
    program: Program, forms: Forms, structure: Structure, iterate: Iterate, stops: Stops, iterations: int
) -> tuple[int, int]:
    """Advance `iterate`, from the centre if its X is zero. Returns why it stopped, and the steps taken."""
    sizes, shifts, m, p = forms.sizes, iterate.shifts, len(iterate.y), len(iterate.v)
    system, stacks = make_system(program.equalities, program.rhs, structure.clique_starts), make_stacks(sizes)
    slots = np.zeros(len(structure.slot_terms))
    vectors = Vectors(np.zeros(m), np.zeros((2, m)), np.zeros((2, p)), np.zeros((2, p)), slots)
    order = 0
    for size in sizes:
        order += size
    evaluate(forms, iterate.y, slots, stacks.s)
    add_diagonals(stacks.s, sizes, 1.0, shifts)
    exchange(iterate.x, stacks.x, sizes, np.bool_(True))
    if not iterate.x[0]:
        centre(stacks, sizes, shifts, 1.5 * stops.scale / order)

    done, best, idle = 0, -math.inf, 0
    while True:
        value, bound, violation = measure(program, forms, system, iterate, stacks.x, vectors)
        gap = total_inner(stacks.x, stacks.s, sizes)
        best, idle = max(best, bound), 0 if bound > best else idle + 1
        status, stiffness = judge(stops, value, bound, gap, violation), max(stops.scale, gap)
        if status != RUNNING or done == iterations:
            break
        if idle > _PATIENCE or not linearise(forms, structure, system, stacks, vectors, stiffness):
            status = STALLED
            break
        set_aim(stacks, sizes, shifts, 0.0, 0.0)
        find_direction(forms, system, stacks, vectors, shifts, stiffness)
        dual, primal = step_lengths(stacks, sizes, 1.0)
        mu = centring(stacks, sizes, gap, dual, primal) * gap / order
        # A predictor that is stopped short says little about the curvature.
        set_aim(stacks, sizes, shifts, mu, min(1.0, 2 * min(dual, primal) + 1e-9))
        find_direction(forms, system, stacks, vectors, shifts, stiffness)
        if gap < 1e-2 * stops.scale:
            refine(forms, system, stacks, vectors, program.magnitudes, stiffness, 1e-3 * gap)
        advance(stacks, sizes, iterate, vectors)
        done += 1
    exchange(iterate.x, stacks.x, sizes, np.bool_(False))
    return status, done
