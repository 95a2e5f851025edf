"""From a solution at a cell's middle to one for each of its points, by Brouwer's theorem.

The variables move by D (t, u). Here t are the given ones, and u is a correction for each equation. D is made
so that the error is u + rest(t, u). If |rest| <= U wherever |u| <= U, then u → -rest maps that box into
itself, and has a fixed point for every t. There the error is 0. Taylor's formula bounds the rest.

An arm with few joints cannot correct every error. It must then keep that error at 0 by its very build, as a
SCARA does its tilt.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ik7core.model.arrays import Array, lengths
from ik7core.search.regions.carrying import Run
from ik7core.search.regions.linkage import Linkage, cross

_ROUNDS = 9
_SPARE = 1.001
"""The checker works D out for itself, and rounds otherwise."""
_NO_RANK = 1e-10
_HELD = 4.5e-10
"""In metres or radians: the most that an error may be which no correction undoes."""
_LARGEST_TURN = 1.4


class Enclosure(NamedTuple):
    """What `enclose` has found, in arrays with a first index for each cell."""

    proven: NDArray[np.bool_]
    """Whether every point of the cell has a solution within the limits. The scene is not yet looked at."""
    room: Array
    """U, in metres and radians. It is 0 for an error that is not corrected."""
    moves: Array
    """How each axis moves, for each of t and u at the end of its range."""
    blame: Array
    """For each given variable, its share in what stands in the way of a proof."""
    strain: Array
    """How far the links turn, by which the hardest of several targets is known."""


def enclose(linkage: Linkage, x: Array, poses: Array, halves: Array, mobility: Array) -> Enclosure:
    """Try to extend a solution at the middle of each cell to all of the cell.

    With J the Jacobian of the error, J_t its columns for the given variables, and W = diag(mobility), the
    other variables move by G (u - J_t t), where G = W (J W)⁺.

    Args:
        linkage: The chain.
        x: Its variables at the solutions, in an array (cells, variables).
        poses: `Linkage.poses` at those.
        halves: Each cell's half-widths, in metres or radians.
        mobility: For each variable, how much of a move it should take. It is 0 for the given ones.
    """
    count, k, rows = len(x), halves.shape[1], linkage.rows
    velocities = linkage.velocities(poses)
    jacobian = velocities.transpose(0, 2, 1) @ linkage.drives
    inverse = mobility[..., None] * np.linalg.pinv(jacobian * mobility[:, None], _NO_RANK)
    changes = np.concatenate([-inverse @ jacobian[..., linkage.given], inverse], axis=2)
    changes[:, linkage.given, np.arange(k)] = 1.0
    linear, moves = np.abs(jacobian @ changes - np.eye(rows, k + rows, k)), changes[:, linkage.variables]
    corrected = linear[..., k:].sum(axis=1) < 1e-6
    corrected[:, 3:] = corrected[:, 3:].all(axis=1, keepdims=True)

    turns, slides = moves * linkage.turns[:, None], moves * linkage.slides[:, None]
    run = Run(*linkage.lines(poses), turns, slides, poses[:, -1, :, 3])
    forms = _forms(run, velocities, moves)
    scale = 1 + np.abs(poses[..., 3]).max(axis=(1, 2)) + (run.along + run.across).sum(axis=1)
    room, found, hopeless = np.zeros((count, rows)), np.zeros(count, bool), np.zeros(count, bool)
    for _ in range(_ROUNDS):
        sizes = np.hstack([halves, room])
        rates = run.rates(sizes)
        third = np.column_stack([(rates.way + rates.slide)[..., 1].sum(axis=1), rates.unit[:, -1, 1]])
        cubic = np.repeat(third / 6, 3, axis=1)[:, :rows]
        rest = ((linear + (sizes[:, None, None] @ forms)[:, :, 0]) @ sizes[..., None])[..., 0] + cubic
        swept = (np.abs(moves) @ sizes[..., None]).sum(axis=(1, 2))
        rest = (rest + (1e-9 * scale * (1 + swept) ** 3)[:, None]) * corrected
        found, hopeless = (_SPARE * rest <= room).all(axis=1), hopeless | ~(rest.max(axis=1) < scale)
        if (found | hopeless).all():
            break
        room = np.where((found | hopeless)[:, None], room, rounded_up(1.2 * rest))
    sizes = np.hstack([halves, room])
    found &= (rates.speed[:, -1] < _LARGEST_TURN) | (rows == 3)
    for cell in np.flatnonzero(found & ~corrected.all(axis=1)).tolist():
        found[cell] = (
            _held(run, cell, sizes[cell], float(scale[cell]))[:rows][~corrected[cell]].max() <= _HELD
        )

    spread = np.abs(changes) * sizes[:, None]
    pressed = _pressed(linkage, x, _SPARE * spread.sum(axis=2))
    weights = run.across + 0.1 * linkage.length * np.isin(linkage.variables, linkage.own)
    effort = (lengths(run.spins[:, :, :k]) * weights[..., None]).sum(axis=1) * halves
    blame = np.where(
        (found & pressed.any(axis=1))[:, None], (pressed[:, None] @ spread[..., :k])[:, 0], effort
    )
    blame += 1e-9 * halves / linkage.units[linkage.given] + 1e-300
    shares = blame / blame.sum(axis=1, keepdims=True)
    return Enclosure(found & ~pressed.any(axis=1), room, moves * sizes[:, None], shares, effort.sum(axis=1))


def rounded_up(values: Array) -> Array:
    """To six bits, which keeps a certificate short and the same on every machine."""
    fractions, exponents = np.frexp(values)
    rounded: Array = np.ldexp(np.ceil(64 * fractions) / 64, exponents)
    return rounded


def _forms(run: Run, velocities: Array, moves: Array) -> Array:
    """The absolute entries of each error's second-order term, in an array (cells, errors, s, s).

    Here s counts t and u together. The term arises as each axis's velocity turns with the axes before it.
    """
    halfway = run.spins - run.turns[..., None] * run.directions[:, :, None] / 2
    parts = [cross(halfway, velocities[:, :, None, :3])]
    if velocities.shape[2] == 6:
        parts.append(cross(halfway, velocities[:, :, None, 3:]) / 2)
    forms = np.concatenate(parts, axis=3).transpose(0, 3, 2, 1) @ moves[:, None]
    sizes: Array = np.abs(forms + forms.transpose(0, 1, 3, 2)) / 2
    return sizes


def _held(run: Run, cell: int, sizes: Array, scale: float) -> Array:
    """Bounds on the six errors that are nearly 0 where the arm's build keeps them so.

    The end stays in a plane if all turns are about its normal and all slides are along it. It keeps its
    orientation if the turns cancel, once those of neighbouring parallel axes are added up.
    """
    directions, turns, slides = run.directions[cell], run.turns[cell] * sizes, run.slides[cell] * sizes
    tilts = np.sqrt(directions[:, (1, 2, 0)] ** 2 + directions[:, (2, 0, 1)] ** 2)
    turned, slid = np.abs(turns).sum(axis=1), np.abs(slides).sum(axis=1)
    offsets = 3 * (scale + slid.sum()) * turned @ tilts + slid @ np.abs(directions)
    angle, word = 0.0, list[tuple[Array, Array]]()
    for direction, turn in zip(directions, turns, strict=True):
        if (
            word
            and (gap := lengths(word[-1][0] - (sign := np.sign(word[-1][0] @ direction)) * direction)) < 1e-9
        ):
            angle += float(gap * np.abs(turn).sum())
            direction, turn = word[-1][0], word.pop()[1] + sign * turn
        if (size := float(np.abs(turn).sum())) < 1e-11:
            angle += size
        else:
            word.append((direction, turn))
    angle += sum(float(np.abs(turn).sum()) for _, turn in word)
    bounds: Array = np.array([*offsets, angle, angle, angle]) + 3e-12 * scale * (
        1 + turned.sum() + slid.sum()
    )
    return bounds


def _pressed(linkage: Linkage, x: Array, spans: Array) -> Array:
    """1 for each variable that may pass its limits, if it moves by so much."""
    pressed = (x - spans < linkage.lower) | (x + spans > linkage.upper)
    for members, radius, are_angles in linkage.balls:
        most = np.abs(x[:, members]) + spans[:, members]
        square = (most**2).sum(axis=1) + are_angles * most.prod(axis=1)
        pressed[:, members] |= (square > (1 - 1e-9) * radius**2)[:, None]
    pressed[:, linkage.given] = False
    return np.array(pressed, np.float64)
