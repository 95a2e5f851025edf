"""The quadrics that follow from a loop's equations, found in floating point with proven errors."""

import math

import numpy as np

from ik7core.algebra.cuts import cut_equations, cut_error
from ik7core.algebra.deadline import seconds_left
from ik7core.algebra.enclosure import Enclosure
from ik7core.algebra.rational_loop import Loop
from ik7core.algebra.ring import Ring
from ik7core.model.arrays import Array
from ik7core.model.polynomial import Polynomial

DEFAULT_TOLERANCE = 1e-8
"""An equation is kept if, scaled to length 1, it is proven to hold to this."""

_TASK = "reducing the equations"


class Consequences:
    """What holds at every solution of a loop. Each stage is worked out once, when it is first asked for."""

    def __init__(self, loop: Loop) -> None:
        self.ring = Ring(len(loop.links))
        index = self.ring.index(4)
        rows = np.zeros((len(loop.links), 36, len(index)))
        for cut, (monomials, numerators, denominator) in zip(rows, cut_equations(loop), strict=True):
            cut[:, [index[monomial] for monomial in monomials]] = numerators / denominator
        self.cuts = Enclosure.of(self.ring, np.vstack(list(rows)), cut_error(loop) * math.sqrt(len(rows)))
        self._cubics = self.cuts.eliminate(3)
        self._stages: dict[bool, Enclosure] = {}

    def quadrics(self, thorough: bool, deadline: float) -> Enclosure:
        """The equations of degree 2 that follow by way of products up to degree 3, or 4 if `thorough`."""
        if thorough not in self._stages:
            cubics = self._cubics
            if thorough:
                known = self.quadrics(False, deadline)
                seconds_left(deadline, _TASK)
                cubics = (cubics.multiples() & self.cuts).eliminate(3) & known
            self._stages[thorough] = _closed(cubics, deadline)
        return self._stages[thorough]

    def up_to(self, degree: int, thorough: bool) -> Enclosure:
        """What other equations of a degree are checked against. The slow stage is used if it is there."""
        if degree > 3:
            return self.cuts
        quadrics = self.quadrics(thorough or True in self._stages, math.inf)
        return self._cubics & quadrics.multiples() if degree == 3 else quadrics


def consequences_of(loop: Loop) -> Consequences:
    """The equations of low degree that follow from a loop, each with a proven error.

    Call `quadrics(thorough, deadline)` on the result. The work is kept with the `loop` object, so that a
    relaxation can reuse what the reducer before it has found.
    """
    known: Consequences = loop.memo.get("consequences") or Consequences(loop)
    loop.memo["consequences"] = known
    return known


def _closed(cubics: Enclosure, deadline: float) -> Enclosure:
    """Multiply the quadrics by each variable and eliminate, until no new quadric comes."""
    quadrics = cubics.eliminate(2)
    while len(quadrics) < quadrics.ring.size(2):
        seconds_left(deadline, _TASK)
        known, quadrics = quadrics, (cubics & quadrics.multiples()).eliminate(2)
        if len(quadrics.equations(DEFAULT_TOLERANCE)) <= len(known.equations(DEFAULT_TOLERANCE)):
            break
    return quadrics


def generators(quadrics: Enclosure, tolerance: float) -> tuple[Polynomial, ...]:
    """A short list of equations that says all that `quadrics` proves to within `tolerance`.

    It has the linear equations, and the quadrics that are not their multiples, both in echelon form. Where
    the equations contradict each other, the list is the one polynomial 1.
    """
    ring = quadrics.ring
    if len(quadrics.eliminate(0).equations(tolerance)):
        return (Polynomial({(): 1.0}),)
    linear = quadrics.eliminate(1).equations(tolerance)
    linear, _ = _echelon(linear, len(linear))
    multiples = ring.multiples(linear)
    rank = int((np.linalg.svd(multiples, compute_uv=False) > math.sqrt(tolerance)).sum())
    multiples, pivots = _echelon(multiples, rank)
    rows = quadrics.equations(tolerance)
    rest, _ = _echelon(rows - rows[:, pivots] @ multiples, max(0, len(rows) - rank))
    return tuple(ring.polynomial(row) for row in (*linear, *rest))


def _echelon(rows: Array, rank: int) -> tuple[Array, list[int]]:
    """A reduced echelon form, whose pivots are chosen for size and not by a term order."""
    from scipy.linalg import qr, solve_triangular

    if not rank:
        return rows[:0], []
    triangle, order = qr(rows, mode="r", pivoting=True)
    echelon = np.empty((rank, rows.shape[1]))
    echelon[:, order] = solve_triangular(triangle[:rank, :rank], triangle[:rank])
    echelon[np.abs(echelon) < 1e-13] = 0
    echelon[:, order[:rank]] = np.eye(rank)
    return echelon, order[:rank].tolist()
