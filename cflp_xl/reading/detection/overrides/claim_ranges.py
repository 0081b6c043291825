"""Ranges whose role is told. They are claimed before anything is guessed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cflp_xl.cells.address import area_name
from cflp_xl.model import InputError
from cflp_xl.reading.detection.headers import vocabulary, words
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing, Lists
from cflp_xl.reading.detection.lists.name_columns import name_columns_for_range
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange, grown, is_template
from cflp_xl.reading.detection.overrides.pointers import Pointer
from cflp_xl.reading.detection.settings.find_settings import setting
from cflp_xl.reading.lines import (
    ADDED,
    ADDRESS,
    ALL_PERIODS,
    AXES,
    CANDIDATE,
    CUSTOMER,
    DEMAND,
    EXPANSION,
    FIELDS,
    HANDLING,
    IGNORE,
    LANE_ROLES,
    MAKES,
    NAMES,
    ORDERS,
    PERIOD,
    PLANT,
    PLANT_ROLES,
    SITE,
    STATES,
    Line,
)  # fmt: skip
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.sheet import TEXT, Sheet, block_index
from cflp_xl.reading.tables.table import Table

_LISTED = {role: (side, role) for role, side in words.SIDE_OF_FIELD.items()} | {ORDERS: (CUSTOMER, DEMAND)}
_LISTED |= {role: (PLANT, own) for own, role in PLANT_ROLES.items()}
_COLUMNS = {*FIELDS[SITE], *FIELDS[CUSTOMER], *NAMES, *ADDRESS, CANDIDATE, MAKES}
_AMOUNTS = (HANDLING, ADDED, EXPANSION, "min throughput", "shortage cost", "max distance", *AXES)
_SHARED = {*vocabulary.SHARED_SETTINGS, DEMAND, HANDLING}


@dataclass
class Overrides:
    lists: Lists = field(default_factory=Lists)
    lanes: list[tuple[PointedRange, str]] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)  # Settings, and what is ignored.
    patches: list[PointedRange] = field(default_factory=list)
    columns: list[tuple[PointedRange, str]] = field(
        default_factory=list
    )  # They have yet to find their names.
    period: str | None = None

    def check_read(self, lines: Sequence[Line], log: Log) -> None:
        """Whatever the guess makes of the rest, no column that was told may be lost."""
        for patch, role in self.columns:
            area = patch.sheet.area(patch.rows, patch.columns)
            own = (line for line in lines if line.role in (role, PLANT_ROLES.get(role)))
            if patch.kinds.any() and not any(line.area.meets(area) for line in own):
                log.refuse(
                    f'{patch.described} is to be used as "{role}", but has no names beside it of places '
                    "that can have one. Add them, spelt as elsewhere."
                )


def claim_ranges(pointers: Sequence[Pointer], sheets: Sequence[Sheet], tables: Sequence[Table]) -> Overrides:
    overridden, waiting = Overrides(), []
    for pointer in pointers:
        sheet = next(sheet for sheet in sheets if sheet.name == pointer.area.sheet)
        patch = PointedRange(sheet, *sheet.inside(pointer.area), pointer.called)
        own = pointer.is_name and is_template(sheet)
        patch = grown(patch, pointer.role) if own else patch
        if not (patch.rows and patch.columns and patch.kinds.any()):
            if own and pointer.role in LANE_ROLES:
                continue  # The costs then come from coordinates.
            if not own or not (patch.rows and patch.columns):
                raise InputError(
                    f"{area_name(pointer.area)} is empty, and {pointer.called} points at it. "
                    "Point it at the numbers."
                )
        if not own and sheet.used[block_index(patch.rows, patch.columns)].all():
            continue  # A pointer that ranks higher has these cells.
        waiting.append((patch.without_used(), pointer.role, pointer.alone))
        if pointer.role in (IGNORE, *_LISTED, *LANE_ROLES, *_AMOUNTS):
            sheet.used[block_index(patch.rows, patch.columns)] |= (patch.kinds != TEXT) | (
                pointer.role == IGNORE
            )
    for patch, role, alone in sorted(waiting, key=lambda one: one[1] in _LISTED):
        if patch.rows and patch.columns:
            _obey(patch, role, alone, tables, overridden)
    return overridden


def _obey(
    patch: PointedRange, role: str, alone: bool, tables: Sequence[Table], overridden: Overrides
) -> None:
    one_cell = len(patch.rows) == len(patch.columns) == 1 and not alone
    if role == IGNORE:
        overridden.lines.append(patch.line(IGNORE).use())
        _name_column(patch, IGNORE, tables)
    elif role in LANE_ROLES:
        overridden.lanes.append((patch, role))
        overridden.patches.append(patch)
    elif role == ALL_PERIODS or role.startswith(f"{PERIOD} "):
        overridden.period = role.removeprefix(f"{PERIOD} ")
        _name_column(patch, PERIOD, tables)
    elif role in _LISTED and not (one_cell and role in _SHARED):
        add_list(patch, role, tables, overridden.lists)
        overridden.patches.append(patch)
    elif role in _COLUMNS and not (one_cell and role in _SHARED):
        if not _name_column(patch, role, tables):
            raise InputError(
                f'{patch.described} must be one column or row of a table, to be used as "{role}".'
            )
        overridden.columns += [(patch, role)] * (role in _AMOUNTS or role in STATES)
    elif len(patch.rows) * len(patch.columns) <= 2:
        value = patch.sheet.at(patch.rows[-1], patch.columns[-1])
        label = next((ref for ref in (value.moved(right=-1), value.moved(down=-1)) if ref.kind == TEXT), None)
        overridden.lines.append(line := setting(role, label, value))
        line.overridden = True
    else:
        raise InputError(f'{patch.described} must be one cell, to be used as "{role}".')


def _name_column(patch: PointedRange, role: str, tables: Sequence[Table]) -> bool:
    """Put the role in place of the header, in each table of which the range is a column."""
    found = False
    for view in (patch, patch.turned):
        for table in tables if len(view.columns) == 1 and (len(view.rows) > 1 or role != IGNORE) else ():
            shared = np.isin(table.rows, view.rows).sum() if table.sheet is view.sheet else 0
            if view.columns[0] in table.columns and 2 * shared >= min(len(table.rows), 2 * len(view.rows)):
                table.overridden[view.columns[0]], found = role, True
    return found


def add_list(patch: PointedRange, role: str, tables: Sequence[Table], lists: Lists) -> None:
    """A row or column of numbers, perhaps with header and names; or a column for each size or product."""
    side, own = _LISTED[role]
    shapes = [one for one in (patch, patch.turned) if len(one.columns) == 1]
    shapes = shapes or [one for one in (patch, patch.turned) if len(one.columns) == 2 and one.has_names]
    readings = [_as_list(one, side, tables) for one in shapes or [patch] * bool(tables)]
    new, columns = max(readings, key=lambda one: bool(one[0].keys and len(one[0].rows)), default=(None, []))
    if new is None or not (shapes or new.keys):
        size = f"{len(patch.rows)} rows and {len(patch.columns)} columns"
        raise InputError(
            f"{patch.described} has {size}. It must be one row or one column, with or without names."
        )
    alike = (one for one in lists if (one.table, one.side, one.keys) == (new.table, side, new.keys))
    listing = next((one for one in alike if np.array_equal(one.rows, new.rows)), new)
    lists += [new] * (listing is new)
    for at in columns:
        listing.add(ListColumn(own, at, new.table.title(at), overridden=True, adds=role == ORDERS))


def _as_list(patch: PointedRange, side: str, tables: Sequence[Table]) -> tuple[Listing, list[int]]:
    sheet, rows, columns, _ = patch
    inner = columns[:1] if len(columns) > 1 and patch.has_names else []
    columns = columns[len(inner) :]
    first = sheet.at(rows[0], columns[-1])
    worded = len(rows) > 1 and first.kind == TEXT and bool(words.heading(first.text) or inner or tables)
    if worded and (words.heading(first.text) or not any(map(str.isdigit, first.text))):
        rows = rows[1:]
    table = patch._replace(rows=rows).table(tables)
    keys = inner or name_columns_for_range(table, side, columns[0], rows)
    listing = Listing(table, side, keys, rows=np.array(rows))
    if keys and tables and len(table.rows) > 1:
        listing.sort_rows(columns, overridden=True)
        found, doubtful = (np.intersect1d(own, rows) for own in (listing.rows, listing.doubtful))
        plain = [row for row in doubtful if _is_plain(sheet, row, keys[0], columns)]
        listing.rows, listing.doubtful = np.union1d(found, plain).astype(int), np.setdiff1d(doubtful, plain)
    return listing, columns


def _is_plain(sheet: Sheet, row: int, key: int, columns: list[int]) -> bool:
    """Whether a row of a told range surely counts, though a gap lies before it."""
    name = sheet.text(row, key)
    return bool(sheet.kinds[row, columns].any()) and not words.is_total(name) and not words.is_field(name)
