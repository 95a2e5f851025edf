"""Bounds on how links move, as some axes go in a straight line from a stance to any point of a cell.

A point of the cell is some numbers s from -1 to 1, and axis k then moves by d = moves[k] · s. With ω the
angular velocity of a link along that line, a vector v of the link has v' = ω × v. Its further derivatives
follow from bounds on |ω|, |ω'| and |ω''|, which are built up link by link.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ik7core.checker.regions.chain import DOUBT, Chain, Stance, norms
from ik7core.checker.solids import Array


class Travel(NamedTuple):
    """Arrays with an index for the cell and then one for the link, which is that after each axis in turn."""

    spins: Array
    """The link's ω at the stance, for each s."""
    flows: Array
    """For each s, the velocity of the link's point at the origin. Its point p moves at flows + spins × p."""
    speed: Array
    """A bound on |ω|."""
    unit: Array
    """Bounds on the second and the third derivative of a unit vector of the link."""
    pivots: Array
    """A point of the link, on its axis."""
    pivot: Array
    """Bounds on the second and the third derivative of that point, in metres."""


def travel(
    chain: Chain, stance: Stance, moves: Array, order: Sequence[int], end: Array | None = None
) -> Travel:
    """Bounds on the motion of the link after each of the chain's axes, taken in some order.

    A unit vector v of a link has |v''| ≤ |ω'| + |ω|² and |v'''| ≤ |ω''| + 3 |ω'| |ω| + |ω|³. A pivot's bounds
    add those up over the links before it, each times its length. With an `end`, that point of the last link
    is one more pivot.
    """
    count, _, sides = moves.shape
    spin, flow = np.zeros((2, count, sides, 3))
    speed, drift, change, jerk, along, across = np.zeros((6, count))
    unit, earlier_unit, pivot = np.zeros((3, count, 2))
    doubt, links = DOUBT * np.abs(moves * chain.turn_rates[:, None]).sum(axis=(1, 2)), []
    points = [*(stance.points[:, k] for k in order), *([] if end is None else [end])]
    for number, point in enumerate(points):
        if number:
            # What lies along an axis is part of the links on both of its sides.
            way, axis = point - points[number - 1], stance.directions[:, order[number - 1]]
            along, across = np.abs((way * axis).sum(axis=1)), norms(np.cross(way, axis))
            along, across = (length + DOUBT * stance.size for length in (along, across))
        pivot = pivot + along[:, None] * np.minimum(earlier_unit, unit) + across[:, None] * unit
        if number < len(order):
            k, earlier_unit = order[number], unit
            axis, turns = stance.directions[:, k, None], moves[:, k, :, None] * chain.turn_rates[k]
            slides = moves[:, k, :, None] * chain.slide_rates[k]
            turned, slid = np.abs(turns).sum(axis=(1, 2)), np.abs(slides).sum(axis=1)
            pivot = pivot + slid * (unit + np.column_stack([2 * speed, 3 * unit[:, 0]]))
            # The axis's direction moves at `swing` at the start, and at up to `swing + drift` later.
            swing = norms(np.abs(np.cross(spin, axis)).sum(axis=1)) + doubt
            jerk = jerk + turned * (change + speed * (swing + drift))
            change, drift = change + turned * (swing + drift), drift + turned * swing
            spin, flow = spin + turns * axis, flow + turns * np.cross(point[:, None], axis) + slides * axis
            speed = norms(np.abs(spin).sum(axis=1)) + doubt + drift
            unit = np.column_stack([change + speed**2, jerk + 3 * change * speed + speed**3]) * (1 + DOUBT)
        links.append((spin, flow, speed, unit, point, pivot * (1 + DOUBT)))
    return Travel(*(np.stack(column, axis=1) for column in zip(*links, strict=True)))


def extent(chain: Chain, moves: Array) -> Array:
    """1 plus the most that all axes together move, in metres and radians. Rounding errors grow with it."""
    total: Array = 1 + np.abs(moves).sum(axis=2) @ np.abs(chain.turn_rates + chain.slide_rates)
    return total
