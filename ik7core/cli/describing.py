"""Chains, targets and joint values, in words and tables for people."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from ik7core.cli.options import RobotOptions
from ik7core.cli.output import fixed, print_table, say
from ik7core.formats.pose_forms import POSITION, RPY, orientation_of
from ik7core.formats.units import UnitSystem
from ik7core.model.arrays import Array
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot
from ik7core.model.scene import Scene
from ik7core.model.several import AnyOf, Targets
from ik7core.model.target import Direction, Pose, Position, Target

Facts = list[tuple[str, str]]
"""Lines of text, each with a label."""


def chain_json(robot: Robot) -> dict[str, Any]:
    mimics = {
        follower.name: {"joint": robot.joint_names[follower.joint], "multiplier": follower.multiplier}
        for follower in robot.followers
    }
    ends: dict[str, Any] = {"robot": robot.name, "base": robot.base, "tip": robot.tip}
    if len(robot.tips) > 1:
        ends["tips"] = list(robot.tips)
    if robot.base_pose is not None:
        ends["base_pose"] = robot.base_pose.tolist()
    return {**ends, "joint_types": list(robot.joint_types), "locked": dict(robot.locked), "mimics": mimics}


def chain_facts(robot: Robot, options: RobotOptions) -> Facts:
    """The robot, the ends of its chain, its locked and mimic joints, its tool, and where it stands."""
    units, tool = options.units, options.tool_frame
    tips = f"tip{'s' * (len(robot.tips) > 1)} {', '.join(map(str, robot.tips))}"
    ends = f", from base {robot.base} to {tips}" if robot.base and robot.tips[0] else ""
    locked = (f"{name} = {units.text(value, options.unit_of(name))}" for name, value in robot.locked.items())
    mimics = (
        f"{follower.name} follows {robot.joint_names[follower.joint]} by {follower.multiplier:g}"
        for follower in robot.followers
    )
    facts = [
        ("Robot", robot.name),
        ("Chain", counted(robot.joint_count, "joint") + ends),
        ("Locked", ", ".join(locked)),
        ("Mimic", ", ".join(mimics)),
        ("Tool", _placement(tool, "tip", units)),
        ("Base", _placement(robot.base_pose, "cell", units)),
    ]
    return [(label, text) for label, text in facts if text or label == "Robot"]


def _placement(pose: Array | None, within: str, units: UnitSystem) -> str:
    if pose is None:
        return ""
    rpy = orientation_of(pose, RPY)
    turned = f", with roll, pitch and yaw {quantities(rpy, 'rad', units)}" if rpy.any() else ""
    return f"at {quantities(pose[:3, 3], 'm', units)} in the {within}'s frame{turned}"


def target_facts(target: Target, units: UnitSystem) -> Facts:
    """What kind of target it is, and its tolerance."""
    if isinstance(target, AnyOf):
        kinds = {tuple(target_facts(goal, units)) for goal in target.goals}
        return [("Goals", f"any of {len(target.goals):,}"), *(kinds.pop() if len(kinds) == 1 else ())]
    if isinstance(target, Targets):
        own = ((link, fact) for link, each in target.by_link.items() for fact in target_facts(each, units))
        return [(label, f"{link}: {text}") for link, (label, text) in own]
    meanings = {
        Pose.kind: "position and orientation",
        Direction.kind: f"position and the tool's {_axis(target.axis)}; the roll about it is free",
        Position.kind: "the orientation is free",
    }
    facts = [("Target", f"{target.kind} ({meanings[target.kind]})")]
    tolerance = target.tolerance
    if not tolerance:
        return facts
    if tolerance.box:
        frame = "target" if isinstance(target, Pose) else "base"
        allowed = f"±{quantities(tolerance.box, 'm', units)} along the {frame}'s axes"
    else:
        allowed = units.text(tolerance.radius, "m")
    if target.held_axes:
        allowed += f", {'a cone of ' * isinstance(target, Direction)}{units.text(tolerance.angle, 'rad')}"
    return [*facts, ("Tolerance", allowed)]


def problem_facts(problem: Problem, options: RobotOptions) -> Facts:
    """The chain, the target and the scene."""
    units = options.units
    return [
        *chain_facts(problem.robot, options),
        *target_facts(problem.target, units),
        *scene_facts(problem.robot, problem.scene, units, problem.clearances.skin),
    ]


def scene_facts(robot: Robot, scene: Scene, units: UnitSystem, skin: float = 0.0) -> Facts:
    """What stands for the arm, what it avoids, and by how much. `skin` is what proofs add, in metres."""
    if not (scene.shapes or scene.self_collision):
        return []
    on_links = sum(shape.link is not None for shape in scene.obstacles)
    parts = [f"{counted(len(scene.bodies), 'sphere')} on the arm" if scene.bodies else "the arm's own shapes"]
    if not (scene.bodies or robot.collision_shapes):
        parts = []
    parts += [f"{counted(on_links, 'shape')} on its links"] * bool(on_links)
    parts += [counted(len(scene.obstacles) - on_links, "obstacle")]
    facts = [("Scene", f"{', '.join(parts)}, self-collision {'' if scene.self_collision else 'not '}checked")]
    if scene.clearance or skin:
        added = f"; proofs add a skin of {units.text(skin, 'm')}" * bool(skin)
        facts.append(("Safety", f"answers keep {units.text(scene.clearance, 'm')} from obstacles{added}"))
    return facts


def _axis(axis: tuple[float, ...]) -> str:
    along = [f"{'-' * (value < 0)}{name} axis" for name, value in zip(POSITION, axis, strict=True) if value]
    return along[0] if len(along) == 1 else f"axis {','.join(f'{value:zg}' for value in axis)}"


def quantities(values: Iterable[float], si_unit: str, units: UnitSystem) -> str:
    numbers = ",".join(f"{round(units.from_si(float(value), si_unit), 12):zg}" for value in values)
    return f"{numbers} {units.name(si_unit)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def print_facts(facts: Facts) -> None:
    width = max(len(label) for label, _ in facts)
    for label, text in facts:
        say(f"{label:{width}}  {text}")


def joint_cell(value: float, si_unit: str, units: UnitSystem) -> str:
    """A joint's value, to about 1e-9 m or rad."""
    return fixed(units.from_si(value, si_unit), 9 - round(math.log10(units.from_si(1.0, si_unit))))


def print_joints(robot: Robot, q: Array, active_limits: Mapping[str, str], units: UnitSystem) -> None:
    """Each joint's value between its limits. The unit has a column only where the joints differ in it."""
    mixed, first = len({kind.unit for kind in robot.kinds}) > 1, robot.kinds[0].unit
    rows = []
    for name, kind, value, *limits in zip(
        robot.joint_names, robot.kinds, q, robot.lower, robot.upper, strict=True
    ):
        ends = [f"{units.from_si(end, kind.unit):zg}" if math.isfinite(end) else "none" for end in limits]
        unit = [units.name(kind.unit)] if mixed else []
        remark = f"at {active_limits[name]} limit" if name in active_limits else ""
        rows.append([name, joint_cell(value, kind.unit, units), *ends, *unit, remark])
    quantity = f"{'Length' if first == 'm' else 'Angle'} [{units.name(first)}]"
    headers = ["Value", "Lower", "Upper", "Unit"] if mixed else [quantity, "Lower", "Upper"]
    print_table(["Joint", *headers, ""], rows, right=(1, 2, 3))
