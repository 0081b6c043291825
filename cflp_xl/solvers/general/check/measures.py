"""The value, in a plan, of each total of a constraint or a step cost."""

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Scope
from cflp_xl.model.service import is_within
from cflp_xl.solvers.general.check.activity import Activity


def measure(activity: Activity, scope: Scope) -> Floats:
    """Each total of a scope. A share of no demand, and an average of no deliveries, is NaN."""
    data, decisions = activity.data, activity.decisions
    amounts = data.units.amounts[scope.unit]
    if scope.measure in ("flow", "production", "stock"):
        return _sums(scope, *contributions(activity, scope))
    if scope.measure in ("open", "opening cost"):
        values = decisions.open.astype(float) if scope.measure == "open" else activity.opening_costs
        option, period = np.nonzero(values)
        return _add_up(scope, values[option, period], origins=data.options.facility[option], periods=period)
    if scope.measure == "co2":
        shipping = _of_shipments(activity, scope, activity.shipment_co2)
        return (
            shipping
            if scope.names_lanes
            else shipping + _of_processes(activity, scope, activity.production_co2)
        )
    if scope.measure == "lanes":
        return _pairs_in_use(activity, scope)
    if scope.measure == "served":
        return _share_served(activity, scope)
    counted = activity.quantity * amounts[activity.origin, activity.product]
    travelled = _of_shipments(activity, scope, counted * np.nan_to_num(activity.distance), by_arrival=True)
    return _ratio(travelled, _of_shipments(activity, scope, counted, by_arrival=True))


def contributions(activity: Activity, scope: Scope) -> tuple[Ints, Floats]:
    """For a scope of flow, production or stock: the total that each entry adds to, and how much it adds.

    The entries are the shipments, or else the production or the stock above 0, in the order of `np.nonzero`.
    """
    data, decisions = activity.data, activity.decisions
    if scope.measure == "flow":
        quantity, indices = activity.quantity, _shipment_indices(activity)
    elif scope.measure == "production":
        process, period = np.nonzero(decisions.production)
        quantity = decisions.production[process, period]
        facility, product = data.processes.facility[process], data.processes.product[process]
        indices = {"origins": facility, "products": product, "periods": period}
    else:
        facility, product, period = np.nonzero(decisions.stock)
        quantity = decisions.stock[facility, product, period]
        indices = {"origins": facility, "products": product, "periods": period}
    amounts = data.units.amounts[scope.unit, indices["origins"], indices["products"]]
    return _total_of_entries(scope, len(quantity), **indices), quantity * amounts


def _total_of_entries(scope: Scope, count: int, **indices: Ints) -> Ints:
    """The total to which each entry belongs, or OUTSIDE. `indices` are named for the scope's splits."""
    total, outside = np.zeros(count, np.int64), np.zeros(count, bool)
    for name, size in zip(
        ("origins", "destinations", "modes", "products", "periods"), scope.shape, strict=True
    ):
        total *= size
        if name in indices:
            part = getattr(scope, name).part[indices[name]]
            total += part
            outside |= part == OUTSIDE
    return np.where(outside, OUTSIDE, total)


def _add_up(scope: Scope, values: Floats, **indices: Ints) -> Floats:
    return _sums(scope, _total_of_entries(scope, len(values), **indices), values)


def _sums(scope: Scope, total: Ints, values: Floats) -> Floats:
    sums = np.zeros(int(np.prod(scope.shape)))
    np.add.at(sums, total[total != OUTSIDE], values[total != OUTSIDE])
    return sums


def _shipment_indices(activity: Activity, by_arrival: bool = False) -> dict[str, Ints]:
    last_period = activity.data.shape[2] - 1
    return {
        "origins": activity.origin,
        "destinations": activity.destination,
        "modes": activity.data.lanes.mode[activity.lane],
        "products": activity.product,
        "periods": np.minimum(activity.arrival, last_period) if by_arrival else activity.period,
    }


def _of_shipments(activity: Activity, scope: Scope, values: Floats, *, by_arrival: bool = False) -> Floats:
    return _add_up(scope, values, **_shipment_indices(activity, by_arrival))


def _of_processes(activity: Activity, scope: Scope, values: Floats) -> Floats:
    processes = activity.data.processes
    process, period = np.nonzero(values)
    indices = {
        "origins": processes.facility[process],
        "products": processes.product[process],
        "periods": period,
    }
    return _add_up(scope, values[process, period], **indices)


def _pairs_in_use(activity: Activity, scope: Scope) -> Floats:
    total = _total_of_entries(scope, len(activity.lane), **_shipment_indices(activity))
    counts = np.zeros(int(np.prod(scope.shape)))
    columns = (total, activity.origin, activity.destination, activity.period)
    for total_of_pair, *_ in set(zip(*(column.tolist() for column in columns), strict=True)):
        if total_of_pair != OUTSIDE:
            counts[total_of_pair] += 1
    return counts


def _share_served(activity: Activity, scope: Scope) -> Floats:
    """A unit whose amount differs between facilities counts at its greatest, since demand has no facility."""
    data = activity.data
    amounts = data.units.amounts[scope.unit].max(axis=0)
    too_far = ~is_within(np.nan_to_num(activity.distance), scope.within_distance)
    near = np.where(too_far, 0.0, activity.quantity * amounts[activity.product])
    customer, product, period = np.nonzero(data.demand.quantity)
    wanted = data.demand.quantity[customer, product, period] * amounts[product]
    demand = _add_up(scope, wanted, destinations=customer + data.shape[0], products=product, periods=period)
    for_any_origin_and_mode = demand.reshape(scope.shape).sum(axis=(0, 2), keepdims=True)
    served = _of_shipments(activity, scope, near, by_arrival=True).reshape(scope.shape)
    return _ratio(served, for_any_origin_and_mode).ravel()


def _ratio(numerators: Floats, denominators: Floats) -> Floats:
    return numerators / np.where(denominators > 0, denominators, np.nan)
