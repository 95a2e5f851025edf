"""The .scene files that MoveIt's panel in RViz exports: the objects of a planning scene, as plain text."""

from dataclasses import replace

import numpy as np

from ik7core.errors import InputError
from ik7core.formats.meshes import listed_mesh
from ik7core.formats.scenes.contents import Contents
from ik7core.formats.scenes.moveit import SIZE_COUNTS, make_shape
from ik7core.formats.text import read_text
from ik7core.model import transforms
from ik7core.model.arrays import Array, finite
from ik7core.model.scene import ROOT, Shape


def read_scene_text(path: str) -> Contents:
    """After the scene's name come the objects, each under a line "* NAME", and then a full stop."""
    lines = _Lines(path)
    objects: dict[str, list[Shape]] = {}
    try:
        while (heading := lines.take()) != ".":
            if not heading.startswith("*"):
                raise InputError(f'an object must start with "* NAME", not with {heading[:80]!r}.')
            if (name := heading[1:].strip() or f"object {len(objects) + 1}") in objects:
                raise InputError(f"there are two objects {name!r}. Rename one.")
            objects[name] = _shapes(name, lines)
        if lines.waiting:
            raise InputError("there is more after the full stop that ends the scene.")
    except InputError as error:
        raise InputError(f"{lines.place}: {error}") from None
    return Contents(obstacles=[shape for shapes in objects.values() for shape in shapes])


class _Lines:
    """The lines that are not blank, but for the first, which names the scene."""

    def __init__(self, path: str) -> None:
        lines = enumerate((line.strip() for line in read_text(path, "scene file").split("\n")), 1)
        self.waiting = [(number, line) for number, line in lines if line][::-1]
        if self.waiting and self.waiting[-1][1].split()[0] not in ("*", "."):
            self.waiting.pop()
        self._path = self.place = path

    def take(self) -> str:
        if not self.waiting:
            raise InputError("the file is cut off: a .scene file ends with a line that holds a full stop.")
        number, line = self.waiting.pop()
        self.place = f"{self._path}, line {number}"
        return line

    def numbers(self, count: int, what: str) -> Array:
        if len(words := self.take().split()) != count:
            raise InputError(f"{what} needs {count} number{'s' * (count > 1)}, not {' '.join(words)[:80]!r}.")
        return finite(words, what)

    def triples(self, count: float, what: str) -> Array:
        if not (count.is_integer() and 0 < count < len(self.waiting)):
            raise InputError(f"the file does not hold the {count:g} {what} of this mesh.")
        rows = [self.take().split() for _ in range(int(count))]
        if any(len(row) != 3 for row in rows):
            raise InputError(f"each of the mesh's {what} up to here needs 3 numbers.")
        return finite(rows, f"the mesh's {what}")

    def count(self, what: str) -> range:
        if not ((word := self.take()).isdecimal() and len(word) < 10):
            raise InputError(f"the count of {what} must be a whole number, not {word[:80]!r}.")
        return range(int(word))

    def pose(self) -> Array:
        position, xyzw = self.numbers(3, "a position"), self.numbers(4, "a quaternion")
        return transforms.transform(transforms.rotation_from_quaternion(np.roll(xyzw, 1)), position)


def _shapes(name: str, lines: _Lines) -> list[Shape]:
    # Older files give an object no pose and no subframes, and start with the count of its shapes.
    has_pose = bool(lines.waiting) and len(lines.waiting[-1][1].split()) > 1
    origin, shapes = lines.pose() if has_pose else np.eye(4), []
    for _ in lines.count("shapes"):
        shape: Shape
        if (kind := lines.take().lower()) == "mesh":
            vertex_count, face_count = lines.numbers(2, "a mesh").tolist()
            vertices, faces = lines.triples(vertex_count, "vertices"), lines.triples(face_count, "triangles")
            shape = listed_mesh(vertices, faces, origin @ lines.pose(), lines.place)
        else:
            sizes, pose = np.empty(0), origin
            if kind in SIZE_COUNTS:
                sizes, pose = lines.numbers(SIZE_COUNTS[kind], f"a {kind}"), origin @ lines.pose()
            shape = make_shape(lines.place, name, kind, sizes, pose)
        shapes.append(replace(shape, name=name, frame=ROOT))
        lines.numbers(4, "a colour")
    for _ in lines.count("subframes") if has_pose else ():
        lines.take()
        lines.pose()
    return shapes
