"""The errors that ik7 raises on purpose. Each message names the cause and the way out."""

import difflib
import math
import warnings
from collections.abc import Iterable
from contextvars import ContextVar
from typing import Any

on_command_line = ContextVar("on_command_line", default=False)
"""Whether the user typed a command, so that messages name flags and not Python's arguments."""
typed_units = ContextVar("typed_units", default=frozenset[str]())
"""Which of "mm" and "deg" that command has, in any of its flags."""

_already_warned: dict[Any, Any] = {}
_SMALL_UNITS = {"m": ("mm", 1000.0), "rad": ("deg", 180 / math.pi)}


class IK7Error(Exception):
    """The base of every error that ik7 raises on purpose."""


class InputError(IK7Error, ValueError):
    """A robot, target, option or file that cannot be used as given."""


class UnavailableError(IK7Error):
    """A part whose package, program or licence is missing."""


class UnsupportedError(IK7Error):
    """A problem that the chosen parts cannot handle, or parts that do not fit together."""


class EngineError(IK7Error):
    """A part that failed while it ran."""


class OutOfTimeError(EngineError):
    """A part that was stopped by the time limit. A solve then ends as `feasible` or `unknown`."""


class IK7Warning(UserWarning):
    """Input that can be used, but is probably not what was meant."""


def warn(doubt: str) -> None:
    """Give an `IK7Warning`. It is about the input and not about a line of code, so it shows none."""
    warnings.warn_explicit(doubt, IK7Warning, "ik7", 0, "ik7core", _already_warned)


def as_typed(in_python: str, as_flag: str) -> str:
    """For a message, what this user would type: `as_typed("`tip=`", "--tip")`."""
    return as_flag if on_command_line.get() else in_python


def in_typed_units(value: float, si_unit: str, spec: str = "g") -> str:
    """For a message, a value in metres ("m") or radians ("rad") in this user's unit, such as "0.2 mm"."""
    name, factor = _SMALL_UNITS[si_unit]
    return f"{value * factor:{spec}} {name}" if name in typed_units.get() else f"{value:{spec}} {si_unit}"


def range_in_typed_units(low: float, high: float, si_unit: str, word: str = "and") -> str:
    """As `in_typed_units`, for two values, such as "-170 and 170 deg"."""
    return f"{in_typed_units(low, si_unit).split()[0]} {word} {in_typed_units(high, si_unit)}"


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest valid ones.

    `kind` says what was named, such as "joint". The error is returned, for the caller to raise.
    """
    names = list(valid)
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    nearest = [by_lower_case[match] for match in difflib.get_close_matches(name[:200].lower(), by_lower_case)]
    message = f"There is no {kind} named {name[:200]!r}."
    if nearest:
        message += f" Did you mean {' or '.join(nearest)}?"
    if names:
        message += f" Choose from: {', '.join(names[:20])}{', …' if len(names) > 20 else '.'}"
    return InputError(message)
