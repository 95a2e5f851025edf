"""A check of answers by Pinocchio and coal. It reads the files itself, and shares no code with ik7."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import coal
import numpy as np
import pinocchio as pin
import yaml

import ik7core as ik7


class Cell:
    """A robot's collision shapes among obstacles. With an SRDF, the pairs that it leaves stay apart too."""

    def __init__(self, urdf: Path, srdf: Path | None = None) -> None:
        self._model = model = pin.buildModelFromUrdf(str(urdf))
        folders = [str(folder) for folder in urdf.parents]
        self._arm = pin.buildGeomFromUrdf(model, str(urdf), pin.GeometryType.COLLISION, package_dirs=folders)
        if srdf:
            self._arm.addAllCollisionPairs()
            pin.removeCollisionPairs(model, self._arm, str(srdf))

    def least_distance(self, objects: Sequence[tuple[Any, Any]], values: Mapping[str, float]) -> float:
        """Between any two things that move and must stay apart, at the joint values given by name."""
        model, geometry = self._model, self._arm.copy()
        for number, (shape, pose) in enumerate(objects):
            obstacle = geometry.addGeometryObject(pin.GeometryObject(f"obstacle {number}", 0, 0, pose, shape))
            for body in range(self._arm.ngeoms):
                if self._arm.geometryObjects[body].parentJoint:
                    geometry.addCollisionPair(pin.CollisionPair(body, obstacle))
        q = pin.neutral(model)
        values = {"panda_finger_joint2": values.get("panda_finger_joint1", 0.0), **values}  # It mimics that.
        for name, joint in zip(model.names, model.joints, strict=True):
            if name in values:
                angle = values[name]
                q[joint.idx_q : joint.idx_q + joint.nq] = (
                    (np.cos(angle), np.sin(angle)) if joint.nq == 2 else angle
                )
        results = pin.GeometryData(geometry)
        nearest = pin.computeDistances(model, model.createData(), geometry, results, q)
        return float(results.distanceResults[nearest].min_distance)


def scene_objects(scene: Path) -> list[tuple[Any, Any]]:
    def pose(message: dict[str, list[Any]]) -> Any:
        return pin.XYZQUATToSE3(np.array([*message["position"], *message["orientation"]], float))

    objects = []
    for item in yaml.safe_load(scene.read_text())["world"]["collision_objects"]:
        origin = pose(item["pose"]) if "pose" in item else pin.SE3.Identity()
        for primitive, own in zip(item["primitives"], item["primitive_poses"], strict=True):
            sizes = [float(size) for size in primitive["dimensions"]]
            make = {"box": coal.Box, "sphere": coal.Sphere, "cylinder": lambda h, r: coal.Cylinder(r, h)}
            objects.append((make[primitive["type"]](*sizes), origin * pose(own)))
    return objects


def converted(shape: Any) -> tuple[Any, Any]:
    if isinstance(shape, ik7.Capsule):
        along = shape.end - shape.start
        turn = pin.Quaternion.FromTwoVectors(np.array([0.0, 0, 1]), along).matrix()
        return coal.Capsule(shape.radius, np.linalg.norm(along)), pin.SE3(turn, shape.start + along / 2)
    is_box = isinstance(shape, ik7.Cuboid)
    solid = coal.Box(*shape.size) if is_box else coal.Cylinder(shape.radius, shape.length)
    return solid, pin.SE3(shape.rotation.copy(), shape.center.copy())
