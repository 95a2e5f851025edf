"""The shapes of obstacles. All that the checker needs of one is the signed distance to its surface."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, arb_mat

from ik7core.checker.balls import norm, total
from ik7core.checker.fields import Field
from ik7core.checker.motions import RIGIDITY, Motion, Vector, difference
from ik7core.checker.verdict import require


class Shape(ABC):
    @abstractmethod
    def distance(self, point: Vector) -> arb:
        """The distance in metres from a point of the shape's frame to its surface, negative inside.

        It changes no faster than the point moves: |distance(a) - distance(b)| ≤ |a - b|.
        """


@dataclass(frozen=True)
class Sphere(Shape):
    center: list[float]
    radius: float | arb

    @classmethod
    def read(cls, field: Field) -> "Sphere":
        center, radius = field.record("center", "radius")
        return cls(center.numbers(3), length(radius))

    def distance(self, point: Vector) -> arb:
        return norm(difference(point, self.center)) - self.radius


@dataclass(frozen=True)
class Plane(Shape):
    """All that is behind the plane. The normal is a unit to within rounding, and is taken as it stands."""

    point: list[float]
    normal: Vector

    @classmethod
    def read(cls, field: Field) -> "Plane":
        return cls.of(*field.record("point", "normal"))

    @classmethod
    def of(cls, point: Field, normal: Field) -> "Plane":
        require(abs(norm(normal.numbers(3)) - 1) <= RIGIDITY, f"{normal.place} is not a unit vector.")
        return cls(point.numbers(3), normal.numbers(3))

    def distance(self, point: Vector) -> arb:
        return _dot(difference(point, self.point), self.normal)


@dataclass(frozen=True)
class Cuboid(Shape):
    to_own_frame: arb_mat
    size: list[float]

    @classmethod
    def read(cls, field: Field) -> "Cuboid":
        center, size, rotation = field.record("center", "size", "rotation")
        return cls(_inverse_pose(center, rotation), [length(item) for item in size.items(3)])

    def distance(self, point: Vector) -> arb:
        own = _applied(self.to_own_frame, point)
        return _from_corner([abs(x) - arb(side) / 2 for x, side in zip(own, self.size, strict=True)])


@dataclass(frozen=True)
class Cylinder(Shape):
    to_own_frame: arb_mat
    radius: float
    length: float

    @classmethod
    def read(cls, field: Field) -> "Cylinder":
        center, radius, full_length, rotation = field.record("center", "radius", "length", "rotation")
        return cls(_inverse_pose(center, rotation), length(radius), length(full_length))

    def distance(self, point: Vector) -> arb:
        x, y, z = _applied(self.to_own_frame, point)
        return _from_corner([norm((x, y)) - self.radius, abs(z) - arb(self.length) / 2])


@dataclass(frozen=True)
class Capsule(Shape):
    start: list[float]
    end: list[float]
    radius: float

    @classmethod
    def read(cls, field: Field) -> "Capsule":
        start, end, radius = field.record("start", "end", "radius")
        return cls(start.numbers(3), end.numbers(3), length(radius))

    def distance(self, point: Vector) -> arb:
        along, offset = difference(self.end, self.start), difference(point, self.start)
        share = arb(0) if self.start == self.end else _dot(offset, along) / _dot(along, along)
        share = share.max(arb(0)).min(arb(1))
        return norm(a - share * b for a, b in zip(offset, along, strict=True)) - self.radius


SHAPES: dict[str, tuple[str, Callable[[Field], Shape]]] = {
    "spheres": ("sphere", Sphere.read),
    "planes": ("plane", Plane.read),
    "boxes": ("box", Cuboid.read),
    "cylinders": ("cylinder", Cylinder.read),
    "capsules": ("capsule", Capsule.read),
}
"""For each list of a scene, in the order of their numbers: what one of them is called, and its reader."""


def length(field: Field) -> float:
    require(field.number() >= 0, f"{field.place} is negative.")
    return field.number()


def _from_corner(excesses: list[arb]) -> arb:
    """The signed distance from a point e to the set in which no coordinate is positive.

    It is |max(e, 0)| + min(largest e, 0). For a box, e is |p| - size / 2 in the box's own frame.
    """
    largest = excesses[0]
    for excess in excesses[1:]:
        largest = largest.max(excess)
    return norm(excess.max(arb(0)) for excess in excesses) + largest.min(arb(0))


def _inverse_pose(center: Field, rotation: Field) -> arb_mat:
    rows = [[*row, x] for row, x in zip(rotation.matrix(3), center.numbers(3), strict=True)]
    return Motion.from_matrix([*rows, [0, 0, 0, 1]], rotation.place).inverse().matrix()


def _applied(pose: arb_mat, point: Vector) -> list[arb]:
    return list((pose * arb_mat(4, 1, [*point, 1])).entries())


def _dot(a: Vector, b: Vector) -> arb:
    return total(arb(x) * y for x, y in zip(a, b, strict=True))
