"""Each measure of Constraints and Step costs, as a linear expression for each total of a scope."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints, totals
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE, Scope
from cflp_xl.model.service import is_within
from cflp_xl.solvers.general.formulation.arcs import Arcs
from cflp_xl.solvers.general.formulation.builders.facilities import only_if_open, opening_terms
from cflp_xl.solvers.general.formulation.program import Keys, Term, Tier
from cflp_xl.solvers.general.formulation.variables import Quantities, Variables


class Expression(NamedTuple):
    """Terms that add up to the totals of a scope. Each array has an entry for each term."""

    total: Ints
    columns: Ints
    coefficients: Floats
    upper: Floats  # Of each term's variable.
    counts_goods: bool = True  # Whether the variables are quantities, and not binaries.

    @property
    def term(self) -> Term:
        """The expression as a term of rows, one for each total."""
        return self.total, self.columns, self.coefficients

    def most(self, count: int) -> Floats:
        """An upper bound on each of the `count` totals."""
        return totals(self.total, np.maximum(self.coefficients, 0) * self.upper, count)

    def scale(self, model: Variables) -> float:
        """A typical amount by which one variable moves a total."""
        largest = float(np.abs(self.coefficients).max(initial=0)) or 1.0
        return largest * model.program.quantity_scale if self.counts_goods else largest


def scope_keys(scope: Scope, name: str) -> Keys:
    """The keys of all the totals of a scope."""
    parts = np.indices(scope.shape).reshape(len(scope.shape), -1)
    labels = [(split.labels, part) for split, part in zip(scope.splits, parts, strict=True)]
    return [((name,), np.zeros(parts.shape[1], np.int64)), *labels]


def _totals_of(scope: Scope, *indices: np.ndarray | None) -> tuple[Bools, Ints]:
    """Which entries lie in a scope, and the total of each that does.

    `indices` are the entries' origin, destination, mode, product and period, with None where they have none.
    """
    parts = [
        0 if index is None else split.part[index] for split, index in zip(scope.splits, indices, strict=True)
    ]
    inside = np.all(np.broadcast_arrays(*(np.not_equal(part, OUTSIDE) for part in parts)), axis=0)
    kept = [part if isinstance(part, int) else part[inside] for part in parts]
    return inside, np.ravel_multi_index(kept, scope.shape)


def _arcs_within(model: Variables, scope: Scope, *, by_arrival: bool = False) -> tuple[Arcs, Ints, Ints]:
    """The arcs in a scope, with their columns and their totals."""
    lanes = model.data.lanes
    lane_inside, _ = _totals_of(scope, lanes.origin, lanes.destination, lanes.mode, None, None)
    candidates = np.flatnonzero(lane_inside[model.arcs.lane])
    arcs = model.arcs.take(candidates)
    period = arcs.arrival if by_arrival else arcs.period
    inside, total = _totals_of(
        scope, arcs.origin, arcs.destination, lanes.mode[arcs.lane], arcs.product, period
    )
    return arcs.take(inside), model.flow[candidates[inside]], total


def _quantities(
    model: Variables, scope: Scope, block: Quantities, weights: Floats | None = None
) -> Expression:
    """Quantities at facilities, counted in the scope's unit or else by `weights`."""
    inside, total = _totals_of(scope, block.facility, None, None, block.product, block.period)
    if weights is None:
        weights = model.data.units.amounts[scope.unit, block.facility, block.product]
    return Expression(total, block.columns[inside], weights[inside], block.upper[inside])


def flow(model: Variables, scope: Scope) -> Expression:
    """The quantity that departs. Where no lanes are singled out, that is the throughput."""
    if not scope.names_lanes:
        return _quantities(model, scope, model.throughput)
    arcs, columns, total = _arcs_within(model, scope)
    return Expression(
        total, columns, model.data.units.amounts[scope.unit, arcs.origin, arcs.product], arcs.upper
    )


def production(model: Variables, scope: Scope) -> Expression:
    """The quantity made."""
    return _quantities(model, scope, model.production)


def stock(model: Variables, scope: Scope) -> Expression:
    """The closing stock."""
    return _quantities(model, scope, model.stock)


def open_facilities(model: Variables, scope: Scope) -> Expression:
    """The number of open facilities."""
    option, period = np.indices(model.open.shape).reshape(2, -1)
    inside, total = _totals_of(scope, model.data.options.facility[option], None, None, None, period)
    ones = np.ones(len(total))
    return Expression(total, model.open.ravel()[inside], ones, ones, counts_goods=False)


