"""From a row of targets to a row of results."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ik7core.errors import InputError
from ik7core.formats.cells import is_number
from ik7core.formats.pose_columns import PoseColumns
from ik7core.formats.units import UnitSystem
from ik7core.model.objective import AnySolution
from ik7core.model.target import Target
from ik7core.pipeline.advice import notes_in
from ik7core.pipeline.solution import Solution
from ik7core.search.outcome import STAGES, Status
from ik7core.studies.job import Work

ERROR = "error"
STATUSES = (*(status.value for status in Status), ERROR)
_EXACT = ("cost", "lower_bound", "position_error", "rotation_error", "miss", "miss_lower_bound")
"""The fields of a solution that are written with all their digits."""

Answer = TypeVar("Answer", bound=Solution)


class Row(NamedTuple):
    """One row of the output."""

    inputs: list[str]
    results: dict[str, str]
    """The cells by the name of their column. Empty ones are left out."""
    certificates: Mapping[str, str | None]
    """The text of each, by the first word of its file's name."""


def status_word(status: str, objective: str) -> str:
    """What people read for a status. Where any solution will do, none is better than another."""
    words = {"optimal": "reachable", "infeasible": "unreachable"} if objective == AnySolution.kind else {}
    return words.get(status, status)


def as_text(cell: str) -> str:
    """A cell that no spreadsheet runs as a formula. Signed numbers stay numbers."""
    risky = cell.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠"))
    return f"'{cell}" if risky and len(cell.strip()) > 1 and not is_number(cell) else cell


def kept_names(header: Sequence[str], result_names: Sequence[str]) -> list[str]:
    """The input's header. Scripts rely on the names of the results, so the input's give way."""
    names: list[str] = []
    for name in header:
        if name in result_names:
            while name in (*result_names, *header, *names):
                name = f"input_{name}"
        names.append(as_text(name))
    return names


@dataclass(frozen=True)
class RowWork(Work[list[str], Row]):
    """Reads the target in a row of cells, solves it, and writes the answer as cells."""

    columns: PoseColumns
    units: UnitSystem
    """Those of the messages."""
    with_certificates: bool

    @cached_property
    def joint_columns(self) -> list[str]:
        return [f"q{j}" for j in range(1, self.job.robot.joint_count + 1)]

    @property
    def first_result_names(self) -> list[str]:
        """The columns with which the results of every release begin."""
        return [
            *("status", "cost", "lower_bound", *self.joint_columns),
            *("position_error", "rotation_error", "seconds", "message", "target_kind", "manipulability"),
        ]

    @property
    def result_names(self) -> list[str]:
        return [
            *self.first_result_names,
            *(["contacts"] if self.job.scene.shapes or self.job.scene.self_collision else []),
            # The released columns keep their places.
            *(f"{stage}_seconds" for stage in sorted(STAGES, key=lambda stage: stage == "confirm")),
            *(["miss", "miss_lower_bound"] if self.job.settings.lever else []),
        ]

    @property
    def column_names(self) -> list[str]:
        """The `result_names`, and then later ones that must not move a subclass's from their places."""
        return [*self.result_names, *(["clearance"] if self.job.scene.obstacles else [])]

    def kept_cells(self, cells: Sequence[str]) -> list[str]:
        """The input's cells, one under each name, with decimal points in those of the target."""
        read, width = {}, self.columns.width
        with suppress(InputError):
            read = dict(zip(self.columns.indices, self.columns.numbers(cells), strict=False))
        kept = [read[index] if index in read else as_text(cell) for index, cell in enumerate(cells[:width])]
        return kept + [""] * (width - len(cells))

    def result(self, item: list[str]) -> Row:
        return self.solved(item, self.job.solve)[0]

    def solved(self, item: list[str], solve: Callable[[Target], Answer]) -> tuple[Row, Answer]:
        solution = solve(self.columns.target_in(item))
        certificate, notes = self.certificate(solution), notes_in(solution, self.units, self.columns)
        if solution.status.decided and not solution.checkable:
            notes.append("This answer is not independently checkable, so it has no certificate.")
        return self._row(item, _cells(solution), " ".join(notes), certificate), solution

    def failure(self, item: list[str], reason: str) -> Row:
        return self._row(item, {"status": ERROR}, reason, None)

    def certificate(self, solution: Solution) -> str | None:
        proof = solution.certificate if self.with_certificates else None
        return None if proof is None else json.dumps(proof, allow_nan=False) + "\n"

    def _row(self, item: list[str], cells: dict[str, str], message: str, certificate: str | None) -> Row:
        cells |= {"message": as_text(" ".join(message.split())), "target_kind": self.columns.kind}
        return Row(self.kept_cells(item), cells, {"row": certificate})


def _cells(solution: Solution) -> dict[str, str]:
    exact = {name: getattr(solution, name) for name in _EXACT}
    times = {f"{stage}_seconds": spent for stage, spent in solution.statistics.stage_seconds.items()}
    cells = {name: f"{spent:.3g}" for name, spent in {"seconds": solution.seconds, **times}.items()}
    if solution.q is not None:
        exact |= {f"q{j}": value for j, value in enumerate(solution.q.tolist(), 1)}
        cells["manipulability"] = f"{_manipulability(solution):.6g}"
        if len(solution.problem.clearances):
            cells["contacts"] = as_text("; ".join(solution.contacts))
            exact["clearance"] = solution.clearance
    cells |= {name: repr(float(x)) for name, x in exact.items() if x is not None and math.isfinite(x)}
    return cells | {"status": solution.status.value}


def _manipulability(solution: Solution) -> float:
    """The product of the Jacobian's singular values, for the motions that the target fixes."""
    assert solution.q is not None
    robot, target = solution.problem.robot, solution.problem.target
    jacobian = robot.jacobian(solution.q)
    if target.held_axes < 3:
        held = (robot.forward(solution.q) @ target.tool_turn)[:3, : target.held_axes]
        jacobian = np.vstack([jacobian[:3], held.T @ jacobian[3:]])
    return float(np.linalg.svd(jacobian, compute_uv=False).prod())
