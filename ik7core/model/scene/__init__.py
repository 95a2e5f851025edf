"""What the arm must stay clear of: obstacles in the world, and itself.

A `Scene` is what a user describes. `place` puts it on a robot and gives its `Clearances`, the constraints.
"""

from ik7core.model.scene.clearances import TOUCHING, Clearances
from ik7core.model.scene.meshes import Cloud, Mesh
from ik7core.model.scene.placing import place
from ik7core.model.scene.scene import NO_OBSTACLES, Scene
from ik7core.model.scene.shapes import ROOT, Body, Capsule, Cuboid, Cylinder, Plane, Shape, Sphere

__all__ = [
    "NO_OBSTACLES",
    "ROOT",
    "TOUCHING",
    "Body",
    "Capsule",
    "Clearances",
    "Cloud",
    "Cuboid",
    "Cylinder",
    "Mesh",
    "Plane",
    "Scene",
    "Shape",
    "Sphere",
    "place",
]
