"""HiGHS in a worker process, so that a time limit, Stop and Ctrl-C take effect at once.

On a large model HiGHS may go for many seconds without looking at its time limit or at a request to stop,
and it sometimes prints. A process can be ended at any moment, and its output goes nowhere. The worker sends
each better solution and bound as it finds them, so that ending it loses nothing. A worker that finished is
kept for the next solve, and ends with this process.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.clock import Clock
from cflp_xl.solvers.highs.model import LinearModel, OnBound, OnIncumbent, Result, Status

_POLL_SECONDS = 0.01
_GRACE_SECONDS = 0.25  # How long HiGHS may overrun a limit of its own before its process is ended.
_WORKER_PROGRAM = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import serve; serve()"
_idle_workers: "queue.SimpleQueue[_Worker]" = queue.SimpleQueue()


class _Request(NamedTuple):
    model: LinearModel
    deadline: float  # By `time.time`, which both processes share.
    start: Floats | None
    options: dict[str, Any]


class _Incumbent(NamedTuple):
    objective: float
    values: Floats


class _Bound(NamedTuple):
    value: float


def solve(
    model: LinearModel,
    clock: Clock,
    *,
    seconds: float = np.inf,
    start: Floats | None = None,
    options: Mapping[str, Any] | None = None,
    on_incumbent: OnIncumbent | None = None,
    on_bound: OnBound | None = None,
) -> Result:
    """Solve a model, or return the best solution and bound so far once the clock stops.

    Args:
        model: The linear or mixed-integer program.
        clock: Its deadline, Stop and Ctrl-C end the solve.
        seconds: A shorter time limit for this solve alone.
        start: A value for each column to start from. HiGHS tries to fill in those that are NaN.
        options: HiGHS's own options, by name.
        on_incumbent: Called on this thread with each better objective and its values.
        on_bound: Called on this thread with each higher lower bound.
    """
    so_far = Result(Status.STOPPED)
    if clock.stopped:
        return so_far
    deadline = time.time() + min(seconds, clock.seconds_left)
    worker = _take_idle_worker() or _Worker()
    try:
        replies = worker.ask(_Request(model, deadline, start, dict(options or {})))
        while not replies.empty() or not (clock.stopped or time.time() > deadline + _GRACE_SECONDS):
            try:
                reply = replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(reply, Exception):
                raise reply
            if isinstance(reply, Result):
                _idle_workers.put(worker)
                return reply
            if isinstance(reply, _Bound):
                so_far = so_far._replace(bound=reply.value)
                if on_bound:
                    on_bound(reply.value)
            else:
                so_far = so_far._replace(values=reply.values, objective=reply.objective)
                if on_incumbent:
                    on_incumbent(reply.objective, reply.values)
    except BaseException:
        worker.end()
        raise
    worker.end()
    return so_far


class _Worker:
    """A process that solves one model at a time."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _WORKER_PROGRAM, str(Path(__file__).parents[3])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is the parent's to handle.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._parent = os.getpid()
        self._exchange: threading.Thread | None = None

    @property
    def is_usable(self) -> bool:
        """Whether it still runs, and was not inherited through a fork."""
        return self._parent == os.getpid() and self._process.poll() is None

    def ask(self, request: _Request) -> "queue.SimpleQueue[Any]":
        """Send a request. The queue that is returned gets its replies: the last is a result or an error."""
        replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._exchange = threading.Thread(target=self._relay, args=(request, replies), daemon=True)
        self._exchange.start()
        return replies

    def end(self) -> None:
        """Kill the process, without waiting for the system to free its memory."""
        self._process.kill()
        threading.Thread(target=self.reap, daemon=True).start()

    def reap(self) -> None:
        """Close the pipes, which makes the process exit, and wait until it has."""
        if self._exchange:
            self._exchange.join()
        with suppress(OSError):
            self._process.communicate()
        self._process.wait()

    def _relay(self, request: _Request, replies: "queue.SimpleQueue[Any]") -> None:
        """Send a request to the worker process, and queue its replies up to the result or an error."""
        assert self._process.stdin and self._process.stdout
        try:
            _send(request, self._process.stdin)
            reply = None
            while not isinstance(reply, Result | Exception):
                reply = pickle.load(self._process.stdout)
                replies.put(reply)
        except (OSError, EOFError, pickle.UnpicklingError):
            replies.put(RuntimeError("HiGHS ended without an answer, perhaps for lack of memory."))


def _take_idle_worker() -> _Worker | None:
    with suppress(queue.Empty):
        while True:
            worker = _idle_workers.get_nowait()
            if worker.is_usable:
                return worker
    return None


@atexit.register
def _end_idle_workers() -> None:
    while worker := _take_idle_worker():
        worker.reap()


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def serve() -> None:
    """The worker's side: answer requests from standard input until the parent closes it or dies."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    # On Windows, loading a DLL waits for any thread that reads a pipe. So all are loaded before one starts.
    import scipy.sparse  # noqa: F401

    from cflp_xl.solvers.highs import library

    requests: queue.SimpleQueue[_Request] = queue.SimpleQueue()

    def listen() -> None:
        try:
            with open(0, "rb") as pipe:
                while True:
                    requests.put(pickle.load(pipe))
        finally:
            os._exit(0)

    def answer(request: _Request) -> Result | Exception:
        """Solve one request, and send each incumbent and bound as it is found."""
        try:
            return library.solve(
                request.model,
                request.deadline - time.time(),
                start=request.start,
                options=request.options,
                on_incumbent=lambda objective, values: _send(_Incumbent(objective, values), replies),
                on_bound=lambda bound: _send(_Bound(bound), replies),
            )
        except (MemoryError, ValueError) as error:
            return error

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            _send(answer(requests.get()), replies)
    finally:
        os._exit(1)
