"""YAML as plain lists, mappings and text, each with its `place`, for a `Section` to read.

The values are built from the parser's events, so no tag is acted on and aliases count against a limit. A
scalar stays text until it is asked for as a number: PyYAML's own rules would take 1e-05, which ROS writes,
for text, and the name `no` for false.
"""

from collections.abc import Iterable, Iterator
from os import PathLike
from typing import Any

from ik7core.errors import InputError
from ik7core.formats.sections import FENCE, Scalar, Section
from ik7core.formats.text import read_text

MAX_YAML_BYTES = 5_000_000
MAX_NODES = 500_000
"""With each alias counted as all that it stands for."""
MAX_DEPTH = 50

_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")}
# What a scene copied from a web page brings along.
_PASTED = str.maketrans("\xa0−", " -", "\u200b")


class _List(list[Any]):
    """Unlike a list itself, it can be given a place."""


class _Mapping(dict[str, Any]):
    """A key that is given twice holds an error, which only reading it raises: published files have such."""


def read_yaml(path: str | PathLike[str], what: str = "scene file") -> Section:
    """The one document of a file. Empty ones, as after the last --- of `ros2 topic echo`, do not count."""
    import yaml

    text = FENCE.sub("", read_text(path, what, MAX_YAML_BYTES)).translate(_PASTED)
    builder = _Builder(yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)), str(path))
    try:
        documents = [value for value in builder.children(0) if value]
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or error
        line = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path}{line}: this is not valid YAML ({problem}). Indent with spaces.") from None
    if len(documents) != 1:
        raise InputError(f"{path} holds {len(documents)} YAML documents, and a {what} needs exactly one.")
    return Section(top if isinstance(top := documents[0], dict) else {}, getattr(top, "place", str(path)))


class _Builder:
    def __init__(self, events: Iterable[Any], path: str) -> None:
        self._events, self._path = iter(events), path
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def children(self, depth: int) -> Iterator[Any]:
        """The values up to the end of the present list, mapping or stream."""
        for event in self._events:
            if (kind := type(event).__name__) in ("SequenceEndEvent", "MappingEndEvent"):
                return
            if hasattr(event, "anchor"):
                yield self._value(event, kind, f"{self._path}, line {event.start_mark.line + 1}", depth)

    def _value(self, event: Any, kind: str, place: str, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise InputError(f"{place}: this is nested more than {MAX_DEPTH} deep.")
        if getattr(event, "tag", None) not in (None, "!", *_PLAIN_TAGS):
            raise InputError(f"{place}: the tag {event.tag[:80]} is not read. Save plain lists and numbers.")
        if (is_alias := kind == "AliasEvent") and event.anchor not in self._anchors:
            raise InputError(f"{place}: the alias *{event.anchor[:80]} has no finished anchor before it.")
        (value, size), before = self._anchors[event.anchor] if is_alias else (None, 1), self._count
        self._count += size
        if self._count > MAX_NODES:
            raise InputError(f"{place}: the file holds more than the limit of {MAX_NODES:,} values.")
        if kind == "SequenceStartEvent":
            value = _List(self.children(depth + 1))
        elif kind == "MappingStartEvent":
            value = self._mapping(place, depth + 1)
        elif not is_alias and (event.style or event.value not in ("", "~", "null", "Null", "NULL")):
            value = Scalar(event.value.strip())
        if value is not None:
            vars(value).setdefault("place", place)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _mapping(self, place: str, depth: int) -> _Mapping:
        entries: dict[str, Any] = {}
        merged = _Mapping()
        for key in self.children(depth):
            pair = Section({"a key": key, "<<": (value := next(self.children(depth)))}, place)
            if (name := pair.text("a key")) == "<<":
                several = isinstance(value, list)
                sources = pair.each("<<", Section.section) if several else [pair.section("<<")]
                for source in reversed(sources):
                    merged.update(source.values)
            elif name in entries:
                twice = f"{key.place}: {name[:80]!r} is given twice. Keep one, or rename it."
                entries[name] = InputError(twice)
            else:
                entries[name] = value
        merged.update(entries)
        return merged
