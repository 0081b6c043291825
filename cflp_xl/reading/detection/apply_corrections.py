"""Repeats the guess until the planner's corrections are in it, then scales it and judges what is unused."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cflp_xl.cells.address import parse_area
from cflp_xl.cells.grid import Area, Grid
from cflp_xl.reading.dataset import Reading, ReadingEntry
from cflp_xl.reading.detection.detect import Guess, guess
from cflp_xl.reading.detection.overrides.corrections import (
    TypedRow,
    entry_for,
    match_corrections,
    typed_range,
)
from cflp_xl.reading.detection.overrides.pointers import Pointer, on_sheet, role_named
from cflp_xl.reading.detection.overrides.whole_sheets import RivalSheets
from cflp_xl.reading.detection.unused_data.verdicts import judge
from cflp_xl.reading.lines import ADDRESS, COST, NAMES, ONLY, PERIOD, ROLES, WHOLE_COST, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import Sheet

_MOST_PERIODS = 24

Placements = dict[TypedRow, Line | Area]  # The line that each correction is for, or else its range.


@dataclass
class CorrectedGuess:
    """The lines of the Reading with all corrections applied. `sheets` are the sheets' names, in order."""

    lines: list[Line]
    log: Log
    placed: Placements
    sheets: list[str]
    rivals: RivalSheets

    def reading(self, warnings: Sequence[str]) -> Reading:
        """Make the Reading that the planner sees: an entry for each line, with the corrections kept."""
        shown: dict[Area, ReadingEntry] = {}
        for line in sorted((*self.lines, *self.rivals.lines), key=_precedence):
            if line.remark != "by position":
                shown.setdefault(line.area, entry_for(line))
        for typed_row, place in self.placed.items():
            area = _area(place)
            within = [
                shown.pop(other)
                for other in list(shown)
                if other == area or (area.holds(other) and typed_row.role not in ("", ONLY))
            ]
            located = entry_for(place) if isinstance(place, Line) else typed_row.entry
            read_as, has_warning = (
                (within[0].read_as, within[0].has_warning) if within else (typed_row.role, False)
            )
            shown[area] = ReadingEntry(
                located.where,
                located.begins,
                read_as,
                typed_row.entry.use_as,
                typed_row.entry.times,
                has_warning,
            )
        order = sorted(shown, key=lambda area: (self.sheets.index(area.sheet), area.top, area.left))
        periods = [
            name
            for line in self.lines
            if line.role == PERIOD and line.names
            for name in line.down[PERIOD].names
        ]
        choices = (*ROLES, *(f"{PERIOD} {name}" for name in dict.fromkeys(periods[:_MOST_PERIODS])))
        places = tuple(self.log.places or ()) if self.log.placed else None
        return Reading(tuple(shown[area] for area in order), choices, tuple(warnings), places)


def apply_corrections(
    sheets: Sequence[Sheet],
    pointers: Sequence[Pointer],
    typed: Sequence[TypedRow],
    scale: Mapping[str, float],
    given: Sequence[str],
    grids: Sequence[Grid],
) -> CorrectedGuess:
    """Guess what the `sheets` hold, with the planner's corrections, and judge the result.

    `pointers` come from flags and workbook names, `typed` are the rows of the last Reading, and `scale` has
    factors by role or range. `given` are the roles that the caller supplies, and `grids` are all the sheets
    of the source.

    A typed correction is matched to a line of the guess. That line may appear only once other corrections are
    obeyed, so the guess is repeated until all have their place.
    """
    names = [sheet.name for sheet in sheets]
    found = guess(sheets, pointers, given)
    placed: Placements = {}
    waiting = [typed_row for typed_row in typed if typed_row.is_corrected]
    while waiting:
        newly_placed = _matched_to_lines(typed, placed, found, names) or {
            typed_row: area for typed_row in waiting if (area := typed_range(typed_row, grids))
        }
        waiting = (
            [typed_row for typed_row in waiting if typed_row not in newly_placed] if newly_placed else []
        )
        placed |= newly_placed
        if any(typed_row.entry.use_as for typed_row in newly_placed):
            overridden = [
                typed_row.pointer(_area(place))
                for typed_row, place in placed.items()
                if typed_row.entry.use_as
            ]
            found = guess(
                sheets, sorted([*pointers, *overridden], key=lambda pointer: pointer.is_name), given
            )
    _scale(found, placed, scale, grids)
    judge(found.lines, found.patches, given, found.log)
    return CorrectedGuess(found.lines, found.log, placed, names, found.rivals)


def _matched_to_lines(
    typed: Sequence[TypedRow], placed: Placements, found: Guess, sheets: Sequence[str]
) -> Placements:
    """Match the corrections that have no place yet to the lines that no other has taken."""
    taken = set(map(_area, placed.values()))
    lines = [line for line in (*found.lines, *found.rivals.lines) if line.area not in taken]
    return dict(
        match_corrections([typed_row for typed_row in typed if typed_row not in placed], lines, sheets)
    )


def _scale(found: Guess, placed: Placements, scale: Mapping[str, float], grids: Sequence[Grid]) -> None:
    """Apply the factors typed under Times, and then those of --scale, which replace them."""
    for typed_row, place in placed.items():
        if typed_row.entry.times is not None:
            _multiply([line for line in found.lines if line.area.meets(_area(place))], typed_row.times())
    for text, times in scale.items():
        if not (lines := _lines_to_scale(text, found.lines, grids)):
            found.log.refuse(f'--scale "{text}": nothing is read as {text}. Give its range with --use.')
        _multiply(lines, times)


def _precedence(line: Line) -> int:
    """The sort key of a line. Of two lines for the same cells, that with the lower key is shown."""
    if line.role in ADDRESS:
        return 2
    return 1 if line.role in NAMES else 0


def _lines_to_scale(text: str, lines: Sequence[Line], grids: Sequence[Grid]) -> list[Line]:
    """The lines of a role, or those in a range. Costs that come from distances are scaled by their rate."""
    if "!" in text and (area := parse_area(text)):
        area = on_sheet(area, grids, "--scale")
        return [line for line in lines if line.role and line.area.meets(area)]
    role = role_named(text, f'--scale "{text}"')
    of_role = [line for line in lines if line.role == role or (role, line.role) == (COST, WHOLE_COST)]
    return of_role or [line for line in lines if line.role == role.removesuffix(COST) + "rate"]


def _multiply(lines: Sequence[Line], times: float) -> None:
    for line in lines:
        if line.role not in NAMES:
            line.times = float(times)


def _area(place: Line | Area) -> Area:
    return place.area if isinstance(place, Line) else place
