"""Which moments and equalities a level has. It depends on the loop's shape, and on no robot's numbers."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ik7_relaxations.half_angle.cliques import Cliques, Run, Terms, monomials, run_of
from ik7_relaxations.half_angle.cuts import Cut, Level, Shape, cliques_of, equations_of
from ik7core.plugin import Array, Indices

# Two of the 36 products of a dual quaternion's entries follow from its being a unit.
_PRODUCTS = [(r, s) for r in range(8) for s in range(r, 8) if (r, s) not in ((3, 3), (3, 7))]
# A turn about z mixes the entries within these pairs. The 16 quadratic forms that it leaves unchanged do not
# involve that joint, so two cuts that differ only in its side share them. These 20 products give the rest.
_PAIRS = ((0, 3), (1, 2), (4, 7), (5, 6))
_TURNING_PRODUCTS = [(_PAIRS[i][0], s) for i in range(4) for pair in _PAIRS[i:] for s in pair]


class Arc(NamedTuple):
    """One side of a cut, as the kernel takes it."""

    places: Indices
    sizes: Indices
    """The length of x at each place."""
    pattern: Indices
    """The word of the arc's run at each entry of z zᵀ, where z is the Kronecker product of those x."""
    words: Indices
    columns: Indices
    """With `words`, the rows and columns of the map from the moments to those of the run."""


class Weighted(NamedTuple):
    """The parts of a layout that depend on the elements' weights."""

    equalities: Array
    """The rows that make shared moments agree and each clique's mass 1. The cuts' rows are still zero."""
    readout: Array
    """The map from the moments to those of each support; see `Layout.supports`."""
    arcs: list[Array]
    """For each arc, the values that go with its `words` and `columns`."""
    magnitudes: Array


@dataclass(frozen=True, eq=False)
class Layout:
    """The moments and equalities of one level. The equalities start with those of the cuts."""

    cliques: Cliques
    level: Level
    rows: list[slice]
    """The equalities of each of the cuts' `equations`."""
    products: Indices
    """For each of those, the two entries of the dual quaternion that it multiplies."""
    arcs: list[tuple[Arc, Terms]]
    """The first arc of each of those equations, and then its second."""
    agreements: tuple[Terms, Array]
    """The terms of the other equalities, and their signs."""
    rhs: Array
    supports: dict[Run, slice]
    """The rows of the readout for no element, for each one alone, and for each term of the objective."""
    readout: Terms
    loops: list[int]
    """The loop of each of `rows`."""

    @cached_property
    def bridges(self) -> list[tuple[int, ...]]:
        """For each loop, how many places each of its bridges spans."""
        loops = range(max(self.loops) + 1)
        return [next(cut.bridges for cut in self.level if cut.loop == loop) for loop in loops]

    @cached_property
    def lengths(self) -> Indices:
        """For each equality of the cuts, how many of its two entries are lengths."""
        lengths: Indices = (self.products > 3).sum(axis=1)
        return lengths

    @cached_property
    def longest_arc(self) -> int:
        """The most entries in the z of any arc."""
        return max(len(arc.pattern) for arc, _ in self.arcs)

    @cached_property
    def error_kinds(self) -> Indices:
        """For each equality, its `lengths` if it is a cut's, and else 3, which stands for exact."""
        return np.append(self.lengths, [3] * (len(self.rhs) - len(self.products)))


@lru_cache(maxsize=64)
def layout_of(shape: Shape, level: Level, supports: tuple[Run, ...]) -> Layout:
    cliques, (shape, pairs) = cliques_of(shape, level), equations_of(shape, level)
    products: list[tuple[int, int]] = []
    equations, arcs = [], []
    for cut, pair in pairs:
        own = _products(shape, cut, level)
        equations.append(slice(len(products), len(products) + len(own)))
        products += own
        arcs += [_arc(shape, cliques, arc) for arc in pair]

    parts, signs, row = [], [], len(products)
    for a, b, shared in _overlaps(cliques):
        for clique, sign in ((a, 1.0), (b, -1.0)):
            # The first word of a shared run follows from the others and the two masses.
            terms = cliques.marginal(clique, shared)
            parts.append(_moved(Terms(*(array[terms.rows > 0] for array in terms)), row - 1))
            signs += [sign] * len(parts[-1].rows)
        row += cliques.word_count(shared) - 1
    for clique in range(len(cliques.runs)):
        parts.append(_moved(cliques.marginal(clique), row + clique))
        signs += [1.0] * len(parts[-1].rows)
    rhs = np.append(np.zeros(row), np.ones(len(cliques.runs)))

    rows, readout, row = {}, [], 0
    for support in dict.fromkeys([(), *((element,) for element in range(len(shape.sizes))), *supports]):
        readout.append(_moved(cliques.marginal(cliques.holding(support)[0], support), row))
        rows[support] = slice(row, row := row + cliques.word_count(support))
    agreements = _joined(parts), np.array(signs)
    table, loops = np.array(products, np.int64), [cut.loop for cut, _ in pairs]
    return Layout(cliques, level, equations, table, arcs, agreements, rhs, rows, _joined(readout), loops)


