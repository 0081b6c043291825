"""Projects the flows of the shipment history onto each period's demand."""

import numpy as np

from cflp_xl.analysis.baseline.history import PastFlows
from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.network import NetworkData

_MOST_ROUNDS = 50  # Each carries growth one echelon upstream. Only circles need more than a few.


def projected(data: NetworkData, past: PastFlows) -> Floats:
    """The flows, by lane, product and period of departure, if the past pattern meets each period's demand.

    Each customer keeps its sources, in the same shares. So does each facility, whose arrivals grow with what
    it ships and uses, once its initial stock is used up as in any other plan. Goods that it got and did not
    need are not projected, as stock cannot grow for ever.
    """
    facility_count, product_count, period_count = data.shape
    target = data.lanes.destination[past.lane], past.product
    arrived = np.zeros((len(data.names.places), product_count))
    np.add.at(arrived, target, past.quantity)
    past_needs = _needs(data, past, past.quantity[:, None])[:, :, 0]
    has_needs, inventory = past_needs > 0, data.inventory
    spare_stock = np.maximum(inventory.initial_stock - inventory.min_stock[:, :, 0], 0.0)[has_needs, None]
    past_supply = np.maximum(arrived[:facility_count], past_needs)[has_needs, None]

    # By place, product and period: what must arrive, as a multiple of what did.
    growth = np.empty((*arrived.shape, period_count))
    growth[facility_count:] = _ratio(data.demand.quantity, arrived[facility_count:, :, None])
    at_facilities = growth[:facility_count]
    at_facilities[:] = _overall_growth(data, delivered=arrived[facility_count:])
    for _ in range(_MOST_ROUNDS):
        needs = _needs(data, past, past.quantity[:, None] * growth[target])[has_needs]
        beyond_stock = np.diff(np.maximum(np.cumsum(needs, axis=1) - spare_stock, 0.0), prepend=0.0)
        if np.array_equal(beyond_stock / past_supply, at_facilities[has_needs]):
            break
        at_facilities[has_needs] = beyond_stock / past_supply
    return _by_departure(data, past, past.quantity[:, None] * growth[target])


def _overall_growth(data: NetworkData, delivered: Floats) -> Floats:
    """By period: the demand as a multiple of what the history delivered, or else of the first period's."""
    demand = data.demand.quantity
    if delivered.any():
        return demand[delivered > 0].sum(axis=0) / delivered.sum()
    return _ratio(demand.sum(axis=(0, 1)), demand[:, :, 0].sum())


def _needs(data: NetworkData, past: PastFlows, quantities: Floats) -> Floats:
    """By facility, product and period: what these quantities of the past flows take, with their components.

    A facility makes what it ships and does not get, by its recipe with the fewest components.
    """
    processes, components, facility_count = data.processes, data.components, data.shape[0]
    needs, arrivals = np.zeros((2, len(data.names.places), data.shape[1], quantities.shape[1]))
    np.add.at(needs, (data.lanes.origin[past.lane], past.product), quantities)
    np.add.at(arrivals, (data.lanes.destination[past.lane], past.product), quantities)
    leanest_first = np.argsort(totals(components.process, components.quantity, len(processes)), kind="stable")
    what_where = (processes.facility * data.shape[1] + processes.product)[leanest_first]
    in_use = np.isin(components.process, leanest_first[np.unique(what_where, return_index=True)[1]])
    for product in reversed(components.order):
        lines = in_use & (processes.product[components.process] == product)
        facility = processes.facility[components.process[lines]]
        made = np.maximum(needs[facility, product] - arrivals[facility, product], 0.0)
        np.add.at(needs, (facility, components.component[lines]), made * components.quantity[lines, None])
    return needs[:facility_count]


def _by_departure(data: NetworkData, past: PastFlows, arriving: Floats) -> Floats:
    """Put the quantities `arriving`, by flow and period, in the periods in which they must depart.

    Those that would have to depart before the first period, or while the lane has no cost, are left out.
    """
    flow, arrival = np.nonzero(arriving)
    lane, product = past.lane[flow], past.product[flow]
    lead_time = data.lanes.lead_time[lane, product, arrival].astype(np.int64)
    index = lane, product, np.maximum(arrival - lead_time, 0)
    can_depart = (
        (arrival >= lead_time) & (data.lanes.lead_time[index] == lead_time) & data.lanes.priced[index]
    )
    held = np.zeros(data.lanes.carries.shape)
    np.add.at(held, index, np.where(can_depart, arriving[flow, arrival], 0.0))
    return held


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, with 0 where the denominator is 0."""
    return numerator / np.where(denominator > 0, denominator, np.inf)
