"""The built-in relaxations, through the kit that third parties use."""

import pytest

from ik7core.parts.registry import installed
from ik7core.testing import RelaxationSuite
from ik7core.testing.tasks import TASKS, sample


class TestHalfAngle(RelaxationSuite):
    part = installed().entries["relaxation", "half-angle"].part
    checkable = True


@pytest.mark.slow
class TestMoment(RelaxationSuite):
    part = installed().entries["relaxation", "moment"].part
    robots = ("iiwa",)


@pytest.mark.slow
class TestSumOfSquares(TestMoment):
    part = installed().entries["relaxation", "sos"].part
    robots = ("ur5e",)


def test_each_capability_has_a_task_whose_solution_is_at_the_edge():
    features = set()
    for task in TASKS:
        problem, q = sample("iiwa", task)
        features |= problem.features
        for chain, target in problem.chains:
            assert abs(target.position_excess(pose := chain.forward(q))) < 1e-7
            assert target.rotation_error(pose) == pytest.approx(target.tolerance.angle, abs=1e-6)
        if problem.clearances:
            assert problem.clearances.distances(problem.robot, q) == pytest.approx(1e-7, abs=1e-9)
    assert features == {
        "prismatic",
        "mimic",
        "tolerance",
        "tool-axis",
        "miss",
        "shapes",
        "self-collision",
        "several",
    }


@pytest.mark.parametrize("task", ["prismatic", "cone"])
def test_a_task_is_tried_exactly_where_its_capability_is_declared(task):
    class Unready(TestHalfAngle.part):
        capabilities = frozenset()

        def objection(self, problem):
            raise NotImplementedError

    with pytest.raises(pytest.skip.Exception, match="does not declare"):
        RelaxationSuite().test_cuts_off_no_solution(Unready(), task)
    Unready.capabilities = frozenset({"prismatic", "tolerance"})
    with pytest.raises(NotImplementedError):
        RelaxationSuite().test_cuts_off_no_solution(Unready(), task)
