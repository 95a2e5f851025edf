"""The rank test, and the extraction of minimisers after Henrion and Lasserre."""

import numpy as np

from ik7core.plugin import Array, algebra

_NEGLIGIBLE = 1e-4
"""An eigenvalue below this share of the largest does not count towards the rank."""

_MOST_ATOMS = 8


def ranks(ring: algebra.Ring, moments: Array, order: int) -> list[int]:
    """The numerical ranks of the moment matrices of order 0, 1 … `order`."""
    matrix = _moment_matrix(ring, moments, order)
    spectra = (np.linalg.eigvalsh(matrix[:size, :size]) for size in map(ring.size, range(order + 1)))
    return [int((values > _NEGLIGIBLE * abs(values[-1])).sum()) for values in spectra]


def atoms(ring: algebra.Ring, moments: Array, order: int) -> list[Array]:
    """The angles whose mixture has these moments.

    They are exact where the rank stays flat from one order to the next. Elsewhere they are guesses from the
    highest order. Either way a point counts only once it is polished and its cost meets the proven bound.
    """
    found = ranks(ring, moments, order)
    degree = next((d for d in range(order) if found[d] == found[d + 1]), order - 1)
    values, vectors = np.linalg.eigh(_moment_matrix(ring, moments, degree))
    leading = np.flatnonzero(values > _NEGLIGIBLE * abs(values[-1]))[-_MOST_ATOMS:]
    if not len(leading):
        return []
    whitened = vectors[:, leading] / np.sqrt(values[leading])
    # Here multiplication by each variable is a symmetric matrix, and each atom a common eigenvector.
    shifted = (ring.products(1, 2 * degree) @ moments[: ring.size(2 * degree + 1)]).reshape(ring.size(1), -1)
    products = np.array([whitened.T @ _moment_matrix(ring, row, degree) @ whitened for row in shifted[1:]])
    mixture = np.tensordot(np.random.default_rng(0).normal(size=len(products)), products, axes=1)
    axes = np.linalg.eigh(mixture)[1]
    points = np.einsum("ia,vij,ja->av", axes, products, axes)
    return list(np.arctan2(points[:, 1::2], points[:, 0::2]))


def _moment_matrix(ring: algebra.Ring, moments: Array, order: int) -> Array:
    entries: Array = ring.products(order, order) @ moments[: ring.size(2 * order)]
    return entries.reshape(ring.size(order), -1)
