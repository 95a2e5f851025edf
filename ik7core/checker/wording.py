"""The parts of a claim in words. Nothing here bears on whether it is valid."""

from collections.abc import Iterable

from flint import arb

from ik7core.checker.problem import Problem


def setting(problem: Problem) -> str:
    """The robot and the nominal target, or each link's target with its tolerance."""
    if not problem.loop_keys:
        return f"For {robot(problem)}\nand {target(problem)}"
    links = (f"\nand for its link {own.link[:80]!r} {target(own)}{within(own)}" for own in problem.chains)
    return f"For {robot(problem)}{','.join(links)},\nall of which are to be met as one target"


def robot(problem: Problem, carrying: int = 0) -> str:
    """Without so many first joints, which only carry its base."""
    joints = f"{(count := problem.joint_count - carrying)} joint{'s' * (count != 1)}"
    return f"the robot in the certificate ({joints}, named {problem.robot_name[:80]!r})"


def clear(problem: Problem) -> str:
    """What the scene asks, as a clause that starts with "and". Empty if it asks nothing."""
    scene = problem.scene.in_words()
    return scene and f" and {scene}"


def target(problem: Problem) -> str:
    position = f"the target position {vector(problem.target.translation())} m"
    if problem.target_kind == "pose":
        return f"{position} with the quaternion wxyz {vector(problem.target.real)}"
    if problem.target_kind == "direction":
        axis = f"axis {vector(problem.tool_turn.rotate((0, 0, 1)))}" if problem.tool_turn else "z axis"
        return f"{position} with the tool's {axis} along {vector(problem.target.rotate((0, 0, 1)))}"
    return f"{position} with any orientation"


def within(problem: Problem) -> str:
    tolerance = problem.tolerance
    if not tolerance:
        return ""
    position = f"{tolerance.ball!r} m"
    if tolerance.box:
        position = (
            f"±{tolerance.box!r} m along the {'target' if problem.target_kind == 'pose' else 'base'}'s axes"
        )
    return f",\nwithin a tolerance of {position}" + f" and {tolerance.angle!r} rad" * bool(problem.held_axes)


def radius(problem: Problem) -> str:
    if problem.version == 1:
        return ""
    angle, length = (f"{float(value):.2g}" for value in problem.radius)
    rounding = (
        f"\nThe proof also holds with each frame and the target off by up to {angle} rad and {length} m."
    )
    return problem.scene.caveat() + rounding


def values(problem: Problem, q: list[float]) -> str:
    return f"{vector(q)} {' and '.join(dict.fromkeys(joint.unit for joint in problem.joints))}"


def vector(numbers: Iterable[arb | float]) -> str:
    return "(" + ", ".join(f"{round(float(value), 12):z.9g}" for value in numbers) + ")"
