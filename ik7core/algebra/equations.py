"""Polynomial equations that every solution satisfies."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import starmap
from typing import Any

from ik7core.algebra.cuts import matrix_equations
from ik7core.algebra.notation import variable_names
from ik7core.algebra.rational_loop import Loop
from ik7core.algebra.ring import Ring
from ik7core.errors import UnsupportedError, as_typed
from ik7core.model.polynomial import Monomial, Polynomial
from ik7core.model.robot import Robot
from ik7core.model.target import Target

MAX_JOINTS = 7


@dataclass(frozen=True, eq=False)
class Equations:
    """Polynomials in the cosines and sines of `joint_count` angles that vanish on every solution.

    A reducer returns `dataclasses.replace(equations, polynomials=…)`. The limits are no part of this: they
    change as the search branches, and are a `Box`.
    """

    joint_count: int
    """The number n of angles. The variables are c1 = cos q1, s1 = sin q1 … cn, sn."""
    polynomials: tuple[Polynomial, ...]
    """The left-hand sides, each of which equals zero."""
    notes: tuple[str, ...] = ()
    """What the user should know about how they were made, such as any rounding."""
    loop: Loop | None = field(default=None, repr=False)
    """The exactly rigid chain that they were made from, after any rounding."""

    @classmethod
    def of_chain(cls, robot: Robot, target: Target, exact: bool) -> "Equations":
        """Twelve equations of degree up to 4 that close the chain, then c² + s² = 1 for each joint.

        If `exact`, the coefficients are fractions, from frames that are rounded but exactly rigid.
        """
        if objection := cls.objection(robot, target):
            raise UnsupportedError(
                f"The polynomial equations cannot be formed: this method {objection}. Hold joints with "
                f"{as_typed('`locked=`', '--lock')} and give a whole pose without a tolerance, or export the "
                f"SDP of half-angle, which needs none, with {as_typed('the format', '--format')} sdpa."
            )
        loop = Loop.of_chain(robot.frames, target.matrix)
        notes: tuple[str, ...] = ()
        if exact:
            lever = math.hypot(*robot.frames[-1, :3, 3])
            loop = loop.rounded(lever)
            shift = loop.shift_error + loop.angle_error * (loop.length + lever)
            notes = (
                "For exact arithmetic the frames were rounded to rigid rational ones, which moves the tip "
                f"by at most {shift:.1e} m and {loop.angle_error:.1e} rad.",
            )
        polynomials = tuple(
            Polynomial(terms if exact else {monomial: float(value) for monomial, value in terms.items()})
            for terms in matrix_equations(loop)
            if terms
        )
        return cls(robot.joint_count, polynomials + Ring(robot.joint_count).circles(), notes, loop)

    @staticmethod
    def objection(robot: Robot, target: Target) -> str | None:
        """Why there are no such equations, as a clause without its subject; or None."""
        if features := robot.features | target.features:
            return f"handles revolute joints and exact targets, not {' or '.join(sorted(features))}"
        if len(target.free_frames):
            return f"needs a whole pose as the target, not only a {target.kind}"
        if robot.joint_count > MAX_JOINTS:
            return f"handles up to {MAX_JOINTS} joints, and the robot has {robot.joint_count}"
        return None

    def required_loop(self, reducer: str) -> Loop:
        """The `loop`, for a reducer that cannot do without. If there is none, an error names `reducer`."""
        if self.loop is None:
            raise UnsupportedError(
                f"The reducer {reducer!r} needs equations that come from `Equations.of_chain`. "
                "For other equations, use a Gröbner engine such as 'msolve'."
            )
        return self.loop

    def to_sympy(self) -> list[Any]:
        """The polynomials as SymPy expressions in the symbols c1, s1, c2, s2 and so on."""
        from sympy import Add, Mul, symbols, sympify

        variables = symbols(variable_names(self.joint_count))

        def term(monomial: Monomial, value: object) -> Any:
            return Mul(sympify(value), *(variables[v] for v in monomial))

        return [Add(*starmap(term, polynomial.terms.items())) for polynomial in self.polynomials]

    @property
    def degrees(self) -> dict[int, int]:
        """How many polynomials there are of each degree."""
        return dict(sorted(Counter(polynomial.degree for polynomial in self.polynomials).items()))
