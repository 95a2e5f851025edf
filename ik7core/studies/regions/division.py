"""Divides a region until each cell is decided or thin, in this process or on workers."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import heappop, heappush

import numpy as np

from ik7core.errors import InputError, as_typed
from ik7core.model.arrays import Array, vector
from ik7core.model.cells import ROLL, UNKNOWN, WORDS, Cells
from ik7core.model.target import Target
from ik7core.runtime.compiling import clock
from ik7core.runtime.progress import PATIENCE, Progress
from ik7core.search.regions.cell import Cell
from ik7core.search.regions.dividing import Round, divide
from ik7core.search.regions.survey import Survey, Witness
from ik7core.studies.job import Work
from ik7core.studies.regions.depth import LEVERS, deepest

MAX_NUMBERS = 8_000_000
"""In a certificate, which must fit into the 200 MB that `verify` reads. Refutations get 60% of them."""
FINEST = 1e-5
"""In metres: the least resolution."""

_COARSER = "a coarser resolution or a smaller region takes less."
_ROUND_SECONDS = 0.8
_ROWS_A_ROUND = 500
_SECONDS_ALONE = 3.0
"""Workers take about as long to start."""
_SECONDS_EVENLY = 10.0
_CLOSER_LOOKS, _MOST_LOOKED_AT, _POINTS_TRIED = 4, 1500, 3


@dataclass(frozen=True)
class Dividing(Work[list[Cell], Round]):
    """The job's scene is placed already. See `Survey` for the rest."""

    targets: Sequence[Target]
    free: Sequence[int]
    carried: bool

    @cached_property
    def survey(self) -> Survey:
        problems = [self.job.problem(target) for target in self.targets]
        return Survey(problems, self.free, self.carried, self.job.settings, self.job.pipeline.plan)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "survey"}

    def result(self, item: list[Cell]) -> Round:
        return divide(self.survey, item, _ROUND_SECONDS)

    def failure(self, item: list[Cell], reason: str) -> Round:
        return Round(item, [], {}, f"Some cells are left unknown. {reason}")


