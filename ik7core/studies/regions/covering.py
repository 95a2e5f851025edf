"""Whether an arm reaches all of a region of targets."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError, as_typed
from ik7core.model.arrays import vector
from ik7core.model.cells import UNKNOWN, WORDS, Cells
from ik7core.model.objective import AnySolution
from ik7core.model.region import TargetRegion
from ik7core.model.scene import Scene
from ik7core.model.target import Target, as_target, moved
from ik7core.model.tree import one_chain
from ik7core.pipeline.choice import Parts
from ik7core.pipeline.pipeline import RobotSource, prepare
from ik7core.pipeline.prepared import Prepared
from ik7core.pipeline.solution import Solution
from ik7core.runtime.compiling import clock, imported_later, off_the_clock
from ik7core.search.outcome import Leaf, Obstruction, Status
from ik7core.studies.regions.answers import (
    RegionAnswer,
    checked_seconds,
    job_for,
    margin_notes,
)

if TYPE_CHECKING:
    from ik7core.studies.regions.division import Dividing

_held = imported_later("ik7core.search.holding", "held")

REACHABLE, UNREACHABLE = WORDS[False]

_EXAMPLES_TRIED, _SECONDS_AN_EXAMPLE, _SECONDS_IF_HELD = 4, 5.0, 0.1


@dataclass(frozen=True, eq=False)
class Coverage(RegionAnswer):
    """The answer of `cover`: a region of targets, divided into cells by what is proven of them.

    Attributes:
        status: "covered" if every target of the region is proven reachable, "not covered" if one is proven
            not to be, and else "unknown".
        reachable: The share of the region's volume, from 0 to 1, that is proven reachable. A range of rolls
            counts as a fourth side of it.
        unreachable: The share that is proven unreachable. What is left of 1 is the undecided border.
        counterexample: If it is not covered, the `infeasible` solution of one of its targets, which is that
            solution's `target`.
        cells: Its arrays `lower` and `upper`, of shape (cells, 4), hold x, y and z in the base frame in
            metres, and the roll in radians. Its `status` has a word for each, as `status_at` gives them.
        notes: What the user should know, in sentences.
        certificate: The proof, for `verify`.
    """

    reachable: float
    """The share of the region that is proven reachable. A range of rolls counts as a fourth side of it."""
    unreachable: float
    counterexample: Solution | None = field(repr=False)
    """If it is not covered, the `infeasible` solution of one of its targets, which is its `target`."""

    def status_at(self, position: ArrayLike, roll: float | None = None) -> str:
        """What is proven of the target at a position: "reachable", "unreachable" or "unknown".

        Args:
            position: x, y and z in the base frame, in metres. Outside the region nothing is proven.
            roll: The turn of the region's pose about its own z axis, in radians. Without one, the answer is
                what holds for all rolls of the range.
        """
        point = vector(position, 3, "The position")
        found = self.cells.at(point if roll is None else np.append(point, vector([roll], 1, "The roll")))
        return found.pop() if len(found) == 1 else UNKNOWN

    def to_json(self) -> dict[str, Any]:
        example = self.counterexample and {
            "target": self.counterexample.target.matrix.tolist(),
            **self.counterexample.to_json(),
        }
        return {**super().to_json(), "counterexample": example}


def cover(
    robot: RobotSource,
    region: TargetRegion[Any],
    scene: Scene | str | PathLike[str] | None = None,
    resolution: float = 0.01,
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], object] | None = None,
    pipeline: Parts | None = None,
) -> Coverage:
    """Prove that every target of a region is reachable and free of collision, or that one is not.

    Either way the region is divided into what is proven reachable, what is proven unreachable, and a border.
    Each target is reachable by itself: the arm may have to change its configuration between two of them.

    Args:
        robot: A `Robot`, a catalogue name or a file.
        region: What `across` gives for a `Pose`, `Direction` or `Position`, which may have a tolerance.
        scene: The obstacles, or their file.
        resolution: About how thin the border is, in metres. For a roll, 0.2 m counts as a radian.
        time_limit: In seconds, 120 by default. Then, or at Ctrl-C, what is proven so far is returned.
        jobs: The number of worker processes. By default a search that takes some seconds gets all cores.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        progress: A function that gets the share of the region that is done, from time to time.
        pipeline: A `Pipeline`, to refute cells with other parts than the defaults.

    Raises:
        InputError: The region is not from `across`, the robot has several tips, or another argument is bad.

    Examples:
        >>> region = ik7.Direction([0.5, 0.0, 0.3], [0, 0, -1]).across(box=(0.02, 0.02, 0.01))
        >>> ik7.cover("iiwa", region).status
        'covered'
    """
    with off_the_clock:  # They load the compiler.
        from ik7core.model.scene.as_shapes import placed_scene
        from ik7core.proofs.regions import Proofs
        from ik7core.studies.regions.division import Dividing, Division

    if not isinstance(region, TargetRegion):
        raise InputError(
            "`cover` takes a region, such as `Direction(middle, [0, 0, -1]).across(box=(0.1, 0.2, 0.05))`, "
            f"not a {type(region).__name__}."
        )
    started, seconds = clock(), checked_seconds(time_limit)
    prepared = prepare(robot, objective=AnySolution.kind, scene=scene, pipeline=pipeline)
    one_chain(prepared.robot, as_typed("`cover`", "ik7 cover"))
    problem = prepared.problem(middle := as_target(region.middle))
    placed, upper = placed_scene(problem.clearances, problem.robot), np.array([*region.box, region.roll])
    # The problem's robot has the limits of any configuration that is kept.
    job = job_for(prepared, problem.robot, placed, plain := moved(middle, middle.matrix[:3, 3]), seconds)
    work = Dividing(job, [plain], np.flatnonzero(upper).tolist(), carried=False)
    division = Division(work, 0.0 - upper, upper, resolution)
    division.run(started + seconds - clock(), jobs, scheduler, progress)

    cells = division.cells(origin := np.append(middle.matrix[:3, 3], 0.0))
    words = set(cells.status.tolist())
    status = (
        "not covered"
        if UNREACHABLE in words or division.example
        else "covered"
        if words == {REACHABLE}
        else UNKNOWN
    )
    example = _counterexample(
        prepared, work, middle, division.cells(origin, [division.example]) if division.example else cells
    )
    notes = (
        *division.notes,
        *problem.clearances.notes,
        *margin_notes(prepared.robot, placed, REACHABLE, UNREACHABLE),
    )
    proofs = Proofs(
        job.problem(plain),
        [plain],
        False,
        division.lower,
        upper,
        division.leaves,
        division.witnesses,
        example=division.example,
    )
    common = (
        status,
        cells,
        clock() - started,
        notes,
        prepared.robot,
        prepared.scene,
        (middle,),
        division.interrupted,
    )
    return Coverage(*common, proofs, cells.share(REACHABLE), cells.share(UNREACHABLE), example)


def _counterexample(prepared: Prepared, work: "Dividing", middle: Target, cells: Cells) -> Solution | None:
    """The middle of one of the largest refuted cells, solved alone or else refuted as its cell was."""
    refuted = np.flatnonzero(cells.status == UNREACHABLE)
    numbers = refuted[np.argsort(-cells.shares[refuted], kind="stable")[:_EXAMPLES_TRIED]]
    for *position, roll in ((cells.lower + cells.upper)[numbers] / 2).tolist():
        target = moved(middle, position, roll, middle.configuration)
        evidence = _held(problem) if (problem := work.job.problem(target)).clearances else {}
        leaves = [Leaf(problem.box, math.inf, evidence)] if evidence else []
        settings = replace(prepared.settings, time_limit=_SECONDS_IF_HELD if leaves else _SECONDS_AN_EXAMPLE)
        if (solution := replace(prepared, settings=settings).solve(target)).status is Status.INFEASIBLE:
            return solution
        if leaves:
            rows = (step["clearance"] for step in leaves[0].evidence["steps"] if isinstance(step, dict))
            causes = Obstruction(tuple(dict.fromkeys(map(problem.clearances.cause, rows))), None)
            proven = {
                "status": Status.INFEASIBLE,
                "lower_bound": math.inf,
                "leaves": tuple(leaves),
                "notes": (),
            }
            return replace(solution, problem=problem, obstruction=causes, **proven)  # type: ignore[arg-type]
    return None
