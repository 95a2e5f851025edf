"""What the tip must reach: a whole pose, a point and a direction, or a point alone."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError
from ik7core.model import transforms
from ik7core.model.arrays import Array, finite, frozen, unit_vector, vector
from ik7core.model.configuration import Configuration
from ik7core.model.messages import frame_of, read_message
from ik7core.model.named_frames import check_child_frames, frames_in_base
from ik7core.model.region import TargetRegion
from ik7core.model.robot import Robot
from ik7core.model.rows import Rows
from ik7core.model.tolerance import EXACT, Tolerance

_Z_AXIS = (0.0, 0.0, 1.0)
_NO_TURN = frozen(np.eye(4), "A turn")
_QUARTER_TURN_X = transforms.transform([[1, 0, 0], [0, 0, -1], [0, 1, 0]])


class Form(NamedTuple):
    """All of a target but where it is. Targets of one form share all that can be prepared for them."""

    kind: type["Target"]
    """The target's class: `Pose`, `Direction` or `Position`."""
    tolerance: Tolerance
    """The errors that the target allows."""
    axis: tuple[float, ...]
    """The unit vector, in the tip's frame, that a `Direction` aims. It is z for the other kinds."""

    @property
    def tool_turn(self) -> Array:
        """The 4x4 rotation, in the tip's frame, whose z axis is `axis`."""
        if self.axis == _Z_AXIS:
            return _NO_TURN
        return frozen(transforms.transform(transforms.rotation_with_z_axis(np.array(self.axis))), "A turn")

    def frames(self, frames: Array, free: bool = True) -> Array:
        """A robot's `frames` with the last one turned by `tool_turn`, in an array (count, 4, 4).

        If `free`, the `Target.free_frames` follow, so that every kind of target becomes a whole pose.
        """
        turned = np.array([*frames[:-1], frames[-1] @ self.tool_turn])
        return self.kind.extend(turned) if free else turned

    def rows(self, length: float, bounded: bool = True) -> Rows:
        """The equations for a local solver, with offsets in units of `length` metres."""
        return Rows.of(self.kind.held_axes, self.tolerance if bounded else None, length)


