"""Scenario analysis: named changes to a problem, solved side by side."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

import numpy as np

from cflp_xl.analysis.what_ifs.budget import Budget, Job
from cflp_xl.analysis.what_ifs.case import Case, forced, forced_plants
from cflp_xl.model import InputError, Lanes, Plants, Problem, Reporter
from cflp_xl.model.arrays import Floats
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import join_names
from cflp_xl.solvers.options import check_sites
from cflp_xl.solvers.routing import prepare

# The fields of a Scenario that are changes in percent.
CHANGES = ("demand", "transport", "fixed_cost", "capacity")


@dataclass(frozen=True)
class ScenarioTable:
    """The best plan of each scenario. `cases` is by name, and the first scenario changes nothing."""

    problem: Problem
    scenarios: tuple[Scenario, ...]
    cases: dict[str, Case]
    seconds: float

    @property
    def base(self) -> Case:
        """The case in which nothing changes."""
        return self.cases[self.scenarios[0].name]

    @property
    def always_open(self) -> tuple[int, ...]:
        """The sites that open in every scenario that has a plan."""
        plans = [set(case.open) for case in self.cases.values() if case.cost is not None]
        return tuple(sorted(set.intersection(*plans))) if plans else ()

    @property
    def proven(self) -> bool:
        """Whether more time could change no case."""
        return all(case.proven for case in self.cases.values())


def compare_scenarios(
    problem: Problem,
    scenarios: Iterable[Scenario],
    time_limit: float = 10.0,
    *,
    progress: Reporter | None = None,
) -> ScenarioTable:
    """Find the best plan for the problem as it stands, and in each scenario.

    Args:
        problem: The base case.
        scenarios: The changes to try, each with its own name.
        time_limit: The most seconds for all the solves together.
        progress: Called now and then with a `Progress`.

    Raises:
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    listed = _base_first(_checked(problem, scenarios))
    prepare(problem, progress)
    budget = Budget(time_limit, progress)
    cases = budget.run(
        "Solving the scenarios", [Job(partial(changed, problem, scenario)) for scenario in listed]
    )
    named = {scenario.name: case for scenario, case in zip(listed, cases, strict=True)}
    if budget.stopped and all(case.status == "unsolved" for case in cases):
        raise KeyboardInterrupt  # There is no row to keep.
    return budget.finish(ScenarioTable(problem, listed, named, budget.spent))


def changed(problem: Problem, scenario: Scenario) -> Problem:
    """Return `problem` as it is in `scenario`. What that closes is closed even if a rule keeps it open."""
    problem = problem.replace(
        costs=_outbound_costs(problem, scenario.transport),
        included_handling=problem.included_handling,
        capacities=_scaled_capacities(problem.capacities, scenario.capacity),
        demands=_scaled(problem.demands, scenario.demand),
        fixed_costs=_scaled(problem.fixed_costs, scenario.fixed_cost),
        plants=_changed_plants(problem.plants, scenario) if problem.plants else None,
    )
    problem = forced(problem, closed=scenario.closed)
    return forced_plants(problem, closed=scenario.closed_plants) if scenario.closed_plants else problem


def _outbound_costs(problem: Problem, percent: float) -> Floats | Lanes:
    """Return the costs from sites to customers with the freight changed by `percent`, but not handling."""
    table, handling = problem.cost_table, problem.included_handling
    if not percent:
        return table
    if handling is None:
        handling = np.zeros(len(problem.sites))

    def with_freight_scaled(costs: Floats, handling_by_row: Floats) -> Floats:
        included = np.expand_dims(handling_by_row, tuple(range(1, costs.ndim)))
        return _scaled(costs - included, percent) + included

    if isinstance(table, Lanes):
        return table.holding(with_freight_scaled(table.values, handling[table.sites]))
    return with_freight_scaled(table, handling)


def _changed_plants(plants: Plants, scenario: Scenario) -> Plants:
    """Return the plants as they are in `scenario`. No change applies to their cost of production."""
    direct, by_product = plants.direct_costs, plants.product_capacities
    return plants.replace(
        costs=_scaled(plants.costs, scenario.transport),
        direct_costs=None if direct is None else _scaled(direct, scenario.transport),
        fixed_costs=_scaled(plants.fixed_costs, scenario.fixed_cost),
        capacities=_scaled_capacities(plants.capacities, scenario.capacity),
        product_capacities=None if by_product is None else _scaled_capacities(by_product, scenario.capacity),
    )


def _scaled_capacities(capacities: Floats, percent: float) -> Floats:
    """Return `capacities` changed by `percent`. At -100 nothing is left, even of an unlimited one."""
    return np.zeros_like(capacities) if percent == -100 else _scaled(capacities, percent)


def _scaled(values: Floats, percent: float) -> Floats:
    """Return `values` changed by `percent`. Infinity, which is a barred lane or no limit, stays as it is."""
    if not percent:
        return values
    finite = np.isfinite(values)
    # Multiplying before dividing makes 10% more than 100 exactly 110.
    return np.where(finite, np.where(finite, values, 0.0) * (100 + percent) / 100, values)


def _checked(problem: Problem, scenarios: Iterable[Scenario]) -> list[Scenario]:
    """Validate the scenarios, and return them as a list."""
    listed = list(scenarios) if isinstance(scenarios, Iterable) else []
    if not listed or not all(isinstance(scenario, Scenario) for scenario in listed):
        raise InputError("scenarios must be a list of one or more Scenario objects.")
    if twice := [
        str(name) for name, times in Counter(scenario.name for scenario in listed).items() if times > 1
    ]:
        raise InputError(f"Scenario names must differ, but these stand more than once: {join_names(twice)}.")
    for scenario in listed:
        for change in CHANGES:
            percent = getattr(scenario, change)
            if not isinstance(percent, Real) or not -100 <= float(percent) < math.inf:
                raise InputError(
                    f"Scenario {scenario.name} changes {change.replace('_', ' ')} by {percent!r}. "
                    "Give a percentage of -100 or more."
                )
    return [_with_indices(problem, scenario) for scenario in listed]


def _with_indices(problem: Problem, scenario: Scenario) -> Scenario:
    """Return the scenario with its closed sites and plants validated, as tuples of indices."""
    sites = check_sites(problem, scenario.closed, f"closed of scenario {scenario.name}")
    plants = check_sites(
        problem, scenario.closed_plants, f"closed_plants of scenario {scenario.name}", "plant"
    )
    return replace(scenario, closed=sites, closed_plants=plants)


def _base_first(scenarios: list[Scenario]) -> tuple[Scenario, ...]:
    """Put first a scenario that changes nothing, adding one if there is none."""
    base = next((scenario for scenario in scenarios if scenario == Scenario(scenario.name)), None)
    if base is None:
        name = "Base case"
        while any(scenario.name == name for scenario in scenarios):
            name += " (unchanged)"
        base = Scenario(name)
    return base, *(scenario for scenario in scenarios if scenario is not base)
