"""All of an SDP that does not depend on where the target is. The targets of one robot share it."""

import math
from typing import Any

import numpy as np

from ik7_relaxations.half_angle.blocks import LimitBlocks, blocks_of
from ik7_relaxations.half_angle.cliques import monomials
from ik7_relaxations.half_angle.closure import Links
from ik7_relaxations.half_angle.kernels.closure import add_arc
from ik7_relaxations.half_angle.layout import Layout, kronecker, weighted
from ik7core.plugin import Array, Element, Elements, Memory, Objective, Polynomial

_NOWHERE = np.eye(8)[0]


class Template:
    """One level in one box of joint values, without a target, an objective or a scene."""

    def __init__(
        self, layout: Layout, elements: Elements, links: Links, kind: LimitBlocks, reuse: Memory
    ) -> None:
        self.layout, self.elements, self.unit = layout, elements, links.unit
        numbers = reuse[weighted](layout, tuple(element.weights for element in elements.items))
        self.readout, self.magnitudes = numbers.readout, numbers.magnitudes
        self.joint_readout = numbers.readout[1 : 1 + 3 * len(elements.centres)]
        self.block_names, self.blocks, self.centre = blocks_of(layout.cliques, elements, kind, reuse)
        self.block_errors = np.zeros(len(self.block_names))
        self._fixed, self._moving = numbers.equalities.copy(), list[tuple[Any, ...]]()
        for side, ((arc, _), values) in enumerate(zip(layout.arcs, numbers.arcs, strict=True)):
            rows, loop = layout.rows[side // 2], layout.loops[side // 2]
            place = rows.start, rows.stop, layout.products, side % 2 == 1
            arguments = (
                *place,
                arc,
                values,
                elements.motions,
                links.motions[loop],
                links.closing[loop],
                links.unit,
            )
            if links.closing[loop] in arc.places.tolist():
                self._moving.append((loop, arguments))
            else:
                add_arc(self._fixed, _NOWHERE, *arguments)

    def equalities(self, targets: list[Array]) -> Array:
        """The SDP's matrix of equalities, given the dual quaternion of each loop's target."""
        equalities = self._fixed.copy()
        for loop, arguments in self._moving:
            add_arc(equalities, targets[loop], *arguments)
        return equalities

    def cost(self, objective: Objective, reuse: Memory, minorant: Polynomial | None = None) -> Array:
        """The objective, or a minorant of it, on the moments. It is lowered by what rounding can add."""
        layout, elements, terms, minorant = self.layout, self.elements, [], minorant or objective.periodic
        for monomial, value in minorant.terms.items():
            forms = [(variable // 2, "sin" if variable % 2 else "cos") for variable in monomial]
            terms.append((float(value), forms))
        for j in objective.lengths:
            weight, offset = float(objective.squares[j]), elements.centres[j] - float(objective.preferred[j])
            terms += [
                (weight * offset**2, []),
                (2 * weight * offset, [(j, "offset")]),
                (weight, [(j, "square")]),
            ]
        slack = len(elements.centres)
        terms += [(weight, [(slack, name)]) for name, weight in objective.slack_weights.items()]
        row, words_of = np.zeros(len(self.readout)), reuse[_words]
        for value, forms in terms:
            words = kronecker([words_of(elements.items[element], name) for element, name in forms])
            row[layout.supports[tuple(element for element, _ in forms)]] += value * words
        row[0] -= 1e-14 * (
            float(np.abs(row).sum()) + math.fsum(abs(value) for value, _ in terms[: len(minorant.terms)])
        )
        cost: Array = row @ self.readout
        return cost


def _words(element: Element, name: str) -> Array:
    """The coefficients of one of an element's forms on its words."""
    form = element.forms[name].tolist()
    return np.array([form[a][b] * (1 + (a != b)) for a, b in monomials(len(form), 2)])
