"""Finds the lists of sites and customers by their capacities, fixed costs and demands.

A column is found by its header, or else by the title of its table or sheet. The search goes in rounds, from
the surest headers to the loosest, so that "Volume" is a demand only where nothing is headed "Demand".
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.headers.words import LIKELY, POSSIBLE, SIDE_OF_FIELD, SURE, Heading
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing, Lists, mostly_among
from cflp_xl.reading.detection.lists.name_columns import is_taken, ranked_name_columns, side_by_header
from cflp_xl.reading.detection.settings.find_settings import is_settings_header, setting_named
from cflp_xl.reading.lines import CAPACITY, CUSTOMER, DEMAND, FIXED, SITE
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import DATE_OR_BOOLEAN, ERROR, MARK, NUMBER, TEXT
from cflp_xl.reading.tables.table import Table

_MOST_UNDER_A_TITLE = 60
# Each round has a rank of header and the roles that it seeks.
# Customers come first, since one may be called "Supply Co".
_ROUNDS = (
    (SURE, tuple(SIDE_OF_FIELD)),
    (LIKELY, (DEMAND,)),
    (POSSIBLE, (DEMAND,)),
    (LIKELY, (CAPACITY, FIXED)),
    (POSSIBLE, (CAPACITY, FIXED)),
)


def heading_of(table: Table, column: int) -> tuple[Heading | None, str]:
    """What a column's header means, and that header, which may take two rows."""
    title, above = table.title(column), table.sheet.at(table.header - 1, column)
    alone, two_rows = words.heading(title), f"{above.text} {title}"
    if not table.head or above.kind != TEXT or above.text == title or words.is_remark(title):
        return alone, title
    is_title_over_names = not alone and words.is_field(above.text) and words.listed_side(title)
    if words.field_of(two_rows) in (None, words.field_of(title)) or is_title_over_names:
        return alone, title
    return words.heading(two_rows), two_rows


def holds_earlier_results(table: Table) -> bool:
    """Whether the table's title or its sheet's name marks it as the result of an earlier run."""
    texts = [*(ref.text for ref in table.titles[:2]), *table.sheet.captions[:1]]
    return any(words.is_earlier_result(text) and not words.is_field(text) for text in texts)


def find_lists(
    tables: Sequence[Table], found: Lists, given: Sequence[str], overridden: Sequence[str]
) -> None:
    """Add the lists in `tables` to those already `found`.

    A less sure header counts only for names that no surer one gives the field. It never counts for a role
    that the caller has `given` a value. No header counts for a role whose cells the planner has pointed at,
    which is `overridden`. Results of earlier runs are searched last.
    """
    headers = {table: _columns_by_header(table, {*SIDE_OF_FIELD} - {*overridden}) for table in tables}
    for in_results, (rank, roles) in product((False, True), _ROUNDS):
        searched = [table for table in tables if holds_earlier_results(table) == in_results]
        surer = [
            (listing, field)
            for listing, field in found.fields
            if in_results or rank < SURE or field.overridden
        ]
        sought = {*roles} if rank == SURE else {*roles} - {*given}
        for table in sorted(searched, key=lambda table: bool(found.on(table))):
            for field in headers[table]:
                if field.rank == rank and field.role in sought:
                    _add_column(table, field, found, surer)
        if rank > POSSIBLE:
            _add_by_title(searched, rank, found, {*roles} - {*given, *overridden})
    _tidy(found, headers)


def _columns_by_header(table: Table, roles: set[str]) -> list[ListColumn]:
    """The columns whose header names one of `roles`, however loosely."""
    headings = ((column, *heading_of(table, column)) for column in table.outer_columns)
    return [
        ListColumn(heading.field, column, title, heading.rank)
        for column, heading, title in headings
        if heading and heading.field in roles
        if heading.rank == SURE or setting_named(title) != "time limit"
    ]


def _tidy(found: Lists, headers: dict[Table, list[ListColumn]]) -> None:
    """Complete each list's columns, and drop the lists that turn out to be a single setting or sum."""
    for listing in found:
        _add_remaining_columns(listing, headers.get(listing.table, []), found)
        _drop_flags_and_ids(listing)
    for listing in found:
        if (
            len(listing.rows) + len(listing.doubtful) < 2
            and not listing.overridden
            and not _is_list_of_one(listing, found)
        ):
            listing.drop()
    found.prune()


