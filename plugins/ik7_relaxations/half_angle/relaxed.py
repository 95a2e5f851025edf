"""One SDP of the half-angle relaxation, and the way back from it."""

import math
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from ik7_relaxations.half_angle.cliques import Cliques, Joints, hankel_pattern
from ik7_relaxations.half_angle.kernels.closure import fill_closure
from ik7_relaxations.half_angle.kernels.words import CENTRE, COSINE, ONE, SINE, add_products, joint_factors
from ik7_relaxations.half_angle.layout import Layout
from ik7_relaxations.half_angle.loop import Loop
from ik7_relaxations.half_angle.obstacles import Clearance, clearance_polynomials, with_clearance
from ik7_relaxations.half_angle.skeleton import skeleton_of
from ik7core.plugin import SDP, Array, Blocks, Bound, Indices, Monomial, Problem, Region, Relaxed

_NARROWEST = 1e-8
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
        cost_terms, centre_terms = _terms(layout.cliques, tuple(self._minorant.terms))
        coefficients = [float(value) for value in self._minorant.terms.values()]
        weights = np.array([*coefficients, -1e-14 * math.fsum(map(abs, coefficients))], np.float64)
        cost, centre = np.zeros(len(layout.magnitudes)), np.zeros(len(layout.magnitudes))
        add_products(cost, factors, cost_terms, weights)
        add_products(centre, factors, centre_terms, np.ones(len(centre_terms)))

        equalities, errors = layout.equalities.copy(), np.zeros(len(layout.rhs))
        pattern = hankel_pattern(len(layout.cuts[0].first))
        fill_closure(equalities, errors, layout.arcs, pattern, loop.links, self._centres, loop.extent)

        # A range is x0² - cot²(half-width / 2) x1² >= 0.
        halves = half_widths.tolist()
        self._ranges = [(1 - 1e-14) / math.tan(half / 2) ** 2 for half in halves]
        self._skeleton = skeleton_of(
            layout.cliques, tuple(j for j, half in enumerate(halves) if half < math.pi)
        )
        blocks = self._with_clearances(self._skeleton.filled(self._ranges), region)
        block_errors = np.array(
            [0.0] * len(self._skeleton.descriptions) + [clearance.error for clearance, _ in self._clearances]
        )
        self.sdp = SDP(cost, equalities, layout.rhs, blocks, layout.magnitudes, errors, block_errors, centre)

    def _with_clearances(self, blocks: Blocks, region: Region) -> Blocks:
        self._clearances: list[tuple[Clearance, Joints]] = []
        cliques = self._layout.cliques
        for row in region.clearances:
            for clearance in clearance_polynomials(self._problem, row, self._centres):
                for number in cliques.holding(clearance.joints):
                    over = tuple(joint for joint in cliques.runs[number] if joint not in clearance.joints)
                    blocks = with_clearance(blocks, cliques, number, clearance, over)
                    self._clearances.append((clearance, over))
        return blocks

    def first_moments(self, moments: Array) -> Array:
        turned = (self._layout.means @ moments).view(np.complex128) * np.exp(1j * self._centres)
        means: Array = turned.view(np.float64).reshape(-1, 2)
        return means[: self._problem.robot.joint_count]

    def moments_of(self, q: Array) -> Array:
        free = self._problem.target.free_angles(self._problem.robot.forward(q))
        halves = (np.append(q, free) - self._centres) / 2
        c, s = np.cos(halves), np.sin(halves)
        words = np.column_stack([c * c, c * s, s * s])
        return np.concatenate([reduce(np.kron, words[list(run)]) for run in self._layout.cliques.runs])

    def evidence(self, bound: Bound) -> dict[str, Any]:
        """The identity of docs/certificates.md, with lengths in metres."""
        layout, multipliers = self._layout, self.sdp.blocks.split(bound.block_multipliers)
        products = layout.arcs.products
        in_metres = bound.equality_multipliers[: len(products)] / self._loop.scale ** (products > 3).sum(
            axis=1
        )
        blocks: list[dict[str, Any]] = []
        for (over, limit), multiplier in zip(self._skeleton.descriptions, multipliers, strict=False):
            ranges = [] if limit is None else [{"joint": limit, "range": self._ranges[limit]}]
            blocks.append({"over": over, "factors": ranges, "multiplier": multiplier})
        for (clearance, over), multiplier in zip(self._clearances, multipliers[len(blocks) :], strict=True):
            factor = {"clearance": clearance.row, "side": clearance.side}
            blocks.append({"over": over, "factors": [factor], "multiplier": multiplier / clearance.norm})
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
def _terms(cliques: Cliques, monomials: tuple[Monomial, ...]) -> tuple[Indices, Indices]:
    """The terms for `add_products`: of the monomials and then a constant, and of the centre."""

    def term(clique: int, kinds: dict[int, int]) -> list[int]:
        run = cliques.runs[clique]
        factors = [number for joint in run for number in (joint, kinds.get(joint, ONE))]
        return [cliques.first_variable(clique), len(run), *factors] + [0, 0] * (
            len(cliques.runs[0]) - len(run)
        )

    kinds = [
        {variable // 2: (COSINE, SINE)[variable % 2] for variable in monomial}
        for monomial in (*monomials, ())
    ]
    return (
        np.array([term(cliques.holding(tuple(joints))[0], joints) for joints in kinds], np.int64),
        np.array([term(i, dict.fromkeys(run, CENTRE)) for i, run in enumerate(cliques.runs)], np.int64),
    )
