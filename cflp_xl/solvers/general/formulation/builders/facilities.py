"""Builders for the table Facilities."""

import numpy as np

from cflp_xl.model.arrays import Ints
from cflp_xl.solvers.general.formulation.program import Keys, Source, among, only
from cflp_xl.solvers.general.formulation.variables import Variables


def _facility_keys(model: Variables, facility: Ints, period: Ints) -> Keys:
    names = model.data.names
    return [(names.facilities.names, facility), (names.periods.names, period)]


def one_size(model: Variables) -> None:
    """At most one size of a facility is open in a period.

    open[f,t] <= 1
    """
    facility_count, _, period_count = model.data.shape
    has_sizes = np.bincount(model.data.options.facility, minlength=facility_count) > 1
    facility, period = np.nonzero(has_sizes[:, None] & np.ones(period_count, bool))
    model.program.rows(
        "one_size", _facility_keys(model, facility, period), model.is_open(facility, period), upper=1
    )


def status(model: Variables) -> None:
    """The column Status forces a facility open, or keeps a size closed.

    sum of y[o,t] over the facility's options whose Status is open >= 1
    y[o,t] = 0 where Status is closed
    """
    options, period_count = model.data.options, model.data.shape[2]
    option, period = np.nonzero(options.must_open)
    _, first, row = np.unique(
        options.facility[option] * period_count + period, return_index=True, return_inverse=True
    )
    model.program.rows(
        "must_open",
        _facility_keys(model, options.facility[option[first]], period[first]),
        (row, model.open[option, period], 1),
        lower=1,
        source=Source("Facilities", "Status", (option[first], period[first])),
    )
    option, period = np.nonzero(options.must_close)
    model.program.rows(
        "must_close",
        model.option_keys(option, period),
        (np.arange(len(option)), model.open[option, period], 1),
        upper=0,
        source=Source("Facilities", "Status", (option, period)),
    )


def changes(model: Variables) -> None:
    """With Changes set to once, a facility never reverses its decision to open or to close.

        open[f,t] >= open[f,t-1] for a new facility
        open[f,t] <= open[f,t-1] for a facility that is open today

    With Changes set to never, each option has a single y for all periods.
    """
    options, (facility_count, _, period_count) = model.data.options, model.data.shape
    once = np.array([word == "once" for word in options.changes])
    exists_today = np.bincount(options.facility, options.open_today, facility_count) > 0
    facility, period = np.nonzero(once[:, None] & (np.arange(period_count) > 0))
    direction = np.where(exists_today[facility], -1.0, 1.0)
    model.program.rows(
        "changes_once",
        _facility_keys(model, facility, period),
        model.is_open(facility, period, direction),
        model.is_open(facility, period - 1, -direction),
        lower=0,
        source=Source("Facilities", "Changes", (facility,)),
    )


def fixed_costs(model: Variables) -> None:
    """The fixed cost is paid in each period in which an option is open.

    cost: Fixed cost * y[o,t]
    """
    model.program.add_cost(model.open, model.data.options.fixed_cost * model.discount)


def opening_terms(model: Variables) -> tuple[Ints, Ints, Ints, np.ndarray]:
    """The opening costs as a linear expression: the option, period, column and coefficient of each term."""
    if model.opening is not None:
        return model.opening
    options, program = model.data.options, model.program
    costs = options.opening_cost * (~options.open_today[:, None] | (np.arange(model.data.shape[2]) > 0))
    option, period = np.nonzero(costs)
    cost, now = costs[option, period], model.open[option, period]
    before = model.open[option, np.maximum(period - 1, 0)]
    is_first = period == 0
    has_one_size = (np.bincount(options.facility) == 1)[options.facility[option]]
    changes_once = np.array([word == "once" for word in options.changes])[options.facility[option]]
    cannot_open = ~is_first & ((now == before) | (has_one_size & changes_once & options.open_today[option]))
    stays_open = ~is_first & ~cannot_open & has_one_size & changes_once  # Then it opens by y[t] - y[t-1].
    is_free = ~is_first & ~cannot_open & ~stays_open

    keys = model.option_keys(option[is_free], period[is_free])
    opens = program.variables("opens", keys, scale=1.0)
    row = np.arange(len(opens))
    program.rows(
        "opens_if_new", keys, (row, opens, 1), (row, now[is_free], -1), (row, before[is_free], 1), lower=0
    )
    program.rows("opens_only_if_open", keys, (row, opens, 1), (row, now[is_free], -1), upper=0)
    program.rows("opens_only_if_new", keys, (row, opens, 1), (row, before[is_free], 1), upper=1)
    by_own_y = is_first | stays_open
    which = np.concatenate([np.flatnonzero(mask) for mask in (by_own_y, stays_open, is_free)])
    columns = np.concatenate([now[by_own_y], before[stays_open], opens])
    coefficients = np.concatenate([cost[by_own_y], -cost[stays_open], cost[is_free]])
    model.opening = option[which], period[which], columns, coefficients
    return model.opening


