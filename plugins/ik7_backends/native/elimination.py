"""An SDP in the coordinates z of its equalities' solutions, y = offset + null z, with dense blocks."""

import math

import numpy as np

from ik7core.plugin import SDP, Array, Indices

_RANK_TOLERANCE = 1e-11
SHIFT = 2e-14
"""Added to every block. That gives it an interior and, in the dual, picks the multipliers of least trace.

They are still multipliers of the SDP itself. At a singular pose a larger shift costs its square root in the
bound, and a smaller one lets the multipliers grow until rounding costs more.
"""


class Group:
    """The blocks of one size, so that NumPy can treat them in one call."""

    def __init__(self, size: int, entries: Indices, constant: Array, basis: Array) -> None:
        self.size, self.count, self.entries = size, len(entries) // size**2, entries
        self._constant = self.part(constant) + SHIFT * np.eye(size)
        self._basis = np.ascontiguousarray(
            basis[entries].reshape(self.count, size, size, -1).transpose(0, 3, 1, 2)
        )
        self._rows, self._columns = np.triu_indices(size)
        self._weights = np.where(self._rows == self._columns, 1.0, math.sqrt(2))
        self.packed_length = self.count * len(self._weights)

    def part(self, flat: Array) -> Array:
        """This group's blocks among flat matrices."""
        return flat[self.entries].reshape(self.count, self.size, self.size)

    def at(self, z: Array) -> Array:
        """The group's blocks B(offset + null z) + SHIFT · I, in an array (count, size, size)."""
        change = z @ self._basis.reshape(self.count, len(z), self.size**2)
        return self._constant + change.reshape(self._constant.shape)

    def pack(self, matrices: Array) -> Array:
        """The upper triangles, weighted so that inner products are kept."""
        return (matrices[:, self._rows, self._columns] * self._weights).ravel()

    def unpack(self, packed: Array) -> Array:
        matrices = np.empty((self.count, self.size, self.size))
        triangles = packed.reshape(self.count, -1) / self._weights
        matrices[:, self._rows, self._columns] = matrices[:, self._columns, self._rows] = triangles
        return matrices

    def scaled_basis(self, left: Array) -> Array:
        """leftᵀ B_i left for each coordinate i, as packed rows."""
        count, dimension, size, _ = self._basis.shape
        half = (self._basis.reshape(count, -1, size) @ left).reshape(count, dimension, size, size)
        whole = (half.mT.reshape(count, -1, size) @ left).reshape(count, dimension, size * size)
        triangles = whole.take(self._rows * size + self._columns, axis=2) * self._weights
        rows: Array = triangles.transpose(1, 0, 2).reshape(dimension, self.packed_length)
        return rows


class Reduced:
    """An SDP with its equalities solved by a singular value decomposition, so that only blocks are left.

    Dropping a nearly dependent equality can only weaken a bound, so the rank needs no proof.
    """

    def __init__(self, sdp: SDP) -> None:
        self._sdp = sdp
        left, values, right = np.linalg.svd(sdp.equalities)
        rank = int((values > _RANK_TOLERANCE * values.max(initial=0.0)).sum())
        self._inverse = left[:, :rank] / values[:rank] @ right[:rank]
        self._null = right[rank:].T
        self._offset = sdp.rhs @ self._inverse
        self._offset += (sdp.rhs - sdp.equalities @ self._offset) @ self._inverse
        self.dimension = self._null.shape[1]

        ray = left[:, rank:] @ (left[:, rank:].T @ sdp.rhs)
        doubt = np.abs(ray @ sdp.equalities) @ sdp.magnitudes + np.abs(ray) @ sdp.equality_errors
        self.ray = ray if ray @ sdp.rhs > 10 * doubt else None
        """Multipliers that show the equalities to be inconsistent, if they are."""

        matrix = sdp.blocks.matrix(sdp.variable_count)
        self._adjoint = matrix.T.tocsr()
        constant, basis = matrix @ self._offset, matrix @ self._null
        sizes = np.repeat(sdp.blocks.sizes, sdp.blocks.sizes**2)
        self.groups = [
            Group(int(size), np.flatnonzero(sizes == size), constant, basis) for size in np.unique(sizes)
        ]

    def moments(self, z: Array) -> Array:
        moments: Array = self._offset + self._null @ z
        return moments

    def coordinates(self, moments: Array) -> Array:
        coordinates: Array = moments @ self._null
        return coordinates

    def flatten(self, matrices: list[Array]) -> Array:
        flat = np.empty(len(self._sdp.blocks.slots))
        for group, part in zip(self.groups, matrices, strict=True):
            flat[group.entries] = part.ravel()
        return flat

    def complete(self, flat: Array) -> tuple[Array, Array, float]:
        """For flat multipliers X: the best v, the dual residual in z, and the bound before any allowance.

        v makes r = cost - B*(X) - Eᵀ v least, and the bound is rhs · v - |r| · magnitudes.
        """
        sdp = self._sdp
        rest = sdp.cost - self._adjoint @ flat
        v = self._inverse @ rest
        v += self._inverse @ (rest - v @ sdp.equalities)
        rest -= v @ sdp.equalities
        bound = sdp.rhs @ v - np.abs(rest) @ sdp.magnitudes
        return v, rest @ self._null, float(bound)
