"""The text that passes between the macros and Python. workbook/vba holds the other side.

Records end at ASCII 30 and fields at ASCII 31. A request is the record `version, kind, name`, where
kind is `action` or `formula`, and then any of:

    grid, sheet, top, left, count        followed by `count` records, each a row of cells
    name, scope, name, [sheet, top, left, bottom, right]
    result, sheet, [title, subtitle]     a result sheet that the workbook has
    fetch, sheet, bottom, right          in Excel, the cells for Python to read; a grid has any rows below
    host, ...  |  drawn, series, fault   for the self-test: the program, and how its chart fared
    omitted | scattered                  a formula's argument that is left out, or is several ranges
    vast, sheet, bottom, right           a range too large to send

A cell is empty, `'text`, `#error`, `e` and an error's number, `b0` or `b1`, `d` and a date's serial
number, or a number with either decimal mark. VBA writes 15 digits, so a space and the rest may follow.

Version 1 is that of release 1.0, whose macros send no titles and not the sheet CFLP Reading.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice

from cflp_xl.cells.grid import Area, Cell, Grid, Source
from cflp_xl.cells.page import Value
from cflp_xl.excel.protocol.live_values import error_cell, scattered, too_large, workbook_names
from cflp_xl.model import InputError

FIRST_VERSION, VERSION = "1", "2"
RECORD, FIELD = "\x1e", "\x1f"
_NO_MARKS = str.maketrans(RECORD + FIELD, "  ")
_DAY_ZERO = datetime(1899, 12, 30)


@dataclass(frozen=True)
class Request:
    """`name` is that of an action or a formula. The body is read on demand, since that can fail."""

    version: str
    kind: str
    name: str
    body: Sequence[str]

    @classmethod
    def parse(cls, text: str) -> "Request":
        head, *body = text.split(RECORD)
        version, kind, name = head.split(FIELD)[:3]
        return cls(version, kind, name, body)

    @property
    def from_first_macros(self) -> bool:
        return self.version == FIRST_VERSION

    def records(self, kind: str) -> list[list[str]]:
        """The fields of each record of that kind. No row of cells can pass for one."""
        return [record.split(FIELD)[1:] for record in self.body if record.startswith(kind + FIELD)]

    def results(self) -> dict[str, tuple[str, str]]:
        """The title and subtitle of each result sheet, as far as the macros tell them."""
        padded = ([*fields, "", ""] for fields in self.records("result"))
        return {name: (title, subtitle) for name, title, subtitle, *_ in padded}

    def arguments(self) -> list[Grid | None]:
        return [grid for fields, grid in self._items() if fields[0] != "name"]

    def source(self) -> Source:
        items = list(self._items())
        names = [(fields[1], fields[2], _area(fields[3:])) for fields, _ in items if fields[0] == "name"]
        return Source([grid for _, grid in items if grid is not None], workbook_names(names))

    def _items(self) -> Iterator[tuple[list[str], Grid | None]]:
        if self.version not in (FIRST_VERSION, VERSION):
            raise InputError("These macros are from a newer cflp_xl. Upgrade it, or run: cflp refresh FILE")
        records = iter(self.body)
        for record in records:
            fields = record.split(FIELD)
            if fields[0] == "scattered":
                raise scattered()
            if fields[0] == "vast":
                raise too_large(fields[1], int(fields[2]), int(fields[3]))
            if fields[0] == "grid":
                top, left, count = map(int, fields[2:])
                rows = [[_cell(token) for token in row.split(FIELD)] for row in islice(records, count)]
                yield fields, Grid(fields[1], rows, top, left)
            else:
                yield fields, None


def record(*fields: object) -> str:
    """None is an empty field, and True and False are 1 and 0."""
    return FIELD.join(map(_field, fields))


def rows(table: Sequence[Sequence[Value]], blank: str = "") -> list[str]:
    """A record for each row, all as wide as the widest, with `blank` for an empty cell."""
    width = max(map(len, table))
    return [
        FIELD.join([_token(value, blank) for value in row] + [blank] * (width - len(row))) for row in table
    ]


def message(records: Iterable[str]) -> str:
    return RECORD.join(records)


def _field(value: object) -> str:
    if isinstance(value, bool):
        return "1" if value else "0"
    return "" if value is None else str(value).translate(_NO_MARKS)


def _token(value: Value, blank: str) -> str:
    if value is None or value == "":
        return blank
    return "'" + value.translate(_NO_MARKS) if isinstance(value, str) else repr(float(value))


def _area(fields: list[str]) -> Area | None:
    return Area(fields[0], *map(int, fields[1:])) if fields else None


def _cell(token: str) -> Cell:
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
    first, _, rest = text.strip().replace(",", ".").partition(" ")
    return float(first) + float(rest) if rest else float(first)


def _date(serial: float) -> Cell:
    try:
        return _DAY_ZERO + timedelta(days=serial)
    except OverflowError:
        return error_cell("#VALUE!")
