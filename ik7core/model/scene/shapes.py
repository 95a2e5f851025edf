"""The shapes of a scene, each of which rides on a link. Lengths are in metres.

A shape's fields say what they are by their names: a `center` is a point, and a `radius` is not negative. That
is all that checking, moving, storing and reading one from a table need. Its `as_solid` serves the rest.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError
from ik7core.model import transforms
from ik7core.model.arrays import Array, finite, frozen, unit_vector, vector
from ik7core.model.scene.solids import solid

ROOT = "/"
"""As a shape's `frame`: the root link of the robot's file, whichever link is the chain's base."""
POINTS = ("center", "point", "start", "end")
LENGTHS = ("radius", "self_radius", "length")

_UNTURNED = frozen(np.eye(3), "A rotation")
_ON_PLANE = 1e-6


@dataclass(frozen=True, eq=False)
class Shape(ABC):
    """A shape that stands still or, if it has a `link`, moves with that link and is given in its frame."""

    kind: ClassVar[str]
    """What messages call it."""
    group: ClassVar[str]
    """The list that holds it, in a `Scene`'s arguments and in files."""
    needs_balls: ClassVar[bool] = True
    """Whether no single constraint keeps a body out of it, so that balls inside it must stand in for it."""

    name: str | None = field(default=None, kw_only=True)
    """What messages and `Scene.ignore` call it. Several shapes may share a name."""
    frame: str | tuple[str, ...] | None = field(default=None, kw_only=True)
    """The link in whose frame it is given, which no joint of the chain may move. None is the base.
    A tuple stands for the first of its links that the robot has, or else the base."""
    link: str | int | None = field(default=None, kw_only=True)
    """The link that carries it: a name or, for a table, the number k of the D-H frame after joint k."""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise InputError(f"A {self.kind}'s name must be text, not a {type(self.name).__name__}.")
        if not isinstance(self.frame, str | tuple | None):
            raise InputError(f"A {self.kind}'s frame must be the name of a link, not {self.frame!r:.80}.")
        if not isinstance(self.link, str | Integral | None):
            raise InputError(f"A {self.kind}'s link must be a name or a number, not {self.link!r:.80}.")
        if self.link is not None and self.frame is not None:
            raise InputError(f"A {self.kind} on a link is given in that link's frame, and takes no other.")
        self._check_dimensions()

    def _check_dimensions(self) -> None:
        for key in self.dimensions():
            object.__setattr__(self, key, _checked(key, getattr(self, key), f"A {self.kind}'s {key}"))

    @classmethod
    def dimensions(cls) -> list[str]:
        """The names of the numbers that make such a shape, in the order of its arguments."""
        return [f.name for f in fields(cls) if not f.kw_only]

    @property
    def called(self) -> str:
        """How a message about it starts."""
        return f"The {self.kind} {self.name!r}" if self.name else f"A {self.kind}"

    @abstractmethod
    def as_solid(self) -> Array:
        """The shape as one row of 18 numbers, from which it is measured and drawn.

        They are the x, y and z axes, the center and the half-sizes of a box; the radius of a disc in its xy
        plane and that of a ball, which both widen it; and 1 if it is instead the half-space z ≤ 0.
        """

    def moved(self, pose: Array) -> Self:
        """The shape after a rigid motion, given as a 4x4 array."""
        turn, shift, own = pose[:3, :3], pose[:3, 3], vars(self)
        points = {key: turn @ own[key] + shift for key in POINTS if key in own}
        return replace(
            self, **points, **{key: turn @ own[key] for key in ("normal", "rotation") if key in own}
        )

    def facing(self, arm: Callable[[], Array]) -> Self:
        """This shape or, for a two-sided plane, the one whose normal points to where the arm stands.

        `arm` gives points of the arm in random configurations, in an array (points, 3, trials).
        """
        return self

    def to_json(self) -> dict[str, Any]:
        """The numbers that make the shape, and its name if it has one."""
        numbers = {f.name: np.asarray(getattr(self, f.name)).tolist() for f in fields(self) if not f.kw_only}
        return {**numbers, "name": self.name} if self.name else numbers


@dataclass(frozen=True, eq=False)
class Sphere(Shape):
    """A ball: all points x with |x - center| ≤ radius.

    Like every shape, it also takes the keywords `name`, `link` and `frame`; see `ik7core.plugin.Shape`.

    Args:
        center: x, y and z in metres, in the base frame unless `link` or `frame` names another.
        radius: In metres.
    """

    kind, group, needs_balls = "sphere", "spheres", False

    center: Array
    radius: float

    def as_solid(self) -> Array:
        return solid(self.center, _UNTURNED, ball=self.radius)


@dataclass(frozen=True, eq=False, init=False)
class Body(Sphere):
    """A ball that stands for a part of a link.

    A scene that has any bodies uses them in place of the robot's own collision shapes.

    Args:
        center: x, y and z in the link's frame, in metres.
        radius: In metres.
        link: The link's name or, for a D-H table, the number k of the frame after joint k.
        self_radius: Its radius against the arm's other bodies, where that is not `radius`.
    """

    self_radius: float | None = field(default=None, kw_only=True)
    """Its radius against the arm's other bodies, where that is not `radius`."""

    def __init__(
        self,
        center: ArrayLike,
        radius: float,
        link: str | int,
        *,
        name: str | None = None,
        frame: None = None,
        self_radius: float | None = None,
    ) -> None:
        if link is None or frame is not None:
            raise InputError("A body needs a link, by its name or number, and takes no other frame.")
        own = self_radius if self_radius is None else length(self_radius, "A body's self_radius")
        vars(self).update(center=center, radius=radius, link=link, name=name, frame=frame, self_radius=own)
        self.__post_init__()


