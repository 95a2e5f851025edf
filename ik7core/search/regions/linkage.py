"""A robot and a form of target as one chain, in which all that may vary is a joint.

    [tolerance's shifts] [-region's shifts] cell [robot] tip [free turns] [its shifts] [-roll] = target

The shifts of a tolerance come after the tip for a pose, whose box turns with it, and else at the start.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ik7core.model.arrays import Array, Indices
from ik7core.model.cells import ROLL
from ik7core.model.robot import Robot
from ik7core.model.target import Form, Pose


class _Axis(NamedTuple):
    frame: Array
    variable: int
    along: int
    turn: float
    slide: float


@dataclass(frozen=True, eq=False)
class Linkage:
    """Axis k comes after frames[k]. It turns about, or slides along, axis along[k] of its own frame.

    The variables are the robot's joints, the region's coordinates, and then what the target leaves free.
    """

    frames: Array
    variables: Indices
    along: Indices
    turns: Array
    slides: Array
    lower: Array
    upper: Array
    given: Indices
    """The variables that take every value of a cell. The others are the arm's own, and answer them."""
    arm: slice
    """Which of the `poses` are the robot's `moving_frames`."""
    rows: int
    """The number of equations that say that the end is on the target: 6, or 3 if its orientation is free."""
    balls: tuple[tuple[Indices, float, bool], ...]
    """Each is (variables, limit, whether they are three angles), and asks for Σ x² ≤ limit². Three angles
    a, b and c must keep a² + b² + c² + |a b c| ≤ limit², where the limit is 4 sin(θ / 4) for the tolerance
    θ."""
    free_roll: Indices
    """The variable that is the roll of a direction, if there is one."""
    length: float
    """In metres: what a radian counts as."""

    @classmethod
    def of(cls, robot: Robot, form: Form | None, carrying: int = 0, shifted: Sequence[int] = ()) -> "Linkage":
        """The chain of a robot and of targets of one form. Without a form it is the robot alone.

        The given variables are the first `carrying` joints, for a floor. For a region of targets they are
        those of its coordinates x, y, z and roll whose numbers are in `shifted`.
        """
        limits, axes, still = list(zip(robot.lower, robot.upper, strict=True)), robot.axes, np.eye(4)

        def added(along: int, turn: float, slide: float, limit: float = math.inf) -> _Axis:
            limits.append((-limit, limit))
            return _Axis(still, len(limits) - 1, along, turn, slide)

        region = [added(2, -1, 0) if i == ROLL else added(i, 0, -1) for i in shifted]
        shifts, tilts, rolls, balls, rows = [], [], [], [], 6
        if form:
            tolerance = form.tolerance
            held = form.kind.held_axes * (
                tolerance.angle < math.pi or (form.kind is Pose and bool(tolerance.box))
            )
            halves, rows = tolerance.box or [tolerance.radius] * 3, 6 if held else 3
            shifts = [added(i, 0, 1, half) for i, half in enumerate(halves) if half]
            rolls = [added(2, 1, 0)] if held == 2 else []
            chord = 4 * math.sin(tolerance.angle / 4)
            tilts = [added(i, 1, 0, chord) for i in range(held if chord else 0)]
            for group, radius, turned in ((shifts, tolerance.radius, False), (tilts, chord, held == 3)):
                if group and radius:
                    balls.append((np.array([axis.variable for axis in group]), radius, turned))
        with_tip = bool(form and form.kind is Pose and rows == 6)
        before = [*(() if with_tip else shifts), *(axis for axis in region if axis.slide)]
        after = [*rolls, *tilts, *(shifts if with_tip else ()), *(axis for axis in region if axis.turn)]
        frames = form.frames(robot.frames, free=False) if form else robot.frames
        own = map(_Axis, frames, axes.joints.tolist(), [2] * len(frames), axes.turns, axes.slides)
        chain = [*before, *own, *after]
        links = [axis.frame for axis in chain] + [still]
        links[len(before) + len(axes.joints)] = frames[-1]
        lower, upper = np.array(limits).T.copy()
        length = (robot.size - float(np.linalg.norm(robot.frames[: carrying + 1, :3, 3], axis=1).sum())) / 2
        length -= float(np.maximum(-lower, upper)[:carrying] @ (1 - robot.periodic[:carrying])) / 2
        return cls(
            np.array(links),
            np.array([axis.variable for axis in chain], np.int64),
            np.array([axis.along for axis in chain], np.int64),
            np.array([axis.turn for axis in chain], np.float64),
            np.array([axis.slide for axis in chain], np.float64),
            lower,
            upper,
            np.array([*range(carrying), *(axis.variable for axis in region)], np.int64),
            slice(len(before), len(before) + len(robot.frames)),
            rows,
            tuple(balls),
            np.array([axis.variable for axis in rolls], np.int64),
            length if length > 1e-6 else 1.0,
        )

    @cached_property
    def own(self) -> Indices:
        """The variables that are not given, and that their limits let move."""
        return np.setdiff1d(np.flatnonzero(self.lower < self.upper), self.given)

    @cached_property
    def drives(self) -> Array:
        """For each axis and variable, 1 if that drives it."""
        drives: Array = np.eye(len(self.lower))[self.variables]
        return drives

    @cached_property
    def units(self) -> Array:
        """For each variable, how much of it counts as a radian."""
        return np.where(np.abs(self.slides) @ self.drives, self.length, 1.0)

    def poses(self, x: Array) -> Array:
        """For each row of variables: the start, each axis once it has moved, and the end, as 3x4 arrays."""
        values, count = x[:, self.variables], len(self.variables)
        angles, poses = values * self.turns, np.empty((len(x), count + 2, 3, 4))
        cosines, sines = np.cos(angles)[:, :, None], np.sin(angles)[:, :, None]
        poses[:, 0] = pose = np.tile(np.eye(3, 4), (len(x), 1, 1))
        for k, (along, slide) in enumerate(zip(self.along.tolist(), self.slides.tolist(), strict=True)):
            pose = (pose.reshape(-1, 4) @ self.frames[k]).reshape(-1, 3, 4)
            if slide:
                pose[..., 3] += pose[..., along] * (slide * values[:, k, None])
            else:
                a, b, c, s = (
                    pose[..., (along + 1) % 3],
                    pose[..., (along + 2) % 3],
                    cosines[:, k],
                    sines[:, k],
                )
                a[:], b[:] = c * a + s * b, c * b - s * a
            poses[:, k + 1] = pose
        poses[:, -1] = pose @ self.frames[-1]
        return poses

    def lines(self, poses: Array) -> tuple[Array, Array]:
        """The direction of each axis, and a point on it."""
        directions = poses[:, 1:-1].transpose(0, 1, 3, 2)[:, np.arange(len(self.along)), self.along]
        return directions, poses[:, 1:-1, :, 3]

    def velocities(self, poses: Array) -> Array:
        """The linear and then the angular velocity that each axis gives to the end, at a unit rate."""
        directions, points = self.lines(poses)
        spins = directions * self.turns[:, None]
        linear = cross(spins, poses[:, -1:, :, 3] - points) + directions * self.slides[:, None]
        return np.concatenate([linear, spins], axis=2)[..., : self.rows]

    def errors(self, poses: Array, targets: Array) -> Array:
        """The error of the end from each 4x4 target, in an array (count, `rows`) along the base's axes.

        It is the offset in metres, and then 2 sin(angle / 2) along the axis of the turn from the target.
        """
        offsets: Array = poses[:, -1, :, 3] - targets[:, :3, 3]
        if self.rows == 3:
            return offsets
        turn = poses[:, -1, :, :3] @ targets[:, :3, :3].transpose(0, 2, 1)
        skew = turn[:, (2, 0, 1), (1, 2, 0)] - turn[:, (1, 2, 0), (2, 0, 1)]
        cosines = np.sqrt(np.maximum(1 + np.einsum("nii->n", turn), 0.0))[:, None]
        # Half a turn has no skew part, and must not pass for none.
        return np.hstack([offsets, np.where(cosines < 1e-4, 1.0, skew / np.maximum(cosines, 1e-4))])


def cross(a: Array, b: Array) -> Array:
    """As `np.cross` on the last axis, in a third of its time."""
    found = np.empty(np.broadcast_shapes(a.shape, b.shape))
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        found[..., i] = a[..., j] * b[..., k] - a[..., k] * b[..., j]
    return found
