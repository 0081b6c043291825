"""The main variables of the model, which all the builders share.

    y[o,t]     1 if option o is open in period t, and otherwise 0
    open[f,t]  the sum of y[o,t] over the options of facility f
    z[s]       1 if a facility is in state s, and otherwise 0
    w[s,k]     the throughput of product k in state s
    x[a]       the flow on arc a
    p[r,t]     the quantity that process r makes in period t
    h[o,k,t]   the stock of product k at the end of period t

An *option* is one facility in one size. A *state* is one option in one period, at one operating level. Only a
step cost gives an option several levels, so z is usually y itself. An *arc* is one lane carrying one product
out of one state. A *process* is one facility making one product by one recipe.

No variable is negative. Variables that can only be 0 are left out.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.network import NetworkData
from cflp_xl.solvers.general.formulation.arcs import Bounds, quantity_bounds
from cflp_xl.solvers.general.formulation.program import Block, Keys, Program, Term, Tier, only
from cflp_xl.solvers.general.formulation.steps import NO_STEP, level_costs


class States(NamedTuple):
    """The states, in the order of facility and period. Each array has an entry for each."""

    option: Ints
    facility: Ints
    period: Ints
    step_cost: Ints  # The step cost whose step is this state's level, or NO_STEP.
    step: Ints
    switch: Ints  # The column of z.
    keys: Keys


class Quantities(NamedTuple):
    """A block of variables for quantities at facilities. Each array has an entry for each."""

    owner: Ints  # The state of a throughput, the process of a production, or the option of a stock.
    facility: Ints
    product: Ints
    period: Ints
    upper: Floats
    columns: Ints
    keys: Keys


class Variables:
    """Adds the main variables to a program, and keeps their columns.

    Attributes:
        tight: Whether bounds and extra rows may be derived from the planner's limits. A diagnosis of
            infeasibility needs a model without them, in which each limit acts only through its own row.
        discount: By period, what money is multiplied by.
        open: By option and period, the column of y. A facility that never changes has one for all periods.
        arcs: The arc of each flow. An arc stands once for each state of its origin.
        flow: The column of each flow.
        flow_outlet: For each flow, the index of the throughput that it is part of.
        opening: The terms of the opening costs, once their builder has made them.
        constraint_rows: For each row of Constraints, the blocks of rows that its builder made.
    """

    def __init__(self, data: NetworkData, program: Program, *, tight: bool) -> None:
        self.data, self.program, self.tight = data, program, tight
        self.discount = (1 + data.settings.discount_rate) ** -np.arange(data.shape[2], dtype=float)
        bounds = quantity_bounds(data, tight=tight)
        self.open = self._add_open()
        self.states = self._add_states()
        self.throughput = self._add_throughput(bounds)
        self.production = self._add_production(bounds)
        self.stock = self._add_stock(bounds)
        self._add_flows(bounds)
        self.opening: tuple[Ints, Ints, Ints, Floats] | None = None
        self.constraint_rows: list[list[Block]] = []

    def option_keys(self, option: Ints, period: Ints) -> Keys:
        """The keys of options in periods."""
        names, options = self.data.names, self.data.options
        return [
            (names.facilities.names, options.facility[option]),
            (names.sizes.names, options.size[option]),
            (names.periods.names, period),
        ]

    def lane_keys(self, lane: np.ndarray) -> Keys:
        """The keys of lanes."""
        names, lanes = self.data.names, self.data.lanes
        return [
            (names.facilities.names, lanes.origin[lane]),
            (names.places.names, lanes.destination[lane]),
            (names.modes.names, lanes.mode[lane]),
        ]

    def is_open(self, facility: Ints, period: Ints, coefficients: Floats | float = 1.0) -> Term:
        """A term with a row for each facility and period, which is 1 if it is open in any size."""
        row, option = members_of(self.data.options.facility, facility)
        return row, self.open[option, period[row]], np.broadcast_to(coefficients, len(facility))[row]

    def _add_open(self) -> Ints:
        options, period_count = self.data.options, self.data.shape[2]
        never_changes = np.array([changes == "never" for changes in self.data.options.changes])[
            options.facility
        ]
        has_own_column = ~never_changes[:, None] | (np.arange(period_count) == 0)
        option, period = np.nonzero(has_own_column)
        lanes, facility_count = self.data.lanes, self.data.shape[0]
        transfers = np.bincount(lanes.origin, lanes.destination < facility_count, facility_count)
        is_upstream = 2 * transfers > np.bincount(lanes.origin, minlength=facility_count)
        tier = np.where(is_upstream[options.facility[option]], Tier.UPSTREAM, Tier.DESIGN)
        columns = self.program.variables("open", self.option_keys(option, period), tier=tier)
        return columns[np.cumsum(has_own_column) - 1].reshape(has_own_column.shape)

    def _add_states(self) -> States:
        data = self.data
        option, period = np.indices(self.open.shape).reshape(2, -1)
        order = np.lexsort((period, data.options.facility[option]))
        option, period = option[order], period[order]
        step_cost = level_costs(data)[data.options.facility[option], period]
        step_counts = np.array([*(len(cost.up_to) for cost in data.step_costs), 1])  # NO_STEP takes the last.
        parent, step = repeated(step_counts[step_cost])
        option, period, step_cost = option[parent], period[parent], step_cost[parent]
        has_level = step_cost != NO_STEP
        level_names = ["", *(f"step {number + 1}" for number in range(step_counts.max()))]
        keys = [*self.option_keys(option, period), (level_names, np.where(has_level, step + 1, 0))]
        switch = self.open[option, period]
        switch[has_level] = self.program.variables("level", only(keys, has_level), tier=Tier.DESIGN)
        return States(option, data.options.facility[option], period, step_cost, step, switch, keys)

    def _add_throughput(self, bounds: Bounds) -> Quantities:
        data, states = self.data, self.states
        upper = bounds.throughput[states.option, :, states.period]
        if self.tight:
            for index, step_cost in enumerate(data.step_costs):
                at = np.flatnonzero(states.step_cost == index)
                amounts = data.units.amounts[step_cost.scope.unit, states.facility[at]]
                most = step_cost.up_to[states.step[at], None] / np.where(amounts > 0, amounts, np.nan)
                upper[at] = np.fmin(upper[at], most)
        state, product = np.nonzero(upper)
        keys = [*only(states.keys, state), (data.names.products.names, product)]
        upper = upper[state, product]
        columns = self.program.variables("throughput", keys, upper)
        self.program.link(columns, states.switch[state])
        return Quantities(state, states.facility[state], product, states.period[state], upper, columns, keys)

    def _add_production(self, bounds: Bounds) -> Quantities:
        names, processes = self.data.names, self.data.processes
        process, period = np.nonzero(bounds.production)
        facility, product = processes.facility[process], processes.product[process]
        keys = [
            (names.facilities.names, facility),
            (names.products.names, product),
            (names.recipes.names, processes.recipe[process]),
            (names.periods.names, period),
        ]
        upper = bounds.production[process, period]
        columns = self.program.variables("make", keys, upper)
        return Quantities(process, facility, product, period, upper, columns, keys)

    def _add_stock(self, bounds: Bounds) -> Quantities:
        data = self.data
        needed = (
            data.inventory.min_stock[data.options.facility] > 0
        )  # Its row must stand even if it cannot hold.
        option, product, period = np.nonzero((bounds.stock > 0) | needed)
        keys = [*self.option_keys(option, period), (data.names.products.names, product)]
        upper = bounds.stock[option, product, period]
        columns = self.program.variables("stock", keys, upper)
        self.program.link(columns, self.open[option, period])
        return Quantities(option, data.options.facility[option], product, period, upper, columns, keys)

    def _add_flows(self, bounds: Bounds) -> None:
        data, throughput, arcs = self.data, self.throughput, bounds.arcs
        nodes = np.ravel_multi_index((throughput.facility, throughput.product, throughput.period), data.shape)
        order = np.argsort(nodes, kind="stable")
        tails = np.ravel_multi_index((arcs.origin, arcs.product, arcs.period), data.shape)
        arc, position = members_of(nodes[order], tails)
        self.flow_outlet = order[position]
        if not np.array_equal(arc, np.arange(len(arcs))):  # As a rule each arc has just one outlet.
            arcs = arcs.take(arc)
        self.arcs = arcs = replace(arcs, upper=np.minimum(arcs.upper, throughput.upper[self.flow_outlet]))
        state = throughput.owner[self.flow_outlet].astype(np.int32)
        names, states = data.names, self.states
        state_names = [" ".join(filter(None, labels)) for labels in _size_and_level(states.keys)]
        keys: Keys = [
            (names.facilities.names, arcs.origin),
            (state_names, state),
            (names.places.names, arcs.destination),
            ([names.modes[mode] for mode in data.lanes.mode.tolist()], arcs.lane),
            (names.products.names, arcs.product),
            (names.periods.names, arcs.period),
        ]
        self.flow = self.program.variables("ship", keys, arcs.upper)
        self.program.link(self.flow, states.switch[state], required=False)


def _size_and_level(state_keys: Keys) -> list[tuple[str, str]]:
    """What tells each state from the others of its facility and period."""
    _, (sizes, size), _, (levels, level) = state_keys
    return [(sizes[i], levels[j]) for i, j in zip(size.tolist(), level.tolist(), strict=True)]


def repeated(counts: Ints) -> tuple[Ints, Ints]:
    """Each index as often as `counts` says, and which repeat it is: [2, 1] gives [0, 0, 1] and [0, 1, 0]."""
    parent = np.repeat(np.arange(len(counts)), counts)
    return parent, np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]


def members_of(sorted_groups: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """Pair each index of `wanted` with every position in `sorted_groups` that holds its group."""
    sizes = np.bincount(sorted_groups, minlength=int(wanted.max(initial=0)) + 1)
    parent, offset = repeated(sizes[wanted])
    return parent, (np.cumsum(sizes) - sizes)[wanted[parent]] + offset
