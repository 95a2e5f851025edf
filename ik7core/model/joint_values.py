"""Joint values as users give them: in the order of `joint_names`, or by name."""

from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias

from numpy.typing import ArrayLike

from ik7core.errors import InputError, as_typed, unknown_name, warn
from ik7core.model.arrays import Array, vector
from ik7core.model.axes import Follower
from ik7core.model.links import RestingJoint

JointValues: TypeAlias = ArrayLike | Mapping[str, float]


class Named(Protocol):
    """What a `Robot` knows of the names of joints."""

    @property
    def joint_names(self) -> tuple[str, ...]: ...
    @property
    def locked(self) -> Mapping[str, float]: ...
    @property
    def followers(self) -> tuple[Follower, ...]: ...
    @property
    def resting(self) -> Mapping[str, tuple[RestingJoint, ...]]: ...


def joint_values(robot: Named, given: Any, what: str, default: float | None = None) -> Array:
    """One number for each joint. A mapping may leave joints out only if there is a `default`.

    It may also hold the other joints of the robot's file, as a ROS `JointState` does. Those are passed over.
    """
    if not isinstance(given, Mapping):
        return vector(given, len(robot.joint_names), what)
    others = {*robot.locked, *(follower.name for follower in robot.followers)}
    others.update(joint.name for joints in robot.resting.values() for joint in joints)
    for name in given:
        if name not in robot.joint_names and name not in others:
            raise InputError(f"{what}: {unknown_name('joint', str(name), robot.joint_names)}")
    if (missing := [name for name in robot.joint_names if name not in given]) and default is None:
        raise InputError(f"{what} has no value for {', '.join(missing)}.")
    # Beside a value for every joint, further ones are no sign of a slip.
    if missing and (passed := [name for name in given if name not in robot.joint_names]):
        doubt = f"{what} names {', '.join(passed)}, which is not solved for, so that value is not used."
        warn(doubt)
    return vector([given.get(name, default) for name in robot.joint_names], len(robot.joint_names), what)


def warn_of_moved_locks(robot: Named, given: Mapping[str, Any]) -> None:
    """A pose that is computed from these values would not be the one that they describe."""
    for name in sorted(given.keys() & robot.locked.keys()):
        if abs(vector([given[name]], 1, f"The value of {name!r}")[0] - robot.locked[name]) > 1e-9:
            warn(
                f"Joint {name!r} stays locked at {robot.locked[name]:g}. To change that, use "
                f"{as_typed('`locked=`', '--lock')}."
            )
