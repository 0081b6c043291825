"""Why this plan: what it would cost to reverse the decision on each site, and on each plant.

Within this module, sites and plants are both "facilities", and the plants are numbered on from the sites.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar, overload

from cflp_xl.analysis.what_ifs.budget import DEFAULT_TIME_LIMIT, Budget, Job
from cflp_xl.analysis.what_ifs.case import COST_TOLERANCE, Case, difference, forced, forced_plants
from cflp_xl.analysis.what_ifs.marginals import Marginals, has_rates, marginals
from cflp_xl.analysis.what_ifs.network.capacity_values import CapacityValues, capacity_values
from cflp_xl.analysis.what_ifs.network.reversals import NetworkReversals
from cflp_xl.model import Problem, Reporter, Solution
from cflp_xl.model.network import Network, Plan
from cflp_xl.model.rules import COST
from cflp_xl.solvers.routing import objective_as_rule, prepare

AnyPlan = TypeVar("AnyPlan", Solution, Plan)
AnyMarginals = TypeVar("AnyMarginals", Marginals, CapacityValues)


@dataclass(frozen=True)
class Reversal:
    """The best plan without an open site, or with a closed one. All other sites are chosen afresh.

    Attributes:
        site: The index of the site, of a network's facility or, among `plant_reversals`, of the plant.
        is_open: Whether it is open in the plan that is explained.
        ruled: Whether a rule forces that. The reversal sets the rule aside, so it may save money.
        case: The best plan found with the decision reversed.
        extra_cost: How much more that costs, or less it earns. None if there is no such plan.
        break_even: The site's fixed cost at which both plans cost the same. Below it, the site is chosen.
        proven: Whether these figures are exact.
        least_extra_cost: A lower bound on the extra cost, which holds even if the figures are unproven.
        fixed_cost: Its own. With several sizes or periods it has no one fixed cost, nor a break-even.
        loses_stock: Whether it has initial stock, which is lost with it.
    """

    site: int
    is_open: bool
    ruled: bool
    case: Case
    extra_cost: float | None
    break_even: float | None
    proven: bool
    least_extra_cost: float | None
    fixed_cost: float | None = None
    loses_stock: bool = False


@dataclass(frozen=True)
class Explanation(Generic[AnyPlan, AnyMarginals]):
    """The plan, a reversal for each site and each plant, and the plan's marginal values."""

    plan: AnyPlan
    reversals: tuple[Reversal, ...]
    marginals: AnyMarginals
    seconds: float
    plant_reversals: tuple[Reversal, ...] = ()

    @property
    def proven(self) -> bool:
        """Whether more time could change no figure."""
        reversals = all(reversal.proven for reversal in (*self.reversals, *self.plant_reversals))
        return self.plan.status == "optimal" and reversals and self.marginals.proven


@overload
def explain(
    problem: Problem, time_limit: float = ..., *, progress: Reporter | None = ...
) -> Explanation[Solution, Marginals]: ...


@overload
def explain(
    problem: Network, time_limit: float = ..., *, progress: Reporter | None = ...
) -> Explanation[Plan, CapacityValues]: ...


def explain(
    problem: Problem | Network, time_limit: float = DEFAULT_TIME_LIMIT, *, progress: Reporter | None = None
) -> Explanation:
    """Find the best plan, the cost of reversing each of its decisions, and its marginal values.

    A problem's objective other than cost is held at its best level, so that each reversal is a matter of
    cost. A network's objective is pursued afresh in each reversal, whose case says what it `reached`.

    Args:
        problem: The problem or the network to study.
        time_limit: The most seconds for all the solves together. By default a network's setting, or 10.
        progress: Called now and then with a `Progress`.

    Raises:
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    if isinstance(problem, Network):
        budget = Budget(time_limit, progress, problem)
        first = budget.best(problem, share=1 / 3)
        explained, of_facilities = _reverse_each(first, NetworkReversals(first), budget, share=0.85)
        values = capacity_values(explained, budget)
        return budget.finish(Explanation(explained, of_facilities, values, budget.spent))

    prepare(problem, progress)
    budget, is_best_level = Budget(time_limit, progress), True
    if problem.rules.objective != COST:
        problem, is_best_level = objective_as_rule(problem, budget.left / 4, progress)
    plan = budget.best(problem, share=1 / 3)
    if not is_best_level:
        plan = plan.replace(lower_bound=None)
    share = 1.0 if has_rates(problem) else 0.6  # Otherwise the marginal values need solves of their own.
    plan, reversals = _reverse_each(plan, _ProblemReversals(plan), budget, share)
    of_sites, of_plants = reversals[: len(problem.sites)], reversals[len(problem.sites) :]
    return budget.finish(Explanation(plan, of_sites, marginals(plan, budget), budget.spent, of_plants))


class _ProblemReversals:
    """Reverses the decisions of a problem's plan, as `NetworkReversals` does for a network's."""

    def __init__(self, plan: Solution) -> None:
        self._problem, self._open_sites = plan.problem, Case.of(plan).open
        rules, self.site_count = plan.problem.rules, len(plan.problem.sites)
        self.count = self.site_count + len(plan.problem.plant_names)
        self.stocked: set[int] = set()
        self.ruled = {*rules.must_open, *rules.must_close}
        for sizes in rules.needed().values():
            if len(allowed_sizes := set(sizes) - set(rules.must_close)) == 1:
                self.ruled |= allowed_sizes
        self.ruled |= {
            self.site_count + plant for plant in (*rules.must_open_plants, *rules.must_close_plants)
        }

    def is_open(self, facility: int, case: Case) -> bool:
        """Return whether a case's plan opens the facility."""
        if facility < self.site_count:
            return facility in case.open
        return facility - self.site_count in case.open_plants

    def fixed_cost(self, facility: int) -> float:
        """Return the facility's fixed cost."""
        if self._problem.plants and facility >= self.site_count:
            return float(self._problem.plants.fixed_costs[facility - self.site_count])
        return float(self._problem.fixed_costs[facility])

    def job(self, facility: int, is_open: bool) -> Job:
        """Return the solve with the facility forced open or closed. It sets out from the plan's others."""
        if facility < self.site_count:
            force, index, start = forced, facility, sorted(set(self._open_sites) ^ {facility})
        else:
            force, index, start = forced_plants, facility - self.site_count, list(self._open_sites)
        opened, closed = ([index], []) if is_open else ([], [index])
        return Job(partial(force, self._problem, opened=opened, closed=closed), start)

    def as_plan(self, found: Solution, lower_bound: float | None, seconds: float) -> Solution:
        """Return a reversal's plan as a plan of the problem itself."""
        return found.replace(
            problem=self._problem, lower_bound=lower_bound, moves=(), start_cost=None, seconds=seconds
        )