@dataclass(frozen=True, eq=False, init=False)
class Target(ABC):
    """What the tip must reach, in the robot's base frame. It is exact unless `within` gave it a tolerance.

    What a target leaves free can be written as a few more revolute joints, without limits or cost: the tip
    poses T that meet it exactly are those with
    T tool_turn Rz(v1) free_frames[0] … Rz(vk) free_frames[k-1] = matrix for some angles v.
    """

    kind: ClassVar[str]
    """Its name in results and certificates, such as "pose", "direction" or "position"."""
    free_frames: ClassVar[Array]
    """The rotations after each of those further joints, in an array (k, 4, 4). A `Pose` has none."""
    held_axes: ClassVar[int]
    """How many axes of `matrix`, in the order x, y, z, the tip is not free to turn about."""

    matrix: Array
    """The nominal pose in the base frame, as a 4x4 array in metres. A direction is its z axis."""
    correction: float
    """The largest change that was made to the given rotation to make it one."""
    tolerance: Tolerance = EXACT
    """The errors that it allows. `within` sets them."""
    axis: tuple[float, ...] = _Z_AXIS
    """For a direction, the unit vector in the tip's frame that must point along it."""
    configuration: Configuration | None = None
    """Which of its solutions a controller's pose asks for, if it says so."""

    _plain_form: ClassVar[Form]

    def __init_subclass__(cls) -> None:
        # Most targets have this one, and looking up the same object again takes no comparison.
        cls._plain_form = Form(cls, EXACT, _Z_AXIS)

    def _store(self, matrix: Array, correction: float = 0.0) -> None:
        matrix.setflags(write=False)
        object.__setattr__(self, "matrix", matrix)
        object.__setattr__(self, "correction", correction)

    def within(self, position: float | ArrayLike = 0.0, angle: float = 0.0) -> Self:
        """A copy of this target with a tolerance. The optimum will spend it to lower the cost.

        With p the tip's position and p₀ the target's, a ball asks for |p - p₀| ≤ position, and a box for
        |a[i] · (p - p₀)| ≤ position[i] along each of its axes a[i]. Both ask for `rotation_error` ≤ angle.

        Args:
            position: In metres, the radius of a ball or the three half-sizes of a box. The box is along the
                target's own axes for a `Pose`, and along the base's for a `Direction` or `Position`.
            angle: In radians, up to π. For a `Pose` it limits the angle of the rotation between the tip and
                the target. For a `Direction` it is the half-angle of a cone.

        Raises:
            InputError: A number is negative or too large, or a `Position` is given an angle.
        """
        tolerance = Tolerance.checked(position, angle)
        if tolerance.angle and not self.held_axes:
            raise InputError(f"A {self.kind} leaves the orientation free, so it takes no angle tolerance.")
        target = copy(self)
        object.__setattr__(target, "tolerance", tolerance)
        return target

    def across(self, box: float | ArrayLike = 0.0, roll: float = 0.0) -> TargetRegion[Self]:
        """The region of all targets round this one, for `cover`.

        A tolerance is met by any one pose within it, but a region only if each of its targets can be met.

        Args:
            box: In metres, three half-sizes along the base's axes, or the cell's if the robot stands in one.
                One number serves for all three.
            roll: For a `Pose`, in radians: every turn about its own z axis up to this, both ways.
        """
        return TargetRegion.checked(self, box, roll)

    @property
    def form(self) -> Form:
        """Its kind, its tolerance and its tool axis: all of the target but where it is."""
        if self.tolerance is EXACT and self.axis is _Z_AXIS:
            return self._plain_form
        return Form(type(self), self.tolerance, self.axis)

    @property
    def error_axes(self) -> Array | None:
        """The 6x6 matrix diag(`box_axes`, R), with R the target's rotation. None where any axes will do.

        It takes an offset and a turn along the axes in which the tolerance is stated to the base's axes.
        """
        if not (self.tolerance.box or self.held_axes == 2):
            return None
        axes = np.zeros((6, 6))
        axes[:3, :3], axes[3:, 3:] = self.box_axes, self.matrix[:3, :3]
        return axes

    @property
    def box_axes(self) -> Array:
        """The axes of a tolerance's box in the base frame, as the columns of a rotation."""
        return np.eye(3)

    @property
    def tool_turn(self) -> Array:
        """The 4x4 rotation, in the tip's frame, whose z axis is `axis`."""
        return self.form.tool_turn

    @property
    def features(self) -> frozenset[str]:
        """What a part must be capable of to be given this target; see `Problem.features`."""
        return frozenset(["tolerance"] * bool(self.tolerance) + ["tool-axis"] * (self.axis != _Z_AXIS))

    @classmethod
    def extend(cls, frames: Array) -> Array:
        """A robot's frames, then those of the joints that stand for what this kind of target leaves free."""
        return np.concatenate([frames, cls.free_frames])

    def position_error(self, pose: Array) -> float:
        """The distance in metres from the nominal target's origin to that of a 4x4 pose in the base frame."""
        return math.dist(pose[:3, 3].tolist(), self.matrix[:3, 3].tolist())

    @abstractmethod
    def rotation_error(self, pose: Array) -> float:
        """The least angle in radians by which a 4x4 pose in the base frame must turn to fit the target."""

    def position_excess(self, pose: Array) -> float:
        """How far a pose's origin is outside the position tolerance, in metres. Not positive within it."""
        if not self.tolerance.box:
            return self.position_error(pose) - self.tolerance.radius
        offsets = (pose[:3, 3] - self.matrix[:3, 3]) @ self.box_axes
        return math.hypot(*np.maximum(np.abs(offsets) - self.tolerance.box, 0.0))

    def miss(self, pose: Array, lever: float) -> float:
        """How far a 4x4 pose in the base frame is from the nominal target, as one length in metres.

            miss = √(position_error² + (lever · 2 sin(rotation_error / 2))²)

        The second term is the chord that the turn sweeps at `lever` metres from its axis.
        """
        return math.hypot(self.position_error(pose), 2 * lever * math.sin(self.rotation_error(pose) / 2))

    def free_angles(self, pose: Array) -> Array:
        """The angles v of the free joints, in radians, that turn a 4x4 pose on the target into `matrix`."""
        return np.empty(0)


