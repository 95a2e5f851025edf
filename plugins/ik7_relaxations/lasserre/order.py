"""One order of the hierarchy, written in the quotient by the equations."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ik7core.plugin import Array, Indices, algebra

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_INDEPENDENT = 1e-6
_NOISE = 1e-14


class Order:
    """The SDP's variables are the moments of the quotient's basis, so the equations hold by construction.

    The equations also force a kernel on each matrix. To leave it out, a matrix has rows only for monomials that
    are independent in the quotient. That is a principal submatrix, so a wrong rank cuts off no solution.
    """

    def __init__(
        self, ring: algebra.Ring, equations: Sequence[algebra.Confirmed], order: int, deadline: float
    ) -> None:
        from scipy.sparse import csr_array

        self.ring, self.equations, self.order = ring, equations, order
        self.quotient = algebra.Quotient(ring, [group.rows for group in equations], 2 * order, deadline)
        forms = self.quotient.normal_forms
        self.variable_count = forms.shape[1]
        self.moments: csr_array = csr_array(np.where(np.abs(forms) > _NOISE, forms, 0.0))
        """The map from the variables to the moments of all monomials."""
        self.square_basis, self.limit_basis = (
            _independent(forms[: ring.size(d)]) for d in (order, order - 1)
        )
        self.square_pattern, self.squares = self._products(self.square_basis, order)
        self.limit_pattern, self.limit_squares = self._products(self.limit_basis, order - 1)

        monomials = list(ring.index(2 * order))
        self.stored: dict[str, Any] = {
            "monomials": monomials[: ring.size(max((group.degree for group in equations), default=0))],
            "rows": [row for group in equations for row in group.rows],
            "errors": [error for group in equations for error in group.errors.tolist()],
        }
        """The equations as a certificate holds them."""

    def times(self, linear: Array) -> "csr_array":
        """The map from a row of degree 2·order - 2 to its product with a polynomial of degree 1."""
        from scipy.sparse import csr_array, eye_array, kron

        degree = 2 * self.order - 2
        spread = kron(csr_array(linear[None]), eye_array(self.ring.size(degree)), format="csr")
        product = spread @ self.ring.products(1, degree)
        product.resize(product.shape[0], self.ring.size(2 * self.order))
        return product

    def _products(self, basis: Indices, degree: int) -> tuple[Indices, "csr_array"]:
        """The products of a basis with itself: each entry's slot, and each slot's polynomial."""
        monomials, size = list(self.ring.index(degree)), self.ring.size(degree)
        slots: dict[tuple[int, ...], int] = {}
        places = basis.tolist()
        entries = [
            slots.setdefault(tuple(sorted(monomials[a] + monomials[b])), len(slots))
            for a in places
            for b in places
        ]
        _, first = np.unique(entries, return_index=True)
        rows = (basis[:, None] * size + basis).ravel()[first]
        return np.reshape(entries, (len(basis), len(basis))), self.ring.products(degree, degree)[rows]


def _independent(normal_forms: Array) -> Indices:
    """The places of a well-conditioned basis among some monomials; at least the constant's."""
    from scipy.linalg import qr

    if normal_forms.any():
        triangle, order = qr(normal_forms.T, mode="r", pivoting=True)
        if rank := int((np.abs(triangle.diagonal()) > _INDEPENDENT).sum()):
            return np.sort(order[:rank]).astype(np.int64)
    return np.zeros(1, np.int64)
