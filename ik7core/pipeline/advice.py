"""What to tell people about a target, with what would help, in their own units."""

import math
from decimal import ROUND_CEILING, Context

import numpy as np

from ik7core.errors import as_typed, typed_units
from ik7core.formats.pose_columns import PoseColumns
from ik7core.formats.pose_forms import TOLERANCES
from ik7core.formats.units import SI, LengthUnit, UnitSystem
from ik7core.model.arrays import Array
from ik7core.model.problem import Problem
from ik7core.model.reach import arm_reach
from ik7core.model.target import Target
from ik7core.pipeline.solution import Solution
from ik7core.search.outcome import Status

REPORTED_CORRECTION = 1e-6

# Rounding a pose to two decimals moves it by less than these.
_SMALL_LENGTH, _SMALL_ANGLE = 0.01, 0.05
# Advice leaves some room, as the search is slow where a tolerance is barely enough, or where the position's
# is tiny beside the angle's.
_ROOM, _LEAST_TOLERANCE, _LEAST_LEVER = 1.25, 1e-6, 0.02
_NO_ERROR, _HALF_TURN = 1e-14, 3.1416
_ADVICE = "To accept it, use"


def closest_note(problem: Problem, q: Array, units: UnitSystem = SI, bare: UnitSystem = SI) -> str:
    """How near `q` comes to a target that it misses and, if that is close, the tolerance that accepts it.

    `bare` has the units in which a flag's number is read if it names none.
    """
    target, pose = problem.target, problem.robot.forward(q)
    angle = target.rotation_error(pose)
    errors = units.text(round(target.position_error(pose), 14), "m", ".3g")
    if target.held_axes:
        errors += f" and {units.text(round(angle, 14), 'rad', '.3g')}"
    note = (
        f"The closest configuration found is {errors} from the {'nominal ' * bool(target.tolerance)}target."
    )
    if target.position_excess(pose) > _SMALL_LENGTH or angle - target.tolerance.angle > _SMALL_ANGLE:
        return note
    position, *angles = _accepting(target, pose, SI)
    in_python = ", ".join([f"[{position}]" if target.tolerance.box else position, *angles])
    typed = zip(("position", "angle"), _accepting(target, pose, units), ("m", "rad"), strict=False)
    flags = " ".join(
        f"--{name}-tolerance {value}" + units.name(unit) * (units.name(unit) != bare.name(unit))
        for name, value, unit in typed
    )
    return f"{note} {_ADVICE} " + as_typed(f"`target.within({in_python})`", flags)


def alone_note(problem: Problem, not_met: list[str]) -> list[str]:
    """What is known of each of several targets, which cannot be met together, without the others."""
    if len(problem.chains) == 1:
        return []
    if not not_met:
        return ["Each of the targets can be reached alone, but not all of them together."]
    return [f"Even without the other targets, no way was found to that of {' or of '.join(not_met)}."]


def _accepting(target: Target, pose: Array, units: UnitSystem) -> list[str]:
    """The tolerance of the position and, if it has one, of the angle. Neither is less than the target's."""
    tolerance = target.tolerance

    def widened(allowed: float, error: float, si_unit: str) -> str:
        needed = max(_ROOM * error, _LEAST_TOLERANCE)
        if needed <= allowed or (tolerance.box and si_unit == "m" and error < _NO_ERROR):
            return f"{units.from_si(allowed, si_unit):.12g}"
        value = float(Context(2, ROUND_CEILING).create_decimal(f"{units.from_si(needed, si_unit):.12g}"))
        return f"{value if si_unit == 'm' else min(value, units.from_si(_HALF_TURN, si_unit)):g}"

    if tolerance.box:
        offsets = np.abs((pose[:3, 3] - target.matrix[:3, 3]) @ target.box_axes).tolist()
        position = ",".join(widened(*pair, "m") for pair in zip(tolerance.box, offsets, strict=True))
    else:
        beside_angle = _LEAST_LEVER * (target.rotation_error(pose) - tolerance.angle)
        position = widened(tolerance.radius, max(target.position_error(pose), beside_angle), "m")
    if not target.held_axes:
        return [position]
    return [position, widened(tolerance.angle, target.rotation_error(pose), "rad")]


def notes_in(solution: Solution, units: UnitSystem, columns: PoseColumns | None = None) -> list[str]:
    """A solution's notes in these units, and what else someone who typed its target should know.

    `columns` are those of the pose list, if the target comes from one.
    """
    problem, notes = solution.problem, list(solution.notes)
    bare, units = units, units.with_any_of({*typed_units.get(), *(columns.units if columns else ())})
    own_tolerances = columns and columns.names[-1] in TOLERANCES
    if (closest := solution.closest) and (
        own_tolerances or (units.name("m"), units.name("rad")) != ("m", "rad")
    ):
        plain, theirs = closest_note(problem, closest.q), closest_note(problem, closest.q, units, bare)
        if _ADVICE in theirs and own_tolerances:
            theirs += " with this row's tolerance cells empty"
        notes = [theirs if note == plain else note for note in notes]
    if (correction := problem.target.correction) > REPORTED_CORRECTION:
        notes.append(
            f"The given orientation was off by {correction:.2g}. The nearest true rotation was used."
        )
    if solution.status is Status.INFEASIBLE or solution.miss:
        typed_in = columns.units[0] if columns else bare.name("m")
        # Where one of many goals is within reach, the units are right.
        beyond = [_reach_notes(own, units, typed_in) for own in problem.goals or [problem]]
        notes += beyond[0] if all(beyond) else []
    return notes


def _reach_notes(problem: Problem, units: UnitSystem, typed_in: str) -> list[str]:
    notes = []
    for chain, target in problem.chains:
        base = np.zeros(3) if problem.robot.base_pose is None else problem.robot.base_pose[:3, 3]
        reach, distance = arm_reach(chain, problem.reuse, base), math.dist(target.matrix[:3, 3], base)
        if distance <= reach:
            continue
        notes.append(
            f"The target{f' of {chain.tip}' * problem.several} is {units.text(distance, 'm', '.6g')} from "
            f"the base; the arm's reach is at most {units.text(reach, 'm', '.6g')}."
        )
        # A near miss is no mistake of units, though a thousandth of it would fit as well.
        fits = math.dist(target.matrix[:3, 3] / 1000, base) <= 2 * reach
        if typed_in == LengthUnit.M and 10 * reach < distance and fits:
            notes[-1] += " If the position is in millimetres, " + as_typed(
                "give it in metres.", "add --length-unit mm."
            )
    return notes
