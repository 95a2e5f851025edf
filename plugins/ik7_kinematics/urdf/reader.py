"""From a URDF to the chain between two of its links."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from ik7_kinematics.chain import Chain
from ik7_kinematics.urdf.joints import Joint
from ik7_kinematics.urdf.parser import parse
from ik7_kinematics.urdf.skeleton import read_skeleton
from ik7_kinematics.urdf.tips import only_tip
from ik7_kinematics.urdf.tree import Step, Tree
from ik7core import IK7Warning, Kinematics, Robot
from ik7core.plugin import Array, located, read_text, transforms, unknown_name


class URDFKinematics(Kinematics):
    """URDF files, read by yourdfpy without their meshes."""

    name = "urdf"
    suffixes: ClassVar[tuple[str, ...]] = (".urdf", ".xacro")

    def load(self, path: Path, base: str | None, tip: str | None, locked: Mapping[str, float]) -> Robot:
        name, tree = self._read(path)
        with located(path):
            for link in (base, tip):
                if link is not None:
                    tree.check_link(link)
            held = _held_joints(tree, locked)
            tip = tip or only_tip(tree, base, held)
            base = base or tree.root_of(tip)
            steps = tree.path(base, tip)
            robot = _walk(tree, base, steps, held).robot(name or path.stem, base, tip, path.name, {})
        _warn_of_parted_mimics(steps, held, robot)
        on_chain = {step.joint.name for step in steps}
        return replace(robot, locked={j: value for j, value in held.items() if j in on_chain or j in locked})

    def prismatic_joints(self, path: Path) -> set[str]:
        """The joints whose locked values are lengths."""
        return {name for name, joint in self._read(path)[1].joints.items() if joint.kind == "prismatic"}

    def _text(self, path: Path) -> str:
        return read_text(path, "robot file")

    def _read(self, path: Path) -> tuple[str, Tree]:
        text = self._text(path)
        with located(path):
            skeleton = read_skeleton(text)
            robot = parse(skeleton.robot)
            joints = [Joint.from_yourdfpy(joint, skeleton.lines[joint.name]) for joint in robot.joints]
            return robot.name, Tree([link.name for link in robot.links], joints)


def _held_joints(tree: Tree, locked: Mapping[str, float]) -> dict[str, float]:
    """The joints that are locked, have equal limits, or mimic such a joint; each with its value."""
    for name, value in locked.items():
        if name not in tree.joints:
            movable = [joint.name for joint in tree.joints.values() if joint.kind != "fixed"]
            raise unknown_name("joint", name, movable)
        tree.joints[name].check_lock(value)
    held = dict(locked)
    followers: dict[str, list[tuple[str, float, float]]] = {}
    for name, joint in tree.joints.items():
        if joint.mimic:
            leader, multiplier, offset = joint.mimic
            followers.setdefault(leader, []).append((name, multiplier, offset))
        elif joint.limits and joint.limits[0] == joint.limits[1]:
            held.setdefault(name, joint.limits[0])
    leaders = list(held)
    for leader in leaders:
        for name, multiplier, offset in followers.get(leader, []):
            if name not in held:
                held[name] = multiplier * held[leader] + offset
                leaders.append(name)
    return held


def _walk(tree: Tree, base: str, steps: list[Step], held: Mapping[str, float]) -> Chain:
    chain = Chain()
    crossed = {step.joint.name for step in steps}

    def mark_with_attachments(link: str) -> None:
        waiting: list[tuple[str, Array]] = [(link, np.eye(4))]
        for name, offset in waiting:
            chain.mark(name, offset)
            for step in tree.steps_from[name]:
                if step.joint.name not in crossed and _is_rigid(step.joint, held):
                    crossed.add(step.joint.name)
                    waiting.append((step.end, offset @ _rigid_transform(step, held)))

    mark_with_attachments(base)
    for step in steps:
        if _is_rigid(step.joint, held):
            chain.move(_rigid_transform(step, held))
        else:
            _turn(chain, step)
        mark_with_attachments(step.end)
    return chain


def _is_rigid(joint: Joint, held: Mapping[str, float]) -> bool:
    return joint.kind == "fixed" or joint.name in held


def _rigid_transform(step: Step, held: Mapping[str, float]) -> Array:
    transform = step.joint.held_at(held.get(step.joint.name, 0.0))
    return transforms.inverse(transform) if step.backwards else transform


def _turn(chain: Chain, step: Step) -> None:
    joint = step.joint
    if joint.mimic or not joint.turns:
        kind = f"a mimic of {joint.mimic.leader!r}" if joint.mimic else joint.kind
        raise joint.error(
            f"is {kind}, and only independent revolute joints are solved. Hold it with "
            f"--lock {joint.name}=VALUE, or leave it off the chain with --base or --tip."
        )
    frame = joint.axis_frame(step.backwards)
    chain.move(frame if step.backwards else joint.origin @ frame)
    chain.turn(joint.name, *joint.checked_limits())
    chain.move(frame.T @ transforms.inverse(joint.origin) if step.backwards else frame.T)


def _warn_of_parted_mimics(steps: list[Step], held: Mapping[str, float], robot: Robot) -> None:
    for joint, _ in steps:
        if joint.mimic and joint.name in held and joint.mimic.leader in robot.joint_names:
            warnings.warn(
                f"Joint {joint.name!r} is locked, but {joint.mimic.leader!r}, which it mimics, still moves. "
                f"Lock {joint.mimic.leader!r} instead to hold both.",
                IK7Warning,
                stacklevel=3,
            )
