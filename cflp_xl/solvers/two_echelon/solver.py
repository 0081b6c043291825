"""The cheapest plan of a network, under one clock for all the solves that an answer takes."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from cflp_xl.model import (
    InfeasibleError,
    InputError,
    Interrupted,
    Problem,
    Progress,
    Reporter,
    Solution,
)
from cflp_xl.model.wording import join_names
from cflp_xl.solvers import compiling
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.engines import SINGLE_ECHELON, engine_for
from cflp_xl.solvers.finishing import out_of_time_error
from cflp_xl.solvers.options import PAPER_METHODS, SolveOptions
from cflp_xl.solvers.single_echelon.engine import solve_single_echelon
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork
from cflp_xl.solvers.two_echelon.reduction import OneLeg, obstacles

_SECONDS_AN_ARC = 1e-7  # Kept back from the time limit for building and checking the solution.


class Solver:
    def __init__(self, options: SolveOptions) -> None:
        self.method, self._limit = options.method, options.time_limit
        self._progress, self._threads = options.progress, options.threads
        self._began = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def left(self) -> float:
        return self._limit - self.seconds

    def cheapest(
        self,
        problem: Problem,
        share: float = 1.0,
        start: Sequence[int] | None = None,
        *,
        task: str | None = None,
        patient: bool = True,
    ) -> Solution:
        """In `share` of the time left. Neither the plan nor an `InfeasibleError` is fit to be shown yet.

        A `task` is reported in place of the costs. Unless `patient`, a search with no early plan gives up.
        """
        kept = self.left * (1 - share) if share < 1 and self.left < float("inf") else 0.0
        tell = self._teller(task)
        if engine_for(problem) is SINGLE_ECHELON:
            return self._one_leg(problem, kept, tell, start)
        network = TwoEchelonNetwork(problem)
        if network.is_hopeless:
            raise InfeasibleError
        if hindrances := obstacles(network):
            self._check_method(hindrances)
            return self._priced(network, kept, tell, start, patient)
        reduced = OneLeg(network)
        try:
            return reduced.widened(self._one_leg(reduced.problem, kept, tell, start))
        except Interrupted as stop:
            raise Interrupted(reduced.widened(stop.solution)) from None

    def _one_leg(
        self, problem: Problem, kept: float, tell: Reporter | None, start: Sequence[int] | None
    ) -> Solution:
        self._outside_the_limit(compiling.warm_up)
        return solve_single_echelon(
            problem, SolveOptions(self.method, self.left - kept, tell, self._threads, start)
        )

    def _priced(
        self,
        network: TwoEchelonNetwork,
        kept: float,
        tell: Reporter | None,
        start: Sequence[int] | None,
        patient: bool,
    ) -> Solution:
        self._outside_the_limit(self._load)
        from cflp_xl.solvers.two_echelon import methods

        clock = Clock(self.left - kept - _SECONDS_AN_ARC * len(network.arcs.items), tell, self._threads)
        try:
            plan = clock.watch(
                lambda: (
                    methods.milp(network, clock)
                    if self.method == "milp"
                    else methods.auto(network, clock, start, patient)
                )
            ).bounded()
        except Stopped:
            raise out_of_time_error() from None
        if clock.interrupted:
            raise Interrupted(plan)
        return plan

    def _load(self, progress: Reporter | None) -> None:
        if self.method != "milp":
            from cflp_xl.solvers.two_echelon.compiling import warm_up

            warm_up(progress)

    def _outside_the_limit(self, load: Callable[[Reporter | None], None]) -> None:
        before = time.perf_counter()
        load(self._progress)
        self._began += time.perf_counter() - before

    def _teller(self, task: str | None) -> Reporter | None:
        if (progress := self._progress) is None:
            return None
        return lambda now: progress(
            Progress(task, self.seconds) if task else replace(now, seconds=self.seconds)
        )

    def _check_method(self, hindrances: list[str]) -> None:
        if self.method in (*PAPER_METHODS, "exhaustive"):
            who = "The method exhaustive is" if self.method == "exhaustive" else "The paper's methods are"
            raise InputError(
                f"{who} for problems of one leg, and this one does not reduce to that: it has "
                f"{join_names(hindrances)}. Use the method auto."
            )
