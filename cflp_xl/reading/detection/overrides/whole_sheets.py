"""What is left out before any guess, and sheets that each hold a whole problem."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area
from cflp_xl.model.arrays import Bools
from cflp_xl.model.wording import join_names
from cflp_xl.reading.detection.headers.words import SIDE_OF_FIELD
from cflp_xl.reading.detection.overrides.pointers import Pointer
from cflp_xl.reading.detection.settings.find_settings import is_settings_title
from cflp_xl.reading.lines import CAPACITY, DEMAND, FIXED, IGNORE, LANE_ROLES, ONLY, SITE, WHOLE_SHEET, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.regions import regions
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, TEXT, Sheet, block_index

_REPORT = re.compile(r"Microsoft Excel \d+\.\d")  # As Solver heads its reports, in every language.


class RivalSheets(NamedTuple):
    """A line for each such sheet, by which it can be ignored. They `differ` unless one repeats another."""

    lines: Sequence[Line] = ()
    differ: bool = False

    @property
    def message(self) -> str:
        return (
            f"The sheets {join_names((line.sheet.name for line in self.lines), 4)} each hold a "
            "whole problem, "
            f'and are read as one. To solve one alone, set its "{WHOLE_SHEET}" to "{ONLY}" '
            f"{self.lines[0].correction(ONLY)}."
        )


def sheets_set_aside(sheets: Sequence[Sheet], pointers: Sequence[Pointer]) -> list[Line]:
    """A line for each sheet that is not searched. One that is pointed at always is, and so are settings."""
    chosen = any(pointer.role == ONLY for pointer in pointers)
    pointed = {pointer.area.sheet for pointer in pointers}
    lines = []
    for sheet in sheets:
        if sheet.name in pointed or not sheet.kinds.any():
            continue
        if _REPORT.match(sheet.texts[0] if sheet.texts else ""):
            lines.append(_whole(sheet, "a report of Solver"))
        elif chosen and not any(map(is_settings_title, sheet.captions)):
            lines.append(_whole(sheet, "another sheet is chosen"))
    return lines


def narrow_to_chosen_ranges(sheet: Sheet, pointers: Sequence[Pointer], log: Log) -> Sheet:
    """Only the chosen ranges of a sheet, if it has any, and those that have a role.

    The block around one with a role stays for its names and headers. Its other numbers count as used.
    """
    own = [pointer for pointer in pointers if pointer.area.sheet == sheet.name]
    chosen = [pointer.area for pointer in own if pointer.role == ONLY]
    sheet.used[:] = False
    if not chosen:
        return sheet
    kept = _within(sheet, [pointer.area for pointer in own])
    wider = [one for a in chosen for one in (a._replace(bottom=a.bottom + 1), a._replace(right=a.right + 1))]
    for row, column in np.argwhere(_within(sheet, wider) & ~kept & (sheet.kinds == NUMBER))[:1].tolist():
        log.warn(
            f'{sheet.at(row, column).address} adjoins what is marked "{ONLY}", and is not read. If it '
            'belongs there, widen the range. If not, give its row or column a line of its own, as "ignore".'
        )
    if sheet.kinds[~kept].any():
        log.note(f"Of {sheet.name}, only {join_names(map(area_name, chosen))} is read, with what has a role.")
    overridden = [one.area for one in own if one.role not in (ONLY, IGNORE) and not _is_cell(one.area)]
    overridden = [area for area in overridden if not any(one.holds(area) for one in chosen)]
    blocks = (sheet.area(*region) for region in regions(sheet.filled)) if overridden else ()
    around = _within(sheet, [area for area in blocks if any(map(area.meets, overridden))]) & ~kept
    narrow = sheet.keeping(kept | around)
    narrow.used[around & (sheet.kinds != TEXT) & (sheet.kinds != BLANK)] = True
    return narrow


def _within(sheet: Sheet, areas: Sequence[Area]) -> Bools:
    cells = np.zeros(sheet.kinds.shape, bool)
    for area in areas:
        cells[block_index(*sheet.inside(area))] = True
    return cells


def _is_cell(area: Area) -> bool:
    return (area.top, area.left) == (area.bottom, area.right)


def find_rival_sheets(lines: Sequence[Line]) -> RivalSheets:
    """The sheets that each hold a whole problem, if there are several."""
    own: dict[Sheet, list[Line]] = {}
    for line in lines:
        if line.role and line.names:
            own.setdefault(line.sheet.upright, []).append(line)
    roles = {sheet: {line.role for line in found} for sheet, found in own.items()}
    demanded = any(DEMAND in found for found in roles.values())
    whole = [sheet for sheet in own if _is_whole(roles[sheet], demanded)]
    if len(whole) < 2:
        return RivalSheets()
    numbers = {_numbers(own[sheet]) for sheet in whole}
    return RivalSheets([_whole(sheet, "a problem of its own") for sheet in whole], len(numbers) > 1)


def _numbers(lines: Sequence[Line]) -> frozenset[float]:
    return frozenset(
        value for line in lines if line.role in SIDE_OF_FIELD for value in np.nan_to_num(line.values).flat
    )


def _is_whole(roles: set[str], demanded: bool) -> bool:
    """An input that is not `demanded` has no demands on any sheet."""
    if demanded:
        return DEMAND in roles and not roles.isdisjoint((CAPACITY, FIXED, SITE))
    return not roles.isdisjoint(LANE_ROLES) and not roles.isdisjoint((CAPACITY, FIXED))


def _whole(sheet: Sheet, remark: str) -> Line:
    rows, columns = np.arange(sheet.height), list(range(sheet.width))
    return Line(sheet, rows, columns, WHOLE_SHEET, remark=remark)