def opening_costs(model: Variables) -> None:
    """The opening cost is paid when a size is open and was not in the period before.

        opens[o,t] = y[o,t] * (1 - y[o,t-1])
        cost: Opening cost * opens[o,t]

    Three linear constraints state this product. If the option cannot close, it is simply y[o,t] - y[o,t-1].
    """
    _, period, columns, coefficients = opening_terms(model)
    model.program.add_cost(columns, coefficients * model.discount[period])


def closing_costs(model: Variables) -> None:
    """The closing cost is paid in the period in which a facility closes, for the size that it had.

        closes[o,t] >= y[o,t-1] - open[f,t]
        cost: Closing cost * closes[o,t]

    Before the first period, y is given by Open today.
    """
    options, program = model.data.options, model.program
    may_close = np.column_stack([options.open_today, model.open[:, 1:] != model.open[:, :-1]])
    option, period = np.nonzero(may_close & (options.closing_cost > 0))
    keys = model.option_keys(option, period)
    closes = program.variables("closes", keys, scale=1.0)
    program.add_cost(closes, options.closing_cost[option, period] * model.discount[period])
    later = np.flatnonzero(period > 0)
    program.rows(
        "closes_if_gone",
        keys,
        (np.arange(len(closes)), closes, 1),
        model.is_open(options.facility[option], period),
        (later, model.open[option[later], period[later] - 1], -1),
        lower=np.where(period == 0, 1, 0),
    )


def throughput(model: Variables) -> None:
    """Throughput is all that leaves a facility. It has a capacity, a minimum and a handling cost.

    w[s,k] = sum of x[a] over the arcs that leave state s with product k
    sum over k of amount * w[s,k] <= Capacity * z[s]
    sum over k and the option's states of amount * w[s,k] >= Min throughput * y[o,t]
    cost: Handling cost * amount * w[s,k]
    """
    data, program, states, through = model.data, model.program, model.states, model.throughput
    options = data.options
    option = states.option[through.owner]
    amounts = data.units.amounts[options.unit[option, through.period], through.facility, through.product]
    outlets = np.arange(len(through.columns))
    program.rows(
        "departures",
        through.keys,
        (model.flow_outlet, model.flow, 1),
        (outlets, through.columns, -1),
        lower=0,
        upper=0,
    )
    handling = options.handling_cost[option, through.period] * amounts
    program.add_cost(through.columns, handling * model.discount[through.period])

    capacity = options.capacity[states.option, states.period]
    limited = np.isfinite(capacity)
    if model.tight:  # A capacity that cannot be reached would only be a needlessly large coefficient.
        limited &= capacity < np.bincount(through.owner, amounts * through.upper, len(capacity))
    program.rows(
        "capacity",
        only(states.keys, limited),
        among(limited, through.owner, through.columns, amounts),
        (np.arange(limited.sum()), states.switch[limited], -capacity[limited]),
        upper=0,
        source=Source("Facilities", "Capacity", (states.option[limited], states.period[limited])),
    )

    has_minimum = options.min_throughput > 0
    index = np.nonzero(has_minimum)
    program.rows(
        "min_throughput",
        model.option_keys(*index),
        among(has_minimum.ravel(), option * data.shape[2] + through.period, through.columns, amounts),
        (np.arange(len(index[0])), model.open[index], -options.min_throughput[index]),
        lower=0,
        source=Source("Facilities", "Min throughput", index),
    )


def only_if_open(
    model: Variables, name: str, keys: Keys, switches: Ints, facility: Ints, period: Ints
) -> None:
    """Tighten the relaxation with `switch` <= open[f,t], for binaries of no use at a closed facility."""
    rows = np.arange(len(switches))
    model.program.rows(name, keys, (rows, switches, 1), model.is_open(facility, period, -1.0), upper=0)