class Pose(Target):
    """A position and an orientation of the tip, in the robot's base frame.

    It is met when `robot.forward(q)` equals `matrix`. Its method `within` adds a tolerance, and `across`
    makes a region of it; see `ik7core.plugin.Target`.

    Args:
        pose: A 4x4 array [[R, p], [0, 1]] or its first three rows, where the columns of R are the tip's axes
            and p is its origin in metres. A Pinocchio or spatialmath `SE3`, a SciPy `RigidTransform` or a ROS
            `Pose` or `Transform` serves too. A rounded R is replaced by the nearest true rotation.

    Raises:
        InputError: It has another shape, is a reflection, or has an entry more than 0.03 from a rotation's.
    """

    kind = "pose"
    held_axes = 3
    free_frames = frozen(np.empty((0, 4, 4)), "frames")

    def __init__(self, pose: Any) -> None:
        self._store(*transforms.rigid(finite(transforms.as_matrix(pose), "The target"), "The target"))

    @classmethod
    def from_quaternion(
        cls, position: ArrayLike, *, wxyz: ArrayLike | None = None, xyzw: ArrayLike | None = None
    ) -> "Pose":
        """The pose with a position in metres and a unit quaternion, both in the base frame.

        A turn by the angle a about the unit axis n has w = cos(a/2) and (x, y, z) = n sin(a/2). Give it once:
        as `wxyz`, or with w last as `xyzw`, as in ROS and SciPy.

        Raises:
            InputError: Both or neither are given, or the quaternion's length is more than 0.03 from 1.
        """
        if (wxyz is None) == (xyzw is None):
            raise InputError("Give the quaternion once: as wxyz=, or as xyzw=.")
        if wxyz is None:
            wxyz = np.roll(vector(xyzw, 4, "A quaternion"), 1)
        rotation = transforms.rotation_from_quaternion(wxyz)
        length = float(np.linalg.norm(np.asarray(wxyz, dtype=np.float64)))
        if abs(length - 1) > transforms.ROUNDING_ALLOWANCE:
            raise InputError(f"The quaternion has length {length:.3g}, far from the 1 of a rotation.")
        pose = cls(transforms.transform(rotation, vector(position, 3, "The position")))
        pose._store(pose.matrix, abs(length - 1))
        return pose

    @classmethod
    def from_rpy(cls, position: ArrayLike, rpy: ArrayLike) -> "Pose":
        """The pose with a position in metres, and roll, pitch and yaw in radians, all in the base frame.

        As in URDF, the turns are about the fixed axes x, then y, then z: R = Rz(yaw) Ry(pitch) Rx(roll).
        """
        rotation = transforms.rotation_from_rpy(rpy)
        return cls(transforms.transform(rotation, vector(position, 3, "The position")))

    @property
    def box_axes(self) -> Array:
        return self.matrix[:3, :3]

    def rotation_error(self, pose: Array) -> float:
        """The angle arccos((trace(R₀ᵀ R) - 1) / 2) in radians from the target's R₀ to a pose's R."""
        chord = math.dist(pose[:3, :3].ravel().tolist(), self.matrix[:3, :3].ravel().tolist())
        if chord < 2:
            return 2 * math.asin(chord / math.sqrt(8))
        # Near half a turn the chord hardly changes with the angle.
        w, *vector_part = transforms.quaternion_from_rotation(self.matrix[:3, :3].T @ pose[:3, :3]).tolist()
        return 2 * math.atan2(math.hypot(*vector_part), abs(w))


class Direction(Target):
    """A position, and the way that one axis of the tool points. The roll about that axis is free.

    A tip with the rotation R and the origin p meets it when p = position and R axis = direction. Its method
    `within` adds a tolerance; see `ik7core.plugin.Target`.

    Args:
        position: x, y and z in the base frame, in metres.
        direction: A vector in the base frame, of any length but zero.
        axis: The vector in the tip's frame that must point that way.
    """

    kind = "direction"
    held_axes = 2
    free_frames = frozen([np.eye(4)], "frames")

    def __init__(self, position: ArrayLike, direction: ArrayLike, axis: ArrayLike = _Z_AXIS) -> None:
        object.__setattr__(self, "axis", tuple(unit_vector(axis, "The tool's axis").tolist()))
        rotation = transforms.rotation_with_z_axis(unit_vector(direction, "The direction"))
        self._store(transforms.transform(rotation, vector(position, 3, "The position")))

    def rotation_error(self, pose: Array) -> float:
        """The angle in radians between the wanted direction and the tool's `axis` at a 4x4 pose."""
        pointing, wanted = pose[:3, :3] @ self.axis, self.matrix[:3, 2]
        return 2 * math.atan2(math.dist(pointing, wanted), math.hypot(*(pointing + wanted)))

    def free_angles(self, pose: Array) -> Array:
        return np.array([_roll((pose @ self.tool_turn)[:3, :3].T @ self.matrix[:3, :3])])


