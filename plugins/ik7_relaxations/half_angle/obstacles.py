"""A clearance as more blocks.

A rigid motion acts linearly on (p, 1, |p|²), and a clearance is linear in that vector. So it is multilinear
in the joints before the body and also, seen from the target, in the joints after it.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ik7_relaxations.half_angle.cliques import Cliques, Joints, hankel_pattern
from ik7core.plugin import Array, Blocks, Problem, transforms

_NEGLIGIBLE = 1e-12
_ROUNDING = 1e-13

# Rz(u) = x0² _TURN[0] + x0 x1 _TURN[1] + x1² _TURN[2]
_TURN = np.array([np.eye(5), np.zeros((5, 5)), np.diag([-1.0, -1, 1, 1, 1])])
_TURN[1, 1, 0], _TURN[1, 0, 1] = 2, -2


@dataclass(frozen=True, eq=False)
class Clearance:
    """A polynomial that is not negative where a body is clear of an obstacle."""

    row: int
    side: Literal["base", "target"]
    joints: Joints
    coefficients: Array
    """Over the words of `joints`, divided by `norm`."""
    norm: float
    error: float
    """How far it can be from the exact polynomial, after that division."""


def clearance_polynomials(problem: Problem, row: int, centres: Array) -> list[Clearance]:
    """The clearance from the base's side and from the target's; neither if it holds whatever the angles."""
    clearances, frames = problem.clearances, problem.frames
    before, point, normal = int(clearances.joints[row]), clearances.points[row], clearances.normals[row]
    margin, center = clearances.margins[row], clearances.centers[row]
    if normal.any():
        form = np.array([*normal, -normal @ point - margin, 0])
    else:
        form = np.array([*(-2 * point), point @ point - margin**2, 1])
    body = np.array([*center, 1, center @ center])
    size = (
        np.linalg.norm([*frames[:, :3, 3], problem.target.matrix[:3, 3], point, center], axis=1).sum()
        + margin
    )
    rounding = _ROUNDING * size ** (1 if normal.any() else 2)

    forwards = form[None]
    for joint in range(before):
        forwards = _turned(forwards @ _lifted(frames[joint] @ transforms.turn_z(centres[joint])), _TURN)
    from_base = _trimmed(row, "base", tuple(range(before)), forwards @ body, rounding)

    after = tuple(range(len(centres) - 1, before - 1, -1))
    backwards = (form @ _lifted(problem.target.matrix))[None]
    for joint in after:
        back = transforms.inverse(transforms.turn_z(centres[joint]) @ frames[joint + 1])
        backwards = _turned(backwards @ _lifted(back), _TURN.mT)
    words = backwards @ _lifted(transforms.inverse(frames[before])) @ body
    sides = [from_base, _trimmed(row, "target", after, words, rounding)]
    # A body that cannot move and just touches would otherwise give a block of pure rounding.
    fixed = any(not side.joints and side.coefficients[0] > -100 * side.error for side in sides)
    return [] if fixed else sides


def _lifted(frame: Array) -> Array:
    rotation, position = frame[:3, :3], frame[:3, 3]
    lifted = np.eye(5)
    lifted[:4, :4], lifted[4, :3], lifted[4, 3] = frame, 2 * position @ rotation, position @ position
    return lifted


def _turned(forms: Array, turn: Array) -> Array:
    return (forms @ turn).transpose(1, 0, 2).reshape(-1, 5)


def _trimmed(
    row: int, side: Literal["base", "target"], joints: Joints, words: Array, error: float
) -> Clearance:
    """Without the joints on which it does not depend: each of them doubles the side of its block."""
    norm = float(np.abs(words).max()) or 1.0
    tensor, kept = words.reshape((3,) * len(joints)), list(joints)
    for joint in joints:
        low, mixed, high = np.moveaxis(tensor, kept.index(joint), 0)
        if (varying := float(np.abs(low - high).sum() + np.abs(mixed).sum())) < _NEGLIGIBLE * norm:
            tensor, error = (low + high) / 2, error + varying
            kept.remove(joint)
    return Clearance(row, side, tuple(kept), np.ravel(tensor) / norm, norm, error / norm)


def with_clearance(
    blocks: Blocks, cliques: Cliques, clique: int, clearance: Clearance, over: Joints
) -> Blocks:
    """These blocks and one more: the clearance times x xᵀ of the clique's other joints."""
    variables = cliques.marginal(clique, over + clearance.joints).ravel()
    slot_count, length = 3 ** len(over), len(clearance.coefficients)
    return Blocks(
        np.append(blocks.sizes, 2 ** len(over)),
        np.append(blocks.slots, len(blocks.starts) - 1 + hankel_pattern(len(over))),
        np.append(blocks.starts, blocks.starts[-1] + length * np.arange(1, slot_count + 1)),
        np.append(blocks.columns, variables),
        np.append(blocks.values, np.tile(clearance.coefficients, slot_count)),
    )
