"""Compilation with numba: cached, free of the GIL, announced, and kept off the search's clock."""

import threading
import time
import zlib
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

from ik7core.runtime.messages import say_once

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-adds and reordered sums, but none of the flags that assume that there is no NaN.
_FAST_MATH = ("contract", "reassoc", "nsz", "arcp")
_FLAGS: dict[str, dict[str, Any]] = {
    "all": {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True},
    "kernel": {"fastmath": _FAST_MATH, "_nrt": False},
    "allocating": {"fastmath": _FAST_MATH, "_nrt": True},
    "exact": {"fastmath": (), "_nrt": True},
}
_NUMBA_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK")

_ours: set[object] = set()


def kernel(function: F) -> F:
    """Compile a function that makes no arrays, on its first call. Its sums may be reordered for speed.

    It counts no references, which would take much of the time where arrays are this small. Its attribute
    `interpreted` is true while a call would run as plain Python, as in the first `ik7 solve`.
    """
    return _compile(function, "kernel")


def allocating_kernel(function: F) -> F:
    """Compile a function that makes arrays, on its first call. Its sums may be reordered for speed."""
    return _compile(function, "allocating")


def exact_kernel(function: F) -> F:
    """As `allocating_kernel`, but with every floating-point operation done as written."""
    return _compile(function, "exact")


def _compile(function: F, kind: str) -> F:
    from numba import config

    from ik7core.runtime.dispatcher import Kernel

    if config.DISABLE_JIT:
        return function
    _watch_compiler()
    options = {**_FLAGS["all"], **_FLAGS[kind], "fastmath": set(_FLAGS[kind]["fastmath"])}
    # numba notices a change to a kernel's own file, but not to the kernels that it calls or to its flags.
    # Its cache files are named after the function, so the name carries a digest of all that.
    digest = f"{_digest(Path(function.__code__.co_filename).parent):08x}"
    function.__qualname__ += f"_{digest}"
    _ours.add(function)
    compiled = Kernel(function, targetoptions=options)
    try:
        compiled.keep_on_disk(digest)
    except RuntimeError:
        say_once("No folder can be written for compiled code. Set NUMBA_CACHE_DIR to one that can.")
    return cast(F, compiled)


@cache
def _digest(folder: Path) -> int:
    """Of a folder's source, and of the flags: this module's, and numba's from the environment."""
    from numba import config

    flags = [_FLAGS, *(getattr(config, name, None) for name in _NUMBA_SETTINGS)]
    return zlib.crc32(b"".join([repr(flags).encode(), *map(Path.read_bytes, sorted(folder.glob("*.py")))]))


class _Pause(threading.local):
    """The time that this thread has spent loading or compiling code, or waiting for that."""

    seconds = 0.0
    _depth = 0
    _since = 0.0

    def __enter__(self) -> None:
        if not self._depth:
            self._since = time.perf_counter()
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if not self._depth:
            self.seconds += time.perf_counter() - self._since


off_the_clock = _Pause()
"""For `with` around a heavy import, so that the first solve has as long to search as any other."""


class imported_later:
    """A function of a module that is slow to load, as all are that use numba. Its first call loads it."""

    def __init__(self, module: str, name: str) -> None:
        self._place = module, name
        self._function: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._function is None:
            with off_the_clock:
                self._function = getattr(import_module(self._place[0]), self._place[1])
        return self._function(*arguments)

    def __reduce__(self) -> tuple[type["imported_later"], tuple[str, str]]:
        return imported_later, self._place


def clock() -> float:
    """Seconds from an arbitrary start, without those that this thread spent compiling or `off_the_clock`."""
    return time.perf_counter() - off_the_clock.seconds


@cache
def _watch_compiler() -> None:
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func in _ours:
                say_once("Compiling the solver for this machine. It takes up to a minute, once.")

        def on_end(self, ended: Any) -> None:
            pass

    class Stopwatch(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            off_the_clock.__enter__()

        def on_end(self, ended: Any) -> None:
            off_the_clock.__exit__()

    event.register("numba:compile", Announcer())
    event.register("numba:compiler_lock", Stopwatch())