def _holds_numbers(table: Table, column: int) -> bool:
    """Whether the column is free, and enough of its cells are numbers or stand for numbers."""
    return table.share(column, NUMBER, MARK, ERROR, DATE_OR_BOOLEAN) >= 0.3 and not is_taken(table, column)


def _add_column(
    table: Table, field: ListColumn, found: Lists, surer: Sequence[tuple[Listing, ListColumn]]
) -> None:
    """Add a column to the list of its names, or start that list, unless something speaks against it.

    `surer` are the columns that earlier rounds have found.
    """
    side = SIDE_OF_FIELD[field.role]
    if not _holds_numbers(table, field.at) or not (keys := ranked_name_columns(table, side, field.at)):
        return
    names, header_side = table.labels(keys[0]).names, side_by_header(table, keys[0])
    if field.rank < SURE and len(names) < 2 and header_side != side:
        return
    if any(_rules_out(listing, rival, field, names) for listing, rival in surer):
        return
    if field.rank == POSSIBLE:
        is_list_of_sites = (
            words.side_in(table.sheet.tab) == SITE and len(names) == len(table.rows) and bool(found.on(table))
        )
        if header_side not in (side, "name", None) or (side == CUSTOMER and is_list_of_sites):
            return
    listing = next((other for other in found.on(table).of(side) if other.keys[:1] == keys[:1]), None)
    if listing is None:
        listing = Listing(table, side, keys)
        found.append(listing)
    fields = [*listing.fields, field]
    listing.drop()  # The rows are sorted afresh, with the new column.
    listing.sort_rows([column.at for column in fields])
    for column in fields:
        listing.add(column)


def _rules_out(surer: Listing, rival: ListColumn, field: ListColumn, names: Sequence[str]) -> bool:
    """Whether a surer list rules out `field` for the places `names`.

    It does if the header of `field` is one of its names, or if its column `rival` gives those places the
    role.
    """
    sheet, surer_names = surer.sheet, surer.labels().known
    doubtful_rows = (row for row in surer.doubtful[:1000].tolist() if sheet.kind(row, rival.at) == NUMBER)
    if field.title in surer_names or field.title in Names(
        sheet.text(row, surer.keys[0]) for row in doubtful_rows
    ):
        return True
    same_places = (
        not surer.keys or mostly_among(names, surer_names) or (field.role == DEMAND and not rival.overridden)
    )
    return rival.role == field.role and same_places


def _add_by_title(tables: Sequence[Table], rank: int, found: Lists, roles: set[str]) -> None:
    """Add the tables of names and numbers whose title, sheet or file says what the numbers are.

    A sheet's name counts for only one table on it.
    """
    missing = {role for role in roles if not found.has(role)}
    offers = [
        (table, fields) for table in tables if missing for fields in _columns_by_title(table, rank, missing)
    ]
    offers.sort(key=lambda offer: _list_likeness(*offer), reverse=True)
    already_found = set()
    for table, fields in offers:
        by_caption = fields[0].title.startswith(tuple(filter(None, table.sheet.captions)))
        sheet_and_role = (table.sheet.name, fields[0].role)
        if not (by_caption and sheet_and_role in already_found) and not any(
            is_taken(table, field.at) for field in fields
        ):
            already_found.add(sheet_and_role)
            for field in fields:
                _add_column(table, field, found, [])


def _columns_by_title(table: Table, rank: int, missing: set[str]) -> Iterator[list[ListColumn]]:
    """The groups of columns whose title names one of the `missing` roles with this `rank`."""
    for text, columns in _under_titles(table).items():
        heading = words.heading(text)
        if not heading or heading.rank != rank or heading.field not in missing:
            continue
        for key in ranked_name_columns(table, SIDE_OF_FIELD[heading.field], columns[-1])[:1]:
            numeric = [column for column in columns if column != key]
            if (
                numeric
                and not setting_named(table.labels(key).names[0])
                and (rank == SURE or len(numeric) == 1)
            ):
                yield [
                    ListColumn(heading.field, column, f"{text} {table.title(column)}".strip(), rank)
                    for column in numeric
                ]


