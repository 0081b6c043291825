"""Tables that set several plans side by side: their service, their costs by kind, and their facilities."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from cflp_xl.analysis.what_ifs import Case
from cflp_xl.cells.page import Chart, Series, Style, Value
from cflp_xl.model.wording import number
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import SERVICE_LEVEL, distance_format
from cflp_xl.reports.layout.styles import GREEN, NOTE
from cflp_xl.reports.network.flat_list import amount_format
from cflp_xl.reports.studies.cases import case_figure
from cflp_xl.reports.studies.subject import FacilityKind, Subject

_OPEN = Style(colour=GREEN, fill="E3F1E4", align="right")
_ALWAYS_OPEN = Style(bold=True, colour=GREEN, align="right")
_MOST_CHARTED_PLANS = 16


def service_columns(subject: Subject, cases: Collection[Case]) -> dict[Column, Iterable[Value]]:
    """Return the columns on unserved demand and on distance, as far as the cases have them."""
    columns: dict[Column, Iterable[Value]] = {}
    units = amount_format(np.array([case.unserved for case in cases]))
    columns[Column("Unserved", units)] = [case_figure(case, "unserved") for case in cases]
    if any(case.unserved for case in cases):
        columns[Column("Demand served", SERVICE_LEVEL)] = [case.served for case in cases]
    if subject.service_distance is not None:
        header = f"Within {number(subject.service_distance)}"
        columns[Column(header, SERVICE_LEVEL)] = [case.covered for case in cases]
    if distances := [case.mean_distance for case in cases if case.mean_distance]:
        columns[Column("Average distance", distance_format(max(distances)))] = [
            case.mean_distance for case in cases
        ]
    return columns


def add_costs_by_kind(
    builder: PageBuilder, subject: Subject, cases: Mapping[str, Case], heading: str
) -> None:
    """Add a row of costs for each case that has a plan, and a chart of them if they are few enough."""
    plans = {name: case for name, case in cases.items() if case.cost is not None}
    costs, amounts = subject.costs(plans.values()), subject.amounts(plans.values())
    if not costs:
        return
    builder.heading(heading)
    table = builder.table_by_columns(
        {
            Column("Scenario"): plans,
            Column("Total cost", amounts): [case.cost for case in plans.values()],
            **{Column(header, amounts): values for header, values in costs.items()},
        }
    )
    # A plan that serves less than it must would look cheap.
    if 1 < len(plans) <= _MOST_CHARTED_PLANS and not any(case.unmet for case in plans.values()):
        series = tuple(
            Series(header, table.column(0), table.column(header), subject.colour(header)) for header in costs
        )
        builder.chart(Chart("column", heading, series, builder.room_for_chart(), 1, 640, 260, stacked=True))


def add_openings(
    builder: PageBuilder,
    subject: Subject,
    kind: FacilityKind,
    cases: Mapping[str, Case],
    *,
    with_counts: bool = True,
) -> None:
    """Add a grid of which facilities of one `kind` open in which case, the most often open first."""
    plans = {name: case for name, case in cases.items() if case.cost is not None}
    opened = [set(kind.open_in(case)) for case in plans.values()]
    times_open = [sum(facility in plan for plan in opened) for facility in range(len(kind.names))]
    facilities = sorted(range(len(kind.names)), key=times_open.__getitem__, reverse=True)
    used = [facility for facility in facilities if times_open[facility]]

    def row(facility: int) -> list[Value]:
        times = times_open[facility]
        how_often = ["all" if times == len(plans) else f"{times} of {len(plans)}"] if with_counts else []
        states = [
            (subject.schedule(case, facility) or "open") if facility in plan else None
            for case, plan in zip(plans.values(), opened, strict=True)
        ]
        return [kind.names[facility], *how_often, *states]

    builder.heading(f"Which {kind.plural} open")
    headers = ["Open in", *plans] if with_counts else list(plans)
    columns = [Column(kind.noun.capitalize()), *(Column(header, "General") for header in headers)]
    table = builder.table(columns, map(row, used))
    for row_number, facility in enumerate(used, table.body.top):
        if with_counts and times_open[facility] == len(plans):
            builder.style_cell(row_number, 2, _ALWAYS_OPEN)
        for column_number, plan in enumerate(opened, len(columns) - len(plans) + 1):
            if facility in plan:
                builder.style_cell(row_number, column_number, _OPEN)
    if unused := kind.phrase(facilities[len(used) :], most=40):
        builder.text([f"Open in none: {unused}."], NOTE)
