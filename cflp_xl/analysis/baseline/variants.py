"""Variants of a network that no table can state: its first period alone, or with some decisions held.

Each function takes a network's expanded data, and returns an altered copy.
"""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.network import Decisions, NetworkData, Shipments
from cflp_xl.model.network.expansion.names import NameList
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Split
from cflp_xl.solvers.general.check.activity import Activity

_ABOUT_FACILITIES = ("open", "opening cost")  # The measures that no flow changes.
_ROUNDING = 1e-9  # Quantities that differ by a smaller share are equal.
_SURPLUS_PENALTY = 10.0  # As a multiple of the dearest way to make, handle and ship a unit.


def first_period(data: NetworkData) -> NetworkData:
    """The first period on its own, as a steady state: goods arrive in the period in which they depart.

    A constraint on the sum of all periods is left out, as one period need not meet it.
    """

    def cut(table: Any, dimensions: int) -> Any:
        arrays = {field.name: getattr(table, field.name) for field in fields(table)}
        by_period = {name: array for name, array in arrays.items() if getattr(array, "ndim", 0) == dimensions}
        return replace(table, **{name: array[..., :1] for name, array in by_period.items()})

    def in_first_period(rules: Any) -> Any:
        return tuple(
            replace(rule, scope=replace(rule.scope, periods=Split(np.zeros(1, np.int64), periods.labels[:1])))
            for rule in rules
            if (periods := rule.scope.periods).part[0] != OUTSIDE
        )

    lanes, periods_named = cut(data.lanes, 3), data.names.periods
    is_whole_plan = len(periods_named) == 1
    return replace(
        data,
        names=replace(data.names, periods=NameList("period", periods_named.home, periods_named.names[:1])),
        options=cut(data.options, 2),
        inventory=cut(data.inventory, 3),
        demand=cut(data.demand, 3),
        processes=cut(data.processes, 2),
        lanes=replace(lanes, lead_time=_filled(lanes.lead_time, 0.0), totals=cut(lanes.totals, 3)),
        constraints=in_first_period(
            rule for rule in data.constraints if is_whole_plan or not rule.scope.adds_periods
        ),
        step_costs=in_first_period(data.step_costs),
    )


def with_facilities(data: NetworkData, must_open: Bools, may_open: Bools) -> NetworkData:
    """The same facilities in all periods, whatever Status and the constraints on facilities say.

    `must_open` and `may_open` are by option. Of a facility's sizes that must open, one is chosen.
    """
    shape = data.options.must_open.shape
    options = replace(
        data.options,
        changes=("never",) * len(data.options.changes),
        must_open=np.broadcast_to(must_open[:, None], shape),
        must_close=np.broadcast_to(~(must_open | may_open)[:, None], shape),
    )
    constraints = tuple(rule for rule in data.constraints if rule.scope.measure not in _ABOUT_FACILITIES)
    return replace(data, options=options, constraints=constraints)


def with_demand_as_delivered(data: NetworkData, held: Floats) -> NetworkData:
    """The demand replaced by what the `held` flows deliver, wherever they deliver anything."""
    delivered = _activity(data, held).delivered
    quantity = np.where(delivered > 0, delivered, data.demand.quantity)
    return replace(data, demand=replace(data.demand, quantity=quantity))


def holding(data: NetworkData, held: Floats) -> NetworkData:
    """The network with at least the flows `held`, which are by lane, product and period.

    The limits that those flows break are eased, and goods that they leave at a facility may stay there.
    """
    activity, lanes, facility_count = _activity(data, held), data.lanes, data.shape[0]
    is_settled = np.zeros(activity.arrivals.shape, bool)  # By place, product and period.
    is_settled[facility_count:] = activity.delivered >= (1 - _ROUNDING) * data.demand.quantity
    carries = lanes.carries
    if not compact(
        lanes.lead_time
    ).any():  # No other lane can deliver more, so the program does without them.
        carries = carries & ~is_settled[lanes.destination]
    settings = replace(
        data.settings,
        objective="profit" if data.settings.objective == "profit" else "cost",
        single_sourcing=data.settings.single_sourcing and not _splits_a_customer(activity),
    )
    data = with_limits_eased(data, held)
    data = replace(
        data, settings=settings, lanes=replace(data.lanes, carries=carries | (held > 0), held_flow=held)
    )
    return _with_room_for_surplus(data, activity)


