"""What the rest of ik7 needs to know about a kind of joint."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.element import Element
from ik7core.model.transforms import turn_z

NARROWEST = 1e-9
"""A range is widened to at least this half-width, so that equal limits need no case of their own."""


class JointType(ABC):
    """A joint moves along and about its own z axis: by Rz(turn · q) and then Tz(slide · q) at the value q."""

    name: ClassVar[str]
    unit: ClassVar[str]
    """The unit of q: "rad" or "m"."""
    turn: ClassVar[float]
    slide: ClassVar[float]
    periodic: ClassVar[bool]
    """Whether q and q + 2π give the same pose."""

    def motion(self, value: float) -> Array:
        """The 4x4 transform that the joint makes at a value."""
        matrix = turn_z(self.turn * value)
        matrix[2, 3] = self.slide * value
        return matrix

    @abstractmethod
    def follows(self, multiplier: float) -> bool:
        """Whether ik7 can solve for a joint of this kind that moves by this multiple of another."""

    @abstractmethod
    def scale(self, half_width: float) -> float:
        """The power of two by which x[1] is divided to bring it to about 1 on a range."""

    @abstractmethod
    def element(self, centre: float, half_width: float) -> Element:
        """The joint on the range centre ± half_width. Its x depends on u = q - centre."""

    @abstractmethod
    def linear_motion(self, centre: float, scale: float, multiplier: float) -> Array:
        """`Element.motion` for an axis that moves by `multiplier` times the joint's value."""

    @abstractmethod
    def x_at(self, offset: float, scale: float) -> tuple[float, float]:
        """The element's x where q - centre is `offset`."""

    @abstractmethod
    def estimate(self, centre: float, scale: float, moments: Sequence[float]) -> tuple[float, float]:
        """A likely value of q and about half its variance, from a relaxation's means of x0², x0 x1 and x1².

        For an angle the second is 1 - |mean of (cos q, sin q)|. A length's is scaled to compare with that.
        """

    @staticmethod
    def range_form(steepness: float) -> Array:
        """The form x0² - steepness x1², which is not negative just on a range about the centre.

        For a half-width h, the steepness is (scale / tan(h/2))² for an angle and (scale / h)² for a length.
        """
        return np.diag([1.0, -steepness])
