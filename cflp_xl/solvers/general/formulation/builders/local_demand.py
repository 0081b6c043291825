"""A valid inequality that ties a supply lane with a fixed cost to the demand around its destination.

The lane's own link allows it the whole capacity of its destination. The demand there for one product is far
less, so in the linear relaxation a lane that is only slightly open could carry all of it.
"""

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.model.network import NetworkData
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.network.expansion.tables.units import QUANTITY
from cflp_xl.solvers.general.formulation.program import among
from cflp_xl.solvers.general.formulation.variables import Variables

# A facility's local customers would fill this share of its capacity. Any share is valid, and those from 0.5
# to 0.8 raised the bounds of the benchmarks most.
_LOCAL_SHARE = 0.65


def local_demand(model: Variables) -> None:
    """What a lane brings to facility f goes to its local customers, or it is kept or sent farther.

        beyond[f,k,t] <= f's departures + its closing stock - its deliveries to local customers
        x[a] <= (the local customers' demand for k in t) * used + beyond[f,k,t]

    The local customers are those that f reaches most cheaply. The rows are made for each lane between
    facilities that has the binary used, and they only tighten the linear relaxation.
    """
    data, arcs, program = model.data, model.arcs, model.program
    if not model.tight or compact(data.lanes.lead_time).any():
        return
    transfers = np.flatnonzero(arcs.destination < data.shape[0])
    switches = program.switches_of(model.flow[transfers])
    has_own_binary = ~np.isin(switches, model.states.switch)
    if not has_own_binary.any():
        return
    flows, switches = model.flow[transfers[has_own_binary]], switches[has_own_binary]
    arcs = arcs.take(transfers[has_own_binary])

    # A trip is a lane, a product and a period. It has a flow for each size and level of its origin.
    head = np.ravel_multi_index((arcs.destination, arcs.product, arcs.period), data.shape)
    trips = np.column_stack([switches, head])
    _, first, trip_of_flow = np.unique(trips, axis=0, return_index=True, return_inverse=True)
    is_local = _local_lanes(data)
    demand = _demand_over(data, is_local).ravel()[head[first]]
    is_tighter = (demand > 0) & (demand < np.bincount(trip_of_flow.ravel(), arcs.upper, len(first)))
    first, rows = first[is_tighter], np.arange(is_tighter.sum())
    nodes, node_of_trip = np.unique(head[first], return_inverse=True)
    program.rows(
        "local_demand",
        [
            *model.lane_keys(arcs.lane[first]),
            (data.names.products.names, arcs.product[first]),
            (data.names.periods.names, arcs.period[first]),
        ],
        among(is_tighter, trip_of_flow.ravel(), flows, 1.0),
        (rows, switches[first], -demand[is_tighter]),
        (rows, _add_beyond(model, nodes, is_local)[node_of_trip], -1),
        upper=0,
    )


def _local_lanes(data: NetworkData) -> Bools:
    """Which lanes lead to a facility's local customers. A facility without a capacity has none."""
    lanes, options, facility_count = data.lanes, data.options, data.shape[0]
    capacity = np.zeros(facility_count)
    known = np.where((options.unit == QUANTITY) & np.isfinite(options.capacity), options.capacity, 0.0)
    np.maximum.at(capacity, options.facility, known.max(axis=1))
    cost = np.broadcast_to(lanes.tariffs().max(axis=(1, 2)), len(lanes))

    deliveries = np.flatnonzero(lanes.destination >= facility_count)
    deliveries = deliveries[np.lexsort((cost[deliveries], lanes.origin[deliveries]))]
    origin, customer = lanes.origin[deliveries], lanes.destination[deliveries] - facility_count
    peak_demand = data.demand.quantity.sum(axis=1).max(axis=1)[customer]
    on_earlier_lanes = np.cumsum(peak_demand) - peak_demand
    on_cheaper_lanes = on_earlier_lanes - on_earlier_lanes[np.searchsorted(origin, origin)]
    is_local = np.zeros(len(lanes), bool)
    is_local[deliveries] = on_cheaper_lanes < _LOCAL_SHARE * capacity[origin]
    return is_local


def _demand_over(data: NetworkData, is_local: Bools) -> Floats:
    """By facility, product and period: the demand at the ends of its local lanes.

    It is 0, for no row, where the facility may also use the product as a component.
    """
    lanes, demand = data.lanes, np.zeros(data.shape)
    customers = lanes.destination[is_local] - data.shape[0]
    np.add.at(demand, lanes.origin[is_local], data.demand.quantity[customers])
    demand[data.processes.facility[data.components.process], data.components.component] = 0.0
    return demand


def _add_beyond(model: Variables, nodes: Ints, is_local: Bools) -> Ints:
    """Add the variables beyond[f,k,t] and their rows, for some flat indices of facility, product, period."""
    data, arcs, names = model.data, model.arcs, model.data.names
    lists = names.facilities.names, names.products.names, names.periods.names
    keys = list(zip(lists, np.unravel_index(nodes, data.shape), strict=True))
    has_row = np.isin(np.arange(np.prod(data.shape)), nodes)
    terms, upper = [], np.zeros(len(has_row))
    for outlet in (model.throughput, model.stock):
        node = np.ravel_multi_index((outlet.facility, outlet.product, outlet.period), data.shape)
        terms.append(among(has_row, node, outlet.columns, -1.0))
        most = np.zeros(len(has_row))
        np.maximum.at(most, node, outlet.upper)
        upper += most
    local = np.flatnonzero(is_local[arcs.lane])
    tails = np.ravel_multi_index((arcs.origin[local], arcs.product[local], arcs.period[local]), data.shape)
    terms.append(among(has_row, tails, model.flow[local], 1.0))
    beyond = model.program.variables("beyond", keys, upper[nodes])
    model.program.rows("beyond_local", keys, (np.arange(len(nodes)), beyond, 1), *terms, upper=0)
    return beyond
