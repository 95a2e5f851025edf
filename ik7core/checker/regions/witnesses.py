"""The check that a target has a solution for every value of some given variables in a box.

The variables move from a witness's `values` by D (t, u), where t are the given ones and u has an entry for
each equation. Any D will do. If the error minus u stays within the box |u| <= room, then u → u - error maps
that box into itself, and by Brouwer's theorem the error is 0 somewhere in it. An equation without room must
hold anyway.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ik7core.checker.fields import Field
from ik7core.checker.point import ACCURACY
from ik7core.checker.problem import Problem
from ik7core.checker.regions.chain import DOUBT, Chain, Stance, in_doubles, norms
from ik7core.checker.regions.sweeps import Sweeps
from ik7core.checker.regions.travel import extent, travel
from ik7core.checker.solids import Array
from ik7core.checker.verdict import NotValidError

LARGEST = 1e9
"""The largest size of any number in a witness, so that nothing overflows."""


class Witness(NamedTuple):
    entry: Field
    target: int
    lower: list[float]
    upper: list[float]


def check_witnesses(
    problem: Problem,
    chain: Chain,
    sweeps: Sweeps | None,
    free: list[int],
    given: list[int],
    listed: Sequence[Witness],
) -> None:
    """Require that each witness proves a solution, within the limits and clear, for all of its box.

    For each equation that has room, Taylor's formula must give

        |error at the values| + |linear term - u| + |quadratic term| + cubic remainder ≤ room

    in metres or radians. The coordinates `free` of each box are the chain's variables `given`.
    """

    def require_all(proven: Any, fault: str) -> None:
        for number in np.flatnonzero(~proven)[:1].tolist():
            raise NotValidError(f"{listed[number].entry.place} {fault}.")

    def read(key: str, count: int) -> Array:
        rows = np.array([witness.entry[key].numbers(count) for witness in listed])
        require_all((np.abs(rows) <= LARGEST).all(axis=1), f"has a number in {key} that is above {LARGEST:g}")
        return rows

    rows, k = chain.equations, len(given)
    values, mobility, room = (
        read("values", len(chain.limits)),
        read("mobility", len(chain.limits)),
        read("room", rows),
    )
    lower, upper = (
        np.array(ends)[:, free] for ends in zip(*((w.lower, w.upper) for w in listed), strict=True)
    )
    halves = np.maximum(upper - values[:, given], values[:, given] - lower) * (1 + DOUBT)
    solved = room > 0
    require_all(
        (room >= 0).all(axis=1) & (solved[:, 3:] == solved[:, 3:4]).all(axis=1), "has no box for its room"
    )

    stance, target = chain.at(values), in_doubles(problem.target)
    end = stance.frames[:, -1, :3]
    misses = (
        norms(end[..., 3] - target[:3, 3]),
        norms((end - target[:3])[..., :3].reshape(-1, 9)) * (rows == 6),
    )
    size = stance.size + norms(target[:3, 3])
    errors = np.repeat(np.column_stack([misses[0] + DOUBT * size, misses[1] + DOUBT]), 3, axis=1)[:, :rows]
    require_all((errors <= ACCURACY + DOUBT * size[:, None]).all(axis=1), "has values that miss the target")

    spins = stance.directions * chain.turn_rates[:, None]
    flows = (
        np.cross(spins, end[:, None, :, 3] - stance.points) + stance.directions * chain.slide_rates[:, None]
    )
    columns = np.concatenate([flows, spins], axis=2)[..., :rows].transpose(0, 2, 1)
    changes = _suggested(columns @ np.eye(len(chain.limits))[chain.variables], mobility, given)
    changes *= (sizes := np.hstack([halves, room]))[:, None]
    moves = changes[:, chain.variables]
    require_all(_within_limits(chain, values, np.abs(changes).sum(axis=2), given), "may pass a limit")

    way = travel(chain, stance, moves, range(len(chain.axes)), end[..., 3])
    linear = np.abs(columns @ moves - np.eye(rows, k + rows, k) * sizes[:, None]).sum(axis=2)
    # Half the second derivative is Σ ω × (d · an axis's column), with ω the mean of its two links'.
    mean = way.spins[:, :-1] - moves[..., None] * spins[:, :, None] / 2
    bends = np.concatenate([np.cross(mean, flows[:, :, None]), np.cross(mean, spins[:, :, None]) / 2], axis=3)
    forms = bends[..., :rows].transpose(0, 3, 2, 1) @ moves[:, None]
    quadratic = np.abs(forms + forms.swapaxes(2, 3)).sum(axis=(2, 3)) / 2
    cubic = np.repeat(np.column_stack([way.pivot[:, -1, 1], way.unit[:, -1, 1]]) / 6, 3, axis=1)[:, :rows]
    rest = errors + linear + quadratic + cubic + (2 * DOUBT * size * extent(chain, moves) ** 2)[:, None]
    # The error's skew part vanishes at half a turn too.
    upright = (way.speed[:, -1] < 1.5) | (rows == 3)
    require_all(
        (~solved | (rest * (1 + DOUBT) <= room)).all(axis=1) & upright, "is not shown to reach all of its box"
    )

    if not solved.all():
        left = (errors + _unmoved(chain, stance, moves)[:, :rows]) * ~solved
        angle = left[:, 3:].max(axis=1, initial=0.0)
        missed = norms(left[:, :3]) + angle * float(problem.tolerance.distance.upper())
        require_all((angle <= ACCURACY) & (missed <= ACCURACY), "leaves an error that it does not correct")
    if sweeps:
        sweeps.check(chain, stance, moves, [witness.entry for witness in listed], closed=rows == 6)


def _suggested(jacobian: Array, mobility: Array, given: list[int]) -> Array:
    """The matrix D: the given variables move by t, and the others by G (u - J_t t).

    G = W (J W)⁺, for the Jacobian J and W = diag(mobility). To first order the error is then u.
    """
    mobility[:, given] = 0.0
    inverse = mobility[..., None] * np.linalg.pinv(jacobian * mobility[:, None], 1e-10)
    changes: Array = np.concatenate([-inverse @ jacobian[..., given], inverse], axis=2)
    changes[:, given] = np.eye(len(given), changes.shape[2])
    return changes


def _within_limits(chain: Chain, values: Array, spans: Array, given: list[int]) -> NDArray[np.bool_]:
    """Whether each variable stays within its limits, and each tolerance is kept, for moves up to `spans`.

    Turns by a, b and c about x, y and z make an angle θ with (4 sin(θ / 4))² ≤ a² + b² + c² + |a b c|.
    """
    (lower, upper), spans = np.array(chain.limits).T, spans * (1 + DOUBT)
    inside = (spans <= values - lower) & (spans <= upper - values)
    inside[:, given] = True
    within: NDArray[np.bool_] = inside.all(axis=1)
    for (members, limit), are_angles in ((chain.ball, False), (chain.tilts, True)):
        most = (np.abs(values) + spans)[:, members]
        square = (most**2).sum(axis=1) + most.prod(axis=1) * (are_angles and len(members) == 3)
        within &= square * (1 + DOUBT) <= limit * limit
    return within


def _unmoved(chain: Chain, stance: Stance, moves: Array) -> Array:
    """Bounds on the end's shift along x, y and z, and three times on its turn, that are 0 for suitable axes.

    No lever is longer than the chain and its slides, and a turn about an axis moves nothing along it.
    """
    turns, slides = (moves * rates[:, None] for rates in (chain.turn_rates, chain.slide_rates))
    turned, slid = np.abs(turns).sum(axis=2), np.abs(slides).sum(axis=2)
    slants = norms(np.cross(stance.directions[:, :, None], np.eye(3)))
    lever = (stance.size + slid.sum(axis=1))[:, None, None]
    shifts = (turned[..., None] * slants * lever + slid[..., None] * np.abs(stance.directions)).sum(axis=1)
    angles = np.array([_net_turn(*pair) for pair in zip(stance.directions, turns, strict=True)])
    bounds: Array = np.column_stack([shifts, angles, angles, angles])
    bounds += DOUBT * lever[:, 0] * extent(chain, moves)[:, None]
    return bounds


def _net_turn(directions: Array, turns: Array) -> float:
    """A bound on the angle of a product of turns.

    Leaving one out changes it by no more than its own angle, and tilting its axis by no more than that angle
    times the chord of the tilt. Neighbours about one axis are one turn.
    """
    lost, kept = 0.0, list[list[Array]]()
    for direction, turn in zip(directions, turns, strict=True):
        kept.append([direction, turn])
        for sign in (1, -1):
            if len(kept) > 1 and (chord := float(norms(kept[-2][0] - sign * direction))) < 1e-9:
                lost += chord * np.abs(kept.pop()[1]).sum()
                kept[-1][1] = kept[-1][1] + sign * turn
                break
        if np.abs(kept[-1][1]).sum() < 1e-11:
            lost += np.abs(kept.pop()[1]).sum()
    return float(lost + sum(np.abs(turn).sum() for _, turn in kept))
