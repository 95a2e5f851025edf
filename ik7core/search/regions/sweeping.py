"""The scene, for whole cells: each shape is swept through a cell, and must stay beyond some planes.

A link is carried by the axes between it and the other shape. Where the loop is closed, it is just as well
carried the other way round, from the target. Near the tool that is far tighter, as the tool moves only as the
target does.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ik7core.model.arrays import Array, Indices, lengths
from ik7core.model.scene import solids
from ik7core.model.scene.kernels.sweeps import fill_barriers, fill_planes
from ik7core.model.scene.true_shapes import TrueShapes
from ik7core.search.regions.carrying import Run, earlier
from ik7core.search.regions.linkage import Linkage, cross

_RANGE, _SHORT_RANGE = 0.08, 0.01
"""In units of the arm's length: how near a pair must be for its barrier to push."""
_SCRATCH = 24, 12


class Swept(NamedTuple):
    """What `Sweeper.sweep` has found, with an entry for each cell."""

    clear: NDArray[np.bool_]
    """Whether every pair is proven to keep its distance in all of the cell."""
    planes: list[Array]
    """Rows of a pair's number and a direction."""
    shares: Array
    """For a cell that is not clear, how far each coordinate moves the worst pair, and last the curvature."""


class Sweeper:
    """Some true shapes, each pair of which must keep its margin and so many metres `more`."""

    def __init__(self, shapes: TrueShapes, more: float) -> None:
        pairs, flat = shapes.table.pairs, np.array([bool(own.span) for own in shapes.shapes])
        pairs = np.ascontiguousarray(
            np.where(flat[pairs[:, :1]], pairs[:, ::-1], pairs)
        )  # A plane is not swept.
        self._table = table = shapes.table._replace(pairs=pairs, margins=shapes.table.margins + more)
        axes, rows = table.solids[:, : solids.CENTER].reshape(-1, 3, 3), table.solids
        halves = (rows[:, None, solids.HALF : solids.DISC] @ np.abs(axes))[:, 0]
        halves += rows[:, solids.DISC, None] * np.sqrt(axes[:, 0] ** 2 + axes[:, 1] ** 2)
        centers = rows[:, solids.CENTER : solids.HALF]
        self._boxes = np.stack([centers - halves, centers + halves], axis=1).reshape(-1, 3)
        movers, anchors = table.joints[table.pairs].T
        self._starts, self._ways = np.unique(2 * anchors + (movers < anchors), return_inverse=True)
        self._size = 2 * max(
            float(np.abs(own.shape.as_solid()[solids.CENTER :]).sum()) for own in shapes.shapes
        )

    def barriers(self, linkage: Linkage, poses: Array, far: bool) -> tuple[Array, Array, Array]:
        """What pushes the arm away from contact, for each configuration of `Linkage.poses`.

        Returns the least gap in metres, and about the second derivatives and the negated gradient of -Σ
        log(gap) by the variables. If `far`, pairs count from further away.
        """
        axes = slice(linkage.arm.start, linkage.arm.stop - 1)
        rates, drives = (
            np.array([linkage.turns[axes], linkage.slides[axes], linkage.turns[axes]]),
            linkage.drives[axes],
        )
        within = linkage.length * (_RANGE if far else _SHORT_RANGE)
        barriers, gaps = np.zeros((len(poses), len(drives) + 1, len(drives))), np.full(len(poses), within)
        frames = np.ascontiguousarray(poses[:, linkage.arm])
        fill_barriers(self._table, frames, rates, within, np.empty(_SCRATCH), barriers, gaps)
        return gaps, drives.T @ barriers[:, :-1] @ drives, barriers[:, -1] @ drives

    def sweep(self, linkage: Linkage, poses: Array, moves: Array, closed: bool) -> Swept:
        """Try to prove for each cell that every pair stays apart in all of it.

        From the cell's `poses`, axis k moves by moves[cell, k] · s for any s with entries from -1 to 1. If
        `closed`, only moves that keep the end on the target count, so a link may be followed back from there.
        """
        first, count, sides = linkage.arm.start, linkage.arm.stop - linkage.arm.start, moves.shape[2]
        axes, frames = np.arange(len(linkage.along)), np.arange(count)
        # Each way is some axes in their order, their sense, and the frame that each of the last ones carries.
        ways = [
            (axes[first : first + frame][::-1], -1, frames[:frame][::-1])
            if backwards
            else (axes[first + frame : first + count - 1], 1, frames[frame + 1 :])
            for frame, backwards in (divmod(start, 2) for start in self._starts.tolist())
        ]
        second = self._ways
        if closed and self._starts[0] == 0:
            ways.append((np.roll(axes, -first)[::-1], -1, frames[: len(axes)][::-1]))
            second = np.where(self._ways == 0, len(ways) - 1, self._ways)
        twists, bends = (
            np.zeros((len(poses), len(ways), count, sides, 6)),
            np.zeros((len(poses), len(ways), count, 7)),
        )
        for number, (order, sense, carried) in enumerate(ways):
            if len(carried):
                own = _carried(linkage, poses, sense * moves, order)
                twists[:, number, carried], bends[:, number, carried] = (
                    part[:, -len(carried) :] for part in own
                )
        scale = 1 + self._size + np.abs(poses[..., 3]).sum(axis=(1, 2))
        spares = scale * (1 + np.abs(moves).sum(axis=(1, 2))) ** 2 * (1e-7 if closed else 2e-11)
        arguments = (
            np.ascontiguousarray(poses[:, linkage.arm]),
            np.column_stack([self._ways, second]),
            twists,
            bends,
        )
        room, used = 0, 64 * len(poses)
        while used > room:
            planes, faults = np.empty((room := 2 * used, 6)), np.zeros((len(poses), sides + 2))
            used = fill_planes(
                self._table, self._boxes, *arguments, spares, np.empty(_SCRATCH), planes, faults
            )
        ends = np.searchsorted(planes[:used, 0], np.arange(1, len(poses)))
        return Swept(faults[:, -1] == 0, np.split(planes[:used, 1:5].copy(), ends), faults[:, :-1])


def _carried(linkage: Linkage, poses: Array, moves: Array, order: Indices) -> tuple[Array, Array]:
    """The `twists` and `bends` of `fill_planes`, for the link after each of some axes."""
    directions, points = (lines[:, order] for lines in linkage.lines(poses))
    turns, slides = (moves[:, order] * rates[order, None] for rates in (linkage.turns, linkage.slides))
    run = Run(directions, points, turns, slides, points[:, -1])
    linear = (
        turns[..., None] * cross(points, directions)[:, :, None] + slides[..., None] * directions[:, :, None]
    )
    linear = np.cumsum(linear, axis=1)
    rates = run.rates(np.ones(moves.shape[::2]))
    bent, bending = np.cumsum(earlier(rates.way) + rates.slide, axis=1)[..., 0] / 2, rates.unit[..., 0] / 2
    moved = bent + lengths(linear + cross(run.spins, points[:, :, None])).sum(axis=2)
    bounds = np.stack([bent, bending, moved, bending + lengths(run.spins).sum(axis=2)], axis=2)
    return np.concatenate([run.spins, linear], axis=3), np.concatenate([points, bounds], axis=2)
