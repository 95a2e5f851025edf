"""Whether a command poses the same problem as the run that wrote an output, in whatever release."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ik7core.formats.text import TRUTH_WORDS

_EMPTY: tuple[Any, ...] = (None, [], {})
_GEOMETRY = ("robot", "scene", "tool_axis")
_LABELS = ("name", "link", "base", "tip", "locked")
"""The keys in the geometry that change no result."""
_ROUNDING = 1e-12
"""Another release or machine may round the frames of the same file differently."""


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """In words, what keeps the settings `new` from going on with an output that has the settings `old`."""
    found: list[str] = []
    for key in {**new["run"], **old["run"]}:
        before, now = old["run"].get(key), new["run"].get(key)
        # A default may change between releases. Settings that list none get the benefit of the doubt.
        by_default = all(key in side["about"].get("defaults", [key]) for side in (old, new))
        extended = key == "samples" and isinstance(before, int) and before < (now or 0)
        if by_default or extended or key == "ik7_version":
            continue
        if not _same_entry(old["run"], new["run"], key, key):
            simple = not any(isinstance(value, dict | list) for value in (before, now))
            values = f" ({json.dumps(before)}, now {json.dumps(now)})" if simple else ""
            found += (key == "scene" and _margins(before, now)) or [key.replace("_", " ") + values]
    return found


def _margins(old: Any, new: Any) -> list[str]:
    """Those of two scenes that differ. They are typed apart from the scene's file, so they are named."""
    if not (isinstance(old, dict) and isinstance(new, dict)) or ("shapes" in old) != ("shapes" in new):
        return []
    pairs = {key: (old.get(key, 0.0), new.get(key, 0.0)) for key in ("clearance", "skin")}
    return [f"{key} ({before} m, now {now} m)" for key, (before, now) in pairs.items() if before != now]


def _same_entry(old: Mapping[str, Any], new: Mapping[str, Any], key: str, setting: str) -> bool:
    """A key that one side lacks is from a later release, and is empty where that changes nothing."""
    # A reader's options matter only through the robot that it gives.
    if (setting in _GEOMETRY and key in _LABELS) or (setting, key) == ("part_options", "kinematics"):
        return True
    if key in old and key in new:
        return _same(old[key], new[key], setting)
    value = old.get(key, new.get(key))
    return value is False or value in _EMPTY


def _same(old: Any, new: Any, setting: str) -> bool:
    if old == new:
        return True
    if isinstance(old, dict) and isinstance(new, dict):
        return all(_same_entry(old, new, key, setting) for key in {*old, *new})
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(_same(a, b, setting) for a, b in zip(old, new, strict=True))
    if setting in _GEOMETRY and isinstance(old, float) and isinstance(new, float):
        return abs(old - new) <= _ROUNDING
    return bool(_option(old) == _option(new) if setting == "part_options" else old == new)


def _option(value: object) -> object:
    """A flag's "1e-9" and "yes" are Python's 1e-09 and True."""
    with suppress(ValueError):
        return float(str(value))
    return TRUTH_WORDS.get(str(value).lower(), value)
