"""The handler of the button Greenfield."""

from cflp_xl.analysis.greenfield.centres import GreenfieldInterrupted
from cflp_xl.analysis.greenfield.placing import place_sites
from cflp_xl.cells.grid import Source
from cflp_xl.cells.page import Outcome
from cflp_xl.model import Reporter
from cflp_xl.reading.dataset import Dataset, GreenfieldDataset
from cflp_xl.reading.layouts import read_greenfield_source
from cflp_xl.reports.studies.greenfield import outcome


def read_customers(source: Source) -> Dataset:
    """Read the customers and the greenfield settings from a workbook's cells. No costs are needed."""
    return read_greenfield_source(source)


def run(dataset: GreenfieldDataset, progress: Reporter | None = None) -> Outcome:
    """Place new sites. After Ctrl-C or Stop, the outcome has the best sites found until then."""
    question, notes = dataset.question, list(dataset.notes)
    if question.sites is not None and (question.min_sites, question.max_sites) != (None, None):
        question = question.replace(min_sites=None, max_sites=None)
        notes.insert(0, "The number of sites asked of Greenfield takes the place of Min sites and Max sites.")
    has_site_count = question.sites is not None or question.max_sites is not None
    if question.service and not question.asks_service and not has_site_count:
        question = question.replace(service=[(distance, 1.0) for distance, _ in question.service])
        notes.insert(0, "No service level was given, so all demand is within the service distance.")
    try:
        centres = place_sites(question, dataset.time_limit, progress=progress)
    except GreenfieldInterrupted as stop:
        centres = stop.centres
    return outcome(centres, [*centres.notes, *notes], dataset.spare)
