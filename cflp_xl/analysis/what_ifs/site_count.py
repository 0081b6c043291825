"""The least cost for each number of open sites."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from cflp_xl.analysis.what_ifs.budget import DEFAULT_TIME_LIMIT, Budget, Job, start_from
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.analysis.what_ifs.network.counts import NetworkCounting
from cflp_xl.model import InputError, Problem, Reporter
from cflp_xl.model.network import Network
from cflp_xl.model.rules import whole_number
from cflp_xl.solvers.routing import prepare


@dataclass(frozen=True)
class SiteCounts:
    """The best plan for each number of open sites.

    Attributes:
        problem: The problem or the network, as it was given.
        cases: The best plan for each number, rising.
        seconds: The time taken.
        limits: The least and the most sites that the problem's own rules allow.
        counted: The indices of the sites or the facilities that are counted.
    """

    problem: Problem | Network
    cases: dict[int, Case]
    seconds: float
    limits: tuple[float, float] = (0, math.inf)
    counted: tuple[int, ...] = ()

    def allowed(self, count: int) -> bool:
        """Return whether the problem's own limits on the number of sites allow `count`."""
        least, most = self.limits
        return least <= count <= most

    def sites_of(self, case: Case) -> list[int]:
        """Return the indices of the sites that are counted in a case's plan."""
        if isinstance(self.problem, Problem):
            return list(case.open)
        open_at_end = self.problem.data.options.facility[list(case.open_by_period[-1])].tolist()
        return [facility for facility in open_at_end if facility in self.counted]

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
    problem: Problem | Network,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    counts: Iterable[int] | None = None,
    group: str | None = None,
    progress: Reporter | None = None,
) -> SiteCounts:
    """Find the least cost, or the highest profit, for each number of open sites.

    The number takes the place of the problem's own limits on it. Every other rule holds. In a network with
    several periods, it is the number in the last.

    Args:
        problem: The problem or the network to study.
        time_limit: The most seconds for all the solves together. By default a network's setting, or 10.
        counts: The numbers of sites to try. By default, every possible one.
        group: The group of a network's facilities to count. By default its setting Sites to count, or
            else the group Sites, or else the facilities that deliver to customers. Plants are left out of
            those if others make nothing.
        progress: Called now and then with a `Progress`.

    Raises:
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    counting = NetworkCounting(problem, group) if isinstance(problem, Network) else _Counting(problem, group)
    wanted = list(counting.possible) if counts is None else _checked_counts(counts, int(counting.sites.sum()))
    if isinstance(problem, Problem):
        prepare(problem, progress)
    budget = Budget(time_limit, progress, problem)
    plan = budget.best(counting.with_count(None), 1 / 4)
    unconstrained = Case.of(plan)
    best_count, cases = counting.count(unconstrained), {}
    if best_count in wanted and not counting.limits_earlier_periods:
        cases[best_count] = unconstrained
    bound = unconstrained.lower_bound if unconstrained.reached is None else None
    # If time is short, the counts nearest to the best one matter most.
    order = sorted(wanted, key=lambda count: abs(count - best_count))
    order = [count for count in order if not (count in cases and unconstrained.proven)]
    jobs = [Job(partial(counting.with_count, count), start_from(plan)) for count in order]
    for count, case in zip(order, budget.run("Solving for each number of sites", jobs), strict=True):
        cases[count] = case.merged(cases.get(count, case)).bounded(bound)
    limits, counted = (counting.least, counting.most), tuple(np.flatnonzero(counting.sites).tolist())
    return budget.finish(SiteCounts(problem, dict(sorted(cases.items())), budget.spent, limits, counted))


def _checked_counts(counts: Iterable[int], site_count: int) -> list[int]:
    """Return the numbers of sites to try, in order."""
    if not isinstance(counts, Iterable):
        raise InputError(f"counts must be a list of numbers of sites, not {counts!r}.")
    wanted = set()
    for count in counts:
        if whole_number(count, "A number of sites") > site_count:
            raise InputError(
                f"There are only {site_count} sites, so {count} cannot open. Ask for {site_count} or fewer."
            )
        wanted.add(int(count))
    if not wanted:
        raise InputError("No number of sites was asked for. Give a least number that is not above the most.")
    return sorted(wanted)


class _Counting:
    """Counts the sites of a problem, as `NetworkCounting` counts those of a network."""

    limits_earlier_periods = False

    def __init__(self, problem: Problem, group: str | None) -> None:
        if group is not None:
            raise InputError("Only the standard tables have groups to count. Here all the sites are counted.")
        rules = problem.rules
        self._problem, self.sites = problem, np.ones(len(problem.sites), bool)
        self.least = float(rules.min_sites or 0)
        self.most = math.inf if rules.max_sites is None else rules.max_sites
        places = len(problem.sites) - sum(len(sizes) - 1 for sizes in rules.rivals().values())
        must_be_served = np.isinf(rules.shortage_costs or np.inf) & (problem.customer_demands > 0)
        has_direct_lanes = problem.plants is not None and problem.plants.direct_costs is not None
        self.possible = range(1 if must_be_served.any() and not has_direct_lanes else 0, places + 1)

    def count(self, case: Case) -> int:
        """Return the number of sites that a plan has."""
        return len(case.open)

    def with_count(self, count: int | None) -> Problem:
        """Return the problem with this many sites, or with any number."""
        return self._problem.replace(rules=self._problem.rules.replace(min_sites=count, max_sites=count))
