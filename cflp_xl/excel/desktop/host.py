"""Serves a click in Excel, with one survey of the workbook and a few calls for each sheet.

workbook/vba/CflpExcelSurvey.bas and CflpExcel.bas are the other side.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from cflp_xl.actions.dispatch import message
from cflp_xl.cells.grid import Grid, Source
from cflp_xl.cells.page import Box, Page
from cflp_xl.excel.click import click
from cflp_xl.excel.desktop.link import Link
from cflp_xl.excel.desktop.ranges import Cells
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.protocol.drawing import dialog
from cflp_xl.model import InputError

LONGEST_STATUS = 255  # Characters on the status bar.
_TEXT_FILES = (".csv", ".tsv", ".txt", ".prn", ".dif", ".slk")
_SAVE_AS = (
    "This is a text file, which holds one sheet, so saving it would put the results in place of your data. "
    "Choose File > Save As > Excel Workbook (.xlsx), and click again."
)


class DrawingError(Exception):
    """Excel refused a sheet or a name. The message is for the planner."""


class Excel:
    """The `Host` for Excel. `version` is that of the calling macros, as in protocol/wire.py."""

    name = "Excel"
    sends_corrections = True

    def __init__(self, link: Link, version: str) -> None:
        self._link, self._version = link, version
        self._formatting_fault = ""  # The first style or chart that Excel refused.
        self.request = wire.Request(version, "action", "", [])
        self.how_to_stop = "Click Stop" if link.on_mac else "Hold Esc"

    def serve(self, action: str) -> None:
        """Do an action, give Excel its status bar and screen back, and show any message."""
        is_text_file = self._link.book_name.lower().endswith(_TEXT_FILES)
        fault = _SAVE_AS if is_text_file else self._attempt(action)
        self._link.app.status_bar = False
        self._link.app.screen_updating = True
        if fault:
            self.draw([dialog(fault)])

    def read(self) -> Source:
        """Return the workbook's cells.

        They are fetched from Excel. On a Mac, the rows from a sheet's first error cell on came with the
        survey.
        """
        source = self.request.source()
        lower_rows = {grid.sheet: grid.rows for grid in source.grids}
        grids = []
        for name, bottom, right in self.request.records("fetch"):
            upper_rows = self._cells(name).read(Box(1, 1, int(bottom), int(right)))
            grids.append(Grid(name, [*upper_rows, *lower_rows.get(name, ())]))
        return replace(source, grids=grids)

    def report(self, text: str) -> bool:
        with suppress(Exception):  # Excel for Mac refuses while a cell is being edited. The solve goes on.
            answer = self._link.run("CflpProgress", text[:LONGEST_STATUS])
            return answer == "stop" or self._link.escape_is_held()
        return False

    def draw_page(self, page: Page, formatting: Sequence[str]) -> None:
        self.draw([wire.record("sheet", page.name)], page.name)
        self._cells(page.name).write(page.rows)
        self.draw(formatting, page.name)

    def draw(self, commands: Sequence[str], sheet: str = "") -> None:
        """Have the macros carry out a batch of commands, on `sheet` for those that need one."""
        answer = self._link.run("CflpDraw", self._link.book_name, sheet, wire.message([*commands, "end"]))
        state, _, reason = answer.partition(wire.FIELD)
        if state != "done":
            raise DrawingError(reason)
        self._formatting_fault = self._formatting_fault or reason

    def _attempt(self, action: str) -> str:
        """Do an action and any that follows from it. Return a message for the planner, or ""."""
        try:
            while action:
                self.request = wire.Request(self._version, "action", action, self._survey(action))
                action = click(self)
            self.draw([wire.record("finished")])
        except Exception as error:
            self.draw([wire.record("earlier")])
            return str(error) if isinstance(error, DrawingError) else message(error)
        if self._formatting_fault:
            return f"The figures are complete, but some formatting is missing. {self._formatting_fault}"
        return ""

    def _survey(self, action: str) -> list[str]:
        """Ask the macros for the workbook's sheets and names, as the body of a request."""
        *records, last = self._link.run("CflpSurveyBook", self._link.book_name, action).split(wire.RECORD)
        if last != "end":
            raise InputError("Excel cut short its list of sheets. Save the file, and run: cflp solve FILE")
        return records

    def _cells(self, sheet: str) -> Cells:
        return Cells(self._link.sheet(sheet), sheet, on_mac=self._link.on_mac)
