"""What the tip must reach: a whole pose, a point and a direction, or a point alone."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError
from ik7core.model import transforms
from ik7core.model.arrays import Array, finite, frozen, unit_vector, vector

_QUARTER_TURN_X = transforms.transform([[1, 0, 0], [0, 0, -1], [0, 1, 0]])


@dataclass(frozen=True, eq=False, init=False)
class Target(ABC):
    """The tip poses T with T Rz(v1) free_frames[0] … Rz(vk) free_frames[k-1] = matrix for some angles v.

    What a target leaves free is thus a few more joints, without limits or cost.
    """

    kind: ClassVar[str]
    free_frames: ClassVar[Array]

    matrix: Array
    correction: float
    """The largest change that was made to the given rotation to make it one."""

    def _store(self, matrix: Array, correction: float = 0.0) -> None:
        matrix.flags.writeable = False
        object.__setattr__(self, "matrix", matrix)
        object.__setattr__(self, "correction", correction)

    @classmethod
    def extend(cls, frames: Array) -> Array:
        """A robot's frames, then those of the joints that stand for what this kind of target leaves free."""
        return np.concatenate([frames, cls.free_frames])

    def position_error(self, pose: Array) -> float:
        """The distance from a pose's origin to the target's, in metres."""
        return math.dist(pose[:3, 3].tolist(), self.matrix[:3, 3].tolist())

    @abstractmethod
    def rotation_error(self, pose: Array) -> float:
        """The least angle by which a pose must turn to fit the target, in radians."""

    def free_angles(self, pose: Array) -> Array:
        """The angles v that turn a pose on the target into `matrix`."""
        return np.empty(0)


class Pose(Target):
    """A position and an orientation.

    Made from a 4x4 or 3x4 array, a Pinocchio `SE3`, a spatialmath `SE3` or a SciPy `RigidTransform`.
    A rounded rotation is replaced by the nearest true one.
    """

    kind = "pose"
    free_frames = frozen(np.empty((0, 4, 4)), "frames")

    def __init__(self, pose: Any) -> None:
        self._store(*transforms.rigid(finite(_as_matrix(pose), "The target"), "The target"))

    @classmethod
    def from_quaternion(cls, position: ArrayLike, *, wxyz: ArrayLike) -> "Pose":
        rotation = transforms.rotation_from_quaternion(wxyz)
        length = float(np.linalg.norm(np.asarray(wxyz, dtype=np.float64)))
        if abs(length - 1) > transforms.ROUNDING_ALLOWANCE:
            raise InputError(f"The quaternion has length {length:.3g}, far from the 1 of a rotation.")
        pose = cls(transforms.transform(rotation, vector(position, 3, "The position")))
        pose._store(pose.matrix, abs(length - 1))
        return pose

    @classmethod
    def from_rpy(cls, position: ArrayLike, rpy: ArrayLike) -> "Pose":
        """Roll, pitch and yaw as in URDF: about the fixed axes x, then y, then z."""
        rotation = transforms.rotation_from_rpy(rpy)
        return cls(transforms.transform(rotation, vector(position, 3, "The position")))

    def rotation_error(self, pose: Array) -> float:
        chord = math.dist(pose[:3, :3].ravel().tolist(), self.matrix[:3, :3].ravel().tolist())
        return 2 * math.asin(min(1.0, chord / math.sqrt(8)))


class Direction(Target):
    """A position, and the way that the tool's z axis points. The roll about that axis is free."""

    kind = "direction"
    free_frames = frozen([np.eye(4)], "frames")

    def __init__(self, position: ArrayLike, direction: ArrayLike) -> None:
        rotation = transforms.rotation_with_z_axis(unit_vector(direction, "The direction"))
        self._store(transforms.transform(rotation, vector(position, 3, "The position")))

    def rotation_error(self, pose: Array) -> float:
        return 2 * math.asin(min(1.0, math.dist(pose[:3, 2].tolist(), self.matrix[:3, 2].tolist()) / 2))

    def free_angles(self, pose: Array) -> Array:
        return np.array([_roll(pose[:3, :3].T @ self.matrix[:3, :3])])


class Position(Target):
    """A position. The orientation is free."""

    kind = "position"
    free_frames = frozen([_QUARTER_TURN_X, _QUARTER_TURN_X.T, np.eye(4)], "frames")

    def __init__(self, position: ArrayLike) -> None:
        self._store(transforms.transform(position=vector(position, 3, "The position")))

    def rotation_error(self, pose: Array) -> float:
        return 0.0

    def free_angles(self, pose: Array) -> Array:
        # The three joints make Rz(v1) Ry(-v2) Rz(v3).
        turn = pose[:3, :3].T
        x, y, z = turn[:, 2].tolist()
        azimuth, tilt = math.atan2(y, x), math.atan2(math.hypot(x, y), z)
        return np.array([azimuth, -tilt, _roll(transforms.rotation_from_rpy([0, tilt, azimuth]).T @ turn)])


def _roll(rotation: Array) -> float:
    return math.atan2(rotation[1, 0], rotation[0, 0])


def as_target(target: Any) -> Target:
    """A target as it is, three numbers as a `Position`, and anything else as a `Pose`."""
    if isinstance(target, Target):
        return target
    if isinstance(target, list | tuple | np.ndarray) and frozen(target, "The target").shape == (3,):
        return Position(target)
    return Pose(target)


def _as_matrix(pose: Any) -> Any:
    if isinstance(pose, np.ndarray):
        return pose
    if hasattr(pose, "homogeneous"):  # Pinocchio
        return pose.homogeneous
    if hasattr(pose, "as_matrix"):  # SciPy
        return pose.as_matrix()
    return getattr(pose, "A", pose)  # spatialmath
