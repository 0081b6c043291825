"""Gives a Line with no role to unread text, ticks and TRUE or FALSE that belong to our places.

Such data stands in one of two ways: as a further column of a table that is read, or in a table of its own,
such as a list of forbidden pairs. Text of a harmless kind gets no line.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.reading.detection.columns.place_kinds import find_kinds
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.find_lists import holds_earlier_results
from cflp_xl.reading.detection.lists.listings import Lists
from cflp_xl.reading.detection.unused_data.harmless import TextColumn, is_harmless_text
from cflp_xl.reading.detection.unused_data.other_tables import account_for_other_tables
from cflp_xl.reading.detection.unused_data.our_places import OurPlaces
from cflp_xl.reading.lines import FIELDS, Line
from cflp_xl.reading.tables.sheet import BLANK, NUMBER, TEXT, Sheet
from cflp_xl.reading.tables.table import Table

_MOST_LINES_OF_A_FILE = 200
_FIRST_CELL = re.compile(r"[^\s,;|:]+")


def find_unread_text(
    sheets: Sequence[Sheet], tables: Sequence[Table], lists: Lists, lines: Sequence[Line], places: OurPlaces
) -> list[Line]:
    """Claim the text on `sheets` that may matter, as lines. `lines` are all the others, used and unused."""
    searched = {sheet.name for sheet in sheets}
    tables = [table for table in tables if table.sheet.name in searched]
    found = list(_unread_columns(lines, tables, lists, places))
    for sheet in sheets:
        found += account_for_other_tables(sheet, lines, places)
        found += filter(None, [_unparted_file(sheet, places)])
    for line in found:
        line.is_unread_text = True
    return found


@dataclass
class _NamedRows:
    """The rows of a table that are our places or lanes, a column of their names, and one name a side."""

    rows: Ints
    key: int
    names: dict[str, str] = field(default_factory=dict)


def _unread_columns(
    lines: Sequence[Line], tables: Sequence[Table], lists: Lists, places: OurPlaces
) -> Iterator[Line]:
    """Claim the columns of text that stand beside the names of the `lines` in use, and may matter."""
    for table, named in _tables_in_use(lines, tables).items():
        if holds_earlier_results(table):
            continue
        kinds = find_kinds(table, lists) if lists.on(table) else None  # It is read, and has no line.
        read = {named.key, *table.overridden, *([kinds.column] if kinds else [])}
        beside = [column for column in table.outer_columns if column not in read]
        for column in (*beside, *_columns_set_apart(table, tables)):
            filled = table.sheet.kinds[named.rows, column] != BLANK
            if not filled.any() or table.sheet.used[named.rows[filled], column].any():
                continue
            is_apart = column not in table.columns
            title = table.sheet.text(table.header, column) if is_apart else table.title(column)
            cells = TextColumn(table.sheet, named.rows, column, title, is_before_names=column < named.key)
            fits_the_rows = filled.all() and not table.sheet.kind(int(named.rows[-1]) + 1, column)
            if is_apart and not (fits_the_rows or cells.is_yes_or_no):
                continue  # It may be a list of something else, side by side with ours.
            if not is_harmless_text(cells, places, own_sides=named.names):
                header = table.header_of(column)
                yield Line(
                    table.sheet, named.rows, [column], title, header=header, mentions=named.names
                ).use()


def _columns_set_apart(table: Table, tables: Sequence[Table]) -> list[int]:
    """The single columns that stand after a table, past an empty column."""
    if table.sheet.flipped:
        return []
    return [other.columns[0] for other in tables if other.beside is table and len(other.columns) == 1]


def _tables_in_use(lines: Sequence[Line], tables: Sequence[Table]) -> dict[Table, _NamedRows]:
    """The tables whose rows are our places or lanes. One table may list two sides, in different rows."""
    edges = {
        labels: side
        for line in lines
        for side, labels in line.names.items()
        if line.role and side in FIELDS and len(labels.rows)
    }
    found: dict[Table, _NamedRows] = {}
    for labels, side in edges.items():
        last_row = int(labels.rows[-1])
        for table in tables:
            has_column = table.sheet is labels.sheet and labels.column in table.columns
            if has_column and any(last_row in part for part in table.parts):
                named = found.setdefault(table, _NamedRows(labels.rows, labels.column))
                if not np.array_equal(named.rows, labels.rows):
                    named.rows = np.union1d(named.rows, labels.rows)
                named.names.setdefault(side, labels.names[0])
    return found


def _unparted_file(sheet: Sheet, places: OurPlaces) -> Line | None:
    """A line for a text file whose lines begin with our names, and were not parted into cells.

    That happens when its separator is none that we know, such as a space.
    """
    if not sheet.separator or not sheet.width or sheet.used.any() or words.is_remark(sheet.captions[0]):
        return None
    rows = np.flatnonzero(sheet.kinds[:, 0] == TEXT)
    if NUMBER in sheet.kinds or not len(rows):
        return None
    starts = (_FIRST_CELL.search(sheet.text(row, 0)) for row in rows[:_MOST_LINES_OF_A_FILE].tolist())
    first_words = [start[0] for start in starts if start and start[0] != start.string]
    for side in FIELDS:
        ours = places.among(first_words, side)
        if 2 * len(ours) >= min(len(rows), _MOST_LINES_OF_A_FILE):
            return Line(sheet, rows, list(range(sheet.width)), mentions={side: ours[0]}).use()
    return None
