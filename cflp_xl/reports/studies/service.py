"""The sheet of cost against service level."""

from collections.abc import Sequence
from typing import Any

from cflp_xl.analysis.what_ifs import Case, ServiceLevels
from cflp_xl.cells.page import Chart, Outcome, Series, Value
from cflp_xl.model.wording import money, number, percent
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, Table, stamp
from cflp_xl.reports.layout.formats import COUNT, PERCENT, SHARE, money_format
from cflp_xl.reports.layout.styles import NAVY, NOTE
from cflp_xl.reports.plan.network import LEVEL
from cflp_xl.reports.studies import PAGES
from cflp_xl.reports.studies.cases import STATUS, case_data, changes, mark_statuses, proof, study

(SERVICE,) = PAGES["service"]


def outcome(result: ServiceLevels, limit: float, notes: Sequence[str], unit: str | None = None) -> Outcome:
    problem, cheapest, highest = result.problem, result.cheapest, result.highest
    within = f"{number(result.distance)} {unit or ''}".strip()
    rows: list[tuple[Value, Case]] = [("none", cheapest), *result.cases.items(), ("highest", highest)]
    plans = [(target, case) for target, case in rows if case.cost is not None]
    sums = money_format(case.cost or 0.0 for _, case in plans)
    summary = f"The cheapest plan delivers {percent(cheapest.covered or 0)} of demand within {within}."
    facts = [
        Fact("Service distance", result.distance, remark=unit and f"In {unit}."),
        Fact(
            "Cheapest plan", cheapest.covered, LEVEL, f"Of all demand. It costs {money(cheapest.cost or 0)}."
        ),
    ]
    if highest.cost is not None:
        most = "highest level" if highest.proven else "highest level found"
        more = money(highest.above(cheapest) or 0)
        summary += f" The {most}, {percent(highest.covered or 0)}, costs {more} more."
        facts.append(Fact(most.capitalize(), highest.covered, LEVEL, f"It costs {more} more."))
    sheet = study(SERVICE, "Cost against service level", stamp(problem))
    sheet.facts([*facts, proof(result.proven, result.seconds, limit)])
    chart_row = sheet.room_for_chart()
    table = _table(sheet, result, plans, sums)
    series = (Series("Total cost", table.column(1), table.column(2), NAVY, 2.25, "circle"),)
    title = "Least cost for each service level" + ("" if result.proven else " (partly unproven)")
    axes: dict[str, Any] = {"x_title": f"% of demand within {within}", "y_title": "Total cost"}
    axes["x_range"] = _span([100 * (case.covered or 0) for _, case in plans], 1, 100)
    sheet.chart(Chart("scatter", title, series, chart_row, 1, 560, **axes))
    sheet.text(["Each row is a new best plan. Between two rows the cost need not follow the line."], NOTE)
    if failed := [(level, case) for level, case in result.cases.items() if case.cost is None]:
        sheet.heading("Levels without a plan")
        sheet.text(f"{percent(level)}: {STATUS[case.status]}. {case.reason}" for level, case in failed)
    sheet.notes(notes)

    def data(case: Case) -> dict[str, Any]:
        return {"share": case.covered, **case_data(problem, case)}

    found = {
        "proven": result.proven,
        "distance": result.distance,
        "cheapest": data(cheapest),
        "levels": [{"target": level, **data(case)} for level, case in result.cases.items()],
        "highest": data(highest),
        "notes": list(notes),
        "seconds": result.seconds,
    }
    return Outcome([sheet.page], summary, str(sheet), found)


def _span(values: list[float], margin: float, most: float) -> tuple[float, float]:
    return max(0, round(min(values)) - margin), min(most, round(max(values)) + margin)


def _table(sheet: PageBuilder, result: ServiceLevels, plans: list[tuple[Value, Case]], sums: str) -> Table:
    cheapest, bounds = result.cheapest, not result.proven
    columns = [Column("Target", SHARE), Column("Reached", PERCENT), Column("Total cost", sums)]
    columns += [Column("Above the cheapest", sums), Column("As a share", SHARE), Column("Sites open", COUNT)]
    columns += [
        *[Column("Lower bound", sums)] * bounds,
        Column("Status", "General"),
        Column("Change from the row above"),
    ]
    rows: list[list[Value]] = []
    before = Case()
    for target, case in plans:
        extra = case.above(cheapest) or 0.0
        figures = [
            100 * (case.covered or 0),
            case.cost,
            extra,
            extra / abs(cheapest.cost) if cheapest.cost else None,
            len(case.open),
        ]
        steps = "; ".join(changes(result.problem, case, before))
        rows.append(
            [target, *figures, *[case.lower_bound] * bounds, STATUS[case.status], steps or "the same sites"]
        )
        before = case
    table = sheet.table(columns, rows)
    mark_statuses(sheet, table.column(len(columns) - 2))
    return table
