"""Gives each table of lanes its leg."""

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
    """All tables of lanes. Those that are to be read have a role. With `located`, coordinates could serve."""
    suppliers, customers = known_names(lists.of(SITE, PLANT)), known_names(lists.of(CUSTOMER))
    own = _of_leg(overridden, OUTBOUND)
    if own and not suppliers.fits(own[0].origins.names):
        suppliers = KnownNames.of(ends(own, 0).names)
    lanes = overridden + _search(tables, suppliers, customers, lists, located or bool(own))
    lanes += _find_inbound(tables, lanes, suppliers, lists)
    lanes = _with_direct([part for one in lanes for part in _by_leg(one, customers)], lists)
    for leg in LEGS:
        choose(_of_leg(lanes, leg), lists)
    return lanes


def _of_leg(lanes: Sequence[LaneTable], leg: str) -> list[LaneTable]:
    return [one for one in lanes if one.leg == leg]


def _find_inbound(
    tables: Sequence[Table], lanes: Sequence[LaneTable], suppliers: KnownNames, lists: Lists
) -> list[LaneTable]:
    """The further tables, whose lanes end at sites. Any of `lanes` that do so too change their leg."""
    outbound = [one for one in _of_leg(lanes, OUTBOUND) if not is_plan(one, lists)]
    feeding = [one for one in outbound if not one.overridden and _feeds(one, outbound)]
    sites = _without_plants([one for one in outbound if one not in feeding], lists)
    inbound = _search(tables, suppliers, KnownNames.of(sites.names) if sites else suppliers, lists, True)
    customers = lists.names(CUSTOMER)
    for one in inbound:
        if not one.sure and customers.count(one.origins.names) == len(one.origins.names) > 1:
            one.remark = FROM_CUSTOMERS  # No list has these as plants.
    for one in (*feeding, *inbound):
        if one.remark:
            one.leg = INBOUND
            continue
        among_sites = overlap(one.origins.names, one.destinations.known) > 0.75 and len(one.origins.names) > 1
        one.leg, one.remark = INBOUND, BETWEEN if among_sites and not _says_inbound(one) else ""
    return inbound


def _without_plants(deliveries: Sequence[LaneTable], lists: Lists) -> Names:
    """The origins of the lanes to customers, but for the plants that ship straight there."""
    origins = ends(deliveries, 0)
    indirect = [lanes for lanes in deliveries if "direct" not in words.words(lanes.title)]
    if 0 < len(indirect) < len(deliveries):
        return ends(indirect, 0)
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


def ends(lanes: Sequence[LaneTable], end: int) -> Names:
    """The origins (0) or the destinations (1) of some lanes."""
    return joined_names([one.ends[end] for one in lanes])


def _search(
    tables: Sequence[Table], origins: KnownNames, destinations: KnownNames, lists: Lists, wary: bool
) -> list[LaneTable]:
    """Claims what it finds. Where we are `wary`, lanes from places that no list has need a title."""
    found = _lanes_between(tables, origins, destinations, lists)
    wary = wary or any(one.sure and one.content not in ("flow", "rule") and one.values.any() for one in found)
    kept = [one for one in found if _is_credible(one, wary or not destinations.count)]
    for one in found:
        one.sheet.used[block_index(one.rows, one.columns)] = one in kept
    for one in kept:
        if one.header and one.content:
            one.header.use()
    return kept


def _lanes_between(
    tables: Sequence[Table], origins: KnownNames, destinations: KnownNames, lists: Lists
) -> list[LaneTable]:
    """Lists of lanes come first, and no matrix is sought in their cells."""
    free = [table for table in tables if not table.is_spent]
    found = [one for table in free for one in find_lanes(table, origins, destinations, lists) if one.is_free]
    for one in found:
        one.line().use()
    free = [table for table in free if not table.is_spent]
    return found + [matrix for matrix in find_matrices(free, origins, destinations) if matrix.is_free]


def _is_credible(one: LaneTable, wary: bool) -> bool:
    if one.sure:
        return True
    if not one.is_matrix:
        return one.content in (COST, DISTANCE, "flow") or not wary
    if one.content not in (COST, DISTANCE):
        return len(one.rows) > 1 and not wary  # One row is a margin.
    is_stray = one.values.size == 1 or (one.header and one.header.used)  # It is a part of another table.
    return not (is_stray and wary)


def _says_inbound(one: LaneTable) -> bool:
    said = words.words(f"{one.title} {one.sheet.captions[0]}")
    tiers = [words.echelon(one.table.title(end.column)) for end in one.ends]
    return "inbound" in said or (not one.is_matrix and tiers == [PLANT, SITE])


