"""Checked, read-only arrays and mappings."""

import math
from typing import Any, NoReturn, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ik7core.errors import InputError

Array: TypeAlias = NDArray[np.float64]
"""A NumPy array of 64-bit floats, of any shape."""
Indices: TypeAlias = NDArray[np.int64]
"""A NumPy array of 64-bit integers, of any shape."""

LARGEST_NUMBER = 1e12
"""Larger input is refused, so that no product of a few inputs can overflow."""


Value = TypeVar("Value")


class FrozenDict(dict[str, Value]):
    """A dict that cannot be changed. Unlike a `MappingProxyType`, it can be pickled and written as JSON."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("This mapping cannot be changed. Make a changed copy with dataclasses.replace.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def frozen(values: Any, name: str) -> Array:
    """A read-only copy of `values` as floats."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        array = array.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be real numbers: {error}") from None
    array.setflags(write=False)
    return array


def finite(values: Any, name: str) -> Array:
    """A read-only copy of `values`, all of which are finite and of moderate size."""
    array = frozen(values, name)
    flat = array.ravel()
    # On a few numbers, plain Python is quicker than a call of NumPy.
    if (math.hypot(*flat.tolist()) if len(flat) <= 32 else np.abs(flat).max()) < LARGEST_NUMBER:
        return array
    largest = float(np.abs(array).max())
    if not math.isfinite(largest):
        raise InputError(f"{name} must be finite, but holds NaN or infinity.")
    if largest > LARGEST_NUMBER:
        raise InputError(f"{name} holds {largest:g}; numbers up to {LARGEST_NUMBER:g} are supported.")
    return array


def vector(values: Any, length: int, name: str) -> Array:
    """A read-only copy of exactly `length` finite numbers."""
    array = finite(values, name)
    if array.shape != (length,):
        found = array.size if array.ndim < 2 else f"an array of shape {array.shape}"
        raise InputError(f"{name} needs {length} numbers, not {found}.")
    return array


def unit_vector(values: Any, name: str) -> Array:
    """Three finite numbers, scaled to length 1."""
    array = vector(values, 3, name)
    length = math.hypot(*array)
    if length < 1e-12:
        raise InputError(f"{name} is zero, so it points nowhere.")
    return frozen(array / length, name)


def lengths(vectors: Array) -> Array:
    """The Euclidean lengths along the last axis."""
    found: Array = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return found
