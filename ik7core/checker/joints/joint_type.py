"""What the checker needs to know about a kind of joint."""

from abc import ABC, abstractmethod
from typing import ClassVar

from flint import arb

from ik7core.checker.motions import Motion


class JointType(ABC):
    """A joint moves about or along its z axis.

    Near a `centre` its dual quaternion is linear in two numbers x = (x0, x1), which depend on
    u = q - centre. The second is divided by a positive `scale`, so that it fills [-1, 1] on a narrow range.
    """

    name: ClassVar[str]
    unit: ClassVar[str]
    periodic: ClassVar[bool]
    """Whether q and q + 2π give the same pose."""
    slide: ClassVar[int]
    """How many metres the joint's origin moves for one unit of q: 0 or 1."""

    @abstractmethod
    def follows(self, multiplier: float) -> bool:
        """Whether the other methods hold for an axis that moves by this multiple of the joint's value."""

    @abstractmethod
    def motion(self, value: arb) -> Motion:
        """The motion that the joint makes at a value."""

    @abstractmethod
    def parts(self, centre: float, scale: float, multiplier: float) -> list[Motion]:
        """Two dual quaternions for which motion(multiplier · q) = x0 parts[0] + x1 parts[1]."""

    @abstractmethod
    def gauge(self, scale: float) -> tuple[float, float]:
        """The numbers g for which (g0 x0)² + (g1 x1)² = 1."""

    @abstractmethod
    def extremes(self, half_width: arb, scale: float) -> tuple[arb, arb]:
        """The least |x0| and the greatest |x1| where |u| <= half_width."""

    @abstractmethod
    def forms(self, centre: float, scale: float, preferred: float) -> dict[str, list[arb]]:
        """What objectives are made of, as coefficients of x0², x0 x1 and x1².

        A periodic joint has "cos" and "sin" of q. Any other has "square", which is (q - preferred)².
        """
