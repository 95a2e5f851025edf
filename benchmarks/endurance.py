"""ik7 alone on many poses: its tail, its memory, where its time goes, and poses beyond reach."""

import resource
import sys
from collections import defaultdict

import numpy as np
from harness import (
    HEADLINE_ARMS,
    TIME_HEADERS,
    duration,
    progress,
    publish,
    reachable_poses,
    share,
    start,
    table,
    time_cells,
    timed_solve,
    warm_up,
)

import ik7core as ik7
from ik7core.search.reach import arm_reach

STAGES = ("relax", "sdp", "bound", "polish")


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )


def beyond_reach(robot: ik7.Robot, seed: int) -> float:
    """The median time to prove that a pose at 1.1 times the arm's reach is infeasible."""
    seconds = []
    for pose in reachable_poses(robot, 200, seed):
        pose[:3, 3] *= 1.1 * arm_reach(robot) / np.linalg.norm(pose[:3, 3])
        solution, elapsed = timed_solve(robot, pose)
        if solution.status != ik7.Status.INFEASIBLE:
            raise SystemExit(f"A pose beyond the reach of {robot.name} is {solution.status}.")
        seconds.append(elapsed)
    return float(np.median(seconds))


def rows(arm: str, count: int, seed: int) -> tuple[list[str], list[str]]:
    robot = ik7.load_robot(arm)
    warm_up(robot)
    seconds, optimal, relaxations, early_memory = [], 0, 0, 0.0
    stages: dict[str, float] = defaultdict(float)
    for number, pose in enumerate(reachable_poses(robot, count, seed)):
        solution, elapsed = timed_solve(robot, pose)
        seconds.append(elapsed)
        relaxations += solution.statistics.relaxations
        for stage in STAGES:
            stages[stage] += solution.statistics.stage_seconds[stage]
        if solution.status == ik7.Status.OPTIMAL:
            optimal += 1
        else:
            progress(f"{arm}, pose {number}: {solution.status}")
        if number == count // 10:
            early_memory = peak_megabytes()
    memory = f"{early_memory:.0f} → {peak_megabytes():.0f} MB"
    parts = [stages[stage] / sum(seconds) for stage in STAGES]
    return (
        [arm, share(optimal, count), *time_cells(seconds), duration(beyond_reach(robot, seed)), memory],
        [arm, f"{relaxations / count:.2f}", *(f"{part:.0%}" for part in (*parts, 1 - sum(parts)))],
    )


def main() -> None:
    options = start(__doc__, 10_000, HEADLINE_ARMS).parse_args()
    times, stages = zip(*(rows(arm, options.count, options.seed) for arm in options.arms), strict=True)
    tables = (
        table(["Arm", "Optimal", *TIME_HEADERS, "Beyond reach", "Peak memory"], times),
        table(
            ["Arm", "SDPs a pose", "Building SDPs", "Solving them", "Bounds", "Local solves", "Other"], stages
        ),
    )
    publish("endurance", "\n\n".join(tables), options.write)


if __name__ == "__main__":
    main()
