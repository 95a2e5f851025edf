"""Mehrotra's predictor-corrector method with the HKM direction.

The slack is S = B(y) + shift I. A block has a shift only if the start is outside it; the steps shrink it.
"""

import math
from typing import NamedTuple

import numpy as np

from ik7_backends.native.kernels.blocks import Forms, add_adjoint, evaluate, invert, longest_step, total_inner
from ik7_backends.native.kernels.matrices import aligned_zeros, combine, padded, product
from ik7_backends.native.kernels.newton import (
    Structure,
    System,
    add_columns,
    add_rows,
    assemble,
    factor,
    make_system,
    solve,
)
from ik7core.plugin import Array, Indices, allocating_kernel, kernel

RUNNING, SOLVED, HIGH_ENOUGH, TOO_LOW, STALLED = range(5)

TUNE = np.zeros(16)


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


class Stacks(NamedTuple):
    x: Array
    s: Array
    inverse: Array
    dx: Array
    ds: Array
    aim: Array
    """What X should become, but for the term in the coming dS."""
    scaled: Array
    """dS S⁻¹"""
    scratch: Array


@allocating_kernel
def make_stacks(sizes: Indices) -> Stacks:
    count, side = len(sizes), 0
    for size in sizes:
        side = max(side, padded(size))
    room = aligned_zeros((7 * count + 2) * side * side).reshape(7 * count + 2, side, side)
    return Stacks(
        room[:count],
        room[count : 2 * count],
        room[2 * count : 3 * count],
        room[3 * count : 4 * count],
        room[4 * count : 5 * count],
        room[5 * count : 6 * count],
        room[6 * count : 7 * count],
        room[7 * count :],
    )


@kernel
def exchange(flat: Array, stack: Array, sizes: Indices, into_stack: bool) -> None:
    """Copy flat matrices into a stack, or back."""
    position = 0
    for block in range(len(sizes)):
        for i in range(sizes[block]):
            for j in range(sizes[block]):
                if into_stack:
                    stack[block, i, j] = flat[position]
                else:
                    flat[position] = stack[block, i, j]
                position += 1


@kernel
def add_diagonals(stack: Array, sizes: Indices, sign: float, shifts: Array) -> None:
    for block in range(len(sizes)):
        for i in range(sizes[block]):
            stack[block, i, i] += sign * shifts[block]


@kernel
def centre(stacks: Stacks, sizes: Indices, shifts: Array, mu: float) -> None:
    """Shift the blocks of S that are not positive definite well inside, and set X = mu S⁻¹."""
    for block in range(len(sizes)):
        size, s, inverse = sizes[block], stacks.s[block], stacks.inverse[block]
        if not invert(s, size, inverse, stacks.scratch[0], stacks.scratch[1]):
            norm = math.sqrt(total_inner(stacks.s[block:], stacks.s[block:], sizes[block : block + 1]))
            shifts[block] = 2 * norm if norm else 1.0
            for i in range(size):
                s[i, i] += shifts[block]
            invert(s, size, inverse, stacks.scratch[0], stacks.scratch[1])
        combine(stacks.x[block], stacks.x[block], mu, inverse, size)


@kernel
def set_aim(stacks: Stacks, sizes: Indices, shifts: Array, mu: float, second_order: float) -> None:
    """aim = (mu I - second_order dX dS + shift X) S⁻¹"""
    x, _, inverse, dx, _, aim, scaled, _ = stacks
    for block in range(len(sizes)):
        size = sizes[block]
        combine(aim[block], inverse[block], -1.0, inverse[block], size)
        if second_order:
            combine(aim[block], aim[block], mu, inverse[block], size)
            product(aim[block], 1.0, -second_order, dx[block], scaled[block], size)
        if shifts[block]:
            product(aim[block], 1.0, shifts[block], x[block], inverse[block], size)