class Division:
    """The cells of one region. Whenever the work is stopped, they tile it."""

    def __init__(self, work: Dividing, lower: Array, upper: Array, resolution: float) -> None:
        if not (size := vector([resolution], 1, "The resolution")[0]) >= FINEST:
            raise InputError(f"The resolution must be a length of at least {FINEST:g} m, not {size:g}.")
        self.work: Dividing = work
        self.lower: Array = lower
        self.interrupted: bool = False
        self.witnesses: dict[tuple[int, int], Witness] = {}
        self.notes: list[str] = []
        self.example: Cell | None = None
        """In a region of targets without a cell that is refuted, a single point that is."""
        low, high = (tuple(own[list(work.free)].tolist()) for own in (lower, upper))
        whole = Cell(1, low, high, float(size), dict.fromkeys(range(len(work.targets))))
        self._cells: dict[int, Cell] = {1: whole}
        self._open: set[int] = {1}
        """The numbers of the cells that wait, or are being worked on."""
        self._waiting: list[tuple[float, int]] = [(0.0, 1)]
        self._focus: Array | None = None
        self._share: float = 0.0
        self._numbers: int = 0
        self._in_refutations: int = 0
        self._workers: int = 1

    def run(
        self,
        seconds: float,
        jobs: int | None,
        scheduler: str | None,
        progress: Callable[[float], object] | None,
    ) -> None:
        """Where the answer hangs on the border, that gets a closer look than the resolution asks for."""
        # They import much of the standard library, which a single solve should not wait for.
        from ik7core.studies.workers.ordering import results_in_order
        from ik7core.studies.workers.pools import open_pool, usable_cores

        started, looks = clock(), iter(range(_CLOSER_LOOKS))
        refocus = started + min(seconds / 5, _SECONDS_EVENLY)
        shown, alone = Progress(started), scheduler is None and (jobs or usable_cores()) == 1
        patience = math.inf if alone else 0.0 if jobs or scheduler else _SECONDS_ALONE

        def rounds() -> Iterator[Round]:
            # The first is done here, so that one process compiles what all need.
            while self._waiting and (len(self._cells) == 1 or clock() <= started + patience):
                yield self.work.result(next(self))
            if self._waiting:
                self._workers = max(pool.size(), 1)
                for results in results_in_order(pool, self.work, self):
                    yield from results

        try:
            with closing(open_pool(jobs, scheduler)) as pool:
                for result in rounds():
                    self._take(result)
                    if not self._open and next(looks, None) is not None:
                        self._look_closer(started + seconds)
                    if self.work.carried and clock() > refocus:
                        refocus = self._refocus(started)
                    if progress:
                        progress(min(max(self._share, 0.0), 1.0))
                    elif shown.due:
                        shown.show(
                            f"{self._share:.1%} of the region is done, in {len(self._cells) // 2:,} cells."
                        )
                    if self._open and (limit := self._limit(clock() > started + seconds)):
                        self.notes.append(limit)
                        break
        except KeyboardInterrupt:
            if clock() < started + PATIENCE:
                raise
            self.interrupted = True
            self.notes.append("The search was interrupted. What it has proven holds.")

    def _limit(self, out_of_time: bool) -> str | None:
        if out_of_time:
            flag = as_typed("`time_limit=`", "--time-limit")
            return f"The time limit was reached. What is proven holds; for more, raise {flag}."
        full = self._numbers + self._in_refutations + 10 * len(self._open) > MAX_NUMBERS
        return f"The certificate is full. What is proven holds; {_COARSER}" if full else None

    def __iter__(self) -> "Division":
        return self

    def __next__(self) -> list[Cell]:
        """The cells of a round, by rank. There may be more after it has run dry, as results come in."""
        if not self._waiting:
            raise StopIteration
        most, rows, cells = max(1, len(self._waiting) // (2 * self._workers - 1)), 0, list[Cell]()
        while len(cells) < most and rows < _ROWS_A_ROUND:
            cells.append(self._cells[heappop(self._waiting)[1]])
            rows += len(cells[-1].pending)
        if self._in_refutations > 0.6 * MAX_NUMBERS:
            self._note(f"The certificate has no room to refute more cells; {_COARSER}")
            return [replace(cell, refutable=False) for cell in cells]
        return cells

    def _share_of(self, cell: Cell) -> float:
        whole = self._cells[1]
        return math.prod(
            (b - a) / (d - c)
            for a, b, c, d in zip(cell.lower, cell.upper, whole.lower, whole.upper, strict=True)
        )

    def _note(self, note: str) -> None:
        self.notes += [note] * (note not in ("", *self.notes))

    def _take(self, result: Round) -> None:
        self._note(result.note)
        self._in_refutations += sum(cell.refutation.numbers for cell in result.done if cell.refutation)
        self._numbers += sum(10 + len(self.work.targets) // 3 * (not cell.pending) for cell in result.done)
        self._numbers += sum(16 + 2 * len(own.values) + own.planes.size for own in result.witnesses.values())
        self.witnesses.update(result.witnesses)
        self._cells.update((cell.number, cell) for cell in result.done)
        self._open -= {cell.number for cell in result.done} | {cell.number // 2 for cell in result.waiting}
        self._share += math.fsum(map(self._share_of, result.done))
        self._queue(result.waiting)

    def _queue(self, cells: Sequence[Cell]) -> None:
        """The largest come first or, once there is a focus, those that are near it for their size."""
        for cell in cells:
            self._cells[cell.number] = cell
            self._open.add(cell.number)
            rank = float(cell.number.bit_length())
            if self._focus is not None:
                beyond = np.maximum(np.maximum(cell.lower - self._focus, self._focus - cell.upper), 0.0)
                size = np.subtract(cell.upper, cell.lower) * self.work.survey.levers
                rank = float(np.linalg.norm(beyond * LEVERS[list(self.work.free)]) - size.min())
            heappush(self._waiting, (rank, cell.number))

    def _refocus(self, started: float) -> float:
        """A floor that may not be finished in time is finished first round what looks like its best place.

        Returns the time at which to look again.
        """
        leaves, cells = self.leaves, self.cells(np.zeros(4))
        hoped = np.array(
            [not cell.pending or (cell.number in self._open and not cell.miss) for cell in leaves]
        )
        lower, upper, kept = cells.lower, cells.upper, np.ones(len(cells), bool)
        # A turn that has not been looked at always looks better, so one is kept while it has any hope.
        if self._focus is not None and ROLL in self.work.free:
            level = (lower[:, ROLL] <= self._focus[-1]) & (self._focus[-1] <= upper[:, ROLL])
            if (hoped & level).any():
                kept, lower[:, ROLL], upper[:, ROLL] = level, self._focus[-1], self._focus[-1]
        if hoped.any():
            guess = Cells(
                lower[kept], upper[kept], np.where(hoped, WORDS[True][0], UNKNOWN)[kept], cells.target[kept]
            )
            self._focus, waiting, self._waiting = deepest(guess)[0][list(self.work.free)], self._waiting, []
            self._queue([self._cells[number] for _, number in waiting])
        return started + 1.4 * (clock() - started)

    def _look_closer(self, deadline: float) -> None:
        """Unless the status is settled: by a cell that works on a floor, or by one of targets that fails."""
        leaves = self.leaves
        border = [cell for cell in leaves if cell.pending and not cell.refutation]
        settled = any(not cell.pending if self.work.carried else cell.refutation for cell in leaves)
        missed = sorted((cell for cell in border if cell.miss), key=lambda cell: -cell.miss)
        for cell in () if settled or self.work.carried else missed[:_POINTS_TRIED]:
            if clock() < deadline and (refutation := self.work.survey.refuter.refute_point(0, cell.middle)):
                self.example = replace(cell, lower=cell.middle, upper=cell.middle, refutation=refutation)
                return
        if not settled and len(border) <= _MOST_LOOKED_AT:
            self._queue([replace(cell, resolution=cell.resolution / 4) for cell in border])
            self._share -= math.fsum(map(self._share_of, border))

    @property
    def leaves(self) -> list[Cell]:
        found, numbers = [], [1]
        while numbers:
            number = numbers.pop()
            if 2 * number + 1 in self._cells:
                numbers += [2 * number + 1, 2 * number]
            else:
                found.append(self._cells[number])
        return found

    def cells(self, origin: Array, chosen: Sequence[Cell] = ()) -> Cells:
        """The leaves, or some chosen cells, shifted by the x, y, z and angle of an origin."""
        leaves, (proven, refuted) = chosen or self.leaves, WORDS[self.work.carried]
        ends = np.tile(self.lower, (2, len(leaves), 1))
        ends[..., self.work.free] = [[cell.lower for cell in leaves], [cell.upper for cell in leaves]]
        words = [refuted if cell.refutation else UNKNOWN if cell.pending else proven for cell in leaves]
        targets = (cell.refutation.target if cell.refutation else None for cell in leaves)
        return Cells(
            ends[0] + origin,
            ends[1] + origin,
            np.array(words),
            np.array([-1 if t is None else t for t in targets]),
        )
