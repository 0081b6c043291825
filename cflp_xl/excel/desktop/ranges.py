"""Reads and writes Excel's cells as plain values, through COM or Apple events.

xlwings' own conversion is not used, since it turns error cells into blanks or numbers.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from cflp_xl.cells.address import range_name
from cflp_xl.cells.grid import Cell
from cflp_xl.cells.page import Box, Value
from cflp_xl.excel.protocol.live_values import error_cell
from cflp_xl.model import InputError

_COM_ERROR_BASE = -2146828288  # 0x800A0000: through COM, an error cell is this plus the error's number.
_ERROR_NUMBERS = range(2000, 3000)
_CELLS_AT_ONCE = 200_000  # More in one call can pass AppleScript's time limit.
_LAST_DATE = 2_958_466  # The serial number of the year 10000.


class Cells:
    """The cells of one worksheet. `sheet` is its object in pywin32 or appscript."""

    def __init__(self, sheet: Any, name: str, on_mac: bool = False) -> None:
        self._sheet, self._name, self._on_mac = sheet, name, on_mac

    def read(self, box: Box) -> list[list[Cell]]:
        """Return the rows of `box`. On a Mac it must hold no error cell: Excel would drop that, or crash."""
        return [row for band in _bands(box) for row in self._read(band)]

    def write(self, rows: Sequence[Sequence[Value]]) -> None:
        """Write rows from A1 on. Text stays text, and short rows are filled with blanks."""
        width = max(map(len, rows), default=0)
        for band in _bands(Box(1, 1, len(rows), width)):
            block = [
                [*map(_as_typed, row), *[""] * (width - len(row))] for row in rows[band.top - 1 : band.bottom]
            ]
            if self._on_mac:
                self._area(band).value.set(block)
            else:
                self._area(band).Value = block

    def _area(self, box: Box) -> Any:
        return self._sheet.cells[range_name(*box)] if self._on_mac else self._sheet.Range(range_name(*box))

    def _read(self, box: Box) -> list[list[Cell]]:
        """Read a box twice, and combine the two.

        `Value` tells a date from a number, but rounds a currency to four places. `Value2` does neither.
        """
        area, width = self._area(box), box.right - box.left + 1
        exact = list(_flatten(area.value2.get() if self._on_mac else area.Value2))
        try:
            shown = list(_flatten(area.value.get() if self._on_mac else area.Value))
        except Exception:  # A number that is formatted as a date, and can be none, spoils the whole range.
            may_hold_dates = any(isinstance(value, float) and 0 <= value < _LAST_DATE for value in exact)
            if len(exact) > 1 and may_hold_dates:
                return self._read_in_halves(box)
            shown = exact
        if not len(shown) == len(exact) == width * (box.bottom - box.top + 1):
            raise InputError(
                f"Excel left out some cells of {self._name}!{range_name(*box)}. Click again, or save the "
                "file and run: cflp solve FILE"
            )
        cells = [
            shown_value if isinstance(shown_value, date) else to_cell(value)
            for shown_value, value in zip(shown, exact, strict=True)
        ]
        return [cells[start : start + width] for start in range(0, len(cells), width)]

    def _read_in_halves(self, box: Box) -> list[list[Cell]]:
        """Read a box in two halves, to isolate a bad date. It is split by columns first."""
        if box.left < box.right:
            middle = (box.left + box.right) // 2
            halves = self._read(box._replace(right=middle)), self._read(box._replace(left=middle + 1))
            return [left + right for left, right in zip(*halves, strict=True)]
        middle = (box.top + box.bottom) // 2
        return self._read(box._replace(bottom=middle)) + self._read(box._replace(top=middle + 1))


def to_cell(value: Any) -> Cell:
    """Convert a value from COM or AppleScript to a cell of ours."""
    if value is None or value == "":
        return None
    if isinstance(value, float | str | bool | date):
        return value
    if isinstance(value, int) and value - _COM_ERROR_BASE in _ERROR_NUMBERS:
        return error_cell(value - _COM_ERROR_BASE)
    if isinstance(value, int | Decimal):
        return float(value)
    return error_cell("#ERROR!")  # AppleScript's "missing value".


def _as_typed(value: Value) -> float | str:
    """Return what to assign to a cell. Excel reads it as if typed, so =1+1 and 007 need an apostrophe."""
    if value is None or value == "":
        return ""
    return "'" + value if isinstance(value, str) else float(value)


def _bands(box: Box) -> Iterator[Box]:
    """Split a box into bands of whole rows, each small enough for one call."""
    if box.filled:
        step = max(1, _CELLS_AT_ONCE // (box.right - box.left + 1))
        for top in range(box.top, box.bottom + 1, step):
            yield box._replace(top=top, bottom=min(top + step - 1, box.bottom))


def _flatten(values: Any) -> Iterator[Any]:
    """Yield a range's values row by row.

    One cell comes as a bare value, and on a Mac one row may come as a flat list.
    """
    if not isinstance(values, list | tuple):
        yield values
    else:
        for row in values:
            yield from row if isinstance(row, list | tuple) else [row]
