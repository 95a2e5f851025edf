"""A robot and its scene, as the scripts draw them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ik7core.model import transforms
from ik7core.model.arrays import Array, Indices
from ik7core.model.robot import Robot
from ik7core.model.scene import Clearances, Cloud, Mesh, Shape, Sphere, solids
from ik7core.model.scene.hulls import Hull
from ik7core.model.scene.placed import Placed
from ik7core.model.tree import Tree, chain_to
from ik7core.views.drawing.poses import packed


def arm_data(
    robot: Robot,
    clearances: Clearances,
    parts: Sequence[dict[str, Any]] = (),
    links: Iterable[str] = (),
    carriers: int = 0,
) -> dict[str, Any]:
    """`parts` are the looks of the links, as `link_parts` gives them, and "shapes" are what stays apart.

    The "ends" are the frames of the `links` that have targets, where "" is the one tip of a chain. So many
    `carriers` come before the arm's own axes, by which alone `parts` count.
    """
    chains = [chain_to(robot, tip) for tip in robot.tips] if isinstance(robot, Tree) else [robot]
    ends = {"": chains[0], **{link: chain_to(robot, link) for link in sorted(set(links)) if link}}
    axes, shapes = robot.axes, _placed(clearances)
    drawn = {part["link"] for part in parts}
    return {
        "names": robot.joint_names,
        "units": [kind.unit for kind in robot.kinds],
        "limits": [
            [limit if math.isfinite(limit) else None for limit in pair]
            for pair in zip(robot.lower.tolist(), robot.upper.tolist(), strict=True)
        ],
        "frames": robot.frames.tolist(),
        "parents": robot.parents.tolist(),
        "axes": [
            {"joint": int(joint), "turn": turn, "slide": slide}
            for joint, turn, slide in zip(axes.joints, axes.turns, axes.slides, strict=True)
        ],
        "followers": [follower._asdict() for follower in robot.followers],
        # A rail is long, but must not make the links thick.
        "size": max(map(_length, chains)) or robot.size or 1.0,
        "ends": {
            link: {"joints": chain.passes[-1], "frame": chain.frames[-1].tolist()}
            for link, chain in ends.items()
        },
        "carriers": carriers,
        "parts": [{**part, "joints": part["joints"] + carriers} for part in parts],
        "shapes": [
            {"joints": own.joints, "role": _role(own, robot, drawn), **shape_data(own.shape)}
            for own in shapes
        ],
    }


def _length(chain: Robot) -> float:
    return sum(math.hypot(*frame[:3, 3]) for frame in chain.frames[1:])


def _placed(clearances: Clearances) -> Sequence[Placed]:
    """A scene of spheres in the form of one with true shapes. Its bodies were grown by the clearance."""
    bodies = clearances.bodies
    return clearances.shapes or [
        *(
            Placed(Sphere(center, max(0.0, radius - clearances.clearance)), joints, None, False)
            for joints, center, radius in zip(bodies.joints, bodies.arrays[1], bodies.radii, strict=True)
        ),
        *(Placed(obstacle, 0, None, True) for obstacle in clearances.obstacles),
    ]


def _role(own: Placed, robot: Robot, drawn: set[str]) -> str:
    """A link's own shape is a see-through "shell" round its looks, or the "link" itself if it has none."""
    if own.is_obstacle:
        return "obstacle"
    if own.shape.name and own.joints in robot.parents[-len(robot.tips) :]:
        return "tool"
    return "shell" if own.link in drawn or isinstance(own.shape, Sphere) else "link"


def shape_data(shape: Shape) -> dict[str, Any]:
    """Triangles, points with a radius, or the form of `model.scene.solids`: a box with a disc and a ball."""
    if isinstance(shape, Mesh):
        return triangle_data(shape.vertices, shape.faces)
    if isinstance(shape, Cloud):
        return {"points": packed(shape.points, "f4"), "radius": shape.radius}
    if isinstance(shape, Hull):
        try:
            return triangle_data(shape.vertices, shape.qhull.simplices)
        except RuntimeError:  # Only a certificate that is not valid has a flat hull.
            return shape_data(Cloud(shape.vertices))
    row = shape.as_solid()
    frame = transforms.transform(row[: solids.CENTER].reshape(3, 3).T, row[solids.CENTER : solids.HALF])
    return {
        "frame": frame.tolist(),
        "half": row[solids.HALF : solids.DISC].tolist(),
        "disc": row[solids.DISC],
        "ball": row[solids.BALL],
        "isPlane": bool(row[solids.IS_PLANE]),
    }


def triangle_data(points: Array, faces: Indices) -> dict[str, Any]:
    return {"points": packed(points, "f4"), "faces": packed(faces, "u2" if len(points) < 65_535 else "u4")}