def opening_cost(model: Variables, scope: Scope) -> Expression:
    """The opening costs, undiscounted."""
    option, period, columns, coefficients = opening_terms(model)
    inside, total = _totals_of(scope, model.data.options.facility[option], None, None, None, period)
    return Expression(total, columns[inside], coefficients[inside], np.ones(len(total)), counts_goods=False)


def lanes_in_use(model: Variables, scope: Scope) -> Expression:
    """The number of pairs of From and To in use, by a new binary for each pair, period and total."""
    names = model.data.names
    arcs, columns, total = _arcs_within(model, scope)
    pairs = np.column_stack([total, arcs.origin, arcs.destination, arcs.period])
    pairs, pair_of_arc = np.unique(pairs, axis=0, return_inverse=True)
    total, origin, destination, period = pairs.T
    keys = [
        (names.facilities.names, origin),
        (names.places.names, destination),
        (names.periods.names, period),
    ]
    used = model.program.variables("use_pair", keys, tier=Tier.DETAIL)
    model.program.link(columns, used[pair_of_arc.ravel()])
    only_if_open(model, "pair_only_if_open", keys, used, origin, period)
    return Expression(total, used, np.ones(len(used)), np.ones(len(used)), counts_goods=False)


def demand_within(model: Variables, scope: Scope) -> Floats:
    """For each total of a scope, the demand of which `served` is a share."""
    data = model.data
    customer, product, period = np.nonzero(data.demand.quantity)
    inside, total = _totals_of(scope, None, customer + data.shape[0], None, product, period)
    amounts = (
        data.units.amounts[scope.unit].max(axis=0)[product] * data.demand.quantity[customer, product, period]
    )
    by_total = totals(total, amounts[inside], int(np.prod(scope.shape))).reshape(scope.shape)
    return np.broadcast_to(
        by_total[:1, :, :1], scope.shape
    ).ravel()  # It is the same from any origin or mode.


def served(model: Variables, scope: Scope) -> Expression:
    """The share of the demand that is delivered, within the distance if one is given."""
    arcs, columns, total = _arcs_within(model, scope, by_arrival=True)
    near = is_within(np.nan_to_num(arcs.at(model.data.lanes.distance)), scope.within_distance)
    amounts = model.data.units.amounts[scope.unit].max(axis=0)[arcs.product]
    near &= amounts > 0
    shares = amounts[near] / demand_within(model, scope)[total[near]]
    return Expression(total[near], columns[near], shares, arcs.upper[near])


def distance_beyond(model: Variables, scope: Scope, limit: float) -> Expression:
    """The sum over deliveries of quantity x (distance - `limit`), which is 0 if `limit` is their average."""
    arcs, columns, total = _arcs_within(model, scope, by_arrival=True)
    amounts = model.data.units.amounts[scope.unit, arcs.origin, arcs.product]
    return Expression(total, columns, amounts * (arcs.at(model.data.lanes.distance) - limit), arcs.upper)


def lane_emissions(model: Variables, arcs: Arcs) -> Floats:
    """The CO2 of one unit on each arc."""
    lanes = model.data.lanes
    return arcs.at(lanes.co2) * np.nan_to_num(arcs.at(lanes.distance)) * arcs.amounts(model.data)


def co2(model: Variables, scope: Scope) -> Expression:
    """The emissions of lanes, and of production unless a To or a Mode is given."""
    arcs, columns, total = _arcs_within(model, scope)
    shipping = Expression(total, columns, lane_emissions(model, arcs), arcs.upper)
    if scope.names_lanes:
        return shipping
    made = model.production
    making = _quantities(model, scope, made, model.data.processes.co2[made.owner, made.period])
    return Expression(
        np.append(shipping.total, making.total),
        np.append(shipping.columns, making.columns),
        np.append(shipping.coefficients, making.coefficients),
        np.append(shipping.upper, making.upper),
    )


MEASURES: dict[str, Callable[[Variables, Scope], Expression]] = {
    "flow": flow,
    "production": production,
    "stock": stock,
    "open": open_facilities,
    "lanes": lanes_in_use,
    "served": served,
    "co2": co2,
    "opening cost": opening_cost,
}
