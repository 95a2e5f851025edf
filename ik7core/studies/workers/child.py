"""The program that a worker process runs."""

import logging
import os
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ik7core.errors import EngineError, IK7Error, IK7Warning, UnavailableError, on_command_line
from ik7core.parts.discovery import PLUGIN_ERRORS, described
from ik7core.studies.job import Work
from ik7core.studies.workers.messages import Failure, PickledWork, Reply, send

CHUNK_SECONDS = 1.0
"""After this long the rest of a chunk is handed back, so that slow items are saved one by one."""

Answer = Callable[[Reply, object], None]


def serve(lifeline: int) -> None:
    """Answer each request on standard input: a `PickledWork`, a list of items, or None to warm up."""
    _die_with_parent(lifeline)
    # Parts may print and read as they like.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def answer(reply: Reply, value: object = None) -> None:
        send(replies, (reply, value))

    _forward_events(answer)
    with suppress(EOFError, BrokenPipeError):
        try:
            while True:
                request = pickle.load(requests)
                if isinstance(request, PickledWork):
                    on_command_line.set(request.on_command_line)
                    work = _unpickle(request)
                elif request is None:
                    with suppress(*PLUGIN_ERRORS):
                        work.job.warm_up()
                else:
                    _work_through(request, work, answer)
                answer(Reply.DONE)
        except IK7Error as error:
            answer(Reply.FATAL, error)
    os._exit(0)


def _work_through(items: Sequence[object], work: Work[Any, Any], answer: Answer) -> None:
    deadline = time.monotonic() + CHUNK_SECONDS
    for item in items:
        try:
            answer(Reply.RESULT, work.result(item))
        except UnavailableError:
            raise
        except PLUGIN_ERRORS as error:
            answer(Reply.RESULT, Failure(str(error) if isinstance(error, IK7Error) else described(error)))
        if time.monotonic() > deadline:
            return


def _unpickle(pickled: PickledWork) -> Work[Any, Any]:
    try:
        work: Work[Any, Any] = pickle.loads(pickled.content)
    except PLUGIN_ERRORS as error:
        raise EngineError(
            f"A worker cannot load the pipeline ({described(error)}). Install its plugins on every machine."
        ) from None
    # The study has warned of the scene already, so it is put on the robot here, in silence.
    with warnings.catch_warnings(action="ignore", category=IK7Warning):
        work.job.problem(work.job.example)
    return work


def _die_with_parent(lifeline: int) -> None:
    """Have the kernel kill this process group once the parent's end of a pipe closes.

    That needs no Python, so it works inside a solver that holds the GIL. Elsewhere, a worker ends when its
    next reply finds no reader.
    """
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _forward_events(answer: Answer) -> None:
    """The parent shows each log message and warning once, and does not take a long compilation for a hang."""
    from numba.core import event

    class Forwarder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            answer(Reply.LOG, record.getMessage())

    class Compiling(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            answer(Reply.COMPILING, None)

        def on_end(self, ended: Any) -> None:
            pass

    logging.getLogger("ik7").addHandler(Forwarder())
    warnings.showwarning = lambda message, *_, **__: answer(Reply.LOG, f"Warning: {message}")
    event.register("numba:compile", Compiling())
