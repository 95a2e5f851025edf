"""The method "overlap": a body that the base or the target holds inside an obstacle."""

from flint import arb

from ik7core.checker.balls import norm
from ik7core.checker.fields import Field
from ik7core.checker.method import Session
from ik7core.checker.objectives import Box
from ik7core.checker.verdict import require


def overlap_bound(session: Session, box: Box, evidence: Field) -> arb:
    """The bound +inf, once a body that the base or the target holds is shown to overlap an obstacle.

    A body on the base stands still. One on the last link stays within `play` of where the target puts it:

        play = tolerance.distance + 2 sin(tolerance.angle / 2) |c| + 2 r

    Here c is its center in the target's frame, and r the distance of that from the axis or the point about
    which the tip may turn freely. There is no solution if distance(center) + play + overlap < radius.
    """
    problem, keys = session.problem.chains[session.problem.loop_of(evidence)], session.problem.loop_keys
    _, joints, center, radius, shape, anchor = problem.scene.named_by(evidence, "method", *keys)
    held = anchor == 0 and problem.depth_of(joints) in (0, len(problem.axes))
    require(held, f"The pair of {evidence.place} is not held by the base and the target.")
    place, play = list(map(arb, center)), arb(0)
    if joints:
        in_target = problem.frames[-1].inverse().apply(center)
        place, lever = problem.target.apply(in_target), norm(in_target)
        # A free roll moves a point by at most twice its distance from the axis, and a free turn likewise.
        free = norm(in_target[: {"pose": 0, "direction": 2, "position": 3}[problem.target_kind]])
        play = problem.tolerance.distance + 2 * problem.tolerance.half_sine * lever + 2 * free
        # The last frame, the tool's turn and the target may each be off by the radius.
        play += 4 * (problem.radius.length + problem.radius.angle * (lever + play))
    # The factor is for a plane's normal, which may be a little longer than 1.
    overlaps = shape.distance(place) + play * (1 + arb(1e-11)) + problem.scene.overlap < radius
    require(overlaps, f"The pair of {evidence.place} is not shown to overlap.")
    return arb.pos_inf()
