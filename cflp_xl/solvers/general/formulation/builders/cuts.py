"""Rows that every plan obeys anyway. They tell a search early which facilities cannot be done without."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.solvers.general.formulation.variables import Variables

_ROUNDING = 1e-9  # A relative margin, so that rounding cannot cut off a plan that is exactly full.


def enough_capacity(model: Variables) -> None:
    """The open facilities can make, and can deliver, all that must be served.

    sum over facilities and periods up to t of (the most made) x open[f,t] >= the need up to t - Initial stock
    sum over options of (the most delivered) x y[o,t] >= the demand that must be met in t

    Each has a twin that counts how many facilities that takes at least.
    """
    if not model.tight:
        return
    data, made, arcs = model.data, model.production, model.arcs
    facility_count, product_count, period_count = data.shape
    demand = data.demand
    need = (demand.quantity * np.where(demand.may_go_short, demand.min_fill, 1.0)).sum(axis=0)
    has_lead_times = bool((arcs.arrival != arcs.period).any())
    goods_can_wait = has_lead_times or len(model.stock.columns) > 0

    can_make = np.zeros(data.shape)
    np.add.at(can_make, (made.facility, made.product, made.period), made.upper)
    for product in range(product_count):
        for period in range(period_count):
            periods = np.arange(period + 1) if goods_can_wait else np.array([period])
            to_make = need[product, periods].sum() - data.inventory.initial_stock[:, product].sum()
            most = can_make[data.options.facility, product][:, periods]
            _cover(
                model,
                "make",
                f"{data.names.products[product]} {data.names.periods[period]}",
                most,
                periods,
                to_make,
            )

    if has_lead_times:
        return
    delivers = np.zeros(len(model.throughput.columns), bool)
    delivers[model.flow_outlet[arcs.destination >= facility_count]] = True
    through, options, states = model.throughput, data.options, model.states
    by_state = np.bincount(through.owner, through.upper * delivers, len(states.option))
    can_deliver = np.zeros(model.open.shape)
    np.maximum.at(can_deliver, (states.option, states.period), by_state)
    can_deliver = np.minimum(can_deliver, np.where(options.unit == 0, options.capacity, np.inf))
    for period in range(period_count):
        periods = np.array([period])
        _cover(
            model,
            "deliver",
            data.names.periods[period],
            can_deliver[:, periods],
            periods,
            need[:, period].sum(),
        )


def _cover(model: Variables, verb: str, label: str, most: Floats, periods: np.ndarray, need: float) -> None:
    """Add the rows by which options, each giving `most` in these periods if open, cover a need."""
    columns, column_of = np.unique(model.open[:, periods][most > 0], return_inverse=True)
    need *= 1 - _ROUNDING
    if need <= 0 or not len(columns):
        return
    shares = np.minimum(np.bincount(column_of, most[most > 0]) / need, 1.0)
    keys = [((label.strip(),), np.zeros(1, np.int64))]
    model.program.rows(f"enough_to_{verb}", keys, (0, columns, shares), lower=1)
    fewest = int(np.searchsorted(np.cumsum(np.sort(shares)[::-1]), 1 - _ROUNDING)) + 1
    if fewest > 1:
        model.program.rows(f"fewest_to_{verb}", keys, (0, columns, 1), lower=fewest)
