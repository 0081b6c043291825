"""The sheet of cost against number of sites."""

from collections.abc import Sequence
from itertools import groupby

from cflp_xl.analysis.what_ifs import Case, SiteCounts
from cflp_xl.cells.page import Chart, Outcome, Series, Style, Value
from cflp_xl.model.rules import COST
from cflp_xl.model.wording import counted, money
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, Table, stamp
from cflp_xl.reports.layout.formats import COUNT, money_format, round_below
from cflp_xl.reports.layout.styles import BLUE, LABEL, NAVY, ORANGE, RED
from cflp_xl.reports.plan.network import objective_column, transport_name
from cflp_xl.reports.studies import PAGES
from cflp_xl.reports.studies.cases import STATUS, case_data, changes, mark_statuses, names, proof, study

(SITE_COUNT,) = PAGES["sites"]


def outcome(result: SiteCounts, limit: float, notes: Sequence[str]) -> Outcome:
    problem, count = result.problem, result.best
    best = Case() if count is None else result.cases[count]
    plans = {count: case for count, case in result.cases.items() if case.cost is not None}
    sums = money_format(case.cost or 0.0 for case in plans.values())
    sheet = study(SITE_COUNT, "Cost against number of sites", stamp(problem))
    if best.cost is None:
        summary = "No plan was found with a number of sites that the rules allow."
        facts = [Fact("Least cost", "none", remark=summary, colour=RED)]
    else:
        by_cost = problem.rules.objective == COST
        cheapest = f"{'cheapest' if by_cost else 'best'} plan{'' if result.proven else ' found'}"
        summary = f"The {cheapest} has {counted(len(best.open), 'site')}, and costs {money(best.cost)}."
        facts = [
            Fact("Least cost" if by_cost else "Best plan", best.cost, sums),
            Fact("Sites open", count, remark=names(problem, best.open)),
        ]
    sheet.facts([*facts, proof(result.proven, result.seconds, limit)])
    if plans:
        chart_row = sheet.room_for_chart()
        parts = {
            "Fixed cost": ("fixed_cost", BLUE),
            transport_name(result.problem): ("transport_cost", ORANGE),
        }
        if any(case.unserved for case in plans.values()):
            parts["Shortage cost"] = "shortage_cost", RED
        table = _table(sheet, result, plans, {header: part for header, (part, _) in parts.items()}, sums)
        series = [Series("Total cost", table.column(0), table.column(1), NAVY, 2.25, "circle")]
        series += [
            Series(header, table.column(0), table.column(at), colour, 1.25)
            for at, (header, (_, colour)) in enumerate(parts.items(), 3)
        ]
        step = max(round_below((max(plans) - min(plans) + 2) / 8), 1)
        span = max(min(plans) - 1, 0) // step * step, (max(plans) // step + 1) * step
        title = "Least cost for each number of sites" + ("" if result.proven else " (partly unproven)")
        sheet.chart(
            Chart(
                "scatter",
                title,
                tuple(series),
                chart_row,
                1,
                560,
                x_title="Sites open",
                y_title="Cost",
                x_range=span,
                step=step,
            )
        )
    _without_plan(sheet, result)
    sheet.notes(notes)
    data = {
        "proven": result.proven,
        "best": count,
        "counts": [
            {"sites": sites, "allowed": result.allowed(sites), **case_data(problem, case)}
            for sites, case in result.cases.items()
        ],
        "notes": list(notes),
        "seconds": result.seconds,
    }
    return Outcome([sheet.page], summary, str(sheet), data)


def _table(
    sheet: PageBuilder, result: SiteCounts, plans: dict[int, Case], parts: dict[str, str], sums: str
) -> Table:
    best = Case() if result.best is None else plans[result.best]
    above = "Above the least" if result.problem.rules.objective == COST else "Above the best"
    columns = [Column("Sites", COUNT), Column("Total cost", sums), Column(above, sums)]
    bounds = not all(case.proven for case in plans.values())
    columns += [*(Column(header, sums) for header in parts), *[Column("Lower bound", sums)] * bounds]
    if objective := objective_column(result.problem):
        columns.append(objective)
    columns += [Column("Status", "General"), Column("Change from the row above")]
    rows: list[list[Value]] = []
    before = Case()
    for count, case in plans.items():
        remarks = changes(result.problem, case, before)
        if not result.allowed(count):
            remarks.insert(0, "outside your Min and Max sites")
        figures = [count, case.cost, case.above(best), *(getattr(case, part) for part in parts.values())]
        figures += [case.lower_bound] * bounds + [case.reached] * bool(objective)
        rows.append([*figures, STATUS[case.status], "; ".join(remarks)])
        before = case
    table = sheet.table(columns, rows)
    mark_statuses(sheet, table.column(len(columns) - 2))
    if result.best is not None:
        for at, column in enumerate(columns[:-2], 1):
            look = Style(column.number_format or "General", bold=True, fill=LABEL.fill, align="right")
            sheet.mark(table.body.top + list(plans).index(result.best), at, look)
    return table


def _without_plan(sheet: PageBuilder, result: SiteCounts) -> None:
    """A line for each run of counts. The reason is that of the count nearest to one that has a plan."""
    lines, some_plan = [], False
    for status, run in groupby(result.cases, key=lambda count: result.cases[count].status):
        counts = list(run)
        if status in ("optimal", "feasible"):
            some_plan = True
            continue
        nearest = counts[0] if some_plan else counts[-1]
        span = counted(counts[0], "site") if len(counts) == 1 else f"{counts[0]:,} to {counts[-1]:,} sites"
        which = f"With {nearest:,}: " if len(counts) > 1 and status == "infeasible" else ""
        lines.append(f"{span}: {STATUS[status]}. {which}{result.cases[nearest].reason}")
    if lines:
        sheet.heading("Numbers of sites without a plan")
        sheet.text(lines)
