"""What the viewer shows, wherever it came from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from ik7core.checker.verdict import Verdict
from ik7core.model.arrays import Array
from ik7core.model.postures import labels_of
from ik7core.model.problem import Problem
from ik7core.model.robot import Robot
from ik7core.model.scene import Clearances
from ik7core.pipeline.notebook import meaning, readable
from ik7core.search.outcome import Status
from ik7core.studies.batch.rows import status_word
from ik7core.views.drawing.poses import ShownPose

MAX_POSES = 10_000

COMPLETE = "Each of these meets the task, and there is no other solution but in their immediate vicinity."


Outcome: TypeAlias = Literal["met", "unmet", "open"]
MOTIONS: dict[str, tuple[Outcome, str]] = {
    "free": ("met", "is free"),
    "collides": ("unmet", "collides"),
    "unknown": ("open", "is undecided"),
}


class Caption(NamedTuple):
    """The words beside one pose."""

    verdict: str
    claim: str
    """What the answer says, in a plain sentence."""
    facts: Sequence[tuple[str, str]] = ()
    tone: Literal["proven", "refuted", ""] = ""
    """Only what the checker has accepted is "proven"."""
    proof: str = "No certificate was checked for this page."
    label: str = ""
    """Its name in the chooser."""
    outcome: Outcome = "met"
    """Whether what was asked for can be done. It gives the banner its colour."""

    def after_move(self, motion: str | None, deviation: float | None) -> "Caption":
        """With what was checked of the move to this waypoint. One that is not free takes the banner."""
        if motion is None:
            return self
        (outcome, words), facts = MOTIONS[motion], [*self.facts, *motion_facts(motion, deviation)]
        if outcome == "met":
            return self._replace(facts=facts)
        return self._replace(
            verdict=f"{self.verdict}, but the move here {words}", facts=facts, outcome=outcome
        )

    def judged(self, verdict: Verdict) -> "Caption":
        """With the checker's verdict, and the claim in the checker's words."""
        exact = " ".join((verdict.claim or "").split())
        if verdict.valid:
            checked = (
                "what is decided was checked"
                if self.outcome == "open"
                else "proven, and the proof was checked"
            )
            heading = f"{self.verdict}: {checked}"
            claim = " ".join([self.claim, *verdict.notes])
            return self._replace(verdict=heading, claim=claim, tone="proven", proof=exact)
        claim = f"{verdict.reason} Nothing on this page is proven."
        proof = exact and f"It claims, without proof: {exact}"
        return self._replace(verdict="The certificate is NOT VALID", claim=claim, tone="refuted", proof=proof)


@dataclass(frozen=True)
class Exhibit:
    """One robot in one scene, and a caption for each of its poses."""

    robot: Robot
    clearances: Clearances
    poses: Sequence[ShownPose]
    captions: Sequence[Caption]
    control: Literal["solutions", "path", "rows"] = "rows"
    """Solutions of one target get a chooser. The others get a slider, and a path a line too."""
    total: int | None = None
    """The number of rows, if only some of them are shown."""
    robot_file: Path | None = None
    """The robot's file, if the source names it."""
    arm: Robot | None = None
    """The robot whose links are drawn, if that is another. It lacks the joints that carry it over a floor."""
    region: Mapping[str, Any] | None = None
    """The cells of a region or a floor, as region.js reads them."""
    first: int = 0
    """The pose that the page opens with."""

    def judged(self, verdict: Verdict) -> "Exhibit":
        """With the checker's verdict in each caption."""
        return replace(self, captions=[caption.judged(verdict) for caption in self.captions])

    @property
    def refuted(self) -> bool:
        """Whether the checker rejected a certificate."""
        return any(caption.tone == "refuted" for caption in self.captions)


def choice_of(
    problem: Problem,
    found: Sequence[tuple[Array, float]],
    caption: Caption,
    misses: bool = False,
    goal: int | None = None,
) -> Exhibit:
    """Configurations for one target, each with its cost."""
    poses, captions = [], []
    for row, (q, cost) in enumerate(found, 1):
        poses.append(ShownPose(row, "optimal", problem.target, q, misses, goal=goal))
        posture = [f"{part} {side}" for part, side in (labels_of(problem.robot, q) or {}).items()]
        label = ", ".join([f"{row} of {len(found)}", *posture, f"at the cost {readable(cost, digits=6)}"])
        captions.append(caption._replace(label=label))
    return Exhibit(problem.robot, problem.clearances, poses, captions, "solutions")


def motion_facts(motion: str | None, deviation: float | None) -> list[tuple[str, str]]:
    """The deviation is a bound, so it is rounded up."""
    facts = [("Motion", f"the move here {MOTIONS[motion][1]}")] if motion else []
    if deviation is not None and math.isfinite(deviation):
        most = readable(1000 * deviation, ROUND_CEILING, 3)
        facts.append(("Deviation", f"the tip stays within {most} mm of the straight line"))
    return facts


def outcome_of(status: str, misses: bool) -> Outcome:
    """`misses` says that the joint values are only the nearest to the target."""
    if status in ("optimal", "feasible") and not misses:
        return "met"
    return "unmet" if status in ("optimal", "infeasible") else "open"


def caption_of(
    status: Status, objective: str, miss: float | None, facts: Sequence[tuple[str, str]]
) -> Caption:
    word = "nearest" if miss and status.decided else status_word(status.value, objective)
    claim = "These joint values meet the task." if word == "reachable" else meaning(status, miss)
    return Caption(word.capitalize(), claim, facts, outcome=outcome_of(status.value, bool(miss)))
