"""Costs a plan from the tables."""

import math

import numpy as np

from cflp_xl.model.arrays import Floats, totals
from cflp_xl.model.network import COST_KINDS, Accounts, Decisions, NetworkData
from cflp_xl.model.network.expansion.tables.rules import StepCost
from cflp_xl.solvers.general.check.activity import TOLERANCE, Activity
from cflp_xl.solvers.general.check.measures import measure


def keep_accounts(data: NetworkData, decisions: Decisions) -> Accounts:
    """The costs, revenue and measures of any decisions, whether or not they break a limit."""
    activity = Activity(data, decisions)
    options, processes, period_count = data.options, data.processes, data.shape[2]
    freight, lane_fixed_costs = _shipment_costs(activity)
    shortfalls = data.demand.quantity - activity.delivered
    shortfalls[shortfalls <= TOLERANCE * data.demand.quantity] = 0.0
    co2 = totals(activity.period, activity.shipment_co2, period_count) + activity.production_co2.sum(axis=0)
    closes = activity.open_before & ~activity.facility_open[options.facility]
    costs = {
        "fixed_cost": (options.fixed_cost * decisions.open).sum(axis=0),
        "opening_cost": activity.opening_costs.sum(axis=0),
        "closing_cost": (options.closing_cost * closes).sum(axis=0),
        "handling_cost": (options.handling_cost * activity.in_option_unit(activity.departures)).sum(axis=0),
        "production_cost": (processes.unit_cost * decisions.production).sum(axis=0),
        "setup_cost": (processes.setup_cost * (decisions.production > 0)).sum(axis=0),
        "transport_cost": totals(activity.period, freight, period_count),
        "lane_fixed_cost": totals(activity.period, lane_fixed_costs, period_count),
        "holding_cost": (data.inventory.holding_cost * decisions.stock).sum(axis=(0, 1)),
        "step_cost": np.zeros(period_count),
        "shortage_cost": (data.demand.shortage_cost * shortfalls).sum(axis=(0, 1)),
        "penalty_cost": np.zeros(period_count),
        "co2_cost": data.settings.co2_price * co2,
    }
    measures = tuple(measure(activity, constraint.scope) for constraint in data.constraints)
    for constraint, values in zip(data.constraints, measures, strict=True):
        if constraint.penalty:
            outside = np.fmax(np.fmax(constraint.minimum - values, values - constraint.maximum), 0.0)
            outside[outside <= 1e-12 * np.abs(values)] = 0.0
            costs["penalty_cost"] += totals(
                constraint.scope.paying_periods(), constraint.penalty * outside, period_count
            )
    step_costs = tuple(
        np.array([_cost_of_steps(step_cost, total) for total in measure(activity, step_cost.scope).tolist()])
        for step_cost in data.step_costs
    )
    for step_cost, paid in zip(data.step_costs, step_costs, strict=True):
        costs["step_cost"] += totals(step_cost.scope.paying_periods(), paid, period_count)
    return Accounts(
        costs={kind: costs[kind] for kind in COST_KINDS},
        revenue=(data.demand.price * (data.demand.quantity - shortfalls)).sum(axis=(0, 1)),
        co2=co2,
        discount=np.array(
            [1 / (1 + data.settings.discount_rate) ** period for period in range(period_count)]
        ),
        freight=freight,
        lane_fixed_costs=lane_fixed_costs,
        shortfalls=shortfalls,
        measures=measures,
        step_costs=step_costs,
    )


def _shipment_costs(activity: Activity) -> tuple[Floats, Floats]:
    """Each shipment's freight, with its share of the loads, and its share of its lane's fixed costs."""
    lanes, given, at = activity.data.lanes, activity.data.lanes.totals, activity.at_shipments
    freight = (
        lanes.unit_cost[at] + lanes.rate[at] * np.nan_to_num(activity.distance)
    ) * activity.in_lane_unit
    fixed_costs = np.zeros(len(freight))
    for index, shipments in activity.shipments_of_totals.items():
        lane, product_set, period = index
        quantities, counted = activity.quantity[shipments], activity.in_lane_unit[shipments]
        fixed_costs[shipments] += given.fixed_cost[index] * quantities / quantities.sum()
        if given.load_size[index] > 0 and counted.sum() > 0:
            loads = counted.sum() / given.load_size[index]
            if given.whole_loads[index]:
                loads = math.ceil(loads * (1 - TOLERANCE))
            distance = np.nan_to_num(lanes.distance[lane, given.set_products[product_set], period]).max()
            charge = max(
                given.min_charge[index], given.cost_per_load[index] + given.rate_per_load[index] * distance
            )
            freight[shipments] += loads * charge * counted / counted.sum()
    return freight, fixed_costs


def _cost_of_steps(step_cost: StepCost, quantity: float) -> float:
    """What a quantity costs. On a break the cheaper side holds, and the last step has no end here."""
    if quantity <= 0:
        return 0.0
    tops = [*step_cost.up_to[:-1].tolist(), math.inf]
    cheapest, bottom, cost_of_lower_steps = math.inf, 0.0, 0.0
    for top, unit_cost, fixed_cost in zip(tops, step_cost.unit_cost, step_cost.fixed_cost, strict=True):
        if bottom * (1 - TOLERANCE) <= quantity <= top * (1 + TOLERANCE):
            if step_cost.all_units:
                cheapest = min(cheapest, fixed_cost + unit_cost * quantity)
            else:
                cheapest = min(cheapest, fixed_cost + cost_of_lower_steps + unit_cost * (quantity - bottom))
        if top < math.inf:
            cost_of_lower_steps += unit_cost * (top - bottom)
        bottom = top
    return cheapest
