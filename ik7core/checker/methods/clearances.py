"""A clearance as a polynomial that is not negative at any solution.

A motion acts linearly on the lifted point (p, 1, |p|²), and a clearance is linear in that. So it is the
product form · steps[0] · steps[1] … · center, where each step is quadratic in the x of one element.
"""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

from flint import arb, arb_mat

from ik7core.checker.balls import norm, root, total
from ik7core.checker.fields import Field, given
from ik7core.checker.methods.loop import Loop
from ik7core.checker.methods.pieces import Piece, drift
from ik7core.checker.methods.polynomials import MAX_WORDS, Mode, Polynomial, bounded_basis
from ik7core.checker.motions import Motion
from ik7core.checker.shapes import Plane, Sphere
from ik7core.checker.verdict import require

_NOISE = 3e-14


def clearance_factor(loop: Loop, field: Field, over: Sequence[Mode]) -> Polynomial:
    """A polynomial that is not negative at any solution, for the clearance that a block's factor names.

    Let p be the body's center in the other shape's frame, in metres. The polynomial is nowhere below

        |p - c|² - (radius - distance(c))²     for a ball about a point c of the shape, or
        normal · (p - point) - radius          for a plane,

    with allowances for the overlap that an answer may have and for the claim's radius. `over` are the modes
    of the block that it will multiply, which limit how large it may be.
    """
    side, ball = field["side"], given(field, "ball")
    _, joints, center, full_radius, shape, anchor = loop.problem.scene.named_by(field, "side", *ball)
    radius = arb(full_radius) - loop.problem.scene.overlap
    path = loop.path(side, anchor, joints)

    # Within the radius the center may be this far from where the stored frames put it.
    off = drift(path, norm(center)).length
    if isinstance(shape, Plane):
        require(not ball, f"{field.place} has a ball, which a plane does not take.")
        constant = shape.distance((0, 0, 0)) - radius + off * norm(shape.normal)
        return at_least([*map(arb, shape.normal), constant, arb(0)], path, lifted_point(center), over)

    # distance(p) <= distance(c) + |p - c| for any c. So a body that is clear has |p - c| >= margin.
    c = shape.center if isinstance(shape, Sphere) and not ball else field["ball"].numbers(3)
    margin = radius - shape.distance(c)
    require(not full_radius < shape.distance(c), f"The ball of {field.place} is outside its obstacle.")
    margin = margin.max(arb(0))
    form = [*(-2 * arb(x) for x in c), total(arb(x) * x for x in c) - margin * (margin - 2 * off), arb(1)]
    return at_least(form, path, lifted_point(center), over)


def lifted_point(point: Sequence[float]) -> list[arb]:
    """The five numbers (p, 1, |p|²) of a point p, on which a rigid motion acts linearly."""
    return [*map(arb, point), arb(1), total(arb(x) * x for x in point)]


def at_least(form: list[arb], path: Sequence[Piece], point: list[arb], over: Sequence[Mode]) -> Polynomial:
    """A polynomial that is nowhere below form · p, where p is a lifted point moved by the path.

    It often depends on some elements only through the rounding of the frames. Leaving out any elements is
    sound: their monomials give way to a constant that bounds their sum.
    """
    row, column = arb_mat([form]), arb_mat(5, 1, point)
    steps = [_step(piece) for piece in path]
    bounded = [_in_bounded_basis(piece, step) for piece, step in zip(path, steps, strict=True)]
    modes = {i: Mode(piece.element, 2) for i, piece in enumerate(path) if piece.element}
    shares = {i: _size(row, [*bounded[:i], bounded[i][1:], *bounded[i + 1 :]], column) for i in modes}
    # By Cauchy-Schwarz, a sum of the bounded functions is at most this many times its coefficients' norm.
    reach = root(arb(math.prod(map(len, steps))))

    noise, kept = _NOISE * float(_size(row, bounded, column)), []
    room = MAX_WORDS // math.prod(Mode(element, 2 * degree).size for element, degree in over)
    for i in sorted(shares, key=lambda i: -float(shares[i])):
        if float(reach * shares[i]) > noise and len(steps[i]) <= room:
            kept.append(i)
            room //= len(steps[i])

    rows = [row]
    for i, step in enumerate(steps):
        rows = [left * matrix for left in rows for matrix in (step if i in kept else bounded[i][:1])]
    polynomial = Polynomial.of(((left * column)[0, 0] for left in rows), [modes[i] for i in sorted(kept)])
    polynomial += Polynomial.of([reach * total(shares[i] for i in shares if i not in kept)])
    return polynomial


def _step(piece: Piece) -> list[arb_mat]:
    """The piece's action on a lifted point, as one matrix for each monomial x[a] x[b]."""
    squares = [_lifted(part) for part in piece.parts]
    return [
        squares[a] if a == b else _lifted(piece.parts[a] + piece.parts[b]) - squares[a] - squares[b]
        for a, b in combinations_with_replacement(range(len(squares)), 2)
    ]


def _in_bounded_basis(piece: Piece, step: list[arb_mat]) -> list[arb_mat]:
    if not piece.element:
        return step
    stacked = bounded_basis(piece.element.gauge, 2)[1].transpose() * arb_mat([m.entries() for m in step])
    return [arb_mat(5, 5, entries) for entries in stacked.tolist()]


def _lifted(motion: Motion) -> arb_mat:
    """|R p + t|² = 2 (Rᵀ t) · p + |t|² + |p|². Every entry is a quadratic form in the dual quaternion."""
    one, square = total(x * x for x in motion.real), 4 * total(x * x for x in motion.dual)
    last = [*(-2 * x for x in motion.inverse().translation()), square, one]
    return arb_mat([*([*row, arb(0)] for row in motion.matrix().tolist()), [0, 0, 0, one, 0], last])


def _size(row: arb_mat, steps: list[list[arb_mat]], column: arb_mat) -> arb:
    """The 2-norm of the product's coefficients, without listing them: there can be millions."""
    gram = row.transpose() * row
    for step in steps:
        gram = sum((matrix.transpose() * gram * matrix for matrix in step), arb_mat(5, 5))
    return root((column.transpose() * gram * column)[0, 0])
