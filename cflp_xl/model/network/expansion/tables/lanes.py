"""Expands Lanes: which lanes exist, what each carries, and its tariffs and totals."""

from dataclasses import dataclass

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network import schema
from cflp_xl.model.network.change import Change
from cflp_xl.model.network.expansion.axes import Axis, check_size, joint_axis, key_axis
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.network.expansion.names import NAME, Labels, NameList
from cflp_xl.model.network.expansion.resolver import NO_ROW, Resolver, compact
from cflp_xl.model.network.expansion.tables.locations import Locations
from cflp_xl.model.network.expansion.tables.units import Units, resolve_unit
from cflp_xl.model.network.table import Table

_PRICES = ("Unit cost", "Rate")
_OTHER_CHARGES = ("Fixed cost", "Cost per load", "Rate per load", "Min charge")
_TOTALS = tuple(column.header for column in schema.LANE_TOTALS)


@dataclass(frozen=True)
class LaneTotals:
    """The columns that hold for a sum of products. Arrays are by lane, product set and period.

    A product set is what one Product cell covers: all products, a group, or one.
    """

    set_names: tuple[str, ...]
    set_products: Bools  # By product set and product.
    fixed_cost: Floats
    min_flow: Floats
    max_flow: Floats
    min_if_used: Floats
    load_size: Floats  # NaN where there is none.
    cost_per_load: Floats
    rate_per_load: Floats
    min_charge: Floats
    whole_loads: Bools


@dataclass(frozen=True)
class Lanes:
    """The lanes that exist, in the order of origin, destination and mode.

    The first three arrays are by lane, and the others by lane, product and period of departure.
    """

    origin: Ints  # A facility.
    destination: Ints  # A place: a facility, or the number of facilities plus a customer.
    mode: Ints
    priced: Bools  # Whether the lane would carry the product then, if it were not closed.
    carries: Bools
    unit_cost: Floats
    rate: Floats
    distance: Floats  # NaN where it is unknown, which is allowed only if nothing needs it.
    lead_time: Floats
    co2: Floats
    unit: Ints
    totals: LaneTotals
    held_flow: Floats | None = None  # What must be shipped at least. No table gives it, but a baseline does.

    def __len__(self) -> int:
        return len(self.origin)

    def tariffs(self) -> Floats:
        """Unit cost + Rate x Distance, by lane, product and period. A constant axis may have length 1."""
        return compact(self.unit_cost) + compact(self.rate) * np.nan_to_num(compact(self.distance))


def expand_lanes(context: Context, units: Units, locations: Locations) -> Lanes:
    """Each lane that some row gives a cost."""
    table, settings = context.tables[schema.LANES], context.settings
    ends = [context.axis(table, header) for header in ("From", "To", "Mode")]
    product_axis, period_axis = context.axis(table, "Product"), context.axis(table, "Period")
    has_price, has_cost = table.filled(*_PRICES), table.filled(*_PRICES, *_OTHER_CHARGES)
    widest_row = (ends[0].counts * ends[1].counts)[has_cost].max(initial=0)
    check_size(table, float(widest_row) * product_axis.size * period_axis.size)
    axis = joint_axis(table, ends, has_cost, keep=lambda origin, destination, mode: origin != destination)
    _report_rows_without_lanes(context, table, axis, ends)
    _report_rows_to_the_same_place(context, table, ends)
    origin, destination = axis.indices("From"), axis.indices("To")
    resolver = context.resolver(table, axis, product_axis, period_axis)

    with_price = compact(resolver.covered(has_price))
    priced = np.where(with_price.any(axis=(1, 2), keepdims=True), with_price, compact(resolver.covered()))
    carries = priced & ~compact(resolver.says("Status", "closed"))
    straight = locations.straight_distances(origin, destination, settings.distance_unit)
    return Lanes(
        origin=origin,
        destination=destination,
        mode=axis.indices("Mode"),
        priced=np.broadcast_to(priced, resolver.shape),
        carries=np.broadcast_to(carries, resolver.shape),
        unit_cost=resolver.numbers("Unit cost"),
        rate=resolver.numbers("Rate"),
        distance=resolver.numbers("Distance", settings.road_factor * straight[:, None, None]),
        lead_time=resolver.numbers("Lead time"),
        co2=resolver.numbers("CO2"),
        unit=resolve_unit(context, units, resolver),
        totals=_expand_totals(context, table, axis, period_axis, carries),
    )


class _ProductSets(Labels):
    """The distinct Product cells of the rows with totals. Rows override each other only within one."""

    def __init__(self, cells: list[str], products: NameList) -> None:
        super().__init__("product", products.home, cells)
        self._products = products
        self.members = np.zeros((len(self), len(products)), bool)
        for index, cell in enumerate(self.names):
            if products.find(cell) is not None:
                self.members[index] = products.mask(cell)

    def mask(self, text: str) -> Bools:
        """Which sets lie within the products that a change names."""
        return np.count_nonzero(self.members & ~self._products.mask(text), axis=1) == 0


