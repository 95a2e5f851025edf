"""A Cholesky factorisation that reveals rank."""

import numpy as np

from ik7core.algebra.deadline import seconds_left
from ik7core.model.arrays import Array, Indices

_PANEL = 128
_LEAST_SHARE = 0.03
"""No pivot is smaller than this share of the largest that was on offer."""


def pivoted_cholesky(gram: Array, tolerance: float, deadline: float) -> tuple[Array, Indices]:
    """A lower trapezoid L and an order with gram[order][:, order] ≈ L Lᵀ. No pivot is below `tolerance`.

    LAPACK's dpstrf does this in one call, which at order 3 could not be interrupted for a minute.
    """
    from scipy.linalg import solve_triangular
    from scipy.linalg.lapack import dpstrf

    size, rank = len(gram), 0
    factor, order, diagonal = np.zeros((size, size)), np.arange(size), gram.diagonal().copy()
    while diagonal[rank:].max(initial=0.0) > tolerance:
        seconds_left(deadline, "eliminating the equations")
        offered = rank + np.argsort(-diagonal[rank:], kind="stable")[:_PANEL]
        known = factor[offered, :rank]
        panel = gram[np.ix_(order[offered], order[offered])] - known @ known.T
        diagonal[offered] = panel.diagonal()
        if (largest := panel.diagonal().max()) <= tolerance:
            continue
        corner, pivots, count, _ = dpstrf(panel, tol=max(tolerance, _LEAST_SHARE * largest), lower=1)
        end, chosen = rank + count, offered[pivots[:count] - 1]

        front = np.arange(rank, end)
        sources, targets = np.r_[chosen, np.setdiff1d(front, chosen)], np.r_[front, chosen[chosen >= end]]
        for array in (factor[:, :rank], order, diagonal):
            array[targets] = array[sources]

        columns = gram[order[rank:end]][:, order[end:]] - factor[rank:end, :rank] @ factor[end:, :rank].T
        factor[rank:end, rank:end] = corner = np.tril(corner[:count, :count])
        factor[end:, rank:end] = below = solve_triangular(corner, columns, lower=True, check_finite=False).T
        diagonal[end:] -= np.einsum("ij,ij->i", below, below)
        rank = end
    return factor[:, :rank], order