def _reverse_each(
    plan: AnyPlan, facilities: _ProblemReversals | NetworkReversals, budget: Budget, share: float
) -> tuple[AnyPlan, tuple[Reversal, ...]]:
    """Reverse each decision in `share` of the time left. Also return the plan, or a better one found."""
    first = Case.of(plan)
    ruled = facilities.ruled | facilities.stocked  # Their reversals are not plans of the problem itself.
    by_money = first.reached is None  # Otherwise a reversal may reach a worse level, and so cost less.

    def adopt_if_better(found: Any) -> None:
        nonlocal plan
        if not first.proven and Case.of(found).beats(Case.of(plan)):
            bound = None
            if by_money and first.lower_bound is not None:
                bound = min(first.lower_bound, Case.of(found).minimised)
            adopted: Any = facilities.as_plan(found, bound, budget.spent)
            plan = adopted

    # Each flip is a facility, and whether it is forced open. If time is short, closures matter more.
    flips = [(facility, not facilities.is_open(facility, first)) for facility in range(facilities.count)]
    flips.sort(key=lambda flip: flip[1])
    jobs = [
        facilities.job(facility, is_open)._replace(on_plan=None if facility in ruled else adopt_if_better)
        for facility, is_open in flips
    ]
    cases = dict(zip(flips, budget.run("Reversing each site", jobs, share), strict=True))

    base = Case.of(plan)
    # The plans found that obey every rule, the best first.
    valid = [first]
    valid += [
        case for (facility, _), case in cases.items() if facility not in ruled and case.cost is not None
    ]
    valid.sort(key=lambda case: (case.rank, case.minimised))
    reversals = []
    for facility in range(facilities.count):
        is_open = facilities.is_open(facility, base)
        case = cases.get((facility, not is_open), budget.unsolved)
        only_restricts = by_money and facility not in ruled
        if only_restricts:
            alike = (other for other in valid if facilities.is_open(facility, other) != is_open)
            case = _with_best_known(case, alike).bounded(base.lower_bound)
        fixed_cost = facilities.fixed_cost(facility) if by_money else None
        extra, least, proven = _extra_cost(case, base, only_restricts)
        site = facility if facility < facilities.site_count else facility - facilities.site_count
        reversals.append(
            Reversal(
                site=site,
                is_open=is_open,
                ruled=facility in facilities.ruled,
                case=case,
                extra_cost=extra,
                break_even=_break_even(fixed_cost, extra, is_open, base),
                proven=proven,
                least_extra_cost=least,
                fixed_cost=fixed_cost,
                loses_stock=facility in facilities.stocked,
            )
        )
    return plan, tuple(reversals)


def _with_best_known(case: Case, alike: Iterator[Case]) -> Case:
    """Improve an unproven case with the first of `alike`: the plans of other reversals that suit it."""
    if case.proven:
        return case
    other = next(alike, None)
    return case if other is None else case.merged(replace(other, lower_bound=None))


def _extra_cost(case: Case, base: Case, only_restricts: bool) -> tuple[float | None, float | None, bool]:
    """Return a reversal's extra cost, a lower bound on that, and whether it is exact.

    A reversal that `only_restricts` the problem cannot beat a proven plan, though it may seem to within the
    tolerance of the proof.
    """
    floor = 0.0 if only_restricts and base.proven else -math.inf
    extra = case.above(base)
    if extra is not None:
        extra = max(extra, floor)
    if case.infeasible or (case.proven and base.proven):
        return extra, extra, True
    return extra, None if case.lower_bound is None else max(case.lower_bound - base.minimised, floor), False


def _break_even(fixed_cost: float | None, extra: float | None, is_open: bool, base: Case) -> float | None:
    """Return the fixed cost at which a reversal would cost the same as the plan."""
    if fixed_cost is None or extra is None:
        return None
    break_even = difference(fixed_cost, -extra if is_open else extra)
    return 0.0 if abs(break_even) <= COST_TOLERANCE * abs(base.cost or 0.0) else break_even
