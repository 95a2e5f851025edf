"""The built-in relaxations."""

from ik7_relaxations.half_angle import HalfAngle
from ik7_relaxations.lasserre import Moment, SumOfSquares
from ik7core import Relaxation
from ik7core.plugin import hookimpl


@hookimpl
def register_relaxations() -> list[type[Relaxation]]:
    return [HalfAngle, Moment, SumOfSquares]
