"""The clock of one solve: its time limit, its progress reports and Ctrl-C.

The work runs on a thread of its own. Meanwhile the caller's thread keeps time, reports progress and receives
Ctrl-C. The Stop button acts like Ctrl-C: it makes the progress callback raise KeyboardInterrupt.
"""

import copy
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from cflp_xl.model import Progress, Reporter
from cflp_xl.solvers.warm_start import current_warm_start

Result = TypeVar("Result")

_REPORT_SECONDS = 0.5
_WAKE_SECONDS = 0.1  # Windows delivers Ctrl-C only between waits.


class Stopped(Exception):
    """The solve was stopped before it had a plan."""


class Clock:
    """Tells the work when to stop, and reports the `cost` and `bound` that the work sets.

    `stop` and `abort` are flags: arrays of one element, so that compiled kernels can read them. `stop` is
    raised at the deadline and by Ctrl-C, and `abort` by Ctrl-C alone. Neither is raised except during
    `watch`.

    `time_limit` is in seconds from now. `progress` is called about twice a second. `threads` is how many the
    work may use. A search may end early once its cost is `good_enough`, or within the share `gap` of its
    bound.
    """

    def __init__(
        self,
        time_limit: float,
        progress: Reporter | None = None,
        threads: int = 1,
        *,
        good_enough: float = -np.inf,
        gap: float = 0.0,
    ) -> None:
        self.started = time.perf_counter()
        self.deadline = self.started + time_limit
        self.threads, self.warm_start = threads, current_warm_start()
        self.stop, self.abort = np.zeros(1, np.uint8), np.zeros(1, np.uint8)
        self.cost: float | None = None
        self.bound: float | None = None
        self._progress, self._good_enough, self._gap = progress, good_enough, gap

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    @property
    def interrupted(self) -> bool:
        return bool(self.abort[0])

    @property
    def is_good_enough(self) -> bool:
        """Whether the best cost so far is all that was asked for. Searches look at this between rounds."""
        if self.cost is None:
            return False
        if self._gap and self.bound is not None and self.cost - self.bound <= self._gap * abs(self.cost):
            return True
        return self.cost <= self._good_enough

    def raise_if_stopped(self) -> None:
        """Call this before a long step that cannot itself be stopped."""
        if self.stopped:
            raise Stopped

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Within this, no time passes. It is for compiling, which never counts against a limit."""
        began, deadline, self.deadline = time.perf_counter(), self.deadline, np.inf
        try:
            yield
        finally:
            pause = time.perf_counter() - began
            self.started, self.deadline = self.started + pause, deadline + pause

    def unreported(self) -> "Clock":
        """A clock for a subproblem. It stops with this one, but its cost and bound are not reported."""
        clock = copy.copy(self)
        clock._good_enough, clock._gap = -np.inf, 0.0
        return clock

    def watch(self, work: Callable[[], Result]) -> Result:
        """Run `work` on a thread and return its result. It must end soon after `stop` is raised.

        After Ctrl-C its result is still returned, and `interrupted` is set. If it has none, the
        KeyboardInterrupt is raised.
        """
        results: list[Result] = []
        errors: list[BaseException] = []
        done = threading.Event()

        def run_and_record() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            finally:
                done.set()

        self.stop[0] = self.seconds_left <= 0
        threading.Thread(target=run_and_record, daemon=True).start()
        try:
            self._keep_time(done)
        except BaseException as error:
            self.stop[0] = self.abort[0] = 1
            done.wait()
            if not isinstance(error, KeyboardInterrupt) or errors:
                raise
        if errors:
            raise errors[0]
        return results[0]

    def _keep_time(self, done: threading.Event) -> None:
        """Report progress and raise the flag at the deadline, until the work is done."""
        next_report = _REPORT_SECONDS
        while not done.wait(self._seconds_to_wait()):
            if self.seconds_left <= 0:
                self.stop[0] = 1
            elif self._progress and self.seconds >= next_report:
                next_report = self.seconds + _REPORT_SECONDS
                self._progress(Progress("Solving", self.seconds, self.cost, self.bound))

    def _seconds_to_wait(self) -> float:
        if self.stop[0]:
            return _WAKE_SECONDS
        return min(_WAKE_SECONDS, max(self.seconds_left, 0))
