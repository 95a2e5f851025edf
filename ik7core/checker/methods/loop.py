"""The robot, closed into a loop by each target, as one leaf's "half-angle" evidence sees it."""

from collections.abc import Iterable
from typing import NamedTuple

from flint import arb

from ik7core.checker.fields import Field
from ik7core.checker.joints import PRISMATIC, REVOLUTE, JointType
from ik7core.checker.methods.bridges import Bridge
from ik7core.checker.methods.pieces import Piece, backwards
from ik7core.checker.methods.polynomials import Element, Mode, Polynomial
from ik7core.checker.methods.slack import Slack
from ik7core.checker.motions import STILL, Motion
from ik7core.checker.objectives import Box
from ik7core.checker.problem import Problem, furthest
from ik7core.checker.tolerance import Radius
from ik7core.checker.verdict import require

_ANY_ANGLE = (-4.0, 4.0)


class Joint(NamedTuple):
    """An element with one value, which is between `ends`: a joint, or a shift along a side of the box."""

    element: Element
    kind: JointType
    ends: tuple[float, float]
    centre: float
    scale: float

    def extremes(self) -> tuple[arb, arb]:
        """The least |x0| and the greatest |x1|."""
        return self.kind.extremes(furthest(self.ends, self.centre), self.scale)

    def piece(self, multiplier: float = 1.0) -> Piece:
        length = self.kind.slide * abs(multiplier) * furthest(self.ends)
        return Piece(self.element, self.kind.parts(self.centre, self.scale, multiplier), length)

    def form(self, name: str, preferred: float = 0.0) -> Polynomial:
        """One of `JointType.forms`."""
        return Polynomial.of(
            self.kind.forms(self.centre, self.scale, preferred)[name], [Mode(self.element, 2)]
        )


