"""One plan as sheets: its totals and open sites, its map, customers and flows, and the moves to it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cflp_xl.cells.address import LAST_ROW
from cflp_xl.cells.page import PREFIX, Chart, Page, Series, Value
from cflp_xl.model import Solution
from cflp_xl.model.wording import counted, join_names, money
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, Table, stamp
from cflp_xl.reports.layout.formats import (
    COUNT,
    PERCENT,
    SECONDS,
    SHARE,
    money_format,
    quantity_format,
    round_below,
)
from cflp_xl.reports.layout.styles import BLUE, GREEN, NAVY, ORANGE, RED
from cflp_xl.reports.map import MAP, map_page
from cflp_xl.reports.plan import network
from cflp_xl.reports.plan.customers import CUSTOMERS, customers_page
from cflp_xl.reports.plan.distances import add_bands, distance_format, with_unit
from cflp_xl.reports.plan.network import DISTANCE, INBOUND
from cflp_xl.reports.plan.optimality import efficiency_cell, is_rated_exactly

RESULTS, FLOWS, MOVES = f"{PREFIX}Results", f"{PREFIX}Flows", f"{PREFIX}Moves"
SHORTFALLS = f"{PREFIX}Shortfalls"
PAGES = (RESULTS, MAP, CUSTOMERS, FLOWS, INBOUND, SHORTFALLS, MOVES)

_MOST_UPRIGHT_BARS = 8  # With more, the names fit only beside lying bars.
_MOST_CLOSED = 50  # So many are named in a sentence. More also get a table, which is not printed.
_PANEL_ROW = 5  # A warning may run along the row above.
_PANEL_WIDTH = 280  # In points.

METHOD_NAMES = {"method1": "Method 1", "method2": "Method 2"}
_METHOD_REMARKS = {
    "method1": "The paper's first heuristic.",
    "method2": "The paper's second heuristic.",
    "both": "The better of the paper's two heuristics.",
    "exhaustive": "Every set of sites is considered.",
    "milp": "The general solver HiGHS.",
    "auto": "The best plan to be had in the time.",
}


def result_pages(
    solution: Solution, notes: Sequence[str], coordinates: Coordinates | None, unit: str | None = None
) -> list[Page]:
    """A page for each name in PAGES. Those that do not apply wipe what an earlier solve left.

    `unit` is that of the distances, if it is known.
    """
    subtitle = stamp(solution.problem)
    return [
        _results(solution, subtitle, notes, unit),
        map_page(solution, coordinates, subtitle, unit=unit),
        customers_page(solution, subtitle, unit),
        _flows(solution, subtitle, unit),
        network.inbound_page(solution, subtitle),
        _shortfalls(solution, subtitle),
        _moves(solution, subtitle),
    ]


def cost_chart(title: str, table: Table, parts: dict[str, int], row: int, column: int) -> Chart:
    """A stacked bar for each row of `table`. `parts` gives each series' name and column."""
    series = tuple(
        Series(name, table.column(0), table.column(index), colour)
        for (name, index), colour in zip(parts.items(), (BLUE, ORANGE, RED), strict=False)
    )
    bars = table.body.bottom - table.body.top + 1
    if bars <= _MOST_UPRIGHT_BARS:
        return Chart("column", title, series, row, column, max(380, 110 + 55 * bars), 250, stacked=True)
    return Chart("bar", title, series, row, column, 640, min(120 + 16 * bars, 4000), stacked=True)


def _results(solution: Solution, subtitle: str, notes: Sequence[str], unit: str | None) -> Page:
    has_more_tables = bool(solution.problem.plants or solution.problem.products)
    builder = PageBuilder(RESULTS, "Results", subtitle, fold_headers=has_more_tables)
    builder.facts(_totals(solution))
    if more := network.facts(solution):
        builder.heading("The network")  # Its row also keeps these figures out of the fixed cell B14.
        builder.facts([_in_unit(fact, unit) for fact in more])
    builder.heading("Open sites")
    table = _open_sites(builder, solution) if solution.open.any() else None
    builder.text([] if table else ["No site opens."])
    closed = [solution.problem.sites[site] for site in np.flatnonzero(~solution.open)]
    builder.text([f"Closed: {join_names(closed, _MOST_CLOSED)}."] if closed else [])
    panel = PageBuilder("", "")
    add_bands(panel, solution, unit)
    network.add_tables(builder, solution, panel)
    builder.notes(notes)
    if len(closed) > _MOST_CLOSED:
        builder.page.printed = len(builder.page.rows), 0
        builder.table([Column("Closed sites")], ([name] for name in closed))
    builder.page.header_row = table.header_row if table and not has_more_tables else 0
    _side_panel(builder, panel, table)
    return builder.page


