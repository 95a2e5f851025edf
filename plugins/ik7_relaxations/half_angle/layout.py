"""Which moments, blocks and equalities a set of cuts has. It depends on no robot's numbers.

With x = (cos u/2, sin u/2) for u = q - centre, each joint has the three monomials x0², x0 x1 and x1². A word
picks one of them for each joint of a run, and is numbered in base 3 with the first joint highest. Every
clique (a longer arc of a cut) has its own variable for each of its words.
"""

from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ik7core.plugin import Array, Blocks, Indices

Joints = tuple[int, ...]

# Two of the 36 products of a dual quaternion's entries follow from its being a unit.
_ALL_PRODUCTS = [(r, s) for r in range(8) for s in range(r, 8) if (r, s) not in ((3, 3), (3, 7))]
# A turn about z mixes the entries within these pairs. The 16 quadratic forms that it leaves unchanged do not
# involve that joint, so two cuts that differ only in its side share them. These 20 products give the rest.
_PAIRS = ((0, 3), (1, 2), (4, 7), (5, 6))
_TURNING_PRODUCTS = [(_PAIRS[i][0], s) for i in range(4) for pair in _PAIRS[i:] for s in pair]


class Cut(NamedTuple):
    """The loop split into two arcs, and the equalities that join them."""

    first: Joints
    second: Joints
    first_row: int
    products: list[tuple[int, int]]


class Arcs(NamedTuple):
    """Every arc of every cut, as the kernel takes them. Odd rows are second arcs."""

    spans: Indices
    """First joint, length, first variable of its clique, first equality, and number of equalities."""
    words: Indices
    """For each variable of the clique, the arc's word that it is a term of, or -1."""
    products: Indices
    """For each equality, the two entries of the dual quaternion that it multiplies."""


class Block(NamedTuple):
    """The matrix factor · x xᵀ, where x is the Kronecker product over the joints `over` of a clique."""

    clique: int
    over: Joints
    limit: int | None = None
    """The joint whose range is the factor, if any."""


@dataclass(frozen=True, eq=False)
class Layout:
    cliques: tuple[Joints, ...]
    cuts: tuple[Cut, ...]
    arcs: Arcs
    equalities: Array
    """The rows that make each clique's trace 1 and shared moments agree; the cuts' rows are zero."""
    rhs: Array
    magnitudes: Array
    means: Array
    """The map from the variables to the means of cos u and sin u, joint after joint."""

    @property
    def width(self) -> int:
        """The number of variables in a clique."""
        return len(self.magnitudes) // len(self.cliques)

    def home(self, joints: Joints) -> int | None:
        """The first clique that has all these joints."""
        return _home(self.cliques, joints)

    def marginal(self, clique: int, joints: Joints) -> Indices:
        """For each word of `joints`, the variables of the clique that sum to its moment."""
        return clique * self.width + _marginal(self.cliques[clique], joints)


@cache
def hankel_pattern(joint_count: int) -> Indices:
    """The word at each entry of x xᵀ."""
    digits = np.array(list(product((0, 1), repeat=joint_count)), np.int64)
    words = digits @ 3 ** np.arange(joint_count - 1, -1, -1)
    return np.add.outer(words, words)


@lru_cache(maxsize=64)
def layout_of(joint_count: int, starts: Joints) -> Layout:
    """The layout for the cuts whose first arcs start at the given joints."""
    half = (joint_count + 1) // 2
    width = 3**half
    cuts: list[Cut] = []
    row = 0
    for start in starts:
        order = tuple((start + i) % joint_count for i in range(joint_count))
        follows = joint_count % 2 == 1 and joint_count > 1 and (start - half) % joint_count in starts[: len(cuts)]
        cuts.append(Cut(order[:half], order[half:], row, _TURNING_PRODUCTS if follows else _ALL_PRODUCTS))
        row += len(cuts[-1].products)
    cliques = _cliques(cuts)
    width = 3 ** max(map(len, cliques))

    def sums(clique: int, joints: Joints) -> Array:
        variables = clique * width + _marginal(cliques[clique], joints)
        rows = np.zeros((len(variables), len(cliques) * width))
        np.put_along_axis(rows, variables, 1.0, axis=1)
        return rows

    spans, words = [], np.full((2 * len(cuts), width), -1, np.int64)
    for cut in cuts:
        for arc in (cut.first, cut.second):
            clique = _home(cliques, arc) or 0
            variables = _marginal(cliques[clique], arc)
            words[len(spans), variables] = np.arange(len(variables))[:, None]
            spans.append((arc[0] if arc else 0, len(arc), clique * width, cut.first_row, len(cut.products)))

    # The last word of each shared run follows from the others and the two traces.
    agreements = [(sums(a, shared) - sums(b, shared))[:-1] for a, b, shared in _overlaps(cliques)]
    traces = [sums(clique, ()) for clique in range(len(cliques))]
    equalities = np.vstack([np.zeros((row, len(cliques) * width)), *agreements, *traces])
    cosine_and_sine = np.array([[1.0, 0, -1], [0, 2, 0]])
    return Layout(
        cliques,
        tuple(cuts),
        Arcs(np.array(spans, np.int64), words, np.array([p for cut in cuts for p in cut.products], np.int64)),
        equalities,
        np.append(np.zeros(len(equalities) - len(cliques)), np.ones(len(cliques))),
        np.tile(reduce(np.kron, [np.array([1, 0.5, 1])] * half), len(cliques)),
        np.vstack([cosine_and_sine @ sums(_home(cliques, (j,)) or 0, (j,)) for j in range(joint_count)]),
    )


