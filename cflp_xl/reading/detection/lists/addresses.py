"""The columns that say where a place is: its town, region, country and postcode.

They get their roles last, and change no other line. Whether they are needed is for `values` to say.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.address_parts import part_named, rank
from cflp_xl.reading.detection.lists.listings import Listing, Lists, mostly_among, overlap
from cflp_xl.reading.detection.lists.name_columns import could_name
from cflp_xl.reading.detection.settings.find_settings import setting_named
from cflp_xl.reading.lines import ADDRESS, COUNTRY, NOT_NEEDED, PLANT, POSTCODE, REGION, SITE, TOWN, Line
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import TEXT
from cflp_xl.reading.tables.table import Table


def address_columns(table: Table, columns: Sequence[int] | None = None) -> dict[str, int]:
    """For each part of an address, the likeliest column."""
    offers = []
    for at in (table.outer_columns if columns is None else columns) if table.head or table.overridden else ():
        overridden = table.overridden.get(at)
        if overridden in ADDRESS:
            offers.append((-1, at, overridden))
        elif not (table.sheet.used[table.header, at] and at not in table.label_columns):
            title = (
                table.sheet.text(table.header, at)
                if overridden in (SITE, PLANT, "customer")
                else table.title(at)
            )
            part = part_named(title)
            if part and (table.is_worded(at) or part == POSTCODE):
                offers.append((rank(title), at, part))
    filled = [offer for offer in offers if table.sheet.kinds[table.rows, offer[1]].any()]
    return {role: at for _, at, role in sorted(filled, reverse=True)}


def has_address(table: Table) -> bool:
    return not address_columns(table).keys().isdisjoint((TOWN, POSTCODE))


def is_addressed(table: Table, row: int, key: int, filled: bool) -> bool:
    """Whether a row has a town or a postcode. One that is its name may be a note, unless it is `filled`."""
    sheet, columns = table.sheet, address_columns(table)
    if words.is_total(name := sheet.text(row, key)) or setting_named(name):
        return False
    own = [at for role, at in columns.items() if role in (TOWN, POSTCODE) and (filled or at != key)]
    return any(
        sheet.kind(row, at) == TEXT or (sheet.kind(row, at) and at == columns.get(POSTCODE)) for at in own
    )


def name_namesakes(lists: Lists) -> None:
    """In a list that goes by its towns, two Portlands become "Portland, ME" and "Portland, OR"."""
    for one in lists:
        if not one.keys or one.given or not (labels := one.table.labels(one.keys[0])).repeats:
            continue
        columns = address_columns(one.table)
        if columns.get(TOWN) != one.keys[0]:
            continue
        for role in (REGION, COUNTRY, POSTCODE):
            if role in columns:
                labels = _told_apart(labels, one.table.labels(columns[role]))
        one.table.rename(one.keys[0], labels)


def _told_apart(labels: Labels, by: Labels) -> Labels:
    pairs = np.unique(np.column_stack([labels.which, by.which]), axis=0)
    shared = (np.bincount(pairs[:, 0]) > 1).tolist()
    names = [
        f"{labels.names[own]}, {by.names[other]}"
        if shared[own] and labels.names[own] and by.names[other]
        else labels.names[own]
        for own, other in zip(labels.which.tolist(), by.which.tolist(), strict=True)
    ]
    new = Labels.given(names)
    return replace(labels, names=new.names, which=new.which)


def address_lines(
    tables: Sequence[Table], lists: Lists, sides: dict[str, Names], leftovers: list[Line]
) -> list[Line]:
    """In the lists, or else in another table that names their places. It takes some of the `leftovers`."""
    lines: list[Line] = []
    for one in lists:
        if (one.keys or one.given) and len(one.rows) and not _is_placed(one.side, one.labels(), lines):
            columns = address_columns(one.table, _own_columns(one, lists))
            lines += _lines(one.table, one.rows, {one.side: one.labels()}, columns)
    listed = {one.table for one in lists}
    others = [table for table in tables if table not in listed and has_address(table)]
    for side, names in sides.items():
        placed = any(side in line.names and line.role in (TOWN, POSTCODE) for line in lines)
        for table in others if len(names) and not placed else ():
            lines += _beside_names(table, side, names)
    taken = {line.area for line in lines}
    leftovers[:] = [line for line in leftovers if line.area not in taken]
    return lines


def _is_placed(side: str, labels: Labels, lines: Sequence[Line]) -> bool:
    """Whether an earlier list has given these names their towns."""
    own = [line.down[side] for line in lines if side in line.down and line.role == TOWN and line.down[side]]
    return any(other.known.count(labels.names) == len(labels.names) for other in own)


def _own_columns(one: Listing, lists: Lists) -> list[int]:
    """Where a table has two sides, a column is of that which its header names, or else of the one before."""
    table, side = one.table, words.side_in_headers(one.side)
    keys = sorted({other.keys[0] for other in lists.on(table).keyed})
    numbers = {field.at for _, field in lists.on(table).fields}
    columns = [at for at in table.outer_columns if at not in numbers]
    if len(keys) < 2 or not one.keys:
        return columns

    def is_own(at: int) -> bool:
        named = words.side_in(table.title(at))
        return named == side if named else max([keys[0], *(k for k in keys if k <= at)]) == one.keys[0]

    return list(filter(is_own, columns))


def _beside_names(table: Table, side: str, names: Names) -> Iterator[Line]:
    keys = [at for at in table.label_columns[:3] if could_name(table, at)]
    key = max(keys, key=lambda at: overlap(table.labels(at).names, names), default=None)
    if key is None or not mostly_among((labels := table.labels(key)).names, names):
        return
    owner = words.side_in(table.title(key))
    if owner in (None, words.side_in_headers(side)) and not labels.repeats:
        own = labels.among(names)
        yield from _lines(table, table.rows[own], {side: labels.take(own)}, address_columns(table))


def _lines(
    table: Table, rows: np.ndarray, down: dict[str, Labels], columns: dict[str, int]
) -> Iterator[Line]:
    keys = {labels.column for labels in down.values() if labels.sheet is table.sheet}
    for role, at in columns.items():
        if at in keys and role in (REGION, COUNTRY) and TOWN not in columns:
            continue  # The customers are regions, and there is nothing for those to qualify.
        header = table.header_of(at)
        line = Line(table.sheet, rows, [at], header.text if header else "", role, down, header=header)
        line.overridden, line.remark = table.overridden.get(at) == role, NOT_NEEDED
        yield line
