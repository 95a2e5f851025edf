"""`ik7 solve` from start to exit: the first call, which compiles, and later ones."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from harness import duration, publish, start, table

COMMAND = ["solve", "iiwa", "--position", "0.5,0,0.4", "--quat-wxyz", "0,1,0,0"]


def call(cache: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of one process."""
    command, started = [sys.executable, "-m", "ik7core", *COMMAND], time.perf_counter()
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"ik7 solve exited with {os.waitstatus_to_exitcode(status)}.")
    return time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main() -> None:
    options = start(__doc__, 9).parse_args()
    with tempfile.TemporaryDirectory() as cache:
        first = call(cache)
        seconds, megabytes = zip(*(call(cache) for _ in range(options.count)), strict=True)
    rows = [
        ["First, which compiles", duration(first[0]), f"{first[1]:.0f} MB"],
        [
            f"Later, median of {options.count}",
            duration(statistics.median(seconds)),
            f"{max(megabytes):.0f} MB",
        ],
    ]
    publish("startup", table(["Call", "Time", "Peak memory"], rows), options.write)


if __name__ == "__main__":
    main()
