"""Shrinking one cell: a box in which cheaper solutions might still be. Its coordinates t run from -1 to 1.

At a cheaper solution the pose's error is 0, and the cost less the bound and the limits' function are not
positive. So neither is any sum of the eight, if the last two have no negative weight. Such a sum is a "row".
"""

import math

from ik7core.model.arrays import Array
from ik7core.runtime.compiling import kernel
from ik7core.search.kernels.step_forms import COST, FUNCTIONS, LIMITS, POSE, eliminate

_TRUST = 0.01
"""The share of a function's squared noise that damps it."""


@kernel
def choose_rows(forms: Array, errors: Array, system: Array, rows: Array) -> None:
    """For each coordinate, plus and minus the sum that best isolates it; the limits, cost and Lagrangian.

    The sums are those of least squares, with each function's curvature and remainder taken as its noise.
    """
    n = len(forms) - 1
    for f in range(POSE):
        noise = errors[f // 3]
        for other in range(POSE):
            system[f, other] = 0.0
        for i in range(n):
            system[f, POSE + i] = 2 * forms[i, n, f]
            noise += abs(forms[i, i, f])
            for other in range(POSE):
                system[f, other] += 4 * forms[i, n, f] * forms[i, n, other]
        system[f, f] += _TRUST * noise * noise + 1e-14 * system[f, f]
    eliminate(system)
    for row in range(len(rows)):
        for f in range(FUNCTIONS):
            rows[row, f] = 0.0
    rows[2 * n, LIMITS] = rows[2 * n + 1, COST] = rows[2 * n + 2, COST] = rows[2 * n + 2, LIMITS] = 1.0
    for i in range(n):
        slope = 2 * (forms[i, n, COST] + forms[i, n, LIMITS])
        for f in range(POSE):
            rows[2 * i, f], rows[2 * i + 1, f] = system[f, POSE + i], -system[f, POSE + i]
            rows[2 * n + 2, f] -= slope * system[f, POSE + i]


@kernel
def furthest(square: float, slope: float, room: float, end: float) -> float:
    """The largest t up to `end` with square t² + slope t <= room, where there is one and square >= 0."""
    if (square * end + slope) * end <= room:
        return end
    root = math.sqrt(max(slope * slope + 4 * square * room, 1e-300))
    return min(end, 2 * room / (slope + root) if slope >= 0 else (root - slope) / (2 * square + 1e-300))


@kernel
def narrow(forms: Array, errors: Array, row: Array, ranges: Array, terms: Array) -> bool:
    """Cut the `ranges` of t down to where a row may be at most 0. Returns whether anything is left.

    `errors` say how far the position, the rotation, the cost and the limits may be from their forms.
    The row is at least a constant plus a parabola in each t, since 2 |s t| <= s² + t².
    """
    n = len(forms) - 1
    least = -errors[0] * math.sqrt(row[0] ** 2 + row[1] ** 2 + row[2] ** 2) - errors[2] * row[COST]
    least -= errors[1] * math.sqrt(row[3] ** 2 + row[4] ** 2 + row[5] ** 2) + errors[3] * row[LIMITS]
    for i in range(n):
        terms[i, 0] = 0.0
    for i in range(n + 1):
        for j in range(i, n + 1):
            entry = 0.0
            for f in range(FUNCTIONS):
                entry += row[f] * forms[i, j, f]
            if i == n:
                least += entry
            elif j == n:
                terms[i, 1] = 2 * entry
            elif j == i:
                terms[i, 0] += entry
            else:
                terms[i, 0] -= abs(entry)
                terms[j, 0] -= abs(entry)
    for i in range(n):
        square, slope, low, high = terms[i, 0], terms[i, 1], ranges[0, i], ranges[1, i]
        if square <= 0:
            # A concave parabola lies above its chord.
            least -= square * low * high
            square, slope = 0.0, slope + square * (low + high)
        lowest = min(max(-slope / (2 * square + 1e-300), low), high)
        terms[i, 0], terms[i, 1], terms[i, 2] = square, slope, (square * lowest + slope) * lowest
        least += terms[i, 2]
    if least > 0:
        return False
    for i in range(n):
        square, slope, room = terms[i, 0], terms[i, 1], terms[i, 2] - least
        ranges[1, i] = furthest(square, slope, room, ranges[1, i])
        ranges[0, i] = -furthest(square, -slope, room, -ranges[0, i])
    return True


@kernel
def narrow_by_all(forms: Array, errors: Array, rows: Array, ranges: Array, terms: Array) -> bool:
    """Narrow the `ranges` by each row in turn. Returns whether anything is left.

    A row that is of no use is set to zero, and the proof can leave it out.
    """
    left = True
    for row in range(len(rows)):
        useful = left
        if left:
            for i in range(ranges.shape[1]):
                terms[i, 3], terms[i, 4] = ranges[0, i], ranges[1, i]
            left = narrow(forms, errors, rows[row], ranges, terms)
            useful = not left
            for i in range(ranges.shape[1]):
                useful |= terms[i, 3] != ranges[0, i] or terms[i, 4] != ranges[1, i]
        if not useful:
            for f in range(FUNCTIONS):
                rows[row, f] = 0.0
    return left
