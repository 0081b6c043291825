"""The trade-off between cost and service: the least cost for each service level."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from cflp_xl.analysis.what_ifs.budget import DEFAULT_TIME_LIMIT, Budget, Job, start_from
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.analysis.what_ifs.network.levels import NetworkLevels
from cflp_xl.model import InputError, Problem, Reporter
from cflp_xl.model.arrays import amounts
from cflp_xl.model.network import Network, Plan
from cflp_xl.model.rules import COST, COVERED
from cflp_xl.solvers.routing import prepare

_MOST_STEPS = 10
_SHARE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class ServiceLevels:
    """The best plan for each service level.

    Attributes:
        problem: The problem as it was given.
        distance: A level is a share of demand that is delivered within this distance.
        cases: The best plan for each level, by rising level.
        cheapest: The best plan with no target at this distance.
        highest: The cheapest of the plans that reach the highest level.
        seconds: The time taken.
    """

    problem: Problem | Network
    distance: float
    cases: dict[float, Case]
    cheapest: Case
    highest: Case
    seconds: float

    @property
    def proven(self) -> bool:
        """Whether more time could change no case."""
        return all(case.proven for case in (self.cheapest, self.highest, *self.cases.values()))


def cost_by_service(
    problem: Problem | Network,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    distance: float | None = None,
    levels: Iterable[float] | None = None,
    progress: Reporter | None = None,
) -> ServiceLevels:
    """Find the least cost for each service level: each share of demand that is delivered within a distance.

    Each level takes the place of the problem's own target at that distance, and of its objective.
    A network that maximises profit still does so, and its level is over all its periods together.

    Args:
        problem: A problem or a network, with distances.
        time_limit: The most seconds for all the solves together. By default a network's setting, or 10.
        distance: The service distance. By default the problem's first or, if it has none, the average
            distance of the cheapest plan, to two significant digits.
        levels: Shares from 0 to 1. By default, round steps from the cheapest plan's level to the highest.
        progress: Called now and then with a `Progress`.

    Raises:
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has the rows found.
    """
    variants = NetworkLevels(problem) if isinstance(problem, Network) else _ProblemLevels(problem)
    distance = variants.own_distance if distance is None else float(amounts([distance], "distance")[0])
    wanted = None if levels is None else _checked_levels(levels)
    if isinstance(problem, Problem):
        prepare(problem, progress, with_service_target=True)
    without_target = variants.at_level(distance or 0.0, 0.0)
    budget = Budget(time_limit, progress, without_target)
    plan = budget.best(without_target, share=1 / 6)
    if distance is None:
        distance = float(f"{plan.service.mean:.2g}")
    cheapest = replace(Case.of(plan), covered=plan.service.within(distance))

    starts: list[Sequence[int] | Plan | None] = [None]  # The last is that of the highest level.
    most_covered = variants.highest(distance, cheapest)._replace(
        on_plan=lambda found: starts.append(start_from(found))
    )
    (highest,) = budget.run("Finding the highest level", [most_covered], share=1 / 4)
    highest = replace(highest, rank=0.0)  # From here on, it is compared with the others by cost alone.
    if wanted is None:
        targets = variants.own_targets(distance)
        wanted = sorted({*_round_levels(cheapest.covered or 0.0, highest.covered or 1.0), *targets})
    jobs = [Job(partial(variants.at_level, distance, level), starts[-1]) for level in wanted]
    if not cheapest.proven:  # Every row is set against it, so it gets another turn.
        jobs.append(Job(partial(variants.at_level, distance, 0.0), start_from(plan)))
    found = budget.run("Solving for each service level", jobs)
    cases = dict(zip(wanted, found, strict=False))
    if not cheapest.proven:
        cheapest = cheapest.bounded(found[-1].lower_bound)
        for other in (highest, *found):
            cheapest = cheapest.merged(replace(other, lower_bound=None, infeasible=False))
    cases = _pooled(cases, cheapest, highest)
    return budget.finish(ServiceLevels(problem, distance, cases, cheapest, highest, budget.spent))


def _pooled(cases: dict[float, Case], cheapest: Case, highest: Case) -> dict[float, Case]:
    """Improve each level's case from the others.

    A plan also serves for any lower level, and a lower bound also holds for any higher level.
    """
    known, bound = [cheapest, *cases.values(), highest], cheapest.lower_bound
    pooled = {}
    for level, case in cases.items():
        for other in known:
            if other.covered is not None and other.covered >= level - _SHARE_TOLERANCE:
                case = case.merged(replace(other, lower_bound=None))
        pooled[level] = case.bounded(bound)
        bound = pooled[level].lower_bound
    return pooled


def _checked_levels(levels: Iterable[float]) -> list[float]:
    shares = amounts(list(levels) if isinstance(levels, Iterable) else levels, "levels")
    if not len(shares) or shares.max() > 1:
        raise InputError("Give one or more service levels, each from 0 to 100%.")
    return sorted(set(shares.tolist()))


def _round_levels(low: float, high: float) -> list[float]:
    """Return up to about ten round shares, evenly spaced and strictly between `low` and `high`."""
    # In thousandths.
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if 1000 * (high - low) <= step * _MOST_STEPS)
    marks = range(
        math.floor(1000 * (low + _SHARE_TOLERANCE) / step) + 1,
        math.ceil(1000 * (high - _SHARE_TOLERANCE) / step),
    )
    return [mark * step / 1000 for mark in marks]


class _ProblemLevels:
    """Makes the problems of Cost against service, as `NetworkLevels` makes the networks."""

    def __init__(self, problem: Problem) -> None:
        if problem.distances is None:
            raise InputError(
                "Distances are needed to set cost against service. Give the sites and customers coordinates "
                "or towns, or add a table of distances."
            )
        self._problem, self._targets = problem, problem.rules.service
        self.own_distance = self._targets[0][0] if self._targets else None

    def own_targets(self, distance: float) -> list[float]:
        """Return the shares that the problem's own rules ask for at this distance."""
        return [share for within, share in self._targets if within == distance and share]

    def at_level(self, distance: float, level: float, objective: str = COST) -> Problem:
        """Return the problem with `level` as its first service target, in place of any at that distance."""
        others = [pair for pair in self._targets if pair[0] != distance]
        rules = self._problem.rules.replace(service=[(distance, level), *others], objective=objective)
        return self._problem.replace(rules=rules)

    def highest(self, distance: float, cheapest: Case) -> Job:
        """Return the job that finds the cheapest of the plans with the highest level."""
        return Job(partial(self.at_level, distance, 0.0, COVERED), cheapest.open)
