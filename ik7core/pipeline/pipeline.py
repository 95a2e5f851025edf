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
        """The globally best joint values, by these parts. The arguments are those of `ik7core.solve`."""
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
        """The joint values that come closest, by these parts, for the arguments of `ik7core.nearest`."""
        return _solved(self, robot, target, preferred, weights, {"nearest": True, **options})


@takes_options()
def prepare(
    robot: RobotSource,
    preferred: JointValues | None = None,
    weights: JointValues | None = None,
    **options: Unpack[Options],
) -> Prepared:
    """Check all arguments of `solve` but the target, read their files, and keep them for many targets.

    Examples:
        >>> prepared = ik7.prepare("iiwa", objective="travel", time_limit=10.0)
        >>> prepared.solve(ik7.Pose.from_rpy([0.5, 0.1, 0.4], [3.14, 0, 0])).reached
        True
    """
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

    Of all q within the limits that meet the target and stay clear of the scene, it finds the one of least
    cost. By default that is

        cost(q) = Σ 2 weights[j] (1 - cos(q[j] - preferred[j]))

    which is about weights[j] (q[j] - preferred[j])² for each joint, and just that for a prismatic one. Once a
    search has run for a second, Ctrl-C ends it with the best answer so far.

    Args:
        robot: A `Robot`, a catalogue name or a file.
        target: A `Pose`, `Direction` or `Position` of the tip, in the base frame and in metres. A 4x4 array,
            or whatever else a `Pose` is made from, stands for a pose, and three numbers for a position. A
            mapping has a target for each of several links, and an `AnyOf` has goals of which the best is
            taken.
        preferred: The joint values to stay near, in radians or metres, in order or by name. Zeros by default.
        weights: One for each joint, in order or by name, used as given. 1/n each by default, for n joints.
        **options: The objective, the scene, the time limit and the others of `Options`.

    Returns:
        The answer, whose `q` meets the target to within 1e-9 m and 1e-9 rad. A target that cannot be met
            raises nothing: its `status` is `infeasible`, and `q` is None.

    Raises:
        InputError: An argument or a file cannot be used.
        UnsupportedError: The chosen parts cannot handle this problem.
        UnavailableError: A chosen part lacks its package, program or licence.

    Examples:
        >>> solution = ik7.solve("iiwa", ik7.Pose.from_rpy([0.5, 0.1, 0.4], [3.14, 0, 0]))
        >>> print(solution.status, solution.q.shape)
        optimal (7,)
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
    """The best joint values for a target or, if it cannot be met, those that come closest to it.

    Where the target can be met, this is `solve` with a `miss` of 0, and it takes the same arguments.
    Elsewhere it minimises, within the limits and clear of the scene,

        miss = √(distance² + (lever · 2 sin(angle / 2))²)

    The distance in metres and the angle in radians are the tip's errors from the nominal target, and the
    option `lever` is a length in metres. `optimal` then means that no joint values miss by less than
    `miss_lower_bound`, which is within 1e-6 m of `miss`. `cost` and `lower_bound` are their squares.

    Examples:
        >>> solution = ik7.nearest("iiwa", [2.0, 0.0, 0.34])
        >>> solution.reached, round(solution.miss, 2)
        (False, 1.07)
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
