"""Vectors over a clique's words that are products of one factor for each joint."""

import math

import numpy as np

from ik7core.plugin import Array, Indices, allocating_kernel

ONE, COSINE, SINE, CENTRE = range(4)


@allocating_kernel
def joint_factors(centres: Array, half_widths: Array) -> Array:
    """For each joint: 1, cos q and sin q in terms of (x0², x0 x1, x1²), and moments inside its range."""
    factors = np.zeros((len(centres), 4, 3))
    for joint in range(len(centres)):
        c, s, rows = math.cos(centres[joint]), math.sin(centres[joint]), factors[joint]
        rows[ONE, 0] = rows[ONE, 2] = 1.0
        rows[COSINE, 0], rows[COSINE, 1], rows[COSINE, 2] = c, -2 * s, -c
        rows[SINE, 0], rows[SINE, 1], rows[SINE, 2] = s, 2 * c, -s
        # Near the analytic centre of the blocks: 1/2 for a whole turn, else the root of a quadratic.
        most = math.sin(half_widths[joint] / 2) ** 2
        spread = (
            0.5 if most == 1 else 5 * most / (3.5 + 5 * most + math.sqrt((3.5 + 5 * most) ** 2 - 60 * most))
        )
        rows[CENTRE, 0], rows[CENTRE, 2] = 1 - spread, spread
    return factors


@allocating_kernel
def add_products(out: Array, factors: Array, terms: Indices, weights: Array) -> None:
    """Add each term's weight times the product of its factors.

    A term is a clique's first variable, its length, and then each of its joints with a kind of factor.
    """
    words = np.zeros(len(out))
    for term in range(len(weights)):
        words[0], count = weights[term], 1
        for place in range(terms[term, 1]):
            factor = factors[terms[term, 2 + 2 * place], terms[term, 3 + 2 * place]]
            for word in range(count - 1, -1, -1):
                value = words[word]
                for digit in range(3):
                    words[3 * word + digit] = value * factor[digit]
            count *= 3
        for word in range(count):
            out[terms[term, 0] + word] += words[word]
