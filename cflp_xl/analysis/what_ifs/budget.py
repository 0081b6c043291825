"""One time limit, shared between the solves of a what-if. They also share a warm start.

Ctrl-C, or a spreadsheet's Stop, is treated as the end of the time: the solve under way keeps its best plan,
no further solve begins, and the what-if puts together the rows that it has.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any, NamedTuple, TypeAlias, TypeVar, overload

import numpy as np

from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model import InfeasibleError, Interrupted, NoPlanError, Problem, Progress, Reporter, Solution
from cflp_xl.model.network import Network, Plan
from cflp_xl.solvers import check_time_limit, solve, warm_up
from cflp_xl.solvers.options import SolveOptions, check_threads
from cflp_xl.solvers.routing import prepare
from cflp_xl.solvers.warm_start import WarmStart

Result = TypeVar("Result")
NetworkSolver: TypeAlias = Callable[[Network, SolveOptions], Plan]


class _DefaultSeconds(float):
    """The default of an argument, which a network's own setting replaces."""


DEFAULT_TIME_LIMIT: float = _DefaultSeconds(10.0)
OUT_OF_TIME = Case(reason="The time ran out before a plan was found. Raise the time limit.")
STOPPED = Case(reason="It was stopped before a plan was found.")
_MIN_SOLVE_SECONDS = 0.05  # Less would all go on setting a solve up, so a few get this and the rest wait.
_MOST_DIAGNOSES = 5
_MIN_DIAGNOSIS_SECONDS = 2.0  # A diagnosis may take this long, however little it is given.
_RETRY_FACTOR = 1.5  # A solve starts afresh, so it is repeated only with this many times as long.


