"""Traces a plan's costs to its customers, through the echelons, the recipes and the stock.

Goods are pooled by facility, product and period. Each cost is first charged to the place that its goods go
to: a pool or a customer. A pool then passes all that it was charged on to its uses, in proportion to their
quantities: departures, use as a component, and closing stock. What reaches no customer is kept by reason.

Pools, customers' products and those reasons are all numbered as the nodes of one graph.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats, Ints, totals
from cflp_xl.model.network import COST_KINDS, Plan
from cflp_xl.model.network.expansion.tables.rules import OUTSIDE
from cflp_xl.solvers.general.check.activity import Activity
from cflp_xl.solvers.general.check.measures import contributions

# Why a cost may reach no customer. An idle facility is open, but ships nothing.
REASONS = ("closures", "idle facilities", "final stock", "penalties", "circling goods")
_CLOSING, _IDLE, _FINAL_STOCK, _PENALTIES, _CIRCLING = range(len(REASONS))

_MOST_LAPS = 2000  # Steps beyond one for each period. Only goods that travel in a circle need so many.
_NEGLIGIBLE_SHARE = 1e-14


class TracedCosts(NamedTuple):
    """For each of COST_KINDS, where that cost ends up. Together they are the plan's cost of that kind."""

    served: dict[str, Floats]  # By customer and product.
    untraced: dict[str, Floats]  # By REASONS.


class _Charge(NamedTuple):
    """Amounts of one kind of cost, and the node to which each is first charged."""

    kind: str
    nodes: Ints
    amounts: Floats


def trace_costs(plan: Plan, *, discounted: bool = False) -> TracedCosts:
    """Return the cost of serving each customer with each product, over all periods."""
    graph = _Graph(plan)
    weights = plan.accounts.discount if discounted else np.ones_like(plan.accounts.discount)
    charged = {kind: np.zeros(graph.node_count) for kind in COST_KINDS}
    for source in (_shipping_charges, _facility_charges, _goods_charges, _rule_charges):
        for charge in source(graph, weights):
            charged[charge.kind] += totals(charge.nodes, charge.amounts, graph.node_count)
    ended = {kind: graph.pass_on(amounts) for kind, amounts in charged.items()}
    by_customer = plan.accounts.shortfalls.shape[:2]
    return TracedCosts(
        {kind: of[graph.pool_count : graph.first_reason].reshape(by_customer) for kind, of in ended.items()},
        {kind: of[graph.first_reason :] for kind, of in ended.items()},
    )


class _Graph:
    """Where the goods of each pool go.

    Attributes:
        made, held: The indices of the production and of the stock that are above 0.
        shipped_to, made_into, held_into: The node that each shipment, production and stock goes to.
    """

    def __init__(self, plan: Plan) -> None:
        data, decisions = plan.network.data, plan.decisions
        self.plan, self.data, self.activity = plan, data, Activity(data, decisions)
        facility_count, product_count, period_count = data.shape
        self.pool_count = facility_count * product_count * period_count
        self.first_reason = self.pool_count + len(data.names.customers) * product_count
        self.node_count = self.first_reason + len(REASONS)

        activity, processes, components = self.activity, data.processes, data.components
        self.shipped_to = np.where(
            activity.destination < facility_count,
            self._pool(activity.destination, activity.product, activity.arrival),
            self.customer(activity.destination - facility_count, activity.product),
        )
        process, period = self.made = np.nonzero(decisions.production)
        self.made_into = self._pool(processes.facility[process], processes.product[process], period)
        facility, product, period = self.held = np.nonzero(decisions.stock)
        held_from = self._pool(facility, product, period)
        self.held_into = np.where(period + 1 < period_count, held_from + 1, self.first_reason + _FINAL_STOCK)
        line, period = np.nonzero(decisions.production[components.process])
        process = components.process[line]
        used_from = self._pool(processes.facility[process], components.component[line], period)
        used_in = self._pool(processes.facility[process], processes.product[process], period)
        used = components.quantity[line] * decisions.production[process, period]

        shipped_from = self._pool(activity.origin, activity.product, activity.period)
        self._sources = np.concatenate([shipped_from, held_from, used_from])
        self._targets = np.concatenate([self.shipped_to, self.held_into, used_in])
        quantities = np.concatenate([activity.quantity, decisions.stock[self.held], used])
        self._shares = _shares_within(self._sources, quantities, self.pool_count)

    def _pool(self, facility: Ints, product: Ints, period: Ints) -> Ints:
        _, product_count, period_count = self.data.shape
        return (facility * product_count + product) * period_count + period

    def customer(self, customer: Ints, product: Ints) -> Ints:
        """Return the nodes of customers' products."""
        return self.pool_count + customer * self.data.shape[1] + product

    def untraced(self, kind: str, reason: int, amount: float) -> _Charge:
        """Return a charge that goes straight to one of REASONS."""
        return _Charge(kind, np.array([self.first_reason + reason]), np.array([amount]))

    def pass_on(self, charged: Floats) -> Floats:
        """Pass the pools' charges on, step by step, and return what each node has in the end."""
        is_inner = self._targets < self.pool_count
        sources, targets, shares = self._sources[is_inner], self._targets[is_inner], self._shares[is_inner]
        moving, passed = charged[: self.pool_count], np.zeros(self.pool_count)
        negligible = _NEGLIGIBLE_SHARE * np.abs(moving).sum()
        for _ in range(self.data.shape[2] + _MOST_LAPS):
            if np.abs(moving).sum() <= negligible:
                moving = np.zeros(self.pool_count)
                break
            passed += moving
            moving = totals(targets, shares * moving[sources], self.pool_count)
        ended = charged + totals(self._targets, self._shares * passed[self._sources], self.node_count)
        ended[: self.pool_count] = 0.0
        ended[self.first_reason + _CIRCLING] += moving.sum()
        return ended


