"""`ik7 fk`."""

from collections.abc import Iterable
from typing import Any

from ik7core.cli.describing import Facts, chain_facts, chain_json, print_facts
from ik7core.cli.flags import AS_JSON, REQUIRED, flag
from ik7core.cli.options import RobotOptions
from ik7core.cli.output import fixed, print_json, print_table, say, stdout_reserved
from ik7core.cli.targets import VENDOR
from ik7core.errors import warn
from ik7core.formats.pose_forms import QUATERNION, ROTATION_VECTOR, RPY, orientation_of
from ik7core.formats.units import UnitSystem
from ik7core.formats.vectors import parse_named
from ik7core.formats.vendors import CONVENTIONS, Vendor
from ik7core.model.arrays import Array
from ik7core.model.problem import POSE_TOLERANCE


def fk(
    *,
    q: str = flag("Q", "One value for each joint, in order or as JOINT=VALUE,…", "--q", default=REQUIRED),
    chain: RobotOptions,
    vendor: Vendor | None = VENDOR,
    as_json: bool = AS_JSON,
) -> None:
    """Print the pose of each tip at the given joint values."""
    with stdout_reserved():
        robot, units = chain.load_tree() if parse_named(q, "--q") else chain.load(), chain.units
    values = units.joint_values(q, "--q", robot)
    outside = (values < robot.lower - POSE_TOLERANCE) | (values > robot.upper + POSE_TOLERANCE)
    if names := [name for name, is_outside in zip(robot.joint_names, outside, strict=True) if is_outside]:
        warn(f"--q is outside the limits of {', '.join(names)}.")
    several = len(robot.tips) > 1
    poses: Any = robot.forward(values) if several else {robot.tip: robot.forward(values)}
    if as_json:
        forms = {tip: _pose_json(pose, vendor, units) for tip, pose in poses.items()}
        answer = {"poses": forms} if several else forms[robot.tip]
        print_json(
            {**answer, "q": values.tolist(), "joint_names": list(robot.joint_names), **chain_json(robot)}
        )
        return
    if not several:
        _print_pose(chain_facts(robot, chain), poses[robot.tip], vendor, units)
        return
    print_facts(chain_facts(robot, chain))
    for tip, pose in poses.items():
        say()
        _print_pose([("Tip", str(tip))], pose, vendor, units)


def _pose_json(pose: Array, vendor: Vendor | None, units: UnitSystem) -> dict[str, Any]:
    quaternion, rpy, rotvec = (orientation_of(pose, form) for form in (QUATERNION, RPY, ROTATION_VECTOR))
    forms = {"pose": pose, "position": pose[:3, 3], "quat_wxyz": quaternion, "rpy": rpy, "rotvec": rotvec}
    answer: dict[str, Any] = {name: numbers.tolist() for name, numbers in forms.items()}
    if vendor:
        answer |= {"vendor": vendor.value, "vendor_pose": CONVENTIONS[vendor].show(pose, units)}
    return answer


def _print_pose(heading: Facts, pose: Array, vendor: Vendor | None, units: UnitSystem) -> None:
    quaternion, rpy, rotvec = (orientation_of(pose, form) for form in (QUATERNION, RPY, ROTATION_VECTOR))
    shown = pose.copy()
    shown[:3, 3] = units.from_si(pose[:3, 3], "m")
    print_facts(
        [
            *heading,
            (f"Position [{units.length_unit}]", _as_argument(shown[:3, 3])),
            ("Quaternion w,x,y,z", _as_argument(quaternion)),
            (f"Roll, pitch, yaw [{units.angle_unit}]", _as_argument(units.from_si(rpy, "rad"))),
            (f"Rotation vector [{units.angle_unit}]", _as_argument(units.from_si(rotvec, "rad"))),
            *([_vendor_fact(pose, vendor, units)] if vendor else []),
        ]
    )
    say()
    print_table([""] * 4, [[fixed(value, 9) for value in row] for row in shown], right=range(4))


def _vendor_fact(pose: Array, vendor: Vendor, typed: UnitSystem) -> tuple[str, str]:
    convention = CONVENTIONS[vendor]
    numbers, units = convention.show(pose, typed), convention.units(typed)
    angles = f", {units.angle_unit}" if convention.angle_unit else ""
    label = f"{vendor.upper()} {','.join(numbers)} [{units.length_unit}{angles}]"
    return label, _as_argument(numbers.values())


def _as_argument(values: Iterable[float]) -> str:
    """As `ik7 solve` takes it, with digits enough for its tolerance."""
    return ",".join(fixed(value, 12).rstrip("0").rstrip(".") for value in values)
