"""The certificate of a region, and the way back from it. No part of the checker: nothing here is trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ik7core.checker import FORMAT, KNOWN_METHODS
from ik7core.model.arrays import Array
from ik7core.model.cells import UNKNOWN, WORDS, Cells
from ik7core.model.problem import Problem
from ik7core.model.target import Target
from ik7core.proofs.stored_problem import plain, restore_setup, restore_target, store_setup, store_target
from ik7core.proofs.writer import proof_of, with_room
from ik7core.search.regions.cell import Cell
from ik7core.search.regions.refuting import Refutation
from ik7core.search.regions.survey import Point, Witness


class Best(NamedTuple):
    place: Array
    margin: float
    witnesses: Sequence[Witness]


@dataclass(frozen=True, eq=False)
class Proofs:
    """All that a search has proven. The problem has the robot and the scene; see `Survey` for `carried`."""

    problem: Problem
    targets: Sequence[Target]
    carried: bool
    lower: Array
    upper: Array
    cells: Sequence[Cell]
    witnesses: Mapping[tuple[int, int], Witness]
    best: Best | None = None
    example: Cell | None = None

    def certificate(self, status: str) -> dict[str, Any] | None:
        """Strict JSON values, as docs/certificates.md describes them. None if a method cannot be checked."""
        every = [*self.cells, *filter(None, [self.example])]
        leaves = (leaf for cell in every if cell.refutation for leaf in cell.refutation.leaves)
        if any(leaf.evidence.get("method") not in KNOWN_METHODS for leaf in leaves):
            return None
        numbers: dict[int, int] = {}
        listed: list[dict[str, Any]] = []

        def number_of(target: int, witness: Witness) -> int:
            if id(witness) not in numbers:
                numbers[id(witness)] = len(listed)
                listed.append(self._witness(target, witness))
            return numbers[id(witness)]

        (proven, refuted), cells = WORDS[self.carried], []
        by_cell: dict[int, list[tuple[int, Witness]]] = {}
        for (number, target), witness in self.witnesses.items():
            by_cell.setdefault(number, []).append((target, witness))
        for cell in every:
            cells.append(entry := {**self._box(cell.lower, cell.upper), "status": UNKNOWN})
            if cell.refutation:
                entry.update(status=refuted, **self._refutation(cell.refutation))
            elif not cell.pending:
                ancestors = (cell.number >> shift for shift in range(cell.number.bit_length()))
                own = dict(pair for number in ancestors for pair in by_cell.get(number, ()))
                entry.update(status=proven, witnesses=[number_of(*pair) for pair in sorted(own.items())])
        best = self.best and {
            "place": self.best.place.tolist(),
            "margin": self.best.margin,
            "witnesses": [number_of(*pair) for pair in enumerate(self.best.witnesses)],
        }
        region = {"of": "base" if self.carried else "targets", "lower": self.lower, "upper": self.upper}
        claim = {"region": region, "targets": list(map(store_target, self.targets)), "best": best}
        claim["counterexample"] = cells.pop() if self.example else None
        return {**heading(status, self.problem), **plain(claim), "cells": cells, "witnesses": listed}

    def _box(self, lower: Point, upper: Point) -> dict[str, Any]:
        ends = np.array([self.lower, self.upper])
        ends[:, self.lower < self.upper] = lower, upper
        return dict(zip(("lower", "upper"), ends.tolist(), strict=True))

    def _witness(self, target: int, witness: Witness) -> dict[str, Any]:
        arrays = {key: getattr(witness, key).tolist() for key in ("values", "mobility", "room")}
        box = self._box(witness.lower, witness.upper)
        return {"target": target, **box, **arrays, "planes": stored_planes(witness.planes)}

    def _refutation(self, refutation: Refutation) -> dict[str, Any]:
        target, leaves, widened, overlaps = refutation
        if overlaps:
            return {"target": target, "overlaps": plain(overlaps)}
        stored = {"target": target, "proof": proof_of(self.problem, with_room(self.problem, leaves), False)}
        if widened:
            stored["widened"] = {"position": widened.matrix[:3, 3], "tolerance": widened.tolerance.to_json()}
        return dict(plain(stored))


def heading(status: str, problem: Problem) -> dict[str, Any]:
    """What the certificates of regions and of moves begin with."""
    setup = store_setup(problem, as_rows=True)
    return dict(
        plain(
            {
                "format": FORMAT,
                "version": 3,
                "status": status,
                "robot": setup["robot"],
                "scene": setup["scene"],
            }
        )
    )


def stored_planes(planes: Array) -> list[list[float]]:
    return [[int(row), *direction] for row, *direction in planes.tolist()]


class Restored(NamedTuple):
    """What a picture needs of a region's certificate."""

    problem: Problem
    """With the first target. On a floor, the first joints are those of x, y, z and the turn that vary."""
    targets: list[Target]
    cells: Cells
    carried: bool
    """Whether the region is a floor."""
    best: Array | None
    """The base's x, y, z and turn."""
    margin: float | None
    q: Array | None
    """A row of the problem's joint values for each target: at the best place, or near the region's middle."""


def restore_region(stored: Mapping[str, Any]) -> Restored:
    """It checks nothing: that is for `verify`."""
    targets, carried = list(map(restore_target, stored["targets"])), stored["region"]["of"] == "base"
    problem, listed = restore_setup(stored, targets[0]), stored["cells"]
    origin = np.zeros(4) if carried else np.append(targets[0].matrix[:3, 3], 0.0)
    lower, upper = (
        np.array([cell[end] for cell in listed], np.float64) + origin for end in ("lower", "upper")
    )
    failing = np.array([-1 if cell.get("target") is None else int(cell["target"]) for cell in listed])
    cells = Cells(lower, upper, np.array([str(cell["status"]) for cell in listed]), failing)
    best, witnesses = stored["best"], stored["witnesses"]
    shown = [witnesses[number] for number in best["witnesses"]] if best else []
    if witnesses and not carried:
        shown = [min(witnesses, key=lambda own: np.abs(np.add(own["lower"], own["upper"])).sum())]
    q = np.array([own["values"][: problem.robot.joint_count] for own in shown], np.float64) if shown else None
    place = np.array(best["place"], np.float64) if best else None
    return Restored(problem, targets, cells, carried, place, best and float(best["margin"]), q)
