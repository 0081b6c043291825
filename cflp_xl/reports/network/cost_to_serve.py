"""Lists what it costs to serve each customer with each product. `tracing` has the method."""

import math

import numpy as np

from cflp_xl.cells.page import PREFIX
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import COST_KINDS, Plan
from cflp_xl.reports.layout.formats import rounded_money_format
from cflp_xl.reports.layout.text import shown
from cflp_xl.reports.network.costs import costs_incurred, is_discounted
from cflp_xl.reports.network.flat_list import FlatList, ratio
from cflp_xl.reports.network.tracing import REASONS, TracedCosts, trace_costs

COST_TO_SERVE = f"{PREFIX}Cost to serve"


def cost_to_serve_list(plan: Plan) -> FlatList:
    """Return a row for each customer and product with demand, and then one for each cost that is not traced.

    So each column of costs adds up to the plan's own total.
    """
    names, demand = plan.network.data.names, plan.network.data.demand
    traced = trace_costs(plan)
    customer, product = np.nonzero(demand.quantity.any(axis=2))
    reasons = np.flatnonzero(np.any(list(traced.untraced.values()), axis=0))

    def by_kind(costs: TracedCosts) -> dict[str, Floats]:
        return {
            kind: np.append(costs.served[kind][customer, product], costs.untraced[kind][reasons])
            for kind in COST_KINDS
        }

    def over_all_periods(values: Floats) -> Floats:
        return np.append(values.sum(axis=2)[customer, product], np.full(len(reasons), np.nan))

    costs, delivered = by_kind(traced), demand.quantity - plan.accounts.shortfalls
    cost = np.sum(list(costs.values()), axis=0)
    served = FlatList(
        COST_TO_SERVE, _remarks(plan, math.fsum(cost), math.fsum(cost[len(customer) :]), len(reasons))
    )
    untraced = [f"Not traced: {REASONS[reason]}" for reason in reasons]
    served.add_text("Customer", [*(names.customers[index] for index in customer), *untraced])
    served.add_text("Product", [*(names.products[index] for index in product), *[None] * len(reasons)])
    served.add_amounts("Delivered", over_all_periods(delivered), always=True)
    served.add_amounts("Cost to serve", cost, always=True)
    served.add_rates(
        "Cost per unit delivered", ratio(cost - costs["shortage_cost"], over_all_periods(delivered))
    )
    if plan.accounts.revenue.any():
        revenue = over_all_periods(demand.price * delivered)
        served.add_amounts("Revenue", revenue)
        served.add_amounts("Profit", np.nan_to_num(revenue) - cost, always=True)
    for kind in costs_incurred(plan):
        served.add_amounts(COST_KINDS[kind], costs[kind], like=cost)
    if is_discounted(plan):
        discounted = by_kind(trace_costs(plan, discounted=True))
        served.add_amounts("Discounted cost", np.sum(list(discounted.values()), axis=0), like=cost)
    return served


def _remarks(plan: Plan, total: float, untraced: float, untraced_rows: int) -> list[str]:
    """Return the sentences that say how the list was made, and how it adds up to the total."""
    amounts = rounded_money_format([total])
    basis = " before discounting" if is_discounted(plan) else ""
    sums = f"The rows add up to {shown(total, amounts)}, the total cost{basis}."
    if untraced_rows:
        share = f" ({untraced / total:.1%})" if 1e-3 * total < untraced <= total else ""
        rows = "row" if untraced_rows == 1 else f"{untraced_rows} rows"
        sums += f" {shown(untraced, amounts)}{share} is not traced: see the last {rows}."
    method = (
        "Costs follow the goods in proportion to flow. They include shares of fixed costs, which dropping a "
        "customer would not save."
    )
    if plan.accounts.costs["shortage_cost"].any():
        return [sums, method, "The cost per unit delivered leaves out the shortage cost."]
    return [sums, method]
