"""One time limit, shared between the solves of a what-if. They also share what the first one learns."""

from collections.abc import Callable, Sequence
from time import monotonic
from typing import NamedTuple

from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Progress, Reporter, Solution
from cflp_xl.solvers import check_time_limit, solve, warm_up
from cflp_xl.solvers.warm_start import WarmStart

OUT_OF_TIME = Case(reason="The time ran out before a plan was found. Raise the time limit.")
_SHORTEST = 0.05  # Seconds. Less would go on setting a solve up, so a few get this and the rest wait.
_WORTH_REPEATING = 1.5  # A solve starts afresh, so it is repeated only with this many times as long.


class Job(NamedTuple):
    """A problem to solve, made only when its turn comes, and the sites to try first."""

    make: Callable[[], Problem]
    start: Sequence[int] | None = None
    keep: Callable[[Solution], None] | None = None  # Is shown each plan, flows and all.


class Budget:
    """The clock starts once the solver is compiled. Progress is told in solves done."""

    def __init__(self, time_limit: float, progress: Reporter | None) -> None:
        self.limit = check_time_limit(time_limit)
        self._progress, self._notebook = progress, WarmStart()
        warm_up(progress)
        self._began = monotonic()

    @property
    def spent(self) -> float:
        return monotonic() - self._began

    @property
    def left(self) -> float:
        return self.limit - self.spent

    def best(self, problem: Problem, share: float, start: Sequence[int] | None = None) -> Solution:
        """The plan to set out from. It gets `share` of the time, and the rest only if that finds none."""
        task = Progress("Finding the best plan")
        try:
            return self.solve(problem, self.left * share, start, task)
        except NoPlanError:
            if self.left < _SHORTEST:
                raise
            return self.solve(problem, self.left, start, task)

    def run(self, message: str, jobs: Sequence[Job], share: float = 1.0) -> list[Case]:
        """Solve all jobs in `share` of the time left. What quick ones leave goes to those still unproven."""
        until = self.spent + self.left * share
        cases, had = [OUT_OF_TIME] * len(jobs), [0.0] * len(jobs)
        waiting = list(range(len(jobs)))
        while waiting:
            for turn, index in enumerate(waiting):
                left = until - self.spent
                if left <= 0:
                    return cases
                seconds = max(left / (len(waiting) - turn), _SHORTEST, had[index] * _WORTH_REPEATING)
                if had[index] and seconds > left:
                    had[index] = float("inf")
                    continue
                job, known = jobs[index], cases[index]
                done = sum(case.proven for case in cases) if had[index] else turn
                task = Progress(f"{message}, proving" if had[index] else message, done=done, total=len(jobs))
                start = job.start if known.cost is None else known.open
                cases[index] = self._attempt(job._replace(start=start), seconds, task).merged(known)
                had[index] = seconds
            waiting = [index for index in waiting if not cases[index].proven and had[index] < self.limit]
        return cases

    def tell(self, task: Progress) -> None:
        if self._progress:
            self._progress(Progress(task.message, self.spent, done=task.done, total=task.total))

    def _attempt(self, job: Job, seconds: float, task: Progress) -> Case:
        try:
            plan = self.solve(job.make(), seconds, job.start, task)
        except InfeasibleError as error:
            return Case(infeasible=True, reason=str(error))
        except NoPlanError:
            return OUT_OF_TIME
        if job.keep:
            job.keep(plan)
        return Case.of(plan)

    def solve(
        self, problem: Problem, seconds: float, start: Sequence[int] | None, task: Progress
    ) -> Solution:
        def tell(_: Progress | None = None) -> None:
            self.tell(task)

        tell()
        try:
            with self._notebook.open():
                return solve(
                    problem,
                    "auto",
                    max(seconds, _SHORTEST),
                    progress=tell if self._progress else None,
                    start=start,
                )
        except Interrupted:  # Its plan may be for an altered problem, and must not pass for the answer.
            raise KeyboardInterrupt from None
