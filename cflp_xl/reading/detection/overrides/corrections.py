"""Reads the corrections typed on the last Reading, and finds the lines that they are for today.

Tables move and grow between runs, so a correction is matched by its header and first values before its
address.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cflp_xl.cells.address import area_name, cell_name, parse_area, quoted
from cflp_xl.cells.grid import Area, Grid, Source
from cflp_xl.cells.page import READING
from cflp_xl.model import InputError
from cflp_xl.reading.dataset import HEADERS, ReadingEntry
from cflp_xl.reading.detection.overrides.pointers import (
    Pointer,
    on_sheet,
    role_named,
    sheet_called,
    whole_sheet,
)
from cflp_xl.reading.lines import IGNORE, Line
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.sheet import cell_text

_LONGEST_TITLE = 40


class TypedRow(NamedTuple):
    """A row of the last Reading: its `entry`, the `area` that it names, and where it stands itself."""

    entry: ReadingEntry
    area: Area | None
    sheet: str
    row: int
    left: int

    @property
    def is_corrected(self) -> bool:
        return bool(self.entry.use_as) or self.entry.times is not None

    def cell(self, header: str) -> str:
        """The address of this row's cell under one of the Reading's headers."""
        return f"{quoted(self.sheet)}!{cell_name(self.row, self.left + HEADERS.index(header))}"

    @property
    def role(self) -> str:
        """The role chosen under "Use as", or "". An unknown one raises InputError."""
        return self.entry.use_as and role_named(self.entry.use_as, self.cell("Use as"))

    def pointer(self, area: Area) -> Pointer:
        return Pointer(area, self.role, self.cell("Use as"))

    def times(self) -> float:
        """The factor typed under "Times". Anything but a number above 0 raises InputError."""
        times = self.entry.times
        if isinstance(times, str) and (parsed := numbers.parse(times)) and parsed.mark != numbers.EITHER:
            times = parsed.value
        if not isinstance(times, float | int) or not 0 < times < 1e100:
            raise InputError(
                f'{self.cell("Times")} holds "{cell_text(times)}": a number above 0 is wanted, or a blank.'
            )
        return times


def _begins(line: Line) -> str:
    """The text under "Begins" for a line: its header and its first values."""
    values = (line.ref(at).text[:20] for at in range(min(line.size, 20)))
    shown_count = 3 if len(line.columns) > 1 else 2
    start = ", ".join([value for value in values if value][:shown_count])
    return f"{line.title[:_LONGEST_TITLE]}: {start}" if line.title else start


def entry_for(line: Line) -> ReadingEntry:
    """Make the entry that shows `line` on the Reading."""
    role = "ignored" if line.role == IGNORE else line.role or "not used"
    remark = "check" if line.has_warning else line.remark
    return ReadingEntry(
        line.address, _begins(line), f"{role}: {remark}" if remark else role, has_warning=line.has_warning
    )


def last_reading(source: Source) -> list[TypedRow]:
    """Read the rows of the Reading that the source holds from an earlier run, if any."""
    return [typed for grid in source.grids if grid.tab == READING for typed in _rows(grid, source.grids)]


def _rows(grid: Grid, grids: Sequence[Grid]) -> list[TypedRow]:
    """Read the rows under the headers of one Reading. Its ranges are on sheets of the same file."""
    found, left = [], None
    same_file = [other for other in grids if other.file == grid.file]
    for number, cells in enumerate(grid.rows, grid.top):
        if left is None:
            if HEADERS[0] in cells and HEADERS[-1] in cells:
                left = list(cells).index(HEADERS[0])
            continue
        where, start, read_as, use_as, times = [*cells[left:], *[None] * len(HEADERS)][: len(HEADERS)]
        if isinstance(times, bool) or not isinstance(times, float | int):
            times = cell_text(times) or None
        entry = ReadingEntry(cell_text(where), cell_text(start), cell_text(read_as), cell_text(use_as), times)
        # A spreadsheet swallows the apostrophe that begins a typed address such as 'My data'!A1.
        area = whole_sheet(entry.where, same_file) or parse_area(entry.where) or parse_area(f"'{entry.where}")
        if area:
            area = area._replace(sheet=sheet_called(area.sheet, same_file) or area.sheet)
        if area or entry.use_as or times is not None:
            found.append(TypedRow(entry, area, grid.sheet, number, grid.left + left))
    return found


def match_corrections(
    typed: Sequence[TypedRow], lines: Sequence[Line], sheets: Sequence[str]
) -> dict[TypedRow, Line]:
    """Find today's line for each corrected row: by the same header, then values, then place.

    Rows with no correction compete too if they share a corrected row's header, so that each keeps its own
    line. `sheets` are the names of the sheets that exist.
    """
    starts = {line: _begins(line) for line in lines}
    titles = {f"{line.title[:_LONGEST_TITLE]}: " for line in lines if line.title}
    corrected_titles = {
        title for title in titles for row in typed if row.is_corrected and row.entry.begins.startswith(title)
    }
    pairs: list[tuple[tuple[bool, bool, int], int, TypedRow, Line]] = []
    for row in typed:
        if row.area is None or not (row.is_corrected or row.entry.begins.startswith(tuple(corrected_titles))):
            continue
        for line, start in starts.items():
            same_title = bool(line.title) and row.entry.begins.startswith(f"{line.title[:_LONGEST_TITLE]}: ")
            same_values = start.rpartition(": ")[2] == row.entry.begins.rpartition(": ")[2]
            same_place = line.area[1:3] == row.area[1:3] and _shape(line.area) == _shape(row.area)
            same_sheet = line.area.sheet == row.area.sheet or row.area.sheet not in sheets
            untitled = not line.title and ": " not in row.entry.begins
            if same_sheet and (same_title or same_values + same_place + untitled > 1):
                moved = abs(line.area.top - row.area.top) + abs(line.area.left - row.area.left)
                pairs.append(((not same_title, not same_values, moved), len(pairs), row, line))
    matched: dict[TypedRow, Line] = {}
    for *_, row, line in sorted(pairs):
        if row not in matched and line not in matched.values():
            matched[row] = line
    return {row: line for row, line in matched.items() if row.is_corrected}


def _shape(area: Area) -> tuple[bool, bool]:
    return area.top == area.bottom, area.left == area.right


def typed_range(row: TypedRow, grids: Sequence[Grid]) -> Area | None:
    """Return the range of a row that matches no line: one that the planner added.

    A lost correction to "ignore" gives None. Any other lost correction raises InputError.
    """
    if row.area is None:
        raise InputError(
            f'{row.cell("Where")} holds "{row.entry.where}": a range such as Sheet1!B2:B9 is wanted.'
        )
    if not row.entry.begins:
        return on_sheet(row.area, grids, row.cell("Where"))
    if row.entry.use_as.casefold() == IGNORE:
        return None
    raise InputError(
        f'"{row.entry.begins}" was at {area_name(row.area)}, and is not found any more. '
        f"If it is still there, clear {row.cell('Begins')} and type its range in {row.cell('Where')}. "
        "If not, clear that row."
    )
