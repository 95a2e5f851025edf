"""What a search found and what it proved."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.coordinates import Range
from ik7core.model.problem import Problem

STAGES = ("reduce", "confirm", "relax", "sdp", "bound", "polish")


class Status(StrEnum):
    """How a solve ended. Only the first two are decisions, and come with a proof.

    Attributes:
        OPTIMAL: `q` reaches the target, and no exact solution costs less than cost - gap.
        INFEASIBLE: It is proven that no joint values within the limits and clear of the scene reach the
            target.
        FEASIBLE: `q` reaches the target, but the gap was not closed. The lower bound still holds.
        UNKNOWN: Neither a solution nor a proof was found.
    """

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    FEASIBLE = "feasible"
    UNKNOWN = "unknown"

    @property
    def decided(self) -> bool:
        """Whether this is `optimal` or `infeasible`."""
        return self in (Status.OPTIMAL, Status.INFEASIBLE)


class Deferred(Mapping[str, Any]):
    """A mapping that a function gives when it is first read. It is pickled as a dict."""

    def __init__(self, make: Callable[[], Mapping[str, Any]]) -> None:
        self._make = make

    @cached_property
    def _made(self) -> Mapping[str, Any]:
        return self._make()

    def __getitem__(self, key: str) -> Any:
        return self._made[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._made)

    def __len__(self) -> int:
        return len(self._made)

    def __reduce__(self) -> tuple[type, tuple[Mapping[str, Any]]]:
        return dict, (self._made,)


@dataclass(frozen=True, eq=False)
class Leaf:
    """A box in which no exact solution costs less than `bound`."""

    box: Box
    bound: float
    evidence: Mapping[str, Any]
    """The proof, as in `Relaxed.evidence`. It may have been made for a larger box."""
    ranges: tuple[Range, ...] = ()
    """Further bounds, within which alone the bound holds."""


@dataclass(frozen=True)
class Statistics:
    """The work that a solve took."""

    relaxations: int = 0
    """The number of SDPs."""
    largest_block: int = 0
    """The side of the largest matrix in any SDP."""
    variables: int = 0
    """The most variables in any SDP."""
    stage_seconds: Mapping[str, float] = field(default_factory=dict)
    """The time in each of `reduce`, `confirm`, `relax`, `sdp`, `bound` and `polish`."""

    @classmethod
    def total(cls, searches: Sequence["Statistics"]) -> "Statistics":
        """The work of several searches together."""
        return cls(
            sum(own.relaxations for own in searches),
            max(own.largest_block for own in searches),
            max(own.variables for own in searches),
            {stage: sum(own.stage_seconds[stage] for own in searches) for stage in STAGES},
        )


class Closest(NamedTuple):
    """Joint values that come near a target, with their errors in metres and radians. This is no proof."""

    q: Array
    position_error: float
    rotation_error: float


class Obstruction(NamedTuple):
    """What a scene has to do with an infeasible answer."""

    obstacles: tuple[str, ...]
    """The obstacles, and the pairs of links, that the proof uses. Others may be in the way too."""
    reachable_without_scene: bool | None
    """Whether the target can be met without the scene. None if that was not decided in time."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What was found and what was proven. Without a solution, `q`, `cost` and the errors are None.

    `lower_bound` is infinite for an infeasible problem.
    """

    status: Status
    q: Array | None
    cost: float | None
    lower_bound: float
    position_error: float | None
    rotation_error: float | None
    seconds: float
    gap: float
    """The gap that was asked for."""
    parts: Mapping[str, str]
    """The names of the `reducer`, `relaxation` and `backend` that ran. "none" stands for one that did not."""
    notes: tuple[str, ...]
    """What the user should know, in sentences."""
    problem: Problem = field(repr=False)
    statistics: Statistics = field(repr=False)
    leaves: tuple[Leaf, ...] = field(repr=False)
    """The boxes that cover the limits, each with its bound and evidence."""
    miss: float | None = None
    """From `nearest`: how far `q` is from the target, in metres; 0 where it meets the target."""
    miss_lower_bound: float | None = None
    """From `nearest`: no joint values within the limits and clear of the scene miss by less."""
    closest: Closest | None = field(default=None, repr=False)
    """For an infeasible problem, the nearest that a few local solves came while clear of the scene."""
    obstruction: Obstruction | None = field(default=None, repr=False)
    """For an infeasible problem in a scene."""
    near_miss: Array | None = field(default=None, repr=False)
    """Without a solution, the joint values at which the search itself came nearest."""
    excess: float = field(default=0.0, repr=False)
    """By how much `q` is outside the target's tolerance, in metres or radians. It is below 1e-9."""
    interrupted: bool = field(default=False, repr=False)
    """Whether Ctrl-C ended the search."""
    goal: int | None = None
    """For an `AnyOf`, the number of the goal that `q` meets, from 0."""
    leaf_counts: tuple[int, ...] = field(default=(), repr=False)
    """For an `AnyOf`, how many of the `leaves` are about each goal in turn."""

    @property
    def taken(self) -> Problem:
        """The problem that `q` solves: that of its `goal`, if it has one."""
        return self.problem if self.goal is None else self.problem.goals[self.goal]

    def after(self, earlier: "Outcome") -> "Outcome":
        """This outcome, with the time and the work of an earlier search added to its own."""
        statistics = Statistics.total([self.statistics, earlier.statistics])
        parts = self.parts if self.statistics.relaxations else earlier.parts
        return replace(self, seconds=self.seconds + earlier.seconds, statistics=statistics, parts=parts)
