"""Exactly rigid motions, as unit dual quaternions: (w, x, y, z) of the real part, then of the dual part."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_mat

from ik7core.checker.balls import norm
from ik7core.checker.verdict import require

RIGIDITY = 1e-12
"""How far an entry of a stored matrix may be from that of the motion that it stands for."""

Vector = Sequence[arb | float]
Matrix = list[list[float]]


@dataclass(frozen=True)
class Motion:
    """A dual quaternion. The rotation r and then the translation t have `real` = r and `dual` = t r / 2.

    Products and inverses are linear in each factor, so they also serve for the terms of a sum that is a
    motion, though no term is one.
    """

    real: list[arb]
    dual: list[arb]

    @property
    def entries(self) -> list[arb]:
        return self.real + self.dual

    @cached_property
    def length(self) -> arb:
        """The length of the translation, in metres."""
        return 2 * norm(self.dual)

    @classmethod
    def from_matrix(cls, matrix: Matrix, name: str) -> "Motion":
        """The exactly rigid motion with a 4x4 matrix's translation, and its quaternion scaled to length 1.

        It fails, calling the matrix `name`, if any entry of the matrix is more than `RIGIDITY` from that.
        """
        (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = ([Fraction(v) for v in row[:3]] for row in matrix[:3])
        outer = (  # 4 q qᵀ
            (1 + xx + yy + zz, zy - yz, xz - zx, yx - xy),
            (zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx),
            (xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy),
            (yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz),
        )
        row = [arb(v.numerator) / v.denominator for v in outer[max(range(4), key=lambda i: outer[i][i])]]
        length = norm(row)
        real = [value / length for value in row]
        motion = cls(real, _times([0, *(arb(matrix[i][3]) / 2 for i in range(3))], real))
        exact = motion.matrix()
        near = all(abs(exact[i, j] - matrix[i][j]) <= RIGIDITY for i in range(3) for j in range(3))
        require(near and matrix[3] == [0, 0, 0, 1], f"{name} is not a rigid transform.")
        return motion

    @classmethod
    def of(cls, entries: Vector) -> "Motion":
        """From the eight numbers."""
        return cls([arb(value) for value in entries[:4]], [arb(value) for value in entries[4:]])

    def __add__(self, other: "Motion") -> "Motion":
        return Motion.of([a + b for a, b in zip(self.entries, other.entries, strict=True)])

    def __mul__(self, other: "Motion") -> "Motion":
        dual = zip(_times(self.real, other.dual), _times(self.dual, other.real), strict=True)
        return Motion(_times(self.real, other.real), [a + b for a, b in dual])

    def inverse(self) -> "Motion":
        return Motion(_conjugate(self.real), _conjugate(self.dual))

    def rotate(self, vector: Vector) -> list[arb]:
        return _times(_times(self.real, [0, *vector]), _conjugate(self.real))[1:]

    def translation(self) -> list[arb]:
        return [2 * value for value in _times(self.dual, _conjugate(self.real))[1:]]

    def apply(self, point: Vector) -> list[arb]:
        """The point R p + t, for the motion's rotation R and translation t."""
        return [a + b for a, b in zip(self.rotate(point), self.translation(), strict=True)]

    def matrix(self) -> arb_mat:
        """The 3x4 matrix: rotation, then translation."""
        axes = [self.rotate(axis) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
        return arb_mat([*axes, self.translation()]).transpose()


STILL = Motion.of([1, 0, 0, 0, 0, 0, 0, 0])


def difference(a: Vector, b: Vector) -> list[arb]:
    return [arb(x) - y for x, y in zip(a, b, strict=True)]


def _times(left: Vector, right: Vector) -> list[arb]:
    (a, b, c, d), (w, x, y, z) = map(arb, left), right
    return [
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y + c * w + d * x - b * z,
        a * z + d * w + b * y - c * x,
    ]


def _conjugate(quaternion: list[arb]) -> list[arb]:
    return [quaternion[0], *(-value for value in quaternion[1:])]
