"""Finds what one table needs from another and does not get: a lane, a distance, a weight, a load size."""

from contextlib import suppress

import numpy as np

from cflp_xl.model.arrays import Bools
from cflp_xl.model.network import schema
from cflp_xl.model.network.expansion.context import Context
from cflp_xl.model.network.expansion.data import NetworkData
from cflp_xl.model.network.expansion.names import UnknownName
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Constraint, StepCost
from cflp_xl.model.network.expansion.tables.units import require_amounts
from cflp_xl.model.network.faults import MOST_OF_ONE_SORT, likely_match
from cflp_xl.model.wording import join_names, number


def check_completeness(context: Context, data: NetworkData) -> None:
    """Add a fault, or a warning, for each gap between the tables."""
    facility_count = len(data.names.facilities)
    wanted = np.ones((len(data.names.places), len(data.names.products)), bool)
    wanted[facility_count:] = (data.demand.quantity > 0).any(axis=2)
    useful = compact(data.lanes.carries).any(axis=2) & wanted[data.lanes.destination]  # By lane and product.
    _check_customers_are_reached(context, data)
    _check_distances(context, data, useful)
    _check_load_sizes(context, data)
    _check_weights(context, data, useful)
    _check_objective(context, data)
    _warn_of_negative_costs(context)
    _warn_of_unconnected_facilities(context, data)
    _warn_of_idle_min_fill(context, data)


def _check_customers_are_reached(context: Context, data: NetworkData) -> None:
    """Report each customer with demand for a product that no lane brings to it."""
    names, demand, lanes = data.names, data.demand, data.lanes
    reached = np.zeros((len(names.places), len(names.products)), bool)
    lane, product = np.nonzero(np.broadcast_to(compact(lanes.priced).any(axis=2), lanes.priced.shape[:2]))
    reached[lanes.destination[lane], product] = True
    reached[_destinations_of_misspelt_origins(context)] = True
    reached = reached[len(names.facilities) :]
    stranded = (demand.quantity > 0) & ~reached[:, :, None]
    must_be_served = stranded & (~demand.may_go_short | (demand.min_fill > 0))
    served_customers = [names.customers[customer] for customer in np.flatnonzero(reached.any(axis=1))]
    for count, customer in enumerate(np.flatnonzero(must_be_served.any(axis=(1, 2))).tolist()):
        product, period = np.argwhere(must_be_served[customer])[0].tolist()
        name = names.customers[customer]
        cell = data.sources.cell("Demand", "Demand", customer, product, period) or "Shipments"
        problem = f"carries {names.products[product]} to" if reached[customer].any() else "reaches"
        cure = "Add a row to Lanes, with a Unit cost or a Rate."
        may_be_misspelt = not reached[customer].any() and not len(context.tables[schema.CUSTOMERS])
        if may_be_misspelt and count < MOST_OF_ONE_SORT and (match := likely_match(name, served_customers)):
            cure += f' Or is it a misspelling of "{match}"?'
        context.faults.add(f"No lane {problem} {name}, whose demand is in {cell}. {cure}", sort="unreached")
    left_short = np.flatnonzero(stranded.any(axis=(1, 2)) & ~must_be_served.any(axis=(1, 2)))
    if len(left_short):
        customers = join_names(names.customers[customer] for customer in left_short)
        context.faults.warn(f"No lane carries some of the demand of {customers}, so it goes unserved.")


def _destinations_of_misspelt_origins(context: Context) -> Bools:
    """The places in the rows of Lanes whose From is unknown. They may be reached once that is corrected."""
    table, names = context.tables[schema.LANES], context.names
    places = np.zeros(len(names.places), bool)
    unknown = {cell for cell in set(table["From"].tolist()) if names.facilities.find(cell) is None}
    if unknown:
        for cell in set(table["To"][[origin in unknown for origin in table["From"].tolist()]].tolist()):
            with suppress(UnknownName):
                places |= names.places.mask(cell)
    return places


