"""The method "putinar": objective = squares × limits + cofactors × equations + rest.

At a solution in the box no square and no limit is negative, and no equation exceeds the error that
`derivation` proves for it. So the cost is at least the rest, less what those errors allow.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

from flint import arb, arb_mat

from ik7core.checker.balls import total
from ik7core.checker.fields import Field
from ik7core.checker.method import Session
from ik7core.checker.methods.putinar.cuts import MAX_JOINTS
from ik7core.checker.methods.putinar.derivation import Derivation
from ik7core.checker.methods.putinar.monomials import MAX_DEGREE, Monomial
from ik7core.checker.motions import Motion
from ik7core.checker.objectives import Box, Terms
from ik7core.checker.verdict import require

_MAX_TERM_DEGREE = 20
_MAX_MONOMIALS = 50_000
_MAX_COUNT = 1000

_LEEWAY = 100
"""An equation whose proven error is this many times its stated one is named as the fault."""


@dataclass(frozen=True)
class _Equations:
    rows: list[Terms]
    stated_errors: list[arb]
    proven_errors: list[arb]


def putinar_bound(session: Session, box: Box, evidence: Field) -> arb:
    """A lower bound on the cost of every solution in a leaf's box, or +inf if it has none.

        rest = objective - Σ limit · |Rᵀ m|² - Σ cofactor · equation

    Each R is a stored factor and m a vector of monomials. No monomial exceeds 1, so the cost is at least the
    rest's constant, less the sizes of its other coefficients, less Σ |cofactor|₁ · error of the equation.
    """
    if "putinar" not in session.memo:
        session.memo["putinar"] = _read_equations(session)
    equations: _Equations = session.memo["putinar"]
    _, proves, squares, monomial_list, cofactor_list = evidence.record(
        "method", "proves", "squares", "monomials", "cofactors"
    )
    # With zero for the objective, a positive bound is the identity for -1: the box holds no solution.
    empty = proves.choice(("bound", "empty")) == "empty"
    rest: defaultdict[Monomial, arb] = defaultdict(arb)
    for monomial, value in [] if empty else session.problem.objective.terms:
        rest[tuple(sorted(monomial))] += value

    for square in squares.items(most=_MAX_COUNT):
        joint, ends, basis_list, factor = square.record("joint", "range", "basis", "factor")
        limit: Terms = [((), arb(1))] if joint.value is None else _limit(box, joint, ends)
        basis, rows = _monomials(session, basis_list), factor.items(len(basis_list.items(most=_MAX_COUNT)))
        if width := len(rows[0].items(most=_MAX_COUNT)) if rows else 0:
            root = arb_mat([row.numbers(width) for row in rows])
            for left, gram_row in zip(basis, (root * root.transpose()).tolist(), strict=True):
                times_left = [(left + monomial, value) for monomial, value in limit]
                _subtract_product(session, rest, times_left, list(zip(basis, gram_row, strict=True)))

    monomials, sizes = _monomials(session, monomial_list), []
    for field, row in zip(cofactor_list.items(len(equations.rows)), equations.rows, strict=True):
        cofactor = _terms(monomials, _coefficients(field, monomials))
        sizes.append(total(abs(value) for _, value in cofactor))
        _subtract_product(session, rest, cofactor, row)

    # The proven errors vary a little between machines. Where the stated ones cost more, the bound does not.
    stated, proven = (
        total(size * error for size, error in zip(sizes, errors, strict=True))
        for errors in (equations.stated_errors, equations.proven_errors)
    )
    bound = _floor(session, rest) - proven.max(stated)
    if not empty:
        return bound
    require(bound > 0, f"{evidence.place} does not show that its box holds no solution.")
    return arb.pos_inf()


def _read_equations(session: Session) -> _Equations:
    problem = session.problem
    frames, target, monomial_list, row_list, error_list = session.shared["putinar"].record(
        "frames", "target", "monomials", "rows", "errors"
    )
    require(
        problem.plain and problem.target_kind == "pose" and problem.joint_count <= MAX_JOINTS,
        f"The method putinar is for an exact, whole pose and at most {MAX_JOINTS} revolute joints.",
    )
    for field, motion in zip(
        [*frames.items(len(problem.frames)), target], [*problem.frames, problem.target], strict=True
    ):
        same = Motion.from_matrix(field.matrix(4), field.place).matrix().overlaps(motion.matrix())
        require(same, f"The stored equations were made for another robot or target: see {field.place}.")

    monomials = _monomials(session, monomial_list)
    require(
        max(map(len, monomials), default=0) <= MAX_DEGREE,
        f"A stored equation has a degree above {MAX_DEGREE}, which the checker cannot derive.",
    )
    rows = [_terms(monomials, _coefficients(row, monomials)) for row in row_list.items(most=_MAX_COUNT)]
    stated = error_list.numbers(len(rows))
    require(min(stated, default=0) >= 0, "The error of a stored equation is negative.")
    derivation = Derivation(
        problem.frames, problem.target, problem.radius.angle, problem.radius.length, session.check_time
    )
    derived = derivation.errors(rows, stated)
    for number, (error, wanted) in enumerate(zip(derived, stated, strict=True)):
        require(
            error <= _LEEWAY * arb(wanted),
            f"Stored equation {number} does not follow from the robot and the target: its error is stated "
            f"as {wanted:.1e}, and can be proven only to be at most {float(error):.1e}.",
        )
    return _Equations(rows, list(map(arb, stated)), [error * derivation.growth for error in derived])


def _limit(box: Box, joint_field: Field, ends: Field) -> Terms:
    """cos(q - middle) - cos(half-width), which is not negative in a range of at most a turn."""
    joint, (low, high) = joint_field.integer(0, len(box) - 1), ends.numbers(2)
    middle, half_width = (arb(low) + high) / 2, (arb(high) - low) / 2
    holds = low <= box[joint][0] and box[joint][1] <= high and half_width <= arb.pi()
    require(holds, f"{ends.place} does not hold the leaf's range, or is longer than a turn.")
    return [((), -half_width.cos()), ((2 * joint,), middle.cos()), ((2 * joint + 1,), middle.sin())]


def _monomials(session: Session, field: Field) -> list[Monomial]:
    last = 2 * session.problem.joint_count - 1
    return [
        tuple(variable.integer(0, last) for variable in monomial.items(most=_MAX_TERM_DEGREE))
        for monomial in field.items(most=_MAX_MONOMIALS)
    ]


def _coefficients(field: Field, monomials: list[Monomial]) -> list[float]:
    return [item.number() for item in field.items(most=len(monomials))]


def _terms(monomials: list[Monomial], coefficients: list[float]) -> Terms:
    return [(monomial, arb(value)) for monomial, value in zip(monomials, coefficients, strict=False) if value]


def _subtract_product(session: Session, rest: defaultdict[Monomial, arb], left: Terms, right: Terms) -> None:
    for a, x in left:
        session.check_time()
        for b, y in right:
            rest[tuple(sorted(a + b))] -= x * y


def _floor(session: Session, polynomial: dict[Monomial, arb]) -> arb:
    """A value that the polynomial is never below: with sin² = 1 - cos², the constant less all other terms."""
    for sine in range(1, 2 * session.problem.joint_count, 2):
        before, polynomial = polynomial, defaultdict(arb)
        for monomial, value in before.items():
            session.check_time()
            pairs, odd = divmod(monomial.count(sine), 2)
            others = [variable for variable in monomial if variable != sine] + [sine] * odd
            for k in range(pairs + 1):
                polynomial[tuple(sorted(others + [sine - 1] * 2 * k))] += (
                    (-1) ** k * math.comb(pairs, k) * value
                )
    return total(-abs(value) if monomial else value for monomial, value in polynomial.items())
