"""A target as equations for a local solver."""

import math
from typing import NamedTuple

import numpy as np

from ik7core.model.arrays import Array, Indices
from ik7core.model.tolerance import Tolerance


class Rows(NamedTuple):
    """The tip meets the target where its pose error equals `give` @ u, for some allowed variables u.

    The pose error has six rows: the tip's offset in units of a length, and then 2 sin(angle / 2) along the
    axis of its turn from the target. Each u is one error that the target allows, divided by its tolerance.
    """

    give: Array
    """An array (6, len(u)), whose rows are along the target's `error_axes`."""
    bounds: Array
    """For each u, a bound on |u|: 1 for a side of a box, and else infinite."""
    balls: Indices
    """For the offset and for the turn, a row (start, end) with |u[start:end]| ≤ 1. The range may be empty."""
    rolls: bool
    """Whether the tip may roll about its axis, as one more joint."""
    oriented: bool
    """Whether the last three rows count."""

    @classmethod
    def of(cls, held_axes: int, tolerance: Tolerance | None, length: float) -> "Rows":
        """The rows for a target that holds so many axes, with offsets in units of `length` metres.

        If `tolerance` is None, each error is a variable without bounds, as the search for the least miss
        needs.
        """
        if tolerance is None:
            sizes, bound, rounded = [1.0] * (3 + held_axes), math.inf, (False, False)
        else:
            held_axes *= tolerance.angle < math.pi
            sizes = [half / length for half in tolerance.box or [tolerance.radius] * 3]
            sizes += [2 * math.sin(tolerance.angle / 2)] * held_axes
            bound, rounded = 1.0 if tolerance.box else math.inf, (not tolerance.box, True)
        shifts, turns = np.count_nonzero(sizes[:3]), np.count_nonzero(sizes[3:])
        return cls(
            np.ascontiguousarray((np.eye(6, len(sizes)) * sizes)[:, np.flatnonzero(sizes)]),
            np.array([bound] * shifts + [math.inf] * turns),
            np.array([[0, shifts * rounded[0]], [shifts, shifts + turns * rounded[1]]], np.int64),
            held_axes == 2,
            held_axes > 0,
        )
