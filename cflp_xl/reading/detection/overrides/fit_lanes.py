"""Reads a pointed range of lanes: as a column of a list of lanes, a number for each origin, or a matrix."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from cflp_xl.reading.detection.headers import words
from cflp_xl.reading.detection.lanes.lane_lists import lane_ends, lanes_of
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lists.listings import (
    Listing,
    Lists,
    joined_names,
    known_names,
    mostly_among,
)
from cflp_xl.reading.detection.overrides.fit_matrix import ListsAtEnds, fit_matrix
from cflp_xl.reading.detection.overrides.pointed_ranges import PointedRange
from cflp_xl.reading.lines import (
    COST,
    CUSTOMER,
    DISTANCE,
    LANE_ROLES,
    LEGS,
    OUTBOUND,
    PLANT,
    SITE,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.labels import Labels
from cflp_xl.reading.tables.table import Table


def fit_lane_range(
    pointed: PointedRange,
    role: str,
    lists: Lists,
    tables: Sequence[Table],
    log: Log,
    earlier: Sequence[LaneTable] = (),
    alone: bool = False,
) -> LaneTable:
    """Read a range as lanes in the given `role`, and claim it.

    It may be a column of a list of lanes, or a matrix. If it is `alone` in its role, it may also be one
    number for each origin. `earlier` are the ranges that were fitted before. With no `tables`, as in a
    formula, nothing around the range can be seen. Raises InputError if its size fits no `lists`.
    """
    if not tables:
        _warn_of_swapped_ranges(lists, log)
    leg, measure = LANE_ROLES[role]
    sides = _lists_at_ends(pointed, leg, lists, tables, [table for table in earlier if table.leg == OUTBOUND])
    lanes = _as_list(pointed, sides, tables)
    if not lanes and alone and (leg, measure) != (OUTBOUND, COST) and measure != DISTANCE:
        lanes = _as_column(pointed, sides, log)
    lanes = lanes or fit_matrix(pointed, sides, tables, leg == OUTBOUND, log)
    lanes.role, lanes.leg, lanes.overridden = role, leg, True
    lanes.line().use()
    return lanes


def _warn_of_swapped_ranges(lists: Lists, log: Log) -> None:
    """A formula's arguments go by position, so a header of another field betrays a wrong order."""
    for listing, column in lists.fields:
        heading = words.heading(column.title)
        if heading and heading.field != column.role and heading.field in words.SIDE_OF_FIELD:
            where = listing.sheet.address(listing.rows, [column.at])
            log.warn(
                f'{where} is headed "{column.title}", but is given as the {column.role}. The order of the '
                "arguments is: costs, capacities, demands, fixed costs."
            )


def _lists_at_ends(
    pointed: PointedRange, leg: str, lists: Lists, tables: Sequence[Table], outbound: Sequence[LaneTable]
) -> ListsAtEnds:
    """The lists that could name the origins of the leg, and those that could name its destinations."""

    def are_plants(listing: Listing) -> bool:
        says = listing.keys and words.echelon(listing.heading) == PLANT
        return listing.side == PLANT or bool(
            says and (leg != OUTBOUND or _are_upstream_plants(listing, pointed, tables))
        )

    plants = list(filter(are_plants, lists.of(SITE, PLANT)))
    sites = [listing for listing in lists.of(SITE) if listing not in plants]
    plants = plants or [listing for listing in sites if not _are_depots(listing, outbound)]
    ends = {PLANT: plants, SITE: sites, CUSTOMER: lists.of(CUSTOMER)}
    return ends[LEGS[leg][0]], ends[LEGS[leg][1]]


def _are_depots(listing: Listing, outbound: Sequence[LaneTable]) -> bool:
    """Whether a list is of sites: they ship to customers, or its heading says so."""
    shipping = any(mostly_among(listing.labels().names, lanes.origins.known) for lanes in outbound)
    return shipping or words.echelon(listing.heading) == SITE


def _are_upstream_plants(listing: Listing, pointed: PointedRange, tables: Sequence[Table]) -> bool:
    """Whether a list's places feed the sites: other tables have their names, and this range has not."""
    naming = [
        table
        for table in tables
        if not table.area.meets(listing.sheet.area(listing.rows, listing.table.columns))
        and any(
            mostly_among(table.labels(at).names, listing.labels().known) for at in table.label_columns[:2]
        )
    ]
    area = pointed.sheet.area(pointed.rows, pointed.columns)
    around = (table.area for table in (*naming, listing.table))
    return bool(naming) and not any(map(area.meets, around))


def _as_list(pointed: PointedRange, sides: ListsAtEnds, tables: Sequence[Table]) -> LaneTable | None:
    """Read the range as one column of a list of lanes, or return None."""
    if not tables:
        return None
    for view in (pointed, pointed.turned):
        table, names = view.table(tables), [known_names(side) for side in sides]
        columns = [at for at in view.columns if at not in table.label_columns or not table.is_worded(at)]
        ends = (
            lane_ends(table, names[0], names[1], overridden=True)
            if len(columns) == 1 < len(view.rows)
            else None
        )
        if ends and (lanes := lanes_of(table, ends, columns[0], *names)):
            return lanes.part(np.isin(lanes.rows, view.rows))
    return None


def _as_column(pointed: PointedRange, sides: ListsAtEnds, log: Log) -> LaneTable | None:
    """Read the range as one number for each origin, which holds for all its lanes, or return None."""
    destinations = joined_names([listing.labels() for listing in sides[1]])
    for view, origins in product((pointed, pointed.turned), sides[0]):
        column, rows = view.columns[0], np.intersect1d(origins.rows, view.rows)
        in_list = origins.sheet is view.sheet and origins.keys and column in origins.table.columns
        if not (in_list and len(rows) == len(origins.rows) and len(view.columns) == 1 < len(destinations)):
            continue
        if (title := origins.table.title(column)) not in destinations:
            ends = origins.labels(), Labels.given(destinations.names)
            lanes = LaneTable(
                origins.table, rows, [column] * len(destinations), *ends, is_matrix=True, title=title
            )
            log.note(f"Each number in {lanes.line().described} holds for all lanes from its place.")
            return lanes
    return None
