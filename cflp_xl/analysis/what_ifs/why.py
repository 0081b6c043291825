"""Why this plan: what it would cost to reverse the decision on each site, and on each plant.

Here the plants are numbered on from the sites, and both are facilities.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from cflp_xl.analysis.what_ifs.budget import Budget, Job
from cflp_xl.analysis.what_ifs.case import NOISE, Case, difference, forced, forced_plants
from cflp_xl.analysis.what_ifs.marginals import Marginals, has_rates, marginals
from cflp_xl.model import Problem, Reporter, Solution
from cflp_xl.model.rules import COST
from cflp_xl.solvers.routing import objective_as_rule, prepare


@dataclass(frozen=True)
class Reversal:
    """The best plan without an open site, or with a closed one. All other sites are chosen afresh.

    `extra_cost` is its cost above the plan's. `break_even` is the site's fixed cost at which the two
    cost the same: below it the site is chosen. Both are None where `case` has no plan. If `ruled`,
    the site must open or stay closed, and the reversal sets that one rule aside, so it may save money.
    Among `plant_reversals`, `site` is the index of a plant.
    """

    site: int
    is_open: bool
    ruled: bool
    case: Case
    extra_cost: float | None
    break_even: float | None
    proven: bool
    least_extra_cost: float | None  # Certain, proven or not.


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
        reversals = all(each.proven for each in (*self.reversals, *self.plant_reversals))
        return self.plan.status == "optimal" and reversals and self.marginals.proven


def explain(problem: Problem, time_limit: float = 10.0, *, progress: Reporter | None = None) -> Explanation:
    """Why the best plan is the best, within `time_limit` seconds in all.

    An objective other than cost is held at its best level, so that each reversal is a matter of cost.
    """
    prepare(problem, progress)
    budget, is_best_level = Budget(time_limit, progress), True
    if problem.rules.objective != COST:
        problem, is_best_level = objective_as_rule(problem, budget.left / 4, progress)
    plan = budget.best(problem, 1 / 3)
    plan = plan if is_best_level else plan.replace(lower_bound=None)
    first, ruled, m = Case.of(plan), _ruled(problem), len(problem.sites)
    facilities = range(m + len(problem.plant_names))

    def keep(found: Solution) -> None:
        """A reversal may beat an unproven plan, and is then the plan to explain."""
        nonlocal plan
        if not first.proven and Case.of(found).beats(Case.of(plan)):
            bound = None if first.lower_bound is None else min(first.lower_bound, found.cost)
            plan = found.replace(
                problem=problem, lower_bound=bound, moves=(), start_cost=None, seconds=budget.spent
            )

    # If time is short, the open ones matter more.
    wishes = sorted(((one, not _is_open(one, first, m)) for one in facilities), key=lambda wish: wish[1])
    jobs = [
        Job(
            partial(_with_facility, problem, *wish),
            sorted({*first.open} ^ {wish[0]}) if wish[0] < m else first.open,
            None if wish[0] in ruled else keep,
        )
        for wish in wishes
    ]
    cases = budget.run("Reversing each site", jobs, 1.0 if has_rates(problem) else 0.6)
    own, base = dict(zip(wishes, cases, strict=True)), Case.of(plan)
    allowed = [
        first,
        *(case for (site, _), case in own.items() if site not in ruled and case.cost is not None),
    ]
    allowed.sort(key=lambda case: case.cost or 0.0)
    reversals = []
    for site in facilities:
        wanted = not _is_open(site, base, m)
        case = own.get((site, wanted), budget.unsolved)
        if site not in ruled:
            alike = (one for one in allowed if _is_open(site, one, m) == wanted)
            case = _with_best_known(case, alike).bounded(base.lower_bound)
        reversals.append(_reversal(problem, site, site in ruled, case, base))
    values = marginals(plan, budget)
    return budget.finish(Explanation(plan, tuple(reversals[:m]), values, budget.spent, tuple(reversals[m:])))


def _ruled(problem: Problem) -> set[int]:
    """The facilities that a rule decides."""
    rules, m = problem.rules, len(problem.sites)
    ruled = {*rules.must_open, *rules.must_close}
    for sizes in rules.needed().values():
        if len(allowed_sizes := set(sizes) - set(rules.must_close)) == 1:
            ruled |= allowed_sizes
    return ruled | {m + plant for plant in (*rules.must_open_plants, *rules.must_close_plants)}


def _is_open(facility: int, case: Case, m: int) -> bool:
    return facility in case.open if facility < m else facility - m in case.open_plants


def _with_facility(problem: Problem, facility: int, is_open: bool) -> Problem:
    m = len(problem.sites)
    force, index = (forced, facility) if facility < m else (forced_plants, facility - m)
    return force(problem, opened=[index]) if is_open else force(problem, closed=[index])


def _with_best_known(case: Case, alike: Iterator[Case]) -> Case:
    """A plan found for another site may also be the best one known for this site."""
    if case.proven:
        return case
    other = next(alike, None)
    return case if other is None else case.merged(replace(other, lower_bound=None))


def _reversal(problem: Problem, facility: int, ruled: bool, case: Case, base: Case) -> Reversal:
    m, plants = len(problem.sites), problem.plants
    site, fixed = (
        (facility - m, plants.fixed_costs) if plants and facility >= m else (facility, problem.fixed_costs)
    )
    is_open, extra, break_even = _is_open(facility, base, m), case.above(base), None
    if extra is not None:
        if not ruled and base.proven:  # A proof has a tolerance, within which a reversal may seem to gain.
            extra = max(extra, 0.0)
        break_even = difference(float(fixed[site]), -extra if is_open else extra)
        if abs(break_even) <= NOISE * abs(base.cost or 0.0):
            break_even = 0.0
    proven = case.infeasible or (case.proven and base.proven)
    least = extra if proven else None
    if not proven and case.lower_bound is not None and base.cost is not None:
        least = case.lower_bound - base.cost
        if base.proven and not ruled:
            least = max(least, 0.0)
    return Reversal(site, is_open, ruled, case, extra, break_even, proven, least)
