"""Scene tables: our own format, in TOML."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from ik7core.formats.scenes.contents import Contents
from ik7core.formats.sections import Section, located
from ik7core.formats.units import AngleUnit, LengthUnit
from ik7core.model.scene import Body, Shape
from ik7core.model.scene.shapes import LENGTHS, PRIMITIVES

_KEYS = {shape: [key.replace("rotation", "rpy") for key in shape.dimensions()] for shape in PRIMITIVES}
_SETTINGS = ("length_unit", "angle_unit", "frame", "self_collision", "ignore")


def read_table(path: str | PathLike[str]) -> Contents:
    top = Section.read(path, "scene file", (*_SETTINGS, "bodies", *(shape.group for shape in _KEYS)))
    reader = _Reader(top, top.choice("length_unit", LengthUnit))
    if "angle_unit" in top:
        top.choice("angle_unit", AngleUnit)
    return Contents(
        [reader.body(row) for row in top.rows("bodies", "body", ("link", "center", "radius", "self_radius"))],
        [
            reader.obstacle(shape, row)
            for shape, keys in _KEYS.items()
            for row in top.rows(shape.group, shape.kind, (*keys, "name"))
        ],
        top.truth("self_collision", False),
        _ignored(top),
    )


def bodies_as_table(bodies: Sequence[Body], remarks: Iterable[str] = ()) -> str:
    """The text of a scene table that holds these bodies to the last digit, under some lines of comment."""
    rows = [
        f"  {{ link = {_quoted(str(body.link))}, center = {body.center.tolist()}, radius = {body.radius} }},"
        for body in bodies
    ]
    comments = ["# " + "".join(c if c.isprintable() else " " for c in remark) for remark in remarks]
    return "\n".join([*comments, 'length_unit = "m"', "bodies = [", *rows, "]", ""])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


@dataclass(frozen=True)
class _Reader:
    top: Section
    unit: LengthUnit

    def body(self, row: Section) -> Body:
        own = self._value(row, "self_radius") if "self_radius" in row else None
        return Body(self._value(row, "center"), self._value(row, "radius"), _link(row), self_radius=own)

    def obstacle(self, shape: type[Shape], row: Section) -> Shape:
        make: Callable[..., Shape] = shape
        values = [self._value(row, key) for key in _KEYS[shape]]
        name = row.text("name") if "name" in row else None
        frame = str(_link(self.top, "frame")) if "frame" in self.top else None
        with located(row.place):
            return make(*values, name=name, frame=frame)

    def _value(self, row: Section, key: str) -> Any:
        if key == "rpy":
            return row.angles(key, 3, self.top.choice("angle_unit", AngleUnit)) if key in row else (0, 0, 0)
        if key == "normal":
            return row.numbers(key, 3)
        if key not in LENGTHS:
            return self.unit.to_metres(row.numbers(key, 3))
        if (length := row.number(key)) < 0:
            raise row.error(f"{key} must not be negative, but is {length:g}.")
        return self.unit.to_metres(length)


def _link(row: Section, key: str = "link") -> str | int:
    if isinstance(row.values.get(key), int | float) and row.number(key).is_integer():
        return int(row.number(key))
    return row.text(key)


def _ignored(top: Section) -> list[tuple[str, str]]:
    pairs = top.values.get("ignore", [])
    if not (isinstance(pairs, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in pairs)):
        raise top.error('ignore must be a list of pairs, such as ignore = [["link3", "link5"]].')
    names = top.each("ignore", lambda pair, key: pair.each(key, _link))
    return [(str(first), str(second)) for first, second in names]
