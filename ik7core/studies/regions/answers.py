"""What the answers about a region of targets and about a floor have in common."""

from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ik7core.errors import InputError
from ik7core.model.cells import UNKNOWN, WORDS, Cells
from ik7core.model.objective import AnySolution
from ik7core.model.robot import Robot
from ik7core.model.scene import Scene
from ik7core.model.target import Target
from ik7core.pipeline.prepared import Prepared
from ik7core.studies.job import Job

if TYPE_CHECKING:
    from ik7core.proofs.regions import Proofs

DEFAULT_SECONDS = 120.0
_SECONDS_A_PROOF = 3.0


@dataclass(frozen=True, eq=False)
class RegionAnswer:
    """A region, divided into cells that are proven one way or the other, and a border."""

    status: str
    """What is proven of the whole region."""
    cells: Cells = field(repr=False)
    """The boxes that tile it, each with what is proven of it."""
    seconds: float
    """The time that the search took."""
    notes: tuple[str, ...]
    """What the user should know, in sentences."""
    robot: Robot = field(repr=False)
    """The arm, as it was given."""
    scene: Scene = field(repr=False)
    """The obstacles."""
    targets: tuple[Target, ...] = field(repr=False)
    """The middle of a region, or all the targets that a floor must reach."""
    interrupted: bool = field(repr=False)
    """Whether Ctrl-C ended the search."""
    _proofs: "Proofs" = field(repr=False)

    @property
    def certificate(self) -> dict[str, Any] | None:
        """The proof of the status and of each cell, as JSON values. None if it rests on a plugin's word."""
        return self._proofs.certificate(self.status)

    def to_json(self) -> dict[str, Any]:
        """Strict JSON values, in metres, radians and seconds. The cells themselves are in the certificate."""
        shares = {word: self.cells.share(word) for word in (*WORDS[self._proofs.carried], UNKNOWN)}
        counts = {"cells": len(self.cells), "seconds": self.seconds}
        return {"status": self.status, **shares, **counts, "notes": list(self.notes)}


def checked_seconds(time_limit: float | None) -> float:
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit!r}.")
    return DEFAULT_SECONDS if time_limit is None else float(time_limit)


def job_for(prepared: Prepared, robot: Robot, scene: Scene, example: Target, seconds: float) -> Job:
    """What refutes cells, for a robot on which the scene is placed already."""
    settings = replace(prepared.settings, time_limit=min(seconds, _SECONDS_A_PROOF))
    objective = AnySolution(np.zeros(robot.joint_count))
    return Job.of(
        replace(prepared, robot=robot, scene=scene, objective=objective, settings=settings), example
    )


def margin_notes(robot: Robot, scene: Scene, proven: str, refuted: str) -> tuple[str, ...]:
    """What the cells claim, where that is not plain."""
    skin = (
        f"Where it says {proven!r}, the arm keeps the clearance with the skin of "
        f"{1000 * (scene.skin or 0):g} mm to spare. Where it says {refuted!r}, it cannot keep it at all."
    )
    soft = f"The proof ignores the narrower soft limits of {', '.join(robot.soft_limits)}."
    return (skin,) * bool(scene.skin) + (soft,) * bool(robot.soft_limits)
