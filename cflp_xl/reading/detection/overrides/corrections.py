"""The Reading as the planner sees it, and the corrections typed on it, which follow their tables."""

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


class Typed(NamedTuple):
    """A line of the last Reading, and the row that it has there."""

    entry: ReadingEntry
    area: Area | None
    sheet: str
    row: int
    left: int

    @property
    def is_corrected(self) -> bool:
        return bool(self.entry.use_as) or self.entry.times is not None

    def cell(self, header: str) -> str:
        return f"{quoted(self.sheet)}!{cell_name(self.row, self.left + HEADERS.index(header))}"

    @property
    def role(self) -> str:
        return self.entry.use_as and role_named(self.entry.use_as, self.cell("Use as"))

    def pointer(self, area: Area) -> Pointer:
        return Pointer(area, self.role, self.cell("Use as"))

    def times(self) -> float:
        times = self.entry.times
        if isinstance(times, str) and (parsed := numbers.parse(times)) and parsed.mark != numbers.EITHER:
            times = parsed.value
        if not isinstance(times, float | int) or not 0 < times < 1e100:
            raise InputError(
                f'{self.cell("Times")} holds "{cell_text(times)}": a number above 0 is wanted, or a blank.'
            )
        return times


def begins(line: Line) -> str:
    """Its header and its first values."""
    values = (line.ref(at).text[:20] for at in range(min(line.size, 20)))
    start = ", ".join([value for value in values if value][: 3 if len(line.columns) > 1 else 2])
    return f"{line.title[:_LONGEST_TITLE]}: {start}" if line.title else start


def entry(line: Line) -> ReadingEntry:
    role = "ignored" if line.role == IGNORE else line.role or "not used"
    remark = "check" if line.has_warning else line.remark
    return ReadingEntry(
        line.address, begins(line), f"{role}: {remark}" if remark else role, has_warning=line.has_warning
    )


def last_reading(source: Source) -> list[Typed]:
    return [typed for grid in source.grids if grid.tab == READING for typed in _rows(grid, source.grids)]


def _rows(grid: Grid, grids: Sequence[Grid]) -> list[Typed]:
    found, left = [], None
    own = [other for other in grids if other.file == grid.file]
    for row, cells in enumerate(grid.rows, grid.top):
        if left is None:
            left = list(cells).index(HEADERS[0]) if HEADERS[0] in cells and HEADERS[-1] in cells else None
            continue
        where, start, read_as, use_as, times = [*cells[left:], *[None] * len(HEADERS)][: len(HEADERS)]
        times = (
            times
            if isinstance(times, float | int) and not isinstance(times, bool)
            else cell_text(times) or None
        )
        one = ReadingEntry(cell_text(where), cell_text(start), cell_text(read_as), cell_text(use_as), times)
        area = (
            whole_sheet(one.where, own) or parse_area(one.where) or parse_area(f"'{one.where}")
        )  # A typed apostrophe is swallowed.
        area = area and area._replace(sheet=sheet_called(area.sheet, own) or area.sheet)
        if area or one.use_as or times is not None:
            found.append(Typed(one, area, grid.sheet, row, grid.left + left))
    return found


def follow(typed: Sequence[Typed], lines: Sequence[Line], sheets: Sequence[str]) -> dict[Typed, Line]:
    """Today's line for each correction: that of the same header, values and place, in this order."""
    starts = {line: begins(line) for line in lines}
    titles = {f"{line.title[:_LONGEST_TITLE]}: " for line in lines if line.title}
    wanted = {
        title for title in titles for one in typed if one.is_corrected and one.entry.begins.startswith(title)
    }
    pairs: list[tuple[tuple[bool, bool, int], int, Typed, Line]] = []
    for one in typed:
        if one.area is None or not (one.is_corrected or one.entry.begins.startswith(tuple(wanted))):
            continue
        for line, start in starts.items():
            same_title = bool(line.title) and one.entry.begins.startswith(f"{line.title[:_LONGEST_TITLE]}: ")
            same_values = start.rpartition(": ")[2] == one.entry.begins.rpartition(": ")[2]
            same_place = line.area[1:3] == one.area[1:3] and _shape(line.area) == _shape(one.area)
            on_sheet_ = line.area.sheet == one.area.sheet or one.area.sheet not in sheets
            untitled = not line.title and ": " not in one.entry.begins
            if on_sheet_ and (same_title or same_values + same_place + untitled > 1):
                moved = abs(line.area.top - one.area.top) + abs(line.area.left - one.area.left)
                pairs.append(((not same_title, not same_values, moved), len(pairs), one, line))
    matched: dict[Typed, Line] = {}
    for *_, one, line in sorted(pairs):
        if one not in matched and line not in matched.values():
            matched[one] = line
    return {one: line for one, line in matched.items() if one.is_corrected}


def _shape(area: Area) -> tuple[bool, bool]:
    return area.top == area.bottom, area.left == area.right


def own_range(one: Typed, grids: Sequence[Grid]) -> Area | None:
    """The range of a line that the planner added, or of a correction that no line is left for, if any."""
    if one.area is None:
        raise InputError(
            f'{one.cell("Where")} holds "{one.entry.where}": a range such as Sheet1!B2:B9 is wanted.'
        )
    if not one.entry.begins:
        return on_sheet(one.area, grids, one.cell("Where"))
    if one.entry.use_as.casefold() == IGNORE:
        return None
    raise InputError(
        f'"{one.entry.begins}" was at {area_name(one.area)}, and is not found any more. '
        f"If it is still there, clear {one.cell('Begins')} and type its range in {one.cell('Where')}. "
        "If not, clear that row."
    )
