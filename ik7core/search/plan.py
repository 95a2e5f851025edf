"""The parts that solve one problem."""

from dataclasses import dataclass

from ik7core.errors import EngineError, IK7Error
from ik7core.interfaces.backend import Goal, SDPBackend, SDPResult
from ik7core.interfaces.kinematics import Kinematics
from ik7core.interfaces.reducer import IdealReducer
from ik7core.interfaces.relaxation import Relaxation
from ik7core.interfaces.sdp import SDP
from ik7core.model.equations import Equations
from ik7core.model.problem import Problem

NO_REDUCER = "none"


@dataclass(frozen=True)
class Plan:
    kinematics: Kinematics | None
    reducer: IdealReducer | None
    relaxation: Relaxation
    backend: SDPBackend
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> dict[str, str]:
        reducer = self.reducer.name if self.reducer else NO_REDUCER
        return {"reducer": reducer, "relaxation": self.relaxation.name, "backend": self.backend.name}

    def run_backend(self, sdp: SDP, goal: Goal) -> SDPResult:
        try:
            result = self.backend.solve(sdp, goal)
        except IK7Error:
            raise
        except Exception as error:
            raise EngineError(f"The backend {self.backend.name!r} failed: {error!r}") from error
        if not isinstance(result, SDPResult):
            raise EngineError(
                f"The backend {self.backend.name!r} returned a {type(result).__name__}, not an SDPResult."
            )
        return result

    def equations(self, problem: Problem, seconds: float) -> Equations | None:
        """The reduced equations, if the relaxation takes any."""
        if self.reducer is None:
            return None
        if self.kinematics is None:
            equations = Equations.of_chain(problem.robot, problem.target, self.reducer.exact)
        else:
            equations = self.kinematics.equations(problem, self.reducer.exact)
        return self.reducer.reduce(equations, seconds)
