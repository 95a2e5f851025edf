"""The matrices that must be positive semidefinite: each clique's moments, and those times each limit."""

from collections import Counter
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np

from ik7_relaxations.half_angle.cliques import Cliques, Run, monomials, without
from ik7_relaxations.half_angle.layout import kronecker
from ik7core.plugin import Array, Blocks, Element, Elements, Indices, Memory

LimitBlocks = Literal["full", "scalar"]
"""Whether a limit is multiplied by the moment matrix of the rest of its arc, or stands alone."""


class Block(NamedTuple):
    """The matrix z zᵀ, where z is the Kronecker product of x over the run `over`, times a limit or 1."""

    over: Run
    limit: tuple[int, int] | None
    """The element, and the number of its limit."""

    def named(self, elements: Elements) -> dict[str, Any]:
        """The block as a certificate names it."""
        if self.limit is None:
            return {"over": self.over, "factors": []}
        element, number = self.limit
        factor = elements.items[element].limits[number].factor
        if "slack" in factor and elements.parts:
            factor = {"element": element, **factor}
        return {"over": self.over, "factors": [factor if len(factor) > 1 else {"joint": element, **factor}]}


class _Skeleton(NamedTuple):
    descriptions: tuple[Block, ...]
    blocks: Blocks
    factors: Indices
    """For each term of the blocks, the numbers whose product is its value; see `blocks_of`."""


def blocks_of(
    cliques: Cliques, elements: Elements, kind: LimitBlocks, reuse: Memory
) -> tuple[list[dict[str, Any]], Blocks, Array]:
    """What each block is called, the blocks, and moments that are well inside them."""
    items = elements.items
    descriptions, blocks, factors = _skeleton(cliques, tuple(len(item.limits) for item in items), kind)
    numbers = [weight for item in items for weight in item.weights]
    numbers += [entry for item in items for limit in item.limits for entry in limit.form.diagonal().tolist()]
    values = np.array([*numbers, 1.0])[factors].prod(axis=1)
    centre = [
        kronecker([reuse[_inside](items[element], power) for element, power in Counter(run).items()])
        for run in cliques.runs
    ]
    filled = Blocks(blocks.sizes, blocks.slots, blocks.starts, blocks.columns, values)
    return [block.named(elements) for block in descriptions], filled, np.concatenate(centre)


def _inside(element: Element, power: int) -> Array:
    """The moments of a spread of values of an element, all within its limits."""
    size = len(element.weights)
    if power == 1:
        return np.array([element.inside[a] * (a == b) for a, b in monomials(size, 2)])
    slopes = np.linspace(-1, 1, 2 * power + 1) * np.sqrt(element.inside[1] / element.inside[0])
    masses = (1 + element.weights[1] * slopes**2) ** -power
    moments: Array = (masses * slopes ** np.arange(2 * power + 1)[:, None]).mean(axis=1)
    return moments


@lru_cache(maxsize=64)
def _skeleton(cliques: Cliques, limit_counts: tuple[int, ...], kind: LimitBlocks) -> _Skeleton:
    sizes = cliques.sizes
    limits = [(element, k) for element, count in enumerate(limit_counts) for k in range(count)]
    # Each limit's diagonal follows all the weights.
    firsts = dict(zip(limits, np.cumsum([sum(sizes), *(sizes[e] for e, _ in limits)]), strict=False))
    descriptions, slots, columns, factors = [], [], [], []
    counts: list[int] = []
    for number, run in enumerate(cliques.runs):
        for limit in (None, *(limit for limit in limits if limit[0] in run)):
            over = run if limit is None else without(run, limit[:1]) if kind == "full" else ()
            terms = cliques.marginal(number, over)
            if limit is not None:
                # One sum of squares that stood for 1 becomes the limit.
                place = without(run, over).index(limit[0])
                terms.factors[:, place] += firsts[limit] - sum(sizes[: limit[0]])
            descriptions.append(Block(over, limit))
            slots.append(len(counts) + cliques.pattern(over).ravel())
            columns.append(terms.columns)
            factors.append(terms.factors)
            counts += np.bincount(terms.rows).tolist()
    sides = np.array([cliques.side(block.over) for block in descriptions])
    starts = np.cumsum([0, *counts])
    blocks = Blocks(sides, np.concatenate(slots), starts, np.concatenate(columns), np.ones(starts[-1]))
    used = max(1, *(len(run) for run in cliques.runs)) if kind == "scalar" else 1
    return _Skeleton(tuple(descriptions), blocks, np.concatenate(factors)[:, :used])
