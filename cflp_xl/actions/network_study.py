"""The handlers of Baseline, Business case and Summary, and of Today's network for the standard tables."""

from functools import partial

from cflp_xl.actions.what_ifs import until_stopped
from cflp_xl.analysis.baseline.business_case import BusinessCase, business_case
from cflp_xl.analysis.baseline.study import NO_HISTORY, baseline
from cflp_xl.cells.page import Outcome
from cflp_xl.model import InputError, Reporter
from cflp_xl.model.hints import command_line_hint
from cflp_xl.reading.dataset import Dataset
from cflp_xl.reading.standard.conversion import as_network_dataset
from cflp_xl.reading.standard.dataset import AnyDataset, NetworkDataset
from cflp_xl.reports.baseline import baseline as baseline_report
from cflp_xl.reports.baseline import business_case as case_report
from cflp_xl.reports.baseline import summary, today
from cflp_xl.reports.network.map import map_period


def cost_the_history(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Price the shipment history, reconcile it with the invoices, and fit freight rates to them."""
    if not isinstance(dataset, NetworkDataset):
        raise InputError(
            f"{NO_HISTORY}, and use the standard tables: set Layout to standard"
            f"{command_line_hint('--layout standard')}. Without a history, Business case shows today's sites "
            "with their best flows."
        )
    notes = list(dataset.notes)
    result = until_stopped(notes, partial(baseline, dataset.network, dataset.time_limit, progress=progress))
    return baseline_report.outcome(result, notes)


def make_business_case(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Show what each step from today's network to the best one saves, and what it costs to get there."""
    notes = list(dataset.notes)
    return case_report.outcome(_case(dataset, notes, progress, needs_today=True), notes)


def todays_network(dataset: NetworkDataset, progress: Reporter | None = None) -> Outcome:
    """Set today's facilities and their customers beside those of the best plan."""
    notes = list(dataset.notes)
    return today.outcome(_case(dataset, notes, progress, needs_today=True), notes)


def summarise(dataset: AnyDataset, progress: Reporter | None = None) -> Outcome:
    """Put the recommendation and its business case on one page."""
    notes = list(dataset.notes)
    return summary.outcome(_case(dataset, notes, progress, needs_today=False), dataset.warnings, notes)


def _case(
    dataset: AnyDataset, notes: list[str], progress: Reporter | None, *, needs_today: bool
) -> BusinessCase:
    """Make the business case of any input. If it is stopped early, a note in `notes` says so."""
    if isinstance(dataset, Dataset) and dataset.today_fault:
        raise InputError(dataset.today_fault)
    network = as_network_dataset(dataset).network
    map_period(network)  # A mistyped period is refused before the search, and not after it.
    if needs_today and not (network.data.options.open_today.any() or len(network.data.history.row)):
        raise InputError(
            'No facility is marked as open today. Give the facilities a column headed "Open today", and type '
            "yes beside each one that is."
        )
    return until_stopped(notes, partial(business_case, network, dataset.time_limit, progress=progress))
