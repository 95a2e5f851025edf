"""From a decided solution to its certificate. No part of the checker: nothing here is trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from ik7core.checker import FORMAT
from ik7core.errors import EngineError
from ik7core.model.problem import Problem
from ik7core.proofs.stored_problem import finite_or_none, plain, store_limits, store_setup, store_target
from ik7core.search.outcome import Leaf, Outcome


def certificate_of(solution: Outcome) -> dict[str, Any]:
    """Strict JSON values that share nothing with the solution, as docs/certificates.md describes them."""
    answer = {
        "status": solution.status.value,
        "q": solution.q,
        "cost": solution.cost,
        "lower_bound": finite_or_none(solution.lower_bound),
        "gap": float(solution.gap),
    }
    if solution.problem.objective.kind == "miss" and solution.q is not None:
        answer |= {"miss": solution.miss, "miss_lower_bound": solution.miss_lower_bound}
    problem, leaves = solution.problem, iter(solution.leaves)
    proofs = [[*islice(leaves, count)] for count in solution.leaf_counts or [None]]
    if solution.q is None:
        proofs = list(map(with_room, problem.goals or [problem], proofs))
    return document(answer | ({"goal": solution.goal} if problem.goals else {}), problem, *proofs)


def with_room(problem: Problem, empty: Sequence[Leaf]) -> list[Leaf]:
    """An empty leaf's bound need only be above every cost. Stating half its excess leaves room to spare."""
    highest = problem.objective.extent(problem.box)[1]
    return [replace(leaf, bound=(leaf.bound + highest) / 2) for leaf in empty]


def document(answer: Mapping[str, Any], problem: Problem, *proofs: Sequence[Leaf]) -> dict[str, Any]:
    """A certificate with the keys of `answer`, and null for those of an answer that it leaves out.

    `proofs` are the problem's leaves, or those of each of its goals.
    """
    certificate = {
        "format": FORMAT,
        "version": _version(problem),
        **dict.fromkeys(("status", "q", "cost", "lower_bound", "gap", "miss", "miss_lower_bound")),
        **answer,
    }
    setup = store_setup(problem, as_rows=True)
    if not problem.goals:
        proof = (posed := _posed(answer, problem, proofs[0])).pop("proof")
        return dict(plain({**certificate, **posed, **setup, "proof": proof}))
    goals = []
    for number, (goal, leaves) in enumerate(zip(problem.goals, proofs, strict=True)):
        own = answer if number == answer["goal"] else {"status": answer["status"]}
        goals.append(
            _posed(own, goal, leaves) | ({} if goal.robot is problem.robot else store_limits(goal.robot))
        )
    return dict(plain(certificate | setup | {"goals": goals}))


def _posed(answer: Mapping[str, Any], problem: Problem, leaves: Sequence[Leaf]) -> dict[str, Any]:
    """What differs from goal to goal: the radius, the target and the proof."""
    # The leaves of a complete list bound the distance from its solutions, and not the problem's cost.
    proof = proof_of(problem, leaves, problem.objective.depends_on_turn and answer["status"] != "complete")
    if problem.clearances.shapes:
        points = [own["q"] for own in answer.get("solutions", [answer]) if own.get("q") is not None]
        proof["shared"]["separations"] = [problem.clearances.separations(problem.robot, q) for q in points]
    radius = problem.radius(answer["status"] == "infeasible")._asdict()
    return {"radius": radius, **store_target(problem.target), "proof": proof}


def _version(problem: Problem) -> int:
    """The oldest that can state the problem, so that as many programs as possible can read it."""
    scene = problem.scene
    return 3 if scene.has_true_shapes or scene.clearance or problem.several or problem.goals else 2


def proof_of(problem: Problem, leaves: Sequence[Leaf], travel: bool) -> dict[str, Any]:
    written = []
    shared: dict[str, Any] = {}
    for leaf in leaves:
        evidence = dict(leaf.evidence)
        if "shared" in evidence:
            common = evidence.pop("shared")
            first = shared.setdefault(evidence["method"], common)
            if first is not common and plain(first) != plain(common):
                raise EngineError(
                    f"The leaves of the method {evidence['method']!r} differ in what they share."
                )
        if evidence.get("method") == "half-angle":
            evidence = _half_angle(problem, evidence, travel)
        box = {"lower": leaf.box.lower, "upper": leaf.box.upper}
        ranges = {"ranges": [own.to_json() for own in leaf.ranges]} if leaf.ranges else {}
        written.append({**box, "bound": finite_or_none(leaf.bound), "evidence": evidence, **ranges})
    return {"shared": shared, "leaves": written}


def _half_angle(problem: Problem, evidence: dict[str, Any], travel: bool) -> dict[str, Any]:
    """Of the minorant, only the sinusoids that stand for travel: the checker finds the rest itself."""
    sinusoids = None
    if travel:
        terms = {tuple(monomial): value for monomial, value in evidence["minorant"]}
        joints = range(problem.robot.joint_count)
        sinusoids = [[terms.get((2 * j,), 0.0), terms.get((2 * j + 1,), 0.0)] for j in joints]
    scaling = {"scales": evidence["scales"], "slack": evidence["slack"]} if "scales" in evidence else {}
    return {
        "method": "half-angle",
        "centres": evidence["centres"],
        **scaling,
        "sinusoids": sinusoids,
        "cuts": evidence["cuts"],
        "blocks": evidence["blocks"],
    }
