"""One scene from up to three files."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import Protocol, TypeAlias, runtime_checkable

from ik7core.errors import InputError, as_typed
from ik7core.formats.foreign import likely_format
from ik7core.formats.packages import PackagePath, checked_package_path, locate_file
from ik7core.formats.scenes import curobo, moveit
from ik7core.formats.scenes.contents import Contents
from ik7core.formats.scenes.ros import read_sphere_urdf, read_srdf
from ik7core.formats.scenes.rviz import read_scene_text
from ik7core.formats.scenes.table import read_table
from ik7core.formats.scenes.yaml_files import read_yaml
from ik7core.formats.sections import located
from ik7core.formats.text import read_text
from ik7core.model.scene import ROOT, Body, Scene, Shape
from ik7core.model.scene.scene import MAX_PAIRS
from ik7core.pipeline.robots import reader_of

File: TypeAlias = str | PathLike[str]

MAX_LINKS_WITH_BODIES = 500

_READ = (
    "Obstacles are read from a scene table (.toml), a MoveIt planning scene (.yaml or .scene), a cuRobo "
    "world or an MJCF file, and bodies from a scene table, a URDF of spheres or a cuRobo robot file."
)
_SCATTERED = {
    **dict.fromkeys((".stl", ".obj", ".dae", ".ply"), 'Name it in a table, as meshes = [{ file = "…" }].'),
    **dict.fromkeys(
        (".pcd", ".xyz", ".npy"), 'Name it in a table, as clouds = [{ file = "…", radius = … }].'
    ),
}


@runtime_checkable
class GivesWorld(Protocol):
    """A `Kinematics` whose files also hold what stands around a robot."""

    def read_world(self, path: Path) -> Scene: ...


def load_scene(
    path: File | None,
    bodies: File | None = None,
    srdf: File | None = None,
    *,
    self_collision: bool | None = None,
    clearance: float | None = None,
    skin: float | None = None,
    package_path: PackagePath = (),
) -> Scene:
    """Read a scene from its files, whose formats docs/scenes.md describes.

    Args:
        path: The obstacles: a scene table in TOML, a MoveIt planning scene in YAML or as a .scene file,
            a cuRobo world or an MJCF file. It may be None.
        bodies: Spheres in place of the arm's own shapes: a scene table, a URDF whose collision shapes are
            spheres, or a cuRobo robot file. They are added to any that `path` has.
        srdf: The pairs of links that may touch.
        self_collision: Whether the arm must stay clear of itself. By default it must if a table says so, or
            if an SRDF, a MoveIt collision matrix or a cuRobo robot file names the pairs that may touch.
        clearance: The distance in metres that answers keep from obstacles. By default a table's, or 0.
        skin: What proofs add to it, in metres. By default a table's, or as in `Scene`.
        package_path: Folders with the ROS packages of meshes that the files name with package://.

    Raises:
        InputError: A file is missing, is in no format that is read, or holds a shape that makes no sense.
    """
    for file in (path, bodies, srdf):
        if not isinstance(file, str | PathLike | None):
            raise InputError(f"A scene's files must be paths or None, not a {type(file).__name__}. {_READ}")
        if isinstance(file, str) and "\n" in file.strip():
            raise InputError(
                "A scene's files are given by their paths, not by their text. Save it in a file."
            )
    files = list(dict.fromkeys(fspath(file) for file in (path, bodies) if file is not None))
    parts = [_read(file, checked_package_path(package_path)) for file in files]
    if bodies is not None and not parts[-1].bodies:
        maker = as_typed("`fit_spheres`", "`ik7 spheres`")
        raise InputError(f"{bodies} has no spheres on links. {maker} makes them from a URDF.")
    padding = {link: amount for part in parts for link, amount in part.padding.items() if amount}
    arm = [_padded(body, padding.get(str(body.link), 0.0)) for part in parts for body in part.bodies]
    if srdf is not None:
        parts.append(read_srdf(srdf, {str(body.link) for body in arm}))
    if self_collision is None:
        self_collision = any(part.self_collision for part in parts)
    obstacles, rules = _obstacles(parts), [rule for part in parts for rule in part.may_touch]
    # Among true shapes the rules are kept apart from `ignore`, as they say nothing of what a link carries.
    as_pairs = arm and all(shape.link is None for shape in obstacles)
    with located(" with ".join(files) or srdf or "Self-collision"):
        return Scene.of(
            arm,
            obstacles,
            self_collision=self_collision,
            clearance=(_largest(part.clearance for part in parts) or 0.0) if clearance is None else clearance,
            skin=_largest(part.skin for part in parts) if skin is None else skin,
            ignore=[
                *(pair for part in parts for pair in part.ignore),
                *_ruled(rules if as_pairs else [], arm, obstacles),
            ],
            may_touch=() if as_pairs else rules,
            padding={} if arm else padding,
            joint_values={name: value for part in parts for name, value in part.joint_values.items()},
            checks=[check for part in parts for check in part.checks],
        )


def _largest(lengths: Iterable[float | None]) -> float | None:
    return max((length for length in lengths if length is not None), default=None)


def _read(path: str, package_path: PackagePath) -> Contents:
    suffix = Path(path).suffix.lower()
    locate = partial(locate_file, description=Path(path).expanduser(), package_path=package_path)
    if suffix == ".scene":
        return read_scene_text(path)
    if suffix in (".urdf", ".xml", ".xacro", ".mjcf"):
        return _read_xml(path)
    if suffix == ".srdf":
        raise InputError(f"{path} is an SRDF. Give it as {as_typed('`srdf=`', '--srdf')}.")
    if suffix not in (".yaml", ".yml", ".json"):
        other = {".csv": "a spreadsheet", ".tsv": "a spreadsheet", ".xyz": "a point cloud"}.get(suffix)
        if what := other or (suffix != ".toml" and likely_format(Path(path))):
            way = f" {_SCATTERED[suffix]}" if suffix in _SCATTERED else ""
            raise InputError(f"{path} is {what}, and {suffix} files are not read as scenes.{way} {_READ}")
        return read_table(path, locate)
    top = read_yaml(path)
    if curobo.is_robot(top) + moveit.is_planning_scene(top) + curobo.is_world(top) > 1:
        raise InputError(f"{path} mixes a robot and a world, or two formats. Put each in a file of its own.")
    if curobo.is_robot(top):
        return curobo.read_robot(top, path)
    if moveit.is_planning_scene(top):
        return moveit.read_planning_scene(top, locate)
    if curobo.is_world(top):
        return curobo.read_world(top, locate)
    raise InputError(
        f"{path} is no MoveIt planning scene (with `world`), cuRobo world (with a shape such as "
        "`cuboid`) or cuRobo robot (with `robot_cfg` or `collision_spheres`)."
    )


def _read_xml(path: str) -> Contents:
    if "<mujoco" in read_text(path, "scene file") and isinstance(reader := reader_of(path, None), GivesWorld):
        world = reader.read_world(Path(path).expanduser())
        obstacles = [replace(obstacle, frame=ROOT) for obstacle in world.obstacles]
        return Contents(obstacles=obstacles, may_touch=list(world.may_touch), checks=list(world.checks))
    return read_sphere_urdf(path)


def _padded(body: Body, amount: float) -> Body:
    own = body.radius if body.self_radius is None else body.self_radius
    return replace(body, radius=max(0.0, body.radius + amount), self_radius=own) if amount else body


def _obstacles(parts: list[Contents]) -> list[Shape]:
    base_links = tuple(part.base_link for part in parts if part.base_link)
    return [
        replace(obstacle, frame=base_links) if part.is_curobo_world and base_links else obstacle
        for part in parts
        for obstacle in part.obstacles
    ]


def _ruled(
    rules: list[Callable[[str, str], bool]], bodies: list[Body], obstacles: list[Shape]
) -> list[tuple[str, str]]:
    """The pairs of links with bodies, and of those and obstacles, that the rules let touch."""
    if not rules or len(bodies) * len(obstacles) > MAX_PAIRS:
        return []
    links = list(dict.fromkeys(str(body.link) for body in bodies))
    if len(links) > MAX_LINKS_WITH_BODIES:
        raise InputError(f"More than the limit of {MAX_LINKS_WITH_BODIES} links have bodies.")
    names = [*links, *dict.fromkeys(obstacle.name for obstacle in obstacles if obstacle.name)]
    return [
        (link, other)
        for number, link in enumerate(links, 1)
        for other in names[number:]
        if any(may_touch(link, other) for may_touch in rules)
    ]
