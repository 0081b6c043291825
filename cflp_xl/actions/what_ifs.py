"""The handlers of the what-if buttons. The dataset's time limit is for all of a what-if's solves together."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from cflp_xl.analysis import what_ifs
from cflp_xl.cells.page import Outcome
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import join_names, number
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reports.studies import scenarios, service, site_count, today, why

Result = TypeVar("Result")

_STOPPED = "It was stopped early: these are the results found until then."
_NO_TODAY = (
    'No site is marked as open today. Give the sites a column headed "Open today", and type yes beside '
    f"each one that is{command_line_hint('--open SITE ...')}."
)
_NO_SCENARIOS = (
    'There are no scenarios. Add a sheet with the headers "Scenario", "Demand %", "Transport %", '
    '"Fixed cost %", "Capacity %" and "Closed sites", and a row for each scenario'
    f"{command_line_hint('--scenario NAME CHANGE ...')}."
)


def why_this_plan(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Show what it costs to reverse the decision on each facility, and the marginal values."""
    notes, objective = _notes(dataset), dataset.problem.rules.objective
    if objective != COST:
        notes.append(f'The objective "{objective}" is held at its best level in every row.')
    result = until_stopped(
        notes, partial(what_ifs.explain, dataset.problem, dataset.time_limit, progress=progress)
    )
    return why.outcome(result, dataset.time_limit, notes)


def number_of_sites(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Show the least cost for each number of open sites."""
    notes = _notes(dataset)
    result = until_stopped(
        notes, partial(what_ifs.cost_by_site_count, dataset.problem, dataset.time_limit, progress=progress)
    )
    return site_count.outcome(result, dataset.time_limit, notes)


def todays_network(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Set the sites that are open today beside the best plan."""
    if not dataset.open_today:
        raise InputError(dataset.today_fault or _NO_TODAY)
    notes = _notes(dataset)
    result = until_stopped(
        notes,
        partial(
            what_ifs.compare_today,
            dataset.problem,
            dataset.open_today,
            dataset.time_limit,
            open_plants=dataset.plants_today,
            progress=progress,
        ),
    )
    return today.outcome(result, dataset.time_limit, notes)


def scenarios_side_by_side(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Show the best plan of each scenario, side by side."""
    if not dataset.scenarios:
        raise InputError(dataset.scenario_fault or _NO_SCENARIOS)
    notes = _notes(dataset)
    result = until_stopped(
        notes,
        partial(
            what_ifs.compare_scenarios,
            dataset.problem,
            dataset.scenarios,
            dataset.time_limit,
            progress=progress,
        ),
    )
    return scenarios.outcome(result, dataset.time_limit, notes)


def cost_against_service(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Show the least cost for each share of demand that is delivered within the service distance."""
    notes, rules = _notes(dataset), dataset.problem.rules
    if rules.objective != COST:
        notes.append(
            f'The objective "{rules.objective}" is set aside: each plan is the cheapest for its level.'
        )
    result = until_stopped(
        notes, partial(what_ifs.cost_by_service, dataset.problem, dataset.time_limit, progress=progress)
    )
    if not rules.service:
        notes.insert(
            0,
            f"No service distance was given, so {number(result.distance)} was used: the average distance of "
            'the cheapest plan, rounded. To choose another, add the setting "Service distance"'
            f"{command_line_hint('--distance D')}.",
        )
    return service.outcome(
        result, dataset.time_limit, notes, dataset.pricing.unit if dataset.pricing else None
    )


def until_stopped(notes: list[str], what_if: Callable[[], Result]) -> Result:
    """Run a what-if. After Ctrl-C or Stop, return the rows that it has, and say so first among `notes`."""
    try:
        return what_if()
    except what_ifs.WhatIfInterrupted as stop:
        notes.insert(0, _STOPPED)
        return stop.result


def _notes(dataset: Dataset) -> list[str]:
    """Return the notes that every what-if shows: the reader's, the method used, and the rules obeyed."""
    notes = list(dataset.notes)
    if dataset.method != "auto":
        notes.append(f"A what-if needs the best plans, so it used auto and not {dataset.method}.")
    if rules := dataset.problem.rules.in_force():
        notes.append(f"Rules obeyed, unless this sheet says otherwise: {join_names(rules.values())}.")
    return notes
