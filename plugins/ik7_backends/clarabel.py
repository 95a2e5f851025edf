"""Clarabel, an interior-point solver."""

from threading import Event
from typing import Any

import numpy as np

from ik7core import InputError, UnsupportedError
from ik7core.plugin import ConicBackend, ConicProgram, ConicResult, Goal, SDPStatus, missing_package

STATUSES = {
    "Solved": SDPStatus.SOLVED,
    "AlmostSolved": SDPStatus.INACCURATE,
    "PrimalInfeasible": SDPStatus.INFEASIBLE,
    "DualInfeasible": SDPStatus.INFEASIBLE,
    "AlmostPrimalInfeasible": SDPStatus.INFEASIBLE,
    "AlmostDualInfeasible": SDPStatus.INFEASIBLE,
    "MaxIterations": SDPStatus.LIMIT,
    "MaxTime": SDPStatus.LIMIT,
    "CallbackTerminated": SDPStatus.LIMIT,
    "InsufficientProgress": SDPStatus.FAILED,
    "NumericalError": SDPStatus.FAILED,
}

_DOUBT = 1000
"""How far an objective value is taken to be off, in units of the relative residual."""

MAX_GIGABYTES = 4.0
_BYTES_PER_PAIR = 60
"""Clarabel holds a number for each pair of entries of a block, in several copies and with indices."""


def settings(goal: Goal) -> dict[str, Any]:
    """Clarabel's settings for a goal."""
    return {
        "time_limit": goal.seconds,
        # The bound pays for the sum of all residuals, and Clarabel measures the largest.
        "tol_feas": goal.accuracy / 100,
        "tol_gap_abs": goal.accuracy,
        "tol_gap_rel": goal.accuracy,
        # The program comes well scaled, and rescaling it leaves larger residuals.
        "equilibrate_enable": False,
        # Without an interior the default stalls near 1e-5. Longer refinement undoes the stronger shift.
        "static_regularization_constant": 1e-6,
        "iterative_refinement_max_iter": 30,
        "iterative_refinement_stop_ratio": 1.5,
        "chordal_decomposition_enable": False,
        "max_threads": 1,
    }


def refuse_too_large(program: ConicProgram) -> None:
    """Clarabel aborts the whole process when it runs out of memory."""
    gigabytes = _BYTES_PER_PAIR * sum((size * (size + 1) // 2) ** 2 for size in program.sizes) / 1e9
    if gigabytes > MAX_GIGABYTES:
        raise UnsupportedError(
            f"Clarabel would need about {gigabytes:.0f} GB for blocks of up to {max(program.sizes)} rows; "
            f"the limit is {MAX_GIGABYTES:.0f} GB. Choose the backend native or scs, or a lower order."
        )


class Clarabel(ConicBackend):
    """Clarabel: an interior-point solver, accurate on small blocks."""

    name = "clarabel"
    layout = "upper"

    def __init__(self, max_iterations: int = 200) -> None:
        if not 1 <= max_iterations < 2**31:
            raise InputError(f"max_iterations must be from 1 to {2**31 - 1}, not {max_iterations}.")
        self.max_iterations = max_iterations

    def unavailable(self) -> str | None:
        return missing_package("clarabel")

    def solve_conic(self, program: ConicProgram, goal: Goal, abandoned: Event) -> ConicResult:
        import clarabel
        from scipy.sparse import csc_array

        refuse_too_large(program)
        options = clarabel.DefaultSettings()
        for name, value in {**settings(goal), "max_iter": self.max_iterations, "verbose": False}.items():
            setattr(options, name, value)
        cones = [clarabel.ZeroConeT(program.zeros), *map(clarabel.PSDTriangleConeT, program.sizes)]
        no_squares = csc_array((len(program.c), len(program.c)))
        solver = clarabel.DefaultSolver(no_squares, program.c, program.A, program.b, cones, options)
        early: SDPStatus | None = None

        def should_stop(info: Any) -> bool:
            nonlocal early
            doubt = _DOUBT * max(info.res_primal, info.res_dual)
            early = program.early_status(goal, info.cost_primal, info.cost_dual, doubt)
            return early is not None or abandoned.is_set()

        solver.set_termination_callback(should_stop)
        found = solver.solve()
        word = str(found.status)
        status = early or STATUSES.get(word, SDPStatus.FAILED)
        return ConicResult(status, np.array(found.x), np.array(found.z), found.iterations, word)
