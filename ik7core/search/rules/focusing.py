"""Focusing: where the work on several loops is best spent. Often only one arm is in doubt."""

from dataclasses import replace

import numpy as np

from ik7core.interfaces.relaxation import Region
from ik7core.model.arrays import Array
from ik7core.model.problem import Problem

_SHARP = 0.5
"""The share of the largest blur below which a loop's own joints count as settled."""
_SHARED = 3.0
"""How many times the blur of a shared joint counts. Splitting it tightens every loop, and what ties them."""


class Focusing:
    """Tells which of several targets' loops still need work, from the blurs of their joints.

    A joint's blur is about half its variance under the moments; see `Relaxed.estimate`.
    """

    def __init__(self, problem: Problem) -> None:
        joints = np.arange(problem.robot.joint_count)
        loops = np.array([np.isin(joints, chain.axes.joints) for chain, _ in problem.chains])
        shared = loops.sum(axis=0) > 1
        # The loop of an elbow has no joint of its own, and goes by all of them.
        self._own = [loop & ~shared if (loop & ~shared).any() else loop for loop in loops]
        self.weights = np.where(shared, _SHARED, 1.0)
        """What each joint's blur counts for in the choice of a split."""

    def settling(self, region: Region, blurs: Array, afresh: bool) -> Region:
        """The region with those loops as `settled` whose joints are much less blurred than the worst loop's.

        Unless `afresh`, only the loops that were settled before can be.
        """
        own = [blurs[joints].max() for joints in self._own]
        loops = range(len(own)) if afresh else region.settled
        return replace(region, settled=tuple(loop for loop in loops if own[loop] < _SHARP * max(own)))
