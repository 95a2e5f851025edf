"""The output of a batch, a workspace map or a path: its numbers as arrays, and the run that it belongs to."""

import math
from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ik7core.errors import InputError, as_typed, warn
from ik7core.formats.cells import plain_number
from ik7core.formats.headings import headings
from ik7core.formats.pose_columns import PoseColumns, find_columns
from ik7core.formats.pose_forms import POSITION
from ik7core.formats.pose_lists import Table
from ik7core.model.arrays import LARGEST_NUMBER, Indices
from ik7core.model.problem import Problem
from ik7core.model.target import Position, Target
from ik7core.proofs.stored_problem import restore_setup
from ik7core.studies.batch.rows import STATUSES
from ik7core.studies.batch.settings_file import read_settings, settings_path
from ik7core.views.drawing.poses import MOTION_CODES, ShownPose

Column: TypeAlias = NDArray[np.float32]

MAX_ROWS = 20_000_000
MEASURES = {
    "cost": "Cost",
    "manipulability": "Manipulability",
    "miss": "Miss [m]",
    "step": "Step of a joint",
    "clearance": "Clearance [m]",
    "deviation": "Deviation of a move [m]",
    "position_error": "Position error [m]",
    "rotation_error": "Rotation error [rad]",
    "seconds": "Time for a pose [s]",
    "reduce_seconds": "Time to reduce the equations [s]",
    "relax_seconds": "Time to build relaxations [s]",
    "sdp_seconds": "Time in the SDP solver [s]",
    "bound_seconds": "Time to prove bounds [s]",
    "polish_seconds": "Time to polish [s]",
    "confirm_seconds": "Time to confirm the equations [s]",
}
"""The columns of numbers, with their labels."""
OF_A_POSE = ("cost", "manipulability", "miss", "step", "clearance", "deviation")
"""Those that are shown beside a pose."""
_ONLY_WITH = {
    "miss": "lever",
    "step": "path",
    "jump": "path",
    "motion": "check_motion",
    "deviation": "check_motion",
}
_LONGEST_MESSAGE = 1000


@dataclass(frozen=True)
class Run:
    """What the settings file beside the results says."""

    settings: Mapping[str, Any]
    problem: Problem
    """With the robot and the scene. Its target and its objective are not those of the run."""
    objective: str
    robot_file: Path | None


@dataclass(frozen=True)
class Results:
    """Single precision is plenty for a picture. What a row lacks is NaN."""

    table: Table
    columns: PoseColumns
    run: Run | None
    status: NDArray[np.uint8]
    """Indices into `STATUSES`."""
    jumps: NDArray[np.bool_]
    positions: Column
    measures: Mapping[str, Column]
    motions: NDArray[np.uint8]
    """Indices into `MOTION_CODES`."""

    @property
    def joint_columns(self) -> list[str]:
        names = list(takewhile(self.table.header.__contains__, (f"q{j}" for j in count(1))))
        return names[: self.run.problem.robot.joint_count] if self.run else names

    @property
    def is_path(self) -> bool:
        return bool(self.run.settings["run"].get("path")) if self.run else "jump" in self.table.header

    def having(self, *statuses: str) -> NDArray[np.bool_]:
        return np.isin(self.status, [STATUSES.index(status) for status in statuses])

    def sample(self, limit: int) -> Indices:
        """All rows, or a seeded sample in which the undecided, the failed and the bad moves come first."""
        ordinary = (
            self.having("optimal", "infeasible") & ~self.jumps & (self.motions <= MOTION_CODES.index("free"))
        )
        return np.sort(np.argsort(np.random.default_rng(0).random(len(self.status)) + ordinary)[:limit])

    def poses(self, rows: Indices) -> list[ShownPose]:
        """These rows, read again with their targets and texts, which would be too much to keep of all."""
        wanted, joints = set(rows.tolist()), self.joint_columns
        numbered = zip(range(len(self.status)), self.table.rows(), strict=False)
        return [self._pose(index, cells, joints) for index, cells in numbered if index in wanted]

    def _pose(self, index: int, cells: Sequence[str], joints: Sequence[str]) -> ShownPose:
        named = dict(zip(self.table.header, cells, strict=False))
        q = [_number(named[name], self.columns.decimal_mark) for name in joints]
        return ShownPose(
            index + 1,
            named["status"],
            _target(self.columns, cells),
            q if q and all(abs(value) <= LARGEST_NUMBER for value in q) else None,
            misses=bool(self.measures["miss"][index] > 0),
            message=named.get("message", "")[:_LONGEST_MESSAGE],
            contacts=named.get("contacts", "")[:_LONGEST_MESSAGE],
            jumps=bool(self.jumps[index]),
            motion=MOTION_CODES[self.motions[index]],
        )


