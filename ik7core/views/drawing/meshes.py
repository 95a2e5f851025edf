"""The shapes of a robot's links, from its URDF, thinned until a browser turns them smoothly."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ik7core.errors import IK7Error, IK7Warning, InputError, as_typed
from ik7core.formats.link_shapes import LinkShape, MeshFile, read_link_shapes
from ik7core.formats.packages import PackagePath, checked_package_path
from ik7core.interfaces.kinematics import Kinematics
from ik7core.model.arrays import Array, Indices
from ik7core.model.links import Link
from ik7core.model.robot import Robot
from ik7core.pipeline.robots import load_robot, reader_of, urdf_text
from ik7core.views.drawing.arm import solid_data
from ik7core.views.drawing.poses import packed

MAX_TRIANGLES = 60_000
_GREY = (0.84, 0.87, 0.92)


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

    A mesh that cannot be read costs only a warning, and the arm is then drawn with rods. So is one
    whose file is no URDF.
    """
    reader = urdf.reader or reader_of(urdf.path, None, package_path=urdf.package_path)
    if (text := urdf_text(urdf.path, reader)) is None:
        return []
    links, faults = _links(robot, urdf, reader), []
    for role in ("visual", "collision"):
        try:
            shapes = [shape for shape in read_link_shapes(urdf.path, role, text) if shape.link in links]
            if shapes:
                return _parts(shapes, links, urdf)
        except IK7Error as error:
            faults.append(str(error))
    if faults:
        warnings.warn(f"The arm is drawn without its meshes. {faults[0]}", IK7Warning, stacklevel=2)
    return []


def recorded_parts(robot: Robot, file: Path | None, package_path: PackagePath) -> list[dict[str, Any]]:
    """As `link_parts`, for the file that a batch has recorded, which may since have moved or changed."""
    if not (file and file.suffix.lower() in (".urdf", ".xml") and file.is_file()):
        return []
    try:
        return link_parts(robot, UrdfFile(file, package_path))
    except IK7Error as error:
        warnings.warn(f"The arm is drawn without its meshes. {error}", IK7Warning, stacklevel=2)
        return []


def _links(robot: Robot, urdf: UrdfFile, reader: Kinematics) -> dict[str, Link]:
    """A stored robot has lost its links, so they come from the file, if it holds the same chain."""
    with warnings.catch_warnings(action="ignore", category=IK7Warning):  # They were given when it was solved.
        base, tip = urdf.base or robot.base, urdf.tip or robot.tip
        loaded = load_robot(urdf.path, base=base, tip=tip, locked=robot.locked, kinematics=reader)
    # The last frame may hold a tool.
    if loaded.frames.shape != robot.frames.shape or not np.allclose(loaded.frames[:-1], robot.frames[:-1]):
        raise InputError(
            f"The chain of {urdf.path} from {loaded.base} to {loaded.tip} is not the one that was solved. "
            f"Give the URDF that was used{as_typed('', ', and its --base and --tip')}."
        )
    return dict(loaded.links)


def _parts(shapes: Sequence[LinkShape], links: dict[str, Link], urdf: UrdfFile) -> list[dict[str, Any]]:
    parts, meshes = [], []
    for item in shapes:
        joints, offset = links[item.link]
        # A black link would show no form, and a white one would vanish in the page.
        red, green, blue = (round(80 + 150 * min(1, max(0, value))) for value in (item.color or _GREY)[:3])
        part: dict[str, Any] = {"joints": joints, "colour": f"rgb({red},{green},{blue})"}
        parts.append(part)
        if not isinstance(item.shape, MeshFile):
            part["solid"] = solid_data(item.shape.moved(offset).as_solid())
        else:
            points, faces = item.shape.triangles(urdf.path, checked_package_path(urdf.package_path))
            meshes.append((part, points @ offset[:3, :3].T + offset[:3, 3], faces))
    cell = max((float(np.ptp(points, axis=0).max()) for _, points, _ in meshes), default=0.0) / 400 or 1.0
    while sum(len(faces) for *_, faces in meshes) > MAX_TRIANGLES:
        meshes, cell = [(part, *thinned(points, faces, cell)) for part, points, faces in meshes], 1.3 * cell
    for part, points, faces in meshes:
        part.update(points=packed(points, "f4"), faces=packed(faces, "u4"))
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
