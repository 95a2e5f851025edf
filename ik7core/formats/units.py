"""The units that people type. Everything inside is in metres and radians."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar

from ik7core.errors import unknown_name
from ik7core.model.arrays import Array

Values = TypeVar("Values", float, Array)
Choice = TypeVar("Choice", bound=StrEnum)

PER_METRE = {"m": 1.0, "cm": 100.0, "mm": 1000.0, "in": 1 / 0.0254}
IN_RADIANS = {"rad": 1.0, "deg": math.pi / 180}


def chosen(choices: type[Choice], word: object, kind: str) -> Choice:
    """The unit or the vendor that a word names, in any case."""
    try:
        return choices(str(word).strip().lower())
    except ValueError:
        raise unknown_name(kind, str(word), choices) from None


class LengthUnit(StrEnum):
    """A unit in which a file or a user gives lengths: "m" or "mm"."""

    M = "m"
    """Metres."""
    MM = "mm"
    """Millimetres."""

    @property
    def per_metre(self) -> float:
        """How many of this unit make a metre."""
        return PER_METRE[self]

    def to_metres(self, values: Values) -> Values:
        """A number or an array in this unit, in metres."""
        # A division, so that 340 mm is the same float as 0.34 m.
        return values / self.per_metre

    def from_metres(self, values: Values) -> Values:
        """A number or an array in metres, in this unit."""
        return values * self.per_metre


class AngleUnit(StrEnum):
    """A unit in which a file or a user gives angles: "rad" or "deg"."""

    RAD = "rad"
    """Radians."""
    DEG = "deg"
    """Degrees."""

    @property
    def in_radians(self) -> float:
        """One of this unit, in radians."""
        return IN_RADIANS[self]

    def to_radians(self, values: Values) -> Values:
        """A number or an array in this unit, in radians."""
        return values * self.in_radians

    def from_radians(self, values: Values) -> Values:
        """A number or an array in radians, in this unit."""
        return values / self.in_radians


@dataclass(frozen=True, kw_only=True)
class UnitSystem:
    """A unit of length and one of angle. A quantity is told by its SI unit, "m" or "rad", as a joint's is."""

    length_unit: LengthUnit = LengthUnit.M
    angle_unit: AngleUnit = AngleUnit.RAD

    def name(self, si_unit: str) -> str:
        return (self.length_unit if si_unit == LengthUnit.M else self.angle_unit).value

    def with_any_of(self, names: Collection[str]) -> "UnitSystem":
        """These units, but millimetres and degrees where those are among `names`."""
        return UnitSystem(
            length_unit=LengthUnit.MM if "mm" in names else self.length_unit,
            angle_unit=AngleUnit.DEG if "deg" in names else self.angle_unit,
        )

    def to_si(self, values: Values, si_unit: str) -> Values:
        return to_si(values, self.name(si_unit))

    def from_si(self, values: Values, si_unit: str) -> Values:
        unit = self.name(si_unit)
        return values * PER_METRE.get(unit, 1.0) / IN_RADIANS.get(unit, 1.0)

    def text(self, value: float, si_unit: str, spec: str = "zg") -> str:
        """A value in metres or radians as people read it, such as "0.2 mm"."""
        return f"{self.from_si(value, si_unit):{spec}} {self.name(si_unit)}"


SI = UnitSystem()

UNITS_OF = {"m": tuple(PER_METRE), "rad": tuple(IN_RADIANS)}
"""The units that may be written beside a length or an angle."""

UNIT_SPELLINGS = {
    "m": "m|met(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "mm": "mm|millimet(?:er|re)s?",
    "in": "in|inch(?:es)?",
    "rad": "rad|radians?",
    "deg": "deg|degrees?|°",
}
ANY_UNIT = "|".join(UNIT_SPELLINGS.values())


def unit_named(text: str) -> str | None:
    """The unit that a word such as "[Degrees]" stands for."""
    word = text.strip(" []()").casefold()
    return next((unit for unit, spellings in UNIT_SPELLINGS.items() if re.fullmatch(spellings, word)), None)


def to_si(values: Values, unit: str) -> Values:
    """Values in metres or radians. With the unit "", they are returned as they are."""
    return values / PER_METRE.get(unit, 1.0) * IN_RADIANS.get(unit, 1.0)
