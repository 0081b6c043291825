"""What every solve goes through: evident infeasibility, the method, the fallback, the final check."""

import math
from collections.abc import Sequence

import numpy as np

from cflp_xl.model import InfeasibleError, Interrupted, Lanes, NoPlanError, Problem, Reporter, Solution
from cflp_xl.model.wording import counted
from cflp_xl.solvers.check import plan_faults, require_sound
from cflp_xl.solvers.clock import Clock, Stopped
from cflp_xl.solvers.options import PAPER_METHODS
from cflp_xl.solvers.single_echelon.base import throughput
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.selection import select
from cflp_xl.solvers.single_echelon.exact import auto
from cflp_xl.solvers.single_echelon.first_plan import first_plan, greedy_plan
from cflp_xl.solvers.single_echelon.infeasibility import check_evident, conflicting_rules_error
from cflp_xl.solvers.single_echelon.milp import solve_with_highs
from cflp_xl.solvers.single_echelon.paper import exhaustive
from cflp_xl.solvers.single_echelon.paper import methods as paper
from cflp_xl.solvers.warm_start import WarmStart

_SLOW_LANES = 1_000_000  # From here the fallback is made first, as there would be no time for it afterwards.
_COUNTING_SECONDS = 3.0  # At most, to say how many sites are needed.
_SECONDS_A_LANE = 2e-8  # Kept back from the time limit for building and checking the solution.


def run_method(
    problem: Problem,
    method: str,
    time_limit: float,
    progress: Reporter | None,
    threads: int,
    start: Sequence[int] | None,
) -> Solution:
    clock = Clock(time_limit - _SECONDS_A_LANE * problem.lane_count, progress, threads)
    try:
        solution = clock.watch(lambda: _finished(_planned(Job(problem, clock), method, start), clock))
    except InfeasibleError as error:
        if (
            problem.rules.max_sites is None
            or clock.interrupted
            or not (needed := _sites_needed(problem, clock))
        ):
            raise
        raise InfeasibleError(f"{error} {needed}") from None
    if clock.interrupted:
        raise Interrupted(solution)
    return solution


def _sites_needed(problem: Problem, clock: Clock) -> str:
    """In words, the fewest sites that can serve; or nothing, if the limit on sites is not what stops them."""
    lanes, rules = problem.lanes, problem.rules
    shortage = rules.shortage_costs and [0.0 if cost < np.inf else cost for cost in rules.shortage_costs]
    counting = problem.replace(
        costs=lanes.holding(np.zeros(len(lanes))),
        fixed_costs=np.ones(len(problem.sites)),
        rules=rules.replace(max_sites=None, shortage_costs=shortage),
    )
    try:
        with WarmStart().open():
            plan = run_method(
                counting, "auto", min(clock.seconds_left, _COUNTING_SECONDS), None, clock.threads, None
            )
    except (InfeasibleError, NoPlanError):
        return ""
    except Interrupted:  # Its plan is not one for the user's problem.
        raise KeyboardInterrupt from None
    least, enough = (
        max(math.ceil((plan.lower_bound or 0) - 1e-6), (rules.max_sites or 0) + 1),
        round(plan.cost),
    )
    if least >= enough:
        return f"At least {counted(enough, 'site')} {'is' if enough == 1 else 'are'} needed."
    return f"At least {least} sites are needed, and {enough} are enough."


def _planned(job: Job, method: str, start: Sequence[int] | None) -> Solution:
    check_evident(job)
    if not len(job.served):
        return _without_demand(job, method)
    slow = len(job.instance.nearest) >= _SLOW_LANES
    plan = greedy_plan(job, method) if slow else None
    try:
        found = _by_method(job, method, start)
        if (
            method == "auto"
            and plan
            and found.status != "optimal"
            and plan.cost < found.cost
            and not any(plan_faults(plan))
        ):
            return plan.replace(lower_bound=found.lower_bound)
        return found
    except Stopped:
        plan = plan if slow else greedy_plan(job, method)
    if plan is None or any(plan_faults(plan)):
        raise NoPlanError(
            "The time ran out before any plan was found, and before it was shown that none exists. Allow "
            "more time, or ease a rule."
        )
    return plan if method in PAPER_METHODS else plan.replace(lower_bound=job.trivial_bound)


def _by_method(job: Job, method: str, start: Sequence[int] | None) -> Solution:
    rules = job.problem.rules.in_force()
    if method in PAPER_METHODS:
        return paper.solve(job, method)
    if method == "exhaustive":
        return exhaustive.solve(job)
    if method == "milp":
        first = job.solution(first_plan(job), method)
        known = None if any(plan_faults(first)) else first
        return solve_with_highs.Attempt(job, known).result(known, method)
    if method == "transport" and "single_source" not in rules:
        best = first_plan(job)
        plan = (
            throughput.ship_at_least(job, best.chosen, method)
            if "min_throughput" in rules
            else job.solution(best, method)
        )
        if plan is None:
            raise conflicting_rules_error(job.problem)
        return plan.replace(lower_bound=np.inf)
    return auto.solve(job, start).replace(method=method)


def _without_demand(job: Job, method: str) -> Solution:
    """With nothing to ship, the cheapest sites that the rules ask for."""
    merits = np.where(throughput.minimums(job) > 0, -np.inf, -job.instance.fixed)
    is_open = select(job.instance, merits, 0.0)[: job.instance.sites] > 0
    plan = Solution.of(job.problem, is_open, Lanes.listed(job.problem.shape, [], [], []), method)
    return plan.replace(start_cost=plan.cost) if method in PAPER_METHODS else plan.replace(lower_bound=np.inf)


def _finished(solution: Solution, clock: Clock) -> Solution:
    """A method gives an infinite bound once it has shown that no plan is cheaper than its own."""
    require_sound(solution)
    bound = solution.lower_bound
    if bound is not None:
        bound = float(min(bound, solution.cost))
    notes = (
        (*solution.notes, "Stopped by Ctrl-C: this is the best plan found until then.")
        if clock.interrupted
        else solution.notes
    )
    return solution.replace(lower_bound=bound, notes=notes, seconds=clock.seconds)
