"""The equalities, split by clique, and the room for the Newton system's factors."""

from typing import NamedTuple

import numpy as np

from ik7_backends.native.kernels.matrices import aligned_zeros, padded
from ik7core.plugin import Array, Indices, allocating_kernel, kernel


class System(NamedTuple):
    """The equalities by clique, and the factors. All but `coupling` have one layer for each clique."""

    starts: Indices
    widths: Indices
    """How many equalities touch each clique."""
    rows: Indices
    """Which ones."""
    anchors: Indices
    """The place in `rows` of an equality that fixes the clique's scale, or -1."""
    transposed: Array
    """Their part of Eᵀ."""
    factors: Array
    """R, where RᵀR = M."""
    solved: Array
    """R⁻ᵀ Eᵀ"""
    coupling: Array
    """The factor of E M⁻¹ Eᵀ."""
    gram: Array
    local: Array


@allocating_kernel
def make_system(equalities: Array, rhs: Array, starts: Indices) -> System:
    cliques, count = len(starts) - 1, len(rhs)
    widths, anchors = np.zeros(cliques, np.int64), np.zeros(cliques, np.int64)
    rows = np.zeros((cliques, count), np.int64)
    side = width = 0
    for clique in range(cliques):
        anchors[clique] = -1
        side = max(side, padded(starts[clique + 1] - starts[clique]))
    for row in range(count):
        touched = last = 0
        for clique in range(cliques):
            weight = 0.0
            for column in range(np.uint64(starts[clique]), np.uint64(starts[clique + 1])):
                weight += abs(equalities[row, column])
            if weight:
                rows[clique, widths[clique]] = row
                widths[clique] += 1
                touched, last, width = touched + 1, clique, max(width, padded(widths[clique]))
        if touched == 1 and rhs[row]:
            anchors[last] = widths[last] - 1
    transposed = aligned_zeros(cliques * side * width).reshape(cliques, side, width)
    for clique in range(cliques):
        for j in range(widths[clique]):
            source = equalities[rows[clique, j], starts[clique] : starts[clique + 1]]
            for i in range(len(source)):
                transposed[clique, i, j] = source[i]
    return System(
        starts,
        widths,
        rows,
        anchors,
        transposed,
        aligned_zeros(cliques * side * side).reshape(cliques, side, side),
        aligned_zeros(cliques * side * width).reshape(cliques, side, width),
        aligned_zeros(padded(count) ** 2).reshape(padded(count), padded(count)),
        aligned_zeros(width * width).reshape(width, width),
        np.zeros(width),
    )


@kernel
def add_rows(system: System, stack: Array, sign: float, y: Array, out: Array) -> None:
    """out += sign Aᵀ y, where `stack` holds A by clique: Eᵀ or R⁻ᵀ Eᵀ."""
    starts, widths, rows, local = system.starts, system.widths, system.rows, system.local
    for clique in range(len(widths)):
        for j in range(widths[clique]):
            local[j] = 0.0
        for i in range(starts[clique + 1] - starts[clique]):
            value = y[starts[clique] + i]
            for j in range(widths[clique]):
                local[j] += value * stack[clique, i, j]
        for j in range(widths[clique]):
            out[rows[clique, j]] += sign * local[j]


@kernel
def add_columns(system: System, stack: Array, v: Array, out: Array) -> None:
    """out += A v, where `stack` holds A by clique."""
    starts, widths, rows, local = system.starts, system.widths, system.rows, system.local
    for clique in range(len(widths)):
        for j in range(widths[clique]):
            local[j] = v[rows[clique, j]]
        for i in range(starts[clique + 1] - starts[clique]):
            total = 0.0
            for j in range(widths[clique]):
                total += stack[clique, i, j] * local[j]
            out[starts[clique] + i] += total
