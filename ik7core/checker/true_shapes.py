"""A scene of true shapes: pairs of shapes on moving frames, each of which keeps a distance.

If two shapes are d apart, then |a - b| + s(a) + t(b) >= d for all points a and b, where s and t are their
signed distances. So any point of the first gives a clearance as a body does, which is all that bounds use.
"""

from dataclasses import dataclass, field

from flint import arb

from ik7core.checker.fields import Field, given
from ik7core.checker.motions import Motion
from ik7core.checker.scene import MAX_CLEARANCES, OVERLAP, Clearance, Scene
from ik7core.checker.separation import Apart, check_apart
from ik7core.checker.shapes import Plane, Sphere, length
from ik7core.checker.solids import KINDS, Solid
from ik7core.checker.verdict import require

_KEYS = ("kind", "name", "link", "joints", "obstacle", "padding")
_NOWHERE = Sphere([0.0, 0.0, 0.0], 0.0)


@dataclass(frozen=True)
class TrueShapes(Scene):
    """A scene whose `pairs` of shapes each keep a distance, and for proofs also the `skin`.

    For each pair, `clearances` has its name, its two moving frames, and as the radius that distance.
    """

    pairs: list[tuple[Solid, Solid]] = field(default_factory=list)
    skin: float = 0.0

    @classmethod
    def read(cls, field: Field, axis_count: int, version: int) -> "TrueShapes":
        clearance, skin, listed, numbers = field.record("clearance", "skin", "shapes", "pairs")
        items = listed.items(most=MAX_CLEARANCES)
        solids = [_solid(item) for item in items]
        names = [_name(item, number) for number, item in enumerate(items)]
        joints = [item["joints"].integer(0, axis_count) for item in items]
        obstacle, paddings = (
            [_truth(item["obstacle"]) for item in items],
            [item["padding"].number() for item in items],
        )
        clearances, pairs = [], []
        for pair in numbers.items(most=MAX_CLEARANCES):
            i, k = (number.integer(0, len(items) - 1) for number in pair.items(2))
            require(joints[k] <= joints[i], "A pair of shapes has the one nearer to the base first.")
            margin = (
                arb(length(clearance)) + paddings[i] + paddings[k] if obstacle[i] or obstacle[k] else arb(0)
            )
            clearances.append(
                Clearance(f"{names[i]} and {names[k]}", joints[i], (), margin, _NOWHERE, joints[k])
            )
            pairs.append((solids[i], solids[k]))
        counts = f"shapes of the arm: {obstacle.count(False)}, obstacles: {obstacle.count(True)}"
        padded = ", with padding" * any(paddings)
        summary = f" ({counts}, {length(clearance)!r} m from the obstacles{padded})"
        return cls(clearances, summary, OVERLAP, pairs, length(skin))

    def named_by(self, evidence: Field, *other_keys: str) -> Clearance:
        """The clearance of one point, which follows from the pair of shapes that some evidence names.

        Let a be the point "body" of the first shape, and s and t the two signed distances. The point keeps

            t(a) ≥ margin + skin - s(a)

        With a point b as "ball", the second shape gives way to the ball about b of radius -t(b). For a mesh
        or a cloud, "piece" says which triangle or point is meant.
        """
        evidence.record("clearance", "body", *given(evidence, "ball", "piece"), *other_keys)
        number, center = self._number(evidence), evidence["body"].numbers(3)
        first, second = (solid.convex_part(evidence) for solid in self.pairs[number])
        own = self.clearances[number]
        radius = own.radius + self.skin - first.distance(center)
        if given(evidence, "ball"):
            point = evidence["ball"].numbers(3)
            second = Sphere(point, -second.distance(point))
        require(
            isinstance(second, Sphere | Plane) or "side" not in other_keys, f"{evidence.place} has no ball."
        )
        return own._replace(center=tuple(center), radius=radius, shape=second)

    def check_clear(self, moving_frames: list[Motion], separations: Field | None = None) -> None:
        directions: dict[int, list[list[float]]] = {}
        for item in separations.items() if separations else ():
            directions.setdefault(item.items(4)[0].integer(0, len(self.pairs) - 1), []).append(
                item.numbers(4)[1:]
            )
        wanted = (
            Apart(own.name, *pair, own.joints, own.anchor, arb(own.radius) - OVERLAP, directions.get(row, []))
            for row, (own, pair) in enumerate(zip(self.clearances, self.pairs, strict=True))
        )
        check_apart(moving_frames, wanted)

    def caveat(self) -> str:
        more = f"each clearance with the skin of {self.skin!r} m to spare"
        return f"\nWhat is proven of other joint values holds for those that keep {more}." * bool(self.skin)


def _solid(item: Field) -> Solid:
    read = KINDS[item["kind"].choice(KINDS)]
    return read(Field({key: value for key, value in item.value.items() if key not in _KEYS}, item.place))


def _name(item: Field, number: int) -> str:
    name, link = (item[key].text()[:80] if item[key].value is not None else "" for key in ("name", "link"))
    return (name or f"{item['kind'].text()} {number}") + f" on link {link}" * bool(link)


def _truth(field: Field) -> bool:
    if not isinstance(field.value, bool):
        raise field.malformed("must be true or false")
    return field.value
