"""What a comparison found: a row for each pose and pipeline, a summary of each pipeline, disagreements."""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from ik7core.search.outcome import STAGES, Status
from ik7core.studies.comparison.entrant import Row
from ik7core.studies.comparison.profile import draw_profile

TOLERANCE = 1e-7
"""How far a bound may pass another's cost. At singular poses, rounding moves a cost by its square root."""

_DECIDED = [status.value for status in Status if status.decided]


@dataclass(frozen=True)
class Disagreement:
    """Two answers to one problem that cannot both be right."""

    pose: int
    """Counted from 1."""
    target: list[list[float]]
    pipelines: tuple[str, str]
    message: str


@dataclass
class Comparison:
    """The result of `compare`. Numbers are in metres, radians and seconds, and None where there is none.

    Attributes:
        rows: A dict for each pose and pipeline: status, cost, bound, errors, times by stage and sizes of
            SDPs.
        setup_seconds: For each pipeline's label, the time of its imports and tables, which no pose is charged
            with.
        disagreements: Where one pipeline's solution refutes another's claim. One of the two is then faulty.
        poses: How many poses every pipeline has been given.
    """

    rows: list[Row] = field(default_factory=list, repr=False)
    setup_seconds: dict[str, float | None] = field(default_factory=dict)
    disagreements: list[Disagreement] = field(default_factory=list)
    poses: int = 0

    def add(self, target: list[list[float]], answers: Sequence[Row]) -> None:
        """Record each pipeline's row for the next pose, whose target has this matrix."""
        self.poses += 1
        self.rows += answers
        self.disagreements += [Disagreement(self.poses, target, *found) for found in _contradictions(answers)]

    def summaries(self) -> list[dict[str, Any]]:
        """A dict of JSON values for each pipeline: its counts, and the medians and extremes of its rows."""
        return [
            _summary(label, self._rows_of(label))
            | {"disagreements": len({d.pose for d in self.disagreements if label in d.pipelines})}
            | {"setup_seconds": seconds}
            for label, seconds in self.setup_seconds.items()
        ]

    def performance_ratios(self) -> dict[str, list[float]]:
        """For each pipeline and pose, its time over the quickest pipeline's. Infinite if undecided."""
        times = {label: list(map(_seconds_to_decide, self._rows_of(label))) for label in self.setup_seconds}
        best = [min(seconds) for seconds in zip(*times.values(), strict=True)]
        return {
            label: [own / least if own < math.inf else own for own, least in zip(seconds, best, strict=True)]
            for label, seconds in times.items()
        }

    def plot(self, path: str | PathLike[str]) -> None:
        """Write the performance profile as SVG, PDF or PNG, by the file's ending. It needs Matplotlib.

        A pipeline's curve at x is the share of poses that it decided within x times the quickest's time.
        """
        draw_profile(self.performance_ratios(), path)

    def _rows_of(self, label: str) -> list[Row]:
        return [row for row in self.rows if row["pipeline"] == label]


def _seconds_to_decide(row: Row) -> float:
    return max(row["seconds"], 1e-9) if row["status"] in _DECIDED else math.inf


def _summary(label: str, rows: Sequence[Row]) -> dict[str, Any]:
    answered = [row for row in rows if row["error"] is None]
    reached = [row for row in answered if row["cost"] is not None]
    gaps = [{"gap": row["cost"] - row["lower_bound"]} for row in reached if math.isfinite(row["lower_bound"])]
    return {
        "pipeline": label,
        "poses": len(rows),
        **{status.value: sum(row["status"] == status for row in rows) for status in Status},
        "failed": len(rows) - len(answered),
        "decided": sum(row["status"] in _DECIDED for row in rows) / len(rows) if rows else None,
        **_spread(gaps, "gap"),
        **_spread(reached, "position_error"),
        **_spread(reached, "rotation_error"),
        "largest_block": _of(max, answered, "largest_block"),
        "most_variables": _of(max, answered, "variables"),
        "mean_relaxations": _of(statistics.fmean, answered, "relaxations"),
        **_spread(answered, "seconds"),
        "median_seconds_reachable": _of(statistics.median, reached, "seconds"),
        "mean_seconds": _of(statistics.fmean, answered, "seconds"),
        **{f"mean_seconds_{stage}": _of(statistics.fmean, answered, f"seconds_{stage}") for stage in STAGES},
        "first_error": next((row["error"] for row in rows if row["error"] is not None), None),
    }


def _contradictions(answers: Sequence[Row]) -> Iterator[tuple[tuple[str, str], str]]:
    """Each bound that another's solution refutes. An undecided answer contradicts nothing by itself."""
    for proof in answers:
        for answer in answers:
            bound, cost = proof["lower_bound"], answer["cost"]
            if bound is not None and cost is not None and bound > cost + TOLERANCE * max(1, abs(cost)):
                prover, finder = proof["pipeline"], answer["pipeline"]
                infeasible = proof["status"] == Status.INFEASIBLE
                claim = "it infeasible" if infeasible else f"{bound:.9g} a lower bound"
                message = f"{prover} calls {claim}, but {finder} reaches it at a cost of {cost:.9g}."
                yield (prover, finder), message


def _of(statistic: Callable[[list[Any]], float], rows: Sequence[Row], key: str) -> float | None:
    return statistic([row[key] for row in rows]) if rows else None


def _spread(rows: Sequence[Row], key: str) -> dict[str, float | None]:
    return {f"median_{key}": _of(statistics.median, rows, key), f"largest_{key}": _of(max, rows, key)}
