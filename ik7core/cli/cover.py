"""`ik7 cover`."""

from ik7core.cli.describing import quantities, target_facts
from ik7core.cli.flags import REQUIRED, flag, switch
from ik7core.cli.regions import RegionOptions, shares_fact
from ik7core.cli.targets import OrientationOptions
from ik7core.errors import InputError
from ik7core.formats.pose_forms import RPY, orientation_of
from ik7core.studies.regions import covering

_MEANINGS = {
    "covered": "every target of the region is proven reachable",
    "not covered": "some target of the region is proven unreachable",
    "unknown": "no target is proven unreachable, but not all are proven reachable",
}


def cover(
    *,
    box: str = flag("X0,X1,Y0,Y1,Z0,Z1", "Where the tip must get to.", default=REQUIRED),
    orientation: OrientationOptions,
    position_only: bool = switch("--position-only", "Leave the orientation free, as giving none does."),
    roll: str | None = flag("A", "Also every turn about the tool's z axis up to this, both ways."),
    options: RegionOptions,
) -> None:
    """Prove that every target of a box is reachable, or that one is not.

    The box is divided into what is proven reachable, what is proven unreachable, and a border.

    Exits with 0 if it is covered, 3 if it is not, 4 if that is undecided and 2 on bad input. Ctrl-C ends a
    long search with what is proven so far, and the exit code 130.
    """
    if position_only and orientation.given:
        raise InputError(
            f"--position-only frees the orientation, which {orientation.given[0]} sets. Give only one."
        )
    robot, units = options.load(), options.chain.units
    lower, upper = options.lengths(box, "--box", 6).reshape(3, 2).T
    if (lower > upper).any():
        raise InputError(f"--box needs the least and then the greatest x, then y, then z, not {box!r}.")
    angle = 0.0 if roll is None else float(units.quantity(roll, "--roll", "rad", 1)[0])
    region = orientation.at(((lower + upper) / 2).tolist()).across((upper - lower) / 2, angle)
    answer = options.run(covering.cover, robot, region)

    rolled = f", rolled by up to ±{units.text(region.roll, 'rad')}" * bool(region.roll)
    span = f"from {quantities(lower, 'm', units)} to {quantities(upper, 'm', units)}{rolled}"
    found = [shares_fact(answer.cells, on_floor=False)]
    if example := answer.counterexample:
        pose = example.target.matrix
        turned = f", with roll, pitch and yaw {quantities(orientation_of(pose, RPY), 'rad', units)}" * bool(
            angle
        )
        blocked = example.obstruction and ", ".join(example.obstruction.obstacles[:4])
        because = f", because of {blocked}" if blocked else ""
        found.append(("Example", f"{quantities(pose[:3, 3], 'm', units)}{turned} is unreachable{because}"))
    options.finish(answer, [*target_facts(region.middle, units), ("Box", span)], _MEANINGS, found, "roll")
