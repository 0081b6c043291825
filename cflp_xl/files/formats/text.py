"""Reads CSV and TSV files, and finds which mark parts their cells."""

import csv
import io
import re
import sys
from itertools import islice

from cflp_xl.cells.grid import Cell, CellError, Grid
from cflp_xl.cells.limits import check_cells
from cflp_xl.model import InputError

_SEPARATORS = "\t;|,"
_LINES_SAMPLED = 200
_NUMBER = re.compile(r" *-?\d+(?:[.,]\d+)? *")
ERROR = re.compile(r"#[A-ZÀ-Ü¡¿][A-ZÀ-Ü/_0]*[!?]|#N/[AD]|#NV|#{3,}|Err:\d{3}")
_AS_TEXT = re.compile(r'="([^"]*)"')  # How exporters keep the zeros of 007.


def read_table(name: str, text: str) -> Grid:
    """Part a file's text into cells. All stay text, so that a name such as 007 keeps its zeros."""
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?:\r\n|\r|\n)', text, re.IGNORECASE):
        text = text[declared.end() :]  # Excel does not show this line, so it has no row number.
    separator = declared[1] if declared else _separator(text)
    breaks = max(text.count("\n"), text.count("\r"))
    check_cells(name, text.count(separator) + breaks, breaks)
    # This takes a quarter of the memory that a StringIO does.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    may_have_special_cells = "#" in text or '="' in text or "Err:" in text
    convert = _cell if may_have_special_cells else sys.intern
    rows: list[tuple[Cell, ...]] = []
    try:
        rows.extend(tuple(map(convert, row)) for row in reader)
    except csv.Error:
        raise InputError(
            f"{name} has a quotation mark in row {len(rows) + 1} that is never closed."
        ) from None
    if text.count('"') % 2 and rows[-1] and isinstance(last := rows[-1][-1], str) and "\n" in last.rstrip():
        raise InputError(f"{name} has a quotation mark in row {len(rows)} that is never closed.")
    return Grid(name, rows, separator=separator)


def _cell(text: str) -> Cell:
    """One cell, which may be an exported error such as #N/A, or text that is protected as ="007"."""
    if text[:1] in "#E" and ERROR.fullmatch(text.strip()):
        return CellError(text.strip())
    protected = _AS_TEXT.fullmatch(text) if text[:1] == "=" else None
    return sys.intern(protected[1] if protected else text)


def _separator(text: str) -> str:
    """The mark that parts the cells: the first of `_SEPARATORS` that is in most lines, and not within cells.

    Commas come last, since they also stand inside numbers and notes.
    """
    unquoted = io.StringIO(re.sub(r'"[^"]*"', "", text[:1_000_000]), newline=None)
    lines = [line.rstrip("\n") for line in islice(unquoted, _LINES_SAMPLED) if line.strip()]
    counts = {mark: sum(mark in line for line in lines) for mark in _SEPARATORS}
    common = [mark for mark, count in counts.items() if count and count >= 0.6 * max(counts.values())]
    for position, mark in enumerate(common):
        if not any(_lies_within_cells(mark, rival, lines) for rival in common[position + 1 :]):
            return mark
    return ","


def _lies_within_cells(mark: str, rival: str, lines: list[str]) -> bool:
    """Whether `rival` parts the cells and `mark` is just text, as the semicolon is in `Leeds,70,Tea; Jam`.

    The rival must part every line that has the mark, and be more than a decimal comma. The true separator
    is then the one that parts the header like the other lines, or else that leaves more cells that are
    numbers, or else that no space follows.
    """
    marked = [line for line in lines if mark in line]
    outside_numbers = re.compile(rf"(?<!\d){re.escape(rival)}|{re.escape(rival)}(?!\d)")
    if not all(rival in line for line in marked) or not any(map(outside_numbers.search, marked)):
        return False
    by_mark, by_rival = (
        sum(bool(_NUMBER.fullmatch(cell)) for line in marked for cell in line.split(separator))
        for separator in (mark, rival)
    )
    widths = {line.count(rival) for line in marked}
    has_header = len(widths) == 1 and mark not in lines[0] and lines[0].count(rival) in widths
    reads_as_prose = all(f"{mark} " in line and f"{rival} " not in line for line in marked)
    if has_header and not any(f"{rival} " in line for line in (lines[0], *marked)):
        return True
    return by_rival > by_mark or (by_rival == by_mark and reads_as_prose)
