"""Balls in the links that overlap an obstacle, however those links shift and turn within limits."""

import math
from typing import NamedTuple

from ik7core.model.arrays import Array, Indices
from ik7core.model.scene.kernels.pairs import Table, core_of, from_solid, nearest_piece, node_way, piece_of
from ik7core.model.scene.kernels.vectors import (
    Frame,
    Vector,
    applied,
    at,
    components,
    cross,
    dot,
    frame_at,
    frame_of,
    plus,
    put,
    times,
    turned,
)
from ik7core.model.scene.solids import CENTER, DISC, HALF
from ik7core.runtime.compiling import kernel


@kernel
def _length(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@kernel
def _from_quadrant(a: float, b: float) -> float:
    return math.sqrt(max(a, 0.0) ** 2 + max(b, 0.0) ** 2) + min(max(a, b), 0.0)


@kernel
def _distance(solid: Array, piece: Array, point: Vector) -> float:
    """The signed distance of a point from a solid's core or, if there is a `piece`, from that.

    For a triangle it is measured to the point that the checker takes, so it may be a little too large.
    """
    if not len(piece):
        x, y, z = components(frame_at(solid), plus(point, -1.0, at(solid, CENTER)))
        flat = _from_quadrant(abs(x) - solid[HALF], abs(y) - solid[HALF + 1]) - solid[DISC]
        return _from_quadrant(flat, abs(z) - solid[HALF + 2])
    offset = plus(point, -1.0, at(piece[0], 0))
    if len(piece) == 1:
        return _length(offset)
    b, c = plus(at(piece[1], 0), -1.0, at(piece[0], 0)), plus(at(piece[2], 0), -1.0, at(piece[0], 0))
    normal = cross(b, c)
    if not dot(normal, normal) > 1e-12 * dot(b, b) * dot(c, c):
        return math.inf
    u, v = (
        dot(normal, cross(offset, c)) / dot(normal, normal),
        dot(normal, cross(b, offset)) / dot(normal, normal),
    )
    w, u, v = min(max(1 - u - v, 0.0), 1.0), min(max(u, 0.0), 1.0), min(max(v, 0.0), 1.0)
    return _length(plus(plus(offset, -u / (u + v + w), b), -v / (u + v + w), c))


@kernel
def _play(axis: Array, point: Vector) -> float:
    """A bound on how far one axis can move a point: turn · (its distance from the axis) + slide.

    The axis is a row of its direction, a point on it, and how far it may turn and slide.
    """
    return float(axis[6] * _length(cross(at(axis, 0), plus(point, -1.0, at(axis, 3)))) + axis[7])


class Hold(NamedTuple):
    """Some links as seen from the end of the arm that a cell holds, and the balls inside them."""

    links: Array
    """The 3x4 pose before each axis from that end on. The first is the end's own."""
    variables: Indices
    rates: Array
    """For each axis, how it turns and slides with its variable."""
    frames: Indices
    """The number of the robot's moving frame that each axis carries."""
    offsets: Array
    """The 3x4 pose of that frame in the axis's."""
    rows: Indices
    """The pairs to look at. Their second shapes stand still."""
    balls: Array
    starts: Indices
    """Where each shape's rows of `balls` start."""


@kernel
def _times(frame: Frame, pose: Array) -> Frame:
    own = frame_of(pose)
    return turned(frame, own[0]), turned(frame, own[1]), turned(frame, own[2]), applied(frame, own[3])


@kernel
def _place(hold: Hold, ranges: Array, poses: Array, axes: Array) -> None:
    """At the ranges' middles: each axis's carried frame, and its line with how far it may turn and slide."""
    frame = frame_of(hold.links[0])
    for k in range(len(hold.variables)):
        low, high = ranges[hold.variables[k], 0], ranges[hold.variables[k], 1]
        x, y, z, origin = _times(frame, hold.links[k]) if k else frame
        angle, shift = hold.rates[k, 0] * (low + high) / 2, hold.rates[k, 1] * (low + high) / 2
        c, s = math.cos(angle), math.sin(angle)
        frame = plus(times(c, x), s, y), plus(times(c, y), -s, x), z, plus(origin, shift, z)
        put(axes[k], 0, z)
        put(axes[k], 3, origin)
        axes[k, 6] = min(abs(hold.rates[k, 0]) * (high - low) / 2, 2.0)
        axes[k, 7] = abs(hold.rates[k, 1]) * (high - low) / 2
        carried = _times(frame, hold.offsets[k])
        for column in range(4):
            put(poses[k], 3 * column, carried[column])


@kernel
def _surest(
    table: Table,
    hold: Hold,
    poses: Array,
    axes: Array,
    shifts: Array,
    slack: Array,
    scratch: Array,
    step: Indices,
) -> float:
    """The least ratio, over all balls, of how far the axes can move one to the overlap that it has.

    `step` gets the variable that moves that ball most, its row, its own number and the obstacle's leaf.
    """
    best = math.inf
    for row in hold.rows:
        i, j, count = table.pairs[row, 0], table.pairs[row, 1], 1
        while hold.frames[count - 1] != table.joints[i]:
            count += 1
        frame, second, leaves = frame_at(poses[count - 1]), core_of(table, j), table.leaves[j]
        middle, margin = applied(frame, at(table.solids[i], CENTER)), table.margins[row]
        if _length(from_solid(table.solids[j], middle)) > table.radii[i] + margin:
            continue
        if (
            nearest_piece(core_of(table, i), frame, second, leaves, margin + 1e-9, scratch, scratch[:0])[0]
            > margin
        ):
            continue
        for ball in range(hold.starts[i], hold.starts[i + 1]):
            center, leaf = applied(frame, at(hold.balls[ball], 0)), 0
            reach = (
                hold.balls[ball, 3] + margin - slack[0] - slack[1] * _length(plus(center, -1.0, at(slack, 2)))
            )
            if leaves:
                leaf = _nearest_leaf(second[0], second[1], leaves, center, reach) if reach > 0 else -1
                if leaf < 0:
                    continue
            piece, depth = piece_of(second, leaves, leaf)[1] if leaves else second[1], math.inf
            for k in range(len(shifts)):
                # Opposite corners come in turn, so that one of the first two mostly fails.
                shift = at(shifts[k // 2 if k % 2 else len(shifts) - 1 - k // 2], 0)
                depth = min(depth, reach - _distance(second[0], piece, plus(center, 1.0, shift)))
                if depth <= 0:
                    break
            if depth <= 0:
                continue
            play, most, worst = 0.0, -1.0, 0
            for k in range(count):
                own = _play(axes[k], center)
                play += own
                if own > most:
                    most, worst = own, k
            if play < best * depth:
                best, step[0], step[1], step[2], step[3] = (
                    play / depth,
                    hold.variables[worst],
                    row,
                    ball,
                    leaf,
                )
                if best < 1:
                    return best
    return best


@kernel
def fill_steps(
    table: Table, hold: Hold, waiting: Array, shifts: Array, slack: Array, scratch: Array, steps: Indices
) -> int:
    """Halve the ranges waiting[0] until each part has a ball that overlaps one convex piece in all of it.

    That must be so at each of the `shifts`, and by more than the `slack`: a length, plus a chord times the
    distance from a point. Rows of `steps` are as in `_surest`, with -1 for the variable of a part that is
    done. Returns their count, or 0 if some values leave every ball clear or there is no room for more.
    """
    count, left, axis_count = 0, 1, len(hold.variables)
    poses, axes = scratch[8 : 8 + axis_count], scratch[8 + axis_count :]
    while left:
        if count + left > len(steps) or left == len(waiting):
            return 0
        ranges, step = waiting[left - 1], steps[count]
        _place(hold, ranges, poses, axes)
        ratio, count = _surest(table, hold, poses, axes, shifts, slack, scratch, step), count + 1
        if ratio == math.inf:
            return 0
        if ratio < 1:
            step[0], left = -1, left - 1
            continue
        for variable in range(len(ranges)):
            waiting[left, variable, 0], waiting[left, variable, 1] = ranges[variable, 0], ranges[variable, 1]
        ranges[step[0], 0] = waiting[left, step[0], 1] = (ranges[step[0], 0] + ranges[step[0], 1]) / 2
        left += 1
    return count


@kernel
def _nearest_leaf(solid: Array, points: Array, leaves: int, point: Vector, within: float) -> int:
    """The number of a tree's piece that is nearest to a point, or -1 if none is `within` metres."""
    nearest, node = -1, 1
    while node:
        if node_way(points, node, point) < within * within:
            if node < leaves:
                node *= 2
                continue
            distance = _distance(solid, piece_of((solid, points, 0.0), leaves, node - leaves)[1], point)
            if distance < within:
                nearest, within = node - leaves, distance
        while node & 1:
            node >>= 1
        node += node > 0
    return nearest
