"""What the search does about a scene: which joint values it accepts, and what its local solver avoids."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ik7core.interfaces.relaxation import Region
from ik7core.model.arrays import Array
from ik7core.model.coordinates import Place
from ik7core.model.problem import Problem
from ik7core.model.scene import NO_OBSTACLES, Clearances, solids
from ik7core.model.scene.clearances import Ball
from ik7core.search.kernels.clearances import Obstacles


def is_clear(problem: Problem, q: Array, rounding: float, room: float) -> bool:
    """Whether q keeps every clearance to within `room` metres, whatever rounding did to the distances.

    Each row must have distance - rounding · size ≥ -room, with its size from `Clearances.sizes`.
    """
    if problem.scene is NO_OBSTACLES or not (clearances := problem.clearances):
        return True
    distances = clearances.distances(problem.robot, q, doubt := 1e-9 + rounding * clearances.largest_size)
    if distances.min() >= doubt:
        return True
    return bool((distances - rounding * clearances.sizes).min() >= -room)


def obstacles_of(clearances: Clearances) -> Obstacles:
    """The clearances, as the local solver takes them. True shapes are left to `StandIns`."""
    if clearances.shapes:
        return as_obstacles([])
    joints, centers, radii = clearances.bodies.arrays
    first = clearances.pairs[: len(clearances) - len(clearances.body_pairs), 0]
    margins = np.concatenate([radii[first], clearances.self_margins])
    return Obstacles(joints, centers, clearances.solids, clearances.pairs, margins)


class Row(NamedTuple):
    """A point on a moving frame that stays `margin` metres from a fixed solid, or from another point.

    `center` is in the moving frame `joints`. Without a `solid`, the other is `point` in the frame `anchor`.
    """

    joints: int
    center: Sequence[float]
    margin: float
    solid: Array | None
    anchor: int = 0
    point: Sequence[float] = (0.0, 0.0, 0.0)


def row_of(clearances: Clearances, row: int, ball: Ball, more: float = 0.0, whole: bool = False) -> Row:
    """The local solver's row for `Clearances.stand_in`, with its margin grown by `more` metres.

    If `whole`, an obstacle that is a fixed primitive is taken as it is, and not as a ball inside it.
    """
    center, radius, point, normal, depth, _ = clearances.stand_in(row, ball)
    joints, solid = int(clearances.joints[row]), clearances.solid(row) if whole or normal.any() else None
    margin = radius + more + depth * (solid is None)
    return Row(joints, center, margin, solid, int(clearances.anchors[row]), point.tolist())


def as_obstacles(rows: Sequence[Row]) -> Obstacles:
    """The rows in the arrays of the compiled solver. Row k gets the bodies 2k and 2k + 1, and solid k."""
    count, table = len(rows), np.zeros((len(rows), solids.WIDTH))
    pairs = np.arange(2 * count).reshape(-1, 2)
    for number, row in enumerate(rows):
        if row.solid is not None:
            table[number], pairs[number, 1] = row.solid, 2 * count + number
    joints = np.array([joints for row in rows for joints in (row.joints, row.anchor)], np.int64)
    centers = np.array([(*row.center, *row.point) for row in rows], np.float64).reshape(-1, 3)
    return Obstacles(joints, centers, table, pairs, np.array([row.margin for row in rows], np.float64))


def enforced_obstacles(problem: Problem, region: Region) -> Obstacles:
    """Only what a region enforces, with its balls in place of their shapes."""
    items = *((row, ()) for row in region.clearances), *region.balls
    rows = [problem.reuse[row_of](problem.clearances, *item) for item in items]
    for place, lower, upper in region.ranges:
        for sign, end in ((1.0, lower), (-1.0, upper)):
            if isinstance(place, Place) and abs(end) < np.inf:
                plane = np.zeros(solids.WIDTH)
                plane[6:9], plane[solids.IS_PLANE] = np.multiply(sign, place.direction), 1.0
                rows.append(Row(place.joints, place.center, sign * end, plane))
    return as_obstacles(rows)
