"""What a leaf's ranges of coordinates prove: factors for "half-angle", and the method "inside"."""

import math
from collections.abc import Sequence
from itertools import product

from flint import arb, arb_mat

from ik7core.checker.balls import norm, total
from ik7core.checker.coordinates import UNBOUNDED, Place, Ranges, read_range
from ik7core.checker.fields import Field
from ik7core.checker.method import Session
from ik7core.checker.methods.clearances import at_least, lifted_point
from ik7core.checker.methods.loop import Loop
from ik7core.checker.methods.pieces import drift
from ik7core.checker.methods.polynomials import Mode, Polynomial
from ik7core.checker.motions import Motion
from ik7core.checker.objectives import Box
from ik7core.checker.problem import Problem, furthest
from ik7core.checker.verdict import require


def coordinate_factor(loop: Loop, ranges: Ranges, field: Field, over: Sequence[Mode]) -> Polynomial:
    """A polynomial that is not negative where a coordinate is within a range, which must hold the leaf's."""
    coordinate, (lower, upper) = read_range(field, len(loop.problem.axes), "side")
    low, high = ranges.get(coordinate, UNBOUNDED)
    require(lower <= low and high <= upper, f"{field.place} does not hold on all of the leaf's range.")
    path = loop.path(field["side"], 0, coordinate.joints)
    if isinstance(coordinate, Place):
        require(math.isfinite(lower) != math.isfinite(upper), f"{field.place} must have just one end.")
        sign, end = (1, lower) if math.isfinite(lower) else (-1, upper)
        off = drift(path, norm(coordinate.center)).length * norm(coordinate.direction)
        form = [*(sign * arb(x) for x in coordinate.direction), off - sign * end, arb(0)]
        return at_least(form, path, lifted_point(coordinate.center), over)
    # With (first · r, second · r) = ρ (cos φ, sin φ), (u · r) (v · r) = ρ² sin(φ - start) sin(stop - φ).
    pi, pairs = arb.pi(), list(zip(coordinate.first, coordinate.second, strict=True))
    start, stop = (arb(min(max(end, -4.0), 4.0)).max(-pi).min(pi) / 2 for end in (lower, upper))
    u = Motion.of([*(b * start.cos() - a * start.sin() for a, b in pairs), 0, 0, 0, 0])
    v = Motion.of([*(a * stop.sin() - b * stop.cos() for a, b in pairs), 0, 0, 0, 0])
    # 4 (u · r) (v · r) = u · v + the sum of the entries of M times those of the rotation of r.
    weights, off = ((u + v).matrix() - u.matrix() - v.matrix()) / 8, drift(path).angle / 2
    dot = total(a * b for a, b in zip(u.real, v.real, strict=True))
    polynomial = Polynomial.of([dot / 4 + norm(u.real) * norm(v.real) * off * (2 + off)])
    for column in range(3):
        form = [*(weights[row, column] for row in range(3)), arb(0), arb(0)]
        polynomial += at_least(form, path, [arb(int(row == column)) for row in range(5)], over)
    return polynomial


def inside_bound(session: Session, box: Box, evidence: Field) -> arb:
    """The leaf's ranges along three directions hold a body's center where it overlaps an obstacle.

    The distance from a convex shape is a convex function, so it is greatest at a corner of the cell.
    """
    problem, keys = session.problem.chains[session.problem.loop_of(evidence)], session.problem.loop_keys
    _, joints, center, radius, shape, anchor = problem.scene.named_by(evidence, "method", "directions", *keys)
    directions = evidence["directions"].matrix(3)
    require(anchor == 0, f"The obstacle of {evidence.place} does not stand still.")
    tether, sides = _tether(problem, problem.depth_of(joints), center), []
    for direction in directions:
        lower, upper = session.ranges.get(Place(joints, center, tuple(direction)), UNBOUNDED)
        aim = total(a * b for a, b in zip(problem.target.translation(), direction, strict=True))
        low, high = (aim - tether * norm(direction)).lower(), (aim + tether * norm(direction)).upper()
        sides.append((low if lower < low else arb(lower), high if upper > high else arb(upper)))
    # Where the directions are dependent, the corners are NaN, and nothing is below the radius.
    corners = arb_mat(directions).solve(arb_mat(list(map(list, product(*sides)))).transpose(), nonstop=True)
    for corner in corners.transpose().tolist():
        finite = all(value.is_finite() for value in corner)
        overlaps = finite and shape.distance(corner) + problem.scene.overlap < radius
        require(overlaps, f"The pair of {evidence.place} is not shown to overlap in all of the leaf.")
    return arb.pos_inf()


def _tether(problem: Problem, joints: int, center: tuple[float, ...]) -> arb:
    """A distance from the target that a point of a moving frame never passes at a solution."""
    length = norm(problem.frames[joints].inverse().apply(center)) + problem.tolerance.distance
    length += total(frame.length for frame in problem.frames[joints + 1 :])
    length += total(
        abs(k) * furthest(problem.limits[j]) for j, k in problem.axes[joints:] if problem.joints[j].slide
    )
    return length + (len(problem.frames) + 2) * problem.radius.length
