"""Builders for the table Lanes."""

import numpy as np

from cflp_xl.model.arrays import Floats, Ints, totals
from cflp_xl.model.network.expansion.resolver import compact
from cflp_xl.solvers.general.formulation.builders.facilities import only_if_open
from cflp_xl.solvers.general.formulation.program import Source, Term, Tier, among, only
from cflp_xl.solvers.general.formulation.variables import Variables

_LEAST_REMAINDER = 1e-3  # As a share of all the loads. A smaller one would make a tiny coefficient.
_MOST_FULL_LOADS = 20  # Beside more than these, the last load hardly matters.


def tariffs(model: Variables) -> None:
    """Each unit shipped is paid for in the period of its departure.

    cost: (Unit cost + Rate * Distance) * amount * x[a]
    """
    arcs, tariff = model.arcs, model.data.lanes.tariffs()
    model.program.add_cost(
        model.flow, arcs.at(tariff) * arcs.amounts(model.data) * model.discount[arcs.period]
    )


def lane_totals(model: Variables) -> None:
    """A lane's totals apply in each period to X, the combined flow of the products in their row.

    X = sum of amount * x[a]
    Min flow <= X <= Max flow
    X = 0 unless the binary used = 1
    X >= Min if used * used
    loads >= X / Load size, where loads is a whole number under Whole loads
    cost: Fixed cost * used + max(Min charge, Cost per load + Rate per load * Distance) * loads

    If X is at most k full loads and a remainder r, then X <= r * loads + k * (Load size - r). Every plan with
    whole loads obeys that anyway, but it tightens the linear relaxation.
    """
    given = model.data.lanes.totals
    columns = given.fixed_cost, given.min_flow, given.min_if_used, given.cost_per_load, given.rate_per_load
    applies = np.isfinite(compact(given.max_flow))
    for column in (*columns, given.min_charge):
        applies = applies | (compact(column) > 0)
    if not applies.any():
        return
    applies = np.broadcast_to(applies, given.max_flow.shape)
    for product_set in np.flatnonzero(applies.any(axis=(0, 2))).tolist():
        sums = _LaneSums(model, product_set, applies[:, product_set])
        sums.add_limits(sums.add_use())
        sums.add_loads()


def held_flows(model: Variables) -> None:
    """When a baseline is costed, the flows of the shipment history must be shipped.

    sum of x[a] >= the quantity in the history, for each lane, product and period
    """
    names, held, arcs = model.data.names, model.data.lanes.held_flow, model.arcs
    if held is None:
        return
    lane, product, period = np.nonzero(held)
    keys = [*model.lane_keys(lane), (names.products.names, product), (names.periods.names, period)]
    rows = np.ravel_multi_index((arcs.lane, arcs.product, arcs.period), held.shape)
    model.program.rows(
        "held_flow", keys, among(held.ravel() > 0, rows, model.flow, 1.0), lower=held[lane, product, period]
    )


