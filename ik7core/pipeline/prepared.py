"""Everything of a solve but the target."""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.joint_values import JointValues, joint_values
from ik7core.model.memory import Memory
from ik7core.model.objective import Objective
from ik7core.model.problem import Problem, Settings
from ik7core.model.robot import Robot
from ik7core.model.scene import Scene
from ik7core.model.several import as_question
from ik7core.pipeline.choice import Parts
from ik7core.pipeline.solution import Solution


@dataclass(frozen=True, eq=False)
class Prepared:
    """A robot with its scene, its objective and the way to solve, ready for any number of targets.

    It owns all that does not depend on where the target is, such as the scene's pairs and the layout of the
    SDPs, and works each out on first use. `prepare` makes one. Several threads may use it at once.

    Attributes:
        pipeline: The parts that do the work.
        robot: The arm, already loaded.
        objective: The cost, with its preferred joint values and its weights.
        scene: The obstacles. It is empty if none were given.
        settings: The gap, the time limit and the other options of the search.
        reuse: What has been worked out. Those that `dataclasses.replace` makes from this one share it.
        unnarrowed: The user's robot, if `robot` has narrower limits.
    """

    pipeline: Parts
    robot: Robot
    objective: Objective
    scene: Scene
    settings: Settings
    _: KW_ONLY
    reuse: Memory = field(default_factory=Memory, repr=False)
    unnarrowed: Robot | None = field(default=None, repr=False)

    def problem(self, target: Any) -> Problem:
        """The problem of reaching a target, which may be anything that `solve` takes."""
        robot, target = self.robot, as_question(target, self.robot)
        return Problem(
            robot, target, self.objective, self.scene, reuse=self.reuse, unnarrowed=self.unnarrowed
        )

    def solve(self, target: Any) -> Solution:
        """The globally best joint values for a target, or the proof that there are none."""
        return self.pipeline.solve_problem(self.problem(target), self.settings)

    def preferring(self, q: JointValues) -> Self:
        """A copy that stays near other joint values, in radians or metres, given in order or by name."""
        values = q if isinstance(q, np.ndarray) else joint_values(self.robot, q, "preferred", default=0.0)
        return replace(self, objective=replace(self.objective, preferred=values))

    def narrowed(self, lower: Array, upper: Array) -> Self:
        """A copy that also keeps lower ≤ q ≤ upper, for arrays in radians or metres.

        Both are clipped to the robot's limits. The same pairs of shapes stay apart as before.
        """
        robot = self.robot
        lower, upper = (limit.clip(robot.lower, robot.upper) for limit in (lower, upper))
        return replace(
            self, robot=replace(robot, lower=lower, upper=upper), unnarrowed=self.unnarrowed or robot
        )
