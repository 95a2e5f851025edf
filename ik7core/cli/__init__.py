"""The command line: one module for each command, listed in `app.COMMANDS`."""

from collections.abc import Sequence

from ik7core.cli.interrupts import INTERRUPTED, prompt_interrupts


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `ik7` and return its exit code."""
    try:
        with prompt_interrupts():
            # Imported here, so that Ctrl-C is handled while it loads.
            from ik7core.cli.app import run

            return run(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
