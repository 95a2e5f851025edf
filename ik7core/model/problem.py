"""One question, and the budget for answering it."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ik7core.errors import InputError, as_typed
from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.configuration import Configuration
from ik7core.model.loop import Loop, Loops
from ik7core.model.memory import Memory
from ik7core.model.objective import Objective
from ik7core.model.robot import Robot
from ik7core.model.scene import NO_OBSTACLES, Clearances, Scene, place
from ik7core.model.several import AnyOf, Targets, refuse_several
from ik7core.model.target import Target
from ik7core.model.tree import chain_to

POSE_TOLERANCE = 1e-9
"""In metres and in radians: how closely an answer reaches its target and keeps its clearances."""

INFEASIBLE_RADIUS = 1e-13
DEFAULT_GAP = 1e-6

DEFAULT_LEVER = 0.2
"""In metres: the length by which `nearest` turns an angle into a distance."""

_SEVERAL = (Targets, AnyOf)


class Radius(NamedTuple):
    """A claim holds even if each frame and the target is turned by `angle` and shifted by `length` metres."""

    angle: float
    length: float


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise the objective over the q within the limits that meet the target and clear the scene.

        minimise    objective.cost(q)
        subject to  robot.lower ≤ q ≤ robot.upper
                    robot.forward(q) is within the target's tolerance
                    clearances.distances(robot, q) ≥ 0

    The target may be made of several. For an `AnyOf` the problem is the union of its `goals`.

    Attributes:
        robot: The arm, with the limits that count.
        target: What its tip must reach, in the base frame.
        objective: The cost of joint values.
        scene: The obstacles as the user described them. `clearances` has them as constraints.
    """

    robot: Robot
    target: Target
    objective: Objective
    scene: Scene = NO_OBSTACLES
    _: KW_ONLY
    reuse: Memory = field(default_factory=Memory, repr=False)
    """`reuse[function](*arguments)` computes something once for all problems of one `Prepared`."""
    unnarrowed: Robot | None = field(default=None, repr=False)
    """If the limits were narrowed, the robot as it was before. It settles which shapes must stay apart."""
    leeway: float = 0.0
    """The least `radius`, in metres and radians. It covers an answer that misses by more than rounding."""
    part: Box | None = field(default=None, repr=False)
    """If given, the only part of the limits that counts."""
    box: Box = field(init=False, repr=False)
    """The limits, cut down to the turn of each joint that is nearest to `preferred`."""

    chains: tuple[tuple[Robot, Target], ...] = field(init=False, repr=False)
    """Each link's target, with the chain from the base to that link. Every chain takes the whole q."""

    overlap: ClassVar[float] = POSE_TOLERANCE
    """In metres. An answer may break a clearance by this much, so a bound must allow for that too."""

    def __post_init__(self) -> None:
        if self.robot.full_limits and (self.unnarrowed or self.robot).full_limits:
            object.__setattr__(
                self, "unnarrowed", self.reuse[Robot.with_full_limits](self.unnarrowed or self.robot)
            )
        if (configuration := self.target.configuration) and configuration.kept:
            object.__setattr__(self, "unnarrowed", self.unnarrowed or self.robot)
            object.__setattr__(self, "robot", self.reuse[Configuration.narrowed](configuration, self.robot))
        if len(self.objective.preferred) != self.robot.joint_count:
            raise InputError(
                f"The objective is for {len(self.objective.preferred)} joints, "
                f"but the robot has {self.robot.joint_count}."
            )
        robot, reuse = self.robot, self.reuse
        if robot.axes.any_slide or self.objective.lengths:
            object.__setattr__(self, "objective", reuse[_fitted](self.objective, robot))
        box = self.part or reuse[_limits](robot) or reuse[_nearest_turn](robot, self.objective)
        plain = robot.tip is not None and type(self.target) not in _SEVERAL
        object.__setattr__(self, "box", box)
        object.__setattr__(self, "chains", ((robot, self.target),) if plain else self._chains())
        if self.scene is not NO_OBSTACLES:
            reuse[place](self.scene, self.unnarrowed or robot, reuse)

    def _chains(self) -> tuple[tuple[Robot, Target], ...]:
        robot, target = self.robot, self.target
        if isinstance(target, Targets):
            return tuple((self.reuse[chain_to](robot, link), own) for link, own in target.by_link.items())
        if isinstance(target, AnyOf):
            return ()
        if len(robot.tips) > 1:
            by_link = ", ".join(f"{tip!r}: …" for tip in robot.tips)
            raise InputError(
                "The robot has several tips, so each target must name its link"
                + as_typed(
                    f", as in `solve(robot, {{{by_link}}})`.", ": use `ik7 solve --targets FILE.toml`."
                )
            )
        return ((robot, target),)

    @cached_property
    def goals(self) -> tuple["Problem", ...]:
        """For an `AnyOf`, the problem of each goal. Empty for any other target."""
        if not isinstance(self.target, AnyOf):
            return ()
        return tuple(replace(self, target=goal) for goal in self.target.goals)

    @property
    def several(self) -> bool:
        """Whether the targets are given by link. If not, there is one, and it is for the robot's one tip."""
        return type(self.target) is Targets

    def loops_through(self, *frames: int) -> list[int]:
        """The numbers of those `chains` that pass through every one of these moving frames."""
        return [loop for loop, (chain, _) in enumerate(self.chains) if set(frames) <= set(chain.passes)]

    def naming(self, loop: int) -> dict[str, int]:
        """The key by which a proof says which of `chains` it speaks of. One target needs none."""
        return {"loop": loop} if self.several else {}

    def notes_on(self, q: Array) -> tuple[str, ...]:
        """What a controller or a planner would object to in joint values that solve this problem."""
        if not ((configuration := self.target.configuration) or self.robot.soft_limits):
            return ()
        notes = (
            self.robot.soft_limit_note(q),
            configuration.difference(self.robot, q) if configuration else None,
        )
        return tuple(filter(None, notes))

    @property
    def features(self) -> frozenset[str]:
        """What a part must list in its `capabilities` to be given this problem.

        The names are "prismatic" and "mimic" for joints, "tolerance" and "tool-axis" for targets, "miss" for
        the objective of `nearest`, "shapes", "self-collision" and "true-shapes" for scenes, "several" for
        targets by link, and "leeway". Revolute joints, exact targets, the other objectives, spheres and
        planes need none.
        """
        features = self.robot.features | self.target.features | self.objective.features | self.scene.features
        return features | {"leeway"} if self.leeway else features

    @property
    def clearances(self) -> Clearances:
        """The constraints that the scene puts on the robot."""
        return self.reuse[place](self.scene, self.unnarrowed or self.robot, self.reuse)

    @property
    def loop(self) -> Loop:
        """The robot and its one target as a closed loop of elements."""
        refuse_several(self.target, "`Problem.loop`")
        return self.loops.parts[0]

    @cached_property
    def loops(self) -> Loop | Loops:
        """The closed loops of all the targets, one for each of `chains`. With one target this is `loop`."""
        if type(self.target) is not Targets:
            return Loop(self.robot, self.target, self.reuse)
        return Loops(self.robot, tuple(Loop(*chain, self.reuse) for chain in self.chains), self.reuse)

    @cached_property
    def size(self) -> float:
        """The sum of all the lengths round the longest loop, in metres. Rounding errors scale with it."""
        size = self.robot.size
        for chain, target in self.chains:
            own = chain.size + math.hypot(*target.matrix[:3, 3].tolist()) + target.tolerance.distance
            size = own if own > size else size
        return size

    def radius(self, infeasible: bool = False) -> Radius:
        """How far from the stated numbers a bound, or a claim that there is no solution, must still hold.

        It covers the rounding of `Robot.forward`, so that no proof rests on the last bit of a target.

        It is a pair (angle, length) in radians and metres, by which each frame and the target may be turned
        and shifted. For a bound it is (2⁻⁵¹, 2⁻⁵¹ size), and for `infeasible` (1e-13, 1e-13 max(1, size)).
        Neither number is below `leeway`.
        """
        angle, size = (INFEASIBLE_RADIUS, max(1.0, self.size)) if infeasible else (2**-51, self.size)
        return Radius(max(angle, self.leeway), max(angle * size, self.leeway))

    @property
    def frames(self) -> Array:
        """The robot's frames, then those of the joints that stand for what the target leaves free."""
        return self.target.form.frames(self.robot.frames)


