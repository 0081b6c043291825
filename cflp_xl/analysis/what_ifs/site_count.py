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
    """The best plan for each number of open sites. `cases` is by that number, rising."""

    problem: Problem
    cases: dict[int, Case]
    seconds: float

    def allowed(self, count: int) -> bool:
        """Return whether the problem's own `min_sites` and `max_sites` allow `count`."""
        rules = self.problem.rules
        return (rules.min_sites or 0) <= count and (rules.max_sites is None or count <= rules.max_sites)

    @property
    def best(self) -> int | None:
        """The allowed number of sites with the best plan found. Of equals, it is the fewest."""
        best, cheapest = None, Case()
        for count, case in self.cases.items():
            if self.allowed(count) and case.beats(cheapest):
                best, cheapest = count, case
        return best

    @property
    def proven(self) -> bool:
        """Whether more time could change no case."""
        return all(case.proven for case in self.cases.values())


def cost_by_site_count(
    problem: Problem,
    time_limit: float = 10.0,
    *,
    counts: Iterable[int] | None = None,
    progress: Reporter | None = None,
) -> SiteCounts:
    """Find the least cost for each number of open sites.

    The number takes the place of the problem's `min_sites` and `max_sites`. Every other rule holds.

    Args:
        problem: The problem to study.
        time_limit: The most seconds for all the solves together.
        counts: The numbers of sites to try. By default, every possible one.
        progress: Called now and then with a `Progress`.

    Raises:
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    wanted = _checked_counts(problem, counts)
    prepare(problem, progress)
    budget = Budget(time_limit, progress)
    unconstrained = Case.of(budget.best(_with_count(problem, None), 1 / 4))
    cases = {len(unconstrained.open): unconstrained} if len(unconstrained.open) in wanted else {}
    bound = unconstrained.lower_bound if problem.rules.objective == COST else None
    # If time is short, the counts nearest to the best one matter most.
    order = sorted(wanted, key=lambda count: abs(count - len(unconstrained.open)))
    order = [count for count in order if not (count in cases and unconstrained.proven)]
    jobs = [Job(partial(_with_count, problem, count), unconstrained.open) for count in order]
    for count, case in zip(order, budget.run("Solving for each number of sites", jobs), strict=True):
        cases[count] = case.merged(cases.get(count, case)).bounded(bound)
    return budget.finish(SiteCounts(problem, dict(sorted(cases.items())), budget.spent))


def _checked_counts(problem: Problem, counts: Iterable[int] | None) -> list[int]:
    """Return the numbers of sites to try, in order: those given, or else every possible one."""
    m, rules = len(problem.sites), problem.rules
    if counts is None:
        size_groups = rules.rivals().values()
        most = m - sum(len(sites) - 1 for sites in size_groups)
        must_be_served = np.isinf(rules.shortage_costs or np.inf) & (problem.customer_demands > 0)
        has_direct_lanes = problem.plants is not None and problem.plants.direct_costs is not None
        fewest = 1 if must_be_served.any() and not has_direct_lanes else 0
        return list(range(fewest, most + 1))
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
