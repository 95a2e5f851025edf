"""The chain closed into a loop by its target, as dual quaternions."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ik7_relaxations.half_angle.kernels.closure import multiply
from ik7core import Robot
from ik7core.plugin import Array, Problem, Target, transforms

_CONJUGATE = np.array([1.0, -1, -1, -1] * 2)


@dataclass(frozen=True, eq=False)
class Loop:
    """The solutions are the angles with Rz(q1) links[0] … Rz(qN) links[N-1] = ±1."""

    links: Array
    scale: float
    """The unit of length in the dual parts: a power of two, so that it rounds nothing."""
    extent: float
    """A bound on the size of the dual parts that went into any arc."""


def dual_quaternion(frame: Array, scale: float) -> Array:
    w, x, y, z = transforms.quaternion_from_rotation(frame).tolist()
    a, b, c = (value / (2 * scale) for value in frame[:3, 3].tolist())
    dual = (-a * x - b * y - c * z, a * w + b * z - c * y, b * w + c * x - a * z, c * w + a * y - b * x)
    return np.array([w, x, y, z, *dual])


def loop_of(problem: Problem) -> Loop:
    target = problem.target
    frames, scale = _chain(problem.robot, type(target))
    links, closing = frames[1:].copy(), np.empty(8)
    multiply(closing, dual_quaternion(target.matrix, scale) * _CONJUGATE, frames[0])
    multiply(links[-1], frames[-1], closing)
    # The rounding of a base and a target far from the origin stays after they have cancelled.
    distance = math.hypot(*target.matrix[:3, 3].tolist())
    return Loop(links, scale, max(1.0, (problem.robot.size + distance) / (4 * scale)))


@lru_cache(maxsize=16)
def _chain(robot: Robot, target_type: type[Target]) -> tuple[Array, float]:
    frames = target_type.extend(robot.frames)
    length = np.linalg.norm(frames[1:, :3, 3], axis=1).sum()
    scale = 2.0 ** round(math.log2((length or 1.0) / 2))
    return np.array([dual_quaternion(frame, scale) for frame in frames]), scale
