"""Scene files."""

from os import PathLike

from ik7core.model.scene import Scene


def load_scene(path: str | PathLike[str]) -> Scene:
    raise NotImplementedError
