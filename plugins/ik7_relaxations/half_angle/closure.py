"""The links that close the loop, and by how much a solution can miss the equalities that say so."""

import math
from dataclasses import dataclass

import numpy as np

from ik7_relaxations.half_angle.layout import Layout
from ik7core import Robot
from ik7core.plugin import Array, Form, Problem, transforms

_ROUNDING = 2e-14
"""The most by which a product of two entries of an arc's dual quaternion is off, relative to their sizes.

An arc of up to five places is a product of at most 14 factors, each right to about an ulp.
"""


@dataclass(frozen=True, eq=False)
class Links:
    """The links of some loops, as yet without their targets."""

    motions: tuple[Array, ...]
    """For each loop, the dual quaternion of the link after each place up to its last, then the base's."""
    closing: tuple[int, ...]
    """For each loop, the place whose link takes the target."""
    unit: float
    """The unit of length in the equalities: a power of two, so that it rounds nothing."""


def links_of(*loops: tuple[Robot, Form, bool, int]) -> Links:
    """Each loop is given as its chain, its target's form, whether it has a slack, and its first place."""
    motions, closing, units = [], [], []
    for robot, form, slack, first in loops:
        further = [np.eye(4)] * int(slack + np.count_nonzero(form.tolerance.box))
        frames = [*[np.eye(4)] * first, *form.frames(robot.frames, free=False)[1:], *further, robot.frames[0]]
        motions.append(np.array(list(map(transforms.dual_quaternion, frames))))
        closing.append(first + len(robot.frames) - 2 + slack)
        length = max(0.0, robot.size - math.hypot(*robot.frames[0, :3, 3])) + form.tolerance.distance
        # Where all axes meet, only rounding is left of the length.
        units.append(2.0 ** round(math.log2((length if length > 1e-9 * (1 + robot.size) else 1.0) / 2)))
    return Links(tuple(motions), tuple(closing), max(units))


def equality_errors(problem: Problem, layout: Layout, unit: float) -> Array:
    """For each equality of a layout, how far the moments of an exact solution can miss it.

    That is from rounding, and from the frames that `Problem.radius` lets turn and shift. It depends on
    whether none, one or both of the equality's two entries are lengths, which are in units of `unit` metres.
    """
    # The rounding of a base and a target far from the origin stays after they have cancelled.
    size, count, (angle, length) = problem.size / unit, len(problem.robot.frames) + 2, problem.radius()
    turn, shift = 1.01 * count * angle / 2, 1.01 * count * (length / unit + 1.5 * angle * size) / 2
    rounding, extent = _ROUNDING * max(1.0, layout.longest_arc / 32), max(1.0, size / 4)
    by_lengths = (
        rounding + 2 * turn,
        rounding * extent + shift + turn * size / 2,
        rounding * extent**2 + shift * size,
    )
    return np.array([*by_lengths, 0.0])[layout.error_kinds]
