"""What all targets of a study have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Generic, TypeVar

import numpy as np

from ik7core.errors import as_typed
from ik7core.model.arrays import Array
from ik7core.model.objective import AnySolution
from ik7core.model.problem import Problem
from ik7core.model.several import refuse_several
from ik7core.model.target import Direction, Pose, Position, Target, placed
from ik7core.pipeline.arguments import as_objective
from ik7core.pipeline.prepared import Prepared
from ik7core.search.plan import Plan

Item = TypeVar("Item")
Result = TypeVar("Result")

GRACE_SECONDS = 20.0
_WARM_UP_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class Job(Prepared):
    """A prepared solve that knows the form of its targets, so that it can be checked and warmed up."""

    example: Target
    """A target with the kind, tolerance and tool axis of those to come. It does not matter where it is."""

    @classmethod
    def of(cls, prepared: Prepared, example: Target) -> "Job":
        inherited = {entry.name: getattr(prepared, entry.name) for entry in fields(Prepared)}
        return cls(**inherited, example=example)

    def plan(self) -> Plan:
        """The parts that will run. Raises if none can, which spares every row the same error."""
        problem = self._reachable_problem()
        if self.settings.lever:
            from ik7core.search.nearest import miss_problem  # It loads the compiler.

            refuse_several(self.example, as_typed("`nearest`", "--nearest"))
            self.pipeline.plan(miss_problem(problem, self.settings.lever, problem.box.middle, window=1.0))
        return self.pipeline.plan(problem)

    @property
    def time_limit(self) -> float:
        return self.plan().time_limit(self.settings)

    @property
    def hang_seconds(self) -> float:
        """The time after which a solve counts as hung."""
        return 2 * self.time_limit + GRACE_SECONDS

    def warm_up(self) -> None:
        """Compile or load the kernels, by starting to solve a target."""
        problem = self._reachable_problem()
        if isinstance(problem.objective, AnySolution):  # It would get by without an SDP.
            problem = replace(problem, objective=as_objective(self.robot, "chordal", None, None))
        self.pipeline.solve_problem(problem, replace(self.settings, time_limit=_WARM_UP_SECONDS))

    def _reachable_problem(self) -> Problem:
        q = self.robot.random_angles(np.random.default_rng(2**40))  # No comparison times this pose.
        problem = self.problem(placed(self.example, None))  # Without a configuration to keep.
        problem = problem.goals[0] if problem.goals else problem
        reached = {chain.tip: _moved(target, chain.forward(q)) for chain, target in problem.chains}
        return self.problem(reached)


def _moved(example: Target, pose: Array) -> Target:
    """A target of the example's form, which a pose meets."""
    point, pointing = pose[:3, 3], pose[:3, :3] @ example.axis
    partial = {Position.kind: Position(point), Direction.kind: Direction(point, pointing, example.axis)}
    target = partial.get(example.kind) or Pose(pose)
    return target.within(example.tolerance.position, example.tolerance.angle)


@dataclass(frozen=True)
class Work(ABC, Generic[Item, Result]):
    """What a worker process does to each item. It is pickled, as are the items and the results."""

    job: Job

    @abstractmethod
    def result(self, item: Item) -> Result:
        """An `UnavailableError` ends the whole batch; any other error fails only this item."""

    @abstractmethod
    def failure(self, item: Item, reason: str) -> Result:
        """What stands for an item that has no result."""
