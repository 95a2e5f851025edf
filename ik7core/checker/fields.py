"""Strict reading of JSON that nobody vouches for. What is malformed raises `InputError`."""

import json
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from ik7core.errors import InputError

_WAY_OUT = "Write it again with `ik7 solve --certificate`."


@dataclass(frozen=True)
class Field:
    """A JSON value and its place in the certificate."""

    value: Any
    place: str = ""

    def malformed(self, fault: str) -> InputError:
        return InputError(f"The certificate is damaged: {self.place or 'its top level'} {fault}. {_WAY_OUT}")

    def __getitem__(self, key: str) -> "Field":
        if not isinstance(self.value, dict):
            raise self.malformed("must be an object")
        if key not in self.value:
            raise self.malformed(f"has no {key!r}")
        return Field(self.value[key], f"{self.place}.{key}" if self.place else key)

    def record(self, *keys: str) -> list["Field"]:
        """The fields of an object with just these keys. Another could pass for something checked."""
        fields = [self[key] for key in keys]
        if unknown := self.value.keys() - set(keys):
            raise self.malformed(f"has the unknown key {min(unknown)[:40]!r}")
        return fields

    def items(self, count: int | None = None, *, most: int = 1_000_000) -> list["Field"]:
        """The entries of a list of exactly `count`, or else of at most `most`."""
        if not isinstance(self.value, list):
            raise self.malformed("must be a list")
        if count is not None and len(self.value) != count:
            raise self.malformed(f"must have {count} entries, not {len(self.value)}")
        if len(self.value) > most:
            raise self.malformed(f"has {len(self.value):,} entries, and the limit is {most:,}")
        return [Field(value, f"{self.place}[{i}]") for i, value in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.malformed("must be text")
        return self.value

    def choice(self, valid: Collection[str]) -> str:
        if self.text() not in valid:
            raise self.malformed(f"must be one of {', '.join(valid)}")
        return self.text()

    def integer(self, least: int, most: int) -> int:
        if type(self.value) not in (int, float) or not least <= self.value <= most or self.value % 1:
            raise self.malformed(f"must be a whole number from {least} to {most}")
        return int(self.value)

    def number(self) -> float:
        """A finite double, which stands for its exact binary value."""
        if type(self.value) is float and math.isfinite(self.value):
            return self.value
        if type(self.value) is int and abs(self.value) < 2**1023:
            return float(self.value)
        raise self.malformed("must be a finite number")

    def number_or(self, null: float) -> float:
        return null if self.value is None else self.number()

    def numbers(self, count: int) -> list[float]:
        values = self.value
        # Blocks hold tens of thousands of numbers, and only a faulty one needs its place spelled out.
        floats = isinstance(values, list) and len(values) == count and set(map(type, values)) == {float}
        if floats and all(map(math.isfinite, values)):
            return list(values)
        return [item.number() for item in self.items(count)]

    def matrix(self, side: int) -> list[list[float]]:
        return [row.numbers(side) for row in self.items(side)]


def given(field: Field, *keys: str) -> list[str]:
    """Those of some optional keys that an object has."""
    return [key for key in keys if isinstance(field.value, dict) and key in field.value]


def parse(text: str) -> Field:
    try:
        return Field(json.loads(text, object_pairs_hook=_object, parse_constant=_refuse_constant))
    except RecursionError:
        raise InputError(f"The certificate is nested too deeply to be one. {_WAY_OUT}") from None
    except ValueError as error:
        raise InputError(f"The certificate is cut off or is not strict JSON: {error}. {_WAY_OUT}") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers disagree on which of two equal keys counts."""
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise ValueError(f"the key {key[:40]!r} appears twice")
        values[key] = value
    return values


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")
