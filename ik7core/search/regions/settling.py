"""Solutions that keep away from limits and obstacles, for many targets at once. They need no trust.

The optimum of a cost is the worst middle for a cell, as it is pressed against something. So this is Newton's
method on the equations, while logarithmic barriers push the arm along whatever freedom those leave.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ik7core.model.arrays import Array, lengths
from ik7core.search.regions.enclosure import rounded_up
from ik7core.search.regions.linkage import Linkage
from ik7core.search.regions.sweeping import Sweeper

EXACT, ROUGH = 1e-13, 1e-6
"""Errors, in radians and units of the arm's length, at which to stop."""

_MAX_STEPS = 40
_PATIENCE = 4
"""So many steps that gain little end a search."""
_LONGEST_STEP = 0.7
_NEAR, _TOUCHING = 0.03, 1e-5
"""An error, and a gap in metres that leaves no room for a cell."""
_STIFFNESS = 2.0
_STEADY_ROLL, _EAGER = 0.1, 6.0


class Settled(NamedTuple):
    """Where `settle` has ended, in arrays with a first index for each start."""

    x: Array
    solved: NDArray[np.bool_]
    miss: Array
    """The least sum of the error and the overlap that was seen, in units of the arm's length."""
    gap: Array
    """How far the nearest pair is beyond its margin, in metres, up to the barriers' range."""
    blocked: NDArray[np.bool_]
    """Whether it came near the target with an overlap."""


def settle(
    linkage: Linkage, sweeper: Sweeper | None, starts: Array, targets: Array, pushes: int, accuracy: float
) -> Settled:
    """From each row of `starts`, seek variables that meet its 4x4 target with room to spare.

    The given variables stay as they are. The barriers push for the first `pushes` steps near the target, and
    whenever shapes overlap. A start is solved once its error is below `accuracy` and no pair touches.
    """
    x, count = starts.copy(), len(starts)
    solved, blocked = np.zeros((2, count), bool)
    misses, gaps = np.full((2, count), np.inf)
    # What is left of a gap after the steps since it was measured.
    sure = np.full(count, 0.0 if sweeper else np.inf)
    active, idle, owed = np.arange(count), np.zeros(count, int), np.full(count, pushes)
    accuracy *= 1 + np.abs(targets[:, :3, 3]).max(initial=0.0) / linkage.length
    for step in range(_MAX_STEPS):
        poses = linkage.poses(x[active])
        errors = linkage.errors(poses, targets[active])
        errors[:, :3] /= linkage.length
        size, (stiffness, forces) = lengths(errors), _barriers(linkage, x[active])
        # Distances take most of the time, and mean little until the target is near.
        near, pushed = size < _NEAR, owed[active] > 0
        if sweeper and (due := near & (pushed | (sure[active] <= _TOUCHING))).any():
            gaps[active[due]], more, pressure = sweeper.barriers(linkage, poses[due], far=bool(pushed.any()))
            stiffness[due], forces[due] = stiffness[due] + more, forces[due] + pressure
            sure[active[due]] = gaps[active[due]]
        overlaps, miss = gaps[active] <= _TOUCHING, size + np.maximum(-gaps[active], 0.0) / linkage.length
        # Until the first distance is known, or while the barriers push, a larger miss is no setback.
        anew = (near & pushed) | (overlaps & ~blocked[active])
        idle[active] = np.where((miss < 0.9 * misses[active]) | anew, 0, idle[active] + 1)
        misses[active] = np.where(anew, miss, np.minimum(miss, misses[active]))
        blocked[active], owed[active] = blocked[active] | overlaps, owed[active] - near
        # A robot whose file is rounded may come near a target that it cannot meet to the last digit.
        met = (size < accuracy) | ((size < 1e-10) & (idle[active] > 0))
        solved[active] = met & (sure[active] > _TOUCHING) & ~pushed
        going = ~solved[active] & (idle[active] < _PATIENCE)
        if step == _MAX_STEPS - 1 or not (active := active[going]).size:
            break
        forces *= (overlaps | pushed)[:, None]
        change = _step(linkage, poses[going], errors[going], stiffness[going], forces[going])
        x[active] = _within_limits(linkage, x[active] + change)
        sure[active] -= 2 * linkage.length * np.abs(change / linkage.units).sum(axis=1)
    return Settled(x, solved, misses, gaps, blocked)


