"""The suite for relaxations."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pytest

from ik7core.errors import UnsupportedError
from ik7core.interfaces.backend import Goal, SDPResult, SDPStatus
from ik7core.interfaces.relaxation import Hierarchy, Region, Relaxation, Relaxed
from ik7core.model.arrays import Array
from ik7core.model.box import Box
from ik7core.model.problem import Problem, Settings
from ik7core.pipeline.pipeline import Pipeline
from ik7core.pipeline.verifying import verify
from ik7core.search.outcome import Status
from ik7core.testing.part import PartSuite
from ik7core.testing.samples import other_solutions
from ik7core.testing.tasks import TASKS, sample, whole_region

_ROUNDING = 1e-9
"""The sample's joint values reach their target only to rounding, which an SDP need not allow for."""


def assert_admits(relaxed: Relaxed, problem: Problem, q: Array) -> None:
    """The moments of a solution satisfy the SDP, and cost no more than the solution."""
    sdp, y = relaxed.sdp, relaxed.moments_of(q)
    assert y.shape == sdp.cost.shape == sdp.magnitudes.shape
    allowed = sdp.equality_errors + _ROUNDING * (1 + np.abs(sdp.equalities) @ np.abs(y))
    assert (np.abs(sdp.equalities @ y - sdp.rhs) <= allowed).all(), "An equality cuts off a solution."
    for block, error in zip(sdp.blocks.evaluate(y), sdp.block_errors, strict=True):
        assert np.array_equal(block, block.T), "A block is not symmetric."
        assert np.linalg.eigvalsh(block)[0] >= -error - _ROUNDING, "A block cuts off a solution."
    assert (np.abs(y) <= sdp.magnitudes + _ROUNDING).all(), "A moment is larger than its stated magnitude."
    assert sdp.cost @ y <= problem.objective.cost(q) + _ROUNDING, "The SDP overstates the cost of a solution."
    on_circle = np.column_stack([np.cos(q), np.sin(q)])
    off_circle = (relaxed.first_moments(y) - on_circle) * problem.robot.periodic[:, None]
    assert np.abs(off_circle).max() <= 1e-6, "The way back to the angles is wrong."
    if not problem.robot.periodic.all():
        off_line = (relaxed.estimate(y)[0] - q) * (1 - problem.robot.periodic)
        assert np.abs(off_line).max() <= 1e-6, "`estimate` gives a wrong length for a sliding joint."


def _skip_unless_it_takes(subject: Relaxation, problem: Problem) -> None:
    if lacking := problem.features.difference(subject.capabilities):
        pytest.skip(f"it does not declare the capability {' and '.join(sorted(lacking))}")
    if objection := subject.objection(problem):
        pytest.skip(objection)


class RelaxationSuite(PartSuite):
    """Checks that a `Relaxation` cuts off no solution, for each kind of task that it would be given.

    Sliding and mimic joints, tolerances, shapes and so on are tried where its `capabilities` list them. The
    other tasks are tried unless it objects to them.
    """

    interface = Relaxation

    robots: ClassVar[Sequence[str]] = ("iiwa", "generic")
    """Catalogue names or files. The first gets every kind of task, the others a whole pose."""
    levels: ClassVar[Sequence[int] | None] = None
    """The levels to check. By default those that the search climbs."""
    checkable: ClassVar[bool] = False
    """Whether its evidence is of a method that `ik7.verify` knows. If so, its certificates must verify."""

    def _hierarchy(self, subject: Relaxation, problem: Problem) -> Hierarchy:
        _skip_unless_it_takes(subject, problem)
        return subject.prepare(problem, Pipeline(relaxation=subject).plan(problem).equations(problem, 300.0))

    def _relaxations(self, hierarchy: Hierarchy, region: Region) -> Iterator[Relaxed]:
        assert len(hierarchy.levels), "There must be a level to start from."
        return (hierarchy.relax(region, level) for level in self.levels or hierarchy.levels)

    @pytest.mark.parametrize("task", TASKS)
    def test_cuts_off_no_solution(self, subject: Relaxation, task: str) -> None:
        """The moments y of a solution q satisfy each level's SDP, and have cost · y ≤ cost(q)."""
        for name in self.robots if task == "pose" else self.robots[:1]:
            problem, q = sample(name, task)
            hierarchy, whole = self._hierarchy(subject, problem), problem.box
            q = whole.nearest(q)
            region = whole_region(problem)
            count = 0 if problem.clearances or problem.robot.features or problem.several else 4
            others = other_solutions(problem.robot, problem.robot.forward(q), count)
            for relaxed in self._relaxations(hierarchy, region):
                for solution in (q, *others):
                    assert_admits(relaxed, problem, whole.nearest(solution))
            # Narrow and wide ranges with q at their very ends, as branching makes them.
            widths, below = np.resize([0.01, 1.0, 4.0], len(q)), np.arange(len(q)) % 2
            lower, upper = q - widths * below, q + widths * (1 - below)
            edge = Box(np.maximum(lower, whole.lower), np.minimum(upper, whole.upper), whole.periodic)
            for relaxed in self._relaxations(hierarchy, replace(region, box=edge, anchor=q)):
                assert_admits(relaxed, problem, q)

    def test_no_multipliers_prove_too_much(self, subject: Relaxation) -> None:
        problem, q = sample(self.robots[0], "pose")
        hierarchy, rng = self._hierarchy(subject, problem), np.random.default_rng(0)
        cost, backend = problem.objective.cost(q), Pipeline(relaxation=subject).plan(problem).backend
        relaxed = next(self._relaxations(hierarchy, Region(problem.box, q)))
        result = backend.solve(relaxed.sdp, Goal())
        bound = relaxed.bound(result, math.inf)
        assert bound is not None, "A backend's true multipliers must give a bound."
        assert -math.inf < bound.value <= cost, "The bound is above the cost of a solution."
        evidence: dict[str, Any] = json.loads(
            json.dumps(relaxed.evidence(bound), allow_nan=False, default=np.ndarray.tolist)
        )
        assert isinstance(evidence.get("method"), str), "The evidence must name its method."
        for status in (SDPStatus.SOLVED, SDPStatus.INFEASIBLE):
            for scale in (1.0, -1.0, 1e6, math.nan):
                v = scale * bound.equality_multipliers + rng.normal(size=bound.equality_multipliers.shape)
                lie = relaxed.bound(SDPResult(status, None, v, scale * bound.block_multipliers), cost + 1)
                assert lie is None or lie.value <= cost, "Wrong multipliers gave a false bound."

    def test_refuses_a_level_that_it_does_not_have(self, subject: Relaxation) -> None:
        problem, q = sample(self.robots[0], "pose")
        with pytest.raises(UnsupportedError):
            self._hierarchy(subject, problem).relax(Region(problem.box, q), 99)

    def test_agrees_with_the_default_pipeline(self, subject: Relaxation) -> None:
        problem, _ = sample(self.robots[0], "pose")
        _skip_unless_it_takes(subject, problem)
        reference = Pipeline().solve_problem(problem, Settings())
        solution = Pipeline(relaxation=subject).solve_problem(problem, Settings())
        assert reference.cost is not None
        assert solution.status != Status.INFEASIBLE, "It calls a reachable pose infeasible."
        assert solution.lower_bound <= reference.cost + _ROUNDING, "Its bound is above the optimum."
        assert not any("is faulty" in note for note in solution.notes), "A solution undercuts its bound."
        if self.checkable:
            assert solution.certificate, "It gives no certificate for the sample."
            assert (verdict := verify(solution.certificate)), verdict.reason
