"""The default relaxation. docs/method.md derives it."""

from ik7_relaxations.half_angle.cliques import Joints
from ik7_relaxations.half_angle.ladder import ladder_of
from ik7_relaxations.half_angle.layout import layout_of
from ik7_relaxations.half_angle.loop import loop_of
from ik7core import Relaxation, UnsupportedError
from ik7core.plugin import Equations, Hierarchy, Problem, Region, Relaxed

MAX_JOINTS = 10


class HalfAngle(Relaxation):
    """Moments of the half angles on the arcs of the loop: small blocks, any geometry, no Gröbner basis."""

    name = "half-angle"

    def objection(self, problem: Problem) -> str | None:
        if problem.robot.joint_count > MAX_JOINTS:
            return (
                f"the chain has {problem.robot.joint_count} joints and up to {MAX_JOINTS} are supported "
                "(shorten it with --lock, --base or --tip)"
            )
        if not _ladder(problem):
            return "a term of the objective has one joint twice, or joints that are far apart on the chain"
        return None

    def prepare(self, problem: Problem, equations: Equations | None) -> Hierarchy:
        return _Cuts(problem)


class _Cuts(Hierarchy):
    def __init__(self, problem: Problem) -> None:
        self._problem, self._loop, self._ladder = problem, loop_of(problem), _ladder(problem)
        self.levels = range(1, len(self._ladder) + 1)

    def relax(self, region: Region, level: int) -> Relaxed:
        from ik7_relaxations.half_angle.relaxed import HalfAngleRelaxed

        if not 1 <= level <= len(self._ladder):
            raise UnsupportedError(f"For this problem 'half-angle' has the orders 1 to {len(self._ladder)}.")
        layout = layout_of(len(self._loop.links), self._ladder[level - 1])
        return HalfAngleRelaxed(self._problem, self._loop, layout, region)


def _ladder(problem: Problem) -> tuple[Joints, ...]:
    loop_length = problem.robot.joint_count + len(problem.target.free_frames)
    return ladder_of(loop_length, tuple(problem.objective.periodic.terms))
