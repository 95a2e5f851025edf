"""The shapes of a robot's links, from its file, thinned until a browser turns them smoothly."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ik7core.errors import IK7Error, IK7Warning, InputError, as_typed, warn
from ik7core.formats.link_shapes import LinkShape, MeshFile, read_link_shapes
from ik7core.formats.packages import PackagePath, checked_package_path
from ik7core.interfaces.kinematics import Kinematics
from ik7core.model import transforms
from ik7core.model.arrays import Array, Indices
from ik7core.model.robot import Robot
from ik7core.model.scene import Mesh, Shape
from ik7core.pipeline.robots import load_robot, reader_of, urdf_text
from ik7core.views.drawing.arm import shape_data, triangle_data

MAX_TRIANGLES = 150_000


@dataclass(frozen=True)
class UrdfFile:
    """Where the shapes of a robot's links are."""

    path: str | PathLike[str]
    package_path: PackagePath = ()
    """Folders that hold the ROS packages which the meshes' names refer to."""
    base: str | None = None
    tip: str | None = None
    """The ends of the chain, where the robot itself does not know them."""
    reader: Kinematics | None = None


def link_parts(robot: Robot, urdf: UrdfFile) -> list[dict[str, Any]]:
    """The visual shapes on the robot's moving frames, or the collision shapes where those are missing.

    A mesh that cannot be read costs only a warning.
    """
    reader = urdf.reader or reader_of(urdf.path, None, package_path=urdf.package_path)
    if (text := urdf_text(urdf.path, reader)) is None:
        # A table has no shapes. The robot that was solved has those of an MJCF file, unless it was stored.
        is_stored = reader.name == "mjcf" and not robot.collision_shapes
        return collision_parts(_same_chain(robot, urdf, reader) if is_stored else robot)
    loaded, fault = _same_chain(robot, urdf, reader), None
    try:
        visuals = read_link_shapes(urdf.path, "visual", text)
        shapes = [(_read(item, urdf), item.color) for item in visuals if item.link in loaded.links]
        if shapes:
            return _parts(shapes, loaded)
    except IK7Error as error:
        fault = error
    parts = collision_parts(loaded)
    if fault and not parts:
        warn(f"The arm is drawn without its meshes. {fault}")
    return parts


def collision_parts(robot: Robot) -> list[dict[str, Any]]:
    """As `link_parts`, from the collision shapes that a loaded robot has. Nothing if they cannot be read."""
    with suppress(IK7Error), warnings.catch_warnings(action="ignore", category=IK7Warning):
        shapes = robot.collision_shapes() if robot.collision_shapes else ()
        return _parts([(shape, None) for shape in shapes if shape.link in robot.links], robot)
    return []


def recorded_parts(robot: Robot, file: Path | None, package_path: PackagePath) -> list[dict[str, Any]]:
    """As `link_parts`, for the file that a batch has recorded, which may since have moved or changed."""
    if not (file and file.suffix.lower() in (".urdf", ".xml") and file.is_file()):
        return collision_parts(robot)
    try:
        return link_parts(robot, UrdfFile(file, package_path))
    except IK7Error as error:
        warn(f"The arm is drawn without its meshes. {error}")
        return []


def _same_chain(robot: Robot, urdf: UrdfFile, reader: Kinematics) -> Robot:
    """A stored robot has lost its links, so they come from the file, if it holds the same chain."""
    with warnings.catch_warnings(action="ignore", category=IK7Warning):  # They were given when it was solved.
        base, tip = (
            urdf.base or robot.base,
            urdf.tip or (robot.tips if len(robot.tips) > 1 else robot.tips[0]),
        )
        loaded = load_robot(urdf.path, base=base, tip=tip, locked=robot.locked, kinematics=reader)
    # The first frame may hold a base pose, and those of the tips a tool.
    loaded = loaded.with_base_pose(robot.frames[0] @ transforms.inverse(loaded.frames[0]))
    theirs, ours = (own.frames[: -len(own.tips)] for own in (loaded, robot))
    if theirs.shape != ours.shape or not np.allclose(theirs, ours):
        tips = " and ".join(loaded.tips)
        raise InputError(
            f"The chain of {urdf.path} from {loaded.base} to {tips} is not the one that was solved. "
            f"Give the URDF that was used{as_typed('', ', and its --base and --tip')}."
        )
    return loaded


def _read(item: LinkShape, urdf: UrdfFile) -> Shape:
    if isinstance(item.shape, MeshFile):
        return Mesh(*item.shape.triangles(urdf.path, checked_package_path(urdf.package_path)), link=item.link)
    return replace(item.shape, link=item.link)


def _parts(shapes: Sequence[tuple[Shape, tuple[float, ...] | None]], robot: Robot) -> list[dict[str, Any]]:
    parts, meshes = [], []
    for own, colour in shapes:
        joints, offset = robot.links[str(own.link)]
        parts.append(part := {"joints": joints, "link": own.link, "colour": colour and colour[:3]})
        if isinstance(shape := own.moved(offset), Mesh):
            meshes.append((part, shape.vertices, shape.faces))
        else:
            part.update(shape_data(shape))
    cell = max((float(np.ptp(points, axis=0).max()) for _, points, _ in meshes), default=0.0) / 800 or 1.0
    while sum(len(faces) for *_, faces in meshes) > MAX_TRIANGLES:
        meshes, cell = [(part, *thinned(points, faces, cell)) for part, points, faces in meshes], 1.3 * cell
    for part, points, faces in meshes:
        part.update(triangle_data(points, faces))
    return parts


def thinned(points: Array, faces: Indices, cell: float) -> tuple[Array, Indices]:
    """The mesh with the vertices in each cube of a grid merged into their mean, which is near all of them."""
    cubes = ((points - points.min(axis=0)) / cell).astype(np.int64)
    _, merged, counts = np.unique(_keys(cubes), return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(merged, column) / counts for column in points.T])
    faces = merged[faces]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    return means, faces[np.unique(_keys(np.sort(faces)), return_index=True)[1]]


def _keys(triples: Indices) -> Indices:
    """One number for each row, since NumPy finds equal numbers many times faster than equal rows."""
    keys: Indices = triples @ (int(triples.max(initial=0)) + 1) ** np.arange(3)
    return keys
