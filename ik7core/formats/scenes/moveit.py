"""MoveIt's planning scenes, as Robowflex saves them and as ROS 1 and ROS 2 echo them."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ik7core.errors import InputError, as_typed, warn
from ik7core.formats.meshes import listed_mesh, load_mesh
from ik7core.formats.scenes.contents import Contents, Locate
from ik7core.formats.sections import Section, located
from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.robot import Robot
from ik7core.model.scene import ROOT, Cuboid, Cylinder, Mesh, Plane, Shape, Sphere

# The fields of MoveIt's messages.
_KEYS = {
    "scene": """name robot_model_name robot_state fixed_frame_transforms allowed_collision_matrix link_padding
        link_scale object_colors world is_diff""",
    "robot_state": "joint_state multi_dof_joint_state attached_collision_objects is_diff",
    "joint_state": "header name position velocity effort",
    "multi_dof_joint_state": "header joint_names transforms twist wrench",
    "fixed_frame_transforms": "header child_frame_id transform",
    "allowed_collision_matrix": "entry_names entry_values default_entry_names default_entry_values",
    "link_padding": "link_name padding",
    "link_scale": "link_name scale",
    "collision_objects": """header id type operation pose subframe_names subframe_poses color primitives
        primitive_poses meshes mesh_poses planes plane_poses""",
    "primitives": "type dimensions polygon",
    "planes": "coef",
    "meshes": "vertices triangles resource dimensions",
    "attached_collision_objects": "link_name object touch_links detach_posture weight",
    "octomap": "header origin octomap binary id resolution data",
    "header": "seq stamp frame_id",
}
_PRIMITIVES = {"1": "box", "2": "sphere", "3": "cylinder", "4": "cone", "5": "prism"}
_POSES = {"primitives": "primitive_poses", "planes": "plane_poses", "meshes": "mesh_poses"}
SIZE_COUNTS = {"box": 3, "cylinder": 2, "sphere": 1, "plane": 4}
_ADDING = ("0", "\0", "add")
_INSTEAD = "Put boxes, cylinders, spheres or meshes in its place, or remove it."


def is_planning_scene(top: Section) -> bool:
    return any(key in top for key in ("scene", "world", "collision_objects", "robot_state"))


def read_planning_scene(top: Section, locate: Locate) -> Contents:
    scene = top.limited_to(["scene"], strict=False).section("scene") if "scene" in top else top
    if not any(key in scene for key in ("world", "collision_objects")):
        raise scene.error("this planning scene has no `world`. For an empty one, write world: {}.")
    in_world = ["collision_objects", "octomap"]
    world = scene.section("world", in_world) if "world" in scene else scene
    scene.limited_to(_KEYS["scene"].split() + in_world * (world is scene), strict=False)
    state, matrix = _part(scene, "robot_state"), _part(scene, "allowed_collision_matrix")
    _refuse_what_is_not_handled(scene, world)
    frames = _fixed_frames(scene, mounts := _part(state, "multi_dof_joint_state"))
    checks: list[Callable[[Robot], None]] = [partial(_check_base_pose, mounts.place, frames)]
    objects: dict[str, list[Shape]] = {}
    for item in _parts(world, "collision_objects", strict=True):
        name, frame = _new_name(item, objects), _frame_id(item)
        shapes = _shapes(name, item, frames.get(frame, np.eye(4)), locate)
        objects[name] = [replace(shape, frame=ROOT if frame in frames else frame) for shape in shapes]
    touching: dict[frozenset[str], bool] = {}
    for held in _parts(state, "attached_collision_objects", strict=True):
        item, link = held.section("object", _KEYS["collision_objects"].split()), held.text("link_name")
        name, frame = _new_name(item, objects), _frame_id(item) or link
        objects[name] = [replace(shape, link=frame) for shape in _shapes(name, item, np.eye(4), locate)]
        touching |= {frozenset((name, other)): True for other in held.each("touch_links", Section.text)}
        if frame != link:
            checks.append(partial(_check_fixed_to, f"{item.place}: the object {name!r}", link, frame))
    joints = _part(state, "joint_state")
    names, values = joints.each("name", Section.text), joints.each("position", Section.number)
    if len(values) not in (0, len(names)):
        raise joints.error("joint_state needs one position for each name.")
    return Contents(
        obstacles=[obstacle for shapes in objects.values() for obstacle in shapes],
        self_collision=bool(matrix.get("entry_names")),
        may_touch=[_collision_matrix(matrix), partial(_may_touch, touching, {})],
        checks=checks,
        joint_values=dict(zip(names, values, strict=False)),
        padding={item.text("link_name"): item.number("padding") for item in _parts(scene, "link_padding")},
    )


def _part(message: Section, key: str) -> Section:
    return message.section(key, _KEYS[key].split(), strict=False)


def _parts(message: Section, key: str, strict: bool = False) -> list[Section]:
    return message.rows(key, key, _KEYS[key].split(), strict=strict)


def _refuse_what_is_not_handled(scene: Section, world: Section) -> None:
    if scene.truth("is_diff", False):
        raise scene.at("is_diff").error(
            "is_diff says that this is only a change to another scene. Save the whole scene instead or, if "
            "this is all of it, write is_diff: false."
        )
    if (octomap := _part(world, "octomap")).get("data") or _part(octomap, "octomap").get("data"):
        raise octomap.error(f"the octomap is not handled. {_INSTEAD}")
    for item in _parts(scene, "link_scale"):
        if item.number("scale") != 1:
            raise item.error(
                f"the link_scale of {item.text('link_name')!r} is not handled. Use link_padding."
            )


def _fixed_frames(scene: Section, mounts: Section) -> dict[str, Array]:
    """The planning frame under each of its names, and the frames fixed in it, as seen from the root link."""
    poses = mounts.each("transforms", _transform)
    if len(poses) > 1 and any((pose != np.eye(4)).any() for pose in poses):
        raise mounts.error("only one floating or planar joint is handled, the virtual one.")
    planning = transforms.inverse(poses[0]) if poses else np.eye(4)
    # Here, unlike in tf, the child is the planning frame and the header names the frame that is placed.
    fixed = _parts(scene, "fixed_frame_transforms")
    if len(children := {item.text("child_frame_id", "").lstrip("/") for item in fixed} - {""}) > 1:
        raise fixed[0].error("each child_frame_id of fixed_frame_transforms must be the one planning frame.")
    frames = dict.fromkeys(("world", own := _frame_id(mounts), *children), planning)
    frames |= {_frame_id(item): planning @ _transform(item, "transform") for item in fixed} | {"": planning}
    if poses and not np.allclose(frames[own], planning, rtol=0, atol=1e-12):
        raise mounts.error("multi_dof_joint_state is not handled in any frame but the planning frame.")
    return frames


def _frame_id(message: Section) -> str:
    return _part(message, "header").text("frame_id", "").lstrip("/")


def _check_base_pose(place: str, frames: dict[str, Array], robot: Robot) -> None:
    """A base pose stands the robot in the planning frame, which the scene must then leave to it."""
    if robot.base_pose is None:
        return
    given = as_typed("`base_pose=`", "--base-pose")
    if not np.allclose(frames[""], np.eye(4), rtol=0, atol=1e-12):
        raise InputError(f"{place}: the virtual joint places the robot, and so does {given}. Keep one.")
    if links := [name for name in frames if name != "world" and name in robot.links]:
        doubt = f"{place}: {links[0]!r} is a fixed frame of the scene, so what is given in it"
        warn(f"{doubt} does not move with {given}.")


def _check_fixed_to(called: str, link: str, frame: str, robot: Robot) -> None:
    def carrier(name: str) -> object:
        return name in robot.links and (
            robot.links[name].joints,
            [j.name for j in robot.resting.get(name, ())],
        )

    if not carrier(link) or carrier(link) != carrier(frame):
        raise InputError(
            f"{called} is attached to {link!r}, but given in the frame {frame!r}, which is not fixed to that "
            f"link. Give its pose in the frame of {link!r}, as MoveIt does when it saves a scene."
        )


def _new_name(item: Section, objects: dict[str, list[Shape]]) -> str:
    if (name := item.text("id", "") or f"object {len(objects) + 1}") in objects:
        raise item.error(f"there are two objects {name!r}, and MoveIt would drop the first. Rename one.")
    return name


def _shapes(name: str, item: Section, frame: Array, locate: Locate) -> list[Shape]:
    """Those of an object whose header names the frame that is at `frame`."""
    if item.text("operation", "0").lower() not in _ADDING:
        raise item.error(f"the object {name!r} is a change to another scene. Save the whole scene instead.")
    origin, found = frame @ _pose(item, "pose"), list[Shape]()
    for key, poses_key in _POSES.items():
        shapes, poses = _parts(item, key), item.each(poses_key, _pose)
        if len(poses) > len(shapes):
            raise item.error(f"the object {name!r} has more {poses_key} than {key}.")
        for shape, pose in zip(shapes, poses + [np.eye(4)] * len(shapes), strict=False):
            if key == "meshes":
                found.append(_mesh(shape, origin @ pose, locate))
                continue
            kind, sizes = ("plane", shape.numbers("coef", 4)) if key == "planes" else _primitive(shape)
            with located(shape.place):
                found.append(make_shape(shape.place, name, kind, sizes, origin @ pose))
    if not found:
        raise item.error(f"the object {name!r} has no primitives and no meshes.")
    return [replace(shape, name=name) for shape in found]


def _mesh(mesh: Section, pose: Array, locate: Locate) -> Mesh:
    """Robowflex may name a file in place of the triangles. Its `dimensions` are then a scale."""
    if file := mesh.text("resource", ""):
        scale = mesh.numbers("dimensions", 3, [1, 1, 1])
        with located(mesh.place):
            return load_mesh(locate(file), pose, scale=scale)
    vertices, faces = mesh.triples("vertices", "xyz"), mesh.triples("triangles", ["vertex_indices"])
    with located(mesh.place):
        return listed_mesh(vertices, faces, pose, mesh.place)


def _primitive(shape: Section) -> tuple[str, Array]:
    kind = _PRIMITIVES.get(word := shape.text("type").lower(), word)
    # MoveIt ignores surplus dimensions, and many programs always write three.
    count, sizes = SIZE_COUNTS.get(kind, 0), np.array(shape.each("dimensions", Section.number))
    sizes = sizes[:count] if len(sizes) >= count else shape.numbers("dimensions", count)
    return kind, sizes[::-1] if kind == "cylinder" else sizes


def make_shape(place: str, name: str, kind: str, sizes: Array, pose: Array) -> Shape:
    """One of MoveIt's shapes. A cylinder's sizes are its radius and length, and a plane's a, b, c and d."""
    center, rotation = pose[:3, 3], pose[:3, :3]
    if kind == "box":
        return Cuboid(center, sizes, rotation)
    if kind == "cylinder":
        return Cylinder(center, sizes[0], sizes[1], rotation)
    if kind == "sphere":
        return Sphere(center, sizes[0])
    if kind != "plane":
        raise InputError(f"the object {name!r} is of the type {kind[:80]}, which is not handled. {_INSTEAD}")
    if (length := math.hypot(*sizes[:3])) < 1e-12:
        raise InputError(f"the plane of the object {name!r} has no normal.")
    if sizes[3]:
        warn(
            f"{place}: the plane of the object {name!r} is read as a x + b y + c z + d = 0, as ROS defines "
            "it, but MoveIt's collision checker gives d the other sign. To be sure, make d 0 and give the "
            "plane a pose."
        )
    return Plane(sizes[:3] * (-sizes[3] / length**2), sizes[:3], two_sided=True).moved(pose)