def read_results(path: Path) -> Results:
    """Read an output and, if it is there, the settings file beside it."""
    table = Table(path)
    if "status" not in table.header:
        first = as_typed("`batch`", "`ik7 batch`")
        raise InputError(f"{path} has no column status. Give the output of {first}, `workspace` or `path`.")
    run = _run(table)
    if run:
        columns = PoseColumns.from_json(run.settings["run"], table.header)
    else:
        columns = find_columns(headings(table.header), position_only=True, tolerances=False)
    columns = table.with_decimal_mark(columns)
    # An input's own column may have the name of a result that this run does not have.
    foreign = [name for name, key in _ONLY_WITH.items() if run and not run.settings["run"].get(key)]
    if run:
        foreign += ["cost"] * (run.objective == "any") + ["clearance"] * (not run.problem.clearances)
    names = ["" if name in foreign else name for name in table.header]
    statuses, jumps, motions, values = array("B"), array("B"), array("B"), array("f")
    for cells in _whole_rows(table):
        named = dict(zip(names, cells, strict=False))
        statuses.append(STATUSES.index(named["status"]))
        jumps.append(bool(named.get("jump")))
        motions.append(MOTION_CODES.index(word) if (word := named.get("motion")) in MOTION_CODES else 0)
        values.extend(_position(columns, cells))
        values.extend([_number(named.get(name, ""), columns.decimal_mark) for name in MEASURES])
    if not statuses:
        raise InputError(f"{path} has no finished rows yet.")
    matrix = np.frombuffer(values, np.float32).reshape(len(statuses), -1)
    matrix[~(np.abs(matrix) <= LARGEST_NUMBER)] = np.nan
    measures = {name: matrix[:, index] for index, name in enumerate(MEASURES, len(POSITION))}
    status, codes = np.frombuffer(statuses, np.uint8), np.frombuffer(motions, np.uint8)
    return Results(table, columns, run, status, np.frombuffer(jumps, bool), matrix[:, :3], measures, codes)


def _whole_rows(table: Table) -> Iterator[list[str]]:
    """The last row may be cut short, as a batch that runs or was killed leaves it."""
    fault, status = None, table.header.index("status")
    for number, cells in enumerate(table.rows(), 1):
        if fault:
            raise InputError(
                f"Row {fault} of {table.path} is not as a batch writes it: it lacks cells or a status."
            )
        if number > MAX_ROWS:
            raise InputError(f"{table.path} has more than the {MAX_ROWS:,} rows that a report takes.")
        if len(cells) < len(table.header) or cells[status] not in STATUSES:
            fault = number
        else:
            yield cells
    if fault:
        doubt = f"The last row of {table.path} is unfinished, and is left out."
        warn(doubt)


def _run(table: Table) -> Run | None:
    if not settings_path(table.path).exists():
        return None
    settings = read_settings(table.path)
    try:
        run, labels = settings["run"], settings["about"]["robot"]
        problem, file = restore_setup(run, Position([0, 0, 0]), labels["mimics"]), labels.get("file")
        if all(f"q{j + 1}" in table.header for j in range(problem.robot.joint_count)):
            return Run(settings, problem, str(run["objective"]["kind"]), file and table.path.parent / file)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError):
        pass
    raise damaged_settings(table)


def damaged_settings(table: Table) -> InputError:
    """The error for a settings file that does not describe these results."""
    return InputError(
        f"The settings file beside {table.path.name} is damaged, or belongs to other results. "
        "Move it away to get a report without the arm."
    )


def _target(columns: PoseColumns, cells: Sequence[str]) -> Target | None:
    with suppress(InputError):
        return columns.target_in(cells)
    return None


def _position(columns: PoseColumns, cells: Sequence[str]) -> list[float]:
    with suppress(InputError):
        return columns.position_in(cells)
    return [math.nan] * len(POSITION)


def _number(cell: str, decimal_mark: str) -> float:
    try:
        return float(plain_number(cell, decimal_mark, "") if "," in cell else cell or "nan")
    except ValueError:
        return math.nan
