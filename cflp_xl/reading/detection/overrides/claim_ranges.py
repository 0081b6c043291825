"""Claims the ranges whose role the planner has stated, before anything is guessed."""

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

# The roles by which a list is found, each with its side and its field.
_LIST_ROLES = {role: (side, role) for role, side in words.SIDE_OF_FIELD.items()} | {
    ORDERS: (CUSTOMER, DEMAND)
}
_LIST_ROLES |= {role: (PLANT, field_role) for field_role, role in PLANT_ROLES.items()}
_COLUMN_ROLES = {*FIELDS[SITE], *FIELDS[CUSTOMER], *NAMES, *ADDRESS, CANDIDATE, MAKES}
_OPTIONAL_AMOUNTS = (HANDLING, ADDED, EXPANSION, "min throughput", "shortage cost", "max distance", *AXES)
_ALSO_SETTINGS = {*vocabulary.SHARED_SETTINGS, DEMAND, HANDLING}


@dataclass
class Overrides:
    """What the pointers have settled, for the guess to build on."""

    lists: Lists = field(default_factory=Lists)
    lanes: list[tuple[PointedRange, str]] = field(default_factory=list)  # Each with its role.
    lines: list[Line] = field(default_factory=list)  # Settings, and what is ignored.
    patches: list[PointedRange] = field(default_factory=list)  # The ranges of the lists and the lanes.
    columns: list[tuple[PointedRange, str]] = field(default_factory=list)  # Optional ones, with their roles.
    period: str | None = None

    def check_read(self, lines: Sequence[Line], log: Log) -> None:
        """Refuse if an optional column that the planner gave a role is in none of the final `lines`."""
        for pointed, role in self.columns:
            area = pointed.sheet.area(pointed.rows, pointed.columns)
            of_role = (line for line in lines if line.role in (role, PLANT_ROLES.get(role)))
            if pointed.kinds.any() and not any(line.area.meets(area) for line in of_role):
                log.refuse(
                    f'{pointed.described} is to be used as "{role}", but has no names beside it of places '
                    "that can have one. Add them, spelt as elsewhere."
                )


def claim_ranges(pointers: Sequence[Pointer], sheets: Sequence[Sheet], tables: Sequence[Table]) -> Overrides:
    """Mark the cells of each pointer as used, and record its role. Of two that overlap, the first holds.

    Raises InputError for a range that is empty, or whose shape does not suit its role.
    """
    claimed = []
    for pointer in pointers:
        sheet = next(sheet for sheet in sheets if sheet.name == pointer.area.sheet)
        pointed = PointedRange(sheet, *sheet.inside(pointer.area), pointer.called)
        in_template = pointer.is_name and is_template(sheet)
        if in_template:
            pointed = grown(pointed, pointer.role)
        has_cells = bool(pointed.rows and pointed.columns)
        if not (has_cells and pointed.kinds.any()):
            if in_template and pointer.role in LANE_ROLES:
                continue  # The costs then come from coordinates.
            if not (in_template and has_cells):
                raise InputError(
                    f"{area_name(pointer.area)} is empty, and {pointer.called} points at it. "
                    "Point it at the numbers."
                )
        cells = block_index(pointed.rows, pointed.columns)
        if not in_template and sheet.used[cells].all():
            continue  # An earlier pointer has these cells.
        claimed.append((pointed.without_used(), pointer))
        if pointer.role == IGNORE:
            sheet.used[cells] = True
        elif pointer.role in (*_LIST_ROLES, *LANE_ROLES, *_OPTIONAL_AMOUNTS):
            sheet.used[cells] |= pointed.kinds != TEXT
    overrides = Overrides()
    # Lists come last, since their names may be in a column that another pointer gives its role.
    for pointed, pointer in sorted(claimed, key=lambda claim: claim[1].role in _LIST_ROLES):
        if pointed.rows and pointed.columns:
            _apply_role(pointed, pointer.role, pointer.alone, tables, overrides)
    return overrides


