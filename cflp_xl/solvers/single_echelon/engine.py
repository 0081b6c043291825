"""The single-echelon engine: sites serve customers with one product, at the least cost.

A solve first looks for evident infeasibility, then runs the chosen method, and falls back on a greedy plan if
the time runs out.
"""

import math
from collections.abc import Sequence

import numpy as np

from cflp_xl.model import InfeasibleError, Interrupted, Lanes, NoPlanError, Problem, Solution
from cflp_xl.model.wording import counted
from cflp_xl.solvers.check import plan_faults
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.finishing import Found, finish, out_of_time_error
from cflp_xl.solvers.memory import describe_size, require_memory
from cflp_xl.solvers.options import PAPER_METHODS, SolveOptions
from cflp_xl.solvers.single_echelon.base import throughput
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.selection import select_sites
from cflp_xl.solvers.single_echelon.exact import auto
from cflp_xl.solvers.single_echelon.first_plan import first_plan, greedy_plan
from cflp_xl.solvers.single_echelon.infeasibility import check_evident, conflicting_rules_error
from cflp_xl.solvers.single_echelon.paper import exhaustive
from cflp_xl.solvers.single_echelon.paper import methods as paper
from cflp_xl.solvers.warm_start import WarmStart

_MANY_LANES = 1_000_000  # From here the fallback is made first, as there would be no time for it afterwards.
_BYTES_PER_LANE = 24  # At least: the costs, and the two lists of lanes that the kernels read.
_MAX_COUNTING_SECONDS = 3.0  # For finding out how many sites are needed.
_FINISHING_SECONDS_PER_LANE = 2e-8  # Kept back from the time limit for building and checking the solution.


def solve_single_echelon(problem: Problem, options: SolveOptions) -> Solution:
    """The best plan that the method finds in time. The kernels must be loaded already."""
    require_memory(_BYTES_PER_LANE * problem.lane_count, describe_size(problem, problem.lane_count))
    time_limit = options.time_limit - _FINISHING_SECONDS_PER_LANE * problem.lane_count
    clock = Clock(
        time_limit, options.progress, options.threads, good_enough=options.good_enough, gap=options.gap
    )
    try:
        found = clock.watch(lambda: _find_plan(Job(problem, clock), options.method, options.start))
    except InfeasibleError as error:
        if problem.rules.max_sites is None or clock.interrupted:
            raise
        raise InfeasibleError(f"{error} {_describe_sites_needed(problem, clock)}".rstrip()) from None
    return finish(found, clock.seconds, gap=options.gap, interrupted=clock.interrupted)


def _describe_sites_needed(problem: Problem, clock: Clock) -> str:
    """A sentence on the fewest sites that can serve. It is empty if the limit on sites is not the cause."""
    lanes, rules = problem.lanes, problem.rules
    shortage = rules.shortage_costs and [0.0 if cost < np.inf else cost for cost in rules.shortage_costs]
    counting = problem.replace(
        costs=lanes.holding(np.zeros(len(lanes))),
        fixed_costs=np.ones(len(problem.sites)),
        rules=rules.replace(max_sites=None, shortage_costs=shortage),
    )
    options = SolveOptions(time_limit=min(clock.seconds_left, _MAX_COUNTING_SECONDS), threads=clock.threads)
    try:
        with WarmStart().open():  # A blank one, since hints from these costs would mislead other solves.
            plan = solve_single_echelon(counting, options)
    except (InfeasibleError, NoPlanError):
        return ""
    except Interrupted:  # Its plan is not one for the user's problem.
        raise KeyboardInterrupt from None
    fewest = max(math.ceil((plan.lower_bound or 0) - 1e-6), (rules.max_sites or 0) + 1)
    enough = round(plan.cost)
    if fewest >= enough:
        return f"At least {counted(enough, 'site')} {'is' if enough == 1 else 'are'} needed."
    return f"At least {fewest} sites are needed, and {enough} are enough."


def _find_plan(job: Job, method: str, start: Sequence[int] | None) -> Found:
    """Run the method, and fall back on a greedy plan if it is stopped before it has a better one."""
    check_evident(job)
    if not len(job.served):
        return _plan_without_demand(job, method)
    is_large = len(job.instance.nearest) >= _MANY_LANES
    fallback = greedy_plan(job, method) if is_large else None
    try:
        found = _run_method(job, method, start)
    except Stopped:
        if not is_large:
            fallback = greedy_plan(job, method)
        if fallback is None or any(plan_faults(fallback)):
            raise out_of_time_error() from None
        return Found(fallback if method in PAPER_METHODS else fallback.replace(lower_bound=job.trivial_bound))
    if method == "auto" and fallback and not found.is_proven:
        is_better = fallback.cost < found.plan.cost and found.plan.status != "optimal"
        if is_better and not any(plan_faults(fallback)):
            return Found(fallback.replace(lower_bound=found.plan.lower_bound))
    return found


def _run_method(job: Job, method: str, start: Sequence[int] | None) -> Found:
    if method in PAPER_METHODS:
        return Found(paper.solve(job, method))
    if method == "exhaustive":
        return exhaustive.solve(job)
    if method == "transport" and not job.problem.rules.single_source:
        return Found(_flows_of_given_sites(job), is_proven=True)
    found = auto.solve(job, start)
    return found._replace(plan=found.plan.replace(method=method))


def _flows_of_given_sites(job: Job) -> Solution:
    """The cheapest flows where the rules decide every site, so that nothing is left to search for."""
    best = first_plan(job)
    if "min_throughput" not in job.problem.rules.in_force():
        return job.solution(best, "transport")
    plan = throughput.ship_at_least(job, best.chosen, "transport")
    if plan is None:
        raise conflicting_rules_error(job.problem)
    return plan


def _plan_without_demand(job: Job, method: str) -> Found:
    """With nothing to ship, open the cheapest sites that the rules ask for."""
    merits = np.where(throughput.minimums(job) > 0, -np.inf, -job.instance.fixed)
    is_open = select_sites(job.instance, merits, enough=0.0)[: job.instance.sites] > 0
    plan = Solution.of(job.problem, is_open, Lanes.listed(job.problem.shape, [], [], []), method)
    if method in PAPER_METHODS:
        return Found(plan.replace(start_cost=plan.cost))
    return Found(plan, is_proven=True)
