"""Compilation with numba: cached, free of the GIL, announced, and kept off the search's clock."""

import logging
import sys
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


def kernel(function: F) -> F:
    """Compile a function on its first call. Its sums may be reordered for speed."""
    return _compile(function, _FAST_MATH)


def exact_kernel(function: F) -> F:
    """As `kernel`, but with every floating-point operation done as written."""
    return _compile(function, False)


def _compile(function: F, fastmath: set[str] | bool) -> F:
    import numba

    _watch_compiler()
    # numba notices a change to a kernel's own file, but not to the files of the kernels that it calls.
    # Its cache files are named after the function, so the name carries a digest of the whole folder.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent):08x}"
    options = {"fastmath": fastmath, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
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
            module = sys.modules.get(started.data["dispatcher"].py_func.__module__)
            if getattr(module, "kernel", None) is kernel or getattr(module, "exact_kernel", None) is exact_kernel:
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
