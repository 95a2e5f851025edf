"""The robot and the scene of a certificate that has no single target."""

from collections.abc import Callable
from dataclasses import replace

from ik7core.checker.fields import Field
from ik7core.checker.problem import Problem
from ik7core.checker.regions.sweeps import Sweeps
from ik7core.checker.tolerance import Radius
from ik7core.checker.true_shapes import TrueShapes
from ik7core.checker.verdict import require

KEYS = ("format", "version", "status", "robot", "scene")


def read_setup(top: Field) -> Problem:
    """The certificate's robot and scene, as a problem with no cost and no target yet."""
    top["version"].integer(3, 3)
    objective = {"kind": "any", "preferred": [0.0] * len(top["robot"]["joint_names"].items())}
    problem = Problem.unaimed(Field({**top.value, "objective": objective}))
    require(
        isinstance(problem.scene, TrueShapes) or not problem.scene.clearances,
        "The scene is not one of true shapes.",
    )
    return problem


def aimed(problem: Problem, target: Field) -> Problem:
    """The problem with one of the certificate's targets, and the least radius of `infeasible`."""
    target.record(*problem.target_keys)
    problem = problem.with_target(target)
    return replace(problem, radius=Radius.least(problem.size, infeasible=True))


def sweeps_of(problem: Problem, more: float, check_time: Callable[[], None]) -> Sweeps | None:
    """The check of the scene's pairs, each with `more` metres on its margin. None if there are none."""
    scene = problem.scene
    return (
        Sweeps(scene, len(problem.frames), more, check_time)
        if isinstance(scene, TrueShapes) and scene.pairs
        else None
    )


def without_skin(problem: Problem) -> Problem:
    scene = problem.scene
    return replace(problem, scene=replace(scene, skin=0.0)) if isinstance(scene, TrueShapes) else problem
