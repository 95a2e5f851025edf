"""The collision shapes of a robot's links, read when a scene first needs them."""

import warnings
from collections.abc import Callable, Collection, Sequence

from ik7_kinematics.advice import with_lock
from ik7core import IK7Warning
from ik7core.plugin import Shape

ShapeReader = Callable[[Collection[str], Collection[str]], tuple[Sequence[Shape], Sequence[str]]]
"""From the links that have a place and those on the chain to the shapes of the former, and the names of the
robot's other links that have shapes."""


class LazyShapes:
    """A robot's `collision_shapes`. Once read, they go with it to other processes, which need no files."""

    def __init__(self, read: ShapeReader, placed: Collection[str], chain: Collection[str]) -> None:
        self._read, self._placed, self._chain = read, placed, chain
        self._shapes: tuple[Shape, ...] | None = None

    def __call__(self) -> tuple[Shape, ...]:
        if self._shapes is None:
            shapes, unplaced = self._read(self._placed, self._chain)
            if unplaced:
                warnings.warn(
                    f"The shapes of {', '.join(dict.fromkeys(unplaced)):.300} are not checked: these links "
                    "hang on a joint off the chain that floats or that follows the chain. Hold it with "
                    f"{with_lock()}.",
                    IK7Warning,
                    stacklevel=2,
                )
            self._shapes = tuple(shapes)
        return self._shapes
