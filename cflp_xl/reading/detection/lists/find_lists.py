"""Finds the lists by their capacities, fixed costs and demands: under a header, or else under a title."""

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
# Customers come first, since one may be called "Supply Co".
_TURNS = (
    (SURE, tuple(SIDE_OF_FIELD)),
    (LIKELY, (DEMAND,)),
    (POSSIBLE, (DEMAND,)),
    (LIKELY, (CAPACITY, FIXED)),
    (POSSIBLE, (CAPACITY, FIXED)),
)


def heading_of(table: Table, column: int) -> tuple[Heading | None, str]:
    """What a column's header means, and that header, which may take two rows."""
    title, above = table.title(column), table.sheet.at(table.header - 1, column)
    alone, both = words.heading(title), f"{above.text} {title}"
    if not table.head or above.kind != TEXT or above.text == title or words.is_remark(title):
        return alone, title
    titles_names = not alone and words.is_field(above.text) and words.listed_side(title)
    if words.field_of(both) in (None, words.field_of(title)) or titles_names:
        return alone, title
    return words.heading(both), both


def holds_earlier_results(table: Table) -> bool:
    """Whether its title or its sheet marks it as what an earlier run gave."""
    texts = [*(ref.text for ref in table.titles[:2]), *table.sheet.captions[:1]]
    return any(words.is_earlier_result(text) and not words.is_field(text) for text in texts)


def find_lists(
    tables: Sequence[Table], found: Lists, given: Sequence[str], overridden: Sequence[str]
) -> None:
    """Add to the lists `found`. A less sure header counts only for names that no surer one gives the field.

    It never counts for a field that is `given` otherwise, and no header does for one that is `told` in full.
    """
    headers = {table: _headed(table, {*SIDE_OF_FIELD} - {*overridden}) for table in tables}
    for old, (rank, roles) in product((False, True), _TURNS):
        own = [table for table in tables if holds_earlier_results(table) == old]
        surer = [(one, field) for one, field in found.fields if old or rank < SURE or field.overridden]
        sought = {*roles} if rank == SURE else {*roles} - {*given}
        for table in sorted(own, key=lambda table: bool(found.on(table))):
            for field in headers[table]:
                if field.rank == rank and field.role in sought:
                    _add(table, field, found, surer)
        if rank > POSSIBLE:
            _add_titled(own, rank, found, {*roles} - {*given, *overridden})
    _tidy(found, headers)


def _headed(table: Table, roles: set[str]) -> list[ListColumn]:
    headings = ((at, *heading_of(table, at)) for at in table.outer_columns)
    return [
        ListColumn(heading.field, at, title, heading.rank)
        for at, heading, title in headings
        if heading and heading.field in roles
        if heading.rank == SURE or setting_named(title) != "time limit"
    ]


def _tidy(found: Lists, headers: dict[Table, list[ListColumn]]) -> None:
    for one in found:
        _complete(one, headers.get(one.table, []), found)
        _prefer(one)
    for one in found:
        if len(one.rows) + len(one.doubtful) < 2 and not one.overridden and not _stands_alone(one, found):
            one.drop()
    found.prune()


def _holds_numbers(table: Table, column: int) -> bool:
    return table.share(column, NUMBER, MARK, ERROR, DATE_OR_BOOLEAN) >= 0.3 and not is_taken(table, column)


def _add(table: Table, field: ListColumn, found: Lists, surer: Sequence[tuple[Listing, ListColumn]]) -> None:
    side = SIDE_OF_FIELD[field.role]
    if not _holds_numbers(table, field.at) or not (keys := ranked_name_columns(table, side, field.at)):
        return
    names, says = table.labels(keys[0]).names, side_by_header(table, keys[0])
    if (field.rank < SURE and len(names) < 2 and says != side) or any(
        _rules_out(*column, field, names) for column in surer
    ):
        return
    if field.rank == POSSIBLE:
        of_sites = words.side_in(table.sheet.tab) == SITE and len(names) == len(table.rows)
        of_sites = of_sites and bool(found.on(table))
        if says not in (side, "name", None) or (side == CUSTOMER and of_sites):
            return
    alike = (one for one in found if (one.table, one.side, one.keys[:1]) == (table, side, keys[:1]))
    if (listing := next(alike, None)) is None:
        found.append(listing := Listing(table, side, keys))
    fields = [*listing.fields, field]
    listing.drop()
    listing.sort_rows([one.at for one in fields])
    for one in fields:
        listing.add(one)


def _rules_out(surer: Listing, rival: ListColumn, field: ListColumn, names: Sequence[str]) -> bool:
    """Whether the header of `field` is a name in the surer list, or that has the field for its `names`."""
    sheet, theirs = surer.sheet, surer.labels().known
    later = (row for row in surer.doubtful[:1000].tolist() if sheet.kind(row, rival.at) == NUMBER)
    if field.title in theirs or field.title in Names(sheet.text(row, surer.keys[0]) for row in later):
        return True
    same_places = (
        not surer.keys or mostly_among(names, theirs) or (field.role == DEMAND and not rival.overridden)
    )
    return rival.role == field.role and same_places


