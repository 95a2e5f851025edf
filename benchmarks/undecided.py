"""How many reachable poses are not proven optimal, on a dozen real arms: at random and at round angles."""

from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from harness import duration, positive, progress, publish, reachable_poses, start, table, timed_solve, warm_up
from real_arms import CHAINS, PACKAGES, real_arm

import ik7core as ik7
from ik7core.plugin import Array


def round_angles(lower: float, upper: float) -> list[float]:
    multiples = np.radians(np.arange(-360, 361, 15)).tolist()
    return [lower, *(angle for angle in multiples if lower + 1e-9 < angle < upper - 1e-9), upper]


def round_values(robot: ik7.Robot, count: int, seed: int) -> Iterator[Array]:
    """Each joint on a limit or at a multiple of 15 degrees."""
    rng = np.random.default_rng(seed)
    limits = np.nan_to_num([robot.lower, robot.upper], posinf=np.pi, neginf=-np.pi).T
    choices = [round_angles(lower, upper) for lower, upper in limits]
    return (np.array([rng.choice(angles) for angles in choices]) for _ in range(count))


def cells(robot: ik7.Robot, poses: dict[str, Array], verify: bool) -> list[str]:
    """The poses are keyed by what to print of one that is left open."""
    seconds, gaps = [], []
    for name, pose in poses.items():
        solution, elapsed = timed_solve(robot, pose)
        seconds.append(elapsed)
        if solution.status == ik7.Status.INFEASIBLE:
            raise SystemExit(f"{name} is reachable, but was called infeasible.")
        if solution.cost is None or not solution.status.decided:
            gaps.append(np.inf if solution.cost is None else solution.cost - solution.lower_bound)
            progress(f"{name}: {solution.status}, with a gap of {gaps[-1]:.1e}")
        elif verify and not (verdict := ik7.verify(solution.certificate or {})):
            raise SystemExit(f"{name} does not verify: {verdict.reason}")
    left_open = f"{len(gaps)}, gap {max(gaps):.0e}" if gaps else "0"
    return [left_open, duration(float(np.median(seconds))), duration(max(seconds))]


def row(options: Namespace, arm: str) -> list[str]:
    robot = real_arm(arm)
    warm_up(robot)
    poses = reachable_poses(robot, options.count, options.seed)
    values = round_values(robot, options.count, options.seed)
    at_random = {f"{arm}, pose {number}": pose for number, pose in enumerate(poses)}
    at_round = {
        f"{arm}, round pose {number}, at {np.degrees(q).round(9).tolist()} degrees": robot.forward(q)
        for number, q in enumerate(values)
    }
    both = [cell for kind in (at_random, at_round) for cell in cells(robot, kind, options.verify)]
    progress(" | ".join([arm, *both]))
    return [arm, str(robot.joint_count), *both]


def main() -> None:
    parser = start(__doc__, 4200)
    parser.add_argument("--arms", nargs="+", choices=list(CHAINS), default=list(CHAINS))
    parser.add_argument("--verify", action="store_true", help="check each certificate, off the clock")
    parser.add_argument("--jobs", type=positive, default=1, help="how many arms to measure at once")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        rows = list((pool.map if options.jobs > 1 else map)(partial(row, options), options.arms))
    headers = ["Arm", "Joints", "Random: undecided", "Median", "Worst", "Round: undecided", "Median", "Worst"]
    total = f"{2 * options.count * len(rows):,} poses in all: {options.count:,} of each kind for each arm."
    publish("undecided", f"{table(headers, rows)}\n\n{total}", options.write, PACKAGES)


if __name__ == "__main__":
    main()
