"""Scene tables: our own format, in TOML."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ik7core.formats.clouds import load_cloud
from ik7core.formats.meshes import load_mesh
from ik7core.formats.scenes.contents import Contents, Locate
from ik7core.formats.sections import Section, located
from ik7core.formats.units import AngleUnit, LengthUnit
from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.scene import Body, Cloud, Mesh, Shape
from ik7core.model.scene.shapes import LENGTHS, PRIMITIVES

_KEYS = {shape: [key.replace("rotation", "rpy") for key in shape.dimensions()] for shape in PRIMITIVES}
_FILE_KEYS = ("file", "position", "rpy", "scale")
_KEYS |= {Mesh: [*_FILE_KEYS], Cloud: [*_FILE_KEYS, "radius"]}
_SETTINGS = ("length_unit", "angle_unit", "frame", "clearance", "skin", "self_collision", "ignore")


def read_table(path: str | PathLike[str], locate: Locate) -> Contents:
    top = Section.read(path, "scene file", (*_SETTINGS, "bodies", *(shape.group for shape in _KEYS)))
    reader = _Reader(top, top.choice("length_unit", LengthUnit), locate)
    if "angle_unit" in top:
        top.choice("angle_unit", AngleUnit)
    return Contents(
        [reader.body(row) for row in top.rows("bodies", "body", ("link", "center", "radius", "self_radius"))],
        [
            reader.obstacle(shape, row)
            for shape, keys in _KEYS.items()
            for row in top.rows(shape.group, shape.kind, (*keys, "name", "link"))
        ],
        top.truth("self_collision", False),
        _ignored(top),
        clearance=reader.length(top, "clearance"),
        skin=reader.length(top, "skin"),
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
    locate: Locate

    def length(self, row: Section, key: str) -> float | None:
        return self._value(row, key) if key in row else None

    def body(self, row: Section) -> Body:
        own = self.length(row, "self_radius")
        return Body(self._value(row, "center"), self._value(row, "radius"), _link(row), self_radius=own)

    def obstacle(self, shape: type[Shape], row: Section) -> Shape:
        make: Callable[..., Shape] = shape
        keywords: dict[str, Any] = {"name": row.text("name") if "name" in row else None}
        if "link" in row:
            keywords["link"] = _link(row)
        elif "frame" in self.top:
            keywords["frame"] = str(_link(self.top, "frame"))
        if shape in PRIMITIVES:
            values = [self._value(row, key) for key in _KEYS[shape]]
        else:
            make, values = load_mesh if shape is Mesh else load_cloud, [self._file(row), self._pose(row)]
            keywords["scale"] = self._scale(row)
            if "radius" in row:
                keywords["radius"] = self._value(row, "radius")
        with located(row.place):
            return make(*values, **keywords)

    def _file(self, row: Section) -> Path:
        name = row.text("file")
        with located(row.place):
            return self.locate(name)

    def _pose(self, row: Section) -> Array:
        position = self._value(row, "position") if "position" in row else (0, 0, 0)
        return transforms.transform(transforms.rotation_from_rpy(self._value(row, "rpy")), position)

    def _scale(self, row: Section) -> Array | float:
        """Without one, a file is in the table's unit, unless it states its own as COLLADA does."""
        if isinstance(row.get("scale"), list):
            return row.numbers("scale", 3)
        return row.number(
            "scale", 1.0 if row.text("file").lower().endswith(".dae") else self.unit.to_metres(1.0)
        )

    def _value(self, row: Section, key: str) -> Any:
        if key == "rpy":
            return row.angles(key, 3, self.top.choice("angle_unit", AngleUnit)) if key in row else (0, 0, 0)
        if key == "normal":
            return row.numbers(key, 3)
        if key not in (*LENGTHS, "clearance", "skin"):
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
