"""SCS, a first-order solver."""

import math
import signal
import time
from threading import Event
from typing import Any

from ik7core import InputError
from ik7core.plugin import ConicBackend, ConicProgram, ConicResult, Goal, SDPStatus, missing_package

_UNFINISHED = 2
_INTERRUPTED = -5

STATUSES = {
    1: SDPStatus.SOLVED,
    -1: SDPStatus.INFEASIBLE,
    -2: SDPStatus.INFEASIBLE,
    # SCS calls its best guess "inaccurate" when it runs out of iterations or time, however poor it is.
    _UNFINISHED: SDPStatus.LIMIT,
    -6: SDPStatus.LIMIT,
    -7: SDPStatus.LIMIT,
    _INTERRUPTED: SDPStatus.LIMIT,
    -3: SDPStatus.FAILED,
    -4: SDPStatus.FAILED,
}

MAX_ITERATIONS = 10_000
_ROUND = 500
_DOUBT = 30
"""How far an objective value is taken to be off, in units of the largest residual."""


def settings(goal: Goal) -> dict[str, Any]:
    """SCS's settings for a goal."""
    return {
        "time_limit_secs": goal.seconds if math.isfinite(goal.seconds) else 0.0,
        # The bound pays for the sum of all residuals, and SCS measures the largest.
        "eps_abs": goal.accuracy / 10,
        "eps_rel": goal.accuracy / 10,
        "max_iters": MAX_ITERATIONS,
    }


def pass_on_interrupt(info: dict[str, Any]) -> None:
    """SCS takes over Ctrl-C while it runs. Hand it to the handler that it was meant for."""
    if info["status_val"] == _INTERRUPTED:
        signal.raise_signal(signal.SIGINT)


class SCS(ConicBackend):
    """SCS: a first-order solver that needs little memory on large blocks."""

    name = "scs"

    def __init__(self, max_iterations: int = MAX_ITERATIONS) -> None:
        if not 1 <= max_iterations < 2**31:
            raise InputError(f"max_iterations must be from 1 to {2**31 - 1}, not {max_iterations}.")
        self.max_iterations = max_iterations

    def unavailable(self) -> str | None:
        return missing_package("scs")

    def solve_conic(self, program: ConicProgram, goal: Goal, abandoned: Event) -> ConicResult:
        import scs

        deadline, iterations = time.monotonic() + goal.seconds, 0
        # SCS has no callback, so it runs in rounds, each of which starts where the last one ended.
        per_round = min(_ROUND, self.max_iterations)
        solver = scs.SCS(
            {"A": program.A, "b": program.b, "c": program.c},
            {"z": program.zeros, "s": program.sizes},
            **{**settings(goal), "max_iters": per_round, "verbose": False},
        )
        while True:
            found = solver.solve()
            info = found["info"]
            pass_on_interrupt(info)
            iterations += info["iter"]
            status = STATUSES.get(info["status_val"], SDPStatus.FAILED)
            if info["status_val"] == _UNFINISHED:
                doubt = _DOUBT * max(info["res_pri"], info["res_dual"])
                status = program.early_status(goal, info["pobj"], info["dobj"], doubt) or status
            spent = iterations >= self.max_iterations or time.monotonic() >= deadline or abandoned.is_set()
            if status != SDPStatus.LIMIT or spent or info["status_val"] == _INTERRUPTED:
                return ConicResult(status, found["x"], found["y"], iterations, info["status"])
