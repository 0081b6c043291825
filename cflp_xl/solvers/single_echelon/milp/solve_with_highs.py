"""The method `milp`: HiGHS chooses the sites, and our own transport solver gives their exact flows."""

import numpy as np

from cflp_xl.model import Solution
from cflp_xl.model.arrays import Bools
from cflp_xl.solvers.check import plan_faults
from cflp_xl.solvers.clock import Stopped
from cflp_xl.solvers.highs.process import Answer, Highs, Program
from cflp_xl.solvers.single_echelon.base.job import Job
from cflp_xl.solvers.single_echelon.base.throughput import ship_at_least
from cflp_xl.solvers.single_echelon.infeasibility import bottleneck, conflicting_rules_error
from cflp_xl.solvers.single_echelon.kernels.transport.simplex import Incumbent
from cflp_xl.solvers.single_echelon.milp.formulation import Formulation, covering, formulate

_COVERINGS = 30  # Rounds of the small model, each with one more bottleneck, before the whole model is tried.
_TRUST = 1e-6  # How far HiGHS's tolerances may move its bound, relative to the cost.


class Attempt:
    """HiGHS at work on a job, while the caller is free to do other things."""

    def __init__(self, job: Job, known: Solution | None) -> None:
        self._job = job
        self._scaled_by = None if known is None else known.cost
        self._form = formulate(job, self._scaled_by)
        self._highs = _begin(job, self._form.program)

    @property
    def done(self) -> bool:
        return self._highs.done

    def result(self, known: Solution | None, method: str) -> Solution:
        """The better of HiGHS's plan and `known`, with the best bound."""
        job, form = self._job, self._form
        answer = self._highs.answer(lambda: job.clock.stopped)
        found = _plan(job, form, answer, method)
        plans = [plan for plan in (found, known) if plan is not None]
        if not plans:
            raise conflicting_rules_error(job.problem) if answer.infeasible else Stopped
        best = plans[-1] if plans[-1].cost < plans[0].cost - 1e-9 * abs(plans[0].cost) else plans[0]
        bounds = [job.trivial_bound, *(plan.lower_bound for plan in plans if plan.lower_bound is not None)]
        excess, bound = best.cost - form.offset, form.offset + form.unit * answer.bound
        well_scaled = 1e2 <= excess / form.unit <= 1e8
        if answer.optimal and excess > 0 and not well_scaled and self._scaled_by != best.cost:
            return Attempt(job, best).result(best, method)
        if bound <= best.cost + _TRUST * max(abs(best.cost), excess):  # Else our plan disproves it.
            reached = answer.optimal and best.cost - bound <= 1e-9 * excess
            bounds.append(best.cost if reached else bound)
        return best.replace(method=method, lower_bound=max(bounds))


def any_plan(job: Job) -> Incumbent:
    """Some plan that keeps the rules on sites, where greed found none; or proof that there is none."""
    bottlenecks: list[Bools] = []
    for _ in range(0 if job.instance.minimums.any() else _COVERINGS):
        best = _any_sites(job, covering(job, bottlenecks))
        if best.cost[0] < np.inf:
            return best
        bottlenecks.append(bottleneck(job, best.nodes, best.chosen)[0])
    whole = formulate(job, None, split=True).program
    best = _any_sites(job, whole._replace(objective=np.zeros(len(whole.objective))))
    if best.cost[0] == np.inf:
        raise Stopped
    return best


def _any_sites(job: Job, program: Program) -> Incumbent:
    answer = _begin(job, program).answer(lambda: job.clock.stopped)
    if answer.x is None:
        raise conflicting_rules_error(job.problem) if answer.infeasible else Stopped
    return job.costed(np.rint(answer.x[: len(job.instance.fixed)]).astype(np.uint8))


def _begin(job: Job, program: Program) -> Highs:
    # HiGHS is told of an earlier deadline, so that its plan arrives before ours.
    return Highs.begin(program, 0.95 * job.clock.seconds_left - 0.05 - 2e-6 * len(program.objective))


def _plan(job: Job, form: Formulation, answer: Answer, method: str) -> Solution | None:
    if answer.x is None:
        return None
    rows, rules = len(job.instance.fixed), job.problem.rules.in_force()
    chosen, used = np.rint(answer.x[:rows]).astype(np.uint8), answer.x[rows:] > 0.5
    plan: Solution | None
    with job.clock.overtime():
        if "single_source" in rules:
            customers = form.customers[used]
            plan = job.solution_of(
                chosen, form.sites[used], customers, job.instance.demands[customers], method
            )
        elif "min_throughput" in rules:
            plan = ship_at_least(job, chosen, method)
        else:
            best = job.costed(chosen)
            plan = job.solution(best, method) if best.cost[0] < np.inf else None
    return None if plan is None or any(plan_faults(plan)) else plan
