"""Compilation with numba: cached, free of the GIL, announced, and kept off the search's clock."""

import logging
import threading
import time
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-adds and reordered sums, but none of the flags that assume that there is no NaN.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}

_log = logging.getLogger("ik7")
_ours: set[object] = set()


def kernel(function: F) -> F:
    """Compile a function that makes no arrays, on its first call. Its sums may be reordered for speed.

    It counts no references, which would take much of the time where arrays are this small.
    """
    return _compile(function, fastmath=_FAST_MATH, _nrt=False)


def allocating_kernel(function: F) -> F:
    """As `kernel`, for a function that makes arrays."""
    return _compile(function, fastmath=_FAST_MATH, _nrt=True)


def exact_kernel(function: F) -> F:
    """As `allocating_kernel`, but with every floating-point operation done as written."""
    return _compile(function, fastmath=False, _nrt=True)


def _compile(function: F, **options: Any) -> F:
    import numba

    _watch_compiler()
    # numba notices a change to a kernel's own file, but not to the files of the kernels that it calls.
    # Its cache files are named after the function, so the name carries a digest of the whole folder.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent):08x}"
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    _ours.add(function)
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        _say_once("No folder can be written for compiled code. Set NUMBA_CACHE_DIR to one that can.")
        return cast(F, numba.njit(**options)(function))


@cache
def _digest(folder: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))


@cache
def _say_once(message: str) -> None:
    _log.warning(message)


class _Waiting(threading.local):
    """The time that this thread has spent in numba's compiler, or waiting for it."""

    seconds = 0.0
    depth = 0
    since = 0.0


_waiting = _Waiting()


def clock() -> float:
    """Seconds from an arbitrary start, without those in which this thread compiled or loaded kernels."""
    return time.perf_counter() - _waiting.seconds


@cache
def _watch_compiler() -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func in _ours:
                _say_once("Compiling the solver for this machine. It takes about half a minute, once.")

        def on_end(self, ended: Any) -> None:
            pass

    class Stopwatch(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if not _waiting.depth:
                _waiting.since = time.perf_counter()
            _waiting.depth += 1

        def on_end(self, ended: Any) -> None:
            _waiting.depth -= 1
            if not _waiting.depth:
                _waiting.seconds += time.perf_counter() - _waiting.since

    event.register("numba:compile", Announcer())
    event.register("numba:compiler_lock", Stopwatch())
