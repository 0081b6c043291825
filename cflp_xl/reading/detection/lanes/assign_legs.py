"""Finds all tables of lanes, and gives each its leg: outbound, inbound or direct.

Outbound lanes run from sites to customers, inbound ones from plants to sites, and direct ones from plants to
customers. Lanes to customers are sought first, since they show which places are sites.
"""

from collections.abc import Sequence
from dataclasses import replace

from cflp_xl.reading.detection.headers import unsupported, words
from cflp_xl.reading.detection.lanes.choose_tables import choose, is_plan
from cflp_xl.reading.detection.lanes.lane_lists import find_lanes
from cflp_xl.reading.detection.lanes.lane_table import LaneTable
from cflp_xl.reading.detection.lanes.matrices import find_matrices
from cflp_xl.reading.detection.lists.listings import Lists, joined_names, known_names, overlap
from cflp_xl.reading.detection.lists.name_columns import KnownNames
from cflp_xl.reading.lines import (
    COST,
    CUSTOMER,
    DIRECT,
    DISTANCE,
    INBOUND,
    LANE_ROLES,
    LEGS,
    OUTBOUND,
    PLANT,
    SITE,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import block_index
from cflp_xl.reading.tables.table import Table

BETWEEN, FROM_CUSTOMERS = "between sites", "from customers"
_LEFT_OUT = {
    BETWEEN: "goods pass through one site, and never from one to another",
    FROM_CUSTOMERS: "a customer passes nothing on",
}


def find_legs(
    tables: Sequence[Table], lists: Lists, overridden: list[LaneTable], located: bool
) -> list[LaneTable]:
    """Find all tables of lanes, each with its leg. Those that are to be read get a role.

    `lists` name the places, and `overridden` are the tables whose role the planner gave. With `located`,
    coordinates could price the lanes, so that a table of unlisted places needs a title to be believed.
    """
    suppliers, customers = known_names(lists.of(SITE, PLANT)), known_names(lists.of(CUSTOMER))
    given = _of_leg(overridden, OUTBOUND)
    if given and not suppliers.fits(given[0].origins.names):
        suppliers = KnownNames.of(_origins(given).names)
    lanes = overridden + _search(tables, suppliers, customers, lists, needs_title=located or bool(given))
    lanes += _find_inbound(tables, lanes, suppliers, lists)
    lanes = _split_off_direct([part for whole in lanes for part in _split_by_leg(whole, customers)], lists)
    for leg in LEGS:
        choose(_of_leg(lanes, leg), lists)
    return lanes


def _of_leg(lanes: Sequence[LaneTable], leg: str) -> list[LaneTable]:
    return [lane_table for lane_table in lanes if lane_table.leg == leg]


def _find_inbound(
    tables: Sequence[Table], lanes: Sequence[LaneTable], suppliers: KnownNames, lists: Lists
) -> list[LaneTable]:
    """Find the further tables whose lanes end at sites. Any of `lanes` that do so too become inbound."""
    outbound = [table for table in _of_leg(lanes, OUTBOUND) if not is_plan(table, lists)]
    feeding = [table for table in outbound if not table.overridden and _feeds(table, outbound)]
    sites = _without_plants([table for table in outbound if table not in feeding], lists)
    destinations = KnownNames.of(sites.names) if sites else suppliers
    inbound = _search(tables, suppliers, destinations, lists, needs_title=True)
    customers = lists.names(CUSTOMER)
    for table in (*feeding, *inbound):
        table.leg, origins = INBOUND, table.origins.names
        if len(origins) < 2:
            continue
        if table in inbound and not table.ends_are_listed and customers.count(origins) == len(origins):
            table.remark = FROM_CUSTOMERS
        elif overlap(origins, table.destinations.known) > 0.75 and not _says_inbound(table):
            table.remark = BETWEEN
    return inbound


def _without_plants(deliveries: Sequence[LaneTable], lists: Lists) -> Names:
    """The origins of the lanes to customers, but for the plants that ship straight there."""
    origins = _origins(deliveries)
    indirect = [lanes for lanes in deliveries if "direct" not in words.words(lanes.title)]
    if 0 < len(indirect) < len(deliveries):
        return _origins(indirect)
    sites = joined_names(
        [listing.labels() for listing in lists.of(SITE).keyed if words.echelon(listing.heading) != PLANT]
    )
    plants = joined_names(
        [
            listing.labels()
            for listing in lists.of(SITE, PLANT).keyed
            if words.echelon(listing.heading) == PLANT
        ]
    )
    if not sites.count(origins.names):
        return origins
    return Names(name for name in origins.names if name in sites or name not in plants)


def _origins(lanes: Sequence[LaneTable]) -> Names:
    return joined_names([table.origins for table in lanes])


def _destinations(lanes: Sequence[LaneTable]) -> Names:
    return joined_names([table.destinations for table in lanes])


def _search(
    tables: Sequence[Table], origins: KnownNames, destinations: KnownNames, lists: Lists, needs_title: bool
) -> list[LaneTable]:
    """Find and claim the credible tables of lanes between the known places.

    With `needs_title`, or once a table of listed places is found, lanes of unlisted places count only if a
    title says what they hold.
    """
    found = _lanes_between(tables, origins, destinations, lists)
    needs_title = needs_title or any(
        lane_table.ends_are_listed and lane_table.content not in ("flow", "rule") and lane_table.values.any()
        for lane_table in found
    )
    kept = [
        lane_table for lane_table in found if _is_credible(lane_table, needs_title or not destinations.count)
    ]
    for lane_table in found:
        lane_table.sheet.used[block_index(lane_table.rows, lane_table.columns)] = lane_table in kept
    for lane_table in kept:
        if lane_table.header and lane_table.content:
            lane_table.header.use()
    return kept


def _lanes_between(
    tables: Sequence[Table], origins: KnownNames, destinations: KnownNames, lists: Lists
) -> list[LaneTable]:
    """Find the lists of lanes, and then the matrices in the cells that are left."""
    free = [table for table in tables if not table.is_spent]
    found = [
        lane_table
        for table in free
        for lane_table in find_lanes(table, origins, destinations, lists)
        if lane_table.is_free
    ]
    for lane_table in found:
        lane_table.line().use()
    free = [table for table in free if not table.is_spent]
    return found + [matrix for matrix in find_matrices(free, origins, destinations) if matrix.is_free]


def _is_credible(lane_table: LaneTable, needs_title: bool) -> bool:
    """Whether a table should be believed to hold lanes."""
    if lane_table.ends_are_listed:
        return True
    if not lane_table.is_matrix:
        return lane_table.content in (COST, DISTANCE, "flow") or not needs_title
    if lane_table.content not in (COST, DISTANCE):
        return len(lane_table.rows) > 1 and not needs_title  # One row is a margin.
    is_stray = lane_table.values.size == 1 or (
        lane_table.header and lane_table.header.used
    )  # It is a part of another table.
    return not (is_stray and needs_title)


def _says_inbound(lane_table: LaneTable) -> bool:
    """Whether the title or the sheet says "inbound", or the headers say plant and site."""
    title_words = words.words(f"{lane_table.title} {lane_table.sheet.captions[0]}")
    echelons = [words.echelon(lane_table.table.title(end.column)) for end in lane_table.ends]
    return "inbound" in title_words or (not lane_table.is_matrix and echelons == [PLANT, SITE])


def _feeds(lane_table: LaneTable, outbound: Sequence[LaneTable]) -> bool:
    """Whether these lanes end where other `outbound` lanes begin.

    Depots often have the names of the towns that they serve, so that inbound lanes are first taken for
    outbound ones.
    """
    return any(
        other.origins.known.count(lane_table.destinations.names) >= 0.9 * len(lane_table.destinations.names)
        and other.origins.known.count(lane_table.origins.names) <= 0.5 * len(lane_table.origins.names)
        and lane_table.origins.known.count(other.destinations.names) < len(other.destinations.names)
        for other in outbound
        if other is not lane_table and other.ends_are_listed
    )


def _split_by_leg(lane_table: LaneTable, customers: KnownNames) -> list[LaneTable]:
    """Split a table that holds both legs: some of its destinations are no customers, and are origins too."""
    served = customers.best(lane_table.destinations.names)[0]
    sites = Names(
        name
        for name in lane_table.destinations.names[:5000]
        if name not in served and name in lane_table.origins.known
    )
    from_sites, from_customers = lane_table.origins.among(sites), lane_table.origins.among(served)
    from_plants = ~from_sites & ~from_customers
    if not len(served) or not len(sites) or from_customers.sum() >= from_plants.sum():
        return [lane_table]
    to_sites = lane_table.destinations.among(sites)
    parts = [
        (lane_table.part(from_plants, to_sites), INBOUND, ""),
        (lane_table.part(~from_customers, ~to_sites), OUTBOUND, ""),
        (lane_table.part(from_sites, to_sites), INBOUND, BETWEEN),
        (lane_table.part(from_customers), INBOUND, FROM_CUSTOMERS),
    ]
    return [
        replace(part, leg=leg, remark=remark, role="" if remark else _role_on_leg(leg, part.role))
        for part, leg, remark in parts
        if part
    ]


def _role_on_leg(leg: str, role: str) -> str:
    """The same role on another leg, such as "inbound cost" for "cost"."""
    return leg + LANE_ROLES[role][1] if role and leg != LANE_ROLES[role][0] else role


def _split_off_direct(lanes: list[LaneTable], lists: Lists) -> list[LaneTable]:
    """Move the lanes from plants to customers into tables of their own, on the direct leg."""
    if inbound := [table for table in _of_leg(lanes, INBOUND) if not table.remark]:
        sites = _destinations(inbound)
        plants = Names(name for name in _origins(inbound).names if name not in sites)
    else:
        plants = _plants_that_bypass_depots(lanes, lists)
    tables = []
    for table in lanes:
        is_direct = table.origins.among(plants)
        if table.leg != OUTBOUND or not is_direct.any() or (table.overridden and is_direct.all()):
            tables.append(table)
            continue
        if direct := table.part(is_direct):
            tables.append(replace(direct, leg=DIRECT, role=_role_on_leg(DIRECT, direct.role)))
        if rest := table.part(~is_direct):
            tables.append(rest)
    return tables


def _plants_that_bypass_depots(lanes: Sequence[LaneTable], lists: Lists) -> Names:
    """The listed plants, if depots are listed too and no lane names one.

    The depots' lanes then come from coordinates, and the given lanes are direct.
    """
    names: dict[str | None, list[str]] = {PLANT: [], SITE: [], None: []}
    for listing in lists.of(SITE, PLANT).keyed:
        names[words.echelon(listing.heading)] += listing.labels().names
    depots = names[SITE]
    if not depots or _origins(lanes).count(depots) or _destinations(lanes).count(depots):
        return Names()
    return Names(names[PLANT])


def refuse_further_legs(tables: Sequence[Table], lanes: list[LaneTable], lists: Lists, log: Log) -> None:
    """Refuse a third leg, and warn of other lanes that the model cannot use. New tables join `lanes`."""
    further = []
    if inbound := [table for table in _of_leg(lanes, INBOUND) if table.role]:
        suppliers, plants = known_names(lists.of(SITE, PLANT)), KnownNames.of(_origins(inbound).names)
        to_plants = _search(tables, suppliers, plants, lists, needs_title=True)
        further = [
            table for table in to_plants if table.content in (COST, DISTANCE, None) and table.values.any()
        ]
    further += [table for table in lanes if table.remark == BETWEEN and _is_only_way_out(table, lanes)]
    if further:
        line = further[0].line()
        log.refuse(
            f"{line.described} is a third leg. {unsupported.THIRD_LEG.advice}. "
            f'To solve the last two legs alone, set it to "ignore" {line.correction("ignore")}.'
        )
    for table in lanes:
        if table not in further:
            _warn_if_left_out(table, log)
    lanes += [table for table in further if table not in lanes]


def _warn_if_left_out(lane_table: LaneTable, log: Log) -> None:
    """Warn if a table of lanes is left out although it holds costs, or the planner chose it."""
    if (
        lane_table.remark in _LEFT_OUT
        and (lane_table.overridden or lane_table.content == COST)
        and lane_table.values.any()
    ):
        line = lane_table.line()
        log.warn(
            f"{line.described} is not used: {_LEFT_OUT[lane_table.remark]}. "
            f'"ignore" ends this warning, {line.correction("ignore")}.'
        )


def _is_only_way_out(lane_table: LaneTable, lanes: Sequence[LaneTable]) -> bool:
    """Whether some of its origins reach customers only through it."""
    sites = _origins([other for other in lanes if other.leg == OUTBOUND and other.role])
    return len(sites) > 0 and any(name not in sites for name in lane_table.origins.names)
