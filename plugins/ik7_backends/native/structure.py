"""What the compiled iteration needs to know of the blocks' sparsity. Many SDPs share it."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import cast

import numpy as np

from ik7_backends.native.kernels.assembly import TOUCHED_END, Structure
from ik7_backends.native.kernels.blocks import Forms
from ik7_backends.native.kernels.lanes import LANES
from ik7core.plugin import SDP, Indices

_LARGEST_KEPT = 50_000
"""In indices."""


@dataclass(frozen=True, eq=False)
class Sparsity:
    forms: Forms
    structure: Structure
    operations: float
    """About how many one iteration takes, with those that are not vectorised counted eightfold."""
    suits_fast: bool
    """Whether the compiled method is the faster, and has every variable in some block, as it needs."""


def sparsity_of(sdp: SDP) -> Sparsity:
    """The blocks' sparsity. It is kept with them, as for a small SDP it takes as long as the solve."""
    blocks, name = sdp.blocks, f"native {len(sdp.cost)}"
    if (sparsity := blocks.derived.get(name)) is None:
        arrays = blocks.sizes, blocks.slots, blocks.starts, blocks.columns
        analyse = _analyse if sum(map(len, arrays)) < _LARGEST_KEPT else _analyse.__wrapped__
        shared = analyse(len(sdp.cost), *map(np.ndarray.tobytes, arrays))
        sparsity = blocks.derived[name] = replace(shared, forms=shared.forms._replace(values=blocks.values))
    return cast("Sparsity", sparsity)


@lru_cache(maxsize=64)
def _analyse(variable_count: int, *contents: bytes) -> Sparsity:
    sizes, slots, starts, columns = arrays = tuple(np.frombuffer(content, np.int64) for content in contents)
    slot_count = len(starts) - 1
    first_entries = np.cumsum(sizes**2) - sizes**2
    block_slots = np.append(np.minimum.reduceat(slots, first_entries), slot_count)
    block_terms = starts[block_slots]

    # A clique starts at each variable that no block's span of variables crosses.
    starts_clique = np.ones(variable_count + 1, bool)
    firsts = np.zeros(len(sizes), np.int64)
    for block in range(len(sizes)):
        if len(used := columns[block_terms[block] : block_terms[block + 1]]):
            firsts[block] = used.min()
            starts_clique[firsts[block] + 1 : used.max() + 1] = False
    clique_starts = np.flatnonzero(starts_clique)

    block_cliques = np.searchsorted(clique_starts, firsts, side="right") - 1
    term_slots = np.repeat(np.arange(slot_count), np.diff(starts))
    structure = _structure(arrays, variable_count, block_slots, term_slots, clique_starts, block_cliques)

    scattered = np.diff(block_terms) @ np.diff(structure.blocks[:-1, TOUCHED_END].astype(np.int64), prepend=0)
    operations = float((sizes**4.0).sum() + 8 * scattered + (np.diff(clique_starts) ** 3.0).sum() / 3)
    dense_operations = float(variable_count * len(slots) * (variable_count + 2 * sizes.max()))
    covers_all = bool(np.bincount(columns, minlength=variable_count).all())
    forms = Forms(sizes, _unsigned(slots), _unsigned(term_slots), _unsigned(columns), np.empty(0))
    return Sparsity(forms, structure, operations, covers_all and operations < max(dense_operations, 2e6))


def _structure(
    arrays: tuple[Indices, ...],
    variable_count: int,
    block_slots: Indices,
    term_slots: Indices,
    clique_starts: Indices,
    block_cliques: Indices,
) -> Structure:
    sizes, slots, _, columns = arrays
    blocks, slot_counts = np.arange(len(sizes)), np.diff(block_slots)
    slot_blocks, entry_counts = (
        np.repeat(blocks, slot_counts),
        np.bincount(slots, minlength=len(arrays[2]) - 1),
    )
    block_groups = _starts(-(-slot_counts // LANES))
    group_count = int(block_groups[-1])
    group_blocks = np.repeat(blocks, np.diff(block_groups))
    # Each slot's place among the groups' lanes, which a block's last group may leave unused.
    places = np.empty(len(slot_blocks), np.int64)
    places[np.lexsort((entry_counts, slot_blocks))] = LANES * block_groups[slot_blocks] + _ranks(slot_counts)

    rows, others = np.divmod(_ranks(sizes**2), np.repeat(sizes, sizes**2))
    order = np.argsort(places[slots], kind="stable")
    entries, entry_places = np.column_stack([rows, others])[order], places[slots][order]
    counts = np.bincount(entry_places, minlength=LANES * group_count)
    group_picks = _starts(counts.reshape(-1, LANES).max(axis=1))
    picks = np.empty((group_picks[-1], 2, LANES), np.int64)
    picks[:] = np.repeat(sizes[group_blocks], np.diff(group_picks))[:, None, None]
    picks[group_picks[entry_places // LANES] + _ranks(counts), :, entry_places % LANES] = entries
    upper = entries[:, 0] <= entries[:, 1]

    terms = np.argsort(places[term_slots], kind="stable")
    term_places = places[term_slots][terms]
    term_blocks = group_blocks[term_places // LANES]
    variables = columns[terms] - clique_starts[block_cliques[term_blocks]]
    # A block's variables are listed in the order of the last term that has each.
    _, from_end = np.unique((term_blocks * variable_count + variables)[::-1], return_index=True)
    lasts = np.sort(len(terms) - 1 - from_end)
    group_touched = np.searchsorted(term_places[lasts], LANES * np.arange(group_count + 1))

    every = np.arange(LANES * group_count + 1)
    tables = (
        np.column_stack(
            [block_groups, np.append(block_cliques, 0), np.append(group_touched[block_groups[1:]], 0)]
        ),
        np.column_stack([group_picks, group_touched]),
        np.column_stack([np.searchsorted(entry_places[upper], every), np.searchsorted(term_places, every)]),
        picks,
        entries[upper],
        np.column_stack([terms, variables]),
        variables[lasts],
    )
    return Structure(clique_starts, *map(_unsigned, tables))


def _starts(counts: Indices) -> Indices:
    return np.append(0, np.cumsum(counts))


def _ranks(counts: Indices) -> Indices:
    """0 to count - 1 for each count, one run after another."""
    starts = _starts(counts)
    return np.arange(starts[-1]) - np.repeat(starts[:-1], counts)


def _unsigned(indices: Indices) -> Indices:
    return cast(Indices, indices.astype(np.uint64, order="C"))
