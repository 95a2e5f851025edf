"""A cut: equations between the two arcs into which it splits the loop."""

from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from operator import mul

from flint import arb, arb_mat

from ik7core.checker.balls import norm, root, total
from ik7core.checker.fields import Field
from ik7core.checker.methods.bridges import MAX_BRIDGES
from ik7core.checker.methods.loop import Loop
from ik7core.checker.methods.pieces import Piece, backwards, drift
from ik7core.checker.methods.polynomials import MAX_ENTRIES, Mode, Polynomial, require_small
from ik7core.checker.motions import STILL
from ik7core.checker.verdict import require


def cut_polynomial(loop: Loop, cut: Field) -> Polynomial:
    """A polynomial that is not positive at any solution: bᵀ W b - aᵀ W a, less what the radius allows.

    Here a is the dual quaternion of the first arc, and b that of the second arc's inverse. The loop is
    closed where a = ±b. W holds the cut's multipliers.
    """
    bridged = ("bridges",) if isinstance(cut.value, dict) and "bridges" in cut.value else ()
    start, length, *_ = cut.record(
        "start", "length", "products", "multipliers", *bridged, *loop.problem.loop_keys
    )
    first, second = loop.arcs(start, length, loop.problem.loop_of(cut))
    arcs, weights = (first, backwards(second)), _weights(cut)
    polynomial = Polynomial.of([-_radius_loss(arcs, weights)])

    # Each bridge equals the one before it times the pieces between them, and then stands for all of those.
    before: list[Piece] = []
    done = 0
    for field in (
        cut["bridges"].items(most=MAX_BRIDGES * len(loop.rounds) - len(loop.bridges)) if bridged else ()
    ):
        bridge = loop.add_bridge(first, *field.record("places", "length", "products", "multipliers")[:2])
        require(bridge.end > done, f"{field.place} spans no more than the bridge before it.")
        polynomial += _difference([*before, *first[done : bridge.end]], [bridge.piece], _weights(field))
        before, done = [bridge.piece], bridge.end
    polynomial += _difference([*before, *first[done:]], arcs[1], weights)
    return polynomial


def _weights(field: Field) -> arb_mat:
    pairs = [[entry.integer(0, 7) for entry in pair.items(2)] for pair in field["products"].items(most=64)]
    weights = arb_mat(8, 8)
    for (r, s), multiplier in zip(pairs, field["multipliers"].numbers(len(pairs)), strict=True):
        weights[r, s] += arb(multiplier) / 2
        weights[s, r] += arb(multiplier) / 2
    return weights


def _difference(a: Sequence[Piece], b: Sequence[Piece], weights: arb_mat) -> Polynomial:
    polynomial = _quadratic_form(a, -weights)
    polynomial += _quadratic_form(b, weights)
    return polynomial


def _quadratic_form(arc: Sequence[Piece], weights: arb_mat) -> Polynomial:
    modes = [Mode(piece.element, 1) for piece in arc if piece.element] * 2
    require_small(modes, MAX_ENTRIES)
    # The arc's motion is the sum of z[i] parts[i], where z is the Kronecker product of its elements' x.
    choices = [[STILL]]
    for fixed, run in groupby(arc, key=lambda piece: piece.element is None):
        if fixed:
            link = reduce(mul, (piece.parts[0] for piece in run))
            choices[-1] = [part * link for part in choices[-1]]
        else:
            choices += [piece.parts for piece in run]
    parts = reduce(lambda before, after: [a * b for a in before for b in after], choices)
    rows = arb_mat([part.entries for part in parts])
    return Polynomial.of((rows * weights * rows.transpose()).entries(), modes)


def _radius_loss(arcs: Sequence[Sequence[Piece]], weights: arb_mat) -> arb:
    """How far aᵀ W a - bᵀ W b can be from zero, where it is only with the frames' errors that a = ±b.

    If c is that common value, a = ±c + d, and aᵀ W a - cᵀ W c = ±2 cᵀ W d + dᵀ W d. The real part of c has
    the size 1, and the dual part half that of the translation, which is no longer than either arc.
    """
    drifts = [drift(arc) for arc in arcs]
    lengths = [
        total(piece.length for piece in arc) + off.length for arc, off in zip(arcs, drifts, strict=True)
    ]
    size = lengths[0].min(lengths[1]) / 2
    # Every motion has |real|² = 1 and real · dual = 0, so those two blocks lose their trace for free.
    real, mixed, dual = _block_norm(weights, 0, 0), _block_norm(weights, 0, 4), _block_norm(weights, 4, 4)
    loss = arb(0)
    for off in drifts:
        r, d = off.angle / 2, (off.length + size * off.angle) / 2
        loss += real * r * (2 + r) + 2 * mixed * (d + size * r + r * d) + dual * d * (2 * size + d)
    return loss


def _block_norm(weights: arb_mat, row: int, column: int) -> arb:
    """An upper bound, within 5 %, on the spectral norm of a 4x4 block."""
    block = arb_mat([[weights[row + i, column + j] for j in range(4)] for i in range(4)])
    if row == 0:
        mean = block.trace() / 4
        for i in range(4):
            block[i, i] -= mean
    return root(root(root(root(norm(((block.transpose() * block) ** 8).entries())))))
