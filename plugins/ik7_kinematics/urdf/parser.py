"""yourdfpy's parser, without its mesh library.

`import yourdfpy` spends half a second on trimesh, and through it on SciPy and NetworkX. Parsing joints needs
one function of all that. So we run a private copy of yourdfpy's module, to which trimesh is a stand-in that
imports the real one if anything else is asked of it. `sys.modules` is not touched: a program that imports
yourdfpy or trimesh itself gets them whole.
"""

import builtins
import io
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from types import ModuleType
from typing import Any
from xml.etree.ElementTree import Element, tostring

from ik7core.plugin import Array, transforms


def parse(robot: Element) -> Any:
    """The `yourdfpy.Robot` of a <robot> element."""
    file = io.BytesIO(tostring(robot))
    return _yourdfpy().URDF.load(file, build_scene_graph=False, load_meshes=False).robot


@cache
def _yourdfpy() -> ModuleType:
    package = find_spec("yourdfpy")
    spec = package and PathFinder.find_spec("yourdfpy.urdf", package.submodule_search_locations)
    if spec is None or spec.loader is None:
        return import_module("yourdfpy")
    module = module_from_spec(spec)
    vars(module)["__builtins__"] = {**vars(builtins), "__import__": _import_without_meshes}
    spec.loader.exec_module(module)
    return module


def _import_without_meshes(name: str, *arguments: Any) -> Any:
    if name not in ("trimesh", "trimesh.transformations"):
        return __import__(name, *arguments)
    transformations = _StandIn("trimesh.transformations", compose_matrix=_compose_matrix)
    # The two classes appear only in annotations.
    return _StandIn("trimesh", transformations=transformations, Trimesh=object, Scene=object)


def _compose_matrix(*, translate: Array, angles: Array) -> Array:
    return transforms.transform(transforms.rotation_from_rpy(angles), translate)


class _StandIn:
    """A module of which a few names are known, and which is imported for any other."""

    def __init__(self, module: str, **known: Any) -> None:
        self._module = module
        vars(self).update(known)

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self._module), name)
