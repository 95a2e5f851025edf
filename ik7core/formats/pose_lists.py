"""Lists of targets in CSV, read as people save them. No list is ever held in memory."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import islice
from os import PathLike
from os.path import expanduser
from pathlib import Path

import numpy as np

from ik7core.errors import InputError, as_typed, warn
from ik7core.formats.cells import decimal_mark, is_number
from ik7core.formats.column_choice import FORMS, how_to_free, unread_columns, unread_doubt
from ik7core.formats.header_search import find_header, records_after
from ik7core.formats.headings import heading, headings
from ik7core.formats.pose_columns import PoseColumns, cell_at, find_columns
from ik7core.formats.pose_forms import POSITION
from ik7core.formats.records import is_comment
from ik7core.formats.units import AngleUnit, LengthUnit, UnitSystem, unit_named
from ik7core.formats.vendors import UNUSED_AXIS, Vendor
from ik7core.model.messages import frame_name
from ik7core.model.named_frames import check_child_frames, frames_in_base
from ik7core.model.robot import Robot
from ik7core.model.target import Position, Target

_SAMPLED_ROWS = 1000


class Table:
    """The header and the rows of a file that has the columns x, y and z. Every line under it is a row."""

    header: list[str]

    def __init__(self, path: str | PathLike[str], vendor: Vendor | None = None) -> None:
        self.path = Path(expanduser(path))
        self._last_line_above, self.delimiter, self.header = find_header(self.path, vendor)
        self._has_comments = False

    def rows(self) -> Iterator[list[str]]:
        """The cells of each row under the header. Empty rows are left out."""
        return (cells for _, cells in self._records())

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        return records_after(self.path, self._last_line_above, self.delimiter, self._has_comments)

    def with_decimal_mark(self, columns: PoseColumns) -> PoseColumns:
        """The columns, with the mark that the first rows show to be the decimal one."""
        sample = islice(self.rows(), _SAMPLED_ROWS)
        cells = (cell_at(row, index) for row in sample for index in columns.indices)
        # Semicolons come from places where a point may group thousands, so they allow no default.
        return replace(columns, decimal_mark=decimal_mark(cells, "" if self.delimiter == ";" else "."))


class PoseList(Table):
    """A file with a header that names x, y, z and, unless it is free, an orientation.

    A fault of the whole file is raised here; one of a row is raised when that row is made a target.
    """

    columns: PoseColumns

    def __init__(
        self,
        path: str | PathLike[str],
        length_unit: LengthUnit = LengthUnit.M,
        angle_unit: AngleUnit = AngleUnit.RAD,
        position_only: bool = False,
        vendor: Vendor | None = None,
        robot: Robot | None = None,
    ) -> None:
        super().__init__(path, vendor)
        self._has_comments = True
        self._take_row_of_units()
        units = UnitSystem(length_unit=length_unit, angle_unit=angle_unit)
        try:
            columns = find_columns(headings(self.header), units, position_only, vendor)
            self._tell_names_from_comments(columns)
            sample = list(islice(self.rows(), _SAMPLED_ROWS))
            if columns.kind == Position.kind and not position_only:
                self._refuse_unnamed_orientation(columns, sample)
            columns = self._with_frames(columns, sample, robot)
        except InputError as error:
            raise InputError(f"The pose list {self.path} cannot be used. {error}") from None
        self.columns = self.with_decimal_mark(columns)
        self._warn_of_units(sample)
        self._warn_of_unread_columns(sample)

    def __iter__(self) -> Iterator[Target]:
        """Each row's target. A bad row raises an error that names its line."""
        for line, cells in self._records():
            try:
                yield self.columns.target_in(cells)
            except InputError as error:
                raise InputError(f"The pose list {self.path}, line {line}: {error}") from None

    targets = __iter__

    def with_comment_rows(self) -> "PoseList":
        """This list with its comments as rows, which is how a batch of ik7 0.1.0 has counted them."""
        other = copy(self)
        other._has_comments = False
        return other

    def _take_row_of_units(self) -> None:
        """Move units that stand in a row of their own, or in a comment under the header, into the header."""
        positions = [index for index, (name, _) in enumerate(headings(self.header)) if name in POSITION]
        for source in (self.with_comment_rows(), self):
            line, found = next(source._records(), (0, [""]))
            commented = is_comment(found[0])
            if found[0] == "#" and self.delimiter == " ":
                del found[0]
            elif 0 in positions:
                found[0] = found[0].lstrip("#")
            cells = [cell_at(found, index) for index in positions]
            if (all if commented else any)(map(unit_named, cells)) and not any(map(is_number, cells)):
                units = (cell_at(found, index).strip(" []()-") for index in range(len(self.header)))
                self.header = list(map(self._with_unit, self.header, units))
                self._last_line_above = line
                return

    def _with_unit(self, cell: str, unit: str) -> str:
        stated = heading(cell).unit
        if unit and stated and (unit_named(unit) or unit.casefold()) != stated:
            raise InputError(
                f"The pose list {self.path} has the unit {unit!r} under {cell!r}. Keep only one."
            )
        return f"{cell} [{unit}]" if unit and not stated else cell

    def _tell_names_from_comments(self, columns: PoseColumns) -> None:
        """A line such as "#1,0.5,0,0.4" is a row if all rows begin so, and else a row that is put aside."""
        if 0 in columns.indices:
            return
        lines = {
            line: cells
            for line, cells in islice(self.with_comment_rows()._records(), _SAMPLED_ROWS)
            if all(is_number(cell_at(cells, index)) for index in columns.indices[:3])
        }
        kept = {line for line, _ in islice(self._records(), _SAMPLED_ROWS)}
        skipped = sorted(lines.keys() - kept)
        if skipped and all(is_comment(cells[0]) and cells[0] != "#" for cells in lines.values()):
            self._has_comments = False
        elif skipped:
            doubt = (
                f"Line {skipped[0]} of {self.path} begins with #, so it is skipped, as are any others that "
                "do. If the # is part of a name, put the name in quotes."
            )
            warn(doubt)

    def _refuse_unnamed_orientation(self, columns: PoseColumns, sample: Sequence[list[str]]) -> None:
        """No list of names knows every misspelling, but any orientation takes three columns of numbers."""
        numeric = [
            name or "(no name)"
            for index, name in enumerate(self.header)
            if index not in (*columns.indices, *columns.configuration_indices)
            and any(is_number(cell_at(row, index)) for row in sample)
        ]
        if len(numeric) >= 3:
            raise InputError(
                f"Its columns {', '.join(numeric[:9])} may hold an orientation. If so, name them {FORMS}."
                + how_to_free()
            )

    def _with_frames(
        self, columns: PoseColumns, sample: Sequence[list[str]], robot: Robot | None
    ) -> PoseColumns:
        def names(index: int) -> Iterator[str]:
            return (frame_name(cell_at(row, index)) for row in self.rows())

        for index, (name, _) in enumerate(headings(self.header)):
            if name == "child_frame_id":
                check_child_frames(robot, names(index))
        if columns.frame_index is None:
            return columns
        first = [cell_at(row, columns.frame_index) for row in sample]
        if all(map(is_number, first)) and len(set(first)) > 1:
            doubt = f"The frame_id of {self.path} seems to count pictures, and is not read as a link's name."
            warn(doubt)
            return columns
        frames = frames_in_base(robot, names(columns.frame_index))
        return replace(columns, frames={n: f for n, f in frames.items() if not np.array_equal(f, np.eye(4))})

    def _warn_of_unread_columns(self, sample: Sequence[list[str]]) -> None:
        unread = [
            self.header[index]
            for index in unread_columns([name for name, _ in headings(self.header)], self.columns.vendor)
            if any(not UNUSED_AXIS.fullmatch(cell_at(row, index)) for row in sample)
        ]
        if unread:
            warn(unread_doubt(f"The pose list {self.path}", unread))

    def _warn_of_units(self, sample: Sequence[list[str]]) -> None:
        columns, rows = self.columns, []
        for row in sample:
            with suppress(InputError):
                rows.append(columns.numbers(row))
        if any(map(columns.seems_in_degrees, rows)):
            in_degrees = as_typed('`angle_unit="deg"`', "--angle-unit deg")
            way_out = f"check {columns.vendor.as_typed}" if columns.vendor else f"add {in_degrees}"
            doubt = f"{self.path} has angles above a turn in radians. For degrees, {way_out}."
            warn(doubt)
        if columns.vendor and rows and all(map(columns.seems_in_metres, rows)):
            doubt = f"{columns.vendor.as_typed} reads {self.path} in mm. For metres, write X [m] and so on."
            warn(doubt)
