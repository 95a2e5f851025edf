"""An answer that misses its target by more than rounding, though by less than 1e-9.

That is what a pose with ten decimals gives on an arm of five joints. There may then be no exact solution, so
that every bound is true, and any joint values would pass for the best. So the search runs once more, with a
radius that covers the miss.
"""

from dataclasses import replace

from ik7core.model.problem import INFEASIBLE_RADIUS, Settings
from ik7core.search.outcome import Outcome, Status
from ik7core.search.plan import Plan
from ik7core.search.run import search

_EDGE_GAPS = 1e-3, 1e-2
"""As shares of the objective's span. At the workspace's edge the cost moves like the radius's root."""


def with_leeway(exact: Outcome, settings: Settings, plan: Plan) -> Outcome:
    """An optimum as it is or, if it misses by more than rounding, with a proof that allows for that.

    The second search has `Problem.leeway` = 2 · excess, so its bound also covers joint values that miss by as
    much. Where that closes only with a wider gap, the exact bound is kept and a note states the other.
    """
    problem, q = exact.problem, exact.q
    if q is None or exact.cost is None or exact.excess <= INFEASIBLE_RADIUS:
        return exact
    low, high = problem.objective.extent(problem.box)
    if exact.status is not Status.OPTIMAL or exact.cost - settings.gap <= low:
        return exact
    doubt = (
        f"These joint values miss the target by {exact.excess:.1g}, which is more than rounding. The bound "
        "is on exact solutions, so others that miss by as much may cost "
    )
    if "leeway" not in plan.relaxation.capabilities:
        return replace(exact, notes=(*exact.notes, doubt + "less."))
    wide, found = replace(problem, leeway=2 * exact.excess), exact
    loose = [max(settings.gap, share * (high - low)) for share in _EDGE_GAPS]
    # An arm with enough joints misses only at an edge of its workspace.
    too_few = problem.several or any(
        problem.robot.joint_count < 3 + target.held_axes
        for own in problem.goals or [problem]
        for _, target in own.chains
    )
    for gap in [settings.gap] * too_few + loose:
        seconds = max(plan.time_limit(settings) - found.seconds, 1e-3)
        found = search(wide, replace(settings, gap=gap, time_limit=seconds), plan, found.q).after(found)
        if found.status is Status.OPTIMAL or found.interrupted:
            break
    if gap == settings.gap or found.status is not Status.OPTIMAL:
        return replace(found, gap=settings.gap)
    assert found.cost is not None
    # The exact bound holds for a cheaper answer too.
    bound, notes = min(exact.lower_bound, found.cost), (*exact.notes, f"{doubt}up to {gap:.1g} less.")
    found = replace(found, leaves=exact.leaves, leaf_counts=exact.leaf_counts)
    return replace(found, lower_bound=bound, gap=exact.gap, notes=notes, problem=problem)
