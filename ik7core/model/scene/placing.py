"""From a scene and a robot to the constraints on the joint values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from itertools import combinations, islice, product

import numpy as np
from numpy.typing import NDArray

from ik7core.errors import InputError, as_typed, in_typed_units, unknown_name, warn
from ik7core.model import transforms
from ik7core.model.arrays import Array
from ik7core.model.joints import JOINT_TYPES
from ik7core.model.links import Link
from ik7core.model.memory import Memory
from ik7core.model.robot import Robot
from ik7core.model.scene.bodies import PlacedBodies, random_positions, self_pairs
from ik7core.model.scene.clearances import Clearances
from ik7core.model.scene.hulls import hulls_of
from ik7core.model.scene.meshes import Mesh
from ik7core.model.scene.placed import Placed, bounding_balls
from ik7core.model.scene.scene import DEFAULT_SKIN, Scene
from ik7core.model.scene.shapes import ROOT, Body, Plane, Shape, Sphere
from ik7core.runtime.compiling import off_the_clock

_STILL = np.eye(4).tolist()
_MOST_NAMED = 8
_BARE_TIP = 0.04
"""In metres. A tip this far from every body has no shape; one between open fingers is nearer."""


@dataclass(frozen=True, eq=False)
class PlacedScene(Scene):
    """A scene that was stored with its pairs, which are not worked out again."""

    placed: Clearances = field(kw_only=True, repr=False)


def place(scene: Scene, robot: Robot, reuse: Memory | None = None) -> Clearances:
    """The constraints that a scene puts on a robot. Scenes with the same bodies `reuse` most work."""
    reuse = reuse or Memory()
    if isinstance(scene, PlacedScene):
        return scene.placed
    for check in scene.checks:
        check(robot)
    names = {shape.name for shape in scene.obstacles if shape.name}
    _check_ignored(scene, [*robot.links, *sorted(names)])
    if scene.obstacles and not scene.self_collision and _has_two_arms(robot):
        warn(
            "The arms stay clear of the obstacles, but may pass through each other. To keep them apart, add "
            f"{as_typed('`self_collision=True` or an SRDF to the scene', '--self-collision or --srdf')}."
        )
    if scene.has_true_shapes:
        return _true_shapes(scene, robot, reuse)
    obstacles = tuple(in_base_frame(obstacle, scene, robot) for obstacle in scene.obstacles)
    bodies = _bodies(scene, robot)
    ignored = frozenset(frozenset(map(str, pair)) for pair in scene.ignore)
    if scene.may_touch:
        links = set(bodies.links)
        pairs = (pair for pair in product(links, links | names) if frozenset(pair) not in ignored)
        ignored |= {frozenset(pair) for pair in pairs if any(rule(*pair) for rule in scene.may_touch)}

    checked = np.ones((len(bodies.links), len(obstacles)), bool)
    if mentioned := names.intersection(name for pair in ignored for name in pair):
        for number, obstacle in enumerate(obstacles):
            if obstacle.name in mentioned:
                checked[:, number] = [{link, obstacle.name} not in ignored for link in bodies.links]
    obstacles = tuple(s.facing(partial(_arm, robot, bodies, checked[:, k])) for k, s in enumerate(obstacles))
    if bodies.links:
        reuse[_warn_of_bare_tip](robot, bodies)
    apart = reuse[self_pairs](robot, bodies, ignored) if scene.self_collision else np.empty((0, 2), np.int64)
    if scene.clearance:
        bodies = replace(bodies, radii=tuple(radius + scene.clearance for radius in bodies.radii))
    return Clearances(bodies, obstacles, checked, apart, scene.clearance)


def _has_two_arms(robot: Robot) -> bool:
    """Whether the ways to two tips part, and each then has several joints of its own."""
    ways = [set(robot.frames_to(frame)) for frame in robot.parents[-len(robot.tips) :]]
    return any(min(len(one - other), len(other - one)) > 1 for one, other in combinations(ways, 2))


def _check_ignored(scene: Scene, known: list[str]) -> None:
    """A cell without bodies may serve several robots, so a name like none of this one's is only doubted."""
    for name in sorted({str(name) for pair in scene.ignore for name in pair}.difference(known)):
        error = unknown_name("link or obstacle to ignore", name, known)
        if scene.bodies or get_close_matches(name[:200], known, cutoff=0.8):
            raise error
        warn(f"{error} Its pairs in `ignore` have no effect.")


