"""From the arguments that users pass to a checked problem."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, cast

import numpy as np

from ik7core.errors import InputError
from ik7core.formats.objectives import parse_polynomial
from ik7core.interfaces.kinematics import Kinematics
from ik7core.model.arrays import Array, vector
from ik7core.model.joint_values import JointValues, joint_values
from ik7core.model.memory import Memory
from ik7core.model.objective import AnySolution, Chordal, Objective, PolynomialObjective, Travel
from ik7core.model.polynomial import Polynomial
from ik7core.model.robot import Robot
from ik7core.model.scene import NO_OBSTACLES, Scene
from ik7core.pipeline.robots import load_robot
from ik7core.pipeline.scenes import load_scene

NAMED_OBJECTIVES = {objective.kind: objective for objective in (Chordal, Travel)}


def as_robot(robot: Robot | str | PathLike[str], kinematics: Kinematics | None = None) -> Robot:
    """From a robot, a catalogue name or a file."""
    return robot if isinstance(robot, Robot) else load_robot(robot, kinematics=kinematics)


def as_objective(
    robot: Robot,
    objective: Any,
    preferred: JointValues | None,
    weights: JointValues | None,
    reuse: Memory | None = None,
) -> Objective:
    """From a name, a polynomial as text, as a `Polynomial` or in SymPy, or an `Objective`."""
    if isinstance(objective, Objective):
        if preferred is not None or weights is not None:
            raise InputError("An Objective has its own preferred angles and weights; do not pass them too.")
        return objective
    if reuse and isinstance(objective, str) and preferred is None and weights is None:
        return reuse[_objective](robot.joint_count, objective, None, None)
    if type(preferred) is not np.ndarray and isinstance(preferred, Mapping):
        preferred = joint_values(robot, preferred, "preferred", default=0.0)
    if weights is not None and isinstance(weights, Mapping):
        weights = joint_values(robot, weights, "weights", default=1 / robot.joint_count)
    return _objective(robot.joint_count, objective, preferred, weights)


def _objective(n: int, objective: Any, preferred: Any, weights: Any) -> Objective:
    # The objective checks its own numbers, so an array of the right shape need not be checked twice.
    if not (isinstance(preferred, np.ndarray) and preferred.shape == (n,)):
        preferred = np.zeros(n) if preferred is None else vector(preferred, n, "preferred")
    if isinstance(objective, str) and objective in NAMED_OBJECTIVES:
        return NAMED_OBJECTIVES[objective](
            preferred, cast(Array, [1 / n] * n if weights is None else weights)
        )
    if isinstance(objective, str) and objective == AnySolution.kind:
        if weights is not None:
            raise InputError('The objective "any" takes no weights: every solution is as good as another.')
        return AnySolution(preferred)
    polynomial = objective if isinstance(objective, Polynomial) else parse_polynomial(objective, n)
    if weights is not None:
        raise InputError("A polynomial objective takes no weights: write them into its coefficients.")
    return PolynomialObjective(preferred, polynomial)


def as_scene(scene: Scene | str | PathLike[str] | None) -> Scene:
    """From a scene, its file, or None."""
    if scene is None:
        return NO_OBSTACLES
    if isinstance(scene, str | PathLike):
        return load_scene(scene)
    if not isinstance(scene, Scene):
        raise InputError(f"The scene must be a Scene or a path, not a {type(scene).__name__}.")
    return scene
