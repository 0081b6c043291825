"""One time limit for all the steps of a greenfield study."""

import copy
from collections.abc import Sequence
from time import monotonic

from cflp_xl.model import Problem, Progress, Reporter, Solution
from cflp_xl.solvers import check_time_limit, solve
from cflp_xl.solvers.routing import prepare

_REPORT_SECONDS = 0.5
_MIN_SOLVE_SECONDS = 0.05


class _Stopwatch:
    """When the study began, and when it last reported progress. All shares of one limit use the same one."""

    def __init__(self) -> None:
        self.began, self.reported_at = monotonic(), 0.0


class Clock:
    """A time limit that can be shared out among steps, and that reports progress as it is consulted."""

    def __init__(self, time_limit: float, progress: Reporter | None = None) -> None:
        self._deadline, self._progress = check_time_limit(time_limit), progress
        self._stopwatch, self._task = _Stopwatch(), "Placing the sites"

    @property
    def seconds(self) -> float:
        """The time spent since the study began."""
        return monotonic() - self._stopwatch.began

    def share(self, share: float, task: str = "") -> "Clock":
        """Return a clock that runs out after this `share` of the time left, and reports `task` if given."""
        part = copy.copy(self)
        part._deadline = self.seconds + share * (self._deadline - self.seconds)
        part._task = task or self._task
        return part

    @property
    def has_time(self) -> bool:
        """Whether there is time left. Unlike `check_in`, it reports nothing, so it cannot be stopped."""
        return self.seconds < self._deadline

    def check_in(self) -> bool:
        """Return whether there is time left, and report progress if that is due.

        A spreadsheet's Stop raises `KeyboardInterrupt` from within that report.
        """
        if self.seconds >= self._stopwatch.reported_at + _REPORT_SECONDS:
            self._report()
        return self.has_time

    def solve(self, problem: Problem, start: Sequence[int] | None = None) -> Solution:
        """Solve `problem` exactly in the time left. Compiling the solver does not count against it."""
        before = monotonic()
        prepare(problem, self._progress)
        self._stopwatch.began += monotonic() - before
        self._report()
        return solve(
            problem,
            "auto",
            max(self._deadline - self.seconds, _MIN_SOLVE_SECONDS),
            progress=self._report,
            start=start,
        )

    def _report(self, _: Progress | None = None) -> None:
        self._stopwatch.reported_at = self.seconds
        if self._progress:
            self._progress(Progress(self._task, self.seconds))
