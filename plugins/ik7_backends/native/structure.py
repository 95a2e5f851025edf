"""What the compiled iteration needs to know of the blocks' sparsity. Many SDPs share it."""

from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np

from ik7_backends.native.kernels.blocks import Forms
from ik7_backends.native.kernels.newton import Structure
from ik7core.plugin import SDP, Indices


@dataclass(frozen=True, eq=False)
class Sparsity:
    forms: Forms
    """Without the values."""
    structure: Structure
    operations: float
    """About how many one iteration takes, with those that are not vectorised counted eightfold."""
    covers_all: bool
    """Whether every variable is in some block, as the compiled iteration needs."""


class _Key:
    """An SDP's index arrays, compared by identity. Holding them keeps their ids from being reused."""

    def __init__(self, sdp: SDP) -> None:
        blocks = sdp.blocks
        self.arrays, self.variables = (
            (blocks.sizes, blocks.slots, blocks.starts, blocks.columns),
            len(sdp.cost),
        )
        self._identity = (*map(id, self.arrays), self.variables)

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._identity == other._identity


def sparsity_of(sdp: SDP) -> Sparsity:
    """Remembered for small SDPs, where finding it takes as long as solving them."""
    return (_analyse if len(sdp.blocks.columns) < 20_000 else _analyse.__wrapped__)(_Key(sdp))


@lru_cache(maxsize=32)
def _analyse(key: _Key) -> Sparsity:
    sizes, slots, starts, columns = key.arrays
    slot_count = len(starts) - 1
    first_entries = np.cumsum(sizes**2) - sizes**2
    block_slots = np.append(np.minimum.reduceat(slots, first_entries), slot_count)
    block_terms = starts[block_slots]

    # A clique starts at each variable that no block's span of variables crosses.
    starts_clique = np.ones(key.variables + 1, bool)
    firsts = np.zeros(len(sizes), np.int64)
    for block in range(len(sizes)):
        if len(used := columns[block_terms[block] : block_terms[block + 1]]):
            firsts[block] = used.min()
            starts_clique[firsts[block] + 1 : used.max() + 1] = False
    clique_starts = np.flatnonzero(starts_clique)

    by_slot = np.argsort(slots, kind="stable")
    places = np.arange(len(slots)) - np.repeat(first_entries, sizes**2)
    entry_rows, entry_columns = np.divmod(places[by_slot], np.repeat(sizes, sizes**2)[by_slot])
    slot_entries = np.append(0, np.cumsum(np.bincount(slots, minlength=slot_count)))
    term_slots = np.repeat(np.arange(slot_count), np.diff(starts))

    sides = sizes.astype(np.float64)
    scalar_operations = np.diff(block_slots) @ sides**2 + (np.diff(block_terms).astype(np.float64) ** 2).sum()
    return Sparsity(
        Forms(sizes, _unsigned(slots), _unsigned(term_slots), _unsigned(columns), np.empty(0)),
        Structure(
            clique_starts,
            np.searchsorted(clique_starts, firsts, side="right") - 1,
            _unsigned(block_slots),
            _unsigned(starts),
            _unsigned(slot_entries),
            _unsigned(np.array([entry_rows, entry_columns, slots[by_slot]])),
        ),
        float((sides**4).sum() + 8 * scalar_operations + (np.diff(clique_starts) ** 3.0).sum() / 3),
        bool(np.bincount(columns, minlength=key.variables).all()),
    )


def _unsigned(indices: Indices) -> Indices:
    return cast(Indices, indices.astype(np.uint64))
