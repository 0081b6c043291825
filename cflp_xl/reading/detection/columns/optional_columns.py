"""Finds the optional columns, such as rules and coordinates.

They stand in the lists themselves, or in other tables that name the same places.
"""

from collections.abc import Sequence
from itertools import product

from cflp_xl.model.arrays import Bools
from cflp_xl.reading.detection.columns.match_lists import look_up, names_in_lanes
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.find_lists import heading_of
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing, Lists, mostly_among, overlap
from cflp_xl.reading.detection.lists.name_columns import (
    could_name,
    is_constant_per_name,
    is_other_tier,
    is_taken,
    side_by_header,
)
from cflp_xl.reading.detection.settings.find_settings import setting_named
from cflp_xl.reading.lines import AXES, CUSTOMER, FIELDS, PLANT, SITE
from cflp_xl.reading.tables.labels import SAMPLE
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import NUMBER
from cflp_xl.reading.tables.table import Table


def optional_fields(table: Table) -> list[ListColumn]:
    """The table's free columns that hold something under the header of an optional field."""
    fields = []
    for column in table.outer_columns:
        heading, title = heading_of(table, column)
        if (
            not heading
            or heading.field in words.SIDE_OF_FIELD
            or not table.sheet.kinds[table.rows, column].any()
        ):
            continue
        overridden = column in table.overridden
        if not overridden and (is_taken(table, column) or _holds_headers(table, column)):
            continue
        if not (table.head and table.sheet.used[table.header, column]):
            fields.append(ListColumn(heading.field, column, title, overridden=overridden))
    return fields


def _holds_headers(table: Table, column: int) -> bool:
    """Whether the column is the row of headers of a table that runs the other way."""
    texts = (table.sheet.text(row, column) for row in table.sample.tolist())
    return any(
        len(text) > 1 and words.is_field(text) and words.words(text) not in words.STATUSES for text in texts
    )


def is_located(table: Table) -> bool:
    """Whether the table has two columns of coordinates."""
    return (
        sum(field.role in AXES and table.share(field.at, NUMBER) > 0 for field in optional_fields(table)) > 1
    )


def add_optional_columns(tables: Sequence[Table], lists: Lists, lanes: Sequence[LaneTable]) -> None:
    """Add the optional fields to `lists`, from their own tables and from others that name their places."""
    offers = {
        table: optional_fields(table)
        for table in dict.fromkeys([*tables, *(listing.table for listing in lists)])
    }
    for listing in lists:
        _add_from_own_table(listing, offers[listing.table])
    for side, roles in FIELDS.items():
        sought = {*roles} - {*AXES} if lists.of(side).has(*AXES) else {*roles}
        for table, fields in offers.items():
            wanted = [field for field in fields if field.role in sought and _is_free(field, table, lists)]
            if wanted and (found := _as_further_columns(table, side, wanted, lists, lanes)):
                lists.append(found)
                for field in wanted:
                    found.add(field)


def _add_from_own_table(listing: Listing, fields: Sequence[ListColumn]) -> None:
    """Add those of a table's `fields` that suit the list's side."""
    if listing.keys or listing.given:
        for field in fields:
            suits = field.role in FIELDS[listing.side] and field.at not in listing.keys[:1]
            if suits and _belongs_to(listing, field):
                listing.add(field)
    for header in filter(None, map(listing.table.header_of, listing.table.outer_columns)):
        if words.is_field(header.text) and header.moved(right=1).kind != NUMBER:
            header.use()  # Though its column is empty, it is no setting.


def _is_free(field: ListColumn, table: Table, lists: Lists) -> bool:
    """Whether a column may be read for a side that has no list in its table.

    Coordinates may serve two sides. Any other column of a list is that list's, unless the planner says not.
    """
    table_lists = lists.on(table)
    if field.role in AXES or (field.overridden and not table_lists.defining):
        return True
    if table_lists.defining:
        return field.overridden and not any(field in listing.fields for listing in table_lists)
    return not (is_taken(table, field.at) or _is_setting(table, field))


