"""The times of a list of waypoints, where it has a column for them."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial

from ik7core.errors import InputError, warn
from ik7core.formats.cells import plain_number
from ik7core.formats.headings import headings
from ik7core.formats.pose_columns import cell_at
from ik7core.formats.pose_lists import PoseList

_UNITS = {
    1.0: "s|secs?|seconds?",
    1e-3: "ms|msecs?|milliseconds?",
    1e-6: "[uμ]s|[uμ]secs?|microseconds?",
    1e-9: "ns|nsecs?|nanoseconds?",
}
_NAME = re.compile(rf"(?:t|time|(?:time|.*header)?stamp|timefromstart)(?:in)?({'|'.join(_UNITS.values())})?")
_CLOCK = re.compile(r"(?:([0-9]{1,4}):)?([0-9]{1,2}):([0-9]{2}(?:[.,][0-9]{1,9})?)")
_SINCE_1970 = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3))
"""A time without a unit that is above the first is a date, in units of the second."""


def time_reader(poses: PoseList) -> Callable[[Sequence[str]], float] | None:
    """From a row's cells to its time in seconds, or NaN if that cannot be read. None without a column."""
    for index, (name, unit) in enumerate(headings(poses.header)):
        if index in poses.columns.indices or not (found := _NAME.fullmatch(name)):
            continue
        unit = unit or found[1] or ""
        scale = next((scale for scale, names in _UNITS.items() if re.fullmatch(names, unit)), None)
        if unit and scale is None:
            doubt = f"The times of {poses.path} are in {unit!r}, so no speed is checked. Use s, ms, us or ns."
            warn(doubt)
            return None
        return partial(_seconds, poses, index, scale)
    return None


def _seconds(poses: PoseList, index: int, scale: float | None, cells: Sequence[str]) -> float:
    cell = cell_at(cells, index).strip()
    with suppress(InputError):
        value = float(plain_number(cell, poses.columns.decimal_mark, poses.header[index]))
        return value * (scale or next((unit for least, unit in _SINCE_1970 if value > least), 1.0))
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    with suppress(ValueError, OverflowError, OSError):
        return datetime.fromisoformat(cell).timestamp()
    doubt = f"Some times of {poses.path} cannot be read, so no speed is checked there. Write them as seconds."
    warn(doubt)
    return math.nan
