"""From a reducer's equations to ones with proven errors. A reducer is not believed.

An exact engine solves a rounded problem, which at a singular pose has other solutions than the real one, or
none. So whatever a reducer returns is derived again from the unrounded chain.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ik7core.algebra.consequences import DEFAULT_TOLERANCE, Consequences, consequences_of, generators
from ik7core.algebra.rational_loop import Loop
from ik7core.algebra.ring import Ring
from ik7core.model.arrays import Array
from ik7core.model.polynomial import Polynomial
from ik7core.model.problem import Problem

_HIGHEST_DEGREE = 4
_GOOD_ENOUGH = 2e-9
"""With a larger error than this, the slower derivation is tried."""


@dataclass(frozen=True, eq=False)
class Confirmed:
    """Equations of one degree, each with a proven error: |rows[i] · m(q)| ≤ errors[i] at every solution q.

    m(q) is `Ring.values(q, degree)`. This holds for all frames and targets within `Problem.radius()`.

    Attributes:
        degree: The highest degree of their monomials.
        rows: Orthonormal rows of coefficients, in an array (equations, `Ring.size(degree)`).
        errors: The bound for each row.
    """

    degree: int
    rows: Array
    errors: Array


def confirm(
    problem: Problem, polynomials: Sequence[Polynomial], loop: Loop | None = None
) -> tuple[list[Confirmed], tuple[str, ...]]:
    """Derive a reducer's equations again from the problem, in a way that `ik7.verify` can repeat.

    Returns what could be confirmed, by rising degree, and notes on the rest. If any equation fails, the
    chain's own quadrics take the place of the given ones. Pass `Equations.loop` as `loop` to save the work
    that the reducer `numeric` has already done.
    """
    own_loop = Loop.of_chain(problem.robot.frames, problem.target.matrix)
    known = consequences_of(loop if loop is not None and loop == own_loop else own_loop)
    usable = [polynomial for polynomial in polynomials if _is_usable(known.ring, polynomial)]
    groups = _bounded(known, usable)
    notes: tuple[str, ...] = ()
    failed = sum(int((group.errors > DEFAULT_TOLERANCE).sum()) for group in groups)
    if failed := failed + len(polynomials) - len(usable):
        own = generators(known.quadrics(True, math.inf), DEFAULT_TOLERANCE)
        groups = _bounded(known, own) + [group for group in groups if group.degree > 2]
        notes = (
            f"{failed} of the reducer's equations could not be confirmed for the unrounded robot and target, "
            "as happens near a singular pose or with fewer than six joints. "
            "The quadrics that could be proven were used in their place.",
        )
    sound = [(group, group.errors <= DEFAULT_TOLERANCE) for group in groups]
    return [Confirmed(g.degree, g.rows[kept], g.errors[kept]) for g, kept in sound if kept.any()], notes


def orthonormal_rows(ring: Ring, polynomials: Sequence[Polynomial]) -> dict[int, Array]:
    """A basis of the polynomials of each degree. Those that are zero on the circles drop out."""
    scaled = [_scaled(polynomial) for polynomial in polynomials if any(polynomial.terms.values())]
    groups = {}
    for degree in sorted({polynomial.degree for polynomial in scaled}):
        rows = ring.rows([polynomial for polynomial in scaled if polynomial.degree == degree], degree)
        _, values, right = np.linalg.svd(rows, full_matrices=False)
        if values[0] > 1e-11:
            groups[degree] = right[values > 1e-11]
    return groups


def _is_usable(ring: Ring, polynomial: Polynomial) -> bool:
    variables = range(2 * ring.joint_count)
    return polynomial.degree <= _HIGHEST_DEGREE and all(
        -math.inf < value < math.inf and monomial == tuple(sorted(v for v in monomial if v in variables))
        for monomial, value in polynomial.terms.items()
    )


def _scaled(polynomial: Polynomial) -> Polynomial:
    """The polynomial scaled to coefficients of at most 1. An exact engine's may overflow a float."""
    largest = max(abs(Fraction(value)) for value in polynomial.terms.values())
    return Polynomial({m: float(Fraction(c) / largest) for m, c in polynomial.terms.items() if c})


def _bounded(known: Consequences, polynomials: Sequence[Polynomial]) -> list[Confirmed]:
    groups = []
    for degree, basis in orthonormal_rows(known.ring, polynomials).items():
        rows, errors = known.up_to(degree, thorough=False).bound_span(basis)
        if not errors.max() <= _GOOD_ENOUGH:
            rows, errors = known.up_to(degree, thorough=True).bound_span(basis)
        groups.append(Confirmed(degree, rows, errors))
    return groups
