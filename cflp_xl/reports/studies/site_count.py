"""Reports on the what-if that finds the least cost for each number of open sites."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from cflp_xl.analysis.what_ifs import Case, SiteCounts
from cflp_xl.cells.page import Chart, Outcome, Series, Style, Value
from cflp_xl.model import Problem
from cflp_xl.model.hints import command_line_hint
from cflp_xl.model.network import Network
from cflp_xl.model.wording import counted, money
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, Table
from cflp_xl.reports.layout.formats import COUNT, round_below
from cflp_xl.reports.layout.styles import LABEL, NAVY, RED
from cflp_xl.reports.studies.cases import (
    STATUS_COLUMN,
    STATUS_WORDS,
    proof_fact,
    study_builder,
    style_statuses,
)
from cflp_xl.reports.studies.network.subject import subject_of
from cflp_xl.reports.studies.subject import Subject

(SITE_COUNT,) = PAGES["sites"]


def outcome(result: SiteCounts, time_limit: float, notes: Sequence[str]) -> Outcome:
    """Return the Site count sheet, with the same findings as a summary, as text and as JSON."""
    subject = subject_of(result.problem)
    best = Case() if result.best is None else result.cases[result.best]
    plans = {count: case for count, case in result.cases.items() if case.cost is not None}
    amounts = subject.amounts(plans.values())
    if best.objective is None or result.best is None:
        summary = "No plan was found with a number of sites that the constraints allow."
        facts = [Fact("Least cost", "none", remark=summary, colour=RED)]
    else:
        minimises_cost = _minimises_cost(best)
        winner = "cheapest plan" if minimises_cost else "best plan"
        if not result.proven:
            winner += " found"
        summary = (
            f"The {winner} has {counted(result.best, 'site')}, and {subject.verb} {money(best.objective)}."
        )
        sites = subject.kinds[0].phrase(result.sites_of(best))
        facts = [
            Fact("Least cost" if minimises_cost else "Best plan", best.objective, amounts),
            Fact("Sites open", result.best, remark=sites),
        ]

    builder = study_builder(SITE_COUNT, "Cost against number of sites", subject.subtitle)
    builder.facts([*facts, proof_fact(result.proven, result.seconds, time_limit)])
    if plans:
        chart_row = builder.room_for_chart()
        costs = subject.costs(plans.values())
        table = _add_table(builder, subject, result, plans, costs)
        builder.chart(_chart(subject, result, list(plans), table, costs, chart_row))
    _add_counts_without_plan(builder, result)
    if isinstance(result.problem, Network):
        notes = [_what_is_counted(subject, result, result.problem), *notes]
    builder.notes(notes)

    data = {
        "proven": result.proven,
        "best": result.best,
        "counts": [
            {"sites": count, "allowed": result.allowed(count), **subject.case_data(case)}
            for count, case in result.cases.items()
        ],
        "notes": list(notes),
        "seconds": result.seconds,
    }
    return Outcome([builder.page], summary, str(builder), data)


def _what_is_counted(subject: Subject, result: SiteCounts, network: Network) -> str:
    periods = network.data.names.periods
    when = f", as open in {periods[-1]}, the last period" if len(periods) > 1 else ""
    return (
        f"The sites counted are {subject.kinds[0].phrase(result.counted, most=10)}{when}. To count another "
        f'group, add the setting "Sites to count"{command_line_hint("--group GROUP")}.'
    )


def _minimises_cost(case: Case) -> bool:
    return not case.maximises_profit and case.reached is None


def _add_table(
    builder: PageBuilder,
    subject: Subject,
    result: SiteCounts,
    plans: dict[int, Case],
    costs: dict[str, list[Value]],
) -> Table:
    """Add a row for each number of sites that has a plan, and highlight the best."""
    cases = list(plans.values())
    amounts = subject.amounts(cases)
    best = Case() if result.best is None else plans[result.best]
    above = "Above the least" if _minimises_cost(cases[0]) else "Above the best"
    figures: dict[Column, Iterable[Value]] = {
        Column("Sites", COUNT): plans,
        Column(subject.total_header, amounts): [case.objective for case in cases],
        Column("Below the best" if subject.maximises_profit else above, amounts): [
            case.above(best) for case in cases
        ],
    }
    figures |= {Column(header, amounts): values for header, values in costs.items()}
    if not all(case.proven for case in cases):
        figures |= subject.bound_column(cases, amounts)
    if objective := subject.objective_column:
        figures[objective] = [case.reached for case in cases]

    changes = subject.changes_down_rows(cases)
    limits = "Min and Max sites" if isinstance(result.problem, Problem) else "Constraints"
    for count, phrases in zip(plans, changes, strict=True):
        if not result.allowed(count):
            phrases.insert(0, f"outside your {limits}")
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
    subject: Subject,
    result: SiteCounts,
    counts: Sequence[int],
    table: Table,
    cost_headers: Iterable[str],
    row: int,
) -> Chart:
    """Return the chart of the costs against the number of sites.

    A network's shows only the difference from the best, which large costs such as production would flatten.
    """
    sites, is_network = table.column("Sites"), isinstance(result.problem, Network)
    main = table.headers[2] if is_network else subject.total_header
    series = [Series(main, sites, table.column(main), NAVY, line_width=2.25, marker="circle")]
    if not is_network:
        for header in cost_headers:
            series.append(
                Series(header, sites, table.column(header), subject.colour(header), line_width=1.25)
            )
    step = max(round_below((max(counts) - min(counts) + 2) / 8), 1)  # Whole numbers, and 8 or more of them.
    first_mark = max(min(counts) - 1, 0) // step * step
    last_mark = (max(counts) // step + 1) * step
    best = "Least cost"
    if is_network:
        best = "Profit given up" if subject.maximises_profit else "Extra cost"
    title = f"{best} for each number of sites" + ("" if result.proven else " (partly unproven)")
    return Chart(
        "scatter",
        title,
        tuple(series),
        row,
        column=1,
        width=560,
        x_title="Sites open",
        y_title=main if is_network else "Cost",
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
