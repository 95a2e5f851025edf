"""The check that no point of a cell has a solution. The scene's skin does not count here."""

from dataclasses import replace

from flint import arb

from ik7core.checker.balls import norm
from ik7core.checker.fields import Field
from ik7core.checker.joints import REVOLUTE
from ik7core.checker.leaves import check_bound, read_leaves
from ik7core.checker.method import Session
from ik7core.checker.motions import STILL, Motion
from ik7core.checker.objectives import Box, Objective
from ik7core.checker.problem import Problem
from ik7core.checker.regions.chain import ANGLE
from ik7core.checker.tolerance import Radius, Tolerance
from ik7core.checker.verdict import require


def check_none(session: Session, problem: Problem, proof: Field) -> None:
    """The leaves of a proof show that a problem without any cost has no solution."""
    leaves, shared = proof.record("leaves", "shared")
    session = replace(session, problem=problem, shared=shared, memo={})
    for leaf in read_leaves(session, leaves, ()):
        require(leaf.bound > 0, f"{leaf.place} may hold a solution: its bound is not above every cost.")
        check_bound(session, leaf)


def on_floor(problem: Problem, ranges: Box) -> Problem:
    """The problem with its first joints, which carry the base, limited to a cell's ranges."""
    return _with_radius(replace(problem, limits=[*ranges, *problem.limits[len(ranges) :]]))


def widened(problem: Problem, cell: Box, stated: Field) -> Problem:
    """A problem that has a solution if any target of a cell has one.

    A pose gets the base's axes, by a turn of the tool, so that the box of its tolerance is along the cell's.
    """
    position, wide = stated.record("position", "tolerance")
    middle, wide_tolerance, own = position.numbers(3), Tolerance.read(wide), problem.tolerance
    rolls = cell[ANGLE] != (0, 0)
    halves = [
        abs(x + low - centre).max(abs(x + high - centre))
        for x, (low, high), centre in zip(problem.target.translation(), cell, middle, strict=False)
    ]
    if own.box:
        axes, (x, y, z) = list(zip(*problem.box_axes, strict=True)), own.box
        across = [norm((a, b)) * norm((x, y)) if rolls else abs(a) * x + abs(b) * y for a, b, _ in axes]
        halves = [
            half + side + abs(c) * z for half, side, (_, _, c) in zip(halves, across, axes, strict=True)
        ]
    # A side of no length rests on the radius for the last bits of the target's position.
    spare = 2e-14 * max(1.0, *map(abs, middle))
    if wide_tolerance.box:
        holds = all(
            half + own.ball <= side + spare for half, side in zip(halves, wide_tolerance.box, strict=True)
        )
    else:
        holds = norm(halves) + own.ball <= wide_tolerance.ball + spare
    require(holds and wide_tolerance.angle >= own.angle, f"{stated.place} does not hold all of its cell.")

    turn = Motion(problem.target.real, STILL.dual)
    problem = replace(problem, tolerance=wide_tolerance, target=shift(middle) * turn)
    if problem.target_kind == "pose":
        problem = replace(problem, target=shift(middle), frames=[*problem.frames, turn.inverse()])
        if rolls:
            problem = replace(
                problem,
                joint_names=[*problem.joint_names, "the roll"],
                joints=[*problem.joints, REVOLUTE],
                limits=[*problem.limits, (-cell[ANGLE][1], -cell[ANGLE][0])],
                axes=[*problem.axes, (problem.joint_count, 1.0)],
            )
        else:
            problem = replace(problem, frames=[*problem.frames[:-2], problem.frames[-2] * problem.frames[-1]])
    return _with_radius(problem)


def shift(offset: list[float]) -> Motion:
    return Motion.of([1, 0, 0, 0, 0, *(arb(x) / 2 for x in offset)])


def _with_radius(problem: Problem) -> Problem:
    """The problem without a cost, and with the radius that `infeasible` must cover at its new size."""
    problem = problem.measured()
    zeros, periodic = [0.0] * problem.joint_count, [joint.periodic for joint in problem.joints]
    objective = Objective("any", [], zeros, zeros, periodic)
    return replace(problem, radius=Radius.least(problem.size, infeasible=True), objective=objective)
