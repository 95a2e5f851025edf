"""Distances between a scene's shapes, and the balls inside two of them that overlap most.

A mesh or a cloud is a binary tree of boxes over its *pieces*, which are triangles or points. Node k has the
children 2k and 2k + 1, and the leaves are numbered from their count on; see `Outline`.
"""

import math
from typing import NamedTuple

from ik7core.model.arrays import Array, Indices
from ik7core.model.scene.kernels.convex import FOUND, Core, furthest, separation
from ik7core.model.scene.kernels.vectors import (
    Frame,
    Vector,
    applied,
    at,
    components,
    dot,
    frame_at,
    plus,
    put,
    seen_from,
    times,
)
from ik7core.model.scene.solids import BALL, CENTER, DISC, HALF
from ik7core.runtime.compiling import kernel

_BOX, _BOUNDS, _BEST = FOUND + 1, FOUND + 2, FOUND + 3
"""`_BOX` is a tree's node as a solid, and runs on into the next row, whose second half has the bounds."""


class Table(NamedTuple):
    """The `Outline`s of all shapes, and the pairs. The first of each pair is convex."""

    joints: Indices
    solids: Array
    radii: Array
    """For each shape, the radius of a ball about its solid's center that holds its core."""
    starts: Indices
    points: Array
    leaves: Indices
    pairs: Indices
    margins: Array
    """For each pair, the least distance between the cores."""


@kernel
def from_solid(solid: Array, point: Vector) -> Vector:
    """The vector to a point from the nearest point of the box round a solid's core. It is 0 inside."""
    frame = frame_at(solid)
    own, way = components(frame, plus(point, -1.0, frame[3])), (0.0, 0.0, 0.0)
    for i in range(3):
        excess = abs(own[i]) - solid[HALF + i] - solid[DISC] * (i < 2)
        way = plus(way, math.copysign(max(excess, 0.0), own[i]), frame[i])
    return way


@kernel
def node_way(points: Array, node: int, point: Vector) -> float:
    """The squared distance of a point from a node's box."""
    square = 0.0
    for i in range(3):
        square += max(points[2 * node, i] - point[i], point[i] - points[2 * node + 1, i], 0.0) ** 2
    return square


@kernel
def aim(solid: Array, point: Vector, scratch: Array) -> None:
    """Set the direction that `separation` tries first."""
    way = from_solid(solid, point)
    length = math.sqrt(dot(way, way))
    put(scratch[FOUND], 0, times(1 / length, way) if length > 1e-100 else (0.0, 0.0, 1.0))


@kernel
def set_bounds(core: Core, pose: Frame, bounds: Array) -> None:
    """The least x, y and z of a core at a pose, and then the greatest."""
    for i in range(3):
        axis = pose[0][i], pose[1][i], pose[2][i]
        bounds[i] = dot(axis, furthest(core, times(-1.0, axis))) + pose[3][i]
        bounds[3 + i] = dot(axis, furthest(core, axis)) + pose[3][i]


@kernel
def piece_of(second: Core, leaves: int, number: int) -> Core:
    """The triangle or the point at one leaf of a tree."""
    width = (len(second[1]) - 4 * leaves) // leaves
    start = 4 * leaves + number * width
    return second[0], second[1][start : start + width], 0.0


@kernel
def nearest_piece(
    first: Core, pose: Frame, second: Core, leaves: int, enough: float, scratch: Array, planes: Array
) -> tuple[float, int]:
    """A lower bound on the distance of a convex core from a second shape, and that shape's nearest piece.

    The bound is exact up to `enough`, and `pose` puts the first in the second's frame. The second is convex
    if `leaves` is 0, and else a tree of boxes over so many pieces.

    If `planes` has rows, it looks at all pieces within `enough`. It then adds each direction that it used,
    and counts them in the first entry.
    """
    middle, listing = applied(pose, at(first[0], CENTER)), len(planes) > 0
    if not (leaves or listing):
        aim(second[0], middle, scratch)
        return separation(first, pose, second, enough, scratch), 0
    flat, points = scratch.reshape(-1), second[1]
    box, bounds = flat[12 * _BOX : 12 * _BOX + 18], scratch[_BOUNDS, 6:]
    for i in range(18):
        box[i] = 1.0 * (i == 0 or i == 4 or i == 8)
    set_bounds(first, pose, bounds)
    # Bit k of `pending` says that the sibling of the node's k-th ancestor is still to be visited.
    least, nearest, node, pending = math.inf, 0, 1, 0
    while node:
        core, limit, gap = second, enough if listing else min(enough, least), -math.inf
        if leaves:
            core = box, piece_of(second, leaves, node - leaves)[1] if node >= leaves else points[:0], 0.0
        for i in range(3):
            axis = (1.0 * (i == 0), 1.0 * (i == 1), 1.0 * (i == 2))
            low = points[2 * node, i] if leaves else furthest(second, times(-1.0, axis))[i]
            high = points[2 * node + 1, i] if leaves else furthest(second, axis)[i]
            box[CENTER + i], box[HALF + i] = (low + high) / 2, (high - low) / 2
            gap = max(gap, bounds[i] - high, low - bounds[3 + i])
        if gap < limit:
            aim(box, middle, scratch)
            gap = separation(first, pose, core, limit, scratch)
            if listing and (gap >= limit or node >= leaves):
                planes[0, 0] += 1
                put(planes[min(int(planes[0, 0]), len(planes) - 1)], 1, at(scratch[FOUND], 0))
        if gap < limit and node < leaves:
            node, pending = 2 * node, 2 * pending + 1
            node += node_way(points, node + 1, middle) < node_way(points, node, middle)
            continue
        if gap < least:
            least, nearest = gap, node - leaves
            for i in range(10):
                scratch[_BEST, i] = scratch[FOUND, i]
            if gap < -1e-6 and not listing:
                break
        while node and not pending & 1:
            node, pending = node >> 1, pending >> 1
        node, pending = node ^ (node > 0), pending ^ 1
    for i in range(10):
        scratch[FOUND, i] = scratch[_BEST, i]
    return least, nearest


