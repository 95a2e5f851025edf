"""The arm's spheres from a URDF, and the pairs that may touch from an SRDF."""

from collections.abc import Callable, Collection
from functools import partial
from os import PathLike

from ik7core.errors import InputError, as_typed, unknown_name, warn
from ik7core.formats.link_shapes import MeshFile, read_link_shapes
from ik7core.formats.scenes.contents import Contents
from ik7core.formats.sections import located
from ik7core.formats.xml_files import attribute, read_robot_element
from ik7core.model.robot import Robot
from ik7core.model.scene import Body, Sphere

_SRDF_TAGS = (
    *("disable_collisions", "enable_collisions", "disable_default_collisions", "passive_joint"),
    *("virtual_joint", "group", "group_state", "end_effector", "joint_property"),
)


def read_sphere_urdf(path: str | PathLike[str]) -> Contents:
    bodies = []
    for item in read_link_shapes(path, "collision"):
        if not isinstance(item.shape, Sphere):
            kind = "mesh" if isinstance(item.shape, MeshFile) else item.shape.kind
            raise InputError(
                f"{path}: the link {item.link!r} has a {kind} as a collision shape, and bodies are spheres. "
                f"Fit some with {as_typed('`fit_spheres`.', f'ik7 spheres {path} -o bodies.toml')}"
            )
        bodies.append(Body(item.shape.center, item.shape.radius, item.link))
    return Contents(bodies)


def read_srdf(path: str | PathLike[str], links: Collection[str]) -> Contents:
    """As MoveIt reads it: a disabled pair wins over an enabled one, and that over a link's default."""
    robot = read_robot_element(path, "SRDF")
    if robot.find("link") is not None:
        instead = as_typed("`self_collision=True`", "--self-collision")
        raise InputError(f"{path} is a URDF, not an SRDF. For self-collision without one, use {instead}.")
    for tag in dict.fromkeys(element.tag for element in robot if element.tag not in _SRDF_TAGS):
        doubt = f"{unknown_name('element', tag, _SRDF_TAGS)} It is ignored."
        if tag == "link_sphere_approximation":
            doubt = f"<{tag}> is ignored. The arm's spheres are the bodies of the other files."
        warn(f"{path}: {doubt}")
    with located(path):
        disabled, enabled = (
            {frozenset((attribute(e, "link1"), attribute(e, "link2"))) for e in robot.findall(tag)}
            for tag in ("disable_collisions", "enable_collisions")
        )
        by_default = {attribute(element, "link") for element in robot.findall("disable_default_collisions")}
        passive = [attribute(element, "name") for element in robot.findall("passive_joint")]
    named, checks = by_default.union(*disabled), list[Callable[[Robot], None]]()
    if links:
        _doubt_links(path, named, links, "links that have bodies")
    else:
        checks.append(partial(_doubt_robot, path, named))
    rule = partial(_may_touch, disabled, enabled, by_default)
    return Contents(self_collision=True, may_touch=[rule], checks=[*checks, partial(_doubt_passive, passive)])


def _may_touch(
    disabled: set[frozenset[str]], enabled: set[frozenset[str]], by_default: set[str], first: str, second: str
) -> bool:
    pair = {first, second}
    return pair in disabled or (pair not in enabled and not by_default.isdisjoint(pair))


def _doubt_robot(path: str | PathLike[str], named: set[str], robot: Robot) -> None:
    _doubt_links(path, named, robot.links, "robot's links")


def _doubt_links(path: str | PathLike[str], named: set[str], links: Collection[str], which: str) -> None:
    if named and named.isdisjoint(links):
        doubt = f"The SRDF {path} names none of the {which}. Is it for another robot?"
        warn(doubt)


def _doubt_passive(passive: list[str], robot: Robot) -> None:
    if moved := [name for name in passive if name in robot.joint_names]:
        doubt = f"The SRDF has {', '.join(moved)} as a passive_joint, but answers move it like any other. "
        warn(f"{doubt}Hold it with {as_typed('`locked=`', '--lock')}.")