def _step(linkage: Linkage, poses: Array, errors: Array, stiffness: Array, forces: Array) -> Array:
    """The change d that undoes the errors e to first order, and yields to the forces f where it can.

    It minimises dᵀ K d / 2 - f · d subject to J d = -e, for the stiffness K and the Jacobian J. It is damped,
    and cut to a longest step.
    """
    own, n, rows = linkage.own, len(linkage.own), linkage.rows
    system, change = np.zeros((len(poses), n + rows, n + rows)), np.zeros(forces.shape)
    system[:, :n, :n] = stiffness[:, own[:, None], own]
    system[:, n:, :n] = linkage.velocities(poses).transpose(0, 2, 1) @ linkage.drives[:, own]
    system[:, n : n + 3, :n] /= linkage.length
    system[:, :n, n:] = system[:, n:, :n].transpose(0, 2, 1)
    system[:, n:, n:] = -(0.01 * lengths(errors) ** 2 + 1e-14)[:, None, None] * np.eye(rows)
    change[:, own] = np.linalg.solve(system, np.hstack([forces[:, own], -errors])[..., None])[:, :n, 0]
    change *= _LONGEST_STEP / np.abs(change / linkage.units).max(axis=1, initial=_LONGEST_STEP, keepdims=True)
    return change


def mobility_of(linkage: Linkage, x: Array, steady: bool) -> Array:
    """How freely each variable should move: less near a limit. With `steady`, the tool hardly rolls."""
    mobility = np.zeros_like(x)
    mobility[:, linkage.own] = np.einsum("nii->ni", _barriers(linkage, x)[0])[:, linkage.own] ** -0.5
    mobility[:, linkage.free_roll] *= _STEADY_ROLL if steady else 1.0
    # A given turn is best undone by the joint next to it, which then leaves the other links still.
    for k in np.flatnonzero(np.isin(linkage.variables, linkage.given) & (linkage.turns != 0)).tolist():
        mobility[:, linkage.variables[k + 1 if k < linkage.arm.stop - 1 else linkage.arm.stop - 2]] *= _EAGER
    return rounded_up(mobility)


def agility(linkage: Linkage, found: Settled) -> Array:
    """A guess at how large a cell each solution will serve, in radians. It is negative for a failure."""
    jacobian = linkage.velocities(linkage.poses(found.x)).transpose(0, 2, 1) @ linkage.drives
    jacobian[:, :3] /= linkage.length
    values = np.linalg.svd(jacobian * mobility_of(linkage, found.x, False)[:, None], compute_uv=False)
    least = np.where(values > 1e-10, values, 1.0).min(axis=1)
    margins = np.minimum(found.x - linkage.lower, linkage.upper - found.x) / linkage.units
    shares = margins[:, linkage.own] / np.minimum(_ranges(linkage) / linkage.units, 1.0)[linkage.own]
    room = np.minimum(shares.min(axis=1, initial=1.0), 4 * found.gap / linkage.length)
    return np.where(found.solved, 1 / (1 / least + 1 / np.maximum(room, 1e-9)), -found.miss)


def _ranges(linkage: Linkage) -> Array:
    """How near to a limit its barrier starts to push."""
    ranges: Array = np.minimum(linkage.units, (linkage.upper - linkage.lower) / 2 + 1e-100)
    return ranges


def _barriers(linkage: Linkage, x: Array) -> tuple[Array, Array]:
    """The second derivatives of the limits' barriers, with a spring on each variable, and their forces."""
    ranges = _ranges(linkage)
    below, above = (1 / np.maximum(room, 0.003 * ranges) for room in (x - linkage.lower, linkage.upper - x))
    forces = np.maximum(below - 1 / ranges, 0.0) - np.maximum(above - 1 / ranges, 0.0)
    stiffness = (_STIFFNESS / linkage.units**2 + below**2 + above**2)[..., None] * np.eye(x.shape[1])
    for members, radius, _ in linkage.balls:
        own = x[:, members] / radius
        steep = 1 / np.maximum(radius * (1 - lengths(own)), 0.003 * radius)[:, None]
        forces[:, members] -= own * steep
        stiffness[:, members[:, None], members] += (own * steep)[..., None] * (own * steep)[:, None]
    return stiffness, forces


def _within_limits(linkage: Linkage, x: Array) -> Array:
    """An angle that has a whole turn to spare goes round, rather than up against a limit."""
    own, (lower, upper) = linkage.own, (linkage.lower, linkage.upper)
    wide = own[((upper - lower > 2 * np.pi) & (np.abs(linkage.turns) @ linkage.drives > 0))[own]]
    middle = np.clip(0.0, lower[wide] + np.pi, upper[wide] - np.pi)
    x[:, wide] -= 2 * np.pi * np.rint((x[:, wide] - middle) / (2 * np.pi))
    x[:, own] = np.clip(x[:, own], lower[own], upper[own])
    for members, radius, are_angles in linkage.balls:
        allowed = radius / np.sqrt(1 + are_angles * radius / 5)
        x[:, members] *= allowed / np.maximum(lengths(x[:, members]), allowed)[:, None]
    return x
