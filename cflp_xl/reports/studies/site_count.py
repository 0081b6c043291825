"""Reports on the what-if that finds the least cost for each number of open sites."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from cflp_xl.analysis.what_ifs import Case, SiteCounts
from cflp_xl.cells.page import Chart, Outcome, Series, Style, Value
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import counted, money
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, Table, solved_subtitle
from cflp_xl.reports.layout.formats import COUNT, money_format, round_below
from cflp_xl.reports.layout.styles import LABEL, NAVY, RED
from cflp_xl.reports.plan.costs import cost_attributes, cost_colour
from cflp_xl.reports.studies.cases import (
    STATUS_COLUMN,
    STATUS_WORDS,
    case_data,
    case_figure,
    changes_down_rows,
    objective_column,
    proof_fact,
    site_phrase,
    study_builder,
    style_statuses,
)

(SITE_COUNT,) = PAGES["sites"]


def outcome(result: SiteCounts, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the Site count sheet, with the same findings as a summary, as text and as JSON."""
    problem = result.problem
    best = Case() if result.best is None else result.cases[result.best]
    plans = {count: case for count, case in result.cases.items() if case.cost is not None}
    amounts = money_format(case.cost or 0.0 for case in plans.values())
    if best.cost is None:
        summary = "No plan was found with a number of sites that the constraints allow."
        facts = [Fact("Least cost", "none", remark=summary, colour=RED)]
    else:
        minimises_cost = problem.rules.objective == COST
        winner = "cheapest plan" if minimises_cost else "best plan"
        if not result.proven:
            winner += " found"
        summary = f"The {winner} has {counted(len(best.open), 'site')}, and costs {money(best.cost)}."
        facts = [
            Fact("Least cost" if minimises_cost else "Best plan", best.cost, amounts),
            Fact("Sites open", result.best, remark=site_phrase(problem, best.open)),
        ]

    builder = study_builder(SITE_COUNT, "Cost against number of sites", solved_subtitle(problem))
    builder.facts([*facts, proof_fact(result.proven, result.seconds, time_limit)])
    if plans:
        chart_row = builder.room_for_chart()
        costs = cost_attributes(problem, with_shortage=any(case.unserved for case in plans.values()))
        table = _add_table(builder, result, plans, costs, amounts)
        builder.chart(_chart(result, list(plans), table, costs, chart_row))
    _add_counts_without_plan(builder, result)
    builder.notes(notes)

    data = {
        "proven": result.proven,
        "best": result.best,
        "counts": [
            {"sites": count, "allowed": result.allowed(count), **case_data(problem, case)}
            for count, case in result.cases.items()
        ],
        "notes": list(notes),
        "seconds": result.seconds,
    }
    return Outcome([builder.page], summary, str(builder), data)


def _add_table(
    builder: PageBuilder, result: SiteCounts, plans: dict[int, Case], costs: dict[str, str], amounts: str
) -> Table:
    """Add a row for each number of sites that has a plan, and highlight the best."""
    problem, cases = result.problem, plans.values()
    best = Case() if result.best is None else plans[result.best]
    above = "Above the least" if problem.rules.objective == COST else "Above the best"
    figures: dict[Column, Iterable[Value]] = {
        Column("Sites", COUNT): plans,
        Column("Total cost", amounts): [case.cost for case in cases],
        Column(above, amounts): [case.above(best) for case in cases],
    }
    for header, attribute in costs.items():
        figures[Column(header, amounts)] = [case_figure(case, attribute) for case in cases]
    if not all(case.proven for case in cases):
        figures[Column("Lower bound", amounts)] = [case.lower_bound for case in cases]
    if objective := objective_column(problem):
        figures[objective] = [case.reached for case in cases]

    changes = changes_down_rows(problem, cases)
    for count, phrases in zip(plans, changes, strict=True):
        if not result.allowed(count):
            phrases.insert(0, "outside your Min and Max sites")
    table = builder.table_by_columns(
        {
            **figures,
            STATUS_COLUMN: [STATUS_WORDS[case.status] for case in cases],
            Column("Change from the row above"): ["; ".join(phrases) for phrases in changes],
        }
    )
    style_statuses(builder, table.column("Status"))
    if result.best is not None:
        best_row = table.body.top + list(plans).index(result.best)
        for number, column in enumerate(figures, 1):
            style = Style(column.number_format or "General", bold=True, fill=LABEL.fill, align="right")
            builder.style_cell(best_row, number, style)
    return table


def _chart(
    result: SiteCounts, counts: Sequence[int], table: Table, cost_headers: Iterable[str], row: int
) -> Chart:
    """Return the chart of the total cost and its parts against the number of sites."""
    sites = table.column("Sites")
    series = [Series("Total cost", sites, table.column("Total cost"), NAVY, line_width=2.25, marker="circle")]
    for header in cost_headers:
        series.append(Series(header, sites, table.column(header), cost_colour(header), line_width=1.25))
    step = max(round_below((max(counts) - min(counts) + 2) / 8), 1)  # Whole numbers, and 8 or more of them.
    first_mark = max(min(counts) - 1, 0) // step * step
    last_mark = (max(counts) // step + 1) * step
    title = "Least cost for each number of sites" + ("" if result.proven else " (partly unproven)")
    return Chart(
        "scatter",
        title,
        tuple(series),
        row,
        column=1,
        width=560,
        x_title="Sites open",
        y_title="Cost",
        x_range=(first_mark, last_mark),
        step=step,
    )


def _add_counts_without_plan(builder: PageBuilder, result: SiteCounts) -> None:
    """Add a line for each run of counts without a plan, with the reason of the count nearest to a plan."""
    lines, is_past_a_plan = [], False
    for status, run in groupby(result.cases, key=lambda count: result.cases[count].status):
        counts = list(run)
        if status in ("optimal", "feasible"):
            is_past_a_plan = True
            continue
        nearest = counts[0] if is_past_a_plan else counts[-1]
        reason = result.cases[nearest].reason
        if len(counts) > 1 and status == "infeasible":
            reason = f"With {nearest:,}: {reason}"
        span = counted(counts[0], "site") if len(counts) == 1 else f"{counts[0]:,} to {counts[-1]:,} sites"
        lines.append(f"{span}: {STATUS_WORDS[status]}. {reason}")
    if lines:
        builder.heading("Numbers of sites without a plan")
        builder.text(lines)
