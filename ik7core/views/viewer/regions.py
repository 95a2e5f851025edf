"""A region of targets or a floor, divided into cells, and a straight move between two configurations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_FLOOR
from typing import Any

import numpy as np

from ik7core.model import transforms
from ik7core.model.arrays import Array, vector
from ik7core.model.cells import UNKNOWN, WORDS, Cells
from ik7core.model.robot import Robot
from ik7core.model.target import Position, Target, moved
from ik7core.pipeline.notebook import readable
from ik7core.proofs.regions import Restored, restore_region
from ik7core.proofs.stored_problem import restore_setup
from ik7core.views.drawing.poses import ShownPose, packed
from ik7core.views.viewer.exhibit import MOTIONS, Caption, Exhibit, Outcome, motion_facts
from ik7core.views.viewer.unreachable import unreachable

_CLAIMS: dict[str, tuple[Outcome, str]] = {
    "covered": ("met", "Every target of the region can be reached."),
    "not covered": ("unmet", "Some targets of the region cannot be reached."),
    "placed": ("met", "From each place that works, every target can be reached."),
    "impossible": ("unmet", "From no place on this floor can every target be reached."),
    UNKNOWN: ("open", "Only the cells that are not at the border are decided."),
}
_NAMED_TARGETS = 6
"""So many of a floor's targets get a colour of their own."""
_ROUNDED = 1e-4
"""In metres: the most that the best place moves as it is written."""
_STEPS = 40


def from_region(stored: Mapping[str, Any]) -> Exhibit:
    """From the certificate of `cover` or of `place`."""
    region, status = restore_region(stored), str(stored["status"])
    outcome, claim = _CLAIMS[status]
    caption = Caption(status.capitalize(), claim, outcome=outcome)
    return _floor(region, caption) if region.carried else _coverage(region, stored["counterexample"], caption)


def _coverage(region: Restored, example: Mapping[str, Any] | None, caption: Caption) -> Exhibit:
    """The arm at one target that it reaches, and then near one that it does not."""
    (problem, (middle,), cells), (proven, refuted) = region[:3], WORDS[False]
    (low, high), robot = cells.bounds, problem.robot
    rolls = [("Rolls", f"{_degrees(low[3])} to {_degrees(high[3])}")] * bool(high[3])
    facts = [("Region", _ranges(cells)), *rolls]
    poses, captions = [], []
    for q in () if region.q is None else region.q:
        tip = robot.forward(q)
        x, y, _ = middle.matrix[:3, :3].T @ tip[:3, 0]
        target = moved(
            middle, tip[:3, 3].clip(low[:3], high[:3]), float(np.clip(math.atan2(y, x), low[3], high[3]))
        )
        poses.append(ShownPose(1, "optimal", target, q))
        captions.append(caption._replace(label="a target that is reached"))
    if (failed := _unreachable_target(middle, cells, example)) is not None:
        tried = unreachable(replace(problem, target=failed), caption)
        poses += tried.poses
        captions += [own._replace(label=f"a target that is not: {own.label}") for own in tried.captions]
    poses, captions = poses or [ShownPose(1, UNKNOWN, middle, None)], captions or [caption]
    names = {proven: proven, UNKNOWN: "border", refuted: refuted + " at some roll" * bool(high[3])}
    kinds = [_kind(cells, cells.status == status, name, status) for status, name in names.items()]
    captions = [own._replace(facts=[*facts, *own.facts]) for own in captions]
    return Exhibit(robot, problem.clearances, poses, captions, "solutions", region=_region(cells, kinds))


def _unreachable_target(middle: Target, cells: Cells, example: Mapping[str, Any] | None) -> Target | None:
    if example:
        point = np.add(example["lower"], example["upper"]) / 2 + np.append(middle.matrix[:3, 3], 0.0)
    elif (refuted := cells.status == WORDS[False][1]).any():
        point = (cells.lower + cells.upper)[np.argmax(refuted * cells.shares)] / 2
    else:
        return None
    return moved(middle, point[:3], point[3])


