"""The names of the eight ways in which an arm of six joints with a spherical wrist reaches a pose."""

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.robot import Robot

_MEETING = 1e-4
"""As a share of the arm's size: how near the wrist's axes must pass to one point. Files round angles."""
_PARALLEL, _SINGULAR = 1e-3, 1e-7


def labels_of(robot: Robot, q: Array) -> dict[str, str] | None:
    """The "shoulder", "elbow" and "wrist" of joint values, or None for another kind of robot.

    The shoulder is "front" where the wrist's centre is on the side of axis 1 that the arm faces at q = 0, and
    else "back". The elbow is "up" where it is above the line from the shoulder to that centre, and else
    "down"; that is the sign of the determinant of the centre's Jacobian. The wrist is "flip" where axis 6 is
    turned from axis 4 by a negative angle about axis 5, and else "no flip". Between its two values, each
    is "singular". As in a controller, a `base_pose` changes none of them.
    """
    if robot.joint_count != 6 or robot.features:
        return None
    zero, arm, size = robot.moving_frames(np.zeros(6))[1:], robot.moving_frames(q)[1:], _arm_size(robot)
    (centre, miss), axes = _wrist_centre(zero), zero[:, :3, 2]
    ahead = np.cross(axes[1], axes[0])
    spreads = np.linalg.norm([ahead, np.cross(axes[3], axes[4]), np.cross(axes[4], axes[5])], axis=1)
    if miss > _MEETING * size or spreads.min() < _PARALLEL:
        return None
    # An arm that stands upright at q = 0 faces along its base's x axis, or else along y.
    base = np.eye(3) if robot.base_pose is None else robot.base_pose[:3, :3]
    facing = _sense(float(ahead @ (centre - zero[0, :3, 3])) / size, *(ahead @ base))
    upright = _sense(*(axes[0] @ base)[::-1]) * _sense(axes[1] @ axes[2])

    z, levers = arm[:, :3, 2], (_wrist_centre(arm)[0] - arm[:3, :3, 3]) / size
    shoulder = facing * np.cross(z[1], z[0]) @ levers[0]
    elbow = upright * np.linalg.det(np.cross(z[:3], levers))
    wrist = _sense(axes[3] @ axes[5]) * np.cross(z[3], z[5]) @ z[4]
    return {
        "shoulder": _named(shoulder, "front", "back"),
        "elbow": _named(elbow, "up", "down"),
        "wrist": _named(wrist, "no flip", "flip"),
    }


def _arm_size(robot: Robot) -> float:
    return float(np.linalg.norm(robot.frames[1:-1, :3, 3], axis=1).sum()) or 1.0


def _wrist_centre(frames: Array) -> tuple[Array, float]:
    """The point that is nearest to the last three axes, and its greatest distance from one."""
    across = np.eye(3) - frames[3:, :3, 2, None] * frames[3:, None, :3, 2]
    feet = np.einsum("kij,kj->ki", across, frames[3:, :3, 3])
    centre = np.linalg.lstsq(across.reshape(9, 3), feet.ravel(), rcond=None)[0]
    return centre, float(np.linalg.norm(across @ centre - feet, axis=1).max())


def _sense(*values: float) -> float:
    """The sign of the first that is clearly not 0."""
    return float(np.sign(next((value for value in values if abs(value) > _PARALLEL), 1.0)))


def _named(value: float, positive: str, negative: str) -> str:
    return "singular" if abs(value) < _SINGULAR else positive if value > 0 else negative
