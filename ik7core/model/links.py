"""Where a robot's named links are."""

from typing import NamedTuple

from ik7core.model.arrays import Array


class Link(NamedTuple):
    """A named frame that rides on the chain, at `robot.moving_frames(q)[joints] @ offset`.

    Attributes:
        joints: The number of the moving frame that carries it. On a chain, so many axes lie before it.
        offset: Its 4x4 pose in that moving frame, in metres.
    """

    joints: int
    offset: Array


class RestingJoint(NamedTuple):
    """A joint off the chain that was not locked, and is taken to rest at `value`.

    Moving it by d moves a link behind it by `frame` M(multiplier · d) `frame`⁻¹, in that link's own frame.
    """

    name: str
    """The joint's name or, for a mimic joint, that of the joint which it follows."""
    value: float
    """The value of the joint `name`, in radians or metres: 0, or the limit nearest to 0."""
    type: str
    """Either "revolute" or "prismatic". M turns about z for the first, and slides along z for the second."""
    multiplier: float
    """1 or a mimic joint's multiplier, negated where the joint is crossed from child to parent."""
    frame: Array
    """The joint's frame, whose z axis is its axis, in the link's frame while all rest."""
