"""One SDP of the half-angle relaxation, and the way back from it."""

import math
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from ik7_relaxations.half_angle.kernels.closure import fill_closure
from ik7_relaxations.half_angle.kernels.words import CENTRE, ONE, add_products, joint_factors
from ik7_relaxations.half_angle.layout import Joints, Layout, hankel_pattern, skeleton_of
from ik7_relaxations.half_angle.loop import Loop
from ik7_relaxations.half_angle.obstacles import Clearance, clearance_polynomials, with_clearance
from ik7core.plugin import SDP, Array, Blocks, Bound, Indices, Monomial, Problem, Region, Relaxed

_NARROWEST = 1e-6
"""A narrower range is widened to this half-width, which keeps the blocks' numbers moderate."""


class HalfAngleRelaxed(Relaxed):
    def __init__(self, problem: Problem, loop: Loop, layout: Layout, region: Region) -> None:
        self._problem, self._loop, self._layout = problem, loop, layout
        box, n = region.box, problem.robot.joint_count
        self._centres, half_widths = np.zeros(len(loop.links)), np.full(len(loop.links), np.pi)
        self._centres[:n] = box.middle
        # Rounded outwards, so that no angle of the box is lost.
        outer = box.half_width * (1 + 1e-14) + 1e-15 * np.abs(self._centres[:n])
        half_widths[:n] = np.minimum(np.maximum(outer, _NARROWEST), np.pi)
        factors = joint_factors(self._centres, half_widths)

        self._minorant = problem.objective.minorant(box, region.anchor)
        cliques, choices, centre_choices = _choices(layout, tuple(self._minorant.terms))
        coefficients = list(self._minorant.terms.values())
        weights = np.array([*coefficients, -1e-14 * math.fsum(map(abs, coefficients))], np.float64)
        cost, centre = np.zeros(len(layout.magnitudes)), np.zeros(len(layout.magnitudes))
        add_products(cost, factors, cliques, choices, weights)
        add_products(centre, factors, cliques, centre_choices, np.ones(len(cliques)))

        equalities, errors = layout.equalities.copy(), np.zeros(len(layout.rhs))
        pattern = hankel_pattern(cliques.shape[1])
        fill_closure(equalities, errors, layout.arcs, pattern, loop.links, self._centres, loop.extent)

        # A range is x0² - cot²(half-width / 2) x1² >= 0.
        halves = half_widths.tolist()
        self._ranges = [(1 - 1e-14) / math.tan(half / 2) ** 2 for half in halves]
        self._skeleton = skeleton_of(layout, tuple(j for j, half in enumerate(halves) if half < math.pi))
        bare = self._skeleton.blocks
        values = -np.array([*self._ranges, -1.0])[self._skeleton.weight_of_term]
        blocks = self._with_clearances(Blocks(bare.sizes, bare.slots, bare.starts, bare.columns, values), region)
        block_errors = np.array([0.0] * len(bare.sizes) + [clearance.error for clearance, _ in self._clearances])
        self.sdp = SDP(cost, equalities, layout.rhs, blocks, layout.magnitudes, errors, block_errors, centre)

    def _with_clearances(self, blocks: Blocks, region: Region) -> Blocks:
        self._clearances: list[tuple[Clearance, Joints]] = []
        for row in region.clearances:
            for clearance in clearance_polynomials(self._problem, row, self._centres):
                for number, clique in enumerate(self._layout.cliques):
                    if set(clearance.joints) <= set(clique):
                        over = tuple(joint for joint in clique if joint not in clearance.joints)
                        blocks = with_clearance(blocks, self._layout, number, clearance, over)
                        self._clearances.append((clearance, over))
        return blocks

    def first_moments(self, moments: Array) -> Array:
        turned = (self._layout.means @ moments).view(np.complex128) * np.exp(1j * self._centres)
        return turned.view(np.float64).reshape(-1, 2)[: self._problem.robot.joint_count]

    def moments_of(self, q: Array) -> Array:
        free = self._problem.target.free_angles(self._problem.robot.forward(q))
        halves = (np.append(q, free) - self._centres) / 2
        c, s = np.cos(halves), np.sin(halves)
        words = np.column_stack([c * c, c * s, s * s])
        return np.concatenate([reduce(np.kron, words[list(clique)]) for clique in self._layout.cliques])

    def evidence(self, bound: Bound) -> dict[str, Any]:
        """The identity of docs/certificates.md, with lengths in metres."""
        layout, multipliers = self._layout, self.sdp.blocks.split(bound.block_multipliers)
        products = layout.arcs.products
        in_metres = bound.equality_multipliers[: len(products)] / self._loop.scale ** (products > 3).sum(axis=1)
        blocks: list[dict[str, Any]] = []
        for (_, over, limit), multiplier in zip(self._skeleton.descriptions, multipliers, strict=False):
            factor = None if limit is None else {"joint": limit, "range": self._ranges[limit]}
            blocks.append({"over": over, "factor": factor, "multiplier": multiplier})
        for (clearance, over), multiplier in zip(self._clearances, multipliers[len(blocks) :], strict=True):
            factor = {"clearance": clearance.row, "side": clearance.side}  # type: ignore[dict-item]
            blocks.append({"over": over, "factor": factor, "multiplier": multiplier / clearance.norm})
        return {
            "method": "half-angle",
            "centres": self._centres,
            "minorant": list(self._minorant.terms.items()),
            "cuts": [
                {
                    "start": cut.first[0],
                    "length": len(cut.first),
                    "products": cut.products,
                    "multipliers": in_metres[cut.first_row : cut.first_row + len(cut.products)],
                }
                for cut in layout.cuts
            ],
            "blocks": blocks,
        }


@lru_cache(maxsize=64)
def _choices(layout: Layout, monomials: tuple[Monomial, ...]) -> tuple[Indices, Indices, Indices]:
    """The tables for `add_products`: the cliques, the monomials and then a constant, and the centre."""
    rows = []
    for monomial in (*monomials, ()):
        kinds = {variable // 2: 1 + variable % 2 for variable in monomial}
        clique = layout.home(tuple(kinds))
        assert clique is not None and len(kinds) == len(monomial)  # noqa: PT018
        rows.append([clique, *(kinds.get(joint, ONE) for joint in layout.cliques[clique])])
    centre = [[number] + [CENTRE] * len(clique) for number, clique in enumerate(layout.cliques)]
    return np.array(layout.cliques, np.int64), np.array(rows, np.int64), np.array(centre, np.int64)
