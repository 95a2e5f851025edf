"""Taylor's formula, to second order and with its remainder, for the eight functions of a step.

| Function | What it is | At a solution that costs at most the bound |
|---|---|---|
| 0 to 2 | The tip's position minus the target's | 0 |
| 3 to 5 | ½ Σ t × r over the axes t of a pose and r of the tip; for a direction, t × r for z alone | 0 |
| 6 | The cost minus the bound | Not positive |
| 7 | Σ pressure (q - end), with the box's upper end for a positive pressure, else its lower | Not positive |
"""

from typing import NamedTuple

from flint import arb, arb_mat

from ik7core.checker.balls import norm, root, total
from ik7core.checker.motions import Matrix, Motion
from ik7core.checker.objectives import Box
from ik7core.checker.problem import Problem

COST, LIMITS, FUNCTIONS = 6, 7, 8

_AXIS_SHARES = {"pose": (0.5, 0.5, 0.5), "direction": (0, 0, 1), "position": (0, 0, 0)}


class Step(NamedTuple):
    """What all cells of a proof share."""

    problem: Problem
    box: Box
    bound: float
    basis: Matrix
    pressures: list[float]


class Expansion(NamedTuple):
    forms: arb_mat
    """Each function's symmetric form in (t, 1), as one row."""
    position_error: arb
    """How far functions 0 to 2, as a vector, can be from their forms at a cheaper solution."""
    rotation_error: arb
    """The same bound for functions 3 to 5, in radians. Functions 6 and 7 equal their forms exactly."""


def expand(step: Step, middles: list[arb], halves: list[arb]) -> Expansion:
    """The eight functions as quadratic forms in (t, 1), with bounds on what those leave out.

    They are for the cell of the joint values preferred + basis (middles + halves t), with t from -1 to 1.
    """
    problem, n = step.problem, len(middles)
    offsets = (arb_mat(step.basis) * arb_mat([middles]).transpose()).entries()
    q = [offset + preferred for offset, preferred in zip(offsets, problem.objective.preferred, strict=True)]
    in_joints = [arb_mat(n + 1, n + 1) for _ in range(FUNCTIONS)]
    _add_pose(problem, q, in_joints)
    cost, limits = in_joints[COST], in_joints[LIMITS]
    cost[n, n] = -step.bound
    for j, (weight, pressure) in enumerate(zip(problem.objective.squares, step.pressures, strict=True)):
        cost[j, j], cost[j, n], limits[j, n] = weight, 2 * offsets[j] * weight, pressure
        cost[n, n] += offsets[j] * offsets[j] * weight
        limits[n, n] += (q[j] - step.box[j][pressure > 0]) * pressure

    change = [[half * value for half, value in zip(halves, row, strict=True)] for row in step.basis]
    extended = arb_mat([*([*row, arb(0)] for row in change), [arb(0)] * n + [arb(1)]])
    forms = [extended.transpose() * (form + form.transpose()) * extended / 2 for form in in_joints]
    # The cost's own form says that Σ w dq² is at most this.
    room = 2 * total(abs(forms[COST][i, n]) for i in range(n)) - forms[COST][n, n]
    position, rotation = _remainders(problem, q, [total(map(abs, row)) for row in change], room)
    # Within the claim's radius, a solution misses the stated target by no more than these.
    count, radius = len(problem.axes) + 3, problem.radius
    return Expansion(
        arb_mat([form.entries() for form in forms]),
        position + count * (radius.length + radius.angle * problem.size),
        rotation + count * radius.angle,
    )


def _add_pose(problem: Problem, q: list[arb], forms: list[arb_mat]) -> None:
    """The tip is at Π exp(u X) times its pose at q, for the axes' moves u and 4x4 twists X."""
    n, frames, target = len(q), problem.moving_frames(q), problem.target.matrix()
    shares = _AXIS_SHARES[problem.target_kind]
    against = [[shares[i] * target[j, i] for j in range(3)] + [0] for i in range(3)]
    tip = _homogeneous(frames[-1] * problem.frames[len(problem.axes)]) * arb_mat([*against, [0, 0, 0, 1]])

    def add(i: int, j: int, term: arb_mat) -> None:
        for f in range(3):
            a, b = (f + 1) % 3, (f + 2) % 3
            forms[f][i, j] += term[f, 3]
            forms[3 + f][i, j] += term[b, a] - term[a, b]

    add(n, n, tip)
    for f in range(3):
        forms[f][n, n] -= target[f, 3]
    earlier: list[tuple[int, arb_mat]] = []
    for (joint, multiplier), frame in zip(problem.axes, frames[1:], strict=True):
        turn, slide = (multiplier, 0) if problem.joints[joint].periodic else (0, multiplier)
        own = arb_mat([[0, -turn, 0, 0], [turn, 0, 0, 0], [0, 0, 0, slide], [0, 0, 0, 0]])
        twist = _homogeneous(frame) * own * _homogeneous(frame.inverse())
        speed = twist * tip
        add(joint, n, speed)
        for other, factor in (*earlier, (joint, twist / 2)):
            add(other, joint, factor * speed)
        earlier.append((joint, twist))


def _homogeneous(motion: Motion) -> arb_mat:
    return arb_mat([*motion.matrix().tolist(), [0, 0, 0, 1]])


def _remainders(problem: Problem, q: list[arb], extents: list[arb], room: arb) -> tuple[arb, arb]:
    """A sixth of the most that the third derivatives can be along a move with |dq| <= extents.

    The tip's position is the sum of the links. If the axes before a link turn by A in all, the third
    derivative of the link is at most A³ times its length, plus 3 A² times what it slides. A is at most the
    sum of the extents and, by Cauchy and Schwarz, at most the root of room · Σ count² / weight.
    """
    position, turned, counts = arb(0), arb(0), [0] * len(q)
    for (joint, multiplier), frame in zip(problem.axes, problem.frames[1:], strict=False):
        x, y, z = frame.translation()
        turns = problem.joints[joint].periodic
        slide = 0 if turns else multiplier
        # What lies along an axis is not turned by it.
        slid = abs(slide) * extents[joint]
        position += ((abs(z + slide * q[joint]) + slid) * turned + 3 * slid) * turned * turned
        counts[joint] += turns
        in_cell = total(count * extent for count, extent in zip(counts, extents, strict=True))
        spread = total(arb(c * c) / w for c, w in zip(counts, problem.objective.squares, strict=True))
        turned = min(in_cell.upper(), root(room * spread).upper())
        position += norm((x, y)) * turned * turned * turned
    return position / 6, turned * turned * turned / 6
