"""Sinusoids that stay below a parabola on a range: how a relaxation sees joint travel."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

_GRID = np.linspace(0, 1, 49)
_LEAST_CURVATURE = -20.0


@lru_cache(maxsize=256)
def sinusoid_below_square(
    preferred: float, lower: float, upper: float, anchor: float
) -> tuple[float, float, float]:
    """(a, b, c) with a + b cos q + c sin q <= (q - preferred)² from lower to upper.

    With u = q - anchor the sinusoid is a constant + slope sin u - curvature cos u. It has the parabola's
    slope at the anchor and the largest curvature that fits; the constant is then computed, not assumed.
    """
    slope = 2 * (anchor - preferred)
    start, end = lower - anchor, upper - anchor
    u = start + (end - start) * _GRID
    room, bend = u * u + slope * (u - np.sin(u)), 1 - np.cos(u)
    # The terms of 1e-9 give the ratio its limit at u = 0. The grid can miss the least ratio by a little.
    curvature = max(float(((room + 2e-9) / (bend + 1e-9)).min()) - 0.01, _LEAST_CURVATURE)
    constant = slope * slope / 4 + _least_difference(slope, curvature, start, end)
    rounding = 1e-14 * (1 + slope * slope + abs(curvature)) * (1 + abs(anchor))
    c, s = math.cos(anchor), math.sin(anchor)
    return constant - rounding, -slope * s - curvature * c, slope * c - curvature * s


def _least_difference(slope: float, curvature: float, start: float, end: float) -> float:
    """A lower bound, tight to rounding, on h(u) = u² + slope (u - sin u) + curvature cos u."""

    def value(u: float) -> float:
        return u * u + slope * (u - math.sin(u)) + curvature * math.cos(u)

    def derivative(u: float) -> float:
        return 2 * u + slope * (1 - math.cos(u)) - curvature * math.sin(u)

    # h'' = 2 - amplitude cos(u - phase), so h is convex or concave between these points.
    amplitude, phase = math.hypot(slope, curvature), math.atan2(-slope, curvature)
    points = [start, 0.0, end]
    if amplitude > 2:
        offset = math.acos(2 / amplitude)
        points += [phase + side * offset + 2 * math.pi * turn for side in (-1, 1) for turn in range(-2, 3)]
    points = sorted(point for point in points if start <= point <= end)
    least = min(map(value, points))
    for left, right in pairwise(points):
        if derivative(left) < 0 < derivative(right):
            # The piece is convex, so it lies above its tangent at the left end.
            while (floor := value(left) + derivative(left) * (right - left)) < least and right - left > 1e-8:
                middle = (left + right) / 2
                left, right = (middle, right) if derivative(middle) < 0 else (left, middle)
            least = min(least, floor)
    return least
