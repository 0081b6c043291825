"""The handlers of Scenarios, Same facilities, Lose each facility and One plan for all.

A detected layout is restated as a network for all of them, but for Scenarios with a table of percentages.
"""

from collections.abc import Sequence
from functools import partial

from cflp_xl.actions.what_ifs import common_notes, other_objective, until_stopped
from cflp_xl.analysis import what_ifs
from cflp_xl.cells.page import Outcome
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network import Network
from cflp_xl.model.scenario import Scenario
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.standard.conversion import as_network_dataset
from cflp_xl.reading.standard.dataset import AnyDataset
from cflp_xl.reports.studies import scenarios as scenario_report
from cflp_xl.reports.studies.network import robust as robust_report

_NO_SCENARIOS = (
    'There are no scenarios. Add a sheet with the headers "Scenario", "Demand %", "Transport %", '
    '"Fixed cost %", "Capacity %" and "Closed sites", and a row for each scenario'
    f"{command_line_hint('--scenario NAME CHANGE ...')}."
)


def side_by_side(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Show the best plan of each scenario, side by side."""
    notes = common_notes(dataset)
    if isinstance(dataset, Dataset) and dataset.scenarios:
        what_if = partial(what_ifs.compare_scenarios, dataset.problem, dataset.scenarios)
    else:
        what_if = partial(what_ifs.compare_scenarios, *_network_and_scenarios(dataset))
    result = until_stopped(notes, partial(what_if, dataset.time_limit, progress=progress))
    return scenario_report.outcome(result, dataset.time_limit, notes)


def with_same_facilities(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Show how the facilities of the base case's plan do in each scenario."""
    notes = _notes_for_kept_facilities(dataset)
    what_if = partial(what_ifs.compare_scenarios, *_network_and_scenarios(dataset), keep_facilities=True)
    result = until_stopped(notes, partial(what_if, dataset.time_limit, progress=progress))
    return scenario_report.outcome(result, dataset.time_limit, notes)


def lose_each_facility(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Show what goes unserved, and what the rest costs, if each facility of the plan is lost in turn."""
    notes, network = _notes_for_kept_facilities(dataset), as_network_dataset(dataset).network
    notes.insert(0, "A lost facility is closed in every period, and any initial stock there is gone.")
    result = until_stopped(
        notes, partial(what_ifs.lose_each_facility, network, dataset.time_limit, progress=progress)
    )
    return scenario_report.losses_outcome(result, dataset.time_limit, notes)


def one_plan_for_all(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Show the facilities with the best expected result, and each scenario's regret."""
    notes = common_notes(dataset)
    if objective := other_objective(dataset):
        notes.insert(0, f'The objective "{objective}" is set aside: the plan has the least expected cost.')
    what_if = partial(what_ifs.robust_plan, *_network_and_scenarios(dataset))
    result = until_stopped(notes, partial(what_if, dataset.time_limit, progress=progress))
    return robust_report.outcome(result, dataset.time_limit, notes)


def _network_and_scenarios(dataset: AnyDataset) -> tuple[Network, Sequence[Scenario] | None]:
    """Return the input as a network, with any scenarios in percent. None stands for the network's own."""
    if dataset.scenario_fault:
        raise InputError(dataset.scenario_fault)
    if isinstance(dataset, Dataset) and not dataset.scenarios and dataset.scenario_cells is None:
        raise InputError(_NO_SCENARIOS)
    converted = as_network_dataset(dataset)
    return converted.network, converted.scenarios or None


def _notes_for_kept_facilities(dataset: AnyDataset) -> list[str]:
    notes = common_notes(dataset)
    if objective := other_objective(dataset):
        notes.insert(0, f'The facilities are the best for "{objective}". Each row has their cheapest flows.')
    return notes
