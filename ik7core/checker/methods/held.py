"""The method "held": whatever the joints do, some link overlaps an obstacle. It serves for whole cells too.

The link is found from the end that the cell holds: the base on a floor, or else the target. The variables on
the way, which are the joints and then the roll, have their ranges halved in turn. Each part names one ball of
a link.
"""

from itertools import product

from flint import arb

from ik7core.checker.balls import norm
from ik7core.checker.fields import Field
from ik7core.checker.joints import REVOLUTE
from ik7core.checker.method import Session
from ik7core.checker.objectives import Box
from ik7core.checker.problem import Problem, furthest
from ik7core.checker.scene import OVERLAP
from ik7core.checker.verdict import require

_WHOLE_TURN = (-3.2, 3.2)
_MAX_STEPS = 100_000
_ANGLE = 3
"""A cell's last coordinate, after x, y and z."""


def held_bound(session: Session, box: Box, evidence: Field) -> arb:
    """The bound +inf, once the steps show an overlap at the target for all joint values."""
    check_overlaps(session, session.problem, [(0.0, 0.0)] * 4, evidence.record("method", "steps")[1])
    return arb.pos_inf()


def check_overlaps(session: Session, problem: Problem, cell: Box, steps: Field, carrying: int = 0) -> None:
    """Require that the `steps` halve the ranges into parts, in each of which one ball overlaps an obstacle.

    A step is the number of a variable to halve, or the ball for the part that is next. If so many first
    joints are `carrying` the base, the cell is their limits. Otherwise it shifts and rolls the target.
    """
    require(bool(problem.scene.clearances), f"{steps.place} has nothing that could overlap.")
    limits = zip(problem.limits, problem.joints, strict=True)
    ranges = [
        _WHOLE_TURN if joint.periodic and high - low > 6.4 else (low, high) for (low, high), joint in limits
    ]
    waiting = [[*ranges, _WHOLE_TURN if problem.held_axes == 2 else cell[_ANGLE]]]
    for step in steps.items(most=_MAX_STEPS):
        session.check_time()
        require(bool(waiting), f"{step.place} is one step too many.")
        ranges = waiting.pop()
        if isinstance(step.value, dict):
            _check_ball(problem, cell, ranges, step, carrying)
            continue
        low, high = ranges[variable := step.integer(0, problem.joint_count)]
        halves = ((low + high) / 2, high), (low, (low + high) / 2)
        waiting += [[*ranges[:variable], half, *ranges[variable + 1 :]] for half in halves]
    require(not waiting, f"{steps.place} leave some joint values out.")


def _check_ball(problem: Problem, cell: Box, ranges: Box, step: Field, carrying: int) -> None:
    """Require distance(center) + play + 1e-9 m < radius, for the step's ball at each corner of the cell.

    The center is followed along the chain with each variable at the middle of its range. The play bounds how
    far it can be from there. A turn of up to h adds min(h, 2) times its distance from that axis, and a slide
    of up to h adds h. The tolerance and the claim's radius add theirs.
    """
    _, joints, center, radius, shape, anchor = problem.scene.named_by(step)
    require(anchor == 0 and joints >= carrying, f"The pair of {step.place} is not held by its cell.")
    middles, point, play = [(low + high) / 2 for low, high in ranges], list(map(arb, center)), arb(0)
    for k in reversed(range(joints)) if carrying else range(joints, len(problem.axes)):
        j, multiplier = problem.axes[k]
        joint, half = problem.joints[j], abs(multiplier) * furthest(ranges[j], middles[j])
        link = problem.frames[k] * joint.motion(arb(middles[j]) * multiplier)
        moved = (link if carrying else link.inverse()).apply(point)
        if joint.periodic:
            play += half.min(arb(2)) * norm((point if carrying else moved)[:2])
        elif j >= carrying:
            play += half
        point = moved
    if carrying:
        # The base's slides are left to the corners. They stand at their middles, or at those of a part.
        slides = (j for j in range(carrying) if not problem.joints[j].periodic)
        origin = [middles[next(slides)] if low < high else low for low, high in cell[:_ANGLE]]
    else:
        point, tolerance, origin = problem.frames[-1].inverse().apply(point), problem.tolerance, [0.0] * 3
        play += tolerance.distance + (2 * tolerance.half_sine if problem.held_axes else 2) * norm(point)
        play += furthest(ranges[-1], middles[-1]).min(arb(2)) * norm(point[:2])
        point = (problem.target * REVOLUTE.motion(arb(middles[-1]))).apply(point)
    play += (len(problem.frames) + 2) * (
        problem.radius.length + problem.radius.angle * (problem.size + norm(center))
    )
    # The distance from a convex shape is a convex function, so it is greatest at a corner.
    for corner in product(*(dict.fromkeys(ends) for ends in cell[:_ANGLE])):
        place = [x + end - start for x, end, start in zip(point, corner, origin, strict=True)]
        require(
            shape.distance(place) + play + OVERLAP < radius,
            f"The pair of {step.place} is not shown to overlap.",
        )
