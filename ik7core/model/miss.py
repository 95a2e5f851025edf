"""The objective of `nearest`: how far the tip is from the target."""

import math
from dataclasses import dataclass
from typing import Any

from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.objective import Objective
from ik7core.model.polynomial import Polynomial
from ik7core.model.robot import Robot
from ik7core.model.target import Target
from ik7core.model.tolerance import Tolerance


@dataclass(frozen=True, eq=False)
class Miss(Objective):
    """The cost distance² + (lever · 2 sin(angle / 2))² of the tip from the nominal target, in m².

    It is the square of `Target.miss`. The least is sought among the poses within the tolerance `window`.
    """

    kind = "miss"
    features = frozenset({"miss"})

    robot: Robot
    target: Target
    """The target as the user gave it. The problem's own has the `window` for its tolerance."""
    lever: float
    """The length, in metres, that turns an angle into a distance."""
    window: Tolerance

    @property
    def periodic(self) -> Polynomial:
        return Polynomial({})

    @property
    def slack_weights(self) -> dict[str, float]:
        return {"distance": 1.0, "chord": self.lever**2}

    def cost(self, q: Array) -> float:
        return self.target.miss(self.robot.forward(q), self.lever) ** 2

    def extent(self, box: Box) -> tuple[float, float]:
        tolerance = self.window
        return 0.0, tolerance.distance**2 + (2 * self.lever * math.sin(tolerance.angle / 2)) ** 2

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "preferred": self.preferred.tolist(), "lever": self.lever}
