"""The suite for SDP backends."""

import copy
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
import pytest

from ik7core.interfaces.backend import Goal, SDPBackend, SDPResult, SDPStatus
from ik7core.interfaces.sdp import SDP
from ik7core.pipeline.pipeline import Pipeline
from ik7core.pipeline.robots import load_robot
from ik7core.search.outcome import Status
from ik7core.testing.part import PartSuite
from ik7core.testing.samples import Planted, poses

Posing = Literal["moments", "gram"]

_either_way = pytest.mark.parametrize("posed_as", ["moments", "gram"])


def proven(sdp: SDP, result: SDPResult) -> float:
    """The lower bound that the multipliers prove; for a ray, a number that is positive if it is one."""
    v, flat = result.equality_multipliers, result.block_multipliers
    assert v is not None, f"There are no equality multipliers ({result.status}: {result.message})."
    assert flat is not None, f"There are no block multipliers ({result.status}: {result.message})."
    assert v.shape == sdp.rhs.shape, "There must be one multiplier for each equality."
    assert flat.shape == sdp.blocks.slots.shape, "The block multipliers must be whole matrices, flat."
    matrices = []
    for matrix in sdp.blocks.split(flat):
        values, axes = np.linalg.eigh((matrix + matrix.T) / 2)
        assert values[0] >= -1e-6 * max(1, np.abs(flat).max()), (
            "A block multiplier is not semidefinite. Is its sign flipped?"
        )
        matrices.append(((axes * np.maximum(values, 0)) @ axes.T).ravel())
    cost = 0.0 if result.status == SDPStatus.INFEASIBLE else sdp.cost
    residual = cost - v @ sdp.equalities - np.concatenate(matrices) @ sdp.blocks.matrix(sdp.variable_count)
    return float(sdp.rhs @ v - np.abs(residual) @ sdp.magnitudes)


