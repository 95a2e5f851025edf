"""A robot on joints that carry its base over a floor, among obstacles that stay where they are."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.links import Link
from ik7core.model.robot import Robot
from ik7core.model.scene import Cloud, Mesh, Plane, Scene, Shape, solids
from ik7core.model.scene.as_shapes import as_true_shapes
from ik7core.model.scene.placed import Placed
from ik7core.model.scene.placing import in_base_frame, place
from ik7core.model.scene.scene import SHAPES
from ik7core.model.scene.standing import SUNK, furthest
from ik7core.model.scene.true_shapes import TrueShapes

_NAMES = ("x", "y", "z", "turn")
_Z_ALONG = [transforms.transform(np.roll(np.eye(3), shift, axis=0)) for shift in (1, 2, 0, 0)]


def base_pose_at(robot: Robot, place: Array) -> Array:
    """The base's 4x4 pose in the cell, for place = (x, y, z, turn) in metres and radians.

    Its rotation is Rz(turn) R, where R is that of the robot's own `base_pose`, if it has one.
    """
    tilt = np.eye(3) if robot.base_pose is None else robot.base_pose[:3, :3]
    return transforms.transform(transforms.turn_z(place[3])[:3, :3] @ tilt, place[:3])


def mounted(robot: Robot, lower: Array, upper: Array) -> Robot:
    """The robot on further joints that carry its base, so that a place on the floor is part of `q`.

    `lower` and `upper` bound (x, y, z, turn) as in `base_pose_at`. Each of the four that can vary becomes a
    joint before the robot's own, and the others are folded into the frames. Its base frame is the cell's.
    """
    free = np.flatnonzero(lower < upper).tolist()
    k, fixed = len(free), np.where(lower < upper, 0.0, lower)
    robot = robot.with_base_pose(base_pose_at(robot, fixed * [0, 0, 0, 1]))
    backs = [transforms.transform(position=fixed[:3]), *(_Z_ALONG[i].T for i in free)]
    carriers = [back @ _Z_ALONG[i] for back, i in zip(backs, free, strict=False)]
    links = {
        name: Link(joints + k, offset if joints else backs[-1] @ offset)
        for name, (joints, offset) in robot.links.items()
    }
    return replace(
        robot,
        joint_names=(*(f"the base's {_NAMES[i]}" for i in free), *robot.joint_names),
        joint_types=(*("revolute" if i == 3 else "prismatic" for i in free), *robot.joint_types),
        frames=np.array([*carriers, backs[-1] @ robot.frames[0], *robot.frames[1:]]),
        lower=np.append(lower[free], robot.lower),
        upper=np.append(upper[free], robot.upper),
        followers=tuple(own._replace(place=own.place + k, joint=own.joint + k) for own in robot.followers),
        links=links,
        root=robot.root or next((name for name, link in robot.links.items() if not link.joints), None),
        base_pose=None,
    )


def shapes_on_floor(scene: Scene, robot: Robot, carried: Robot, lower: Array, upper: Array) -> TrueShapes:
    """The pairs of shapes that stay apart for `carried`, which is `robot` once it is `mounted`.

    The base may touch what it stands on, so those pairs are left out, with a note. It stands on an obstacle
    whose top is at most `SUNK` above its foot, wherever it is. Of a mesh or a cloud that may be a part.
    """
    for check in scene.checks:
        check(robot)
    places = np.array(list(product(*zip(lower, upper, strict=True))))
    ups = np.array([base_pose_at(robot, own)[:3, 2] for own in (*places, (lower + upper) / 2)])
    # A base on a wall that also turns stands on nothing.
    up, steady = ups[0], np.ptp(ups, axis=0).max() < 1e-9
    level = float((places[:, :3] @ up).min())
    fixed = (
        s if s.link is not None else replace(in_base_frame(s, scene, robot), frame=None)
        for s in scene.obstacles
    )
    obstacles = [part for shape in fixed for part in _parted(shape, up, level + SUNK)]
    groups: dict[str, Any] = {kind.group: [own for own in obstacles if type(own) is kind] for kind in SHAPES}
    shapes = as_true_shapes(place(replace(scene, checks=(), **groups), carried), carried)

    k, axes = carried.joint_count - robot.joint_count, carried.axes
    lowest = places[(places[:, :3] @ up).argmin()][lower < upper]
    frames = carried.moving_frames(np.append(lowest, np.zeros(robot.joint_count)))
    # A first link that only turns about the vertical stands as the base does, as it would in a single solve.
    rising = np.abs(frames[1:, :3, 2] @ up)
    is_level = np.where(axes.turns, rising > 1 - 1e-12, rising < 1e-9)[k:] & scene.has_true_shapes
    last, standing = k + int(np.cumprod(is_level).sum()), np.zeros(len(shapes), bool)
    for row in np.flatnonzero((shapes.joints <= last) & (shapes.anchors == 0) & steady).tolist():
        own, other = (shapes.shapes[number] for number in shapes.pairs[row].tolist())
        pose, top = frames[own.joints], _top(other, up)
        foot = pose[:3, 3] @ up - _top(own, -up @ pose[:3, :3])
        if own.joints > k:
            standing[row] = foot - shapes.margins[row] - shapes.skin <= top <= min(foot, level) + SUNK
            continue
        # Spheres and capsules that stand for a base bulge far below it.
        middle = pose[:3] @ (*own.solid[solids.CENTER : solids.HALF], 1.0) @ up
        standing[row] = top <= (max(foot, level) if middle >= level - 1e-9 else foot) + SUNK
    names = ", ".join(dict.fromkeys(shapes.labels[number] for number in shapes.pairs[standing, 1].tolist()))
    note = f"The base may stand on, and so touch, what is no higher than its foot: {names[:300]}."
    return replace(shapes, body_pairs=shapes.pairs[~standing], notes=(*shapes.notes, *[note] * bool(names)))


def _parted(shape: Shape, up: Array, level: float) -> Iterator[Shape]:
    """A mesh or a cloud as its pieces below a level, and the others."""
    if shape.link is None and isinstance(shape, Mesh):
        below = (shape.vertices @ up)[shape.faces].max(axis=1) <= level
        for own in filter(np.any, (below, ~below)):
            used, faces = np.unique(shape.faces[own], return_inverse=True)
            yield replace(shape, vertices=shape.vertices[used], faces=faces.reshape(-1, 3))
    elif shape.link is None and isinstance(shape, Cloud):
        below = shape.points @ up <= level
        yield from (replace(shape, points=shape.points[own]) for own in (below, ~below) if own.any())
    else:
        yield shape


def _top(own: Placed, up: Array) -> float:
    """The greatest up · p of a shape's points. A cloud's radius stands for noise, and does not count."""
    if isinstance(plane := own.shape, Plane):
        return float(plane.point @ up) if plane.normal @ up > 1 - 1e-9 else np.inf
    return float(furthest(own, up) @ up)
