"""One solution or all of them, for people: the joint values, the measures, and what is proven."""

import math

from ik7core.cli import claims
from ik7core.cli.describing import Facts, counted, joint_cell, print_facts, print_joints, problem_facts
from ik7core.cli.options import RobotOptions
from ik7core.cli.output import print_table, say
from ik7core.formats.units import UnitSystem
from ik7core.model.problem import Problem
from ik7core.pipeline.solution import Solution
from ik7core.studies.all_solutions import AllSolutions


def print_solution(solution: Solution, asked: Problem, lever: float | None, options: RobotOptions) -> None:
    """`asked` is the user's problem. That of a solution with a miss is the search for the least one."""
    units = options.units
    print_facts([*problem_facts(asked, options), ("Status", _status(solution))])
    if solution.q is not None:
        say()
        print_joints(solution.taken.robot, solution.q, solution.active_limits, units)
    say()
    print_facts(_measures(solution, lever, units))
    say()
    say(claims.claim(solution, asked, units))
    for note in solution.notes:
        say(f"Note: {note}")


def print_solutions(found: AllSolutions, options: RobotOptions) -> None:
    """One row for each solution, by rising cost."""
    robot, units = found.problem.robot, options.units
    status = f"{counted(len(found), 'solution')}, {'complete' if found.complete else 'not complete'}"
    print_facts([*problem_facts(found.problem, options), ("Status", f"{found.status.value} ({status})")])
    if found:
        joints = [
            f"{name} [{units.name(k.unit)}]" for name, k in zip(robot.joint_names, robot.kinds, strict=True)
        ]
        rows = [_row(number, solution, units) for number, solution in enumerate(found, 1)]
        say()
        labels = map(str.capitalize, found[0].labels or ())
        print_table(["", "Cost", *joints, *labels, ""], rows, right=range(len(joints) + 2))
    say()
    print_facts([_pipeline(found.best, found.seconds)])
    say()
    say(claims.list_claim(found, units))
    for note in found.notes:
        say(f"Note: {note}")


def _row(number: int, solution: Solution, units: UnitSystem) -> list[str]:
    assert solution.q is not None
    values = (
        joint_cell(q, kind.unit, units)
        for q, kind in zip(solution.q, solution.problem.robot.kinds, strict=True)
    )
    placed = solution.problem.clearances
    remarks = [f"{name} at {side} limit" for name, side in solution.active_limits.items()]
    remarks += [
        f"{contact} {'are at the margin' if placed.clearance or placed.skin else 'touch'}"
        for contact in solution.contacts
    ]
    remarks += ["beyond a soft limit"] * bool(solution.problem.robot.soft_limit_note(solution.q))
    return [
        str(number),
        f"{solution.cost:z.6f}",
        *values,
        *(solution.labels or {}).values(),
        "; ".join(remarks),
    ]


def _status(solution: Solution) -> str:
    remarks = ["the least miss" if solution.status.decided else "a miss"] * bool(solution.miss)
    if claims.is_about_reach(solution) and solution.status.decided:
        remarks.append("reachable" if solution.reached else "unreachable")
    remarks += ["not independently checkable"] * (not solution.checkable)
    return solution.status.value + (f" ({'; '.join(remarks)})" if remarks else "")


def _measures(solution: Solution, lever: float | None, units: UnitSystem) -> Facts:
    facts, problem = [], solution.taken
    if solution.goal is not None:
        facts.append(("Goal", f"{solution.goal}, counted from 0"))
    if solution.miss is not None and lever is not None:
        weighing = f", with a lever of {units.text(lever, 'm')}" * bool(
            problem.target.held_axes and solution.miss
        )
        facts.append(("Miss", units.text(solution.miss, "m", ".9g") + weighing))
    if not (claims.is_about_miss(solution) or claims.is_about_reach(solution)):
        if solution.cost is not None:
            cost = f"{solution.cost:z.{claims.cost_digits(solution)}g}"
            facts.append(("Cost", f"{cost} ({solution.problem.objective.kind})"))
        if math.isfinite(solution.lower_bound):
            facts.append(("Lower bound", claims.cost_bound(solution)))
    elif claims.is_about_miss(solution) and solution.miss_lower_bound is not None:
        facts.append(("Lower bound", claims.miss_bound(solution.miss_lower_bound, units)))
    for (link, (distance, angle)), (_, target) in zip(solution.errors.items(), problem.chains, strict=False):
        spec = ".4g" if target.tolerance else ".1e"
        errors = f"{link}: " * problem.several + units.text(distance, "m", spec)
        facts.append(("Error", errors + f", {units.text(angle, 'rad', spec)}" * bool(target.held_axes)))
    if (clearance := solution.clearance) is not None:
        facts.append(("Clearance", _distance(clearance, units)))
    if solution.q is not None and (solution.problem.scene.shapes or len(solution.problem.clearances)):
        facts += [("Contact", contact) for contact in solution.contacts or ("none",)]
    return [*facts, _pipeline(solution, solution.seconds)]


def _distance(metres: float, units: UnitSystem) -> str:
    """To the nanometre, within which answers keep their margins."""
    return units.text(round(metres, 9), "m")


def _pipeline(solution: Solution, seconds: float) -> tuple[str, str]:
    parts = "/".join(solution.parts.values()) if solution.statistics.relaxations else "no SDP was needed"
    return "Pipeline", f"{parts}, {seconds:.3g} s"