def weighted(layout: Layout, weights: tuple[tuple[float, ...], ...]) -> Weighted:
    """A layout's numbers, given each element's `weights`. These are powers of two, so nothing is rounded."""
    table, count = np.array([*sum(weights, ()), 1.0]), layout.cliques.starts[-1]

    def dense(terms: Terms, signs: Array | float, rows: int) -> Array:
        values = signs * table[terms.factors].prod(axis=1)
        matrix = np.bincount(terms.rows * count + terms.columns, values, rows * count)
        return matrix.astype(np.float64, copy=False).reshape(rows, count)

    magnitudes = [
        kronecker([_magnitudes(weights[element], power) for element, power in Counter(run).items()])
        for run in layout.cliques.runs
    ]
    return Weighted(
        dense(*layout.agreements, len(layout.rhs)),
        dense(layout.readout, 1.0, int(layout.readout.rows[-1]) + 1),
        [table[terms.factors].prod(axis=1) for _, terms in layout.arcs],
        np.concatenate(magnitudes),
    )


def kronecker(vectors: list[Array]) -> Array:
    """The Kronecker product, in a tenth of the time that `np.kron` takes."""
    product = vectors[0] if vectors else np.ones(1)
    for vector in vectors[1:]:
        product = (product[:, None] * vector).ravel()
    return product


@lru_cache(maxsize=256)
def _magnitudes(weights: tuple[float, ...], power: int) -> Array:
    """Bounds on an element's words, which also cover what the checker makes of each."""
    magnitudes = np.ones(len(monomials(len(weights), 2 * power)))
    if power == 1:
        magnitudes[0] = max(1.0, sum(weights) - 2)
        magnitudes[1] = 0.5 if weights == (1.0, 1.0) else 1.0
    return magnitudes


def _products(shape: Shape, cut: Cut, level: Level) -> list[tuple[int, int]]:
    owners = shape.of_loop(cut.loop).owners
    moved = (cut.start + cut.length - 1) % len(owners)
    twin = Cut(moved, len(owners) - cut.length + 1, (), cut.loop)
    if twin in level[: level.index(cut)] and shape.turning[owners[moved]]:
        return _TURNING_PRODUCTS
    # Only these equalities make a bridge, or a slack that turns and shifts, a unit dual quaternion.
    bridged = any(other.bridges for other in level if other.loop == cut.loop)
    return _PRODUCTS + [(3, 7)] * (bridged or max(shape.sizes[owner] for owner in owners) > 4)


def _arc(shape: Shape, cliques: Cliques, places: Run) -> tuple[Arc, Terms]:
    owners = [shape.owners[place] for place in places]
    run, sizes = run_of(owners), np.array([shape.sizes[owner] for owner in owners], np.int64)
    entries = [(owner, monomials(shape.sizes[owner], 1)) for owner in owners]
    pattern = np.array(cliques.words(run, entries * 2).reshape(sizes.prod(), -1))
    terms = cliques.marginal(cliques.holding(run)[0], run)
    return Arc(np.array(places, np.int64), sizes, pattern, terms.rows, terms.columns), terms


def _overlaps(cliques: Cliques) -> list[tuple[int, int, Run]]:
    """The pairs of cliques that must agree, without those for which a way over other such pairs vouches."""
    runs = [Counter(run) for run in cliques.runs]
    pairs = [(a, b, runs[a] & runs[b]) for a, b in combinations(range(len(runs)), 2)]
    kept: list[tuple[int, int, Counter[int]]] = []
    for a, b, shared in sorted(pairs, key=lambda pair: -pair[2].total()):
        ways, reached = [{c, d} for c, d, other in kept if shared <= other], {a}
        for _ in ways:
            reached.update(*(way for way in ways if way & reached))
        if shared and b not in reached:
            kept.append((a, b, shared))
    return sorted((a, b, tuple(sorted(shared.elements()))) for a, b, shared in kept)


def _moved(terms: Terms, first_row: int) -> Terms:
    return terms._replace(rows=terms.rows + first_row)


def _joined(parts: list[Terms]) -> Terms:
    return Terms(*map(np.concatenate, zip(*parts, strict=True)))
