"""The geoms of an MJCF file that collide, as shapes."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ik7_kinematics.mjcf.compiling import body_names, compiled_with_geoms, pose_of
from ik7_kinematics.tree.shapes import LinkShapes
from ik7core import Capsule, Cuboid, Cylinder, InputError, Mesh, Plane, Sphere
from ik7core.plugin import Array, Shape, as_typed, located, warn


def link_geoms(path: Path, text: str, placed: Collection[str], chain: Collection[str]) -> LinkShapes:
    """A `ShapeReader`. The robot is each child of the world that holds a body of the chain.

    The world's own geoms and its other bodies are the cell.
    """
    with located("The scene needs the robot's collision shapes"):
        model = compiled_with_geoms(path, text)
    bodies = body_names(model)
    roots = {model.body_rootid[body] for body in range(1, model.nbody) if bodies[body] in chain}
    shapes, unplaced, of_world = [], [], False
    for geom in colliding(model):
        body = model.geom_bodyid[geom]
        if model.body_rootid[body] not in roots:
            of_world |= not body and kind_of(model, geom) != "plane"
        elif bodies[body] in placed:
            shapes.append(replace(geom_shape(model, geom, path), link=bodies[body]))
        else:
            unplaced.append(bodies[body])
    if of_world and any(model.body_jntnum[root] for root in roots):
        warn(
            f"{path.name}: the geoms of <worldbody> count only where the file is "
            f"{as_typed('given to `load_scene`', 'the --scene')} too. If they are the robot's base, put a "
            "<body> around them and the arm."
        )
    own = [geom for geom in colliding(model) if model.body_rootid[model.geom_bodyid[geom]] in roots]
    shaped = set(model.geom_bodyid[own].tolist())
    untested = ((body, other) for body in shaped for other in shaped - bodies_met(model, body))
    return LinkShapes(shapes, unplaced, {frozenset((bodies[a], bodies[b])) for a, b in untested})


def bodies_met(model: Any, body: int, geom: int | None = None) -> set[int]:
    """The bodies with a geom that MuJoCo tests against any of a body's, or against one of those.

    A <pair> always is. Any other must fit by its masks, and be of bodies that are neither in an <exclude>
    nor parent and child. What is fixed to the world counts as no parent.
    """
    import mujoco

    owners, welds = model.geom_bodyid, model.body_weldid
    own = np.flatnonzero(owners == body) if geom is None else [geom]
    contype, affinity = (np.bitwise_or.reduce(m[own]) for m in (model.geom_contype, model.geom_conaffinity))
    tested = set(owners[(model.geom_contype & affinity | model.geom_conaffinity & contype) != 0].tolist())
    excluded = (divmod(signature, 1 << 16) for signature in model.exclude_signature.tolist())
    tested = tested.difference(*(pair for pair in excluded if body in pair))
    if welds[body] and not model.opt.disableflags & mujoco.mjtDisableBit.mjDSBL_FILTERPARENT.value:
        above = welds[model.body_parentid[welds]]
        tested -= set(np.flatnonzero((above == welds[body]) | (welds == above[body]) & (welds > 0)).tolist())
    paired = np.array([model.pair_geom1, model.pair_geom2])
    return tested | set(owners[paired[::-1][np.isin(paired, own)]].tolist())


def colliding(model: Any) -> list[int]:
    """The geoms that MuJoCo tests against any other."""
    masked = np.flatnonzero(model.geom_contype | model.geom_conaffinity)
    return sorted({*masked.tolist(), *model.pair_geom1.tolist(), *model.pair_geom2.tolist()})


def kind_of(model: Any, geom: int) -> str:
    import mujoco

    return str(mujoco.mjtGeom(model.geom_type[geom]).name.removeprefix("mjGEOM_").lower())


def geom_shape(model: Any, geom: int, path: Path) -> Shape:
    """In its body's frame. MuJoCo has moved a mesh to its center of mass, and the geom the opposite way."""
    kind, size, origin = kind_of(model, geom), model.geom_size[geom], np.zeros(3)
    body = model.body(model.geom_bodyid[geom]).name or f"body#{model.geom_bodyid[geom]}"
    called = f"{path.name}: the {kind} geom {model.geom(geom).name or f'#{geom}'!r} of {body!r}"
    shape: Shape
    with located(called):
        if kind == "sphere":
            shape = Sphere(origin, size[0])
        elif kind == "box":
            shape = Cuboid(origin, 2 * size)
        elif kind == "cylinder":
            shape = Cylinder(origin, size[0], 2 * size[1])
        elif kind == "capsule":
            shape = Capsule(np.array([0, 0, -size[1]]), np.array([0, 0, size[1]]), size[0])
        elif kind == "plane":
            shape = Plane(origin, np.array([0.0, 0.0, 1.0]))
        elif kind == "ellipsoid":
            shape = _around_ellipsoid(size, called)
        elif kind == "mesh":
            mesh = model.geom_dataid[geom]
            vertices = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
            shape = Mesh(vertices, model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]])
        else:
            raise InputError('it is not handled. Make it a mesh, or give it contype="0" conaffinity="0".')
    return shape.moved(pose_of(model.geom_pos[geom], model.geom_quat[geom]))


def _around_ellipsoid(radii: Array, called: str) -> Mesh:
    """A polyhedron around the unit ball, stretched by the radii."""
    from trimesh.creation import icosphere

    ball = icosphere(subdivisions=3)
    growth = 1 / np.einsum("ij,ij->i", ball.face_normals, ball.triangles[:, 0]).min()
    excess = 1000 * (growth - 1) * radii.max()
    doubt = f"{called} is taken as a polyhedron around it, which sticks out by up to {excess:.2g} mm."
    warn(doubt)
    return Mesh(ball.vertices * growth * radii, ball.faces)