class Loop:
    """At a solution the product of the pieces of each of the `rounds` is ±1:

        F0 M0 F1 M1 … Fm S target⁻¹ P1 P2 P3

    The F are the frames and the M the axes' motions. S is the slack, and each P a shift along a side of the
    tolerance's box; either is absent if it cannot move. Evidence without `scales` has free revolute joints
    in place of S. The frame just after k axes have moved is where pieces[2 k] starts.

    There is a round for each target. They have the same element for a joint, which is all that ties them.
    """

    def __init__(self, problem: Problem, box: Box, evidence: Field) -> None:
        self.problem, self._chains = problem, problem.chains
        self.elements: list[Element] = []
        """The robot's joints, then each loop's slack or free joints and its shifts, then any bridges."""
        self.joints: dict[int, Joint] = {}
        """Those of the elements that have one value."""
        self.slacks: dict[int, Slack] = {}
        """By their elements' numbers."""
        self.bridges: list[Bridge] = []

        n, scaled, several = problem.joint_count, "scales" in evidence.value, bool(problem.loop_keys)
        exact = not (several or problem.tolerance)
        require(scaled or exact, f"{evidence.place} is for one target without a tolerance.")
        free_frames = [] if scaled else problem.free_frames
        sides = sum(bool(half) for chain in self._chains for half in chain.tolerance.box)
        centres = iter(evidence["centres"].numbers(n + len(free_frames)))
        scales = iter(evidence["scales"].numbers(n + sides) if scaled else [1.0] * n)
        for kind, ends in zip(problem.joints, box, strict=True):
            self._add_joint(kind, ends, next(centres), next(scales))
        self._axes = [
            [Piece.fixed(frame, problem.radius), self.joints[j].piece(multiplier)]
            for frame, (j, multiplier) in zip(problem.frames, problem.axes, strict=False)
        ]

        self.rounds: list[list[Piece]] = []
        """The pieces of each loop."""
        for number, chain in enumerate(self._chains):
            pieces = self._along(chain.passes[1:] or range(1, len(chain.axes) + 1))
            pieces.append(Piece.fixed(chain.frames[-1], problem.radius))
            if chain.tool_turn:  # It is part of the last frame, but has a rounding of its own.
                pieces.append(Piece.fixed(STILL, problem.radius))
            for frame in free_frames:
                pieces += [
                    self._add_joint(REVOLUTE, _ANY_ANGLE, next(centres), 1.0).piece(),
                    Piece.fixed(frame),
                ]
            if scaled:
                stated = evidence["slack"].items(len(self._chains))[number] if several else evidence["slack"]
                if slack := Slack.read(chain, stated, len(self.elements)):
                    self.slacks[len(self.elements)] = slack
                    self.elements.append(slack.element)
                    pieces.append(slack.piece)
            pieces.append(Piece.fixed(chain.target, problem.radius).inverse())
            for axis, half in zip(chain.box_axes, chain.tolerance.box, strict=False):
                pieces += [self._shift(axis, half, next(scales))] if half else []
            self.rounds.append(pieces)

    @property
    def slack(self) -> Slack | None:
        """The slack of a problem with one target. None if it has none, or has several targets."""
        return None if self.problem.loop_keys else self.slacks.get(self.problem.joint_count)

    def _along(self, frames: Iterable[int]) -> list[Piece]:
        """The frame and the motion that lead to each of some moving frames."""
        return [piece for frame in frames for piece in self._axes[frame - 1]]

    def _add_joint(self, kind: JointType, ends: tuple[float, float], centre: float, scale: float) -> Joint:
        number = len(self.elements)
        joint = self.joints[number] = Joint(Element(number, kind.gauge(scale)), kind, ends, centre, scale)
        require(scale > 0 and joint.extremes()[1] <= 1, f"The scale of element {number} is too small.")
        self.elements.append(joint.element)
        return joint

    def _shift(self, axis: list[arb], half: float, scale: float) -> Piece:
        element = self._add_joint(PRISMATIC, (-half, half), 0.0, scale).element
        parts = [STILL, Motion.of([0, 0, 0, 0, 0, *(x * scale / 2 for x in axis)])]
        # Where the target is turned, so is its box.
        return Piece(element, parts, arb(half), Radius(arb(0), self.problem.radius.angle * half))

    def add_bridge(self, arc: list[Piece], places: Field, length: Field) -> Bridge:
        """One more element, for the start of an arc."""
        self.bridges.append(bridge := Bridge.read(arc, places, length, len(self.elements)))
        self.elements.append(bridge.element)
        return bridge

    def arcs(self, start: Field, length: Field, loop: int = 0) -> tuple[list[Piece], list[Piece]]:
        """The run of `length` moving pieces from number `start`, each with what follows it, and the rest."""
        pieces = self.rounds[loop]
        moving = [i for i, piece in enumerate(pieces) if piece.element]
        first, count = start.integer(0, len(moving) - 1), length.integer(0, len(moving))
        turned = pieces[moving[first] :] + pieces[: moving[first]]
        split = [*(i for i, piece in enumerate(turned) if piece.element), len(turned)][count]
        return turned[:split], turned[split:]

    def path(self, side: Field, start: int, end: int) -> list[Piece]:
        """The motion from one moving frame to another: back to the base, and on from there.

        For each of the two, `side` names the loop round whose target it is reached, or none for the robot.
        """
        loops: list[int | None] = [None, None]
        if self.problem.loop_keys:
            loops = [
                None if own.value is None else own.integer(0, len(self.rounds) - 1) for own in side.items(2)
            ]
        elif side.choice(("base", "target")) == "target":
            loops[1] = 0
        ways = [self.problem.frames_to(frame) for frame in (start, end)]
        # Both ways along the robot start with the same motions, which cancel.
        shared = len(set(ways[0]) & set(ways[1])) if loops == [None, None] else 1
        back, on = (
            self._along(way[shared:])
            if loop is None
            else backwards(self.rounds[loop][2 * self._chains[loop].depth_of(way[-1]) :])
            for way, loop in zip(ways, loops, strict=True)
        )
        return backwards(back) + on