class _TotalsResolver(Resolver):
    """Resolves the totals, on which a change must not act once for each product set."""

    def _within_reach(self, change: Change, selected: Bools, given: Bools) -> Bools:
        """The totals that are given. Where a lane has none, the total of just the change's own products."""
        existing = np.broadcast_to(selected & given, self.shape)
        if change.set_to is None and not change.plus:
            return existing
        sets = self.axes[1].parts["Product"][0]
        own_set = np.zeros((1, len(sets), 1), bool)
        own_set[0, sets.select(change.where.get("Product", "")).members] = True
        return existing | (selected & own_set & ~existing.any(axis=1, keepdims=True))


def _expand_totals(
    context: Context, table: Table, axis: Axis, period_axis: Axis, carries: Bools
) -> LaneTotals:
    """Expand the columns of Lanes that apply to the combined flow of several products, such as Min flow."""
    with_totals = table.filled(*_TOTALS)
    cells = table["Product"][with_totals].tolist()
    cells += [
        c.where.get("Product", "") for c in context.changes if c.table == "Lanes" and c.column in _TOTALS
    ]
    sets = _ProductSets(cells or [""], context.names.products)
    set_cells = table.with_column("Product", np.where(with_totals, table["Product"], sets[0]))
    axes = [axis, key_axis(set_cells, "Product", sets, context.faults), period_axis]
    resolver = _TotalsResolver(table, axes, context.faults, context.changes, context.sources)

    min_flow = resolver.numbers("Min flow")
    if compact(min_flow).any():
        # A minimum that a group's row gives does not hold on a lane that is closed or lacks the products.
        rows = context.sources.rows["Lanes", "Min flow"][1]
        names_both_ends = (rows == NO_ROW) | (axis.specificity[:, :2] == NAME).all(axis=1)[rows]
        by_product = np.broadcast_to(carries, (axis.size, len(context.names.products), period_axis.size))
        carries_any = np.stack([by_product[:, members].any(axis=1) for members in sets.members], axis=1)
        min_flow = np.where(carries_any | names_both_ends, min_flow, 0.0)
    return LaneTotals(
        set_names=sets.names,
        set_products=sets.members,
        fixed_cost=resolver.numbers("Fixed cost"),
        min_flow=min_flow,
        max_flow=resolver.numbers("Max flow"),
        min_if_used=resolver.numbers("Min if used"),
        load_size=resolver.numbers("Load size"),
        cost_per_load=resolver.numbers("Cost per load"),
        rate_per_load=resolver.numbers("Rate per load"),
        min_charge=resolver.numbers("Min charge"),
        whole_loads=resolver.says("Whole loads", "yes"),
    )


def _report_rows_without_lanes(context: Context, table: Table, axis: Axis, ends: list[Axis]) -> None:
    """Report the rows that have no effect, because no row gives any of their lanes a cost."""
    origins, destinations, _ = ends
    names_are_known = (origins.counts > 0) & (destinations.counts > 0)
    idle = (axis.counts == 0) & names_are_known & ~_leads_only_to_itself(origins, destinations)
    others = [column.header for column in table.schema.values if column.header not in ("Distance", "Status")]
    closes = table["Status"] == "closed"
    harmless = ~table.filled(*others) & (table.filled("Distance") | closes)
    has_modes = len(context.names.modes) > 1
    about_modes = " A blank Mode is a mode of its own, and does not mean all modes." if has_modes else ""
    for row in np.flatnonzero(idle & ~harmless & ~closes).tolist():
        context.faults.add(
            f"{table.cell(row, 'From')} is about a lane that has no cost. Type a Unit cost or a Rate for it "
            f"(0 if it is free), or set its Status to closed.{about_modes}",
            sort="lane without a cost",
        )
    doubtful = idle & ((harmless & ~closes) | (closes & has_modes))
    if doubtful.any():
        context.faults.warn(
            f"No row gives a cost to the lanes of {table.first_cells(doubtful, 'From')}, so those rows have "
            f"no effect. To use such a lane, give it a Unit cost or a Rate.{about_modes}"
        )


def _report_rows_to_the_same_place(context: Context, table: Table, ends: list[Axis]) -> None:
    """Warn of amounts on a lane from a place to itself. Zeros, as on a matrix's diagonal, lose nothing."""
    amounts = [header for header in (*_PRICES, *_TOTALS) if schema.LANES[header].kind is schema.Kind.NUMBER]
    has_amount = np.any([np.nan_to_num(table[header]) != 0 for header in amounts], axis=0)
    lost = _leads_only_to_itself(*ends[:2]) & has_amount & (table["Status"] != "closed")
    if lost.any():
        context.faults.warn(
            "There is no lane from a place to itself, so nothing in the row of "
            f"{table.first_cells(lost, 'To')} counts. For a customer in the same town, give the customer a "
            "name of its own. For a cost on all that a facility ships, use its Handling cost."
        )


def _leads_only_to_itself(origins: Axis, destinations: Axis) -> Bools:
    """Which rows have one and the same facility as their From and their To."""
    first_origin = np.append(origins.members, -1)[origins.starts]
    first_destination = np.append(destinations.members, -1)[destinations.starts]
    return (origins.counts == 1) & (destinations.counts == 1) & (first_origin == first_destination)
