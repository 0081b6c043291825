"""The Results sheet, and the list of all the sheets that show one plan.

Users' formulas point at the cells B4 to B14 of Results, so those keep their places and their meanings.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cflp_xl import registry
from cflp_xl.cells.page import PREFIX, Chart, Page
from cflp_xl.cells.printing import LOWEST_ROW_HEIGHT, column_points
from cflp_xl.model import Solution
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import counted, join_names, money
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.reports.layout.builder import FIRST_ROW, Column, Fact, PageBuilder, Table, solved_subtitle
from cflp_xl.reports.layout.formats import COUNT, PERCENT, SECONDS, money_format, quantity_format, round_below
from cflp_xl.reports.layout.plan_sheets import all_plan_pages
from cflp_xl.reports.layout.styles import AMBER, GREEN, NAVY, RED, SMALL_PRINT
from cflp_xl.reports.map.plans import map_page
from cflp_xl.reports.plan.costs import (
    MOST_CHART_HEIGHT,
    add_cost_breakdown,
    add_product_costs,
    cost_chart,
    variable_cost_label,
    variable_cost_parts,
)
from cflp_xl.reports.plan.customers import customers_page
from cflp_xl.reports.plan.distances import add_bands, distance_facts
from cflp_xl.reports.plan.facilities import Facilities, add_open_facilities, facilities_of
from cflp_xl.reports.plan.flows import SHORTFALLS, flows_page, inbound_page, shortfalls_page
from cflp_xl.reports.plan.moves import moves_page
from cflp_xl.reports.plan.optimality import (
    METHOD_REMARKS,
    bound_remark,
    efficiency_cell,
    gap_text,
    method_name,
    status_remark,
)

RESULTS = f"{PREFIX}Results"
PAGES = registry.PAGES["solve"]

_MOST_NAMED = 50  # This many unused facilities are named in a sentence. More also get a table.
_PANEL_ROW = FIRST_ROW + 1  # A warning may run along the row above.
_FIRST_PANEL_COLUMN = 10  # The remarks beside the totals run on through the columns before it.
_CHART_WIDTH = 280  # In points.
_CHART_COLUMN_BELOW = 6  # Below the tables, the chart stands to the right of the breakdowns.
_SCREEN_WIDTH = 1100  # The points of a sheet that a screen of 1536 pixels shows.
_WIDE_FONT_FACTOR = 1.25  # Where Calibri is missing, as in many copies of LibreOffice, columns are wider.
_MOST_HEADLINE_LETTERS = 80  # The headline names the open facilities only if their names are this short.


def result_pages(
    solution: Solution,
    notes: Sequence[str],
    coordinates: Coordinates | None,
    unit: str | None = None,
    *,
    sites_today: Sequence[int] | None = None,
    plants_today: Sequence[int] | None = None,
) -> list[Page]:
    """Return a page for each name in PAGES. Those with nothing to show only wipe what an earlier solve left.

    Args:
        solution: The plan.
        notes: What was read, assumed and ignored, for the foot of Results.
        coordinates: Where the places are. Without them there is no map.
        unit: The unit of the distances, if it is known.
        sites_today: The indices of the sites that are open today, so that those that close can be named.
        plants_today: Likewise for plants.
    """
    subtitle = solved_subtitle(solution.problem)
    sites_today, plants_today = sites_today or (), plants_today or ()
    kinds = facilities_of(solution, sites_today, plants_today)
    pages = [
        _results_page(solution, kinds, subtitle, notes, unit),
        map_page(
            solution, coordinates, subtitle, unit=unit, sites_today=sites_today, plants_today=plants_today
        ),
        customers_page(solution, subtitle, unit),
        flows_page(solution, subtitle, unit),
        inbound_page(solution, subtitle),
        shortfalls_page(solution, subtitle),
        moves_page(solution, subtitle),
    ]
    return all_plan_pages(pages, subtitle)


def network_facts(solution: Solution, unit: str | None = None) -> list[Fact]:
    """Return the facts about the objective, the plants and the distances, as far as the problem has them."""
    problem, facts = solution.problem, []
    if problem.rules.objective != COST:
        facts.append(
            Fact("Objective", problem.rules.objective, remark="Of the plans that reach it, the cheapest.")
        )
    if problem.plants:
        facts.append(
            Fact("Plants open", len(solution.open_plants), COUNT, f"Out of {len(problem.plant_names):,}.")
        )
    return facts + distance_facts(solution, unit)


def _results_page(
    solution: Solution, kinds: Sequence[Facilities], subtitle: str, notes: Sequence[str], unit: str | None
) -> Page:
    """Return Results: the totals and the open facilities, with breakdowns and a chart."""
    problem = solution.problem
    has_several_tables = bool(problem.plants or problem.products)
    builder = PageBuilder(RESULTS, "Results", subtitle, fold_headers=has_several_tables)
    builder.style_cell(2, 1, SMALL_PRINT)
    builder.facts(_fixed_facts(solution))
    if facts := network_facts(solution, unit):
        builder.heading("The network")  # Its row also keeps these figures out of the fixed cell B14.
        builder.facts(facts)
    tables = []
    for facilities in kinds:
        tables.append(add_open_facilities(builder, facilities))
        builder.text(_unused_sentences(facilities))
    if problem.products:
        add_product_costs(builder, solution)

    # The breakdowns and the chart stand to the right if they fit the screen there, and otherwise below.
    site_table, panel = tables[0], PageBuilder.panel()
    _add_breakdowns(panel, solution, unit)
    panel_column = max(builder.next_column, _FIRST_PANEL_COLUMN)
    builder.page.widths[panel_column - 1] = 2
    is_beside = _fits_screen(builder.page, panel.page, panel_column)
    if is_beside:
        chart_row, chart_column = _PANEL_ROW + len(panel.page.rows) - 2, panel_column
    else:
        chart_row, chart_column = len(builder.page.rows) + 2, _CHART_COLUMN_BELOW
        _add_breakdowns(builder, solution, unit)
    if site_table:
        chart = _site_chart(kinds[0], site_table, chart_row, chart_column)
        builder.chart(chart)
        if not is_beside:
            builder.extend_to(chart_row + math.ceil(chart.height / LOWEST_ROW_HEIGHT))
    builder.notes(notes)
    _add_long_lists(builder, kinds)
    if is_beside:
        builder.beside(panel, _PANEL_ROW, panel_column)
    builder.headline(_headline(kinds))
    builder.page.header_row = (
        site_table.header_row if site_table and is_beside and not has_several_tables else 0
    )
    return builder.page


def _headline(kinds: Sequence[Facilities]) -> str:
    """Sum up the plan, as in "The plan uses 2 of 3 sites (Leeds and Hull) and 1 of 2 plants"."""
    phrases, letters = [], 0
    for facilities in kinds:
        names = facilities.names_of(facilities.is_open)
        phrase = f"{len(names):,} of {counted(len(facilities.names), facilities.kind)}"
        letters += len(", ".join(names))
        if names and letters <= _MOST_HEADLINE_LETTERS:
            phrase += f" ({join_names(names)})"
        phrases.append(phrase)
    return f"The plan uses {' and '.join(phrases)}."


def _unused_sentences(facilities: Facilities) -> list[str]:
    """Name the facilities that close, and apart from them the candidates that are not chosen."""
    sentences = []
    if closing := facilities.names_of(facilities.closing):
        sentences.append(f"Open today, but closed in this plan: {join_names(closing, most=len(closing))}.")
    if not_opened := facilities.names_of(facilities.not_opened):
        sentences.append(f"Not opened: {join_names(not_opened, _MOST_NAMED)}.")
    return sentences


def _add_breakdowns(builder: PageBuilder, solution: Solution, unit: str | None) -> None:
    add_cost_breakdown(builder, solution)
    add_bands(builder, solution, unit)


def _fits_screen(page: Page, panel: Page, panel_column: int) -> bool:
    """Return whether `panel` and the chart are wholly on the screen if they start at `panel_column`."""
    left = sum(column_points(page, column) for column in range(1, panel_column))
    panel_width = sum(column_points(panel, column) for column in panel.widths)
    return _WIDE_FONT_FACTOR * left + max(_WIDE_FONT_FACTOR * panel_width, _CHART_WIDTH) <= _SCREEN_WIDTH


def _fixed_facts(solution: Solution) -> list[Fact]:
    """Return the facts in the fixed cells: B4 to B12, and B13 and B14 if demand may go unserved."""
    amounts = money_format([solution.cost, solution.fixed_cost, solution.transport_cost])
    unserved, has_plants = float(solution.unserved.sum()), solution.problem.plants is not None
    total_remark = f"Includes a shortage cost of {money(solution.shortage_cost)}." if unserved else None
    status_colour = GREEN if solution.status == "optimal" else AMBER
    variable_parts = variable_cost_parts(solution)
    variable_remark = f"Of which {variable_parts}." if variable_parts else None
    gap_remark = f"100% less the optimality gap, which is {gap_text(solution)}."
    facts = [
        Fact("Total cost", solution.cost, amounts, total_remark, colour=NAVY, emphasis="major"),
        Fact("Fixed cost", solution.fixed_cost, amounts, "Of sites and plants." if has_plants else None),
        Fact(variable_cost_label(solution.problem), solution.transport_cost, amounts, variable_remark),
        Fact("Status", solution.status, remark=status_remark(solution), colour=status_colour),
        Fact("Efficiency", efficiency_cell(solution), PERCENT, gap_remark, emphasis="minor"),
        Fact("Lower bound", solution.lower_bound, amounts, bound_remark(solution), emphasis="minor"),
        Fact("Sites open", len(solution.open_sites), COUNT, f"Out of {len(solution.open):,}."),
        Fact(
            "Method",
            method_name(solution.method),
            remark=METHOD_REMARKS.get(solution.method),
            emphasis="minor",
        ),
        Fact("Seconds", solution.seconds, SECONDS, emphasis="minor"),
    ]
    if "shortage_costs" in solution.problem.rules.in_force():
        facts.append(Fact("Shortage cost", solution.shortage_cost, amounts))
        if unserved:
            customers = counted(int(np.count_nonzero(solution.unserved)), "customer")
            remark = f"{customers} short: see {SHORTFALLS}."
            facts.append(Fact("Unserved", unserved, quantity_format([unserved]), remark, colour=RED))
        else:
            facts.append(Fact("Unserved", unserved, COUNT, "All demand is met."))
    return facts


def _add_long_lists(builder: PageBuilder, kinds: Sequence[Facilities]) -> None:
    """Add tables of the unused facilities that were too many to name in a sentence. They are not printed."""
    last_printed_row = len(builder.page.rows)
    for facilities in kinds:
        unused = facilities.names_of(facilities.not_opened)
        if len(unused) > _MOST_NAMED:
            builder.page.printed = last_printed_row, 0
            builder.table(
                [Column(f"{facilities.kind.capitalize()}s not opened")], ([name] for name in unused)
            )


def _site_chart(sites: Facilities, table: Table, row: int, column: int) -> Chart:
    """Return a narrow chart, at `row` and `column`, with a horizontal bar of costs for each open site."""
    chart = cost_chart("Cost of each open site", table, list(sites.costs), row, column)
    height = min(110 + 14 * table.row_count, MOST_CHART_HEIGHT)
    chart = replace(chart, kind="bar", width=_CHART_WIDTH, height=height)
    costs = np.column_stack(list(sites.costs.values()))[sites.is_open]
    longest_bar = float(costs.sum(axis=1).max())
    if costs.min() < 0 or longest_bar <= 0:
        return chart
    step = round_below(longest_bar / 2)  # So narrow a chart has room for few tick marks.
    return replace(chart, y_range=(0, step * math.ceil(longest_bar / step)), step=step)