def _true_shapes(scene: Scene, robot: Robot, reuse: Memory) -> Clearances:
    # This loads the compiler, which a problem without true shapes is spared.
    with off_the_clock:
        from ik7core.model.scene.pairing import paired

    own = scene.bodies or reuse[_own_shapes](robot)
    shapes = reuse[_with_links](scene.obstacles, robot)
    names = [str(shape.link) for shape in (*own, *shapes) if shape.link is not None]
    links = {
        name: (joints, offset.tobytes()) for name, (joints, offset) in _links(names, scene, robot).items()
    }
    paddings = () if scene.bodies else tuple(scene.padding.items())
    arm = reuse[_on_links](own, tuple(links[str(shape.link)] for shape in own), (), paddings)
    riding = tuple(shape for shape in shapes if shape.link is not None)
    # Where the chain starts at a part, its first frames are those of the positioner and of the floor.
    ground = robot.frames_to(robot.links[str(robot.root)].joints if robot.root in robot.links else 0)
    others = [*reuse[_on_links](riding, tuple(links[str(shape.link)] for shape in riding), ground, ())]
    if not (moving := [*arm, *(placed for placed in others if not placed.is_obstacle)]):
        raise InputError(
            f"The scene has no bodies, and the robot {robot.name!r} has no collision shapes. Give its links "
            f"shapes with a `link`, or spheres with {as_typed('`bodies=`', '--bodies')}."
        )
    if not own and len(carriers := {placed.joints for placed in moving}) == 1 and max(carriers) > 1:
        warn(
            f"The robot {robot.name!r} has no collision shapes, so only what is on link {moving[0].link} is "
            "kept clear. To keep the arm clear too, give its links shapes with a `link`, or bodies."
        )
    reuse[_warn_of_bare_tip](robot, reuse[bounding_balls](tuple(moving)))
    points = partial(_arm, robot, PlacedBodies((), (), (), (), ()), np.zeros(0, bool))
    for shape in shapes:
        if shape.link is None:
            others.append(Placed(in_base_frame(shape, scene, robot).facing(points), 0, None, True))
    is_round = all(isinstance(placed.shape, Sphere) for placed in moving) and not scene.meshes
    return paired(
        scene, robot, arm, others, (not is_round) * DEFAULT_SKIN if scene.skin is None else scene.skin, reuse
    )


def _with_links(shapes: tuple[Shape, ...], robot: Robot) -> list[Shape]:
    """Where the chain moves the file's root, whatever is given in the root's frame moves with it."""
    moves = robot.root in robot.links and robot.links[str(robot.root)].joints
    return [
        replace(own, frame=None, link=robot.root) if moves and own.frame in (ROOT, robot.root) else own
        for own in shapes
    ]


def _own_shapes(robot: Robot) -> tuple[Shape, ...]:
    shapes = tuple(robot.collision_shapes()) if robot.collision_shapes else ()
    if lost := sorted({str(shape.link) for shape in shapes}.difference(robot.links)):
        warn(f"These links have no known place, and are not kept clear: {', '.join(lost)[:300]}.")
    return tuple(shape for shape in shapes if str(shape.link) in robot.links)


def _on_links(
    shapes: tuple[Shape, ...],
    links: tuple[tuple[int, bytes], ...],
    ground: tuple[int, ...],
    paddings: tuple[tuple[str, float], ...],
) -> tuple[Placed, ...]:
    """Shapes in the moving frames of their links. Those on the frames of `ground` are obstacles."""
    placed = []
    for shape, (joints, offset) in zip(shapes, links, strict=True):
        link, padding, parts = str(shape.link), dict(paddings).get(str(shape.link), 0.0), [shape]
        if isinstance(shape, Body):
            radius = shape.radius if shape.self_radius is None else shape.self_radius
            padding, parts = shape.radius - radius, [Sphere(shape.center, radius)]
        elif isinstance(shape, Mesh) and joints not in ground:
            parts = [*hulls_of(shape)]
        elif isinstance(shape, Plane) and shape.two_sided:
            raise InputError(f"{shape.called} is on a link, so it cannot have two sides.")
        pose = np.frombuffer(offset).reshape(4, 4)
        placed += [Placed(part.moved(pose), joints, link, joints in ground, padding) for part in parts]
    return tuple(placed)


def _links(names: list[str], scene: Scene, robot: Robot) -> dict[str, Link]:
    links = {name: _link(name, scene, robot) for name in dict.fromkeys(names)}
    if flags := _unset_joints(list(links), scene, robot):
        warn(
            f"Some {'bodies' if scene.bodies else 'shapes'} ride on joints that are off the chain. These are "
            f"taken to rest as with {flags}. Lock them to choose their values."
        )
    return links


def _bodies(scene: Scene, robot: Robot) -> PlacedBodies:
    names = tuple(str(body.link) for body in scene.bodies)
    links = _links(list(names), scene, robot)
    placed = [(links[name], body) for name, body in zip(names, scene.bodies, strict=True)]
    return PlacedBodies(
        names,
        tuple(link.joints for link, _ in placed),
        tuple(tuple((link.offset @ [*body.center.tolist(), 1]).tolist()[:3]) for link, body in placed),
        tuple(body.radius for body in scene.bodies),
        tuple(body.radius if body.self_radius is None else body.self_radius for body in scene.bodies),
    )


