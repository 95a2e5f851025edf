"""Ball arithmetic: each number is an interval that is sure to hold the exact result."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from flint import arb, arb_mat, ctx

from ik7core.checker.verdict import require

BITS = 256

_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision() -> Iterator[None]:
    """FLINT has one precision for all threads. Other code that lowers it can only make a check fail."""
    with _PRECISION_LOCK, ctx.workprec(BITS):
        yield


def total(values: Iterable[arb | float]) -> arb:
    return arb(sum(values))


def root(square: arb) -> arb:
    """The square root of a number that is known not to be negative, though its ball may reach below zero."""
    return square.nonnegative_part().sqrt()


def norm(values: Iterable[arb | float]) -> arb:
    return root(total(arb(value) * value for value in values))


def require_positive_definite(rows: Sequence[Sequence[float]], name: str) -> None:
    """Require that a matrix M is symmetric, and prove that xᵀ M x > 0 for every x but 0."""
    symmetric = all(tuple(row) == column for row, column in zip(rows, zip(*rows, strict=True), strict=True))
    require(symmetric, f"{name} is not symmetric.")
    # Each elimination widens the balls, so a large block with entries of many sizes can use up all the bits.
    for bits in (BITS, 4 * BITS, 16 * BITS):
        with ctx.workprec(bits):
            if (positive := _positive_definite(rows)) is not None:
                break
    require(bool(positive), f"{name} is not positive definite.")


def _positive_definite(rows: Sequence[Sequence[arb | float]]) -> bool | None:
    """[[A, B], [Bᵀ, D]] is positive definite exactly if A and D - Bᵀ A⁻¹ B are. None if undecided."""
    if len(rows) == 1:
        return True if rows[0][0] > 0 else False if rows[0][0] <= 0 else None
    half = len(rows) // 2
    a = [list(row[:half]) for row in rows[:half]]
    if not (positive := _positive_definite(a)):
        return positive
    b, d = (arb_mat([list(row[half:]) for row in part]) for part in (rows[:half], rows[half:]))
    # Where the balls are too wide to solve with, the result is NaN, which is neither above zero nor below.
    return _positive_definite((d - b.transpose() * arb_mat(a).solve(b, nonstop=True)).tolist())