@kernel
def complete_direction(stacks: Stacks, sizes: Indices, shifts: Array) -> None:
    """From ds = B(dy): dX = sym(aim - X B(dy) S⁻¹) - X and dS = B(dy) - shift I."""
    x, _, inverse, dx, ds, aim, scaled, _ = stacks
    for block in range(len(sizes)):
        size, change = sizes[block], dx[block]
        product(scaled[block], 0.0, 1.0, ds[block], inverse[block], size)
        combine(change, aim[block], -1.0, x[block], size)
        product(change, 1.0, -1.0, x[block], scaled[block], size)
        for i in range(size):
            for j in range(i):
                change[i, j] = change[j, i] = (change[i, j] + change[j, i]) / 2
        if shifts[block]:
            combine(scaled[block], scaled[block], -shifts[block], inverse[block], size)
    add_diagonals(ds, sizes, -1.0, shifts)


@kernel
def measure(
    program: Program, system: System, iterate: Iterate, residual: Array, miss: Array
) -> tuple[float, float, float]:
    """The cost, the proven bound, and how far y is from feasible.

    `residual` comes in as Eᵀ v + B*(X) - cost, and `miss` goes out as rhs - E y.
    """
    cost, _, rhs, magnitudes, equality_errors = program
    y, v, _, shifts = iterate
    value = bound = violation = 0.0
    for i in range(len(y)):
        value += cost[i] * y[i]
        bound -= abs(residual[i]) * magnitudes[i]
    for i in range(len(v)):
        bound += rhs[i] * v[i] - abs(v[i]) * equality_errors[i]
        miss[i] = rhs[i]
    add_rows(system, system.transposed, -1.0, y, miss)
    for i in range(len(v)):
        violation = max(violation, abs(miss[i]))
    for shift in shifts:
        violation = max(violation, shift)
    return value, bound, violation


