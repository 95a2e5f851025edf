"""Products, Cholesky factors and triangular solves of small matrices.

A matrix of size n is the corner of an array whose rows and columns are padded with zeros to a multiple of 8.
A constant argument is written np.int64(0), since numba compiles a function again for each literal.
"""

import math

import numpy as np

from ik7_backends.native.kernels.lanes import LANES, add_scaled, entry, load, store, zeros
from ik7core.plugin import Array, allocating_kernel, kernel

TILE_ROWS = 4


@kernel
def padded(size: int) -> int:
    return (size + LANES - 1) // LANES * LANES


@allocating_kernel
def aligned_zeros(count: int) -> Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    room = np.zeros(count + LANES)
    skip = -(np.int64(room.ctypes.data) // 8) % LANES
    return room[skip : skip + count]


@kernel
def product_strip(
    out: Array,
    keep: float,
    sign: float,
    left: Array,
    right: Array,
    depth: int,
    row: int,
    start: int | np.int64,
    end: int,
) -> None:
    """out = keep out + sign leftᵀ right, in four rows and the columns from start to end."""
    for j in range(start, end, LANES):
        sum0 = sum1 = sum2 = sum3 = zeros()
        for k in range(depth):
            lanes = load(right, k, j)
            sum0 = add_scaled(sum0, entry(left, k, row), lanes)
            sum1 = add_scaled(sum1, entry(left, k, row + 1), lanes)
            sum2 = add_scaled(sum2, entry(left, k, row + 2), lanes)
            sum3 = add_scaled(sum3, entry(left, k, row + 3), lanes)
        store(out, row, j, add_scaled(add_scaled(zeros(), keep, load(out, row, j)), sign, sum0))
        store(out, row + 1, j, add_scaled(add_scaled(zeros(), keep, load(out, row + 1, j)), sign, sum1))
        store(out, row + 2, j, add_scaled(add_scaled(zeros(), keep, load(out, row + 2, j)), sign, sum2))
        store(out, row + 3, j, add_scaled(add_scaled(zeros(), keep, load(out, row + 3, j)), sign, sum3))


@kernel
def product(out: Array, keep: float, sign: float, left: Array, right: Array, size: int) -> None:
    """out = keep out + sign leftᵀ right, for square matrices."""
    for row in range(0, size, TILE_ROWS):
        product_strip(out, keep, sign, left, right, size, row, np.int64(0), size)


@kernel
def upper_gram(out: Array, columns: Array, depth: int, width: int) -> None:
    """The upper triangle of out = columnsᵀ columns."""
    for row in range(0, width, TILE_ROWS):
        product_strip(out, 0.0, 1.0, columns, columns, depth, row, row // LANES * LANES, width)


@kernel
def combine(out: Array, first: Array, factor: float, second: Array, size: int) -> None:
    """out = first + factor second"""
    for i in range(size):
        for j in range(0, size, LANES):
            store(out, i, j, add_scaled(load(first, i, j), factor, load(second, i, j)))


@kernel
def inner(first: Array, second: Array, size: int) -> float:
    """The sum of the products of all entries."""
    total = 0.0
    for i in range(size):
        for j in range(0, size, LANES):
            for lane in range(LANES):
                total += entry(first, i, j + lane) * entry(second, i, j + lane)
    return total


@kernel
def cholesky(matrix: Array, size: int) -> bool:
    """Overwrite the upper triangle with R, where RᵀR = matrix. False if that is not positive definite.

    What is left below the diagonal means nothing.
    """
    for top in range(0, size, TILE_ROWS):
        start = top // LANES * LANES
        if top:
            product_strip(matrix, 1.0, -1.0, matrix, matrix, top, top, start, size)
        bottom = min(top + TILE_ROWS, size)
        for i in range(top, bottom):
            pivot = entry(matrix, i, i)
            if not pivot > 0:
                return False
            for below in range(i + 1, bottom):
                factor = -entry(matrix, i, below) / pivot
                for j in range(start, size, LANES):
                    store(matrix, below, j, add_scaled(load(matrix, below, j), factor, load(matrix, i, j)))
            scale = 1 / math.sqrt(pivot)
            for j in range(start, size, LANES):
                store(matrix, i, j, add_scaled(zeros(), scale, load(matrix, i, j)))
    return True


@kernel
def solve_columns(factor: Array, size: int, columns: Array, width: int) -> None:
    """columns = R⁻ᵀ columns"""
    for top in range(0, size, TILE_ROWS):
        product_strip(columns, 1.0, -1.0, factor, columns, top, top, np.int64(0), width)
        for i in range(top, min(top + TILE_ROWS, size)):
            scale = 1 / entry(factor, i, i)
            for j in range(0, width, LANES):
                lanes = load(columns, i, j)
                for k in range(top, i):
                    lanes = add_scaled(lanes, -entry(factor, k, i), load(columns, k, j))
                store(columns, i, j, add_scaled(zeros(), scale, lanes))


@kernel
def solve_forward(factor: Array, size: int, vector: Array) -> None:
    """vector = R⁻ᵀ vector"""
    for i in range(size):
        value = vector[i] / factor[i, i]
        vector[i] = value
        for j in range(np.uint64(i + 1), np.uint64(size)):
            vector[j] -= value * factor[i, j]


@kernel
def solve_backward(factor: Array, size: int, vector: Array) -> None:
    """vector = R⁻¹ vector"""
    for i in range(size - 1, -1, -1):
        value = vector[i]
        for j in range(np.uint64(i + 1), np.uint64(size)):
            value -= factor[i, j] * vector[j]
        vector[i] = value / factor[i, i]
