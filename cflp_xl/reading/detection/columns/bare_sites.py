"""The sites of an input that has no capacities and no fixed costs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.reading.detection.columns.match_lists import names_in_lanes
from cflp_xl.reading.detection.columns.optional_columns import optional_fields
from cflp_xl.reading.detection.columns.place_kinds import find_kinds, rows_of_side
from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.addresses import has_address, is_addressed
from cflp_xl.reading.detection.lists.find_lists import heading_of, holds_earlier_results
from cflp_xl.reading.detection.lists.listings import ListColumn, Listing, Lists, overlap
from cflp_xl.reading.detection.lists.name_columns import is_taken, ranked_name_columns, side_by_header
from cflp_xl.reading.lines import CANDIDATE, CUSTOMER, SITE
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import block_index
from cflp_xl.reading.tables.table import Table


def find_bare_sites(
    tables: Sequence[Table], lists: Lists, lanes: Sequence[LaneTable], located: Sequence[Table], log: Log
) -> None:
    """They are marked among the customers, or have a list of names, or are the customers themselves."""
    customers = lists.of(CUSTOMER).keyed
    for one in customers:
        _take_marked(one, lists)
    if lists.of(SITE).defining or not customers:
        return
    origins, served = names_in_lanes(lanes, SITE), lists.names(CUSTOMER)
    busy = {one.table for one in lanes} | {one.table for one in lists}
    offers = (_as_sites(table, located, served) for table in tables if table not in busy)
    found = [one for one in offers if one and _fits(one, origins, served)]
    if not (found or origins) and (located or has_address(customers[0].table)):
        log.note("No sites are listed, so a site may open at each customer.")
        found = [replace(customers[0], side=SITE, fields=[], repeats=True)]
    lists += found


def _fits(one: Listing, origins: Names, served: Names) -> bool:
    """Whether the lanes, if there are any, begin at its places, and otherwise only at customers."""
    if not origins:
        return True
    one.keys.sort(key=lambda at: -origins.count(one.labels(at).names))
    names = one.labels().known
    return overlap(names.names, origins) >= 0.75 and all(
        name in names or name in served for name in origins.names
    )


def _take_marked(one: Listing, lists: Lists) -> None:
    table, sheet = one.table, one.sheet
    own = next(iter(lists.on(table).of(SITE)), None)
    at = next((at for at in table.outer_columns if at != one.keys[0] and _marks_candidates(table, at)), None)
    if at is None:
        if own is None and (types := find_kinds(table, lists)) and len(rows := rows_of_side(types, SITE)):
            lists.append(Listing(table, SITE, list(one.keys), rows=rows))
        return
    if own is None:
        lists.append(own := Listing(table, SITE, list(one.keys), rows=table.rows, repeats=one.repeats))
    marks = table.labels(at)
    own.rows = np.intersect1d(own.rows, marks.rows[marks.where(words.yes_or_no)])
    own.add(ListColumn(CANDIDATE, at, heading_of(table, at)[1], overridden=at in table.overridden))
    sheet.use(table.rows, own.columns)
    demanding = sheet.kinds[block_index(one.rows, one.columns)].any(axis=1)
    one.rows = one.rows[demanding | ~np.isin(one.rows, own.rows)]


def _marks_candidates(table: Table, at: int) -> bool:
    heading, title = heading_of(table, at)
    said = (
        heading.field == CANDIDATE
        if heading
        else not {"candidate", "potential"}.isdisjoint(words.words(title))
    )
    return (
        said
        and not is_taken(table, at)
        and None not in map(words.yes_or_no, filter(None, table.labels(at).names))
    )


def _as_sites(table: Table, located: Sequence[Table], served: Names) -> Listing | None:
    """The table as a list of sites, if its header or caption says so, or it locates other places."""
    if (
        not table.head
        or len(table.rows) < 2
        or holds_earlier_results(table)
        or any(is_taken(table, at) for at in table.columns[:3])
    ):
        return None
    keys, placed = (
        ranked_name_columns(table, SITE, table.columns.stop),
        table in located or has_address(table),
    )
    columns = [one.at for one in optional_fields(table)]
    if not keys or (columns and not placed) or (table.labels(keys[0]).repeats and len(table.parts) == 1):
        return None
    one = Listing(table, SITE, keys)
    one.sort_rows(columns or keys[:1])
    more = [
        row
        for row in one.doubtful.tolist()
        if table in located or (placed and is_addressed(table, row, keys[0], bool(columns)))
    ]
    one.rows = np.union1d(one.rows, np.array(more, int))
    if _says_sites(table, keys[0], placed):
        return one
    one.rows = one.rows[~one.labels().among(served)]
    return one if table in located and len(one.rows) else None


def _says_sites(table: Table, key: int, placed: bool) -> bool:
    says, upright = side_by_header(table, key), not table.sheet.flipped
    captioned = words.side_in(table.sheet.captions[0]) == SITE and says != CUSTOMER
    return (says == SITE and upright) or (captioned and (placed or upright))
