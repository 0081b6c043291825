"""Decides about whole sheets: which are left out of the search, and which each hold a problem
of their own.
"""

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
    """The sheets that each hold a whole problem, with a line for each by which it can be chosen.

    `differ` is false if they merely repeat one another.
    """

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
    """Return a line for each sheet that is not searched.

    Those are Solver's reports and, if something is marked "only this", all other sheets but the settings. A
    sheet that is pointed at is always searched.
    """
    chosen = any(pointer.role == ONLY for pointer in pointers)
    pointed = {pointer.area.sheet for pointer in pointers}
    lines = []
    for sheet in sheets:
        if sheet.name in pointed or not sheet.kinds.any():
            continue
        if _REPORT.match(sheet.texts[0] if sheet.texts else ""):
            lines.append(_whole_sheet_line(sheet, "a report of Solver"))
        elif chosen and not any(map(is_settings_title, sheet.captions)):
            lines.append(_whole_sheet_line(sheet, "another sheet is chosen"))
    return lines


def narrow_to_chosen_ranges(sheet: Sheet, pointers: Sequence[Pointer], log: Log) -> Sheet:
    """Return the sheet with only the ranges marked "only this", if it has any, and those that have a role.

    The block around a range with a role stays for its names and headers, and its other numbers count as
    used. All earlier claims on the sheet are cleared.
    """
    on_sheet = [pointer for pointer in pointers if pointer.area.sheet == sheet.name]
    chosen = [pointer.area for pointer in on_sheet if pointer.role == ONLY]
    sheet.used[:] = False
    if not chosen:
        return sheet
    kept = _within(sheet, [pointer.area for pointer in on_sheet])
    longer = [area._replace(bottom=area.bottom + 1) for area in chosen]
    wider = [area._replace(right=area.right + 1) for area in chosen]
    if adjoining := np.argwhere(_within(sheet, longer + wider) & ~kept & (sheet.kinds == NUMBER)).tolist():
        log.warn(
            f'{sheet.at(*adjoining[0]).address} adjoins what is marked "{ONLY}", and is not read. If it '
            'belongs there, widen the range. If not, give its row or column a line of its own, as "ignore".'
        )
    if sheet.kinds[~kept].any():
        log.note(f"Of {sheet.name}, only {join_names(map(area_name, chosen))} is read, with what has a role.")
    with_role = [pointer.area for pointer in on_sheet if pointer.role not in (ONLY, IGNORE)]
    outside = [area for area in with_role if not _is_cell(area) and not any(c.holds(area) for c in chosen)]
    blocks = [sheet.area(*region) for region in regions(sheet.filled)] if outside else []
    around = _within(sheet, [block for block in blocks if any(map(block.meets, outside))]) & ~kept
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
    lines_by_sheet: dict[Sheet, list[Line]] = {}
    for line in lines:
        if line.role and line.names:
            lines_by_sheet.setdefault(line.sheet.upright, []).append(line)
    roles = {sheet: {line.role for line in on_sheet} for sheet, on_sheet in lines_by_sheet.items()}
    input_has_demands = any(DEMAND in on_sheet for on_sheet in roles.values())
    whole = [sheet for sheet in lines_by_sheet if _is_whole_problem(roles[sheet], input_has_demands)]
    if len(whole) < 2:
        return RivalSheets()
    numbers = {_amounts(lines_by_sheet[sheet]) for sheet in whole}
    return RivalSheets(
        [_whole_sheet_line(sheet, "a problem of its own") for sheet in whole], len(numbers) > 1
    )


def _amounts(lines: Sequence[Line]) -> frozenset[float]:
    """The capacities, fixed costs and demands of some lines, to compare sheets by."""
    return frozenset(
        value for line in lines if line.role in SIDE_OF_FIELD for value in np.nan_to_num(line.values).flat
    )


def _is_whole_problem(roles: set[str], input_has_demands: bool) -> bool:
    """Whether a sheet with these roles could be solved alone."""
    if input_has_demands:
        return DEMAND in roles and not roles.isdisjoint((CAPACITY, FIXED, SITE))
    return not roles.isdisjoint(LANE_ROLES) and not roles.isdisjoint((CAPACITY, FIXED))


def _whole_sheet_line(sheet: Sheet, remark: str) -> Line:
    rows, columns = np.arange(sheet.height), list(range(sheet.width))
    return Line(sheet, rows, columns, WHOLE_SHEET, remark=remark)
