"""The problem that a certificate is about: the robot, the target, the objective and the scene."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from flint import arb

from ik7core.checker import VERSION
from ik7core.checker.balls import total
from ik7core.checker.fields import Field, given
from ik7core.checker.joints import JOINT_TYPES, REVOLUTE, JointType
from ik7core.checker.motions import STILL, Matrix, Motion
from ik7core.checker.objectives import Box, Objective
from ik7core.checker.scene import Scene
from ik7core.checker.tolerance import NO_RADIUS, Radius, Tolerance
from ik7core.checker.true_shapes import TrueShapes
from ik7core.checker.verdict import require

MAX_JOINTS = 16
MAX_AXES = 24

_STILL: Matrix = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
_TILT: Matrix = [[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]]
_TILT_BACK: Matrix = [[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]]
_FREE_FRAMES = {"pose": [], "direction": [_STILL], "position": [_TILT, _TILT_BACK, _STILL]}
_HELD_AXES = {"pose": 3, "direction": 2, "position": 0}

_ROBOT_KEYS = ("name", "joint_names", "frames", "lower", "upper")
_ROBOT_LABELS = ("base", "tip", "locked")
_PROBLEM_KEYS = ("format", "version", "robot", "target", "target_kind", "objective", "scene", "proof")
_KEYS = (*_PROBLEM_KEYS, "status", "q", "cost", "lower_bound", "gap")
_SINCE_VERSION_2 = ("tolerance", "tool_turn", "radius", "miss", "miss_lower_bound")
KEYS = (*_KEYS, *_SINCE_VERSION_2)
"""What every certificate of version 2 has."""
TARGET_KEYS = ("target", "target_kind", "tolerance", "tool_turn")


@dataclass(frozen=True)
class Problem:
    """A problem, in metres and radians.

    The tip is at frames[0] M₀ frames[1] … Mₘ₋₁ frames[m], where Mₖ is the motion of axis k. A solution is a q
    within the limits that puts the tip on the target, within its tolerance, and keeps clear of the scene.
    """

    version: int
    robot_name: str
    joint_names: list[str]
    joints: list[JointType]
    limits: Box
    axes: list[tuple[int, float]]
    """For each moving axis, a joint and a multiplier: the axis moves by multiplier · q[joint]."""
    frames: list[Motion]
    """The last one ends with `tool_turn`."""
    tool_turn: Motion | None
    """For a direction, the rotation from the tip's z axis to the axis that must point. None if that is z."""
    target: Motion
    target_kind: str
    tolerance: Tolerance
    scene: Scene
    objective: Objective
    size: arb
    """The lengths of the frames, the slides, the target and its tolerance, added up."""
    radius: Radius
    infeasible: bool = False
    """Whether the claim is that there is no solution, which needs the larger radius."""
    link: str = ""
    passes: tuple[int, ...] = ()
    """For one chain of several: its tip's name, and the whole robot's numbers for its moving frames."""

    most_joints: ClassVar[int] = MAX_JOINTS
    most_axes: ClassVar[int] = MAX_AXES
    robot_keys: ClassVar[tuple[str, ...]] = ()
    """What the robot has beside the keys that all have."""
    target_keys: ClassVar[tuple[str, ...]] = TARGET_KEYS
    loop_keys: ClassVar[tuple[str, ...]] = ()
    """The keys by which evidence says which of the `chains` it is about."""
    methods: ClassVar[tuple[str, ...] | None] = None
    """The only methods of proof that know this kind of problem. None if all do."""

    @classmethod
    def read(cls, top: Field) -> "Problem":
        """From a certificate that has the keys of version 2."""
        return cls.unaimed(top).aimed(top)

    @classmethod
    def unaimed(cls, top: Field) -> "Problem":
        """The certificate's robot, scene and objective, as a problem without a target or a radius yet."""
        return cls._setup(top, tips=1)

    @classmethod
    def _setup(cls, top: Field, tips: int) -> Self:
        version = top["version"].integer(1, VERSION)
        name, names, frame_list, lower, upper, types, axis_list, *_ = top["robot"].record(
            *_ROBOT_KEYS, "joint_types", "axes", *_ROBOT_LABELS, *cls.robot_keys
        )
        n = len(names.items(most=cls.most_joints))
        if not n:
            raise names.malformed("is empty")
        joints = [JOINT_TYPES[item.choice(JOINT_TYPES)] for item in types.items(n)]
        limits, axes = read_limits(lower, upper, joints), _axes(axis_list, joints, cls.most_axes)
        frames = [
            Motion.from_matrix(item.matrix(4), item.place) for item in frame_list.items(len(axes) + tips)
        ]
        return cls(
            version=version,
            robot_name=name.text(),
            joint_names=[item.text() for item in names.items()],
            joints=joints,
            limits=limits,
            axes=axes,
            frames=frames,
            tool_turn=None,
            target=STILL,
            target_kind="position",
            tolerance=Tolerance(),
            scene=(TrueShapes if version > 2 and given(top["scene"], "shapes") else Scene).read(
                top["scene"], len(axes), version
            ),
            objective=Objective.read(top["objective"], [joint.periodic for joint in joints]),
            size=arb(0),
            radius=NO_RADIUS,
            infeasible=top["status"].text() == "infeasible",
        )

    def aimed(self, field: Field) -> "Problem":
        """An `unaimed` problem with the target and the radius of a certificate, or of one of its goals."""
        return self.with_target(field).with_radius(field)

    def with_target(self, field: Field) -> Self:
        kind, tolerance = field["target_kind"].choice(_HELD_AXES), Tolerance.read(field["tolerance"])
        target, frames = Motion.from_matrix(field["target"].matrix(4), "The target"), self.frames.copy()
        if tool_turn := _tool_turn(field["tool_turn"], kind):
            frames[-1] *= tool_turn
        is_miss = self.objective.lever is not None
        require(not (is_miss and tolerance.box), "The objective is the miss, but the tolerance is a box.")
        return replace(
            self,
            frames=frames,
            tool_turn=tool_turn,
            target=target,
            target_kind=kind,
            tolerance=tolerance,
        ).measured()

    def measured(self) -> Self:
        """With the `size` of its frames, its target, its tolerance and its slides as they now are."""
        size = total(motion.length for motion in (*self.frames, self.target)) + self.tolerance.distance
        size += total(abs(k) * furthest(self.limits[j]) for j, k in self.axes if self.joints[j].slide)
        return replace(self, size=size)

    def with_radius(self, field: Field) -> Self:
        least = Radius.least(self.size, self.infeasible)
        return replace(self, radius=least if self.version == 1 else Radius.read(field["radius"], least))

    @property
    def chains(self) -> list["Problem"]:
        """For each target, the problem of its chain alone."""
        return [self]

    def loop_of(self, evidence: Field) -> int:
        """The number of the one of `chains` that some evidence is about."""
        return 0

    def frames_to(self, frame: int) -> tuple[int, ...]:
        """The moving frames on the way from the base to one of them."""
        return tuple(range(frame + 1))

    def depth_of(self, frame: int) -> int:
        """How many of this chain's axes come before one of the whole robot's moving frames."""
        require(
            not self.passes or frame in self.passes,
            "The proof takes a frame to be on a chain that it is not on.",
        )
        return self.passes.index(frame) if self.passes else frame

    @property
    def joint_count(self) -> int:
        return len(self.joints)

    @property
    def plain(self) -> bool:
        """Whether each joint is revolute and is one axis, the target is exact and the cost is one of q."""
        chain = self.axes == [(j, 1) for j in range(self.joint_count)] and set(self.joints) == {REVOLUTE}
        return chain and not self.tolerance and self.objective.lever is None

    @property
    def held_axes(self) -> int:
        """How many of the target's axes, in the order x, y, z, the tip is not free to turn about."""
        return _HELD_AXES[self.target_kind]

    @property
    def free_frames(self) -> list[Motion]:
        """What the target leaves free, as more revolute joints: the frame after each of them."""
        return [Motion.from_matrix(frame, "A free frame") for frame in _FREE_FRAMES[self.target_kind]]

    @property
    def box_axes(self) -> list[list[arb]]:
        """The axes of a tolerance's box in the base frame: the target's own for a pose, else the base's."""
        frame = self.target if self.target_kind == "pose" else STILL
        return [frame.rotate(axis) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]

    def moving_frames(self, q: Sequence[arb | float]) -> list[Motion]:
        """The base frame, and then for each axis its frame just after it has moved."""
        poses = [STILL]
        for frame, (j, multiplier) in zip(self.frames, self.axes, strict=False):
            poses.append(poses[-1] * frame * self.joints[j].motion(arb(q[j]) * multiplier))
        return poses


