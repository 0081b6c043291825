"""Rows that every plan obeys anyway. They tell a search early which sets of facilities cannot work."""

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.network.expansion.tables.units import QUANTITY
from cflp_xl.solvers.general.formulation.program import among
from cflp_xl.solvers.general.formulation.steps import NO_STEP
from cflp_xl.solvers.general.formulation.variables import Variables

_ROUNDING = 1e-9  # A relative margin, so that rounding cannot cut off a plan that is exactly full.


def enough_capacity(model: Variables) -> None:
    """The open facilities must be able to make, and to deliver, all the demand that must be met.

        sum of (the most that o can make) * y[o,u] over periods u <= t >= the demand up to t - Initial stock
        sum of (the most that s can deliver) * z[s] >= the demand in t, in all and of each product

    Every plan obeys these inequalities anyway, but they tighten the linear relaxation. Each has a companion
    that states the fewest facilities which can cover that demand.
    """
    if not model.tight:
        return
    demand, arcs = model.data.demand, model.arcs
    need = (demand.quantity * np.where(demand.may_go_short, demand.min_fill, 1.0)).sum(axis=0)
    has_lead_times = bool((arcs.arrival != arcs.period).any())
    _enough_to_make(model, need, goods_can_wait=has_lead_times or len(model.stock.columns) > 0)
    if not has_lead_times:
        _enough_to_deliver(model, need)


def _enough_to_make(model: Variables, need: Floats, *, goods_can_wait: bool) -> None:
    data, made = model.data, model.production
    can_make = np.zeros(data.shape)
    np.add.at(can_make, (made.facility, made.product, made.period), made.upper)
    for product, period in np.argwhere(need > 0).tolist():
        periods = slice(0 if goods_can_wait else period, period + 1)
        to_make = need[product, periods].sum() - data.inventory.initial_stock[:, product].sum()
        most = can_make[data.options.facility, product, periods]
        label = f"{data.names.products[product]} {data.names.periods[period]}".strip()
        _cover(model, "make", label, model.open[:, periods], most, to_make)


def _enough_to_deliver(model: Variables, need: Floats) -> None:
    data, through, states = model.data, model.throughput, model.states
    delivers = np.zeros(len(through.columns), bool)
    delivers[model.flow_outlet[model.arcs.destination >= data.shape[0]]] = True
    most = np.bincount(through.owner, through.upper * delivers, len(states.option))
    at = states.option, states.period
    most = np.minimum(most, np.where(data.options.unit[at] == QUANTITY, data.options.capacity[at], np.inf))
    for index, step_cost in enumerate(data.step_costs):
        is_level = (states.step_cost == index) & (step_cost.scope.unit == QUANTITY)
        most[is_level] = np.minimum(most[is_level], step_cost.up_to[states.step[is_level]])
    for period, name in enumerate(data.names.periods.names):
        now = states.period == period
        _cover(model, "deliver", name, states.switch[now], most[now], need[:, period].sum())

    # A product needs rows of its own only if some facility has less room for it than for all products.
    of_product = np.zeros((len(most), data.shape[1]))
    of_product[through.owner, through.product] = through.upper * delivers
    has_less_room = of_product < np.minimum(most[:, None], need.T[states.period])
    for product, period in np.argwhere(need > 0).tolist():
        now = (states.period == period) & (of_product[:, product] > 0)
        if has_less_room[now, product].any():
            label = f"{data.names.products[product]} {data.names.periods[period]}".strip()
            _cover(
                model, "deliver", label, states.switch[now], of_product[now, product], need[product, period]
            )


def _cover(model: Variables, verb: str, label: str, switches: Ints, most: Floats, need: float) -> None:
    """Add the rows by which binary `switches`, each giving its `most` if it is 1, cover a need."""
    columns, column_of = np.unique(switches[most > 0], return_inverse=True)
    need *= 1 - _ROUNDING
    if need <= 0 or not len(columns):
        return
    shares = np.minimum(np.bincount(column_of, most[most > 0]) / need, 1.0)
    keys = [((label,), np.zeros(1, np.int64))]
    model.program.rows(f"enough_to_{verb}", keys, (0, columns, shares), lower=1)
    fewest = int(np.searchsorted(np.cumsum(np.sort(shares)[::-1]), 1 - _ROUNDING)) + 1
    if fewest > 1:
        model.program.rows(f"fewest_to_{verb}", keys, (0, columns, 1), lower=fewest)


