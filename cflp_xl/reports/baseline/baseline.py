"""Reports on the baseline: what the history cost, and how well the model agrees with the invoices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cflp_xl.analysis.baseline.freight import LaneFreight
from cflp_xl.analysis.baseline.study import Baseline
from cflp_xl.cells.page import PREFIX, Outcome, Page, Value
from cflp_xl.model.network import schema
from cflp_xl.model.wording import counted, join_names, money, number
from cflp_xl.reports.baseline import rates, steps
from cflp_xl.reports.baseline.wording import Words
from cflp_xl.reports.layout.builder import Column, Fact, PageBuilder, Table
from cflp_xl.reports.layout.formats import COUNT, SHARE, quantity_format, rounded_money_format
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.network.flat_list import MOST_ROWS

BASELINE, FREIGHT_BY_LANE = f"{PREFIX}Baseline", f"{PREFIX}Freight by lane"

_WORST_LANES = 10


def outcome(result: Baseline, notes: Sequence[str]) -> Outcome:
    """Return the baseline's sheets, with the same findings as a summary, as text and as JSON."""
    network = result.network
    warnings = [*steps.study_warnings(result), *rates.fit_warnings(result.rates)]
    notes = [*_scope_notes(result), *rates.fit_notes(network), *notes]
    first_period = network.data.names.periods[0]
    builder = steps.new_sheet(
        BASELINE, f"Baseline for {first_period}" if first_period else "Baseline", result
    )
    if result.as_shipped:
        shipped, *others = steps.step_facts(result)
        savings = steps.saving_facts(result, Words(network).gain)
        builder.facts([shipped._replace(emphasis="major"), *others, *savings])
        builder.heading("The model against the invoices")
    builder.facts(_freight_facts(result))
    steps.add_warnings(builder, warnings)
    if network.missing_tables:
        builder.heading("To cost the baseline")
        builder.text(_next_steps(result))
    else:
        steps.add_costs_by_kind(builder, result, "Cost by kind")
    if result.lanes:
        builder.heading("The lanes where the model is furthest from the invoices")
        _add_lanes(builder, result, result.lanes[:_WORST_LANES], in_one_column=True)
    if result.rates:
        builder.heading("Rates fitted to the invoices")
        rates.add_rates(builder, network, result.rates)
        builder.text(
            [f"{rates.FREIGHT_FIT} has the chart, and {rates.FITTED_LANES} the rows for Lanes."], NOTE
        )
    steps.add_footer(builder, result, notes)
    pages = [builder.page, _lanes_page(result), *rates.rate_pages(network, result.rates)]
    return Outcome(pages, _summary(result), str(builder), _data(result, warnings, notes))


def _next_steps(result: Baseline) -> list[str]:
    """Say how to fill the tables that the network still lacks."""
    missing, advice = result.network.missing_tables, []
    if schema.LANES in missing and result.rates:
        advice.append(f"Lanes is empty. Give it costs, such as the rows on the sheet {rates.FITTED_LANES}.")
    elif schema.LANES in missing:
        advice.append(
            "Lanes is empty, and no rates could be fitted. Type its costs. Or, to have them fitted, give "
            "Shipments the column Freight paid, and give the places addresses or coordinates."
        )
    if schema.PRODUCTION in missing:
        advice.append(
            "Production is empty. Add a row for the facilities where goods come from, with a Unit cost (0 "
            "will do). A blank Facility stands for all."
        )
    return [*advice, "Then click Baseline again."]


def _freight_facts(result: Baseline) -> list[Fact]:
    history, paid, modelled = result.network.data.history, result.freight_paid, result.freight_modelled
    invoices, amounts = int(np.count_nonzero(~np.isnan(history.freight_paid))), rounded_money_format([paid])
    facts = [
        Fact("Shipment lines", len(history.row), COUNT, f"{invoices:,} of them have an invoice."),
        Fact("Freight paid", paid, amounts),
    ]
    if modelled is not None and invoices:
        share = f"{(modelled - paid) / abs(paid):+.1%} in total" if paid else None
        if share:
            by_lane = sum(abs(lane.difference) for lane in result.lanes) / abs(paid)
            share += f". Lane by lane, the model is {by_lane:.1%} off."
        facts += [
            Fact("Freight modelled", modelled, amounts, "For the same lines, at the costs in Lanes."),
            Fact("Difference", modelled - paid, amounts, share),
        ]
    return facts


def _scope_notes(result: Baseline) -> list[str]:
    """Return notes on which time the figures cover."""
    data, words, notes = result.network.data, Words(result.network), []
    if len(data.names.periods) > 1 and result.redesigned:
        notes.append(
            f"These plans are for {data.names.periods[0]} alone, so the redesign must repay its one-off "
            f"costs within it. Business case looks at all {words.horizon}."
        )
    if data.settings.history_covers != 1:
        notes.append(
            f"The history covers {number(data.settings.history_covers)} periods. The freight is for all of "
            "it, and the plans are for one period."
        )
    return notes


def _add_lanes(
    builder: PageBuilder, result: Baseline, lanes: Sequence[LaneFreight], *, in_one_column: bool = False
) -> Table:
    """Add a table of the freight on some lanes. Their ends take two columns, unless `in_one_column`."""
    amounts = rounded_money_format([result.freight_paid])
    columns = [Column("Lane")] if in_one_column else [Column("From"), Column("To")]
    columns += [Column("Lines", COUNT), Column("Quantity", quantity_format(lane.quantity for lane in lanes))]
    columns += [Column(header, amounts) for header in ("Freight paid", "Freight modelled", "Difference")]
    rows: list[list[Value]] = [
        [
            *([f"{lane.origin} to {lane.destination}"] if in_one_column else [lane.origin, lane.destination]),
            lane.lines,
            lane.quantity,
            lane.paid,
            lane.modelled,
            lane.difference,
            lane.difference / abs(lane.paid) if lane.paid else None,
        ]
        for lane in lanes
    ]
    return builder.table([*columns, Column("Share of paid", SHARE)], rows)


def _lanes_page(result: Baseline) -> Page:
    builder = steps.new_sheet(FREIGHT_BY_LANE, "Freight by lane", result)
    if not result.lanes:
        return builder.nothing_to_show("There are no invoices, or no Lanes to compare them with.")
    builder.text(["The lines that have an invoice, with the largest difference first."], NOTE)
    builder.page.freeze = (_add_lanes(builder, result, result.lanes[:MOST_ROWS]).header_row, 0)
    return builder.page


def _summary(result: Baseline) -> str:
    if not result.as_shipped:
        missing = join_names(table.name for table in result.network.missing_tables)
        fitted = counted(len(result.rates), "rate")
        return f"{fitted} fitted to the invoices. To cost the baseline, fill {missing}."
    costs = [f"{name.lower()} {money(plan.cost)}" for name, plan in result.plans.items()]
    return f"Cost {', '.join(costs)}."


def _data(result: Baseline, warnings: Sequence[str], notes: Sequence[str]) -> dict[str, Any]:
    figures = ("cost", "freight_paid", "freight_modelled", "rerouted_cost", "best_cost")
    lanes = [
        {
            "from": lane.origin,
            "to": lane.destination,
            "lines": lane.lines,
            "quantity": lane.quantity,
            "freight_paid": lane.paid,
            "freight_modelled": lane.modelled,
        }
        for lane in result.lanes
    ]
    return {
        **{figure: getattr(result, figure) for figure in figures},
        "lanes": lanes,
        "fitted_rates": rates.rates_data(result.rates),
        "missing_tables": [table.name for table in result.network.missing_tables],
        **steps.steps_data(result, warnings, notes),
    }
