"""`ik7 place`."""

from pathlib import Path

import numpy as np

from ik7core.cli.describing import Facts, counted, quantities
from ik7core.cli.flags import REQUIRED, argument, flag
from ik7core.cli.regions import RegionOptions, percent, shares_fact
from ik7core.cli.targets import PoseListOptions
from ik7core.cli.units import Units
from ik7core.formats.pose_forms import RPY, orientation_of
from ik7core.studies.regions import placing

_MEANINGS = {
    "placed": "from the best place, every target is proven reachable",
    "impossible": "it is proven that no place on the floor works",
    "unknown": "no place is proven to work, but not all are proven to fail",
}
_FAILURES_SHOWN = 5


def place(
    *,
    options: RegionOptions,
    poses: Path = argument("POSES.csv", "The targets, in the cell's frame."),
    floor: str = flag("X0,X1,Y0,Y1", "Where the base may stand.", default=REQUIRED),
    height: str | None = flag("Z|Z0,Z1", "The base's z, or its range. By default 0, or that of --base-pose."),
    turn: str = flag("A|A0,A1", "The base's turn about z, or its range.", default="0"),
    reading: PoseListOptions,
) -> None:
    """Prove where the base may stand to reach all of some targets, and find the best place.

    Obstacles stay in the cell. The base may stand on one, but not in one.

    Exits with 0 if a place is found, 3 if it is proven that none exists, 4 if that is undecided and 2 on bad
    input. Ctrl-C ends a long search with what is proven so far, and the exit code 130.
    """
    robot, units = options.load(poses), options.chain.units
    answer = options.run(
        placing.place,
        robot,
        reading.open(poses, robot),
        options.lengths(floor, "--floor", 4),
        None if height is None else options.lengths(height, "--height", 1, 2),
        turn=units.quantity(turn, "--turn", "rad", 1, 2),
    )
    lower, upper = answer.cells.bounds
    turned = f", turned from {units.text(lower[3], 'rad')} to {units.text(upper[3], 'rad')}" * bool(
        lower[3] < upper[3]
    )
    span = f"from {quantities(lower[:3], 'm', units)} to {quantities(upper[:3], 'm', units)}{turned}"
    asked = [("Targets", f"{counted(len(answer.targets), 'row')} of {poses}"), ("Floor", span)]
    options.finish(answer, asked, _MEANINGS, _found(answer, units), "turn")


def _found(answer: placing.Placement, units: Units) -> Facts:
    facts = []
    if answer.base_pose is not None and answer.margin is not None:
        place, rpy = answer.base_pose[:3, 3].round(6), orientation_of(answer.base_pose, RPY)
        typed = [*units.from_si(place, "m"), *(units.from_si(rpy, "rad") if rpy.any() else ())]
        flags = ",".join(f"{round(value, 12):z.12g}" for value in typed)
        turned = f", turned by {units.text(answer.turn, 'rad')}" if answer.turn else ""
        facts.append(("Best", f"{quantities(place, 'm', units)}{turned}, which is --base-pose {flags}"))
        # Rounded down, by more than the place is rounded.
        margin = max(np.floor(1e4 * answer.margin - 0.1) / 1e4, 0.0)
        facts.append(("Margin", f"every place within {units.text(margin, 'm')} of it works too"))
    failures = [
        f"{percent(share)} for {'the base in an obstacle' if target is None else f'row {target + 1}'}"
        for target, share in answer.failures.items()
    ]
    more = f", and {len(failures) - _FAILURES_SHOWN:,} more" * (len(failures) > _FAILURES_SHOWN)
    return [
        *facts,
        shares_fact(answer.cells, on_floor=True),
        *[("Fails", ", ".join(failures[:_FAILURES_SHOWN]) + more)] * bool(failures),
    ]
