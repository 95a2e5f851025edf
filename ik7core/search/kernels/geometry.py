"""The robot as the local solver sees it: where its axes are, and how they move a point.

The variables are the joint values, then the roll of each direction, and then the errors that tolerances
allow, each divided by its tolerance. The constraints are rows: six for each target's pose, then two for the
balls of each target's tolerance, and then one for each clearance of the working set.
"""

import math
from typing import NamedTuple

from ik7core.model.arrays import Array, Indices
from ik7core.runtime.compiling import kernel

POSE_ROWS = 6
TARGET_ROWS = 8
"""For each target."""

ROLL, ORIENTED, BALLS = range(3)
"""The columns of `Chain.ends`."""


class Arm(NamedTuple):
    """A robot in plain arrays. `joints`, `turns` and `slides` are those of its `Axes`."""

    frames: Array
    joints: Indices
    turns: Array
    slides: Array
    lower: Array
    upper: Array
    size: float
    parents: Indices


class Chain(NamedTuple):
    """A robot and the `Rows` of its targets. The limits of `arm` are those of all the variables.

    After those of the axes, `arm` has a frame for each target.
    """

    arm: Arm
    ends: Indices
    """For each target: the variable that is its roll, or -1; whether its orientation counts; and for each of
    its two balls the first variable and the one after the last."""
    give: Array
    """Six rows for each target, and orthogonal columns: the error that each of the last variables takes."""
    length: float
    """The unit in which distances are measured, so that they weigh like angles."""
    good_enough: float
    """The error at which a projection stops."""


class State(NamedTuple):
    """The constraints at one point, and their first derivatives."""

    poses: Array
    """The first three rows of each of `Robot.moving_frames`, and then of each target's link."""
    working: Indices
    """The number of rows and, past those of the targets, each row's clearance."""
    residual: Array
    jacobian: Array
    levers: Array
    """What a row's second derivatives need. Row t has target t's position and error quaternion."""
    targets: Array


@kernel
def place_frames(arm: Arm, q: Array, poses: Array) -> None:
    """Forward kinematics: the first three rows of `Robot.moving_frames`, and then of each tip's pose."""
    frames = arm.frames
    for i in range(3):
        poses[0, i, i] = 1.0
    for k in range(len(frames)):
        c, s, shift, parent = 1.0, 0.0, 0.0, poses[arm.parents[k]]
        if k < len(arm.joints):
            value = q[arm.joints[k]]
            c, s, shift = (
                math.cos(arm.turns[k] * value),
                math.sin(arm.turns[k] * value),
                arm.slides[k] * value,
            )
        for i in range(3):
            a, b, d = parent[i, 0], parent[i, 1], parent[i, 2]
            x = a * frames[k, 0, 0] + b * frames[k, 1, 0] + d * frames[k, 2, 0]
            y = a * frames[k, 0, 1] + b * frames[k, 1, 1] + d * frames[k, 2, 1]
            z = a * frames[k, 0, 2] + b * frames[k, 1, 2] + d * frames[k, 2, 2]
            origin = a * frames[k, 0, 3] + b * frames[k, 1, 3] + d * frames[k, 2, 3] + parent[i, 3]
            poses[k + 1, i, 0], poses[k + 1, i, 1] = c * x + s * y, c * y - s * x
            poses[k + 1, i, 2], poses[k + 1, i, 3] = z, origin + shift * z


@kernel
def place_each(arm: Arm, rows: Array, poses: Array) -> None:
    """`place_frames` for each row of joint values."""
    for row in range(len(rows)):
        place_frames(arm, rows[row], poses[row])


@kernel
def spin(chain: Chain, poses: Array, axis: int) -> tuple[float, float, float]:
    """The angular velocity that an axis gives to all after it, for a unit rate of its joint."""
    turn = chain.arm.turns[axis]
    return turn * poses[axis + 1, 0, 2], turn * poses[axis + 1, 1, 2], turn * poses[axis + 1, 2, 2]


@kernel
def velocity(chain: Chain, poses: Array, axis: int, point: Array) -> tuple[float, float, float]:
    """The velocity turn · z × (p - o) + slide · z of p = point[:3], for an axis through o along z."""
    pose, turn, slide = poses[axis + 1], chain.arm.turns[axis], chain.arm.slides[axis]
    a, b, c = pose[0, 2], pose[1, 2], pose[2, 2]
    x, y, z = turn * (point[0] - pose[0, 3]), turn * (point[1] - pose[1, 3]), turn * (point[2] - pose[2, 3])
    return b * z - c * y + slide * a, c * x - a * z + slide * b, a * y - b * x + slide * c


@kernel
def subtract_pair(chain: Chain, hessian: Array, first: int, second: int, value: float) -> None:
    """Take a second derivative by two axes from the Hessian of their joints."""
    i, j = chain.arm.joints[first], chain.arm.joints[second]
    hessian[i, j] -= value
    if first != second:
        hessian[j, i] -= value
