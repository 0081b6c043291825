"""The guess with the planner's corrections and scales in it, judged and ready to be shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cflp_xl.cells.address import parse_area
from cflp_xl.cells.grid import Area, Grid
from cflp_xl.reading.dataset import Reading, ReadingEntry
from cflp_xl.reading.detection.detect import Guess, guess
from cflp_xl.reading.detection.overrides.corrections import Typed, entry, follow, own_range
from cflp_xl.reading.detection.overrides.pointers import Pointer, on_sheet, role_named
from cflp_xl.reading.detection.overrides.whole_sheets import RivalSheets
from cflp_xl.reading.detection.unused_data.verdicts import judge
from cflp_xl.reading.lines import ADDRESS, COST, NAMES, ONLY, PERIOD, ROLES, WHOLE_COST, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import Sheet

_MOST_PERIODS = 24

Placed = dict[Typed, Line | Area]


@dataclass
class CorrectedGuess:
    """`placed` has the line, or else the range, of each correction."""

    lines: list[Line]
    log: Log
    placed: Placed
    sheets: list[str]
    rivals: RivalSheets

    def reading(self, warnings: Sequence[str]) -> Reading:
        shown: dict[Area, ReadingEntry] = {}
        for line in sorted((*self.lines, *self.rivals.lines), key=_precedence):
            if line.remark != "by position":
                shown.setdefault(line.area, entry(line))
        for one, place in self.placed.items():
            area = _area(place)
            within = [
                shown.pop(other)
                for other in list(shown)
                if other == area or (area.holds(other) and one.role not in ("", ONLY))
            ]
            own = entry(place) if isinstance(place, Line) else one.entry
            read_as, has_warning = (within[0].read_as, within[0].has_warning) if within else (one.role, False)
            shown[area] = ReadingEntry(
                own.where, own.begins, read_as, one.entry.use_as, one.entry.times, has_warning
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
    typed: Sequence[Typed],
    scale: Mapping[str, float],
    given: Sequence[str],
    grids: Sequence[Grid],
) -> CorrectedGuess:
    """A correction is matched to a line of the guess, which may show only once others are obeyed."""
    names = [sheet.name for sheet in sheets]
    found = guess(sheets, pointers, given)
    placed: Placed = {}
    waiting = [one for one in typed if one.is_corrected]
    while waiting:
        new = _followed(typed, placed, found, names) or {
            one: area for one in waiting if (area := own_range(one, grids))
        }
        waiting = [one for one in waiting if one not in new] if new else []
        placed |= new
        if any(one.entry.use_as for one in new):
            overridden = [one.pointer(_area(place)) for one, place in placed.items() if one.entry.use_as]
            found = guess(
                sheets, sorted([*pointers, *overridden], key=lambda pointer: pointer.is_name), given
            )
    _scale(found, placed, scale, grids)
    judge(found.lines, found.patches, given, found.log)
    return CorrectedGuess(found.lines, found.log, placed, names, found.rivals)


def _followed(typed: Sequence[Typed], placed: Placed, found: Guess, sheets: Sequence[str]) -> Placed:
    taken = set(map(_area, placed.values()))
    lines = [line for line in (*found.lines, *found.rivals.lines) if line.area not in taken]
    return dict(follow([one for one in typed if one not in placed], lines, sheets))


def _scale(found: Guess, placed: Placed, scale: Mapping[str, float], grids: Sequence[Grid]) -> None:
    for one, place in placed.items():
        if one.entry.times is not None:
            _multiply([line for line in found.lines if line.area.meets(_area(place))], one.times())
    for text, times in scale.items():
        if not (own := _scaled(text, found.lines, grids)):
            found.log.refuse(f'--scale "{text}": nothing is read as {text}. Give its range with --use.')
        _multiply(own, times)


def _precedence(line: Line) -> int:
    """Of two lines for the same cells, the first is shown."""
    return 2 if line.role in ADDRESS else int(line.role in NAMES)


def _scaled(text: str, lines: Sequence[Line], grids: Sequence[Grid]) -> list[Line]:
    """The lines of a role, or those in a range. Costs that come from distances are scaled by their rate."""
    if "!" in text and (area := parse_area(text)):
        area = on_sheet(area, grids, "--scale")
        return [line for line in lines if line.role and line.area.meets(area)]
    role = role_named(text, f'--scale "{text}"')
    own = [line for line in lines if line.role == role or (role, line.role) == (COST, WHOLE_COST)]
    return own or [line for line in lines if line.role == role.removesuffix(COST) + "rate"]


def _multiply(lines: Sequence[Line], times: float) -> None:
    for line in lines:
        if line.role not in NAMES:
            line.times = float(times)


def _area(place: Line | Area) -> Area:
    return place.area if isinstance(place, Line) else place
