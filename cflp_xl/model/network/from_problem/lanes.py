"""Writes the table Lanes of a problem, leg by leg. It may have millions of rows, so all is done on arrays."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.lanes import Lanes, values_at
from cflp_xl.model.network import schema
from cflp_xl.model.network.cell_values import Texts
from cflp_xl.model.network.from_problem.details import Details, LegPricing
from cflp_xl.model.network.from_problem.naming import CUSTOMERS, PLANTS, SITES, Naming
from cflp_xl.model.network.table import Table, table_of_valid_columns
from cflp_xl.model.rules import LONGEST

# A problem's rules on service pass over a delivery that has no distance. In the standard tables that is a
# fault, so such deliveries get a Mode of their own, which the constraints leave out.
MEASURED, UNMEASURED = "With a distance", "Without a distance"

_Rows: TypeAlias = dict[str, Any]  # For each header, an array with an entry for each row, or one value.


class _Side(NamedTuple):
    """The places at one end of a leg: the key cell of each, and that of them all."""

    cells: Texts
    group: str


@dataclass(frozen=True)
class _Leg:
    """The lanes of one leg that exist, in the order of their origins. Arrays have an entry for each."""

    origins: _Side
    ends: _Side
    origin: Ints
    end: Ints
    costs: Floats  # With a column for each product, or one for all.
    lengths: Floats
    pricing: LegPricing


def lanes_table(naming: Naming, details: Details) -> tuple[Table, str]:
    """The table, and the Mode of the deliveries that have a distance, which is "" if no rule needs one."""
    problem = naming.problem
    outbound, inbound, direct = _legs(naming, details)
    deliveries = [outbound] if direct is None else [outbound, direct]
    needs_modes = bool(problem.rules.on_distance()) and any(np.isinf(leg.lengths).any() for leg in deliveries)
    mode = MEASURED if needs_modes else ""
    blocks = []
    if inbound is not None:
        blocks += _rows_of(inbound, naming, by_mode=False)
    for leg in deliveries:
        blocks += _rows_of(leg, naming, by_mode=needs_modes)
    blocks += _placeholders(naming, outbound, inbound, deliveries, mode)
    return _joined(blocks), mode


def _legs(naming: Naming, details: Details) -> tuple[_Leg, _Leg | None, _Leg | None]:
    """The outbound, the inbound and the direct leg. A facility has the lanes of its first size."""
    problem, plants = naming.problem, naming.problem.plants
    facility = naming.facility_of_site
    is_first_size = np.zeros(len(facility), bool)
    is_first_size[np.unique(facility, return_index=True)[1]] = True
    to_customers = _Side(naming.destinations(naming.customers, "customer"), CUSTOMERS)

    pricing = details.legs.get("outbound", LegPricing(problem.distances))
    site, customer, costs, lengths = _existing(problem.cost_table, pricing, origins=is_first_size)
    if problem.included_handling is not None:
        costs = _less(costs, problem.included_handling[site, None])
    outbound = _Leg(
        _Side(naming.sites, SITES), to_customers, facility[site], customer, costs, lengths, pricing
    )
    if plants is None:
        return outbound, None, None

    from_plants = _Side(naming.plants, PLANTS)
    to_sites = _Side(naming.destinations(naming.sites, "facility"), SITES)
    pricing = details.legs.get("inbound", LegPricing())
    plant, site, costs, lengths = _existing(plants.costs, pricing, ends=is_first_size)
    inbound = _Leg(from_plants, to_sites, plant, facility[site], costs, lengths, pricing)
    if plants.direct_costs is None:
        return outbound, inbound, None

    pricing = details.legs.get("direct", LegPricing(plants.direct_distances))
    return (
        outbound,
        inbound,
        _Leg(from_plants, to_customers, *_existing(plants.direct_costs, pricing), pricing),
    )


def _existing(
    table: Floats | Lanes, pricing: LegPricing, *, origins: Bools | None = None, ends: Bools | None = None
) -> tuple[Ints, Ints, Floats, Floats]:
    """The origin, end, costs and length of each lane that is not barred, among these origins and ends."""
    if isinstance(table, Lanes):
        order = np.argsort(table.sites, kind="stable")
        origin, end, costs = table.sites[order], table.customers[order], table.values[order]
    else:
        origin, end = np.nonzero(table < np.inf if table.ndim == 2 else (table < np.inf).any(axis=2))
        costs = table[origin, end]
    for wanted, axis in ((origins, 0), (ends, 1)):
        if wanted is not None and not wanted.all():
            kept = wanted[(origin, end)[axis]]
            origin, end, costs = origin[kept], end[kept], costs[kept]
    lengths = (
        np.full(len(end), np.inf) if pricing.lengths is None else values_at(pricing.lengths, origin, end)
    )
    return origin, end, costs if costs.ndim == 2 else costs[:, None], lengths


def _less(costs: Floats, handling: Floats) -> Floats:
    """The costs without the handling, and without the stray digits that subtracting it would leave."""
    freight = costs - handling
    for decimals in (12, 6):
        rounded = freight.round(decimals)
        freight = np.where(rounded + handling == costs, rounded, freight)
    return freight


def _rows_of(leg: _Leg, naming: Naming, *, by_mode: bool) -> list[_Rows]:
    """The rows of a leg. One rate stands in one row, unless most of the leg's lanes are barred."""
    pricing = leg.pricing
    mode = MEASURED if by_mode else ""
    pair_count = len(leg.origins.cells) * len(leg.ends.cells)
    if pricing.rate is None or 2 * len(leg.end) < pair_count:
        return [_priced_rows(leg, naming, by_mode)]
    blocks: list[_Rows] = [
        {"From": leg.origins.group, "To": leg.ends.group, "Mode": mode, "Rate": pricing.rate}
    ]
    if not pricing.from_coordinates:
        blocks.append(_keys(leg, leg.origin, leg.end) | {"Mode": mode, "Distance": leg.lengths})
    is_barred = np.ones((len(leg.origins.cells), len(leg.ends.cells)), bool)
    is_barred[leg.origin, leg.end] = False
    return [*blocks, _keys(leg, *np.nonzero(is_barred)) | {"Mode": mode, "Status": "closed"}]


