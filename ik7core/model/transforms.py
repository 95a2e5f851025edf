"""Rigid transforms as 4x4 arrays, and rotations in the forms that people type."""

import math
from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError, warn
from ik7core.model.arrays import Array, finite, frozen, vector
from ik7core.model.messages import read_message

ROUNDING_ALLOWANCE = 0.03
"""How far a rotation's entries, or a quaternion's length, may be off. Two decimals stay within it."""

_IDENTITY, _NO_MOTION = np.eye(3), np.eye(4)
_SHAPES = ((3,), (4, 4), (3, 4))
_TAKEN = (
    "a Pose, a 4x4 matrix, three numbers for a position, a transform of Pinocchio, SciPy or spatialmath, or "
    "a ROS Pose, Transform or Point"
)
_PROBABLY_MEANT: dict[tuple[int, ...], str] = {
    (6,): "For a position with roll, pitch and yaw, write Pose.from_rpy(position, rpy).",
    (7,): "For a position and a quaternion, write Pose.from_quaternion(position, wxyz=…) or, in the order of "
    "ROS, xyzw=…. For the pose that seven joint values give, write robot.forward(q).",
}
_SEVERAL = "For several targets, use `solve_many` or `follow`. For the best of them, use `AnyOf`."
_BY_LINK = "Targets by link are only for `solve`, `solve_many` and `reach`."


def transform(rotation: ArrayLike = _IDENTITY, position: ArrayLike = (0.0, 0.0, 0.0)) -> Array:
    """The 4x4 array [[R, p], [0, 1]] that takes x to R x + p, for a 3x3 `rotation` R and a `position` p."""
    matrix = _NO_MOTION.copy()
    matrix[:3, :3], matrix[:3, 3] = rotation, position
    return matrix


def turn_z(angle: float) -> Array:
    """Rz(angle), the right-handed turn about z by an angle in radians, as a 4x4 array."""
    c, s = math.cos(angle), math.sin(angle)
    return np.array([[c, -s, 0, 0], [s, c, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1.0]])


def inverse(matrix: Array) -> Array:
    """The inverse [[Rᵀ, -Rᵀ p], [0, 1]] of a rigid 4x4 transform [[R, p], [0, 1]]."""
    back = matrix[:3, :3].T
    return transform(back, -back @ matrix[:3, 3])


