"""Reads the cells of one xlsx worksheet as its XML streams by.

openpyxl's read-only mode is several times slower, and cannot tell a formula without a value from a blank.
"""

import re
from collections.abc import Container, Sequence
from datetime import datetime, timedelta
from typing import IO

from cflp_xl.cells.address import LAST_COLUMN, LAST_ROW, column_number, parse_area
from cflp_xl.cells.grid import UNCALCULATED, Area, Cell, CellError
from cflp_xl.cells.limits import check_cells
from cflp_xl.files.formats.workbooks import DAYS_UNTIL_9999
from cflp_xl.files.formats.zipped import Tags, parse

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"


def unescaped(text: str) -> str:
    """Text with the escapes of xlsx, such as _x000D_, turned back into characters."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


class _Columns(dict[str, int]):
    """The number of each column by its letters, worked out once."""

    def __missing__(self, letters: str) -> int:
        if not 0 < column_number(letters) <= LAST_COLUMN:
            raise ValueError(f"column {letters}")
        self[letters] = column_number(letters)
        return self[letters]


def read_strings(stream: IO[bytes]) -> list[str]:
    """The table of shared strings, without phonetic guides."""
    strings: list[str] = []
    pieces: list[str] = []
    tags, inside, phonetic = Tags(), False, False

    def start(tag: str, _: dict[str, str]) -> None:
        nonlocal inside, phonetic
        inside, phonetic = tags[tag] == "t", phonetic or tags[tag] == "rPh"

    def end(tag: str) -> None:
        nonlocal inside, phonetic
        inside, phonetic = False, phonetic and tags[tag] != "rPh"
        if tags[tag] == "si":
            strings.append(unescaped("".join(pieces)))
            pieces.clear()

    parse(stream, start, end, lambda data: pieces.append(data) if inside and not phonetic else None)
    return strings


class Cells:
    """The cells of one sheet, once `read` has been called.

    Attributes:
        rows: The values, from A1.
        zeros: The row and column, from 0, of each formula that was saved with the value 0.
        calculated: Whether any other formula has a value.
        merged: The merged areas.
    """

    def __init__(
        self, name: str, strings: Sequence[str], dates: Container[str | None], epoch: datetime
    ) -> None:
        self.name, self.strings, self.dates, self.epoch = name, strings, dates, epoch
        self.rows: list[list[Cell]] = []
        self.zeros: list[tuple[int, int]] = []
        self.calculated = False
        self.merged: list[Area] = []

    def read(self, stream: IO[bytes]) -> None:
        """Parse the XML, where c is a cell, v or t its value, f its formula, rPh a phonetic guide."""
        # The handlers run several times for each cell, so their state is in local variables.
        rows, dates, tags, columns = self.rows, self.dates, Tags(), _Columns()
        row: list[Cell] = []
        cell: dict[str, str] = {}
        empty_row: list[Cell] = []  # All empty rows share it.
        number = column = total = 0
        text, collecting, formula, phonetic = "", False, False, False

        def start(tag: str, attributes: dict[str, str]) -> None:
            """Handle an opening tag: c is a cell, v and t its value, f its formula, rPh a phonetic guide."""
            nonlocal cell, text, collecting, formula, phonetic, number, column, row
            tag = tags[tag]
            if tag == "c":
                cell, text, formula, phonetic = attributes, "", False, False
            elif tag == "v" or tag == "t":
                collecting = not phonetic
            elif tag == "f":
                formula = True
            elif tag == "rPh":
                phonetic = True
            elif tag == "row":
                number, column, row = int(attributes.get("r", number + 1)), 0, []
                if not 0 < number <= LAST_ROW:
                    raise ValueError(f"row {number}")
            elif tag == "mergeCell" and (area := parse_area(attributes.get("ref", ""))):
                self.merged.append(area)

        def characters(data: str) -> None:
            nonlocal text
            if collecting:
                text += data

        def end(tag: str) -> None:
            """Handle a closing tag. At the end of a cell, put its value in the current row."""
            nonlocal collecting, column, total
            collecting, tag = False, tags[tag]
            if tag == "c":
                place = cell.get("r")
                column = columns[place.rstrip(_DIGITS)] if place else column + 1
                kind = cell.get("t", "n")
                value: Cell
                if kind == "n" and text and not formula and cell.get("s") not in dates:
                    value = float(text)
                elif (value := self._value(kind, text, cell.get("s"), formula)) is None:
                    return
                elif formula and value == 0 and kind == "n":
                    self.zeros.append((number - 1, column - 1))
                elif formula and value != UNCALCULATED:
                    self.calculated = True
                if len(row) == column - 1:
                    row.append(value)
                else:
                    row.extend([None] * (column - len(row)))
                    row[column - 1] = value
            elif tag == "row" and row:
                rows.extend([empty_row] * (number - len(rows)))
                rows[number - 1] = row
                total += len(row)
                check_cells(self.name, total)

        parse(stream, start, end, characters)

    def _value(self, kind: str, text: str, style: str | None, formula: bool) -> Cell:
        """A cell's value. Its `kind` s is a shared string, e an error, b a boolean, d a date."""
        if not text.strip():
            return UNCALCULATED if formula and kind != "str" else None
        if kind == "s":
            return self.strings[int(text)]
        if kind == "e":
            return CellError(text)
        if kind == "b":
            return text.strip() in ("1", "true")
        if kind == "d":
            return datetime.fromisoformat(text) if "-" in text else timedelta()
        if kind != "n":
            return unescaped(text)
        number = float(text)
        if style in self.dates and 0 <= number < DAYS_UNTIL_9999:
            return self.epoch + timedelta(days=number)
        return number
