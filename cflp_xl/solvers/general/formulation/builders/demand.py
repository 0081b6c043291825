"""Builders for the table Demand, and for single sourcing."""

import numpy as np

from cflp_xl.solvers.general.formulation.program import Source, Tier, among, only
from cflp_xl.solvers.general.formulation.variables import Variables, members_of


def demand(model: Variables) -> None:
    """Customer c gets its demand for product k in period t, unless that demand may go short.

        D[c,k,t] = Demand * Factor
        sum of x[a] over the arcs that arrive + short[c,k,t] = D[c,k,t]
        short[c,k,t] <= (1 - Min fill) * D[c,k,t], or 0 if the demand must be met
        cost: Shortage cost * short[c,k,t]

    Under the objective profit, the revenue Price * (D[c,k,t] - short[c,k,t]) is subtracted from the cost.
    """
    data, program, arcs = model.data, model.program, model.arcs
    wanted, facility_count = data.demand.quantity, data.shape[0]
    index = np.nonzero(wanted)
    lists = data.names.customers.names, data.names.products.names, data.names.periods.names
    keys = list(zip(lists, index, strict=True))
    quantity, discount = wanted[index], model.discount[index[2]]
    price = data.demand.price[index] if data.settings.objective == "profit" else np.zeros(len(quantity))
    program.constant_cost -= float(np.sum(price * quantity * discount))

    optional = np.flatnonzero(data.demand.may_go_short[index])
    short = program.variables("short", only(keys, optional), quantity[optional])
    program.add_cost(short, ((data.demand.shortage_cost[index] + price) * discount)[optional])
    row_of = (np.cumsum(wanted > 0) - 1).reshape(wanted.shape)
    delivers = arcs.destination >= facility_count
    rows = row_of[arcs.destination[delivers] - facility_count, arcs.product[delivers], arcs.arrival[delivers]]
    program.rows(
        "demand",
        keys,
        (rows, model.flow[delivers], 1),
        (optional, short, 1),
        lower=quantity,
        upper=quantity,
        source=Source("Demand", "Demand", index),
    )

    min_fill = data.demand.min_fill[index][optional]
    limited = optional[min_fill > 0]
    program.rows(
        "min_fill",
        only(keys, limited),
        among(min_fill > 0, np.arange(len(short)), short, 1.0),
        upper=(1 - min_fill[min_fill > 0]) * quantity[limited],
        source=Source("Demand", "Min fill", tuple(part[limited] for part in index)),
    )


def single_sourcing(model: Variables) -> None:
    """At most one facility serves a customer in a period, and it delivers the whole demand D.

    sum of x[a] over the arcs from f that arrive = D[c,k,t] * source[f,c,t], for each product
    sum over f of the binary source[f,c,t] <= 1
    """
    data, program, names = model.data, model.program, model.data.names
    if not data.settings.single_sourcing:
        return
    facility_count, product_count, period_count = data.shape
    delivers = model.arcs.destination >= facility_count
    arcs = model.arcs.take(delivers)
    order_of_arc = (arcs.destination - facility_count).astype(np.int64) * period_count + arcs.arrival
    choices, choice_of_arc = np.unique(order_of_arc * facility_count + arcs.origin, return_inverse=True)
    order, facility = np.divmod(choices, facility_count)  # An order is a customer's demand in one period.
    customer, period = np.divmod(order, period_count)
    keys = [
        (names.facilities.names, facility),
        (names.customers.names, customer),
        (names.periods.names, period),
    ]
    source = program.variables("source", keys, tier=Tier.DETAIL)
    _, first, order_row = np.unique(order, return_index=True, return_inverse=True)
    program.rows("one_source", only(keys[1:], first), (order_row, source, 1), upper=1)

    by_order = data.demand.quantity.transpose(0, 2, 1).reshape(-1, product_count)
    ordered, ordered_product = np.nonzero(by_order)
    choice, position = members_of(ordered, order)
    product = ordered_product[position]
    arc_rows = np.searchsorted(choice * product_count + product, choice_of_arc * product_count + arcs.product)
    program.rows(
        "single_sourcing",
        [*only(keys, choice), (names.products.names, product)],
        (arc_rows, model.flow[delivers], 1),
        (np.arange(len(choice)), source[choice], -by_order[order[choice], product]),
        lower=0,
        upper=0,
        source=Source("Settings", "Single sourcing", (np.zeros(len(choice), np.int64),)),
    )
