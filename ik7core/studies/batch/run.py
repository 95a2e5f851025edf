"""A batch or a path from its rows to its output, started or resumed."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, Unpack

import numpy as np

from ik7core.errors import InputError, as_typed, warn
from ik7core.formats.output_files import as_path, check_writable
from ik7core.formats.units import AngleUnit, LengthUnit, UnitSystem, chosen
from ik7core.model.robot import Robot
from ik7core.model.tree import one_chain
from ik7core.parts.registry import installed
from ik7core.pipeline.options import Options
from ik7core.pipeline.pipeline import RobotSource, prepare
from ik7core.studies.batch.results_file import ResultsFile
from ik7core.studies.batch.resuming import differences
from ik7core.studies.batch.rows import Row, RowWork, kept_names
from ik7core.studies.batch.settings_file import describe_run, read_settings, settings_path, write_settings
from ik7core.studies.batch.sources import Source
from ik7core.studies.batch.summary import Summary
from ik7core.studies.job import Job

Solver: TypeAlias = Callable[[Iterator[list[str]], Summary], Iterator[list[Row]]]
"""From the rows that are left and the summary of those before them to their results, a few at a time."""

W = TypeVar("W", bound=RowWork)


class Run:
    """A job and where its results go, from the arguments of `batch`. `goal` is `preferred` and `weights`."""

    def __init__(
        self,
        robot: RobotSource,
        output: str | PathLike[str],
        *goal: Any,
        overwrite: bool = False,
        certificates: str | PathLike[str] | None = None,
        progress: Callable[[Summary], object] | None = None,
        robot_file: str | PathLike[str] | None = None,
        message_units: tuple[str, str] = ("m", "rad"),
        **options: Unpack[Options],
    ) -> None:
        self.prepared, self._output = prepare(robot, *goal, **options), as_path(output, "The output")
        one_chain(self.prepared.robot, "A run that writes its results to a file")
        self._overwrite, self._overwriting = overwrite, as_typed("`overwrite=True`", "--overwrite")
        self._folder = None if certificates is None else as_path(certificates, "The certificates' folder")
        self._progress, file = progress or (lambda _: None), robot_file or robot
        self._robot_file = (
            None if isinstance(file, Robot) or file in installed().robots else as_path(file, "The robot")
        )
        self._scene_file = scene if isinstance(scene := options.get("scene"), str | PathLike) else None
        length, angle = message_units[0], message_units[1]
        self._units = UnitSystem(
            length_unit=chosen(LengthUnit, length, "unit"), angle_unit=chosen(AngleUnit, angle, "unit")
        )

    def earlier(self, key: str) -> Any:
        """A setting of the run that is resumed. None if there is no such run or setting."""
        with suppress(InputError, OSError):
            if not self._overwrite and self._output.stat().st_size:
                return read_settings(self._output)["run"].get(key)
        return None

    def work(self, kind: type[W], source: Source, *more: Any) -> W:
        job = Job.of(self.prepared, source.columns.example(np.eye(4)))
        return kind(job, source.columns, self._units, self._folder is not None, *more)

    def solve(self, work: RowWork, source: Source, solver: Solver) -> Summary:
        """Solve the rows that the output lacks."""
        summary, started = Summary(work, self._output, source.total), time.monotonic()
        self._check(work, source)
        robot_file, folder = self._recorded(self._robot_file), self._recorded(self._folder)
        settings = describe_run(work.job, source, robot_file, folder)
        try:
            with closing(ResultsFile(self._output)) as file:
                if self._overwrite or file.empty:
                    self._clear(file, settings)
                    header = None
                else:
                    header = self._resume(file, source, settings, summary)
                if not header:
                    file.append([header := _header(source, work.column_names)])
                self._make_folder()
                self._progress(summary)
                for solved in solver(source.rows, summary):
                    self._save(file, header[work.columns.width :], solved, summary)
                    self._progress(summary)
                file.sync()
        except OSError as error:
            again = as_typed("call", "command") + f" without {self._overwriting}" * self._overwrite
            raise InputError(
                f"{error.filename or self._output} cannot be written: {error.strerror or error}. "
                f"Once that is put right, the same {again} resumes."
            ) from None
        summary.seconds = time.monotonic() - started
        return summary

    def _check(self, work: RowWork, source: Source) -> None:
        for written in (self._output, settings_path(self._output)):
            check_writable(written, (self._robot_file, self._scene_file, source.path))
        if self._folder and self._folder.exists() and not self._folder.is_dir():
            raise InputError(f"{self._folder} is a file, but the certificates need a folder.")
        resumes = self._output.exists() and self._output.stat().st_size
        if not (self._overwrite or resumes) and any(self._certificates()):
            raise InputError(
                f"{self._folder} holds another run's certificates. "
                f"Choose another folder, or add {self._overwriting} to remove them."
            )
        if clashes := ", ".join(name for name in source.header if name in work.column_names):
            doubt = f"The results use the names {clashes} too, so the input's get the prefix input_."
            warn(doubt)

    def _recorded(self, file: Path | None) -> str | None:
        """A path that stays right when the output's folder is moved with it."""
        if file is None:
            return None
        try:
            return os.path.relpath(file.resolve(), self._output.resolve().parent)
        except ValueError:  # It is on another drive.
            return str(file.resolve())

    def _certificates(self) -> Iterator[Path]:
        files = self._folder.glob("*.json") if self._folder else ()
        return (file for file in files if re.fullmatch(r"(row|jump|move)-\d{6,}", file.stem))

    def _make_folder(self) -> None:
        if self._folder:
            self._folder.mkdir(parents=True, exist_ok=True)

    def _clear(self, file: ResultsFile, settings: dict[str, Any]) -> None:
        """In this order, no crash leaves the rows of one run beside the settings or proofs of another."""
        self._make_folder()
        file.drop_rest()
        file.sync()
        for path in self._certificates():
            path.unlink()
        write_settings(self._output, settings)

    def _resume(
        self, file: ResultsFile, source: Source, settings: dict[str, Any], summary: Summary
    ) -> list[str] | None:
        """Check every row that is there against its input, and take that input from the source.

        Returns the header if it is whole. Its columns stay those of the release that began the run.
        """
        stored, work = self._stored_settings(settings), summary.work
        width, first, place = work.columns.width, work.first_result_names, "its header"
        try:
            records = file.records()
            header = next(records, None)
            names = header[width:] if header else work.column_names
            expected = _header(source, names)
            sound = header == expected if header else file.holds_start_of(expected)
            if not sound or names[: len(first)] != first:
                raise ValueError
            place = "row 1"
            for record in records:
                row = next(source.rows, None)
                if row is None or record[:width] != work.kept_cells(row):
                    raise ValueError
                summary.add(dict(zip(names, record[width:], strict=True)))
                place = f"row {summary.rows + 1}"
        except ValueError:
            raise self._refusal(f"was changed since it was written, at {place}.") from None
        if (samples := settings["run"].get("samples")) != stored["run"].get("samples"):
            stored["run"]["samples"] = stored["about"]["rows"] = samples
            write_settings(self._output, stored)
        file.drop_rest()
        return header

    def _stored_settings(self, settings: dict[str, Any]) -> dict[str, Any]:
        if not settings_path(self._output).exists():
            raise self._refusal("exists, without the settings file of a batch.")
        try:
            stored = read_settings(self._output)
        except InputError as error:
            raise self._refusal(f"cannot be resumed. {error}") from None
        if changed := differences(stored, settings):
            raise self._refusal(f"is from a run that differs in: {'; '.join(changed)}.")
        return stored

    def _refusal(self, reason: str) -> InputError:
        way_out = f"Choose another output, or add {self._overwriting} to start anew."
        return InputError(f"{self._output} {reason} {way_out}")

    def _save(self, file: ResultsFile, names: list[str], solved: list[Row], summary: Summary) -> None:
        """The certificates come first, so that one which is torn is written again on resuming."""
        if self._folder:
            for number, row in enumerate(solved, summary.rows + 1):
                for word, text in row.certificates.items():
                    path = self._folder / f"{word}-{number:06}.json"
                    if text is None:
                        path.unlink(missing_ok=True)
                    else:
                        path.write_text(text, encoding="utf-8")
        file.append([*row.inputs, *(row.results.get(name, "") for name in names)] for row in solved)
        for row in solved:
            summary.add(row.results)


def _header(source: Source, result_names: list[str]) -> list[str]:
    return [*kept_names(source.header, result_names), *result_names]
