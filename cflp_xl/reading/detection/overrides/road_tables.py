"""Recognises the table that `cflp roads` saves, by its corner, so that nothing on its sheet is guessed at."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.cells.grid import Grid
from cflp_xl.reading.detection.overrides.pointers import Pointer
from cflp_xl.reading.lines import IGNORE, ROADS, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import CellRef, Sheet

CORNERS = {unit: f"Road distance ({unit}, OSRM)" for unit in ("km", "miles")}
_MOST_ROWS_ABOVE = 20


def find_road_tables(sheets: Sequence[Sheet], pointers: Sequence[Pointer], log: Log) -> list[Line]:
    """Return a line for each sheet of saved road distances. It covers the whole sheet."""
    lines = []
    for sheet in sheets:
        if corner := _corner(sheet):
            given_roles = {
                pointer.role
                for pointer in pointers
                if pointer.area.sheet == sheet.name and not pointer.is_name
            }
            rows, columns = np.arange(sheet.height), list(range(sheet.width))
            line = Line(
                sheet, rows, columns, corner.text, IGNORE if IGNORE in given_roles else ROADS, header=corner
            )
            if given_roles - {IGNORE}:
                log.refuse(f'{line.address} was saved by cflp roads. It takes no role but "{IGNORE}".')
            if line.role == ROADS and corner.text not in CORNERS.values():
                log.fault(corner, f'"{CORNERS["km"]}" is wanted, or the same with miles')
            lines.append(line)
    return lines


def is_road_table(grid: Grid) -> bool:
    """Whether a sheet holds saved road distances."""
    return _corner(Sheet(replace(grid, rows=grid.rows[:_MOST_ROWS_ABOVE]))) is not None


def _corner(sheet: Sheet) -> CellRef | None:
    cells = (sheet.at(row, 0) for row in range(2, _MOST_ROWS_ABOVE))
    return next((cell for cell in cells if cell.text in CORNERS.values() or _is_framed(cell)), None)


def _is_framed(cell: CellRef) -> bool:
    """Whether the labels of the coordinates stand above and beside it, as they do for a corner."""
    around = [cell.moved(*step).text for step in ((-2, 2), (-1, 2), (0, 1), (0, 2))]
    return around == ["Latitude", "Longitude"] * 2
