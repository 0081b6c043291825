"""How much of each product some optimal plan moves at most. Every "big M" of the model rests on this.

Total demand is not such a bound. An optimal plan may move a surplus: into a minimum stock, round a circle
to meet a minimum flow, or to reach a discount. But take any optimal plan, and reduce each stream of goods
that serves no customer. That costs nothing more, and can go on until the stream meets a minimum or a
discount that it exactly reaches. So the surplus need not exceed the sum of all those thresholds and the
initial stock. A surplus of a component may be made into a product, which then draws on other components.
"""

import numpy as np

from cflp_xl.model import InputError
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import NetworkData
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Scope, StepCost

_MARGIN = 2.0  # Keeps the bounds from binding, where they would take a share of the shadow prices.


def product_volumes(data: NetworkData) -> Floats:
    """By product and period: the most that need be made, held, or sent by any one facility."""
    demand = data.demand.quantity.sum(axis=0)
    has_stock = bool(compact(data.inventory.allowed).any())
    if has_stock or compact(data.lanes.lead_time).any():
        demand = np.cumsum(demand[:, ::-1], axis=1)[:, ::-1]  # Goods may be on their way to any later period.
    surplus = np.zeros(len(demand))
    if has_stock or _has_circles(data):  # Otherwise a surplus has nowhere to go.
        surplus = _MARGIN * (_thresholds(data) + _rewarded_quantities(data, has_stock))
    least_use, most_use = _uses(data)
    for product in data.components.order:
        for component, quantity in least_use.get(product, {}).items():
            surplus[product] += surplus[component] / quantity
    volumes = demand + surplus[:, None]
    for product in reversed(data.components.order):
        for component, quantity in most_use.get(product, {}).items():
            volumes[component] += quantity * volumes[product]
    return volumes


def _uses(data: NetworkData) -> tuple[dict[int, dict[int, float]], dict[int, dict[int, float]]]:
    """The least and the most of each component that a unit of each product takes, over its recipes."""
    least: dict[int, dict[int, float]] = {}
    most: dict[int, dict[int, float]] = {}
    components = data.components
    products = data.processes.product[components.process].tolist()
    for product, component, quantity in zip(
        products, components.component.tolist(), components.quantity.tolist(), strict=True
    ):
        least_so_far, most_so_far = least.setdefault(product, {}), most.setdefault(product, {})
        least_so_far[component] = min(quantity, least_so_far.get(component, quantity))
        most_so_far[component] = max(quantity, most_so_far.get(component, quantity))
    return least, most


