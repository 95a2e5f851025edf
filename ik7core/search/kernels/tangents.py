"""The directions in which the active constraints let the angles move, and the best step among them."""

import math

import numpy as np

from ik7core.model.arrays import Array
from ik7core.runtime.compiling import allocating_kernel, kernel
from ik7core.search.kernels.geometry import POSE_ROWS, State

_DEPENDENT = 1e-10
_LONGEST_STEP = 0.7


@kernel
def orthogonalise(basis: Array, rank: int | np.int64, vector: Array, shares: Array) -> float:
    """Take from a vector its parts along basis[:rank], which go to `shares`. Returns the length left."""
    for k in range(rank):
        shares[k] = 0.0
    # Once is not enough where the vector is nearly dependent.
    for _ in range(2):
        for k in range(rank):
            share = 0.0
            for j in range(len(vector)):
                share += basis[k, j] * vector[j]
            for j in range(len(vector)):
                vector[j] -= share * basis[k, j]
            shares[k] += share
    square = 0.0
    for j in range(len(vector)):
        square += vector[j] ** 2
    return math.sqrt(square)


@allocating_kernel
def tangent_space(state: State, held: Array, gradient: Array, basis: Array, multipliers: Array) -> int:
    """Fill `basis`: the span of the active rows' gradients, whose rank is returned, then its complement.

    `multipliers` are those of least squares, in the order of `held`.
    """
    n, rank = len(gradient), np.int64(0)
    shares, sources = np.zeros((n + 1, n)), np.zeros(n, np.int64)
    total = n + state.working[0]
    for turn in range(total):
        # The pose's rows come first, so that a limit that they imply is left out.
        source = (turn + n) % total
        multipliers[source] = 0.0
        if rank < n and (held[source] or n <= source < n + POSE_ROWS * len(state.targets)):
            for j in range(n):
                basis[rank, j] = state.jacobian[source - n, j] if source >= n else 1.0 * (j == source)
            length = orthogonalise(basis, rank, basis[rank], shares[rank])
            if length > _DEPENDENT:
                for j in range(n):
                    basis[rank, j] /= length
                shares[rank, rank], sources[rank] = length, source
                rank += 1
    for j in range(n):
        basis[n, j] = gradient[j]
    orthogonalise(basis, rank, basis[n], shares[n])
    for k in range(rank - 1, -1, -1):
        multipliers[sources[k]] = shares[n, k] / shares[k, k]
        for earlier in range(k):
            shares[n, earlier] -= shares[k, earlier] * multipliers[sources[k]]
    found = rank
    for axis in range(n):
        if found < n:
            for j in range(n):
                basis[found, j] = 1.0 * (j == axis)
            length = orthogonalise(basis, found, basis[found], shares[n])
            if length > 0.2:
                for j in range(n):
                    basis[found, j] /= length
                found += 1
    return int(rank)


@allocating_kernel
def newton_step(tangents: Array, gradient: Array, hessian: Array, step: Array) -> float:
    """Set step = -Tᵀ (T H Tᵀ + s I)⁻¹ T g, for the rows T of `tangents`, the Hessian H and the gradient g.

    The shift s is raised until that matrix is positive definite and the step is short. Returns g · step.
    """
    count, n = tangents.shape
    system, size = np.zeros((count, count + 1)), 1e-300
    for a in range(count):
        for i in range(n):
            system[a, count] -= tangents[a, i] * gradient[i]
            pushed = 0.0
            for j in range(n):
                pushed += hessian[i, j] * tangents[a, j]
            for b in range(count):
                system[a, b] += tangents[b, i] * pushed
        size += system[a, count] ** 2
    solved, shift = np.zeros((count, count + 1)), 1e-3 * math.sqrt(size)
    for _ in range(100):
        convex, length = True, 0.0
        for a in range(count):
            for b in range(count + 1):
                solved[a, b] = system[a, b] + shift * (a == b)
            for k in range(a):
                ratio = solved[a, k] / solved[k, k]
                for b in range(k, count + 1):
                    solved[a, b] -= ratio * solved[k, b]
            convex = convex and solved[a, a] > 0
        for a in range(count - 1, -1, -1):
            for b in range(a + 1, count):
                solved[a, count] -= solved[a, b] * solved[b, count]
            solved[a, count] /= solved[a, a]
            length += solved[a, count] ** 2
        if convex and length < _LONGEST_STEP**2:
            break
        shift = max(2 * shift, 0.3 * math.sqrt(size), 1e-12)
    slope = 0.0
    for j in range(n):
        step[j] = 0.0
        for a in range(count):
            step[j] += solved[a, count] * tangents[a, j]
        slope += step[j] * gradient[j]
    return slope
