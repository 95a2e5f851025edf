"""Point clouds: PLY, PCD, NumPy's .npy, and text with a point on each line."""

import io
import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError
from ik7core.formats.meshes import MAX_MESH_BYTES, bare_ply, placed
from ik7core.formats.text import decoded, read_bytes
from ik7core.model.arrays import Array
from ik7core.model.scene import Cloud
from ik7core.model.scene.meshes import MAX_POINTS

_WIDEST_SCAN = 100.0
"""In metres. A wider one is probably in millimetres."""
_MOST_COLUMNS = 12
_LONGEST_HEADER = 30
_NUMBER = re.compile(r"[-+]?([\d.]+(e[-+]?\d+)?|nan|inf)", re.IGNORECASE)


def load_cloud(
    path: str | PathLike[str],
    pose: Any = None,
    *,
    radius: float = 0.0,
    scale: ArrayLike = 1.0,
    name: str | None = None,
    link: str | int | None = None,
    frame: str | None = None,
) -> Cloud:
    """Read the points of a .ply, .pcd, .npy or .xyz file, each as a ball of `radius` metres.

    A point x of the file lands at pose · (scale x). Points that are not finite, where a camera saw nothing,
    are left out. The other arguments are those of `load_mesh`.

    Raises:
        InputError: The file cannot be read, or has no points.
    """
    data, ending = read_bytes(path, "point cloud", MAX_MESH_BYTES), Path(path).suffix.lower()
    read = {".ply": _ply, ".pcd": _pcd, ".npy": _npy}.get(ending, _lines)
    try:
        points = np.asarray(read(data), np.float64)
    except Exception as error:  # Each parser raises its own.
        reason = f"{error!s:.200}".rstrip(".")
        raise InputError(f"The point cloud {path} cannot be read: {reason}.") from None
    if not len(points := points[np.isfinite(points).all(axis=1)]):
        raise InputError(f"The point cloud {path} has no points.")
    points = placed(points, scale, pose, f"The point cloud {path}", _WIDEST_SCAN)
    return Cloud(points, radius, name=name, link=link, frame=frame)


def _checked_count(count: int) -> int:
    if count > MAX_POINTS:
        raise ValueError(f"it is past the limit of {MAX_POINTS:,} points. Thin it out")
    return count


def _whole(points: Array, count: int) -> Array:
    if len(points) != count:
        raise ValueError(f"it announces {count:,} points and holds {len(points):,}")
    return points


def _ply(data: bytes) -> Array:
    from trimesh.exchange.ply import load_ply

    data = bare_ply(data)
    found = re.search(rb"element vertex (\d+)", data[:10_000])
    if not (count := _checked_count(int(found[1]) if found else 0)):
        return np.empty((0, 3))
    return _whole(load_ply(io.BytesIO(data), fix_texture=False, skip_materials=True)["vertices"], count)


