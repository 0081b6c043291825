"""The optional columns, such as rules and coordinates."""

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
    """The columns that hold something, under the header of a field that no list is found by."""
    return [
        ListColumn(heading.field, at, title, overridden=at in table.overridden)
        for at in table.outer_columns
        for heading, title in [heading_of(table, at)]
        if heading and heading.field not in words.SIDE_OF_FIELD and table.sheet.kinds[table.rows, at].any()
        if at in table.overridden or not (is_taken(table, at) or _holds_headers(table, at))
        if not (table.head and table.sheet.used[table.header, at])
    ]


def _holds_headers(table: Table, at: int) -> bool:
    """Whether the column is the row of headers of a table that runs the other way."""
    texts = (table.sheet.text(row, at) for row in table.sample.tolist())
    return any(
        len(text) > 1 and words.is_field(text) and words.words(text) not in words.STATUSES for text in texts
    )


def is_located(table: Table) -> bool:
    """Whether it has two columns of coordinates."""
    return sum(one.role in AXES and table.share(one.at, NUMBER) > 0 for one in optional_fields(table)) > 1


def add_optional_columns(tables: Sequence[Table], lists: Lists, lanes: Sequence[LaneTable]) -> None:
    """Read every further field: in the lists themselves, and in other tables that name the same places."""
    offers = {
        table: optional_fields(table) for table in dict.fromkeys([*tables, *(one.table for one in lists)])
    }
    for one in lists:
        _add_own(one, offers[one.table])
    for side, roles in FIELDS.items():
        sought = {*roles} - {*AXES} if lists.of(side).has(*AXES) else {*roles}
        for table, fields in offers.items():
            wanted = [one for one in fields if one.role in sought and _is_free(one, table, lists)]
            if wanted and (found := _beside(table, side, wanted, lists, lanes)):
                lists.append(found)
                for field in wanted:
                    found.add(field)


def _add_own(one: Listing, fields: Sequence[ListColumn]) -> None:
    for field in fields if one.keys or one.given else ():
        if field.role in FIELDS[one.side] and field.at not in one.keys[:1] and _is_own(one, field):
            one.add(field)
    for header in filter(None, map(one.table.header_of, one.table.outer_columns)):
        if words.is_field(header.text) and header.moved(right=1).kind != NUMBER:
            header.use()  # Though its column is empty, it is no setting.


def _is_free(field: ListColumn, table: Table, lists: Lists) -> bool:
    """Coordinates may serve two sides. Any other column of a list is that list's, unless it was told."""
    own = lists.on(table)
    if field.role in AXES or (field.overridden and not own.defining):
        return True
    if own.defining:
        return field.overridden and not any(field in one.fields for one in own)
    return not (is_taken(table, field.at) or _is_setting(table, field))


def _is_setting(table: Table, field: ListColumn) -> bool:
    """Whether it is a label with one value beside it, or the first of a column of such labels."""
    cells = [table.sheet.text(row, field.at) for row in table.rows[:SAMPLE].tolist()]
    lone = table.sheet.flipped and sum(0 < len(text) < 25 for text in cells[1:]) == 0
    return not field.overridden and bool(setting_named(field.title) and (lone or setting_named(cells[0])))


def _is_own(one: Listing, field: ListColumn) -> bool:
    """In a list of lanes, a column may belong to either end, or to the lane."""
    if not one.repeats:
        return True
    named = words.side_in(field.title)
    return named in (None, words.side_in_headers(one.side)) and is_constant_per_name(
        one.table, one.keys[0], field.at
    )


def _beside(
    table: Table, side: str, fields: list[ListColumn], lists: Lists, lanes: Sequence[LaneTable]
) -> Listing | None:
    """The table as further columns of `side`, if it names its places."""
    names, shared = lists.names(side) or names_in_lanes(lanes, side), bool(lists.on(table).defining)
    keys = [at for at in free_keys(table, fields) if table.is_worded(at) or not shared]
    if not names or not keys:
        return None
    key = max(keys, key=lambda at: overlap(table.labels(at).names, names))
    if is_other_tier(table, key, side) and _lists_other_tier(table.labels(key).names, side, lists, lanes):
        return None
    if not (own := table.labels(key).among(names)).any():
        return _by_other_names(table, key, keys, lists.of(side).defining)
    is_read = table.sheet.used[table.rows[own], fields[0].at].all()
    if not _names_side(table, key, side, names) or (
        is_read and not (shared or fields[0].overridden or fields[0].role in AXES)
    ):
        return None
    if not all(one.role in AXES for one in fields):
        own |= _strangers(table, key, lists.names(*FIELDS.keys() - {side}))
    return Listing(table, side, [key], rows=table.rows[own], defines=False)


def free_keys(table: Table, fields: Sequence[ListColumn]) -> list[int]:
    taken = {one.at for one in fields}
    return [at for at in table.label_columns if could_name(table, at) and at not in taken]


def _lists_other_tier(names: Sequence[str], side: str, lists: Lists, lanes: Sequence[LaneTable]) -> bool:
    plants, sites = (
        Names([*lists.names(one).names, *names_in_lanes(lanes, one).names]) for one in (PLANT, SITE)
    )
    return bool(plants) and mostly_among(names, plants if side == SITE else sites)


def _by_other_names(table: Table, key: int, keys: Sequence[int], masters: Lists) -> Listing | None:
    for master, at in product(masters, keys[:3]):
        if found := look_up(master, table, at):
            return Listing(table, master.side, [key], rows=found[0], given=found[1], defines=False)
    return None


def _names_side(table: Table, key: int, side: str, names: Names) -> bool:
    """Numbers fit any side, so those of the other are known by their header or caption."""
    says = side_by_header(table, key)
    owner = says if says in (SITE, CUSTOMER) else words.side_in(table.sheet.captions[0])
    if owner not in (None, words.side_in_headers(side)) and not table.is_worded(key):
        return False
    return bool(says) or mostly_among(table.labels(key).names, names)


def _strangers(table: Table, key: int, others: Names) -> Bools:
    """The rows whose names are of no other side. An unknown one is kept, to be reported as a fault."""
    labels = table.labels(key)
    totals = filter(words.is_total, labels.names[-SAMPLE:])
    foreign = labels.among(Names([*others.names, *totals]))
    return (table.rows < table.parts[0].stop) & ~foreign & (table.sheet.kinds[table.rows, key] > 0)
