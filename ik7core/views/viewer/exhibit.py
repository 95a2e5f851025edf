"""What the viewer shows, wherever it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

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
    outcome: Literal["met", "unmet", "open"] = "met"
    """Whether what was asked for can be done. It gives the banner its colour."""

    def judged(self, verdict: Verdict) -> "Caption":
        """With the checker's verdict, and the claim in the checker's words."""
        exact = " ".join((verdict.claim or "").split())
        if verdict.valid:
            heading = f"{self.verdict}: proven, and the proof was checked"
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


def outcome_of(status: str, misses: bool) -> Literal["met", "unmet", "open"]:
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
