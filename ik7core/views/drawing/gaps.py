"""Where the arm touches something, overlaps it, or comes nearest to an obstacle."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.robot import Robot
from ik7core.model.scene import Clearances, solids
from ik7core.model.scene.clearances import TOUCHING
from ik7core.pipeline.notebook import readable
from ik7core.views.drawing.poses import ShownPose

MAX_MEASURED = 10_000
"""Of more poses, those come first that their results say are in contact."""
_MAX_PAIRS = 8
_MAX_MOVES = 200
_SAMPLES = 65
_FIRST_REACH = 0.01
_STEP = 1e-7


def margin_words(clearances: Clearances) -> str:
    """What the scene asks of distances, or nothing if it only forbids overlaps."""
    kept, skin = (readable(1000 * length, digits=4) for length in (clearances.clearance, clearances.skin))
    if not (clearances.clearance or clearances.skin):
        return ""
    return f"{kept} mm" + f", to which proofs add a skin of {skin} mm" * bool(clearances.skin)


def gaps_data(robot: Robot, clearances: Clearances, poses: Sequence[ShownPose]) -> dict[int, Any]:
    """By the number of a pose, its `gaps_at`, and overlaps at some samples of a colliding move to it."""
    order = sorted(enumerate(poses), key=lambda item: not item[1].contacts) if clearances else []
    known = [(number, pose.q) for number, pose in order if pose.q is not None][:MAX_MEASURED]
    gaps = {number: gaps_at(robot, clearances, np.asarray(q, np.float64)) for number, q in known}
    solved = [(n, pose) for n, pose in enumerate(poses) if n in gaps and pose.status != "infeasible"]
    moves = [(n, a.q, b.q) for (_, a), (n, b) in pairwise(solved) if b.motion == "collides" and b.target]
    for number, start, end in moves[:_MAX_MOVES]:
        way = np.linspace(np.asarray(start), np.asarray(end), _SAMPLES)
        deepest = min(way, key=lambda q: float(clearances.distances(robot, q, 0.0).min()))
        found = gaps_at(robot, clearances, deepest)
        gaps[number] += [gap | {"kind": "collision"} for gap in found if gap["kind"] == "overlap"]
    return gaps


def gaps_at(robot: Robot, clearances: Clearances, q: Array) -> list[dict[str, Any]]:
    """The pairs that break their margin or are within the skin of it, and the nearest obstacle.

    Each has its `kind`, its `name`, the `distance` of its shapes in metres, and the `ends` of that distance.
    """
    near, with_obstacle = clearances.skin + TOUCHING, clearances.with_obstacle
    # A mesh is slow to look through for a distance that is not the least, so start with what is near.
    for reach in (_FIRST_REACH + near) * 8.0 ** np.arange(8):
        distances = clearances.distances(robot, q, np.where(with_obstacle, reach, 2 * near))
        if distances[with_obstacle].min(initial=math.inf) < reach or not with_obstacle.any():
            break
    order = np.argsort(distances, kind="stable")
    rows: dict[str, int] = {}
    for row in [*order[distances[order] < near].tolist(), *order[with_obstacle[order]][:1].tolist()]:
        rows.setdefault(clearances.name(row), row)
    gaps = []
    for name, row in list(rows.items())[:_MAX_PAIRS]:
        ends = (_between_shapes if clearances.shapes else _between_balls)(robot, clearances, q, row)
        kind = "overlap" if distances[row] < -TOUCHING else "contact" if distances[row] < near else "nearest"
        margin = clearances.margins[row] if clearances.shapes else clearances.clearance * with_obstacle[row]
        distance = round(float(distances[row] + margin), 7)
        gaps.append({"kind": kind, "name": name, "distance": distance, "ends": ends.round(7).tolist()})
    return gaps


def _between_balls(robot: Robot, clearances: Clearances, q: Array, row: int) -> Array:
    """The points of a body and of its partner that are nearest to each other, in the base frame."""
    bodies, places, (first, second) = clearances.bodies, clearances.positions(robot, q), clearances.pairs[row]
    if (other := clearances.solid(row)) is None:
        other = solids.solid(places[second], np.eye(3), ball=bodies.self_radii[second])
        radius = bodies.self_radii[first]
    else:
        radius = bodies.radii[first] - clearances.clearance
    distance, *beside = solids.signed_distances(other[None], places[first] + _STEP * np.eye(4, 3, -1))[0]
    return np.array(places[first] - np.outer([radius, distance], (np.array(beside) - distance) / _STEP))


def _between_shapes(robot: Robot, clearances: Any, q: Array, row: int) -> Array:
    """Likewise for `TrueShapes`. Where they overlap, it is a point that they share."""
    from ik7core.model.scene.kernels.convex import FOUND, SCRATCH_SHAPE
    from ik7core.model.scene.kernels.pairs import fill_distances

    table, frames, scratch = clearances.table, robot.moving_frames(q), np.zeros(SCRATCH_SHAPE)
    alone = table._replace(pairs=table.pairs[[row]], margins=table.margins[[row]])
    fill_distances(alone, frames[None], np.full(1, math.inf), scratch, np.empty((0, 4)), np.empty((1, 1)))
    (direction, point, offset), pair = scratch[FOUND, :9].reshape(3, 3), table.pairs[row]
    # The kernel measures between the cores, in the frame of the second shape.
    balls = table.solids[pair, solids.BALL] * [-1, 1]
    ends, frame = (
        np.array([point, point - offset]) + np.outer(balls, direction),
        frames[table.joints[pair[1]]],
    )
    return np.array(ends @ frame[:3, :3].T + frame[:3, 3])
