"""A cell of a region, what one round of work learns of it, and where it is split."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.cells import corners_of
from ik7core.search.regions.refuting import Refutation
from ik7core.search.regions.survey import Found, Point, Survey, Trial

Probes = dict[tuple[int, Point], Array | None]
"""By target and point, the solution that a local solve has found."""

_LONGEST = 8
"""How many times as long as it is thin a slab along the border may be."""
_BLOCKED = 4
"""How many times as large a cell is left, where splitting would prove nothing."""
_MAIN_SHARE, _LEAST_SHARE = 0.5, 0.15


@dataclass(frozen=True)
class Cell:
    """A box of the region's free coordinates."""

    number: int
    """The whole region is 1, and the halves of cell n are 2n and 2n + 1."""
    lower: Point
    upper: Point
    resolution: float
    pending: Mapping[int, Array | None]
    """The targets that no witness covers yet, each with a solution from nearby if one is known."""
    probes: Probes = field(default_factory=dict)
    """What local solves have found at its corners."""
    facing: tuple[bool, ...] = ()
    """The coordinates along which a border was seen to lie next to it."""
    confirmed: bool = False
    """Whether other branches of solutions have failed at that border too."""
    miss: float = 0.0
    """How far its middle, or else that of its parent, seems to be from a solution."""
    refutation: Refutation | None = None
    refutable: bool = True
    """Whether the certificate has room for a refutation."""

    @property
    def middle(self) -> Point:
        return tuple((low + high) / 2 for low, high in zip(self.lower, self.upper, strict=True))

    @property
    def corners(self) -> list[Point]:
        return corners_of(self.lower, self.upper)


class Split(NamedTuple):
    """Where a cell is cut in two: across coordinate number `side`. Both halves inherit `facing`."""

    side: int
    share: float
    """The share of that side which the lower half gets."""
    facing: tuple[bool, ...]


@dataclass(eq=False)
class Findings:
    """What one round of work has learnt of one cell. Its mappings are by the number of a target."""

    cell: Cell
    seeds: dict[int, Array | None]
    """The targets that still need a witness, each with a solution from nearby if one is known."""
    confirmed: bool
    solved: dict[int, Array] = field(default_factory=dict)
    missed: dict[int, Found] = field(default_factory=dict)
    """The targets that a local solve failed to meet at the cell's middle. The others are in `solved`."""
    corners: dict[int, list[bool]] = field(default_factory=dict)
    """For some missed targets, whether each corner is solved. Empty once a solution is found after all."""
    hardest: tuple[int, Trial] | None = None
    """Of the targets that are solved at the middle but not proven for the cell, the one of most strain."""
    _cores: dict[tuple[bool, ...], bool] = field(default_factory=dict)

    @property
    def miss(self) -> float:
        return max((found.miss for found in self.missed.values()), default=0.0)

    @property
    def suspects(self) -> list[int]:
        """The targets that are missed. Those out of reach come first, as they are easier to refute."""
        return sorted(
            self.missed, key=lambda target: (self.missed[target].blocked, -self.missed[target].miss)
        )

    @property
    def likeliest(self) -> int:
        """The target that fails at the most corners."""
        return min(
            self.corners, key=lambda target: sum(self.corners[target]) if self.corners[target] else math.inf
        )

    def reseed(self, target: int, solution: Array, probes: Probes) -> None:
        """What failed may only have been on the wrong branch."""
        self.seeds[target] = solution
        if target in self.corners:
            self.corners[target] = []
            for corner in self.cell.corners:
                probes.pop((target, corner), None)

    def split(self, survey: Survey, thin: float) -> Split | None:
        """Where to cut the cell, or None if it is thin enough to be left as border.

        It is thin enough once it is at most `thin` resolutions long in each coordinate that is to blame.
        """
        cell = self.cell
        sides = np.subtract(cell.upper, cell.lower) * survey.levers / (thin * cell.resolution * (1 + 1e-9))
        if sides.max(initial=0.0) <= 1:
            return None
        blame, matters = sides, sides > 0
        if not self.corners:
            assert self.hardest
            blame = self.hardest[1].blame
            matters = blame > (_MAIN_SHARE if blame.max() > _MAIN_SHARE else _LEAST_SHARE)
        elif any(corners := self.corners[self.likeliest]) and not all(corners):
            grid = np.reshape(corners, (2,) * len(sides))
            blame = np.array([np.diff(grid, axis=i).mean() for i in range(len(sides))])
            matters = blame == 1 if blame.max() == 1 else blame > 0
        elif corners and not any(corners):
            near = any(cell.facing) and sides[list(cell.facing)].max() <= _BLOCKED
            if sides.max() <= _BLOCKED and self._stays_blocked(survey):
                return None
            # Along a border a slab is left long, unless a shorter one would be refuted.
            if near and (sides[list(cell.facing)].max() > 1 or not self._overlaps(survey, cell.facing)):
                matters = np.array(cell.facing)
        if (wide := matters & (sides > 1)).any():
            side = int(np.where(wide, blame + 1e-6 * sides / sides.max(), -1.0).argmax())
        elif sides[side := int(sides.argmax())] <= _LONGEST:
            return None
        # Whole numbers of thin cells on either side, or the last ones could be nearly twice too thin.
        count = math.ceil(sides[side])
        return Split(side, count // 2 / count, tuple(matters.tolist()))

    def _stays_blocked(self, survey: Survey) -> bool:
        """Whether obstacles seem to keep the arm from all of it in a way that no smaller cell would prove."""
        return self.missed[self.likeliest].blocked and not self._overlaps(
            survey, (False,) * len(self.cell.lower)
        )

    @property
    def overlaps_surely(self) -> bool:
        """Whether it has turned out that no solution exists at its middle."""
        return any(self._cores.values())

    def _overlaps(self, survey: Survey, kept: tuple[bool, ...]) -> bool:
        """Whether a link is proven to overlap on the slice through the middle along the `kept` sides."""
        if kept not in self._cores:
            lower, upper = (
                np.where(kept, ends, self.cell.middle).tolist() for ends in (self.cell.lower, self.cell.upper)
            )
            self._cores[kept] = bool(survey.refuter.by_overlaps(self.likeliest, lower, upper))
        return self._cores[kept]

    def halves(self, split: Split, probes: Probes) -> Iterator[Cell]:
        cell, side = self.cell, split.side
        cut = cell.lower[side] + split.share * (cell.upper[side] - cell.lower[side])
        below, above = ((*ends[:side], cut, *ends[side + 1 :]) for ends in (cell.upper, cell.lower))
        for half, (lower, upper) in enumerate([(cell.lower, below), (above, cell.upper)]):
            own = self.probes_of(lower, upper, probes)
            seeds = self.seeds | {target: x for (target, _), x in own.items() if x is not None}
            yield Cell(
                2 * cell.number + half,
                lower,
                upper,
                cell.resolution,
                seeds,
                own,
                split.facing,
                self.confirmed,
                self.miss,
            )

    def probes_of(self, lower: Point, upper: Point, probes: Probes) -> Probes:
        """Those of the `probes` that lie at the corners of a box."""
        keys = ((target, corner) for target in self.corners for corner in corners_of(lower, upper))
        return {key: probes[key] for key in keys if key in probes}
