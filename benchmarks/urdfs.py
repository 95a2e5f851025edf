"""Reachable poses on the URDFs of real robots, from the package example-robot-data."""

from harness import (
    TIME_HEADERS,
    example_robot,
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

CHAINS = {
    "Panda": ("panda.urdf", None, "panda_hand_tcp"),
    "xArm7": ("xarm7.urdf", None, "link_eef"),
    "Baxter, left arm": ("baxter.urdf", None, "left_gripper"),
    "PR2, right arm": ("pr2.urdf", "torso_lift_link", "r_gripper_tool_frame"),
}


def row(name: str, count: int, seed: int) -> list[str]:
    robot = example_robot(*CHAINS[name])
    warm_up(robot)
    seconds, optimal = [], 0
    for number, pose in enumerate(reachable_poses(robot, count, seed)):
        solution, elapsed = timed_solve(robot, pose)
        seconds.append(elapsed)
        if solution.status == ik7.Status.OPTIMAL:
            optimal += 1
        else:
            progress(f"{name}, pose {number}: {solution.status}")
    return [name, share(optimal, count), *time_cells(seconds)]


def main() -> None:
    options = start(__doc__, 200).parse_args()
    rows = [row(name, options.count, options.seed) for name in CHAINS]
    publish("urdfs", table(["Robot", "Optimal", *TIME_HEADERS], rows), options.write, ["example-robot-data"])


if __name__ == "__main__":
    main()
