"""A robot and its target as a closed loop of exactly rigid links, in rational numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ik7core.model.arrays import Array
from ik7core.model.problem import POSE_TOLERANCE
from ik7core.model.transforms import quaternion_from_rotation

Exact: TypeAlias = NDArray[Any]
"""An array of Python integers or fractions."""

SMALL_RADIUS = 2.0**-51
"""`Problem.radius()`: each frame and the target may turn by this angle, and shift by so much of the size."""

EXACT_DIGITS = 13
"""The digits that exact engines get. Their time grows with this, and the error of their equations falls."""

_SIMPLE_DENOMINATOR = 1000


@dataclass(frozen=True)
class Rigid:
    """A rigid transform. Rounding the quaternion, unlike the matrix, leaves it exactly rigid."""

    quaternion: tuple[int, ...]
    """(w, x, y, z), of any length."""
    position: tuple[Fraction, ...]

    @classmethod
    def of_matrix(cls, matrix: Array) -> "Rigid":
        quaternion = tuple(round(value * 2**60) for value in quaternion_from_rotation(matrix).tolist())
        position = tuple(Fraction(round(value * 2**90), 2**90) for value in matrix[:3, 3].tolist())
        return cls(quaternion, position)

    @property
    def matrix(self) -> Exact:
        w, x, y, z = self.quaternion
        skew = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]], dtype=object)
        matrix = np.identity(4, dtype=object)
        matrix[:3, :3] += (w * skew + skew @ skew) * Fraction(2, w * w + x * x + y * y + z * z)
        matrix[:3, 3] = self.position
        return matrix

    @property
    def length(self) -> float:
        return math.hypot(*self.position)

    def __matmul__(self, other: "Rigid") -> "Rigid":
        position = self.matrix[:3] @ np.array([*other.position, 1], dtype=object)
        return Rigid(quaternion_product(self.quaternion, other.quaternion), tuple(position))

    def inverse(self) -> "Rigid":
        w, x, y, z = self.quaternion
        return Rigid((w, -x, -y, -z), tuple(-self.matrix[:3, :3].T @ np.array(self.position, dtype=object)))

    def distance(self, matrix: Array | Exact) -> tuple[float, float]:
        """Bounds on the angle and the shift between this transform and one close to it."""
        difference = (self.matrix - np.vectorize(Fraction, otypes=[object])(matrix)).astype(float)
        return 0.71 * float(np.linalg.norm(difference[:3, :3])), float(np.linalg.norm(difference[:3, 3]))

    def rounded(self, angle_step: Fraction, length_step: Fraction) -> "Rigid":
        """The transform rounded to these steps. Simple numbers, such as 0.34 m, are recovered exactly."""
        largest = max(self.quaternion, key=abs)
        ratios = [_rounded(Fraction(value, largest), angle_step) for value in self.quaternion]
        common = math.lcm(*(ratio.denominator for ratio in ratios))
        position = tuple(_rounded(value, length_step) for value in self.position)
        return Rigid(tuple(int(ratio * common) for ratio in ratios), position)


@dataclass(frozen=True)
class Loop:
    """The angles q solve the problem when Rz(q1) links[0] … Rz(qn) links[n-1] is the identity.

    The last link holds the tool, the target and the base. The links differ from the problem's own by angles
    that add up to at most `angle_error`, and by shifts that add up to at most `shift_error`, in metres.
    """

    links: tuple[Rigid, ...]
    angle_error: float
    shift_error: float
    memo: dict[str, Any] = field(default_factory=dict, init=False, compare=False, repr=False)
    """What has been worked out for this very object. Nothing passes from one solve to the next."""

    @classmethod
    def of_chain(cls, frames: Array, target: Array) -> "Loop":
        """The loop of a robot's frames and a pose. Its errors cover all changes within `SMALL_RADIUS`."""
        matrices = [*frames, target]
        base, *links, tool, goal = rigids = [Rigid.of_matrix(matrix) for matrix in matrices]
        errors = [rigid.distance(matrix) for rigid, matrix in zip(rigids, matrices, strict=True)]
        angles = [angle + SMALL_RADIUS for angle, _ in errors]
        size = sum(rigid.length for rigid in rigids)
        shift = sum(shift + SMALL_RADIUS * size for _, shift in errors)
        # Within the last link, an angle at the tool or the target swings the way from there to the base.
        shift += (angles[-2] + angles[-1]) * math.dist(base.position, goal.position)
        return cls((*links, tool @ goal.inverse() @ base), sum(angles), shift)

    @property
    def length(self) -> float:
        """Once round the loop, in metres."""
        return sum(link.length for link in self.links)

    def rounded(self, lever: float) -> "Loop":
        """The loop with its links rounded to short numbers for exact engines, and its errors grown to match.

        `lever` is how far from the loop the tip can be, in metres.
        """
        step = min(10.0**-EXACT_DIGITS, POSE_TOLERANCE / (100 * len(self.links) * (1 + self.length + lever)))
        exact_step = Fraction(10) ** math.floor(math.log10(step) + 1e-9)
        unit = Fraction(10) ** min(0, round(math.log10(self.length or 1)))
        links = tuple(link.rounded(exact_step, exact_step * unit) for link in self.links)
        errors = [new.distance(old.matrix) for new, old in zip(links, self.links, strict=True)]
        angles, shifts = zip(*errors, strict=True)
        return Loop(links, self.angle_error + sum(angles), self.shift_error + sum(shifts))


def quaternion_product(left: Sequence[Any], right: Sequence[Any]) -> tuple[Any, ...]:
    a, b, c, d = left
    w, x, y, z = right
    return (
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    )


def _rounded(value: Fraction, step: Fraction) -> Fraction:
    simple = value.limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if abs(simple - value) <= step / 2 else round(value / step) * step
