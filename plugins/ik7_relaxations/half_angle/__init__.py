"""The default relaxation. docs/method.md derives it.

Each joint's motion is linear in a short vector x, which is about (cos u/2, sin u/2) for an angle u. The robot
and its target close a loop. A *cut* splits that into two *arcs*, whose dual quaternions a and b must be
inverse, so a aᵀ = conj(b) conj(b)ᵀ. Each side is linear in the products of its arc's x. Those become the
SDP's variables, the *moments*, whose matrices must be positive semidefinite.
"""

import re

from ik7_relaxations.half_angle.blocks import LimitBlocks
from ik7_relaxations.half_angle.cliques import Run
from ik7_relaxations.half_angle.cuts import Cut, Level, Shape, joined_levels, levels_of
from ik7core import InputError, Relaxation
from ik7core.plugin import Elements, Equations, Hierarchy, Monomial, Problem, imported_later

_hierarchy = imported_later("ik7_relaxations.half_angle.hierarchy", "Levels")


class HalfAngle(Relaxation):
    """Moments of the half angles on the arcs of the loop: small blocks, any geometry, no Gröbner basis.

    Args:
        cuts: The cuts to use in place of the usual ones, such as "4+4,1+4". Each is the place at which its
            first arc starts, with 1 for the first joint, and that arc's length. Level k has the first k.
        limit_blocks: With "full", each limit is multiplied by the moment matrix of the rest of its arc. With
            "scalar" it stands alone, which is smaller and much looser.
    """

    name = "half-angle"
    capabilities = frozenset(
        {
            "prismatic",
            "mimic",
            "tolerance",
            "tool-axis",
            "miss",
            "shapes",
            "self-collision",
            "true-shapes",
            "leeway",
            "ranges",
            "several",
        }
    )

    def __init__(self, cuts: str = "", limit_blocks: LimitBlocks = "full") -> None:
        found = [re.fullmatch(r"([1-9]\d?)\+([1-9]\d?)", word) for word in cuts.replace(",", " ").split()]
        if not all(found):
            raise InputError(f'Each of the cuts must be START+LENGTH, as in "4+4,1+4", not {cuts!r:.80}.')
        self._cuts = tuple(dict.fromkeys(Cut(int(cut[1]) - 1, int(cut[2])) for cut in found if cut))
        self._limit_blocks = limit_blocks

    def objection(self, problem: Problem) -> str | None:
        if self._cuts and problem.several:
            return "chosen cuts are for one loop, and each of several targets has its own"
        places = len(problem.loops.owners)
        if any(cut.start >= places or cut.length > places for cut in self._cuts):
            return f"its loop has only {places} places to cut at"
        if self._plan(problem)[2] is None:
            return "a term of the objective has one joint twice, or joints that are far apart on the chain"
        return None

    def prepare(self, problem: Problem, equations: Equations | None) -> Hierarchy:
        shape, supports, levels = self._plan(problem)
        hierarchy: Hierarchy = _hierarchy(problem, shape, supports, levels or (), self._limit_blocks)
        return hierarchy

    def _plan(self, problem: Problem) -> tuple[Shape, tuple[Run, ...], tuple[Level, ...] | None]:
        loops = problem.loops
        terms = tuple(problem.objective.periodic.terms)
        return problem.reuse[_plan](loops.owners, loops.spans, loops.elements(problem.box), terms, self._cuts)


def _plan(
    owners: Run, spans: tuple[range, ...], elements: Elements, terms: tuple[Monomial, ...], cuts: Level
) -> tuple[Shape, tuple[Run, ...], tuple[Level, ...] | None]:
    """The loop's shape, the joints of each term of the objective that has several, and the levels."""
    turning = tuple(len(item.motion) == 2 and not item.motion[:, 4:].any() for item in elements.items)
    shape = Shape(owners, tuple(len(item.motion) for item in elements.items), turning, spans)
    supports = tuple(sorted({tuple(variable // 2 for variable in term) for term in terms if len(term) > 1}))
    twice = any(len(set(support)) < len(support) for support in supports)
    if twice or not elements.parts:
        return shape, supports, None if twice else levels_of(shape, supports, cuts)
    # A joint that moves no target is in no cut, and a term of the objective may join two loops.
    shape = shape._replace(loose=(*supports, *((joint,) for joint in range(len(elements.centres)))))
    return shape, supports, joined_levels(shape)