def _check_distances(context: Context, data: NetworkData, useful: Bools) -> None:
    """Report the `useful` lanes whose distance is needed, as it is for a Rate, but is unknown."""
    lanes = data.lanes
    unknown = np.isnan(compact(lanes.distance))
    if not unknown.any():
        return
    unknown = unknown & useful[:, :, None]
    needs = {"Rate": compact(lanes.rate) != 0, "CO2": compact(lanes.co2) != 0}
    for header, needed in needs.items():
        lacking = np.broadcast_to(unknown & needed & compact(lanes.carries), lanes.carries.shape)
        if lacking.any():
            index = np.unravel_index(lacking.argmax(), lacking.shape)
            _report_distances(
                context,
                data,
                data.sources.cell("Lanes", header, *index),
                np.count_nonzero(lacking, axis=(1, 2)) > 0,
            )
    by_load = unknown.any(axis=(1, 2))[:, None, None] & (lanes.totals.rate_per_load != 0)
    if by_load.any():
        cell = data.sources.cell("Lanes", "Rate per load", *np.argwhere(by_load)[0])
        _report_distances(context, data, cell, by_load.any(axis=(1, 2)))
    for constraint in data.constraints:
        scope = constraint.scope
        if np.isfinite(scope.within_distance) or scope.measure == "average distance":
            cell = context.tables[schema.CONSTRAINTS].cell(constraint.row, "Measure")
            _report_distances(
                context, data, cell, unknown.any(axis=(1, 2)) & _lanes_in_scope(data, constraint)
            )
    if data.settings.objective == "shortest longest lane":
        deliveries = lanes.destination >= len(data.names.facilities)
        _report_distances(
            context, data, data.settings.cell("Objective"), unknown.any(axis=(1, 2)) & deliveries
        )


def _report_distances(context: Context, data: NetworkData, cell: str | None, lacking: Bools) -> None:
    """Add a fault if `cell` needs the distances of lanes that have none."""
    if not lacking.any():
        return
    lanes, places = data.lanes, data.names.places
    ends = np.unique(np.append(lanes.origin[lacking], lanes.destination[lacking]))
    unplaced = ends[np.isnan(data.locations.points[ends]).any(axis=1)]
    first = int(lacking.argmax())
    others = f" and {lacking.sum() - 1:,} more" if lacking.sum() > 1 else ""
    lists = [context.tables[table] for table in (schema.FACILITIES, schema.CUSTOMERS)]
    about_addresses = ""
    if any(table.filled("City", "Address", "Postcode").any() for table in lists):
        about_addresses = (
            " An address counts only once it is found, which happens when a workbook or file is read. In "
            "Python, cflp_xl.read looks addresses up, and Network does not."
        )
    context.faults.add(
        f"{cell} needs the distance of the lane from {places[lanes.origin[first]]} to "
        f"{places[lanes.destination[first]]}{others}. Type a Distance in Lanes, or give the Latitude and "
        f"Longitude of {join_names(places[place] for place in unplaced)}.{about_addresses}",
        sort="distance",
    )


def _check_load_sizes(context: Context, data: NetworkData) -> None:
    """Report a lane that is charged by the load but has no Load size."""
    totals = data.lanes.totals
    no_size = ~(compact(totals.load_size) > 0)
    charges = {"Cost per load": totals.cost_per_load, "Rate per load": totals.rate_per_load}
    for header, charge in (charges | {"Min charge": totals.min_charge}).items():
        lacking = no_size & (compact(charge) > 0)
        if lacking.any() and len(data.lanes):
            context.faults.add(
                f"{data.sources.cell('Lanes', header, *np.argwhere(lacking)[0])} gives a {header}, but the "
                "lane has no Load size. Type how much one load holds, above 0, in a row with the same "
                "Product."
            )


def _lanes_in_scope(data: NetworkData, rule: Constraint | StepCost) -> Bools:
    lanes, scope = data.lanes, rule.scope
    inside = (scope.origins.part[lanes.origin] != OUTSIDE) & (scope.modes.part[lanes.mode] != OUTSIDE)
    return inside & (scope.destinations.part[lanes.destination] != OUTSIDE)


