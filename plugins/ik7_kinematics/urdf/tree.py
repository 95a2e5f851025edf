"""The tree of a URDF's links, and the ways through it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ik7_kinematics.urdf.joints import Joint
from ik7core import InputError
from ik7core.plugin import located, unknown_name

_SHORTEST_ARM = 5
_TIPS_LISTED = 30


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
        self._roots = [link for link in self.steps_from if link not in self._above]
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

    def only_tip(self, base: str | None, held: Mapping[str, float]) -> str:
        """The end of the one arm below `base`. Where that is in doubt, an error lists the candidates."""
        joints = self._joints_below(self._roots if base is None else [base])
        leaders = {joint.mimic.leader for joint in joints if joint.mimic}
        # Fingers slide, or mimic each other, and carry no joint of an arm.
        of_arm = {j.name for j in joints if j.turns and not j.mimic and j.name not in leaders}
        carries_arm: set[str] = set()
        for joint in reversed(joints):
            if joint.name in of_arm or joint.child in carries_arm:
                carries_arm.update((joint.parent, joint.child))

        counts = dict.fromkeys(self._roots if base is None else [base], 0)
        inner = set()
        for joint in joints:
            rigid = joint.kind == "fixed" or joint.name in held
            if joint.parent in counts and (rigid or joint.child in carries_arm):
                counts[joint.child] = counts[joint.parent] + (not rigid)
                inner.add(joint.parent)
        tips = sorted(
            (link for link in counts if counts[link] and link not in inner), key=lambda t: -counts[t]
        )
        if not tips:
            raise InputError("There is no arm of revolute joints. Name the chain with --base and --tip.")

        # A frame low on the arm, such as a camera's, is no rival to the arm's end.
        on_arm = {step.joint.name for step in self.path(self.root_of(tips[0]), tips[0])}
        branches_off: set[str] = set()
        for joint in joints:
            moves = joint.kind != "fixed" and joint.name not in held
            if joint.parent in branches_off or (moves and joint.name not in on_arm):
                branches_off.add(joint.child)
        rivals = [t for t in tips if t in branches_off or counts[t] >= min(_SHORTEST_ARM, counts[tips[0]])]
        if len(rivals) > 1:
            listed = ", ".join(
                f"{tip} ({counts[tip]} joint{'s' * (counts[tip] > 1)})" for tip in rivals[:_TIPS_LISTED]
            )
            more = f" and {len(rivals) - _TIPS_LISTED} more" if len(rivals) > _TIPS_LISTED else ""
            raise InputError(f"Several links could be the tip. Choose one with --tip: {listed}{more}.")
        return tips[0]

    def _ancestry(self, link: str) -> list[str]:
        links = [link]
        while links[-1] in self._above:
            links.append(self._above[links[-1]].parent)
        return links

    def _joints_below(self, links: list[str]) -> list[Joint]:
        """Each joint comes after the one that carries it."""
        joints, waiting = [], list(links)
        for link in waiting:
            below = [step.joint for step in self.steps_from[link] if not step.backwards]
            joints += below
            waiting += [joint.child for joint in below]
        return joints

    def _refuse_loops(self) -> None:
        rooted = set(self._joints_below(self._roots))
        for joint in self.joints.values():
            if joint not in rooted:
                seen = set()
                while joint not in seen:
                    seen.add(joint)
                    joint = self._above[joint.parent]
                raise joint.error(f"is part of a loop: link {joint.child!r} hangs on itself.")
