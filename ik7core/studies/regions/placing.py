"""Where a robot may stand to reach all of its targets."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ik7core.errors import InputError, as_typed
from ik7core.formats.pose_lists import PoseList
from ik7core.model.arrays import Array, finite, vector
from ik7core.model.cells import UNKNOWN, WORDS
from ik7core.model.objective import AnySolution
from ik7core.model.region import LARGEST_LENGTH
from ik7core.model.robot import Robot
from ik7core.model.scene import NO_OBSTACLES, Scene
from ik7core.model.target import Target, as_targets
from ik7core.model.tree import one_chain
from ik7core.pipeline.choice import Parts
from ik7core.pipeline.pipeline import RobotSource, prepare
from ik7core.pipeline.poses import read_poses
from ik7core.runtime.compiling import clock, off_the_clock
from ik7core.studies.regions.answers import (
    RegionAnswer,
    checked_seconds,
    job_for,
    margin_notes,
)
from ik7core.studies.regions.depth import deepest

if TYPE_CHECKING:
    from ik7core.search.regions.survey import Witness
    from ik7core.studies.regions.division import Division

WORKS, FAILS = WORDS[True]
MAX_TARGETS = 2000
MAX_JOINTS = 16


@dataclass(frozen=True, eq=False)
class Placement(RegionAnswer):
    """The answer of `place`: a floor, divided into cells by whether the base may stand there.

    Unless the status is "placed", `best`, `turn`, `margin`, `base_pose` and `q` are None.

    Attributes:
        status: "placed" if some place is proven to work, "impossible" if the whole floor is proven to fail,
            and else "unknown".
        best: The base's x, y and z in the cell's frame, in metres, well inside the places that work.
        turn: The base's turn about z there, in radians.
        margin: In metres. At that turn, every place p with |p - best| < margin works, where only those of x,
            y and z differ that may vary.
        base_pose: The best place as a 4x4 array, for `load_robot` or `Robot.with_base_pose`.
        q: Joint values that reach each target from the best place, in an array (targets, joints).
        cells: Its arrays `lower` and `upper`, of shape (cells, 4), hold x, y, z and the turn. Its `status`
            has a word for each, as `status_at` gives them.
        notes: What the user should know, in sentences.
        certificate: The proof, for `verify`.
    """

    best: Array | None = None
    """The base's x, y and z in metres: the place that is deepest inside those that are proven to work."""
    turn: float | None = None
    """The base's turn about z there, in radians."""
    margin: float | None = None
    """In metres. At that turn, every place so near to `best` works, in those of x, y and z that may vary."""
    base_pose: Array | None = field(default=None, repr=False)
    """The best place as a 4x4 array, for `load_robot` or `Robot.with_base_pose`."""
    q: Array | None = field(default=None, repr=False)
    """For each target, a row of joint values that reach it from the best place."""

    def status_at(self, place: ArrayLike) -> str:
        """What is proven of the base at a place: "works", "fails" or "unknown".

        The place is x and y in metres, and perhaps z and then a turn in radians. It works if some value of
        what is left out does, and fails if all do. Off the floor nothing is proven.
        """
        found = self.cells.at(self._point(place))
        return WORKS if WORKS in found else FAILS if found == {FAILS} else UNKNOWN

    def _point(self, place: ArrayLike) -> Array:
        point = finite(place, "The place")
        if point.shape not in ((2,), (3,), (4,)):
            raise InputError(f"The place needs x and y, and perhaps z and a turn, not {point.size} numbers.")
        return point

    @property
    def failures(self) -> dict[int | None, float]:
        """By a target's number, the share of the floor that is proven to fail for it, the largest first.

        None stands for the base, or a link next to it, in an obstacle. A cell counts only for the first cause
        that was proven.
        """
        cells, fails = self.cells, self.cells.status == FAILS
        shares = np.bincount(cells.target[fails] + 1, cells.shares[fails])
        order = np.argsort(-shares, kind="stable").tolist()
        return {n - 1 if n else None: float(shares[n]) for n in order if shares[n]}

    def to_json(self) -> dict[str, Any]:
        arrays = {key: getattr(self, key) for key in ("best", "base_pose", "q")}
        return {
            **super().to_json(),
            **{key: None if own is None else own.tolist() for key, own in arrays.items()},
            "turn": self.turn,
            "margin": self.margin,
            "failures": [{"target": target, "share": share} for target, share in self.failures.items()],
        }


