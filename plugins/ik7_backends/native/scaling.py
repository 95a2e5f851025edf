"""One predictor-corrector step in the Nesterov-Todd scaling.

The scaling is kept as a product of well-conditioned updates, and the step is an orthogonal projection. So the
multipliers stay feasible to rounding level however ill-conditioned the Newton system becomes.
"""

import math
from dataclasses import dataclass

import numpy as np

from ik7_backends.native.elimination import Group
from ik7_backends.native.orthogonal import Projector
from ik7core.plugin import Array

_STEP_SHARE = 0.95


@dataclass(frozen=True)
class Scaling:
    """For a group: X = left D leftᵀ and S = right D rightᵀ, with right = left⁻ᵀ and D diagonal."""

    left: Array
    diagonal: Array

    @classmethod
    def of(cls, x: Array, s: Array) -> "Scaling":
        x_root, s_root = np.linalg.cholesky(x), np.linalg.cholesky(s)
        _, diagonal, turn = np.linalg.svd(s_root.mT @ x_root)
        return cls(x_root @ turn.mT / np.sqrt(diagonal)[:, None, :], diagonal)

    def multipliers(self) -> Array:
        root = self.left * np.sqrt(self.diagonal)[:, None, :]
        return root @ root.mT

    def point(self) -> Array:
        return self.diagonal[:, :, None] * np.eye(self.diagonal.shape[1])

    def reach(self, direction: Array) -> float:
        """The longest step t for which D + t · direction stays positive semidefinite in every block."""
        root = np.sqrt(self.diagonal)
        least = float(np.linalg.eigvalsh(direction / root[:, :, None] / root[:, None, :]).min())
        return -1 / least if least < 0 else math.inf

    def aim(self, mu: float, dx: Array, ds: Array) -> Array:
        """The scaled dX + dS of a corrector step, from the predictor's scaled dx and ds.

        It is A - D, where A solves D A + A D = 2 mu I - dx ds - ds dx.
        """
        wanted = 2 * mu * np.eye(dx.shape[1]) - dx @ ds - ds @ dx
        aim: Array = wanted / (self.diagonal[:, :, None] + self.diagonal[:, None, :]) - self.point()
        return aim

    def advanced(self, dx: Array, ds: Array) -> "Scaling":
        update = Scaling.of(self.point() + dx, self.point() + ds)
        return Scaling(self.left @ update.left, update.diagonal)


def step(
    groups: list[Group], scalings: list[Scaling], z: Array, residual: Array, gap: float
) -> tuple[list[Scaling], Array, float]:
    """The next scalings, the next z, and the share of a full step that z took."""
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
        dual, primal = (min(map(Scaling.reach, scalings, parts)) for parts in (dx, ds))
        return coordinates, dx, ds, dual, primal

    _, dx, ds, dual, primal = direction([-scaling.point() for scaling in scalings])
    order = sum(group.count * group.size for group in groups)
    mu = gap / order * max(1e-3, (1 - min(1.0, dual, primal)) ** 2)
    coordinates, dx, ds, dual, primal = direction(
        [s.aim(mu, x, y) for s, x, y in zip(scalings, dx, ds, strict=True)]
    )
    dual, primal = min(1.0, _STEP_SHARE * dual), min(1.0, _STEP_SHARE * primal)
    advanced = [
        scaling.advanced(dual * x, primal * s) for scaling, x, s in zip(scalings, dx, ds, strict=True)
    ]
    return advanced, z + primal * projector.solve(coordinates), primal
