"""Reads Excel 97 to 2003 workbooks, through xlrd."""

import io
import struct
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import xlrd

from cflp_xl.cells.grid import UNCALCULATED, Area, Cell
from cflp_xl.files.formats import kinds
from cflp_xl.files.formats.workbooks import (
    DAYS_UNTIL_9999,
    Defined,
    Saved,
    Workbook,
    damage_explained,
    error_cell,
    is_read,
    put,
    workbook_names,
)

_FORMULA, _BEGIN, _END = 0x06, 0x809, 0x0A  # Kinds of record.
_NO_RESULTS = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")  # 0 and "".
_SUMMARY = "\x05SummaryInformation".encode("utf-16-le")  # Every spreadsheet program saves this part.


def read_workbook(path: Path, name: str) -> Workbook:
    """Read the file at `path`, which messages call `name`."""
    data = kinds.contents(path, name)
    with damage_explained(name, Exception):  # xlrd meets damage with whatever error comes of it.
        with _open(data, name) as book:
            names = workbook_names(
                Defined(entry.name, _area(book, entry), entry.scope >= 0) for entry in book.name_obj_list
            )
            sheets = [
                _sheet(book, index) if is_read(sheet, names) else Saved(sheet, [])
                for index, sheet in enumerate(book.sheet_names())
            ]
            if _SUMMARY not in data:
                _mark_uncalculated(book, sheets)
        return Workbook(sheets, names)


def _open(data: bytes, name: str) -> xlrd.Book:
    """Open an .xls file with xlrd, with a clear error if it has a password."""
    try:
        # Merged cells come only with the formatting.
        return xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise kinds.locked(name) from None
        raise


def _sheet(book: xlrd.Book, index: int) -> Saved:
    """Read the values and the merged cells of one sheet."""
    sheet = book.sheet_by_index(index)
    epoch = datetime(1904, 1, 1) if book.datemode else datetime(1899, 12, 30)

    def cell(kind: int, value: float) -> Cell:
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(int(value))
        if kind == xlrd.XL_CELL_DATE and 0 <= value < DAYS_UNTIL_9999:
            return epoch + timedelta(days=value)
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(value)
        return None if value == "" else value

    rows = [list(map(cell, sheet.row_types(row), sheet.row_values(row))) for row in range(sheet.nrows)]
    merged = [Area("", top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
    return Saved(sheet.name, rows, merged)


def _area(book: xlrd.Book, entry: xlrd.book.Name) -> Area | None:
    """The area of a defined name, if it is one rectangle of one sheet."""
    result = entry.result
    if not result or result.kind != xlrd.oREF or len(result.value or ()) != 1:
        return None
    first, end, top, bottom, left, right = result.value[0].coords
    one_sheet = first >= 0 and end == first + 1
    return Area(book.sheet_names()[first], top + 1, left + 1, bottom, right) if one_sheet else None


def _mark_uncalculated(book: xlrd.Book, sheets: list[Saved]) -> None:
    """Mark the formulas if all were saved as 0 or "", as programs that cannot calculate save them."""
    starts = zip(sheets, book._sh_abs_posn, strict=False)
    formulas = [(sheet, *formula) for sheet, start in starts for formula in _formulas(book.mem, start)]
    if all(result in _NO_RESULTS for *_, result in formulas):
        for sheet, row, column, _ in formulas:
            put(sheet.rows, row + 1, column + 1, UNCALCULATED)


def _formulas(stream: bytes, offset: int) -> Iterator[tuple[int, int, bytes]]:
    """The row, column and saved result of each formula in the sheet whose records begin at `offset`."""
    depth = 0  # A chart's records lie within its sheet's.
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        if kind == _FORMULA:
            yield struct.unpack_from("<HH2x8s", stream, offset + 4)
        elif kind == _BEGIN:
            depth += 1
        elif kind == _END:
            depth -= 1
        if depth <= 0:
            return
        offset += 4 + size
