"""Finds the columns that say where a place is: its town, region, country and postcode.

They get their roles last, and change no other line. The package `values` decides whether they are needed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.address_parts import part_named, rank
from cflp_xl.reading.detection.lists.listings import Listing, Lists, mostly_among, overlap
from cflp_xl.reading.detection.lists.name_columns import could_name
from cflp_xl.reading.detection.settings.find_settings import setting_named
from cflp_xl.reading.lines import (
    ADDRESS,
    COUNTRY,
    CUSTOMER,
    NOT_NEEDED,
    PLANT,
    POSTCODE,
    REGION,
    SITE,
    TOWN,
    Line,
)
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import TEXT
from cflp_xl.reading.tables.table import Table


def address_columns(table: Table, columns: Sequence[int] | None = None) -> dict[str, int]:
    """For each part of an address, the likeliest of `columns`, or of all the table's."""
    if not table.head and not table.overridden:
        return {}
    if columns is None:
        columns = table.outer_columns
    offers = []  # Each has its rank, its column and its part. The lowest rank wins.
    for column in columns:
        role = table.overridden.get(column)
        is_claimed = table.sheet.used[table.header, column] and column not in table.label_columns
        if role in ADDRESS:
            offers.append((-1, column, role))
        elif not is_claimed:
            # Names that the planner has pointed at may be towns too, which their own header shows.
            is_names = role in (SITE, PLANT, CUSTOMER)
            title = table.sheet.text(table.header, column) if is_names else table.title(column)
            part = part_named(title)
            if part and (table.is_worded(column) or part == POSTCODE):
                offers.append((rank(title), column, part))
    return {
        part: column
        for _, column, part in sorted(offers, reverse=True)
        if table.sheet.kinds[table.rows, column].any()
    }


def has_address(table: Table) -> bool:
    """Whether the table has a column of towns or of postcodes."""
    return not address_columns(table).keys().isdisjoint((TOWN, POSTCODE))


def is_addressed(table: Table, row: int, key: int, has_numbers: bool) -> bool:
    """Whether a row has a town or a postcode.

    A town that is also the row's name, in the column `key`, may be a note, and counts only if the row
    `has_numbers`.
    """
    sheet, columns = table.sheet, address_columns(table)
    if words.is_total(name := sheet.text(row, key)) or setting_named(name):
        return False
    locating = [
        column
        for role, column in columns.items()
        if role in (TOWN, POSTCODE) and (has_numbers or column != key)
    ]
    return any(
        sheet.kind(row, column) == TEXT or (sheet.kind(row, column) and column == columns.get(POSTCODE))
        for column in locating
    )


def name_namesakes(lists: Lists) -> None:
    """Tell apart the places of one name in a list of towns, as "Portland, ME" and "Portland, OR"."""
    for listing in lists:
        if not listing.keys or listing.given or not (labels := listing.table.labels(listing.keys[0])).repeats:
            continue
        columns = address_columns(listing.table)
        if columns.get(TOWN) != listing.keys[0]:
            continue
        for role in (REGION, COUNTRY, POSTCODE):
            if role in columns:
                labels = _qualified(labels, listing.table.labels(columns[role]))
        listing.table.rename(listing.keys[0], labels)


def _qualified(labels: Labels, qualifiers: Labels) -> Labels:
    """The labels with its qualifier added to each name that stands with several different ones."""
    pairs = np.unique(np.column_stack([labels.which, qualifiers.which]), axis=0)
    is_shared = (np.bincount(pairs[:, 0]) > 1).tolist()
    names = [
        f"{labels.names[name]}, {qualifiers.names[qualifier]}"
        if is_shared[name] and labels.names[name] and qualifiers.names[qualifier]
        else labels.names[name]
        for name, qualifier in zip(labels.which.tolist(), qualifiers.which.tolist(), strict=True)
    ]
    qualified = Labels.given(names)
    return replace(labels, names=qualified.names, which=qualified.which)


def address_lines(
    tables: Sequence[Table], lists: Lists, sides: dict[str, Names], leftovers: list[Line]
) -> list[Line]:
    """The lines for the addresses of each side: from its lists, or else from another table that names it.

    Any of the `leftovers` that turns out to be an address is removed from them.
    """
    lines: list[Line] = []
    for listing in lists:
        if (
            (listing.keys or listing.given)
            and len(listing.rows)
            and not _is_placed(listing.side, listing.labels(), lines)
        ):
            columns = address_columns(listing.table, _columns_of_list(listing, lists))
            lines += _address_lines(listing.table, listing.rows, {listing.side: listing.labels()}, columns)
    listed = {listing.table for listing in lists}
    others = [table for table in tables if table not in listed and has_address(table)]
    for side, names in sides.items():
        placed = any(side in line.names and line.role in (TOWN, POSTCODE) for line in lines)
        if len(names) and not placed:
            for table in others:
                lines += _lines_in_other_table(table, side, names)
    taken = {line.area for line in lines}
    leftovers[:] = [line for line in leftovers if line.area not in taken]
    return lines


def _is_placed(side: str, labels: Labels, lines: Sequence[Line]) -> bool:
    """Whether an earlier list has given these names their towns."""
    placed = [
        line.down[side] for line in lines if side in line.down and line.role == TOWN and line.down[side]
    ]
    return any(other.known.count(labels.names) == len(labels.names) for other in placed)


def _columns_of_list(listing: Listing, lists: Lists) -> list[int]:
    """The columns that could hold a list's addresses.

    Where a table has two lists, a column belongs to the side that its header names, or else to the list on
    its left.
    """
    table, side = listing.table, words.side_in_headers(listing.side)
    keys = sorted({other.keys[0] for other in lists.on(table).keyed})
    numbers = {field.at for _, field in lists.on(table).fields}
    columns = [column for column in table.outer_columns if column not in numbers]
    if len(keys) < 2 or not listing.keys:
        return columns

    def is_own(column: int) -> bool:
        named = words.side_in(table.title(column))
        return (
            named == side
            if named
            else max([keys[0], *(key for key in keys if key <= column)]) == listing.keys[0]
        )

    return list(filter(is_own, columns))


def _lines_in_other_table(table: Table, side: str, names: Names) -> Iterator[Line]:
    """The address lines of a table that is no list, if one of its first columns has the `names` of `side`."""
    keys = [column for column in table.label_columns[:3] if could_name(table, column)]
    key = max(keys, key=lambda column: overlap(table.labels(column).names, names), default=None)
    if key is None or not mostly_among((labels := table.labels(key)).names, names):
        return
    owner = words.side_in(table.title(key))
    if owner in (None, words.side_in_headers(side)) and not labels.repeats:
        is_known = labels.among(names)
        yield from _address_lines(
            table, table.rows[is_known], {side: labels.take(is_known)}, address_columns(table)
        )


def _address_lines(
    table: Table, rows: np.ndarray, down: dict[str, Labels], columns: dict[str, int]
) -> Iterator[Line]:
    """A line for each of the address `columns`, whose `rows` are named by `down`."""
    keys = {labels.column for labels in down.values() if labels.sheet is table.sheet}
    for role, column in columns.items():
        if column in keys and role in (REGION, COUNTRY) and TOWN not in columns:
            continue  # The customers are regions, and there is nothing for those to qualify.
        header = table.header_of(column)
        line = Line(table.sheet, rows, [column], header.text if header else "", role, down, header=header)
        line.overridden, line.remark = table.overridden.get(column) == role, NOT_NEEDED
        yield line
