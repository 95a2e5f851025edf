"""What an answer claims, in words. Numbers are rounded towards the weaker claim, so that it stays true."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from ik7core.formats.units import UnitSystem
from ik7core.model.miss import Miss
from ik7core.model.objective import AnySolution
from ik7core.model.problem import Problem
from ik7core.pipeline.solution import Solution
from ik7core.search.outcome import Status
from ik7core.studies.all_solutions import AllSolutions


def claim(solution: Solution, asked: Problem, units: UnitSystem) -> str:
    """One or two sentences. Only what the checker can confirm is called proven."""
    none = f"{_lead(solution)} no {allowed_values(asked, units)}"
    if is_about_miss(solution):
        return _miss_claim(solution, asked, none, units)
    if solution.status is Status.INFEASIBLE:
        return f"{none} {reaching(asked)}."
    if is_about_reach(solution):
        undecided = "Undecided: no solution was found, nor a proof that there is none."
        these = allowed_values(asked, units, with_skin=False)
        return f"Proven: these {these} {reaching(asked)}." if solution.reached else undecided
    bounded = math.isfinite(solution.lower_bound)
    bound = f"{none} {reaching(asked)} at a cost below {cost_bound(solution)}." if bounded else _NO_BOUND
    if solution.cost is None:
        return f"Undecided: no solution was found, nor a proof that there is none. {bound}"
    gap = rounded(max(solution.cost - solution.lower_bound, 0.0), 2, ROUND_CEILING)
    if solution.status is Status.OPTIMAL:
        return f"{bound}\n{_these(solution)} joint values are the global optimum, to within {gap}."
    text = f"{bound}\nThese joint values {reaching(asked)}, but are not proven to be the best."
    if bounded and solution.checkable:
        text += f" Their cost is within {gap} of the best, not the {solution.gap:g} asked for."
    return text


_NO_BOUND = "No bound was proven."


def _miss_claim(solution: Solution, asked: Problem, none: str, units: UnitSystem) -> str:
    if solution.status is Status.INFEASIBLE:
        return f"{_lead(solution)} there are no {allowed_values(asked, units)}, wherever the tip is."
    if solution.miss is None or solution.miss_lower_bound is None:
        return f"Undecided: no {allowed_values(asked, units)} were found, nor a proof that there are none."
    target = "the nominal target" if asked.target.tolerance else "the target"
    bound = f"{none} miss {target} by less than {miss_bound(solution.miss_lower_bound, units)}.\n"
    if not solution.miss_lower_bound:
        bound = "The lower bound on the miss is 0, which does not show that the target cannot be met.\n"
    if solution.status is not Status.OPTIMAL:
        return f"{bound}These joint values are the nearest found, but are not proven to be the nearest."
    gap = rounded(units.from_si(max(solution.miss - solution.miss_lower_bound, 0.0), "m"), 2, ROUND_CEILING)
    return (
        f"{bound}{_these(solution)} joint values come nearest to {target}, to within {gap} {units.name('m')}."
    )


def list_claim(found: AllSolutions, units: UnitSystem) -> str:
    """Whether there are other solutions than those listed."""
    problem = found.problem
    if not found:
        return claim(found.best, problem, units)
    if not (found.complete and found.distance):
        return f"The joint values listed {reaching(problem)}. Others may too."
    distances = " or ".join(
        f"{rounded(units.from_si(found.distance, si_unit), 2, ROUND_CEILING)} {units.name(si_unit)}"
        for si_unit in sorted({kind.unit for kind in problem.robot.kinds}, reverse=True)
    )
    lead = _lead(replace(found.best, leaves=tuple(leaf for leaf, _ in found.leaves)))
    return (
        f"{lead} all {allowed_values(problem, units)} that reach the target are within {distances}, in "
        f"each joint, of one of these{', apart from whole turns' * bool(problem.robot.periodic.any())}."
    )


def _lead(solution: Solution) -> str:
    if solution.checkable:
        return "Proven:"
    return (
        f"The relaxation {solution.parts['relaxation']!r} says, in a way that is not independently checkable:"
    )


def _these(solution: Solution) -> str:
    return "These" if solution.checkable else "If so, these"


def is_about_miss(solution: Solution) -> bool:
    """Whether `nearest` did not meet the target, and so looked for the least miss."""
    return isinstance(solution.problem.objective, Miss)


def is_about_reach(solution: Solution) -> bool:
    """Whether any solution would do, so that there is no cost to speak of."""
    return isinstance(solution.problem.objective, AnySolution)


def allowed_values(problem: Problem, units: UnitSystem, with_skin: bool = True) -> str:
    """The joint values that a claim is about. A bound holds for those that keep the skin too."""
    scene, placed = problem.scene, problem.clearances
    skin = placed.skin * with_skin

    def by(distance: float) -> str:
        return f" by {units.text(distance, 'm', '.9g')}" * bool(distance)

    # What the arm carries stays clear of its links even where they may touch each other.
    inner = bool(placed.shapes) and not placed.with_obstacle.all()
    outer = any(own.is_obstacle for own in placed.shapes) if placed.shapes else bool(scene.obstacles)
    avoided = [f"the obstacles{by(placed.clearance + skin)}"] * outer
    if scene.self_collision or inner:
        avoided.append(("self-collision" if scene.self_collision else "what the arm carries") + by(skin))
    return f"joint values within the limits{' and clear of ' * bool(avoided)}{' and of '.join(avoided)}"


def reaching(problem: Problem) -> str:
    loose = any(target.tolerance for own in problem.goals or [problem] for _, target in own.chains)
    if len(problem.chains) > 1:
        return f"reach all the targets{' within their tolerances' * loose}"
    return f"reach {'one of the goals' if problem.goals else 'the target'}{' within its tolerance' * loose}"


def cost_digits(solution: Solution) -> int:
    """Enough significant digits to show the gap that was asked for."""
    size = max(abs(solution.cost or 1.0), solution.gap)
    return min(17, max(9, math.ceil(math.log10(size) - math.log10(solution.gap)) + 2))


def cost_bound(solution: Solution) -> str:
    return rounded(solution.lower_bound, cost_digits(solution), ROUND_FLOOR)


def miss_bound(bound: float, units: UnitSystem) -> str:
    in_units = Decimal(bound) * Decimal(units.from_si(1.0, "m"))
    return f"{rounded(in_units, 9, ROUND_FLOOR)} {units.name('m')}"


def rounded(value: float | Decimal, digits: int, rounding: str) -> str:
    return f"{Context(digits, rounding).create_decimal(Decimal(value)):zg}"
