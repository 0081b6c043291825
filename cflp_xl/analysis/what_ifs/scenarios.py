"""Scenario analysis: named changes to a problem or a network, solved side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cflp_xl.analysis.what_ifs.budget import DEFAULT_TIME_LIMIT, Budget, Job
from cflp_xl.analysis.what_ifs.case import Case
from cflp_xl.analysis.what_ifs.network.scenarios import (
    as_network,
    network_scenarios,
    with_facilities,
    with_money_objective,
)
from cflp_xl.analysis.what_ifs.percentages import changed, checked_percentages
from cflp_xl.model import Problem, Reporter
from cflp_xl.model.network import Network, Plan
from cflp_xl.model.network.scenarios import NetworkScenario
from cflp_xl.model.scenario import Scenario
from cflp_xl.solvers.routing import prepare

_TASK = "Solving the scenarios"


@dataclass(frozen=True)
class ScenarioTable:
    """The best plan of each scenario.

    Attributes:
        problem: The base case. A problem has become a network if the scenarios needed that.
        scenarios: The scenarios. The first changes nothing.
        cases: The plan of each, by name.
        seconds: The time taken.
        keeps_facilities: Whether each has the facilities of the base case's plan.
    """

    problem: Problem | Network
    scenarios: tuple[Scenario, ...] | tuple[NetworkScenario, ...]
    cases: dict[str, Case]
    seconds: float
    keeps_facilities: bool = False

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
    problem: Problem | Network,
    scenarios: Any = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    keep_facilities: bool = False,
    progress: Reporter | None = None,
) -> ScenarioTable:
    """Find the best plan for the problem as it stands, and in each scenario.

    Args:
        problem: The base case: a problem or a network.
        scenarios: `Scenario` objects, each with its own name. Or the table Scenarios, as a list of dicts, a
            dict of columns or a DataFrame. By default, a network's own table.
        time_limit: The most seconds for all the solves together. By default a network's setting, or 10.
        keep_facilities: Whether the base plan's facilities stay as they are. Each scenario then serves as
            much as it can, at least cost, and its case says what is `unserved`.
        progress: Called now and then with a `Progress`.

    Raises:
        InputError: With every fault of the scenarios.
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    given = list(scenarios) if isinstance(scenarios, Iterator) else scenarios
    if isinstance(problem, Problem) and not keep_facilities and not _is_table(given):
        return _compare_percentages(problem, checked_percentages(problem, given), time_limit, progress)
    network = as_network(problem)
    listed = network_scenarios(problem, network, given)
    base = next((scenario for scenario in listed if scenario.network is network), None)
    base = base or NetworkScenario(_base_name(listed), network)
    others = [scenario for scenario in listed if scenario is not base]
    budget = Budget(time_limit, progress, network)
    if keep_facilities:
        plan = budget.best(network, share=1 / 2)
        jobs = [with_facilities(with_money_objective(one.network), plan.decisions.open) for one in others]
        cases = _beside_base_plan(plan, jobs, budget)
    else:
        cases = budget.run(_TASK, [Job.of(scenario.network) for scenario in (base, *others)])
    return _table(network, (base, *others), cases, budget, keeps_facilities=keep_facilities)


def lose_each_facility(
    problem: Problem | Network, time_limit: float = DEFAULT_TIME_LIMIT, *, progress: Reporter | None = None
) -> ScenarioTable:
    """Find what happens if each facility of the best plan is lost in turn, and no other opens.

    The lost facility is closed in all periods, and its initial stock is gone. The others serve as much as
    they can, at least cost. The cases are named "Lose Leeds" and so on, and the worst come first.

    Args:
        problem: The problem or the network to study.
        time_limit: The most seconds for all the solves together. By default a network's setting, or 10.
        progress: Called now and then with a `Progress`.

    Raises:
        WhatIfInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` whose `result` has what was found.
    """
    network = as_network(problem)
    budget = Budget(time_limit, progress, network)
    plan = budget.best(network, share=1 / 2)
    names, by_money = network.data.names.facilities, with_money_objective(network)
    lost = Case.of(plan).open
    jobs = [with_facilities(by_money, plan.decisions.open, facility) for facility in lost]
    base_case, *cases = _beside_base_plan(plan, jobs, budget)
    rows = sorted(
        zip(lost, cases, strict=True),
        key=lambda row: (row[1].status == "unsolved", -row[1].unmet, -row[1].minimised),
    )
    losses = [Scenario(f"Lose {names[facility]}", closed=(facility,)) for facility, _ in rows]
    cases = [base_case, *(case for _, case in rows)]
    return _table(network, (Scenario("Base case"), *losses), cases, budget, keeps_facilities=True)


def _beside_base_plan(plan: Plan, jobs: Sequence[Job], budget: Budget) -> list[Case]:
    """Run jobs that keep the facilities of `plan`, and return their cases after that of the plan itself.

    Unless the plan is proven to have the cheapest flows, those are found as the jobs find theirs.
    """
    found = Case.of(plan)
    if found.proven and found.reached is None:
        return [found, *budget.run(_TASK, jobs)]
    reroute = with_facilities(with_money_objective(plan.network), plan.decisions.open)
    rerouted, *cases = budget.run(_TASK, [reroute, *jobs])
    base = found if rerouted.cost is None else rerouted
    if not found.proven:  # Its flows may be proven now, but its facilities are not.
        base = replace(base, lower_bound=found.lower_bound if found.reached is None else None)
    return [base, *cases]


def _compare_percentages(
    problem: Problem, scenarios: list[Scenario], time_limit: float, progress: Reporter | None
) -> ScenarioTable:
    """Solve a problem's scenarios without making networks of them, which is much quicker."""
    base = next((scenario for scenario in scenarios if scenario == Scenario(scenario.name)), None)
    base = base or Scenario(_base_name(scenarios))
    listed = (base, *(scenario for scenario in scenarios if scenario is not base))
    prepare(problem, progress)
    budget = Budget(time_limit, progress)
    cases = budget.run(_TASK, [Job(partial(changed, problem, scenario)) for scenario in listed])
    return _table(problem, listed, cases, budget)


def _table(
    problem: Problem | Network,
    scenarios: tuple[Scenario, ...] | tuple[NetworkScenario, ...],
    cases: list[Case],
    budget: Budget,
    *,
    keeps_facilities: bool = False,
) -> ScenarioTable:
    if budget.stopped and all(case.status == "unsolved" for case in cases):
        raise KeyboardInterrupt  # There is no row to keep.
    named = dict(zip((scenario.name for scenario in scenarios), cases, strict=True))
    return budget.finish(ScenarioTable(problem, scenarios, named, budget.spent, keeps_facilities))


def _is_table(scenarios: Any) -> bool:
    """Return whether the scenarios are given as the table Scenarios, in any of its forms."""
    if isinstance(scenarios, list | tuple):
        return any(
            isinstance(row, Mapping) and "scenario" in map(str.casefold, map(str, row)) for row in scenarios
        )
    return isinstance(scenarios, Mapping) or hasattr(scenarios, "columns")


def _base_name(scenarios: Sequence[Scenario | NetworkScenario]) -> str:
    """Return a name for the case that changes nothing, which no scenario has."""
    name = "Base case"
    while any(scenario.name == name for scenario in scenarios):
        name += " (unchanged)"
    return name