def place(
    robot: RobotSource,
    targets: Iterable[Any] | str | PathLike[str],
    floor: ArrayLike,
    height: float | ArrayLike | None = None,
    scene: Scene | str | PathLike[str] | None = None,
    resolution: float = 0.02,
    *,
    turn: float | ArrayLike = 0.0,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], object] | None = None,
    pipeline: Parts | None = None,
) -> Placement:
    """Prove where on a floor the base may stand to reach every target, and find the best place.

    Targets and obstacles are in the cell's frame, and stay there. The base must not stand in an obstacle, but
    may stand on one. The arguments that are not listed are those of `cover`.

    Args:
        targets: As `solve_many` takes them, or the file of a pose list.
        floor: x0, x1, y0, y1 in metres: where the base's origin may be.
        height: Its z in metres, or the least and the greatest. By default 0, or that of the robot's
            `base_pose`.
        turn: The base's turn about z in radians, or the least and the greatest. It follows the rotation of
            the robot's `base_pose`, which is how a robot hangs from the ceiling or a wall.

    Raises:
        InputError: There is no target or over 2,000, a range runs backwards, or the floor is a single place.
    """
    with off_the_clock:  # They load the compiler.
        from ik7core.model.mounting import base_pose_at, mounted, shapes_on_floor
        from ik7core.model.scene.as_shapes import placed_scene
        from ik7core.proofs.regions import Best, Proofs
        from ik7core.studies.regions.division import Dividing, Division

    started, seconds = clock(), checked_seconds(time_limit)
    prepared = prepare(robot, objective=AnySolution.kind, scene=scene, pipeline=pipeline)
    arm = one_chain(prepared.robot, as_typed("`place`", "ik7 place"))
    listed, (lower, upper) = _targets(targets, arm), _ranges(arm, floor, height, turn)
    carried, placed, notes = mounted(arm, lower, upper), NO_OBSTACLES, tuple[str, ...]()
    if prepared.scene is not NO_OBSTACLES:
        shapes = shapes_on_floor(prepared.scene, arm, carried, lower, upper)
        placed, notes = placed_scene(shapes, carried), shapes.notes
    job = job_for(prepared, carried, placed, listed[0], seconds)
    work = Dividing(job, listed, np.flatnonzero(lower < upper).tolist(), carried=True)
    division = Division(work, lower, upper, resolution)
    division.run(started + seconds - clock(), jobs, scheduler, progress)

    cells = division.cells(np.zeros(4))
    words, best, found = set(cells.status.tolist()), None, dict[str, Any]()
    status = "placed" if WORKS in words else "impossible" if words == {FAILS} else UNKNOWN
    if WORKS in words:
        point, margin = deepest(cells)
        witnesses, q = _at_best(division, point)
        best = Best(point, margin, witnesses)
        found = {"best": point[:3], "turn": float(point[3]), "margin": margin, "q": q}
        found["base_pose"] = base_pose_at(arm, point)
    notes = *division.notes, *notes, *margin_notes(arm, placed, WORKS, FAILS)
    proofs = Proofs(
        job.problem(listed[0]), listed, True, lower, upper, division.leaves, division.witnesses, best
    )
    common = status, cells, clock() - started, notes, arm, prepared.scene, tuple(listed), division.interrupted
    return Placement(*common, proofs, **found)


