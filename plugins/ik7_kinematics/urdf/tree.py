"""The tree of a URDF's links, and the ways through it."""

from collections.abc import Iterable
from typing import NamedTuple

from ik7_kinematics.urdf.joints import Joint
from ik7core import InputError
from ik7core.plugin import located, unknown_name


class Step(NamedTuple):
    """A joint, crossed from its parent to its child or `backwards`."""

    joint: Joint
    backwards: bool

    @property
    def end(self) -> str:
        return self.joint.parent if self.backwards else self.joint.child


class Tree:
    """Links, each but the roots hanging on one joint."""

    def __init__(self, links: Iterable[str], joints: Iterable[Joint]) -> None:
        self.joints = {joint.name: joint for joint in joints}
        self.steps_from: dict[str, list[Step]] = {link: [] for link in links}
        self._above: dict[str, Joint] = {}
        for joint in self.joints.values():
            with located(f"line {joint.line}"):
                self.check_link(joint.parent)
                self.check_link(joint.child)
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
            raise unknown_name("link", link, self.steps_from)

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
        joints, waiting = [], list(links)
        for link in waiting:
            below = [step.joint for step in self.steps_from[link] if not step.backwards]
            joints += below
            waiting += [joint.child for joint in below]
        return joints

    def _refuse_loops(self) -> None:
        rooted = set(self.joints_below(self.roots))
        for joint in self.joints.values():
            if joint not in rooted:
                seen = set()
                while joint not in seen:
                    seen.add(joint)
                    joint = self._above[joint.parent]
                raise joint.error(f"is part of a loop: link {joint.child!r} hangs on itself.")
