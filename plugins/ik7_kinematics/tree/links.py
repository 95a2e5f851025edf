"""The tree of a robot's links, and the ways through it."""

from collections.abc import Iterable
from typing import NamedTuple

from ik7_kinematics.tree.joints import Joint
from ik7_kinematics.tree.shapes import ShapeReader
from ik7core import InputError
from ik7core.plugin import Array, transforms, unknown_name


class Step(NamedTuple):
    """A joint, crossed from its parent to its child or `backwards`."""

    joint: Joint
    backwards: bool

    @property
    def end(self) -> str:
        return self.joint.parent if self.backwards else self.joint.child

    def transform(self, value: float) -> Array:
        """The frame of the step's end in that of its start, with the joint at a value."""
        forwards = self.joint.moved_origin(value) @ self.joint.after
        return transforms.inverse(forwards) if self.backwards else forwards

    def around_axis(self) -> tuple[Array, Array]:
        """The transforms A and B for which the step is A M(value) B, where M acts about or along z."""
        joint, frame = self.joint, self.joint.axis_frame(self.backwards)
        if self.backwards:
            return transforms.inverse(joint.after) @ frame, frame.T @ transforms.inverse(joint.origin)
        return joint.origin @ frame, frame.T @ joint.after


class Tree:
    """Links, each but the roots hanging on one joint."""

    def __init__(self, name: str, links: Iterable[str], joints: Iterable[Joint]) -> None:
        self.name = name
        self.doubts: list[str] = []
        """What to warn of, whatever the chain."""
        self.link_doubts: dict[str, str] = {}
        """What to warn of if a link is the chain's base or tip."""
        self.inner_frames: set[str] = set()
        """Links that only stand between two joints, and that the file does not name."""
        self.groups: dict[str, list[str]] = {}
        """The joints into which each planar joint of the file is split."""
        self.read_shapes: ShapeReader | None = None
        self.joints = {joint.name: joint for joint in joints}
        self.steps_from: dict[str, list[Step]] = {link: [] for link in links}
        self._above: dict[str, Joint] = {}
        for joint in self.joints.values():
            for link in (joint.parent, joint.child):
                if link not in self.steps_from:
                    raise InputError(f"{joint.place}: {self._unknown(link)}")
            if other := self._above.get(joint.child):
                raise joint.error(
                    f"closes a loop: link {joint.child!r} is already the child of joint {other.name!r}."
                )
            self._above[joint.child] = joint
            self.steps_from[joint.parent].append(Step(joint, backwards=False))
            self.steps_from[joint.child].append(Step(joint, backwards=True))
        self.roots = [link for link in self.steps_from if link not in self._above]
        self._refuse_loops()

    def check_link(self, link: str) -> None:
        if link not in self.steps_from:
            raise self._unknown(link)

    def _unknown(self, link: str) -> InputError:
        return unknown_name("link", link, [name for name in self.steps_from if name not in self.inner_frames])

    def root_of(self, link: str) -> str:
        return self._ancestry(link)[-1]

    def path(self, base: str, tip: str) -> list[Step]:
        """Up from `base` to the link that both hang on, then down to `tip`."""
        up, down = self._ancestry(base), self._ancestry(tip)
        if up[-1] != down[-1]:
            raise InputError(f"No joints lead from link {base!r} to link {tip!r}.")
        shared = set(up) & set(down)
        steps = [Step(self._above[link], True) for link in up if link not in shared]
        return steps + [Step(self._above[link], False) for link in reversed(down) if link not in shared]

    def _ancestry(self, link: str) -> list[str]:
        links = [link]
        while links[-1] in self._above:
            links.append(self._above[links[-1]].parent)
        return links

    def joints_below(self, links: list[str]) -> list[Joint]:
        """Each joint comes after the one that carries it."""
        joints = [joint for link in links for joint in self.joints_on(link)]
        for joint in joints:
            joints += self.joints_on(joint.child)
        return joints

    def joints_on(self, link: str) -> list[Joint]:
        """The joints whose parent it is."""
        return [step.joint for step in self.steps_from[link] if not step.backwards]

    def _refuse_loops(self) -> None:
        rooted = set(self.joints_below(self.roots))
        for joint in self.joints.values():
            if joint not in rooted:
                seen = set()
                while joint not in seen:
                    seen.add(joint)
                    joint = self._above[joint.parent]
                raise joint.error(f"is part of a loop: link {joint.child!r} hangs on itself.")
