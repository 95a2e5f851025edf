"""Two hands on one body against one hand, and a choice of grasps against a loop over them."""

import time
import warnings
from collections.abc import Callable, Sequence

import harness
import numpy as np
from scipy.spatial.transform import Rotation

import ik7core as ik7
from ik7core.plugin import Array
from ik7core.search.incumbent import Incumbent
from ik7core.search.local import spread_starts

BODIES = {
    "PR2": ("pr2.urdf", ["l_gripper_tool_frame", "r_gripper_tool_frame"]),
    "Talos": ("talos_reduced.urdf", ["arm_left_7_link", "arm_right_7_link"]),
    "G1": ("g1_29dof_rev_1_0.urdf", ["left_rubber_hand", "right_rubber_hand"]),
}
PAIR_HEADERS = (
    "Robot",
    "Joints",
    "Optimal",
    "Verified",
    "Beaten",
    "Median",
    "Mean",
    "One hand",
    "Ratio of medians",
)
MIXED_HEADERS = ("Robot", "Optimal", "Infeasible", "Verified", "Refuted", "Median", "Mean")
CHOICE_HEADERS = ("Arm", "Grasps", "As the loop", "Verified", "`AnyOf`", "Loop", "Ratio of means")
GRASPS, _STARTS = 64, 200


def locally_best(solution: ik7.Solution) -> float:
    """The least cost that local searches from many starts find. It is infinite if they find nothing."""
    problem, incumbent = solution.problem, Incumbent(solution.problem)
    incumbent.polish(spread_starts(problem.reuse, problem.box, 0, _STARTS))
    return incumbent.cost


def checks(solutions: Sequence[ik7.Solution]) -> list[str]:
    """How many verify, and how many a local search shows to be false."""
    verified = sum(own.status.decided and bool(ik7.verify(own.certificate or {})) for own in solutions)
    return [f"{verified:,}", f"{sum(locally_best(own) < own.lower_bound for own in solutions):,}"]


def body_rows(name: str, count: int, seed: int) -> tuple[list[str], list[str]]:
    file_name, tips = BODIES[name]
    body, hand = (harness.example_robot(file_name, None, own) for own in (tips, tips[0]))
    harness.warm_up(hand)
    harness.warm_up(body)
    pairs = [dict(pair) for pair in harness.reachable_poses(body, count, seed)]
    both, one = [], []
    for pair in pairs:
        one.append(harness.timed_solve(hand, pair[tips[0]])[1])
        both.append(harness.timed_solve(body, pair))
    solutions, seconds = zip(*both, strict=True)
    optimal = harness.share(sum(own.status == "optimal" for own in solutions), count)
    times = [*harness.time_cells(seconds)[:2], harness.time_cells(one)[0]]
    row = [
        name,
        str(body.joint_count),
        optimal,
        *checks(solutions),
        *times,
        f"{np.median(seconds) / np.median(one):.1f}",
    ]

    mixed = [{**pair, tips[1]: other[tips[1]]} for pair, other in zip(pairs[::2], pairs[1::2], strict=False)]
    solutions, seconds = zip(*(harness.timed_solve(body, pair) for pair in mixed), strict=True)
    counts = [
        harness.share(sum(own.status == status for own in solutions), len(mixed))
        for status in ("optimal", "infeasible")
    ]
    return row, [name, *counts, *checks(solutions), *harness.time_cells(seconds)[:2]]


def from_all_sides(rng: np.random.Generator) -> Array:
    turns: Array = Rotation.random(GRASPS, rng=rng).as_matrix()
    return turns


def from_above(rng: np.random.Generator) -> Array:
    yaws = rng.uniform(0, 2 * np.pi) + np.linspace(0, 2 * np.pi, GRASPS, endpoint=False)
    turns: Array = Rotation.from_euler("xz", [[np.pi, yaw] for yaw in yaws]).as_matrix()
    return turns


def choice_row(
    arm: str, turns_of: Callable[[np.random.Generator], Array], count: int, seed: int
) -> list[str]:
    robot, rng, same, verified, seconds = ik7.load_robot(arm), np.random.default_rng(seed), 0, 0, []
    harness.warm_up(robot)
    for _ in range(count):
        grasps = np.tile(np.eye(4), (GRASPS, 1, 1))
        grasps[:, :3, :3] = turns_of(rng)
        grasps[:, :3, 3] = rng.uniform([0.35, -0.3, 0.1], [0.6, 0.3, 0.4]) - 0.1 * grasps[:, :3, 2]
        started = time.perf_counter()
        least = min(ik7.solve(robot, grasp).cost or np.inf for grasp in grasps)
        looped = time.perf_counter() - started
        best, own = harness.timed_solve(robot, ik7.AnyOf(grasps))
        seconds.append((own, looped))
        same += best.status.decided and bool(np.isclose(best.cost or np.inf, least, rtol=0, atol=best.gap))
        verified += best.status.decided and bool(ik7.verify(best.certificate or {}))
    ours, theirs = np.mean(seconds, axis=0).tolist()
    kind, times = turns_of.__name__.replace("_", " "), map(harness.duration, (ours, theirs))
    return [
        arm,
        f"{GRASPS} {kind}",
        harness.share(same, count),
        f"{verified:,}",
        *times,
        f"{ours / theirs:.2f}",
    ]


def main() -> None:
    parser = harness.start(__doc__, 100, harness.HEADLINE_ARMS[:2])
    parser.add_argument("--bodies", nargs="+", choices=BODIES, default=list(BODIES))
    options = parser.parse_args()
    warnings.simplefilter("ignore", ik7.IK7Warning)
    pairs, mixed = zip(
        *(body_rows(name, max(2, options.count), options.seed) for name in options.bodies), strict=True
    )
    parts = max(1, options.count // 10)
    choices = [
        choice_row(arm, turns, parts, options.seed)
        for arm in options.arms
        for turns in (from_all_sides, from_above)
    ]
    text = (
        f"{harness.table(PAIR_HEADERS, pairs)}\n\nPoses from two configurations:\n\n"
        f"{harness.table(MIXED_HEADERS, mixed)}\n\n{harness.table(CHOICE_HEADERS, choices)}"
    )
    harness.publish("several", text, options.write, ("example-robot-data",))


if __name__ == "__main__":
    main()
