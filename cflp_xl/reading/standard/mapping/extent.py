"""Finds the values within a mapped range, which may include their labels, their header or a title too."""

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.model.network.schema import Column, Kind, TableSchema
from cflp_xl.reading.tables import numbers
from cflp_xl.reading.tables.sheet import ERROR, MARK, NUMBER, TEXT, Sheet


def value_lines(
    sheet: Sheet, rows: Ints, columns: Ints, table: TableSchema, column: Column
) -> tuple[Ints, Ints]:
    """Those of a range's filled rows and columns that hold the values of `column`."""
    if not len(rows):
        return rows, columns
    headers = (*table.keys, column)
    if column.kind is not Kind.NUMBER:
        return (
            _without_header(sheet, rows, columns, table, headers),
            _without_header(sheet.turned, columns, rows, table, headers),
        )
    if len(columns) > 2 and _counts_the_rows(sheet, rows, columns):
        columns = columns[1:]
    top, left = int(rows[0]), int(columns[0])
    while len(columns) > 1 and _holds_labels(sheet, rows[1:] if len(rows) > 1 else rows, int(columns[0])):
        columns = columns[1:]
    while len(rows) > 1 and _is_heading(sheet, int(rows[0]), columns, is_top=rows[0] == top):
        rows = rows[1:]

    # What is left begins with numbers. They may still be labels, such as years or depot numbers.
    corner_is_value = sheet.kind(int(rows[0]), left) in (NUMBER, MARK)
    lacks_headers = len(columns) > 1 and not _has_labels_before(sheet.turned, columns, int(rows[0]))
    if len(rows) > 1 and lacks_headers and not corner_is_value:
        rows = rows[1:]
    rows = _without_header(sheet, rows, columns, table, headers)
    if len(columns) > 1 and columns[0] == left and rows[0] > top:
        is_headed_as_key = table.find(sheet.text(int(rows[0]) - 1, left)) in table.keys
        if is_headed_as_key or not _has_labels_before(sheet, rows, left):
            columns = columns[1:]
    return rows, columns


def _counts_the_rows(sheet: Sheet, rows: Ints, columns: Ints) -> bool:
    """Whether the first column is 0, 1, 2 with no header, before names, as in a saved DataFrame."""
    first, body = int(columns[0]), rows[1:]
    is_counter = len(body) > 0 and np.array_equal(sheet.values[body, first], np.arange(len(body)))
    return is_counter and not sheet.kind(int(rows[0]), first) and _holds_labels(sheet, body, int(columns[1]))


def _stands_for_a_number(sheet: Sheet, row: int, column: int) -> bool:
    """Whether a cell is a number, or what stands in place of one: a mark, an error or "tbd"."""
    is_pending = sheet.text(row, column).casefold() in numbers.PENDING
    return is_pending or sheet.kind(row, column) in (NUMBER, MARK, ERROR)


def _holds_labels(sheet: Sheet, rows: Ints, column: int) -> bool:
    """Whether a column is blank in these rows or is mostly names, and no column of numbers with a slip."""
    filled = rows[sheet.kinds[rows, column] != 0][:100].tolist()
    return 2 * sum(_stands_for_a_number(sheet, row, column) for row in filled) < max(len(filled), 1)


def _is_heading(sheet: Sheet, row: int, columns: Ints, *, is_top: bool) -> bool:
    """Whether a row is a title or a header. Text right under a list's header is a bad value instead."""
    if any(_stands_for_a_number(sheet, row, column) for column in columns.tolist()):
        return False
    first = int(columns[0])
    is_under_header = sheet.kind(row - 1, first) == sheet.kind(row - 1, first - 1) == TEXT
    return not (is_top and len(columns) == 1 and sheet.kind(row, first) and is_under_header)


def _has_labels_before(view: Sheet, rows: Ints, column: int) -> bool:
    """Whether most of these rows have a cell in one of the two columns before `column`."""
    before = range(max(column - 2, 0), column)
    return any(2 * np.count_nonzero(view.kinds[rows, each]) > len(rows) for each in before)


def _without_header(
    view: Sheet, rows: Ints, columns: Ints, table: TableSchema, headers: tuple[Column, ...]
) -> Ints:
    """Drop the first row if it, or a cell to its left, is a standard header such as "Customer"."""
    texts = (view.text(int(rows[0]), column) for column in range(int(columns[0]) + 1))
    has_header = len(rows) > 1 and any(table.find(text) in headers for text in texts if text)
    return rows[1:] if has_header else rows
