"""Carries out one click of a button: reads the workbook, runs the action, and draws its outcome.

The steps are the same in Excel and LibreOffice. Each program is represented by a `Host`.
"""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic
from typing import Protocol

from cflp_xl.actions import dispatch
from cflp_xl.cells.grid import Source
from cflp_xl.cells.page import CORRECTABLE_SHEETS, PREFIX, Box, Outcome, Page
from cflp_xl.cells.stamp import new_title, stamp_subtitle
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.protocol.drawing import dialog, drop_down_commands, formatting_commands
from cflp_xl.excel.protocol.wire import record
from cflp_xl.model import Progress, Reporter
from cflp_xl.model.wording import join_names
from cflp_xl.reports.layout.styles import WARNING

_SECONDS_BETWEEN_REPORTS = 0.4
_NEEDS_REFRESH = "These macros are too old for {}. Close the workbook, and run: cflp refresh FILE"
_CORRECTIONS_UNUSED = "Any corrections on {} were not used: these macros are too old. Run: cflp refresh FILE"


class Host(Protocol):
    """A running spreadsheet program, in which a button was clicked.

    Attributes:
        name: The program's name, for messages.
        request: What its macros asked for.
        how_to_stop: What the planner does to stop a solve, such as "Click Stop".
        sends_corrections: Whether its macros can hand over the result sheets that the planner corrects.
    """

    name: str
    request: wire.Request
    how_to_stop: str
    sends_corrections: bool

    def read(self) -> Source:
        """Return the cells and the names of the workbook."""

    def report(self, text: str) -> bool:
        """Show a line on the status bar. Return whether the planner has asked to stop since the last one."""

    def draw_page(self, page: Page, formatting: Sequence[str]) -> None:
        """Empty or add the page's sheet, write its values, and carry out the `formatting` commands there."""

    def draw(self, commands: Sequence[str]) -> None:
        """Carry out commands that belong to no single page. protocol/drawing.py lists all commands."""


def click(host: Host) -> str:
    """Do what the host requests, and draw the outcome. Return an action that must follow it, or ""."""
    try:
        if host.request.name in ("check", "checked"):
            return _check_set_up(host)
        _run_action(host)
    except KeyboardInterrupt as stop:  # With no plan to keep, the sheets stay as they were.
        host.draw([dialog(dispatch.message(stop))])
    return ""


def _run_action(host: Host) -> None:
    """Run the requested action and draw its pages. After a failure, the reason replaces its old results."""
    action, *answers = host.request.name.split(" ")  # Such as "new 4 5".
    try:
        outcome = dispatch.run(action, _read_workbook(host), _status_bar_reporter(host), answers)
        if action == "convert":
            _save_converted(outcome)
    except Exception as error:
        outcome = dispatch.failure(action, error)
        if not outcome.pages:
            host.draw([dialog(dispatch.message(error))])
    else:
        replaces_inputs = any(not page.name.startswith(PREFIX) for page in outcome.pages)
        if replaces_inputs:
            host.draw([record("earlier")])
    if not host.sends_corrections:
        outcome = _without_correctable_sheets(outcome, host)
    _draw_outcome(outcome, host)


def _save_converted(outcome: Outcome) -> None:
    """Save what Convert made in the Documents folder, since the macros do not say where the workbook is."""
    from cflp_xl.actions.conversion import Conversion
    from cflp_xl.excel.conversion import save_in_documents

    assert isinstance(outcome, Conversion)
    outcome.save_with(save_in_documents)


def _check_set_up(host: Host) -> str:
    """Do one of the two rounds of Check set-up, and return the action that must follow, or "".

    The round "check" draws the self-test's cells. The round "checked" reads them back, and draws the report.
    """
    from cflp_xl.excel.setup import check_page, self_test

    if host.request.name == "check" and not host.request.from_format_1_macros:
        page, formulas, next_action = self_test.scratch_page(), self_test.FORMULAS, "checked"
    else:
        findings = self_test.findings(host.request, host.read)
        page = check_page.check_page(host.name, host.request, findings, _status_bar_reporter(host))
        formulas, next_action = check_page.FORMULAS, ""
    formula_commands = [record("formula", cell, formula) for cell, formula in formulas.items()]
    host.draw_page(page, [*formatting_commands(page), *formula_commands])
    host.draw([record("show", page.name)])
    return next_action


def _read_workbook(host: Host) -> Source:
    """Return the workbook's cells, with a warning if its macros left out the planner's corrections."""
    source = host.read()
    if unsent := _unsent_sheets(host):
        return replace(source, warnings=(*source.warnings, _CORRECTIONS_UNUSED.format(join_names(unsent))))
    return source


def _unsent_sheets(host: Host) -> list[str]:
    """List the workbook's sheets that may hold corrections, and that its macros did not send."""
    if host.sends_corrections:
        return []
    return [name for name in CORRECTABLE_SHEETS if name in host.request.result_sheets()]


def _without_correctable_sheets(outcome: Outcome, host: Host) -> Outcome:
    """Leave out the sheets for corrections, which these macros could not read back.

    If the main page sends the planner to such a sheet, or the workbook has one, a note says how to get
    macros that can.
    """
    pages = [page for page in outcome.pages if page.name not in CORRECTABLE_SHEETS]
    if pages:
        main = pages[0]
        text = " ".join(value.strip() for row in main.rows for value in row if isinstance(value, str))
        needed = [name for name in CORRECTABLE_SHEETS if name in text or name in _unsent_sheets(host)]
        if needed and "cflp refresh" not in text:
            main.rows += [[], [_NEEDS_REFRESH.format(join_names(needed))]]
            main.styles.append((Box(len(main.rows), 1, len(main.rows), 1), WARNING))
    return replace(outcome, pages=pages)


def _draw_outcome(outcome: Outcome, host: Host) -> None:
    """Draw the pages, mark other result sheets that are now out of date, and show the first page."""
    old_sheets = host.request.result_sheets()
    wanted = [page for page in outcome.pages if not page.if_present or page.name in old_sheets]
    pages = stamp_subtitle(wanted, outcome.inputs)
    for page in pages:
        host.draw_page(page, list(formatting_commands(page)))
        old_sheets.pop(page.name, None)
    commands = [command for page in pages for command in drop_down_commands(page)]
    for name, (title, subtitle) in old_sheets.items():
        if marked := new_title(title, subtitle, outcome.inputs):
            commands.append(record("title", name, marked.text, marked.colour))
    if pages:
        commands.append(record("show", pages[0].name))
    host.draw(commands)


def _status_bar_reporter(host: Host) -> Reporter:
    """Return a function that shows progress on the status bar.

    When the planner asks to stop, it raises KeyboardInterrupt, like Ctrl-C, so a solve keeps its best plan.
    """
    last_time, last_message = 0.0, ""
    hint = "" if host.request.from_format_1_macros else f"  ({host.how_to_stop} to end it early)"

    def report(step: Progress) -> None:
        nonlocal last_time, last_message
        if step.message != last_message or monotonic() - last_time >= _SECONDS_BETWEEN_REPORTS:
            last_time, last_message = monotonic(), step.message
            stop_asked = host.report(f"CFLP: {step}{hint}")
            if stop_asked:
                raise KeyboardInterrupt

    return report
