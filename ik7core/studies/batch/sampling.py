"""Seeded samples of a workspace."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError, range_in_typed_units
from ik7core.formats.pose_columns import find_columns
from ik7core.formats.pose_forms import DIRECTION, POSITION, QUATERNION
from ik7core.model.arrays import Array, vector
from ik7core.model.robot import Robot
from ik7core.model.target import Direction, Pose, Target
from ik7core.model.tolerance import Tolerance
from ik7core.model.transforms import quaternion_from_rotation
from ik7core.studies.batch.sources import Source

MAX_SAMPLES = 1_000_000_000
_BLOCK = 1024
_GUESSES, _CLIMBS = 1000, 3


class Samples:
    """Uniform positions in a box, as rows like those of a `PoseList`.

    `box` is x0, x1, y0, y1, z0, z1 in metres. Orientations are uniform too, unless `like` is a target whose
    kind and orientation all samples share. Sample k depends on the seed and k alone, not on `count`.
    """

    def __init__(self, count: int, seed: int, box: ArrayLike, like: Target | None = None) -> None:
        if not (isinstance(count, int | np.integer) and 1 <= count <= MAX_SAMPLES):
            raise InputError(f"The number of samples must be from 1 to {MAX_SAMPLES:,}, not {count!r}.")
        if not (isinstance(seed, int | np.integer) and seed >= 0):
            raise InputError(f"The seed must be a whole number from 0 up, not {seed!r}.")
        self.count, self.seed, self.box = int(count), int(seed), vector(box, 6, "The box")
        for axis, (low, high) in zip(POSITION, self.box.reshape(3, 2), strict=True):
            if low > high:
                raise InputError(
                    f"The box runs from {range_in_typed_units(low, high, 'm', 'down to')} in {axis}. "
                    "Its order is X0,X1,Y0,Y1,Z0,Z1."
                )
        self._like = like
        self.orientation: list[float] | None = None
        self.header = [*POSITION, *QUATERNION]
        if isinstance(like, Pose):
            self.orientation = quaternion_from_rotation(like.matrix).tolist()
        elif isinstance(like, Direction):
            self.orientation, self.header = like.matrix[:3, 2].tolist(), [*POSITION, *DIRECTION]
        elif like is not None:
            self.orientation, self.header = [], [*POSITION]
        self.columns = find_columns([(name, "") for name in self.header])

    def rows(self) -> Iterator[list[str]]:
        rng = np.random.Generator(np.random.PCG64(self.seed))
        low, high = self.box.reshape(3, 2).T
        for start in range(0, self.count, _BLOCK):
            draws = rng.random((_BLOCK, 6))
            if self.orientation is None:
                orientations = _uniform_quaternions(*draws[:, 3:].T)
            else:
                orientations = np.tile(self.orientation, (_BLOCK, 1))
            block = np.hstack([low + (high - low) * draws[:, :3], orientations])
            for row in block[: self.count - start].tolist():
                yield list(map(repr, row))

    def source(self, tolerance: Tolerance) -> Source:
        """The samples as the rows of a run. If `tolerance` is none, they have that of `like`."""
        like = self._like
        axis = like.axis if isinstance(like, Direction) else None
        columns = self.columns.asking(like.tolerance if like and not tolerance else tolerance, axis)
        drawn = {"samples": self.count, "seed": self.seed, "box": self.box, "orientation": self.orientation}
        return Source(self.header, columns, self.rows(), self.count, drawn)

    def targets(self) -> Iterator[Target]:
        return map(self.columns.target_in, self.rows())


def reach_box(robot: Robot) -> list[float]:
    """The least box along the base's axes that holds the positions of the tip, as x0, x1, y0, y1, z0, z1.

    Each face is found by local searches from the furthest of many random configurations, so it is no proof.
    The faces are rounded outwards to a millimetre, but a planar arm's box stays flat: nothing beside its
    plane can be reached.
    """
    from scipy.optimize import Bounds, minimize

    def depth(q: Array, inward: Array) -> tuple[float, Array]:
        return float(inward @ robot.forward(q)[:3, 3]), inward @ robot.jacobian(q)[:3]

    def least_depth(inward: Array) -> float:
        starts, limits = guesses[np.argsort(tips @ inward)[:_CLIMBS]], Bounds(robot.lower, robot.upper)
        return min(float(minimize(depth, q, (inward,), jac=True, bounds=limits).fun) for q in starts)

    rng = np.random.default_rng(0)
    guesses = np.array([robot.random_angles(rng) for _ in range(_GUESSES)])
    tips, box = np.array([robot.forward(q)[:3, 3] for q in guesses]), list[float]()
    for axis in np.eye(3):
        low, high = least_depth(axis), -least_depth(-axis)
        rounded = math.floor(low * 1000 + 1e-9) / 1000, math.ceil(high * 1000 - 1e-9) / 1000
        box += [round((low + high) / 2, 14)] * 2 if high - low < 1e-12 else rounded
    return box


def _uniform_quaternions(share: Array, first: Array, second: Array) -> Array:
    """On the unit sphere of two complex numbers, both phases and one squared modulus are uniform."""
    a, b = np.sqrt(1 - share) * np.exp(2j * np.pi * first), np.sqrt(share) * np.exp(2j * np.pi * second)
    return np.column_stack([a.real, a.imag, b.real, b.imag])
