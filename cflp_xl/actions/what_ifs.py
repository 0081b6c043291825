"""The handlers of the what-if buttons. The dataset's time limit is for all of a what-if's solves together."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from cflp_xl.analysis import what_ifs
from cflp_xl.cells.page import Outcome
from cflp_xl.model import InputError, Problem, Reporter
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network import Network
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import join_names, number, percent
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.standard.dataset import AnyDataset
from cflp_xl.reports.studies import service, site_count, today, why

Result = TypeVar("Result")

_STOPPED = "It was stopped early: these are the results found until then."
_NO_TODAY = (
    'No site is marked as open today. Give the sites a column headed "Open today", and type yes beside '
    f"each one that is{command_line_hint('--open SITE ...')}."
)


def why_this_plan(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Show what it costs to reverse the decision on each facility, and the marginal values."""
    notes, objective = common_notes(dataset), other_objective(dataset)
    if objective and isinstance(dataset, Dataset):
        notes.append(f'The objective "{objective}" is held at its best level in every row.')
    elif objective:
        notes.append(f'Each row is the best for "{objective}". One that reaches less of it may cost less.')
    subject: Any = _subject(dataset)
    result = until_stopped(notes, lambda: what_ifs.explain(subject, dataset.time_limit, progress=progress))
    return why.outcome(result, dataset.time_limit, notes)


def number_of_sites(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Show the least cost for each number of open sites."""
    notes = common_notes(dataset)
    result = until_stopped(
        notes, partial(what_ifs.cost_by_site_count, _subject(dataset), dataset.time_limit, progress=progress)
    )
    return site_count.outcome(result, dataset.time_limit, notes)


def todays_network(dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Set the sites that are open today beside the best plan."""
    if not dataset.open_today:
        raise InputError(dataset.today_fault or _NO_TODAY)
    notes = common_notes(dataset)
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


def cost_against_service(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Show the least cost for each share of demand that is delivered within the service distance."""
    notes = common_notes(dataset)
    if objective := other_objective(dataset):
        notes.append(f'The objective "{objective}" is set aside: each plan is the cheapest for its level.')
    result = until_stopped(
        notes, partial(what_ifs.cost_by_service, _subject(dataset), dataset.time_limit, progress=progress)
    )
    if isinstance(dataset, Dataset):
        has_distance = bool(dataset.problem.rules.service)
        unit = dataset.pricing.unit if dataset.pricing else None
    else:
        network, settings = dataset.network, dataset.network.settings
        has_distance = network.service_distance is not None
        unit = (
            settings.distance_unit
            if network.data.locations.geographic
            else settings.given.get("Distance unit")
        )
    if not has_distance:
        notes.insert(
            0,
            f"No service distance was given, so {number(result.distance)} was used: the average distance of "
            'the cheapest plan, rounded. To choose another, add the setting "Service distance"'
            f"{command_line_hint('--distance D')}.",
        )
    return service.outcome(result, dataset.time_limit, notes, unit)


def until_stopped(notes: list[str], what_if: Callable[[], Result]) -> Result:
    """Run a what-if. After Ctrl-C or Stop, return the rows that it has, and say so first among `notes`."""
    try:
        return what_if()
    except what_ifs.WhatIfInterrupted as stop:
        notes.insert(0, _STOPPED)
        return stop.result


def common_notes(dataset: AnyDataset) -> list[str]:
    """Return the notes that every what-if shows: the reader's, the method used, and the rules obeyed."""
    notes = list(dataset.notes)
    if dataset.method != "auto":
        notes.append(f"A what-if needs the best plans, so it used auto and not {dataset.method}.")
    if isinstance(dataset, Dataset):
        if rules := dataset.problem.rules.in_force():
            notes.append(f"Rules obeyed, unless this sheet says otherwise: {join_names(rules.values())}.")
    elif gap := dataset.network.settings.gap:
        notes.append(
            f"Each search ended within the Gap of {percent(gap)}, so smaller differences mean little."
        )
    return notes


def other_objective(dataset: AnyDataset) -> str | None:
    """Return the objective, unless that is cost or profit."""
    objective = (
        dataset.problem.rules.objective
        if isinstance(dataset, Dataset)
        else dataset.network.settings.objective
    )
    return None if objective in (COST, "profit") else objective


def _subject(dataset: AnyDataset) -> Problem | Network:
    return dataset.problem if isinstance(dataset, Dataset) else dataset.network
