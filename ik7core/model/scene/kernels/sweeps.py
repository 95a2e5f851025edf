"""For proofs about whole cells: what pushes an arm away from contact, and planes that its shapes stay beyond.

Poses are those of `Robot.moving_frames`, as 3x4 arrays in any one frame.
"""

import math

from ik7core.model.arrays import Array, Indices
from ik7core.model.scene.kernels.convex import FOUND, Core, furthest, separation
from ik7core.model.scene.kernels.pairs import (
    Table,
    aim,
    core_of,
    from_solid,
    nearest_piece,
    node_way,
    piece_of,
)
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
    seen_from,
    times,
    turned,
)
from ik7core.model.scene.solids import CENTER, DISC, HALF
from ik7core.runtime.compiling import kernel

_SOFTEST = 1e-3
"""In metres: nearer than this, a barrier gets no steeper."""


@kernel
def _lowest(core: Core, pose: Frame, direction: Vector) -> Vector:
    return applied(pose, furthest(core, components(pose, times(-1.0, direction))))


@kernel
def _way_out(first: Core, pose: Frame, second: Core, gap: float, direction: Vector) -> tuple[float, Vector]:
    """Shapes that overlap part soonest along a face's normal, which the search for a distance may miss."""
    points = second[1]
    for k in range(6):
        normal = at(second[0], 3 * (k // 2))
        if len(points) == 3 and k < 2:
            normal = cross(
                plus(at(points[1], 0), -1.0, at(points[0], 0)), plus(at(points[2], 0), -1.0, at(points[0], 0))
            )
        normal = times((1 - 2 * (k % 2)) / (math.sqrt(dot(normal, normal)) + 1e-150), normal)
        along = dot(normal, plus(_lowest(first, pose, normal), -1.0, furthest(second, normal)))
        if along > gap and dot(normal, normal) > 0.5:
            gap, direction = along, normal
    return gap, direction


@kernel
def fill_barriers(
    table: Table, poses: Array, rates: Array, within: float, scratch: Array, barriers: Array, gaps: Array
) -> None:
    """For each configuration, the least gap, and the barrier -Σ log(gap) of the pairs that are `within`.

    `rates` has a row of each axis's turn, one of its slide, and one to work in. `barriers` gets the second
    derivatives by the axes, and then a row of forces. A flat side is pushed at several points, or it would
    rock.
    """
    slopes = rates[2]
    for n in range(len(poses)):
        for row in range(len(table.pairs)):
            i, j = table.pairs[row, 0], table.pairs[row, 1]
            mover, anchor, margin = table.joints[i], table.joints[j], table.margins[row]
            pose = seen_from(poses[n, anchor], poses[n, mover])
            way = from_solid(table.solids[j], applied(pose, at(table.solids[i], CENTER)))
            if math.sqrt(dot(way, way)) - table.radii[i] > margin + within:
                continue
            first, second, leaves = core_of(table, i), core_of(table, j), table.leaves[j]
            gap, piece = nearest_piece(first, pose, second, leaves, margin + within, scratch, scratch[:0])
            if gap >= margin + within:
                continue
            normal = at(scratch[FOUND], 0)
            if gap < 0:
                gap, normal = _way_out(
                    first, pose, piece_of(second, leaves, piece) if leaves else second, gap, normal
                )
            gaps[n] = min(gaps[n], gap - margin)
            frame, nearest = frame_of(poses[n, anchor]), _lowest(first, pose, normal)
            side = cross(normal, (0.48, 0.6, 0.64))
            side = times(0.35 / (math.sqrt(dot(side, side)) + 1e-150), side)
            towards, count = turned(frame, normal), 5 if table.radii[i] > 0 else 1
            low, high, sign = min(mover, anchor), max(mover, anchor), 1.0 if mover > anchor else -1.0
            for contact in range(count):
                side = cross(normal, side)
                point = _lowest(first, pose, plus(normal, 1.0, side)) if contact else nearest
                own, point = gap - margin + dot(normal, plus(point, -1.0, nearest)), applied(frame, point)
                if own >= within:
                    continue
                steep = 1 / max(abs(own), _SOFTEST)
                force = (max(1 - own / within, 0.0) * steep + max(-own, 0.0) * steep * steep) / math.sqrt(
                    count
                )
                for k in range(low, high):
                    axis, lever = (
                        at(poses[n, k + 1, :, 2], 0),
                        plus(point, -1.0, at(poses[n, k + 1, :, 3], 0)),
                    )
                    slopes[k] = sign * dot(
                        towards, plus(times(rates[1, k], axis), rates[0, k], cross(axis, lever))
                    )
                for k in range(low, high):
                    barriers[n, len(slopes), k] += force * slopes[k]
                    for other in range(low, high):
                        barriers[n, k, other] += steep * steep * slopes[k] * slopes[other] / math.sqrt(count)


@kernel
def _swept(first: Core, frame: Frame, normal: Vector, twists: Array, work: Array) -> float:
    """A lower bound on normal · p over a shape's points p, as it moves by any sum of ± the `twists`.

    A twist (ω, v) moves p by ω × p + v, to first order. So the bound is the least of normal · p - Σ
    |normal · (ω × p + v)|, which is concave in p and least at a corner. Column 4 of `work` gets each twist's
    term.
    """
    solid, points, _ = first
    own, disc_axis, count = components(frame, normal), at(solid, 6), len(twists)
    rim = cross(own, disc_axis)
    spread = math.sqrt(dot(rim, rim))
    for s in range(count):
        slope = cross(normal, at(twists[s], 0))
        put(work[s], 0, components(frame, slope))
        work[s, 3] = dot(normal, at(twists[s], 3)) + dot(slope, frame[3])
        rim = cross(at(work[s], 0), disc_axis)
        spread += math.sqrt(dot(rim, rim))
    least, worst = math.inf, own
    for k in range(len(points) or 8):
        if len(points):
            point = at(points[k], 0)
        else:
            corner = (
                solid[HALF] * (1 - (k & 1) * 2),
                solid[HALF + 1] * (1 - (k & 2)),
                solid[HALF + 2] * (1 - (k & 4) / 2),
            )
            point = applied(frame_at(solid), corner)
        value = dot(own, point)
        for s in range(count):
            value -= abs(dot(at(work[s], 0), point) + work[s, 3])
        if value < least:
            least, worst = value, point
    for s in range(count):
        work[s, 4] = abs(dot(at(work[s], 0), worst) + work[s, 3])
    return least + dot(normal, frame[3]) - float(solid[DISC]) * spread


@kernel
def fill_planes(
    table: Table,
    boxes: Array,
    poses: Array,
    ways: Indices,
    twists: Array,
    bends: Array,
    spares: Array,
    scratch: Array,
    planes: Array,
    faults: Array,
) -> int:
    """Try to show that each pair keeps its margin and a cell's spare, in all of that cell.

    A pair has two `ways` along which its first shape is carried. For each cell, way and frame, `twists` has
    the angular and linear velocity from each coordinate. `bends` has a pivot, and two bounds a + b ·
    (distance from it): on what the twists leave out of a point's move, and on all of that move.

    Rows of `planes` get a cell, a pair, a direction, and how far the first shape stays along that. Their
    count is returned, and may be more than fit. For a cell that fails, `faults` gets each coordinate's share
    in the worst pair's move, then the rest of that move, and last the share of the move that does not fit.
    """
    count, sides, box, work = 0, twists.shape[3], scratch[8:10].reshape(-1)[:18], scratch[10:]
    for n in range(len(poses)):
        for row in range(len(table.pairs)):
            i, j = table.pairs[row, 0], table.pairs[row, 1]
            mover, needed = table.joints[i], table.margins[row] + spares[n]
            frame, seen = frame_of(poses[n, mover]), frame_of(poses[n, table.joints[j]])
            center, drift = applied(frame, at(table.solids[i], CENTER)), math.inf
            for k in range(2):
                bend = bends[n, ways[row, k], mover]
                offset = plus(center, -1.0, at(bend, 0))
                work[k, 5] = math.sqrt(dot(offset, offset)) + table.radii[i]
                drift = min(drift, bend[5] + bend[6] * work[k, 5])
            middle, far = components(seen, plus(center, -1.0, seen[3])), needed + drift + table.radii[i]
            if node_way(boxes, j, middle) > max(far, 0.0) ** 2:
                continue
            first, second, leaves = core_of(table, i), core_of(table, j), table.leaves[j]
            pose, start, node = seen_from(poses[n, table.joints[j]], poses[n, mover]), count, 1
            while node:
                core, clear = second, False
                if leaves:
                    for k in range(18):
                        box[k] = 1.0 * (k == 0 or k == 4 or k == 8)
                    low, high = at(second[1][2 * node], 0), at(second[1][2 * node + 1], 0)
                    put(box, CENTER, times(0.5, plus(high, 1.0, low)))
                    put(box, HALF, times(0.5, plus(high, -1.0, low)))
                    core = (
                        box,
                        piece_of(second, leaves, node - leaves)[1] if node >= leaves else second[1][:0],
                        0.0,
                    )
                    clear = node_way(second[1], node, middle) > max(far, 0.0) ** 2
                    for k in range(start, min(count, len(planes))):
                        normal = at(planes[k], 2)
                        clear = clear or planes[k, 5] - dot(normal, furthest(core, normal)) >= needed
                if not clear:
                    aim(core[0], middle, scratch)
                    gap = separation(first, pose, core, needed + drift, scratch)
                    normal, best, bent = at(scratch[FOUND], 0), -math.inf, 0.0
                    towards, reach = turned(seen, normal), dot(normal, furthest(core, normal))
                    for k in range(2 - (ways[row, 0] == ways[row, 1])):
                        if best - reach < needed or leaves:
                            bend = bends[n, ways[row, k], mover]
                            rest = bend[3] + bend[4] * work[k, 5]
                            stays = _swept(first, frame, towards, twists[n, ways[row, k], mover], work)
                            stays -= rest + dot(towards, seen[3])
                            if stays > best:
                                best, bent = stays, rest
                                for s in range(sides):
                                    work[s, 6] = work[s, 4]
                    clear = best - reach >= needed
                    if clear:
                        if count < len(planes):
                            planes[count, 0], planes[count, 1], planes[count, 5] = n, row, best
                            put(planes[count], 2, normal)
                        count += 1
                    elif node >= leaves:
                        excess = (needed + reach - best) / max(gap + reach - best, 1e-12)
                        if not excess <= faults[n, sides + 1]:
                            for s in range(sides):
                                faults[n, s] = work[s, 6]
                            faults[n, sides], faults[n, sides + 1] = bent, excess
                        break
                if not clear:
                    node *= 2
                    continue
                while node & 1:
                    node >>= 1
                node += node > 0
    return count
