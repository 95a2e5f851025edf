"""The check that each pair of shapes keeps its distance in all of a cell.

One shape of a pair is convex, and is seen from the frame of the other. Each piece of that other must be too
far for it to reach, or lie behind a plane that it never passes.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain as chained
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ik7core.checker.fields import Field
from ik7core.checker.point import ACCURACY
from ik7core.checker.regions.chain import DOUBT, Chain, Stance, norms
from ik7core.checker.regions.travel import extent, travel
from ik7core.checker.shapes import Plane
from ik7core.checker.solids import Array, Solid
from ik7core.checker.true_shapes import TrueShapes
from ik7core.checker.verdict import require

Numbers = NDArray[np.int64]

_MAX_PLANES = 100_000
_ENTRIES_AT_ONCE = 400_000


class _Shape:
    """A solid, with the boxes and the ball that hold it."""

    def __init__(self, solid: Solid) -> None:
        self.solid, self.plane = solid, solid.whole if isinstance(solid.whole, Plane) else None
        self.corners = np.array([self.plane.point]) if self.plane else solid.pieces.reshape(-1, 3)
        self.normal = np.array([float(x) for x in self.plane.normal] if self.plane else [0.0] * 3)
        rim = norms(np.cross(np.eye(3), solid.disc))
        self.box = np.array([self.corners.min(axis=0) - rim, self.corners.max(axis=0) + rim])
        self.center = self.box.mean(axis=0)
        # Only a cylinder has a disc, and its corners are on the disc's axis.
        self.radius = float(np.hypot(norms(self.corners - self.center).max(), norms(solid.disc)))
        self.size = solid.size + float(norms(self.center))

    @cached_property
    def blocks(self) -> tuple[Array, Array]:
        """The pieces in groups of neighbours, some of them twice, and each group's box."""
        pieces = self.solid.pieces
        depth = len(pieces).bit_length() // 2
        groups = np.resize(np.arange(len(pieces)), (1, -(-len(pieces) >> depth) << depth))
        for _ in range(depth):
            places = pieces[groups, 0]
            keys = places[np.arange(len(groups)), :, np.ptp(places, axis=1).argmax(axis=1)]
            groups = np.take_along_axis(groups, keys.argsort(axis=1), axis=1).reshape(2 * len(groups), -1)
        return (own := pieces[groups]), np.stack([own.min(axis=(1, 2)), own.max(axis=(1, 2))], axis=1)


class _Carried(NamedTuple):
    """For each cell, way and moving frame, what `Travel` says of that frame."""

    spins: Array
    flows: Array
    pivots: Array
    pivot: Array
    unit: Array


