"""Write and check the certificates of many poses on each catalogue arm."""

import json
import time

import numpy as np
from harness import CATALOGUE, duration, progress, publish, reachable_poses, share, start, table

import ik7core as ik7


def row(arm: str, count: int, seed: int) -> list[str]:
    robot = ik7.load_robot(arm)
    poses = reachable_poses(robot, count + 1, seed)
    seconds, sizes, infeasible, valid = [], [], 0, 0
    for number in range(count):
        target = poses[number].copy()
        if number % 4 == 3:  # The next pose's orientation: some of these cannot be reached.
            target[:3, :3] = poses[number + 1][:3, :3]
        solution = ik7.solve(robot, target)
        if (certificate := solution.certificate) is None:
            progress(f"{arm}, pose {number}: {solution.status}")
            continue
        started = time.perf_counter()
        verdict = ik7.verify(certificate)
        seconds.append(time.perf_counter() - started)
        sizes.append(len(json.dumps(certificate)))
        infeasible += solution.status == ik7.Status.INFEASIBLE
        valid += verdict.valid
        if not verdict:
            progress(f"{arm}, pose {number}: {verdict.reason}")
    times = [duration(float(np.median(seconds))), duration(max(seconds))]
    size = f"{np.median(sizes) / 1e3:.0f} kB"
    return [arm, share(len(seconds), count), f"{infeasible:,}", share(valid, len(seconds)), *times, size]


def main() -> None:
    options = start(__doc__, 1000, CATALOGUE).parse_args()
    headers = ["Arm", "Decided", "Infeasible", "Verified", "Median check", "Worst check", "Median size"]
    rows = [row(arm, options.count, options.seed) for arm in options.arms]
    publish("certificates", table(headers, rows), options.write, ["python-flint"])


if __name__ == "__main__":
    main()