def furthest(ends: tuple[float, float], centre: float = 0.0) -> arb:
    """The greatest distance of a range's values from a centre."""
    return abs(arb(ends[0]) - centre).max(abs(arb(ends[1]) - centre))


def as_version_2(top: Field) -> Field:
    """Version 1 has only revolute joints and exact targets, and states no radius."""
    top.record(*_KEYS)
    n = len(top["robot"].record(*_ROBOT_KEYS)[1].items(most=MAX_JOINTS))
    robot = {**top["robot"].value, "joint_types": [REVOLUTE.name] * n, "axes": [[j, 1] for j in range(n)]}
    robot |= dict.fromkeys(_ROBOT_LABELS)
    absent = dict.fromkeys(_SINCE_VERSION_2)
    return Field({**top.value, **absent, "robot": robot, "tolerance": {"position": 0, "angle": 0}})


def read_limits(lower: Field, upper: Field, joints: list[JointType]) -> Box:
    """Only an angle may have null for a limit."""
    return [
        (low.number_or(-math.inf), high.number_or(math.inf))
        if kind.periodic
        else (low.number(), high.number())
        for low, high, kind in zip(lower.items(len(joints)), upper.items(len(joints)), joints, strict=True)
    ]


def _axes(field: Field, joints: list[JointType], most: int) -> list[tuple[int, float]]:
    pairs = [item.items(2) for item in field.items(most=most)]
    axes = [(joint.integer(0, len(joints) - 1), multiplier.number()) for joint, multiplier in pairs]
    require(len({j for j, _ in axes}) == len(joints), "A joint of the robot moves no axis.")
    require(
        all(joints[j].follows(multiplier) for j, multiplier in axes),
        "An axis has a multiplier that its type of joint does not allow.",
    )
    return axes


def _tool_turn(field: Field, target_kind: str) -> Motion | None:
    if field.value is None:
        return None
    turn = Motion.from_matrix(field.matrix(4), field.place)
    require(
        target_kind == "direction" and turn.length == 0, "The tool's turn is no rotation for a direction."
    )
    return turn