def _feeds(one: LaneTable, outbound: Sequence[LaneTable]) -> bool:
    """Whether these lanes end where others begin, though the depots share their towns' names."""
    return any(
        other.origins.known.count(one.destinations.names) >= 0.9 * len(one.destinations.names)
        and other.origins.known.count(one.origins.names) <= 0.5 * len(one.origins.names)
        and one.origins.known.count(other.destinations.names) < len(other.destinations.names)
        for other in outbound
        if other is not one and other.sure
    )


def _by_leg(one: LaneTable, customers: KnownNames) -> list[LaneTable]:
    """One table may hold both legs: some of its destinations are no customers, and are origins too."""
    served = customers.best(one.destinations.names)[0]
    passing = Names(
        name for name in one.destinations.names[:5000] if name not in served and name in one.origins.known
    )
    from_sites, from_customers = one.origins.among(passing), one.origins.among(served)
    from_plants = ~from_sites & ~from_customers
    if not len(served) or not len(passing) or from_customers.sum() >= from_plants.sum():
        return [one]
    inner = one.destinations.among(passing)
    parts = [
        (one.part(from_plants, inner), INBOUND, ""),
        (one.part(~from_customers, ~inner), OUTBOUND, ""),
        (one.part(from_sites, inner), INBOUND, BETWEEN),
        (one.part(from_customers), INBOUND, FROM_CUSTOMERS),
    ]
    return [
        replace(part, leg=leg, remark=why, role="" if why else _on(leg, part.role))
        for part, leg, why in parts
        if part
    ]


def _on(leg: str, role: str) -> str:
    return leg + LANE_ROLES[role][1] if role and leg != LANE_ROLES[role][0] else role


def _with_direct(lanes: list[LaneTable], lists: Lists) -> list[LaneTable]:
    """Lanes to customers from a plant that is no site go straight there."""
    inbound = [one for one in lanes if one.leg == INBOUND and not one.remark]
    sites = ends(inbound, 1)
    plants = Names(name for name in ends(inbound, 0).names if name not in sites)
    plants = plants if inbound else _past_depots(lanes, lists)
    split = []
    for one in lanes:
        direct = one.origins.among(plants) & (one.leg == OUTBOUND)
        direct &= not (one.overridden and direct.all())
        if direct.any() and (part := one.part(direct)):
            split.append(replace(part, leg=DIRECT, role=_on(DIRECT, part.role)))
        split += filter(None, [one.part(~direct)])
    return split


def _past_depots(lanes: Sequence[LaneTable], lists: Lists) -> Names:
    """The plants, where depots are listed too and no lane names one: their lanes come from coordinates."""
    own = lists.of(SITE, PLANT).keyed
    plants, depots = (
        [name for one in own if words.echelon(one.heading) == tier for name in one.labels().names]
        for tier in (PLANT, SITE)
    )
    return Names(plants if depots and not any(ends(lanes, end).count(depots) for end in (0, 1)) else ())


def refuse_further_legs(tables: Sequence[Table], lanes: list[LaneTable], lists: Lists, log: Log) -> None:
    suppliers = known_names(lists.of(SITE, PLANT))
    inbound = [one for one in lanes if one.leg == INBOUND and one.role]
    further = (
        _search(tables, suppliers, KnownNames.of(ends(inbound, 0).names), lists, True) if inbound else []
    )
    further = [one for one in further if one.content in (COST, DISTANCE, None) and one.values.any()]
    further += [one for one in lanes if one.remark == BETWEEN and _is_onward(one, lanes)]
    for one in further[:1]:
        line = one.line()
        log.refuse(
            f"{line.described} is a third leg. {unsupported.THIRD_LEG.advice}. "
            f'To solve the last two legs alone, set it to "ignore" {line.correction("ignore")}.'
        )
    for one in lanes:
        if one not in further:
            _warn_if_left_out(one, log)
    lanes += [one for one in further if one not in lanes]


def _warn_if_left_out(one: LaneTable, log: Log) -> None:
    if one.remark in _LEFT_OUT and (one.overridden or one.content == COST) and one.values.any():
        line = one.line()
        log.warn(
            f"{line.described} is not used: {_LEFT_OUT[one.remark]}. "
            f'"ignore" ends this warning, {line.correction("ignore")}.'
        )


def _is_onward(one: LaneTable, lanes: Sequence[LaneTable]) -> bool:
    """Whether some of its origins reach customers only through it."""
    sites = ends([other for other in lanes if other.leg == OUTBOUND and other.role], 0)
    return len(sites) > 0 and any(name not in sites for name in one.origins.names)
