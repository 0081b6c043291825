"""Finds the sites of an input that has no capacities and no fixed costs, as in a p-median problem.

Other lists are found by such numbers, so these sites need a search of their own.
"""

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
    """Add a list of sites to `lists`, if there is none.

    The sites are marked among the customers, or have a list of names of their own. Failing both, a site may
    open at each customer. `located` are the tables that have coordinates.
    """
    customers = lists.of(CUSTOMER).keyed
    for listing in customers:
        _add_marked_sites(listing, lists)
    if lists.of(SITE).defining or not customers:
        return
    origins, customer_names = names_in_lanes(lanes, SITE), lists.names(CUSTOMER)
    taken = {lane_table.table for lane_table in lanes} | {listing.table for listing in lists}
    offers = (_as_sites(table, located, customer_names) for table in tables if table not in taken)
    found = [
        listing for listing in offers if listing and _agrees_with_lanes(listing, origins, customer_names)
    ]
    if not (found or origins) and (located or has_address(customers[0].table)):
        log.note("No sites are listed, so a site may open at each customer.")
        found = [replace(customers[0], side=SITE, fields=[], repeats=True)]
    lists += found


def _agrees_with_lanes(listing: Listing, origins: Names, customer_names: Names) -> bool:
    """Whether the lanes, if there are any, begin at the list's places, and otherwise only at customers."""
    if not origins:
        return True
    listing.keys.sort(key=lambda column: -origins.count(listing.labels(column).names))
    names = listing.labels().known
    return overlap(names.names, origins) >= 0.75 and all(
        name in names or name in customer_names for name in origins.names
    )


def _add_marked_sites(customers: Listing, lists: Lists) -> None:
    """Add the sites that a list of customers marks: by a yes under "Candidate", or by their kind."""
    table, sheet, keys = customers.table, customers.sheet, list(customers.keys)
    sites = next(iter(lists.on(table).of(SITE)), None)
    marking = [
        column for column in table.outer_columns if column != keys[0] and _marks_candidates(table, column)
    ]
    if not marking:
        if sites is None and (kinds := find_kinds(table, lists)) and len(rows := rows_of_side(kinds, SITE)):
            lists.append(Listing(table, SITE, keys, rows=rows))
        return
    if sites is None:
        sites = Listing(table, SITE, keys, rows=table.rows, repeats=customers.repeats)
        lists.append(sites)
    column = marking[0]
    marks, (_, title) = table.labels(column), heading_of(table, column)
    sites.rows = np.intersect1d(sites.rows, marks.rows[marks.where(words.yes_or_no)])
    sites.add(ListColumn(CANDIDATE, column, title, overridden=column in table.overridden))
    sheet.use(table.rows, sites.columns)
    has_demand = sheet.kinds[block_index(customers.rows, customers.columns)].any(axis=1)
    customers.rows = customers.rows[has_demand | ~np.isin(customers.rows, sites.rows)]


def _marks_candidates(table: Table, column: int) -> bool:
    """Whether the column says, by yes or no, where a site may open."""
    heading, title = heading_of(table, column)
    is_so_headed = (
        heading.field == CANDIDATE
        if heading
        else not {"candidate", "potential"}.isdisjoint(words.words(title))
    )
    return (
        is_so_headed
        and not is_taken(table, column)
        and None not in map(words.yes_or_no, filter(None, table.labels(column).names))
    )


def _as_sites(table: Table, located: Sequence[Table], customer_names: Names) -> Listing | None:
    """The table as a list of sites, if its header or caption says so, or it locates other places."""
    if (
        not table.head
        or len(table.rows) < 2
        or holds_earlier_results(table)
        or any(is_taken(table, column) for column in table.columns[:3])
    ):
        return None
    keys = ranked_name_columns(table, SITE, table.columns.stop)
    has_locations = table in located or has_address(table)
    columns = [field.at for field in optional_fields(table)]
    if (
        not keys
        or (columns and not has_locations)
        or (table.labels(keys[0]).repeats and len(table.parts) == 1)
    ):
        return None
    listing = Listing(table, SITE, keys)
    listing.sort_rows(columns or keys[:1])
    located_rows = [
        row
        for row in listing.doubtful.tolist()
        if table in located or (has_locations and is_addressed(table, row, keys[0], bool(columns)))
    ]
    listing.rows = np.union1d(listing.rows, np.array(located_rows, int))
    if _is_titled_as_sites(table, keys[0], has_locations):
        return listing
    listing.rows = listing.rows[~listing.labels().among(customer_names)]
    return listing if table in located and len(listing.rows) else None


def _is_titled_as_sites(table: Table, key: int, has_locations: bool) -> bool:
    """Whether the header of the names, or the name of the sheet, says that the table lists sites."""
    header_side, upright = side_by_header(table, key), not table.sheet.flipped
    captioned = words.side_in(table.sheet.captions[0]) == SITE and header_side != CUSTOMER
    return (header_side == SITE and upright) or (captioned and (has_locations or upright))
