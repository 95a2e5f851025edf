"""cuRobo's worlds and robot files. A pose there is [x, y, z, qw, qx, qy, qz], and lengths are in metres."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from ik7core.errors import InputError, as_typed, warn
from ik7core.formats.meshes import listed_mesh, load_mesh
from ik7core.formats.scenes.contents import Contents, Locate
from ik7core.formats.scenes.yaml_files import read_yaml
from ik7core.formats.sections import Section, located
from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.robot import Robot
from ik7core.model.scene import Body, Capsule, Cuboid, Cylinder, Mesh, Shape, Sphere
from ik7core.model.scene.placing import as_locked

_SHAPE_KEYS = {
    "cuboid": ("dims",),
    "sphere": ("radius", "position"),
    "cylinder": ("radius", "height"),
    "capsule": ("radius", "base", "tip"),
    "mesh": ("file_path", "vertices", "faces", "urdf_path", "vertex_colors", "vertex_normals", "face_colors"),
}
_COMMON_KEYS = ("pose", "name", "scale", "color", "texture", "texture_id", "material")
_NOT_HANDLED = ("blox", "voxel")
_WRAPPERS = ("world_cfg", "world_model", "scene_model", "obstacles")

# The keys of cuRobo 0.7 and 0.8. In each list, those that are read come first; the others move nothing.
_ROBOT_KEYS = """base_link ee_link tool_frames collision_link_names collision_spheres collision_sphere_buffer
    self_collision_buffer self_collision_ignore lock_joints extra_links extra_collision_spheres cspace
    format_version use_usd_kinematics load_collision_spheres external_robot_configs_path
    robot urdf_path asset_root_path external_asset_path use_external_assets usd_path usd_robot_root
    isaac_usd_path usd_flip_joints usd_flip_joint_limits link_names mesh_link_names grasp_contact_link_names
    load_meshes load_link_names_with_mesh load_tool_frames_with_mesh add_object_link compute_jacobian
    use_global_cumul num_envs debug tensor_args device_cfg"""
_CSPACE_KEYS = """position_limit_clip joint_names retract_config default_joint_position cspace_distance_weight
    null_space_weight null_space_maximum_distance max_acceleration max_jerk velocity_scale acceleration_scale
    jerk_scale tensor_args device_cfg"""
_LINK_KEYS = """parent_link_name child_link_name fixed_transform joint_type link_name joint_name joint_limits
    joint_axis joint_id joint_velocity_limits joint_offset mimic_joint_name joint_effort_limit link_mass
    link_com link_inertia"""


def is_world(top: Section) -> bool:
    return any(key in top for key in (*_SHAPE_KEYS, *_NOT_HANDLED, *_WRAPPERS))


def is_robot(top: Section) -> bool:
    return any(key in top for key in ("robot_cfg", "kinematics", "collision_spheres"))


def read_world(top: Section, locate: Locate) -> Contents:
    if wrapper := next((key for key in _WRAPPERS if key in top), None):
        if sum(key in top for key in (*_SHAPE_KEYS, *_NOT_HANDLED, *_WRAPPERS)) > 1:
            raise top.error(f"there are obstacles both in {wrapper} and beside it. Put them in one place.")
        top = top.limited_to([wrapper], strict=False).section(wrapper)
    groups = {kind: top.section(kind) for kind in top.limited_to((*_SHAPE_KEYS, *_NOT_HANDLED))}
    obstacles = [
        _obstacle(kind, name, group.section(name), locate) for kind, group in groups.items() for name in group
    ]
    return Contents(obstacles=obstacles, is_curobo_world=True)


def _obstacle(kind: str, name: str, item: Section, locate: Locate) -> Shape:
    if kind in _NOT_HANDLED:
        raise item.error(
            f"the {kind} {name!r} is not handled. Put meshes or cuboids in its place, or remove it."
        )
    item.limited_to((*_SHAPE_KEYS[kind], *_COMMON_KEYS))
    if kind == "mesh":
        return replace(_mesh(item, locate), name=name)
    if item.get("scale") and (item.numbers("scale", 3) != 1).any():
        raise item.error(f"the {kind} {name!r} has a scale, which cuRobo applies to meshes only. Remove it.")
    bare = item.get("position")  # A sphere needs no rotation.
    pose = transforms.transform(position=item.numbers("position", 3)) if bare else _pose(item, "pose")
    center, rotation = pose[:3, 3], pose[:3, :3]
    if kind == "cuboid":
        size = item.numbers("dims", 3)
        with located(item.place):
            return Cuboid(center, size, rotation, name=name)
    radius, height = item.number("radius"), item.number("height", None if kind == "cylinder" else 0)
    base, tip = (item.numbers(key, 3, [0, 0, 0]) for key in ("base", "tip"))
    with located(item.place):
        if kind == "capsule":
            return Capsule(base, tip, radius, name=name).moved(pose)
        if kind == "sphere":
            return Sphere(center, radius, name=name)
        return Cylinder(center, radius, height, rotation, name=name)


def _mesh(item: Section, locate: Locate) -> Mesh:
    pose, scale = _pose(item, "pose"), item.numbers("scale", 3, [1, 1, 1])
    if file := item.text("file_path", ""):
        with located(item.place):
            return load_mesh(locate(file), pose, scale=scale)
    if not item.get("vertices"):
        raise item.error("a mesh needs a file_path, or vertices and faces.")
    vertices, faces = item.triples("vertices"), item.triples("faces")
    with located(item.place):
        return listed_mesh(vertices * scale, faces, pose, item.place)


def _pose(item: Section, key: str) -> Array:
    values = item.numbers(key, 7)
    with located(item.at(key).place):
        return transforms.transform(transforms.rotation_from_quaternion(values[3:]), values[:3])


def read_robot(robot: Section, path: str) -> Contents:
    """A robot's configuration, or the file of spheres that one names."""
    for wrapper, *beside in (["robot_cfg"], ["kinematics", "dynamics", "load_dynamics", "version"]):
        if wrapper in robot:
            robot = robot.limited_to([wrapper, *beside], strict=False).section(wrapper)
    _doubt_what_is_not_handled(robot.limited_to(_ROBOT_KEYS.split(), strict=False))
    spheres = _spheres_by_link(robot, Path(path).expanduser().parent)
    bodies: dict[str, list[Body]] = {}
    for link in robot.each("collision_link_names", Section.text) or spheres:
        if link in robot.section("extra_collision_spheres"):
            continue  # cuRobo replaces its spheres with ones that are off until an object is attached.
        if link not in spheres:
            raise robot.at("collision_link_names").error(f"the link {link!r} has no collision_spheres.")
        bodies[link] = _bodies(link, spheres[link], robot)
    locked = robot.section("lock_joints")
    locks = {name: locked.number(name) for name in locked}
    tips = [name for name in (robot.text("ee_link", ""), *robot.each("tool_frames", Section.text)) if name]
    return Contents(
        [body for own in bodies.values() for body in own],
        self_collision=robot.get("self_collision_ignore") is not None,
        may_touch=[_ignoring(robot.section("self_collision_ignore"), bodies)],
        joint_values=locks,
        checks=[_SameRobot(path, locks, tips, list(robot.section("extra_links")))],
        base_link=robot.text("base_link", ""),
    )


