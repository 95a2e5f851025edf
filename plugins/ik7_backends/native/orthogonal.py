"""A QR factorisation whose Q is applied but never formed, which would take as long again."""

import numpy as np
from scipy.linalg import lapack, solve_triangular

from ik7core.plugin import Array

_PANEL = 32


class Projector:
    """columns = Q R. Overwrites `columns`, of which there may be none."""

    def __init__(self, columns: Array) -> None:
        self._length, self._count = columns.shape
        if self._count > self._length:
            raise np.linalg.LinAlgError("The blocks do not determine the variables.")
        if self._count:
            self._factors, self._panels, _ = lapack.dgeqrt(
                min(_PANEL, self._count), columns, overwrite_a=True
            )
            self._triangle = np.asfortranarray(self._factors[: self._count])

    def coordinates(self, vector: Array) -> Array:
        """Qᵀ vector"""
        return self._reflect(vector, "T")[: self._count]

    def combination(self, coordinates: Array) -> Array:
        """Q coordinates"""
        return self._reflect(np.append(coordinates, np.zeros(self._length - self._count)), "N")

    def solve(self, vector: Array, transposed: bool = False) -> Array:
        """R⁻¹ vector, or R⁻ᵀ vector."""
        if self._count:
            vector = solve_triangular(self._triangle, vector, trans=int(transposed), check_finite=False)
        return vector

    def _reflect(self, vector: Array, way: str) -> Array:
        if self._count:
            vector = lapack.dgemqrt(self._factors, self._panels, vector[:, None], trans=way)[0].ravel()
        return vector
