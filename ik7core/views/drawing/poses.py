"""The poses that a page can draw, as the columns that its scripts read."""

import base64
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ik7core.model.several import AnyOf, Targets
from ik7core.model.target import Target
from ik7core.model.transforms import quaternion_from_rotation
from ik7core.studies.batch.rows import STATUSES

MOTION_CODES = (None, "free", "collides", "unknown")
_KINDS = ("position", "direction", "pose")


class ShownPose(NamedTuple):
    """One target with the configuration that is drawn for it. Either may be missing."""

    row: int
    status: str
    target: Target | None
    q: ArrayLike | None
    misses: bool = False
    """Whether `q` only comes near the target."""
    message: str = ""
    contacts: str = ""
    jumps: bool = False
    """Whether the step to `q` along a path is larger than was allowed."""
    goal: int | None = None
    """For a choice of goals, the number of the one that `q` is drawn for."""
    motion: str | None = None
    """What is proven of the move to `q` along a path, if that was checked."""


class Leaf(NamedTuple):
    """One of the plain targets that a target is made of."""

    target: Target
    link: str
    """Empty for the one tip of a chain."""
    goal: float
    """The number of its goal, or NaN if there is no choice."""


def leaves_of(target: Target, goal: float = math.nan) -> list[Leaf]:
    if isinstance(target, AnyOf):
        return [leaf for number, own in enumerate(target.goals) for leaf in leaves_of(own, number)]
    by_link = target.by_link if isinstance(target, Targets) else {"": target}
    return [Leaf(own, str(link), goal) for link, own in by_link.items()]


def packed(values: ArrayLike, kind: str) -> dict[str, str]:
    """An array of a NumPy type such as "u1" or "f4", in a quarter of the room that JSON's numbers take."""
    with np.errstate(over="ignore"):
        return {"type": kind, "bytes": base64.b64encode(np.asarray(values, f"<{kind}").tobytes()).decode()}


def poses_data(poses: Sequence[ShownPose], joint_count: int, **measures: ArrayLike) -> dict[str, Any]:
    """What a pose lacks is NaN. Each of `measures` is one more column, with a number for each pose.

    A pose's targets are the rows of "targets" in its `range`, which poses with the same target share.
    """
    texts: dict[str, int] = {}
    leaves: list[Leaf] = []
    ranges = {id(None): (0, 0)}
    for pose in poses:
        if pose.target is not None and id(pose.target) not in ranges:
            first = len(leaves)
            leaves += leaves_of(pose.target)
            ranges[id(pose.target)] = first, len(leaves)
    numbers = np.array([_target_numbers(leaf.target) for leaf in leaves]).reshape(-1, 12)
    return {
        "statuses": STATUSES,
        "poses": {
            "row": packed([pose.row for pose in poses], "u4"),
            "status": packed([STATUSES.index(pose.status) for pose in poses], "u1"),
            "misses": packed([pose.misses for pose in poses], "u1"),
            "jumps": packed([pose.jumps for pose in poses], "u1"),
            "motion": packed([MOTION_CODES.index(pose.motion) for pose in poses], "u1"),
            "message": packed([texts.setdefault(pose.message, len(texts)) for pose in poses], "u4"),
            "contacts": packed([texts.setdefault(pose.contacts, len(texts)) for pose in poses], "u4"),
            "q": packed(np.array([[math.nan] * joint_count if p.q is None else p.q for p in poses]), "f4"),
            "goal": packed([math.nan if pose.goal is None else pose.goal for pose in poses], "f4"),
            "range": packed([ranges[id(pose.target)] for pose in poses], "u4"),
            **{name: packed(values, "f4") for name, values in measures.items()},
        },
        "targets": {
            "kind": packed([_KINDS.index(leaf.target.kind) for leaf in leaves], "u1"),
            "link": packed([texts.setdefault(leaf.link, len(texts)) for leaf in leaves], "u4"),
            "goal": packed([leaf.goal for leaf in leaves], "f4"),
            "position": packed(numbers[:, :3], "f4"),
            "quaternion": packed(numbers[:, 3:7], "f4"),
            "tolerance": packed(numbers[:, 7:] if (numbers[:, 7:] > 0).any() else [], "f4"),
        },
        "texts": list(texts),
    }


def _target_numbers(target: Target) -> list[float]:
    """The position, the quaternion wxyz, and the tolerance's radius, angle and three half-sizes."""
    allowed = target.tolerance
    pose = [*target.matrix[:3, 3].tolist(), *quaternion_from_rotation(target.matrix).tolist()]
    return [*pose, allowed.radius, allowed.angle, *(allowed.box or (0.0, 0.0, 0.0))]
