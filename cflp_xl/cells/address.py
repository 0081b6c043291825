"""Writes and parses cell addresses, such as "'My data'!B3:D9". Rows and columns count from 1."""

import re
from functools import lru_cache

from cflp_xl.cells.grid import Area

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

# One corner of a range: column letters, a row number, or both, each perhaps after a $.
_CORNER = r"(?:\$?([A-Za-z]{1,3}))?(?:\$?([0-9]{1,7}))?"
# An optional sheet name, quoted or bare_sheet, and then one corner or two.
_AREA = re.compile(rf"(?:'((?:[^']|'')+)'!|([^!]+)!)?{_CORNER}(:{_CORNER})?")
# A sheet name needs no quotes if it is one word that does not look like an address, such as A1 or R1C1.
_PLAIN_SHEET = re.compile(r"(?![A-Za-z]{1,3}\d+$|[RrCc]\d*$|[Rr]\d*[Cc]\d*$)[^\W\d]\w*")


@lru_cache(maxsize=LAST_COLUMN)
def column_name(column: int) -> str:
    """Return a column's letters: 1 is "A", and 27 is "AA"."""
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def column_number(letters: str) -> int:
    """Return the number of the column with these letters, which may be in upper or lower case."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def cell_name(row: int, column: int, *, absolute: bool = False) -> str:
    """Return a cell's address: row 3 and column 2 make "B3", or "$B$3" if `absolute`."""
    return f"${column_name(column)}${row}" if absolute else f"{column_name(column)}{row}"


def range_name(top: int, left: int, bottom: int, right: int, *, absolute: bool = False) -> str:
    """Return a range's address, such as "B3:D9", or "B3" if it is one cell."""
    first, last = cell_name(top, left, absolute=absolute), cell_name(bottom, right, absolute=absolute)
    return first if first == last else f"{first}:{last}"


def quoted(sheet: str) -> str:
    """Return a sheet's name as a formula spells it, in single quotes where they are needed."""
    return sheet if _PLAIN_SHEET.fullmatch(sheet) else "'{}'".format(sheet.replace("'", "''"))


def area_name(area: Area, *, absolute: bool = False) -> str:
    """Return an area's address, such as "'My data'!B3:D9". Without a sheet, it is just the range."""
    cells = range_name(area.top, area.left, area.bottom, area.right, absolute=absolute)
    return f"{quoted(area.sheet)}!{cells}" if area.sheet else cells


def parse_area(text: str) -> Area | None:
    """Return the area that `text` names, or None if it does not name one rectangle.

    The area's sheet is "" if `text` names none. Whole columns ("B:D") and whole rows ("3:9") reach
    the edge of the sheet.
    """
    match = _AREA.fullmatch(text.strip().removeprefix("="))
    if not match:
        return None
    quoted_sheet, bare_sheet, left, top, second_corner, right, bottom = match.groups()
    if not second_corner:
        if not (left and top):
            return None
        right, bottom = left, top
    if bool(left) != bool(right) or bool(top) != bool(bottom) or not (left or top):
        return None
    rows = sorted((int(top), int(bottom))) if top else [1, LAST_ROW]
    columns = sorted((column_number(left), column_number(right))) if left else [1, LAST_COLUMN]
    if rows[0] < 1 or rows[1] > LAST_ROW or columns[1] > LAST_COLUMN or bare_sheet == "#REF":
        return None
    sheet = quoted_sheet.replace("''", "'") if quoted_sheet else bare_sheet or ""
    return Area(sheet, rows[0], columns[0], rows[1], columns[1])
