"""A semidefinite program that belongs to no solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ik7core.model.arrays import Array, Indices

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Blocks:
    """Symmetric matrices whose entries are linear in the variables y.

    A moment matrix repeats few distinct entries many times, so each distinct one is stored once, as a slot.
    Slot s is Σ values[t] · y[columns[t]] over starts[s] ≤ t < starts[s + 1]. Each block owns a run of
    consecutive slots.

    Attributes:
        sizes: The side of each matrix.
        slots: The slot of every entry, block after block and row after row. "Flat" matrices are laid out the
            same way.
        starts: Where each slot's terms start, and then the number of all terms.
        columns: The variable of each term.
        values: The coefficient of each term.
    """

    sizes: Indices
    slots: Indices
    starts: Indices
    columns: Indices
    values: Array
    variable_count: int = field(init=False)
    """The least length that y can have."""
    derived: dict[str, Any] = field(init=False, default_factory=dict, repr=False)
    """Under its name, a backend may keep here what it works out from the blocks. Many SDPs share theirs."""

    def __post_init__(self) -> None:
        _make_plain(self, ("sizes", "slots", "starts", "columns"), np.int64)
        _make_plain(self, ("values",), np.float64)
        if not len(self.values) == len(self.columns) == self.starts[-1] or self.sizes @ self.sizes != len(
            self.slots
        ):
            raise ValueError("The arrays of these blocks do not fit together.")
        object.__setattr__(self, "variable_count", int(self.columns.max(initial=-1)) + 1)

    @classmethod
    def from_patterns(cls, blocks: Sequence[tuple[Indices, "Array | csr_array"]]) -> "Blocks":
        """From pairs (pattern, forms), each of which stands for the matrix (forms @ y)[pattern]."""
        from scipy.sparse import csr_array, vstack

        forms = vstack([csr_array(rows) for _, rows in blocks], format="csr")
        offsets = np.cumsum([0] + [rows.shape[0] for _, rows in blocks])
        return cls(
            np.array([len(pattern) for pattern, _ in blocks], np.int64),
            np.concatenate(
                [p.ravel() + o for (p, _), o in zip(blocks, offsets, strict=False)], dtype=np.int64
            ),
            forms.indptr.astype(np.int64),
            forms.indices.astype(np.int64),
            forms.data.astype(np.float64),
        )

    @classmethod
    def from_dense(cls, blocks: Sequence[Array]) -> "Blocks":
        """From arrays A of shape (variables, size, size), each of which stands for the sum of y[i] A[i]."""
        pairs = []
        for block in blocks:
            rows, columns = np.triu_indices(block.shape[1])
            pattern = np.empty(block.shape[1:], np.int64)
            pattern[rows, columns] = pattern[columns, rows] = np.arange(len(rows))
            pairs.append((pattern, block[:, rows, columns].T))
        return cls.from_patterns(pairs)

    def matrix(self, variables: int) -> "csr_array":
        """The sparse map from y to the flat matrices."""
        from scipy.sparse import csr_array

        forms = csr_array((self.values, self.columns, self.starts), shape=(len(self.starts) - 1, variables))
        return forms[self.slots]

    def split(self, flat: Array) -> list[Array]:
        """Flat matrices as a list of square views. Further axes of `flat` are kept."""
        matrices, start, rest = [], 0, flat.shape[1:]
        for size in self.sizes.tolist():
            matrices.append(flat[start : (start := start + size * size)].reshape((size, size, *rest)))
        return matrices

    def evaluate(self, y: Array) -> list[Array]:
        """The matrices at y."""
        return self.split(self.matrix(len(y)) @ y)


@dataclass(frozen=True, eq=False)
class SDP:
    """A semidefinite program: minimise cost · y where equalities @ y = rhs and each block B_k(y) is PSD.

    A block is a symmetric matrix whose entries are linear in the variables y. It is positive semidefinite
    (PSD) if none of its eigenvalues is negative. B_k*(X) is the vector b with b · y = trace(X B_k(y)).

    Its dual is to maximise rhs · v where equalitiesᵀ v + Σ B_k*(X_k) = cost and every X_k is positive
    semidefinite. Blocks have no constant term: a constant is a variable that an equality holds at 1.
    The equalities may be dependent or inconsistent, and the blocks may have no interior.
    """

    cost: Array
    """The cost of each variable, in an array (variables,)."""
    equalities: Array
    """A dense array (rows, variables)."""
    rhs: Array
    """The right-hand side of each equality."""
    blocks: Blocks
    """The matrices B_k(y)."""
    magnitudes: Array
    """Bounds on |y| for the moments of any real configuration. They turn inexact multipliers into a proof."""
    equality_errors: Array
    """By how much the moments of an exact solution can miss each equality, as its numbers are rounded."""
    block_errors: Array
    """For each block, how far below zero rounding can put an eigenvalue at an exact solution."""
    centre: Array | None = None
    """A y well inside the blocks, if one is known. It need not satisfy the equalities."""
    posed_as: Literal["moments", "gram"] = "moments"
    """Which of the two programs a solver should take as its primal. The answer is the same."""

    def __post_init__(self) -> None:
        names = ("cost", "equalities", "rhs", "magnitudes", "equality_errors", "block_errors")
        _make_plain(self, names if self.centre is None else (*names, "centre"), np.float64)
        rows, columns = self.equalities.shape
        centre = self.cost if self.centre is None else self.centre
        if not (
            len(self.cost) == len(self.magnitudes) == len(centre) == columns >= self.blocks.variable_count
            and len(self.rhs) == len(self.equality_errors) == rows
            and len(self.block_errors) == len(self.blocks.sizes)
        ):
            raise ValueError("The arrays of this SDP do not fit together.")

    @property
    def variable_count(self) -> int:
        """The length of y."""
        return len(self.cost)


def _make_plain(owner: object, names: Sequence[str], dtype: type) -> None:
    """One kind of array, since compiled code is compiled anew for each.

    Read-only, so that a backend cannot by accident change what its answer is checked against.
    """
    for name in names:
        array = getattr(owner, name)
        if not (type(array) is np.ndarray and array.dtype == dtype and array.flags.c_contiguous):
            array = np.array(array, dtype=dtype, order="C")
            object.__setattr__(owner, name, array)
        array.setflags(False)
