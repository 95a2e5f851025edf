"""An interior-point method for SDPs without interior, and for dense ones.

At a singular pose the multipliers grow without bound and the normal equations lose all their digits. Here
the Nesterov-Todd scaling is kept as a product of well-conditioned updates, and each step is an orthogonal
projection, so the multipliers stay feasible to rounding level however ill-conditioned the system becomes.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, solve_triangular

from ik7_backends.native.elimination import Group, Reduced
from ik7core.plugin import SDP, Array, Goal, SDPResult, SDPStatus, clock

MAX_ITERATIONS = 100
_PATIENCE = 8
_GIVE_UP_SHARE = 0.3
_STEP_SHARE = 0.95
DEBUG = False


@dataclass
class _Scaling:
    """For one group of blocks: X = left D leftᵀ and S = right D rightᵀ, with right = left⁻ᵀ and D diagonal."""

    left: Array
    diagonal: Array

    def multipliers(self) -> Array:
        root = self.left * np.sqrt(self.diagonal)[:, None, :]
        return root @ root.mT

    def point(self) -> Array:
        return self.diagonal[:, :, None] * np.eye(self.diagonal.shape[1])

    def reach(self, direction: Array) -> float:
        """The step along a scaled direction at which D leaves the cone."""
        root = np.sqrt(self.diagonal)
        least = float(np.linalg.eigvalsh(direction / root[:, :, None] / root[:, None, :]).min())
        return -1 / least if least < 0 else math.inf

    def aim(self, mu: float, dx: Array, ds: Array) -> Array:
        """The scaled dX + dS of a corrector step."""
        wanted = 2 * mu * np.eye(dx.shape[1]) - dx @ ds - ds @ dx
        aim: Array = wanted / (self.diagonal[:, :, None] + self.diagonal[:, None, :]) - self.point()
        return aim

    def advance(self, dx: Array, ds: Array) -> None:
        x_root, s_root = np.linalg.cholesky(self.point() + dx), np.linalg.cholesky(self.point() + ds)
        _, self.diagonal, turn = np.linalg.svd(s_root.mT @ x_root)
        self.left = self.left @ (x_root @ turn.mT / np.sqrt(self.diagonal)[:, None, :])


def solve_carefully(sdp: SDP, goal: Goal) -> SDPResult:
    deadline = clock() + goal.seconds
    reduced = Reduced(sdp)
    if reduced.ray is not None:
        return SDPResult(SDPStatus.INFEASIBLE, None, reduced.ray, np.zeros(len(sdp.blocks.slots)))
    scale = float(np.abs(sdp.cost).max()) or 1.0
    groups = reduced.groups
    scalings = [
        _Scaling(np.tile(scale**0.25 * np.eye(g.size), (g.count, 1, 1)), np.full((g.count, g.size), scale**0.5))
        for g in groups
    ]
    z, infeasibility = np.zeros(reduced.dimension), 1.0
    best, best_bound, idle, status = (None, None), -math.inf, 0, SDPStatus.INACCURATE
    for done in range(MAX_ITERATIONS + 1):
        flat = reduced.flatten([scaling.multipliers() for scaling in scalings])
        v, residual, bound = reduced.complete(flat)
        y = reduced.moments(z)
        value, gap = float(sdp.cost @ y), sum(float((s.diagonal**2).sum()) for s in scalings)
        spread = max(gap, abs(value - bound))
        if DEBUG:
            print(done, value, bound, gap, infeasibility, np.abs(flat).max(), np.abs(v).max(), np.abs(residual).sum())
        idle += 1
        if bound > best_bound:
            best, best_bound, idle = (v, flat), bound, 0
        if bound >= goal.enough:
            status = SDPStatus.HIGH_ENOUGH
        elif spread < goal.accuracy and infeasibility < 1e-7:
            status = SDPStatus.SOLVED
        elif goal.may_give_up and infeasibility < 1e-13 and spread < _GIVE_UP_SHARE * min(goal.enough - value, 0.1 * scale):
            status = SDPStatus.TOO_LOW
        elif clock() > deadline:
            status = SDPStatus.LIMIT
        if status != SDPStatus.INACCURATE or idle > _PATIENCE or done == MAX_ITERATIONS:
            break
        try:
            dz, step = _step(groups, scalings, z, residual, gap)
        except np.linalg.LinAlgError:
            break
        z, infeasibility = z + step * dz, infeasibility * (1 - step)
    return SDPResult(status, y, *best, done)


def _step(
    groups: list[Group], scalings: list[_Scaling], z: Array, residual: Array, gap: float
) -> tuple[Array, float]:
    """Advance the scalings by one predictor-corrector step. Returns dz and the share of it to take."""
    pairs = list(zip(groups, scalings, strict=True))
    columns = np.hstack([group.scaled_basis(scaling.left) for group, scaling in pairs]).T
    miss = np.concatenate([g.pack(s.left.mT @ g.at(z) @ s.left - s.point()) for g, s in pairs])
    basis, triangle = qr(columns, mode="economic", check_finite=False, overwrite_a=True)
    pull = solve_triangular(triangle, residual, trans="T", check_finite=False) if len(z) else residual
    ends = np.cumsum([group.packed_length for group in groups])[:-1]

    def direction(aims: list[Array]) -> tuple[Array, list[Array], list[Array], float, float]:
        aim = np.concatenate([group.pack(part) for group, part in zip(groups, aims, strict=True)])
        coordinates = basis.T @ (aim - miss) - pull
        slack = miss + basis @ coordinates
        dx, ds = (
            [group.unpack(part) for group, part in zip(groups, np.split(packed, ends), strict=True)]
            for packed in (aim - slack, slack)
        )
        reaches = (min(map(_Scaling.reach, scalings, parts)) for parts in (dx, ds))
        return coordinates, dx, ds, *reaches

    _, dx, ds, dual, primal = direction([-scaling.point() for scaling in scalings])
    order = sum(group.count * group.size for group in groups)
    mu = gap / order * max(1e-3, (1 - min(1.0, dual, primal)) ** 2)
    coordinates, dx, ds, dual, primal = direction([s.aim(mu, x, y) for s, x, y in zip(scalings, dx, ds, strict=True)])
    dual, primal = min(1.0, _STEP_SHARE * dual), min(1.0, _STEP_SHARE * primal)
    for scaling, x, s in zip(scalings, dx, ds, strict=True):
        scaling.advance(dual * x, primal * s)
    return (solve_triangular(triangle, coordinates, check_finite=False) if len(z) else z), primal
