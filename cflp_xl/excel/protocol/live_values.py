"""Helpers for reading a workbook that is open in Excel or LibreOffice, and not from its saved file.

They turn error codes into cells, resolve defined names, and refuse ranges that cannot be sent to Python.
The buttons and the formulas share them, so that a workbook is read alike by each.
"""

from collections.abc import Iterable

from cflp_xl.cells.address import cell_name
from cflp_xl.cells.grid import Area, CellError
from cflp_xl.model import InputError

MAX_CELLS = 20_000_000  # From A1 to the last filled cell of one sheet.

# The text of each error value, by its number in VBA (the enumeration XlCVError).
_ERROR_TEXTS = {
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
    """Make an error cell from Excel's number for the error, or from the text that the cell shows."""
    return CellError(code if isinstance(code, str) else _ERROR_TEXTS.get(code, "#ERROR!"))


def workbook_names(definitions: Iterable[tuple[str, str, Area | None]]) -> dict[str, Area | None]:
    """Return the area of each defined name, given (sheet, name, area) for each definition.

    A name of the whole workbook has the sheet "", and wins over a sheet's own name. The area is None if
    the name refers to something other than one rectangle of cells, such as a constant.
    """
    sheet_level: dict[str, Area | None] = {}
    workbook_level: dict[str, Area | None] = {}
    for sheet, name, area in definitions:
        if sheet:
            sheet_level[name] = area
        else:
            workbook_level[name] = area
    return sheet_level | workbook_level


def too_large_error(sheet: str, bottom: int, right: int) -> InputError:
    """Return the error for a sheet of over `MAX_CELLS`, given its last filled row and column."""
    return InputError(
        f"{sheet} is filled as far as {cell_name(bottom, right)}, and a spreadsheet can hand over only "
        f"{MAX_CELLS:,} cells of a sheet. Clear any stray cell, or save the file and run: cflp solve FILE"
    )


def several_ranges_error() -> InputError:
    """Return the error for a formula's argument that is several ranges."""
    return InputError("Give each argument as one rectangle of cells, not several.")
