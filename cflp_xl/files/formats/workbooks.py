"""What the readers of all kinds of workbook share: their result, the choice of sheets, and the errors."""

import struct
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple
from xml.parsers.expat import ExpatError

from cflp_xl.cells.grid import Area, Cell, CellError
from cflp_xl.cells.page import CORRECTABLE_SHEETS, PREFIX
from cflp_xl.files.formats.kinds import RESTORE
from cflp_xl.model import InputError
from cflp_xl.reading.options import RANGES

INPUT_NAMES = {choice.name.casefold() for choice in RANGES.values()}
DAYS_UNTIL_9999 = 2_900_000  # A larger number is no date, whatever its format says.

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ExpatError,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    NotImplementedError,
)


class Saved(NamedTuple):
    """A sheet as its file holds it. `rows` begin at A1, and may be ragged."""

    name: str
    rows: list[list[Cell]]
    merged: Sequence[Area] = ()


class Workbook(NamedTuple):
    """A file's sheets, and the area of each defined name. A name that is no single range has None."""

    sheets: list[Saved]
    names: dict[str, Area | None]


class Defined(NamedTuple):
    """A defined name. `area` is None where it is not one rectangle of the workbook."""

    name: str
    area: Area | None
    local: bool  # To one sheet.


def workbook_names(defined: Iterable[Defined]) -> dict[str, Area | None]:
    """The area of each name. One that is local to a sheet counts only if no other name is like it."""
    alike: dict[str, list[Defined]] = defaultdict(list)
    for entry in defined:
        alike[entry.name.casefold()].append(entry)
    names = {}
    for entries in alike.values():
        first, *rivals = [entry for entry in entries if not entry.local] or entries
        names[first.name] = None if rivals else first.area
    return names


def is_read(sheet: str, names: Mapping[str, Area | None]) -> bool:
    """Whether a sheet's cells are loaded. Our results are not, unless corrected or pointed at."""
    pointed_at = (area.sheet for name, area in names.items() if area and name.casefold() in INPUT_NAMES)
    return not sheet.startswith(PREFIX) or sheet in (*CORRECTABLE_SHEETS, *pointed_at)


def put(rows: list[list[Cell]], row: int, column: int, value: Cell) -> None:
    """Set a cell, which may lie past the ragged edge. `row` and `column` count from 1."""
    rows.extend([] for _ in range(row - len(rows)))
    cells = rows[row - 1] = rows[row - 1] or []  # Empty rows may share one list.
    cells.extend([None] * (column - len(cells)))
    cells[column - 1] = value


def error_cell(code: int) -> CellError:
    """The error that a number stands for in xls and xlsb files."""
    return CellError(_ERRORS.get(code, "#ERROR!"))


@contextmanager
def damage_explained(name: str, *faults: type[BaseException]) -> Iterator[None]:
    """Turn the errors of reading a damaged file into one message for the planner.

    `faults` are what a library raises, beside what unpacking and parsing do.
    """
    caught: tuple[type[BaseException], ...] = (*_DAMAGE, *faults)
    try:
        yield
    except InputError:
        raise
    except caught as error:
        if isinstance(error, OSError) and error.filename:
            raise  # The file could not be opened. Without a name, a damaged offset made a seek fail.
        raise InputError(
            f"{name} is damaged ({str(error)[:100] or 'its parts do not agree'}). "
            f"Open it in Excel or LibreOffice to repair it. {RESTORE}"
        ) from None
