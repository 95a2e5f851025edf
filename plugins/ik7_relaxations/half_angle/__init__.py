"""The default relaxation. docs/method.md derives it."""

from ik7_relaxations.half_angle.cliques import Joints
from ik7_relaxations.half_angle.ladder import ladder_of
from ik7core import Relaxation
from ik7core.plugin import Equations, Hierarchy, Problem, off_the_clock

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
        with off_the_clock:
            from ik7_relaxations.half_angle.hierarchy import Cuts

        return Cuts(problem, _ladder(problem))


def _ladder(problem: Problem) -> tuple[Joints, ...]:
    loop_length = problem.robot.joint_count + len(problem.target.free_frames)
    return ladder_of(loop_length, tuple(problem.objective.periodic.terms))
