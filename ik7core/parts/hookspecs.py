"""The hooks that a plugin may implement. It registers its module under the entry-point group `ik7`."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pluggy

from ik7core.interfaces.backend import SDPBackend
from ik7core.interfaces.kinematics import Kinematics
from ik7core.interfaces.reducer import IdealReducer
from ik7core.interfaces.relaxation import Relaxation

hookspec = pluggy.HookspecMarker("ik7")
hookimpl = pluggy.HookimplMarker("ik7")
"""The decorator that marks a plugin's function, such as `register_backends`, as one that ik7 calls."""


@hookspec
def register_kinematics() -> Iterable[type[Kinematics]]:  # type: ignore[empty-body]
    """The classes that read robot descriptions."""


@hookspec
def register_reducers() -> Iterable[type[IdealReducer]]:  # type: ignore[empty-body]
    """The classes that reduce equations."""


@hookspec
def register_relaxations() -> Iterable[type[Relaxation]]:  # type: ignore[empty-body]
    """The classes that turn problems into SDPs."""


@hookspec
def register_backends() -> Iterable[type[SDPBackend]]:  # type: ignore[empty-body]
    """The classes that solve SDPs."""


@hookspec
def register_robots() -> Mapping[str, Path]:  # type: ignore[empty-body]
    """Robots for the catalogue: each name with a file that some `Kinematics` reads."""