def _in_unit(fact: Fact, unit: str | None) -> Fact:
    if unit and fact.number_format == network.LEVEL:
        return fact._replace(label=f"{fact.label} {unit}")
    is_distance = unit and fact.number_format == DISTANCE
    return fact._replace(remark=f"In {unit}. {fact.remark or ''}".strip()) if is_distance else fact


def _side_panel(builder: PageBuilder, panel: PageBuilder, sites: Table | None) -> None:
    """To the right of the tables: the small ones of `panel`, and below them the chart of the open sites."""
    column = max(builder.next_column, 10)
    builder.page.widths[column - 1] = 2
    builder.beside(panel, _PANEL_ROW, column)
    if sites:
        row = _PANEL_ROW + len(panel.page.rows) - 2
        chart = cost_chart(
            "Cost of each open site", sites, {"Fixed cost": 5, "Transport cost": 6}, row, column
        )
        height = min(110 + 14 * (sites.body.bottom - sites.header_row), 4000)
        chart = replace(chart, kind="bar", width=_PANEL_WIDTH, height=height)
        parts = np.array([builder.page.values(series.y) for series in chart.series], float)
        if parts.min() >= 0 and (longest := float(parts.sum(axis=0).max())) > 0:
            step = round_below(longest / 2)  # So narrow a chart has room for few marks.
            chart = replace(chart, y_range=(0, step * math.ceil(longest / step)), step=step)
        builder.chart(chart)


def _totals(solution: Solution) -> list[Fact]:
    """The facts that every plan has come first, so that users' formulas find them in the same cells."""
    sums = money_format([solution.cost, solution.fixed_cost, solution.transport_cost])
    proven, unserved = solution.status == "optimal", float(solution.unserved.sum())
    included = f"Includes a shortage cost of {money(solution.shortage_cost)}." if unserved else None
    against = "the optimum" if is_rated_exactly(solution) else "the lower bound, as the optimum is not proven"
    method, has_plants = solution.method, solution.problem.plants is not None
    facts = [
        Fact("Total cost", solution.cost, sums, included, NAVY),
        Fact("Fixed cost", solution.fixed_cost, sums, "Of sites and plants." if has_plants else None),
        Fact(
            "Transport cost",
            solution.transport_cost,
            sums,
            "Every leg, and production." if has_plants else None,
        ),
        Fact("Status", solution.status, remark=status_remark(solution), colour=GREEN if proven else "B45F06"),
        Fact("Efficiency", efficiency_cell(solution), PERCENT, f"Against {against}."),
        Fact("Lower bound", solution.lower_bound, sums, f"No {_plan(solution)} can cost less than this."),
        Fact("Sites open", len(solution.open_sites), COUNT, f"Out of {len(solution.open):,}."),
        Fact("Method", METHOD_NAMES.get(method, method), remark=_METHOD_REMARKS.get(method)),
        Fact("Seconds", solution.seconds, SECONDS),
    ]
    if "shortage_costs" in solution.problem.rules.in_force():
        short = f"{counted(int(np.count_nonzero(solution.unserved)), 'customer')} short: see {SHORTFALLS}."
        remark, colour = (short, RED) if unserved else ("All demand is met.", None)
        facts += [
            Fact("Shortage cost", solution.shortage_cost, sums),
            Fact("Unserved", unserved, quantity_format([unserved]), remark, colour),
        ]
    return facts


def _plan(solution: Solution) -> str:
    return "plan" if solution.reached is None else "plan that reaches the objective"


def status_remark(solution: Solution) -> str:
    """What the status means for this plan."""
    if solution.status == "optimal":
        return f"Proven: no {_plan(solution)} costs less."
    if solution.lower_bound is None:
        return f"A {'cheaper' if solution.reached is None else 'better'} plan may exist."
    gap = money(solution.cost - solution.lower_bound)
    if solution.bound_is_optimum:
        return f"The best plan costs {gap} less. The method auto finds it."
    return f"Not proven: the best plan may cost up to {gap} less."


def _open_sites(builder: PageBuilder, solution: Solution) -> Table:
    problem, sites = solution.problem, np.flatnonzero(solution.open)
    served = np.bincount(solution.shipments.sites, minlength=len(solution.open))[sites]
    loads, capacities = solution.loads[sites], problem.capacities[sites]
    fixed, transport = problem.fixed_costs[sites], solution.site_transport_costs[sites]
    units, sums = quantity_format([*loads, *capacities]), money_format([*fixed, *transport])

    def row(name: str, customers: int, load: float, capacity: float, *costs: float) -> list[Value]:
        return [name, customers, *network.usage(load, capacity), *costs, sum(costs)]

    columns = [
        Column("Site"),
        Column("Customers", COUNT),
        Column("Load", units),
        Column("Capacity", units),
        Column("Utilisation", SHARE),
        *(Column(header, sums) for header in ("Fixed cost", "Transport cost", "Site cost")),
    ]
    rows = map(row, solution.open_sites, served, loads, capacities, fixed, transport)
    totals = (
        loads.sum(),
        capacities.sum(),
        *map(solution.cost_parts.__getitem__, ("site_fixed_cost", "outbound_cost")),
    )
    return builder.table(
        columns, rows, row("Total", int(np.count_nonzero(np.diff(solution.shipments.starts))), *totals)
    )


