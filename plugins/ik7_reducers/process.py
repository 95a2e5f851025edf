"""Running an outside program, and leaving nothing of it behind."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ik7core import EngineError
from ik7core.plugin import algebra

MAX_OUTPUT_BYTES = 500_000_000
_QUOTED_CHARACTERS = 1000


@contextmanager
def scratch_folder(engine: str) -> Iterator[Path]:
    """A folder for one run. Any failure of the system within it is an `EngineError`."""
    try:
        with TemporaryDirectory(prefix=f"ik7-{engine}-") as folder:
            yield Path(folder)
    except OSError as error:
        raise EngineError(f"{engine} could not be run: {error}") from None


def run(
    engine: str,
    command: Sequence[str],
    folder: Path,
    deadline: float,
    environment: Mapping[str, str] | None = None,
) -> str:
    """What a program prints. However this ends, the program and all that it started are ended too."""
    log = folder / "log"
    with log.open("wb") as output, _lifeline() as lifeline:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, "TMPDIR": str(folder), **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            pass_fds=lifeline,
        )
        try:
            _tie(lifeline, process.pid)
            while (code := process.poll()) is None:  # `wait` with a timeout oversleeps by up to 50 ms.
                algebra.seconds_left(deadline, f"{engine} was running")
                time.sleep(0.003)
        finally:
            _end(process)
    text = read_output(engine, log)
    if code:
        how = f"was ended by signal {-code}" if code < 0 else f"failed with exit code {code}"
        raise EngineError(f"{engine} {how}. {quoted(text)}")
    return text


def read_output(engine: str, path: Path) -> str:
    if path.stat().st_size > MAX_OUTPUT_BYTES:
        raise EngineError(
            f"{engine} wrote more than {MAX_OUTPUT_BYTES // 10**6} MB, which is too much to read."
        )
    return path.read_text(encoding="utf-8", errors="replace")


def quoted(text: str) -> str:
    """The end of an engine's own words, as a sentence."""
    return f"It said: {text.strip()[-_QUOTED_CHARACTERS:]}" if text.strip() else "It said nothing."


@contextmanager
def _lifeline() -> Iterator[tuple[int, ...]]:
    """On Linux, the reading end of a pipe whose other end closes when this process dies."""
    ends = os.pipe() if sys.platform == "linux" else ()
    try:
        yield ends[:1]
    finally:
        for end in ends:
            os.close(end)


def _tie(lifeline: Sequence[int], group: int) -> None:
    """Have the kernel end a process group even if this process is killed outright."""
    if sys.platform == "linux":
        import fcntl

        with suppress(ProcessLookupError):
            fcntl.fcntl(lifeline[0], fcntl.F_SETOWN, -group)
            fcntl.fcntl(lifeline[0], fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(lifeline[0], fcntl.F_SETFL, os.O_ASYNC)


def _end(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform == "win32":
        process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
