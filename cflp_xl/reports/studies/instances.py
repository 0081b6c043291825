"""A row for each instance of the experiment."""

import math
from collections.abc import Sequence

from cflp_xl.analysis.trials import Summary, Trial
from cflp_xl.cells.page import Chart, Page, Series, Value
from cflp_xl.reports.layout.builder import Column
from cflp_xl.reports.layout.formats import COUNT, MONEY, PERCENT, SECONDS
from cflp_xl.reports.layout.styles import BLUE, ORANGE
from cflp_xl.reports.studies.cases import STATUS, mark_statuses, study

_METHODS = (1, 2)


def instance_sheet(name: str, title: str, m: int, n: int, trials: Sequence[Trial]) -> Page:
    if not trials:
        return study(name, title, "The latest experiment left this part out.").page
    sheet = study(
        name,
        title,
        f"Generate makes any of these again from its type, ratio and seed, with {m} sites and {n} customers.",
    )
    rated, exact = trials[0].best_cost is not None, all(trial.proven for trial in trials)
    columns = [
        Column("Instance", COUNT),
        Column("Type", "0"),
        Column("Ratio", "General"),
        Column("Seed", "0"),
    ]
    columns += [*_pair("cost", MONEY + "00"), Column("Better", "General"), Column("Cost ratio", PERCENT)]
    if rated:
        columns += [
            *_pair("efficiency" if exact else "efficiency, at least", PERCENT),
            Column("Best cost", MONEY + "00"),
            Column("Lower bound", MONEY + "00"),
            Column("Best is", "General"),
        ]
    columns += [*_pair("moves", COUNT), *_pair("seconds", SECONDS + "0")]
    table = sheet.table(columns, (_row(number, trial, rated) for number, trial in enumerate(trials, 1)))
    sheet.page.freeze = (table.header_row, 1)
    if rated:
        mark_statuses(sheet, table.column(12))
        series = (
            Series("Method 1", table.column(0), table.column(8), BLUE, marker="diamond", marker_size=10),
            Series("Method 2", table.column(0), table.column(9), ORANGE, marker="square", marker_size=8),
        )
        least = min(trial.efficiency(method) or 0.0 for trial in trials for method in _METHODS)
        sheet.chart(
            Chart(
                "scatter",
                "Efficiency on each instance" + ("" if exact else " (at least)"),
                series,
                sheet.room_for_chart(),
                2,
                620,
                x_title="Instance",
                y_title="Efficiency",
                x_range=(0, len(trials) + 1),
                y_range=(math.ceil(least) - 1, 100),
            )
        )
    return sheet.page


def rating_cell(value: float | None, summary: Summary) -> Value:
    """An efficiency over some trials: a number if all their optima are proven."""
    if value is None or (value <= 0 and summary.proven < summary.instances):
        return "not known"
    return value if summary.proven == summary.instances else f"at least {math.floor(value * 100) / 100:.2f}%"


def _pair(what: str, number_format: str) -> list[Column]:
    return [Column(f"Method {method} {what}", number_format) for method in _METHODS]


def _row(number: int, trial: Trial, rated: bool) -> list[Value]:
    row: list[Value] = [number, trial.kind, trial.capacity_ratio, trial.seed, *trial.costs]
    row += [f"Method {trial.winner}" if trial.winner else "same", trial.ratio]
    if rated:
        row += [*map(trial.efficiency, _METHODS), trial.best_cost, trial.lower_bound]
        row.append(STATUS["optimal" if trial.proven else "feasible"])
    return [*row, *trial.moves, *trial.seconds]
