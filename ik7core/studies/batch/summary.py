"""Totals over the rows of a batch, in constant memory."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ik7core.studies.batch.rows import ERROR, STATUSES, RowWork

MEASURES = ("position_error", "rotation_error", "miss", "step", "deviation")
_COUNTED = {"miss": "misses", "jump": "jumps"}
_MOTIONS = {"free": "free", "collides": "collides", "unknown": "grazes"}
"""What a move of each kind is counted as. A row has a status "unknown" too."""
_HINTS = {"unit": "is in millimetres", "near": "To accept it", "speed": "above its speed limit"}
"""What a row's message says if its unit is in doubt, if it is nearly reached, or if its step is too fast."""


@dataclass
class Summary:
    """The totals of a `batch`, `workspace` or `path`, over all the rows in its output.

    Attributes:
        work: What was done to each row. It may change in any release.
        output: The CSV file of the results.
        total: The number of rows once the run is finished.
        counts: The rows of each status, "error" among them. It also counts those with a "jump" or a "miss",
            those that are "near" to being met, and those whose "unit" is in doubt. On a path, it counts each
            step above a joint's "speed", and each move that is "free", "collides" or, being undecided,
            "grazes" something.
        largest: The largest "position_error", "rotation_error", "miss", "step" and "deviation" in metres or
            radians, if any row has one.
        least_clearance: The least distance of any answer from an obstacle, in metres.
        solver_seconds: The sum of the rows' times.
        seconds: The time of this call, once it has ended.
        first: For each key of `counts`, the number and the message of its first row.
        last_reached: The cells of the last row that has joint values.
        last_reached_row: Its number, from 0.
    """

    work: RowWork = field(repr=False)
    output: Path
    total: int
    counts: Counter[str] = field(default_factory=Counter)
    largest: dict[str, float] = field(default_factory=dict)
    least_clearance: float | None = field(default=None, kw_only=True)
    solver_seconds: float = 0.0
    seconds: float = 0.0
    first: dict[str, str] = field(default_factory=dict, repr=False)
    last_reached: Mapping[str, str] | None = field(default=None, repr=False)
    last_reached_row: int = field(default=0, kw_only=True, repr=False)

    @property
    def rows(self) -> int:
        """The number of rows that are done."""
        return sum(self.counts[status] for status in STATUSES)

    def to_json(self) -> dict[str, Any]:
        """Strict JSON values, in metres, radians and seconds."""
        names = self.work.column_names
        return {
            "rows": self.rows,
            "counts": {status: self.counts[status] for status in STATUSES},
            "target_kind": self.work.columns.kind,
            **{f"largest_{name}": self.largest.get(name) for name in MEASURES if name in names},
            **{key: self.counts[name] for name, key in _COUNTED.items() if name in names},
            **(
                {"motions": {word: self.counts[key] for word, key in _MOTIONS.items()}}
                if "motion" in names
                else {}
            ),
            **({"too_fast": self.counts["speed"]} if self.counts["speed"] else {}),
            **({"least_clearance": self.least_clearance} if "clearance" in names else {}),
            "solver_seconds": self.solver_seconds,
            "seconds": self.seconds,
            "output": str(self.output),
            **self.work.job.plan().names,
        }

    def add(self, results: Mapping[str, str]) -> None:
        """Count a row's cells, by column name. Raises `ValueError` for what no batch writes."""
        status, message = results["status"], results["message"]
        if status not in STATUSES:
            raise ValueError(f"{status[:50]!r} is no status")
        for name in MEASURES:
            if cell := results.get(name):
                self.largest[name] = max(self.largest.get(name, 0.0), _number(cell))
        if cell := results.get("clearance"):
            least = math.inf if self.least_clearance is None else self.least_clearance
            self.least_clearance = min(least, _number(cell))
        self.solver_seconds += _number(results.get("seconds"))
        if results.get("q1"):
            self.last_reached, self.last_reached_row = results, self.rows
        applies = {status: True, "jump": bool(results.get("jump")), "miss": _number(results.get("miss")) > 0}
        applies |= {topic: results.get("motion") == word for word, topic in _MOTIONS.items()}
        applies |= {topic: status != ERROR and words in message for topic, words in _HINTS.items()}
        for topic in filter(applies.get, applies):
            self.counts[topic] += 1
            if topic not in self.first:
                self.first[topic] = f"Row {self.rows}: {message}" if message else f"Row {self.rows}."


def _number(cell: str | None) -> float:
    if not math.isfinite(number := float(cell or 0)):
        raise ValueError(f"{number} is not finite")
    return number
