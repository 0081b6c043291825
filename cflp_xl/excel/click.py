"""One click of a button, whichever spreadsheet it came from."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic
from typing import Protocol

from cflp_xl.actions import dispatch
from cflp_xl.cells.grid import Source
from cflp_xl.cells.page import CORRECTABLE_SHEETS, PREFIX, Box, Outcome, Page
from cflp_xl.cells.stamp import new_title, stamp_subtitle
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.protocol.drawing import dialog, looks
from cflp_xl.excel.protocol.wire import record
from cflp_xl.model import Progress, Reporter
from cflp_xl.model.wording import join_names
from cflp_xl.reports.layout.styles import WARNING

_SECONDS_BETWEEN_REPORTS = 0.4
_REFRESH = "These macros are too old for {}. Close the workbook, and run: cflp refresh FILE"
_UNSEEN = "Any corrections on {} were not used: these macros are too old. Run: cflp refresh FILE"


class Host(Protocol):
    name: str
    request: wire.Request
    how_to_stop: str
    sees_corrections: bool  # Whether its macros can hand over the sheets that the planner corrects.

    def read(self) -> Source: ...

    def report(self, text: str) -> bool:
        """Show a line on the status bar. Whether the planner has asked to stop since the last one."""

    def draw_page(self, page: Page, looks: Sequence[str]) -> None:
        """Empty or add the page's sheet, write its values, and carry out `looks` there."""

    def draw(self, commands: Sequence[str]) -> None:
        """Carry out commands of `drawing` that are for no one page."""


def click(host: Host) -> str:
    """Do the host's request and draw what comes of it. Gives an action that must follow, or ""."""
    try:
        if host.request.name in ("check", "checked"):
            return _check(host)
        _act(host)
    except KeyboardInterrupt as stop:  # With no plan to keep, the sheets stay as they were.
        host.draw([dialog(dispatch.message(stop))])
    return ""


def _act(host: Host) -> None:
    """After a failure, the reason replaces old results."""
    action = host.request.name
    try:
        outcome = dispatch.run(action, _source(host), _reporter(host))
    except Exception as error:
        outcome = dispatch.failure(action, error)
        if not outcome.pages:
            host.draw([dialog(dispatch.message(error))])
    else:
        if any(not page.name.startswith(PREFIX) for page in outcome.pages):  # The data itself is replaced.
            host.draw([record("earlier")])
    _show(outcome if host.sees_corrections else _without_corrected(outcome, host), host)


def _check(host: Host) -> str:
    """In two rounds: the first draws the self-test's cells, and the second reads them back and reports."""
    from cflp_xl.excel.setup import check_page, self_test

    if host.request.name == "check" and not host.request.from_first_macros:
        page, formulas, following = self_test.scratch_page(), self_test.FORMULAS, "checked"
    else:
        tests = self_test.findings(host.request, host.read)
        page = check_page.check_page(host.name, host.request, tests, _reporter(host))
        formulas, following = check_page.FORMULAS, ""
    host.draw_page(page, [*looks(page), *(record("formula", *entry) for entry in formulas.items())])
    host.draw([record("show", page.name)])
    return following


def _source(host: Host) -> Source:
    source = host.read()
    unseen = _unseen(host)
    return (
        replace(source, warnings=(*source.warnings, _UNSEEN.format(join_names(unseen)))) if unseen else source
    )


def _unseen(host: Host) -> list[str]:
    """The workbook's sheets that may hold corrections, and that its macros did not send."""
    return (
        []
        if host.sees_corrections
        else [name for name in CORRECTABLE_SHEETS if name in host.request.results()]
    )


def _without_corrected(outcome: Outcome, host: Host) -> Outcome:
    """Macros that cannot read those sheets neither redraw nor add them: so where there are none, all is well.

    A page that would send the planner there says how to get them.
    """
    pages = [page for page in outcome.pages if page.name not in CORRECTABLE_SHEETS]
    for page in pages[:1]:
        text = " ".join(value.strip() for row in page.rows for value in row if isinstance(value, str))
        wanted = [name for name in CORRECTABLE_SHEETS if name in text or name in _unseen(host)]
        if wanted and "cflp refresh" not in text:
            page.rows += [[], [_REFRESH.format(join_names(wanted))]]
            page.styles.append((Box(len(page.rows), 1, len(page.rows), 1), WARNING))
    return replace(outcome, pages=pages)


def _show(outcome: Outcome, host: Host) -> None:
    results = host.request.results()
    pages = stamp_subtitle(
        (page for page in outcome.pages if not page.if_present or page.name in results), outcome.inputs
    )
    for page in pages:
        host.draw_page(page, list(looks(page)))
        results.pop(page.name, None)
    titles = {name: new_title(*headings, outcome.inputs) for name, headings in results.items()}
    marks = [record("title", name, *title) for name, title in titles.items() if title]
    host.draw([*marks, *(record("show", page.name) for page in pages[:1])])


def _reporter(host: Host) -> Reporter:
    """It raises what Ctrl-C does when the planner asks to stop, so that a solve keeps its best plan."""
    last, subject = 0.0, ""
    hint = "" if host.request.from_first_macros else f"  ({host.how_to_stop} to end it early)"

    def progress(step: Progress) -> None:
        nonlocal last, subject
        if step.message != subject or monotonic() - last >= _SECONDS_BETWEEN_REPORTS:
            last, subject = monotonic(), step.message
            if host.report(f"CFLP: {step}{hint}"):
                raise KeyboardInterrupt

    return progress