def _targets(given: Any, robot: Robot) -> list[Target]:
    if isinstance(given, str | PathLike):
        given = read_poses(given, robot=robot)
    if isinstance(given, Target):
        given = [given]
    targets = as_targets(islice(given, MAX_TARGETS + 1) if isinstance(given, PoseList) else given, robot)
    if not 0 < len(targets) <= MAX_TARGETS:
        count = f"more than {MAX_TARGETS:,}" if targets else "none"
        raise InputError(f"A placement takes from 1 to {MAX_TARGETS:,} targets, and there are {count}.")
    if any(target.configuration and target.configuration.kept for target in targets):
        raise InputError(
            "A configuration belongs to one place of the base, so it cannot be kept for a floor. Leave out "
            f"{as_typed('`keep_configuration=`', '--keep-configuration')}."
        )
    return targets


def _ranges(robot: Robot, floor: ArrayLike, height: Any, turn: Any) -> tuple[Array, Array]:
    """The least and the greatest x, y, z and turn."""
    if height is None:
        height = 0.0 if robot.base_pose is None else robot.base_pose[2, 3]
    ranges = [*vector(floor, 4, "The floor").reshape(2, 2)]
    for name, given in (("height", height), ("turn", turn)):
        if (ends := finite(given, f"The {name}").ravel()).size not in (1, 2):
            raise InputError(f"The {name} needs 1 number, or the least and the greatest, not {ends.size}.")
        ranges.append(ends[[0, -1]])
    lower, upper = np.array(ranges).T + 0.0
    for name, low, high in zip(("floor's x", "floor's y", "height", "turn"), lower, upper, strict=True):
        if low > high:
            order = " The floor's order is x0, x1, y0, y1." * name.startswith("floor")
            raise InputError(f"The {name} runs from {low:g} down to {high:g}. Give the least first.{order}")
    if np.abs([lower[:3], upper[:3]]).max() > LARGEST_LENGTH:
        raise InputError(f"A floor within {LARGEST_LENGTH:g} m of the origin is supported. Check its unit.")
    if upper[3] - lower[3] > 2 * math.pi + 0.02:
        raise InputError(
            f"The turn spans {upper[3] - lower[3]:g} rad, which is more than a whole one. If it is "
            f"in degrees, convert it{as_typed('', ' or add --angle-unit deg')}."
        )
    if not (free := np.count_nonzero(lower < upper)):
        raise InputError(
            "The floor is a single place. To try just that, stand the robot there with "
            f"{as_typed('`base_pose=`', '--base-pose')}, and solve the targets."
        )
    if robot.joint_count + free > MAX_JOINTS:
        raise InputError(f"The robot's joints and the base's ranges are more than {MAX_JOINTS} together.")
    return lower, upper


def _at_best(division: "Division", point: Array) -> tuple[list["Witness"], Array]:
    """For each target a witness that holds the point, if possible for it alone, and joint values there."""
    survey, job, k = division.work.survey, division.work.job, len(division.work.free)
    own = tuple(point[list(division.work.free)].tolist())
    holding = {
        target: witness
        for (_, target), witness in division.witnesses.items()
        if all(low <= x <= high for low, x, high in zip(witness.lower, own, witness.upper, strict=True))
    }
    witnesses = [holding[target] for target in range(len(holding))]
    found = survey.solve(
        [(target, own, witness.values) for target, witness in enumerate(witnesses)], exact=True
    )
    q = np.array([x[k : job.robot.joint_count] for x, *_ in found])
    trials = survey.prove([(target, own, own, x) for target, (x, *_) in enumerate(found)])
    for target, (end, trial) in enumerate(zip(found, trials, strict=True)):
        if end.solved:
            witnesses[target] = trial.witness or witnesses[target]
        else:
            limits = np.append(own, job.robot.lower[k:]), np.append(own, job.robot.upper[k:])
            solution = (
                job.narrowed(*limits)
                .preferring(witnesses[target].values[: len(limits[0])])
                .solve(division.work.targets[target])
            )
            q[target] = np.nan if solution.q is None else solution.q[k:]
    return witnesses, q
