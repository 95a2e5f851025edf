"""The half-angle SDPs of one problem."""

from ik7_relaxations.half_angle.cliques import Joints
from ik7_relaxations.half_angle.layout import layout_of
from ik7_relaxations.half_angle.loop import loop_of
from ik7_relaxations.half_angle.relaxed import HalfAngleRelaxed
from ik7core import UnsupportedError
from ik7core.plugin import Hierarchy, Problem, Region, Relaxed


class Cuts(Hierarchy):
    def __init__(self, problem: Problem, ladder: tuple[Joints, ...]) -> None:
        self._problem, self._loop, self._ladder = problem, loop_of(problem), ladder
        self.levels = range(1, len(ladder) + 1)

    def relax(self, region: Region, level: int) -> Relaxed:
        if not 1 <= level <= len(self._ladder):
            raise UnsupportedError(f"For this problem 'half-angle' has the orders 1 to {len(self._ladder)}.")
        layout = layout_of(len(self._loop.links), self._ladder[level - 1])
        return HalfAngleRelaxed(self._problem, self._loop, layout, region)