def _doubt_what_is_not_handled(robot: Section) -> None:
    for name in (extra_links := robot.section("extra_links")):
        extra = extra_links.section(name, _LINK_KEYS.split(), strict=False)
        if child := extra.text("child_link_name", ""):
            raise extra.at("child_link_name").error(
                f"child_link_name hangs {child!r} on the extra link {name!r}, which changes the robot and is "
                "not handled. Put that link in the URDF."
            )
    # In Isaac's robot descriptions, cspace is a list of names.
    if isinstance(robot.get("cspace"), dict):
        cspace, key = robot.section("cspace", _CSPACE_KEYS.split(), strict=False), "position_limit_clip"
        by_joint = isinstance(cspace.get(key), list)
        if any(cspace.each(key, Section.number)) if by_joint else cspace.number(key, 0):
            cspace.at(key).warn(f"{key} is ignored, and the limits are the robot's own. Narrow them there.")
    if robot.truth("use_usd_kinematics", False):
        robot.warn("use_usd_kinematics is ignored: the spheres go on the links of the robot that is solved.")
    if not robot.truth("load_collision_spheres", True):
        robot.warn("load_collision_spheres is false, but the spheres are used all the same.")
    if robot.number("format_version", 0) > 2:
        robot.warn("this format_version is newer than 2.0, the last that is known, and is read as that.")


