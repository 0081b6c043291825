"""Shows the freight rates that were fitted to the invoices, and offers them as rows of Lanes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cflp_xl.analysis.baseline.rates import DELIVERIES, FittedRate, line_distances
from cflp_xl.cells.page import PREFIX, Chart, Page, Series, Value
from cflp_xl.model.network import Network
from cflp_xl.model.wording import counted
from cflp_xl.reports.layout.builder import Column, PageBuilder
from cflp_xl.reports.layout.formats import COUNT, DISTANCE, SHARE, money_format, with_unit
from cflp_xl.reports.layout.styles import BLUE, NAVY, NOTE, ORANGE, RED
from cflp_xl.reports.network.pages import network_subtitle

FREIGHT_FIT, FITTED_LANES = f"{PREFIX}Freight fit", f"{PREFIX}Fitted lanes"

_MOST_DOTS = 1500  # For each leg. The busiest lanes are drawn.
_POOR_FIT = 0.25  # An error by lane, as a share of the freight paid.
_ROWS_BELOW_CHART = 4  # They keep the points out of the printed area.
_FEWEST_LANES = 5  # A line through fewer fits well by chance.
_CHART_WIDTH, _CHART_HEIGHT = 620, 280  # In points.


def add_rates(builder: PageBuilder, network: Network, rates: Sequence[FittedRate]) -> None:
    """Add a table of the fitted rates, with how well each fits."""
    per_distance = f"Rate per {network.settings.distance_unit.removesuffix('s')}"
    columns: dict[Column, Sequence[Value]] = {
        Column("Leg"): [rate.leg + (f" (by {rate.unit})" if rate.unit else "") for rate in rates],
        Column("Unit cost", money_format(rate.unit_cost for rate in rates)): [r.unit_cost for r in rates],
        Column(per_distance, money_format([min(max(r.rate for r in rates), 0.9)])): [r.rate for r in rates],
        Column("Invoices", COUNT): [rate.lines for rate in rates],
        Column("R squared", "0.00"): [rate.r_squared for rate in rates],
        Column("Error by lane", SHARE): [rate.lane_error for rate in rates],
        Column("Error by invoice", SHARE): [rate.line_error for rate in rates],
    }
    builder.table_by_columns(columns)


def fit_warnings(rates: Sequence[FittedRate]) -> list[str]:
    """Return a warning for each fit that should not be relied on."""
    warnings = []
    for rate in rates:
        fitted = f"The rate fitted to the {rate.leg.lower()}"
        if rate.lane_error > _POOR_FIT:
            warnings.append(
                f"{fitted} misses the freight by lane by {rate.lane_error:.0%}. Check the places, and look "
                "for mistyped invoices, before you use it."
            )
        elif len(rate.distances) < _FEWEST_LANES:
            warnings.append(
                f"{fitted} rests on just {counted(len(rate.distances), 'lane')}, so use it with care."
            )
    return warnings


def fit_notes(network: Network) -> list[str]:
    """Return a note on each sort of line that the fit leaves out."""
    paid = network.data.history.freight_paid
    left_out = {
        "without an invoice": np.isnan(paid),
        "with an invoice of 0 or less": paid <= 0,
        "whose distance is not known": (paid > 0) & np.isnan(line_distances(network.data)),
    }
    notes = [
        f"No rate is fitted to {counted(int(lines.sum()), 'line')} {reason}."
        for reason, lines in left_out.items()
        if lines.any()
    ]
    if left_out["whose distance is not known"].any():
        notes[-1] += " Give the facilities and customers coordinates or addresses."
    return notes


def rate_pages(network: Network, rates: Sequence[FittedRate]) -> list[Page]:
    """Return the sheet with the chart of the fit, and the sheet that can be used as the table Lanes."""
    fit = PageBuilder(FREIGHT_FIT, "Freight fit", network_subtitle(network), fold_headers=True)
    lanes = PageBuilder(FITTED_LANES, "Fitted lanes", network_subtitle(network))
    if not rates:
        return [builder.nothing_to_show("No rates could be fitted.") for builder in (fit, lanes)]
    add_rates(fit, network, rates)
    guide = (
        "Freight for a line = quantity x (Unit cost + Rate x distance). An R squared of 1 is a perfect fit.",
        "An error is the sum of the differences from the freight paid, as a share of the freight paid.",
    )
    fit.text(guide, NOTE)
    _add_chart(fit, network, rates)

    lanes.text(["Type these rows into Lanes. Or delete the sheet Lanes, and rename this sheet to Lanes."])
    headers = list(dict.fromkeys(header for rate in rates for header in rate.row))
    columns = [Column(header, "General" if header in ("Unit cost", "Rate") else None) for header in headers]
    lanes.table(columns, ([rate.row.get(header) for header in headers] for rate in rates))
    return [fit.page, lanes.page]


def _add_chart(builder: PageBuilder, network: Network, rates: Sequence[FittedRate]) -> None:
    """Add a chart with a dot for each lane and a line for each fitted rate, above the table of its points."""
    chart_row = builder.room_for_chart()
    builder.page.printed = len(builder.page.rows), 0
    builder.extend_to(len(builder.page.rows) + _ROWS_BELOW_CHART)
    rows: list[tuple[str, float, float]] = []
    spans = []
    for rate in rates:
        busiest = np.argsort(-rate.amounts, kind="stable")[:_MOST_DOTS]
        ends = np.array([0.0, rate.distances.max()])
        dots, line = (BLUE, NAVY) if rate.leg == DELIVERIES else (ORANGE, RED)
        for name, x, y, look in (
            (f"{rate.leg}: paid", rate.distances[busiest], (rate.paid / rate.amounts)[busiest], (dots, 0.0)),
            (f"{rate.leg}: fitted", ends, rate.unit_cost + rate.rate * ends, (line, 2.0)),
        ):
            spans.append((name, len(rows), len(rows) + len(x), *look))
            rows += [(name, distance, cost) for distance, cost in zip(x.tolist(), y.tolist(), strict=True)]
    distance = with_unit("Distance", network.settings.distance_unit)
    per_unit = with_unit("Freight per unit", network.settings.currency)
    builder.heading("The points that the chart is drawn from")
    table = builder.table(
        [Column("Series"), Column(distance, DISTANCE), Column(per_unit, money_format([rows[-1][-1]]))], rows
    )
    series = tuple(
        Series(
            name,
            table.rows(start, stop).column(distance),
            table.rows(start, stop).column(per_unit),
            colour,
            line_width=line_width,
            marker=None if line_width else "circle",
            marker_size=4,
        )
        for name, start, stop, colour, line_width in spans
    )
    title = "Freight paid on each lane, and the fitted rate"
    builder.chart(
        Chart(
            "scatter",
            title,
            series,
            chart_row,
            1,
            _CHART_WIDTH,
            _CHART_HEIGHT,
            x_title=distance,
            y_title=per_unit,
        )
    )


def rates_data(rates: Sequence[FittedRate]) -> list[dict[str, Any]]:
    """Return the fitted rates as objects for JSON."""
    figures = ("unit_cost", "rate", "lines", "r_squared", "lane_error", "line_error")
    return [
        {"leg": rate.leg.lower(), "from": rate.origins, "to": rate.destinations, "unit": rate.unit or None}
        | {figure: getattr(rate, figure) for figure in figures}
        for rate in rates
    ]
