"""Scenarios that are given in percent: validates them, and applies them to a problem."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real

import numpy as np

from cflp_xl.analysis.what_ifs.case import forced, forced_plants
from cflp_xl.model import InputError, Lanes, Plants, Problem
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import Network
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import join_names
from cflp_xl.solvers.options import check_sites

# The fields of a Scenario that are changes in percent.
CHANGES = ("demand", "transport", "fixed_cost", "capacity")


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


def checked_percentages(problem: Problem | Network, scenarios: Iterable[Scenario]) -> list[Scenario]:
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


def _with_indices(problem: Problem | Network, scenario: Scenario) -> Scenario:
    """Return the scenario with its closed sites and plants validated, as tuples of indices."""
    if isinstance(problem, Network):
        positions = range(len(problem.data.names.facilities))
        closed = tuple(scenario.closed) if isinstance(scenario.closed, Iterable) else (None,)
        if scenario.closed_plants or not all(facility in positions for facility in closed):
            raise InputError(
                f"Scenario {scenario.name} must list what it closes under closed, as positions among the "
                f"network's facilities, from 0 to {positions[-1]}."
            )
        return replace(scenario, closed=tuple(int(facility) for facility in closed))
    sites = check_sites(problem, scenario.closed, f"closed of scenario {scenario.name}")
    plants = check_sites(
        problem, scenario.closed_plants, f"closed_plants of scenario {scenario.name}", "plant"
    )
    return replace(scenario, closed=sites, closed_plants=plants)
