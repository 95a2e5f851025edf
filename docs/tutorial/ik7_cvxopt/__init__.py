"""What this package adds to ik7."""

from pathlib import Path

from ik7_cvxopt.backend import CVXOPT
from ik7core import SDPBackend
from ik7core.plugin import hookimpl


@hookimpl
def register_backends() -> list[type[SDPBackend]]:
    return [CVXOPT]


@hookimpl
def register_robots() -> dict[str, Path]:
    return {"ur5": Path(__file__).with_name("ur5.toml")}
