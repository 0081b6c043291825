"""The method `milp`: HiGHS chooses the sites, and our own transport solver gives their exact flows."""

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.model.arrays import Bools
from cflp_xl.solvers.check import plan_faults
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.highs import process
from cflp_xl.solvers.highs.model import LinearModel, Result, Status
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.throughput import ship_at_least
from cflp_xl.solvers.single_echelon.infeasibility import bottleneck, conflicting_rules_error
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent
from cflp_xl.solvers.single_echelon.milp.formulation import Formulation, covering, formulate

_MAX_COVERING_ROUNDS = 30  # Each adds one bottleneck to the small model. Then the whole model is tried.
_BOUND_TOLERANCE = 1e-6  # How far HiGHS's tolerances may move its bound, relative to the cost.


def solve(job: Job, known: Solution | None) -> Solution:
    """The better of HiGHS's plan and the `known` one, with the best lower bound."""
    known_cost = None if known is None else known.cost
    formulation = formulate(job, known_cost)
    result = _run_highs(job, formulation.program)
    plans = [plan for plan in (_plan(job, formulation, result), known) if plan is not None]
    if not plans:
        raise conflicting_rules_error(job.problem) if result.status is Status.INFEASIBLE else Stopped
    best = plans[-1] if plans[-1].cost < plans[0].cost - 1e-9 * abs(plans[0].cost) else plans[0]
    bounds = [job.trivial_bound, *(plan.lower_bound for plan in plans if plan.lower_bound is not None)]
    excess, bound = best.cost - formulation.offset, formulation.offset + formulation.unit * result.bound
    is_optimal, is_well_scaled = result.status is Status.OPTIMAL, 1e2 <= excess / formulation.unit <= 1e8
    if is_optimal and excess > 0 and not is_well_scaled and known_cost != best.cost:
        return solve(job, best)  # Again, with the objective scaled by the better plan.
    if bound <= best.cost + _BOUND_TOLERANCE * max(
        abs(best.cost), excess
    ):  # Otherwise our plan disproves the bound.
        is_reached = is_optimal and best.cost - bound <= 1e-9 * excess
        bounds.append(best.cost if is_reached else bound)
    return best.replace(lower_bound=max(bounds))


def any_plan(job: Job) -> Incumbent:
    """Some plan that keeps the rules on sites, for when the greedy heuristics found none.

    It raises an InfeasibleError if HiGHS proves that there is none.
    """
    bottlenecks: list[Bools] = []
    if not job.instance.minimums.any():  # The covering model knows nothing of minimums.
        for _ in range(_MAX_COVERING_ROUNDS):
            best = _any_sites(job, covering(job, bottlenecks))
            if best.cost[0] < np.inf:
                return best
            bottlenecks.append(bottleneck(job, best.nodes, best.chosen)[0])
    whole = formulate(job, None, split=True).program
    best = _any_sites(job, whole._replace(objective=np.zeros(len(whole.objective))))
    if best.cost[0] == np.inf:
        raise Stopped
    return best


def _any_sites(job: Job, program: LinearModel) -> Incumbent:
    """Solve a model whose first columns are the sites, and evaluate the sites that it opens."""
    result = _run_highs(job, program)
    if result.values is None:
        raise conflicting_rules_error(job.problem) if result.status is Status.INFEASIBLE else Stopped
    return job.evaluate_sites(np.rint(result.values[: len(job.instance.fixed)]).astype(np.uint8))


def _run_highs(job: Job, program: LinearModel) -> Result:
    """Solve with a little of the time kept back, in which to find the exact flows of HiGHS's sites."""
    return process.solve(program, job.clock, seconds=0.95 * job.clock.seconds_left)


def _plan(job: Job, formulation: Formulation, result: Result) -> Solution | None:
    """HiGHS's solution as a plan with exact flows, or None if it has none or the plan fails the check."""
    if result.values is None:
        return None
    rows, rules = len(job.instance.fixed), job.problem.rules.in_force()
    chosen, used = np.rint(result.values[:rows]).astype(np.uint8), result.values[rows:] > 0.5
    plan: Solution | None
    with job.clock.overtime():
        if "single_source" in rules:
            customers = formulation.customers[used]
            plan = job.solution_of(
                chosen, formulation.sites[used], customers, job.instance.demands[customers], "milp"
            )
        elif "min_throughput" in rules:
            plan = ship_at_least(job, chosen, "milp")
        else:
            best = job.evaluate_sites(chosen)
            plan = job.solution(best, "milp") if best.cost[0] < np.inf else None
    return None if plan is None or any(plan_faults(plan)) else plan
