"""A problem's SDP and equations, for other programs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from typing import Any, Literal, get_args

from ik7core.algebra import notation
from ik7core.algebra.equations import Equations
from ik7core.errors import UnsupportedError, unknown_name, warn
from ik7core.formats.sdpa import sdpa_text
from ik7core.interfaces.backend import Goal, SDPBackend, SDPResult
from ik7core.interfaces.kinematics import Kinematics
from ik7core.interfaces.reducer import IdealReducer
from ik7core.interfaces.relaxation import Region
from ik7core.interfaces.sdp import SDP
from ik7core.model.joint_values import JointValues
from ik7core.model.problem import Problem, Settings
from ik7core.model.scene import Scene
from ik7core.model.several import refuse_several
from ik7core.parts.registry import installed
from ik7core.pipeline.pipeline import Pipeline, RobotSource, prepare
from ik7core.search.plan import NO_REDUCER, Blame, Plan

Format = Literal["sdpa", "sympy", "msolve", "singular"]

DEFAULT_SECONDS = 600.0


def equations(
    robot: RobotSource,
    target: Any,
    reducer: str | IdealReducer | None = None,
    *,
    time_limit: float = DEFAULT_SECONDS,
) -> list[Any]:
    """SymPy expressions in c1 = cos q1, s1 = sin q1 … that are zero wherever the robot meets a pose.

    Without a reducer they are the twelve equations of the chain and each c² + s² - 1, in rational numbers.
    For that the frames are rounded to 13 digits and made exactly rigid. With a reducer they are its result.
    The limits are no part of them. The robot must have up to seven joints, all revolute.

    Raises:
        UnsupportedError: The robot is no such arm, or the target is no exact `Pose`.
        OutOfTimeError: The reducer took longer than `time_limit` seconds.
    """
    return reduced_equations(
        _single(prepare(robot).problem(target), "`equations`"), reducer, None, None, time_limit
    ).to_sympy()


def export(
    robot: RobotSource,
    target: Any,
    format: Format,
    preferred: JointValues | None = None,
    weights: JointValues | None = None,
    *,
    objective: Any = "chordal",
    scene: Scene | str | PathLike[str] | None = None,
    reducer: str | IdealReducer | None = None,
    relaxation: Any = None,
    order: int | None = None,
    time_limit: float = DEFAULT_SECONDS,
) -> str:
    """The text of a file for another program.

    With the format "sdpa" it is the relaxation's SDP in SDPA's sparse format, at the level `order` or else at
    the first. Its optimum is the relaxation's lower bound on the cost within the whole limits. With "sympy",
    "msolve" or "singular" it is that program's input for `equations`. The other arguments are those of
    `Pipeline` and `Pipeline.solve`.
    """
    if format not in get_args(Format):
        raise unknown_name("format", str(format), get_args(Format))
    problem = _single(
        prepare(robot, preferred, weights, objective=objective, scene=scene).problem(target), "`export`"
    )
    if format == "sdpa":
        plan = Pipeline(reducer=reducer, relaxation=relaxation).plan(problem)
        return sdp_file(problem, plan, Settings(time_limit=time_limit, order=order))
    return equations_file(reduced_equations(problem, reducer, None, None, time_limit), format)


def _single(problem: Problem, asker: str) -> Problem:
    refuse_several(problem.target, asker)
    return problem


def reduced_equations(
    problem: Problem,
    reducer: str | IdealReducer | None,
    options: Mapping[str, Any] | None,
    kinematics: Kinematics | None,
    seconds: float,
) -> Equations:
    """The equations of a problem's target after a reducer. Without one they are exact, and not reduced."""
    Settings(time_limit=seconds)  # Refuses a limit that is not positive.
    part = installed().create(IdealReducer, reducer or NO_REDUCER, options)
    given = chain_equations(problem, kinematics, part.exact or part.name == NO_REDUCER)
    with Blame(part):
        return part.reduce(given, seconds)


def chain_equations(problem: Problem, kinematics: Kinematics | None, exact: bool) -> Equations:
    """From the robot's reader, unless the problem has a feature that the reader has not declared."""
    if kinematics is None or problem.features - kinematics.capabilities:
        return Equations.of_chain(problem.robot, problem.target, exact)
    with Blame(kinematics):
        return kinematics.equations(problem, exact)


def equations_file(found: Equations, format: Format) -> str:
    n, polynomials = found.joint_count, found.polynomials
    remarks = ["Equations from ik7, in c1 = cos q1, s1 = sin q1 and so on. Each is zero at every solution."]
    remarks += [" ".join(note.split()) for note in found.notes]
    if format == "sympy":
        return "".join(f"# {remark}\n" for remark in remarks) + notation.sympy_input(n, polynomials)
    if not all(isinstance(value, Fraction | int) for p in polynomials for value in p.terms.values()):
        warn(
            f"These equations are rounded, so {format} will probably find that they contradict each other. "
            "Use no reducer, or an exact one: msolve, singular or sympy."
        )
    if format == "msolve":  # It has no comments.
        return notation.msolve_input(n, polynomials)
    return "".join(f"// {remark}\n" for remark in remarks) + notation.singular_input(n, polynomials)


def sdp_file(problem: Problem, plan: Plan, settings: Settings) -> str:
    """The SDP for the whole limits, at the settings' level or else at the first."""
    equations = plan.equations(problem, settings.time_limit or math.inf)
    with Blame(plan.relaxation):
        hierarchy = plan.relaxation.prepare(problem, equations)
        if not (settings.order or len(hierarchy.levels)):
            raise UnsupportedError(f"The relaxation {plan.relaxation.name!r} has no SDP for so long a chain.")
        level = settings.order or hierarchy.levels[0]
        sdp = hierarchy.relax(Region(problem.box, problem.box.middle), level).sdp
    if problem.clearances or problem.objective.depends_on_turn:
        from ik7core.search.run import search

        # Which obstacles count, and where the cost is matched, depends on what the search finds.
        recorder = _Recorder(plan.backend, sdp)
        search(problem, replace(settings, order=level, branch=False), replace(plan, backend=recorder))
        sdp = recorder.last
    for note in plan.notes:
        warn(note)
    return sdpa_text(sdp, f"ik7: level {level} of the relaxation {plan.relaxation.name}")


class _Recorder(SDPBackend):
    """Another backend, with the last SDP that it was given."""

    def __init__(self, inner: SDPBackend, last: SDP) -> None:
        self._inner, self.name, self.last = inner, inner.name, last

    def solve(self, sdp: SDP, goal: Goal) -> SDPResult:
        self.last = sdp
        return self._inner.solve(sdp, goal)
