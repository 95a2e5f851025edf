"""Seeded problems whose answers are known by construction."""

from dataclasses import dataclass

import numpy as np

from ik7core.interfaces.sdp import SDP, Blocks
from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.polynomial import Polynomial
from ik7core.model.robot import Robot

_SIZES = (5, 3, 3, 1)
_VARIABLES = 9


@dataclass(frozen=True, eq=False)
class Planted:
    """An SDP's data, made from a solution y and multipliers that prove it optimal. y[0] is the constant 1."""

    cost: Array
    equalities: Array
    rhs: Array
    blocks: list[Array]
    y: Array

    @classmethod
    def random(cls, seed: int, equality_count: int = 3) -> "Planted":
        rng = np.random.default_rng(seed)
        y = np.r_[1.0, rng.uniform(-0.5, 0.5, _VARIABLES - 1)]
        equalities = np.vstack([np.eye(1, _VARIABLES), rng.normal(size=(equality_count - 1, _VARIABLES))])
        cost, blocks = rng.normal(size=equality_count) @ equalities, []
        inward = np.linalg.svd(equalities)[2][-1]
        for size in _SIZES:
            axes = np.linalg.qr(rng.normal(size=(size, size)))[0]
            rank = (size + 1) // 2
            block = rng.normal(size=(_VARIABLES, size, size)) / size
            block += block.transpose(0, 2, 1)
            # A short step from y along `inward` keeps the equalities and leads into the block's interior.
            kernel = axes[:, rank:] @ axes[:, rank:].T
            block += np.multiply.outer(inward, kernel - np.tensordot(inward, block, 1))
            block[0] += axes[:, :rank] @ axes[:, :rank].T - np.tensordot(y, block, 1)
            cost += np.tensordot(block, kernel) / size
            blocks.append(block)
        return cls(cost, equalities, equalities @ y, blocks, y)

    @property
    def optimum(self) -> float:
        return float(self.cost @ self.y)

    def sdp(self) -> SDP:
        """With blocks that hold each variable within its magnitude, as moment matrices do."""
        boxes = np.zeros((_VARIABLES - 1, _VARIABLES, 2, 2))
        for i, box in enumerate(boxes, 1):
            box[0], box[i] = np.eye(2), 1 - np.eye(2)
        blocks = [*self.blocks, *boxes]
        return SDP(
            self.cost,
            self.equalities,
            self.rhs,
            Blocks.from_dense(blocks),
            magnitudes=np.ones(_VARIABLES),
            equality_errors=np.full(len(self.rhs), 1e-14),
            block_errors=np.full(len(blocks), 1e-14),
        )


def poses(robot: Robot, count: int) -> list[tuple[Array, Array]]:
    """Pairs of angles within the limits and the pose that they reach."""
    rng = np.random.default_rng(7)
    return [(q, robot.forward(q)) for q in (robot.random_angles(rng) for _ in range(count))]


def other_solutions(robot: Robot, pose: Array, count: int) -> list[Array]:
    """Up to `count` solutions within the limits, by Newton's method from random starts."""
    rng, found = np.random.default_rng(8), []
    for _ in range(20 * count):
        q = robot.random_angles(rng)
        for _ in range(30):
            here = robot.forward(q)
            if np.abs(here - pose).max() < 1e-14:
                q = q - 2 * np.pi * np.rint(q / (2 * np.pi))
                if ((robot.lower <= q) & (q <= robot.upper)).all():
                    found.append(q)
                break
            w, *axis = transforms.quaternion_from_rotation(pose[:3, :3] @ here[:3, :3].T)
            error = np.r_[pose[:3, 3] - here[:3, 3], np.copysign(2, w) * np.array(axis)]
            step = np.linalg.lstsq(robot.jacobian(q), error, rcond=None)[0]
            q = q + step / max(1.0, float(np.abs(step).max()))
        if len(found) == count:
            break
    return found


def relative_value(polynomial: Polynomial, q: Array) -> float:
    """A polynomial's size at q, as a share of its largest coefficient."""
    largest = max((max(value, -value) for value in polynomial.terms.values()), default=1)
    # Exact coefficients can be too large for a float, so they are divided first.
    return abs(Polynomial({monomial: value / largest for monomial, value in polynomial.terms.items()})(q))