def rotation_from_rpy(rpy: ArrayLike) -> Array:
    """The 3x3 rotation Rz(yaw) Ry(pitch) Rx(roll), for (roll, pitch, yaw) in radians as in URDF."""
    angles = vector(rpy, 3, "Roll, pitch and yaw")
    (cr, cp, cy), (sr, sp, sy) = np.cos(angles), np.sin(angles)
    return np.array(
        [
            [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
            [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
            [-sp, cp * sr, cp * cr],
        ]
    )


def rotation_from_quaternion(wxyz: ArrayLike) -> Array:
    """The 3x3 rotation of a quaternion (w, x, y, z) of any length. Raises `InputError` if it is zero.

    A turn by the angle a about the unit axis n has w = cos(a/2) and (x, y, z) = n sin(a/2).
    """
    quaternion = vector(wxyz, 4, "A quaternion")
    length = math.hypot(*quaternion)
    if length < 1e-12:
        raise InputError("The quaternion is zero, which is no rotation. No rotation at all is w = 1.")
    w, x, y, z = (quaternion / length).tolist()
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
            [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
            [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
        ]
    )


def quaternion_products(rotation: Array) -> tuple[tuple[float, ...], ...]:
    """The rows of 4 r rᵀ for a rotation's unit quaternion r = (w, x, y, z), affine in its entries."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotation[:3, :3].tolist()
    return (
        (1 + xx + yy + zz, zy - yz, xz - zx, yx - xy),
        (zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx),
        (xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy),
        (yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz),
    )


def quaternion_from_rotation(rotation: Array) -> Array:
    """The unit quaternion (w, x, y, z) of a rotation, with its largest component positive."""
    return np.array(_quaternion(rotation))


def _quaternion(rotation: Array) -> tuple[float, float, float, float]:
    # The row with the largest diagonal entry suffers no cancellation.
    rows = quaternion_products(rotation)
    diagonal = rows[0][0], rows[1][1], rows[2][2], rows[3][3]
    w, x, y, z = rows[diagonal.index(max(diagonal))]
    length = math.hypot(w, x, y, z)
    return w / length, x / length, y / length, z / length


def dual_quaternion(matrix: Array) -> Array:
    """The unit dual quaternion of a 4x4 transform, as the eight numbers (r, t r / 2).

    r is the rotation's quaternion (w, x, y, z), and t r the quaternion product of (0, translation) with it.
    """
    w, x, y, z = _quaternion(matrix)
    a, b, c = matrix.item(0, 3) / 2, matrix.item(1, 3) / 2, matrix.item(2, 3) / 2
    dual = (-a * x - b * y - c * z, a * w + b * z - c * y, b * w + c * x - a * z, c * w + a * y - b * x)
    return np.array([w, x, y, z, *dual])


def rotation_with_z_axis(axis: Array) -> Array:
    """A rotation whose third column is the unit vector `axis`; exact for the coordinate axes."""
    helper = _IDENTITY[np.argmin(np.abs(axis))]
    first = helper - (helper @ axis) * axis
    first /= np.linalg.norm(first)
    return np.column_stack([first, np.cross(axis, first), axis])


def nearest_rotation(matrix: Array, name: str) -> tuple[Array, float]:
    """The rotation U Vᵀ that is nearest to a 3x3 matrix U S Vᵀ, and the largest change made to an entry.

    A matrix that is a rotation to the last few bits is returned as it is.

    Raises:
        InputError: The change is above 0.03, or the matrix is a reflection. The message calls it `name`.
    """
    (a, b, c), (d, e, f), (g, h, i) = matrix.tolist()
    determinant = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    lengths = (a * a + b * b + c * c - 1, d * d + e * e + f * f - 1, g * g + h * h + i * i - 1)
    angles = (a * d + b * e + c * f, a * g + b * h + c * i, d * g + e * h + f * i)
    if determinant > 0 and max(map(abs, lengths + angles)) < 1e-15:
        return matrix, 0.0
    left, _, right = np.linalg.svd(matrix)
    rotation = left @ right
    # One Newton step takes the SVD's result from a few bits to the last one.
    rotation = rotation + rotation @ (_IDENTITY - rotation.T @ rotation) / 2
    correction = float(np.abs(rotation - matrix).max())
    if correction > ROUNDING_ALLOWANCE:
        raise InputError(
            f"{name} is far from a rotation: an entry is off by {correction:.2g}. "
            "Its rows must be unit vectors at right angles."
        )
    if determinant < 0:
        raise InputError(f"{name} is a reflection (determinant -1), not a rotation. One axis is flipped.")
    return rotation, correction


def rigid(matrix: Array, name: str) -> tuple[Array, float]:
    """The rigid 4x4 transform nearest to a 3x4 or 4x4 array, and the correction to its rotation.

    Raises:
        InputError: It has another shape or last row, or `nearest_rotation` refuses it.
    """
    if matrix.shape not in ((4, 4), (3, 4)):
        raise InputError(f"{name} must be a 4x4 or 3x4 matrix, not an array of shape {matrix.shape}.")
    last_row = matrix[-1].tolist() if len(matrix) == 4 else None
    if last_row and math.dist(last_row, (0, 0, 0, 1)) > 1e-9:
        by_columns = not matrix[:3, 3].any() and matrix[3, 3] == 1
        hint = " It looks transposed: give it by rows, not by columns." if by_columns else ""
        raise InputError(f"{name} must have 0, 0, 0, 1 as its last row.{hint}")
    rotation, correction = nearest_rotation(matrix[:3, :3], f"{name}'s rotation part")
    if not correction and not matrix.flags.writeable and matrix.flags.owndata and last_row == [0, 0, 0, 1]:
        return matrix, 0.0
    result = transform(rotation, matrix[:3, 3])
    result.flags.writeable = False
    return result, correction


def as_matrix(pose: Any, frame: str | None = None) -> Any:
    """The matrix of a transform from Pinocchio, SciPy, spatialmath or ROS. Anything else is left as it is.

    A ROS point gives its three numbers. A stamped message gets a warning unless it is in `frame`.
    """
    if isinstance(pose, np.ndarray):
        return pose
    if hasattr(pose, "homogeneous"):  # Pinocchio
        return pose.homogeneous
    if hasattr(pose, "as_matrix"):  # SciPy
        return pose.as_matrix()
    if not (message := read_message(pose)):
        return getattr(pose, "A", pose)  # spatialmath
    if message.frame not in ("", frame):
        taken = (
            f"It is taken to be {frame!r}." if frame else "Only a target that is passed as it is keeps one."
        )
        warn(f"The frame_id {message.frame[:50]!r} is not used. {taken}")
    position = vector(message.position, 3, "The position")
    if message.wxyz is None:
        return position
    # The quaternion's length stays in the matrix, so that `rigid` reports or refuses it.
    return transform(rotation_from_quaternion(message.wxyz) * math.hypot(*map(float, message.wxyz)), position)


def as_frame(value: Any, name: str, frame: str | None = None) -> Array:
    """The rigid 4x4 transform of a `Pose`, a `Position`, or anything that `pose_or_point` takes.

    Three numbers give a shift without a turn. `name` is what an `InputError` calls the value.
    """
    given = value.matrix if getattr(value, "kind", None) in ("pose", "position") else value
    values = finite(pose_or_point(given, name, frame), name)
    return transform(position=values) if values.ndim == 1 else rigid(values, name)[0]


def pose_or_point(value: Any, name: str, frame: str | None = None) -> Array:
    """The 4x4 or 3x4 matrix, or the three numbers of a point, that `as_matrix` finds in a value.

    Raises:
        InputError: It is none of these. The message calls it `name`, and lists what is taken.
    """
    if isinstance(given := as_matrix(value, frame), np.ndarray) and given.shape in _SHAPES:
        return given
    try:
        array = frozen(given, name)
    except InputError:
        first = given[0] if isinstance(given, list | tuple) else given
        if isinstance(first, Number | list | tuple | np.ndarray):
            raise
        array = np.empty(())
    if array.shape in _SHAPES:
        return array
    if meant := _PROBABLY_MEANT.get(array.shape):
        raise InputError(f"{name} is {len(array)} numbers, which is ambiguous. {meant}")
    found = f"an array of shape {array.shape}" if array.shape else f"a {type(value).__name__}"
    several = array.ndim > 1 or (not array.shape and isinstance(value, Iterable)) or hasattr(value, "poses")
    hint = "For a controller's pose, use `read_pose`." if isinstance(value, str) else _SEVERAL * several
    hint = _BY_LINK if isinstance(value, Mapping) else hint
    raise InputError(f"{name} must be {_TAKEN}, not {found}. {hint * (name == 'The target')}".strip())
