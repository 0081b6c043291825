"""Named changes to a problem, solved side by side."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from cflp_xl.analysis.what_ifs.budget import Budget, Job
from cflp_xl.analysis.what_ifs.case import Case, forced, forced_plants
from cflp_xl.model import InputError, Lanes, Problem, Reporter
from cflp_xl.model.arrays import Floats
from cflp_xl.model.scenario import Scenario
from cflp_xl.model.wording import join_names
from cflp_xl.solvers.options import check_sites
from cflp_xl.solvers.routing import prepare

# Each percentage of a scenario, and the arrays of the problem and of its plants that it scales.
CHANGES = {
    "demand": ("demands",),
    "transport": ("costs", "direct_costs"),
    "fixed_cost": ("fixed_costs",),
    "capacity": ("capacities", "product_capacities"),
}


@dataclass(frozen=True)
class ScenarioTable:
    """A case for each scenario, by name. The first scenario changes nothing."""

    problem: Problem
    scenarios: tuple[Scenario, ...]
    cases: dict[str, Case]
    seconds: float

    @property
    def base(self) -> Case:
        return self.cases[self.scenarios[0].name]

    @property
    def always_open(self) -> tuple[int, ...]:
        """The sites that open in every scenario that has a plan."""
        plans = [set(case.open) for case in self.cases.values() if case.cost is not None]
        return tuple(sorted(set.intersection(*plans))) if plans else ()

    @property
    def proven(self) -> bool:
        return all(case.proven for case in self.cases.values())


def compare_scenarios(
    problem: Problem,
    scenarios: Iterable[Scenario],
    time_limit: float = 10.0,
    *,
    progress: Reporter | None = None,
) -> ScenarioTable:
    """The best plan as things stand and in each scenario, within `time_limit` seconds in all."""
    listed = _base_first(_checked(problem, scenarios))
    prepare(problem, progress)
    budget = Budget(time_limit, progress)
    cases = budget.run("Solving the scenarios", [Job(partial(changed, problem, each)) for each in listed])
    named = {scenario.name: case for scenario, case in zip(listed, cases, strict=True)}
    return ScenarioTable(problem, listed, named, budget.spent)


def changed(problem: Problem, scenario: Scenario) -> Problem:
    """`problem` in that scenario. What it closes is closed even if a rule says that it must open."""
    own = {name: getattr(problem, name) for name in ("demands", "fixed_costs", "capacities")}
    plants = problem.plants and problem.plants.replace(**_all_scaled(vars(problem.plants), scenario))
    arrays = _all_scaled(own | {"costs": problem.cost_table}, scenario)
    problem = forced(problem.replace(plants=plants, **arrays), closed=scenario.closed)
    return forced_plants(problem, closed=scenario.closed_plants) if scenario.closed_plants else problem


def _all_scaled(arrays: dict[str, Any], scenario: Scenario) -> dict[str, Floats | Lanes]:
    scaled: dict[str, Floats | Lanes] = {}
    for change, names in CHANGES.items():
        percent = getattr(scenario, change)
        for name in names if percent else ():
            if isinstance(values := arrays.get(name), Lanes):
                scaled[name] = values.holding(_scaled(values.values, percent))
            elif values is not None:  # At -100 nothing is left even of an unlimited capacity.
                nothing = change == "capacity" and percent == -100
                scaled[name] = np.zeros_like(values) if nothing else _scaled(values, percent)
    return scaled


def _scaled(values: Floats, percent: float) -> Floats:
    """Multiplied before it is divided, so that 10% more than 100 is exactly 110. Infinity stays."""
    finite = np.isfinite(values)
    return np.where(finite, np.where(finite, values, 0.0) * (100 + percent) / 100, values)


def _checked(problem: Problem, scenarios: Iterable[Scenario]) -> list[Scenario]:
    listed = list(scenarios) if isinstance(scenarios, Iterable) else []
    if not listed or not all(isinstance(scenario, Scenario) for scenario in listed):
        raise InputError("scenarios must be a list of one or more Scenario objects.")
    if twice := [str(name) for name, times in Counter(each.name for each in listed).items() if times > 1]:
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
    sites = check_sites(problem, scenario.closed, f"closed of scenario {scenario.name}")
    plants = check_sites(
        problem, scenario.closed_plants, f"closed_plants of scenario {scenario.name}", "plant"
    )
    return replace(scenario, closed=sites, closed_plants=plants)


def _base_first(scenarios: list[Scenario]) -> tuple[Scenario, ...]:
    base = next((each for each in scenarios if each == Scenario(each.name)), None)
    if base is None:
        name = "Base case"
        while any(each.name == name for each in scenarios):
            name += " (unchanged)"
        base = Scenario(name)
    return base, *(each for each in scenarios if each is not base)
