"""The method "half-angle": objective = cuts + blocks + rest, as polynomials in the loop's elements.

At a solution in the box every cut is zero and no block is negative, so the cost is at least the rest.
"""

from itertools import groupby

from flint import arb, arb_mat

from ik7core.checker.balls import require_positive_definite
from ik7core.checker.fields import Field
from ik7core.checker.method import Session
from ik7core.checker.methods.clearances import clearance_factor
from ik7core.checker.methods.cuts import cut_polynomial
from ik7core.checker.methods.loop import Loop
from ik7core.checker.methods.polynomials import Mode, Polynomial, require_small
from ik7core.checker.methods.ranges import coordinate_factor
from ik7core.checker.methods.travel import travel_minorant
from ik7core.checker.objectives import Box
from ik7core.checker.verdict import NotValidError, require

_MAX_TERMS = 10_000
_MAX_SIDE = 256
_MAX_FACTORS = 8


def half_angle_bound(session: Session, box: Box, evidence: Field) -> arb:
    """A lower bound on the cost of every solution in a leaf's box.

        rest = objective + Σ cuts - Σ (factors · zᵀ X z)

    Each block has a positive definite X, a vector z of monomials, and factors that are not negative at a
    solution. No cut is positive there. So cost ≥ rest ≥ `Polynomial.floor` of the rest.
    """
    scaling = ("scales", "slack") if "scales" in evidence.value else ()
    sinusoids, cuts, blocks = evidence.record("sinusoids", "cuts", "blocks", "method", "centres", *scaling)[
        :3
    ]
    loop = Loop(session.problem, box, evidence)
    rest = _objective(session, loop, box, sinusoids)
    for cut in cuts.items(most=_MAX_TERMS):
        session.check_time()
        rest += cut_polynomial(loop, cut)
    for block in blocks.items(most=_MAX_TERMS):
        rest += _negated_block(session, loop, block)
    return rest.floor(session.check_time)


def _objective(session: Session, loop: Loop, box: Box, sinusoids: Field) -> Polynomial:
    """A polynomial that is nowhere in the box above the cost."""
    objective, polynomial = session.problem.objective, Polynomial()
    terms = objective.terms
    if sinusoids.value is not None:
        terms = terms + travel_minorant(objective, box, sinusoids)
    for variables, coefficient in terms:
        session.check_time()
        term = Polynomial.of([coefficient])
        for variable in variables:
            term *= loop.joints[variable // 2].form(("cos", "sin")[variable % 2])
        polynomial += term
    for j, (weight, preferred) in enumerate(zip(objective.squares, objective.preferred, strict=True)):
        if not objective.periodic[j]:
            polynomial += Polynomial.of([arb(weight)]) * loop.joints[j].form("square", preferred)
    if loop.slack:
        polynomial += loop.slack.squared_miss()
    return polynomial


def _negated_block(session: Session, loop: Loop, block: Field) -> Polynomial:
    """-zᵀ multiplier z, times factors that are not negative at any solution in the box."""
    session.check_time()
    over, factors, multiplier = block.record("over", "factors", "multiplier")
    numbers = [item.integer(0, len(loop.elements) - 1) for item in over.items(most=16)]
    modes = [Mode(loop.elements[number], len(list(run))) for number, run in groupby(numbers)]
    matrix = multiplier.matrix(require_small(modes, _MAX_SIDE))
    require_positive_definite(matrix, multiplier.place)
    polynomial = Polynomial.of((-arb_mat(matrix)).entries(), modes * 2)
    for field in factors.items(most=_MAX_FACTORS):
        session.check_time()
        polynomial *= _factor(session, loop, field, modes)
    return polynomial


def _factor(session: Session, loop: Loop, field: Field, over: list[Mode]) -> Polynomial:
    keys = field.value if isinstance(field.value, dict) else ()
    if "joint" in keys:
        return _range_factor(loop, field)
    if "coordinate" in keys:
        return coordinate_factor(loop, session.ranges, field, over)
    if "bridge" in keys:
        number, steepness = field.record("bridge", "range")
        return loop.bridges[number.integer(0, len(loop.bridges) - 1)].factor(steepness)
    if "slack" not in keys:
        return clearance_factor(loop, field, over)
    named = ("element",) * bool(loop.problem.loop_keys)
    field.record("slack", "range", *named)
    slack = loop.slacks.get(field["element"].integer(0, len(loop.elements) - 1)) if named else loop.slack
    if not slack:
        raise NotValidError(f"{field.place} is about a slack, and there is none.")
    return slack.factor(field)


def _range_factor(loop: Loop, field: Field) -> Polynomial:
    """x0² - β x1², which is least at the end of the range that is further from the centre."""
    number, steepness = field.record("joint", "range")
    joint, beta = loop.joints.get(number.integer(0, len(loop.elements) - 1)), arb(steepness.number())
    if joint is None:
        raise NotValidError(f"{number.place} is no joint.")
    x0, x1 = joint.extremes()
    require(beta * x1 * x1 <= x0 * x0, f"{field.place} does not hold on all of the leaf's range.")
    return Polynomial.of([arb(1), arb(0), -beta], [Mode(joint.element, 2)])
