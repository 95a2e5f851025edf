"""Confining: the splits that keep a relaxation from evading obstacles.

A relaxation keeps a clearance only in the mean over a mixture of configurations. A ball that stands for a
board lets half of the mixture pass on either side of it, and a mixture of orientations draws every body of
the hand towards the tip. So the first is met by splitting where a body is, and the second by splitting how
its link is turned. A higher level helps with neither.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ik7core.interfaces.relaxation import Region
from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.coordinates import Turn
from ik7core.model.scene import Clearances
from ik7core.model.transforms import quaternion_from_rotation, quaternion_products
from ik7core.search.attempt import Attempt
from ik7core.search.node import Remedy
from ik7core.search.record import Record
from ik7core.search.rules.branching import most_blurred
from ik7core.search.rules.enforcement import Enforcement
from ik7core.search.rules.sides import by_sides

_WIDE, _POINT_LIKE, _A_POINT = 1e-2, 1e-3, 1e-4
"""Blurs, as in `Relaxed.estimate`."""
_NEW_CLEARANCES = 2
# As shares of the largest pressure: below which a clearance is dropped, what a new one is taken to have, and
# from which one is worth a split by sides.
_IDLE, _NEW, _PRESSING = 0.02, 0.3, 0.2
_PLACE_PRESSURE = 5.0
"""A side is linear in a distance and a ball quadratic, so a side's multiplier counts this many times."""
_JOINT_SHARE = 0.1
"""Where the orientation is free: what a joint's blur counts for beside that of a pressed link."""
_LOOSE = 0.1
"""In radians. With a tighter tolerance the solutions are few, and splits of joints narrow them sooner."""
_Ball = tuple[int, tuple[float, ...]]
_PAIRS = np.array(np.triu_indices(4, 1))


