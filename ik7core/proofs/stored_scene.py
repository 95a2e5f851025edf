"""The scene of a stored problem: a placed scene, or a list of clearances."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from ik7core.errors import IK7Warning, InputError
from ik7core.model.links import Link
from ik7core.model.objective import AnySolution
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot
from ik7core.model.scene import Body, Scene, Shape
from ik7core.model.scene.hulls import Hull
from ik7core.model.scene.placed import Placed
from ik7core.model.scene.placing import PlacedScene
from ik7core.model.scene.scene import SHAPES
from ik7core.model.scene.shapes import PRIMITIVES, length
from ik7core.model.target import Target


def store_scene(problem: Problem, as_rows: bool) -> Any:
    """Rows are what programs for version 1 of the certificate expect. They hold only spheres and planes."""
    clearances = problem.clearances
    if (
        not as_rows
        or "shapes" in problem.scene.features
        or len(clearances.body_pairs)
        or clearances.clearance
        or clearances.shapes
    ):
        return clearances.to_json()
    return [
        {
            "name": name,
            "joints": clearances.joints[row],
            "center": clearances.centers[row],
            "radius": clearances.bodies.radii[clearances.pairs[row, 0]],
            "point": clearances.points[row],
            "normal": clearances.normals[row] if clearances.normals[row].any() else None,
            "margin": clearances.margins[row],
        }
        for row, name in enumerate(clearances.names)
    ]


def restore_scene(stored: Any, robot: Robot, target: Target) -> Problem:
    """The problem of reaching a target in the scene, whatever the cost. Its scene is placed already.

    The stored bodies ride on the moving frames, so the robot gets a link for each of those.
    """
    if isinstance(stored, Mapping) and "shapes" in stored:
        return Problem(robot, target, AnySolution(np.zeros(robot.joint_count)), _true_shapes(stored, robot))
    described = _from_rows(stored) if isinstance(stored, list) else stored
    names = [str(body.get("link", body["joints"])) for body in described["bodies"]]
    frames = robot.passes
    links = {
        name: Link(frames.index(body["joints"]), np.eye(4))
        for name, body in zip(names, described["bodies"], strict=True)
    }
    bodies = [
        Body(body["center"], body["radius"], name, self_radius=body.get("self_radius"))
        for name, body in zip(names, described["bodies"], strict=True)
    ]
    obstacles: list[Shape] = [
        shape(**item) for shape in PRIMITIVES for item in described.get(shape.group, [])
    ]
    apart = {frozenset((names[i], names[j])) for i, j in described.get("body_pairs", [])}
    ignore = {pair for pair in combinations(links, 2) if apart and frozenset(pair) not in apart}
    ignore |= {(names[body], str(obstacles[number].name)) for body, number in described.get("ignored", [])}
    robot = replace(robot, links=links)
    with warnings.catch_warnings(action="ignore", category=IK7Warning):  # They were given at its first use.
        scene = Scene.of(
            bodies,
            obstacles,
            self_collision=bool(apart),
            ignore=sorted(ignore),
            clearance=described.get("clearance", 0.0),
        )
        problem = Problem(robot, target, AnySolution(np.zeros(robot.joint_count)), scene)
    if isinstance(stored, list):
        listed, margins = sorted(row["margin"] for row in stored), problem.clearances.margins
        if len(listed) != len(margins) or not np.allclose(listed, np.sort(margins)):
            raise InputError("Its clearances are not those of some bodies against some obstacles.")
    return problem


def _true_shapes(stored: Mapping[str, Any], robot: Robot) -> Scene:
    from ik7core.model.scene.pairing import with_spans
    from ik7core.model.scene.true_shapes import TrueShapes

    kinds: dict[str, Any] = {Hull.kind: Hull, **{kind.kind: kind for kind in SHAPES}}
    frames, shapes = robot.passes, []
    for item in stored["shapes"]:
        kind, link = kinds[item["kind"]], item["link"] and str(item["link"])
        shape = kind(*(item[key] for key in kind.dimensions()), name=item["name"])
        shapes.append(
            Placed(shape, frames.index(item["joints"]), link, bool(item["obstacle"]), float(item["padding"]))
        )
    # The kernels check no index.
    pairs = np.arange(len(shapes))[np.array(stored["pairs"], np.int64).reshape(-1, 2)]
    margins = {key: length(stored[key], f"The {key}") for key in ("clearance", "skin")}
    placed = TrueShapes.of(with_spans(shapes, robot, sum(margins.values())), pairs, **margins)
    obstacles = [own.shape for own in shapes if own.is_obstacle]
    return PlacedScene.of(
        [], obstacles, self_collision=not placed.with_obstacle.all(), placed=placed, **margins
    )


def _from_rows(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """A row is a body and a sphere or plane, and its margin is the sum of their radii.

    Where only those sums are known, the radii are chosen to fit them, which keeps every clearance.
    """
    # Without a plane, the smallest body and the smallest sphere share their margin evenly.
    share = 0.0 if any(row["normal"] for row in rows) else min((r["margin"] for r in rows), default=0.0) / 2
    rows_of: dict[Any, dict[Any, Mapping[str, Any]]] = {}
    for row in rows:
        body, _, other = str(row["name"]).partition(") and ")
        own = rows_of.setdefault((body, row["joints"], *row["center"]), {})
        own[other, *row["point"], *(row["normal"] or ())] = row
    bodies, spheres, planes = [], {}, {}
    for (body, joints, *center), own in rows_of.items():
        radius = max(0.0, min(row.get("radius", row["margin"] - share) for row in own.values()))
        link = body.partition("(link ")[2] or joints
        bodies.append({"link": link, "joints": joints, "center": center, "radius": radius})
        for key, row in own.items():
            name, rest = key[0].partition(" (")[2].removesuffix(")") or None, max(0.0, row["margin"] - radius)
            if row["normal"]:
                planes[key] = {"point": row["point"], "normal": row["normal"], "name": name}
            else:
                spheres[key] = {"center": row["point"], "radius": rest, "name": name}
    pairs = product(enumerate(rows_of.values()), enumerate([*spheres, *planes]))
    return {
        "bodies": bodies,
        "spheres": spheres.values(),
        "planes": planes.values(),
        "ignored": [(i, j) for (i, own), (j, key) in pairs if key not in own],
    }