@kernel
def core_of(table: Table, shape: int) -> Core:
    return table.solids[shape], table.points[table.starts[shape] : table.starts[shape + 1]], 0.0


@kernel
def fill_distances(
    table: Table, poses: Array, within: Array, scratch: Array, planes: Array, distances: Array
) -> None:
    """Set distances[k, row] to the distance of a pair less its margin, at the moving frames poses[k].

    That is exact up to within[row], and a lower bound beyond. If `planes` has rows, each direction that shows
    a distance is added to it as (row, x, y, z), and planes[0, 0] counts them.
    """
    for number in range(len(poses)):
        for row in range(len(table.pairs)):
            i, j = table.pairs[row, 0], table.pairs[row, 1]
            pose = seen_from(poses[number, table.joints[j]], poses[number, table.joints[i]])
            way = from_solid(table.solids[j], applied(pose, at(table.solids[i], CENTER)))
            gap, enough = math.sqrt(dot(way, way)) - table.radii[i], table.margins[row] + within[row]
            if gap < max(enough, 1e-12) or len(planes):
                listed = int(planes[0, 0]) if len(planes) else 0
                first, second = core_of(table, i), core_of(table, j)
                gap = nearest_piece(first, pose, second, table.leaves[j], enough, scratch, planes)[0]
                for k in range(listed + 1, min(int(planes[0, 0]) + 1, len(planes)) if len(planes) else 0):
                    planes[k, 0] = row
            distances[number, row] = gap - table.margins[row]


@kernel
def layer_of(outline: tuple[Array, Array, Array, int], layer: int) -> Core:
    solid, points, layers, _ = outline
    return solid, points[int(layers[layer, 0]) : int(layers[layer, 1])], layers[layer, 2]


@kernel
def best_balls(
    first: tuple[Array, Array, Array, int],
    second: tuple[Array, Array, Array, int],
    poses: tuple[Array, Array],
    margin: float,
    scratch: Array,
    balls: Array,
) -> tuple[float, int]:
    """Set the rows of `balls` to the centers of a ball inside each shape, each in its shape's own frame.

    Among the shapes' layers, the balls maximise (r₁ + r₂ + margin)² - d², for their radii r and the distance
    d of their centers. That is the square of how far one must slide sideways to get past the other.

    Returns it, or 0 if the shapes keep the margin, and the piece of the second shape that holds its ball.
    """
    pose, best, piece = seen_from(poses[1], poses[0]), 0.0, 0
    for i in range(len(first[2]) - 1, -1, -1):
        for j in range(len(second[2]) - 1, -1, -1):
            one, other = layer_of(first, i), layer_of(second, j)
            reach = margin + one[2] + other[2] + one[0][BALL] + other[0][BALL]
            if reach <= 0 or reach * reach <= best:
                break
            enough = math.sqrt(reach * reach - best)
            gap, nearest = nearest_piece(one, pose, other, second[3], enough, scratch, scratch[:0])
            if gap < enough and scratch[FOUND, 9] < enough:
                best, piece, point = reach * reach - scratch[FOUND, 9] ** 2, nearest, at(scratch[FOUND], 3)
                put(balls[0], 0, components(pose, plus(point, -1.0, pose[3])))
                put(balls[1], 0, plus(point, -1.0, at(scratch[FOUND], 6)))
    return best, piece
