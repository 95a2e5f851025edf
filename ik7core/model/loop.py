"""A robot closed into a loop by its target.

Round the loop come the robot's axes, then the slack if the target has one, then one slide for each side of
a tolerance's box. Each of these *places* is followed by a fixed link. Joint values solve the problem exactly
when the slack and the slides can make the product of all the motions and links the identity.

Each place belongs to an *element*. The elements are the joints, then the slack, then the slides. A joint has
more than one place where another mimics it.

With a target for each of several links there are as many loops, whose joints are the same elements.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise, repeat
from typing import NamedTuple

import numpy as np

from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.element import Element
from ik7core.model.joints import JointType
from ik7core.model.joints.prismatic import Prismatic
from ik7core.model.memory import Memory
from ik7core.model.robot import Robot
from ik7core.model.slack import Slack, free_motion, slack_of
from ik7core.model.target import Form, Target

_SLIDE = Prismatic()
_CONJUGATE = np.array([1.0, -1, -1, -1] * 2)

_Side = tuple[float, tuple[float, ...]]
"""A half-size of a box, and its direction in the base frame."""


class Bridge(NamedTuple):
    """A free motion that stands for the product of the loop's first places, each with its link."""

    places: int
    length: float
    """Its `Slack.length`: no less than that product's translation, in metres."""


@dataclass(frozen=True, eq=False)
class Elements:
    """The moving pieces of the closed loop from the base to the target and back, for one box of joint values.

    The loop passes the robot's axes and then whatever the target leaves free. Each of these is a *place*, and
    is moved by one `Element`. Joint values solve the problem when the motions of all places, each followed by
    its fixed link, can multiply to the identity.
    """

    items: tuple[Element, ...]
    """The joints' elements, then the slack that takes up the tolerance, the slides of a box, and any
    bridges."""
    centres: list[float]
    """For each joint, the middle of its range, from which its element measures. In radians or metres."""
    scales: list[float]
    """For each joint and then each slide, the power of two by which x[1] was divided to make it about 1."""
    motions: Array
    """For each place, its `Element.motion` along its own axis, with rows of zeros to make it 8x8."""
    bridges: tuple[Bridge, ...] = ()
    """The free rigid motions that each stand for the loop's first places together."""
    parts: tuple["Elements", ...] = ()
    """With targets for several links, the elements of each link's own loop."""