def _fitted(objective: Objective, robot: Robot) -> Objective:
    lengths = tuple(j for j, kind in enumerate(robot.kinds) if not kind.periodic)
    return objective if objective.lengths == lengths else replace(objective, lengths=lengths)


def _limits(robot: Robot) -> Box | None:
    """One box for every objective, where no angle's range is a turn long, so that its tables are reused."""
    within_a_turn = (robot.upper - robot.lower < 2 * np.pi) | (robot.periodic == 0)
    return Box(robot.lower, robot.upper, robot.periodic) if within_a_turn.all() else None


def _nearest_turn(robot: Robot, objective: Objective) -> Box:
    lower, upper = robot.lower, robot.upper
    centre = np.maximum(np.minimum(objective.preferred, upper - np.pi), lower + np.pi)
    # A hair more than a turn, so that rounding leaves out no angle.
    half = np.where(robot.periodic, np.pi + 1e-14 * (1 + np.abs(centre)), np.inf)
    start = np.maximum(lower, np.minimum(centre, upper - np.pi) - half)
    return Box(start, np.minimum(upper, centre + half), robot.periodic)


@dataclass(frozen=True)
class Step:
    """What one SDP of a search achieved."""

    box: Box
    """The joint values that the SDP covered."""
    level: int
    """The level of the relaxation. A higher one is larger and tighter."""
    bound: float
    """No solution in the box costs less."""
    best_cost: float | None
    """The least cost of any solution so far, or None if there is none yet."""
    seconds: float
    """The time that this SDP took, with the local searches that followed it."""

    def to_json(self) -> dict[str, Any]:
        """Strict JSON values. An infinite bound is None."""
        box = {"lower": self.box.lower.tolist(), "upper": self.box.upper.tolist()}
        return {**vars(self), "box": box, "bound": self.bound if math.isfinite(self.bound) else None}


