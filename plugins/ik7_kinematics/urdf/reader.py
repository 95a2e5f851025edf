"""From a URDF to its tree of links."""

import copy
import re
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path
from typing import ClassVar, Self

from ik7_kinematics.tree.joints import Joint
from ik7_kinematics.tree.links import Tree
from ik7_kinematics.tree.reader import TreeKinematics
from ik7_kinematics.tree.shapes import LinkShapes
from ik7_kinematics.urdf.joints import JointReader, Version
from ik7_kinematics.urdf.planar import planar_parts
from ik7_kinematics.urdf.scanner import Element, Scan
from ik7core import InputError
from ik7core.plugin import located, read_collision_shapes, read_text

LATEST_VERSION = (1, 2)


class URDFKinematics(TreeKinematics):
    """URDF files of the versions 1.0 to 1.2. Their meshes are opened only for a scene."""

    name = "urdf"
    suffixes: ClassVar[tuple[str, ...]] = (".urdf", ".xacro")
    _no_joints = "its <robot> has no <joint>, so there is nothing to move."
    _package_path: Sequence[str] = ()

    def with_package_path(self, package_path: Sequence[str]) -> Self:
        """This reader, looking for ROS packages in these folders first."""
        reader = copy.copy(self)
        reader._package_path = package_path
        return reader

    def urdf_text(self, path: Path) -> str:
        """The XML of the robot, without any macros."""
        text = read_text(path, "robot file")
        if not text.strip():
            raise InputError(f"The robot file {path} is empty.")
        return text

    def read_tree(self, path: Path) -> Tree:
        text = self.urdf_text(path)
        with located(path):
            scan = Scan(text)
            version, doubts = _version(scan.robot)
            links, reader = [], JointReader(scan, version)
            joints: dict[str, Joint] = {}
            for element in scan.elements:
                if element.tag == "link":
                    links.append(element.name())
                elif twin := joints.get(element.name()):
                    raise element.error(f"there is already a joint {twin.name!r}, on {twin.place}.")
                else:
                    joints[element.name()] = reader.read(element)
            if not joints:
                is_srdf = {("robot", "group"), ("robot", "disable_collisions")} & scan.doubts.keys()
                raise InputError("this is an SRDF. Give the robot's URDF." if is_srdf else self._no_joints)
            tree = _tree(scan.robot.attributes.get("name", ""), links, joints)
        tree.read_shapes = partial(_shapes, Path(path).absolute(), text, self._package_path)
        tree.doubts += [*doubts, *scan.doubts.values()]
        return tree


def _tree(name: str, links: list[str], joints: dict[str, Joint]) -> Tree:
    planar = {key: planar_parts(joint) for key, joint in joints.items() if joint.kind == "planar"}
    for part in (part for parts in planar.values() for part in parts if part.name in joints):
        raise joints[part.name].error("has the name of a part of a planar joint. Rename it.")
    inner = [part.child for parts in planar.values() for part in parts[:-1]]
    tree = Tree(name, links + inner, (part for key, j in joints.items() for part in planar.get(key, [j])))
    tree.inner_frames = set(inner)
    tree.groups = {key: [part.name for part in parts] for key, parts in planar.items()}
    return tree


def _shapes(
    path: Path, text: str, package_path: Sequence[str], placed: Collection[str], _: Collection[str]
) -> LinkShapes:
    return LinkShapes(*read_collision_shapes(path, text, package_path, placed))


def _version(robot: Element) -> tuple[Version, list[str]]:
    """The file's version, and a warning if that is in doubt."""
    text = robot.attributes.get("version", "1.0").strip()
    found = re.match(r"[vV]?([0-9]{1,9})(?:\.([0-9]{1,9}))?", text)
    version = (int(found[1]), int(found[2] or 0)) if found else (1, 0)
    if version > LATEST_VERSION:
        raise robot.error(
            f"this is URDF version {text[:20]}, and only the versions 1.0 to 1.2 are known. If the number is "
            "the robot's version and not the format's, remove it from <robot>."
        )
    if text in ("1.0", "1.1", "1.2"):
        return version, []
    major, minor = max(version, (1, 0))
    doubt = f"line {robot.line}: {text[:20]!r} is no version of URDF. The file is read as {major}.{minor}."
    return (major, minor), [doubt]