def _floor(region: Restored, caption: Caption) -> Exhibit:
    """The arm at its best place, at one target after another. Targets are numbered from 1, like rows."""
    (problem, targets, cells), (works, fails) = region[:3], WORDS[True]
    (low, high), failing = cells.bounds, cells.status == fails
    facts = [("Floor", _ranges(cells))]
    facts += [("Turns", f"{_degrees(low[3])} to {_degrees(high[3])}")] * bool(low[3] < high[3])
    best = None
    if region.best is not None and region.margin is not None:
        best = {"place": region.best[:3].tolist(), "margin": region.margin}
        turn = f", turned by {_degrees(region.best[3])}" * bool(low[3] or high[3])
        margin = readable(1000 * max(0.0, region.margin - _ROUNDED), ROUND_FLOOR, 3)
        facts += [("Best place", f"{', '.join(map(_metres, region.best[:3]))} m{turn}")]
        facts += [("Margin", f"every place within {margin} mm of it works")]
    shares = np.bincount(cells.target[failing] + 1, cells.shares[failing], len(targets) + 1)[1:]
    named = sorted(np.argsort(-shares, kind="stable")[:_NAMED_TARGETS].tolist())
    others = failing & ~np.isin(cells.target, [-1, *named])
    kinds = [
        *(_kind(cells, failing & (cells.target == n), f"target {n + 1} fails", fails, n) for n in named),
        _kind(cells, others, "another target fails", fails),
        _kind(cells, failing & (cells.target < 0), "the base is in an obstacle", "obstructed"),
        _kind(cells, cells.status == UNKNOWN, "border", UNKNOWN),
        _kind(cells, cells.status == works, works, works),
    ]
    values: Any = [None] * len(targets) if region.q is None else region.q
    poses = [
        ShownPose(row, UNKNOWN if q is None else "optimal", target, q)
        for row, (target, q) in enumerate(zip(targets, values, strict=True), 1)
    ]
    captions = [caption._replace(facts=facts)] * len(poses)
    drawn = _region(cells, kinds) | {"isFloor": True, "best": best}
    arm = _without_first(problem.robot, int(np.count_nonzero(low < high)))
    return Exhibit(problem.robot, problem.clearances, poses, captions, region=drawn, arm=arm)


def _without_first(robot: Robot, count: int) -> Robot:
    """The arm that so many joints carry over a floor, in the frame of the last of them."""
    kept = {
        key: getattr(robot, key)[count:] for key in ("joint_names", "joint_types", "frames", "lower", "upper")
    }
    followers = tuple(
        own._replace(place=own.place - count, joint=own.joint - count) for own in robot.followers
    )
    return replace(robot, **kept, followers=followers, links={})


def with_links(exhibit: Exhibit, loaded: Robot) -> Exhibit:
    """With the robot that was solved, which knows its links and their shapes, in place of the stored one."""
    shift = (exhibit.arm or exhibit.robot).frames[0] @ transforms.inverse(loaded.frames[0])
    return replace(
        exhibit, arm=loaded.with_base_pose(shift if loaded.base_pose is None else shift @ loaded.base_pose)
    )


def _kind(cells: Cells, members: Any, name: str, status: str, target: int | None = None) -> dict[str, Any]:
    """Cells of one colour. Those that differ only in their roll or turn are one box."""
    boxes = np.unique(np.hstack([cells.lower[members, :3], cells.upper[members, :3]]), axis=0)
    share = float(cells.shares[members].sum())
    return {"name": name, "status": status, "target": target, "share": share, "boxes": packed(boxes, "f4")}


def _region(cells: Cells, kinds: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Where kinds overlap in a picture, the later one shows."""
    low, high = (ends[:3].tolist() for ends in cells.bounds)
    return {"lower": low, "upper": high, "kinds": [kind for kind in kinds if kind["share"]]}


def _ranges(cells: Cells) -> str:
    words = [
        f"{axis} {_metres(low)}" + f" to {_metres(high)}" * bool(low < high)
        for axis, low, high in zip("xyz", *cells.bounds, strict=False)
    ]
    return f"{', '.join(words)} m"


def _metres(length: float) -> str:
    return readable(round(float(length), 4))


def _degrees(angle: float) -> str:
    return f"{readable(math.degrees(angle), digits=4)}°"


def from_move(stored: Mapping[str, Any]) -> Exhibit:
    """From a step's `motion_certificate`: a slider along the move, which starts at its collision, if any."""
    problem, status = restore_setup(stored, Position([0, 0, 0])), str(stored["status"])
    ends: list[Array] = [
        vector(stored["move"][end], problem.robot.joint_count, "q") for end in ("start", "end")
    ]
    first = float(stored["collision"]["at"]) if stored["collision"] else 0.0
    shares = sorted({*np.linspace(0, 1, _STEPS + 1).tolist(), first})
    poses = [
        ShownPose(row, "optimal", None, (1 - share) * ends[0] + share * ends[1], motion=status)
        for row, share in enumerate(shares, 1)
    ]
    outcome, words = MOTIONS[status]
    caption = Caption(f"The move {words}", "The joints move along a straight line.", outcome=outcome)
    facts = motion_facts(None, float(stored["deviation"]))
    captions = [caption._replace(facts=[*facts, ("Drawn", f"at {share:.0%} of the way")]) for share in shares]
    return Exhibit(problem.robot, problem.clearances, poses, captions, "path", first=shares.index(first))
