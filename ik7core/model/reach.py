"""How far an arm can reach, by the triangle inequality.

Take one point on each joint's axis. No joint changes the distance between neighbouring points, so the first
and the last can be no further apart than the sum of those distances, and of how far any
slides can go from the middle of their ranges.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.memory import Memory
from ik7core.model.robot import Robot
from ik7core.model.target import Form, Position
from ik7core.model.tolerance import EXACT
from ik7core.model.transforms import inverse


class Path(NamedTuple):
    """A polygon from the first axis to the last, with one corner on each. Lengths are in metres."""

    heights: list[float]
    """How far along its axis each point is."""
    length: float
    """The sum of its sides and of half of each slide's range. Its two ends are never further apart."""
    first: list[float]
    """Its corner on the first axis, in the base frame."""
    last: Array
    """Its corner on the last axis, as (x, y, z, 1) in the target's frame."""
    last_length: float
    """The distance of that corner from the target's origin."""
    size: float
    """The sum of all lengths that enter, which their rounding scales with."""


def arm_reach(robot: Robot, reuse: Memory | None = None, origin: Iterable[float] = (0, 0, 0)) -> float:
    """A bound on the distance of the tip from `origin`, a point of the base frame, in metres."""
    path = (reuse or Memory())[shortest_path](robot, Form(Position, EXACT, Position.axis))
    return math.dist(path.first, origin) + path.length + path.last_length


def shortest_path(robot: Robot, form: Form) -> Path:
    """The polygon that is about the shortest, for targets of one form.

    A target with the 4x4 pose T is out of reach if |T last - first| exceeds `length` by more than its
    tolerance can make up.
    """
    frames, slides = form.frames(robot.frames), 0.0
    for place in np.flatnonzero(robot.axes.slides).tolist():
        joint, rate = robot.axes.joints[place], robot.axes.slides[place]
        frames[place, :3, 3] += frames[place, :3, 2] * rate * (robot.lower[joint] + robot.upper[joint]) / 2
        slides += abs(rate) * (robot.upper[joint] - robot.lower[joint]) / 2
    count = len(frames) - 1
    # The step from point j to point j + 1 is offsets[j] + slopes[j] @ heights.
    offsets, slopes = frames[1:-1, :3, 3], np.zeros((count - 1, 3, count))
    for j in range(count - 1):
        slopes[j, 2, j], slopes[j, :, j + 1] = -1, frames[j + 1, :3, 2]
    size = robot.size or 1.0

    # Any heights give a valid bound; reweighted least squares makes it nearly the best.
    heights = np.zeros(count)
    for smoothing in size * 0.7 ** np.arange(60):
        steps = offsets + slopes @ heights
        weights = 1 / (np.linalg.norm(steps, axis=1) + smoothing)
        normal = np.einsum("j,jia,jib->ab", weights, slopes, slopes) + 1e-3 / size * np.eye(count)
        heights -= np.linalg.solve(normal, np.einsum("j,jia,ji->a", weights, slopes, steps))
    return Path(
        heights.tolist(),
        float(np.linalg.norm(offsets + slopes @ heights, axis=1).sum() + slides),
        (frames[0] @ [0, 0, heights[0], 1]).tolist()[:3],
        last := inverse(frames[-1]) @ [0, 0, heights[-1], 1],
        math.hypot(*last[:3]),
        size + float(np.abs(heights).sum()),
    )
