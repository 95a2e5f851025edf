"""How a run of axes carries its links, along a straight move of all of them by at most a cell's size.

Link k has the angular velocity ω = Σ d z over the axes up to k, where d is an axis's move and z its
direction. A unit vector on that link has a second derivative of at most |ω'| + |ω|², and a third of at most
|ω''| + 3 |ω'| |ω| + |ω|³. Unlike the sum of the |d|, these are small where turns undo each other, as an arm's
mostly do.
"""

from typing import NamedTuple

import numpy as np

from ik7core.model.arrays import Array, lengths
from ik7core.search.regions.linkage import cross


class Rates(NamedTuple):
    """Bounds that hold all along the move, in arrays (cells, links). The move takes a time of 1.

    All but `speed` have a last axis of two, for the second and the third derivative.
    """

    speed: Array
    """A bound on |ω|, in radians."""
    unit: Array
    """Bounds on the derivatives of any unit vector that is fixed in the link."""
    slide: Array
    """Bounds on the derivatives of the vector by which the link's axis slides, in metres."""
    way: Array
    """Bounds on those of the vector from its axis's point to the next axis's, or to the end, in metres."""


class Run:
    """Axes in their order, with each one's turn and slide for a unit of each of a cell's coordinates.

    The arrays are (cells, axes, 3) for the lines, and (cells, axes, coordinates) for the moves.
    """

    def __init__(self, directions: Array, points: Array, turns: Array, slides: Array, end: Array) -> None:
        self.directions, self.points, self.turns, self.slides = directions, points, turns, slides
        self.spins = np.cumsum(turns[..., None] * directions[:, :, None], axis=1)
        """Each link's ω at the start of the move, in an array (cells, links, coordinates, 3)."""
        swings = cross(self.spins, directions[:, :, None])
        moves = [self.spins, swings, turns[..., None], slides[..., None]]
        ways = np.concatenate([points[:, 1:], end[:, None]], axis=1) - points
        self.along, self.across = np.abs((ways * directions).sum(axis=2)), lengths(cross(ways, directions))
        """The lengths of the way from each axis's point to the next, or to the `end`."""
        self._sizes = np.abs(np.concatenate(moves, axis=3))

    def rates(self, sizes: Array) -> Rates:
        """The bounds for all moves in which |coordinate i| ≤ sizes[cell, i]."""
        most = (sizes[:, None, None] @ self._sizes)[:, :, 0]
        swings, turned = lengths(most[..., 3:6]), most[..., 6]
        # Seen from its link, ω changes only as each axis turns the part of it that is across that axis.
        drift = np.cumsum(turned * swings, axis=1)
        speeds, swings = lengths(most[..., :3]) + drift, swings + earlier(drift)
        changes = np.cumsum(turned * swings, axis=1)
        jerks = np.cumsum(turned * (earlier(changes) + earlier(speeds) * swings), axis=1)
        unit = np.stack([changes + speeds**2, jerks + (3 * changes + speeds**2) * speeds], axis=2)
        slide = most[..., 7:] * (unit + np.stack([2 * speeds, 3 * unit[..., 0]], axis=2))
        # An axis is part of the links on both of its sides.
        way = self.across[..., None] * unit + self.along[..., None] * np.minimum(unit, earlier(unit))
        return Rates(speeds, unit, slide, way)


def earlier(values: Array) -> Array:
    """For each link, the value of the one before it. That of the first is zero."""
    shifted = np.zeros_like(values)
    shifted[:, 1:] = values[:, :-1]
    return shifted
