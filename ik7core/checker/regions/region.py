"""The claim about a region of targets, or a floor: its cells tile it, and each is what it is said to be."""

import math
from collections import defaultdict

import numpy as np

from ik7core.checker import wording
from ik7core.checker.cover import check_tiling
from ik7core.checker.fields import Field, given
from ik7core.checker.joints import PRISMATIC, REVOLUTE
from ik7core.checker.method import Session
from ik7core.checker.methods.held import check_overlaps
from ik7core.checker.motions import RIGIDITY
from ik7core.checker.objectives import Box
from ik7core.checker.regions import refutations
from ik7core.checker.regions.chain import ANGLE, DOUBT, Chain, Z, norms
from ik7core.checker.regions.setup import KEYS, aimed, read_setup, sweeps_of, without_skin
from ik7core.checker.regions.witnesses import LARGEST, Witness, check_witnesses
from ik7core.checker.verdict import require

MAX_TARGETS = 2000

_WORDS = {"targets": ("reachable", "unreachable", "unknown"), "base": ("works", "fails", "unknown")}
_AT_ONCE = 256
_COORDINATES = ("x", "m"), ("y", "m"), ("z", "m"), ("its turn about z", "rad")
_TARGETS_SHOWN = 8
_CONCLUSIONS = {
    "covered": "Every target is reachable.",
    "not covered": "Some target is not reachable.",
    "impossible": "There is no place from which every target is reachable.",
}


