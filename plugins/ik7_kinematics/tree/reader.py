"""From a tree of links to the chain between two of them."""

from abc import abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ik7_kinematics.chain import Chain
from ik7_kinematics.tree.branches import Branches
from ik7_kinematics.tree.couplings import first_leader, held_joints, soft_limits, with_leaders_on_chain
from ik7_kinematics.tree.links import Step, Tree
from ik7_kinematics.tree.shapes import LazyShapes
from ik7_kinematics.tree.tips import only_tip
from ik7core import InputError, Kinematics, Robot
from ik7core.plugin import located, warn


class TreeKinematics(Kinematics):
    """A format that describes a tree of links."""

    @abstractmethod
    def read_tree(self, path: Path) -> Tree: ...

    def load(self, path: Path, base: str | None, tip: str | None, locked: Mapping[str, float]) -> Robot:
        tree = self.read_tree(path)
        with located(path):
            for link in (base, tip):
                if link is not None:
                    tree.check_link(link)
            locked = _ungrouped(tree, locked)
            held = held_joints(tree, locked)
            tip = tip or only_tip(tree, base, held)
            base = base or tree.root_of(tip)
            steps = tree.path(base, tip)
            doubts = [tree.link_doubts[link] for link in (base, tip) if link in tree.link_doubts]
            doubts += [j.about(j.doubt) for j, _ in steps if j.doubt and j.name not in locked]
            for doubt in (*tree.doubts, *doubts):
                warn(f"{path}: {doubt}")
            chain, coupled = Chain(), with_leaders_on_chain(tree, steps, held)
            branches = Branches(tree, steps, held)
            branches.mark(chain, base)
            for step in coupled:
                _cross(chain, step, held)
                branches.mark(chain, step.end)
            robot = chain.robot(tree.name or path.stem, base, tip, path.name, {})
        shown = {step.joint.name for step in steps} | set(locked)
        all_locked = {**{joint: value for joint, value in held.items() if joint in shown}, **robot.locked}
        root, soft = tree.root_of(base), soft_limits(tree, steps)
        on_chain = {base, *(step.end for step in steps)}
        shapes = tree.read_shapes and LazyShapes(tree.read_shapes, set(robot.links), on_chain)
        return replace(
            robot,
            locked=all_locked,
            root=root,
            resting=branches.resting,
            soft_limits=soft,
            speeds={joint.name: joint.speed for joint, _ in steps if joint.has_axis and joint.speed},
            collision_shapes=shapes,
            may_touch=shapes.may_touch if shapes else None,
        )

    def leaders(self, path: Path) -> dict[str, str]:
        """For each mimic joint, the independent joint that drives it."""
        tree, leaders = self.read_tree(path), {}
        for name, joint in tree.joints.items():
            with suppress(InputError):  # A flaw off the chains is no reason to refuse them.
                leaders[name] = first_leader(tree, joint).leader
        return leaders

    def prismatic_joints(self, path: Path) -> set[str]:
        """The joints whose locked values are lengths."""
        return {name for name, joint in self.read_tree(path).joints.items() if joint.kind == "prismatic"}


def _ungrouped(tree: Tree, locked: Mapping[str, float]) -> dict[str, float]:
    """A planar joint that is locked as a whole stays at its origin, but for the parts that have a value."""
    parts: dict[str, float] = {}
    for name in filter(tree.groups.__contains__, locked):
        if locked[name] != 0:
            raise InputError(
                f"joint {name!r} is planar, so it can be locked only at 0, which is its origin. For other "
                f"values, lock {', '.join(tree.groups[name])}."
            )
        parts |= dict.fromkeys(tree.groups[name], 0.0)
    return parts | {name: value for name, value in locked.items() if name not in tree.groups}


def _cross(chain: Chain, step: Step, held: Mapping[str, float]) -> None:
    joint = step.joint
    if joint.kind == "fixed" or joint.name in held:
        chain.move(step.transform(held.get(joint.name, 0.0)))
        return
    before, after = step.around_axis()
    chain.move(before)
    chain.add_joint(joint.name, joint.kind, *joint.checked_limits())
    if joint.mimic:
        chain.couple(joint.name, *joint.mimic)
    chain.move(after)
