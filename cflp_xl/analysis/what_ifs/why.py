"""Why this plan: what it would cost to reverse the decision on each site, and on each plant.

Within this module, sites and plants are both "facilities", and the plants are numbered on from the sites.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from cflp_xl.analysis.what_ifs.budget import Budget, Job
from cflp_xl.analysis.what_ifs.case import COST_TOLERANCE, Case, difference, forced, forced_plants
from cflp_xl.analysis.what_ifs.marginals import Marginals, has_rates, marginals
from cflp_xl.model import Problem, Reporter, Solution
from cflp_xl.model.rules import COST
from cflp_xl.solvers.routing import objective_as_rule, prepare


@dataclass(frozen=True)
class Reversal:
    """The best plan without an open site, or with a closed one. All other sites are chosen afresh.

    Attributes:
        site: The index of the site or, among `plant_reversals`, of the plant.
        is_open: Whether it is open in the plan that is explained.
        ruled: Whether a rule forces that. The reversal sets the rule aside, so it may save money.
        case: The best plan found with the decision reversed.
        extra_cost: How much more that costs. None if there is no such plan.
        break_even: The site's fixed cost at which both plans cost the same. Below it, the site is chosen.
        proven: Whether these figures are exact.
        least_extra_cost: A lower bound on the extra cost, which holds even if the figures are unproven.
    """

    site: int
    is_open: bool
    ruled: bool
    case: Case
    extra_cost: float | None
    break_even: float | None
    proven: bool
    least_extra_cost: float | None


@dataclass(frozen=True)
class Explanation:
    """The plan, a reversal for each site and each plant, and the plan's marginal values."""

    plan: Solution
    reversals: tuple[Reversal, ...]
    marginals: Marginals
    seconds: float
    plant_reversals: tuple[Reversal, ...] = ()

    @property
    def proven(self) -> bool:
        """Whether more time could change no figure."""
        reversals = all(reversal.proven for reversal in (*self.reversals, *self.plant_reversals))
        return self.plan.status == "optimal" and reversals and self.marginals.proven


def explain(problem: Problem, time_limit: float = 10.0, *, progress: Reporter | None = None) -> Explanation:
    """Find the best plan, the cost of reversing each of its decisions, and its marginal values.

    An objective other than cost is held at its best level, so that each reversal is a matter of cost.

    Args:
        problem: The problem to study.
        time_limit: The most seconds for all the solves together.
        progress: Called now and then with a `Progress`.

    Raises:
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    prepare(problem, progress)
    budget, is_best_level = Budget(time_limit, progress), True
    if problem.rules.objective != COST:
        problem, is_best_level = objective_as_rule(problem, budget.left / 4, progress)
    plan = budget.best(problem, share=1 / 3)
    if not is_best_level:
        plan = plan.replace(lower_bound=None)
    first, ruled, site_count = Case.of(plan), _ruled(problem), len(problem.sites)
    facilities = range(site_count + len(problem.plant_names))

    def adopt_if_better(found: Solution) -> None:
        """A reversal may beat an unproven plan, and is then the plan to explain."""
        nonlocal plan
        if not first.proven and Case.of(found).beats(Case.of(plan)):
            bound = None if first.lower_bound is None else min(first.lower_bound, found.cost)
            plan = found.replace(
                problem=problem, lower_bound=bound, moves=(), start_cost=None, seconds=budget.spent
            )

    # Each flip is a facility, and whether it is forced open. If time is short, closures matter more.
    flips = [(facility, not _is_open(facility, first, site_count)) for facility in facilities]
    flips.sort(key=lambda flip: flip[1])
    jobs = [
        Job(
            make=partial(_with_facility, problem, facility, is_open),
            start=sorted(set(first.open) ^ {facility}) if facility < site_count else first.open,
            on_plan=None if facility in ruled else adopt_if_better,
        )
        for facility, is_open in flips
    ]
    share = 1.0 if has_rates(problem) else 0.6  # Otherwise the marginal values need solves of their own.
    cases = dict(zip(flips, budget.run("Reversing each site", jobs, share), strict=True))

    base = Case.of(plan)
    # The plans found that obey every rule, the cheapest first.
    valid = [first]
    valid += [
        case for (facility, _), case in cases.items() if facility not in ruled and case.cost is not None
    ]
    valid.sort(key=lambda case: case.cost or 0.0)
    reversals = []
    for facility in facilities:
        is_open = not _is_open(facility, base, site_count)
        case = cases.get((facility, is_open), budget.unsolved)
        if facility not in ruled:
            alike = (other for other in valid if _is_open(facility, other, site_count) == is_open)
            case = _with_best_known(case, alike).bounded(base.lower_bound)
        reversals.append(_reversal(problem, facility, facility in ruled, case, base))
    values = marginals(plan, budget)
    of_sites, of_plants = tuple(reversals[:site_count]), tuple(reversals[site_count:])
    return budget.finish(Explanation(plan, of_sites, values, budget.spent, of_plants))


def _ruled(problem: Problem) -> set[int]:
    """Return the facilities that a rule forces open or closed."""
    rules, site_count = problem.rules, len(problem.sites)
    ruled = {*rules.must_open, *rules.must_close}
    for sizes in rules.needed().values():
        if len(allowed_sizes := set(sizes) - set(rules.must_close)) == 1:
            ruled |= allowed_sizes
    return ruled | {site_count + plant for plant in (*rules.must_open_plants, *rules.must_close_plants)}


def _is_open(facility: int, case: Case, site_count: int) -> bool:
    return facility in case.open if facility < site_count else facility - site_count in case.open_plants


def _with_facility(problem: Problem, facility: int, is_open: bool) -> Problem:
    """Return `problem` with one facility forced open or closed."""
    site_count = len(problem.sites)
    force, index = (forced, facility) if facility < site_count else (forced_plants, facility - site_count)
    return force(problem, opened=[index]) if is_open else force(problem, closed=[index])


def _with_best_known(case: Case, alike: Iterator[Case]) -> Case:
    """Improve an unproven case with the first of `alike`: the plans of other reversals that suit it."""
    if case.proven:
        return case
    other = next(alike, None)
    return case if other is None else case.merged(replace(other, lower_bound=None))


def _reversal(problem: Problem, facility: int, ruled: bool, case: Case, base: Case) -> Reversal:
    """Work out a reversal's figures from its `case` and from `base`, the plan that is explained."""
    site_count, plants = len(problem.sites), problem.plants
    site, fixed_costs = (
        (facility - site_count, plants.fixed_costs)
        if plants and facility >= site_count
        else (facility, problem.fixed_costs)
    )
    is_open, extra, break_even = _is_open(facility, base, site_count), case.above(base), None
    if extra is not None:
        if not ruled and base.proven:  # A proof has a tolerance, within which a reversal may seem to gain.
            extra = max(extra, 0.0)
        break_even = difference(float(fixed_costs[site]), -extra if is_open else extra)
        if abs(break_even) <= COST_TOLERANCE * abs(base.cost or 0.0):
            break_even = 0.0
    proven = case.infeasible or (case.proven and base.proven)
    least = extra if proven else None
    if not proven and case.lower_bound is not None and base.cost is not None:
        least = case.lower_bound - base.cost
        if base.proven and not ruled:
            least = max(least, 0.0)
    return Reversal(site, is_open, ruled, case, extra, break_even, proven, least)
