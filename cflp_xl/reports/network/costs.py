"""A plan's money by kind and by period: two tables for Results, and the sheet Costs by period."""

import math

import numpy as np

from cflp_xl.cells.page import PREFIX, Chart, Page, Series, Value
from cflp_xl.model.arrays import Floats
from cflp_xl.model.network import COST_KINDS, Plan
from cflp_xl.reports.layout.builder import Column, PageBuilder, Table
from cflp_xl.reports.layout.formats import COUNT, SHARE, rounded_money_format, with_unit
from cflp_xl.reports.network.flat_list import amount_format

COSTS_BY_PERIOD = f"{PREFIX}Costs by period"

# Facilities are blue, making is green, moving is orange, and what was not meant to happen is red.
COST_COLOURS = {
    "fixed_cost": "1F3864",
    "opening_cost": "56B4E9",
    "closing_cost": "7B4FC9",
    "handling_cost": "2F6FB5",
    "production_cost": "2E7D32",
    "setup_cost": "8AB800",
    "transport_cost": "E8963A",
    "lane_fixed_cost": "8C564B",
    "holding_cost": "00B8B8",
    "step_cost": "B8A000",
    "shortage_cost": "C00000",
    "penalty_cost": "F08DB0",
    "co2_cost": "8C8C8C",
}
_CHART_WIDTH, _CHART_HEIGHT = 680, 245  # In points.


def is_discounted(plan: Plan) -> bool:
    """Return whether discounting changes the money of any period."""
    return bool((plan.accounts.discount != 1).any())


def costs_incurred(plan: Plan) -> dict[str, Floats]:
    """Return the undiscounted cost in each period, for each kind of cost that the plan has."""
    return {kind: costs for kind, costs in plan.accounts.costs.items() if costs.any()}


def add_cost_by_kind(builder: PageBuilder, plan: Plan) -> Table | None:
    """Add a table of the kinds of cost, the largest first, and return it. With no costs, add nothing.

    Its second column adds up to the plan's total cost.
    """
    costs, currency = costs_incurred(plan), plan.network.settings.currency
    if not costs:
        return None
    costs = {kind: costs[kind] for kind in sorted(costs, key=lambda kind: -plan.cost_parts[kind])}
    parts = [plan.cost_parts[kind] for kind in costs]
    undiscounted = [math.fsum(by_period) for by_period in costs.values()]
    amounts = rounded_money_format([plan.cost, *undiscounted])
    header = "Discounted cost" if is_discounted(plan) else "Cost"
    columns: dict[Column, list[Value]] = {
        Column("Kind"): [COST_KINDS[kind] for kind in costs],
        Column(with_unit(header, currency), amounts): [*parts],
    }
    total: list[Value] = ["Total", plan.cost]
    if min(parts) >= 0:  # Shares of a total that includes a credit would mislead.
        columns[Column("Share", SHARE)] = [part / plan.cost for part in parts]
        total.append(1.0)
    if is_discounted(plan):
        columns[Column(with_unit("Not discounted", currency), amounts)] = [*undiscounted]
        total.append(math.fsum(undiscounted))
    builder.heading("Cost by kind")
    return builder.table_by_columns(columns, total)


def add_period_totals(builder: PageBuilder, plan: Plan) -> None:
    """Add a table with a row of totals for each period, if there are several periods."""
    data, accounts = plan.network.data, plan.accounts
    if len(data.names.periods) == 1:
        return
    cost = np.sum(list(accounts.costs.values()), axis=0)
    money = {"Cost": cost}
    if is_discounted(plan):
        money["Discounted cost"] = cost * accounts.discount
    if accounts.revenue.any():
        money |= {"Revenue": accounts.revenue, "Profit": accounts.revenue - cost}
        if is_discounted(plan):
            money["Discounted profit"] = money["Profit"] * accounts.discount
    amounts = rounded_money_format([cost.sum(), accounts.revenue.sum()])
    figures = {Column(with_unit(name, data.settings.currency), amounts): of for name, of in money.items()}
    delivered = (data.demand.quantity - accounts.shortfalls).sum(axis=(0, 1))
    figures[Column("Delivered", amount_format(delivered))] = delivered
    if plan.co2:
        figures[Column("CO2", amount_format(accounts.co2))] = accounts.co2
    builder.heading("By period")
    builder.table_by_columns(
        {
            Column("Period"): data.names.periods.names,
            **figures,
            Column("Facilities open", COUNT): plan.facility_open.sum(axis=0).tolist(),
        },
        total=["Total", *map(math.fsum, figures.values())],
    )


def costs_page(plan: Plan, subtitle: str) -> Page | None:
    """Return the sheet with each kind of cost in each period, and its chart. None for a single period."""
    costs, currency = costs_incurred(plan), plan.network.settings.currency
    if len(plan.network.data.names.periods) == 1 or not costs:
        return None
    builder = PageBuilder(COSTS_BY_PERIOD, "Costs by period", subtitle, fold_headers=True)
    chart_row = builder.room_for_chart()
    builder.heading(with_unit("As paid, not discounted" if is_discounted(plan) else "Costs", currency))
    paid = _add_kinds_by_period(builder, plan, costs)
    if is_discounted(plan):
        builder.heading(with_unit("Discounted", currency))
        _add_kinds_by_period(builder, plan, {kind: of * plan.accounts.discount for kind, of in costs.items()})
    series = tuple(
        Series(COST_KINDS[kind], paid.column(0), paid.column(COST_KINDS[kind]), COST_COLOURS[kind])
        for kind in costs
    )
    title = with_unit("Cost in each period", currency)
    builder.chart(Chart("column", title, series, chart_row, 1, _CHART_WIDTH, _CHART_HEIGHT, stacked=True))
    return builder.page


def _add_kinds_by_period(builder: PageBuilder, plan: Plan, costs: dict[str, Floats]) -> Table:
    """Add a table with a row for each period and a column for each kind of cost, and return it."""
    figures = {COST_KINDS[kind]: by_period for kind, by_period in costs.items()}
    figures["Total"] = np.sum(list(costs.values()), axis=0)
    amounts = rounded_money_format([figures["Total"].sum()])
    return builder.table_by_columns(
        {
            Column("Period"): plan.network.data.names.periods.names,
            **{Column(header, amounts): by_period for header, by_period in figures.items()},
        },
        total=["Total", *map(math.fsum, figures.values())],
    )
