"""The one stored form of a problem, as docs/certificates.md describes it. A batch's settings use it too."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ik7core.model.arrays import finite
from ik7core.model.axes import Follower
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot
from ik7core.model.several import AnyOf, Targets
from ik7core.model.target import Direction, Pose, Position, Target
from ik7core.model.tree import Tree
from ik7core.proofs.stored_scene import restore_scene, store_scene


def store_target(target: Target) -> dict[str, Any]:
    if isinstance(target, Targets):
        return {"targets": [{"link": str(link), **store_target(own)} for link, own in target.by_link.items()]}
    return {
        "target_kind": target.kind,
        "target": target.matrix,
        "tolerance": target.tolerance.to_json(),
        "tool_turn": target.tool_turn if "tool-axis" in target.features else None,
    }


def restore_target(stored: Mapping[str, Any]) -> Target:
    if "goals" in stored:
        return AnyOf([restore_target(goal) for goal in stored["goals"]])
    if "targets" in stored:
        return Targets({str(own["link"]): restore_target(own) for own in stored["targets"]})
    pose, turn = Pose(stored["target"]), finite(stored.get("tool_turn") or np.eye(4), "The tool's turn")
    position, direction = pose.matrix[:3, 3], pose.matrix[:3, 2]
    targets = pose, Direction(position, direction, turn[:3, 2]), Position(position)
    target = {target.kind: target for target in targets}[stored["target_kind"]]
    return target.within(**stored.get("tolerance") or {})


def store_setup(problem: Problem, as_rows: bool = False) -> dict[str, Any]:
    """All but the target. With `as_rows`, a scene of spheres and planes is a list of its clearances."""
    robot = problem.robot
    return {
        "objective": problem.objective.to_json(),
        "robot": {
            "name": robot.name,
            "base": robot.base,
            "tip": robot.tip,
            "locked": robot.locked,
            "joint_names": robot.joint_names,
            "joint_types": robot.joint_types,
            "axes": list(zip(robot.axes.joints, robot.axes.multipliers, strict=True)),
            **store_limits(robot),
            "frames": robot.frames,
            **_branching(problem),
        },
        "scene": store_scene(problem, as_rows),
    }


def store_limits(robot: Robot) -> dict[str, Any]:
    return {"lower": list(map(finite_or_none, robot.lower)), "upper": list(map(finite_or_none, robot.upper))}


def _branching(problem: Problem) -> dict[str, Any]:
    """With targets by link the robot is stored as a tree, in which each of those links is a tip."""
    robot = problem.robot
    chains = [chain for own in problem.goals or [problem] if own.several for chain, _ in own.chains]
    if not chains:
        return {}
    further = {chain.tip: chain for chain in chains if chain.tip not in robot.tips}.values()
    return {
        "tip": None,
        "tips": [*map(str, robot.tips), *(chain.tip for chain in further)],
        "frames": [*robot.frames, *(chain.frames[-1] for chain in further)],
        "parents": [*robot.parents, *(chain.passes[-1] for chain in further)],
    }


def restore_setup(stored: Mapping[str, Any], target: Target, mimics: Sequence[str] = ()) -> Problem:
    """The problem of reaching a target at any cost. `mimics` names the mimic joints, from the base on."""
    chain, names, followers = stored["robot"], iter(mimics), list[Follower]()
    # The joints' own axes come in their order and have the multiplier 1. All others mimic.
    for place, (joint, multiplier) in enumerate(chain.get("axes", ())):
        if (joint, multiplier) != (place - len(followers), 1):
            followers.append(Follower(str(next(names, f"Axis {place + 1}")), place, joint, multiplier))
    kind: Any = Robot
    if "tips" in chain:
        kind = partial(
            Tree, tip_names=tuple(map(str, chain["tips"])), hung_on=tuple(map(int, chain["parents"]))
        )
    robot = kind(
        str(chain["name"]),
        tuple(map(str, chain["joint_names"])),
        chain["frames"],
        np.array([-math.inf if limit is None else limit for limit in chain["lower"]]),
        np.array([math.inf if limit is None else limit for limit in chain["upper"]]),
        locked=dict(chain.get("locked") or {}),
        base=chain.get("base"),
        tip=chain.get("tip"),
        joint_types=tuple(chain.get("joint_types", ())),
        followers=tuple(followers),
    )
    return restore_scene(stored["scene"], robot, target)


def finite_or_none(value: float) -> float | None:
    return value if math.isfinite(value) else None


def plain(value: Any) -> Any:
    """A copy with lists and floats in place of tuples and of NumPy's arrays and numbers."""
    if isinstance(value, (list, tuple)):  # A mesh has millions of numbers, which are spared a call each.
        return [item if type(item) in (float, int) else plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return value
