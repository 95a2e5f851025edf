"""The times of a list of waypoints, where it has a column for them."""

import math
import re
import warnings
from collections.abc import Callable, Sequence

from ik7core.errors import IK7Warning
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
_SINCE_1970 = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3))
"""A time without a unit that is above the first is a date, in units of the second."""


def time_reader(poses: PoseList) -> Callable[[Sequence[str]], float] | None:
    """From a row's cells to its time in seconds, or NaN if that is no number. None without a column."""
    for index, (name, unit) in enumerate(headings(poses.header)):
        if index in poses.columns.indices or not (found := _NAME.fullmatch(name)):
            continue
        unit = unit or found[1] or ""
        scale = next((scale for scale, names in _UNITS.items() if re.fullmatch(names, unit)), None)
        if unit and scale is None:
            doubt = f"The times of {poses.path} are in {unit!r}, so no speed is checked. Use s, ms, us or ns."
            warnings.warn(doubt, IK7Warning, stacklevel=2)
            return None
        return lambda cells, index=index, scale=scale: _seconds(cell_at(cells, index), scale)  # type: ignore[misc]
    return None


def _seconds(cell: str, scale: float | None) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return math.nan
    return value * (scale or next((unit for least, unit in _SINCE_1970 if value > least), 1.0))
