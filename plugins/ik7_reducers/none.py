"""The direct method."""

from ik7core import IdealReducer
from ik7core.plugin import Equations


class NoReducer(IdealReducer):
    """Leaves the equations of degree 4 as they are: the direct method."""

    name = "none"

    def reduce(self, equations: Equations, seconds: float) -> Equations:
        return equations