def with_limits_eased(data: NetworkData, held: Floats) -> NetworkData:
    """Each maximum raised to what the flows `held` need, and no minimum where they say what was shipped."""
    activity, options, processes, given = (
        _activity(data, held),
        data.options,
        data.processes,
        data.lanes.totals,
    )
    facility_count = data.shape[0]

    throughput = activity.in_option_unit(activity.departures)
    a_size_fits = np.zeros(facility_count, bool)
    fits = (throughput <= options.capacity).all(axis=1) & ~options.must_close.any(axis=1)
    a_size_fits[options.facility[fits]] = True
    options = replace(
        options,
        capacity=np.maximum(options.capacity, np.where(a_size_fits[options.facility, None], 0.0, throughput)),
        min_throughput=np.where(throughput > 0, 0.0, options.min_throughput),
    )

    to_make = (activity.departures - activity.arrivals[:facility_count])[
        processes.facility, processes.product
    ]
    can_make = np.zeros(data.shape)
    np.add.at(can_make, (processes.facility, processes.product), processes.capacity)
    is_supplied = np.zeros(facility_count, bool)
    is_supplied[data.lanes.destination[data.lanes.destination < facility_count]] = True
    must_make_more = to_make > can_make[processes.facility, processes.product]
    must_make_more &= ~is_supplied[processes.facility, None]
    processes = replace(processes, capacity=np.where(must_make_more, to_make, processes.capacity))

    max_flow = np.array(given.max_flow)
    for index, shipments in activity.shipments_of_totals.items():
        max_flow[index] = max(max_flow[index], activity.in_lane_unit[shipments].sum())
    has_history = activity.arrivals.sum(axis=(1, 2))[data.lanes.destination, None, None] > 0
    given = replace(
        given,
        max_flow=max_flow,
        min_flow=np.where(has_history, 0.0, given.min_flow),
        min_if_used=np.where(has_history, 0.0, given.min_if_used),
    )
    return replace(data, options=options, processes=processes, lanes=replace(data.lanes, totals=given))


def without_constraints(data: NetworkData) -> NetworkData:
    """The network without the rows of Constraints that allow no exception."""
    return replace(data, constraints=tuple(rule for rule in data.constraints if rule.penalty is not None))


def without_limits(data: NetworkData) -> NetworkData:
    """The network without any capacity, minimum or constraint, and without single sourcing."""

    def lifted(table: Any, maximums: tuple[str, ...], minimums: tuple[str, ...]) -> Any:
        limits = dict.fromkeys(maximums, np.inf) | dict.fromkeys(minimums, 0.0)
        return replace(table, **{name: _filled(getattr(table, name), limits[name]) for name in limits})

    lane_totals = lifted(data.lanes.totals, ("max_flow",), ("min_flow", "min_if_used"))
    return replace(
        without_constraints(data),
        settings=replace(data.settings, single_sourcing=False),
        options=lifted(data.options, ("capacity", "storage_capacity"), ("min_throughput",)),
        processes=lifted(data.processes, ("capacity",), ("min_if_used",)),
        inventory=lifted(data.inventory, ("max_stock",), ("min_stock",)),
        lanes=replace(data.lanes, totals=lane_totals),
        step_costs=tuple(replace(cost, up_to=np.append(cost.up_to[:-1], np.inf)) for cost in data.step_costs),
    )


def _with_room_for_surplus(data: NetworkData, activity: Activity) -> NetworkData:
    """Let each facility keep what the held flows bring and do not take away.

    Where the tables allow no stock, it pays a penalty, so that the goods move on if they can.
    """
    inventory, lanes, options = data.inventory, data.lanes, data.options
    arrivals = activity.arrivals[: data.shape[0]]
    surplus, stock = np.zeros(data.shape), inventory.initial_stock * arrivals.any(axis=2)
    for period in range(data.shape[2]):
        stock = np.maximum(stock + arrivals[:, :, period] - activity.departures[:, :, period], 0.0)
        surplus[:, :, period] = np.where(stock > _ROUNDING * arrivals.max(axis=2), stock, 0.0)
    if not surplus.any():
        return data
    per_amount = lanes.tariffs().max(initial=0) + options.handling_cost.max(initial=0)
    dearest = per_amount * data.units.amounts.max() + data.processes.unit_cost.max(initial=0)
    inventory = replace(
        inventory,
        allowed=inventory.allowed | (surplus > 0),
        max_stock=np.maximum(np.where(inventory.allowed, inventory.max_stock, 0.0), surplus),
        holding_cost=np.where(inventory.allowed, inventory.holding_cost, _SURPLUS_PENALTY * (dearest or 1.0)),
    )
    storage_capacity = np.where(surplus.sum(axis=1)[options.facility] > 0, np.inf, options.storage_capacity)
    return replace(data, inventory=inventory, options=replace(options, storage_capacity=storage_capacity))


def _activity(data: NetworkData, held: Floats) -> Activity:
    """The departures and arrivals of the flows `held`, with every size of every facility open."""
    lane, product, period = np.nonzero(held)
    decisions = Decisions(
        open=np.ones(data.options.capacity.shape, bool),
        shipments=Shipments(lane, product, period, held[lane, product, period]),
        production=np.zeros(data.processes.capacity.shape),
        stock=np.zeros(data.shape),
    )
    return Activity(data, decisions)


def _splits_a_customer(activity: Activity) -> bool:
    """Whether some customer is served from more than one facility."""
    delivers = activity.destination >= activity.data.shape[0]
    pairs = np.unique(np.column_stack([activity.destination, activity.origin])[delivers], axis=0)
    return len(pairs) > len(np.unique(pairs[:, 0]))


def _filled(like: np.ndarray, value: float) -> Floats:
    return np.broadcast_to(value, like.shape)
