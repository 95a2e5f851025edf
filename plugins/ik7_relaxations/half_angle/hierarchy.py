"""The half-angle SDPs of one problem."""

from ik7_relaxations.half_angle.blocks import LimitBlocks
from ik7_relaxations.half_angle.clearances import Paths
from ik7_relaxations.half_angle.cliques import Run
from ik7_relaxations.half_angle.closure import links_of
from ik7_relaxations.half_angle.cuts import Level, Shape
from ik7_relaxations.half_angle.layout import layout_of
from ik7_relaxations.half_angle.relaxed import HalfAngleRelaxed
from ik7_relaxations.half_angle.scene_cuts import with_loose_runs, with_scene_cuts
from ik7_relaxations.half_angle.template import Template
from ik7core import UnsupportedError
from ik7core.plugin import Hierarchy, Problem, Region, Relaxed, as_typed


class Levels(Hierarchy):
    """Level k has the first k cuts of each loop."""

    def __init__(
        self,
        problem: Problem,
        shape: Shape,
        supports: tuple[Run, ...],
        cuts: tuple[Level, ...],
        limit_blocks: LimitBlocks,
    ) -> None:
        self._problem, self._shape, self._supports, self._cuts = problem, shape, supports, cuts
        loops = zip(problem.loops.parts, shape.spans, strict=True)
        self._links = problem.reuse[links_of](
            *[(loop.robot, loop.target.form, bool(loop.slack), span.start) for loop, span in loops]
        )
        self._paths, self._limit_blocks = Paths(problem) if problem.clearances else None, limit_blocks
        self.levels = range(1, len(cuts) + 1)
        if not cuts:
            ways = as_typed(
                "`locked=`, or shorten it with `base=` or `tip=`",
                "--lock, or shorten it with --base or --tip",
            )
            self.notes = (
                "The chain is too long for a proof, so only local searches were run. Hold some joints "
                f"with {ways}.",
            )

    def relax(self, region: Region, level: int) -> Relaxed:
        if level not in self.levels:
            raise UnsupportedError(f"For this problem 'half-angle' has the levels 1 to {len(self.levels)}.")
        problem, cuts = self._problem, self._cuts[level - 1]
        if region.settled:
            levels = [
                self._cuts[0] if loop in region.settled else cuts for loop in range(len(problem.chains))
            ]
            cuts = tuple(cut for loop, own in enumerate(levels) for cut in own if cut.loop == loop)
        cuts = with_scene_cuts(self._shape, cuts, problem, region) if self._paths else cuts
        layout = layout_of(self._shape, cuts, self._supports)
        elements = problem.loops.bridged(region.box, layout.bridges)
        if self._paths and problem.several:
            polynomials = self._paths.polynomials(region, elements, layout.cliques)
            layout = layout_of(
                with_loose_runs(self._shape, layout.cliques, polynomials), cuts, self._supports
            )
        template = problem.reuse[Template](layout, elements, self._links, self._limit_blocks, problem.reuse)
        return HalfAngleRelaxed(problem, template, self._paths, region)
