"""Gives each table of lanes its leg, and chooses the costs and distances among those of one leg."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl.reading.lines import (
    COST,
    CUSTOMER,
    DEMAND,
    DIRECT,
    DISTANCE,
    INBOUND,
    LANE_RATE,
    LANE_ROLES,
    LEGS,
    OUTBOUND,
    PLANT,
    SITE,
)
from cflp_xl.reading.log import Log
from cflp_xl.reading.roles import lacking, words
from cflp_xl.reading.roles.find_lists import is_old
from cflp_xl.reading.roles.keys import Known
from cflp_xl.reading.roles.lane_table import LaneTable
from cflp_xl.reading.roles.lanes import find_lanes
from cflp_xl.reading.roles.listings import Listing, known, overlap
from cflp_xl.reading.roles.matrices import find_matrices
from cflp_xl.reading.tables.names import Names
from cflp_xl.reading.tables.sheet import block
from cflp_xl.reading.tables.table import Table

PLAN, EMPTY, BETWEEN, FROM_CUSTOMERS = "an old plan", "empty", "between sites", "from customers"
_LEFT_OUT = {
    BETWEEN: "goods pass through one site, and never from one to another",
    FROM_CUSTOMERS: "a customer passes nothing on",
}


def find_legs(
    tables: Sequence[Table], lists: Sequence[Listing], told: list[LaneTable], located: bool
) -> list[LaneTable]:
    """All tables of lanes. Those that are to be read have a role. With `located`, coordinates could serve."""
    suppliers = known([one for one in lists if one.side != CUSTOMER])
    customers = known([one for one in lists if one.side == CUSTOMER])
    own = [one for one in told if one.leg == OUTBOUND]
    if own and not suppliers.fits(own[0].origins.names):
        suppliers = Known.of(ends(own, 0).names)
    found = _search(tables, suppliers, customers, lists, located or bool(own))
    outbound = [one for one in (*told, *found) if one.leg == OUTBOUND and not _is_plan(one, lists)]
    feeding = [one for one in outbound if not one.told and _feeds(one, outbound)]
    sites = ends([one for one in outbound if one not in feeding], 0) if outbound else None
    inbound = _search(tables, suppliers, Known.of(sites.names) if sites else suppliers, lists, True)
    for one in (*feeding, *inbound):
        among_sites = overlap(one.origins.names, one.destinations.known) > 0.75 and len(one.origins.names) > 1
        among_sites = among_sites and not _says_inbound(one)
        one.leg, one.remark = INBOUND, BETWEEN if among_sites else ""
    everything = [part for one in (*told, *found, *inbound) for part in _by_leg(one, customers)]
    everything = _with_direct(everything, lists)
    for leg in LEGS:
        _choose([one for one in everything if one.leg == leg], lists)
    return everything


def ends(lanes: Sequence[LaneTable], end: int) -> Names:
    """The origins (0) or the destinations (1) of some lanes."""
    if len(lanes) == 1:
        return (lanes[0].origins, lanes[0].destinations)[end].known
    return Names(name for one in lanes for name in (one.origins, one.destinations)[end].names)


def _search(
    tables: Sequence[Table], origins: Known, destinations: Known, lists: Sequence[Listing], wary: bool
) -> list[LaneTable]:
    """Claims what it finds. Where we are `wary`, lanes from places that no list has need a title."""
    free = [table for table in tables if not table.is_spent]
    found = [lanes for table in free for lanes in find_lanes(table, origins, destinations, lists)]
    found = [one for one in found if one.is_free]
    for lanes in found:
        lanes.line().use()
    free = [table for table in free if not table.is_spent]
    found += [matrix for matrix in find_matrices(free, origins, destinations) if matrix.is_free]
    wary = wary or any(one.sure and one.content not in ("flow", "rule") and one.values.any() for one in found)
    kept = []
    for one in found:
        titled = one.content in (COST, DISTANCE) or (one.content == "flow" and not one.is_matrix)
        margin = one.is_matrix and len(one.rows) == 1 and not titled
        titled = titled and not (one.is_matrix and one.values.size == 1)
        titled = titled and not (one.is_matrix and one.header and one.header.used)  # A stray row of another.
        if one.sure or titled or not (wary or margin or not destinations.count):
            kept.append(one)
        one.sheet.used[block(one.rows, one.columns)] = one in kept
    for one in kept:
        if one.header and one.content:
            one.header.use()
    return kept


def _says_inbound(one: LaneTable) -> bool:
    said = words.words(f"{one.title} {one.sheet.captions[0]}")
    tiers = [words.tier(one.table.title(end.column)) for end in (one.origins, one.destinations)]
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


def _by_leg(one: LaneTable, customers: Known) -> list[LaneTable]:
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


def _with_direct(lanes: list[LaneTable], lists: Sequence[Listing]) -> list[LaneTable]:
    """Lanes to customers from a plant that is no site go straight there."""
    inbound = [one for one in lanes if one.leg == INBOUND and not one.remark]
    sites = ends(inbound, 1)
    plants = Names(name for name in ends(inbound, 0).names if name not in sites)
    plants = plants if inbound else _past_depots(lanes, lists)
    split = []
    for one in lanes:
        direct = one.origins.among(plants) & (one.leg == OUTBOUND)
        direct &= not (one.told and direct.all())
        if direct.any() and (part := one.part(direct)):
            split.append(replace(part, leg=DIRECT, role=_on(DIRECT, part.role)))
        split += filter(None, [one.part(~direct)])
    return split


def _past_depots(lanes: Sequence[LaneTable], lists: Sequence[Listing]) -> Names:
    """The plants, where depots are listed too and no lane names one: their lanes come from coordinates."""
    own = [one for one in lists if one.side != CUSTOMER and one.keys]
    plants, depots = (
        [name for one in own if words.tier(one.heading) == tier for name in one.labels().names]
        for tier in (PLANT, SITE)
    )
    return Names(plants if depots and not any(ends(lanes, end).count(depots) for end in (0, 1)) else ())


def refuse_further_legs(
    tables: Sequence[Table], lanes: list[LaneTable], lists: Sequence[Listing], log: Log
) -> None:
    suppliers = known([one for one in lists if one.side != CUSTOMER])
    inbound = [one for one in lanes if one.leg == INBOUND and one.role]
    further = _search(tables, suppliers, Known.of(ends(inbound, 0).names), lists, True) if inbound else []
    further = [one for one in further if one.content in (COST, DISTANCE, None) and one.values.any()]
    further += [one for one in lanes if one.remark == BETWEEN and _is_onward(one, lanes)]
    for one in further[:1]:
        line = one.line()
        log.refuse(
            f"{line.described} is a third leg. {lacking.THIRD_LEG.advice}. "
            f'To solve the last two legs alone, set it to "ignore" {line.correction("ignore")}.'
        )
    for one in lanes:
        if (
            one.remark in _LEFT_OUT
            and (one.told or one.content == COST)
            and one not in further
            and one.values.any()
        ):
            line = one.line()
            log.warn(
                f"{line.described} is not used: {_LEFT_OUT[one.remark]}. "
                f'"ignore" ends this warning, {line.correction("ignore")}.'
            )
    lanes += [one for one in further if one not in lanes]


def _is_onward(one: LaneTable, lanes: Sequence[LaneTable]) -> bool:
    """Whether some of its origins reach customers only through it."""
    sites = ends([other for other in lanes if other.leg == OUTBOUND and other.role], 0)
    return len(sites) > 0 and any(name not in sites for name in one.origins.names)


def _choose(lanes: Sequence[LaneTable], lists: Sequence[Listing]) -> None:
    """A table titled as costs comes before a bare one, and what the planner has told before both."""
    guessed = [one for one in lanes if not one.told and not one.remark]
    told = {LANE_ROLES[one.role][1] for one in lanes if one.told}
    plans = [one for one in guessed if len(lanes) > 1 and _is_plan(one, lists)]
    plans += [one for one in guessed if any(_prices_out(one, plan) for plan in plans)]
    shipments = [one for one in guessed if one in plans or one.content == "flow"]
    spent = {one.table for one in shipments if not one.is_matrix and one.values.all()}  # Only used lanes.
    current = [one for one in guessed if one.table not in spent and not is_old(one.table)]
    usable = any(one.content in (COST, DISTANCE, None) and one not in plans for one in current) or told
    ranks = {one: _rank(one, one in plans, len(lanes) == 1) for one in (current if usable else guessed)}
    best = max(ranks.values(), default=0)
    for one in guessed:
        if (
            one in ranks
            and one.content == DISTANCE
            and DISTANCE not in told
            and not words.is_remark(one.title)
        ):
            one.role = one.leg + DISTANCE
        elif ranks.get(one) == best > 0 and not (COST in told or (told and best < 3)):
            one.role = one.leg + COST
        elif one in plans or one not in ranks or one.content == "flow":
            one.remark = PLAN if one.values.any() or one.content == "flow" else EMPTY
    roles = {LANE_ROLES[one.role][1] for one in lanes if one.role}
    for one in ranks if roles == {DISTANCE} else ():
        if one.content == "rate" and not words.is_remark(one.title):
            one.role = one.leg + LANE_RATE


def _prices_out(one: LaneTable, plan: LaneTable) -> bool:
    """Whether it holds what each shipment of an old plan cost: it is 0 just where the plan is."""
    shipped = plan.values != 0
    return one is not plan and 0 < shipped.mean() < 0.75 and np.array_equal(one.values != 0, shipped)


def _rank(one: LaneTable, is_plan: bool, alone: bool) -> int:
    """How surely the table holds the costs. 0 if it does not."""
    content = one.content
    if content in (DISTANCE, "rate", "other") or words.is_remark(one.title):
        return 0
    if content in ("flow", "rule"):  # A long title, such as "Shipment study", may be about the whole sheet.
        return int(alone and not words.says_only(one.title, content) and one.values.any())
    if is_plan or (not alone and np.isin(one.values, (0, 1)).all()):
        return int(content is not None)
    return 3 if content == COST and "total" not in words.words(one.title) else 2


def _is_plan(one: LaneTable, lists: Sequence[Listing]) -> bool:
    """Whether it is empty, or shares out each customer, or adds up to the demands."""
    if one.told or (one.content == "rule" and one.values.any()):
        return False
    values = one.values
    totals = values.sum(axis=0) if one.is_matrix else np.bincount(one.destinations.which, values[:, 0])
    if not values.any() or np.allclose(totals, 1):
        return True
    for listing in lists:
        for field in listing.fields:
            demands = np.sort(np.abs(np.nan_to_num(listing.sheet.values[listing.rows, field.at])))
            mine, theirs = np.sort(totals[totals > 0]), demands[demands > 0]
            if field.role == DEMAND and mine.shape == theirs.shape and np.allclose(mine, theirs, rtol=1e-3):
                return True
    return False