@dataclass(frozen=True, eq=False)
class Loop:
    """The places and links of a robot and a target. Lengths are in metres."""

    robot: Robot
    target: Target
    reuse: Memory = field(default_factory=Memory, repr=False)
    slack: Slack | None = field(init=False)
    """What the target leaves free, but for a box. None for an exact pose."""
    owners: tuple[int, ...] = field(init=False)
    """The element of each place."""
    spans: tuple[range, ...] = field(init=False)
    """The range of all its places, in a tuple, so that one loop can be used like `Loops`."""

    def __post_init__(self) -> None:
        slack, owners = self.reuse[_slack_and_owners](self.robot, self.target.form)
        object.__setattr__(self, "slack", slack)
        object.__setattr__(self, "owners", owners)
        object.__setattr__(self, "spans", (range(len(owners)),))

    @property
    def parts(self) -> tuple["Loop", ...]:
        """This loop alone, so that it can be used like `Loops`."""
        return (self,)

    def bridged(self, box: Box, bridges: Sequence[tuple[int, ...]]) -> Elements:
        """The `elements`, with the bridges given in a list of one entry, as `Loops` takes them."""
        return self.elements(box, bridges[0])

    @cached_property
    def closing_links(self) -> list[Array]:
        """The 4x4 links from the last axis on. Those before it are the robot's frames[1:-1].

        Their product is frames[-1] · tool_turn · target⁻¹ · frames[0], with the slack just before target⁻¹
        and the slides just after it.
        """
        frames, target = self.robot.frames, self.target
        links = [frames[-1] @ target.tool_turn] + [np.eye(4)] * bool(self.slack)
        links[-1] = links[-1] @ transforms.inverse(target.matrix)
        links += [np.eye(4)] * len(self._sides)
        links[-1] = links[-1] @ frames[0]
        return links

    @property
    def _sides(self) -> tuple[_Side, ...]:
        if not self.target.tolerance.box:
            return ()
        sides = zip(self.target.tolerance.box, self.target.box_axes.T, strict=False)
        return tuple((half, tuple(axis.tolist())) for half, axis in sides if half)

    def elements(self, box: Box, bridges: tuple[int, ...] = (), first_bridge: int = 0) -> Elements:
        """The elements for the joint values in a box, and last any bridges over so many of the robot's axes.

        Each bridge adds two places, without links: itself, and then its inverse. Certificates number
        the bridges from `first_bridge`.
        """
        elements = self.reuse[_elements](self.robot, box, self.slack, self._sides, self.reuse)
        if not bridges:
            return elements
        axes, links = self.robot.axes, np.array([*self.robot.frames[1:-1], self.closing_links[0]])
        slides = np.abs(axes.slides) * np.maximum(-box.lower, box.upper)[axes.joints]
        spans = np.cumsum(np.linalg.norm(links[:, :3, 3], axis=1) + slides) * (1 + 1e-12) + 1e-12
        for number, places in enumerate(bridges, first_bridge):
            free = self.reuse[free_motion](float(spans[places - 1]), number)
            motions = np.concatenate(
                [elements.motions, [free.element.motion, free.element.motion * _CONJUGATE]]
            )
            bridged = (*elements.bridges, Bridge(places, free.length))
            elements = replace(
                elements, items=(*elements.items, free.element), motions=motions, bridges=bridged
            )
        return elements

    def entries(self, elements: Elements, q: Array) -> list[float]:
        """The x of all the elements, one after another, at the joint values of a solution."""
        robot, target = self.robot, self.target
        entries: list[float] = []
        slides: list[float] = []
        bridges: list[float] = []
        for kind, value, centre, scale in zip(
            robot.kinds, q.tolist(), elements.centres, elements.scales, strict=False
        ):
            entries += kind.x_at(value - centre, scale)
        if len(elements.items) == robot.joint_count:
            return entries
        tip, goal = robot.forward(q) @ target.tool_turn, target.matrix.copy()
        for (_, axis), scale in zip(self._sides, elements.scales[robot.joint_count :], strict=True):
            shift = float((goal - tip)[:3, 3] @ axis)
            goal[:3, 3] -= shift * np.array(axis)
            slides += _SLIDE.x_at(shift, scale)
        entries += [*(self.slack.element.x_of(transforms.inverse(tip) @ goal) if self.slack else ()), *slides]
        links = [*robot.frames[1:-1], self.closing_links[0]]
        for (places, _), bridge in zip(elements.bridges[::-1], elements.items[::-1], strict=False):
            spanned = transforms.inverse(robot.frames[0]) @ robot.moving_frames(q)[places] @ links[places - 1]
            bridges[:0] = bridge.x_of(spanned)
        return entries + bridges


