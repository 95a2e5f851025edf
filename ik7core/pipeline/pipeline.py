"""From the arguments that users pass to an answer, with chosen parts or with the defaults."""

from functools import cache
from os import PathLike
from typing import Any, Unpack

from ik7core.errors import InputError
from ik7core.model.joint_values import JointValues
from ik7core.model.problem import Settings
from ik7core.model.robot import Robot
from ik7core.pipeline.arguments import as_objective, as_robot, as_scene
from ik7core.pipeline.choice import Parts
from ik7core.pipeline.options import Options, completed, settings_of, takes_options
from ik7core.pipeline.prepared import Prepared
from ik7core.pipeline.solution import Solution
from ik7core.runtime.interpreting import without_waiting

RobotSource = Robot | str | PathLike[str]

_USUAL_SETTINGS = Settings(), Settings(interruptible=True)


class Pipeline(Parts):
    """A solver made of parts, each given by name or as an instance. What is left out takes its default.

    The `kinematics` reads robot files. The `relaxation` turns a problem into semidefinite programs, which the
    `backend` solves. The `reducer` simplifies the equations first, for a relaxation that takes any.
    `options` holds the constructor arguments of parts given by name: {"backend": {"tolerance": 1e-9}}.
    """

    @takes_options()
    def solve(
        self,
        robot: RobotSource,
        target: Any,
        preferred: JointValues | None = None,
        weights: JointValues | None = None,
        **options: Unpack[Options],
    ) -> Solution:
        """As the function `solve`, with these parts."""
        return _solved(self, robot, target, preferred, weights, options)

    @takes_options(nearest=True)
    def nearest(
        self,
        robot: RobotSource,
        target: Any,
        preferred: JointValues | None = None,
        weights: JointValues | None = None,
        **options: Unpack[Options],
    ) -> Solution:
        """As the function `nearest`, with these parts."""
        return _solved(self, robot, target, preferred, weights, {"nearest": True, **options})


@takes_options()
def prepare(
    robot: RobotSource,
    preferred: JointValues | None = None,
    weights: JointValues | None = None,
    **options: Unpack[Options],
) -> Prepared:
    """Check all arguments of `solve` but the target, and keep them for many targets."""
    return _prepared(_parts(options, None), robot, preferred, weights, options, interruptible=False)


@takes_options()
def solve(
    robot: RobotSource,
    target: Any,
    preferred: JointValues | None = None,
    weights: JointValues | None = None,
    **options: Unpack[Options],
) -> Solution:
    """The globally best joint values for a target, or the proof that there are none.

    Once a search has run for a second, Ctrl-C ends it with the best answer so far.

    Args:
        robot: A `Robot`, a catalogue name or a file.
        target: A `Pose`, `Direction` or `Position`, or anything that a `Pose` is made from. A mapping has
            one for each of several links, and an `AnyOf` has goals of which the best is taken.
        preferred: The joint values to stay near, in radians or metres, in order or by name. Zeros by default.
        weights: One for each joint, in order or by name, used as given. 1/n each by default.
        **options: The objective, the scene, the time limit and the others of `Options`.
    """
    return _solved(None, robot, target, preferred, weights, options)


@takes_options(nearest=True)
def nearest(
    robot: RobotSource,
    target: Any,
    preferred: JointValues | None = None,
    weights: JointValues | None = None,
    **options: Unpack[Options],
) -> Solution:
    """As `solve` but, for a target that cannot be met, the joint values that come closest to it.

    Their `miss` is sqrt(distance² + (lever · 2 sin(angle / 2))²) from the nominal target, in metres, and the
    option `lever` is a length in metres. `optimal` then means that no joint values within the limits and
    clear of the scene miss by less than `miss_lower_bound`, which is within 1e-6 m of `miss`; `cost` and
    `lower_bound` are their squares. Where the target can be met, this is `solve` with a `miss` of 0.
    """
    return _solved(None, robot, target, preferred, weights, {"nearest": True, **options})


def _solved(
    parts: Parts | None, robot: Any, target: Any, preferred: Any, weights: Any, options: Options
) -> Solution:
    prepared = _prepared(_parts(options, parts), robot, preferred, weights, options, interruptible=True)
    if prepared.settings.trace:  # It would hear of a search twice, if that had to start again.
        return prepared.solve(target)
    return without_waiting(
        lambda: prepared.solve(target), lambda found: found.status.decided or found.interrupted
    )


def _parts(options: Options, own: Parts | None) -> Parts:
    parts = options.get("pipeline") or own or _default_pipeline()
    if not isinstance(parts, Parts):
        raise InputError(f"`pipeline=` takes a Pipeline, such as Pipeline(backend='scs'), not {parts!r:.80}.")
    return parts


def _prepared(
    parts: Parts, robot: Any, preferred: Any, weights: Any, given: Options, interruptible: bool
) -> Prepared:
    """It takes over what earlier ones for the same robot have worked out."""
    robot = as_robot(robot, parts.kinematics)
    options, reuse = completed(given), parts.memory_for(robot)
    objective = as_objective(robot, options["objective"], preferred, weights, reuse)
    usual = given.keys() <= {"objective", "scene", "pipeline"}
    settings = _USUAL_SETTINGS[interruptible] if usual else settings_of(options, interruptible)
    return Prepared(parts, robot, objective, as_scene(options["scene"]), settings, reuse=reuse)


@cache
def _default_pipeline() -> Pipeline:
    return Pipeline()