class Sweeps:
    """The pairs of a scene, each with its margin and so many metres `more`."""

    def __init__(
        self, scene: TrueShapes, frame_count: int, more: float, check_time: Callable[[], None]
    ) -> None:
        numbers: dict[Solid, int] = {}
        rows = []
        for own, pair in zip(scene.clearances, scene.pairs, strict=True):
            sides = [*zip(pair, (own.joints, own.anchor), strict=True)]
            sides.sort(key=lambda side: 2 * isinstance(side[0].whole, Plane) + (side[0].whole is None))
            require(bool(len(sides[0][0].pieces)), f"The clearance {own.name[:200]!r} is between two planes.")
            rows.append(
                [*(numbers.setdefault(solid, len(numbers)) for solid, _ in sides), sides[0][1], sides[1][1]]
            )
        self._names, self._frame_count, self._check_time = (
            [own.name for own in scene.clearances],
            frame_count,
            check_time,
        )
        self._shapes = shapes = list(map(_Shape, numbers))
        self._first, self._second, self._mover, self._anchor = np.array(rows).T
        balls = [first.ball + second.ball for first, second in scene.pairs]
        self._needed = np.array([float((own.radius + arb(more)).upper()) for own in scene.clearances]) + balls
        self._centers, self._radii, self._boxes, self._normals = (
            np.array([getattr(shape, key) for shape in shapes])
            for key in ("center", "radius", "box", "normal")
        )
        self._size = max(shape.size for shape in shapes) + np.abs(self._needed).max()

    @property
    def cells_at_once(self) -> int:
        return max(1, _ENTRIES_AT_ONCE // 8 // len(self._names))

    def check(
        self, chain: Chain, stance: Stance, moves: Array, entries: Sequence[Field], closed: bool
    ) -> None:
        """Require that every pair keeps its distance while the axes make any of a cell's `moves`.

        Let d be that distance, and `bent` a bound on what the first-order move leaves out. A piece of the
        second shape is cleared by a unit direction n among the `planes` of the cell's entry if

            max n · (the piece) + d ≤ min n · (the first shape, moved to first order) - bent

        or else by being too far from a ball that holds the first shape throughout. If `closed`, the chain's
        end stays put to within 2e-9, so a link may be followed back from there too.
        """
        frames, cells = (
            stance.frames[:, chain.base : chain.base + self._frame_count],
            np.arange(len(moves))[:, None],
        )
        carried, ways = self._carried(chain, stance, moves, closed)
        size = (stance.size + self._size) * extent(chain, moves) ** 2
        needed = self._needed + (size * (4 * DOUBT + 8 * ACCURACY * closed))[:, None]

        centers = _applied(frames[:, self._mover], self._centers[self._first])
        at = cells[..., None], ways, self._mover[:, None]
        levers = norms(centers[:, :, None] - carried.pivots[at]) + self._radii[self._first, None]
        bent = (carried.pivot[at] + carried.unit[at] * levers) / 2
        own = norms(carried.flows + np.cross(carried.spins, carried.pivots[..., None, :])).sum(axis=3)
        drifts = (bent + own[at] + norms(carried.spins).sum(axis=3)[at] * levers).min(axis=2)
        seen, far = frames[:, self._anchor], needed + drifts + self._radii[self._first]
        middles = np.einsum("nrij,nri->nrj", seen[..., :3, :3], centers - seen[..., :3, 3])
        boxes, normals = self._boxes[self._second], self._normals[self._second]
        flat = normals.any(axis=1)
        near = ~(
            np.where(flat, ((middles - boxes[:, 0]) * normals).sum(axis=2), _from_boxes(middles, boxes)) > far
        )
        near |= ~flat & ~(_from_boxes(middles, boxes) > 0)

        cell, row, directions = self._planes(entries, near & ~flat, np.argwhere(near & flat))
        towards = np.einsum("hij,hj->hi", seen[cell, row, :3, :3], directions)
        # The first shape stays at least so far along each direction, less what the pair must keep.
        stays = -(towards * seen[cell, row, :3, 3]).sum(axis=1) - needed[cell, row]
        at = cell[:, None], ways[row], self._mover[row, None]
        least = self._least(
            row, frames[cell, self._mover[row]], towards, carried.spins[at], carried.flows[at]
        )
        stays += (least - bent[cell, row]).max(axis=1)

        for number in np.unique(self._second[row]).tolist():
            own, shape = np.flatnonzero(self._second[row] == number), self._shapes[number]
            for some in _in_parts(own, len(shape.corners)) if shape.solid.whole else ():
                rim = norms(np.cross(directions[some], shape.solid.disc))
                behind = some[(directions[some] @ shape.corners.T).max(axis=1) + rim <= stays[some]]
                near[cell[behind], row[behind]] = False
        # What is left must be meshes and clouds, each of whose pieces may need another plane.
        order = np.argsort(keys := cell * len(self._names) + row, kind="stable")
        keys = keys[order]
        for n, r in np.argwhere(near).tolist():
            self._check_time()
            own = order[slice(*np.searchsorted(keys, n * len(self._names) + r + np.arange(2)))]
            shape, name = self._shapes[self._second[r]], self._names[r][:200]
            apart = not shape.solid.whole and _all_apart(
                shape, middles[n, r], far[n, r], directions[own], stays[own]
            )
            require(apart, f"{entries[n].place} is not shown to keep the clearance {name!r}.")

    def _carried(self, chain: Chain, stance: Stance, moves: Array, closed: bool) -> tuple[_Carried, Numbers]:
        """How each frame moves along each way, and for each pair the numbers of its two ways.

        One runs along the arm from the other shape's frame. One runs the other way round the closed loop.
        """
        base, last = chain.base, self._frame_count - 1
        starts, direct = np.unique(2 * self._anchor + (self._mover < self._anchor), return_inverse=True)
        routes: list[tuple[int, Sequence[int]]] = [
            (-1, range(base + frame - 1, base - 1, -1))
            if backwards
            else (1, range(base + frame, base + last))
            for frame, backwards in (divmod(start, 2) for start in starts.tolist())
        ]
        around = [*range(base - 1, -1, -1), *range(len(chain.axes) - 1, base - 1, -1)]
        routes += [(-1, around)] * closed
        shape = len(moves), len(routes), last + 1
        tails = (moves.shape[2], 3), (moves.shape[2], 3), (3,), (), ()
        carried = _Carried._make(np.zeros(shape + tail) for tail in tails)
        for way, (sense, order) in enumerate(routes):
            if not order:
                continue
            found = travel(chain, stance, sense * moves, order)
            # Going forwards, the frame after an axis rides on it, and going backwards the one before it.
            frames = [k - base + (sense > 0) for k in order]
            links = {frame: link for link, frame in enumerate(frames) if 0 <= frame <= last}
            if order is around and base:  # With nothing after the tip, the first axes carry the last frame.
                links.setdefault(last, base - 1)
            for whole, part in zip(
                carried, (*found[:2], found.pivots, found.pivot[..., 0], found.unit[..., 0]), strict=True
            ):
                whole[:, way, list(links)] = part[:, list(links.values())]
        return carried, np.column_stack(
            [direct, np.where(closed & (self._anchor == 0), len(routes) - 1, direct)]
        )

    def _planes(
        self, entries: Sequence[Field], wanted: NDArray[np.bool_], flat: Numbers
    ) -> tuple[Numbers, Numbers, Array]:
        """Cells, pairs and unit directions: those listed that are `wanted`, and each `flat` pair's normal."""
        listed = [_rows(entry["planes"], len(self._names)) for entry in entries]
        cell, rows = np.repeat(np.arange(len(listed)), list(map(len, listed))), np.concatenate(listed)
        row, lengths = rows[:, 0].astype(np.int64), norms(rows[:, 1:])
        kept = wanted[cell, row] & (lengths > 0.5)
        directions = np.vstack(
            [rows[kept, 1:] / lengths[kept, None], self._normals[self._second[flat[:, 1]]]]
        )
        return np.append(cell[kept], flat[:, 0]), np.append(row[kept], flat[:, 1]), directions

    def _least(self, row: Numbers, frames: Array, towards: Array, spins: Array, flows: Array) -> Array:
        """For each direction and way, the least direction · p of the first shape, to first order.

        That is concave in p, so it is least at a corner, or on the rim of the disc round one.
        """
        turned, slopes = frames[:, None, :3, :3], np.cross(towards[:, None, None], spins)
        steps = (flows * towards[:, None, None] + slopes * frames[:, None, None, :3, 3]).sum(axis=3)
        slopes, own = slopes @ turned, (towards[:, None] @ turned[:, 0])[:, 0]
        least = np.empty(spins.shape[:2])
        for number in np.unique(self._first[row]).tolist():
            chosen, shape = np.flatnonzero(self._first[row] == number), self._shapes[number]
            for some in _in_parts(chosen, steps[0].size * len(shape.corners)):
                self._check_time()
                moved = np.abs(slopes[some] @ shape.corners.T + steps[some][..., None]).sum(axis=2)
                least[some] = ((own[some] @ shape.corners.T)[:, None] - moved).min(axis=2)
            if (disc := shape.solid.disc).any():
                least[chosen] -= norms(np.cross(own[chosen], disc))[:, None] + norms(
                    np.cross(slopes[chosen], disc)
                ).sum(axis=2)
        least += (towards * frames[:, :3, 3]).sum(axis=1, keepdims=True)
        return least


def _in_parts(numbers: Numbers, entries: int) -> list[Numbers]:
    """So that arrays with so many entries for each number stay small."""
    return np.array_split(numbers, min(len(numbers), 1 + len(numbers) * entries // _ENTRIES_AT_ONCE))


def _applied(frames: Array, points: Array) -> Array:
    placed: Array = np.einsum("nrij,rj->nri", frames[..., :3, :3], points) + frames[..., :3, 3]
    return placed


def _from_boxes(points: Array, boxes: Array) -> Array:
    """A box is its least corner, and then its greatest."""
    return norms(np.maximum(np.maximum(boxes[..., 0, :] - points, points - boxes[..., 1, :]), 0.0))


def _all_apart(shape: _Shape, middle: Array, far: float, directions: Array, stays: Array) -> bool:
    """Whether each piece is further than `far` from a point, or ends before `stays` along a direction."""
    (blocks, boxes), far = shape.blocks, max(far, 0.0)
    reach = boxes[:, 1] @ np.maximum(directions, 0.0).T + boxes[:, 0] @ np.minimum(directions, 0.0).T
    pieces = blocks[~((_from_boxes(middle, boxes) > far) | (reach <= stays).any(axis=1))].reshape(
        -1, *blocks.shape[2:]
    )
    pieces = pieces[~(_from_boxes(middle, np.stack([pieces.min(axis=1), pieces.max(axis=1)], axis=1)) > far)]
    for direction, limit in zip(directions, stays, strict=True):
        if len(pieces):
            pieces = pieces[~((pieces @ direction).max(axis=1) <= limit)]
    return not len(pieces)


def _rows(field: Field, pair_count: int) -> Array:
    rows = field.value
    regular = (
        isinstance(rows, list)
        and len(rows) <= _MAX_PLANES
        and all(type(row) is list and len(row) == 4 for row in rows)
    )
    if not (
        regular
        and all(type(row[0]) is int and 0 <= row[0] < pair_count for row in rows)
        and all(
            type(x) in (int, float) and -2 <= x <= 2 for x in chained.from_iterable(row[1:] for row in rows)
        )
    ):
        raise field.malformed("must have rows of a pair's number and a unit vector")
    return np.array(rows, np.float64).reshape(-1, 4)
