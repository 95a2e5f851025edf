"""One SDP of the half-angle relaxation, and the way back from it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ik7_relaxations.half_angle.clearances import Paths, word_numbers
from ik7_relaxations.half_angle.cliques import Cliques, run_of
from ik7_relaxations.half_angle.closure import equality_errors
from ik7_relaxations.half_angle.obstacles import ClearanceBlocks
from ik7_relaxations.half_angle.template import Template
from ik7core.plugin import SDP, Array, Bound, Polynomial, Problem, Region, Relaxed, transforms


class HalfAngleRelaxed(Relaxed):
    """The SDP of one level in one region."""

    def __init__(self, problem: Problem, template: Template, paths: Paths | None, region: Region) -> None:
        self._problem, self._template, self._paths = problem, template, paths
        objective, reuse, layout = problem.objective, problem.reuse, template.layout
        self._minorant = objective.minorant(region.box, region.anchor)
        # Only the minorant of travel changes from one SDP of a box to the next.
        if objective.depends_on_turn:
            cost = template.cost(objective, reuse, self._minorant)
        else:
            cost = reuse[Template.cost](template, objective, reuse)
        equalities = template.equalities(
            [transforms.dual_quaternion(own.matrix) for _, own in problem.chains]
        )
        blocks, block_errors, errors = (
            template.blocks,
            template.block_errors,
            equality_errors(problem, layout, template.unit),
        )
        self._further: list[tuple[dict[str, Any], int, float]] = []
        if paths:
            clearances = ClearanceBlocks(paths, region, template.elements, layout.cliques)
            (blocks, block_errors), self._further = clearances.added_to(blocks), clearances.descriptions()
        self.sdp = SDP(
            cost, equalities, layout.rhs, blocks, template.magnitudes, errors, block_errors, template.centre
        )

    def estimate(self, moments: Array) -> tuple[Array, Array]:
        elements, means = (
            self._template.elements,
            (self._template.joint_readout @ moments).reshape(-1, 3).tolist(),
        )
        shapes = zip(self._problem.robot.kinds, elements.centres, elements.scales, means, strict=False)
        estimates = np.array([kind.estimate(centre, scale, own) for kind, centre, scale, own in shapes])
        return estimates[:, 0], estimates[:, 1]

    def first_moments(self, moments: Array) -> Array:
        values, blur = self.estimate(moments)
        means: Array = (1 - blur)[:, None] * np.column_stack([np.cos(values), np.sin(values)])
        return means

    def mean_pose(self, moments: Array, joints: int) -> Array | None:
        cliques, owners, elements = (
            self._template.layout.cliques,
            self._problem.loops.owners,
            self._template.elements,
        )
        for way in self._paths.ways(0, joints) if self._paths else ():
            if self._paths and (holding := cliques.holding(run := run_of(owners[p] for p in way.places))):
                order, forms = self._paths.words(elements, way, np.eye(4, 5))
                terms = self._problem.reuse[Cliques.marginal](cliques, holding[0], run)
                weights = np.array([*(weight for item in elements.items for weight in item.weights), 1.0])
                means = np.bincount(terms.rows, weights[terms.factors].prod(axis=1) * moments[terms.columns])
                pose: Array = means[word_numbers(cliques.sizes, tuple(order))[1]] @ forms[:, :, :4]
                return pose
        return None

    def moments_of(self, q: Array) -> Array:
        entries = np.array([*self._problem.loops.entries(self._template.elements, q), 1.0])
        moments: Array = np.multiply.reduce(entries[self._template.layout.cliques.entries])
        return moments

    def evidence(self, bound: Bound) -> dict[str, Any]:
        return _evidence(self._problem, self._template, self._minorant, self._further, bound)

    def deferred_evidence(self, bound: Bound) -> Callable[[], Mapping[str, Any]]:
        if getattr(self.evidence, "__func__", None) is not HalfAngleRelaxed.evidence:
            return super().deferred_evidence(bound)  # A plugin has put its own in its place.
        return partial(_evidence, self._problem, self._template, self._minorant, self._further, bound)


def _evidence(
    problem: Problem,
    template: Template,
    minorant: Polynomial,
    further: list[tuple[dict[str, Any], int, float]],
    bound: Bound,
) -> dict[str, Any]:
    """The identity of docs/certificates.md, with lengths in metres."""
    layout, elements = template.layout, template.elements
    slacks = [loop.slack for loop in problem.loops.parts]
    scalings = [slack and {"sine": slack.sine, "length": slack.length} for slack in slacks]
    in_metres = bound.equality_multipliers[: len(layout.products)] / template.unit**layout.lengths
    terms = ({"products": layout.products[rows], "multipliers": in_metres[rows]} for rows in layout.rows)
    cuts, spanned = [], iter(elements.bridges)
    for cut in layout.level:
        bridges = [{**next(spanned)._asdict(), **next(terms)} for _ in cut.bridges]
        further_keys = {"bridges": bridges} if bridges else {}
        cuts.append({"start": cut.start, "length": cut.length, **next(terms), **further_keys})
        cuts[-1] |= problem.naming(cut.loop)
    blocks, start = [], 0
    own = (
        (name, side, 1.0)
        for name, side in zip(template.block_names, template.blocks.sizes.tolist(), strict=True)
    )
    for name, side, norm in (*own, *further):
        multiplier = bound.block_multipliers[start : (start := start + side * side)].reshape(side, side)
        blocks.append({**name, "multiplier": multiplier / norm})
    return {
        "method": "half-angle",
        "centres": elements.centres,
        "scales": elements.scales,
        "slack": scalings if problem.several else scalings[0],
        "minorant": list(minorant.terms.items()),
        "cuts": cuts,
        "blocks": blocks,
    }
