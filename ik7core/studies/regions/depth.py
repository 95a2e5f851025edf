"""The place that is deepest inside the cells that work."""

from itertools import product

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.cells import WORDS, Cells
from ik7core.model.problem import DEFAULT_LEVER

LEVERS = np.array([1.0, 1.0, 1.0, 10.0])
"""The margin is that at one turn, so a small step in the turn is a long way."""

_MILD = np.array([1.0, 1.0, 1.0, DEFAULT_LEVER])
_FIRST, _KEPT, _HALVINGS = 1000, 48, 9
_PAIRS_AT_ONCE = 200_000


def deepest(cells: Cells) -> tuple[Array, float]:
    """Its x, y, z and turn, and how far the base may stand from there at that turn, in metres.

    A distance changes no faster than its point moves. So the boxes that could hold the deepest are halved.
    """
    works, (low, high) = cells.status == WORDS[True][0], cells.bounds
    lower, upper = cells.lower[~works], cells.upper[~works]
    middles, halves = ((cells.upper + sign * cells.lower)[works] / 2 for sign in (1, -1))
    largest = np.argsort(-cells.shares[works], kind="stable")[:_FIRST]
    middles, halves, best, most = middles[largest], halves[largest], middles[largest[0]], -np.inf
    signs = np.array(list(product(*((-1.0, 1.0) if free else (0.0,) for free in low < high))))
    for _ in range(_HALVINGS):
        inner, edges = (
            _distances(middles * LEVERS, lower * LEVERS, upper * LEVERS),
            _from_edges(middles, low, high),
        )
        mild = _distances(middles * _MILD, lower * _MILD, upper * _MILD) if low[3] < high[3] else inner
        # Where a narrow range of heights sets the depth, the room on the floor and in the turn still counts.
        depths = np.minimum(inner, edges.min(axis=1)) + 0.1 * np.minimum(mild, edges[:, :2].min(axis=1))
        depths -= 1e-4 * np.abs(middles[:, 3] - (low[3] + high[3]) / 2)
        if depths.max() > most:
            best, most = middles[depths.argmax()], depths.max()
        kept = np.argsort(-depths - np.linalg.norm(halves * _MILD, axis=1), kind="stable")[
            : _KEPT * 4 // len(signs)
        ]
        middles = (middles[kept, None] + signs * halves[kept, None] / 2).reshape(-1, 4)
        halves = np.repeat(halves[kept] / 2, len(signs), axis=0)
    level = ~works & (cells.lower[:, 3] <= best[3]) & (best[3] <= cells.upper[:, 3])
    inner = _distances(best[None, :3], cells.lower[level, :3], cells.upper[level, :3])
    margin = min(inner[0], _from_edges(best[None], low, high).min()) if (low < high)[:3].any() else 0.0
    return best, float(margin) * (1 - 1e-9)


def _from_edges(points: Array, low: Array, high: Array) -> Array:
    """Along each of x, y and z that varies. Beyond the floor nothing is proven."""
    return np.where(low < high, np.minimum(points - low, high - points), 1e9)[:, :3]


def _distances(points: Array, lower: Array, upper: Array) -> Array:
    """From each point to the nearest of some boxes."""
    squares = []
    for some in np.array_split(points, min(len(points), 1 + len(points) * len(lower) // _PAIRS_AT_ONCE)):
        beyond = np.maximum(np.maximum(lower - some[:, None], some[:, None] - upper), 0.0)
        squares.append(np.einsum("pbi,pbi->pb", beyond, beyond).min(axis=1, initial=1e18))
    found: Array = np.sqrt(np.concatenate(squares))
    return found
