"""The command line: one module for each command, listed in `app.COMMANDS`."""

import atexit
import gc
import os
from collections.abc import Sequence

from ik7core.cli.interrupts import INTERRUPTED, prompt_interrupts


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `ik7` and return its exit code. Without `arguments`, it takes the process's own."""
    if arguments is None:
        _tune_process()
    try:
        with prompt_interrupts():
            # Imported here, so that Ctrl-C is handled while it loads.
            from ik7core.cli.app import run

            return run(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED


def _tune_process() -> None:
    # Loading numba makes many objects and little garbage. Sweeping them takes a fifth of a run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Our matrices are too small for threads, which take time to start.
    if "OMP_NUM_THREADS" not in os.environ:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
