"""The suite for reducers."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar

from ik7core.algebra.equations import Equations
from ik7core.errors import OutOfTimeError
from ik7core.interfaces.reducer import IdealReducer
from ik7core.model.target import Pose
from ik7core.pipeline.robots import load_robot
from ik7core.testing.part import PartSuite
from ik7core.testing.samples import other_solutions, poses, relative_value


class ReducerSuite(PartSuite):
    """Checks that an `IdealReducer` keeps every solution of real arms' equations."""

    interface = IdealReducer

    robots: ClassVar[Sequence[str]] = ("iiwa",)
    """Catalogue names or files. Exact engines may take minutes on an arm without special geometry."""
    seconds: ClassVar[float] = 300.0
    """The time that the reducer gets for each robot."""

    def test_keeps_every_solution(self, subject: IdealReducer) -> None:
        for robot in map(load_robot, self.robots):
            (q, pose), (elsewhere, _) = poses(robot, 2)
            given = Equations.of_chain(robot, Pose(pose), subject.exact)
            before = copy.deepcopy(given.polynomials)
            reduced = subject.reduce(given, self.seconds)
            assert given.polynomials == before, "It changed the equations that it was given."
            assert isinstance(reduced, Equations)
            assert reduced.joint_count == given.joint_count
            for polynomial in reduced.polynomials:
                for monomial in polynomial.terms:
                    assert list(monomial) == sorted(monomial), (
                        "A monomial lists its variables in rising order."
                    )
                    assert all(0 <= variable < 2 * given.joint_count for variable in monomial)
            # One pose has many solutions, and a false equation may happen to hold at some.
            for solution in (q, *other_solutions(robot, pose, 8)):
                for polynomial in reduced.polynomials:
                    assert relative_value(polynomial, solution) <= 1e-6, (
                        f"The equation {str(polynomial)[:200]} = 0 is false at the solution {solution}."
                    )
            assert any(relative_value(polynomial, elsewhere) > 1e-4 for polynomial in reduced.polynomials), (
                "The equations no longer tell a solution from other angles."
            )

    def test_out_of_time_is_the_only_error_of_a_short_limit(self, subject: IdealReducer) -> None:
        robot = load_robot(self.robots[0])
        ((q, pose),) = poses(robot, 1)
        with suppress(OutOfTimeError):
            reduced = subject.reduce(Equations.of_chain(robot, Pose(pose), subject.exact), 1e-3)
            assert all(relative_value(polynomial, q) <= 1e-6 for polynomial in reduced.polynomials)
