"""The least cost for each number of open sites."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from cflp_xl.analysis.what_ifs.budget import Budget, Job
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model import InputError, Problem, Reporter
from cflp_xl.model.rules import COST, whole_number
from cflp_xl.solvers.routing import prepare


@dataclass(frozen=True)
class SiteCounts:
    """`cases` has the best plan with exactly so many sites, by rising count."""

    problem: Problem
    cases: dict[int, Case]
    seconds: float

    def allowed(self, count: int) -> bool:
        """Whether the problem's own least and most number of sites allow `count`."""
        rules = self.problem.rules
        return (rules.min_sites or 0) <= count and (rules.max_sites is None or count <= rules.max_sites)

    @property
    def best(self) -> int | None:
        """The allowed count with the best plan found; of equals, the fewest sites."""
        best, cheapest = None, Case()
        for count, case in self.cases.items():
            if self.allowed(count) and case.beats(cheapest):
                best, cheapest = count, case
        return best

    @property
    def proven(self) -> bool:
        return all(case.proven for case in self.cases.values())


def cost_by_site_count(
    problem: Problem,
    time_limit: float = 10.0,
    *,
    counts: Iterable[int] | None = None,
    progress: Reporter | None = None,
) -> SiteCounts:
    """The best plan for each of `counts`, by default all, within `time_limit` seconds in all.

    The count takes the place of the problem's least and most number of sites. Every other rule holds.
    """
    wanted = _checked(problem, counts)
    prepare(problem, progress)
    budget = Budget(time_limit, progress)
    free = Case.of(budget.best(_with_count(problem, None), 1 / 4))
    cases = {len(free.open): free} if len(free.open) in wanted else {}
    least = free.lower_bound if problem.rules.objective == COST else None
    order = sorted(wanted, key=lambda count: abs(count - len(free.open)))
    order = [count for count in order if not (count in cases and free.proven)]
    jobs = [Job(partial(_with_count, problem, count), free.open) for count in order]
    for count, case in zip(order, budget.run("Solving for each number of sites", jobs), strict=True):
        cases[count] = case.merged(cases.get(count, case)).bounded(least)
    return budget.finish(SiteCounts(problem, dict(sorted(cases.items())), budget.spent))


def _checked(problem: Problem, counts: Iterable[int] | None) -> list[int]:
    m, rules = len(problem.sites), problem.rules
    if counts is None:
        sizes = rules.rivals().values()
        most = m - sum(len(sites) - 1 for sites in sizes)
        insistent = np.isinf(rules.shortage_costs or np.inf) & (problem.customer_demands > 0)
        direct = problem.plants is not None and problem.plants.direct_costs is not None
        return list(range(int(insistent.any() and not direct), most + 1))
    if not isinstance(counts, Iterable):
        raise InputError(f"counts must be a list of numbers of sites, not {counts!r}.")
    wanted = set()
    for count in counts:
        if whole_number(count, "A number of sites") > m:
            raise InputError(f"There are only {m} sites, so {count} cannot open. Ask for {m} or fewer.")
        wanted.add(int(count))
    if not wanted:
        raise InputError("No number of sites was asked for. Give a least number that is not above the most.")
    return sorted(wanted)


def _with_count(problem: Problem, count: int | None) -> Problem:
    return problem.replace(rules=problem.rules.replace(min_sites=count, max_sites=count))
