"""Reads and writes the text that passes between the macros and Python. workbook/vba is the other side.

Records end at ASCII 30 and fields at ASCII 31. A request is the record `version, kind, name`, where
kind is `action` or `formula`, and then any of:

    grid, sheet, top, left, count        followed by `count` records, each a row of cells
    name, scope, name, [sheet, top, left, bottom, right]      also a Table's rows, as "Lanes[#Data]"
    result, sheet, [title, subtitle]     a result sheet that the workbook has
    fetch, sheet, bottom, right          in Excel, the cells for Python to read; a grid has any rows below
    host, ...  |  drawn, series, fault   for the self-test: the program, and how its chart fared
    omitted | scattered                  a formula's argument that is left out, or is several ranges
    vast, sheet, bottom, right           a range too large to send

A cell is empty, `'text`, `#error`, `e` and an error's number, `b0` or `b1`, `d` and a date's serial
number, or a number with either decimal mark. VBA writes 15 digits, so a space and the rest may follow.

Version 1 is that of workbooks of format 1, whose macros send neither titles nor the sheet CFLP Reading.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice

from cflp_xl.cells.grid import Area, Cell, Grid, Source
from cflp_xl.cells.page import Value
from cflp_xl.excel.protocol.live_values import (
    error_cell,
    several_ranges_error,
    too_large_error,
    workbook_names,
)
from cflp_xl.model import InputError

FIRST_VERSION, VERSION = "1", "2"
RECORD, FIELD = "\x1e", "\x1f"
_SEPARATORS_TO_SPACES = str.maketrans(RECORD + FIELD, "  ")
_DAY_ZERO = datetime(1899, 12, 30)  # A spreadsheet counts dates from this day.


@dataclass(frozen=True)
class Request:
    """What the macros ask of Python.

    Attributes:
        version: The version of the macros.
        kind: "action" for a button, or "formula".
        name: The name of that action or formula.
        body: The records after the first. They are parsed on demand, since that can fail.
    """

    version: str
    kind: str
    name: str
    body: Sequence[str]

    @classmethod
    def parse(cls, text: str) -> "Request":
        """Split the text of a request into its records, and read the first."""
        head, *body = text.split(RECORD)
        version, kind, name = head.split(FIELD)[:3]
        return cls(version, kind, name, body)

    @property
    def from_format_1_macros(self) -> bool:
        return self.version == FIRST_VERSION

    def records(self, kind: str) -> list[list[str]]:
        """Return the fields of each record of that kind. No row of cells can pass for one."""
        return [record.split(FIELD)[1:] for record in self.body if record.startswith(kind + FIELD)]

    def result_sheets(self) -> dict[str, tuple[str, str]]:
        """Return the title and subtitle of each result sheet, or "" where the macros sent none."""
        padded = ([*fields, "", ""] for fields in self.records("result"))
        return {name: (title, subtitle) for name, title, subtitle, *_ in padded}

    def arguments(self) -> list[Grid | None]:
        """Return a formula's arguments in order, with None for one that was left out."""
        return [grid for fields, grid in self._parse_body() if fields[0] != "name"]

    def source(self) -> Source:
        """Return the sheets and the defined names that came with an action."""
        items = list(self._parse_body())
        names = [(fields[1], fields[2], _area(fields[3:])) for fields, _ in items if fields[0] == "name"]
        return Source([grid for _, grid in items if grid is not None], workbook_names(names))

    def _parse_body(self) -> Iterator[tuple[list[str], Grid | None]]:
        """Yield the fields of each record, with its cells if it is a "grid" record."""
        if self.version not in (FIRST_VERSION, VERSION):
            raise InputError("These macros are from a newer cflp_xl. Upgrade it, or run: cflp refresh FILE")
        records = iter(self.body)
        for record in records:
            fields = record.split(FIELD)
            if fields[0] == "scattered":
                raise several_ranges_error()
            if fields[0] == "vast":
                raise too_large_error(fields[1], int(fields[2]), int(fields[3]))
            if fields[0] == "grid":
                top, left, count = map(int, fields[2:])
                rows = [[_decode_cell(token) for token in row.split(FIELD)] for row in islice(records, count)]
                yield fields, Grid(fields[1], rows, top, left)
            else:
                yield fields, None


def record(*fields: object) -> str:
    """Join fields into a record. None becomes an empty field, and True and False become 1 and 0."""
    return FIELD.join(map(_encode_field, fields))


def rows(table: Sequence[Sequence[Value]], blank: str = "") -> list[str]:
    """Return a record for each row, all as wide as the widest, with `blank` for an empty cell."""
    width = max(map(len, table))
    return [
        FIELD.join([_encode_cell(value, blank) for value in row] + [blank] * (width - len(row)))
        for row in table
    ]


def message(records: Iterable[str]) -> str:
    """Join records into the text of a request or a reply."""
    return RECORD.join(records)


def _encode_field(value: object) -> str:
    if isinstance(value, bool):
        return "1" if value else "0"
    return "" if value is None else str(value).translate(_SEPARATORS_TO_SPACES)


def _encode_cell(value: Value, blank: str) -> str:
    if value is None or value == "":
        return blank
    return "'" + value.translate(_SEPARATORS_TO_SPACES) if isinstance(value, str) else repr(float(value))


def _area(fields: list[str]) -> Area | None:
    return Area(fields[0], *map(int, fields[1:])) if fields else None


def _decode_cell(token: str) -> Cell:
    """Read one cell, by the mark that it starts with."""
    match token[:1]:
        case "":
            return None
        case "'":
            return token[1:] or None
        case "#":
            return error_cell(token[1:])
        case "e":
            return error_cell(int(token[1:]))
        case "b":
            return _number(token[1:]) != 0
        case "d":
            return _date(_number(token[1:]))
        case _:
            # In an array that a formula has made, LibreOffice gives an error as "not a number".
            return error_cell("#VALUE!") if "nan" in token.lower() else _number(token)


def _number(text: str) -> float:
    """Read a number: its first 15 digits, and after a space any remainder that those leave out."""
    digits, _, remainder = text.strip().replace(",", ".").partition(" ")
    return float(digits) + float(remainder) if remainder else float(digits)


def _date(serial: float) -> Cell:
    try:
        return _DAY_ZERO + timedelta(days=serial)
    except OverflowError:
        return error_cell("#VALUE!")