def enough_demand(model: Variables) -> None:
    """The facilities that ship only to customers must not need more demand than there is.

    sum of Min throughput * y[o,t] over their options <= the demand in t
    """
    data, options, arcs = model.data, model.data.options, model.arcs
    if not model.tight or not options.min_throughput.any() or (arcs.arrival != arcs.period).any():
        return
    transfer_counts = np.bincount(arcs.origin[arcs.destination < data.shape[0]], minlength=data.shape[0])
    only_delivers = (transfer_counts == 0)[options.facility, None]
    least = np.where(only_delivers & (options.unit == QUANTITY), options.min_throughput, 0.0)
    demand = data.demand.quantity.sum(axis=(0, 1)) * (1 + _ROUNDING)
    periods = np.flatnonzero((least.sum(axis=0) > demand) & (demand > 0))
    model.program.rows(
        "enough_demand",
        [(data.names.periods.names, periods)],
        (np.arange(len(periods)), model.open[:, periods], least[:, periods] / demand[periods]),
        upper=1,
    )


def high_enough_level(model: Variables) -> None:
    """An open facility with a minimum throughput must work at a level that has room for it.

    sum of z[s] over the option's levels whose Up to is at least its Min throughput >= y[o,t]
    """
    options, states = model.data.options, model.states
    at = states.option, states.period
    has_level_and_minimum = (states.step_cost != NO_STEP) & (options.min_throughput[at] > 0)
    if not model.tight or not has_level_and_minimum.any():
        return
    has_room = np.ones(len(states.option), bool)
    for index, step_cost in enumerate(model.data.step_costs):
        in_same_unit = (states.step_cost == index) & (options.unit[at] == step_cost.scope.unit)
        most = step_cost.up_to[states.step[in_same_unit]] * (1 + _ROUNDING)
        has_room[in_same_unit] = most >= options.min_throughput[at][in_same_unit]
    is_first_level = has_level_and_minimum & (states.step == 0)
    option, period = states.option[is_first_level], states.period[is_first_level]
    row, counted = np.cumsum(is_first_level) - 1, has_level_and_minimum & has_room
    model.program.rows(
        "high_enough_level",
        model.option_keys(option, period),
        (row[counted], states.switch[counted], 1),
        (np.arange(len(option)), model.open[option, period], -1),
        lower=0,
    )


def shared_room(model: Variables) -> None:
    """All the products on a lane between facilities share the room that its destination has.

        sum of x[a] over the lane's arcs in t <= (the most that the destination can take in) * open[f,t]

    Where the lane has a binary for being used, that takes the place of its origin's open[f,t].
    """
    data, arcs = model.data, model.arcs
    if not model.tight or data.shape[1] == 1:
        return
    is_transfer = (arcs.destination < data.shape[0]) & (arcs.arrival == arcs.period)
    flows, arcs = model.flow[is_transfer], arcs.take(is_transfer)
    room = _most_taken_in(model)[arcs.destination, arcs.period]
    switch = model.program.switches_of(flows)
    trips = np.column_stack([arcs.lane, arcs.period, switch])
    _, first, trip_of_flow = np.unique(trips, axis=0, return_index=True, return_inverse=True)
    trip_of_flow = trip_of_flow.ravel()
    can_fill = room[first] < np.bincount(trip_of_flow, arcs.upper, len(first))
    first = first[can_fill]
    model.program.rows(
        "shared_room",
        [*model.lane_keys(arcs.lane[first]), (data.names.periods.names, arcs.period[first])],
        among(can_fill, trip_of_flow, flows, 1.0),
        (np.arange(len(first)), switch[first], -room[first]),
        upper=0,
    )


def _most_taken_in(model: Variables) -> Floats:
    """By facility and period: the most that can arrive, of all products together."""
    data, options, stock = model.data, model.data.options, model.stock
    is_plain = options.unit == QUANTITY
    can_keep = np.zeros(model.open.shape)
    np.add.at(can_keep, (stock.owner, stock.period), stock.upper)
    can_keep = np.minimum(can_keep, np.where(is_plain, options.storage_capacity, np.inf))
    most = np.zeros((data.shape[0], data.shape[2]))
    np.maximum.at(most, options.facility, np.where(is_plain, options.capacity, np.inf) + can_keep)
    most[data.processes.facility[data.components.process]] = np.inf  # It may also use them as components.
    return most
