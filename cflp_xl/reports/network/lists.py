"""Lists a plan's flows, production, stock and shortfalls, and each facility's use of its capacity."""

import numpy as np

from cflp_xl.cells.page import PREFIX
from cflp_xl.model.network import Plan
from cflp_xl.reports.layout.formats import SHARE, distance_format, with_unit
from cflp_xl.reports.network.flat_list import FlatList, ratio
from cflp_xl.solvers.general.check.activity import Activity

FLOWS = f"{PREFIX}Flows"
PRODUCTION = f"{PREFIX}Production plan"
STOCK = f"{PREFIX}Stock levels"
SHORTFALLS = f"{PREFIX}Shortfalls"
FACILITY_USE = f"{PREFIX}Facility use"


def flow_list(plan: Plan) -> FlatList:
    """Return a row for each lane, product and period in which anything departs."""
    data = plan.network.data
    names, activity = data.names, Activity(data, plan.decisions)
    flows = FlatList(FLOWS)
    flows.add_names("From", names.facilities, activity.origin)
    flows.add_names("To", names.places, activity.destination)
    is_transfer = activity.destination < len(names.facilities)
    if is_transfer.any():
        flows.add_text("Goes to", np.where(is_transfer, "facility", "customer").tolist())
    flows.add_names("Mode", names.modes, data.lanes.mode[activity.lane])
    flows.add_names("Product", names.products, activity.product)
    flows.add_names("Period", names.periods, activity.period)
    if (activity.arrival != activity.period).any():
        flows.add_names("Arrives", names.periods, activity.arrival)
    flows.add_amounts("Quantity", activity.quantity)
    unit = (
        data.settings.distance_unit if data.locations.geographic else data.settings.given.get("Distance unit")
    )
    longest = float(np.nan_to_num(activity.distance).max(initial=0.0))
    flows.add_numbers(with_unit("Distance", unit), activity.distance, distance_format(longest))
    flows.add_amounts("Transport cost", plan.accounts.freight)
    flows.add_rates("Transport cost per unit", plan.accounts.freight / activity.quantity)
    flows.add_amounts("Lane fixed cost", plan.accounts.lane_fixed_costs)
    flows.add_amounts("CO2", activity.shipment_co2)
    return flows


def production_list(plan: Plan) -> FlatList:
    """Return a row for each facility, product, recipe and period in which anything is made."""
    names, processes = plan.network.data.names, plan.network.data.processes
    period, process = np.nonzero(plan.decisions.production.T)
    made = plan.decisions.production[process, period]
    production = FlatList(PRODUCTION)
    production.add_names("Facility", names.facilities, processes.facility[process])
    production.add_names("Product", names.products, processes.product[process])
    production.add_names("Recipe", names.recipes, processes.recipe[process])
    production.add_names("Period", names.periods, period)
    production.add_amounts("Quantity", made)
    production.add_amounts("Capacity", processes.capacity[process, period])
    production.add_numbers("Utilisation", ratio(made, processes.capacity[process, period]), SHARE)
    production.add_amounts("Production cost", made * processes.unit_cost[process, period])
    production.add_amounts("Setup cost", processes.setup_cost[process, period])
    production.add_amounts("CO2", made * processes.co2[process, period])
    return production


def stock_list(plan: Plan) -> FlatList:
    """Return a row for each facility, product and period that ends with stock."""
    names, inventory = plan.network.data.names, plan.network.data.inventory
    period, facility, product = np.nonzero(plan.decisions.stock.transpose(2, 0, 1))
    index = facility, product, period
    held = plan.decisions.stock[index]
    stock = FlatList(STOCK)
    stock.add_names("Facility", names.facilities, facility)
    stock.add_names("Product", names.products, product)
    stock.add_names("Period", names.periods, period)
    stock.add_amounts("Closing stock", held)
    stock.add_amounts("Min stock", inventory.min_stock[index])
    stock.add_amounts("Max stock", inventory.max_stock[index])
    stock.add_amounts("Holding cost", held * inventory.holding_cost[index])
    return stock


def shortfall_list(plan: Plan) -> FlatList:
    """Return a row for each customer, product and period whose demand is not met in full."""
    names, demand = plan.network.data.names, plan.network.data.demand
    period, customer, product = np.nonzero(plan.accounts.shortfalls.transpose(2, 0, 1))
    index = customer, product, period
    wanted, unserved = demand.quantity[index], plan.accounts.shortfalls[index]
    shortfalls = FlatList(SHORTFALLS)
    shortfalls.add_names("Customer", names.customers, customer)
    shortfalls.add_names("Product", names.products, product)
    shortfalls.add_names("Period", names.periods, period)
    shortfalls.add_amounts("Demand", wanted)
    shortfalls.add_amounts("Served", wanted - unserved, always=len(wanted) > 0)
    shortfalls.add_amounts("Unserved", unserved)
    shortfalls.add_numbers("Share served", 1 - unserved / wanted, SHARE)
    shortfalls.add_amounts("Shortage cost", unserved * demand.shortage_cost[index])
    shortfalls.add_amounts("Revenue forgone", unserved * demand.price[index])
    return shortfalls


def facility_list(plan: Plan) -> FlatList:
    """Return a row for each facility and period in which it is open, or in which it closes."""
    data, is_open = plan.network.data, plan.decisions.open
    names, options, activity = data.names, data.options, Activity(data, plan.decisions)
    closes = activity.open_before & ~activity.facility_open[options.facility]
    period, option = np.nonzero((is_open | closes).T)
    index = option, period
    throughput = activity.in_option_unit(activity.departures)[index]
    stock = activity.in_option_unit(plan.decisions.stock)[index]
    capacity = np.where(is_open, options.capacity, np.nan)[index]
    storage_capacity = np.where(is_open, options.storage_capacity, np.nan)[index]

    use = FlatList(FACILITY_USE)
    use.add_names("Facility", names.facilities, options.facility[option])
    use.add_names("Size", names.sizes, options.size[option])
    use.add_names("Period", names.periods, period)
    if closes.any():
        use.add_text("Status", np.where(closes[index], "closes", "open").tolist())
    if options.unit[index].any():
        use.add_text("Unit", [data.units.names[unit] for unit in options.unit[index].tolist()])
    use.add_amounts("Throughput", throughput, always=len(option) > 0)
    use.add_amounts("Capacity", capacity)
    use.add_numbers("Utilisation", ratio(throughput, capacity), SHARE)
    use.add_amounts("Closing stock", stock)
    use.add_amounts("Storage capacity", storage_capacity)
    use.add_numbers("Storage used", ratio(stock, storage_capacity), SHARE)
    use.add_amounts("Fixed cost", np.where(is_open, options.fixed_cost, 0.0)[index])
    use.add_amounts("Opening cost", activity.opening_costs[index])
    use.add_amounts("Closing cost", (options.closing_cost * closes)[index])
    use.add_amounts("Handling cost", options.handling_cost[index] * throughput)
    return use
