"""Sides: splitting by which face of a box a body is beyond. There its clearance is a plane, and exact."""

import math
from dataclasses import replace

import numpy as np

from ik7core.interfaces.relaxation import Region
from ik7core.model.arrays import Array
from ik7core.model.coordinates import Place
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot
from ik7core.model.scene import solids
from ik7core.model.scene.clearances import Ball
from ik7core.search.node import Node, Remedy


def by_sides(problem: Problem, region: Region, row: int, body: Ball, frames: Array) -> Remedy | None:
    """Split a region by which face of a box a body is beyond.

    The box is first grown by the body's radius across the face that it is nearest to. There is a part for
    each face of the grown box that the body can get beyond, without the earlier parts. In what is left the
    body is inside, so that holds no solution.

    Returns None unless the row's obstacle has flat faces, the body is over one at these `frames`, and the
    region has not been split in this way already.
    """
    clearances = problem.clearances
    if (solid := clearances.solid(row)) is None or not solid[solids.HALF : solids.DISC].any():
        return None
    joints, (center, radius, *_) = int(clearances.joints[row]), clearances.stand_in(row, body)
    if not (loops := problem.loops_through(joints)):
        return None
    axes, half = solid[: solids.CENTER].reshape(3, 3), solid[solids.HALF : solids.DISC].copy()
    middle = axes @ solid[solids.CENTER : solids.HALF]
    own = axes @ frames[joints, :3] @ (*center, 1.0) - middle
    *across, nearest = np.argsort(np.abs(own) - half).tolist()
    if not (np.abs(own) < half)[across].all():
        return None
    # What is left must overlap by more than an answer may.
    half[nearest] += radius - 3 * problem.overlap
    side = np.sign(own[nearest]) or 1
    chain, target = problem.chains[loops[0]]
    tether = _tether(chain, chain.passes.index(joints), center) + target.tolerance.distance
    aims, tether, beyond = axes @ target.matrix[:3, 3], tether + 1e-6 * (1 + problem.size), []
    for axis, sign in (
        (nearest, side),
        *((axis, sign) for axis in across for sign in (1, -1)),
        (nearest, -side),
    ):
        coordinate, face = (
            Place(joints, center, tuple(axes[axis].tolist())),
            float(middle[axis] + sign * half[axis]),
        )
        _, lower, upper = region.range_of(coordinate)
        low, high = max(lower, aims[axis] - tether), min(upper, aims[axis] + tether)
        if face <= low if sign > 0 else face >= high:
            return None
        if low < face < high:
            region, outside = region.split(coordinate, face)[:: int(sign)]
            # Across the grown faces, the plane does all that the row's balls did.
            balls = (
                (own, ball)
                for own, ball in outside.balls
                if (own, clearances.body_of(ball), axis) != (row, body, nearest)
            )
            beyond.append(replace(outside, balls=tuple(balls)))
    evidence = {"method": "inside", "clearance": row, "directions": axes} | ({"body": body} if body else {})
    evidence |= problem.naming(loops[0])
    return Remedy(beyond, empty=[Node(region, math.inf, evidence.copy)])


def _tether(robot: Robot, joints: int, center: tuple[float, ...]) -> float:
    """A bound in metres on the distance from a chain's tip to the point `center` of a moving frame."""
    axes = robot.axes
    furthest = np.where(robot.periodic, 0.0, np.maximum(-robot.lower, robot.upper))[axes.joints]
    links = (
        np.linalg.norm(robot.frames[joints + 1 :, :3, 3], axis=1).sum()
        + (np.abs(axes.slides) * furthest)[joints:].sum()
    )
    first = math.dist(center, robot.frames[joints, :3, 3])
    return float(first + links)