class BackendSuite(PartSuite):
    """Checks an `SDPBackend` on SDPs with known answers, and in a pipeline."""

    interface = SDPBackend

    tolerance: ClassVar[float] = 1e-6
    """How far below the optimum the bound may stay. A solver that needs more cannot close the default gap."""

    def _assert_solves(self, subject: SDPBackend, planted: Planted, posed_as: Posing) -> None:
        sdp = replace(planted.sdp(), posed_as=posed_as)
        result = subject.solve(sdp, Goal())
        assert result.status in (SDPStatus.SOLVED, SDPStatus.INACCURATE), result.message
        assert proven(sdp, result) >= planted.optimum - self.tolerance, (
            "The multipliers do not prove the optimum. They must satisfy equalitiesᵀ v + Σ B_k*(X_k) = cost."
        )
        y, slack = result.moments, 10 * self.tolerance
        assert y is not None, "There are no moments."
        assert abs(sdp.cost @ y - planted.optimum) <= slack, "The moments are not optimal."
        assert np.abs(sdp.equalities @ y - sdp.rhs).max() <= slack, "The moments miss an equality."
        lowest = min(np.linalg.eigvalsh(block)[0] for block in sdp.blocks.evaluate(y))
        assert lowest >= -slack, "The moments violate a block."

    def _assert_refutes(self, subject: SDPBackend, planted: Planted, posed_as: Posing) -> None:
        sdp = replace(planted.sdp(), posed_as=posed_as)
        result = subject.solve(sdp, Goal(enough=100.0))
        assert result.status in (SDPStatus.INFEASIBLE, SDPStatus.HIGH_ENOUGH), result.message
        needed = 0.0 if result.status == SDPStatus.INFEASIBLE else 100.0 - self.tolerance
        assert proven(sdp, result) > needed, "The multipliers do not prove that the SDP is infeasible."

    @_either_way
    @pytest.mark.parametrize("seed", range(3))
    def test_proves_the_optimum(self, subject: SDPBackend, seed: int, posed_as: Posing) -> None:
        """rhs · v - |residual| · magnitudes is within `tolerance` of an optimum that is known."""
        self._assert_solves(subject, Planted.random(seed), posed_as)

    @_either_way
    def test_takes_dependent_and_empty_equalities(self, subject: SDPBackend, posed_as: Posing) -> None:
        planted = Planted.random(3)
        mix = np.vstack([np.eye(3), np.zeros(3), np.random.default_rng(0).normal(size=(12, 3))])
        repeated = replace(planted, equalities=mix @ planted.equalities, rhs=mix @ planted.rhs)
        self._assert_solves(subject, repeated, posed_as)

    @_either_way
    def test_takes_a_block_without_interior(self, subject: SDPBackend, posed_as: Posing) -> None:
        planted = Planted.random(4)
        tall = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 5)))[0]
        flat = replace(planted, blocks=[tall @ planted.blocks[0] @ tall.T, *planted.blocks[1:]])
        self._assert_solves(subject, flat, posed_as)

    @_either_way
    def test_takes_equalities_that_leave_no_freedom(self, subject: SDPBackend, posed_as: Posing) -> None:
        planted = Planted.random(5)
        pinned = replace(planted, equalities=np.eye(len(planted.y)), rhs=planted.y)
        self._assert_solves(subject, pinned, posed_as)
        self._assert_refutes(subject, replace(pinned, rhs=np.r_[planted.y[:-1], 1.5]), posed_as)

    @_either_way
    def test_refutes_blocks_that_cannot_hold(self, subject: SDPBackend, posed_as: Posing) -> None:
        planted = Planted.random(6)
        cheaper = np.eye(len(planted.y))[0] * (planted.optimum - 0.1) - planted.cost
        too_cheap = replace(planted, blocks=[*planted.blocks, cheaper[:, None, None]])
        self._assert_refutes(subject, too_cheap, posed_as)

    @_either_way
    def test_refutes_equalities_that_contradict(self, subject: SDPBackend, posed_as: Posing) -> None:
        planted = Planted.random(7)
        equalities = np.vstack([planted.equalities, planted.equalities.sum(axis=0)])
        rhs = np.r_[planted.rhs, planted.rhs.sum() + 1e-3]
        self._assert_refutes(subject, replace(planted, equalities=equalities, rhs=rhs), posed_as)

    @pytest.mark.parametrize("offset", [-0.1, 0.1])
    def test_stops_early_only_for_good_reason(self, subject: SDPBackend, offset: float) -> None:
        planted = Planted.random(8)
        sdp, enough = planted.sdp(), planted.optimum + offset
        first = subject.solve(sdp, Goal(enough=enough, may_give_up=True))
        if offset < 0:
            assert proven(sdp, first) >= enough - self.tolerance, "It stopped short of a bound within reach."
        else:
            assert first.status not in (SDPStatus.HIGH_ENOUGH, SDPStatus.INFEASIBLE), "The optimum is lower."
        resumed = subject.solve(sdp, Goal(resume=first))
        assert proven(sdp, resumed) >= planted.optimum - self.tolerance, "It did not go on to the optimum."

    def test_running_out_of_time_is_a_limit(self, subject: SDPBackend) -> None:
        planted = Planted.random(9)
        result = subject.solve(planted.sdp(), Goal(seconds=1e-9))
        if result.status != SDPStatus.LIMIT:  # It may be done before it first looks at the clock.
            bound = proven(planted.sdp(), result)
            assert bound >= planted.optimum - self.tolerance, "The status must be LIMIT."

    def test_leaves_the_sdp_alone_and_prints_nothing(
        self, subject: SDPBackend, capfd: pytest.CaptureFixture[str]
    ) -> None:
        sdp = Planted.random(10).sdp()
        before = copy.deepcopy(sdp)
        subject.solve(sdp, Goal())
        for name in ("cost", "equalities", "rhs"):
            assert np.array_equal(getattr(sdp, name), getattr(before, name)), f"It changed the {name}."
        assert np.array_equal(sdp.blocks.values, before.blocks.values), "It changed the blocks."
        assert not capfd.readouterr().out, "Standard output must stay clean for --json."

    def test_serves_several_threads(self, subject: SDPBackend) -> None:
        with ThreadPoolExecutor(3) as pool:
            samples = map(Planted.random, range(6))
            list(pool.map(lambda planted: self._assert_solves(subject, planted, "moments"), samples))

    def test_decides_poses_in_a_pipeline(self, subject: SDPBackend) -> None:
        robot, pipeline = load_robot("iiwa"), Pipeline(backend=subject)
        gap = self.tolerance
        for q, pose in poses(robot, 2):
            # The preferred angles are out of reach, so that the bound has work to do.
            solution = pipeline.solve(robot, pose, preferred=q + 0.3, gap=gap, time_limit=120)
            assert solution.status == Status.OPTIMAL, solution.notes
            assert solution.lower_bound <= solution.problem.objective.cost(q)
        inside_the_shoulder = np.eye(4)
        inside_the_shoulder[:3, 3] = 0.05, 0.0, 0.5
        solution = pipeline.solve(robot, inside_the_shoulder, time_limit=120)
        assert solution.status == Status.INFEASIBLE, solution.notes
