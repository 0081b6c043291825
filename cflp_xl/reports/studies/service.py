"""Reports on the what-if that finds the least cost for each service level.

A service level is the share of all demand that is delivered from within the service distance.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from cflp_xl.analysis.what_ifs import Case, ServiceLevels
from cflp_xl.cells.page import Chart, Outcome, Series, Value
from cflp_xl.model.wording import money, number, percent
from cflp_xl.registry import PAGES
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, Table
from cflp_xl.reports.layout.formats import COUNT, SERVICE_LEVEL, SHARE, padded_range
from cflp_xl.reports.layout.styles import NAVY, NOTE
from cflp_xl.reports.studies.cases import (
    STATUS_COLUMN,
    STATUS_WORDS,
    proof_fact,
    study_builder,
    style_statuses,
)
from cflp_xl.reports.studies.network.subject import subject_of
from cflp_xl.reports.studies.subject import Subject

(SERVICE,) = PAGES["service"]


def outcome(
    result: ServiceLevels, time_limit: float, notes: Sequence[str], unit: str | None = None
) -> Outcome:
    """Return the Service sheet, with a summary, text and JSON. `unit` is that of distances, if known."""
    subject, cheapest, highest = subject_of(result.problem), result.cheapest, result.highest
    best = "most profitable" if subject.maximises_profit else "cheapest"
    distance = f"{number(result.distance)} {unit or ''}".strip()
    summary = f"The {best} plan delivers {percent(cheapest.covered or 0)} of demand within {distance}."
    facts = [
        Fact("Service distance", result.distance, remark=f"In {unit}." if unit else None),
        Fact(
            f"{best.capitalize()} plan",
            cheapest.covered,
            SERVICE_LEVEL,
            f"Of all demand. It {subject.verb} {money(cheapest.objective or 0)}.",
        ),
    ]
    if highest.cost is not None:
        label = "highest level" if highest.proven else "highest level found"
        price = subject.worse_by(highest.above(cheapest) or 0)
        summary += f" The {label}, {percent(highest.covered or 0)}, {price}."
        facts.append(Fact(label.capitalize(), highest.covered, SERVICE_LEVEL, f"It {price}."))

    builder = study_builder(SERVICE, "Cost against service level", subject.subtitle)
    builder.facts([*facts, proof_fact(result.proven, result.seconds, time_limit)])
    chart_row = builder.room_for_chart()
    by_target: dict[Value, Case] = {"none": cheapest}
    by_target.update(result.cases.items())
    by_target["highest"] = highest
    plans = {target: case for target, case in by_target.items() if case.cost is not None}
    table = _add_table(builder, subject, result, plans)
    builder.chart(_chart(subject, result, list(plans.values()), table, distance, chart_row))
    builder.text(["Each row is a new best plan. Between two rows the cost need not follow the line."], NOTE)
    if failed := {level: case for level, case in result.cases.items() if case.cost is None}:
        builder.heading("Levels without a plan")
        builder.text(
            f"{percent(level)}: {STATUS_WORDS[case.status]}. {case.reason}" for level, case in failed.items()
        )
    builder.notes(notes)
    return Outcome([builder.page], summary, str(builder), _data(subject, result, notes))


def _add_table(
    builder: PageBuilder, subject: Subject, result: ServiceLevels, plans: dict[Value, Case]
) -> Table:
    """Add a row for each of the `plans`, which are keyed by their target."""
    cases, least_cost = list(plans.values()), result.cheapest.objective
    amounts, kind = subject.amounts(cases), subject.kinds[0]
    worse = "Profit given up" if subject.maximises_profit else "Above the cheapest"
    extra_costs = [case.above(result.cheapest) or 0.0 for case in cases]
    columns: dict[Column, Iterable[Value]] = {
        Column("Target", SHARE): plans,
        Column("Reached", SERVICE_LEVEL): [case.covered or 0 for case in cases],
        Column(subject.total_header, amounts): [case.objective for case in cases],
        Column(worse, amounts): extra_costs,
        Column("As a share", SHARE): [
            extra / abs(least_cost) if least_cost else None for extra in extra_costs
        ],
        Column(f"{kind.plural.capitalize()} open", COUNT): [len(case.open) for case in cases],
    }
    if not result.proven:
        columns |= subject.bound_column(cases, amounts)
    columns[STATUS_COLUMN] = [STATUS_WORDS[case.status] for case in cases]
    columns[Column("Change from the row above")] = [
        "; ".join(phrases) or f"the same {kind.plural}" for phrases in subject.changes_down_rows(cases)
    ]
    table = builder.table_by_columns(columns)
    style_statuses(builder, table.column("Status"))
    return table


def _chart(
    subject: Subject, result: ServiceLevels, cases: Sequence[Case], table: Table, distance: str, row: int
) -> Chart:
    """Return the chart of the total cost against the level reached. Its axes span just the plans."""
    series = Series(
        subject.total_header,
        table.column("Reached"),
        table.column(subject.total_header),
        NAVY,
        line_width=2.25,
        marker="circle",
    )
    lowest, highest = padded_range([100 * (case.covered or 0) for case in cases], least_span=2)
    costs = [case.objective or 0.0 for case in cases]
    best = "Highest profit" if subject.maximises_profit else "Least cost"
    return Chart(
        "scatter",
        f"{best} for each service level" + ("" if result.proven else " (partly unproven)"),
        (series,),
        row,
        column=1,
        width=560,
        x_title=f"Share of demand within {distance}",
        y_title=subject.total_header,
        x_range=(lowest / 100, min(highest, 100) / 100),
        y_range=padded_range(costs, least_span=0.01 * max(map(abs, costs)) or 1),
    )


def _data(subject: Subject, result: ServiceLevels, notes: Sequence[str]) -> dict[str, Any]:
    """The cost of each service level as a JSON object."""

    def level_data(case: Case) -> dict[str, Any]:
        return {"share": case.covered, **subject.case_data(case)}

    return {
        "proven": result.proven,
        "distance": result.distance,
        "cheapest": level_data(result.cheapest),
        "levels": [{"target": level, **level_data(case)} for level, case in result.cases.items()],
        "highest": level_data(result.highest),
        "notes": list(notes),
        "seconds": result.seconds,
    }
