"""One solve's clock.

The work runs on a thread, while the caller's thread keeps time, reports and hears Ctrl-C.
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
    """The run was stopped before it had a plan."""


class Clock:
    """`stop` is raised at the deadline and by Ctrl-C; `abort` by Ctrl-C alone."""

    def __init__(
        self,
        time_limit: float,
        progress: Reporter | None = None,
        threads: int = 1,
        *,
        good_enough: float = -np.inf,
    ) -> None:
        self.started = time.perf_counter()
        self.deadline = self.started + time_limit
        self.threads, self.warm_start = threads, current_warm_start()
        self.stop, self.abort = np.zeros(1, np.uint8), np.zeros(1, np.uint8)
        self._late = self.stop
        self.cost: float | None = None
        self.bound: float | None = None
        self._progress, self._good_enough = progress, good_enough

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
        return self.cost is not None and self.cost <= self._good_enough

    def raise_if_stopped(self) -> None:
        """Call this before a long step that cannot itself be stopped."""
        if self.stopped:
            raise Stopped

    def unreported(self) -> "Clock":
        """A run that stops with this one, but whose cost and bound are not reported."""
        clock = copy.copy(self)
        clock._good_enough = -np.inf
        return clock

    @contextmanager
    def overtime(self) -> Iterator[None]:
        """Within this, the deadline stops nothing. It is for work without which there would be no plan."""
        stop, self.stop = self.stop, self.abort
        try:
            yield
        finally:
            self.stop = stop

    def watch(self, work: Callable[[], Result]) -> Result:
        """The result of `work`, which must end soon after `stop` is raised."""
        results: list[Result] = []
        errors: list[BaseException] = []
        done = threading.Event()

        def guarded() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            finally:
                done.set()

        self._late[0] = self.seconds_left <= 0
        threading.Thread(target=guarded, daemon=True).start()
        try:
            self._keep_time(done)
        except BaseException as error:
            self._late[0] = self.abort[0] = 1
            done.wait()
            if not isinstance(error, KeyboardInterrupt) or errors:
                raise
        if errors:
            raise errors[0]
        return results[0]

    def _keep_time(self, done: threading.Event) -> None:
        next_report = _REPORT_SECONDS
        while not done.wait(
            _WAKE_SECONDS if self._late[0] else min(_WAKE_SECONDS, max(self.seconds_left, 0))
        ):
            if self.seconds_left <= 0:
                self._late[0] = 1
            elif self._progress and self.seconds >= next_report:
                next_report = self.seconds + _REPORT_SECONDS
                self._progress(Progress("Solving", self.seconds, self.cost, self.bound))
