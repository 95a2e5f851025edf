"""Shapes that stand on an obstacle's flat face, at a height that no joint changes.

A turn about the face's normal keeps every height above the face, and so does a slide along it. If the shape's
lowest point also stays over the face, then its height there is the distance between the two.
"""

from enum import Enum, auto
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ik7core.model.arrays import Array
from ik7core.model.robot import Robot
from ik7core.model.scene import solids
from ik7core.model.scene.clearances import TOUCHING, Clearances
from ik7core.model.scene.meshes import Scattered
from ik7core.model.scene.placed import Placed
from ik7core.model.scene.shapes import Cuboid, Cylinder, Plane

SUNK = 0.005
"""In metres. A shape may be so deep in what it stands on, as the meshes of real bases are."""

_LEVEL = 1e-9
_MOST_SLIDES = 4
_FACES: dict[type, list[tuple[int, int]]] = {
    Plane: [(2, 1)],
    Cylinder: [(2, 1), (2, -1)],
    Cuboid: list(product(range(3), (1, -1))),
}
"""Each flat face as the shape's own axis that is its normal, and the sign."""


def middle_of(robot: Robot) -> Array:
    """Joint values with each slide in the middle of its range."""
    slides, q = robot.periodic == 0, np.zeros(robot.joint_count)
    q[slides] = (robot.lower[slides] + robot.upper[slides]) / 2
    return q


def level_frames(robot: Robot) -> NDArray[np.bool_]:
    """For each two moving frames, whether all the joints between them that turn are parallel."""
    turning = robot.moving_frames(middle_of(robot))[1:, :3, 2] * robot.axes.turns[:, None]
    crossed = np.linalg.norm(np.cross(turning[:, None], turning), axis=2) > _LEVEL
    carried_by = np.array([np.isin(robot.passes[1:], robot.frames_to(frame)) for frame in robot.passes])
    between = carried_by[:, None] ^ carried_by
    level: NDArray[np.bool_] = ~((between @ crossed) & between).any(axis=2)
    return level


class Footing(Enum):
    """Whether a shape stands on a flat face of an obstacle.

    It does if no joint changes its height above the face, and that is from -SUNK up to its margin and the
    skin.
    """

    NONE = auto()
    CAN_LEAVE = auto()
    """It may be possible to move it off the face."""
    ALWAYS = auto()


def footing(robot: Robot, clearances: Clearances, row: int) -> Footing:
    """Whether one of a row's two shapes stands on the other, and whether the joints can move it off."""
    pair = (clearances.shapes[number] for number in clearances.pairs[row].tolist())
    own, floor = sorted(pair, key=lambda shape: shape.is_obstacle)
    gap = clearances.margins[row] + clearances.skin + TOUCHING
    if not (floor.is_obstacle and own.is_convex) or isinstance(own.shape, Plane):
        return Footing.NONE
    solid, frames = floor.shape.as_solid(), robot.moving_frames(middle_of(robot))
    face = np.eye(4)
    face[:3] = solid[: solids.HALF].reshape(4, 3).T
    frames = np.linalg.inv(frames[floor.joints] @ face) @ frames
    down, up = (robot.frames_to(shape.joints) for shape in (floor, own))
    way = [frame for frame in (*down[::-1], *up) if (frame in down) != (frame in up)]
    turns, halves = robot.axes.turns, solid[solids.HALF : solids.DISC]
    for axis, sign in _FACES.get(type(floor.shape), []):
        normal, across = sign * np.eye(3)[axis], np.arange(3) != axis
        if any(np.abs(frames[k, :3, 2][across if turns[k - 1] else ~across]).max() > _LEVEL for k in way):
            continue
        pose = frames[own.joints]
        foot = pose[:3] @ (*furthest(own, -normal @ pose[:3, :3]), 1.0)
        if not -SUNK <= foot @ normal - halves[axis] <= gap:
            continue
        if isinstance(floor.shape, Plane) or _slides_along(robot, clearances, row, way):
            return Footing.ALWAYS
        beyond = _extent(robot, frames[:, :3][:, across], way, foot[across]) - halves[across]
        return Footing.CAN_LEAVE if np.linalg.norm(beyond.clip(0.0)) > solid[solids.DISC] else Footing.ALWAYS
    return Footing.NONE


def _slides_along(robot: Robot, clearances: Clearances, row: int, way: list[int]) -> bool:
    """Whether only slides lie between two shapes, at all of whose ends they are too near, as on a rail.

    The distance between convex shapes is a convex function of the slides, so it is greatest at an end.
    """
    joints = np.unique(robot.axes.joints[np.array(way, np.int64) - 1])
    if robot.periodic[joints].any() or len(joints) > _MOST_SLIDES:
        return False
    ends = np.tile(middle_of(robot), (2 ** len(joints), 1))
    ends[:, joints] = list(product(*zip(robot.lower[joints], robot.upper[joints], strict=True)))
    pair, near = clearances.only(np.arange(len(clearances)) == row), clearances.skin + TOUCHING
    return all(pair.distances(robot, q, 2 * near)[0] < near for q in ends)


def _extent(robot: Robot, frames: Array, way: list[int], point: Array) -> Array:
    """How far a point can get from the origin along a plane's two axes. `frames` has only their rows."""
    travel = np.where(robot.periodic, 0.0, robot.upper - robot.lower)[robot.axes.joints] / 2
    along, pivots = np.zeros(2), list[Array]()
    for k in way:
        if robot.axes.turns[k - 1]:
            pivots.append(frames[k, :, 3])
        else:  # After a turn, a slide may point anywhere.
            along += abs(robot.axes.slides[k - 1]) * travel[k - 1] * (1 if pivots else abs(frames[k, :, 2]))
    points = np.array([*pivots, point])
    extent: Array = np.abs(points[0]) + along + np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    return extent


def furthest(own: Placed, direction: Array) -> Array:
    """The middle of the points of a bounded shape that lie furthest along a unit direction of its frame.

    A cloud's radius stands for noise, and does not count.
    """
    if isinstance(own.shape, Scattered):
        heights = own.shape.corners @ direction
        return np.asarray(own.shape.corners[heights >= heights.max() - _LEVEL].mean(axis=0))
    axes, row = own.solid[: solids.CENTER].reshape(3, 3), own.solid
    along = np.where(np.abs(axes @ direction) > _LEVEL, axes @ direction, 0.0)
    outward = along * (1, 1, 0) / (np.hypot(*along[:2]) or 1.0)
    offset = np.sign(along) * row[solids.HALF : solids.DISC] + row[solids.DISC] * outward
    point: Array = row[solids.CENTER : solids.HALF] + offset @ axes + row[solids.BALL] * direction
    return point
