"""The check of the joint values of an answer."""

from flint import arb

from ik7core.checker.balls import norm, total
from ik7core.checker.fields import given
from ik7core.checker.method import Session
from ik7core.checker.motions import difference
from ik7core.checker.problem import Problem
from ik7core.checker.tolerance import Radius
from ik7core.checker.verdict import require

ACCURACY = 1e-9
"""In metres and in radians: how closely joint values must meet the target."""


def check_point(
    session: Session, q: list[float], stated_cost: float, number: int = 0
) -> tuple[arb, tuple[str, ...]]:
    """q is within the limits, meets the target, is clear of the scene and costs what is stated.

    Returns the exact cost, and any notes. Where the objective is the miss, q need not meet the target.
    `number` is q's place among the certificate's joint values.
    """
    problem = session.problem
    for name, value, (low, high) in zip(problem.joint_names, q, problem.limits, strict=True):
        require(low <= value <= high, f"q is outside the limits of joint {name[:80]!r}.")

    poses, error = problem.moving_frames(q), arb(0)
    cost = problem.objective.cost(q)
    allowed = problem.objective.rounding(cost)
    for chain in problem.chains:
        tip = poses[chain.passes[-1] if chain.passes else -1] * chain.frames[-1]
        offset = difference(tip.translation(), chain.target.translation())
        # The sine of half the least angle that mends the error: a roll about z leaves x² + y² as it is.
        half_sine = norm((chain.target.inverse() * tip).real[1 : 1 + chain.held_axes])
        if problem.objective.lever is None:
            error = error.max(_check_errors(chain, offset, half_sine))
        else:
            cost = problem.objective.squared_miss(norm(offset), half_sine)
            allowed = ACCURACY * (2 * cost.nonnegative_part().sqrt() + ACCURACY)
    hints = session.shared["separations"].items()[number:] if given(session.shared, "separations") else []
    problem.scene.check_clear(poses, hints[0] if hints else None)
    require(abs(cost - stated_cost) <= allowed, f"q costs {float(cost)!r}, not {stated_cost!r}.")
    if error <= problem.radius.length.max(Radius.least(problem.size, infeasible=True).length):
        return cost, ()
    return cost, (
        f"The joint values miss the target by {float(error):.1g}, which is more than the radius. The proof "
        "is about exact solutions, and says nothing of others that miss by as much.",
    )


def _check_errors(problem: Problem, offset: list[arb], half_sine: arb) -> arb:
    """Require that the tip is within the target's tolerance, to 1e-9 m and 1e-9 rad.

    `offset` is its position less the target's in the base frame, and `half_sine` is sin(angle / 2) of its
    rotation error. Returns about how far outside the tolerance it is, in metres or radians.
    """
    tolerance, of = problem.tolerance, f" for the link {problem.link[:80]!r}" * bool(problem.passes)
    if tolerance.box:
        along = (total(a * b for a, b in zip(offset, axis, strict=True)) for axis in problem.box_axes)
        excess = norm((abs(x) - half).max(arb(0)) for x, half in zip(along, tolerance.box, strict=True))
    else:
        excess = norm(offset) - tolerance.ball
    require(excess <= ACCURACY, f"q misses the target's position by {float(excess):.3g} m{of}.")
    angle = arb(tolerance.angle) + ACCURACY
    require(angle >= arb.pi() or half_sine <= (angle / 2).sin(), f"q misses the target's orientation{of}.")
    return excess.max(2 * (half_sine - tolerance.half_sine))
