"""A clearance as more blocks: its polynomial times the moment matrix of the rest of a clique."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ik7_relaxations.half_angle.clearances import Clearance, Paths
from ik7_relaxations.half_angle.cliques import Cliques, Run, without
from ik7core.plugin import Array, Blocks, Elements, Indices, Region


class ClearanceBlocks:
    """The blocks g · z zᵀ that enforce a region's clearances and ranges.

    g ≥ 0 is a clearance's polynomial. There is a block for each clique that holds its elements, and z is the
    Kronecker product of the x of that clique's other elements.
    """

    def __init__(self, paths: Paths, region: Region, elements: Elements, cliques: Cliques) -> None:
        self._blocks: list[tuple[Clearance, _Placing]] = []
        if region.clearances or region.balls or region.ranges:
            clearances = (side for sides in paths.polynomials(region, elements, cliques) for side in sides)
            self._blocks = [
                (item, placing) for item in clearances for placing in _placings(cliques, item.run)
            ]
            # In a fixed order, more SDPs have the same sparsity, and a backend need not work it out again.
            self._blocks.sort(key=lambda block: (block[0].run, block[1].over))

    def added_to(self, blocks: Blocks) -> tuple[Blocks, Array]:
        """Some exact blocks followed by these, and the errors of all."""
        errors = [0.0] * len(blocks.sizes)
        if not self._blocks:
            return blocks, np.array(errors)
        slots, columns, values = [blocks.slots], [blocks.columns], [blocks.values]
        sizes, first_slot = blocks.sizes.tolist(), len(blocks.starts) - 1
        lengths: list[int] = []
        for clearance, placing in self._blocks:
            count = len(placing.columns) // len(clearance.coefficients)
            sizes.append(len(placing.pattern))
            slots.append(first_slot + len(lengths) + placing.pattern.ravel())
            columns.append(placing.columns)
            values += [clearance.coefficients] * count
            lengths += [len(clearance.coefficients)] * count
            # No entry of z is above 1, so its squared length is at most the block's side.
            errors.append(clearance.error * sizes[-1])
        starts = np.append(blocks.starts, blocks.starts[-1] + np.cumsum(lengths))
        joined = Blocks(
            np.array(sizes), np.concatenate(slots), starts, np.concatenate(columns), np.concatenate(values)
        )
        return joined, np.array(errors)

    def descriptions(self) -> list[tuple[dict[str, Any], int, float]]:
        """For each block: what a certificate calls it, its side, and what it was divided by."""
        return [
            ({"over": placing.over, "factors": [clearance.factor]}, len(placing.pattern), clearance.norm)
            for clearance, placing in self._blocks
        ]


class _Placing(NamedTuple):
    """A run within one clique: the clique's other elements, their moment matrix, and its entries' terms."""

    over: Run
    pattern: Indices
    columns: Indices


@lru_cache(maxsize=256)
def _placings(cliques: Cliques, run: Run) -> list[_Placing]:
    overs = {number: without(cliques.runs[number], run) for number in cliques.holding(run)}
    return [
        _Placing(over, cliques.pattern(over), cliques.marginal(number, over, run).columns)
        for number, over in overs.items()
    ]
