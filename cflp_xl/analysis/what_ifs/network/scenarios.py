"""Gives the scenarios of any input as networks, and the jobs that solve them with given facilities."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from cflp_xl.analysis.what_ifs.budget import Job
from cflp_xl.analysis.what_ifs.percentages import checked_percentages
from cflp_xl.model import InputError, Problem
from cflp_xl.model.arrays import Bools
from cflp_xl.model.network import Network
from cflp_xl.model.network.scenarios import NetworkScenario, scenarios_of
from cflp_xl.model.network.scenarios.percentages import scenario_rows
from cflp_xl.model.network.table import make_scenarios_table
from cflp_xl.model.scenario import Scenario


def as_network(problem: Problem | Network) -> Network:
    """Return a network as it is, and a problem as the network that states it."""
    if isinstance(problem, Network):
        problem.require_complete()
        return problem
    if not isinstance(problem, Problem):
        raise InputError(f"A what-if takes a Problem or a Network, not {problem!r}.")
    return Network.from_problem(problem)


def with_money_objective(network: Network) -> Network:
    """Return the network with cost as its objective, unless that is profit."""
    objective = network.settings.money_objective
    return (
        network
        if network.settings.objective == objective
        else network.with_settings({"Objective": objective})
    )


def network_scenarios(
    problem: Problem | Network, network: Network, scenarios: Any
) -> tuple[NetworkScenario, ...]:
    """Return the scenarios of `network`, which states `problem`.

    `scenarios` are `Scenario` objects, or a table Scenarios. None stands for the network's own table.
    """
    if scenarios is None:
        return scenarios_of(network)
    if isinstance(scenarios, Iterable) and any(isinstance(one, Scenario) for one in scenarios):
        listed = checked_percentages(problem, scenarios)
        if isinstance(problem, Problem):  # Among the facilities, the plants follow the sites.
            first_plant = len(problem.sites)
            listed = [
                replace(one, closed=(*one.closed, *(first_plant + plant for plant in one.closed_plants)))
                for one in listed
            ]
        scenarios = scenario_rows(network, listed)
    return scenarios_of(network, make_scenarios_table(scenarios))


def with_facilities(network: Network, is_open: Bools, lost: int | None = None) -> Job:
    """Return the job that finds the best flows for these options, and reports what they cannot serve."""
    from cflp_xl.solvers.general.studies.kept import solve_with_facilities

    return Job.of(network, solver=partial(solve_with_facilities, is_open=is_open, lost=lost))