def _is_setting(table: Table, field: ListColumn) -> bool:
    """Whether it is a label with one value beside it, or the first of a column of such labels."""
    cells = [table.sheet.text(row, field.at) for row in table.rows[:SAMPLE].tolist()]
    lone = table.sheet.flipped and sum(0 < len(text) < 25 for text in cells[1:]) == 0
    return not field.overridden and bool(setting_named(field.title) and (lone or setting_named(cells[0])))


def _belongs_to(listing: Listing, field: ListColumn) -> bool:
    """Whether the column is about the list's places. In a list of lanes it may be about the other end."""
    if not listing.repeats:
        return True
    header_side = words.side_in(field.title)
    return header_side in (None, words.side_in_headers(listing.side)) and is_constant_per_name(
        listing.table, listing.keys[0], field.at
    )


def _as_further_columns(
    table: Table, side: str, fields: list[ListColumn], lists: Lists, lanes: Sequence[LaneTable]
) -> Listing | None:
    """The table as a list that adds `fields` to the places of `side`, or None if it does not name them."""
    names = lists.names(side) or names_in_lanes(lanes, side)
    has_own_list = bool(lists.on(table).defining)
    keys = [column for column in free_keys(table, fields) if table.is_worded(column) or not has_own_list]
    if not names or not keys:
        return None
    key = max(keys, key=lambda column: overlap(table.labels(column).names, names))
    if is_other_tier(table, key, side) and _lists_other_tier(table.labels(key).names, side, lists, lanes):
        return None
    if not (is_known := table.labels(key).among(names)).any():
        return _by_other_names(table, key, keys, lists.of(side).defining)
    is_read = table.sheet.used[table.rows[is_known], fields[0].at].all()
    if not _names_side(table, key, side, names) or (
        is_read and not (has_own_list or fields[0].overridden or fields[0].role in AXES)
    ):
        return None
    if not all(field.role in AXES for field in fields):
        is_known |= _rows_of_no_other_side(table, key, lists.names(*FIELDS.keys() - {side}))
    return Listing(table, side, [key], rows=table.rows[is_known], defines=False)


def free_keys(table: Table, fields: Sequence[ListColumn]) -> list[int]:
    """The columns, other than `fields`, that could hold the names."""
    taken = {field.at for field in fields}
    return [column for column in table.label_columns if could_name(table, column) and column not in taken]


def _lists_other_tier(names: Sequence[str], side: str, lists: Lists, lanes: Sequence[LaneTable]) -> bool:
    """Whether `names` are those of plants where `side` is sites, or the reverse."""
    plants, sites = (
        Names([*lists.names(echelon).names, *names_in_lanes(lanes, echelon).names])
        for echelon in (PLANT, SITE)
    )
    return bool(plants) and mostly_among(names, plants if side == SITE else sites)


def _by_other_names(table: Table, key: int, keys: Sequence[int], masters: Lists) -> Listing | None:
    """The table as further columns of a list, where it goes by that list's other column of names."""
    for master, column in product(masters, keys[:3]):
        if found := look_up(master, table, column):
            return Listing(table, master.side, [key], rows=found[0], given=found[1], defines=False)
    return None


def _names_side(table: Table, key: int, side: str, names: Names) -> bool:
    """Whether the column `key` names the places of `side`.

    Numeric ids would fit any side, so those of another side are told apart by their header or caption.
    """
    header_side = side_by_header(table, key)
    owner = header_side if header_side in (SITE, CUSTOMER) else words.side_in(table.sheet.captions[0])
    if owner not in (None, words.side_in_headers(side)) and not table.is_worded(key):
        return False
    return bool(header_side) or mostly_among(table.labels(key).names, names)


def _rows_of_no_other_side(table: Table, key: int, others: Names) -> Bools:
    """The rows whose names are of no other side. An unknown one is kept, to be reported as a fault."""
    labels = table.labels(key)
    totals = filter(words.is_total, labels.names[-SAMPLE:])
    foreign = labels.among(Names([*others.names, *totals]))
    return (table.rows < table.parts[0].stop) & ~foreign & (table.sheet.kinds[table.rows, key] > 0)