def _npy(data: bytes) -> Array:
    """Rows of x, y, z and perhaps colours, an image of such rows, or records with the fields x, y and z."""
    if not data.startswith(b"\x93NUMPY"):
        raise ValueError("it was not written by numpy.save")
    array = np.load(io.BytesIO(data), allow_pickle=False)
    if array.dtype.names:
        array = np.stack([array[axis].ravel() for axis in "xyz"], axis=1)
    if array.dtype.kind not in "fiu" or array.ndim < 2 or not 3 <= array.shape[-1] <= _MOST_COLUMNS:
        raise ValueError(f"it must hold rows of x, y and z, and not {array.dtype} of shape {array.shape}")
    _checked_count(array.size // array.shape[-1])
    points: Array = array[..., :3].reshape(-1, 3)
    return points


def _lines(data: bytes) -> Array:
    """The columns that a heading calls x, y and z, or else the first three."""
    text = decoded(data).strip().replace("−", "-").replace('"', "")
    _checked_count(text.count("\n") - _LONGEST_HEADER)
    last = text.rpartition("\n")[2]
    has_decimal_commas = "." not in last and re.search(r";|[^,\s]\s+[^,\s]", last)
    lines = text.replace(",", "." if has_decimal_commas else " ").replace(";", " ").split("\n")
    columns = [0, 1, 2]
    for start, line in enumerate(lines[:_LONGEST_HEADER]):
        words = line.lower().strip("/# ").split()
        if {"x", "y", "z"} <= set(words) and not line.lstrip().startswith("#"):
            columns = [words.index(axis) for axis in "xyz"]
        elif len(words) > 1 and _NUMBER.fullmatch(line.split()[0]):
            return _table(lines[start:], columns)
    raise ValueError("it is no .ply, .pcd or .npy file, and no text with x, y and z on each line")


def _table(lines: list[str], columns: list[int]) -> Array:
    return np.loadtxt(lines, usecols=columns, ndmin=2) if any(map(str.strip, lines)) else np.empty((0, 3))


def _pcd(data: bytes) -> Array:
    """The Point Cloud Library's format. As there, the VIEWPOINT does not move the points."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff") or b"\0" in data[:4]:
        data = decoded(data).encode()
    if not (end := re.search(rb"\bDATA[ \t]+(\w+)[ \t]*(\r?\n|\r|\Z)", data[:10_000])):
        raise ValueError("it has no header that ends with DATA, as a PCD file has")
    lines = map(str.split, decoded(data[: end.start()]).lower().split("\n"))
    header, body = {key: values for key, *values in filter(None, lines)}, data[end.end() :]
    if not ({"x", "y", "z"} <= set(header.get("fields", ())) and {"points", "size", "type"} <= set(header)):
        raise ValueError("its header needs FIELDS with x, y and z, and their SIZE and TYPE, and POINTS")
    count, axes = _checked_count(int(header["points"][0])), [header["fields"].index(axis) for axis in "xyz"]
    repeats = [int(word) for word in header.get("count", "1" * len(header["fields"]))]
    if (form := end[1].decode()) == "ascii":
        return _whole(_table(decoded(body).split("\n"), [sum(repeats[:axis]) for axis in axes]), count)
    widths = [int(size) * repeat for size, repeat in zip(header["size"], repeats, strict=True)]
    if form == "binary_compressed":
        body = _unpacked(body[8 : 8 + int.from_bytes(body[:4], "little")], count * sum(widths))
    elif form != "binary":
        raise ValueError(f"its DATA is {form}, and not ascii, binary or binary_compressed")
    if len(body) < count * sum(widths):
        raise ValueError("it is cut off")
    columns: list[Array] = []
    for axis in axes:
        # Plain data goes point by point, and compressed data field by field.
        before, kind = sum(widths[:axis]), f"<{header['type'][axis]}{header['size'][axis]}"
        start, step = (before, sum(widths)) if form == "binary" else (before * count, widths[axis])
        columns.append(np.ndarray(count, kind, body, start * bool(count), (step,)))
    return np.column_stack(columns)


def _unpacked(packed: bytes, size: int) -> bytes:
    """LZF: runs of up to 32 plain bytes, and references to what came before. It needs no compiled package."""
    if size > MAX_MESH_BYTES:
        raise ValueError(f"unpacked, it is larger than the limit of {MAX_MESH_BYTES / 1e6:g} MB")
    plain, at = bytearray(), 0
    while at < len(packed) - 1 and len(plain) < size:
        length, low = divmod(packed[at], 32)
        if not length:
            plain += packed[at + 1 : at + low + 2]
            at += low + 2
            continue
        if length == 7:
            at += 1
            length += packed[at]
        back, length, at = 256 * low + packed[at + 1] + 1, length + 2, at + 2
        if (start := len(plain) - back) < 0:
            raise ValueError("it is damaged")
        plain += plain[start : start + length] if length <= back else (plain[start:] * length)[:length]
    return bytes(plain)
