"""The built-in reducers."""

from ik7core import IdealReducer
from ik7core.plugin import hookimpl


@hookimpl
def register_reducers() -> list[type[IdealReducer]]:
    return []
