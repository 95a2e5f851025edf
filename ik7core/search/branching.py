"""Where to split a box."""

import numpy as np

from ik7core.model.arrays import Array
from ik7core.model.box import Box

_NARROWEST = 1e-6
_MARGIN = 0.65
"""No part is less than this share of the half-width: thin slices leave the other part as hard as it was."""


def split(box: Box, means: Array, angles: Array, slack: Array) -> tuple[Box, Box] | None:
    """Split the joint whose first moment is furthest from a point of the circle, near its angle.

    `slack` is what each joint's minorant misses of the cost. None if every range is too narrow to split.
    """
    score = np.where(
        box.half_width > _NARROWEST, 1 - np.hypot(*means.T) + slack + 1e-9 * box.half_width, -np.inf
    )
    joint = int(np.argmax(score))
    if score[joint] == -np.inf:
        return None
    margin = _MARGIN * box.half_width[joint]
    return box.split(joint, min(max(angles[joint], box.lower[joint] + margin), box.upper[joint] - margin))
