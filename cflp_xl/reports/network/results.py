"""The Results sheet of a network's plan: the totals, the open facilities, and the cost by kind and period.

The total cost stands in B4, as it does for every plan.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cflp_xl.cells.page import PREFIX, Chart, Page, Series
from cflp_xl.cells.printing import ROW_HEIGHT
from cflp_xl.model.network import Plan
from cflp_xl.model.wording import counted, join_names, number
from cflp_xl.reports.layout.builder import Fact, PageBuilder, Table
from cflp_xl.reports.layout.formats import COUNT, SERVICE_LEVEL, round_below, rounded_money_format
from cflp_xl.reports.layout.styles import AMBER, BLUE, GREEN, NAVY, RED, SMALL_PRINT, WARNING
from cflp_xl.reports.layout.text import shown
from cflp_xl.reports.network.constraints import CONSTRAINT_VALUES, broken_constraints
from cflp_xl.reports.network.costs import add_cost_by_kind, add_period_totals, is_discounted
from cflp_xl.reports.network.lists import SHORTFALLS
from cflp_xl.reports.network.timeline import CLOSED, change_sentences, open_options

RESULTS = f"{PREFIX}Results"

_MOST_NAMED = 30  # Facilities in one sentence.
_LEAST_CHART_ROWS = 9
_CHART_WIDTH = 360  # In points.


def results_page(plan: Plan, subtitle: str) -> Page:
    """Return the Results sheet."""
    builder = PageBuilder(RESULTS, "Results", subtitle, fold_headers=True)
    builder.style_cell(2, 1, SMALL_PRINT)
    add_overview(builder, plan)
    if by_kind := add_cost_by_kind(builder, plan):
        _add_chart(builder, by_kind)
    add_period_totals(builder, plan)
    builder.notes(plan.notes)
    builder.headline(headline(plan))
    return builder.page


def add_overview(builder: PageBuilder, plan: Plan) -> None:
    """Add what a planner needs first: the totals, how sure they are, the warnings, and what is open."""
    builder.facts([*_money_facts(plan), *_outcome_facts(plan), *_search_facts(plan)])
    builder.text([f"Warning: {warning}" for warning in plan.warnings], WARNING)
    builder.heading("Facilities")
    builder.text([*_open_sentences(plan), *change_sentences(plan)])


def headline(plan: Plan) -> str:
    """Sum up the plan, as in "The plan uses 10 of 13 facilities in 2031, after 4 openings and 3 closures"."""
    names = plan.network.data.names
    noun = "facility" if len(names.facilities) == 1 else "facilities"
    uses = f"The plan uses {plan.facility_open[:, -1].sum():,} of {len(names.facilities):,} {noun}"
    steps = np.diff((open_options(plan)[1] != CLOSED).astype(int), axis=1)
    counts = {"opening": int((steps > 0).sum()), "closure": int((steps < 0).sum())}
    changes = join_names(counted(count, change) for change, count in counts.items() if count)
    if len(names.periods) > 1:
        uses += f" in {names.periods[-1]}" if changes else f" in all {len(names.periods):,} periods"
    return f"{uses}, after {changes}." if changes else f"{uses}."


def _money_facts(plan: Plan) -> Iterator[Fact]:
    """Yield the headline amounts: the total cost and, where there is any, the revenue."""
    settings, period_count = plan.network.settings, len(plan.network.data.names.periods)
    amounts = rounded_money_format([plan.cost, plan.revenue])
    basis = []
    if settings.currency:
        basis.append(f"in {settings.currency}")
    if period_count > 1:
        basis.append(f"over {period_count:,} periods")
    if is_discounted(plan):
        basis.append(f"discounted at {number(round(100 * settings.discount_rate, 6))}% a period")
    remark = ", ".join(basis)
    remark = f"{remark[0].upper()}{remark[1:]}." if remark else ""
    yield Fact("Total cost", plan.cost, amounts, remark, colour=NAVY, emphasis="major")
    if plan.maximises_profit:
        yield Fact("Revenue", plan.revenue, amounts)
        colour = NAVY if plan.profit >= 0 else RED
        yield Fact("Profit", plan.profit, amounts, "The plan makes this as high as it can.", colour, "major")
    elif plan.revenue:
        yield Fact("Revenue", plan.revenue, amounts, "It is only reported, as the objective is not profit.")
        yield Fact("Profit", plan.profit, amounts)


def _outcome_facts(plan: Plan) -> Iterator[Fact]:
    """Yield the facts about the objective, the service and the emissions, as far as the plan has them."""
    objective, demand = plan.network.settings.objective, plan.network.data.demand
    if objective not in ("cost", "profit"):
        yield Fact("Objective", objective, remark="Of the plans that reach it, the cheapest.")
    if plan.unserved:
        share = math.floor(10_000 * (1 - plan.unserved / demand.quantity.sum()) + 1e-6) / 10_000
        customers = counted(int(plan.accounts.shortfalls.any(axis=(1, 2)).sum()), "customer")
        yield Fact("Demand served", share, SERVICE_LEVEL, f"{customers} short: see {SHORTFALLS}.", RED)
    elif demand.may_go_short.any():
        yield Fact("Demand served", 1.0, SERVICE_LEVEL, "All demand is met.")
    if broken := broken_constraints(plan):
        remark = f"{join_names(broken, most=3)}, at a penalty: see {CONSTRAINT_VALUES}."
        yield Fact("Constraints broken", len(broken), COUNT, remark, RED)
    if plan.co2:
        yield Fact("CO2", plan.co2, rounded_money_format([plan.co2]), "From transport and production.")


def _search_facts(plan: Plan) -> Iterator[Fact]:
    """Yield the status, the optimality gap, the bound and the engine."""
    amounts = rounded_money_format([plan.cost, plan.revenue])
    rival = (
        "plan" if plan.network.settings.objective in ("cost", "profit") else "plan that reaches the objective"
    )
    verb, better = ("earn", "more") if plan.maximises_profit else ("cost", "less")
    if plan.status == "optimal":
        yield Fact("Status", plan.status, remark=f"Proven: no {rival} {verb}s {better}.", colour=GREEN)
    elif plan.bound is None:
        yield Fact("Status", plan.status, remark="Not proven: a better plan may exist.", colour=AMBER)
    else:
        distance = abs(plan.objective - plan.bound)
        most = shown(distance, amounts if distance >= 100 else rounded_money_format([distance]))
        remark = f"Not proven: the best plan may {verb} up to {most} {better}."
        yield Fact("Status", plan.status, remark=remark, colour=AMBER)
    if plan.gap is None:
        yield Fact("Optimality gap", "not known", emphasis="minor")
    else:
        gap = 0.0 if plan.status == "optimal" else math.ceil(10_000 * plan.gap - 1e-6) / 10_000
        remark = "How far the plan may be from the best, rounded up."
        yield Fact("Optimality gap", gap, SERVICE_LEVEL, remark, emphasis="minor")
    if plan.bound is not None:
        label = "Upper bound" if plan.maximises_profit else "Lower bound"
        yield Fact(label, plan.bound, amounts, f"No {rival} can {verb} {better} than this.", emphasis="minor")
    yield Fact("Engine", plan.engine, remark=f"It took {plan.seconds:,.2f} seconds.", emphasis="minor")


def _open_sentences(plan: Plan) -> list[str]:
    """Name the facilities that are open in the first period, each with its size."""
    names, options = plan.network.data.names, plan.network.data.options
    labels = []
    for option in np.flatnonzero(plan.decisions.open[:, 0]):
        facility, size = names.facilities[options.facility[option]], names.sizes[options.size[option]]
        labels.append(f"{facility} ({size})" if size else facility)
    if len(names.periods) == 1:
        when = ""
    elif (plan.decisions.open == plan.decisions.open[:, :1]).all():
        when = " throughout"
    else:
        when = f" in {names.periods[0]}"
    return [f"Open{when}: {join_names(labels, _MOST_NAMED) or 'none'}."]


def _add_chart(builder: PageBuilder, by_kind: Table) -> None:
    """Add a bar for each kind of cost beside their table, and keep the next block clear of the chart."""
    if by_kind.row_count < 2:
        return
    page, row = builder.page, by_kind.header_row
    rows = max(by_kind.row_count + 3, _LEAST_CHART_ROWS)
    builder.extend_to(row + rows - 1)
    # The rows get a set height, so that the chart covers the same ones in every spreadsheet program.
    page.heights = dict.fromkeys(range(row, row + rows), ROW_HEIGHT) | page.heights
    height = sum(page.heights[covered] for covered in range(row, row + rows))
    series = Series(by_kind.headers[1], by_kind.column(0), by_kind.column(1), BLUE)
    chart = Chart("bar", by_kind.headers[1], (series,), row, by_kind.body.right + 2, _CHART_WIDTH, height)
    costs = [cost for cost in page.values(series.y) if isinstance(cost, float)]
    if min(costs) >= 0:
        step = round_below(max(costs) / 2)  # The labels of more tick marks would run together.
        chart = replace(chart, y_range=(0, step * math.ceil(max(costs) / step)), step=step)
    builder.chart(chart)
