"""Repeats the value of merged cells in each row and column of a table that they span.

A file keeps that value in the first cell alone, and a blank cost would bar its lane. But most merges are
only layout, such as a title or a column made wider. Those stay as they are.
"""

from collections.abc import Iterator
from itertools import takewhile

from cflp_xl.cells.grid import Area, Cell
from cflp_xl.files.formats.workbooks import Saved, put

_MOST_ROWS_SEARCHED = 50  # Above and below a merged area, for the table that it is in.


def spread(sheet: Saved) -> list[Area]:
    """Fill the merged cells of `sheet`. Gives the areas in which a number, and not a label, was repeated."""
    cells = _Cells(sheet)
    plan = [(area, cells.spanned(area)) for area in sheet.merged if cells.at(area.top, area.left) is not None]
    for area, places in plan:
        for row, column in places:
            put(sheet.rows, row, column, cells.at(area.top, area.left))
    return [area for area, places in plan if places and not isinstance(cells.at(area.top, area.left), str)]


class _Cells:
    """Looks up the cells of a saved sheet. Rows and columns count from 1."""

    def __init__(self, sheet: Saved) -> None:
        self.rows = sheet.rows
        self.width = max(map(len, sheet.rows), default=0)
        labels = [area for area in sheet.merged if isinstance(self.at(area.top, area.left), str)]
        self.label_ends = {(area.bottom, area.left) for area in labels if area.left == area.right}

    def at(self, row: int, column: int) -> Cell:
        cells = self.rows[row - 1] if 0 < row <= len(self.rows) else []
        return cells[column - 1] if 0 < column <= len(cells) else None

    def spanned(self, area: Area) -> list[tuple[int, int]]:
        """The blank cells of a merged area that should have its value."""
        is_label = isinstance(self.at(area.top, area.left), str)
        places = self._spanned_by_label(area) if is_label else self._spanned_by_number(area)
        return [place for place in places if self.at(*place) is None]

    def _spanned_by_label(self, area: Area) -> list[tuple[int, int]]:
        """A label counts under a header and beside rows of numbers, as a site does in a list of lanes."""
        above = area.top - 1, area.left
        is_under_header = self.at(*above) is not None or above in self.label_ends
        if area.left != area.right or not is_under_header or not self._has_number(area.top):
            return []
        return [(row, area.left) for row in self._lower_rows(area) if self._has_number(row)]

    def _spanned_by_number(self, area: Area) -> list[tuple[int, int]]:
        """A number counts in each row and column in which the table has something else."""
        rows = [row for row in self._lower_rows(area) if self._has_value(row)]
        columns = [
            column
            for column in range(area.left + 1, min(area.right, self.width) + 1)
            if any(self.at(row, column) is not None for row in self._table_rows(area))
        ]
        return [(row, column) for row in [area.top, *rows] for column in [area.left, *columns]]

    def _lower_rows(self, area: Area) -> range:
        return range(area.top + 1, min(area.bottom, len(self.rows)) + 1)

    def _table_rows(self, area: Area) -> Iterator[int]:
        """The rows above and below, as far as a blank one."""
        for rows in (range(area.top - 1, 0, -1), range(area.bottom + 1, len(self.rows) + 1)):
            yield from takewhile(self._has_value, rows[:_MOST_ROWS_SEARCHED])

    def _has_value(self, row: int) -> bool:
        return any(cell is not None for cell in self.rows[row - 1])

    def _has_number(self, row: int) -> bool:
        return any(isinstance(cell, float) for cell in self.rows[row - 1])