@dataclass(frozen=True)
class _SameRobot:
    """Holds what a file says about the robot itself against the robot that is solved."""

    path: str
    locks: Mapping[str, float]
    tips: list[str]
    extra_links: list[str]

    def __call__(self, robot: Robot) -> None:
        moving = {*robot.joint_names, *(follower.name for follower in robot.followers)}
        if free := {name: value for name, value in self.locks.items() if name in moving}:
            raise InputError(
                f"{self.path}: lock_joints holds {', '.join(free)}, which the chain moves. Lock the robot "
                f"too, with {as_locked(free, robot)}, or remove that entry."
            )
        doubts = [
            f"the extra link {link!r} is in the robot too, which keeps it where it is. Only its spheres move."
            for link in self.extra_links
            if link in robot.links
        ]
        still = {*robot.locked, *(joint.name for joints in robot.resting.values() for joint in joints)}
        if self.locks and still.isdisjoint(self.locks):
            doubts.append(f"lock_joints is ignored, since the robot has no joint {' or '.join(self.locks)}.")
        tips = [robot.links[name] for name in self.tips if name in robot.links]
        if self.tips and not any(
            joints == len(robot.frames) - 1 and np.allclose(offset, robot.frames[-1])
            for joints, offset in tips
        ):
            doubts.append(
                f"cuRobo's targets are for {' and '.join(self.tips)}, but these are for another frame. "
                f"{as_typed('`tip=` and `tool=`', '--tip and --tool')} choose it."
            )
        for doubt in doubts:
            warn(f"{self.path}: {doubt}")


def _ignoring(ignore: Section, bodies: dict[str, list[Body]]) -> Callable[[str, str], bool]:
    """An extra link's bodies ride on a link of the URDF, which may touch only what all its riders may."""
    ignored = {frozenset((link, other)) for link in ignore for other in ignore.each(link, Section.text)}
    riders: dict[str, list[str]] = {}
    for link, own in bodies.items():
        if own:
            riders.setdefault(str(own[0].link), []).append(link)
    return partial(_may_touch, ignore.place, ignored, riders)


def _may_touch(
    place: str, ignored: set[frozenset[str]], riders: dict[str, list[str]], first: str, second: str
) -> bool:
    pairs = list(product(riders.get(first, [first]), riders.get(second, [second])))
    kept = [pair for pair in pairs if set(pair) not in ignored]
    if 0 < len(kept) < len(pairs):
        warn(
            f"{place}: {first} and {second} are kept apart with all their extra links, since "
            f"self_collision_ignore does not let {' and '.join(kept[0])} touch. Add that pair, or put the "
            "links in the URDF."
        )
    return not kept


def _spheres_by_link(robot: Section, folder: Path) -> dict[str, Section]:
    """For each link, the table that has its spheres under its name."""
    if isinstance(robot.get(key := "collision_spheres"), str):
        elsewhere = folder / robot.text("external_robot_configs_path", "")
        with located(robot.at(key).place):
            robot = read_yaml((elsewhere if os.path.isdir(elsewhere) else folder) / robot.text(key))
        robot.limited_to((key, "robot", "urdf_path"), strict=False)
    # Isaac's robot descriptions, from which these files are often made, have a list of one-link mappings.
    groups = robot.each(key, Section.section) if isinstance(robot.get(key), list) else [robot.section(key)]
    if len(dict(entries := [(link, group) for group in groups for link in group])) < len(entries):
        raise robot.at(key).error("collision_spheres names a link twice. Join its spheres in one list.")
    return dict(entries)


def _bodies(link: str, spheres: Section, robot: Section) -> list[Body]:
    """collision_sphere_buffer counts against the world and, from cuRobo 0.8 on, against the arm as well."""
    is_new = robot.number("format_version", 2 if "tool_frames" in robot else 1) >= 2
    by_link = isinstance(robot.get(key := "collision_sphere_buffer"), dict)
    padding = robot.section(key).number(link, 0) if by_link else robot.number(key, 0)
    self_padding = robot.section("self_collision_buffer").number(link, 0)
    carrier, offset = _carrier(link, robot.section("extra_links"))
    bodies = []
    for sphere in spheres.rows(link, "sphere", ("center", "radius"), strict=False):
        center, radius = sphere.numbers("center", 3), sphere.number("radius")
        if radius + padding > 0:  # A negative radius is cuRobo's way to switch a sphere off.
            placed, own = offset[:3, :3] @ center + offset[:3, 3], radius + self_padding + is_new * padding
            bodies.append(Body(placed, radius + padding, carrier, self_radius=max(0, own)))
    return bodies


def _carrier(link: str, extra_links: Section) -> tuple[str, Array]:
    """The URDF's link to which one of `extra_links` is fixed, and its pose there."""
    offset, passed = np.eye(4), set()
    while link in extra_links:
        extra = extra_links.section(link)
        if link in passed or extra.text("joint_type").upper() != "FIXED":
            raise extra.error(f"the extra link {link!r} is not fixed to the robot. Put it in the URDF.")
        passed.add(link)
        link, offset = extra.text("parent_link_name"), _pose(extra, "fixed_transform") @ offset
    return link, offset
