"""Four parts, chosen and checked against each other."""

from collections.abc import Mapping
from typing import Any

from ik7core.errors import UnsupportedError, unknown_name
from ik7core.interfaces.backend import SDPBackend
from ik7core.interfaces.kinematics import Kinematics
from ik7core.interfaces.reducer import IdealReducer
from ik7core.interfaces.relaxation import Relaxation
from ik7core.model.memory import Memory
from ik7core.model.objective import AnySolution, Chordal, Travel
from ik7core.model.problem import Problem, Settings
from ik7core.model.robot import Robot
from ik7core.parts.registry import installed
from ik7core.pipeline.solution import Solution
from ik7core.runtime.compiling import imported_later
from ik7core.search.plan import NO_REDUCER, ROLES, Plan

DEFAULT_RELAXATIONS = ("half-angle", "moment")
"""Where none is chosen, the first of these that can solve the problem is used."""

DEFAULT_BACKEND = "native"

_ROLES = ("kinematics", *ROLES)
_ROBOTS_KEPT = 8

_decide = imported_later("ik7core.pipeline.deciding", "decide")
_exact_bound = imported_later("ik7core.proofs.exact_bound", "exact_bound")


class Parts:
    """The parts of a `Pipeline`, and which of them solve a given problem."""

    def __init__(
        self,
        *,
        kinematics: str | Kinematics | None = None,
        reducer: str | IdealReducer | None = None,
        relaxation: str | Relaxation | None = None,
        backend: str | SDPBackend | None = None,
        options: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        self._memories: dict[Robot, Memory] = {}
        self._options = dict(options or {})
        self.choices = (reducer, relaxation, backend), self._options
        """The reducer, relaxation and backend, and then the options, as they were given."""
        for role in self._options:
            if role not in _ROLES:
                raise unknown_name("kind of part", role, _ROLES)
        self.kinematics: Kinematics | None = (
            None if kinematics is None else self._create(Kinematics, kinematics)
        )
        """The reader of robots that are given as files. With None, a file's ending selects one."""
        self._backend = self._create(SDPBackend, DEFAULT_BACKEND if backend is None else backend)
        self._reducer = None if reducer is None else self._create(IdealReducer, reducer)
        choices = DEFAULT_RELAXATIONS if relaxation is None else (relaxation,)
        self._relaxations: list[Relaxation] = [self._create(Relaxation, choice) for choice in choices]
        defaults = (reducer, NO_REDUCER), (relaxation, DEFAULT_RELAXATIONS[0]), (backend, DEFAULT_BACKEND)
        self._chosen = any(choice not in (None, default) for choice, default in defaults) or any(
            self._options.get(role) for role in ROLES
        )
        self._notes: tuple[str, ...] = ()
        if self._reducer and self._reducer.name != NO_REDUCER:
            unfit = self._relaxations[0].name
            self._relaxations = [part for part in self._relaxations if part.default_reducer]
            if not self._relaxations:
                fitting = [part.name for part in _installed_relaxations() if part.default_reducer]
                raise UnsupportedError(
                    f"The relaxation {unfit!r} uses no reducer. Leave out the reducer "
                    f"{self._reducer.name!r}, or choose a relaxation that uses one: {', '.join(fitting)}."
                )
            if (used := self._relaxations[0].name) != unfit:
                self._notes = (
                    f"The relaxation {unfit!r} uses no reducer, so the reducer {self._reducer.name!r} "
                    f"selects the relaxation {used!r}.",
                )
        self._usual = None if self._chosen else self._plan(None, self._relaxations[0], ())

    def _plan(self, reducer: IdealReducer | None, relaxation: Relaxation, notes: tuple[str, ...]) -> Plan:
        parts = self.kinematics, reducer, relaxation, self._backend
        return Plan(*parts, _exact_bound, Solution, self._notes + notes, self._chosen)

    def _create(self, interface: Any, choice: Any) -> Any:
        return installed().create(interface, choice, self._options.get(interface.role))

    def memory_for(self, robot: Robot) -> Memory:
        """What has been worked out for a robot. That of the last few robots is kept."""
        if (memory := self._memories.get(robot)) is None:
            memory = Memory()
            self._memories = dict([*self._memories.items(), (robot, memory)][-_ROBOTS_KEPT:])
        return memory

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_memories": {}}

    def solve_problem(self, problem: Problem, settings: Settings) -> Solution:
        """As `solve` or, with a lever in the settings, as `nearest`, for values that are already made."""
        solution: Solution = _decide(problem, settings, self.plan)
        return solution

    def plan(self, problem: Problem) -> Plan:
        """The parts that would solve a problem. If none can, an `UnsupportedError` names what would work."""
        if self._usual and type(problem.objective) in (Chordal, Travel, AnySolution):
            return self._usual
        objections: list[str] = []
        for relaxation in self._relaxations:
            if objection := _objection(relaxation, problem):
                objections.append(
                    f"The relaxation {relaxation.name!r} cannot solve this problem: {objection}."
                )
                continue
            reducer = None
            if relaxation.default_reducer:
                reducer = self._reducer or self._create(IdealReducer, relaxation.default_reducer)
            notes = tuple(f"{objection} {relaxation.name!r} is used instead." for objection in objections)
            return self._plan(reducer, relaxation, notes)
        if able := [part.name for part in _installed_relaxations() if not _objection(part, problem)]:
            objections.append(f"Choose a relaxation that can: {', '.join(able)}.")
        raise UnsupportedError(" ".join(objections))


def _objection(relaxation: Relaxation, problem: Problem) -> str | None:
    """A relaxation is asked only about problems whose features it has declared."""
    if lacking := problem.features.difference(relaxation.capabilities):
        return f"it lacks the capability {' and '.join(map(repr, sorted(lacking)))}"
    return next(filter(None, map(relaxation.objection, problem.goals or [problem])), None)


def _installed_relaxations() -> list[Relaxation]:
    return installed().available(Relaxation)
