"""Finding the cheapest plan of a network: by the single-echelon engine if possible, or else by a search."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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
from cflp_xl.solvers.two_echelon.formulation.mixes import network_of_mixes
from cflp_xl.solvers.two_echelon.formulation.network import TwoEchelonNetwork, count_arcs
from cflp_xl.solvers.two_echelon.reduction import Reduction, obstacles

_FINISHING_SECONDS_PER_ARC = 5e-8  # Kept back from the time limit for building and checking the solution.
_GRACE_SECONDS = 0.25  # Preparing a network may overrun by this much, since a greedy plan may then follow.


class Solver:
    """Solves a series of problems for the least cost, within one time limit for them all."""

    def __init__(self, options: SolveOptions) -> None:
        self.method, self._options = options.method, options
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return self._options.time_limit - self.seconds

    @contextmanager
    def limited_to(self, seconds: float) -> Iterator[None]:
        """Within this block, no more than `seconds` are left."""
        options = self._options
        self._options = replace(options, time_limit=min(options.time_limit, self.seconds + seconds))
        try:
            yield
        finally:
            self._options = options

    def cheapest(
        self,
        problem: Problem,
        share: float = 1.0,
        start: Sequence[int] | None = None,
        *,
        task: str | None = None,
        patient: bool = True,
        good_enough: float = -math.inf,
    ) -> Solution:
        """The cheapest plan found. Neither it nor an `InfeasibleError` is fit to be shown yet.

        Args:
            problem: Its objective must be cost.
            share: The part of the time left that this solve may take.
            start: Open sites to try first.
            task: Reported as progress in place of the costs, where those are not money.
            patient: If False, a search that finds no early plan gives up with a `NoPlanError`.
            good_enough: The search ends once it has a plan that costs no more.
        """
        options = replace(
            self._options,
            method=self.method,
            progress=self._reporter(task),
            start=start,
            good_enough=good_enough,
            gap=0.0 if task else self._options.gap,  # The gap is one of money.
        )
        with self.limited_to(share * self.seconds_left):
            if engine_for(problem) is SINGLE_ECHELON:
                return self._single_echelon(problem, options)
            if self.method == "auto" and (mixed := network_of_mixes(problem)) and obstacles(mixed):
                return self._two_echelons(mixed, options, patient=patient, is_mixed_copy=True)
            network = TwoEchelonNetwork(problem, check_time=self._check_time)
            if network.is_hopeless:
                raise InfeasibleError
            if reasons := obstacles(network):
                self._check_method(reasons)
                return self._two_echelons(network, options, patient=patient)
            self._check_time()
            reduction = Reduction(network)
            self._check_time()
            try:
                return reduction.restore(self._single_echelon(reduction.problem, options))
            except Interrupted as stop:
                raise Interrupted(reduction.restore(stop.solution)) from None

    def _single_echelon(self, problem: Problem, options: SolveOptions) -> Solution:
        with self._paused():
            compiling.warm_up(self._options.progress)
        return solve_single_echelon(problem, replace(options, time_limit=self.seconds_left))

    def _two_echelons(
        self, network: TwoEchelonNetwork, options: SolveOptions, *, patient: bool, is_mixed_copy: bool = False
    ) -> Solution:
        with self._paused():  # Imported here, since a network that reduces to one echelon needs neither.
            from cflp_xl.solvers.two_echelon import compiling, methods

            compiling.warm_up(self._options.progress)
        time_limit = self.seconds_left - _FINISHING_SECONDS_PER_ARC * count_arcs(network.problem)
        clock = Clock(
            time_limit,
            options.progress,
            options.threads,
            good_enough=options.good_enough,
            gap=options.gap,
        )
        method = methods.auto_from_mixes if is_mixed_copy else methods.auto
        try:
            found = clock.watch(lambda: method(network, clock, options.start, patient=patient))
        except Stopped:
            raise out_of_time_error() from None
        if clock.interrupted:
            raise Interrupted(found.bounded())
        return found.bounded()

    def _check_time(self) -> None:
        if self.seconds_left < -_GRACE_SECONDS:
            raise out_of_time_error()

    @contextmanager
    def _paused(self) -> Iterator[None]:
        """The time spent within this block, on loading or compiling, does not count against the limit."""
        before = time.perf_counter()
        yield
        self._started += time.perf_counter() - before

    def _reporter(self, task: str | None) -> Reporter | None:
        """Passes on the progress of one solve, with the seconds of the whole series."""
        if (progress := self._options.progress) is None:
            return None
        if task:
            return lambda _now: progress(Progress(task, self.seconds))
        return lambda now: progress(replace(now, seconds=self.seconds))

    def _check_method(self, reasons: list[str]) -> None:
        if self.method in (*PAPER_METHODS, "exhaustive"):
            who = "The method exhaustive is" if self.method == "exhaustive" else "The paper's methods are"
            raise InputError(
                f"{who} for problems of one leg, and this one does not reduce to that: it has "
                f"{join_names(reasons)}. Use the method auto."
            )
