"""A serial chain of revolute joints."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import IK7Warning, InputError, unknown_name
from ik7core.model.arrays import Array, finite, frozen, vector
from ik7core.model.transforms import rigid, turn_z

_AS_GOOD_AS_INFINITE = 1e9
_LARGEST_SIZE = 1e5


class Link(NamedTuple):
    """A named frame that rides on the chain, at `robot.moving_frames(q)[joints] @ offset`."""

    joints: int
    offset: Array


@dataclass(frozen=True, eq=False)
class Robot:
    """The chain pose(q) = frames[0] Rz(q1) frames[1] … Rz(qn) frames[n], with its limits.

    A continuous joint has the limits -inf and +inf. Locked joints are folded into the frames:
    they are listed in `locked` and are no part of `q`.
    """

    name: str
    joint_names: tuple[str, ...]
    frames: Array = field(repr=False)
    lower: Array = field(repr=False)
    upper: Array = field(repr=False)
    links: Mapping[str, Link] = field(default_factory=dict, repr=False)
    locked: Mapping[str, float] = field(default_factory=dict)
    base: str | None = None
    tip: str | None = None
    source: str = field(default="", repr=False)
    """Where the numbers come from."""

    def __post_init__(self) -> None:
        names = tuple(self.joint_names)
        if not names:
            raise InputError(f"The robot {self.name!r} has no joint that can move.")
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise InputError(f"The robot {self.name!r} has two joints named {twice!r}.")
        frames = finite(self.frames, "The robot's frames")
        if frames.shape != (len(names) + 1, 4, 4):
            raise InputError(f"{len(names)} joints need {len(names) + 1} frames of 4x4, not {frames.shape}.")
        frames = frozen([_rigid_frame(frame, i) for i, frame in enumerate(frames)], "The frames")
        lower, upper = frozen(self.lower, "The lower limits"), frozen(self.upper, "The upper limits")
        if lower.shape != (len(names),) or upper.shape != (len(names),):
            raise InputError(f"{len(names)} joints need as many lower and upper limits.")
        # Files write "no limit" as 1e16, or as the largest float.
        lower = frozen(np.where(lower <= -_AS_GOOD_AS_INFINITE, -np.inf, lower), "The lower limits")
        upper = frozen(np.where(upper >= _AS_GOOD_AS_INFINITE, np.inf, upper), "The upper limits")
        for name, low, high in zip(names, lower, upper, strict=True):
            if not (low <= high and low < _AS_GOOD_AS_INFINITE and high > -_AS_GOOD_AS_INFINITE):
                raise InputError(f"Joint {name!r} has the limits {low:g} and {high:g}, which hold no angle.")
        for attribute, value in (
            ("joint_names", names),
            ("frames", frames),
            ("lower", lower),
            ("upper", upper),
        ):
            object.__setattr__(self, attribute, value)
        if self.size > _LARGEST_SIZE:
            raise InputError(
                f"The links of {self.name!r} and its base's offset come to {self.size:.3g} m. Past "
                f"{_LARGEST_SIZE:g} m, floats cannot hold a pose to 1e-9 m: check the unit and the origin."
            )

    @cached_property
    def size(self) -> float:
        """The sum of the frames' lengths, the base's included. Rounding errors scale with it."""
        return float(np.linalg.norm(self.frames[:, :3, 3], axis=1).sum())

    @property
    def joint_count(self) -> int:
        return len(self.joint_names)

    def moving_frames(self, q: ArrayLike) -> Array:
        """The base frame, then for each joint its frame just after it has turned. Shape (n + 1, 4, 4)."""
        return np.array([np.eye(4), *accumulate(self._steps(q)[:-1], np.dot)])

    def forward(self, q: ArrayLike) -> Array:
        """The pose of the tip in the base frame, as a 4x4 array."""
        pose: Array = reduce(np.dot, self._steps(q))
        return pose

    def _steps(self, q: ArrayLike) -> Array:
        """Each frame times the Rz after it. That turns its first two columns like a complex number."""
        steps = self.frames.copy()
        steps.view(np.complex128)[:-1, :, 0] *= np.exp(-1j * vector(q, self.joint_count, "q"))[:, None]
        return steps

    def jacobian(self, q: ArrayLike) -> Array:
        """The 6xn map from joint rates to the tip's linear and angular velocity, in base axes."""
        poses = self.moving_frames(q)
        axes, points = poses[1:, :3, 2], poses[1:, :3, 3]
        tip = (poses[-1] @ self.frames[-1])[:3, 3]
        return np.vstack([np.cross(axes, tip - points).T, axes.T])

    def random_angles(self, rng: np.random.Generator) -> Array:
        """Angles drawn uniformly within the limits; over one turn where a limit is missing."""
        lower = np.where(np.isfinite(self.lower), self.lower, np.minimum(-np.pi, self.upper - 2 * np.pi))
        return rng.uniform(lower, np.where(np.isfinite(self.upper), self.upper, lower + 2 * np.pi))

    def lock(self, angles: Mapping[str, float]) -> "Robot":
        """This robot with the named joints held at the given angles."""
        robot = self
        for name, angle in angles.items():
            robot = robot._lock_joint(name, float(vector([angle], 1, f"The value of locked {name!r}")[0]))
        return robot

    def _lock_joint(self, name: str, angle: float) -> "Robot":
        if name not in self.joint_names:
            raise unknown_name("joint", name, self.joint_names)
        j = self.joint_names.index(name)
        if not self.lower[j] - 1e-12 <= angle <= self.upper[j] + 1e-12:
            raise InputError(
                f"Joint {name!r} cannot be locked at {angle:g} rad: "
                f"its limits are {self.lower[j]:g} and {self.upper[j]:g} rad."
            )
        held = self.frames[j] @ turn_z(angle)
        links = {
            key: Link(joints - (joints > j), held @ offset if joints == j + 1 else offset)
            for key, (joints, offset) in self.links.items()
        }
        return replace(
            self,
            joint_names=self.joint_names[:j] + self.joint_names[j + 1 :],
            frames=np.array([*self.frames[:j], held @ self.frames[j + 1], *self.frames[j + 2 :]]),
            lower=np.delete(self.lower, j),
            upper=np.delete(self.upper, j),
            links=links,
            locked={**self.locked, name: angle},
        )


def _rigid_frame(frame: Array, number: int) -> Array:
    result, correction = rigid(frame, f"Frame {number}")
    if correction > 1e-6:
        message = f"Frame {number} of the robot is not rigid. Its rotation was changed by {correction:.2g}."
        warnings.warn(message, IK7Warning, stacklevel=5)
    return result
