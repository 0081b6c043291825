"""One time limit for all the steps of a greenfield study."""

import copy
from collections.abc import Sequence
from time import monotonic

from cflp_xl.model import Problem, Progress, Reporter, Solution
from cflp_xl.solvers import check_time_limit, solve
from cflp_xl.solvers.routing import prepare

_REPORT_SECONDS = 0.5
_SHORTEST = 0.05  # Seconds, for a solve.


class _Watch:
    """What all the shares of one limit have in common."""

    def __init__(self) -> None:
        self.began, self.told = monotonic(), 0.0


class Clock:
    def __init__(self, time_limit: float, progress: Reporter | None = None) -> None:
        self._until, self._progress = check_time_limit(time_limit), progress
        self._watch, self._task = _Watch(), "Placing the sites"

    @property
    def seconds(self) -> float:
        return monotonic() - self._watch.began

    def share(self, share: float, task: str = "") -> "Clock":
        """A clock that runs out after this share of the time left."""
        own = copy.copy(self)
        own._until, own._task = self.seconds + share * (self._until - self.seconds), task or self._task
        return own

    @property
    def has_time(self) -> bool:
        """Whether there is time left. Unlike `runs`, it reports nothing, so it cannot be stopped."""
        return self.seconds < self._until

    def runs(self) -> bool:
        """Whether there is time left. It also reports, which is how a spreadsheet's Stop is heard."""
        if self.seconds >= self._watch.told + _REPORT_SECONDS:
            self._tell()
        return self.has_time

    def solve(self, problem: Problem, start: Sequence[int] | None = None) -> Solution:
        """By our exact solver. As ever, compiling it does not count against the limit."""
        before = monotonic()
        prepare(problem, self._progress)
        self._watch.began += monotonic() - before
        self._tell()
        return solve(
            problem, "auto", max(self._until - self.seconds, _SHORTEST), progress=self._tell, start=start
        )

    def _tell(self, _: Progress | None = None) -> None:
        self._watch.told = self.seconds
        if self._progress:
            self._progress(Progress(self._task, self.seconds))