def _flows(solution: Solution, subtitle: str, unit: str | None) -> Page:
    problem, used = solution.problem, solution.legs["outbound"]
    builder = PageBuilder(FLOWS, "Flows", subtitle)
    if len(used) > LAST_ROW - 5:
        builder.text([f"{len(used):,} lanes are in use, more than a sheet holds. Use cflp solve --json."])
        return builder.page
    cells: dict[Column, Any] = {
        Column("Site"): np.array(problem.sites, object)[used.origins],
        Column("Customer"): np.array(problem.customers, object)[used.ends],
        Column("Quantity", quantity_format(used.quantities)): used.quantities,
        Column("Share of demand", SHARE): used.quantities / problem.product_demands[used.ends, used.products],
        Column("Unit cost", money_format(used.unit_costs)): used.unit_costs,
        Column("Cost", money_format(used.costs)): used.costs,
    }
    if problem.products:
        cells[Column("Product", "General")] = np.array(problem.products, object)[used.products]
    if problem.distances is not None:
        cells[Column(with_unit("Distance", unit), distance_format(solution))] = problem.distances_at(
            used.origins, used.ends
        )
    rows = zip(*(values.tolist() for values in cells.values()), strict=True)
    total: list[Value] = [
        "Total",
        None,
        used.quantities.sum(),
        None,
        None,
        solution.cost_parts["outbound_cost"],
    ]
    table = builder.table(list(cells), rows, total)
    builder.page.freeze = (table.header_row, 0)
    return builder.page


def _moves(solution: Solution, subtitle: str) -> Page:
    builder = PageBuilder(MOVES, "Moves", subtitle)
    if solution.start_cost is None:
        builder.text(["This plan did not come from the paper's methods, so there are no moves to show."])
        return builder.page
    names = solution.problem.sites
    costs = [solution.start_cost, *(move.cost for move in solution.moves)]
    rows: list[list[Value]] = [[0, "phase 1", None, None, costs[0], None]]
    for step, move in enumerate(solution.moves, 1):
        ends = (None if site is None else names[site] for site in (move.dropped, move.added))
        rows.append([step, move.kind, *ends, move.cost, costs[step - 1] - move.cost])
    if searched := costs[-1] - solution.cost > 1e-9 * abs(costs[-1]):
        rows.append([len(rows), "search", None, None, solution.cost, costs[-1] - solution.cost])
    sums = money_format(costs)
    columns = [
        *map(Column, ("Step", "Move", "Closed", "Opened")),
        Column("Cost after", sums),
        Column("Saving", sums),
    ]
    table = builder.table(columns, rows)
    builder.page.freeze = (table.header_row, 0)
    story = ["Phase 1 is the paper's first plan. Each move then drops, adds or interchanges a site."]
    if searched:
        story.append("The last step is the search beyond the paper's methods, which may change many sites.")
    elif not solution.moves:
        story.append("No move improved on the first plan.")
    builder.text(story)
    if len(rows) > 2:
        steps = Table(table.body._replace(top=table.body.top + 1))
        series = (Series("Saving", steps.column(0), steps.column(5), BLUE),)
        builder.chart(Chart("column", "Saving at each step", series, 5, builder.next_column, x_title="Step"))
    return builder.page


def _shortfalls(solution: Solution, subtitle: str) -> Page:
    problem, (short, goods) = solution.problem, np.nonzero(solution.product_unserved)
    builder = PageBuilder(SHORTFALLS, "Shortfalls", subtitle)
    if not len(short):
        builder.text(["All demand is met."])
        builder.page.if_present = True
        return builder.page
    demands, unserved = problem.product_demands[short, goods], solution.product_unserved[short, goods]
    prices = np.array(problem.rules.shortage_costs)[short]
    units = quantity_format([*demands, *unserved])
    columns = [
        Column("Customer"),
        *(Column(header, units) for header in ("Demand", "Served", "Unserved")),
        Column("Cost per unit", money_format(prices)),
        Column("Shortage cost", money_format(prices * unserved)),
        *[Column("Product", "General")] * bool(problem.products),
    ]
    figures = np.column_stack([demands, demands - unserved, unserved, prices, prices * unserved])
    rows = (
        [problem.customers[j], *line, *(problem.products or ())[product : product + 1]]
        for j, product, line in zip(short, goods, figures.tolist(), strict=True)
    )
    table = builder.table(columns, rows, ["Total", *figures[:, :3].sum(axis=0), None, solution.shortage_cost])
    builder.page.freeze = (table.header_row, 0)
    return builder.page