@allocating_kernel
def run(
    program: Program,
    forms: Forms,
    structure: Structure,
    iterate: Iterate,
    scale: float,
    accuracy: float,
    enough: float,
    give_up_share: float,
    iterations: int,
    tune: Array,
) -> tuple[int, int]:
    """Advance `iterate`, from the centre if its X is zero. Returns why it stopped, and after how many steps.

    It gives up once the duality gap is under `give_up_share` of what the cost lacks to be `enough`.
    """
    cost, sizes = program.cost, forms.sizes
    y, v, flat, shifts = iterate
    system = make_system(program.equalities, program.rhs, structure.clique_starts)
    stacks = make_stacks(sizes)
    x, s, inverse, dx, ds, aim, _, scratch = stacks
    base, dy, miss, dv = np.zeros(len(y)), np.zeros(len(y)), np.zeros(len(v)), np.zeros(len(v))
    more_y, more_v, more_miss = np.zeros(len(y)), np.zeros(len(v)), np.zeros(len(v))
    slot_values = np.zeros(len(structure.slot_terms))
    order = 0
    for size in sizes:
        order += size

    evaluate(forms, y, slot_values, s)
    add_diagonals(s, sizes, 1.0, shifts)
    exchange(flat, x, sizes, np.bool_(True))
    if not flat[0]:
        centre(stacks, sizes, shifts, tune[0] * scale / order)

    status, done, damping, best, idle = RUNNING, 0, tune[1], -math.inf, 0
    while status == RUNNING:
        for i in range(len(y)):
            base[i] = -cost[i]
        add_columns(system, system.transposed, v, base)
        for i in range(len(y)):
            dy[i] = base[i]
        add_adjoint(forms, x, slot_values, dy)
        value, bound, violation = measure(program, system, iterate, dy, miss)
        gap = total_inner(x, s, sizes)
        spread = max(gap, abs(value - bound))
        if tune[15]:
            print(done, value, bound, gap, violation, damping)
        best, idle = max(best, bound), 0 if bound > best else idle + 1
        if bound >= enough:
            status = HIGH_ENOUGH
        elif spread < accuracy and violation < 1e-7:
            status = SOLVED
        elif spread < give_up_share * min(enough - value, 0.1 * scale) and violation < tune[2]:
            status = TOO_LOW
        elif idle > 5 or gap < 1e-3 * accuracy or not math.isfinite(bound):
            status = STALLED
        if status != RUNNING or done == iterations:
            break

        mu = gap / order
        stiffness = max(scale, gap)
        for block in range(len(sizes)):
            if not invert(s[block], sizes[block], inverse[block], scratch[0], scratch[1]):
                status = STALLED
        while status == RUNNING:
            assemble(forms, structure, x, inverse, system.factors, scratch[0], slot_values)
            if factor(system, len(v), stiffness, damping):
                break
            damping *= 30
            if damping > 1e-9:
                status = STALLED
        if status != RUNNING:
            break

        target = dual_step = primal_step = 0.0
        for stage in range(int(tune[3])):
            set_aim(stacks, sizes, shifts, target, 0.0 if stage == 0 else 1.0 if stage > 1 else min(1.0, tune[8] * min(dual_step, primal_step)) + 1e-9)
            for i in range(len(y)):
                dy[i] = base[i]
            add_adjoint(forms, aim, slot_values, dy)
            solve(system, stiffness, miss, dy, dv)
            evaluate(forms, dy, slot_values, ds)
            complete_direction(stacks, sizes, shifts)
            for _ in range(3 if stage and gap < 1e-2 * scale else 0):
                # Iterative refinement: what the step would leave of the dual residual comes off the bound.
                for i in range(len(y)):
                    more_y[i] = base[i]
                add_columns(system, system.transposed, dv, more_y)
                add_adjoint(forms, x, slot_values, more_y)
                add_adjoint(forms, dx, slot_values, more_y)
                loss = 0.0
                for i in range(len(y)):
                    loss += abs(more_y[i]) * program.magnitudes[i]
                if loss < tune[10] * gap:
                    break
                for i in range(len(v)):
                    more_miss[i] = miss[i]
                add_rows(system, system.transposed, -1.0, dy, more_miss)
                solve(system, stiffness, more_miss, more_y, more_v)
                for i in range(len(y)):
                    dy[i] += more_y[i]
                for i in range(len(v)):
                    dv[i] += more_v[i]
                evaluate(forms, more_y, slot_values, aim)
                for block in range(len(sizes)):
                    size = sizes[block]
                    combine(ds[block], ds[block], 1.0, aim[block], size)
                    product(scratch[1], 0.0, 1.0, aim[block], inverse[block], size)
                    product(dx[block], 1.0, -0.5, x[block], scratch[1], size)
                    product(dx[block], 1.0, -0.5, scratch[1], x[block], size)
            limit = 1.1 if stage else 1.0
            dual_step = longest_step(x, dx, sizes, limit, scratch[0])
            primal_step = longest_step(s, ds, sizes, limit, scratch[0])
            if not stage:
                predicted = (
                    gap
                    + dual_step * total_inner(dx, s, sizes)
                    + primal_step * total_inner(x, ds, sizes)
                    + dual_step * primal_step * total_inner(dx, ds, sizes)
                )
                target = mu * min(1.0, max(tune[7], max(predicted / gap, 0.0) ** tune[4]))
            elif min(dual_step, primal_step) > tune[9]:
                break

        share = tune[5] + tune[6] * min(1.0, dual_step, primal_step)
        dual_step, primal_step = min(1.0, share * dual_step), min(1.0, share * primal_step)
        if tune[15]:
            print("      ", dual_step, primal_step, target / mu)
        for block in range(len(sizes)):
            combine(x[block], x[block], dual_step, dx[block], sizes[block])
            combine(s[block], s[block], primal_step, ds[block], sizes[block])
            shifts[block] *= 1 - primal_step
        for i in range(len(y)):
            y[i] += primal_step * dy[i]
        for i in range(len(v)):
            v[i] += dual_step * dv[i]
        done += 1
    exchange(flat, x, sizes, np.bool_(False))
    return status, done