def _transform(message: Section, key: str) -> Array:
    return _pose(message, key, "translation", "rotation")


def _pose(message: Section, key: str, position: str = "position", orientation: str = "orientation") -> Array:
    """What is left out is zero, and MoveIt takes a quaternion of zeros for no rotation."""
    pose = message.section(key, (position, orientation))
    x, y, z, w = _vector(pose, orientation, "xyzw")
    wxyz = [w, x, y, z] if math.hypot(w, x, y, z) > 1e-12 else [1, 0, 0, 0]
    return transforms.transform(transforms.rotation_from_quaternion(wxyz), _vector(pose, position, "xyz"))


def _vector(pose: Section, key: str, axes: str) -> Array:
    if isinstance(pose.get(key), list):
        return pose.numbers(key, len(axes))
    return np.array([pose.section(key, axes).number(axis, 0.0) for axis in axes])


def _collision_matrix(matrix: Section) -> Callable[[str, str], bool]:
    """A pair's own entry decides. Without one, it may touch if its names have defaults and all are true."""

    def truths(rows: Section, key: str) -> list[bool]:
        if isinstance(rows.get(key), dict):
            rows, key = rows.section(key, ["enabled"], strict=False), "enabled"
        return rows.each(key, Section.truth)

    names, table = matrix.each("entry_names", Section.text), matrix.each("entry_values", truths)
    others, values = matrix.each("default_entry_names", Section.text), truths(matrix, "default_entry_values")
    if {len(table), *map(len, table)} != {len(names)} or len(others) != len(values):
        raise matrix.error("allowed_collision_matrix needs one value for each name, in each of its rows.")
    entries = {
        frozenset((a, names[j])): table[i][j] for i, a in enumerate(names) for j in range(i, len(names))
    }
    return partial(_may_touch, entries, dict(zip(others, values, strict=True)))


def _may_touch(
    entries: dict[frozenset[str], bool], defaults: dict[str, bool], first: str, second: str
) -> bool:
    known = [defaults[name] for name in (first, second) if name in defaults]
    return entries.get(frozenset((first, second)), bool(known) and all(known))