class Confining:
    """Finds the remedy for a node in which obstacles hold the bound down."""

    def __init__(self, record: Record, enforcement: Enforcement) -> None:
        self._record, self._problem, self._enforcement = record, record.problem, enforcement
        self._has_ranges = "ranges" in record.plan.relaxation.capabilities
        targets = [target for _, target in record.problem.chains]
        self._loose = any(not target.held_axes or target.tolerance.angle > _LOOSE for target in targets)
        self._joint_share = 1 if any(target.held_axes for target in targets) else _JOINT_SHARE
        # Each ball in a true shape has its own sides, which pays only where the solutions are many.
        self._by_sides = self._has_ranges and (self._loose or not record.problem.clearances.shapes)
        self._bases: dict[int, tuple[Array, list[Turn]]] = {}

    def remedy(self, attempt: Attempt) -> Remedy | None:
        """How to split a node whose relaxation evades obstacles. None if they are not the trouble."""
        record, region, clearances = self._record, attempt.node.region, self._problem.clearances
        evading = attempt.blur > (_A_POINT if attempt.node.climbed else _WIDE)
        if not (
            record.settings.branch and (region.ranges or (evading and (region.clearances or region.balls)))
        ):
            return None
        q = self._enforcement.on_target(region, attempt.values)
        if attempt.blur < _POINT_LIKE and attempt.shortfall > attempt.blur * record.span:
            # So little blur cannot hide so much. A clearance is missing, if anything.
            richer = self._enforcement.with_overlaps(region, q, _NEW_CLEARANCES)
            return None if richer is region else Remedy([richer])
        by_ball, by_frame = self._pressures(attempt)
        most = max(by_ball.values(), default=0.0) or 1.0
        idle = {key for key, pressure in by_ball.items() if pressure < _IDLE * most}
        kept = tuple(row for row in region.clearances if (row, ()) not in idle)
        lean = replace(
            region, clearances=kept, balls=tuple(ball for ball in region.balls if ball not in idle)
        )
        region = self._enforcement.with_overlaps(lean, q, _NEW_CLEARANCES)
        by_body = defaultdict[_Ball, float](float)
        for (row, ball), pressure in by_ball.items():
            by_body[row, clearances.body_of(ball)] += pressure
        for row, ball in (
            *((row, ()) for row in region.clearances[len(kept) :]),
            *region.balls[len(lean.balls) :],
        ):
            by_body[row, clearances.body_of(ball)] += _NEW * most
        remedy, frames = None, self._problem.robot.moving_frames(q)
        for (row, body), pressure in sorted(by_body.items(), key=lambda item: -item[1]):
            if self._by_sides and not remedy and pressure >= _PRESSING * max(by_body.values()):
                remedy = by_sides(self._problem, region, row, body, frames)
            if not clearances.anchors[row]:
                by_frame[int(clearances.joints[row])] += pressure
        remedy = remedy or self._split(region, attempt, by_frame)
        record.charge("polish")
        return remedy and remedy._replace(climb=-attempt.node.climbed)

    @staticmethod
    def _pressures(attempt: Attempt) -> tuple[dict[_Ball, float], dict[int, float]]:
        """How hard each constraint holds the bound up, as the trace of its multipliers.

        The first mapping is by row and ball. The second is by moving frame, for the ranges of places on it.
        """
        by_ball, by_frame = defaultdict[_Ball, float](float), defaultdict[int, float](float)
        for block in attempt.evidence().get("blocks", ()):
            for factor in block["factors"]:
                if "clearance" in factor:
                    by_ball[factor["clearance"], Clearances.ball_of(factor)] += block["multiplier"].trace()
                elif "direction" in factor.get("coordinate", ()):
                    by_frame[factor["coordinate"]["joints"]] += _PLACE_PRESSURE * block["multiplier"].trace()
        return by_ball, by_frame

    def _split(self, region: Region, attempt: Attempt, by_frame: dict[int, float]) -> Remedy | None:
        """Split the turn, or else the joint, that most blurs the links on which obstacles press."""
        box, turns = region.box, list[Turn]()
        values, blurs = [box.nearest(attempt.values)], [attempt.blurs * self._joint_share]
        for joints, pressure in by_frame.items() if self._has_ranges and self._loose else ():
            if pressure and (mean := attempt.mean_pose(joints)) is not None:
                basis, own_turns = self._basis(joints, attempt)
                products = basis @ np.array(quaternion_products(mean)) @ basis.T / 4
                (first, second), mixed = products.diagonal()[_PAIRS], products[*_PAIRS]
                turns += own_turns
                values.append(np.arctan2(2 * mixed, first - second))
                blur = first + second - np.hypot(first - second, 2 * mixed)
                blurs.append(blur * (first + second) * pressure / max(by_frame.values()))
        ends = np.clip([region.range_of(turn)[1:] for turn in turns], -math.pi, math.pi).reshape(-1, 2)
        whole = Box(np.append(box.lower, ends[:, 0]), np.append(box.upper, ends[:, 1]))
        if (found := most_blurred(whole, np.concatenate(values), np.concatenate(blurs))) is None:
            return None
        if (number := found[0]) < len(box.lower):
            return Remedy([replace(region, box=part) for part in box.split(*found)])
        return Remedy(region.split(turns[number - len(box.lower)], float(found[1])))

    def _basis(self, joints: int, attempt: Attempt) -> tuple[Array, list[Turn]]:
        """Four orthogonal unit quaternions for a moving frame, and the six `Turn`s between two of them.

        They are its orientation at the best solution, and that turned by π about each of its own axes.
        """
        if joints not in self._bases:
            q = attempt.values if self._record.incumbent.q is None else self._record.incumbent.q
            w, x, y, z = quaternion_from_rotation(self._problem.robot.moving_frames(q)[joints]).tolist()
            basis = (w, x, y, z), (-x, w, z, -y), (-y, -z, w, x), (-z, y, -x, w)
            self._bases[joints] = np.array(basis), [Turn(joints, basis[i], basis[j]) for i, j in _PAIRS.T]
        return self._bases[joints]
