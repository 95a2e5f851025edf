"""Any placed scene as true shapes, so that a proof about whole cells need know only one kind."""

from dataclasses import replace

import numpy as np

from ik7core.model.robot import Robot
from ik7core.model.scene.clearances import Clearances
from ik7core.model.scene.pairing import with_spans
from ik7core.model.scene.placed import Placed
from ik7core.model.scene.placing import PlacedScene
from ik7core.model.scene.scene import NO_OBSTACLES, Scene
from ik7core.model.scene.shapes import Sphere
from ik7core.model.scene.true_shapes import TrueShapes


def as_true_shapes(clearances: Clearances, robot: Robot) -> TrueShapes:
    """Any clearances as `TrueShapes`, with the same rows and margins.

    A body becomes a sphere of the radius that other bodies meet, with padding for its radius against
    obstacles.
    """
    if isinstance(clearances, TrueShapes):
        return clearances
    bodies, clearance = clearances.bodies, clearances.clearance
    sizes = zip(bodies.centers, bodies.radii, bodies.self_radii, strict=True)
    shapes = [
        Placed(Sphere(np.array(center), own), joints, link, False, radius - clearance - own)
        for link, joints, (center, radius, own) in zip(bodies.links, bodies.joints, sizes, strict=True)
    ]
    shapes += [Placed(obstacle, 0, None, True) for obstacle in clearances.obstacles]
    return TrueShapes.of(with_spans(shapes, robot, clearance), clearances.pairs, clearance=clearance)


def placed_scene(clearances: Clearances, robot: Robot) -> Scene:
    """A scene that gives just these pairs, as true shapes, on any robot that has their frames."""
    if not len(clearances):
        return NO_OBSTACLES
    shapes = as_true_shapes(clearances, robot)
    obstacles = [replace(own.shape, link=None) for own in shapes.shapes if own.is_obstacle]
    margins = {"clearance": shapes.clearance, "skin": shapes.skin}
    return PlacedScene.of(
        [], obstacles, self_collision=not shapes.with_obstacle.all(), placed=shapes, **margins
    )
