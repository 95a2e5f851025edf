"""The tables of TOML and YAML files, read key by key with errors that name the file and the place."""

import re
import tomllib
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import StrEnum
from os import PathLike
from typing import Any, TypeVar

import numpy as np

from ik7core.errors import InputError, unknown_name, warn
from ik7core.formats import textbook
from ik7core.formats.text import TRUTH_WORDS, read_parsed
from ik7core.formats.units import AngleUnit
from ik7core.model.arrays import LARGEST_NUMBER, Array, frozen

MAX_TOML_BYTES = 1_000_000

E = TypeVar("E", bound=StrEnum)
T = TypeVar("T")

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")

# What a table copied from a paper or a web page brings along.
_PASTED = str.maketrans("\xa0\u2009\u202f\u3000−－“”", '    --""', "\u200b")
FENCE = re.compile(r"^```.*", re.MULTILINE)

# The standard parser takes quadratic time and memory on a.b.c…, which no file of ours needs.
_DEEP_KEY = re.compile(
    r"""(?:^|[{,])[ \t]*+\[*+(?:(?:[\w \t-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')++\.){50}""", re.MULTILINE
)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a place before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


class Scalar(str):
    """A value of a YAML file. It is a name, a number or a truth value, as its reader asks."""


@dataclass(frozen=True)
class Section:
    """One table of a file. Its methods return a checked value or raise an `InputError`."""

    values: dict[str, Any]
    """The table's keys and values, unchecked."""
    place: str
    """The file and the place in it, with which each message starts."""

    @classmethod
    def read(cls, path: str | PathLike[str], what: str, keys: Iterable[str] | None) -> "Section":
        """The top of a file that may hold only the given keys, or any if they are None."""
        try:
            values = read_parsed(path, what, _parse, MAX_TOML_BYTES)
        except InputError:
            raise
        except RecursionError:
            raise InputError(f"The {what} {path} is nested too deeply.") from None
        except ValueError as error:
            raise InputError(
                f"The {what} {path} is not valid TOML: {error}. "
                'Write numbers as plain decimals such as 0.5, and text in quotes such as "mm".'
            ) from None
        return cls(values, str(path)).limited_to(values if keys is None else keys)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def error(self, message: str) -> InputError:
        """An error that names the file and this table."""
        return InputError(f"{self.place}: {message}")

    def warn(self, message: str) -> None:
        """Give a warning that names the file and this table."""
        warn(f"{self.place}: {message}")

    def get(self, key: str) -> Any:
        """A key's value, unchecked; None if it is absent or null."""
        if isinstance(value := self.values.get(key), InputError):
            raise value
        return value

    def at(self, key: str) -> "Section":
        """This table with the place of one key, where the file's format tells lines."""
        return Section(self.values, getattr(self.values.get(key), "place", self.place))

    def limited_to(self, keys: Iterable[str], *, strict: bool = True) -> "Section":
        """This table, once any other key is refused or, unless `strict`, warned of."""
        allowed = tuple(keys)
        for key in self.values:
            if key not in allowed:
                if strict:
                    raise self.at(key).error(str(unknown_name("key", key, allowed)))
                self.at(key).warn(f"{unknown_name('key', key, allowed)} It is ignored.")
        return self

    def section(self, key: str, keys: Iterable[str] | None = None, *, strict: bool = True) -> "Section":
        """The table under a key, limited to `keys` if they are given; empty if it is absent."""
        values = self._get(key, {})
        if not isinstance(values, dict) and (values or not hasattr(values, "place")):
            raise self._wrong(key, "a table", f", written [{key}]")
        table = Section(values or {}, getattr(values, "place", f"{self.place}, [{key}]"))
        return table if keys is None else table.limited_to(keys, strict=strict)

    def rows(self, key: str, row_name: str, keys: Iterable[str], *, strict: bool = True) -> list["Section"]:
        """The list of tables under a key, each limited as by `section`; empty if it is absent."""
        rows = self._get(key, [])
        if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
            raise self._wrong(key, "a list of tables", f", written {key} = [{{ … }}, {{ … }}] or [[{key}]]")
        places = (getattr(row, "place", f"{self.place}, {row_name} {i}") for i, row in enumerate(rows, 1))
        return [Section(*row).limited_to(keys, strict=strict) for row in zip(rows, places, strict=True)]

    def each(self, key: str, read: Callable[["Section", str], T]) -> list[T]:
        """A key's list, with each item read by a method such as `Section.text`; empty if it is absent."""
        if not isinstance(items := self._get(key, []), list):
            raise self._wrong(key, "a list")
        return [read(Section({key: item}, self.place), key) for item in items]

    def text(self, key: str, default: str | None = None) -> str:
        """A key's text. Without a default the key is required, as in all these methods."""
        if not isinstance(value := self._get(key, default), str):
            raise self._wrong(key, "text", " in quotes")
        return str(value)

    def truth(self, key: str, default: bool | None = None) -> bool:
        """A key's true or false."""
        value = self._get(key, default)
        truth = TRUTH_WORDS.get(value.lower()) if isinstance(value, Scalar) else value
        if not isinstance(truth, bool):
            raise self._wrong(key, "true or false", ", without quotes")
        return truth

    def choice(self, key: str, choices: type[E]) -> E:
        """A required word, in any case."""
        if key not in self:
            options = " or ".join(f'{key} = "{choice}"' for choice in choices)
            raise self.error(f"{key} is missing, and is never guessed. Add {options} at the top.")
        word = self.text(key)
        try:
            return choices(unicodedata.normalize("NFKC", word).strip().rstrip(".").lower())
        except ValueError:
            raise self.error(str(unknown_name(key, word, choices))) from None

    def number(self, key: str, default: float | None = None) -> float:
        """A key's finite number."""
        if (number := _number(self._get(key, default), infinite=False)) is None:
            raise self._wrong(key, f"a number at most {LARGEST_NUMBER:g} in size", ", without quotes")
        return number

    def numbers(
        self, key: str, count: int, default: list[float] | None = None, *, infinite: bool = False
    ) -> Array:
        """A list of `count` numbers."""
        return self._array(key, count, default, lambda value: _number(value, infinite), "numbers")

    def triples(self, key: str, fields: Sequence[str] = ()) -> Array:
        """A long list of threes, as an array (count, 3). Each is a list, or a table of `fields`, or flat."""
        rows = self._get(key, [])
        with suppress(ValueError, TypeError, KeyError, AttributeError):
            if rows and isinstance(rows[0], dict):
                if any(row.keys() - set(fields) for row in rows):
                    raise ValueError
                rows = [[row.get(field, 0) for field in fields] for row in rows]
            array = np.array(rows, np.float64)
            if array.ndim == 1 or array.shape[-1] == 3:
                return array.reshape(-1, 3)
        raise self._wrong(key, "a list with three numbers in each item")

    def angle(self, key: str, unit: AngleUnit, default: float | None = None) -> float:
        """In radians, from a number in `unit`, or from text with a unit of its own: "-pi/2" or "90°"."""
        angle = _radians(self._get(key, default), unit, infinite=False)
        if angle is None:
            raise self._wrong(key, f"a number at most {LARGEST_NUMBER:g} in size, or a multiple of pi")
        return angle

    def angles(
        self,
        key: str,
        count: int,
        unit: AngleUnit,
        default: list[float] | None = None,
        *,
        infinite: bool = False,
    ) -> Array:
        """A list of what `angle` reads."""
        return self._array(
            key, count, default, lambda v: _radians(v, unit, infinite), "numbers or multiples of pi"
        )

    def without_variable(self, key: str, number: int) -> "Section":
        """This row, with a value such as "q2 - pi/2" cut down to what is added to the row's own variable."""
        value = self.values.get(key)
        if not (isinstance(value, str) and (split := textbook.split_variable(value))):
            return self
        if split[0] not in (None, number):
            raise self.error(
                f"{key} = {value!r} names the variable of another joint. A table cannot couple joints."
            )
        return Section({**self.values, key: split[1]}, self.place)

    def _get(self, key: str, default: Any) -> Any:
        if (value := self.get(key)) is None and default is None:
            raise self.error(f"{key} is missing.")
        return default if value is None else value

    def _array(
        self, key: str, count: int, default: Any, read: Callable[[Any], float | None], what: str
    ) -> Array:
        values = self._get(key, default)
        if not (isinstance(values, list) and len(values) == count) or None in (found := [*map(read, values)]):
            raise self._wrong(key, f"a list of {count} {what}, each at most {LARGEST_NUMBER:g} in size")
        return frozen(found, key)

    def _wrong(self, key: str, expected: str, in_toml: str = "") -> InputError:
        try:
            found = f"{self.values[key]!r:.80}"
        except (ValueError, RecursionError):
            found = "a value too large to show"
        hint = "" if hasattr(self.values[key], "place") else in_toml
        return self.at(key).error(f"{key} must be {expected}{hint}, not {found}.")


def _parse(text: str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise RecursionError
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        mended = textbook.quote_formulas(FENCE.sub("", text).translate(_PASTED))
    if _DEEP_KEY.search(mended):
        raise RecursionError
    return tomllib.loads(mended)


def _radians(value: Any, unit: AngleUnit, infinite: bool) -> float | None:
    if isinstance(value, str):
        return _number(textbook.radians(value), infinite=False)
    return None if (number := _number(value, infinite)) is None else unit.to_radians(number)


def _number(value: object, infinite: bool) -> float | None:
    if isinstance(value, Scalar) and len(value) < 400 and _NUMBER.fullmatch(value):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return float(value) if abs(value) <= LARGEST_NUMBER or (infinite and abs(value) == float("inf")) else None
