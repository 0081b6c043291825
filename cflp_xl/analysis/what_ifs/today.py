"""Compares the sites that are open today with the best plan."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cflp_xl.analysis.what_ifs.budget import OUT_OF_TIME, Budget
from cflp_xl.analysis.what_ifs.case import Case, forced_plants, with_only
from cflp_xl.model import InfeasibleError, NoPlanError, Problem, Progress, Reporter, Solution
from cflp_xl.model.wording import number
from cflp_xl.solvers.check import broken_rules
from cflp_xl.solvers.options import check_sites
from cflp_xl.solvers.routing import prepare


@dataclass(frozen=True)
class Today:
    """Today's sites, with the best flows that they allow, beside the best plan.

    Attributes:
        sites: The indices of today's sites.
        case: The summary of `current`, or why there is no such plan.
        current: The best plan with just today's sites. None if they cannot serve the demand.
        best: The best plan with any sites.
        broken_rules: The rules on what may open that today's network breaks. It is costed all the same.
        seconds: The time taken.
        plants: The indices of today's plants. With None, today's sites got the plants that suit them best.
    """

    sites: tuple[int, ...]
    case: Case
    current: Solution | None
    best: Solution
    broken_rules: tuple[str, ...]
    seconds: float
    plants: tuple[int, ...] | None = None

    @property
    def saving(self) -> float | None:
        """How much less the best plan costs, or None if today's sites have no plan."""
        return self.case.above(Case.of(self.best))

    @property
    def to_open(self) -> tuple[int, ...]:
        """The sites that the best plan adds."""
        return tuple(site for site in np.flatnonzero(self.best.open).tolist() if site not in self.sites)

    @property
    def to_close(self) -> tuple[int, ...]:
        """Those of today's sites that the best plan closes."""
        return tuple(site for site in self.sites if not self.best.open[site])

    @property
    def proven(self) -> bool:
        """Whether more time could change neither plan."""
        return self.case.proven and self.best.status == "optimal"


def compare_today(
    problem: Problem,
    open_sites: Iterable[int],
    time_limit: float = 10.0,
    *,
    open_plants: Iterable[int] | None = None,
    progress: Reporter | None = None,
) -> Today:
    """Find what today's sites cost with the best flows, and what the best plan saves.

    Args:
        problem: The problem to study.
        open_sites: The indices of the sites that are open today.
        time_limit: The most seconds for all the solves together.
        open_plants: The indices of today's plants. By default, the best for today's sites.
        progress: Called now and then with a `Progress`.

    Raises:
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    sites = check_sites(problem, open_sites, "open_sites")
    as_today, broken, plants = with_only(problem, sites), tuple(broken_rules(problem, sites)), None
    if open_plants is not None:
        plants = check_sites(problem, open_plants, "open_plants", "plant")
        as_today = forced_plants(
            as_today, opened=plants, closed={*range(len(problem.plant_names))} - {*plants}
        )
        broken += _broken_by_plants(problem, plants)
    prepare(problem, progress)
    budget = Budget(time_limit, progress)
    current = None
    try:
        current = budget.solve(as_today, budget.left / 3, sites, Progress("Costing today's sites"))
        case = Case.of(current)
    except InfeasibleError as error:
        case = Case(infeasible=True, reason=_shortfall(problem, sites) or str(error))
    except NoPlanError:
        case = OUT_OF_TIME
    best = budget.best(problem, 1.0, sites if current and not broken else None)
    if current and not broken and not Case.of(best).beats(case):  # No change is advised that saves nothing.
        bound = None if best.lower_bound is None else min(best.lower_bound, current.cost)
        best = current.replace(
            problem=problem, lower_bound=bound, moves=(), start_cost=None, seconds=best.seconds
        )
    return budget.finish(Today(sites, case, current, best, broken, budget.spent, plants))


def _broken_by_plants(problem: Problem, plants: tuple[int, ...]) -> tuple[str, ...]:
    """Describe each rule that is broken if just these plants are open."""
    rules, names = problem.rules, problem.plant_names
    return (
        *(f"the plant {names[plant]} must open" for plant in rules.must_open_plants if plant not in plants),
        *(
            f"the plant {names[plant]} must stay closed"
            for plant in rules.must_close_plants
            if plant in plants
        ),
    )


def _shortfall(problem: Problem, sites: tuple[int, ...]) -> str:
    """Say by how much the capacity of these sites falls short of demand, or "" if it does not."""
    capacity, demand = problem.capacities[list(sites)].sum(), problem.demands.sum()
    if capacity >= demand or not problem.needs_sites_for_all:
        return ""
    return f"They hold {number(capacity)}, but demand is {number(demand)}: {number(demand - capacity)} short."
