"""Says whether an input asks to be read as the standard tables."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from cflp_xl.cells.grid import Cell, Grid, Source
from cflp_xl.reading.options import STANDARD, ReadOptions

_ROWS_SEARCHED = 300
_COLUMNS_SEARCHED = 200
_SETTINGS_TITLES = {"settings", "setting", "parameters", "parameter"}


def is_standard(source: Source, options: ReadOptions) -> bool:
    """Whether the caller, or the setting Layout among the input's settings, selects the standard tables."""
    if options.layout == STANDARD:
        return True
    return any(
        _word(value) == STANDARD for grid in source.grids if not grid.is_result for value in _layouts(grid)
    )


def _layouts(grid: Grid) -> Iterator[Cell]:
    """The cells that may hold the value of a setting called Layout.

    The word counts only on a sheet of settings or under a header such as "Setting", since a list of
    warehouses may well have a layout too.
    """
    rows = [row[:_COLUMNS_SEARCHED] for row in grid.rows[:_ROWS_SEARCHED]]
    is_settings_sheet = any(_word(name) in _SETTINGS_TITLES for name in names_of(grid))
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if not isinstance(cell, str) or "layout" not in cell.lower() or _word(cell) != "layout":
                continue
            above = (_word(_cell(rows, earlier, column)) for earlier in range(row))
            if is_settings_sheet or not _SETTINGS_TITLES.isdisjoint(above):
                yield _cell(rows, row, column + 1)
            if is_settings_sheet:
                yield _cell(rows, row + 1, column)


def names_of(grid: Grid) -> list[str]:
    """The names that may say which table a sheet is: its tab or file, and among several workbooks both."""
    if grid.separator:
        return [PurePath(grid.tab).stem]
    if grid.tab != grid.sheet and re.fullmatch(r"[^\W\d]+ ?1", grid.tab):  # As "Sheet1" or "Tabelle1".
        return [grid.tab, PurePath(grid.file).stem]
    return [grid.tab]


def _cell(rows: Sequence[Sequence[Cell]], row: int, column: int) -> Cell:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else None


def _word(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", cell).casefold() if isinstance(cell, str) else ""
