"""The cheapest proof of infeasibility: the triangle inequality."""

import math

from ik7core.model.problem import POSE_TOLERANCE
from ik7core.model.reach import shortest_path
from ik7core.model.tolerance import EXACT
from ik7core.search.outcome import Leaf
from ik7core.search.record import Record


def out_of_reach(record: Record) -> list[Leaf]:
    """The proof that a target is too far away, if one is.

    With the polygon of `shortest_path` and the target's pose T, no joint values reach it if

        |T last - first| > length + tolerance.distance + 2 sin(tolerance.angle / 2) last_length

    by more than rounding and the radius of the claim can explain.
    """
    problem = record.problem
    for loop, (chain, target) in enumerate(problem.chains):
        form = target.form
        path = problem.reuse[shortest_path](
            chain, form if form.tolerance is EXACT else form._replace(tolerance=EXACT)
        )
        if math.dist(target.matrix[:3, 3].tolist(), path.first) + path.last_length <= path.length:
            continue
        distance = math.dist((target.matrix @ path.last).tolist()[:3], path.first)
        if distance <= path.length:
            continue
        allowed = target.tolerance.distance + 2 * math.sin(target.tolerance.angle / 2) * path.last_length
        angle, length = problem.radius(infeasible=True)
        drift = 10 * (len(chain.frames) + 2) * (length + angle * (problem.size + path.size))
        # A target that is closer than this is left to the search, which reaches it to within 1e-9.
        if distance > path.length + allowed + POSE_TOLERANCE / 4 + drift:
            record.note(f"The target{f' of {chain.tip}' * problem.several} is beyond the arm's reach.")
            return record.empty({"method": "reach", "heights": path.heights, **problem.naming(loop)})
    return []
