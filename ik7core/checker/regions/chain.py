"""A problem's robot, with more axes for what a region varies and for what the target leaves free."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from ik7core.checker.motions import Motion
from ik7core.checker.problem import Problem
from ik7core.checker.solids import Array

X, Y, Z, ANGLE = range(4)
DOUBT = 1e-12
"""Five times the error of an axis's direction, or of a point on it as a share of `Stance.size`."""


class Axis(NamedTuple):
    """It turns about, or slides along, the x, y or z axis of its frame, by `rate` times a variable."""

    variable: int
    along: int
    turns: bool
    rate: float


class Stance(NamedTuple):
    """The chain at some values of its variables, with a first index for each of them."""

    frames: Array
    """As 4x4 arrays: the start, each axis's frame once it has moved, and the end."""
    directions: Array
    points: Array
    """A point on each axis. With `directions` it gives the axis's line in the base frame."""
    size: Array
    """1 plus the lengths of all links and slides, in metres."""


class Chain:
    """A serial chain whose end is on the problem's target exactly at a solution.

    Its variables are the joints, then the region's coordinates that are `shifted`, and then the shifts and
    turns that the target allows. Without `with_target` it is the robot alone.
    """

    def __init__(self, problem: Problem, shifted: Sequence[int] = (), with_target: bool = True) -> None:
        self.limits = list(problem.limits)
        given = [self._axis(Z if i == ANGLE else i, i == ANGLE, math.inf, -1.0) for i in shifted]
        self.shifted = [axis.variable for axis in given]
        tolerance, is_pose = problem.tolerance, problem.target_kind == "pose"
        unheld = tolerance.any_orientation and not (is_pose and any(tolerance.box))
        held = problem.held_axes if with_target and not unheld else 0
        self.equations = 6 if held else 3
        halves = (tolerance.box or [tolerance.ball] * 3) if with_target else ()
        shifts = [self._axis(i, False, half) for i, half in enumerate(halves) if half]
        roll = [self._axis(Z, True, math.inf)] if held == 2 else []
        chord = math.nextafter(float((4 * (arb(min(tolerance.angle, math.pi)) / 4).sin()).lower()), 0.0)
        tilts = [self._axis(i, True, chord) for i in range(held) if tolerance.angle]
        self.ball = [axis.variable for axis in shifts if not tolerance.box], tolerance.ball
        """Variables whose length has a limit, and that limit."""
        self.tilts = [axis.variable for axis in tilts], chord

        at_tip = is_pose and held > 0
        start = [*shifts * (not at_tip), *(axis for axis in given if not axis.turns)]
        arm = [Axis(j, Z, problem.joints[j].periodic, rate) for j, rate in problem.axes]
        self.axes = [*start, *arm, *roll, *tilts, *shifts * at_tip, *(axis for axis in given if axis.turns)]
        self.base = len(start)
        """The number of the robot's base among a stance's frames."""
        self.links = np.tile(np.eye(4), (len(self.axes) + 1, 1, 1))
        """The one before each axis, and the last."""
        self.links[self.base : self.base + len(problem.frames)] = list(map(in_doubles, problem.frames))
        self.variables = [axis.variable for axis in self.axes]
        self.turn_rates = np.array([axis.rate * axis.turns for axis in self.axes])
        self.slide_rates = np.array([axis.rate * (not axis.turns) for axis in self.axes])

    def _axis(self, along: int, turns: bool, limit: float, rate: float = 1.0) -> Axis:
        self.limits.append((-limit, limit))
        return Axis(len(self.limits) - 1, along, turns, rate)

    def at(self, values: Array) -> Stance:
        """The frames and the axes in the base frame, for each row of variables."""
        frames = [np.tile(np.eye(4), (len(values), 1, 1))]
        for link, (variable, along, turns, rate) in zip(self.links, self.axes, strict=False):
            motion, amounts = frames[0].copy(), rate * values[:, variable]
            if turns:
                i, j = (along + 1) % 3, (along + 2) % 3
                sines, cosines = _sines_and_cosines(amounts)
                motion[:, i, i], motion[:, i, j], motion[:, j, i], motion[:, j, j] = (
                    cosines,
                    -sines,
                    sines,
                    cosines,
                )
            else:
                motion[:, along, 3] = amounts
            frames.append(frames[-1] @ link @ motion)
        directions = [frame[:, :3, axis.along] for frame, axis in zip(frames[1:], self.axes, strict=True)]
        stacked = np.stack([*frames, frames[-1] @ self.links[-1]], axis=1)
        size = (
            1
            + norms(self.links[:, :3, 3]).sum()
            + np.abs(values[:, self.variables] * self.slide_rates).sum(axis=1)
        )
        return Stance(stacked, np.stack(directions, axis=1), stacked[:, 1:-1, :3, 3], size)


def in_doubles(motion: Motion) -> Array:
    return np.array([*([float(x) for x in row] for row in motion.matrix().tolist()), [0.0, 0.0, 0.0, 1.0]])


def _sines_and_cosines(angles: Array) -> Array:
    """From balls, since NumPy promises no accuracy. They are good to 80 bits for any angle that is read."""
    with ctx.workprec(128):
        return np.array([[float(x) for x in arb(angle).sin_cos()] for angle in angles.tolist()]).T


def norms(vectors: Array) -> Array:
    """The Euclidean lengths along the last axis."""
    found: Array = np.sqrt(np.einsum("...i,...i", vectors, vectors))
    return found
