"""Collects the mappings: the ranges to which the planner has given a role or a factor.

They come from --use and --scale, and from the yellow cells of the last Reading. A row of the Reading holds
the first texts of its range under "Begins", by which the range is found again after it has moved.
"""

from dataclasses import dataclass

from cflp_xl.cells.address import LAST_COLUMN, LAST_ROW, area_name, parse_area
from cflp_xl.cells.grid import Area, Cell, Grid, Source
from cflp_xl.model import InputError
from cflp_xl.model.network.faults import Faults
from cflp_xl.reading.dataset import ReadingEntry
from cflp_xl.reading.detection.overrides.corrections import TypedRow, last_reading, typed_range
from cflp_xl.reading.detection.overrides.pointers import named_range, on_sheet, whole_sheet
from cflp_xl.reading.options import ReadOptions
from cflp_xl.reading.standard.core.roles import Role, parse_role
from cflp_xl.reading.standard.layout import excel_tables
from cflp_xl.reading.tables.sheet import cell_text

_CELLS_SHOWN = 3
_LONGEST_TEXT = 30
_FURTHEST_MOVE = 200  # In rows.


@dataclass(eq=False)
class Mapping:
    """A range, with what the planner has said about it.

    Attributes:
        area: The range.
        role: What it is read as. None if only a factor is given.
        source: The cell or the flag that says so, for messages.
        times: The factor for its numbers, if any.
        typed: The row of the Reading that says so, which the next Reading must keep. None for a flag.
        is_used: Whether a table has taken its cells yet.
        is_shown: Whether the next Reading has a row for it yet.
    """

    area: Area
    role: Role | None
    source: str
    times: float | None = None
    typed: ReadingEntry | None = None
    is_used: bool = False
    is_shown: bool = False

    @property
    def ignores(self) -> bool:
        return self.role is not None and self.role.table is None

    @property
    def is_whole_sheet(self) -> bool:
        return self.area == whole(self.area.sheet)


def whole(sheet: str) -> Area:
    """The range of all the cells of a sheet."""
    return Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN)


def begins(grid: Grid, area: Area) -> str:
    """The first three cells of a range's top row, or "" if none is text.

    A blank or a number, which may be edited, is shown as a dash.
    """
    row = area.top - grid.top
    cells = grid.rows[row] if 0 <= row < len(grid.rows) else ()
    columns = range(area.left - grid.left, area.right - grid.left + 1)[:_CELLS_SHOWN]
    texts = [_text(cells[column]) if 0 <= column < len(cells) else "" for column in columns]
    while texts and not texts[-1]:
        texts.pop()
    return ", ".join(text or "–" for text in texts)


def _text(cell: Cell) -> str:
    return cell_text(cell)[:_LONGEST_TEXT].strip() if isinstance(cell, str) else ""


def collect_mappings(
    source: Source, options: ReadOptions, faults: Faults
) -> tuple[list[Mapping], list[ReadingEntry]]:
    """The mappings, and the rows of the Reading that give none but must be shown again.

    A flag overrules a row of the Reading for the same range.
    """
    mappings = []
    for text, role_text in options.uses:
        flag = f'--use "{text}={role_text}"'
        mappings.append(Mapping(find_area(text, source, "--use"), parse_role(role_text, flag), flag))
    flagged = {mapping.area for mapping in mappings}
    unused_rows = []
    for row in last_reading(source):
        if not row.is_corrected:
            continue
        try:
            area = _area_today(row, source)
            role = parse_role(row.entry.use_as, row.cell("Use as")) if row.entry.use_as else None
            times = None if row.entry.times is None else row.times()
        except InputError as error:
            faults.add(str(error))
            unused_rows.append(row.entry._replace(read_as="not used: check", has_warning=True))
            continue
        if area is not None:
            mapping = Mapping(area, role, row.cell("Use as" if role else "Times"), times, row.entry)
            if area in flagged:
                unused_rows.append(row.entry._replace(read_as="overruled by --use"))
            else:
                mappings.append(mapping)
    return mappings, unused_rows


def find_area(text: str, source: Source, flag: str) -> Area:
    """The range that a flag names: a sheet or file, an Excel Table, a name in the workbook or an address."""
    name = text.strip()
    area = (
        whole_sheet(name, source.grids)
        or excel_tables(source).get(name.casefold())
        or named_range(source, name)
        or parse_area(name)
    )
    if area is None:
        raise InputError(f'{flag} "{text}" is no sheet, file or range. Write a range like Sheet1!B2:I7.')
    return on_sheet(area, source.grids, flag)


def _area_today(row: TypedRow, source: Source) -> Area | None:
    """Where the range of a row of the Reading is now. None if it was ignored, and is gone."""
    if row.area is None and (table := excel_tables(source).get(row.entry.where.casefold())):
        return table
    grid = next((grid for grid in source.grids if row.area and grid.sheet == row.area.sheet), None)
    if row.area and grid and row.entry.begins:
        if row.area == whole(grid.sheet) or begins(grid, row.area) == row.entry.begins:
            return row.area
        if moved := _moved(row.area, row.entry.begins, grid):
            return moved
    return typed_range(row, source.grids)


def _moved(area: Area, wanted: str, grid: Grid) -> Area | None:
    """The nearest range of the same shape that begins with the `wanted` texts."""
    candidates = []
    first_row = max(area.top - grid.top - _FURTHEST_MOVE, 0)
    for row, cells in enumerate(grid.rows[first_row : first_row + 2 * _FURTHEST_MOVE], first_row + grid.top):
        for column, cell in enumerate(cells, grid.left):
            if not (text := _text(cell)) or text not in wanted:
                continue
            for left in range(max(column - _CELLS_SHOWN + 1, 1), column + 1):
                down, across = row - area.top, left - area.left
                shifted = Area(area.sheet, row, left, area.bottom + down, area.right + across)
                if begins(grid, shifted) == wanted:
                    candidates.append((abs(down) + abs(across), shifted))
    return min(candidates)[1] if candidates else None


def range_text(area: Area) -> str:
    """A range as the Reading shows it. A whole sheet goes by its name, so that it may grow."""
    return area.sheet if area == whole(area.sheet) else area_name(area)
