"""Mesh files: STL, OBJ, COLLADA, PLY and whatever else trimesh reads."""

import io
import math
import re
from os import PathLike
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import fromstring, tostring

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError, warn
from ik7core.formats.polygons import triangulated
from ik7core.formats.text import decoded, read_bytes
from ik7core.model import transforms
from ik7core.model.arrays import Array, Indices, finite
from ik7core.model.scene import Mesh
from ik7core.model.scene.meshes import MAX_TRIANGLES

MAX_MESH_BYTES = 100_000_000

_SMALLEST, _LARGEST = 0.002, 20.0
"""In metres. What is not between these across is probably in another unit."""
_STL_HEAD = 84
_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_LOOKS = (
    *("library_images", "library_effects", "library_materials", "library_lights", "library_cameras"),
    *("library_animations", "bind_material", "instance_light", "instance_camera", "extra"),
)


def load_mesh(
    path: str | PathLike[str],
    pose: Any = None,
    *,
    scale: ArrayLike = 1.0,
    name: str | None = None,
    link: str | int | None = None,
    frame: str | None = None,
) -> Mesh:
    """Read the triangles of an STL, OBJ, DAE or PLY file, as an obstacle or as a part that the arm carries.

    A vertex x of the file lands at pose · (scale x), in the base frame unless `link` or `frame` names
    another.

    Args:
        path: The file. A DAE file's own unit is applied.
        pose: Where the file's origin is, as a 4x4 transform, a `Pose` or a position, in metres.
        scale: The metres in one of the file's units, such as 0.001: one number, or one for each axis.
        name: What messages and `ignore` call it.
        link: The link that carries it, in whose frame `pose` then is.
        frame: The link in whose frame `pose` is, for a mesh that stands still.

    Raises:
        InputError: The file cannot be read, or has too many triangles.
    """
    vertices, faces = read_triangles(path, MAX_TRIANGLES)
    return Mesh(placed(vertices, scale, pose, f"The mesh {path}"), faces, name=name, link=link, frame=frame)


def listed_mesh(vertices: Array, faces: ArrayLike, pose: Array, place: str) -> Mesh:
    """A mesh whose numbers stand in a scene's own file, at `place`."""
    given = Mesh(vertices, faces)  # type: ignore[arg-type]
    return Mesh(placed(given.vertices, 1.0, pose, f"{place}: the mesh"), given.faces)


def placed(points: Array, scale: ArrayLike, pose: Any, called: str, largest: float = _LARGEST) -> Array:
    """A file's points, scaled and then moved, with a warning if their size shows that the unit is wrong."""
    factors = finite(scale, f"{called}: its scale")
    if factors.shape not in ((), (1,), (3,)) or not factors.all():
        raise InputError(f"{called}: its scale must be one number or three, and none of them 0.")
    points = points * factors
    if (across := float(np.ptp(points, axis=0).max())) > largest:
        doubt = f"{called} is {across:.0f} m across. If its numbers are millimetres, its scale must be 0.001."
        warn(doubt)
    elif 0 < across < _SMALLEST and np.abs(factors).max() < 1:
        doubt = f"{called} is {1000 * across:.2g} mm across. If its numbers are metres, its scale must be 1."
        warn(doubt)
    matrix = np.eye(4) if pose is None else transforms.as_frame(pose, "The pose")
    moved: Array = points @ matrix[:3, :3].T + matrix[:3, 3]
    return moved


def read_triangles(path: str | PathLike[str], limit: float = math.inf) -> tuple[Array, Indices]:
    """A file's distinct vertices, and three of their numbers for each of at most `limit` triangles."""
    data, kind = read_bytes(path, "mesh", MAX_MESH_BYTES), Path(path).suffix.lower()[1:]
    if data.startswith(b"version https://git-lfs"):
        raise InputError(f"The mesh {path} is only a pointer of Git LFS. Fetch it with: git lfs pull")
    if _least_count(data, kind) > limit:
        raise InputError(f"The mesh {path} is past the limit of {limit:,} triangles. Simplify it.")
    try:
        corners = _corners(data, kind, Path(path).expanduser())
    except Exception as error:  # Each format's parser raises its own.
        reason = f"{error!s:.200}".rstrip(".")
        raise InputError(f"The mesh {path} cannot be read: {reason}. Save it as STL.") from None
    if not (len(corners) and np.isfinite(corners).all()):
        raise InputError(f"The mesh {path} has no triangles, or is damaged. Save it again as STL.")
    return _welded(corners.reshape(-1, 3))


def _is_binary_stl(data: bytes) -> bool:
    """Many start with "solid" as the text form does, so only the length that they announce tells."""
    surplus = len(data) - _STL_HEAD - _STL_TRIANGLE.itemsize * _stl_count(data)
    return 0 <= surplus < _STL_TRIANGLE.itemsize


def _stl_count(data: bytes) -> int:
    return int.from_bytes(data[_STL_HEAD - 4 : _STL_HEAD], "little")