class Skeleton(NamedTuple):
    """The blocks of a layout, for a choice of limited joints."""

    descriptions: tuple[Block, ...]
    blocks: Blocks
    """With all values 1."""
    weight_of_term: Indices
    """For each term, the joint whose -cot²(half-width / 2) is its value, or the loop's length for a 1."""


@lru_cache(maxsize=256)
def skeleton_of(layout: Layout, limited: Joints) -> Skeleton:
    descriptions, sizes, slots, columns, weights, counts = [], [], [], [], [], []
    one, slot_count = len(layout.means) // 2, 0
    for number, clique in enumerate(layout.cliques):
        for limit in (None, *(joint for joint in clique if joint in limited)):
            over = tuple(joint for joint in clique if joint != limit)
            variables = layout.marginal(number, over)
            descriptions.append(Block(number, over, limit))
            sizes.append(2 ** len(over))
            slots.append(slot_count + hankel_pattern(len(over)).ravel())
            columns.append(variables.ravel())
            weights.append(np.tile([one] if limit is None else [one, limit], len(variables)))
            counts += [variables.shape[1]] * len(variables)
            slot_count += len(variables)
    flat_columns = np.concatenate(columns)
    blocks = Blocks(
        np.array(sizes), np.concatenate(slots), np.cumsum([0, *counts]), flat_columns, np.ones(len(flat_columns))
    )
    return Skeleton(tuple(descriptions), blocks, np.concatenate(weights))


def _cliques(cuts: list[Cut]) -> tuple[Joints, ...]:
    """The first arcs, and for each second arc in none of them, that arc made as long as they are."""
    cliques = [cut.first for cut in cuts]
    for cut in cuts:
        if _home(tuple(cliques), cut.second) is None:
            cliques.append((cut.second + cut.first)[: len(cut.first)])
    return tuple(cliques)


def _home(cliques: tuple[Joints, ...], joints: Joints) -> int | None:
    return next((i for i, clique in enumerate(cliques) if set(joints) <= set(clique)), None)


def _overlaps(cliques: tuple[Joints, ...]) -> list[tuple[int, int, Joints]]:
    """The pairs of cliques that must agree, without those for which a clique between them vouches."""
    overlaps = []
    for a, b in combinations(range(len(cliques)), 2):
        shared = set(cliques[a]) & set(cliques[b])
        if shared and not any(
            shared < set(other) & set(cliques[a]) and shared < set(other) & set(cliques[b])
            for c, other in enumerate(cliques)
            if c not in (a, b)
        ):
            overlaps.append((a, b, tuple(sorted(shared))))
    return overlaps


@cache
def _marginal(clique: Joints, joints: Joints) -> Indices:
    """A joint that is left out is summed over x0² + x1² = 1."""
    place = {joint: 3 ** (len(clique) - 1 - i) for i, joint in enumerate(clique)}
    rest = [joint for joint in clique if joint not in joints]
    kept = [np.dot(word, [place[j] for j in joints]) for word in product((0, 1, 2), repeat=len(joints))]
    summed = [np.dot(word, [place[j] for j in rest]) for word in product((0, 2), repeat=len(rest))]
    return np.add.outer(kept, summed).astype(np.int64)
