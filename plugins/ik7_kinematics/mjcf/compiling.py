"""MuJoCo's model of an MJCF file, compiled without the meshes and textures that are not needed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ik7core import InputError
from ik7core.plugin import Array, transforms, warn

MAX_BODIES_SITES_AND_JOINTS = 20_000

_UNUSED = ("meshes", "hfields", "skins", "flexes", "textures", "materials", "keys", "sensors", "actuators")


def compiled_model(path: Path, text: str) -> tuple[Any, dict[str, tuple[float, float]]]:
    """A `mujoco.MjModel` with the file's bodies, sites, joints and constraints. Its dynamics mean nothing.

    With it comes, by joint, the range of values that a position servo can be asked for.
    """
    import mujoco

    with _parsed(path, text) as spec:
        for flag in ("constraint", "limit", "equality"):
            if spec.option.disableflags & getattr(mujoco.mjtDisableBit, f"mjDSBL_{flag.upper()}").value:
                doubt = f'{path}: <flag {flag}="disable"> is ignored. Ranges and equalities still hold.'
                warn(doubt)
        servo_ranges = dict(_servo_ranges(spec))
        _strip(spec, with_geoms=False)
        return spec.compile(), servo_ranges


def compiled_with_geoms(path: Path, text: str) -> Any:
    """The same model with the geoms that collide. Only their meshes are opened."""
    with _parsed(path, text) as spec:
        if flexes := [flex.name for flex in spec.flexes if flex.contype or flex.conaffinity]:
            doubt = f"{path.name}: the flex {', '.join(flexes):.200} is left out, as it has no fixed shape."
            warn(doubt)
        _strip(spec, with_geoms=True)
        return spec.compile()


def body_names(model: Any) -> list[str]:
    return [model.body(i).name or f"body#{i}" for i in range(model.nbody)]


def pose_of(position: Array, wxyz: Array) -> Array:
    return transforms.transform(transforms.rotation_from_quaternion(wxyz), position)


@contextmanager
def _parsed(path: Path, text: str) -> Iterator[Any]:
    """The file's `mujoco.MjSpec`. While it is in use, MuJoCo's errors become ours."""
    import mujoco

    # MuJoCo takes only UTF-8 under the ending .xml, so it is handed the text as a file beside the real one.
    name = "ik7-main-file.xml"
    # Without a handler, MuJoCo logs its warnings to a file in the user's folder.
    handler = mujoco.get_mju_user_warning()
    mujoco.set_mju_user_warning(handler or (lambda message: None))
    try:
        spec = mujoco.MjSpec.from_file(str(path.parent / name), include={name: text.encode()})
        if len(spec.bodies) + len(spec.sites) + len(spec.joints) > MAX_BODIES_SITES_AND_JOINTS:
            raise ValueError(
                f"it is past the limit of {MAX_BODIES_SITES_AND_JOINTS:,} bodies, sites and joints"
            )
        yield spec
    except (ValueError, mujoco.FatalError, mujoco.UnexpectedError) as error:
        reason = " ".join(str(error).replace(name, path.name).split()).removeprefix("Error: ").rstrip(".")
        is_part = re.search("<mujocoinclude", text) or "unknown default class" in reason
        advice = " If it is a part of a model, give the file that includes it." if is_part else ""
        raise InputError(f"{path} cannot be read as MJCF: {reason:.500}.{advice}") from None
    finally:
        mujoco.set_mju_user_warning(handler)


def _servo_ranges(spec: Any) -> Iterator[tuple[str, tuple[float, float]]]:
    """A servo's force, gain · ctrl + bias + stiffness · gear · q, is zero where its joint comes to rest."""
    for servo in spec.actuators:
        bias, stiffness = servo.biasprm[0], servo.biasprm[1] * servo.gear[0]
        kinds = servo.trntype.name, servo.biastype.name, servo.dyntype.name
        if kinds[:2] != ("mjTRN_JOINT", "mjBIAS_AFFINE") or kinds[2] == "mjDYN_INTEGRATOR":
            continue
        if stiffness and int(servo.ctrllimited) and servo.ctrlrange.any():
            lower, upper = sorted((-(servo.gainprm[0] * servo.ctrlrange + bias) / stiffness).tolist())
            yield servo.target, (lower, upper)


def _name(asset: Any) -> str | None:
    """An asset without a name goes by that of its file."""
    return asset.name or Path(getattr(asset, "file", "")).stem or None


def _strip(spec: Any, with_geoms: bool) -> None:
    """Remove all that needs other files, but for the geoms that collide if those are wanted."""
    import mujoco

    shapes = mujoco.mjtGeom
    from_files = (shapes.mjGEOM_MESH, shapes.mjGEOM_HFIELD, shapes.mjGEOM_SDF)
    paired = {name for pair in spec.pairs for name in (pair.geomname1, pair.geomname2)}
    idle, assets = [], set()
    for geom in spec.geoms:
        if with_geoms and (geom.contype or geom.conaffinity or geom.name in paired):
            assets |= {("meshes", geom.meshname), ("hfields", geom.hfieldname)}
        else:
            geom.hfieldname, geom.contype, geom.conaffinity, geom.plugin.active = "", 0, 0, False
            idle.append(geom)
    # Geoms become small spheres, since tendons and contact pairs refer to them by name.
    for shape in (*idle, *spec.sites):
        if shape.type in from_files or (hasattr(shape, "meshname") and shape.meshname):
            shape.type, shape.size, shape.meshname = shapes.mjGEOM_SPHERE, [0.01, 0, 0], ""
    for drawn in (*spec.geoms, *spec.sites, *spec.tendons):
        drawn.material = ""
    for light in spec.lights:
        light.texture = ""
    flexible = [equality for equality in spec.equalities if "FLEX" in equality.type.name]
    unused = [part for kind in _UNUSED for part in getattr(spec, kind) if (kind, _name(part)) not in assets]
    for element in (*flexible, *(() if with_geoms else spec.pairs), *unused):
        spec.delete(element)
    # These options would merge bodies, or move their frames to a centre of mass that we have changed.
    spec.compiler.fusestatic = spec.compiler.alignfree = False
    for joint in spec.joints:
        joint.align, joint.armature = 0, 1.0  # Armature keeps the mass matrix regular, and MuJoCo quiet.
    spec.compiler.boundmass, spec.compiler.boundinertia, spec.compiler.balanceinertia = 1e-3, 1e-6, True
    spec.option.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT.value