def _shipping_charges(graph: _Graph, weights: Floats) -> Iterator[_Charge]:
    """Yield the costs of lanes, which go with their shipments."""
    accounts, activity = graph.plan.accounts, graph.activity
    for kind, amounts in (
        ("transport_cost", accounts.freight),
        ("lane_fixed_cost", accounts.lane_fixed_costs),
        ("co2_cost", graph.data.settings.co2_price * activity.shipment_co2),
    ):
        yield _Charge(kind, graph.shipped_to, amounts * weights[activity.period])


def _facility_charges(graph: _Graph, weights: Floats) -> Iterator[_Charge]:
    """Yield the costs of facilities, which go with what departs, as it counts in the facility's Unit.

    A fixed cost is shared among the departures of its period, and an opening cost among those of all periods.
    """
    options, activity, is_open = graph.data.options, graph.activity, graph.plan.decisions.open
    facility_count, _, period_count = graph.data.shape
    option, period = np.nonzero(is_open)
    open_option = np.zeros((facility_count, period_count), np.int64)
    open_option[options.facility[option], period] = option
    shipping = open_option[activity.origin, activity.period], activity.period
    counted = (
        activity.quantity
        * graph.data.units.amounts[options.unit[shipping], activity.origin, activity.product]
    )
    yield _Charge(
        "handling_cost",
        graph.shipped_to,
        options.handling_cost[shipping] * counted * weights[activity.period],
    )

    fixed_costs = np.where(is_open, options.fixed_cost * weights, 0.0).ravel()  # By option and period.
    opening_costs = totals(options.facility, activity.opening_costs @ weights, facility_count)
    for kind, costs, payer in (
        ("fixed_cost", fixed_costs, np.ravel_multi_index(shipping, is_open.shape)),
        ("opening_cost", opening_costs, activity.origin),
    ):
        has_counted = totals(payer, counted, len(costs)) > 0
        shares = _shares_within(payer, np.where(has_counted[payer], counted, activity.quantity), len(costs))
        yield _Charge(kind, graph.shipped_to, costs[payer] * shares)
        yield graph.untraced(kind, _IDLE, costs[np.bincount(payer, minlength=len(costs)) == 0].sum())
    yield graph.untraced("closing_cost", _CLOSING, float(graph.plan.accounts.costs["closing_cost"] @ weights))


def _goods_charges(graph: _Graph, weights: Floats) -> Iterator[_Charge]:
    """Yield the costs of making goods, of holding them, and of not delivering them."""
    data, decisions, shortfalls = graph.data, graph.plan.decisions, graph.plan.accounts.shortfalls
    for kind, amounts in (
        ("production_cost", data.processes.unit_cost * decisions.production),
        ("setup_cost", data.processes.setup_cost),
        ("co2_cost", data.settings.co2_price * graph.activity.production_co2),
    ):
        yield _Charge(kind, graph.made_into, (amounts * weights)[graph.made])
    holding_costs = data.inventory.holding_cost * decisions.stock * weights
    yield _Charge("holding_cost", graph.held_into, holding_costs[graph.held])
    customer, product, _ = short = np.nonzero(shortfalls)
    shortage_costs = data.demand.shortage_cost * shortfalls * weights
    yield _Charge("shortage_cost", graph.customer(customer, product), shortage_costs[short])


def _rule_charges(graph: _Graph, weights: Floats) -> Iterator[_Charge]:
    """Yield the step costs, each shared among the quantities that it is on, and the penalties."""
    accounts = graph.plan.accounts
    nodes = {"flow": graph.shipped_to, "production": graph.made_into, "stock": graph.held_into}
    for step_cost, paid in zip(graph.data.step_costs, accounts.step_costs, strict=True):
        scope = step_cost.scope
        total, counted = contributions(graph.activity, scope)
        within = (total != OUTSIDE) & (counted > 0)
        shares = _shares_within(total[within], counted[within], len(paid))
        costs = paid * weights[scope.paying_periods()]
        yield _Charge("step_cost", nodes[scope.measure][within], costs[total[within]] * shares)
    yield graph.untraced("penalty_cost", _PENALTIES, float(accounts.costs["penalty_cost"] @ weights))


def _shares_within(groups: Ints, quantities: Floats, group_count: int) -> Floats:
    """Return each quantity's share of the total of its group."""
    return quantities / totals(groups, quantities, group_count)[groups]
