"""The methods' plans side by side."""

from collections.abc import Mapping, Sequence

import numpy as np

from cflp_xl.cells.page import PREFIX, Page, Value
from cflp_xl.model import Solution
from cflp_xl.model.wording import join_names, money
from cflp_xl.reports.layout.builder import Column, PageBuilder, stamp
from cflp_xl.reports.layout.formats import COUNT, PERCENT, SECONDS, money_format, quantity_format
from cflp_xl.reports.plan.network import transport_name
from cflp_xl.reports.plan.optimality import efficiency_cell
from cflp_xl.reports.plan.results import METHOD_NAMES, cost_chart

COMPARE = f"{PREFIX}Compare"


def verdict(plans: Mapping[str, Solution]) -> str:
    """Which methods found the cheapest plan, and whether it is proven the best."""
    best = min(plans.values(), key=lambda plan: plan.cost)
    winners = [name for name, plan in plans.items() if not excess(plan, best.cost)]
    proven = any(plans[name].status == "optimal" for name in winners)
    names = join_names(METHOD_NAMES.get(name, name) for name in winners)
    proof = "proven optimal" if proven else "not proven optimal"
    return f"The least cost, {money(best.cost)}, was found by {names}. It is {proof}."


def excess(plan: Solution, least: float) -> float:
    """What a plan costs above the cheapest, without rounding noise."""
    return plan.cost - least if plan.cost - least > 1e-10 * abs(least) else 0.0


def compare_page(plans: Mapping[str, Solution], notes: Sequence[str]) -> Page:
    problem = next(iter(plans.values())).problem
    builder = PageBuilder(COMPARE, "Compare the methods", stamp(problem))
    least = min(plan.cost for plan in plans.values())
    parts = {"Fixed cost": "fixed_cost", transport_name(problem): "transport_cost"}
    if any(plan.unserved.any() for plan in plans.values()):
        parts["Shortage cost"] = "shortage_cost"
    sums = money_format(plan.cost for plan in plans.values())
    columns = [
        Column("Method"),
        Column("Total cost", sums),
        Column("Above the best", sums),
        Column("Efficiency", PERCENT),
        Column("Status", "General"),
        Column("Sites open", COUNT),
        Column("Seconds", SECONDS),
        *(Column(header, sums) for header in parts),
    ]
    rows: list[list[Value]] = [
        [
            METHOD_NAMES.get(name, name),
            plan.cost,
            excess(plan, least),
            efficiency_cell(plan),
            plan.status,
            len(plan.open_sites),
            plan.seconds,
            *(getattr(plan, part) for part in parts.values()),
        ]
        for name, plan in plans.items()
    ]
    table = builder.table(columns, rows)
    builder.text([verdict(plans)])
    builder.heading("What each open site ships")
    chart_row = len(builder.page.rows) + 1
    _loads(builder, plans)
    series = {header: at for at, header in enumerate(parts, len(columns) - len(parts))}
    builder.chart(cost_chart("Total cost by method", table, series, chart_row, len(plans) + 3))
    builder.page.rows += [[] for _ in range(chart_row + 16 - len(builder.page.rows))]  # Clear the chart.
    builder.notes(notes)
    return builder.page


def _loads(builder: PageBuilder, plans: Mapping[str, Solution]) -> None:
    names = next(iter(plans.values())).problem.sites
    sites = np.flatnonzero(np.any([plan.open for plan in plans.values()], axis=0))
    units = quantity_format(load for plan in plans.values() for load in plan.loads)
    builder.table(
        [Column("Site"), *(Column(METHOD_NAMES.get(name, name), units) for name in plans)],
        (
            [names[i], *(plan.loads[i] if plan.open[i] else "closed" for plan in plans.values())]
            for i in sites
        ),
    )