class WhatIfInterrupted(KeyboardInterrupt):
    """Ctrl-C stopped a what-if. `result` is what it would have returned, with the rows found until then."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


class Job(NamedTuple):
    """One solve of a what-if.

    Attributes:
        make: Builds the problem or the network. It is called only when the job's turn comes, to save memory.
        start: The sites to try first or, for a network, a plan whose facilities to try.
        on_plan: Called with each plan found, since a `Case` does not keep the flows.
        solver: Takes the place of `solve`, for a question that a network's tables cannot ask.
    """

    make: Callable[[], Problem | Network]
    start: Sequence[int] | Plan | None = None
    on_plan: Callable[[Any], None] | None = None
    solver: NetworkSolver | None = None

    @classmethod
    def of(cls, network: Network, start: Plan | None = None, solver: NetworkSolver | None = None) -> "Job":
        """Return the job for a network that is already built."""
        return cls(lambda: network, start, solver=solver)


class Budget:
    """Shares out a time limit, and reports progress in solves done. Compiling the solver is not counted.

    Args:
        time_limit: The most seconds for all the solves together.
        progress: Called now and then with a `Progress`.
        subject: What is studied. A network's settings Gap and, by default, Time limit hold.
    """

    def __init__(
        self, time_limit: float, progress: Reporter | None, subject: Problem | Network | None = None
    ) -> None:
        self._gap = 0.0
        if isinstance(subject, Network):
            self._gap = subject.settings.gap
            if time_limit is DEFAULT_TIME_LIMIT:
                time_limit = subject.settings.time_limit
        self.limit = check_time_limit(time_limit)
        self.stopped = False
        self._progress = progress
        self._warm_start = WarmStart()
        _compile_for(subject, progress)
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

    @overload
    def best(self, problem: Problem, share: float, start: Sequence[int] | None = None) -> Solution: ...

    @overload
    def best(self, problem: Network, share: float) -> Plan: ...

    def best(self, problem: Any, share: float, start: Sequence[int] | None = None) -> Solution | Plan:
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
                deadline = self.spent + self.left * share
                self._solve_in_rounds(message, jobs, cases, deadline)
                self._diagnose(jobs, cases, deadline)
            except KeyboardInterrupt:
                self.stopped = True
        return [self.unsolved if case is OUT_OF_TIME else case for case in cases]

    def _solve_in_rounds(self, message: str, jobs: Sequence[Job], cases: list[Case], deadline: float) -> None:
        """Improve `cases` in place, so that Ctrl-C at any moment loses none of them."""
        last_seconds = [0.0] * len(jobs)  # What each job was given at its last attempt.
        jobs, waiting = list(jobs), list(range(len(jobs)))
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
                case, plan = self._attempt(jobs[index], seconds, task)
                if plan is not None and not self._is_settled(case) and not cases[index].beats(case):
                    jobs[index] = jobs[index]._replace(start=start_from(plan))
                cases[index] = case.merged(cases[index])
                last_seconds[index] = seconds
            waiting = [
                index
                for index in waiting
                if not self._is_settled(cases[index]) and last_seconds[index] < self.limit
            ]

    def _diagnose(self, jobs: Sequence[Job], cases: list[Case], deadline: float) -> None:
        """With the time that is over, name the conflicts in the first few networks without a plan."""
        without_plan = [
            index for index, case in enumerate(cases) if case.infeasible and not jobs[index].solver
        ]
        for index in without_plan[:_MOST_DIAGNOSES]:
            if self.stopped or deadline - self.spent < _MIN_DIAGNOSIS_SECONDS:
                return
            network = jobs[index].make()
            if not isinstance(network, Network):  # A problem's solver has said why already.
                return
            from cflp_xl.solvers.general.diagnosis import explained_error

            task = Progress("Finding why there is no plan")
            error = self.call(partial(explained_error, network), deadline - self.spent, task)
            conflict = str(error).splitlines()[0].removeprefix("There is no plan. ")  # The status says that.
            cases[index] = Case(infeasible=True, reason=conflict)

    def _is_settled(self, case: Case) -> bool:
        return case.proven or case.is_within(self._gap)

    def _attempt(self, job: Job, seconds: float, task: Progress) -> tuple[Case, Solution | Plan | None]:
        """Solve one job within `seconds`. Return its case, and its plan if one was found."""
        try:
            problem = job.make()
            if isinstance(problem, Network):
                solver = job.solver or partial(_solve_undiagnosed, start=job.start)
                plan = self.call(partial(solver, problem), seconds, task)
            else:
                plan = self.solve(problem, seconds, job.start, task)
        except InfeasibleError as error:
            return Case(infeasible=True, reason=str(error)), None
        except NoPlanError:
            return OUT_OF_TIME, None
        if job.on_plan:
            job.on_plan(plan)
        return Case.of(plan), plan

    def solve(self, problem: Any, seconds: float, start: Any, task: Progress) -> Any:
        """Solve one problem or network, as `call` does. The plan is a `Solution` or a `Plan`."""

        def solver(options: SolveOptions) -> Solution | Plan:
            return solve(problem, "auto", options.time_limit, progress=options.progress, start=start)

        plan = self.call(solver, seconds, task)
        return plan.replace(notes=()) if self.stopped else plan

    def call(self, solver: Callable[[SolveOptions], Result], seconds: float, task: Progress) -> Result:
        """Run one solver, and report `task` in place of its own progress.

        Ctrl-C returns the best plan so far. Without one, or after an earlier Ctrl-C, `KeyboardInterrupt`
        is raised.
        """
        if self.stopped:
            raise KeyboardInterrupt
        self.report(task)
        progress = (lambda _: self.report(task)) if self._progress else None
        seconds = max(seconds, _MIN_SOLVE_SECONDS)
        try:
            with self._warm_start.open():
                return solver(SolveOptions("auto", seconds, progress, check_threads(None), gap=self._gap))
        except Interrupted as stop:
            self.stopped = True
            return stop.solution

    def report(self, task: Progress) -> None:
        """Show `task` with the seconds spent. A spreadsheet's Stop raises `KeyboardInterrupt` from here."""
        if self._progress:
            self._progress(Progress(task.message, self.spent, done=task.done, total=task.total))


def start_from(plan: Solution | Plan) -> Sequence[int] | Plan:
    """Return what a later solve takes as its `start`, to set out from the facilities of this plan."""
    return plan if isinstance(plan, Plan) else tuple(np.flatnonzero(plan.open).tolist())


def _solve_undiagnosed(network: Network, options: SolveOptions, start: Any) -> Plan:
    from cflp_xl.solvers.network_routing import route_network

    return route_network(network, replace(options, names_conflicts=False), start)


def _compile_for(subject: Problem | Network | None, progress: Reporter | None) -> None:
    """Compile the solvers that `subject` may need, before the time begins."""
    if not isinstance(subject, Network):
        warm_up(progress)
        return
    from cflp_xl.solvers.general import search
    from cflp_xl.solvers.network_routing import Unsupported, restate

    subject.require_complete()
    search.prepare(subject.data.flow_count, progress)
    with suppress(Unsupported):
        prepare(restate(subject).problem, progress)
