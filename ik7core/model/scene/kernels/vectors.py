"""Vectors and poses as tuples, which compiled code keeps in registers."""

from ik7core.model.arrays import Array
from ik7core.runtime.compiling import kernel

Vector = tuple[float, float, float]
Frame = tuple[Vector, Vector, Vector, Vector]
"""The x, y and z axes, and the origin."""


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@kernel
def times(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@kernel
def at(numbers: Array, start: int) -> Vector:
    return numbers[start], numbers[start + 1], numbers[start + 2]


@kernel
def put(numbers: Array, start: int, a: Vector) -> None:
    numbers[start], numbers[start + 1], numbers[start + 2] = a


@kernel
def components(frame: Frame, direction: Vector) -> Vector:
    """A direction along the frame's own axes."""
    return dot(frame[0], direction), dot(frame[1], direction), dot(frame[2], direction)


@kernel
def applied(frame: Frame, point: Vector) -> Vector:
    return plus(plus(plus(frame[3], point[0], frame[0]), point[1], frame[1]), point[2], frame[2])


@kernel
def frame_at(rows: Array) -> Frame:
    """From twelve numbers in a row, as a solid starts."""
    return at(rows, 0), at(rows, 3), at(rows, 6), at(rows, 9)


@kernel
def frame_of(pose: Array) -> Frame:
    """From a 3x4 or a 4x4 pose."""
    return at(pose[:, 0], 0), at(pose[:, 1], 0), at(pose[:, 2], 0), at(pose[:, 3], 0)


@kernel
def turned(frame: Frame, direction: Vector) -> Vector:
    return plus(applied(frame, direction), -1.0, frame[3])


@kernel
def seen_from(viewer: Array, pose: Array) -> Frame:
    """One 4x4 pose in the frame of another."""
    own = frame_of(viewer)
    return (
        components(own, at(pose[:, 0], 0)),
        components(own, at(pose[:, 1], 0)),
        components(own, at(pose[:, 2], 0)),
        components(own, plus(at(pose[:, 3], 0), -1.0, own[3])),
    )
