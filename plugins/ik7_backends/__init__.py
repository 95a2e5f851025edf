"""The built-in SDP backends."""

from ik7_backends.clarabel import Clarabel
from ik7_backends.cvxpy import CVXPY
from ik7_backends.mosek import MOSEK
from ik7_backends.native import Native
from ik7_backends.scs import SCS
from ik7core import SDPBackend
from ik7core.plugin import hookimpl


@hookimpl
def register_backends() -> list[type[SDPBackend]]:
    return [Native, Clarabel, SCS, MOSEK, CVXPY]
