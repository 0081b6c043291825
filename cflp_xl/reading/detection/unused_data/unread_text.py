"""Gives a Line with no role to unread text, ticks and TRUE or FALSE that belong to our places.

Such data stands in one of two ways: as a further column of a table that is read, or in a table of its own,
such as a list of forbidden pairs. Text of a harmless kind gets no line.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from cflp_xl.reading.detection.columns.place_kinds import find_kinds
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.find_lists import holds_earlier_results
from cflp_xl.reading.detection.lists.listings import Lists
from cflp_xl.reading.detection.unused_data.harmless import TextColumn, is_harmless_text
from cflp_xl.reading.detection.unused_data.other_tables import account_for_other_tables
from cflp_xl.reading.detection.unused_data.our_places import OurPlaces
from cflp_xl.reading.lines import FIELDS, Line
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.sheet import NUMBER, TEXT, Sheet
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


def _unread_columns(
    lines: Sequence[Line], tables: Sequence[Table], lists: Lists, places: OurPlaces
) -> Iterator[Line]:
    """Claim the columns of text that stand beside the names of the `lines` in use, and may matter."""
    for table, (labels, names) in _tables_in_use(lines, tables).items():
        if holds_earlier_results(table):
            continue
        kinds = find_kinds(table, lists) if lists.on(table) else None  # It is read, and has no line.
        for column in table.outer_columns:
            if column in table.overridden or (kinds and column == kinds.column):
                continue
            cells = _unread_text(table, labels, column)
            if cells and not is_harmless_text(cells, places, own_sides=names):
                yield _column_line(table, cells, names)
        for neighbour in tables:  # A column may stand apart, past an empty one.
            if neighbour.beside is table and len(neighbour.columns) == 1 and not table.sheet.flipped:
                cells = _unread_text(neighbour, labels, neighbour.columns[0], header_row=table.header)
                if cells and cells.is_yes_or_no and not is_harmless_text(cells, places, own_sides=names):
                    yield _column_line(table, cells, names)


def _tables_in_use(
    lines: Sequence[Line], tables: Sequence[Table]
) -> dict[Table, tuple[Labels, dict[str, str]]]:
    """For each table whose rows are our places or lanes: labels of those rows, and a name of each side."""
    on_sheet: dict[Sheet, list[Table]] = {}
    for table in tables:
        on_sheet.setdefault(table.sheet, []).append(table)
    found: dict[Table, tuple[Labels, dict[str, str]]] = {}
    for line in lines:
        for side, labels in line.names.items():
            if not (line.role and side in FIELDS and labels.sheet and len(labels.rows)):
                continue
            for table in on_sheet.get(labels.sheet, ()):
                if labels.column in table.columns and any(labels.rows[-1] in part for part in table.parts):
                    longest, names = found.get(table, (labels, {}))
                    names.setdefault(side, labels.names[0])
                    found[table] = max(longest, labels, key=lambda edge: len(edge.rows)), names
    return found


def _unread_text(
    table: Table, labels: Labels, column: int, header_row: int | None = None
) -> TextColumn | None:
    """A column's cells in the rows of `labels`, if some are filled and none is claimed."""
    sheet, rows = table.sheet, labels.rows
    kinds = sheet.kinds[rows, column]
    if column == labels.column or not kinds.any() or (sheet.used[rows, column] & (kinds > 0)).any():
        return None
    title = table.title(column) if header_row is None else sheet.text(header_row, column)
    return TextColumn(sheet, rows, column, title, is_before_names=column < labels.column)


def _column_line(table: Table, cells: TextColumn, names: dict[str, str]) -> Line:
    header = table.header_of(cells.column)
    return Line(table.sheet, cells.rows, [cells.column], cells.title, header=header, mentions=names).use()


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