def _least_count(data: bytes, kind: str) -> int:
    """At least how many triangles there are, found without parsing them."""
    if kind == "stl":
        return _stl_count(data) if _is_binary_stl(data) else data.count(b"endfacet")
    if kind == "ply":
        return sum(map(int, re.findall(rb"element face +(\d{1,18})", data[:10_000])))
    if kind == "dae":
        return sum(map(int, re.findall(rb'<(?:triangles|polylist)\b[^<>]{0,300} count="(\d{1,18})"', data)))
    return data.count(b"\nf ") if kind == "obj" else 0


def _corners(data: bytes, kind: str, path: Path) -> Array:
    """The corners of each triangle, in an array (triangles, 3, 3)."""
    # STL, which most robots have, is read here in less time than it takes to import trimesh.
    if kind == "stl":
        return _stl_corners(data)
    if kind == "obj":
        return _obj_corners(data)
    import trimesh

    if kind == "dae":
        scene = trimesh.load(_bare_collada(data), kind, force="scene", ignore_broken=False, process=False)
    else:
        source = io.BytesIO(data := bare_ply(data)) if kind == "ply" else path
        scene = trimesh.load(source, kind, force="scene", skip_materials=True, process=False)
    # COLLADA states its unit, and ROS applies it. trimesh only records it.
    unit = trimesh.units.unit_conversion(scene.units, "meters") if scene.units else 1.0
    meshes = [part for part in scene.dump() if isinstance(part, trimesh.Trimesh) and len(part.faces)]
    parts = [_looked_up(mesh.vertices, mesh.faces) for mesh in meshes]
    corners: Array = np.concatenate([np.empty((0, 3, 3)), *parts]) * unit
    if kind == "ply" and len(corners) < _least_count(data, kind):
        raise ValueError("it is cut off")
    return corners


def _stl_corners(data: bytes) -> Array:
    if _is_binary_stl(data):
        return np.frombuffer(data, _STL_TRIANGLE, _stl_count(data), _STL_HEAD)["corners"].astype(np.float64)
    try:
        text = decoded(data).lower()
    except InputError:
        raise ValueError("it does not hold as many triangles as it announces") from None
    if text.strip() and "endsolid" not in text[text.rfind("endfacet") + 1 :]:
        raise ValueError("it is cut off, or is no STL")
    rows = re.findall(r"^\s*+vertex\s(.*)", text.replace(",", "."), re.MULTILINE)
    if len(rows) != 3 * text.count("endloop"):
        raise ValueError("a facet has not three vertices")
    return np.loadtxt(rows, ndmin=2).reshape(len(rows) // 3, 3, 3) if rows else np.empty((0, 3, 3))


def bare_ply(data: bytes) -> bytes:
    """A PLY file as trimesh takes it: without comments and, if it is text, in ASCII and evenly spaced."""
    head, end, body = data.partition(b"end_header")
    if b"format binary" in head[:1000]:
        return re.sub(rb"(?m)^(comment|obj_info).*\n", b"", head) + end + body
    lines = (" ".join(line.split()) for line in decoded(data).split("\n"))
    text = "".join(f"{line}\n" for line in lines if line and not line.startswith(("comment", "obj_info")))
    return text.replace(",", ".").encode()


def _obj_corners(data: bytes) -> Array:
    """trimesh would pass over lines that are indented, and close the opening of a concave polygon."""
    lines = (line.partition("#")[0].split() for line in decoded(data).replace("\\\n", " ").split("\n"))
    points: list[list[str]] = []
    polygons: dict[int, list[list[int]]] = {}
    for key, *words in filter(None, lines):
        if key == "surf" or (key in ("v", "f") and len(words) < 3):
            raise ValueError("it has a curved surface" if key == "surf" else f"a line {key} is too short")
        if key == "v":
            points.append([word.replace(",", ".") for word in words[:3]])
        elif key == "f":
            # A negative number counts back from the last vertex so far.
            numbers = (int(word.partition("/")[0]) for word in words)
            polygons.setdefault(len(words), []).append(
                [k - 1 if k >= 0 else len(points) + k for k in numbers]
            )
    vertices = np.array(points, np.float64)
    parts = (triangulated(_looked_up(vertices, np.array(faces, np.int64))) for faces in polygons.values())
    return np.concatenate([np.empty((0, 3, 3)), *parts])


def _looked_up(points: Array, faces: Indices) -> Array:
    if ((faces < 0) | (faces >= len(points))).any():
        raise ValueError("a face names a vertex that is not there")
    return points[faces]


def _bare_collada(data: bytes) -> io.BytesIO:
    """The file without its looks. trimesh drops a part whose material is broken, unless told to refuse it."""
    root = fromstring(decoded(data).lstrip())
    for parent in list(root.iter()):
        if parent.tag.endswith("instance_controller"):
            raise ValueError("it has a skinned or morphed part")
        parent[:] = [child for child in parent if child.tag.rpartition("}")[2] not in _LOOKS]
    return io.BytesIO(tostring(root))


def _welded(corners: Array) -> tuple[Array, Indices]:
    """Equal corners become one vertex, so that the triangles of one part hang together."""
    order = np.lexsort(corners.T)
    ordered = corners[order]
    is_new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    numbers = np.empty(len(corners), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return ordered[is_new], numbers.reshape(-1, 3)