class Region:
    """The claim of `cover` or `place`, about a box of x, y, z in metres and an angle in radians.

    These are the target's shifts along the base's axes and its roll, or the base's place and its turn.
    """

    def __init__(self, top: Field) -> None:
        targets, region, cells, self._witnesses, self._best = top.record(
            "targets", "region", "cells", "witnesses", "best", "counterexample", *KEYS
        )[:5]
        self._example = top["counterexample"]
        of = region.record("of", "lower", "upper")[0].choice(_WORDS)
        self._on_floor, self._words, self._status = of == "base", _WORDS[of], top["status"].text()
        listed = targets.items(None if self._on_floor else 1, most=MAX_TARGETS)
        require(bool(listed), "There is no target.")
        self.problem = read_setup(top)
        self._problems = [aimed(self.problem, own) for own in listed]
        self.problem = self._problems[0]
        self._region = _box(region)
        self._free = [i for i, (low, high) in enumerate(self._region) if low < high]
        self._cells = [(cell, _box(cell), cell["status"].choice(self._words)) for cell in cells.items()]
        if self._on_floor:
            self._check_carriers()
        else:
            require(all(low == -high for low, high in self._region), "The region is not about its target.")
            require(ANGLE not in self._free or self.problem.held_axes == 3, "Only a pose has a roll.")

    def _check_carriers(self) -> None:
        """The robot's first joints are the coordinates that vary, and carry its base to each place."""
        problem, k = self.problem, len(self._free)
        fits = (
            0 < k < problem.joint_count
            and problem.axes[:k] == [(j, 1) for j in range(k)]
            and all(j >= k for j, _ in problem.axes[k:])
            and problem.joints[:k] == [REVOLUTE if i == ANGLE else PRISMATIC for i in self._free]
            and list(problem.limits[:k]) == [self._region[i] for i in self._free]
        )
        require(fits, "The robot's first joints are not the ranges of the floor.")
        origin = [0.0 if low < high else low for low, high in self._region[:ANGLE]]
        for i, frame in zip(self._free, problem.moving_frames([0.0] * problem.joint_count)[1:], strict=False):
            found, wanted = (
                [*frame.rotate((0, 0, 1)), *frame.translation()],
                [*np.eye(3)[min(i, Z)].tolist(), *origin],
            )
            exact = all(abs(a - b) <= RIGIDITY for a, b in zip(found, wanted, strict=True))
            require(exact, "The robot's first joints do not carry its base along the floor's axes.")

    def check(self, session: Session) -> None:
        proven, refuted, _ = self._words
        fault = "The cells do not tile the region: one is missing, or two overlap."
        check_tiling(session, self._region, [dict(enumerate(box)) for _, box, _ in self._cells], fault)
        witnesses = [self._witness(item) for item in self._witnesses.items()]
        for cell, box, status in self._cells:
            if status == proven:
                self._require_witnesses(
                    cell.record("witnesses", "lower", "upper", "status")[0], box, witnesses
                )
            elif status != refuted:
                cell.record("lower", "upper", "status")
        cells = self._cells
        if self._example.value is not None:
            cells = [
                *cells,
                (self._example, box := _box(self._example), self._example["status"].choice([refuted])),
            ]
            require(
                not self._on_floor and _holds(self._region, box),
                "The counterexample is no target of the region.",
            )
        statuses = {status for _, _, status in cells}
        if self._on_floor:
            follows = "placed" if proven in statuses else "impossible" if statuses == {refuted} else "unknown"
        else:
            follows = (
                "not covered" if refuted in statuses else "covered" if statuses == {proven} else "unknown"
            )
        require(self._status == follows, f"The cells give the status {follows!r}, not {self._status[:40]!r}.")
        require(
            (self._best.value is None) == (follows != "placed"),
            "Only a floor that is placed has a best place.",
        )
        if follows == "placed":
            self._check_best(witnesses)
        self._check_witnesses(session, witnesses)
        for cell, box, status in cells:
            if status == refuted:
                session.check_time()
                self._check_refuted(session, cell, box)

    def _witness(self, item: Field) -> Witness:
        target = item.record("target", "lower", "upper", "values", "mobility", "room", "planes")[0]
        lower, upper = map(list, zip(*(box := _box(item)), strict=True))
        require(_holds(self._region, box), f"{item.place} reaches beyond the region.")
        return Witness(item, target.integer(0, len(self._problems) - 1), lower, upper)

    def _require_witnesses(self, numbers: Field, box: Box, witnesses: list[Witness]) -> None:
        for target, item in enumerate(numbers.items(len(self._problems))):
            own = witnesses[number] if (number := item.integer(0, 10**9)) < len(witnesses) else None
            fits = own and own.target == target and _holds(list(zip(own.lower, own.upper, strict=True)), box)
            require(bool(fits), f"{item.place} names no witness that holds all of its cell, for that target.")

    def _check_witnesses(self, session: Session, witnesses: list[Witness]) -> None:
        sweeps = sweeps_of(self.problem, getattr(self.problem.scene, "skin", 0.0), session.check_time)
        by_target, step = (
            defaultdict[int, list[Witness]](list),
            min(_AT_ONCE, sweeps.cells_at_once if sweeps else _AT_ONCE),
        )
        for witness in witnesses:
            by_target[witness.target].append(witness)
        for target, own in by_target.items():
            chain = Chain(problem := self._problems[target], () if self._on_floor else self._free)
            variables = list(range(len(self._free))) if self._on_floor else chain.shifted
            for start in range(0, len(own), step):
                session.check_time()
                check_witnesses(problem, chain, sweeps, self._free, variables, own[start : start + step])

    def _check_refuted(self, session: Session, cell: Field, box: Box) -> None:
        keys = given(cell, "overlaps") or ["proof", *["widened"] * (not self._on_floor)]
        target, evidence, *rest = cell.record("target", *keys, "lower", "upper", "status")
        of_base = self._on_floor and "overlaps" in keys and target.value is None
        problem = without_skin(self._problems[0 if of_base else target.integer(0, len(self._problems) - 1)])
        if self._on_floor:
            problem = refutations.on_floor(problem, [box[i] for i in self._free])
        if of_base:
            check_overlaps(session, problem, box, evidence, carrying=len(self._free))
        elif "overlaps" in keys:
            check_overlaps(session, problem, [(0.0, 0.0)] * 4 if self._on_floor else box, evidence)
        else:
            loose = problem if self._on_floor else refutations.widened(problem, box, rest[0])
            refutations.check_none(session, loose, evidence)

    def _check_best(self, witnesses: list[Witness]) -> None:
        """At its turn, the floor's edges and all cells that do not work are at least the margin away."""
        field, margin, numbers = self._best.record("place", "margin", "witnesses")
        place, radius = field.numbers(4), margin.number()
        self._require_witnesses(numbers, [(x, x) for x in place], witnesses)
        others = [
            box[:ANGLE]
            for _, box, status in self._cells
            if status != self._words[0] and _holds(box[ANGLE:], [(place[ANGLE],) * 2])
        ]
        ends = np.reshape(others, (-1, 3, 2)) - np.array(place[:ANGLE])[:, None]
        edges = [abs(end - place[i]) for i in self._free if i != ANGLE for end in self._region[i]] or [0.0]
        nearest = min(
            norms(np.maximum(np.maximum(ends[..., 0], -ends[..., 1]), 0.0)).min(initial=math.inf), *edges
        )
        require(
            0 <= radius <= nearest * (1 - DOUBT),
            f"The cells give the margin {float(nearest):.6g} m, not {radius!r}.",
        )

    def in_words(self) -> str:
        problem, skin = self.problem, getattr(self.problem.scene, "skin", 0.0)
        shares = [f"{math.floor(1e4 * self._share(word) + 1e-11) / 100:g}%" for word in self._words[:2]]
        lines = [
            *(self._floor_in_words(*shares) if self._on_floor else self._targets_in_words(*shares)),
            f"Its {len(self._cells):,} cells say which. Reachable means that some joint values",
            f"within the limits meet the target to 1e-9{wording.clear(problem)}.",
        ]
        spared = (
            f"They have the skin of {skin!r} m to spare. What is not reachable is not so even without it."
        )
        return "\n".join([*filter(None, lines), *[spared] * bool(skin)])

    def _targets_in_words(self, proven: str, refuted: str) -> list[str]:
        *halves, roll = (high for _, high in self._region)
        rolled = f" and turned about its z axis by up to ±{roll!r} rad" * bool(roll)
        return [
            f"{wording.setting(self.problem)}{wording.within(self.problem)},",
            f"shifted by up to ±{wording.vector(halves)} m along the base's axes{rolled}:",
            _CONCLUSIONS.get(self._status, ""),
            f"Of these targets, {proven} are reachable and {refuted} are not.",
        ]

    def _floor_in_words(self, proven: str, refuted: str) -> list[str]:
        ranges = ", ".join(
            f"{name} {f'from {low!r} to {high!r}' if low < high else f'= {low!r}'} {unit}"
            for (name, unit), (low, high) in zip(_COORDINATES, self._region, strict=True)
        )
        conclusion, more = _CONCLUSIONS.get(self._status, ""), len(self._problems) - _TARGETS_SHOWN
        if self._best.value is not None:
            *place, turn = self._best["place"].numbers(4)
            near = f"within {self._best['margin'].number()!r} m of {wording.vector(place)} m"
            conclusion = f"Every target is reachable from all of the floor {near}, at the turn {turn!r} rad."
        targets = (wording.target(own) + wording.within(own) for own in self._problems[:_TARGETS_SHOWN])
        return [
            f"For {wording.robot(self.problem, len(self._free))},",
            f"with its base at {ranges},\nand these targets:",
            *("  " + target.replace("\n", " ") for target in targets),
            f"  and {more:,} more" * (more > 0),
            conclusion,
            f"From {proven} of the floor every target is reachable, and from {refuted} of it one is not.",
        ]

    def _share(self, word: str) -> float:
        sides = [(i, self._region[i][1] - self._region[i][0]) for i in self._free]
        return math.fsum(
            math.prod((box[i][1] - box[i][0]) / side for i, side in sides)
            for _, box, status in self._cells
            if status == word
        )


def _box(field: Field) -> Box:
    box = list(zip(field["lower"].numbers(4), field["upper"].numbers(4), strict=True))
    require(
        all(-LARGEST <= low <= high <= LARGEST for low, high in box),
        f"{field.place} has a range that is empty or endless.",
    )
    return box


def _holds(outer: Box, inner: Box) -> bool:
    return all(start <= low and high <= end for (start, end), (low, high) in zip(outer, inner, strict=True))
