"""The slack: the element between the tip and the target, which takes up what the target does not hold.

That is the tolerance, the roll of a direction, and the whole orientation of a position.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ik7core.model.element import Element, Limit, power_of_two_above

_NARROWEST = 1e-12


@dataclass(frozen=True, eq=False)
class Slack:
    """The small motion from the tip to the target, as the dual quaternion (r0, σ ρ) + ε (length / 2) s.

    (r0, σ ρ) is the quaternion of its turn, and |s| `length` is the size of its shift in metres. The
    element's x is (r0, ρ, s), less the entries that must be 0. σ is `sine` for an axis that the target holds,
    and 1 for a free one. `sine` and `length` are powers of two just above sin(angle / 2) and the radius of
    the tolerance, which keeps the SDP well conditioned however small that is.

    The element's forms are "distance", the squared length of the shift, and "chord", which is (2
    sin(angle / 2))² for the turn about the held axes.
    """

    element: Element
    sine: float
    length: float


def slack_of(held_axes: int, radius: float, angle: float) -> Slack | None:
    """The slack of a target that holds so many axes, to within `radius` metres and `angle` radians.

    Its limits say |shift| ≤ radius, and |σ ρ| ≤ sin(angle / 2) over the held axes. It is None for an exact
    pose, which leaves nothing free.
    """
    half_sine = max(math.sin(angle / 2), _NARROWEST) if angle else 0.0
    radius = max(radius, _NARROWEST) if radius else 0.0
    sine = min(1.0, power_of_two_above(half_sine * (1 + 1e-13))) if angle else 0.0
    length = power_of_two_above(radius) if radius else 0.0
    turning = [sine] * held_axes + [1.0] * (3 - held_axes)
    scales = np.array([1.0, *turning, length / 2 * any(turning), *[length / 2] * 3])
    (kept,) = scales.nonzero()
    if len(kept) == 1:
        return None

    weights = np.where(kept < 4, scales[kept] ** 2, 0.0)
    held, shifting = 1.0 * ((kept >= 1) & (kept <= held_axes)), 1.0 * (kept >= 4)
    inside, limits = np.zeros(len(kept)), []
    for name, entries, share in (
        ("angle", held, half_sine / sine if 0 < angle < math.pi else 0.0),
        ("position", shifting, radius / length if radius else 0.0),
    ):
        if share:
            steepness = (1 - 1e-14) / share**2
            limits.append(Limit(np.diag(weights - steepness * entries), {"slack": name, "range": steepness}))
            # A solver starts at 70% of the limit, shared among its entries. Where those are a whole
            # quaternion's, each gets no more than the quarter that it has in a uniform rotation.
            most = 0.25 if name == "angle" and sine == 1 else 1.0
            inside += entries * min(0.7 / steepness / entries.sum(), most)
    free = inside == 0
    inside[free] = (1 - weights @ inside) / free.sum()
    forms = {"distance": np.diag(length**2 * shifting), "chord": np.diag(4 * sine**2 * held)}
    element = Element(np.diag(scales)[kept], tuple(weights.tolist()), tuple(limits), tuple(inside), forms)
    return Slack(element, sine, length)


def free_motion(distance: float, number: int) -> Slack:
    """Any rotation, and a shift of up to `distance` metres. Its limit is named as that of bridge `number`."""
    slack = slack_of(0, distance, 0.0)
    assert slack is not None
    (limit,) = slack.element.limits
    named = Limit(limit.form, {"bridge": number, "range": limit.factor["range"]})
    return replace(slack, element=replace(slack.element, limits=(named,)))
