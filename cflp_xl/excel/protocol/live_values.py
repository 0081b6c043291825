"""What every live host must read alike."""

from collections.abc import Iterable

from cflp_xl.cells.address import cell_name
from cflp_xl.cells.grid import Area, CellError
from cflp_xl.model import InputError

MOST_CELLS = 20_000_000  # From A1 to the last filled cell of one sheet.

_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}


def error_cell(code: int | str) -> CellError:
    """From Excel's number for an error, or from the text that the cell shows."""
    return CellError(code if isinstance(code, str) else _ERRORS.get(code, "#ERROR!"))


def workbook_names(definitions: Iterable[tuple[str, str, Area | None]]) -> dict[str, Area | None]:
    """From (sheet, name, area). A name of the whole workbook has no sheet, and beats a sheet's own."""
    return {name: area for _, name, area in sorted(definitions, key=lambda entry: not entry[0])}


def too_large(sheet: str, bottom: int, right: int) -> InputError:
    return InputError(
        f"{sheet} is filled as far as {cell_name(bottom, right)}, and a spreadsheet can hand over only "
        f"{MOST_CELLS:,} cells of a sheet. Clear any stray cell, or save the file and run: cflp solve FILE"
    )


def scattered() -> InputError:
    return InputError("Give each argument as one rectangle of cells, not several.")
