"""From the rows of a list of waypoints to the rows of their results."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import repeat, tee

from ik7core.errors import IK7Error, InputError, UnavailableError
from ik7core.model.arrays import Array, finite
from ik7core.model.target import Target
from ik7core.studies.batch.rows import Row, RowWork
from ik7core.studies.batch.summary import Summary
from ik7core.studies.path.starts import choose_start
from ik7core.studies.path.steps import PathSolution, Stepper


@dataclass(frozen=True)
class PathWork(RowWork):
    """A batch whose rows are solved in turn, in this process, since each needs the one before."""

    start: Array | None
    max_step: Array | None
    check_motion: bool = False

    @property
    def result_names(self) -> list[str]:
        return [*super().result_names, "step", "jump"]

    @property
    def column_names(self) -> list[str]:
        return [*super().column_names, *["motion", "deviation"] * self.check_motion]

    def solve_rows(
        self, rows: Iterator[list[str]], done: Summary, times: Sequence[float] = ()
    ) -> Iterator[list[Row]]:
        """A `Solver`. The output's joint values are exact, so a resumed path goes on as it would have.

        `times` are in seconds, for all rows from the first, or for none.
        """
        q, placed = self.start, True
        if done.last_reached:
            cells = [done.last_reached[name] for name in self.joint_columns]
            q = finite(cells, "The output's last joint values")
        if q is None:
            rows, tried = tee(rows)
            q, placed = choose_start(self.job, self._targets(tried), self.max_step), False
            del tried  # or it would hold on to every row
        before = times[done.last_reached_row] if times and done.last_reached else math.nan
        stepper = Stepper(self.job, self.max_step, q, placed, self.units, self.check_motion, before)
        for item, time in zip(rows, times[done.rows :] or repeat(math.nan), strict=False):
            try:
                row = self._with_step(*self.solved(item, partial(stepper.step_to, time=time)))
            except UnavailableError:
                raise
            except IK7Error as error:
                row = self.failure(item, str(error))
            yield [row]

    def _targets(self, rows: Iterator[list[str]]) -> Iterator[Target]:
        for item in rows:
            with suppress(InputError):
                yield self.columns.target_in(item)

    def _with_step(self, row: Row, solution: PathSolution) -> Row:
        inputs, results, certificates = row
        if solution.step is not None:
            results |= {"step": repr(solution.step), "jump": solution.jump or ""}
        proof = self.certificate(solution.jump_proof) if solution.jump_proof else None
        move = None
        if solution.motion:
            results |= {"motion": solution.motion, "deviation": repr(solution.deviation)}
            move = json.dumps(solution.motion_certificate) + "\n" if self.with_certificates else None
        return Row(inputs, results, {**certificates, "jump": proof, "move": move})