def _priced_rows(leg: _Leg, naming: Naming, by_mode: bool) -> _Rows:
    """A row for each lane, or for each of its products if their costs differ."""
    pricing = leg.pricing
    is_uniform = (leg.costs == leg.costs[:, :1]).all(axis=1)
    is_listed = leg.costs < np.inf
    is_listed[is_uniform, 1:] = False
    lane, product = np.nonzero(is_listed)
    rows = _keys(leg, leg.origin[lane], leg.end[lane])
    costs = leg.costs[is_listed]
    lengths = leg.lengths[lane]
    if not is_uniform.all():
        rows["Product"] = np.where(is_uniform[lane], "", naming.products[product])
    if pricing.rate is not None:
        rows["Rate"] = pricing.rate
    elif pricing.has_lane_rates:
        rates = np.divide(costs, lengths, out=np.zeros(len(lane)), where=lengths > 0)
        rows["Rate"] = np.where(np.isclose(rates.round(9), rates, rtol=1e-13, atol=0), rates.round(9), rates)
    else:
        rows["Unit cost"] = costs
    is_measured = lengths < np.inf
    rows["Distance"] = np.where(is_measured & (not pricing.from_coordinates), lengths, np.nan)
    if by_mode:
        rows["Mode"] = np.array([UNMEASURED, MEASURED], object)[is_measured.astype(int)]
        if naming.problem.rules.objective == LONGEST:  # At 0, it is never the longest.
            rows["Distance"][~is_measured] = 0.0
    return rows


def _placeholders(
    naming: Naming, outbound: _Leg, inbound: _Leg | None, deliveries: list[_Leg], mode: str
) -> list[_Rows]:
    """Closed lanes for what would otherwise have none, and so be a fault or lose its role.

    They are for each customer that cannot get all its products, which makes the network infeasible and not
    invalid. They are also for each site that delivers to nobody, for an empty leg, and for an unused `mode`.
    """
    problem = naming.problem
    is_reached = np.zeros(problem.product_demands.shape, bool)
    for leg in deliveries:
        lane, product = np.nonzero(np.broadcast_to(leg.costs < np.inf, (len(leg.end), problem.product_count)))
        is_reached[leg.end[lane], product] = True
    is_stranded = (problem.product_demands > 0) & ~is_reached
    if problem.rules.shortage_costs is not None:
        is_stranded &= np.isinf(problem.rules.shortage_costs)[:, None]
    closed = {"Mode": "Barred", "Unit cost": 0.0, "Status": "closed"}
    sites, customers = outbound.origins.cells, outbound.ends.cells
    blocks: list[_Rows] = [
        {"From": sites[0], "To": customers[is_stranded.any(axis=1)]} | closed,
        {"From": sites[np.bincount(outbound.origin, minlength=len(sites)) == 0], "To": customers[0]} | closed,
    ]
    if inbound is not None and not len(inbound.end):
        blocks.append({"From": inbound.origins.cells[0], "To": inbound.ends.cells[0]} | closed)
    if mode and all(np.isinf(leg.lengths).all() for leg in deliveries):
        blocks.append({"From": sites[0], "To": customers[0]} | closed | {"Mode": mode})
    return blocks


def _keys(leg: _Leg, origin: Ints, end: Ints) -> _Rows:
    return {"From": leg.origins.cells[origin], "To": leg.ends.cells[end]}


def _joined(blocks: list[_Rows]) -> Table:
    """One table of all the rows, with blanks where a block lacks a column."""
    counts = [np.broadcast_shapes((1,), *map(np.shape, block.values()))[0] for block in blocks]
    stops = np.cumsum(counts).tolist()
    columns: dict[str, np.ndarray] = {}
    for block, count, stop in zip(blocks, counts, stops, strict=True):
        for header, cells in block.items():
            if count and header not in columns:
                is_number = schema.LANES[header].kind is schema.Kind.NUMBER
                columns[header] = np.full(stops[-1], np.nan) if is_number else np.full(stops[-1], "", object)
            if count:
                columns[header][stop - count : stop] = cells
    return table_of_valid_columns(schema.LANES, columns, stops[-1])