def _warn_of_bare_tip(robot: Robot, bodies: PlacedBodies) -> None:
    (joints, centers, radii), near = bodies.arrays, min(_BARE_TIP, robot.size / 20)
    for number, name in enumerate(robot.tips, -len(robot.tips)):
        last, tip = robot.parents[number], robot.frames[number, :3, 3]
        if (np.linalg.norm(centers - tip, axis=1) - radii <= near)[joints == last].any():
            continue
        # A body behind the last joints may hold the tip too, as one at the center of a wrist does.
        places = random_positions(robot, np.append(joints, last), np.vstack([centers, tip]))
        gap = (np.linalg.norm(places[:-1] - places[-1], axis=1) - radii[:, None]).min(axis=0).max()
        if gap > near:
            warn(
                f"The tool has no shape: the tip{f' {name}' * (len(robot.tips) > 1)} lies {1000 * gap:.0f} "
                "mm outside every body, so it may pass through obstacles. To keep it clear, give it a shape "
                "with a `link`, or add bodies for it."
            )


def _arm(robot: Robot, bodies: PlacedBodies, checked: NDArray[np.bool_]) -> Array:
    """Where the joints and some of the bodies are in random configurations."""
    (joints, centers, _), axes = bodies.arrays, np.arange(1, len(robot.passes))
    points = np.vstack([np.zeros((len(axes), 3)), centers[checked]])
    return random_positions(robot, np.append(axes, joints[checked]), points)


def _link(name: str, scene: Scene, robot: Robot) -> Link:
    """Where a link is once the joints off the chain have the scene's values."""
    if name not in robot.links:
        raise unknown_name("link on the chain", name, robot.links)
    joints, offset = robot.links[name]
    for joint in robot.resting.get(name, ()):
        change = joint.multiplier * (scene.joint_values.get(joint.name, joint.value) - joint.value)
        motion = JOINT_TYPES[joint.type].motion(change)
        offset = offset @ joint.frame @ motion @ transforms.inverse(joint.frame)
    return Link(joints, offset)


def _unset_joints(links: list[str], scene: Scene, robot: Robot) -> str:
    """What would lock, where they rest, the joints that move these links and have no value."""
    resting = {joint.name: joint.value for link in links for joint in robot.resting.get(link, ())}
    unset = {name: value for name, value in resting.items() if name not in scene.joint_values}
    more = f", and {len(unset) - _MOST_NAMED} more" * (len(unset) > _MOST_NAMED)
    return as_locked(dict(islice(unset.items(), _MOST_NAMED)), robot) + more if unset else ""


def as_locked(values: Mapping[str, float], robot: Robot) -> str:
    """For a message, what this user would type to lock joints at values in radians and metres."""
    types = {joint.name: joint.type for joints in robot.resting.values() for joint in joints}
    types |= zip(robot.joint_names, robot.joint_types, strict=True)
    typed = {
        name: in_typed_units(value, JOINT_TYPES[types[name]].unit, ".15g") for name, value in values.items()
    }
    flags = " ".join(f"--lock {name}={re.sub(' (m$|rad)?', '', text)}" for name, text in typed.items())
    return as_typed(f"`load_robot(…, locked={dict(values)})`", flags)


def in_base_frame(obstacle: Shape, scene: Scene, robot: Robot) -> Shape:
    name = robot.root if obstacle.frame == ROOT else obstacle.frame
    if robot.base_pose is not None and (obstacle.frame in (ROOT, "world") or isinstance(name, tuple)):
        return obstacle  # These are the cell's own frames, and the robot stands in the cell.
    if isinstance(name, tuple):
        links, name = name, next((link for link in name if link in robot.links), None)
        if name is None and robot.base not in links:
            warn(
                f"The obstacles are taken to be in the frame of the base, {robot.base!r}, though they were "
                f"given in another. {unknown_name('link', ' or '.join(map(str, links)), robot.links)}"
            )
    if name is None or (name == robot.base and name not in robot.links):
        return obstacle
    called = obstacle.called
    if name not in robot.links:
        raise InputError(
            f"{called} is given in the frame {name!r}, and it is not known where that is from the base. "
            f"{unknown_name('link on the chain', name, robot.links)}"
        )
    joints, offset = _link(name, scene, robot)
    if joints:
        raise InputError(
            f"{called} is given in the frame of {name!r}, which the chain moves. Give it in the frame of "
            "the base or, if it moves with that link, name that as its `link`."
        )
    if flags := _unset_joints([name], scene, robot):
        raise InputError(
            f"{called} is given in the frame of {name!r}, and joints lie between that and the base "
            f"{robot.base!r}. Give their values, as in {flags}."
        )
    return obstacle if offset.tolist() == _STILL else obstacle.moved(offset)