def _has_circles(data: NetworkData) -> bool:
    """Whether the lanes let goods come back to a facility."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    lanes, count = data.lanes, len(data.names.facilities)
    transfers = lanes.destination < count
    ends = lanes.origin[transfers], lanes.destination[transfers]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(count, count))
    return bool(connected_components(graph, connection="strong")[0] < count)


def _quantity_for(threshold: Floats | float, amounts: Floats) -> Floats:
    """The quantity that reaches a threshold, if each unit counts `amounts`. 0 where a unit counts nothing."""
    return np.where(amounts > 0, threshold / np.where(amounts > 0, amounts, 1.0), 0.0)


def _thresholds(data: NetworkData) -> Floats:
    """By product: the quantity that would, on its own, reach every minimum and every discount."""
    inventory, options, lanes, processes = data.inventory, data.options, data.lanes, data.processes
    facility_count, product_count, _ = data.shape
    total = inventory.initial_stock.sum(axis=0) + inventory.min_stock.sum(axis=(0, 2))
    total += np.bincount(processes.product, processes.min_if_used.sum(axis=1), product_count)

    option, period = np.nonzero(options.min_throughput)
    amounts = data.units.amounts[options.unit[option, period], options.facility[option]]
    total += _quantity_for(options.min_throughput[option, period, None], amounts).sum(axis=0)

    minimum = np.maximum(compact(lanes.totals.min_flow), compact(lanes.totals.min_if_used))
    if minimum.any():
        minimum = np.broadcast_to(minimum, lanes.totals.min_flow.shape)
        lane, product_set, period = np.nonzero(
            (minimum > 0) & (lanes.destination < facility_count)[:, None, None]
        )
        amounts = data.units.amounts[
            lanes.unit[lane, :, period], lanes.origin[lane, None], np.arange(product_count)
        ]
        amounts = amounts * lanes.totals.set_products[product_set]
        total += _quantity_for(minimum[lane, product_set, period, None], amounts).sum(axis=0)

    if lanes.held_flow is not None:
        total += lanes.held_flow[lanes.destination < facility_count].sum(axis=(0, 2))

    for constraint in data.constraints:
        if constraint.minimum > 0:
            total += _quantity_within(data, constraint.scope, constraint.minimum)
    for step_cost in data.step_costs:
        total += _quantity_within(data, step_cost.scope, _last_discount(step_cost))
    return total


def _last_discount(step_cost: StepCost) -> float:
    """The highest break at which the total cost falls, or 0 if it never does."""
    breaks = step_cost.up_to[:-1]
    rises = np.diff(step_cost.fixed_cost)
    if step_cost.all_units:
        rises = rises + np.diff(step_cost.unit_cost) * breaks
    return float(breaks[rises < 0].max(initial=0))


def _quantity_within(data: NetworkData, scope: Scope, threshold: float) -> Floats:
    """By product: the quantity that brings each total of a scope to a threshold."""
    if scope.measure == "co2":
        amounts = _least_emissions(data)
    elif scope.measure in ("flow", "production", "stock"):
        at_facilities = data.units.amounts[scope.unit]
        amounts = np.where(at_facilities > 0, at_facilities, np.inf).min(axis=0)
    else:
        return np.zeros(len(data.names.products))
    totals_of_one_product = np.prod(scope.shape) / len(scope.products.labels)
    return totals_of_one_product * _quantity_for(threshold, amounts) * (scope.products.part != OUTSIDE)


def _least_emissions(data: NetworkData) -> Floats:
    """By product: at most the least CO2, other than none, of making a unit or of shipping it on one lane."""

    def least_positive(values: Floats) -> float:
        return float(values[values > 0].min(initial=np.inf))

    per_unit = least_positive(compact(data.lanes.co2) * np.nan_to_num(compact(data.lanes.distance)))
    amounts = np.where(data.units.amounts > 0, data.units.amounts, np.inf).min(axis=(0, 1))
    return np.minimum(per_unit * amounts, least_positive(data.processes.co2))


def _rewarded_quantities(data: NetworkData, has_stock: bool) -> Floats:
    """By product: the most that can be made, or shipped between facilities, at a negative cost."""
    processes, lanes, options = data.processes, data.lanes, data.options
    facility_count, product_count, _ = data.shape
    total = np.zeros(product_count)
    if has_stock:
        for process, period in np.argwhere(processes.available & (processes.unit_cost < 0)).tolist():
            total[processes.product[process]] += processes.capacity[process, period]
            _require_limit(total, data.sources.cell("Production", "Unit cost", process, period), "Capacity")
    if not (compact(lanes.unit_cost) < 0).any():
        return total
    rewarded = lanes.carries & (lanes.unit_cost < 0) & (lanes.destination < facility_count)[:, None, None]
    for lane, product, period in np.argwhere(rewarded).tolist():
        origin, sets = lanes.origin[lane], lanes.totals.set_products[:, product]
        amount = data.units.amounts[lanes.unit[lane, product, period], origin, product]
        if amount > 0:
            limit = lanes.totals.max_flow[lane, sets, period].min(initial=np.inf) / amount
            sizes = options.facility == origin
            counted = data.units.amounts[options.unit[sizes, period], origin, product]
            if counted.all():
                limit = min(limit, (options.capacity[sizes, period] / counted).max())
            total[product] += limit
            _require_limit(total, data.sources.cell("Lanes", "Unit cost", lane, product, period), "Max flow")
    return total


def _require_limit(total: Floats, cell: str | None, header: str) -> None:
    if np.isinf(total).any():
        raise InputError(
            f"The Unit cost in {cell} is negative and has no {header}, so a plan might earn without end by "
            f"moving goods that no customer needs. Type a {header} in that row, or a cost of 0 or more."
        )
