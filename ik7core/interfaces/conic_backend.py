"""The part of a backend that is the same for every conic solver."""

import time
from abc import abstractmethod
from dataclasses import replace
from threading import Event
from typing import ClassVar

import numpy as np

from ik7core.errors import IK7Error
from ik7core.interfaces.backend import Goal, SDPBackend, SDPResult, SDPStatus
from ik7core.interfaces.conic import ConicForm, ConicProgram, ConicResult, Layout
from ik7core.interfaces.sdp import SDP
from ik7core.model.arrays import Array
from ik7core.runtime.threads import call_in_thread


class ConicBackend(SDPBackend):
    """A backend on an outside solver. Only `solve_conic` must be written.

    This class converts the SDP and the answer, turns the solver's exceptions into `FAILED`, computes a ray
    where the solver gives none, and returns on time or on Ctrl-C even if the solver does not.
    """

    layout: ClassVar[Layout] = "lower"
    """How the solver takes a symmetric matrix as a vector: the "lower" or the "upper" triangle by columns,
    with the entries off the diagonal times √2, or every entry for "full"."""

    @abstractmethod
    def solve_conic(self, program: ConicProgram, goal: Goal, abandoned: Event) -> ConicResult:
        """Call the solver. This runs in a thread of its own; `abandoned` is set once nobody waits for it."""

    def solve(self, sdp: SDP, goal: Goal) -> SDPResult:
        deadline = time.monotonic() + goal.seconds
        form = ConicForm(sdp, self.layout)
        if evident := form.evident_result():
            return evident
        program, to_the_end = form.program(), Goal(goal.accuracy)
        result = form.recover(self._run(program, goal, deadline), goal.enough)
        if result.status == SDPStatus.HIGH_ENOUGH and result.block_multipliers is None:
            result = form.recover(self._run(program, to_the_end, deadline), goal.enough)
        if result.status == SDPStatus.INFEASIBLE and result.block_multipliers is None:
            found = self._run(form.ray_program(), to_the_end, deadline)
            result = form.recover(replace(found, status=SDPStatus.INFEASIBLE), goal.enough)
            if result.block_multipliers is None:
                status = SDPStatus.LIMIT if found.status == SDPStatus.LIMIT else SDPStatus.FAILED
                return SDPResult(status, message="It reported infeasibility, but no ray proves it.")
        return result

    def _run(self, program: ConicProgram, goal: Goal, deadline: float) -> ConicResult:
        seconds = deadline - time.monotonic()

        def attempt(abandoned: Event) -> ConicResult:
            try:
                return _checked(self.solve_conic(program, replace(goal, seconds=seconds), abandoned), program)
            except (IK7Error, KeyboardInterrupt):
                raise
            except BaseException as error:  # A panic in Rust is no Exception.
                return ConicResult(SDPStatus.FAILED, message=f"{type(error).__name__}: {error}")

        return (call_in_thread(attempt, seconds) if seconds > 0 else None) or ConicResult(SDPStatus.LIMIT)


def _checked(found: ConicResult, program: ConicProgram) -> ConicResult:
    """With iterates as flat arrays, and None for those that are not finite."""
    iterates: list[Array | None] = []
    for name, given, length in (("x", found.x, len(program.c)), ("z", found.z, len(program.b))):
        values = np.asarray(given, np.float64).ravel()
        if not np.isfinite(values).all():  # None becomes NaN.
            iterates.append(None)
        elif len(values) == length:
            iterates.append(values)
        else:
            raise ValueError(
                f"{name} has {len(values)} entries, not {length}. Is the backend's layout right?"
            )
    return replace(found, x=iterates[0], z=iterates[1])
