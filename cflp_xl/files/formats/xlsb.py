"""Reads Excel's binary workbooks. The records are those of Microsoft's specification [MS-XLSB]."""

import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path

from cflp_xl.cells.grid import Area
from cflp_xl.files.formats.calamine import Survey, read_values
from cflp_xl.files.formats.kinds import SAVE_AS
from cflp_xl.files.formats.workbooks import Defined, Workbook, damage_explained, error_cell, workbook_names
from cflp_xl.files.formats.zipped import Package
from cflp_xl.model import InputError

_MAIN = "xl/workbook.bin"

# The kinds of record.
_ROW, _NAME, _END_OF_SHEET, _SHEET, _MERGE, _SHEET_REFERENCES = 0, 39, 130, 156, 176, 362
_VALUES, _ERRORS, _SHORT_CELLS = {*range(2, 12), 62}, (3, 11), range(12, 19)
_THIS_BOOK, _BOOKS = 357, (355, 357, 358, 667)
# In a name's formula: the tokens of a cell and of a range, and the bits that hold a column.
_CELL_TOKEN, _AREA_TOKEN, _COLUMN = 0x1A, 0x1B, 0x3FFF


def read_workbook(path: Path, name: str) -> Workbook:
    """Read the file at `path`, which messages call `name`. Calamine gives the plain values."""
    with damage_explained(name), zipfile.ZipFile(path) as archive:
        package = Package(archive, name)
        records, links = list(_records(package, _MAIN)), package.links(_MAIN)
        sheets = [_sheet(body) for kind, body in records if kind == _SHEET]
        surveys = [
            _survey(package, links[link][1], sheet, name)
            for sheet, link in sheets
            if links.get(link, ("",))[0] == "worksheet"
        ]
        targets = _targets(records, [sheet for sheet, _ in sheets])
        names = workbook_names(_defined(body, targets) for kind, body in records if kind == _NAME)
    return read_values(path, name, surveys, names)


def _records(package: Package, part: str) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record of a part. Kind and size are written seven bits to a byte."""
    with package.open(part) as stream:
        data = stream.read()
    offset = 0

    def number() -> int:
        nonlocal offset
        value = shift = 0
        while (byte := data[offset]) & 0x80 and shift < 21:
            value, shift, offset = value | (byte & 0x7F) << shift, shift + 7, offset + 1
        offset += 1
        return value | byte << shift

    while offset < len(data):
        kind, size = number(), number()
        yield kind, data[offset : offset + size]
        offset += size


def _text(body: bytes, offset: int) -> tuple[str, int]:
    """The string at an offset of a record, and the offset of its end. A length of -1 is no string."""
    end = offset + 4 + 2 * max(0, *struct.unpack_from("<i", body, offset))
    return body[offset + 4 : end].decode("utf-16-le", "replace"), end


def _sheet(body: bytes) -> tuple[str, str]:
    """The name of a sheet, and the id of the link to its part."""
    link, end = _text(body, 8)
    return _text(body, end)[0], link


def _survey(package: Package, part: str, sheet: str, name: str) -> Survey:
    """Find the size, the errors and the merged cells of one sheet."""
    survey, row = Survey(sheet), 0
    for kind, body in _records(package, part):
        if kind in _VALUES:
            column = int.from_bytes(body[:4], "little") + 1
            survey.bottom, survey.right = max(survey.bottom, row), max(survey.right, column)
            if kind in _ERRORS:
                survey.missed.append((Area("", row, column, row, column), error_cell(body[8])))
        elif kind == _ROW:
            row = int.from_bytes(body[:4], "little") + 1
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            survey.merged.append(Area("", top + 1, left + 1, bottom + 1, right + 1))
        elif kind in _SHORT_CELLS:  # Some exporters write them, and the specification has none.
            raise InputError(f"{name} is an unusual kind of xlsb, which is not read. {SAVE_AS}")
        elif kind == _END_OF_SHEET:
            return survey
    raise ValueError(f"the sheet {sheet} is cut short")


def _targets(records: list[tuple[int, bytes]], sheets: list[str]) -> list[str | None]:
    """The sheet that each reference stands for, if it is one sheet of this workbook."""
    books = [kind for kind, _ in records if kind in _BOOKS]
    table = next((body[4:] for kind, body in records if kind == _SHEET_REFERENCES), b"")
    return [
        sheets[first] if books[book : book + 1] == [_THIS_BOOK] and 0 <= first == last else None
        for book, first, last in struct.iter_unpack("<Iii", table)
    ]


def _defined(body: bytes, targets: list[str | None]) -> Defined:
    """The defined name that a record holds."""
    name, end = _text(body, 9)
    formula = body[end + 4 : end + 4 + int.from_bytes(body[end : end + 4], "little")]
    return Defined(name, _area(formula, targets), body[5:9] != b"\xff" * 4)


def _area(formula: bytes, targets: list[str | None]) -> Area | None:
    """The area of a name's formula, if that is one cell or range of this workbook."""
    if len(formula) == 15 and formula[0] & 0x1F == _AREA_TOKEN:
        target, top, bottom, left, right = struct.unpack("<xHIIHH", formula)
    elif len(formula) == 9 and formula[0] & 0x1F == _CELL_TOKEN:
        target, top, left = struct.unpack("<xHIH", formula)
        bottom, right = top, left
    else:
        return None
    sheet = targets[target] if target < len(targets) else None
    return Area(sheet, top + 1, (left & _COLUMN) + 1, bottom + 1, (right & _COLUMN) + 1) if sheet else None
