"""Vectors over a clique's words that are products of one factor for each joint."""

import math

import numpy as np

from ik7core.plugin import Array, Indices, kernel

ONE, COSINE, SINE, CENTRE = range(4)


@kernel
def joint_factors(centres: Array, half_widths: Array) -> Array:
    """For each joint: 1, cos q and sin q as coefficients of (x0², x0 x1, x1²), and moments inside its range."""
    factors = np.zeros((len(centres), 4, 3))
    for joint in range(len(centres)):
        c, s, rows = math.cos(centres[joint]), math.sin(centres[joint]), factors[joint]
        rows[ONE, 0] = rows[ONE, 2] = 1.0
        rows[COSINE, 0], rows[COSINE, 1], rows[COSINE, 2] = c, -2 * s, -c
        rows[SINE, 0], rows[SINE, 1], rows[SINE, 2] = s, 2 * c, -s
        spread = math.sin(half_widths[joint] / 2) ** 2 * 0.4
        rows[CENTRE, 0], rows[CENTRE, 2] = 1 - spread, spread
    return factors


@kernel
def add_products(out: Array, factors: Array, cliques: Indices, choices: Indices, weights: Array) -> None:
    """For each row (clique, a kind of factor for each of its joints): add its weight times their product."""
    length = cliques.shape[1]
    width = 3**length
    words = np.zeros(width)
    for term in range(len(weights)):
        clique = choices[term, 0]
        words[0] = weights[term]
        for place in range(length):
            factor = factors[cliques[clique, place], choices[term, 1 + place]]
            for word in range(3**place - 1, -1, -1):
                value = words[word]
                for digit in range(3):
                    words[3 * word + digit] = value * factor[digit]
        for word in range(width):
            out[clique * width + word] += words[word]
