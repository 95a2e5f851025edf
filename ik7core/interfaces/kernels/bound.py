"""The lower bound that a set of multipliers proves, with every rounding error counted against it."""

import math

import numpy as np

from ik7core.model.arrays import Array, Indices
from ik7core.runtime.compiling import exact_kernel

ULP = 2.0**-52


@exact_kernel
def two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum, and exactly what rounding lost."""
    total = a + b
    moved = total - a
    return total, (a - (total - moved)) + (b - moved)


@exact_kernel
def make_semidefinite(flat: Array, start: int | np.int64, size: int, factor: Array) -> bool:
    """Make a block symmetric and raise its diagonal by a few ulps, so that it is provably PSD; or fail.

    A Cholesky factorisation with compensated sums that succeeds is exact for a matrix that differs by under
    2 ulp sqrt(X_ii X_jj) an entry, and `size` times that much on the diagonal outweighs the difference.
    """
    for i in range(size):
        for j in range(i + 1):
            value = (flat[start + i * size + j] + flat[start + j * size + i]) / 2
            flat[start + i * size + j] = flat[start + j * size + i] = value
    for i in range(size):
        for j in range(i + 1):
            rest, carry = flat[start + i * size + j], 0.0
            for k in range(j):
                rest, lost = two_sum(rest, -factor[i, k] * factor[j, k])
                carry += lost
            rest += carry
            if j < i:
                factor[i, j] = rest / factor[j, j]
            elif rest > 1e-200:
                factor[i, i] = math.sqrt(rest)
            else:
                return False
    for i in range(size):
        flat[start + i * size + i] *= 1 + (2 * size + 2) * ULP
    return True


@exact_kernel
def subtract(sums: Array, i: int, term: float) -> None:
    """Take a term from sums[0, i]. Row 1 collects what rounding loses, and row 2 the terms' sizes."""
    sums[0, i], lost = two_sum(sums[0, i], -term)
    sums[1, i] += lost
    sums[2, i] += abs(term)


@exact_kernel
def residual_bound(
    cost: Array,
    equalities: Array,
    rhs: Array,
    magnitudes: Array,
    equality_errors: Array,
    block_errors: Array,
    blocks: tuple[Indices, Indices, Indices, Indices, Array],
    v: Array,
    flat: Array,
) -> float:
    """The lower bound that the multipliers v and X (`flat`) prove, or NaN if some X_k is not semidefinite.

    With E the equalities and r = cost - Eᵀ v - Σ B_k*(X_k), it is

        rhs · v - |r| · magnitudes - |v| · equality_errors - Σ trace(X_k) block_errors[k]

    less a bound on the rounding of these sums. The diagonals in `flat` are raised by a few ulps.
    """
    sizes, slots, starts, columns, values = blocks
    count = len(cost)
    by_slot, residual = np.zeros((3, len(starts))), np.zeros((3, count + 1))
    loss, start = 0.0, np.int64(0)
    for block in range(len(sizes)):
        size = sizes[block]
        if not make_semidefinite(flat, start, size, np.zeros((size, size))):
            return math.nan
        for i in range(size):
            loss += flat[start + i * size + i] * block_errors[block]
        start += size * size
    for entry in range(len(flat)):
        subtract(by_slot, slots[entry], -flat[entry])
    for slot in range(len(starts) - 1):
        for term in range(starts[slot], starts[slot + 1]):
            subtract(residual, columns[term], values[term] * (by_slot[0, slot] + by_slot[1, slot]))
    for row in range(len(v)):
        for i in range(count):
            subtract(residual, i, v[row] * equalities[row, i])
        subtract(residual, count, -v[row] * rhs[row])
        loss += abs(v[row]) * equality_errors[row]
    for i in range(count):
        subtract(residual, i, -cost[i])
        loss += (abs(residual[0, i] + residual[1, i]) + 2 * ULP * residual[2, i]) * magnitudes[i]
    loss += 4 * ULP * residual[2, count]
    return float(residual[0, count] + residual[1, count] - loss * (1 + 1e-10))
