"""`ik7 fk`."""

import math
import warnings
from typing import Annotated

import numpy as np
import typer

from ik7core.cli.describing import chain_facts, chain_json, print_facts
from ik7core.cli.options import AsJson, RobotOptions
from ik7core.cli.output import fixed, print_json, print_table, say, stdout_reserved
from ik7core.errors import IK7Warning
from ik7core.model.arrays import Array
from ik7core.model.problem import POSE_TOLERANCE
from ik7core.model.transforms import quaternion_from_rotation


def fk(
    *,
    q: Annotated[str, typer.Option("--q", metavar="Q", help="One angle for each joint.")],
    chain: RobotOptions,
    as_json: AsJson = False,
) -> None:
    """Print the pose of the tip at the given joint angles."""
    with stdout_reserved():
        robot = chain.load()
    angles = chain.units.angles(q, "--q", robot.joint_count)
    outside = (angles < robot.lower - POSE_TOLERANCE) | (angles > robot.upper + POSE_TOLERANCE)
    if names := [name for name, is_outside in zip(robot.joint_names, outside, strict=True) if is_outside]:
        warnings.warn(f"--q is outside the limits of {', '.join(names)}.", IK7Warning, stacklevel=1)
    pose = robot.forward(angles)
    position, quaternion, rpy = pose[:3, 3], quaternion_from_rotation(pose), _rpy(pose)
    if as_json:
        forms = {"pose": pose, "position": position, "quat_wxyz": quaternion, "rpy": rpy, "q": angles}
        lists = {name: values.tolist() for name, values in forms.items()}
        print_json({**lists, "joint_names": list(robot.joint_names), **chain_json(robot)})
        return

    length, angle = chain.units.length_unit, chain.units.angle_unit
    shown = pose.copy()
    shown[:3, 3] = length.from_metres(position)
    print_facts(
        [
            *chain_facts(robot, chain),
            (f"Position [{length}]", _as_argument(shown[:3, 3])),
            ("Quaternion w,x,y,z", _as_argument(quaternion)),
            (f"Roll, pitch, yaw [{angle}]", _as_argument(angle.from_radians(rpy))),
        ]
    )
    say()
    print_table([""] * 4, [[fixed(value, 9) for value in row] for row in shown], right=range(4))


def _as_argument(values: Array) -> str:
    """As `ik7 solve` takes it, with digits enough for its tolerance."""
    return ",".join(fixed(value, 12).rstrip("0").rstrip(".") for value in values)


def _rpy(pose: Array) -> Array:
    (xx, xy, xz), (yx, yy, yz), (zx, _, _) = pose[:3, :3].tolist()
    level = math.hypot(xx, yx)
    yaw = math.atan2(yx, xx) if level > 1e-14 else 0.0
    # Roll is read after undoing the yaw, which stays accurate at a pitch of ±90°.
    cos, sin = math.cos(yaw), math.sin(yaw)
    return np.array([math.atan2(sin * xz - cos * yz, cos * yy - sin * xy), math.atan2(-zx, level), yaw])
