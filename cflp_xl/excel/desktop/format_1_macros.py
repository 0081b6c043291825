"""A click in Excel with the macros of release 1.0, which survey one sheet and take one command at a time."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

from cflp_xl.cells.grid import Area, Cell, Grid, Source
from cflp_xl.cells.page import CORRECTABLE_SHEETS, PREFIX, Box, Page
from cflp_xl.excel.desktop.host import DrawingError, Excel
from cflp_xl.excel.engine import xw
from cflp_xl.excel.protocol import wire
from cflp_xl.excel.protocol.drawing import in_first_macros
from cflp_xl.excel.protocol.live_values import MOST_CELLS, error_cell, too_large, workbook_names

_NAMES = {"costs", "capacities", "demands", "fixedcosts", "cflp_format"}
_PORTRAIT, _LANDSCAPE = 1, 2
_PENDING = "Not updated yet: "


class FirstExcel(Excel):
    def read(self) -> Source:
        names = [
            name
            for name in self._link.book.sheet_names
            if name in CORRECTABLE_SHEETS or not name.startswith(PREFIX)
        ]
        return Source([self._grid(name) for name in names], self._names())

    def report(self, text: str) -> bool:
        with suppress(Exception):
            self._link.app.status_bar = text[:255]
        return False

    def draw_page(self, page: Page, looks: Sequence[str]) -> None:
        if held := self._held(page.name):
            raise DrawingError(
                f"The sheet {page.name} holds a {held}, and this click replaces that sheet. "
                "Move it to a sheet of your own."
            )
        super().draw_page(page, looks)

    def _held(self, name: str) -> str:
        """What these macros would wipe without a word."""
        with suppress(Exception):  # There is no such sheet yet.
            sheet = self._link.book.sheets[name]
            return "Table" if len(sheet.tables) else "PivotTable" if len(sheet.pivot_tables) else ""
        return ""

    def draw(self, commands: Sequence[str], sheet: str = "") -> None:
        for command in commands:
            kind, *fields = command.split(wire.FIELD)
            if kind == "title":
                self._retitle(*fields)
            elif kind == "paper":
                self._set_paper(sheet, *fields)
            elif in_first_macros(command):
                self._command(command, fields[0] if kind == "show" else sheet, kind in ("sheet", "name"))

    def _command(self, command: str, sheet: str, vital: bool) -> None:
        if vital:
            self._link.app.screen_updating = False
        if (answer := self._link.run("CflpDraw", self._link.book_name, sheet, command)) != "done":
            if vital:
                raise DrawingError(answer)
            self._blemish = self._blemish or answer

    def _set_paper(self, sheet: str, area: str, header_row: str, length: str, upright: str) -> None:
        """These macros have made the sheet one page wide, and know nothing more of printing."""
        settings: dict[str, object] = {
            "print_area": area,
            "print_title_rows": "" if header_row == "0" else f"${header_row}:${header_row}",
        }
        if length:
            settings["fit_to_pages_tall"] = int(length) or False
        with suppress(Exception):  # A computer with no printer has no paper.
            if self._link.on_mac:
                set_up, words = self._link.sheet(sheet).page_setup_object, sys.modules["xlwings._xlmac"].kw
                if length:
                    settings["page_orientation"] = words.portrait if upright == "1" else words.landscape
                for term, value in settings.items():
                    getattr(set_up, term).set(value)
            else:
                set_up = self._link.sheet(sheet).PageSetup
                if length:
                    settings["orientation"] = _PORTRAIT if upright == "1" else _LANDSCAPE
                for term, value in settings.items():
                    setattr(set_up, term.title().replace("_", ""), value)

    def _retitle(self, sheet: str, text: str, colour: str) -> None:
        with suppress(Exception):  # A protected sheet cannot be marked.
            self._cells(sheet).write([[text]])
            self.draw(
                [wire.record("style", "A1", "General", True, False, 16, colour, None, None, False)], sheet
            )

    def _survey(self, action: str) -> list[str]:
        records = []
        for name in self._link.book.sheet_names:
            if name.startswith(PREFIX):
                (title,), (subtitle,) = (self._cells(name).read(Box(row, 1, row, 1))[0] for row in (1, 2))
                records.append(wire.record("result", name, str(title).removeprefix(_PENDING), subtitle))
        return records

    def _grid(self, name: str) -> Grid:
        survey = self._link.run("CflpSurvey", self._link.book_name, name, float(MOST_CELLS))
        bottom, right, *found = map(int, survey.split())
        if bottom * right > MOST_CELLS:
            raise too_large(name, bottom, right)
        errors: dict[int, dict[int, int]] = {}
        for row, column, number in zip(found[::3], found[1::3], found[2::3], strict=True):
            errors.setdefault(row, {})[column] = number
        if not self._link.on_mac:
            errors.clear()  # COM hands them over like any other cell.
        rows = []
        for columns, run in groupby(range(1, bottom + 1), lambda row: list(errors.get(row, ()))):
            rows += self._around(name, list(run), right, columns, errors)
        return Grid(name, rows)

    def _around(
        self, name: str, numbers: list[int], right: int, columns: list[int], errors: dict[int, dict[int, int]]
    ) -> list[list[Cell]]:
        """Neighbouring rows that have their error cells in the same `columns`, which are not asked for."""
        cells = self._cells(name)
        rows: list[list[Cell]] = [[] for _ in numbers]
        for before, after in zip([0, *columns], [*columns, right + 1], strict=True):
            block = cells.read(Box(numbers[0], before + 1, numbers[-1], after - 1)) or [[]] * len(rows)
            for number, row, part in zip(numbers, rows, block, strict=True):
                row += part if after > right else [*part, error_cell(errors[number][after])]
        return rows

    def _names(self) -> dict[str, Area | None]:
        scoped = [(name, *name.name.rpartition("!")) for name in self._link.book.names]
        return workbook_names(
            (scope, label, _area(name)) for name, scope, _, label in scoped if label.lower() in _NAMES
        )


def _area(name: xw.Name) -> Area | None:
    with suppress(Exception):  # COM and AppleScript each have their own error for a name that is no range.
        area = name.refers_to_range
        if "," not in area.address:
            return Area(area.sheet.name, area.row, area.column, area.last_cell.row, area.last_cell.column)
    return None