def _check_weights(context: Context, data: NetworkData, useful: Bools) -> None:
    """Report a product that needs a Weight and has none.

    A product without a Weight must not count as weightless where something is counted by Weight.
    """
    units, lanes, options, cell = data.units, data.lanes, data.options, data.sources.cell
    for unit in np.flatnonzero(units.unknown.any(axis=1)).tolist():
        on_lanes = (compact(lanes.unit) == unit).any(axis=2) & useful & units.unknown[unit]
        if on_lanes.any():
            lane, product = np.argwhere(on_lanes)[0].tolist()
            period = int(np.argmax(lanes.unit[lane, product] == unit))
            require_amounts(
                context, units, unit, on_lanes.any(axis=0), cell("Lanes", "Unit", lane, product, period)
            )
        for option in np.flatnonzero((options.unit == unit).any(axis=1)).tolist():
            shipped = useful[lanes.origin == options.facility[option]].any(axis=0)
            period = int(np.argmax(options.unit[option] == unit))
            require_amounts(context, units, unit, shipped, cell("Facilities", "Unit", option, period))
    rules: list[tuple[Constraint | StepCost, str]] = []
    rules += [(rule, context.tables[schema.CONSTRAINTS].cell(rule.row, "Unit")) for rule in data.constraints]
    rules += [
        (rule, context.tables[schema.STEP_COSTS].cell(rule.rows[0], "Unit")) for rule in data.step_costs
    ]
    for rule, unit_cell in rules:
        if units.unknown[rule.scope.unit].any():
            require_amounts(
                context, units, rule.scope.unit, _products_measured(data, rule, useful), unit_cell
            )


def _products_measured(data: NetworkData, rule: Constraint | StepCost, useful: Bools) -> Bools:
    """Which products can count towards the measure of a constraint or a step cost."""
    scope = rule.scope
    facilities = scope.origins.part != OUTSIDE
    if scope.measure == "production":
        products = np.zeros(len(data.names.products), bool)
        products[data.processes.product[facilities[data.processes.facility]]] = True
    elif scope.measure == "stock":
        products = np.count_nonzero(data.inventory.allowed[facilities], axis=(0, 2)) > 0
    else:
        products = np.count_nonzero(useful[_lanes_in_scope(data, rule)], axis=0) > 0
    return products & (scope.products.part != OUTSIDE)


def _check_objective(context: Context, data: NetworkData) -> None:
    has_distance = any(np.isfinite(rule.scope.within_distance) for rule in data.constraints)
    if data.settings.objective == "most covered" and not has_distance:
        context.faults.add(
            f"{data.settings.cell('Objective')} asks for the most covered, which needs a distance. Add a "
            "row to Constraints with the Measure served, a Within distance, and a Min of 0."
        )


def _warn_of_negative_costs(context: Context) -> None:
    for table in (context.tables[schema.LANES], context.tables[schema.PRODUCTION]):
        negative = np.flatnonzero(table["Unit cost"] < 0).tolist()
        if negative:
            others = f", as are {len(negative) - 1:,} more" if len(negative) > 1 else ""
            context.faults.warn(
                f"The Unit cost in {table.cell(negative[0], 'Unit cost')} is negative "
                f"({number(table['Unit cost'][negative[0]])}){others}. The plan earns that on every unit."
            )


def _warn_of_unconnected_facilities(context: Context, data: NetworkData) -> None:
    """A misspelt name in Facilities makes a new facility, and the one that was meant lacks that row."""
    names = data.names.facilities
    has_lane = np.zeros(len(data.names.places), bool)
    has_lane[data.lanes.origin] = has_lane[data.lanes.destination] = True
    unconnected = [names[facility] for facility in np.flatnonzero(~has_lane[: len(names)])]
    if unconnected:
        match = likely_match(unconnected[0], set(names.names) - set(unconnected))
        spelling = f' Or is "{unconnected[0]}" in Facilities a misspelling of "{match}"?' if match else ""
        context.faults.warn(
            f"No lane leads from or to {join_names(unconnected)}. A facility needs a row in Lanes to be of "
            f"any use.{spelling}"
        )


def _warn_of_idle_min_fill(context: Context, data: NetworkData) -> None:
    """Warn of a Min fill that has no effect.

    A Min fill alone does not let demand go short, though it may look as if it did.
    """
    table = context.tables[schema.DEMAND]
    rows = np.flatnonzero(table["Min fill"] < 1)
    has_another_use = table.filled("Price").any()  # It is for when the objective is profit.
    if len(rows) and not has_another_use and not compact(data.demand.may_go_short).any():
        context.faults.warn(
            f"The Min fill in {table.cell(int(rows[0]), 'Min fill')} has no effect, as all demand must be "
            "met. To let some go unserved, give it a Shortage cost, which may be 0."
        )
