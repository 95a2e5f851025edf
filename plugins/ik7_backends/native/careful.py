"""An interior-point method for SDPs without interior, and for dense ones.

At a singular pose the multipliers grow without bound and the normal equations lose all their digits. Here
the Nesterov-Todd scaling is kept as a product of well-conditioned updates, and each step is an orthogonal
projection, so the multipliers stay feasible to rounding level however ill-conditioned the system becomes.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ik7_backends.native.elimination import Group, Reduced
from ik7_backends.native.orthogonal import Projector
from ik7core.plugin import SDP, Array, Goal, SDPResult, SDPStatus, clock

MAX_ITERATIONS = 100
_PATIENCE = 8
_GIVE_UP_SHARE = 0.08
_STEP_SHARE = 0.95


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


@dataclass
class Progress:
    """An iterate, from which a later call can go on."""

    reduced: Reduced
    scalings: list[_Scaling]
    z: Array
    infeasibility: float = 1.0
    """The share that is left of the start's distance from the blocks."""
    iterations: int = 0


def solve_carefully(sdp: SDP, goal: Goal) -> SDPResult:
    deadline, scale = clock() + goal.seconds, float(np.abs(sdp.cost).max()) or 1.0
    if goal.resume and isinstance(goal.resume.state, Progress):
        now = replace(
            goal.resume.state, scalings=[replace(scaling) for scaling in goal.resume.state.scalings]
        )
    else:
        now = _start(Reduced(sdp), scale)
    if now.reduced.ray is not None:
        return SDPResult(SDPStatus.INFEASIBLE, None, now.reduced.ray, np.zeros(len(sdp.blocks.slots)))

    best: tuple[Array | None, Array | None] = (None, None)
    best_bound, idle = -math.inf, 0
    while True:
        flat = now.reduced.flatten([scaling.multipliers() for scaling in now.scalings])
        v, residual, bound = now.reduced.complete(flat)
        y = now.reduced.moments(now.z)
        value, gap = float(sdp.cost @ y), sum(float((scaling.diagonal**2).sum()) for scaling in now.scalings)
        spread, idle = max(gap, abs(value - bound)), idle + 1
        if bound > best_bound:
            best, best_bound, idle = (v, flat), bound, 0
        status, feasible = None, now.infeasibility < 1e-6
        if bound - float(np.abs(v) @ sdp.equality_errors) >= goal.enough:
            status = SDPStatus.HIGH_ENOUGH
        elif feasible and spread < goal.accuracy:
            status = SDPStatus.SOLVED
        elif feasible and goal.may_give_up and spread < _GIVE_UP_SHARE * min(goal.enough - value, scale):
            status = SDPStatus.TOO_LOW
        elif clock() > deadline:
            status = SDPStatus.LIMIT
        elif (
            idle > _PATIENCE
            or now.iterations >= MAX_ITERATIONS
            or (feasible and gap < 0.05 * spread and gap < 1e-6 * scale)
        ):
            status = SDPStatus.INACCURATE
        else:
            try:
                dz, step = _step(now.reduced.groups, now.scalings, now.z, residual, gap)
            except np.linalg.LinAlgError:
                status = SDPStatus.INACCURATE
        if status:
            return SDPResult(status, y, *best, now.iterations, state=now)
        now.z, now.infeasibility = now.z + step * dz, now.infeasibility * (1 - step)
        now.iterations += 1


def _start(reduced: Reduced, scale: float) -> Progress:
    """X = scale I and S = I."""
    scalings = [
        _Scaling(
            np.tile(scale**0.25 * np.eye(g.size), (g.count, 1, 1)), np.full((g.count, g.size), scale**0.5)
        )
        for g in reduced.groups
    ]
    return Progress(reduced, scalings, np.zeros(reduced.dimension))


def _step(
    groups: list[Group], scalings: list[_Scaling], z: Array, residual: Array, gap: float
) -> tuple[Array, float]:
    """Advance the scalings by one predictor-corrector step. Returns dz and the share of it to take."""
    pairs = list(zip(groups, scalings, strict=True))
    columns = np.hstack([group.scaled_basis(scaling.left) for group, scaling in pairs]).T
    miss = np.concatenate([g.pack(s.left.mT @ g.at(z) @ s.left - s.point()) for g, s in pairs])
    projector = Projector(columns)
    pull = projector.solve(residual, transposed=True)
    ends = np.cumsum([group.packed_length for group in groups])[:-1]

    def direction(aims: list[Array]) -> tuple[Array, list[Array], list[Array], float, float]:
        aim = np.concatenate([group.pack(part) for group, part in zip(groups, aims, strict=True)])
        coordinates = projector.coordinates(aim - miss) - pull
        slack = miss + projector.combination(coordinates)
        dx, ds = (
            [group.unpack(part) for group, part in zip(groups, np.split(packed, ends), strict=True)]
            for packed in (aim - slack, slack)
        )
        reaches = (min(map(_Scaling.reach, scalings, parts)) for parts in (dx, ds))
        return coordinates, dx, ds, *reaches

    _, dx, ds, dual, primal = direction([-scaling.point() for scaling in scalings])
    order = sum(group.count * group.size for group in groups)
    mu = gap / order * max(1e-3, (1 - min(1.0, dual, primal)) ** 2)
    coordinates, dx, ds, dual, primal = direction(
        [s.aim(mu, x, y) for s, x, y in zip(scalings, dx, ds, strict=True)]
    )
    dual, primal = min(1.0, _STEP_SHARE * dual), min(1.0, _STEP_SHARE * primal)
    for scaling, x, s in zip(scalings, dx, ds, strict=True):
        scaling.advance(dual * x, primal * s)
    return projector.solve(coordinates), primal
