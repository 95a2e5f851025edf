"""What `ik7 cover` and `ik7 place` share."""

import csv
import io
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import typer

from ik7core.cli.describing import Facts, chain_facts, chain_json, print_facts, scene_facts
from ik7core.cli.flags import AS_JSON, flag, output_flag
from ik7core.cli.interrupts import answering
from ik7core.cli.options import PartOptions, RobotOptions
from ik7core.cli.output import print_json, say, stdout_reserved, tell
from ik7core.cli.scene_options import SceneOptions
from ik7core.cli.summarising import progress_bar
from ik7core.cli.view import write_page
from ik7core.formats.output_files import check_outputs, write_atomically
from ik7core.model.arrays import Array
from ik7core.model.cells import UNKNOWN, WORDS, Cells
from ik7core.model.robot import Robot
from ik7core.studies.regions.answers import RegionAnswer
from ik7core.views.drawing.page import check_page

Answer = TypeVar("Answer", bound=RegionAnswer)

_EXIT_CODES = {"covered": 0, "placed": 0, "not covered": 3, "impossible": 3, "unknown": 4}
_LARGEST_CELL = 30.0
"""In metres. A larger one was probably typed in millimetres."""


@dataclass(frozen=True, kw_only=True)
class RegionOptions:
    """The robot, the scene, the search and the files."""

    resolution: str | None = flag("L", "How thin the border is. By default 1 cm for a box, 2 cm for a floor.")
    time_limit: float | None = flag("SECONDS", "Then what is proven so far is returned. By default 120.")
    certificate: Path | None = flag("FILE", "Write the proof, for `ik7 verify`.")
    view: Path | None = flag("FILE.html", "Draw the cells in 3D, in one offline page.")
    output: Path | None = output_flag("CELLS.csv", "Write each cell with its status, in metres and radians.")
    chain: RobotOptions
    obstacles: SceneOptions
    parts: PartOptions
    jobs: int | None = flag("N", "Worker processes. By default all cores, for a long search.", "--jobs", "-j")
    scheduler: str | None = flag("ADDRESS", "Run on this Dask cluster.")
    as_json: bool = AS_JSON

    def load(self, *inputs: Path) -> Robot:
        """It refuses, before any work, a file that cannot be written."""
        files = {"--certificate": self.certificate, "--output": self.output, "--view": self.view}
        check_outputs(files, (*self.chain.inputs, *self.obstacles.inputs, *inputs))
        if self.view:
            check_page(self.view)
        with stdout_reserved():
            return self.chain.load()

    def lengths(self, text: str, name: str, *counts: int) -> Array:
        """In metres, with a warning if they were probably meant as millimetres."""
        units = self.chain.units
        values = units.quantity(text, name, "m", *counts)
        if text.strip()[-1:] in "0123456789.])":
            units.typed_lengths(units.from_si(values, "m"), name, _LARGEST_CELL)
        return values

    def run(self, function: Callable[..., Answer], *question: Any, **own: Any) -> Answer:
        if self.resolution is not None:
            own["resolution"] = float(self.lengths(self.resolution, "--resolution", 1)[0])
        with stdout_reserved(), progress_bar() as show:

            def report(share: float) -> None:
                # From now on Ctrl-C has an answer, which may take some seconds to work out.
                answering.set()
                show(int(100 * share), 100)

            show(0, 100)
            answer = function(
                *question,
                scene=self.obstacles.read(),
                time_limit=self.time_limit,
                jobs=self.jobs,
                scheduler=self.scheduler,
                progress=report,
                pipeline=self.parts.pipeline(self.chain.reader),
                **own,
            )
        if not answer.interrupted:
            answering.clear()
        return answer

    def finish(
        self, answer: RegionAnswer, asked: Facts, meanings: Mapping[str, str], found: Facts, angle: str
    ) -> None:
        """Print the answer, write the files and exit. `angle` is the name of a cell's fourth coordinate."""
        # The answer comes first, so that it is not lost with a file that cannot be written.
        if self.as_json:
            print_json({**answer.to_json(), **chain_json(answer.robot)})
        else:
            status = ("Status", f"{answer.status}: {meanings[answer.status]}")
            work = ("Cells", f"{len(answer.cells):,}, in {answer.seconds:.1f} s")
            scene = scene_facts(answer.robot, answer.scene, self.chain.units)
            print_facts([*chain_facts(answer.robot, self.chain), *asked, *scene, status, *found, work])
            for note in answer.notes:
                say(f"Note: {note}")
        if self.output:
            write_atomically(self.output, _table(answer.cells, angle))
            tell(f"The cells are in {self.output}.")
        if self.certificate and (certificate := answer.certificate):
            write_atomically(
                self.certificate, json.dumps(certificate, allow_nan=False, separators=(",", ":")) + "\n"
            )
            tell(f"The certificate is in {self.certificate}.")
        elif self.certificate:
            tell("No certificate was written: the answer is not independently checkable.")
        if self.view:
            write_page(answer, self.view, self.chain)
        raise typer.Exit(_EXIT_CODES[answer.status])


def percent(share: float) -> str:
    """Only none is 0%, and only all is 100%."""
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 1e-4), 0.9999):.2%}"


def shares_fact(cells: Cells, on_floor: bool) -> tuple[str, str]:
    """How much of the region is proven one way, the other way, and neither."""
    words = (*WORDS[on_floor], UNKNOWN)
    return "Shares", ", ".join(f"{percent(cells.share(word))} {word}" for word in words)


def _table(cells: Cells, angle: str) -> str:
    """Targets are numbered from 1, as the rows of their list are."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(
        [*(f"{name}{end}" for name in ("x", "y", "z", angle) for end in "01"), "status", "target"]
    )
    for lower, upper, status, target in zip(
        cells.lower.tolist(), cells.upper.tolist(), cells.status, cells.target, strict=True
    ):
        writer.writerow(
            [*(end for ends in zip(lower, upper, strict=True) for end in ends), status, target + 1 or ""]
        )
    return text.getvalue()
