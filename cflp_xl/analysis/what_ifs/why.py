"""Why this plan: what it would cost to reverse the decision on each site."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from cflp_xl.analysis.what_ifs.budget import OUT_OF_TIME, Budget, Job
from cflp_xl.analysis.what_ifs.case import NOISE, Case, difference, forced
from cflp_xl.analysis.what_ifs.marginals import Marginals, marginals
from cflp_xl.model import Problem, Reporter, Solution


@dataclass(frozen=True)
class Reversal:
    """The best plan without an open site, or with a closed one. All other sites are chosen afresh.

    `extra_cost` is its cost above the plan's. `break_even` is the site's fixed cost at which the two
    cost the same: below it the site is chosen. Both are None where `case` has no plan. If `ruled`,
    the site must open or stay closed, and the reversal sets that one rule aside, so it may save money.
    """

    site: int
    is_open: bool
    ruled: bool
    case: Case
    extra_cost: float | None
    break_even: float | None
    proven: bool


@dataclass(frozen=True)
class Explanation:
    """The plan, a reversal for each site, and the plan's marginal values."""

    plan: Solution
    reversals: tuple[Reversal, ...]
    marginals: Marginals
    seconds: float

    @property
    def proven(self) -> bool:
        reversals = all(each.proven for each in self.reversals)
        return self.plan.status == "optimal" and reversals and self.marginals.proven


def explain(problem: Problem, time_limit: float = 10.0, *, progress: Reporter | None = None) -> Explanation:
    """Why the best plan is the best, within `time_limit` seconds in all."""
    budget = Budget(time_limit, progress)
    plan = budget.best(problem, 1 / 3)
    base, sites = Case.of(plan), range(len(problem.sites))
    order = sorted(
        sites, key=lambda site: not plan.open[site]
    )  # If time is short, the open sites matter more.
    jobs = [Job(partial(_reversed, plan, site), sorted({*base.open} ^ {site})) for site in order]
    share = 0.6 if problem.rules.single_source else 1.0 if base.proven else 0.95
    cases = budget.run("Reversing each site", jobs, share)
    own = {(site, not plan.open[site]): case for site, case in zip(order, cases, strict=True)}

    ruled = {*problem.rules.must_open, *problem.rules.must_close}
    allowed = [
        base,
        *(case for (site, _), case in own.items() if site not in ruled and case.cost is not None),
    ]
    allowed.sort(key=lambda case: case.cost or 0.0)
    if allowed[0].beats(base):
        plan = _adopted(plan, allowed[0], budget)
        base = Case.of(plan)
    reversals = []
    for site in sites:
        wanted = not plan.open[site]
        case = own.get((site, wanted), OUT_OF_TIME)
        if site not in ruled:
            case = _with_best_known(case, site, wanted, allowed).bounded(base.lower_bound)
        reversals.append(_reversal(problem, site, site in ruled, case, base))
    return Explanation(plan, tuple(reversals), marginals(plan, budget), budget.spent)


def _reversed(plan: Solution, site: int) -> Problem:
    return forced(plan.problem, closed=[site]) if plan.open[site] else forced(plan.problem, opened=[site])


def _adopted(plan: Solution, better: Case, budget: Budget) -> Solution:
    """A reversal beat an unproven plan, so that is the plan to explain."""
    found = budget.best(plan.problem, 0.5, better.open)
    bounds = [bound for bound in (plan.lower_bound, found.lower_bound) if bound is not None]
    best = found if found.cost < plan.cost else plan
    return replace(best, lower_bound=min(max(bounds), best.cost) if bounds else None)


def _with_best_known(case: Case, site: int, is_open: bool, allowed: Sequence[Case]) -> Case:
    """A plan found for another site may also be the best one known for this site."""
    if case.proven:
        return case
    other = next((other for other in allowed if (site in other.open) == is_open), None)
    return case if other is None else case.merged(replace(other, lower_bound=None))


def _reversal(problem: Problem, site: int, ruled: bool, case: Case, base: Case) -> Reversal:
    is_open, extra, break_even = site in base.open, case.above(base), None
    if extra is not None:
        if not ruled and base.proven:  # A proof has a tolerance, within which a reversal may seem to gain.
            extra = max(extra, 0.0)
        break_even = difference(float(problem.fixed_costs[site]), -extra if is_open else extra)
        if abs(break_even) <= NOISE * abs(base.cost or 0.0):
            break_even = 0.0
    return Reversal(
        site, is_open, ruled, case, extra, break_even, case.infeasible or (case.proven and base.proven)
    )
