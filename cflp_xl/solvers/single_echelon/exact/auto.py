"""The steps of the method `auto`: find a first plan, usually by the paper's methods, and then search."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.engines import PAPER
from cflp_xl.solvers.finishing import Found
from cflp_xl.solvers.kernels.instance import FREE, Instance
from cflp_xl.solvers.kernels.jit import Array, new_flag
from cflp_xl.solvers.single_echelon.base.job import Job, evaluate_sites
from cflp_xl.solvers.single_echelon.base.repair import repair_selection
from cflp_xl.solvers.single_echelon.base.selection import select_sites
from cflp_xl.solvers.single_echelon.base.throughput import with_minimums
from cflp_xl.solvers.single_echelon.exact import single_sourcing
from cflp_xl.solvers.single_echelon.exact.covering import as_covering, is_uncapacitated
from cflp_xl.solvers.single_echelon.exact.search import TASKS_PER_ROUND, Search
from cflp_xl.solvers.single_echelon.feasibility import any_plan
from cflp_xl.solvers.single_echelon.first_plan import first_plan
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent
from cflp_xl.solvers.single_echelon.paper import methods as paper
from cflp_xl.solvers.warm_start import SearchHints

_MAX_REPAIRS = 60  # Sets tried for a first plan under minimums, before HiGHS is asked.
_MAX_CELLS_FOR_PAPER_START = 500_000  # Sites times customers. Beyond this they would hold up the search.


def solve(job: Job, start: Sequence[int] | None) -> Found:
    """Search for the optimum, trying the open sites in `start` first if they are given.

    Single sourcing has a search of its own, and a covering problem is first made smaller.
    """
    instance, rules = job.instance, set(job.problem.rules.in_force())
    if "single_source" in rules and "min_throughput" not in rules and is_uncapacitated(instance):
        rules.remove("single_source")  # Each customer goes whole to its cheapest site anyway.
    hints = _hints(job)
    skips_paper_start = hints or len(instance.fixed) * len(instance.demands) > _MAX_CELLS_FOR_PAPER_START
    paper_applies = all(f"Rules.{rule}" in PAPER.supported for rule in rules)
    with ThreadPoolExecutor(min(job.clock.threads, TASKS_PER_ROUND)) as pool:
        trace = _better_method(job, pool) if paper_applies and not skips_paper_start else None
        best = trace.best if trace else first_plan(job)
        if "min_throughput" in rules:
            job = with_minimums(job)
            instance = job.instance
            best = repair_selection(job, best.chosen, _MAX_REPAIRS) or any_plan(job)
        if "single_source" in rules:
            return single_sourcing.solve(
                job, _with_start(Search(instance, best, job.clock.unreported(), pool), instance, start)
            )
        if covering := as_covering(instance):
            first = evaluate_sites(covering.instance, covering.chosen(best.chosen), new_flag())
            search = Search(covering.instance, first, job.clock, pool).finish()
            best = evaluate_sites(instance, search.best.chosen[: len(instance.fixed)], new_flag())
        else:
            later_plans = _paper_plans(job) if paper_applies and skips_paper_start else None
            search = _with_start(
                Search(instance, best, job.clock, pool, later_plans, hints), instance, start
            ).finish()
            best = search.best
            if (instance.forced == FREE).any():  # The prices of one given set of sites would mislead.
                job.clock.warm_start.hints = job.clock.warm_start.hints or search.hints
    plan = job.solution(best, "auto", lower_bound=None if search.is_complete else search.bound)
    if trace:
        plan = plan.replace(moves=trace.moves, start_cost=trace.start_cost)
    return Found(plan, is_proven=search.is_complete)


def _hints(job: Job) -> SearchHints | None:
    """The hints of an earlier solve, if it had the same numbers of sites and customers."""
    hints, shape = job.clock.warm_start.hints, (len(job.instance.fixed), len(job.served))
    return hints if hints and (len(hints.openness), len(hints.prices)) == shape else None


def _with_start(search: Search, instance: Instance, start: Sequence[int] | None) -> Search:
    """The search, after a tabu search from the caller's own sites if there are any."""
    if start is not None:
        search.walk_from(_nearest_allowed(instance, start))
    return search


def _nearest_allowed(instance: Instance, sites: Sequence[int]) -> Array:
    """A set like `sites` that keeps the rules and holds the demand."""
    wanted = np.isin(np.arange(len(instance.fixed)), sites)
    merits = wanted + instance.capacities / (2 * instance.total_demand)
    enough = max(instance.total_demand, float(instance.capacities[wanted].sum()))
    return select_sites(instance, merits, enough * (1 - 1e-12))


def _better_method(job: Job, pool: ThreadPoolExecutor) -> paper.Trace:
    """Run both of the paper's methods side by side, and return the cheaper result."""
    second, first = (pool.submit(paper.trace, job, method) for method in ("method2", "method1"))
    with suppress(Stopped):
        return paper.better(first.result(), second.result())
    return second.result()


def _paper_plans(job: Job) -> Iterator[Incumbent]:
    """The plans of both methods as they go, a few moves at a time."""
    with suppress(Stopped):
        for method in "method2", "method1":
            for trace in paper.traces(job, method, moves_per_step=4):
                yield Incumbent(*(array.copy() for array in trace.best))
