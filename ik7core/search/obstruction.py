"""Why a target cannot be reached in a scene: what the proof uses, and what would happen without that."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ik7core.model.objective import AnySolution
from ik7core.model.problem import Problem, Settings
from ik7core.model.scene import NO_OBSTACLES, Clearances
from ik7core.model.scene.hulls import Hull
from ik7core.model.scene.placing import PlacedScene
from ik7core.model.scene.standing import Footing, footing
from ik7core.search.local import LocalSolver, spread_starts
from ik7core.search.outcome import Obstruction, Outcome, Status
from ik7core.search.plan import Plan
from ik7core.search.run import search

_KNOWN_METHODS = ("objective", "reach", "overlap", "held", "inside", "half-angle")
_STARTS = 24
_NAMED_IN_A_NOTE = 8
_UNFILLED = 1e-4
"""In metres. Less than this is the rounding of a mesh that is meant to be convex."""


def with_obstruction(outcome: Outcome, settings: Settings, plan: Plan) -> Outcome:
    """An infeasible outcome in a scene, with its `obstruction` and a note that says the same."""
    problem, clearances = outcome.problem, outcome.problem.clearances
    if not clearances or any(leaf.evidence.get("method") not in _KNOWN_METHODS for leaf in outcome.leaves):
        return outcome
    rows = sorted({int(factor["clearance"]) for factor in factors_used(outcome)})
    names = tuple(dict.fromkeys(clearances.cause(row) for row in rows))
    reachable: bool | None = False
    if not rows:
        note = "The proof uses no obstacle, so the target cannot be reached without the scene either."
    else:
        reachable, sequel = _without(problem, names, outcome.seconds, settings, plan)
        more = f", and {len(names) - _NAMED_IN_A_NOTE} more" if len(names) > _NAMED_IN_A_NOTE else ""
        note = f"The proof uses {', '.join(names[:_NAMED_IN_A_NOTE])}{more}. {sequel}"
        if outcome.leaves[0].evidence["method"] == "overlap":
            holder = "at the target" if clearances.joints[rows[0]] else "where it stands on the base"
            body = clearances.labels[clearances.pairs[rows[0], 0]]
            note += f" The overlap is that of {body} {holder}; if the two may touch, name them in `ignore`."
        elif standing := _standing(problem, rows):
            note += (
                f" Of {clearances.name(standing[0])}, one stands on the other but can move off it; if the "
                "two may touch, name them in `ignore`."
            )
        if clearances.skin:
            note += (
                f" The proof is about joint values that keep the skin of {1e3 * clearances.skin:g} mm too."
            )
    return replace(outcome, obstruction=Obstruction(names, reachable), notes=(*outcome.notes, note))


def _standing(problem: Problem, rows: list[int]) -> list[int]:
    """Those of some rows in which one shape stands on the other, but might be moved off it."""
    robot, shapes = problem.unnarrowed or problem.robot, problem.clearances
    return [row for row in rows if shapes.shapes and footing(robot, shapes, row) is Footing.CAN_LEAVE]


def notes_on_shapes(outcome: Outcome) -> tuple[str, ...]:
    """Where a proof uses a ball that is inside a link's hull but not inside its mesh, a note that says so."""
    clearances, sticking_out = outcome.problem.clearances, dict[str, float]()
    for factor in factors_used(outcome):
        pair = clearances.pairs[factor["clearance"]].tolist()
        for number, key in zip(pair, ("body", "ball"), strict=True):
            if isinstance(hull := clearances.shapes[number].shape, Hull) and key in factor:
                label = clearances.labels[number]
                sticking_out[label] = max(sticking_out.get(label, 0.0), hull.unfilled(np.array(factor[key])))
    listed = [
        f"{label}, by up to {1e3 * far:.1f} mm" for label, far in sticking_out.items() if far > _UNFILLED
    ]
    note = (
        f"The proof rests on a part of a convex hull that the mesh does not fill: {'; '.join(listed)}. "
        "If that matters, split the mesh into convex parts."
    )
    return (note,) * bool(listed)


def factors_used(outcome: Outcome) -> list[Mapping[str, Any]]:
    """Each mention of a clearance in the proof, but only once for all blocks and leaves that share it."""
    evidence = [leaf.evidence for leaf in outcome.leaves]
    factors = [factor for own in evidence for block in own.get("blocks", ()) for factor in block["factors"]]
    factors += [step for own in evidence for step in own.get("steps", ()) if isinstance(step, Mapping)]
    used = (item for item in (*evidence, *factors) if "clearance" in item)
    return list({(item["clearance"], Clearances.ball_of(item)): item for item in used}.values())


def _without(
    problem: Problem, names: tuple[str, ...], spent: float, settings: Settings, plan: Plan
) -> tuple[bool | None, str]:
    """Whether the target can be reached without the scene, and the most that can be said of it."""
    problem = replace(problem, objective=AnySolution(problem.objective.preferred))
    clearances, box, them = problem.clearances, problem.box, "them" if len(names) > 1 else "it"
    links = np.unique(clearances.bodies.links, return_inverse=True)[1]
    # One row stands for all that have the same name.
    first, other = clearances.pairs.T
    kinds = np.where(other < len(links), -1 - links[first] * len(links) - links[other % len(links)], other)
    _, examples, kind_of = np.unique(
        np.arange(len(other)) if clearances.shapes else kinds, return_index=True, return_inverse=True
    )
    kept = np.array([clearances.cause(row) not in names for row in examples.tolist()])[kind_of]
    others = PlacedScene(placed=clearances.only(kept))
    starts = spread_starts(problem.reuse, box, 0, _STARTS)
    if np.isfinite(LocalSolver(replace(problem, scene=others)).first(starts)[1]).any():
        return True, f"Without {them} the target can be reached."

    seconds = max(plan.time_limit(settings) - spent, 1e-3)
    quick = replace(settings, time_limit=seconds, trace=None, interruptible=False)
    free = search(replace(problem, scene=NO_OBSTACLES), quick, plan)
    if free.q is not None:
        return True, "Without the scene the target can be reached, but other obstacles may block it too."
    if free.status is Status.INFEASIBLE:
        return False, f"The target cannot be reached without {them} either."
    return None, f"Whether the target can be reached without {them} was not decided."
