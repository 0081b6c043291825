"""Gives a Line with no role to each block of numbers that nothing has read."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lists.find_lists import holds_earlier_results
from cflp_xl.reading.detection.lists.listings import Listing, Lists, overlap
from cflp_xl.reading.detection.lists.name_columns import could_name
from cflp_xl.reading.detection.unused_data.block_shapes import (
    column_lines,
    lines_by_shape,
    shared_labels,
    unread_numbers,
)
from cflp_xl.reading.lines import PRODUCT, Line
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import SAMPLE
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.regions import regions
from cflp_xl.reading.tables.sheet import NUMBER, Sheet
from cflp_xl.reading.tables.table import Table

OLD_RUN, PAST_THE_END = "an earlier run", "past the end of its list"  # Remarks on lines.
_MOST_LINES = 200  # Of one kind, for one list or sheet.
_LONGEST_RULE_WORD = 20  # Longer text in a cell is prose.
# The share of a column's labels that must be our names. Numbers match by chance more often than words do.
_LEAST_SHARE_OF_WORDS, _LEAST_SHARE_OF_NUMBERS = 0.5, 0.9


def find_unread_numbers(
    sheets: Sequence[Sheet],
    tables: Sequence[Table],
    lists: Lists,
    names: Mapping[str, Names],
    unrelated: Container[str],
) -> list[Line]:
    """Claim all the numbers that are left, as lines. `names` are those of each side, and of the products.

    A line that stands beside our sites, customers or plants carries their names. The sheets named in
    `unrelated` are known to have none of them.
    """
    lines = []
    for listing in lists:
        if listing.defines and len(listing.rows):
            lines += _other_columns(listing)
    for listing in lists:
        if listing.keys and listing.fields:
            lines += _other_rows(listing)
    unread = [table for table in tables if unread_numbers(table.sheet, table.parts[0], table.columns).any()]
    for table in unread:
        if table.sheet.name not in unrelated:
            lines += _beside_our_names(table, names)
    with_names = [table for table in tables if not (table.sheet.flipped and table.sheet.name in unrelated)]
    shared = shared_labels(with_names) if unread else set()
    for table in unread:
        if not table.sheet.flipped:
            lines += _without_our_names(table, shared)
    for sheet in sheets:
        for rows, columns in islice(regions((sheet.kinds == NUMBER) & ~sheet.used), _MOST_LINES):
            lines.append(Line(sheet, np.array(rows), list(columns)).use())
    return lines


def check_bare_headers(sheet: Sheet, log: Log) -> None:
    """Warn of headers such as "Site" and "Capacity" with nothing under them: a list has lost its rows."""
    for header in sheet.find(lambda text: words.field_of(text) in words.SIDE_OF_FIELD):
        before = header.moved(right=-1)
        below = sheet.kinds[header.row + 1 :, before.column : header.column + 1]
        if words.listed_side(before.text) and not below.any():
            log.warn(f'"{before.text}" and "{header.text}" in {header.address} head a list that has no rows.')


def _other_columns(listing: Listing) -> list[Line]:
    """The columns of a list that hold unread numbers, or text that reads like a rule."""
    table, rows = listing.table, listing.rows
    rules = [column for column in table.outer_columns if _reads_like_a_rule(table, rows, column)]
    return column_lines(table, rows, {listing.side: listing.labels()}, also=rules)


def _reads_like_a_rule(table: Table, rows: Ints, column: int) -> bool:
    """Whether an unread column is headed as a rule or an input, or has a cell such as "must open"."""
    sheet, title = table.sheet, table.title(column)
    if sheet.used[rows, column].any() or not sheet.kinds[rows, column].any():
        return False
    if words.is_rule(title) or words.is_field(title):
        return all(len(sheet.text(row, column)) < _LONGEST_RULE_WORD for row in rows[:SAMPLE].tolist())
    return any(words.is_open_or_close_rule(sheet.text(row, column)) for row in rows[: 25 * SAMPLE].tolist())


def _other_rows(listing: Listing) -> Iterator[Line]:
    """A line for each of a list's totals, and one for the entries that were left out of it."""
    sheet, columns, key = listing.sheet, listing.columns, listing.keys[0]
    for row in np.setdiff1d(listing.table.rows, listing.rows, assume_unique=True)[:_MOST_LINES].tolist():
        name = sheet.text(row, key)
        if words.is_subtotal(name) and unread_numbers(sheet, [row], columns).any():
            yield Line(sheet.turned, np.array(columns), [row], name, remark="a total").use()
    left_out = np.setdiff1d(listing.doubtful, listing.rows, assume_unique=True)[:_MOST_LINES]
    if entries := [row for row in left_out.tolist() if _looks_like_an_entry(listing, row)]:
        yield Line(sheet, np.array(entries), columns, sheet.text(entries[0], key), remark=PAST_THE_END).use()


def _looks_like_an_entry(listing: Listing, row: int) -> bool:
    """Whether a row that was left out of a list has the same kinds of cell as the list's last row."""
    sheet, name = listing.sheet, listing.sheet.text(row, listing.keys[0])
    if not len(listing.rows) or words.is_detail(name) or words.content(name) or words.heading(name):
        return False
    kinds = sheet.kinds[:, listing.table.columns.start : listing.table.columns.stop]
    is_alike = np.array_equal(kinds[row], kinds[listing.rows[-1]])
    return is_alike and bool(unread_numbers(sheet, [row], listing.columns).all())


def _beside_our_names(table: Table, names: Mapping[str, Names]) -> list[Line]:
    """The columns of numbers in a table that lists the places of one side, or the products."""
    for column in table.label_columns:
        side = _side_listed(table, column, names)
        if side is None:
            continue
        labels = table.labels(column)
        ours = labels.among(names[side])
        is_of_other_things = labels.repeats and 2 * ours.sum() < len(ours)  # It only mentions a few places.
        if is_of_other_things or ours.sum() < min(2, len(names[side])):
            continue
        lines = column_lines(table, table.rows[ours], {side: labels.take(ours)})
        if holds_earlier_results(table):
            for line in lines:
                line.remark = OLD_RUN
        return lines
    return []


def _without_our_names(table: Table, shared: set[str]) -> list[Line]:
    """The lines of any other table. In a report of earlier runs, a column headed "Demand" is no input."""
    lines = list(lines_by_shape(table, shared))
    for line in lines:
        if words.field_of(line.title) in words.SIDE_OF_FIELD and holds_earlier_results(table):
            line.remark = OLD_RUN
    return lines


def _side_listed(table: Table, column: int, names: Mapping[str, Names]) -> str | None:
    """The side whose names a column mostly holds, if any."""
    title, is_worded = table.title(column), table.is_worded(column)
    lists_products = words.variant(title) == PRODUCT and len(names.get(PRODUCT, ()))
    if not (could_name(table, column) or lists_products):
        return None
    if not (is_worded or column == table.columns[0] or words.listed_side(title)):
        return None
    shares = {side: overlap(table.labels(column).names, known) for side, known in names.items()}
    side = max(shares, key=shares.__getitem__)
    return side if shares[side] >= (_LEAST_SHARE_OF_WORDS if is_worded else _LEAST_SHARE_OF_NUMBERS) else None
