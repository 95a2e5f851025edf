"""The parts that solve one problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ik7core.algebra.equations import Equations
from ik7core.errors import EngineError, IK7Error, UnsupportedError
from ik7core.interfaces.backend import Goal, SDPBackend, SDPResult
from ik7core.interfaces.kinematics import Kinematics
from ik7core.interfaces.part import Part
from ik7core.interfaces.reducer import IdealReducer
from ik7core.interfaces.relaxation import Relaxation
from ik7core.interfaces.sdp import SDP
from ik7core.model.problem import Problem, Settings
from ik7core.search.outcome import Leaf, Outcome

NO_REDUCER = NOT_RUN = "none"
ROLES = ("reducer", "relaxation", "backend")

T = TypeVar("T")


@dataclass(frozen=True)
class Plan:
    """The parts, and the calls to them whose faults are reported under the part's name."""

    kinematics: Kinematics | None
    reducer: IdealReducer | None
    relaxation: Relaxation
    backend: SDPBackend
    exact_bound: Callable[[Problem, Leaf], float]
    """What a leaf's evidence proves, in the checker's arithmetic: slow, but with nothing to spare."""
    outcome_type: type[Outcome]
    """What a search returns: users get a subclass, which knows how to write certificates."""
    notes: tuple[str, ...] = ()
    chosen: bool = False
    """Whether the user chose another part than the default. That then runs even for a small step."""

    @property
    def names(self) -> dict[str, str]:
        reducer = self.reducer.name if self.reducer else NO_REDUCER
        return {"reducer": reducer, "relaxation": self.relaxation.name, "backend": self.backend.name}

    def time_limit(self, settings: Settings) -> float:
        """The seconds that a search may take: those of the settings, or else the relaxation's default."""
        return settings.time_limit or self.relaxation.default_time_limit

    def run_backend(self, sdp: SDP, goal: Goal) -> SDPResult:
        with Blame(self.backend):
            return _expect(SDPResult, self.backend.solve(sdp, goal))

    def equations(self, problem: Problem, seconds: float) -> Equations | None:
        """The reduced equations, if the relaxation takes any."""
        if self.reducer is None:
            return None
        if self.kinematics is None:
            equations = Equations.of_chain(problem.robot, problem.target, self.reducer.exact)
        elif lacking := problem.features.difference(self.kinematics.capabilities):
            raise UnsupportedError(
                f"The kinematics {self.kinematics.name!r} has no equations for {', '.join(sorted(lacking))}. "
                "Choose a relaxation that needs none: half-angle."
            )
        else:
            with Blame(self.kinematics):
                equations = _expect(Equations, self.kinematics.equations(problem, self.reducer.exact))
        with Blame(self.reducer):
            return _expect(Equations, self.reducer.reduce(equations, seconds))


class Blame:
    """For `with` around a call to a part: whatever it raises becomes an error of ours that names it."""

    def __init__(self, part: Part) -> None:
        self._part = part

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, Exception) and not isinstance(error, IK7Error):
            raise EngineError(f"The {self._part.role} {self._part.name!r} failed: {error!r}") from error


def _expect(kind: type[T], value: object) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"it returned a {type(value).__name__} in place of {kind.__name__}")
    return value
