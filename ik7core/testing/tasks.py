"""A problem of each kind that a relaxation may be given, with a solution that is known by construction."""

from dataclasses import replace

import numpy as np

from ik7core.interfaces.relaxation import Region
from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.miss import Miss
from ik7core.model.problem import DEFAULT_LEVER, Problem
from ik7core.model.robot import Robot
from ik7core.model.scene import NO_OBSTACLES, Body, Capsule, Cuboid, Plane, Scene, Sphere, solids
from ik7core.model.several import as_question
from ik7core.model.target import Direction, Pose, Position, Target
from ik7core.model.tree import chain_to
from ik7core.pipeline.arguments import as_objective
from ik7core.pipeline.robots import load_robot
from ik7core.testing.samples import poses

TASKS = (
    *("pose", "travel", "polynomial", "direction", "position", "obstacles"),
    # These need capabilities.
    *("prismatic", "mimic", "prismatic mimic", "tolerance", "box", "cone", "tool-axis", "miss"),
    *("shapes", "self-collision", "several"),
)

_SHIFT, _TURN = np.array([0.006, 0.0, -0.008]), 0.1
"""How far the solution is from the nominal target where there is a tolerance: all but at its edge."""
_EDGE = 1 + 1e-6
_CLEAR = 1e-7
"""In metres. The obstacles all but touch the bodies."""


def sample(robot_name: str, task: str) -> tuple[Problem, Array]:
    """A problem of one kind, and a solution of it."""
    robot, rng = _robot(load_robot(robot_name), task.split()), np.random.default_rng(0)
    ((q, pose),) = poses(robot, 1)
    target = _hand_and_elbow(robot, q) if task == "several" else _target(pose, task)
    preferred, weights = q + rng.uniform(-1, 1, len(q)), rng.uniform(0.1, 0.3, len(q))
    if task == "polynomial":
        objective = as_objective(robot, "2 - c1*c2 + s1*c2/3 - s2^2", preferred, None)
    elif task == "miss":
        objective = Miss(preferred, robot, target, DEFAULT_LEVER, target.tolerance)
    else:
        objective = as_objective(robot, "travel" if task == "travel" else "chordal", preferred, weights)
    return Problem(robot, target, objective, _scene(robot, q, task)), q


def whole_region(problem: Problem) -> Region:
    """The whole limits with every clearance. A shape is enforced by the ball at its center."""
    clearances, plain, balls = problem.clearances, [], []
    for row in range(len(clearances)):
        if clearances.needs_balls(row):
            solid = clearances.solids[clearances.pairs[row, 1] - len(problem.scene.bodies)]
            balls.append((row, tuple(solid[solids.CENTER : solids.HALF].tolist())))
        else:
            plain.append(row)
    return Region(problem.box, problem.box.middle, tuple(plain), tuple(balls))


def _robot(robot: Robot, words: list[str]) -> Robot:
    """With its second and last joints made to slide, and with the last made to mimic the second."""
    ends = [min(1, robot.joint_count - 2), -1]
    if "prismatic" in words:
        types, lower, upper = np.array(robot.joint_types, object), robot.lower.copy(), robot.upper.copy()
        types[ends], lower[ends], upper[ends] = "prismatic", -0.1, 0.4
        robot = replace(robot, joint_types=tuple(types), lower=lower, upper=upper)
    if "mimic" in words:
        leader, follower = (robot.joint_names[j] for j in ends)
        robot = robot.couple(follower, leader, 0.5 if "prismatic" in words else -1, 0.05)
    return robot


def _target(pose: Array, task: str) -> Target:
    position, axis = pose[:3, 3], np.array([0.6, 0.0, 0.8])
    off = pose @ transforms.transform(transforms.rotation_from_rpy([_TURN, 0, 0]), _SHIFT)
    ball = _EDGE * float(np.linalg.norm(_SHIFT)), _EDGE * _TURN
    targets: dict[str, Target] = {
        "direction": Direction(position, pose[:3, 2]),
        "position": Position(position),
        "tolerance": Pose(off).within(*ball),
        "miss": Pose(off).within(*ball),
        "box": Position(position + _SHIFT).within(_EDGE * np.abs(_SHIFT)),
        "cone": Direction(position, off[:3, 2]).within(angle=_EDGE * _TURN),
        "tool-axis": Direction(position, pose[:3, :3] @ axis, axis),
    }
    return targets.get(task, Pose(pose))


def _hand_and_elbow(robot: Robot, q: Array) -> Target:
    """A pose for the tip, and a ball for the link that is nearest to the middle of the chain."""
    moving = (name for name, link in robot.links.items() if link.joints and name not in robot.resting)
    elbow = min(moving, key=lambda name: abs(robot.links[name].joints - (len(q) + 1) // 2))
    off = Position(chain_to(robot, elbow).forward(q)[:3, 3] + _SHIFT)
    ball = off.within(_EDGE * float(np.linalg.norm(_SHIFT)))
    return as_question({robot.tip: robot.forward(q), elbow: ball}, robot)


def _scene(robot: Robot, q: Array, task: str) -> Scene:
    center, up = np.array([0.02, 0.03, 0.01]), np.array([0.0, 0.6, 0.8])

    def link_after(joints: int) -> tuple[str, Array]:
        """The link nearest to that place on the chain, and where `center` is on it at q."""
        name, link = min(robot.links.items(), key=lambda item: abs(item[1].joints - joints))
        return name, (robot.moving_frames(q)[link.joints] @ link.offset @ np.r_[center, 1])[:3]

    if task == "self-collision":
        (first, start), (last, end) = link_after(1), link_after(len(q) - 1)
        radius = (float(np.linalg.norm(end - start)) - _CLEAR) / 2
        return Scene([Body(center, radius, first), Body(center, radius, last)], self_collision=True)
    if task not in ("obstacles", "shapes"):
        return NO_OBSTACLES
    name, point = link_after(len(q) // 2)
    bodies = [Body(center, 0.05, name)]
    above, below = point + (0.15 + _CLEAR) * up, point - (0.05 + _CLEAR) * up
    if task == "obstacles":
        return Scene(bodies, [Sphere(above, 0.1)], [Plane(below, up)])
    along = np.array([0.1, 0.0, 0.0])
    box = Cuboid(below - 0.1 * up, np.array([0.4, 0.3, 0.2]), transforms.rotation_with_z_axis(up))
    return Scene(bodies, boxes=[box], capsules=[Capsule(above - along, above + along, 0.1)])
