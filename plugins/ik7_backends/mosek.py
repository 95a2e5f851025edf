"""MOSEK, a commercial interior-point solver, through its Optimizer API."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from typing import Any

import numpy as np

from ik7core import UnavailableError
from ik7core.plugin import ConicBackend, ConicProgram, ConicResult, Goal, SDPStatus, missing_package

STATUSES = {
    "solsta.optimal": SDPStatus.SOLVED,
    "solsta.prim_infeas_cer": SDPStatus.INFEASIBLE,
    "solsta.dual_infeas_cer": SDPStatus.INFEASIBLE,
}

STOPS = {
    "rescode.trm_max_iterations": SDPStatus.LIMIT,
    "rescode.trm_max_time": SDPStatus.LIMIT,
    "rescode.trm_user_callback": SDPStatus.LIMIT,
    "rescode.trm_stall": SDPStatus.INACCURATE,
}
"""Why it stopped, where the solution's own status is unknown."""

_HOW_TO_GET_IT = (
    "MOSEK needs its package (pip install mosek) and a licence, free for academic use, from "
    "https://www.mosek.com. Save it as ~/mosek/mosek.lic or name it in MOSEKLM_LICENSE_FILE."
)


@contextmanager
def licence_errors_explained() -> Iterator[None]:
    import mosek

    try:
        yield
    except mosek.Error as error:
        if "licens" not in f"{error.errno} {error.msg}".lower():
            raise
        raise UnavailableError(f"No valid licence was found ({error.errno}). {_HOW_TO_GET_IT}") from None


def why_unavailable() -> str | None:
    """What is missing of the package and the licence."""
    if missing_package("mosek"):
        return f"Its package is not installed. {_HOW_TO_GET_IT}"
    import mosek

    try:
        with licence_errors_explained(), mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
    except UnavailableError as error:
        return str(error)
    return None


def settings(goal: Goal) -> dict[str, Any]:
    """MOSEK's parameters for a goal."""
    return {
        "MSK_DPAR_OPTIMIZER_MAX_TIME": goal.seconds if math.isfinite(goal.seconds) else -1.0,
        # The bound pays for the sum of all residuals, and MOSEK measures the largest.
        "MSK_DPAR_INTPNT_CO_TOL_PFEAS": goal.accuracy / 100,
        "MSK_DPAR_INTPNT_CO_TOL_DFEAS": goal.accuracy / 100,
        "MSK_DPAR_INTPNT_CO_TOL_REL_GAP": goal.accuracy,
        "MSK_IPAR_NUM_THREADS": 1,
    }


class MOSEK(ConicBackend):
    """MOSEK: the commercial interior-point solver of the paper. It needs a licence."""

    name = "mosek"

    def unavailable(self) -> str | None:
        return why_unavailable()

    def solve_conic(self, program: ConicProgram, goal: Goal, abandoned: Event) -> ConicResult:
        import mosek

        with mosek.Task() as task:
            _pose(task, program)
            for name, value in settings(goal).items():
                task.putparam(name, str(value))
            task.set_Progress(lambda _: int(abandoned.is_set()))
            with licence_errors_explained():
                stop = str(task.optimize())
            interior = mosek.soltype.itr
            word = str(task.getsolsta(interior))
            return ConicResult(
                STATUSES.get(word) or STOPS.get(stop, SDPStatus.FAILED),
                np.array(task.getxx(interior)),
                np.array(task.getaccdotys(interior)),
                task.getintinf(mosek.iinfitem.intpnt_iter),
                f"{word}, {stop}",
            )


def _pose(task: Any, program: ConicProgram) -> None:
    """State b - A x as affine conic constraints, whose multipliers have the signs of z."""
    import mosek

    rows, columns = program.A.shape
    task.appendvars(columns)
    task.putvarboundsliceconst(0, columns, mosek.boundkey.fr, 0.0, 0.0)
    task.putcslice(0, columns, program.c)
    task.putobjsense(mosek.objsense.minimize)
    entries = program.A.tocoo()
    task.appendafes(rows)
    task.putafefentrylist(entries.row.astype(np.int64), entries.col.astype(np.int32), -entries.data)
    task.putafegslice(0, rows, program.b)
    domains = [task.appendrzerodomain(program.zeros)] if program.zeros else []
    domains += [task.appendsvecpsdconedomain(size * (size + 1) // 2) for size in program.sizes]
    task.appendaccsseq(domains, rows, 0, None)
