"""The method `auto`: a first plan, as a rule from the paper's methods, and then the search."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.engines import PAPER
from cflp_xl.solvers.finishing import Found
from cflp_xl.solvers.kernels.instance import FREE, Instance
from cflp_xl.solvers.kernels.jit import Array, new_flag
from cflp_xl.solvers.single_echelon.base.job import Job, costed
from cflp_xl.solvers.single_echelon.base.repair import repair_selection
from cflp_xl.solvers.single_echelon.base.selection import select
from cflp_xl.solvers.single_echelon.base.throughput import with_minimums
from cflp_xl.solvers.single_echelon.exact import single_sourcing
from cflp_xl.solvers.single_echelon.exact.covering import as_covering, is_roomy
from cflp_xl.solvers.single_echelon.exact.search import TASKS_A_ROUND, Search
from cflp_xl.solvers.single_echelon.first_plan import first_plan
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent
from cflp_xl.solvers.single_echelon.milp import solve_with_highs
from cflp_xl.solvers.single_echelon.paper import methods as paper
from cflp_xl.solvers.warm_start import SearchHints

_MENDINGS = 60  # Sets tried for a first plan under minimums, before HiGHS is asked.
_LARGE = 500_000  # Sites times customers. Beyond this the paper's methods would hold up the search.


def solve(job: Job, start: Sequence[int] | None) -> Found:
    instance, rules = job.instance, set(job.problem.rules.in_force())
    if "single_source" in rules and "min_throughput" not in rules and is_roomy(instance):
        rules.remove("single_source")  # Each customer goes whole to its cheapest site anyway.
    hints = _hints(job)
    large = hints or len(instance.fixed) * len(instance.demands) > _LARGE
    by_the_paper = all(f"Rules.{rule}" in PAPER.supported for rule in rules)
    with ThreadPoolExecutor(min(job.clock.threads, TASKS_A_ROUND)) as pool:
        trace = _better_method(job, pool) if by_the_paper and not large else None
        best = trace.best if trace else first_plan(job)
        if "min_throughput" in rules:
            job = with_minimums(job)
            instance, best = (
                job.instance,
                repair_selection(job, best.chosen, _MENDINGS) or solve_with_highs.any_plan(job),
            )
        if "single_source" in rules:
            return single_sourcing.solve(
                job, _started(Search(instance, best, job.clock.unreported(), pool), instance, start)
            )
        if covering := as_covering(instance):
            first = costed(covering.instance, covering.chosen(best.chosen), new_flag())
            search = Search(covering.instance, first, job.clock, pool).finish()
            best = costed(instance, search.best.chosen[: len(instance.fixed)], new_flag())
        else:
            later_plans = _paper_plans(job) if by_the_paper and large else None
            search = _started(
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
    """Those of an earlier solve, if it had the same numbers of sites and customers."""
    hints, shape = job.clock.warm_start.hints, (len(job.instance.fixed), len(job.served))
    return hints if hints and (len(hints.openness), len(hints.prices)) == shape else None


def _started(search: Search, instance: Instance, start: Sequence[int] | None) -> Search:
    if start is not None:
        search.walk_from(_nearest_allowed(instance, start))
    return search


def _nearest_allowed(instance: Instance, sites: Sequence[int]) -> Array:
    wanted = np.isin(np.arange(len(instance.fixed)), sites)
    merits = wanted + instance.capacities / (2 * instance.total_demand)
    enough = max(instance.total_demand, float(instance.capacities[wanted].sum()))
    return select(instance, merits, enough * (1 - 1e-12))


def _better_method(job: Job, pool: ThreadPoolExecutor) -> paper.Trace:
    second, first = (pool.submit(paper.trace, job, method) for method in ("method2", "method1"))
    with suppress(Stopped):
        return paper.better(first.result(), second.result())
    return second.result()


def _paper_plans(job: Job) -> Iterator[Incumbent]:
    """The plans of both methods as they go, a few moves at a time."""
    with suppress(Stopped):
        for method in "method2", "method1":
            for trace in paper.traces(job, method, 4):
                yield Incumbent(*(array.copy() for array in trace.best))
