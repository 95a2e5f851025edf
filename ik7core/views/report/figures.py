"""The numbers behind the report's figures. All rows count, however many the map draws."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from ik7core.model.arrays import Array
from ik7core.views.results import MEASURES, Column, Results

SLABS = 5
_SIDE = 48
_LEAST_SHARE = 0.3
"""Where fewer of the nearby poses have a cost, none is shown: it would spill into what is unreachable."""
_BINS = 36


def histograms(results: Results) -> list[dict[str, Any]]:
    """Of each measure with a unit, over powers of ten, where a zero has no place: zeros are counted apart."""
    figures = []
    for name, label in MEASURES.items():
        values, (title, _, unit) = results.measures[name], label.removesuffix("]").partition(" [")
        positive = values[values > 0].astype(np.float64)
        if unit and len(positive):
            exponents = np.log10(positive)
            span = math.floor(exponents.min()), math.floor(exponents.max()) + 1
            counts, edges = np.histogram(exponents, _BINS, span)
            bars = {"edges": edges.tolist(), "counts": counts.tolist(), "zeros": int((values == 0).sum())}
            figures.append({"title": title, "unit": unit, **bars})
    return figures


def slices(results: Results) -> list[dict[str, Any]]:
    """For each axis, slabs across it, each a grid of means over the poses in and near its cells."""
    met = ~(results.measures["miss"] > 0)
    reachable = results.having("optimal", "feasible") & met
    known = (reachable | results.having("optimal", "infeasible")) & np.isfinite(results.positions).all(axis=1)
    if not known.any():
        return []
    positions, optimal = results.positions[known], (results.having("optimal") & met)[known]
    layers = {
        "share": reachable[known].astype(np.float32),
        "cost": np.where(optimal, results.measures["cost"][known], np.nan),
        "manipulability": np.where(optimal, results.measures["manipulability"][known], np.nan),
    }
    return [_slices_across(axis, positions, layers) for axis in range(3)]


def _slices_across(axis: int, positions: Column, layers: dict[str, NDArray[Any]]) -> dict[str, Any]:
    """Along an axis on which the targets form a lattice, each has a cell. Along others, means are blurred.

    The blur is a Gaussian that is wider where the poses are fewer. A cell far from all poses stays empty.
    """
    order = [axis, *(other for other in (2, 1, 0) if other != axis)]
    columns = positions.T[order].astype(np.float64)
    slabs = min(SLABS, math.ceil(len(positions) / 100))
    lattices = [_lattice(values, most) for values, most in zip(columns, (SLABS + 1, 100, 100), strict=True)]
    edges = [
        np.linspace(values.min(), values.max(), count + 1) if lattice is None else lattice
        for values, count, lattice in zip(columns, (slabs, _SIDE, _SIDE), lattices, strict=True)
    ]
    blurred = np.array([False, *(lattice is None for lattice in lattices[1:])])
    counts = np.histogramdd(columns.T, edges)[0]
    in_a_row = counts.sum() / np.count_nonzero(counts.sum(axis=tuple(np.flatnonzero(blurred))))
    widths = blurred * max(0.7, 0.7 * _SIDE / in_a_row ** (1 / max(1, blurred.sum())))

    def spread(weights: NDArray[Any]) -> Array:
        sums: Array = gaussian_filter(
            np.histogramdd(columns.T, edges, weights=weights)[0], widths, mode="constant"
        )
        return sums

    everything = spread(np.ones(len(positions)))
    near = everything > 0.15 / np.prod(math.sqrt(2 * math.pi) * widths[blurred])

    def means(values: NDArray[Any]) -> Any:
        weights = spread(present := np.isfinite(values))
        shown = near & (weights > _LEAST_SHARE * everything * blurred.any())
        means = spread(np.where(present, values, 0)) / np.where(shown, weights, np.nan)
        return np.where(shown, means.round(6), np.array(None)).tolist()

    return {
        "axes": order,
        "edges": [own.tolist() for own in edges],
        **{name: means(values) for name, values in layers.items()},
    }


def _lattice(values: Array, most: int) -> Array | None:
    """The edges of cells about evenly spaced values. None unless they are so, in at most `most` cells."""
    distinct = np.unique(values.round(6))
    span = distinct[-1] - distinct[0]
    steps = round(span / np.diff(distinct).min()) if span else 0
    step = span / steps if steps else 0.01 * (1 + abs(distinct[0]))
    places = (distinct - distinct[0]) / step
    if steps >= most or np.abs(places - places.round()).max() > 0.05:
        return None
    edges: Array = distinct[0] + step * (np.arange(steps + 2) - 0.5)
    return edges
