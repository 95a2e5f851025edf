"""The equations that say that a loop closes, made by cutting it into two arcs. All arithmetic is exact.

They are multilinear: a monomial takes at most one of cos q and sin q from each joint.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from ik7core.algebra.rational_loop import Exact, Loop, Rigid, quaternion_product
from ik7core.model.polynomial import Monomial

Arc = tuple[Exact, int]
"""Integer coefficients, one row for each entry and one column for each monomial, and their denominator."""

# Rz(q) is the sum of these, times 1, cos q and sin q.
_TURN = np.zeros((3, 4, 4), dtype=object)
_TURN[0, 2, 2] = _TURN[0, 3, 3] = _TURN[1, 0, 0] = _TURN[1, 1, 1] = _TURN[2, 1, 0] = 1
_TURN[2, 0, 1] = -1


def matrix_equations(loop: Loop) -> list[dict[Monomial, Fraction]]:
    """The twelve equations of a closed loop, from the top three rows of its 4x4 transforms.

    For seven joints they say M3 M4 M5 = M2⁻¹ M1⁻¹ M7⁻¹ M6⁻¹, where Mj = Rz(qj) links[j-1] and the last link
    holds the target. Cutting the loop in this way keeps the degree at 4. Lengths are scaled to about 1.
    """
    unit = _unit(loop)
    inner, outer = _arcs(loop, start=2)
    left, right = _matrices(loop, inner, unit, backwards=False), _matrices(loop, outer, unit, backwards=True)
    monomials, numerators, denominator = _difference(inner, left, outer[::-1], right)
    rows = (zip(monomials, row, strict=True) for row in numerators)
    return [{monomial: Fraction(value, denominator) for monomial, value in row if value} for row in rows]


def cut_equations(loop: Loop) -> Iterator[tuple[list[Monomial], Exact, int]]:
    """For each cut, 36 equations as monomials, integer coefficients and their denominator.

    A cut splits the loop at a joint into two arcs. Their unit dual quaternions a and b agree up to sign, so
    a aᵀ - b bᵀ = 0. These equations follow from the paper's twelve, and save several steps of elimination.
    """
    unit = _unit(loop)
    for start in range(len(loop.links)):
        inner, outer = _arcs(loop, start)
        left = _outer_product(loop, inner, unit, conjugate=False)
        yield _difference(inner, left, outer, _outer_product(loop, outer, unit, conjugate=True))


def cut_error(loop: Loop) -> float:
    """A bound on the Euclidean length of one cut's equations, at a solution of the unrounded problem.

    If the arcs' dual quaternions differ by `drift` and are about `size` long, |a aᵀ - b bᵀ| ≤ (2
    size + drift) drift.
    """
    unit = _unit(loop)
    length, shift = loop.length / unit, loop.shift_error / unit
    # A dual quaternion is (r, t r / 2). Both arcs span the same t, so it is at most half the loop long.
    size = math.hypot(1, length / 4)
    drift = math.hypot(loop.angle_error / 2, (shift + 1.25 * length * loop.angle_error) / 2)
    return 1.01 * (2 * size + drift) * drift


def _unit(loop: Loop) -> Fraction:
    """A power of two that makes the loop about 4 long, which balances rotations against translations."""
    return Fraction(2) ** round(math.log2(max(loop.length, 1e12 * loop.shift_error) / 4 or 1))


def _arcs(loop: Loop, start: int) -> tuple[list[int], list[int]]:
    n = len(loop.links)
    joints = [(start + k) % n for k in range(n)]
    return joints[: n // 2], joints[n // 2 :]


def _integers(values: Exact) -> tuple[Exact, int]:
    denominator = math.lcm(*(value.denominator for value in values.flat))
    whole = [int(value * denominator) for value in values.flat]
    return np.array(whole, dtype=object).reshape(values.shape), denominator


def _matrices(loop: Loop, joints: Sequence[int], unit: Fraction, backwards: bool) -> Arc:
    """The top three rows of an arc's transform or, with its joints in reverse order, of the inverse."""
    terms, denominator = np.identity(4, dtype=object)[None], 1
    for joint in reversed(joints) if backwards else joints:
        link = Rigid(loop.links[joint].quaternion, tuple(x / unit for x in loop.links[joint].position))
        matrix, scale = _integers((link.inverse() if backwards else link).matrix)
        factors = matrix @ _TURN.transpose(0, 2, 1) if backwards else _TURN @ matrix
        terms, denominator = (terms[:, None] @ factors).reshape(-1, 4, 4), denominator * scale
    return terms[:, :3].reshape(-1, 12).T, denominator


def _outer_product(loop: Loop, joints: Sequence[int], unit: Fraction, conjugate: bool) -> Arc:
    """The upper triangle of Q Qᵀ, for the arc's unit dual quaternion Q or its conjugate."""
    # Q is linear in each joint's x = (cos q/2, sin q/2), so it has 2^k columns of coefficients.
    real, dual = np.array([[1], [0], [0], [0]], dtype=object), np.zeros((4, 1), dtype=object)
    denominator = 1
    for joint in joints:
        link = loop.links[joint]
        position, scale = _integers(np.array([0, *(x / unit / 2 for x in link.position)], dtype=object))
        r = [scale * value for value in link.quaternion]
        d = quaternion_product(list(position), link.quaternion)
        real, dual = (np.stack([x, _times(x, (0, 0, 0, 1))], axis=2).reshape(4, -1) for x in (real, dual))
        real, dual = _times(real, r), _times(real, d) + _times(dual, r)
        denominator *= 2 * sum(value * value for value in r)
    columns = np.vstack([real, dual])
    if conjugate:
        columns = columns * np.array([1, -1, -1, -1] * 2, dtype=object)[:, None]
    first, second = np.triu_indices(8)
    terms = (columns[first, :, None] * columns[second, None, :])[:, None]
    for _ in joints:  # 2 x xᵀ = [[1 + cos q, sin q], [sin q, 1 - cos q]]
        half = terms.shape[2] // 2
        (a, b), (c, e) = terms.reshape(36, -1, 2, half, 2, half).transpose(2, 4, 0, 1, 3, 5)
        terms = np.stack([a + e, a - e, b + c], axis=2).reshape(36, -1, half, half)
    return terms.reshape(36, -1), denominator


def _times(quaternions: Exact, right: Sequence[int]) -> Exact:
    return np.array(quaternion_product(list(quaternions), right), dtype=object)


def _difference(
    left_joints: Sequence[int], left: Arc, right_joints: Sequence[int], right: Arc
) -> tuple[list[Monomial], Exact, int]:
    """One arc minus the other. They share only the constant monomial."""
    a, b = left[0] * right[1], right[0] * left[1]
    numerators = np.hstack([a[:, :1] - b[:, :1], a[:, 1:], -b[:, 1:]])
    return _monomials(left_joints) + _monomials(right_joints)[1:], numerators, left[1] * right[1]


def _monomials(joints: Sequence[int]) -> list[Monomial]:
    choices = product(*[((), (2 * joint,), (2 * joint + 1,)) for joint in joints])
    return [tuple(sorted(sum(choice, ()))) for choice in choices]
