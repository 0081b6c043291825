"""Reads the cells of a table's parts into the plain columns that a `Network` validates."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date, time, timedelta
from itertools import accumulate
from typing import Any

import numpy as np

from cflp_xl.cells.grid import UNCALCULATED
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.schema import Column, Kind, TableSchema
from cflp_xl.model.network.table import SourceColumns
from cflp_xl.reading.standard.parts import Cells, Part
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.sheet import BLANK, ERROR, NUMBER, CellRef, cell_text
from cflp_xl.reading.values.joining.cells import CellReader


class ValueReader:
    """Reads cells as numbers and names, with the right decimal mark, and reports cells that show errors."""

    def __init__(self, decimals: CellReader, faults: Faults) -> None:
        self._decimals, self._faults = decimals, faults

    def join(self, table: TableSchema, parts: Sequence[Part]) -> SourceColumns:
        """The rows of all the parts of a table, one part after another."""
        headers = dict.fromkeys(header for part in parts for header in (*part.columns, *part.constants))
        columns: dict[str, list[Any]] = {header: [] for header in headers}
        for part in parts:
            for header, values in columns.items():
                if header in part.columns:
                    values += self.values(table[header], part.columns[header])
                elif header in part.constants:
                    values += [part.constants[header].value] * len(part)
                else:
                    values += [None] * len(part)
        starts = list(accumulate(map(len, parts), initial=0))

        def cell_name(row: int, header: str) -> str:
            position = bisect_right(starts, row) - 1
            return parts[position].cell_name(row - starts[position], header)

        return SourceColumns(columns, cell_name)

    def values(self, column: Column, cells: Cells) -> list[Any]:
        """The cells as numbers or as text, as the column wants. What is no number is passed on as text."""
        kinds = cells.sheet.kinds[cells.rows, cells.columns]
        values = self._numbers(cells) if column.kind is Kind.NUMBER else texts(cells)
        for row in np.flatnonzero(kinds == ERROR).tolist():
            self._report_error(cells.ref(row), column)
            values[row] = column.lowest if column.kind is Kind.NUMBER else None
        return values

    def _numbers(self, cells: Cells) -> list[Any]:
        sheet, index = cells.sheet, (cells.rows, cells.columns)
        kinds, values = sheet.kinds[index], sheet.values[index]
        doubtful = np.flatnonzero(sheet.doubtful[sheet.codes[index]]).tolist()
        if doubtful and self._decimals.decimal_mark(cells.ref(doubtful[0])) == numbers.COMMA:
            values[doubtful] = [numbers.with_comma(ref.text, ref.value) for ref in map(cells.ref, doubtful)]
        result: list[Any] = (values * cells.times).tolist()
        for row in np.flatnonzero((kinds != NUMBER) & (kinds != BLANK)).tolist():
            result[row] = _word_among_numbers(cells.ref(row))
        return result

    def _report_error(self, ref: CellRef, column: Column) -> None:
        if ref.cell == UNCALCULATED:
            self._faults.add(
                f"{ref.address} holds a formula that was saved without its value. Open the workbook in Excel "
                "or LibreOffice, recalculate it and save it.",
                sort=UNCALCULATED,
            )
        else:
            self._faults.add(
                f"{ref.address} shows the error {ref.text}. Mend its formula, or type the {column.header}.",
                sort=(column, ERROR),
            )


def texts(cells: Cells) -> list[Any]:
    """The cells as the planner would quote them, with "" for a blank."""
    given = cells.sheet.cells[cells.rows, cells.columns].tolist()
    # TRUE equals 1 as a key of a dict, so only strings are converted once for all.
    tidied = {cell: numbers.tidy(cell) for cell in set(given) if isinstance(cell, str)}
    return [tidied[cell] if type(cell) is str else cell_text(cell) for cell in given]


def _word_among_numbers(ref: CellRef) -> Any:
    """A percentage as its number, and anything else as text for the network to accept or to refuse."""
    if ref.text.endswith("%") and (parsed := numbers.parse(ref.text[:-1].strip())):
        has_decimal_comma = parsed.mark == numbers.EITHER and "," in ref.text  # Thousands of % are not meant.
        return (numbers.with_comma(ref.text, parsed.value) if has_decimal_comma else parsed.value) / 100
    if isinstance(ref.cell, date | time | timedelta):
        return f"the date or time {ref.text}"
    return "unlimited" if ref.text.casefold() in numbers.ENDLESS else ref.text
