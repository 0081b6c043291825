"""Serves a click in Excel from a workbook of format 1, that of the first release.

Its macros survey one sheet at a time and take one command at a time, so Python does more of the work itself.
"""

import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

from cflp_xl.cells.grid import Area, Cell, Grid, Source
from cflp_xl.cells.page import CORRECTABLE_SHEETS, PREFIX, Box, Page, Style
from cflp_xl.excel.desktop.host import LONGEST_STATUS, DrawingError, Excel
from cflp_xl.excel.engine import xw
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.protocol.drawing import known_to_format_1, style_command
from cflp_xl.excel.protocol.live_values import MAX_CELLS, error_cell, too_large_error, workbook_names

_INPUT_NAMES = {"costs", "capacities", "demands", "fixedcosts", "cflp_format"}
_PORTRAIT, _LANDSCAPE = 1, 2
_PENDING = "Not updated yet: "


class Format1Excel(Excel):
    """The `Host` for Excel when the calling macros are those of format 1."""

    def read(self) -> Source:
        names = [
            name
            for name in self._link.book.sheet_names
            if name in CORRECTABLE_SHEETS or not name.startswith(PREFIX)
        ]
        return Source([self._grid(name) for name in names], self._names())

    def report(self, text: str) -> bool:
        with suppress(Exception):
            self._link.app.status_bar = text[:LONGEST_STATUS]
        return False

    def draw_page(self, page: Page, formatting: Sequence[str]) -> None:
        if table_kind := self._table_kind(page.name):
            raise DrawingError(
                f"The sheet {page.name} holds a {table_kind}, and this click replaces that sheet. "
                "Move it to a sheet of your own."
            )
        super().draw_page(page, formatting)

    def _table_kind(self, name: str) -> str:
        """Return "Table" or "PivotTable" if the sheet holds one, which these macros would silently wipe."""
        with suppress(Exception):  # There is no such sheet yet.
            sheet = self._link.book.sheets[name]
            if len(sheet.tables):
                return "Table"
            if len(sheet.pivot_tables):
                return "PivotTable"
        return ""

    def draw(self, commands: Sequence[str], sheet: str = "") -> None:
        """Send the commands that these macros know, and carry out titles and print set-up directly."""
        for command in commands:
            kind, *fields = command.split(wire.FIELD)
            if kind == "title":
                self._retitle(*fields)
            elif kind == "paper":
                self._set_paper(sheet, *fields)
            elif known_to_format_1(command):
                target = fields[0] if kind == "show" else sheet
                self._command(command, target, essential=kind in ("sheet", "name"))

    def _command(self, command: str, sheet: str, essential: bool) -> None:
        """Send one command. If Excel refuses it, stop when it is `essential`, and otherwise note that."""
        if essential:
            self._link.app.screen_updating = False
        if (answer := self._link.run("CflpDraw", self._link.book_name, sheet, command)) != "done":
            if essential:
                raise DrawingError(answer)
            self._formatting_fault = self._formatting_fault or answer

    def _set_paper(self, sheet: str, area: str, header_row: str, length: str, upright: str) -> None:
        """Carry out a "paper" command. These macros only make a sheet one page wide."""
        settings: dict[str, object] = {
            "print_area": area,
            "print_title_rows": "" if header_row == "0" else f"${header_row}:${header_row}",
        }
        if length:
            settings["fit_to_pages_tall"] = False if length == "0" else int(length)
        with suppress(Exception):  # A computer with no printer has no paper.
            if self._link.on_mac:
                set_up, keywords = self._link.sheet(sheet).page_setup_object, sys.modules["xlwings._xlmac"].kw
                if length:
                    settings["page_orientation"] = keywords.portrait if upright == "1" else keywords.landscape
                for term, value in settings.items():
                    getattr(set_up, term).set(value)
            else:
                set_up = self._link.sheet(sheet).PageSetup
                if length:
                    settings["orientation"] = _PORTRAIT if upright == "1" else _LANDSCAPE
                for term, value in settings.items():
                    setattr(set_up, term.title().replace("_", ""), value)  # print_area becomes PrintArea.

    def _retitle(self, sheet: str, text: str, colour: str) -> None:
        """Carry out a "title" command."""
        with suppress(Exception):  # A protected sheet cannot be marked.
            self._cells(sheet).write([[text]])
            self.draw([style_command(Box(1, 1, 1, 1), Style(bold=True, size=16, colour=colour))], sheet)

    def _survey(self, action: str) -> list[str]:
        """Return a record for each result sheet, as newer macros would send."""
        records = []
        for name in self._link.book.sheet_names:
            if name.startswith(PREFIX):
                # One cell at a time, since a Mac would leave an error cell out of a range.
                title, subtitle = (self._cells(name).read(Box(row, 1, row, 1))[0][0] for row in (1, 2))
                records.append(wire.record("result", name, str(title).removeprefix(_PENDING), subtitle))
        return records

    def _grid(self, name: str) -> Grid:
        """Read one sheet. On a Mac, error cells are not asked for, since Excel would drop them or crash."""
        survey = self._link.run("CflpSurvey", self._link.book_name, name, float(MAX_CELLS))
        # The survey is the sheet's last row and column, and then (row, column, number) for each error cell.
        bottom, right, *error_triples = map(int, survey.split())
        if bottom * right > MAX_CELLS:
            raise too_large_error(name, bottom, right)
        errors: dict[int, dict[int, int]] = {}
        for row, column, number in zip(
            error_triples[::3], error_triples[1::3], error_triples[2::3], strict=True
        ):
            errors.setdefault(row, {})[column] = number
        if not self._link.on_mac:
            errors.clear()  # COM hands them over like any other cell.
        rows = []
        for columns, run in groupby(range(1, bottom + 1), lambda row: list(errors.get(row, ()))):
            rows += self._read_around_errors(name, list(run), right, columns, errors)
        return Grid(name, rows)

    def _read_around_errors(
        self,
        name: str,
        row_numbers: list[int],
        right: int,
        columns: list[int],
        errors: dict[int, dict[int, int]],
    ) -> list[list[Cell]]:
        """Read neighbouring rows that have their error cells in the same `columns`.

        The blocks between those columns are read from Excel, and the error cells are made from `errors`.
        """
        cells = self._cells(name)
        rows: list[list[Cell]] = [[] for _ in row_numbers]
        for before, after in zip([0, *columns], [*columns, right + 1], strict=True):
            block = cells.read(Box(row_numbers[0], before + 1, row_numbers[-1], after - 1)) or [[]] * len(
                rows
            )
            for number, row, part in zip(row_numbers, rows, block, strict=True):
                row += part
                if after <= right:
                    row.append(error_cell(errors[number][after]))
        return rows

    def _names(self) -> dict[str, Area | None]:
        """Return the defined names that the reader uses."""
        definitions = []
        for name in self._link.book.names:
            scope, _, label = name.name.rpartition("!")
            if label.lower() in _INPUT_NAMES:
                definitions.append((scope, label, _area(name)))
        return workbook_names(definitions)


def _area(name: xw.Name) -> Area | None:
    """Return the one rectangle that a defined name refers to, or None."""
    with suppress(Exception):  # COM and AppleScript each have their own error for a name that is no range.
        area = name.refers_to_range
        if "," not in area.address:
            return Area(area.sheet.name, area.row, area.column, area.last_cell.row, area.last_cell.column)
    return None
