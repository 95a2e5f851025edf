"""Whether a timed step is faster than the robot's file allows. It is a warning: no claim rests on it."""

from ik7core.errors import warn
from ik7core.formats.units import UnitSystem
from ik7core.model.arrays import Array
from ik7core.model.robot import Robot

TOO_FAST = "above its speed limit"


def speed_note(robot: Robot, changes: Array, seconds: float, units: UnitSystem) -> str | None:
    """What to say of the joint that is furthest above its speed, at a steady pace. None if none is."""
    driven = [(name, j, 1.0) for j, name in enumerate(robot.joint_names)]
    driven += [(own.name, own.joint, abs(own.multiplier)) for own in robot.followers]
    needed = [
        (rate * changes[j] / robot.speeds[name], name, j) for name, j, rate in driven if name in robot.speeds
    ]
    least, name, j = max(needed, default=(0.0, "", 0))
    if not least > max(seconds, 0.0) * (1 + 1e-6) + 1e-9:
        return None
    limit = f"{TOO_FAST} of {units.text(robot.speeds[name], robot.kinds[j].unit, '.4g')}/s"
    if seconds <= 0:
        return f"The time does not advance, so {name} moves {limit}."
    speed = units.text(robot.speeds[name] * least / seconds, robot.kinds[j].unit, ".4g")
    return f"This step moves {name} at {speed}/s, {limit}. It needs {least:.3g} s, and has {seconds:.3g} s."


def warn_of_speed(count: int, first: str) -> None:
    if count:
        doubt = f"{count:,} step{'s are' if count > 1 else ' is'} too fast for the robot. {first}"
        warn(doubt)
