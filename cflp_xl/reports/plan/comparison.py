"""The Compare sheet, which shows the plans of several methods for the same problem side by side."""

from collections.abc import Mapping, Sequence

import numpy as np

from cflp_xl.cells.page import Page, Value
from cflp_xl.model import Solution
from cflp_xl.model.wording import join_names, money
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, PageBuilder, solved_subtitle
from cflp_xl.reports.layout.formats import COUNT, PERCENT, SECONDS, money_format, quantity_format
from cflp_xl.reports.plan.costs import cost_attributes, cost_chart
from cflp_xl.reports.plan.optimality import efficiency_cell, method_name

(COMPARE,) = PAGES["compare"]

_ROUNDING_NOISE = 1e-10  # Costs that differ by less than this share are the same.
_CHART_ROWS = 16


def verdict(plans: Mapping[str, Solution]) -> str:
    """Return a sentence on which methods found the cheapest plan, and whether it is proven optimal."""
    least = min(plan.cost for plan in plans.values())
    winners = [method for method, plan in plans.items() if not excess(plan, least)]
    is_proven = any(plans[method].status == "optimal" for method in winners)
    proof = "proven optimal" if is_proven else "not proven optimal"
    names = join_names(map(method_name, winners))
    return f"The least cost, {money(least)}, was found by {names}. It is {proof}."


def excess(plan: Solution, least: float) -> float:
    """Return how much more than `least` the plan costs, and exactly 0 if that is only rounding."""
    difference = plan.cost - least
    return difference if difference > _ROUNDING_NOISE * abs(least) else 0.0


def compare_page(plans: Mapping[str, Solution], notes: Sequence[str]) -> Page:
    """Return the sheet with each method's costs and each site's loads. `plans` is keyed by method."""
    problem = next(iter(plans.values())).problem
    builder = PageBuilder(COMPARE, "Compare the methods", solved_subtitle(problem))
    least = min(plan.cost for plan in plans.values())
    costs = cost_attributes(problem, with_shortage=any(plan.unserved.any() for plan in plans.values()))
    amounts = money_format(plan.cost for plan in plans.values())
    columns = [
        Column("Method"),
        Column("Total cost", amounts),
        Column("Above the best", amounts),
        Column("Efficiency", PERCENT),
        Column("Status", "General"),
        Column("Sites open", COUNT),
        Column("Seconds", SECONDS),
        *(Column(header, amounts) for header in costs),
    ]
    rows: list[list[Value]] = [
        [
            method_name(method),
            plan.cost,
            excess(plan, least),
            efficiency_cell(plan),
            plan.status,
            len(plan.open_sites),
            plan.seconds,
            *(getattr(plan, attribute) for attribute in costs.values()),
        ]
        for method, plan in plans.items()
    ]
    table = builder.table(columns, rows)
    builder.text([verdict(plans)])
    builder.heading("What each open site ships")
    chart_row, chart_column = len(builder.page.rows) + 1, len(plans) + 3  # To the right of the loads.
    _add_loads(builder, problem.sites, plans)
    builder.chart(cost_chart("Total cost by method", table, list(costs), chart_row, chart_column))
    builder.extend_to(chart_row + _CHART_ROWS)
    builder.notes(notes)
    return builder.page


def _add_loads(builder: PageBuilder, names: Sequence[str], plans: Mapping[str, Solution]) -> None:
    """Add a table with a column for each method, and a row for each site that any of them opens."""
    sites = np.flatnonzero(np.any([plan.open for plan in plans.values()], axis=0)).tolist()
    units = quantity_format(load for plan in plans.values() for load in plan.loads)
    columns = [Column("Site"), *(Column(method_name(method), units) for method in plans)]
    rows = (
        [names[site], *(plan.loads[site] if plan.open[site] else "not open" for plan in plans.values())]
        for site in sites
    )
    builder.table(columns, rows)
