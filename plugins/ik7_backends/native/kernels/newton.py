"""The Newton system M dy - Eᵀ dv = h, E dy = r, where M[i, j] = Σ tr(B_i X B_j S⁻¹) over the blocks.

M is block diagonal, with one block for each clique: a run of variables that shares no matrix with the others.
So each clique is factored alone, and only the equalities' Schur complement E M⁻¹ Eᵀ joins them.
"""

from typing import NamedTuple

import numpy as np

from ik7_backends.native.kernels.blocks import Forms, sandwich
from ik7_backends.native.kernels.lanes import LANES, load, store, zeros
from ik7_backends.native.kernels.matrices import (
    cholesky,
    padded,
    solve_backward,
    solve_columns,
    solve_forward,
    upper_gram,
)
from ik7_backends.native.kernels.system import System, add_columns, add_rows
from ik7core.plugin import Array, Indices, kernel


class Structure(NamedTuple):
    """What follows from the blocks' sparsity alone."""

    clique_starts: Indices
    block_cliques: Indices
    block_slots: Indices
    """Where each block's slots start."""
    slot_terms: Indices
    """Where each slot's terms start."""
    slot_entries: Indices
    """Where each slot's entries start in `entries`."""
    entries: Indices
    """Three rows, in the order of the slots: each entry's row, column and slot."""


@kernel
def assemble(
    forms: Forms, structure: Structure, x: Array, inverse: Array, factors: Array, scratch: Array, sums: Array
) -> None:
    """The upper triangle of each clique's M. `scratch` is a block and `sums` has a number for each slot.

    Only pairs of slots in rising order are computed; adding the transpose gives the rest.
    """
    sizes, _, term_slots, columns, values = forms
    clique_starts, block_cliques, block_slots, slot_terms, slot_entries, entries = structure
    entry_rows, entry_columns, entry_slots = entries[0], entries[1], entries[2]
    for clique in range(len(factors)):
        matrix = factors[clique]
        for i in range(padded(clique_starts[clique + 1] - clique_starts[clique])):
            for j in range(0, len(matrix), LANES):
                store(matrix, i, j, zeros())
    one = np.uint64(1)
    for block in range(len(sizes)):
        size, matrix = sizes[block], factors[block_cliques[block]]
        offset = np.uint64(clique_starts[block_cliques[block]])
        left, right, last = x[block], inverse[block], block_slots[block + 1]
        for slot in range(block_slots[block], last):
            begin, end = slot_entries[slot], slot_entries[slot + one]
            sandwich(scratch, left, right, size, entry_rows[begin:end], entry_columns[begin:end])
            for other in range(slot, last):
                sums[other] = 0.0
            for place in range(begin, slot_entries[last]):
                sums[entry_slots[place]] += scratch[entry_rows[place], entry_columns[place]]
            sums[slot] /= 2
            for term in range(slot_terms[slot], slot_terms[slot + one]):
                row, value = columns[term] - offset, values[term]
                for other in range(slot_terms[slot], slot_terms[last]):
                    matrix[row, columns[other] - offset] += value * values[other] * sums[term_slots[other]]
    for clique in range(len(factors)):
        matrix, count = factors[clique], np.uint64(clique_starts[clique + 1] - clique_starts[clique])
        for row in range(count):
            for column in range(row, count):
                matrix[row, column] += matrix[column, row]


@kernel
def factor(system: System, count: int, stiffness: float, damping: float) -> bool:
    """Factor the assembled system, which has `count` equalities.

    Near the optimum M all but vanishes along y itself. Adding `stiffness` e eᵀ for the equality e that fixes
    the scale removes that; `solve` makes up for it exactly. Both diagonals grow by the share `damping`,
    which lets dependent equalities through.
    """
    starts, widths, rows, anchors, transposed, factors, solved, coupling, gram, _ = system
    for i in range(count):
        for j in range(0, count, LANES):
            store(coupling, i, j, zeros())
    for clique in range(len(widths)):
        size, width, matrix = starts[clique + 1] - starts[clique], widths[clique], factors[clique]
        source, columns = transposed[clique], solved[clique]
        for i in range(size):
            if anchors[clique] >= 0 and source[i, anchors[clique]]:
                for j in range(i, size):
                    matrix[i, j] += stiffness * source[i, anchors[clique]] * source[j, anchors[clique]]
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
    """Solve for the equalities' residual `miss`. `dy` comes in as h."""
    starts, widths, rows, anchors, transposed, factors, solved, coupling, _, _ = system
    for clique in range(len(widths)):
        part = dy[starts[clique] : starts[clique + 1]]
        if anchors[clique] >= 0:
            pull = stiffness * miss[rows[clique, anchors[clique]]]
            for i in range(len(part)):
                part[i] += pull * transposed[clique, i, anchors[clique]]
        solve_forward(factors[clique], len(part), part)
    for i in range(len(dv)):
        dv[i] = miss[i]
    add_rows(system, solved, -1.0, dy, dv)
    solve_forward(coupling, len(dv), dv)
    solve_backward(coupling, len(dv), dv)
    add_columns(system, solved, dv, dy)
    for clique in range(len(widths)):
        part = dy[starts[clique] : starts[clique + 1]]
        solve_backward(factors[clique], len(part), part)
