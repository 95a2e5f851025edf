"""The method "reach": the triangle inequality."""

from functools import reduce

from flint import arb

from ik7core.checker.balls import norm, total
from ik7core.checker.fields import Field
from ik7core.checker.method import Session
from ik7core.checker.motions import difference
from ik7core.checker.objectives import Box
from ik7core.checker.verdict import require


def reach_bound(session: Session, box: Box, evidence: Field) -> arb:
    """The bound +inf, once the triangle inequality shows that the target is beyond the arm's reach.

    The evidence gives a point p[k] on each axis, by its height along it. A turn moves no point from its
    neighbours, and a slide only by half its range. The base fixes the first point and the target the last. So
    the box holds no solution if

        |p[last] - p[first]| > Σ |p[k+1] - p[k]| + Σ half-ranges of slides + what tolerance and radius allow
    """
    problem = session.problem.chains[session.problem.loop_of(evidence)]
    frames, path = problem.frames + problem.free_frames, arb(0)
    for k, (j, multiplier) in enumerate(problem.axes):
        if (joint := problem.joints[j]).slide:
            low, high = map(arb, box[j])
            frames[k] *= joint.motion(multiplier * (low + high) / 2)
            path += abs(multiplier) * (high - low) / 2

    heights = evidence.record("method", "heights", *session.problem.loop_keys)[1].numbers(len(frames) - 1)
    points = [(0, 0, height) for height in heights]
    steps = zip(points, frames[1:-1], points[1:], strict=False)
    path += total(norm(difference(frame.apply(after), before)) for before, frame, after in steps)
    first, in_target = frames[0].apply(points[0]), frames[-1].inverse().apply(points[-1])
    path += problem.tolerance.distance + 2 * problem.tolerance.half_sine * norm(in_target)

    # Each frame that is off turns one of these points about a place that is at most `lever` from it.
    slides = total(abs(arb(k)) * max(map(abs, box[j])) for j, k in problem.axes if problem.joints[j].slide)
    lever = reduce(arb.max, map(norm, points), norm(in_target)) + slides
    path += (len(problem.frames) + 2) * (problem.radius.length + problem.radius.angle * lever)
    apart = norm(difference(problem.target.apply(in_target), first))
    require(apart > path, "The target is not shown to be beyond the arm's reach.")
    return arb.pos_inf()
