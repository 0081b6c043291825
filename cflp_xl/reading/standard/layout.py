"""Says whether an input asks to be read as the standard tables."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from cflp_xl.cells.grid import Area, Cell, Grid, Source
from cflp_xl.reading.options import STANDARD, ReadOptions

VALUE_STEPS = (1, 2, -1)  # How many columns to the right of a setting's name its value may stand.

_ROWS_SEARCHED = 300
_COLUMNS_SEARCHED = 200
_SETTINGS_TITLES = {"settings", "setting", "parameters", "parameter"}


def is_standard(source: Source, options: ReadOptions) -> bool:
    """Whether the caller, or the setting Layout among the input's settings, selects the standard tables."""
    if options.layout == STANDARD:
        return True
    with_table = {area.sheet for name, area in excel_tables(source).items() if name in _SETTINGS_TITLES}
    return any(
        _word(value) == STANDARD
        for grid in source.grids
        if not grid.is_result
        for value in _layouts(grid, has_settings_table=grid.sheet in with_table)
    )


def has_standard_names(source: Source) -> bool:
    """Whether some sheets are called as only the standard tables are. It is a quick first test."""
    names = {_word(name) for grid in source.grids for name in names_of(grid)} | excel_tables(source).keys()
    has_history = "facilities" in names and not names.isdisjoint({"shipments", "shipmenthistory"})
    return has_history or (not names.isdisjoint({"production", "supply"}) and len(names) >= 4)


def _layouts(grid: Grid, has_settings_table: bool) -> Iterator[Cell]:
    """The cells that may hold the value of a setting called Layout.

    The word counts only on a sheet of settings or under a header such as "Setting", since a list of
    warehouses may well have a layout too.
    """
    rows = [row[:_COLUMNS_SEARCHED] for row in grid.rows[:_ROWS_SEARCHED]]
    is_settings_sheet = has_settings_table or any(_word(name) in _SETTINGS_TITLES for name in names_of(grid))
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if not isinstance(cell, str) or "layout" not in cell.lower() or _word(cell) != "layout":
                continue
            above = (_word(_cell(rows, earlier, column)) for earlier in range(row))
            if is_settings_sheet or not _SETTINGS_TITLES.isdisjoint(above):
                yield from (_cell(rows, row, column + step) for step in VALUE_STEPS)
            if is_settings_sheet:
                yield _cell(rows, row + 1, column)


def names_of(grid: Grid) -> list[str]:
    """The names that may say which table a sheet is: its tab or file, and among several workbooks both."""
    if grid.separator:
        return [PurePath(grid.tab).stem]
    if grid.tab != grid.sheet and re.fullmatch(r"[^\W\d]+ ?1", grid.tab):  # As "Sheet1" or "Tabelle1".
        return [grid.tab, PurePath(grid.file).stem]
    return [grid.tab]


def excel_tables(source: Source) -> dict[str, Area]:
    """The range of each Excel Table, with its header row and without its totals, by its name in lower case.

    A source has them among its names, as `Lanes[From]` for a column's body or `Lanes[#Data]` for all.
    """
    tables: dict[str, Area] = {}
    for name, body in source.names.items():
        table, bracket, _ = name.casefold().partition("[")
        if bracket and body and body.top > 1:
            known = tables.get(table, body)
            left, right = min(known.left, body.left), max(known.right, body.right)
            tables[table] = Area(body.sheet, body.top - 1, left, body.bottom, right)
    return tables


def _cell(rows: Sequence[Sequence[Cell]], row: int, column: int) -> Cell:
    return rows[row][column] if row < len(rows) and 0 <= column < len(rows[row]) else None


def _word(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", cell).casefold() if isinstance(cell, str) else ""
