"""The geoms of an MJCF file that stand still, as obstacles."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ik7_kinematics.mjcf.compiling import body_names, compiled_with_geoms, pose_of
from ik7_kinematics.mjcf.geoms import bodies_met, colliding, geom_shape
from ik7core import InputError, Robot, Scene
from ik7core.plugin import Indices, warn

_SHORTEST_ARM = 3
"""With this many joints in a row, a mechanism is a robot, and not a door or a drawer."""


def fixed_geoms(path: Path, text: str) -> Scene:
    """In the world's frame. A robot's base, which is the body that carries its first joint, is left out."""
    model = compiled_with_geoms(path, text)
    bodies, parents = body_names(model), model.body_parentid
    poses, joints, mounts = [np.eye(4)], [0], np.zeros(model.nbody, np.int64)
    for body, parent in enumerate(parents[1:], 1):
        poses.append(poses[parent] @ pose_of(model.body_pos[body], model.body_quat[body]))
        joints.append(joints[parent] + model.body_jntnum[body])
        mounts[body] = mounts[parent] if joints[parent] else parent * bool(joints[body])
    bases = {mounts[body] for body in range(model.nbody) if joints[body] >= _SHORTEST_ARM} - {0}
    left_out = [False]
    for body, parent in enumerate(parents[1:], 1):
        left_out.append(bool(joints[body]) or body in bases or left_out[parent])

    names, obstacles = {}, []
    mechanisms: dict[str, list[str]] = {}
    for geom in colliding(model):
        if left_out[body := model.geom_bodyid[geom]]:
            own = np.flatnonzero(model.body_rootid[model.jnt_bodyid] == (root := model.body_rootid[body]))
            mechanisms[bodies[root]] = [model.joint(j).name or f"joint#{j}" for j in own]
        else:
            names[geom] = model.geom(geom).name or f"geom#{geom} of {bodies[body]}"
            obstacles.append(replace(geom_shape(model, geom, path).moved(poses[body]), name=names[geom]))
    if not obstacles:
        raise InputError(f"{path} has no obstacles: none of its geoms that collide is fixed to the world.")
    pairs = frozenset(map(frozenset, _never_tested(model, names, mounts)))
    return Scene.of(
        [],
        obstacles,
        may_touch=[partial(_is_among, pairs)],
        checks=[partial(_doubt_others, path, mechanisms)],
    )


def _never_tested(model: Any, names: Mapping[int, str], mounts: Indices) -> Iterator[tuple[str, str]]:
    """What <exclude> and the masks let touch, and each moving body with the geoms of its own mount."""
    bodies, owners = body_names(model), model.geom_bodyid
    excluded = [divmod(signature, 1 << 16) for signature in model.exclude_signature.tolist()]
    yield from ((bodies[first], bodies[second]) for first, second in excluded)
    shaped = set(owners[colliding(model)].tolist())
    for geom, name in names.items():
        tested = bodies_met(model, owner := owners[geom], geom)
        yield from ((name, bodies[b]) for b in shaped if b not in tested or 0 < owner == mounts[b])


def _is_among(pairs: frozenset[frozenset[str]], first: str, second: str) -> bool:
    return {first, second} in pairs


def _doubt_others(path: Path, mechanisms: Mapping[str, list[str]], robot: Robot) -> None:
    if others := [body for body, joints in mechanisms.items() if set(joints).isdisjoint(robot.joint_names)]:
        warn(
            f"{path}: what moves in {', '.join(others):.300} is no obstacle, nor is a robot's base. Remove "
            "the joints of what stands still."
        )