def _add_titled(tables: Sequence[Table], rank: int, found: Lists, roles: set[str]) -> None:
    """Tables of names and numbers whose title, sheet or file says what the numbers are."""
    missing = {role for role in roles if not found.has(role)}
    offers = [(table, fields) for table in tables if missing for fields in _titled(table, rank, missing)]
    offers.sort(key=lambda offer: _promise(*offer), reverse=True)
    sheets = set()
    for table, fields in offers:
        by_caption = fields[0].title.startswith(tuple(filter(None, table.sheet.captions)))
        mark = (table.sheet.name, fields[0].role)
        if not (by_caption and mark in sheets) and not any(is_taken(table, one.at) for one in fields):
            sheets.add(mark)
            for field in fields:
                _add(table, field, found, [])


def _titled(table: Table, rank: int, missing: set[str]) -> Iterator[list[ListColumn]]:
    for text, columns in _under_titles(table).items():
        heading = words.heading(text)
        if not heading or heading.rank != rank or heading.field not in missing:
            continue
        for key in ranked_name_columns(table, SIDE_OF_FIELD[heading.field], columns[-1])[:1]:
            own = [at for at in columns if at != key]
            if own and not setting_named(table.labels(key).names[0]) and (rank == SURE or len(own) == 1):
                yield [ListColumn(heading.field, at, f"{text} {table.title(at)}".strip(), rank) for at in own]


def _under_titles(table: Table) -> dict[str, list[int]]:
    """The columns of numbers whose own header says nothing, by the nearest title that does."""
    if len(table.rows) < 2 or len(table.columns) > _MOST_UNDER_A_TITLE:
        return {}
    texts = [*(ref.text for ref in table.titles[:3] if not ref.used), *table.sheet.captions]
    groups: dict[str, list[int]] = {}
    for at in table.columns:
        meant = next(filter(_is_owned, (table.upper(at), *texts)), None)
        title = table.title(at)
        if meant and table.is_numeric(at) and not (words.is_field(title) or words.is_detail(title)):
            groups.setdefault(meant, []).append(at)
    return groups


def _is_owned(text: str) -> bool:
    return (heading := words.heading(text)) is not None and heading.field in SIDE_OF_FIELD


def _promise(table: Table, fields: list[ListColumn]) -> tuple[bool, ...]:
    """How much the table looks like a list this way round."""
    key = ranked_name_columns(table, side := SIDE_OF_FIELD[fields[0].role], fields[-1].at)[0]
    turned_by_word = table.sheet.flipped and len(fields) > 1  # The corner is then the other way's header.
    return (
        table.share(key, TEXT, MARK) >= 0.5,
        side_by_header(table, key) == side and not turned_by_word,
        len(fields) == 1,
        not table.sheet.flipped,
    )


def _complete(listing: Listing, headers: Sequence[ListColumn], found: Lists) -> None:
    """Take in the columns that hold no number yet, and those of further sizes."""
    taken = {field.at for _, field in found.on(listing.table).fields}
    others = [one for one in headers if one.at not in taken and SIDE_OF_FIELD[one.role] == listing.side]
    others = [one for one in others if one.at not in listing.keys[:1] and not is_taken(listing.table, one.at)]
    tags = {one: (words.heading(one.title) or Heading("", 0, ())).tag for one in others}
    for field in others:
        paired = {one.role for one in others if tags[one] == tags[field] and one.rank == LIKELY}
        blank = (
            field.rank == SURE and not listing.has(field.role) and not _holds_numbers(listing.table, field.at)
        )
        if blank or paired == {CAPACITY, FIXED}:
            listing.add(field)
    listing.fields.sort(key=lambda one: one.at)


def _prefer(listing: Listing) -> None:
    """A column of 0 and 1 is a flag, and one that only rises an id, if another could be the same field."""

    def is_weak(field: ListColumn) -> bool:
        values = np.nan_to_num(listing.sheet.values[listing.rows, field.at])
        is_id = field.rank == POSSIBLE and field.at < listing.keys[0] and (np.diff(values) >= 0).all()
        return not field.overridden and bool(is_id or np.isin(values, (0, 1)).all())

    real = {one.role for one in listing.fields if not is_weak(one)}
    listing.drop(lambda one: one.role in real and is_weak(one))


def _stands_alone(listing: Listing, found: Lists) -> bool:
    """A label with one number beside it is more often a setting or a sum than a list of one."""
    if not len(listing.rows):
        return False
    title, name = listing.title, listing.sheet.at(int(listing.rows[0]), listing.keys[0])
    if words.listed_side(title) == listing.side:
        return True
    if any(len(one.rows) > 1 for one in found.of(listing.side)) or is_settings_header(name.text):
        return False
    plain = name.kind == TEXT and (not title or words.content(title) or len(listing.fields) > 1)
    return bool(words.listed_side(title) or plain)
