"""The built-in SDP backends."""

from ik7core import SDPBackend
from ik7core.plugin import hookimpl


@hookimpl
def register_backends() -> list[type[SDPBackend]]:
    return []