@dataclass(frozen=True, eq=False)
class Plane(Shape):
    """A floor or a wall. Every point x of the arm keeps normal · (x - point) ≥ the scene's clearance.

    Args:
        point: Any point of it in metres, in the base frame unless `link` or `frame` names another.
        normal: A vector in the same frame that points to the free side. It is scaled to length 1.
        two_sided: Whether the free side is instead that where the arm stands, whichever way `normal` points.
    """

    kind, group, needs_balls = "plane", "planes", False

    point: Array
    normal: Array
    two_sided: bool = field(default=False, kw_only=True)
    """Whether they stay instead on the side where the arm stands, whichever way `normal` points."""

    def as_solid(self) -> Array:
        return solid(self.point, transforms.rotation_with_z_axis(self.normal), is_plane=True)

    def facing(self, arm: Callable[[], Array]) -> Self:
        """An arm cannot cross a two-sided plane, so it stays with those of its points that never reach it."""
        if not self.two_sided:
            return self
        heights = self.normal @ (arm() - self.point[:, None])
        sides = [side for side in (1, -1) if (side * heights > _ON_PLANE).all(axis=1).any()]
        if len(sides) != 1:
            raise InputError(
                f"{self.called} has two sides and passes through the arm or along its base, so it is not "
                "known on which side the arm stays. Put a box in its place, or a plane of a scene table."
            )
        return replace(self, normal=sides[0] * self.normal, two_sided=False)


@dataclass(frozen=True, eq=False)
class Cuboid(Shape):
    """A solid box: all points center + rotation @ u with |u[i]| ≤ size[i] / 2.

    Args:
        center: x, y and z in metres, in the base frame unless `link` or `frame` names another.
        size: The full lengths of its edges along its own x, y and z axes, in metres.
        rotation: A 3x3 matrix whose columns are those axes, or roll, pitch and yaw in radians as in URDF.
    """

    kind, group = "box", "boxes"

    center: Array
    size: Array
    rotation: Array = field(default_factory=lambda: _UNTURNED)

    def as_solid(self) -> Array:
        return solid(self.center, self.rotation, self.size / 2)


@dataclass(frozen=True, eq=False)
class Cylinder(Shape):
    """A solid cylinder with flat ends, round its own z axis.

    Args:
        center: Its middle in metres, in the base frame unless `link` or `frame` names another.
        radius: In metres.
        length: From one end to the other, in metres.
        rotation: A 3x3 matrix whose columns are its axes, or roll, pitch and yaw in radians as in URDF.
    """

    kind, group = "cylinder", "cylinders"

    center: Array
    radius: float
    length: float
    rotation: Array = field(default_factory=lambda: _UNTURNED)

    def as_solid(self) -> Array:
        return solid(self.center, self.rotation, (0.0, 0.0, self.length / 2), disc=self.radius)


@dataclass(frozen=True, eq=False)
class Capsule(Shape):
    """All points within `radius` of a segment.

    Args:
        start: One end of the segment in metres, in the base frame unless `link` or `frame` names another.
        end: Its other end. The capsule reaches `radius` beyond both.
        radius: In metres.
    """

    kind, group = "capsule", "capsules"

    start: Array
    end: Array
    radius: float

    def as_solid(self) -> Array:
        along = self.end - self.start
        span = math.hypot(*along)
        rotation = transforms.rotation_with_z_axis(along / span) if span > 1e-100 else _UNTURNED
        return solid((self.start + self.end) / 2, rotation, (0.0, 0.0, span / 2), ball=self.radius)


PRIMITIVES: tuple[type[Shape], ...] = (Sphere, Plane, Cuboid, Cylinder, Capsule)
"""The shapes that are just their `as_solid`, in the order in which a scene numbers them."""


def length(given: Any, name: str) -> float:
    """A checked number that is not negative."""
    return float(_checked("length", given, name))


def _checked(key: str, given: Any, name: str) -> Array | float:
    if key == "normal":
        return unit_vector(given, name)
    if key == "rotation":
        values = finite(transforms.as_matrix(given), name)
        if values.shape not in ((3,), (3, 3)):
            raise InputError(
                f"{name} must be a 3x3 matrix, or roll, pitch and yaw, not of shape {values.shape}."
            )
        matrix = transforms.rotation_from_rpy(values) if values.ndim == 1 else values
        return frozen(transforms.nearest_rotation(matrix, name)[0], name)
    values = vector([given], 1, name) if key in LENGTHS else vector(given, 3, name)
    if key not in POINTS and (least := min(values.tolist())) < 0:
        raise InputError(f"{name} must not be negative, but holds {least:g}.")
    return float(values[0]) if key in LENGTHS else values
