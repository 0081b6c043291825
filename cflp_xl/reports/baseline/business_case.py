"""Reports on the business case: the saving of each step, one-off costs, payback and net present value."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cflp_xl.analysis.baseline.business_case import BusinessCase, CashFlow
from cflp_xl.cells.page import PREFIX, Outcome, Value
from cflp_xl.reports.baseline import steps
from cflp_xl.reports.baseline.waterfall import add_waterfall
from cflp_xl.reports.baseline.wording import Words, recommendation
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder
from cflp_xl.reports.layout.formats import with_unit
from cflp_xl.reports.layout.styles import AMBER, GREEN, HEADING, NOTE

BUSINESS_CASE = f"{PREFIX}Business case"

_CHART_WIDTH, _CHART_HEIGHT = 400, 270  # In points.
_CHART_COLUMN, _LEAST_WIDTH = 8, 15  # The chart stands after this column, which the widest table leaves free.


def outcome(case: BusinessCase, notes: Sequence[str]) -> Outcome:
    """Return the Business case sheet, with the same findings as a summary, as text and as JSON."""
    words, cash = Words(case.network), case.cash_flow
    warnings, notes = steps.study_warnings(case), [*case_notes(case), *notes]
    builder = steps.new_sheet(BUSINESS_CASE, "Business case", case)
    builder.text([recommendation(case)], HEADING)
    steps.add_warnings(builder, warnings)
    chart_row = len(builder.page.rows) + 2
    if cash is not None:
        builder.facts(_return_facts(case))
    builder.heading(f"The steps, over {words.horizon}, {words.discounting}")
    builder.facts([*steps.step_facts(case), *steps.saving_facts(case, words.gain)])
    if not case.as_shipped:
        builder.text([steps.NOT_AS_SHIPPED], NOTE)
    add_changes(builder, case)
    if cash is not None:
        _add_cash_flow(builder, case, cash)
        steps.add_costs_by_kind(builder, case, f"Cost by kind, {words.discounting}")
    steps.add_footer(builder, case, notes)
    text = str(builder)
    if cash is not None:
        _add_chart(builder, case, chart_row)
    return Outcome([builder.page], recommendation(case), text, case_data(case, warnings, notes))


def _add_chart(builder: PageBuilder, case: BusinessCase, row: int) -> None:
    """Add the waterfall to the right of the tables and remarks, and its figures below the printed area."""
    page = builder.page
    widths: dict[int, float] = dict.fromkeys(range(1, _CHART_COLUMN), _LEAST_WIDTH)
    widths |= {column: max(width, _LEAST_WIDTH) for column, width in page.widths.items()}
    page.printed = len(page.rows), _CHART_COLUMN
    builder.extend_to(len(page.rows) + 2)
    add_waterfall(builder, case, row, _CHART_COLUMN + 1, _CHART_WIDTH, _CHART_HEIGHT)
    page.widths |= widths | {_CHART_COLUMN: 2}


def case_notes(case: BusinessCase) -> list[str]:
    """Return notes on what the figures assume."""
    notes = []
    if case.as_shipped:
        notes.append(
            "As shipped, each customer keeps today's sources in today's shares, at each period's demand."
        )
    if case.today and case.lacks_one_off_costs:
        notes.append(
            "No one-off costs are given. To count them, fill Opening cost and Closing cost in the standard "
            "table Facilities."
        )
    elif case.today and len(case.network.data.names.periods) == 1:
        notes.append(
            "The plan has one period, so a change is advised only if it repays its one-off costs within it. "
            "To look further ahead, list more periods in the table Periods."
        )
    return notes


def _return_facts(case: BusinessCase) -> list[Fact]:
    one_off = "not given" if case.lacks_one_off_costs else case.one_off_cost
    words, amounts, value = Words(case.network), steps.amounts_format(case), case.net_present_value or 0.0
    return [
        Fact(
            "Net present value",
            value,
            amounts,
            f"Over {words.horizon}, after one-off costs, {words.discounting}.",
            GREEN if value >= 0 else AMBER,
            emphasis="major",
        ),
        Fact("One-off costs", one_off, amounts, "Opening and closing, not discounted."),
        Fact("Payback", words.payback(case), remark=payback_basis(case)),
    ]


def payback_basis(case: BusinessCase) -> str | None:
    """Say which saving repays the one-off costs, if there are any."""
    if case.one_off_cost <= 0:
        return None
    gain = Words(case.network).gain
    return f"From the redesign's {gain} alone." if case.rerouted else f"From the whole {gain}."


def add_changes(builder: PageBuilder, case: BusinessCase) -> None:
    """Add a table of what opens and closes, and when."""
    changes = case.changes
    if not changes:
        return
    columns: dict[Column, list[Value]] = {Column("Facility"): [change.facility for change in changes]}
    columns[Column("Change", "General")] = [change.change for change in changes]
    for header, texts in (("When", [c.period for c in changes]), ("Size", [c.size for c in changes])):
        if any(texts):
            columns[Column(header, "General")] = [text or None for text in texts]
    columns[Column("One-off cost", steps.amounts_format(case))] = [change.cost for change in changes]
    builder.heading("What opens and closes")
    builder.table_by_columns(columns)


def _cash_columns(case: BusinessCase, cash: CashFlow) -> dict[str, list[float]]:
    """Return the figures of each period, by their keys in JSON."""
    columns = {
        "rerouting_saving": cash.rerouting,
        "redesign_saving": cash.redesign,
        "one_off_cost": cash.one_off,
        "net_saving": cash.net,
        "present_value": cash.net * case.best.accounts.discount,
        "cumulative_present_value": np.cumsum(cash.net * case.best.accounts.discount),
    }
    return {key: values.tolist() for key, values in columns.items()}


def _add_cash_flow(builder: PageBuilder, case: BusinessCase, cash: CashFlow) -> None:
    words, amounts = Words(case.network), steps.amounts_format(case)
    if len(words.period_names) == 1:
        return
    headers = [f"Rerouting {words.gain}", f"Redesign {words.gain}", "One-off costs", f"Net {words.gain}"]
    figures = dict(
        zip([*headers, "Present value", "Cumulative"], _cash_columns(case, cash).values(), strict=True)
    )
    if not (case.as_shipped and case.rerouted):
        del figures[headers[0]]
    builder.heading(with_unit("Cash flow", case.network.settings.currency))
    builder.table_by_columns(
        {
            Column(words.period.capitalize()): words.period_names,
            **{Column(header, amounts): values for header, values in figures.items()},
        },
        total=["Total", *map(math.fsum, list(figures.values())[:-1])],
    )


def case_data(case: BusinessCase, warnings: Sequence[str], notes: Sequence[str]) -> dict[str, Any]:
    """Return the object that `cflp business-case --json` prints."""
    cash, periods = case.cash_flow, []
    if cash is not None:
        columns: dict[str, list[Any]] = {
            "period": [name or None for name in Words(case.network).period_names]
        }
        columns |= _cash_columns(case, cash)
        periods = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return {
        "recommendation": recommendation(case),
        "today_is": today_is(case),
        "cost": case.as_shipped.cost if case.as_shipped else None,
        "rerouted_cost": case.rerouted.cost if case.rerouted else None,
        "best_cost": case.redesigned.cost if case.redesigned else None,
        "one_off_cost": case.one_off_cost,
        "payback": case.payback,
        "net_present_value": case.net_present_value,
        "redesign_value": case.redesign_value,
        "changes": [
            change._asdict() | {"period": change.period or None, "size": change.size or None}
            for change in case.changes
        ],
        "cash_flow": periods,
        **steps.steps_data(case, warnings, notes),
    }


def today_is(case: BusinessCase) -> str | None:
    """Return which step stands for today's network: "as shipped", "rerouted", or None if it has no plan."""
    return next(iter(case.plans)).lower() if case.today else None
