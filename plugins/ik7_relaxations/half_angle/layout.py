"""Which moments and equalities a set of cuts has. It depends on no robot's numbers."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ik7_relaxations.half_angle.cliques import Cliques, Joints
from ik7core.plugin import Array, Indices

# Two of the 36 products of a dual quaternion's entries follow from its being a unit.
_ALL_PRODUCTS = [(r, s) for r in range(8) for s in range(r, 8) if (r, s) not in ((3, 3), (3, 7))]
# A turn about z mixes the entries within these pairs. The 16 quadratic forms that it leaves unchanged do not
# involve that joint, so two cuts that differ only in its side share them. These 20 products give the rest.
_PAIRS = ((0, 3), (1, 2), (4, 7), (5, 6))
_TURNING_PRODUCTS = [(_PAIRS[i][0], s) for i in range(4) for pair in _PAIRS[i:] for s in pair]

_COSINE_AND_SINE = np.array([[1.0, 0, -1], [0, 2, 0]])
_LARGEST_VALUES = np.array([1, 0.5, 1])


class Cut(NamedTuple):
    """The loop split into two arcs, and the equalities that join them."""

    first: Joints
    second: Joints
    first_row: int
    products: list[tuple[int, int]]


class Arcs(NamedTuple):
    """Every arc of every cut, as the kernel takes them. Odd rows are second arcs."""

    spans: Indices
    """First joint, length, first equality, and number of equalities."""
    words: Indices
    """For each variable, the arc's word that it is a term of, or -1."""
    products: Indices
    """For each equality, the two entries of the dual quaternion that it multiplies."""


@dataclass(frozen=True, eq=False)
class Layout:
    cliques: Cliques
    cuts: tuple[Cut, ...]
    arcs: Arcs
    equalities: Array
    """The rows that make shared moments agree and each clique's trace 1; the cuts' rows are zero."""
    rhs: Array
    magnitudes: Array
    means: Array
    """The map from the variables to the means of cos u and sin u, joint after joint."""


def cliques_of(joint_count: int, starts: Joints) -> Cliques:
    """The arcs that are part of no other, for the cuts whose first arcs start at the given joints."""
    cuts = _cuts(joint_count, starts)
    firsts = Cliques(tuple(cut.first for cut in cuts))
    return Cliques((*firsts.runs, *(cut.second for cut in cuts if not firsts.holding(cut.second))))


@lru_cache(maxsize=64)
def layout_of(joint_count: int, starts: Joints) -> Layout:
    cuts, cliques = _cuts(joint_count, starts), cliques_of(joint_count, starts)
    products = [product for cut in cuts for product in cut.products]
    spans, words = [], np.full((2 * len(cuts), cliques.variable_count), -1, np.int64)
    sides = [(cut, arc) for cut in cuts for arc in (cut.first, cut.second)]
    for number, (cut, arc) in enumerate(sides):
        variables = cliques.marginal(cliques.holding(arc)[0], arc)
        words[number, variables] = np.arange(len(variables))[:, None]
        spans.append((arc[0] if arc else 0, len(arc), cut.first_row, len(cut.products)))

    # The last word of a shared run follows from the others and the two traces.
    agreements = [
        (cliques.sums(a, shared) - cliques.sums(b, shared))[:-1] for a, b, shared in _overlaps(cliques)
    ]
    traces = [cliques.sums(number, ()) for number in range(len(cliques.runs))]
    equalities = np.vstack([np.zeros((len(products), cliques.variable_count)), *agreements, *traces])
    return Layout(
        cliques,
        cuts,
        Arcs(np.array(spans, np.int64), words, np.array(products, np.int64)),
        equalities,
        np.append(np.zeros(len(equalities) - len(traces)), np.ones(len(traces))),
        np.concatenate([reduce(np.kron, [_LARGEST_VALUES] * len(run)) for run in cliques.runs]),
        np.vstack(
            [_COSINE_AND_SINE @ cliques.sums(cliques.holding((j,))[0], (j,)) for j in range(joint_count)]
        ),
    )


def _cuts(joint_count: int, starts: Joints) -> tuple[Cut, ...]:
    half, row = (joint_count + 1) // 2, 0
    cuts: list[Cut] = []
    for start in starts:
        order = tuple((start + i) % joint_count for i in range(joint_count))
        follows = joint_count % 2 == 1 and (start - half) % joint_count in starts[: len(cuts)]
        cuts.append(Cut(order[:half], order[half:], row, _TURNING_PRODUCTS if follows else _ALL_PRODUCTS))
        row += len(cuts[-1].products)
    return tuple(cuts)


def _overlaps(cliques: Cliques) -> list[tuple[int, int, Joints]]:
    """The pairs of cliques that must agree, without those for which a clique between them vouches."""
    runs = [set(run) for run in cliques.runs]
    return [
        (a, b, tuple(sorted(shared)))
        for a, b in combinations(range(len(runs)), 2)
        if (shared := runs[a] & runs[b])
        and not any(shared < run & runs[a] and shared < run & runs[b] for run in runs)
    ]
