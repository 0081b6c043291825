"""What each button and subcommand does: cells in, pages out."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace

from cflp_xl.cells.grid import Source
from cflp_xl.cells.page import PREFIX, Outcome, Page
from cflp_xl.cells.stamp import UNREAD
from cflp_xl.model import InfeasibleError, InputError, Interrupted, NoPlanError, Reporter, Solution
from cflp_xl.model.wording import join_names, money
from cflp_xl.reading.dataset import Dataset, GreenfieldDataset, ReadingError
from cflp_xl.reports.inputs.reading import reading_pages
from cflp_xl.reports.layout.builder import Fact, PageBuilder, now
from cflp_xl.reports.layout.styles import RED
from cflp_xl.reports.plan import results
from cflp_xl.reports.plan.comparison import COMPARE, compare_page, verdict
from cflp_xl.reports.plan.json_data import solution_data
from cflp_xl.reports.plan.text import comparison_text, solution_text
from cflp_xl.reports.plan.warnings import with_warnings
from cflp_xl.reports.studies import PAGES as STUDY_PAGES

# The result sheets of each action.
PAGES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("solve", "method1", "method2"), results.PAGES),
    "compare": (COMPARE,),
    **STUDY_PAGES,
}

_log = logging.getLogger(__name__)


def run(action: str, source: Source, progress: Reporter | None = None) -> Outcome:
    """Read a workbook's cells and do `action`, one of the keys of PAGES."""
    _check(action)
    if action in ("generate", "experiment"):
        from cflp_xl.actions import paper

        return paper.run(action, source, progress)
    from cflp_xl.reading.pipeline import read_tables

    if action == "greenfield":
        from cflp_xl.reading.values.greenfield import assemble_customers

        return run_on(action, read_tables(source, assembler=assemble_customers), progress)
    return run_on(action, read_tables(source), progress)


def run_on(action: str, dataset: Dataset, progress: Reporter | None = None) -> Outcome:
    """Do `action` on data already read. After Ctrl-C, a solve gives the best plan found until then."""
    _check(action)
    try:
        outcome = _outcome(action, dataset, progress)
    except Exception as error:
        vars(error).update(reading=dataset.reading, digest=dataset.digest)  # For `failure`.
        raise
    for data in outcome.data.values() if action == "compare" else [outcome.data]:
        data["warnings"] = list(dataset.warnings)
    pages = [*outcome.pages, *(reading_pages(dataset.reading) if dataset.reading else [])]
    return with_warnings(replace(outcome, pages=pages, inputs=dataset.digest), dataset.warnings)


def _outcome(action: str, dataset: Dataset, progress: Reporter | None) -> Outcome:
    if isinstance(dataset, GreenfieldDataset):
        from cflp_xl.actions import greenfield

        return greenfield.run(dataset, progress)
    if action in STUDY_PAGES:
        from cflp_xl.actions import what_ifs

        return what_ifs.run(action, dataset, progress)
    from cflp_xl.analysis.compare import compare, solve_rated

    problem, limit = dataset.problem, dataset.time_limit
    try:
        if action == "compare":
            return compared(compare(problem, limit, progress=progress), dataset)
        method = dataset.method if action == "solve" else action
        return solved(solve_rated(problem, method, limit, progress=progress), dataset)
    except Interrupted as stop:
        if action == "compare":
            return compared(getattr(stop, "plans", {stop.solution.method: stop.solution}), dataset)
        return solved(stop.solution, dataset)


def solved(solution: Solution, dataset: Dataset) -> Outcome:
    """A plan, for every kind of display."""
    notes = _notes([solution], dataset)
    summary = (
        f"Total cost {money(solution.cost)}, {solution.status}, efficiency {solution.efficiency_text}, "
        f"{len(solution.open_sites):,} of {len(solution.open):,} sites open."
    )
    unit = dataset.pricing.unit if dataset.pricing else None
    pages = results.result_pages(solution, notes, dataset.coordinates, unit)
    text, data = (
        solution_text(solution, notes, unit),
        solution_data(solution, notes, unit),
    )
    return Outcome(pages, summary, text, data)


def compared(plans: Mapping[str, Solution], dataset: Dataset) -> Outcome:
    """Several methods' plans, for every kind of display."""
    notes = _notes(plans.values(), dataset)
    unit = dataset.pricing.unit if dataset.pricing else None
    data = {name: solution_data(plan, _notes([plan], dataset), unit) for name, plan in plans.items()}
    return Outcome([compare_page(plans, notes)], verdict(plans), comparison_text(plans, notes), data)


def failure(action: str, error: BaseException) -> Outcome:
    """Pages that put the reason in place of the action's old results. Only the first is added if missing."""
    reading = getattr(error, "reading", None)
    reason = error_with_warnings(error)
    pages = [_failed(name, reason, first=not at) for at, name in enumerate(PAGES.get(action, ()))]
    if reading and reading.entries:
        pages += reading_pages(reading)
    inputs = getattr(
        error, "digest", UNREAD if isinstance(error, ReadingError) and action != "greenfield" else ""
    )
    return Outcome(pages, f"Not solved. {reason.splitlines()[0]}", reason, inputs=inputs)


def error_with_warnings(error: BaseException) -> str:
    """The message. Where no plan can meet the data, the reader's warnings may say why."""
    reading = getattr(error, "reading", None) if isinstance(error, InfeasibleError) else None
    return "\n".join(
        [message(error), *(f"Warning: {warning}" for warning in (reading.warnings if reading else ()))]
    )


def message(error: BaseException) -> str:
    """What went wrong, for a planner."""
    if isinstance(error, InputError | InfeasibleError | NoPlanError):
        return str(error) or type(error).__name__
    if isinstance(error, KeyboardInterrupt):
        return "Stopped before there was a result."
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or use fewer sites or customers."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else str(error) or repr(error)
    _log.debug("Unexpected error", exc_info=error)
    return f"An unexpected error stopped cflp ({type(error).__name__}: {error}). Run cflp doctor to check it."


def _check(action: str) -> None:
    if action not in PAGES:
        raise InputError(f"There is no action {action!r}. The actions are {join_names(PAGES)}.")


def _notes(plans: Iterable[Solution], dataset: Dataset) -> list[str]:
    notes = [note for plan in plans for note in plan.notes]
    return list(dict.fromkeys([*notes, *dataset.notes]))


def _failed(name: str, reason: str, first: bool) -> Page:
    """B4, where the total cost stood, holds text: a formula that points there does not turn into a 0."""
    builder = PageBuilder(
        name, name.removeprefix(PREFIX), f"Tried {now()}. Any earlier results were removed."
    )
    builder.facts([Fact("Status", "Not solved", colour=RED)])
    builder.heading("What to mend")
    builder.text([reason])
    builder.page.if_present = not first
    return builder.page
