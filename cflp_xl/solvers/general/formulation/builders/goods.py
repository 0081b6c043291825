"""Builders for the balance of goods at a facility, and for the tables Production and Inventory."""

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.solvers.general.formulation.builders.facilities import only_if_open
from cflp_xl.solvers.general.formulation.program import Source, Tier, among, only
from cflp_xl.solvers.general.formulation.variables import Variables, members_of


def balance(model: Variables) -> None:
    """Goods are conserved at each facility, for each product and period.

        h[t-1] + p + arriving x = w + components used + h[t]
        components used = sum of Quantity * p[r,t] over the facility's processes that use the product

    Before the first period, h is the Initial stock. A flow arrives Lead time periods after it departs.
    """
    data, made, stock, through = model.data, model.production, model.stock, model.throughput
    facility_count, _, period_count = data.shape

    def node(facility: np.ndarray, product: np.ndarray, period: np.ndarray) -> Ints:
        return np.ravel_multi_index((facility, product, period), data.shape)

    is_transfer = model.arcs.destination < facility_count
    arrivals = model.arcs.take(is_transfer)
    user, line = members_of(data.components.process, made.owner)
    carried = stock.period + 1 < period_count
    terms: list[tuple[Ints, Ints, Floats | float]] = [
        (node(stock.facility, stock.product, stock.period)[carried] + 1, stock.columns[carried], 1.0),
        (node(made.facility, made.product, made.period), made.columns, 1.0),
        (node(arrivals.destination, arrivals.product, arrivals.arrival), model.flow[is_transfer], 1.0),
        (node(through.facility, through.product, through.period), through.columns, -1.0),
        (
            node(made.facility[user], data.components.component[line], made.period[user]),
            made.columns[user],
            -data.components.quantity[line],
        ),
        (node(stock.facility, stock.product, stock.period), stock.columns, -1.0),
    ]
    initial = np.zeros(data.shape)
    initial[:, :, 0] = data.inventory.initial_stock
    is_used = initial.ravel() > 0
    for nodes, _, _ in terms:
        is_used[nodes] = True
    index = np.unravel_index(np.flatnonzero(is_used), data.shape)
    lists = data.names.facilities.names, data.names.products.names, data.names.periods.names
    model.program.rows(
        "balance",
        list(zip(lists, index, strict=True)),
        *(among(is_used, *term) for term in terms),
        lower=-initial[index],
        upper=-initial[index],
        source=Source("Inventory", "Initial stock", index),
    )


def production(model: Variables) -> None:
    """Only an open facility produces, and at most its capacity for the product.

    p[r,t] <= Capacity
    p[r,t] = 0 unless open[f,t] = 1
    cost: Unit cost * p[r,t]
    """
    processes, program, made = model.data.processes, model.program, model.production
    index = made.owner, made.period
    program.add_cost(made.columns, processes.unit_cost[index] * model.discount[made.period])
    if not model.tight:  # Otherwise the capacity is already in the variable's bound.
        limited = np.flatnonzero(np.isfinite(processes.capacity[index]))
        program.rows(
            "production_capacity",
            only(made.keys, limited),
            (np.arange(len(limited)), made.columns[limited], 1),
            upper=processes.capacity[index][limited],
            source=Source("Production", "Capacity", (made.owner[limited], made.period[limited])),
        )
    option_of = model.data.options.facility
    has_sizes = np.bincount(option_of)[made.facility] > 1
    only_option = np.searchsorted(option_of, made.facility[~has_sizes])
    program.link(made.columns[~has_sizes], model.open[only_option, made.period[~has_sizes]])
    program.rows(
        "make_only_if_open",
        only(made.keys, has_sizes),
        (np.arange(has_sizes.sum()), made.columns[has_sizes], 1),
        model.is_open(made.facility[has_sizes], made.period[has_sizes], -made.upper[has_sizes]),
        upper=0,
    )


def setups(model: Variables) -> None:
    """A setup cost and a least quantity apply in each period in which a process makes anything.

    p[r,t] = 0 unless the binary setup[r,t] = 1
    p[r,t] >= Min if used * setup[r,t]
    cost: Setup cost * setup[r,t]
    """
    processes, program, made = model.data.processes, model.program, model.production
    at = np.flatnonzero(((processes.setup_cost > 0) | (processes.min_if_used > 0))[made.owner, made.period])
    process, period, keys = made.owner[at], made.period[at], only(made.keys, at)
    setup = program.variables("setup", keys, tier=Tier.DESIGN)
    program.link(made.columns[at], setup)
    program.add_cost(setup, processes.setup_cost[process, period] * model.discount[period])
    only_if_open(model, "setup_only_if_open", keys, setup, made.facility[at], period)
    least = processes.min_if_used[process, period]
    has_least, rows = least > 0, np.arange(len(at))
    program.rows(
        "make_min_if_used",
        only(keys, has_least),
        among(has_least, rows, made.columns[at], 1.0),
        among(has_least, rows, setup, -least),
        lower=0,
        source=Source("Production", "Min if used", (process[has_least], period[has_least])),
    )


def inventory(model: Variables) -> None:
    """Stock is held only at an open facility, and within its limits.

    h[o,k,t] = 0 unless y[o,t] = 1
    Min stock * y[o,t] <= h[o,k,t] <= Max stock
    sum over k of amount * h[o,k,t] <= Storage capacity * y[o,t]
    cost: Holding cost * h[o,k,t]
    """
    data, program, stock = model.data, model.program, model.stock
    options, rows = data.options, np.arange(len(stock.columns))
    index = stock.facility, stock.product, stock.period
    program.add_cost(stock.columns, data.inventory.holding_cost[index] * model.discount[stock.period])

    least = data.inventory.min_stock[index]
    program.rows(
        "min_stock",
        only(stock.keys, least > 0),
        among(least > 0, rows, stock.columns, 1.0),
        among(least > 0, rows, model.open[stock.owner, stock.period], -least),
        lower=0,
        source=Source("Inventory", "Min stock", tuple(part[least > 0] for part in index)),
    )
    most = data.inventory.max_stock[index]
    limited = most < stock.upper
    program.rows(
        "max_stock",
        only(stock.keys, limited),
        among(limited, rows, stock.columns, 1.0),
        upper=most[limited],
        source=Source("Inventory", "Max stock", tuple(part[limited] for part in index)),
    )

    amounts = data.units.amounts[options.unit[stock.owner, stock.period], stock.facility, stock.product]
    store = stock.owner * data.shape[2] + stock.period
    could_hold = np.bincount(store, amounts * stock.upper, model.open.size).reshape(model.open.shape)
    can_fill = options.storage_capacity < could_hold
    where = np.nonzero(can_fill)
    program.rows(
        "storage_capacity",
        model.option_keys(*where),
        among(can_fill.ravel(), store, stock.columns, amounts),
        (np.arange(len(where[0])), model.open[where], -options.storage_capacity[where]),
        upper=0,
        source=Source("Facilities", "Storage capacity", where),
    )
