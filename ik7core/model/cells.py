"""A region divided into boxes, each with what is proven of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ik7core.model.arrays import Array, Indices

ROLL = 3
"""A cell's coordinates are x, y, z and an angle. This is the number of the last."""
UNKNOWN = "unknown"
WORDS = {False: ("reachable", "unreachable"), True: ("works", "fails")}
"""For a region of targets, and for a floor: what a cell is called if it is proven, and if it is refuted."""

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Cells:
    """Boxes that tile a region, in arrays with a row for each.

    The columns of `lower` and `upper` are x, y and z in metres, and then the tool's roll or the base's turn
    in radians. They are equal in a coordinate that does not vary.
    """

    lower: Array
    upper: Array
    status: NDArray[np.str_]
    target: Indices
    """The number of a target that is proven unreachable in the cell. It is -1 where none is."""

    def __len__(self) -> int:
        return len(self.status)

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The lower and the upper corner of the whole region."""
        return self.lower.min(axis=0), self.upper.max(axis=0)

    @cached_property
    def shares(self) -> Array:
        """Each cell's share of the region's volume, in the coordinates that vary."""
        low, high = self.bounds
        shares: Array = ((self.upper - self.lower)[:, low < high] / (high - low)[low < high]).prod(axis=1)
        return shares

    def share(self, status: str) -> float:
        """The share of the region's volume, from 0 to 1, that lies in cells with this status."""
        return float(self.shares[self.status == status].sum() / self.shares.sum())

    def at(self, point: Array) -> set[str]:
        """The statuses of the cells that hold a point, of which only the first coordinates may be given.

        A point on the face between two cells belongs to the upper one. Outside the region it is "unknown".
        """
        low, high = (ends[: len(point)] for ends in self.bounds)
        if (np.abs(point - (inside := point.clip(low, high))) > _ROUNDING * (1 + np.abs(point))).any():
            return {UNKNOWN}
        lower, upper = self.lower[:, : len(point)], self.upper[:, : len(point)]
        return set(
            self.status[((lower <= inside) & ((inside < upper) | (upper == high))).all(axis=1)].tolist()
        )


def corners_of(lower: Iterable[float], upper: Iterable[float]) -> list[tuple[float, ...]]:
    """A box's corners, with the first coordinate changing slowest. A side of no length counts once."""
    return list(product(*(dict.fromkeys(ends) for ends in zip(lower, upper, strict=True))))
