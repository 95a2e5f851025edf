"""A rigid motion acts linearly on the lifted point (p, 1, |p|²), quadratically in its dual quaternion."""

from functools import cache

import numpy as np

from ik7_relaxations.half_angle.cliques import monomials
from ik7core.plugin import Array, Indices

CONJUGATE = np.array([1.0, -1, -1, -1] * 2)


def lifted(frame: Array) -> Array:
    """The 5x5 matrix that takes (p, 1, |p|²) to the same of R p + t, for a 4x4 transform (R, t).

    Its last row is from |R p + t|² = 2 (Rᵀ t) · p + |t|² + |p|².
    """
    rotation, position = frame[:3, :3], frame[:3, 3]
    lifted = np.eye(5)
    lifted[:4, :4], lifted[4, :3], lifted[4, 3] = frame, 2 * position @ rotation, position @ position
    return lifted


def lifted_words(motion: Array) -> Array:
    """For each word of an element, its share of the matrix by which the element moves the lifted point."""
    first, second, counts = _pairs(len(motion))
    products = (motion[first, :, None] * motion[second, None, :]).reshape(-1, 64)
    shares: Array = (counts * products @ _lifting()).reshape(-1, 5, 5)
    return shares


@cache
def _pairs(size: int) -> tuple[Indices, Indices, Array]:
    first, second = np.array(monomials(size, 2)).T
    return first, second, 1.0 + (first != second)[:, None]


@cache
def _lifting() -> Array:
    """The map from Q Qᵀ to the lifted matrix of the unit dual quaternion Q = (r, d)."""
    times = np.zeros((4, 4, 4))  # Entry k of the product of the quaternions i and j.
    for i in range(4):
        times[0, i, i] = times[i, 0, i] = 1
    for i in (1, 2, 3):
        j, k = i % 3 + 1, (i + 1) % 3 + 1
        times[i, i, 0], times[i, j, k], times[j, i, k] = -1, 1, -1
    bar, lifting = CONJUGATE[:4], np.zeros((8, 8, 5, 5))
    lifting[:4, :4, :3, :3] = np.einsum("apm,mbk,b->abkp", times, times, bar)[:, :, 1:, 1:]  # r p r̄
    lifting[4:, :4, :3, 3] = 2 * times[:, :, 1:] * bar[None, :, None]  # t = 2 d r̄
    lifting[:4, 4:, 4, :3] = 4 * times[:, :, 1:] * bar[:, None, None]  # 2 Rᵀ t = 4 r̄ d
    lifting[4:, 4:, 4, 3] = 4 * np.eye(4)  # |t|² = 4 |d|²
    lifting[:4, :4, 3, 3] = lifting[:4, :4, 4, 4] = np.eye(4)
    return (lifting + lifting.transpose(1, 0, 2, 3)).reshape(64, 25) / 2