class Position(Target):
    """A position of the tip's origin: x, y and z in the robot's base frame, in metres.

    The orientation is free. Its method `within` adds a tolerance; see `ik7core.plugin.Target`.
    """

    kind = "position"
    held_axes = 0
    free_frames = frozen([_QUARTER_TURN_X, _QUARTER_TURN_X.T, np.eye(4)], "frames")

    def __init__(self, position: ArrayLike) -> None:
        self._store(transforms.transform(position=vector(position, 3, "The position")))

    def rotation_error(self, pose: Array) -> float:
        """Always 0, since every orientation fits."""
        return 0.0

    def free_angles(self, pose: Array) -> Array:
        # The three joints make Rz(v1) Ry(-v2) Rz(v3).
        turn = pose[:3, :3].T
        x, y, z = turn[:, 2].tolist()
        azimuth, tilt = math.atan2(y, x), math.atan2(math.hypot(x, y), z)
        return np.array([azimuth, -tilt, _roll(transforms.rotation_from_rpy([0, tilt, azimuth]).T @ turn)])


def _roll(rotation: Array) -> float:
    return math.atan2(rotation[1, 0], rotation[0, 0])


def as_target(target: Any, robot: Robot | None = None, link: str | None = None) -> Target:
    """A single target as it is, a point as a `Position`, and anything else as a `Pose`.

    The `frame_id` of a stamped ROS message is looked up among the robot's links. The target is for `link`, or
    else for the tip.
    """
    if isinstance(target, Target):
        _ = target.matrix  # One that is made of several refuses this.
        return target
    message = None if isinstance(target, np.ndarray) else read_message(target)
    if message is None:
        return _in_own_frame(target, None)
    check_child_frames(robot, [message.child_frame], link)
    return placed(
        _in_own_frame(target, message.frame), frames_in_base(robot, [message.frame]).get(message.frame)
    )


def each_of(targets: Any, what: str = "targets") -> Iterable[Any]:
    """The items of whatever holds a list of targets, as yet unread."""
    listed = getattr(targets, "poses", targets)
    if hasattr(listed, "as_matrix"):  # a stack of SciPy's RigidTransform
        listed = listed.as_matrix()
    if isinstance(listed, str | bytes | Mapping) or not isinstance(listed, Iterable):
        raise InputError(
            f"The {what} must be an array, a sequence or a ROS PoseArray, not a {type(targets).__name__}. "
            "For a file, pass `read_poses(path)`."
        )
    return listed


def as_targets(
    targets: Any,
    robot: Robot | None = None,
    what: str = "targets",
    read: Callable[[Any], Target] = as_target,
    link: str | None = None,
) -> list[Target]:
    """From an array, a sequence of what `as_target` takes, or a ROS `PoseArray` or `Path`.

    Those that are a `Target` already, or a mapping, go through `read`.
    """
    shared_frame = frame_of(targets)
    made, frames, children = [], [], []
    for index, target in enumerate(each_of(targets)):
        message = None if isinstance(target, Target | np.ndarray) else read_message(target)
        frames.append((message and message.frame) or shared_frame)
        children.append(message.child_frame if message else "")
        try:
            made.append(
                read(target) if isinstance(target, (Target, Mapping)) else _in_own_frame(target, frames[-1])
            )
        except InputError as error:
            raise InputError(f"{what}[{index}]: {error}") from None
    check_child_frames(robot, children, link)
    known = frames_in_base(robot, frames)
    return [placed(t, known[frame]) if frame in known else t for t, frame in zip(made, frames, strict=True)]


def _in_own_frame(target: Any, frame: str | None) -> Target:
    if isinstance(target, TargetRegion):
        raise InputError("`across` gives a whole region of targets, which only `cover` takes.")
    values = transforms.pose_or_point(target, "The target", frame)
    return Position(values) if values.ndim == 1 else Pose(values)


def placed(target: Target, frame: Array | None, configuration: Configuration | None = None) -> Target:
    """A target that was measured in a 4x4 `frame` of the base, in the base's own and with a configuration."""
    target = copy(target)
    if frame is not None:
        matrix = frame @ target.matrix
        if isinstance(target, Pose):
            moved: Target = Pose(matrix)
        else:
            moved = Direction(matrix[:3, 3], matrix[:3, 2]) if target.held_axes else Position(matrix[:3, 3])
        target._store(moved.matrix, target.correction)
    object.__setattr__(target, "configuration", configuration)
    return target


def moved(
    target: Target, position: ArrayLike, roll: float = 0.0, configuration: Configuration | None = None
) -> Target:
    """A target at another position, turned about its own z axis, and with a configuration."""
    target, turned = placed(target, None, configuration), target.matrix @ transforms.turn_z(roll)
    target._store(transforms.transform(turned[:3, :3], position), target.correction)
    return target
