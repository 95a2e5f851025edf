"""Polynomial equations that every solution satisfies."""

from dataclasses import dataclass

from ik7core.model.polynomial import Polynomial
from ik7core.model.robot import Robot
from ik7core.model.target import Target


@dataclass(frozen=True, eq=False)
class Equations:
    """Polynomials in the cosines and sines of `joint_count` angles that vanish on every solution."""

    joint_count: int
    polynomials: tuple[Polynomial, ...]
    notes: tuple[str, ...] = ()
    """What the user should know about how they were made, such as any rounding."""

    @classmethod
    def of_chain(cls, robot: Robot, target: Target, exact: bool) -> "Equations":
        raise NotImplementedError