def _apply_role(
    pointed: PointedRange, role: str, alone: bool, tables: Sequence[Table], overrides: Overrides
) -> None:
    """Record a range in `overrides` as what its role makes it: lanes, a list, a column or a setting."""
    one_cell = len(pointed.rows) == len(pointed.columns) == 1 and not alone
    if role == IGNORE:
        overrides.lines.append(pointed.line(IGNORE).use())
        _set_column_role(pointed, IGNORE, tables)
    elif role in LANE_ROLES:
        overrides.lanes.append((pointed, role))
        overrides.patches.append(pointed)
    elif role == ALL_PERIODS or role.startswith(f"{PERIOD} "):
        overrides.period = role.removeprefix(f"{PERIOD} ")
        _set_column_role(pointed, PERIOD, tables)
    elif role in _LIST_ROLES and not (one_cell and role in _ALSO_SETTINGS):
        add_list(pointed, role, tables, overrides.lists)
        overrides.patches.append(pointed)
    elif role in _COLUMN_ROLES and not (one_cell and role in _ALSO_SETTINGS):
        if not _set_column_role(pointed, role, tables):
            raise InputError(
                f'{pointed.described} must be one column or row of a table, to be used as "{role}".'
            )
        if role in _OPTIONAL_AMOUNTS or role in STATES:
            overrides.columns.append((pointed, role))
    elif len(pointed.rows) * len(pointed.columns) <= 2:
        value = pointed.sheet.at(pointed.rows[-1], pointed.columns[-1])
        label = next((ref for ref in (value.moved(right=-1), value.moved(down=-1)) if ref.kind == TEXT), None)
        overrides.lines.append(line := setting(role, label, value))
        line.overridden = True
    else:
        raise InputError(f'{pointed.described} must be one cell, to be used as "{role}".')


def _set_column_role(pointed: PointedRange, role: str, tables: Sequence[Table]) -> bool:
    """Put the role in place of the header in each table that has the range as a column, if any has."""
    found = False
    for view in (pointed, pointed.turned):
        if len(view.columns) > 1 or (len(view.rows) == 1 and role == IGNORE):
            continue
        for table in tables:
            if table.sheet is not view.sheet or view.columns[0] not in table.columns:
                continue
            if 2 * np.isin(table.rows, view.rows).sum() >= min(len(table.rows), 2 * len(view.rows)):
                table.overridden[view.columns[0]], found = role, True
    return found


def add_list(pointed: PointedRange, role: str, tables: Sequence[Table], lists: Lists) -> None:
    """Add a range of capacities, fixed costs or demands to `lists`.

    The range is a row or a column of numbers, perhaps with its header and its names. Within one of `tables`,
    it may also have a column for each size or product. Any other shape raises InputError.
    """
    side, field_role = _LIST_ROLES[role]
    views = (pointed, pointed.turned)
    single = [view for view in views if len(view.columns) == 1]
    single = single or [view for view in views if len(view.columns) == 2 and view.has_names]
    readings = [_as_list(view, side, tables) for view in single]
    if not single and tables:
        readings = [_as_list(pointed, side, tables)]
    new, columns = max(
        readings, key=lambda reading: bool(reading[0].keys and len(reading[0].rows)), default=(None, [])
    )
    if new is None or not (single or new.keys):
        size = f"{len(pointed.rows)} rows and {len(pointed.columns)} columns"
        raise InputError(
            f"{pointed.described} has {size}. It must be one row or one column, with or without names."
        )
    alike = (other for other in lists if (other.table, other.side, other.keys) == (new.table, side, new.keys))
    listing = next((other for other in alike if np.array_equal(other.rows, new.rows)), new)
    if listing is new:
        lists.append(new)
    for at in columns:
        listing.add(ListColumn(field_role, at, new.table.title(at), overridden=True, adds=role == ORDERS))


def _as_list(pointed: PointedRange, side: str, tables: Sequence[Table]) -> tuple[Listing, list[int]]:
    """Read a range as running down. Returns its listing, with no fields yet, and its columns of numbers."""
    sheet, rows, columns, _ = pointed
    keys_inside = columns[:1] if len(columns) > 1 and pointed.has_names else []
    columns = columns[len(keys_inside) :]
    first = sheet.at(rows[0], columns[-1])
    may_be_header = (
        len(rows) > 1 and first.kind == TEXT and bool(words.heading(first.text) or keys_inside or tables)
    )
    if may_be_header and (words.heading(first.text) or not any(map(str.isdigit, first.text))):
        rows = rows[1:]
    table = pointed._replace(rows=rows).table(tables)
    keys = keys_inside or name_columns_for_range(table, side, columns[0], rows)
    listing = Listing(table, side, keys, rows=np.array(rows))
    if keys and tables and len(table.rows) > 1:
        listing.sort_rows(columns, overridden=True)
        found, doubtful = (
            np.intersect1d(listed_rows, rows) for listed_rows in (listing.rows, listing.doubtful)
        )
        entries = [row for row in doubtful if _is_surely_entry(sheet, row, keys[0], columns)]
        listing.rows = np.union1d(found, entries).astype(int)
        listing.doubtful = np.setdiff1d(doubtful, entries)
    return listing, columns


def _is_surely_entry(sheet: Sheet, row: int, key: int, columns: list[int]) -> bool:
    """Whether a row of a pointed range surely counts, though a gap lies before it."""
    name = sheet.text(row, key)
    return bool(sheet.kinds[row, columns].any()) and not words.is_total(name) and not words.is_field(name)