def _under_titles(table: Table) -> dict[str, list[int]]:
    """The columns of numbers whose own header says nothing, by the nearest title that does."""
    if len(table.rows) < 2 or len(table.columns) > _MOST_UNDER_A_TITLE:
        return {}
    texts = [*(ref.text for ref in table.titles[:3] if not ref.used), *table.sheet.captions]
    groups: dict[str, list[int]] = {}
    for column in table.columns:
        nearest_title = next(filter(_names_a_main_field, (table.upper(column), *texts)), None)
        title = table.title(column)
        if (
            nearest_title
            and table.is_numeric(column)
            and not (words.is_field(title) or words.is_detail(title))
        ):
            groups.setdefault(nearest_title, []).append(column)
    return groups


def _names_a_main_field(text: str) -> bool:
    """Whether `text` names a capacity, a fixed cost or a demand."""
    return (heading := words.heading(text)) is not None and heading.field in SIDE_OF_FIELD


def _list_likeness(table: Table, fields: list[ListColumn]) -> tuple[bool, ...]:
    """A sort key for how much the table looks like a list this way round, and not transposed."""
    key = ranked_name_columns(table, side := SIDE_OF_FIELD[fields[0].role], fields[-1].at)[0]
    corner_is_for_columns = (
        table.sheet.flipped and len(fields) > 1
    )  # The corner is then the other way's header.
    return (
        table.share(key, TEXT, MARK) >= 0.5,
        side_by_header(table, key) == side and not corner_is_for_columns,
        len(fields) == 1,
        not table.sheet.flipped,
    )


def _add_remaining_columns(listing: Listing, headers: Sequence[ListColumn], found: Lists) -> None:
    """Add the list's columns that hold no number yet, and the pairs of columns for further sizes."""
    taken = {field.at for _, field in found.on(listing.table).fields}
    others = [
        other for other in headers if other.at not in taken and SIDE_OF_FIELD[other.role] == listing.side
    ]
    others = [
        other
        for other in others
        if other.at not in listing.keys[:1] and not is_taken(listing.table, other.at)
    ]
    tags = {other: (words.heading(other.title) or Heading("", 0, ())).tag for other in others}
    for field in others:
        roles_of_size = {
            other.role for other in others if tags[other] == tags[field] and other.rank == LIKELY
        }
        is_still_blank = (
            field.rank == SURE and not listing.has(field.role) and not _holds_numbers(listing.table, field.at)
        )
        if is_still_blank or roles_of_size == {CAPACITY, FIXED}:
            listing.add(field)
    listing.fields.sort(key=lambda other: other.at)


def _drop_flags_and_ids(listing: Listing) -> None:
    """Drop a column of 0 and 1, or of rising ids, if another column could be the same field."""

    def is_weak(field: ListColumn) -> bool:
        values = np.nan_to_num(listing.sheet.values[listing.rows, field.at])
        is_id = field.rank == POSSIBLE and field.at < listing.keys[0] and (np.diff(values) >= 0).all()
        return not field.overridden and bool(is_id or np.isin(values, (0, 1)).all())

    sound_roles = {column.role for column in listing.fields if not is_weak(column)}
    listing.drop(lambda column: column.role in sound_roles and is_weak(column))


def _is_list_of_one(listing: Listing, found: Lists) -> bool:
    """Whether a list of one row is real. A label with a number beside it is more often a setting or a sum."""
    if not len(listing.rows):
        return False
    title, name = listing.title, listing.sheet.at(int(listing.rows[0]), listing.keys[0])
    if words.listed_side(title) == listing.side:
        return True
    if any(len(other.rows) > 1 for other in found.of(listing.side)) or is_settings_header(name.text):
        return False
    looks_like_a_place = name.kind == TEXT and (not title or words.content(title) or len(listing.fields) > 1)
    return bool(words.listed_side(title) or looks_like_a_place)
