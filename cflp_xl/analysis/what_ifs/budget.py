"""One time limit, shared between the solves of a what-if. They also share a warm start.

Ctrl-C, or a spreadsheet's Stop, is treated as the end of the time: the solve under way keeps its best plan,
no further solve begins, and the what-if puts together the rows that it has.
"""

import math
from collections.abc import Callable, Sequence
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Progress, Reporter, Solution
from cflp_xl.solvers import check_time_limit, solve, warm_up
from cflp_xl.solvers.warm_start import WarmStart

Result = TypeVar("Result")

OUT_OF_TIME = Case(reason="The time ran out before a plan was found. Raise the time limit.")
STOPPED = Case(reason="It was stopped before a plan was found.")
_MIN_SOLVE_SECONDS = 0.05  # Less would all go on setting a solve up, so a few get this and the rest wait.
_RETRY_FACTOR = 1.5  # A solve starts afresh, so it is repeated only with this many times as long.


class WhatIfInterrupted(KeyboardInterrupt):
    """Ctrl-C stopped a what-if. `result` is what it would have returned, with the rows found until then."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


class Job(NamedTuple):
    """One solve of a what-if.

    Attributes:
        make: Builds the problem. It is called only when the job's turn comes, to save memory.
        start: The sites to try first.
        on_plan: Called with each plan found, since a `Case` does not keep the flows.
    """

    make: Callable[[], Problem]
    start: Sequence[int] | None = None
    on_plan: Callable[[Solution], None] | None = None


class Budget:
    """Shares out a time limit, and reports progress in solves done. Compiling the solver is not counted."""

    def __init__(self, time_limit: float, progress: Reporter | None) -> None:
        self.limit = check_time_limit(time_limit)
        self.stopped = False
        self._progress = progress
        self._warm_start = WarmStart()
        warm_up(progress)
        self._began = monotonic()

    @property
    def spent(self) -> float:
        """The seconds used so far."""
        return monotonic() - self._began

    @property
    def left(self) -> float:
        """The seconds that remain. None do after Ctrl-C."""
        return 0.0 if self.stopped else self.limit - self.spent

    @property
    def unsolved(self) -> Case:
        """The case to show for a job that has no plan for lack of time."""
        return STOPPED if self.stopped else OUT_OF_TIME

    def finish(self, result: Result) -> Result:
        """Return the what-if's result or, after Ctrl-C, raise `WhatIfInterrupted` with it."""
        if self.stopped:
            raise WhatIfInterrupted(result)
        return result

    def best(self, problem: Problem, share: float, start: Sequence[int] | None = None) -> Solution:
        """Find the plan that the what-if sets out from.

        It gets `share` of the time left, and all the rest only if that finds no plan.
        """
        task = Progress("Finding the best plan")
        try:
            return self.solve(problem, self.left * share, start, task)
        except NoPlanError:
            if self.left < _MIN_SOLVE_SECONDS:
                raise
            return self.solve(problem, self.left, start, task)

    def run(self, message: str, jobs: Sequence[Job], share: float = 1.0) -> list[Case]:
        """Solve all `jobs` in `share` of the time left, and return a case for each.

        Each job gets an equal part of the time. What the quick ones leave goes, in further rounds, to those
        that are still unproven.
        """
        cases = [OUT_OF_TIME] * len(jobs)
        if not self.stopped:
            try:
                self._solve_in_rounds(message, jobs, cases, deadline=self.spent + self.left * share)
            except KeyboardInterrupt:
                self.stopped = True
        return [self.unsolved if case is OUT_OF_TIME else case for case in cases]

    def _solve_in_rounds(self, message: str, jobs: Sequence[Job], cases: list[Case], deadline: float) -> None:
        """Improve `cases` in place, so that Ctrl-C at any moment loses none of them."""
        last_seconds = [0.0] * len(jobs)  # What each job was given at its last attempt.
        waiting = list(range(len(jobs)))
        while waiting:
            for turn, index in enumerate(waiting):
                left = deadline - self.spent
                if left <= 0 or self.stopped:
                    return
                equal_part = left / (len(waiting) - turn)
                seconds = max(equal_part, _MIN_SOLVE_SECONDS, last_seconds[index] * _RETRY_FACTOR)
                if not last_seconds[index]:
                    task = Progress(message, done=turn, total=len(jobs))
                elif seconds <= left:
                    proven = sum(case.proven for case in cases)
                    task = Progress(f"{message}, proving", done=proven, total=len(jobs))
                else:
                    last_seconds[index] = math.inf  # Too little is left for a retry, now or later.
                    continue
                job, known = jobs[index], cases[index]
                if known.cost is not None:
                    job = job._replace(start=known.open)
                cases[index] = self._attempt(job, seconds, task).merged(known)
                last_seconds[index] = seconds
            waiting = [
                index for index in waiting if not cases[index].proven and last_seconds[index] < self.limit
            ]

    def _attempt(self, job: Job, seconds: float, task: Progress) -> Case:
        try:
            plan = self.solve(job.make(), seconds, job.start, task)
        except InfeasibleError as error:
            return Case(infeasible=True, reason=str(error))
        except NoPlanError:
            return OUT_OF_TIME
        if job.on_plan:
            job.on_plan(plan)
        return Case.of(plan)

    def solve(
        self, problem: Problem, seconds: float, start: Sequence[int] | None, task: Progress
    ) -> Solution:
        """Solve one problem, and report `task` in place of the solver's own progress.

        Ctrl-C returns the best plan so far. Without one, or after an earlier Ctrl-C, `KeyboardInterrupt`
        is raised.
        """
        if self.stopped:
            raise KeyboardInterrupt
        self.report(task)
        progress = (lambda _: self.report(task)) if self._progress else None
        try:
            with self._warm_start.open():
                return solve(
                    problem, "auto", max(seconds, _MIN_SOLVE_SECONDS), progress=progress, start=start
                )
        except Interrupted as stop:
            self.stopped = True
            return stop.solution.replace(notes=())

    def report(self, task: Progress) -> None:
        """Show `task` with the seconds spent. A spreadsheet's Stop raises `KeyboardInterrupt` from here."""
        if self._progress:
            self._progress(Progress(task.message, self.spent, done=task.done, total=task.total))
