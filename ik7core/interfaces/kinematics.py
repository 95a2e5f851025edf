"""From a robot description to a chain and its equations."""

from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

from ik7core.algebra.equations import Equations
from ik7core.interfaces.part import Part
from ik7core.model.arrays import Array
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot


class Kinematics(Part):
    """Reads one format of robot description. Only `load` must be written; the rest has defaults."""

    role = "kinematics"
    suffixes: ClassVar[tuple[str, ...]] = ()
    """The file endings that it reads, such as ".urdf"."""
    capabilities: ClassVar[frozenset[str]] = frozenset()
    """The `Problem.features` that its own `equations` handle. It is never given a problem with any other."""

    @abstractmethod
    def load(self, path: Path, base: str | None, tip: str | None, locked: Mapping[str, float]) -> Robot:
        """Read the chain of a robot's file.

        Args:
            path: The file.
            base: The link at which the chain starts. None leaves the choice to the format.
            tip: The link at which it ends. None leaves the choice to the format.
            locked: By name, the joints to hold and their values in radians or metres. They are folded into
                the frames, as by `Robot.lock`.

        Raises:
            InputError: The file is bad, or it has no such link or joint.
        """

    def forward(self, robot: Robot, q: Array) -> Array:
        """The tip's 4x4 pose in the base frame, in metres, at the joint values q.

        Where a format has its own code for this, each chain that is loaded is checked against it.
        """
        return robot.forward(q)

    def jacobian(self, robot: Robot, q: Array) -> Array:
        """The (6, joints) Jacobian as `Robot.jacobian` defines it. An override is checked against that."""
        return robot.jacobian(q)

    def equations(self, problem: Problem, exact: bool) -> Equations:
        """The polynomial equations of the problem's target: in floats or, if `exact`, in rationals."""
        return Equations.of_chain(problem.robot, problem.target, exact)
