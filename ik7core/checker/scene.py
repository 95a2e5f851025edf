"""The scene of a problem: how it is read, and whether a configuration keeps clear of it."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from flint import arb

from ik7core.checker.fields import Field, given
from ik7core.checker.motions import Motion
from ik7core.checker.shapes import SHAPES, Plane, Shape, Sphere, length
from ik7core.checker.verdict import require

MAX_CLEARANCES = 200_000
OVERLAP = 1e-9
"""In metres: by how much joint values may break a clearance, in an answer and so also in a proof."""


class Clearance(NamedTuple):
    """A body stays clear of a shape: the shape's distance from the body's center is at least its radius."""

    name: str
    joints: int
    """The center is fixed in the frame just after so many axes have moved."""
    center: tuple[float, ...]
    radius: float | arb
    shape: Shape
    anchor: int = 0
    """The moving frame that carries the shape. It is 0 for an obstacle, and never above `joints`."""


class _Body(NamedTuple):
    name: str
    joints: int
    center: tuple[float, ...]
    radius: float
    self_radius: float


@dataclass(frozen=True)
class Scene:
    """What a solution must keep clear of."""

    clearances: list[Clearance]
    summary: str = ""
    overlap: float = OVERLAP
    """By how much the joint values that a bound is about may break each clearance."""

    @classmethod
    def read(cls, field: Field, axis_count: int, version: int) -> "Scene":
        """From a list of clearances or, since version 2, from an object with bodies and obstacles."""
        if version == 1 or not isinstance(field.value, dict):
            return cls([_listed(item, axis_count) for item in field.items(most=MAX_CLEARANCES)])
        lists = ("bodies", *SHAPES, "ignored", "body_pairs")
        field = Field({**{key: [] for key in lists}, **field.value}, field.place)
        clearance = sum(map(length, field.record(*lists, *given(field, "clearance"))[len(lists) :]))
        bodies = [
            _body(item, i, axis_count) for i, item in enumerate(field["bodies"].items(most=MAX_CLEARANCES), 1)
        ]
        obstacles = _obstacles(field, MAX_CLEARANCES // max(1, len(bodies)))
        ignored = set(_pairs(field["ignored"], len(bodies), len(obstacles)))
        clearances = [
            Clearance(
                f"{body.name} and {name}", body.joints, body.center, arb(body.radius) + clearance, shape
            )
            for i, body in enumerate(bodies)
            for k, (name, shape) in enumerate(obstacles)
            if (i, k) not in ignored
        ]
        pairs = [(bodies[i], bodies[k]) for i, k in _pairs(field["body_pairs"], len(bodies), len(bodies))]
        for body, other in pairs:
            require(other.joints <= body.joints, "A pair of bodies has the one nearer to the base first.")
            name, ball = f"{body.name} and {other.name}", Sphere(list(other.center), other.self_radius)
            clearances.append(Clearance(name, body.joints, body.center, body.self_radius, ball, other.joints))
        counts = f"bodies: {len(bodies)}, obstacles: {len(obstacles)}, pairs of bodies: {len(pairs)}"
        return cls(
            clearances, f" ({counts}" + f", {clearance!r} m from the obstacles" * bool(clearance) + ")"
        )

    def named_by(self, evidence: Field, *other_keys: str) -> Clearance:
        """The clearance that some evidence names, which has no keys but those for that and `other_keys`."""
        evidence.record("clearance", *other_keys)
        return self.clearances[self._number(evidence)]

    def _number(self, evidence: Field) -> int:
        number = evidence["clearance"].integer(0, 10**9)
        require(
            number < len(self.clearances), f"{evidence.place} uses a clearance that the scene does not have."
        )
        return number

    def check_clear(self, moving_frames: list[Motion], separations: Field | None = None) -> None:
        """No clearance is broken by more than `OVERLAP`, with the axes at `Problem.moving_frames`.

        Only true shapes need `separations`.
        """

        @cache
        def seen_from(anchor: int, joints: int, center: tuple[float, ...]) -> list[arb]:
            return (moving_frames[anchor].inverse() * moving_frames[joints]).apply(center)

        for name, joints, center, radius, shape, anchor in self.clearances:
            spare = shape.distance(seen_from(anchor, joints, center)) - radius
            require(spare >= -OVERLAP, f"q breaks the clearance {name[:200]!r}.")

    def caveat(self) -> str:
        """A sentence on which joint values the proof is about, if not all that keep clear."""
        return ""

    def in_words(self) -> str:
        """What it asks of joint values, such as "keep 3 clearances". Empty if it asks nothing."""
        count = len(self.clearances)
        return f"keep {count} clearance{'' if count == 1 else 's'}{self.summary}" if count else ""


def _listed(field: Field, axis_count: int) -> Clearance:
    """A point or a plane from which a center keeps `margin`. The body's `radius` is only for pictures."""
    optional = ("radius",) if isinstance(field.value, dict) and "radius" in field.value else ()
    name, joints, center, point, normal, margin, *own = field.record(
        "name", "joints", "center", "point", "normal", "margin", *optional
    )
    shape = Sphere(point.numbers(3), 0.0) if normal.value is None else Plane.of(point, normal)
    for radius in own:
        length(radius)
    return Clearance(
        name.text(), joints.integer(0, axis_count), tuple(center.numbers(3)), length(margin), shape
    )


def _body(field: Field, number: int, axis_count: int) -> _Body:
    link, joints, center, radius, self_radius = field.record(
        "link", "joints", "center", "radius", "self_radius"
    )
    name, carrier = f"body {number} (link {link.text()[:80]})", joints.integer(0, axis_count)
    return _Body(name, carrier, tuple(center.numbers(3)), length(radius), length(self_radius))


def _obstacles(scene: Field, most: int) -> list[tuple[str, Shape]]:
    obstacles: list[tuple[str, Shape]] = []
    for group, (kind, read) in SHAPES.items():
        for number, item in enumerate(scene[group].items(most=most - len(obstacles)), 1):
            name = f"{kind} {number}"
            if isinstance(item.value, dict) and "name" in item.value:
                name += f" ({item['name'].text()[:80]})"
                item = Field({key: value for key, value in item.value.items() if key != "name"}, item.place)
            obstacles.append((name, read(item)))
    return obstacles


def _pairs(field: Field, first_count: int, second_count: int) -> list[tuple[int, int]]:
    pairs = (item.items(2) for item in field.items(most=MAX_CLEARANCES))
    return [
        (first.integer(0, first_count - 1), second.integer(0, second_count - 1)) for first, second in pairs
    ]
