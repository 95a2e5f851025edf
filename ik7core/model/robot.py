"""A serial chain of joints."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import accumulate
from typing import Any, Self

import numpy as np

from ik7core.errors import (
    InputError,
    as_typed,
    in_typed_units,
    range_in_typed_units,
    unknown_name,
    warn,
)
from ik7core.model.arrays import Array, FrozenDict, Indices, finite, frozen, vector
from ik7core.model.axes import Axes, Follower
from ik7core.model.joint_values import JointValues, joint_values, warn_of_moved_locks
from ik7core.model.joints import DEFAULT_JOINT_TYPE, JOINT_TYPES, JointType
from ik7core.model.limits import narrowed
from ik7core.model.links import Link, RestingJoint
from ik7core.model.transforms import as_frame, rigid

_AS_GOOD_AS_INFINITE = 1e9
_LARGEST_SIZE = 1e5


@dataclass(frozen=True, eq=False)
class Robot:
    """A serial arm with its joint limits. `load_robot` makes one, and it never changes.

    The pose of its tip in its base frame is

        forward(q) = frames[0] M(q1) frames[1] … M(qn) frames[n]

    M turns about z for a revolute joint, whose value is in radians, and slides along z for a prismatic one,
    whose value is in metres. Locked joints are folded into the frames, and are no part of `q`.

    A joint that mimics another is no part of `q` either, but it is an axis of the chain with an M of its own.
    So there is one frame more than there are joints and `followers` together.

    Attributes:
        name: What messages and pages call it.
        joint_names: The joints that are solved for, in the order of `q`.
        frames: The fixed transforms between the motions, in an array (axes + 1, 4, 4) in metres.
        lower: The lower limit of each joint, in radians or metres. It is -inf where there is none.
        upper: The upper limit of each joint. It is inf where there is none.
        links: Where each named link is. Scenes put their bodies on these.
        locked: The value at which each locked joint is held, in radians or metres.
        base: The name of the link at which the chain starts.
        tip: The name of the link at which it ends.
        source: Where the numbers come from.
        joint_types: For each joint, "revolute" or "prismatic". If left out, all are revolute.
        followers: The joints that mimic another. `couple` makes them.
        root: The root link of the robot's file, if it has one.
        resting: For each of `links` that lies behind joints off the chain: those joints, from the chain
            outwards.
        soft_limits: By joint, narrower limits that a controller keeps. An answer beyond them only gets a
            note.
        collision_shapes: Gives the links' own shapes, each with its `link`. Only a scene without bodies calls
            it.
        base_pose: The base's 4x4 pose in a cell, if it was put in one. `frames` and `links` already hold it.
        full_limits: By joint, the limits before `with_limits`. Which links of a scene stay apart is settled
            on these.
        speeds: By joint, mimic joints too, the highest speed that the robot's file allows, in rad/s or m/s.
        may_touch: Whether the robot's file lets the `collision_shapes` of two links touch.
    """

    name: str
    joint_names: tuple[str, ...]
    frames: Array = field(repr=False)
    lower: Array = field(repr=False)
    upper: Array = field(repr=False)
    links: Mapping[str, Link] = field(default_factory=dict, repr=False)
    locked: Mapping[str, float] = field(default_factory=dict)
    base: str | None = None
    tip: str | None = None
    source: str = field(default="", repr=False)
    joint_types: tuple[str, ...] = field(default=(), repr=False)
    followers: tuple[Follower, ...] = field(default=(), repr=False)
    root: str | None = field(default=None, repr=False)
    resting: Mapping[str, tuple[RestingJoint, ...]] = field(default_factory=dict, repr=False)
    soft_limits: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    collision_shapes: Callable[[], Sequence[Any]] | None = field(default=None, repr=False)
    base_pose: Array | None = field(default=None, repr=False)
    full_limits: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    speeds: Mapping[str, float] = field(default_factory=dict, repr=False)
    may_touch: Callable[[str, str], bool] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        names = tuple(self.joint_names)
        if not names:
            raise InputError(f"The robot {self.name!r} has no joint that can move.")
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise InputError(f"The robot {self.name!r} has two joints named {twice!r}.")
        self._set(joint_names=names, joint_types=_checked_types(self.joint_types, len(names)))
        self._set(followers=tuple(Follower(*follower) for follower in self.followers))
        frames, count = finite(self.frames, "The robot's frames"), len(self.axes.joints)
        if frames.shape != (needed := count + len(self.tips), 4, 4):
            raise InputError(f"{count} joints need {needed} frames of 4x4, not {frames.shape}.")
        self._set(frames=frozen([_rigid_frame(frame, i) for i, frame in enumerate(frames)], "The frames"))
        self._check_limits()
        self._freeze_mappings()
        if self.size > _LARGEST_SIZE:
            raise InputError(
                f"The links of {self.name!r} and its base's offset come to {self.size:.3g} m. Past "
                f"{_LARGEST_SIZE:g} m, floats cannot hold a pose to 1e-9 m: check the unit and the origin."
            )

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _freeze_mappings(self) -> None:
        """What is worked out for a robot is kept, so nothing in it may change afterwards."""
        freezers: dict[str, Callable[[Any], Any]] = {
            "links": lambda link: Link(link[0], frozen(link[1], "A link's offset")),
            "locked": float,
            "resting": lambda joints: tuple(j._replace(frame=frozen(j.frame, "A frame")) for j in joints),
            "soft_limits": tuple,
            "full_limits": tuple,
            "speeds": float,
        }
        for name, freeze in freezers.items():
            if not isinstance(given := getattr(self, name), FrozenDict):
                self._set(**{name: FrozenDict({key: freeze(value) for key, value in given.items()})})

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays come out of a pickle writable.
        vars(self).update(dict.fromkeys(("soft_limits", "speeds", "full_limits"), FrozenDict[Any]()) | state)
        self._set(**{name: frozen(state[name], name) for name in ("frames", "lower", "upper")})
        self._set(links=dict(self.links), resting=dict(self.resting))
        self._freeze_mappings()

    def _check_limits(self) -> None:
        lower, upper = frozen(self.lower, "The lower limits"), frozen(self.upper, "The upper limits")
        if not lower.shape == upper.shape == (self.joint_count,):
            raise InputError(f"{self.joint_count} joints need as many lower and upper limits.")
        # Files write "no limit" as 1e16, or as the largest float.
        lower = frozen(np.where(lower <= -_AS_GOOD_AS_INFINITE, -np.inf, lower), "The lower limits")
        upper = frozen(np.where(upper >= _AS_GOOD_AS_INFINITE, np.inf, upper), "The upper limits")
        for name, kind, low, high in zip(self.joint_names, self.kinds, lower, upper, strict=True):
            if not (low <= high and low < _AS_GOOD_AS_INFINITE and high > -_AS_GOOD_AS_INFINITE):
                raise InputError(
                    f"Joint {name!r} has the limits {low:g} and {high:g}, which hold no angle or length."
                )
            if not (kind.periodic or math.isfinite(high - low)):
                raise InputError(
                    f"The {kind.name} joint {name!r} has no limits. Give it a lower and an upper one, "
                    f"or hold it with {as_typed('`locked=`', '--lock')}."
                )
        self._set(lower=lower, upper=upper)

    @property
    def joint_count(self) -> int:
        """The length of `q`."""
        return len(self.joint_names)

    @cached_property
    def kinds(self) -> tuple[JointType, ...]:
        """For each joint, the object that describes its type. Its `unit` is "rad" or "m"."""
        return tuple(JOINT_TYPES[name] for name in self.joint_types)

    @cached_property
    def periodic(self) -> Indices:
        """For each joint, 1 if a whole turn leaves the pose as it is, and 0 if not."""
        return np.array([kind.periodic for kind in self.kinds], np.int64)

    @cached_property
    def axes(self) -> Axes:
        """The moving axes from the base to the tip, each with the joint that drives it."""
        return Axes.of(self.kinds, self.followers)

    @property
    def tips(self) -> tuple[Any, ...]:
        """The names of the links at which the chains end. Only a `Tree` has more than its `tip`."""
        return (self.tip,)

    @cached_property
    def parents(self) -> Indices:
        """For each k, the index into `moving_frames` of what carries frames[k]. On a chain it is k."""
        return np.arange(len(self.frames))

    @cached_property
    def passes(self) -> tuple[int, ...]:
        """For each of `moving_frames`, its index among those of the whole robot.

        That is 0, 1, 2 and so on, unless this is one of the chains of a larger robot.
        """
        return tuple(range(len(self.axes.joints) + 1))

    def frames_to(self, frame: int) -> tuple[int, ...]:
        """The indices into `moving_frames` of those from the base, which is 0, up to `frame`."""
        way = [int(frame)]
        while way[-1]:
            way.append(int(self.parents[way[-1] - 1]))
        return tuple(reversed(way))

    @cached_property
    def features(self) -> frozenset[str]:
        """What a part must be capable of to be given this robot; see `Problem.features`."""
        return frozenset({*self.joint_types, *["mimic"] * bool(self.followers)} - {DEFAULT_JOINT_TYPE})

    @cached_property
    def size(self) -> float:
        """The sum of the frames' lengths and of the slides' furthest values, in metres.

        No link is further from the base's origin, and rounding errors scale with it.
        """
        furthest = np.where(self.periodic, 0.0, np.maximum(-self.lower, self.upper))[self.axes.joints]
        return float(
            np.linalg.norm(self.frames[:, :3, 3], axis=1).sum() + np.abs(self.axes.slides) @ furthest
        )

    @cached_property
    def _spins(self) -> Any:
        return -1j * self.axes.turns

    def moving_frames(self, q: JointValues) -> Array:
        """The pose of each axis's frame just after it has moved, in the base frame and in metres.

        Returns:
            An array F of shape (axes + 1, 4, 4). F[0] is the identity, and F[k] = frames[0] M(q1) …
                frames[k-1] M(qk), whose z axis is axis k.
        """
        return np.array([np.eye(4), *accumulate(self._steps(q)[:-1], np.dot)])

    def forward(self, q: JointValues) -> Array:
        """Forward kinematics: the pose of the tip in the base frame, as a 4x4 array in metres.

        Args:
            q: A value for each joint in radians or metres, in the order of `joint_names` or as a mapping by
                name. It need not be within the limits.

        Raises:
            InputError: A value is missing or is not finite, or a name is unknown.
        """
        pose: Array = reduce(np.dot, self._steps(q))
        return pose

    def _steps(self, q: JointValues) -> Array:
        """Each frame times the motion after it. A turn acts on two of its columns like a complex number."""
        steps, axes = self.frames.copy(), self.axes
        if type(q) is not np.ndarray and isinstance(q, Mapping):
            warn_of_moved_locks(self, q)
            q = joint_values(self, q, "q")
        values = vector(q, self.joint_count, "q")[axes.joints]
        moved = steps[: len(values)]
        moved.view(np.complex128)[:, :, 0] *= np.exp(self._spins * values)[:, None]
        if axes.any_slide:
            moved[:, :, 3] += moved[:, :, 2] * (axes.slides * values)[:, None]
        return steps

    def jacobian(self, q: JointValues) -> Array:
        """The geometric Jacobian J, of shape (6, joints), with (v, ω) = J dq/dt at the joint values q.

        v is the velocity of the tip's origin p in m/s, and ω the tip's angular velocity in rad/s, both along
        the base's axes. For an axis through o with the direction z, a revolute joint's column is (z × (p -
        o), z) and a prismatic one's is (z, 0). A mimic joint's is added to its leader's, times its
        multiplier.
        """
        poses, axes = self.moving_frames(q), self.axes
        directions, points = poses[1:, :3, 2], poses[1:, :3, 3]
        tip = (poses[-1] @ self.frames[-1])[:3, 3]
        angular = directions * axes.turns[:, None]
        linear = np.cross(angular, tip - points) + directions * axes.slides[:, None]
        jacobian: Array = np.hstack([linear, angular]).T @ np.eye(self.joint_count)[axes.joints]
        return jacobian

    def random_angles(self, rng: np.random.Generator, count: int | None = None) -> Array:
        """Joint values, or `count` rows of them, uniform within the limits or over a turn without them."""
        lower = np.where(np.isfinite(self.lower), self.lower, np.minimum(-np.pi, self.upper - 2 * np.pi))
        upper = np.where(np.isfinite(self.upper), self.upper, lower + 2 * np.pi)
        return rng.uniform(lower, upper, None if count is None else (count, self.joint_count))

    def soft_limit_note(self, q: Array) -> str | None:
        """What to say of joint values, or of locked ones, beyond the `soft_limits`. None if none is."""
        if not self.soft_limits:
            return None
        values = {**self.locked, **dict(zip(self.joint_names, q.tolist(), strict=True))}
        units = {name: kind.unit for name, kind in zip(self.joint_names, self.kinds, strict=True)}
        beyond = [
            f"{name} is at {in_typed_units(values[name], units[name])}, outside "
            f"{range_in_typed_units(lower, upper, units[name], 'to')}"
            if name in units
            else f"{name} is at {values[name]:.6g}, outside {lower:.6g} to {upper:.6g} (in rad or m)"
            for name, (lower, upper) in self.soft_limits.items()
            if name in values and not lower - 1e-9 <= values[name] <= upper + 1e-9
        ]
        if not beyond:
            return None
        return (
            f"The answer is beyond soft limits that MoveIt or a controller enforces: {'; '.join(beyond)}. "
            "See the file's <safety_controller> or <ros2_control>, or its margin or ctrlrange."
        )

    def with_tool(self, tool: Any) -> "Robot":
        """A copy whose tip is a frame fixed to the old one, so that its pose is forward(q) @ tool.

        Args:
            tool: Its pose in the old tip's frame, in metres: a 4x4 array, a `Pose`, or three numbers for a
                shift alone.
        """
        matrix = as_frame(tool, "The tool", self.tip or "the tip")
        return replace(self, frames=np.array([*self.frames[:-1], self.frames[-1] @ matrix]))

    def with_base_pose(self, pose: Any) -> "Robot":
        """This robot with its base at a pose in a cell. The cell's frame then takes the base frame's place.

        Targets, obstacles and `forward` are all in it. The pose replaces any that the robot had.

        Args:
            pose: The base's pose in the cell's frame, in metres: a 4x4 array, a `Pose`, or three numbers for
                a shift alone.
        """
        matrix = frozen(as_frame(pose, "The base pose", "the cell"), "The base pose")
        move = matrix if self.base_pose is None else matrix @ np.linalg.inv(self.base_pose)
        links = {
            name: link if link.joints else Link(0, move @ link.offset) for name, link in self.links.items()
        }
        frames = np.where(self.parents[:, None, None], self.frames, move @ self.frames)
        return replace(self, frames=frames, links=links, base_pose=matrix)

    def with_limits(
        self, limits: Mapping[str, Any] | None = None, margin: float | Mapping[str, float] = 0.0
    ) -> Self:
        """This robot with narrower limits. None is ever widened.

        Args:
            limits: By joint, the lower and the upper limit in radians or metres. None leaves one as it is.
            margin: In radians, how far every joint that turns then stays from its limits. A mapping has one
                for each of some joints, in metres for those that slide.

        Raises:
            InputError: A joint is unknown, or nothing is left of its range.
        """
        lower, upper = narrowed(self, {} if limits is None else limits, margin)
        return replace(self, lower=lower, upper=upper, full_limits=self._widest_limits())

    def with_full_limits(self) -> Self:
        """This robot with the limits that it had before `with_limits`."""
        lower, upper = np.array(list(self._widest_limits().values())).T
        return replace(self, lower=lower, upper=upper, full_limits={})

    def _widest_limits(self) -> dict[str, tuple[float, float]]:
        ranges = zip(self.joint_names, self.lower.tolist(), self.upper.tolist(), strict=True)
        return {name: self.full_limits.get(name, (low, high)) for name, low, high in ranges}

    def lock(self, angles: Mapping[str, float]) -> "Robot":
        """A copy in which some joints, and any that mimic them, are held still and are no part of `q`.

        Args:
            angles: The value of each of those joints by its name, in radians or metres.

        Raises:
            InputError: A joint is unknown or mimics another, or its value is outside its limits.
        """
        robot = self
        for name, value in angles.items():
            robot = robot._lock_joint(name, float(vector([value], 1, f"The value of locked {name!r}")[0]))
        return robot

    def _lock_joint(self, name: str, value: float) -> "Robot":
        j = self.index_of(name, "Lock")
        kind = self.kinds[j]
        if not self.lower[j] - 1e-12 <= value <= self.upper[j] + 1e-12:
            raise InputError(
                f"Joint {name!r} cannot be locked at {in_typed_units(value, kind.unit)}: "
                f"its limits are {range_in_typed_units(self.lower[j], self.upper[j], kind.unit)}."
            )
        frames, links, parents = list(self.frames), dict(self.links), self.parents.tolist()
        places = np.flatnonzero(self.axes.joints == j).tolist()
        for place in reversed(places):
            held = Link(
                parents.pop(place), frames.pop(place) @ kind.motion(self.axes.multipliers[place] * value)
            )
            hung = [_past(Link(*frame), place, held) for frame in zip(parents, frames, strict=True)]
            parents, frames = [frame.joints for frame in hung], [frame.offset for frame in hung]
            links = {key: _past(link, place, held) for key, link in links.items()}
        followers = [
            follower._replace(place=follower.place - sum(place < follower.place for place in places))
            for follower in self.followers
            if follower.joint != j
        ]
        locked = {**self.locked, name: value}
        return self._without(j, followers, frames=frames, links=links, locked=locked, **self._rehung(parents))

    def _rehung(self, parents: list[int]) -> dict[str, Any]:
        """The fields that hold `parents`. A chain needs none."""
        return {}

    def couple(self, follower: str, leader: str, multiplier: float = 1.0, offset: float = 0.0) -> "Robot":
        """This robot with one joint made to mimic another: follower = multiplier · leader + offset.

        The follower leaves `q`, and its limits narrow the leader's. Both must be of one type, and a
        revolute follower's multiplier must be 1 or -1.
        """
        multiplier, offset = vector([multiplier, offset], 2, f"The coupling of {follower!r}").tolist()
        f, j = self.index_of(follower, "Couple"), self.index_of(leader, "Follow")
        kind = self.kinds[f]
        if f == j or kind is not self.kinds[j] or not (multiplier and kind.follows(multiplier)):
            raise InputError(
                f"The {kind.name} joint {follower!r} mimics the {self.kinds[j].name} joint {leader!r} "
                f"with the multiplier {multiplier:g}, which is not supported. A revolute joint may follow "
                "another by 1 or -1, and a prismatic one another by any factor but 0."
            )
        lower, upper, frames = self.lower.copy(), self.upper.copy(), self.frames.copy()
        low, high = sorted((limit - offset) / multiplier for limit in (lower[f], upper[f]))
        lower[j], upper[j] = max(lower[j], low), min(upper[j], high)
        if lower[j] > upper[j]:
            raise InputError(
                f"The limits of joint {follower!r} leave no value to {leader!r}, which it mimics."
            )
        followers = [other for other in self.followers if other.joint != f]
        names = {other.place: other.name for other in self.followers}
        for place in np.flatnonzero(self.axes.joints == f).tolist():
            share = float(self.axes.multipliers[place])
            frames[place] = frames[place] @ kind.motion(share * offset)
            followers.append(Follower(names.get(place, follower), place, j, share * multiplier))
        return self._without(f, followers, frames=frames, lower=lower, upper=upper)

    def index_of(self, name: str, verb: str = "Name") -> int:
        """A joint's place in `q`. The error for a mimic joint tells the user to `verb` its leader."""
        for follower in self.followers:
            if follower.name == name:
                leader = self.joint_names[follower.joint]
                raise InputError(
                    f"Joint {name!r} mimics {leader!r} and moves with it. {verb} {leader!r} instead."
                )
        if name not in self.joint_names:
            raise unknown_name("joint", name, self.joint_names)
        return self.joint_names.index(name)

    def _without(self, j: int, followers: list[Follower], **changes: Any) -> "Robot":
        """This robot with some fields changed, and then joint j taken out of `q`."""
        for limit in ("lower", "upper"):
            changes[limit] = np.delete(changes.get(limit, getattr(self, limit)), j)
        return replace(
            self,
            joint_names=self.joint_names[:j] + self.joint_names[j + 1 :],
            joint_types=self.joint_types[:j] + self.joint_types[j + 1 :],
            followers=tuple(other._replace(joint=other.joint - (other.joint > j)) for other in followers),
            **changes,
        )


def _past(link: Link, place: int, held: Link) -> Link:
    """Where a link is once an axis is gone, whose moving frame now stands still at `held`."""
    if link.joints == place + 1:
        return Link(held.joints, held.offset @ link.offset)
    return Link(link.joints - (link.joints > place), link.offset)


def _checked_types(given: tuple[str, ...], count: int) -> tuple[str, ...]:
    types = (given,) if isinstance(given, str) else tuple(given)
    for name in types:
        if not isinstance(name, str) or name not in JOINT_TYPES:
            raise unknown_name("type of joint", str(name), JOINT_TYPES)
    # A program that knows no joint types may change the number of joints with `dataclasses.replace`.
    if set(types) <= {DEFAULT_JOINT_TYPE}:
        return (DEFAULT_JOINT_TYPE,) * count
    if len(types) != count:
        raise InputError(f"{count} joints need as many joint_types, not {len(types)}.")
    return types


def _rigid_frame(frame: Array, number: int) -> Array:
    result, correction = rigid(frame, f"Frame {number}")
    if correction > 1e-6:
        message = f"Frame {number} of the robot is not rigid. Its rotation was changed by {correction:.2g}."
        warn(message)
    return result
