"""The action behind the button Greenfield."""

from cflp_xl.analysis.greenfield.centres import GreenfieldInterrupted
from cflp_xl.analysis.greenfield.placing import place_sites
from cflp_xl.cells.page import Outcome
from cflp_xl.model import Reporter
from cflp_xl.reading.dataset import GreenfieldDataset
from cflp_xl.reports.studies.greenfield import outcome


def run(survey: GreenfieldDataset, progress: Reporter | None = None) -> Outcome:
    """After Ctrl-C, it gives the best sites found until then."""
    question, notes = survey.question, list(survey.notes)
    if question.sites is not None and (question.min_sites, question.max_sites) != (None, None):
        question = question.replace(min_sites=None, max_sites=None)
        notes.insert(0, "The number of sites asked of Greenfield takes the place of Min sites and Max sites.")
    if (
        question.service
        and not question.asks_service
        and (question.sites, question.max_sites) == (None, None)
    ):
        question = question.replace(service=[(distance, 1.0) for distance, _ in question.service])
        notes.insert(0, "No service level was given, so all demand is within the service distance.")
    try:
        centres = place_sites(question, survey.time_limit, progress=progress)
    except GreenfieldInterrupted as stop:
        centres = stop.centres
    return outcome(centres, [*centres.notes, *notes], survey.spare)
