"""The sheets of the paper's experiment that have a row for each random instance."""

import math
from collections.abc import Sequence

from cflp_xl.analysis.trials import Trial
from cflp_xl.cells.page import Chart, Page, Series, Value
from cflp_xl.reports.layout.builder import Column, Table
from cflp_xl.reports.layout.formats import COUNT, MONEY, PERCENT, SECONDS
from cflp_xl.reports.layout.styles import BLUE, ORANGE
from cflp_xl.reports.studies.cases import STATUS_WORDS, study_builder, style_statuses

_METHODS = (1, 2)
_FINE_MONEY = MONEY + "00"
FINE_SECONDS = SECONDS + "0"


def instances_page(name: str, title: str, sites: int, customers: int, trials: Sequence[Trial]) -> Page:
    """Return the sheet `name`, with a row for each of the `trials`, which all have this size.

    If the instances' optima were sought, it also shows and charts each method's efficiency.
    """
    if not trials:
        return study_builder(name, title).nothing_to_show("The latest experiment left this part out.")
    subtitle = (
        "Generate makes any of these again from its type, ratio and seed, "
        f"with {sites} sites and {customers} customers."
    )
    builder = study_builder(name, title, subtitle)
    has_optima, all_proven = trials[0].best_cost is not None, all(trial.proven for trial in trials)
    efficiencies = _for_each_method("efficiency" if all_proven else "efficiency, at least", PERCENT)
    columns = [
        Column("Instance", COUNT),
        Column("Type", "0"),
        Column("Ratio", "General"),
        Column("Seed", "0"),
    ]
    columns += [
        *_for_each_method("cost", _FINE_MONEY),
        Column("Better", "General"),
        Column("Cost ratio", PERCENT),
    ]
    if has_optima:
        columns += efficiencies
        columns += [
            Column("Best cost", _FINE_MONEY),
            Column("Lower bound", _FINE_MONEY),
            Column("Best is", "General"),
        ]
    columns += [*_for_each_method("moves", COUNT), *_for_each_method("seconds", FINE_SECONDS)]
    table = builder.table(
        columns, (_row(number, trial, has_optima) for number, trial in enumerate(trials, 1))
    )
    builder.page.freeze = (table.header_row, 1)
    if has_optima:
        style_statuses(builder, table.column("Best is"))
        builder.chart(_efficiency_chart(trials, table, efficiencies, builder.room_for_chart()))
    return builder.page


def _for_each_method(subject: str, number_format: str) -> list[Column]:
    return [Column(f"Method {method} {subject}", number_format) for method in _METHODS]


def _row(number: int, trial: Trial, has_optima: bool) -> list[Value]:
    row: list[Value] = [number, trial.kind, trial.capacity_ratio, trial.seed, *trial.costs]
    row += [f"Method {trial.winner}" if trial.winner else "same", trial.ratio]
    if has_optima:
        row += [*map(trial.efficiency, _METHODS), trial.best_cost, trial.lower_bound]
        row.append(STATUS_WORDS["optimal" if trial.proven else "feasible"])
    return [*row, *trial.moves, *trial.seconds]


def _efficiency_chart(
    trials: Sequence[Trial], table: Table, efficiencies: Sequence[Column], row: int
) -> Chart:
    """Return the chart of the two columns of `efficiencies` against the instance's number."""
    instances = table.column("Instance")
    first, second = (table.column(column.header) for column in efficiencies)
    series = (
        Series("Method 1", instances, first, BLUE, marker="diamond", marker_size=10),
        Series("Method 2", instances, second, ORANGE, marker="square", marker_size=8),
    )
    least = min(trial.efficiency(method) or 0.0 for trial in trials for method in _METHODS)
    return Chart(
        "scatter",
        "Efficiency on each instance" + ("" if all(trial.proven for trial in trials) else " (at least)"),
        series,
        row,
        column=2,
        width=620,
        x_title="Instance",
        y_title="Efficiency",
        x_range=(0, len(trials) + 1),
        y_range=(math.ceil(least) - 1, 100),
    )
