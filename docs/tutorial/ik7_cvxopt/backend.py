"""CVXOPT's `conelp` as a backend."""

from threading import Event

import numpy as np

from ik7core.plugin import ConicBackend, ConicProgram, ConicResult, Goal, SDPStatus, missing_package

STATUSES = {
    "optimal": SDPStatus.SOLVED,
    "primal infeasible": SDPStatus.INFEASIBLE,
    "dual infeasible": SDPStatus.INFEASIBLE,
    "unknown": SDPStatus.INACCURATE,
}


class CVXOPT(ConicBackend):
    """CVXOPT: an interior-point solver in Python."""

    name = "cvxopt"
    layout = "full"

    def __init__(self, max_iterations: int = 50) -> None:
        if max_iterations < 1:
            raise ValueError("max_iterations must be at least 1")
        self.max_iterations = max_iterations

    def unavailable(self) -> str | None:
        return missing_package("cvxopt")

    def solve_conic(self, program: ConicProgram, goal: Goal, abandoned: Event) -> ConicResult:
        from cvxopt import matrix, solvers

        rows, zeros = program.A.toarray(), program.zeros
        found = solvers.conelp(
            c=matrix(program.c),
            G=matrix(rows[zeros:]),
            h=matrix(program.b[zeros:]),
            dims={"l": 0, "q": [], "s": program.sizes},
            A=matrix(rows[:zeros]),
            b=matrix(program.b[:zeros]),
            options={
                "show_progress": False,
                "maxiters": self.max_iterations,
                **dict.fromkeys(("abstol", "reltol", "feastol"), goal.accuracy),
            },
        )
        x = None if found["x"] is None else np.ravel(found["x"])
        z = None if found["z"] is None else np.append(found["y"], found["z"])
        return ConicResult(STATUSES[found["status"]], x, z, found["iterations"], found["status"])
