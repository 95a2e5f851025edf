"""The collision shapes of a robot's links, read when a scene first needs them."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from ik7_kinematics.advice import with_lock
from ik7core.plugin import Shape, warn


class LinkShapes(NamedTuple):
    """What a robot's file says of collisions."""

    shapes: Sequence[Shape]
    unplaced: Sequence[str]
    """The robot's other links that have shapes."""
    touching: Collection[frozenset[str]] = ()
    """The pairs of links that may touch."""


ShapeReader = Callable[[Collection[str], Collection[str]], LinkShapes]
"""From the links that have a place and those on the chain to the shapes of the former."""


class LazyShapes:
    """A robot's `collision_shapes`. Once read, they go with it to other processes, which need no files."""

    def __init__(self, read: ShapeReader, placed: Collection[str], chain: Collection[str]) -> None:
        self._read, self._placed, self._chain = read, placed, chain
        self._shapes: tuple[Shape, ...] | None = None
        self._touching: Collection[frozenset[str]] = ()

    def __call__(self) -> tuple[Shape, ...]:
        if self._shapes is None:
            shapes, unplaced, self._touching = self._read(self._placed, self._chain)
            if unplaced:
                warn(
                    f"The shapes of {', '.join(dict.fromkeys(unplaced)):.300} are not checked: these links "
                    "hang on a joint off the chain that floats or that follows the chain. Hold it with "
                    f"{with_lock()}."
                )
            self._shapes = tuple(shapes)
        return self._shapes

    def joined(self, others: Sequence["LazyShapes"], links: Collection[str]) -> "LazyShapes":
        """Those of the tree that this chain forms with others of its file, and which has these links."""
        return LazyShapes(self._read, set(links), set(self._chain).union(*(own._chain for own in others)))

    def may_touch(self, first: str, second: str) -> bool:
        """A robot's `may_touch`."""
        self()
        return frozenset((first, second)) in self._touching
