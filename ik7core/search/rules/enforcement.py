"""Enforcement: which of a scene's thousands of clearances an SDP gets.

A *witness* meets the target and all that a region enforces, and is cheaper than the incumbent, but overlaps
something. While there is one, no level and no split can close the node. Local solves find witnesses in a
small part of an SDP's time, so each is cut off by one more clearance until no more are found.
"""

import math
from dataclasses import replace

import numpy as np

from ik7core.interfaces.relaxation import Region
from ik7core.model.arrays import Array
from ik7core.model.objective import AnySolution
from ik7core.model.scene import TOUCHING
from ik7core.search.clearances import enforced_obstacles, obstacles_of
from ik7core.search.kernels.inner_balls import rate_overlaps
from ik7core.search.local import LocalSolver, spread_starts
from ik7core.search.record import Record

_ROUNDS = 12
_FRESH_STARTS = 8
_MOST_CONTACTS = 8
_OVERLAP = 1e-9
_SAME_BALL = 1e-5
_POINT_LIKE = 1e-3
"""A blur, as in `Relaxed.estimate`."""


class Enforcement:
    """Adds clearances to regions. It is of use only in a problem that has some."""

    def __init__(self, record: Record) -> None:
        self._record, self._incumbent, self._problem = record, record.incumbent, record.problem
        self._clearances, self._starts_used = record.problem.clearances, 0
        self._projector: LocalSolver | None = None
        self._touching: tuple[Array | None, list[tuple[int, tuple[float, ...]]]] = None, []

    def with_contacts(self, region: Region) -> Region:
        """The region with what the incumbent touches, if it holds the incumbent."""
        q = self._incumbent.q
        if q is None or not self._incumbent.is_in(region):
            return region
        if self._touching[0] is not q:
            self._touching = q, self._nearest_pairs(q, TOUCHING, _MOST_CONTACTS)
        for row, center in self._touching[1]:
            region = self._with(region, row, center)
        return region

    def without_witnesses(self, region: Region, values: Array, blur: float) -> Region:
        """The region with clearances that cut off the witnesses found from a relaxation's likely values."""
        record, incumbent, box, before = self._record, self._incumbent, region.box, region
        solver, seeds = incumbent.solver, values[None]
        for _ in range(_ROUNDS):
            region = self.with_contacts(region)
            spread = spread_starts(self._problem.reuse, box, self._starts_used, _FRESH_STARTS)
            self._starts_used += _FRESH_STARTS
            starts = np.vstack([seeds, spread])
            points, costs, _ = solver.restricted(enforced_obstacles(self._problem, region), box).solve(starts)
            costs, distinct = np.unique(costs.round(9), return_index=True)
            witnesses = box.nearest(points[distinct[costs < record.enough]])
            incumbent.polish(witnesses)
            for q in witnesses if self._clearances.shapes else ():
                incumbent.accept(q.copy())  # It may be free already, and polishing can lose that.
            witnesses = witnesses[: np.count_nonzero(costs < record.enough)]
            if region.ranges:  # The local solver knows nothing of turns.
                frames = map(self._problem.robot.moving_frames, witnesses)
                witnesses = witnesses[
                    np.array([all(own.holds(f) for own in region.ranges) for f in frames], bool)
                ]
            enforced = region = self.with_contacts(region)
            for q in witnesses:
                region = self._cutting_off(region, q)
            if region is enforced or record.seconds_left <= 0:
                break
            # A witness is now inside a ball, and the next ones are on either side of it.
            shake = 0.1 * (spread[np.arange(len(witnesses)) % _FRESH_STARTS] - box.middle)
            seeds = box.nearest(np.vstack([witnesses + shake, witnesses - shake]))
        if blur < _POINT_LIKE and region is before:
            region = self._cutting_off(region, values)
        record.charge("polish")
        return region

    def on_target(self, region: Region, values: Array) -> Array:
        """Joint values in the box, near a relaxation's likely ones, that meet the target if any do."""
        self._projector = self._projector or LocalSolver(
            replace(self._problem, objective=AnySolution(values))
        )
        nothing = enforced_obstacles(self._problem, Region(region.box, values))
        return region.box.nearest(self._projector.restricted(nothing, region.box).solve([values])[0][0])

    def with_overlaps(self, region: Region, q: Array, most: int) -> Region:
        """The region, also enforcing the `most` clearances that q violates worst."""
        for row, center in self._nearest_pairs(q, -_OVERLAP, most):
            region = self._with(region, row, center)
        return region

    def _violates(self, region: Region, q: Array) -> bool:
        enforced = enforced_obstacles(self._problem, region)
        powers, balls = np.empty(len(enforced.pairs)), np.empty((len(enforced.pairs), 4))
        rate_overlaps(self._problem.robot.moving_frames(q), enforced, -TOUCHING, powers, balls)
        return bool(powers.max(initial=-math.inf) > -math.inf)

    def _cutting_off(self, region: Region, q: Array) -> Region:
        """The region with the clearance that q violates most, unless one that it has is violated already."""
        return region if self._violates(region, q) else self.with_overlaps(region, q, 1)

    def _nearest_pairs(self, q: Array, within: float, most: int) -> list[tuple[int, tuple[float, ...]]]:
        """The rows whose pairs are nearer than `within`, worst first, each with the center of its ball."""
        if stand_ins := self._incumbent.solver.stand_ins:
            return stand_ins.for_proof(q, within, most)
        powers, balls = np.empty(len(self._clearances)), np.empty((len(self._clearances), 4))
        rate_overlaps(
            self._problem.robot.moving_frames(q),
            self._problem.reuse[obstacles_of](self._clearances),
            within,
            powers,
            balls,
        )
        rows = np.flatnonzero(powers > -math.inf)
        return [
            (row, tuple(balls[row, :3].tolist())) for row in rows[np.argsort(-powers[rows])[:most]].tolist()
        ]

    def _with(self, region: Region, row: int, center: tuple[float, ...]) -> Region:
        if not self._clearances.needs_balls(row):
            return (
                region if row in region.clearances else replace(region, clearances=(*region.clearances, row))
            )
        if any(own == row and math.dist(center, other) < _SAME_BALL for own, other in region.balls):
            return region
        return replace(region, balls=(*region.balls, (row, center)))
