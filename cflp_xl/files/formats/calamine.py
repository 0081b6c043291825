"""Reads the values of xlsb and ods sheets, through python-calamine.

It gives a blank for an error and for a formula without a value, knows no defined names, and takes memory
for a sheet's whole rectangle. So each format first surveys its file for those things.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from cflp_xl.cells.grid import Area, Cell
from cflp_xl.cells.limits import check_cells
from cflp_xl.files.formats.workbooks import Saved, Workbook, damage_explained, is_read, put


@dataclass
class Survey:
    """What calamine does not tell of one sheet. Rows and columns count from 1.

    `bottom` and `right` are its last filled row and column. `missed` are the cells that calamine would read
    wrongly, with their true values.
    """

    name: str
    bottom: int = 0
    right: int = 0
    missed: list[tuple[Area, Cell]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)


def read_values(path: Path, name: str, surveys: Sequence[Survey], names: dict[str, Area | None]) -> Workbook:
    """Read the surveyed sheets of the file at `path`, which messages call `name`."""
    for survey in surveys:
        check_cells(survey.name, survey.bottom * survey.right, survey.bottom)
    with damage_explained(name, CalamineError), path.open("rb") as file:
        try:
            book = CalamineWorkbook.from_filelike(file)  # By its contents, whatever it is called.
            sheets = [
                _sheet(book, survey) if is_read(survey.name, names) else Saved(survey.name, [])
                for survey in surveys
            ]
        except BaseException as error:
            if type(error).__name__ == "PanicException":  # Rust's, which cannot be imported.
                raise ValueError(error) from None
            raise
    return Workbook(sheets, names)


def _sheet(book: CalamineWorkbook, survey: Survey) -> Saved:
    """One sheet's cells, with those that calamine misses put right."""
    values = book.get_sheet_by_name(survey.name).to_python(skip_empty_area=False)
    rows = [list(map(_cell, row)) for row in values]
    for area, value in survey.missed:
        for row in range(area.top, area.bottom + 1):
            for column in range(area.left, area.right + 1):
                put(rows, row, column, value)
    return Saved(survey.name, rows, survey.merged)


def _cell(value: Any) -> Cell:
    if type(value) is int:  # Not isinstance, which holds for TRUE and FALSE too.
        return float(value)
    return None if value == "" else value