@dataclass(frozen=True, eq=False)
class Loops:
    """The loops of several targets on one robot, in one numbering.

    The places are the robot's axes, and then those of each loop. The elements are the joints, then the slack
    and the slides of each loop. The bridges of all loops come last in both.
    """

    robot: Robot
    parts: tuple[Loop, ...]
    reuse: Memory = field(repr=False)

    @cached_property
    def owners(self) -> tuple[int, ...]:
        """The element of each place."""
        owners, n, further = self.robot.axes.joints.tolist(), self.robot.joint_count, 0
        for loop in self.parts:
            owners += [owner if owner < n else owner + further for owner in loop.owners]
            further += sum(owner >= n for owner in loop.owners)
        return tuple(owners)

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """The places of each loop."""
        ends = accumulate((len(loop.owners) for loop in self.parts), initial=len(self.robot.axes.joints))
        return tuple(range(*span) for span in pairwise(ends))

    def bridged(self, box: Box, bridges: Sequence[tuple[int, ...]]) -> Elements:
        """The `elements` of all loops, with each loop's `bridges` as `Loop.elements` takes them."""
        firsts = accumulate(map(len, bridges), initial=0)
        parts = map(Loop.elements, self.parts, repeat(box), bridges, firsts)
        return self.reuse[_joined](self.reuse[_elements](self.robot, box, None, (), self.reuse), *parts)

    def elements(self, box: Box) -> Elements:
        """The elements of all loops for a box of joint values, without bridges."""
        return self.bridged(box, [()] * len(self.parts))

    def entries(self, elements: Elements, q: Array) -> list[float]:
        """The x of all the elements, one after another, at the joint values of a solution."""
        joints, further, bridges = 2 * self.robot.joint_count, list[float](), list[float]()
        for loop, own in zip(self.parts, elements.parts, strict=True):
            entries = loop.entries(own, q)
            split = len(entries) - 8 * len(own.bridges)
            further, bridges = further + entries[joints:split], bridges + entries[split:]
        return entries[:joints] + further + bridges


def _joined(joints: Elements, *parts: Elements) -> Elements:
    n = len(joints.items)
    items = [(own.items, len(own.items) - len(own.bridges)) for own in parts]
    motions = [np.split(own.motions, [len(own.motions) - 2 * len(own.bridges)]) for own in parts]
    return Elements(
        sum([*(own[n:split] for own, split in items), *(own[split:] for own, split in items)], joints.items),
        joints.centres,
        joints.scales + [scale for own in parts for scale in own.scales[n:]],
        np.concatenate([joints.motions, *(own for own, _ in motions), *(bridges for _, bridges in motions)]),
        tuple(bridge for own in parts for bridge in own.bridges),
        parts,
    )


def _slack_and_owners(robot: Robot, form: Form) -> tuple[Slack | None, tuple[int, ...]]:
    slack = slack_of(form.kind.held_axes, form.tolerance.radius, form.tolerance.angle)
    n, further = robot.joint_count, bool(slack) + np.count_nonzero(form.tolerance.box)
    return slack, (*robot.axes.joints.tolist(), *range(n, n + further))


def _elements(
    robot: Robot, box: Box, slack: Slack | None, sides: tuple[_Side, ...], reuse: Memory
) -> Elements:
    centres, axes = box.middle.tolist(), robot.axes
    # Rounded outwards, so that no value of the box is lost.
    halves = (box.half_width * (1 + 1e-14) + 1e-15 * np.abs(box.middle)).tolist()
    scales = [kind.scale(half) for kind, half in zip(robot.kinds, halves, strict=True)]
    joints = [reuse[_element](*joint) for joint in zip(robot.kinds, centres, halves, strict=True)]
    further = [
        *([slack.element] if slack else []),
        *(reuse[_element](_SLIDE, 0.0, half) for half, _ in sides),
    ]
    rows = [
        joints[j].motion if share == 1 else robot.kinds[j].linear_motion(centres[j], scales[j], share)
        for j, share in zip(axes.joints.tolist(), axes.multipliers.tolist(), strict=True)
    ]
    motions = np.zeros((len(rows) + len(further), 8, 8))
    for motion, own in zip(motions, [*rows, *(element.motion for element in further)], strict=True):
        motion[: len(own)] = own
    for motion, (_, axis) in zip(motions[len(motions) - len(sides) :], sides, strict=True):
        motion[1, 5:] = motion[1, 7] * np.array(axis)
    return Elements((*joints, *further), centres, scales + [_SLIDE.scale(half) for half, _ in sides], motions)


def _element(kind: JointType, centre: float, half_width: float) -> Element:
    return kind.element(centre, half_width)
