"""The equalities that close the loop: Q_a Q_aᵀ = conj(Q_b) conj(Q_b)ᵀ for the two arcs of each cut."""

import math

import numpy as np

from ik7_relaxations.half_angle.layout import Arcs
from ik7core.plugin import Array, Indices, allocating_kernel, kernel

ROUNDING = 2e-14
"""The most by which a product of a dual quaternion's entries is off, relative to the two factors' sizes.

An arc is a product of at most 14 factors, each right to about an ulp, as are the frames and the target.
"""


@kernel
def add_quaternion_product(out: Array, at: np.int64, p: Array, i: np.int64, q: Array, j: np.int64) -> None:
    """out[at:at+4] += p[i:i+4] q[j:j+4]"""
    a, b, c, d = p[i], p[i + 1], p[i + 2], p[i + 3]
    w, x, y, z = q[j], q[j + 1], q[j + 2], q[j + 3]
    out[at] += a * w - b * x - c * y - d * z
    out[at + 1] += a * x + b * w + c * z - d * y
    out[at + 2] += a * y - b * z + c * w + d * x
    out[at + 3] += a * z + b * y - c * x + d * w


@kernel
def multiply(out: Array, p: Array, q: Array) -> None:
    """out = p q, for dual quaternions."""
    real, dual = np.int64(0), np.int64(4)
    for i in range(8):
        out[i] = 0.0
    add_quaternion_product(out, real, p, real, q, real)
    add_quaternion_product(out, dual, p, real, q, dual)
    add_quaternion_product(out, dual, p, dual, q, real)


@allocating_kernel
def arc_map(links: Array, centres: Array, start: int, length: int) -> Array:
    """The rows W[a] for which the arc's dual quaternion is Σ W[a] (x_1 ⊗ … ⊗ x_k)[a]."""
    rows, factors = np.zeros((2**length, 8)), np.zeros((4, 8))
    turn, earlier = factors[2], factors[3]
    rows[0, 0] = 1.0
    for step in range(length):
        joint = (start + step) % len(links)
        c, s = math.cos(centres[joint] / 2), math.sin(centres[joint] / 2)
        turn[0], turn[3] = c, s
        multiply(factors[0], turn, links[joint])
        turn[0], turn[3] = -s, c
        multiply(factors[1], turn, links[joint])
        for a in range(2**step - 1, -1, -1):
            for i in range(8):
                earlier[i] = rows[a, i]
            multiply(rows[2 * a], earlier, factors[0])
            multiply(rows[2 * a + 1], earlier, factors[1])
    return rows


@allocating_kernel
def fill_closure(
    equalities: Array,
    errors: Array,
    arcs: Arcs,
    pattern: Indices,
    links: Array,
    centres: Array,
    extent: float,
) -> None:
    """Add the cuts' rows, and set their errors. `extent` bounds the size of an arc's dual part."""
    spans, words, products = arcs
    for arc in range(len(spans)):
        start, length = spans[arc, 0], spans[arc, 1]
        rows = arc_map(links, centres, start, length)
        form = np.zeros(3**length)
        for row in range(spans[arc, 2], spans[arc, 2] + spans[arc, 3]):
            r, s = products[row, 0], products[row, 1]
            for word in range(len(form)):
                form[word] = 0.0
            for a in range(len(rows)):
                for b in range(len(rows)):
                    form[np.uint64(pattern[a, b])] += rows[a, r] * rows[b, s]
            # A second arc is conjugated, and stands on the other side of the equation.
            sign = 1.0 if arc % 2 == 0 or (r % 4 == 0) != (s % 4 == 0) else -1.0
            for variable in range(words.shape[1]):
                if words[arc, variable] >= 0:
                    equalities[row, variable] += sign * form[words[arc, variable]]
            errors[row] = ROUNDING * (extent if r > 3 else 1.0) * (extent if s > 3 else 1.0)
