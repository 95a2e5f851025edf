"""From an MJCF file to a tree whose links are its bodies and sites."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ik7_kinematics.mjcf.compiling import body_names, compiled_model, pose_of
from ik7_kinematics.mjcf.constraints import apply_constraints
from ik7_kinematics.mjcf.geoms import link_geoms
from ik7_kinematics.mjcf.world import fixed_geoms
from ik7_kinematics.tree.joints import Joint
from ik7_kinematics.tree.links import Tree
from ik7_kinematics.tree.reader import TreeKinematics
from ik7core import InputError, Scene
from ik7core.plugin import located, missing_package, read_text, transforms

# In the order of mujoco.mjtJoint.
_KINDS = ("floating", "ball", "prismatic", "revolute")


class MJCFKinematics(TreeKinematics):
    """MJCF files, read by MuJoCo. Their meshes are opened only for a scene."""

    name = "mjcf"
    suffixes = (".mjcf", ".xml")
    xml_root = "mujoco"

    def unavailable(self) -> str | None:
        return missing_package("mujoco")

    def read_world(self, path: Path) -> Scene:
        """The geoms that stand still, as obstacles in the world's frame."""
        return fixed_geoms(path, read_text(path, "scene file"))

    def read_tree(self, path: Path) -> Tree:
        text = read_text(path, "robot file")
        model, servos = compiled_model(path, text)
        with located(path):
            if not model.njnt:
                raise InputError(
                    "it has no <joint>, so there is nothing to move. If it is a part of a model, give the "
                    "file that includes it."
                )
            bodies = body_names(model)
            names = [model.joint(j).name or f"joint#{j}" for j in range(model.njnt)]
            joints = [j for i in range(1, model.nbody) for j in _joints_of(model, i, bodies, names, servos)]
            inner_frames = {joint.child for joint in joints} - set(bodies)
            doubts = {}
            for site in filter(lambda site: site.name, map(model.site, range(model.nsite))):
                link, body = site.name, bodies[site.bodyid[0]]
                pose = pose_of(site.pos, site.quat)
                if site.name in bodies:
                    link = f"site:{site.name}"
                    if body != site.name or not np.array_equal(pose, np.eye(4)):
                        doubts[site.name] = f"{site.name!r} is taken as the body. For the site, write {link}."
                joints.append(Joint(f"mount of {link}", "fixed", body, link, pose))
            name = model.names.partition(b"\0")[0].decode(errors="replace")
            links = [bodies[0], *(joint.child for joint in joints)]
            tree = Tree("" if name == "MuJoCo Model" else name, links, joints)
            constrained = apply_constraints(model, tree, bodies, names)
            tree = Tree(tree.name, links, constrained)
        tree.inner_frames, tree.link_doubts = inner_frames, doubts
        tree.read_shapes = partial(link_geoms, Path(path).absolute(), text)
        return tree


def _joints_of(
    model: Any, body: int, bodies: list[str], names: list[str], servos: Mapping[str, tuple[float, float]]
) -> Iterator[Joint]:
    """A body's joints, which act one after the other, each about its own point of the body's frame."""
    parent, placement = (
        bodies[model.body_parentid[body]],
        pose_of(model.body_pos[body], model.body_quat[body]),
    )
    first, count = int(model.body_jntadr[body]), int(model.body_jntnum[body])
    if not count:
        yield Joint(f"mount of {bodies[body]}", "fixed", parent, bodies[body], placement)
    for j in range(first, first + count):
        child = bodies[body] if j == first + count - 1 else f"{bodies[body]} after {names[j]}"
        pivot = transforms.transform(position=model.jnt_pos[j])
        joint = Joint(names[j], _KINDS[model.jnt_type[j]], parent, child, pivot, model.jnt_axis[j].copy())
        if joint.has_axis:
            lower, upper = model.jnt_range[j].tolist() if model.jnt_limited[j] else (-math.inf, math.inf)
            # The file draws the joint at the value `ref`, which is qpos0, and not at 0.
            origin = joint.moved_origin(-float(model.qpos0[model.jnt_qposadr[j]]))
            margin, (low, high) = float(model.jnt_margin[j]), servos.get(names[j], (lower, upper))
            soft = max(low, lower + margin), min(high, upper - margin)
            joint = replace(joint, origin=origin, limits=(lower, upper), soft_limits=soft)
        yield replace(joint, origin=placement @ joint.origin, after=transforms.inverse(pivot))
        parent, placement = child, np.eye(4)
