"""Reads the sheet of places from the last run, with the corrections that the planner has typed on it."""

from cflp_xl.cells.address import cell_name, quoted
from cflp_xl.cells.grid import Cell, Grid, Source
from cflp_xl.cells.page import PLACES
from cflp_xl.reading.dataset import PLACE_HEADERS, Place
from cflp_xl.reading.tables.sheet import cell_text


def last_places(source: Source) -> list[Place] | None:
    """Return the rows of the sheet of places, or None if there is no such sheet."""
    grids = [grid for grid in source.grids if grid.tab == PLACES]
    return [place for grid in grids for place in _rows(grid)] if grids else None


def _rows(grid: Grid) -> list[Place]:
    """Read one sheet. Columns are found by their headers, so the planner may add some, and sort the rows."""
    places = []
    columns: list[int] = []
    for row, cells in enumerate(grid.rows, grid.top):
        if not columns:
            found = all(header in cells for header in PLACE_HEADERS)
            columns = [list(cells).index(header) for header in PLACE_HEADERS] if found else []
            continue
        kind, name, given, found_as, use, _, latitude, longitude = (
            cells[at] if at < len(cells) else None for at in columns
        )
        if cell_text(name):
            cell = f"{quoted(grid.sheet)}!{cell_name(row, grid.left + columns[4])}"
            place = Place(
                cell_text(kind).casefold(),
                cell_text(name),
                cell_text(given),
                cell_text(found_as),
                cell_text(use),
            )
            places.append(place._replace(latitude=_number(latitude), longitude=_number(longitude), cell=cell))
    return places


def _number(cell: Cell) -> float | None:
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None
