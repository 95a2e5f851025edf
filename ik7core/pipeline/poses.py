"""Poses and lists of them, as controllers, loggers and spreadsheets write them."""

from os import PathLike
from typing import Any

from numpy.typing import ArrayLike

from ik7core.errors import InputError
from ik7core.formats.pose_lists import PoseList
from ik7core.formats.typed_poses import parse_axis, parse_ros_pose, parse_vendor_pose
from ik7core.formats.units import AngleUnit, LengthUnit, UnitSystem, chosen
from ik7core.formats.vendors import Vendor
from ik7core.model.robot import Robot
from ik7core.model.target import Target
from ik7core.model.tolerance import Tolerance
from ik7core.pipeline.arguments import as_robot


def read_pose(
    text: str,
    vendor: str | None = None,
    *,
    robot: Robot | str | PathLike[str] | None = None,
    length_unit: str = "m",
    keep_configuration: bool = False,
) -> Target:
    """The target that a controller's pose stands for or, without a vendor, a ROS message in YAML.

    Args:
        text: Numbers in the controller's order, or a pose pasted from a program or from `ros2 topic echo`.
        vendor: "kuka", "fanuc", "yaskawa", "abb" or "ur".
        robot: The robot among whose links a ROS `frame_id` is looked up.
        length_unit: "m" or "mm", for a pose of Universal Robots. The others have units of their own.
        keep_configuration: Whether the answer must have the configuration of an ABB `robtarget`.

    Returns:
        The target in the base frame, converted to metres and radians.

    Raises:
        InputError: The text is no pose in that form, or the vendor or the unit is unknown.
    """
    if not isinstance(text, str):
        raise InputError(f"The pose must be text, such as '500,0,400,0,90,0', not a {type(text).__name__}.")
    units = UnitSystem(length_unit=chosen(LengthUnit, length_unit, "length unit"))
    if vendor is None:
        return parse_ros_pose(text, _robot(robot), keep_configuration)
    return parse_vendor_pose(text, chosen(Vendor, vendor, "vendor"), units, keep_configuration)


def read_poses(
    path: str | PathLike[str],
    vendor: str | None = None,
    *,
    robot: Robot | str | PathLike[str] | None = None,
    length_unit: str = "m",
    angle_unit: str = "rad",
    position_only: bool = False,
    position_tolerance: float | ArrayLike = 0.0,
    angle_tolerance: float = 0.0,
    tool_axis: str | ArrayLike | None = None,
    keep_configuration: bool = False,
) -> PoseList:
    """The targets of a pose list, to iterate over or to pass to `solve_many` or `follow`.

    The file is read as they are asked for, and a bad row then raises an error that names its line.

    Args:
        path: A table with the columns x, y and z, and perhaps an orientation.
        vendor: "kuka", "fanuc", "yaskawa", "abb" or "ur", for poses as that maker's controller shows them.
        robot: The robot among whose links a ROS `frame_id` is looked up.
        length_unit: "m" or "mm", for columns that have no unit from the header or the vendor.
        angle_unit: Likewise "rad" or "deg".
        position_only: Whether to leave the orientation free, whatever the columns.
        position_tolerance: For rows without their own, as in `Pose.within`. It is always in metres.
        angle_tolerance: Likewise, and always in radians.
        tool_axis: For a direction, the tool's axis that points along it: "x", "-y" and so on, or 3 numbers.
        keep_configuration: Whether each answer must have the configuration in ABB's cf1, cf4, cf6 and cfx.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"A pose list is read from a path, not from a {type(path).__name__}.")
    poses = PoseList(
        path,
        chosen(LengthUnit, length_unit, "length unit"),
        chosen(AngleUnit, angle_unit, "angle unit"),
        position_only,
        None if vendor is None else chosen(Vendor, vendor, "vendor"),
        _robot(robot),
    )
    tolerance = Tolerance.checked(position_tolerance, angle_tolerance)
    poses.columns = poses.columns.asking(tolerance, parse_axis(tool_axis), keep_configuration)
    return poses


def _robot(robot: Any) -> Robot | None:
    return None if robot is None else as_robot(robot)
