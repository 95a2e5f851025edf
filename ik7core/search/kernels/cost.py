"""Any objective, as arrays: its value, gradient and Hessian."""

import math
from typing import NamedTuple

from ik7core.model.arrays import Array, Indices
from ik7core.runtime.compiling import kernel


class Cost(NamedTuple):
    """The cost Σ coefficients[k] · monomial k + Σ squares[j] (q[j] - preferred[j])²; see `Objective`."""

    coefficients: Array
    monomials: Indices
    """For each term its degree, then its variables."""
    squares: Array
    """Empty for a cost that is always 0."""
    preferred: Array


@kernel
def term(cost: Cost, number: int, circle: Array, first: int, second: int) -> float:
    """A term, with its factors number `first` and `second` differentiated; -1 stands for none."""
    value: float = cost.coefficients[number]
    for place in range(cost.monomials[number, 0]):
        variable = cost.monomials[number, 1 + place]
        # Differentiating steps along sin, cos, -sin, -cos.
        value *= circle[variable // 2, (1 - variable % 2 + (place == first) + (place == second)) % 4]
    return value


@kernel
def value_of(cost: Cost, q: Array, circle: Array) -> float:
    """The cost. Fills `circle` with sin, cos, -sin and -cos of each angle."""
    total, none = 0.0, len(q[:0]) - 1
    for j in range(len(cost.squares)):
        s, c = math.sin(q[j]), math.cos(q[j])
        circle[j, 0], circle[j, 1], circle[j, 2], circle[j, 3] = s, c, -s, -c
        total += cost.squares[j] * (q[j] - cost.preferred[j]) ** 2
    for number in range(len(cost.coefficients)):
        total += term(cost, number, circle, none, none)
    return total


@kernel
def differentiate(cost: Cost, q: Array, circle: Array, gradient: Array, hessian: Array) -> None:
    """Set the cost's gradient and Hessian at q. `circle` must be as `value_of` left it for this q."""
    none = len(q[:0]) - 1
    for i in range(len(q)):
        gradient[i] = 0.0
        for j in range(len(q)):
            hessian[i, j] = 0.0
    for j in range(len(cost.squares)):
        gradient[j], hessian[j, j] = 2 * cost.squares[j] * (q[j] - cost.preferred[j]), 2 * cost.squares[j]
    for number in range(len(cost.coefficients)):
        for first in range(cost.monomials[number, 0]):
            i = cost.monomials[number, 1 + first] // 2
            gradient[i] += term(cost, number, circle, first, none)
            for second in range(cost.monomials[number, 0]):
                hessian[i, cost.monomials[number, 1 + second] // 2] += term(
                    cost, number, circle, first, second
                )
