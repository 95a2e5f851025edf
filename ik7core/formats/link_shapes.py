"""The collision and visual shapes of a URDF's links, and the files of its meshes."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np

from ik7core.errors import InputError, warn
from ik7core.formats.meshes import load_mesh, read_triangles
from ik7core.formats.packages import locate_file
from ik7core.formats.sections import located
from ik7core.formats.xml_files import attribute, fault, numbers, read_robot_element
from ik7core.model import transforms
from ik7core.model.arrays import Array, Indices
from ik7core.model.scene import Capsule, Cuboid, Cylinder, Shape, Sphere

_COLLISION_PARTS = {
    "collision": "name group origin geometry material contact_coefficients verbose",
    "origin": "xyz rpy",
    "sphere": "radius",
    "box": "size",
    "cylinder": "radius length",
    "capsule": "radius length",
    "mesh": "filename scale",
}
"""The attributes and children that each part of a <collision> may have."""


@dataclass(frozen=True, eq=False)
class MeshFile:
    """A mesh file as a URDF names it. Its vertices are multiplied by `scale` and then moved by `origin`."""

    filename: str
    scale: Array
    origin: Array

    def path(self, urdf: str | PathLike[str], package_path: Sequence[str | PathLike[str]] = ()) -> Path:
        """Where the file is; see `locate_file`."""
        path = locate_file(self.filename, Path(urdf).expanduser(), package_path)
        if not os.path.isfile(path):
            raise InputError(f"The mesh {self.filename[:300]} is missing: there is no file {path!s:.300}.")
        return path

    def triangles(
        self, urdf: str | PathLike[str], package_path: Sequence[str | PathLike[str]] = ()
    ) -> tuple[Array, Indices]:
        """The vertices in the link's frame, in metres, and three of their numbers for each triangle."""
        vertices, faces = read_triangles(self.path(urdf, package_path))
        mirrored = np.prod(self.scale) < 0
        placed = (vertices * self.scale) @ self.origin[:3, :3].T + self.origin[:3, 3]
        return placed, faces[:, ::-1].copy() if mirrored else faces


@dataclass(frozen=True, eq=False)
class LinkShape:
    """One <collision> or <visual>, with its shape in the frame of its link."""

    link: str
    shape: Shape | MeshFile
    color: tuple[float, ...] | None = None
    """Red, green, blue and alpha, from 0 to 1."""


def read_link_shapes(
    urdf: str | PathLike[str], role: Literal["collision", "visual"], text: str | None = None
) -> list[LinkShape]:
    """The shapes of all links, in the file's order. No mesh is opened.

    `text` is read in place of the file, for xacro that has been expanded.
    """
    robot = read_robot_element(urdf, "URDF", text)
    knows_quaternions = robot.get("version", "1.0").strip() not in ("", "1", "1.0")
    palette = {item.get("name"): item for item in robot.iter("material") if item.find("color") is not None}
    if role == "collision" and (unread := _unread(robot, knows_quaternions)):
        doubt = f"{urdf}: these parts of its collision shapes are ignored: {', '.join(unread)[:300]}."
        warn(doubt)
    with located(urdf):
        return [
            LinkShape(attribute(link, "name"), _shape(element, knows_quaternions), _color(element, palette))
            for link in robot.findall("link")
            for element in link.findall(role)
        ]


def read_collision_shapes(
    urdf: Path, text: str, package_path: Sequence[str], links: Collection[str]
) -> tuple[list[Shape], list[str]]:
    """The collision shapes of some links, each with its `link`, and the other links that have any.

    `text` is the URDF, and `urdf` the file from which the paths of its meshes start.
    """
    shapes, items = list[Shape](), read_link_shapes(urdf, "collision", text)
    for item in (item for item in items if item.link in links):
        if isinstance(shape := item.shape, MeshFile):
            with located(f"{urdf.name}, link {item.link!r}"):
                file = shape.path(urdf, package_path)
                shapes.append(load_mesh(file, shape.origin, scale=shape.scale, link=item.link))
        else:
            shapes.append(replace(shape, link=item.link))
    return shapes, [item.link for item in items if item.link not in links]


def _unread(robot: Element, knows_quaternions: bool) -> list[str]:
    """What is misspelt or surplus. A name with a prefix is another program's, and moves nothing."""
    found = [
        "a second shape in <geometry>" for item in robot.findall("link/collision/geometry") if len(item) > 1
    ]
    for part in robot.findall("link/collision//*") + robot.findall("link/collision"):
        if known := _COLLISION_PARTS.get(part.tag):
            known += " quat_xyzw" * knows_quaternions
            names = [name for name in (*part.attrib, *(child.tag for child in part)) if name[0] != " "]
            found += [
                f"{name} in <{part.tag}>" for name in names if name not in known.split() and ":" not in name
            ]
    return list(dict.fromkeys(found))


def _shape(element: Element, knows_quaternions: bool) -> Shape | MeshFile:
    geometry, origin = element.find("geometry/*"), element.find("origin")
    if geometry is None:
        raise fault(element, f"<{element.tag}> needs a shape in its <geometry>.")
    rotation = transforms.rotation_from_rpy(numbers(origin, "rpy", 3, 0.0))
    if knows_quaternions and origin is not None and "quat_xyzw" in origin.attrib:
        rotation = transforms.rotation_from_quaternion(np.roll(numbers(origin, "quat_xyzw", 4), 1))
    pose = transforms.transform(rotation, numbers(origin, "xyz", 3, 0.0))

    def lengths(key: str, count: int = 1) -> list[float]:
        if min(values := numbers(geometry, key, count)) < 0:
            raise fault(geometry, f"<{geometry.tag} {key}> must not be negative.")
        return values

    match geometry.tag.rpartition(":")[2]:
        case "mesh":
            count = 1 if len(geometry.get("scale", "").split()) == 1 else 3
            scale = np.ones(3) * numbers(geometry, "scale", count, 1.0)
            return MeshFile(attribute(geometry, "filename"), scale, pose)
        case "sphere":
            return Sphere(pose[:3, 3], lengths("radius")[0])
        case "box":
            return Cuboid(pose[:3, 3], np.array(lengths("size", 3)), rotation)
        case "cylinder":
            return Cylinder(pose[:3, 3], lengths("radius")[0], lengths("length")[0], rotation)
        case "capsule":
            end = np.array([0, 0, lengths("length")[0] / 2])
            return Capsule(-end, end, lengths("radius")[0]).moved(pose)
    raise fault(geometry, f"<{geometry.tag:.50}> is no sphere, box, cylinder, capsule or mesh.")


def _color(element: Element, palette: dict[str | None, Element]) -> tuple[float, ...] | None:
    if (material := element.find("material")) is None:
        return None
    if material.find("color") is None:
        material = palette.get(material.get("name"), material)
    try:
        return None if (color := material.find("color")) is None else tuple(numbers(color, "rgba", 4))
    except InputError:
        return None
