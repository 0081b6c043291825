"""Reads the cells of a table's parts into the plain columns that a `Network` validates."""

import math
import re
import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, time, timedelta
from itertools import accumulate
from typing import Any

import numpy as np

from cflp_xl.cells.grid import UNCALCULATED
from cflp_xl.model.geometry import KM_IN_UNIT
from cflp_xl.model.network.faults import Faults
from cflp_xl.model.network.schema import SCENARIOS, SHIPMENTS, Column, Kind, TableSchema
from cflp_xl.model.network.table import SourceColumns
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.standard.core.parts import Cells, Part
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.sheet import BLANK, ERROR, NUMBER, CellRef, Sheet, cell_text
from cflp_xl.reading.values.joining.cells import CellReader

# Beside the shares, the columns in which "20%" has a plain meaning.
_RATIOS = {"Factor", "Times", "Plus", "Min", "Max", "Road factor", "Quantity", "Amount"}
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+|%)\.?")
_SECONDS = dict.fromkeys(("s", "sec", "second", "seconds"), 1) | dict.fromkeys(
    ("min", "minute", "minutes"), 60
)


class ValueReader:
    """Reads cells as numbers and names, with the right decimal mark, and reports cells that show errors."""

    def __init__(self, decimals: CellReader, faults: Faults, distance_unit: str) -> None:
        self._decimals, self._faults, self.distance_unit = decimals, faults, distance_unit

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

        for header in headers:
            adds = [part.role.adds and part.role.column is table[header] for part in parts]
            if any(adds):
                is_added = np.repeat(adds, [len(part) for part in parts]).tolist()
                self._add_up(table, header, SourceColumns(columns, cell_name), is_added)
        return SourceColumns(columns, cell_name)

    def _add_up(self, table: TableSchema, header: str, cells: SourceColumns, is_added: list[bool]) -> None:
        """Move each value whose role says "add" onto the other rows that have the same keys."""
        values: Any = cells.columns[header]
        key_columns = [
            names
            for key, names in cells.columns.items()
            if table[key] in table.keys or table[key].kind is Kind.KEY
        ]
        keys = [tuple((names[row] or "").casefold() for names in key_columns) for row in range(len(values))]
        numbered = [row for row, value in enumerate(values) if _is_number(value)]
        targets: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for row in numbered:
            if not is_added[row]:
                targets[keys[row]].append(row)
        for row in filter(is_added.__getitem__, numbered):
            for target in targets[keys[row]]:
                values[target] += values[row]
            if not targets[keys[row]]:
                self._faults.add(
                    f"{cells.cell_name(row, header)} is to be added to the {header} of a row with just the "
                    "same names, but there is none. Give that row a number, or clear this one.",
                    sort=(table, header, "add"),
                )
            values[row] = None

    def values(self, column: Column, cells: Cells) -> list[Any]:
        """The cells as numbers or as text, as the column wants. What is no number is passed on as text."""
        kinds = cells.sheet.kinds[cells.rows, cells.columns]
        if column.kind is Kind.NUMBER:
            values = self._numbers(column, cells)
        elif column is SCENARIOS["Set to"]:  # It holds a number or a word.
            both = zip(kinds == NUMBER, self._numbers(column, cells), texts(cells), strict=True)
            values = [number if is_number else text for is_number, number, text in both]
        else:
            values = texts(cells)
        for row in np.flatnonzero(kinds == ERROR).tolist():
            self._report_error(cells.ref(row), column)
            values[row] = 1.0 if column.kind is Kind.NUMBER else None  # Harmless, as a stand-in.
        return values

    def _numbers(self, column: Column, cells: Cells) -> list[Any]:
        sheet, index = cells.sheet, (cells.rows, cells.columns)
        kinds, values = sheet.kinds[index], sheet.values[index]
        doubtful = np.flatnonzero(sheet.doubtful[sheet.codes[index]]).tolist()
        if doubtful and self._decimals.decimal_mark(cells.ref(doubtful[0])) == numbers.COMMA:
            values[doubtful] = [numbers.with_comma(ref.text, ref.value) for ref in map(cells.ref, doubtful)]
        if cells.without_sign:
            values = np.abs(values)
        result: list[Any] = (values * (cells.times or 1)).tolist()
        for row in np.flatnonzero((kinds != NUMBER) & (kinds != BLANK)).tolist():
            result[row] = _word_among_numbers(cells.ref(row), column, self.distance_unit)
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


def _is_number(value: object) -> bool:
    return isinstance(value, float) and not math.isnan(value)


def texts(cells: Cells) -> list[Any]:
    """The cells as the planner would quote them, with "" for a blank."""
    given = cells.sheet.cells[cells.rows, cells.columns].tolist()
    distinct = set(given)
    # TRUE equals 1 as a key of a dict, so only strings are converted once for all.
    tidied = {cell: _as_name(cell, cells.sheet) for cell in distinct if isinstance(cell, str)}
    if len(tidied) == len(distinct):
        names = list(map(tidied.__getitem__, given))
    else:
        names = [tidied[cell] if type(cell) is str else cell_text(cell) for cell in given]
    return [cells.renamed.get(name.casefold(), name) for name in names] if cells.renamed else names


def _as_name(text: str, sheet: Sheet) -> str:
    """Text in one spelling, and without the apostrophe by which a CSV file keeps it from being a formula."""
    name = unicodedata.normalize("NFC", numbers.tidy(text))
    return name[1:] if sheet.separator and name.startswith(("'=", "'+", "'-", "'@")) else name


def _word_among_numbers(ref: CellRef, column: Column, distance_unit: str) -> Any:
    """The number in text such as "8%" or "2 min". Anything else stays text, for the network to judge."""
    text = ref.text.casefold()
    if isinstance(ref.cell, date | time | timedelta):
        return f"the date or time {ref.text}"
    if text in numbers.ENDLESS or (text == "none" and column.header == "Time limit"):
        return "unlimited"
    if column is SHIPMENTS["Freight paid"] and (text in numbers.BARRED or text in numbers.PENDING):
        return None
    if column in SHIPMENTS.values and text.endswith("-"):  # Accounting systems put the minus last.
        parsed = numbers.parse(text[:-1])
        return -parsed.value if parsed and parsed.mark != numbers.EITHER else ref.text
    match = _WITH_UNIT.fullmatch(text)
    parsed = numbers.parse(match[1]) if match else None
    if match is None or parsed is None:
        return ref.text
    if match[2] == "%":
        if column.highest != 1 and column.header not in _RATIOS:
            return f"{match[1]} percent"
        has_decimal_comma = parsed.mark == numbers.EITHER and "," in text  # Thousands of % are not meant.
        return (numbers.with_comma(match[1], parsed.value) if has_decimal_comma else parsed.value) / 100
    if parsed.mark != numbers.EITHER:
        if column.header == "Time limit" and match[2] in _SECONDS:
            return parsed.value * _SECONDS[match[2]]
        if column.header.casefold().endswith("distance") and (unit := words.distance_unit(match[2])):
            return parsed.value * KM_IN_UNIT[unit] / KM_IN_UNIT[distance_unit]
    return ref.text
