"""A proof of infeasibility without an SDP: a body that the base or the target holds inside an obstacle."""

import math
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ik7core.model import transforms
from ik7core.model.arrays import Array, Indices
from ik7core.model.problem import POSE_TOLERANCE, Problem
from ik7core.model.robot import Robot
from ik7core.model.target import Target
from ik7core.runtime.compiling import imported_later
from ik7core.search.outcome import Leaf
from ik7core.search.record import Record

if TYPE_CHECKING:
    from ik7core.model.scene.true_shapes import TrueShapes


_held_by_halving = imported_later("ik7core.search.holding", "held")


def forced_overlap(record: Record) -> list[Leaf]:
    """The proof that some pair overlaps at every solution, if there is such a pair."""
    problem = record.problem
    if record.incumbent.q is not None or not (clearances := problem.clearances):
        return []
    for loop, (chain, target) in enumerate(problem.chains):
        find = _of_true_shapes if clearances.shapes else _of_bodies
        if factor := find(problem, chain, target):
            return record.empty({"method": "overlap", **factor, **problem.naming(loop)})
    # A free roll lets each ball get away, though the hand as a whole may not.
    rolls = clearances.shapes and not problem.several and problem.target.held_axes == 2
    return record.empty(evidence) if rolls and (evidence := _held_by_halving(problem)) else []


def _of_bodies(problem: Problem, chain: Robot, target: Target) -> dict[str, Any]:
    """The row of a body that overlaps its obstacle at every solution, as evidence; or nothing.

    That is one with distance + play < -`_doubt`, where it is placed and given its play by `_held`.
    """
    clearances = problem.clearances
    places, play = _held(chain, target, *clearances.bodies.arrays[:2])
    rooms = clearances.distances_from(places) + play[clearances.pairs[:, 0]]
    rooms[clearances.anchors > 0] = math.inf
    return {"clearance": int(rooms.argmin())} if rooms.min() < -_doubt(problem) else {}


def _of_true_shapes(problem: Problem, chain: Robot, target: Target) -> dict[str, Any]:
    """The evidence of a ball inside the last link that overlaps an obstacle at every solution; or nothing.

    Only a true overlap counts. A target that holds a pair within the skin has solutions.
    """
    shapes, last = cast("TrueShapes", problem.clearances), chain.passes[-1]
    frames = np.array([np.eye(4)] * len(problem.robot.passes))
    frames[last] = target.matrix @ _tip_to_link(chain, target)
    held = (shapes.joints == last) & (shapes.anchors == 0)
    rows = held & (shapes.distances_at(frames[None], np.where(held, 0.0, -math.inf))[0] < -POSE_TOLERANCE)
    for row in np.flatnonzero(rows).tolist():
        power, ball = shapes.best_ball(frames, row, 0.0)
        if not power:
            continue
        stand_in = shapes.stand_in(row, ball)
        places, play = _held(chain, target, np.array([last]), np.array([stand_in.center]))
        distance, factor = shapes.distance_from(row, stand_in, places[0])
        if distance + play[0] - stand_in.radius < -_doubt(problem):
            return factor
    return {}


def _tip_to_link(chain: Robot, target: Target) -> Array:
    return transforms.inverse(chain.frames[-1] @ target.tool_turn)


def _held(chain: Robot, target: Target, joints: Indices, centers: Array) -> tuple[Array, Array]:
    """Where the base or the target holds some points of moving frames, and their *play*, in metres.

    The play bounds how far a point can be from that place in the base frame. It is 0 on the base and infinite
    between it and the last link. A point c of the last link, in the target's frame, has

        play = tolerance.distance + 2 sin(tolerance.angle / 2) |c| + 2 r

    where r is its distance from the axis or the point about which the target lets the tip turn freely.
    """
    tip_to_link = _tip_to_link(chain, target)
    in_target = centers @ tip_to_link[:3, :3].T + tip_to_link[:3, 3]
    on_tip = joints == chain.passes[-1]
    places = np.where(on_tip[:, None], in_target @ target.matrix[:3, :3].T + target.matrix[:3, 3], centers)
    # A point on the last link moves by the tolerance, and by the turns that are left free.
    free = np.linalg.norm(in_target[:, : {3: 0, 2: 2, 0: 3}[target.held_axes]], axis=1)
    chord = 2 * math.sin(target.tolerance.angle / 2)
    play = target.tolerance.distance + chord * np.linalg.norm(in_target, axis=1) + 2 * free
    return places, np.where(on_tip, play, np.where(joints == 0, 0.0, math.inf))


def _doubt(problem: Problem) -> float:
    """In metres: the overlap that an answer may have, and what the claim's radius adds."""
    angle, length = problem.radius(infeasible=True)
    return POSE_TOLERANCE + 10 * (length + angle * (problem.size + problem.clearances.largest_size))