@dataclass(frozen=True)
class Settings:
    """How a problem is searched, and when the search stops.

    Attributes:
        gap: In the cost's unit. `optimal` means that no exact solution costs less than cost - gap.
        time_limit: In seconds. None takes the relaxation's default.
        order: The one level of the relaxation to use. None climbs the relaxation's own levels.
        branch: Whether to split the joints' ranges where the relaxation is not tight.
        lever: If given, a target that cannot be met is approached as by `nearest`, with this lever in metres.
        trace: A function that is called with a `Step` after each semidefinite program (SDP).
        interruptible: Whether Ctrl-C ends a search that has run for a second as the time limit would, and
            does not raise.
    """

    gap: float = DEFAULT_GAP
    time_limit: float | None = None
    order: int | None = None
    branch: bool = True
    lever: float | None = None
    trace: Callable[[Step], object] | None = None
    interruptible: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.gap, (float, Real)) and 0 < self.gap < math.inf):
            raise InputError(f"The gap must be a positive number, not {self.gap!r}.")
        if self.time_limit is not None and not (isinstance(self.time_limit, Real) and self.time_limit > 0):
            raise InputError(f"The time limit must be a positive number of seconds, not {self.time_limit!r}.")
        if self.order is not None and not (isinstance(self.order, Integral) and self.order >= 1):
            raise InputError(f"The order must be a whole number from 1 up, not {self.order!r}.")
        if self.lever is not None and not (isinstance(self.lever, Real) and 0 < self.lever <= 1e6):
            raise InputError(f"The lever must be a positive length in metres, not {self.lever!r}.")
        if not (self.trace is None or callable(self.trace)):
            raise InputError(f"The trace must be a function, not a {type(self.trace).__name__}.")
        object.__setattr__(self, "lever", self.lever and float(self.lever))
        object.__setattr__(self, "gap", float(self.gap))
        object.__setattr__(self, "time_limit", self.time_limit and float(self.time_limit))