class _LaneSums:
    """The sums of flow for one set of products: one for each lane and period that has a total."""

    def __init__(self, model: Variables, product_set: int, applies: np.ndarray) -> None:
        self.model, self.given, self.product_set = model, model.data.lanes.totals, product_set
        self.lane, self.period = np.nonzero(applies)
        self.index = self.lane, np.full(len(self.lane), product_set), self.period
        self.keys = [
            *model.lane_keys(self.lane),
            (self.given.set_names, self.index[1]),
            (model.data.names.periods.names, self.period),
        ]
        arcs = model.arcs
        inside = applies[arcs.lane, arcs.period] & self.given.set_products[product_set][arcs.product]
        arcs = arcs.take(inside)
        self.sum_of_flow = (np.cumsum(applies) - 1).reshape(applies.shape)[arcs.lane, arcs.period]
        self.flow, self.amounts = model.flow[inside], arcs.amounts(model.data)
        if model.tight:  # A product has a flow for each size and level of the origin, but only one is open.
            of_product = np.zeros((len(self.lane), model.data.shape[1]))
            np.maximum.at(of_product, (self.sum_of_flow, arcs.product), self.amounts * arcs.upper)
            self.most = np.minimum(of_product.sum(axis=1), self.given.max_flow[self.index])
        else:
            self.most = totals(self.sum_of_flow, self.amounts * arcs.upper, len(self.lane))

    def _sums(self, chosen: np.ndarray) -> Term:
        return among(chosen, self.sum_of_flow, self.flow, self.amounts)

    def _source(self, header: str, chosen: np.ndarray) -> Source:
        return Source("Lanes", header, tuple(part[chosen] for part in self.index))

    def add_use(self) -> Ints:
        """Add the binaries that say whether a lane is used. Returns each sum's column, or -1 for none."""
        model, program = self.model, self.model.program
        fixed_cost, least = self.given.fixed_cost[self.index], self.given.min_if_used[self.index]
        needed = ((fixed_cost > 0) | (least > 0)) & (np.bincount(self.sum_of_flow, minlength=len(least)) > 0)
        used = np.full(len(needed), -1)
        is_transfer = model.data.lanes.destination[self.lane[needed]] < model.data.shape[0]
        tier = np.where(is_transfer, Tier.UPSTREAM, Tier.DESIGN)
        used[needed] = program.variables("use_lane", only(self.keys, needed), tier=tier)
        program.add_cost(used[needed], (fixed_cost * model.discount[self.period])[needed])
        switched = needed[self.sum_of_flow]
        program.link(self.flow[switched], used[self.sum_of_flow[switched]])
        origin = model.data.lanes.origin[self.lane[needed]]
        only_if_open(
            model, "use_only_if_open", only(self.keys, needed), used[needed], origin, self.period[needed]
        )
        if model.tight and not compact(model.data.lanes.lead_time).any():
            transfers = np.flatnonzero(needed)[is_transfer]
            ends = model.data.lanes.destination[self.lane[transfers]], self.period[transfers]
            only_if_open(model, "use_only_to_open", only(self.keys, transfers), used[transfers], *ends)
        has_least = needed & (least > 0)
        program.rows(
            "ship_min_if_used",
            only(self.keys, has_least),
            self._sums(has_least),
            (np.arange(has_least.sum()), used[has_least], -least[has_least]),
            lower=0,
            source=self._source("Min if used", has_least),
        )
        return used

    def add_limits(self, used: Ints) -> None:
        """Add the rows for Min flow and Max flow."""
        program = self.model.program
        least, most = self.given.min_flow[self.index], self.given.max_flow[self.index]
        program.rows(
            "min_flow",
            only(self.keys, least > 0),
            self._sums(least > 0),
            lower=least[least > 0],
            source=self._source("Min flow", least > 0),
        )
        limited = most <= self.most
        switched = used[limited] >= 0
        program.rows(
            "max_flow",
            only(self.keys, limited),
            self._sums(limited),
            (np.flatnonzero(switched), used[limited][switched], -most[limited][switched]),
            upper=np.where(switched, 0.0, most[limited]),
            source=self._source("Max flow", limited),
        )

    def add_loads(self) -> None:
        """Add the cost of loads, which is linear unless they are whole."""
        program, size = self.model.program, self.given.load_size[self.index]
        charge = self._charge_per_load() * self.model.discount[self.period]
        whole = (charge > 0) & self.given.whole_loads[self.index]
        pro_rata = ((charge > 0) & ~whole)[self.sum_of_flow]
        per_unit = (charge[self.sum_of_flow] * self.amounts)[pro_rata] / size[self.sum_of_flow[pro_rata]]
        program.add_cost(self.flow[pro_rata], per_unit)
        keys = only(self.keys, whole)
        loads = program.variables("loads", keys, np.ceil(self.most[whole] / size[whole]), Tier.DETAIL)
        program.add_cost(loads, charge[whole])
        program.rows(
            "whole_loads", keys, self._sums(whole), (np.arange(len(loads)), loads, -size[whole]), upper=0
        )
        if self.model.tight:
            self._add_last_loads(whole, loads, size[whole])

    def _add_last_loads(self, whole: np.ndarray, loads: Ints, size: Floats) -> None:
        """Add the rows by which the most that a lane can carry pays for all of its last, part-filled load."""
        full_loads = np.floor(self.most[whole] / size)
        remainder = self.most[whole] - full_loads * size
        is_worth_a_row = (remainder > _LEAST_REMAINDER * self.most[whole]) & (full_loads <= _MOST_FULL_LOADS)
        chosen = np.zeros(len(whole), bool)
        chosen[whole] = is_worth_a_row
        self.model.program.rows(
            "last_load",
            only(self.keys, chosen),
            self._sums(chosen),
            (np.arange(chosen.sum()), loads[is_worth_a_row], -remainder[is_worth_a_row]),
            upper=(full_loads * (size - remainder))[is_worth_a_row],
        )

    def _charge_per_load(self) -> Floats:
        distances = np.nan_to_num(self.model.data.lanes.distance[self.lane, :, self.period])
        distance = distances[:, self.given.set_products[self.product_set]].max(axis=1, initial=0)
        by_tariff = self.given.cost_per_load[self.index] + self.given.rate_per_load[self.index] * distance
        return np.maximum(self.given.min_charge[self.index], by_tariff)
