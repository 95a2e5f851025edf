"""The check that true shapes are apart: each piece of one lies beyond the other along some direction."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb

from ik7core.checker.motions import Motion
from ik7core.checker.shapes import Plane
from ik7core.checker.solids import ROUNDING, Array, Solid
from ik7core.checker.verdict import require

_AXES = np.vstack([np.eye(3), -np.eye(3)])


class Apart(NamedTuple):
    """Two shapes, on the frames after `joints` and `anchor` axes, that must be a `distance` apart."""

    name: str
    first: Solid
    second: Solid
    joints: int
    anchor: int
    distance: arb
    directions: list[list[float]]
    """From the second to the first in the second's frame, or the other way if only the second is convex.
    The frame's own axes are always tried."""


def check_apart(moving_frames: list[Motion], pairs: Iterable[Apart]) -> None:
    """Require that each pair keeps its distance, with the axes at `Problem.moving_frames`.

    A convex shape A is at least d from a piece B if some unit direction n has min n · A - max n · B ≥ d. Each
    piece may use another direction. Rounding is counted against the proof.
    """

    @cache
    def pose(joints: int, anchor: int) -> tuple[Array, Array, float]:
        """One frame in another: its rotation, its origin, and how far the doubles can be from the balls."""
        rows = (moving_frames[anchor].inverse() * moving_frames[joints]).matrix().tolist()
        matrix = np.array([[float(x) for x in row] for row in rows])
        return matrix[:, :3], matrix[:, 3], ROUNDING + 8 * max(float(x.rad()) for row in rows for x in row)

    def least(solid: Solid, joints: int, anchor: int, directions: Array) -> Array:
        """For each piece and each direction d of the frame `anchor`, the least d · p."""
        turn, shift, doubt = pose(joints, anchor)
        found: Array = directions @ shift - solid.reach(-directions @ turn)
        return found - doubt * (solid.size + float(np.abs(shift).sum()))

    least_on_axes = cache(lambda solid, joints, anchor: least(solid, joints, anchor, _AXES))
    reach_on_axes = cache(lambda solid: solid.reach(_AXES))

    for name, first, second, joints, anchor, distance, hints in pairs:
        if isinstance(first.whole, Plane) or not (first.whole or isinstance(second.whole, Plane)):
            first, second, joints, anchor = second, first, anchor, joints
        needed = float(distance.upper())
        needed += ROUNDING * (abs(needed) + second.size)
        if isinstance(plane := second.whole, Plane):
            normal = np.array([[float(x) for x in plane.normal]])
            floor = normal[0] @ plane.point + ROUNDING * np.abs(plane.point).sum()
            apart = len(first.pieces) > 0 and bool(
                (least(first, joints, anchor, normal) - floor >= needed).all()
            )
        elif apart := len(first.pieces) == 1:
            left = np.flatnonzero(
                ~(least_on_axes(first, joints, anchor) - reach_on_axes(second) >= needed).any(axis=1)
            )
            for hint in hints:
                if len(left) and 0.5 < (size := np.linalg.norm(hint)) < 2:
                    direction = np.array([hint]) / size
                    gaps = least(first, joints, anchor, direction) - second.reach(direction, left)
                    left = left[~(gaps[:, 0] >= needed)]
            apart = not len(left)
        require(apart, f"q is not shown to keep the clearance {name[:200]!r}.")
