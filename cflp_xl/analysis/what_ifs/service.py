"""The least cost for each service level."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from cflp_xl.analysis.what_ifs.budget import Budget, Job
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.model import InputError, Problem, Reporter
from cflp_xl.model.arrays import amounts
from cflp_xl.model.rules import COST, COVERED
from cflp_xl.solvers.routing import prepare

_MOST_STEPS = 10
_SAME = 1e-9  # Of two shares.


@dataclass(frozen=True)
class ServiceLevels:
    """`cases` has the best plan for each share of demand within `distance`, by rising share.

    `cheapest` is the plan with no such target, and `highest` the cheapest of those that cover the most.
    """

    problem: Problem
    distance: float
    cases: dict[float, Case]
    cheapest: Case
    highest: Case
    seconds: float

    @property
    def proven(self) -> bool:
        return all(case.proven for case in (self.cheapest, self.highest, *self.cases.values()))


def cost_by_service(
    problem: Problem,
    time_limit: float = 10.0,
    *,
    distance: float | None = None,
    levels: Iterable[float] | None = None,
    progress: Reporter | None = None,
) -> ServiceLevels:
    """The best plan for each of `levels`, shares from 0 to 1, within `time_limit` seconds in all.

    By default `distance` is the problem's first service distance, and the levels are round steps from the
    cheapest plan's to the highest. They take the place of the target at that distance, and of the objective.
    """
    distance = _checked_distance(problem, distance)
    wanted = None if levels is None else _checked_levels(levels)
    at_level = partial(_with_level, problem, distance)
    at_level(1.0)  # Refuses a problem without distances.
    prepare(problem, progress, with_service_target=True)
    budget = Budget(time_limit, progress)
    cheapest = Case.of(budget.best(at_level(0.0), 1 / 6))
    (highest,) = budget.run(
        "Finding the highest level", [Job(partial(at_level, 0.0, COVERED), cheapest.open)], 1 / 4
    )
    highest = replace(highest, rank=0.0)
    if wanted is None:
        own = [share for far, share in problem.rules.service if far == distance and share]
        wanted = sorted({*_steps(cheapest.covered or 0.0, highest.covered or 1.0), *own})
    jobs = [Job(partial(at_level, level), highest.open or None) for level in wanted]
    cases = budget.run("Solving for each service level", jobs)
    known, bound = [cheapest, *cases, highest], cheapest.lower_bound
    for at, level in enumerate(wanted):  # A plan serves for any lower level, and a bound for any higher one.
        for other in known:
            if other.covered is not None and other.covered >= level - _SAME:
                cases[at] = cases[at].merged(replace(other, lower_bound=None))
        cases[at] = cases[at].bounded(bound)
        bound = cases[at].lower_bound
    return ServiceLevels(
        problem, distance, dict(zip(wanted, cases, strict=True)), cheapest, highest, budget.spent
    )


def _checked_distance(problem: Problem, distance: float | None) -> float:
    if distance is not None:
        return float(amounts([distance], "distance")[0])
    if not problem.rules.service:
        raise InputError(
            'There is no service distance. Add the setting "Service distance", such as 300. At the command '
            "line, --distance gives it."
        )
    return problem.rules.service[0][0]


def _checked_levels(levels: Iterable[float]) -> list[float]:
    shares = amounts(list(levels) if isinstance(levels, Iterable) else levels, "levels")
    if not len(shares) or shares.max() > 1:
        raise InputError("Give one or more service levels, each from 0 to 100%.")
    return sorted(set(shares.tolist()))


def _steps(low: float, high: float) -> list[float]:
    """Round shares strictly between the two."""
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if 1000 * (high - low) <= step * _MOST_STEPS)
    marks = range(math.floor(1000 * (low + _SAME) / step) + 1, math.ceil(1000 * (high - _SAME) / step))
    return [mark * step / 1000 for mark in marks]


def _with_level(problem: Problem, distance: float, level: float, objective: str = COST) -> Problem:
    others = [pair for pair in problem.rules.service if pair[0] != distance]
    return problem.replace(
        rules=problem.rules.replace(service=[(distance, level), *others], objective=objective)
    )
