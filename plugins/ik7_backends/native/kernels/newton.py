"""The Newton system M dy - Eᵀ dv = h, E dy = r, where M[i, j] = Σ tr(B_i X B_j S⁻¹) over the blocks.

M is block diagonal, with one block for each clique: a run of variables that shares no matrix with the others.
So each clique is factored alone, and only the equalities' Schur complement E M⁻¹ Eᵀ joins them.
"""

import numpy as np

from ik7_backends.native.kernels.lanes import LANES, add_scaled, load, store, zeros
from ik7_backends.native.kernels.matrices import (
    cholesky,
    solve_backward,
    solve_columns,
    solve_forward,
    upper_gram,
)
from ik7_backends.native.kernels.system import System, add_columns, collect, spread, subtract_rows
from ik7core.plugin import Array, kernel


@kernel
def factor(system: System, count: int, stiffness: float, damping: float) -> bool:
    """Factor the assembled system, which has `count` equalities.

    Near the optimum M all but vanishes along y itself. Adding `stiffness` e eᵀ for the equality e that fixes
    the scale removes that; `solve` makes up for it exactly. Both diagonals grow by the share `damping`,
    which lets dependent equalities through.
    """
    starts, widths, rows, anchors, transposed, factors, solved, coupling, gram, parts, _ = system
    for i in range(count):
        for j in range(0, count, LANES):
            store(coupling, i, j, zeros())
    for clique in range(len(widths)):
        size, width, matrix = starts[clique + 1] - starts[clique], widths[clique], factors[clique]
        source, columns = transposed[clique], solved[clique]
        for i in range(size):
            parts[clique, i] = source[i, anchors[clique]]
        for i in range(size):
            if anchors[clique] >= 0 and source[i, anchors[clique]]:
                pull = stiffness * source[i, anchors[clique]]
                for j in range(i // LANES * LANES, size, LANES):
                    store(matrix, i, j, add_scaled(load(matrix, i, j), pull, load(parts, clique, j)))
            matrix[i, i] *= 1 + damping / 16
            for j in range(0, width, LANES):
                store(columns, i, j, load(source, i, j))
        if not cholesky(matrix, size):
            return False
        solve_columns(matrix, size, columns, width)
        upper_gram(gram, columns, size, width)
        for i in range(width):
            row = np.uint64(rows[clique, i])
            for j in range(np.uint64(i), np.uint64(width)):
                coupling[row, np.uint64(rows[clique, j])] += gram[i, j]
    largest = 0.0
    for i in range(count):
        largest = max(largest, coupling[i, i])
    for i in range(count):
        coupling[i, i] += damping * (coupling[i, i] + 1e-6 * largest)
    return cholesky(coupling, count)


@kernel
def solve(system: System, stiffness: float, miss: Array, dy: Array, dv: Array) -> None:
    """Solve the factored system, with r = `miss`. `dy` comes in as h, and it and `dv` leave as the step."""
    starts, widths, rows, anchors, transposed, factors, solved, coupling, _, parts, local = system
    count, first = len(dv), np.int64(0)
    spread(system, dy)
    for clique in range(len(widths)):
        size = starts[clique + 1] - starts[clique]
        if anchors[clique] >= 0:
            pull = stiffness * miss[rows[clique, anchors[clique]]]
            for i in range(size):
                parts[clique, i] += pull * transposed[clique, i, anchors[clique]]
        solve_forward(factors[clique], size, parts, clique)
    for i in range(count):
        local[0, i] = miss[i]
    subtract_rows(system, solved, local[0])
    solve_forward(coupling, count, local, first)
    solve_backward(coupling, count, local, first)
    for i in range(count):
        dv[i] = local[0, i]
    add_columns(system, solved, dv)
    for clique in range(len(widths)):
        solve_backward(factors[clique], starts[clique + 1] - starts[clique], parts, clique)
    collect(system, dy)
