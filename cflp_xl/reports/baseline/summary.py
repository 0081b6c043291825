"""Lays out the summary page, which prints on one sheet and can go on a slide.

    the recommendation
    four key figures
    map before                 | map after
    what changes | waterfall   | service
    warnings

The cells that feed its charts lie below the printed area.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cflp_xl.analysis.baseline.business_case import CLOSES, OPENS, BusinessCase
from cflp_xl.cells.page import PREFIX, Box, Chart, Outcome, Series, Style, Value
from cflp_xl.cells.printing import column_points
from cflp_xl.model.hints import without_hints
from cflp_xl.model.network import COST_KINDS
from cflp_xl.model.wording import counted
from cflp_xl.reports.baseline import steps
from cflp_xl.reports.baseline.business_case import case_data, case_notes, payback_basis
from cflp_xl.reports.baseline.maps import before_and_after
from cflp_xl.reports.baseline.service import ServiceRow, service_rows
from cflp_xl.reports.baseline.waterfall import add_waterfall
from cflp_xl.reports.baseline.wording import Words, recommendation
from cflp_xl.reports.layout.builder import FIRST_ROW, Column, PageBuilder
from cflp_xl.reports.layout.formats import with_unit
from cflp_xl.reports.layout.styles import BLUE, GREEN, HEADER, NAVY, RED, SMALL_PRINT
from cflp_xl.reports.layout.text import aligned
from cflp_xl.reports.map.page import add_points
from cflp_xl.reports.network.map import map_period

SUMMARY = f"{PREFIX}Summary"

# The columns, in characters. Their edges divide the page into halves, thirds and quarters.
_WIDTHS = (14, 28, 12, 2, 28, 29, 13, 14, 14, 14)
_TILES = (range(1, 3), range(3, 6), range(6, 8), range(8, 11))
_MAPS = (range(1, 6), range(6, 11))
_CHANGES, _WATERFALL, _SERVICE = range(1, 4), range(5, 7), range(7, 11)
_ROW_HEIGHT, _GAP_HEIGHT = 16.5, 7.5  # In points, and whole pixels.
_MAP_ROWS, _PANEL_ROWS = 17, 12
_HEADLINE = Style(bold=True, size=15, colour=NAVY)
_HEADLINE_LETTERS, _FOOTER_LETTERS, _NAME_LETTERS = 125, 205, 30  # How many fit in a line.
_TILE_FILL = "EEF3FA"
_MOST_WARNINGS = 4
_CHART_SLACK = 2  # In points. Hosts differ a little in the width of a column.


class _Tile(NamedTuple):
    label: str
    figure: str
    remark: str


def outcome(case: BusinessCase, input_warnings: Sequence[str], notes: Sequence[str]) -> Outcome:
    """Return the Summary sheet, with the same findings as a summary line, as text and as JSON."""
    period, warnings = map_period(case.network), steps.study_warnings(case)
    tiles, service = _tiles(case), service_rows(case, period)
    sheet = _Sheet(steps.new_sheet(SUMMARY, "Network study: summary", case))
    sheet.add_headline(recommendation(case))
    sheet.add_tiles(tiles)
    map_columns = _MAPS[1] if case.today else range(1, len(_WIDTHS) + 1)  # A single map takes both places.
    maps, key = before_and_after(case, period, sheet.chart_size(map_columns, _MAP_ROWS))
    maps_row = sheet.add_rows(_MAP_ROWS if maps else 0)
    if maps:
        sheet.add_small_print(key, SMALL_PRINT)
        sheet.add_rows(1, _GAP_HEIGHT)
    panels_row = sheet.add_rows(_PANEL_ROWS)
    _put_changes(sheet, case, panels_row)
    _put_service(sheet, case, service, period, panels_row)
    sheet.add_footer([*warnings, *input_warnings], _assumptions(case))

    builder, page = sheet.builder, sheet.builder.page
    page.printed, grid = (len(page.rows), len(_WIDTHS)), dict(page.widths)
    builder.extend_to(len(page.rows) + 2)
    width, height = sheet.chart_size(_WATERFALL, _PANEL_ROWS).tolist()
    add_chart = add_waterfall if case.today else _add_costs_chart
    add_chart(builder, case, panels_row, _WATERFALL.start, width, height)
    for view, columns in zip(maps, _MAPS, strict=False):
        series = add_points(builder, view.layers, case.network.data.locations.geographic)
        builder.chart(view.chart(series, maps_row, columns.start))
    page.widths, page.header_row = grid, 0

    notes = [*case_notes(case), *notes]
    data = case_data(case, warnings, notes) | {"service": [row.data for row in service]}
    return Outcome([page], recommendation(case), _text(case, tiles, service, warnings), data)


class _Sheet:
    """Fills the grid of the page from the top down."""

    def __init__(self, builder: PageBuilder) -> None:
        self.builder, self.page = builder, builder.page
        self.page.widths = dict(enumerate(_WIDTHS, 1))
        builder.extend_to(FIRST_ROW - 1)

    def chart_size(self, columns: range, rows: int) -> np.ndarray:
        """Return the width and height of a chart that covers these columns, and so many rows."""
        width = sum(column_points(self.page, column) for column in columns)
        return np.array([width - _CHART_SLACK, rows * _ROW_HEIGHT - 3])

    def add_rows(self, count: int, height: float = _ROW_HEIGHT) -> int:
        """Add blank rows, and return the number of the first."""
        first = len(self.page.rows) + 1
        self.builder.extend_to(first + count - 1)
        self.page.heights |= dict.fromkeys(range(first, first + count), height)
        return first

    def put(self, row: int, column: int, value: Value, style: Style, span: int = 1) -> None:
        """Write a cell to the right of those in its row, and style it with the `span` - 1 cells after it."""
        self.builder.append_to_row(row, column, [value])
        self.page.styles.append((Box(row, column, row, column + span - 1), style))

    def add_headline(self, sentence: str) -> None:
        for line in textwrap.wrap(sentence, _HEADLINE_LETTERS):
            self.put(self.add_rows(1, height=21), 1, line, _HEADLINE)
        self.add_rows(1, _GAP_HEIGHT)

    def add_tiles(self, tiles: Sequence[_Tile]) -> None:
        """Add a band of key figures, each with a label above it and a remark below."""
        looks = (
            (Style(bold=True, colour=NAVY, fill=_TILE_FILL), 19.5),
            (Style(bold=True, size=22, colour=BLUE, fill=_TILE_FILL), 30),
            (replace(SMALL_PRINT, fill=_TILE_FILL), _ROW_HEIGHT),
        )
        for part, (style, height) in enumerate(looks):
            row = self.add_rows(1, height)
            for tile, columns in zip(tiles, _TILES, strict=True):
                self.put(row, columns.start, tile[part], style, len(columns))
        self.add_rows(1, _GAP_HEIGHT)

    def add_small_print(self, text: str, style: Style) -> None:
        for line in textwrap.wrap(text, _FOOTER_LETTERS):
            self.put(self.add_rows(1, height=12.75), 1, line, style)

    def add_footer(self, warnings: Sequence[str], assumptions: str) -> None:
        self.add_rows(1, _GAP_HEIGHT)
        lines = [f"Warning: {without_hints(warning)}" for warning in warnings[:_MOST_WARNINGS]]
        if len(warnings) > _MOST_WARNINGS:
            more = counted(len(warnings) - _MOST_WARNINGS, "more warning")
            lines.append(f"Click Business case, and see the Reading, for {more}.")
        for line in lines:
            self.add_small_print(line, replace(SMALL_PRINT, colour=RED))
        self.add_small_print(assumptions, SMALL_PRINT)


def _tiles(case: BusinessCase) -> list[_Tile]:
    words, cash, best = Words(case.network), case.cash_flow, case.best
    one_off = _Tile("One-off costs", words.money(case.one_off_cost), "Opening and closing facilities.")
    if case.lacks_one_off_costs:
        one_off = one_off._replace(figure="not given")
    whole_plan = f"{words.horizon}, {words.discounting}."
    if cash is None or case.today is None:
        average = sum(costs.mean() for costs in best.accounts.costs.values())
        count = str(int(best.facility_open[:, -1].sum()))
        return [
            _Tile(
                "Profit" if best.maximises_profit else "Total cost", words.money(best.objective), whole_plan
            ),
            _Tile(f"Cost a {words.period}", words.money(average), "On average, with one-off costs."),
            one_off,
            _Tile("Facilities open", count, f"Of {len(best.facility_open):,}, at the end of the plan."),
        ]
    per_period = float((cash.rerouting + cash.redesign).mean())
    todays_cost = sum(costs.mean() for costs in case.today.accounts.costs.values())
    remark = f"{per_period / todays_cost:.1%} of cost." if todays_cost > 0 else ""
    if cash.rerouting.any():
        remark += f" Rerouting alone: {words.money(float(cash.rerouting.mean()))}."
    value_remark = whole_plan
    if cash.rerouting.any() and case.changes:
        value_remark += f" Redesign alone: {words.money(case.redesign_value or 0.0)}."
    average = "Average " + words.gain if len(words.period_names) > 1 else words.gain.capitalize()
    return [
        _Tile(f"{average} a {words.period}", words.money(per_period), remark.strip()),
        one_off,
        _Tile("Payback", words.payback(case), payback_basis(case) or ""),
        _Tile("Net present value", words.money(case.net_present_value or 0.0), value_remark),
    ]


def _put_changes(sheet: _Sheet, case: BusinessCase, top: int) -> None:
    """Fill the left panel with what opens and closes, and when."""
    words, changes, room = Words(case.network), case.changes, _PANEL_ROWS - 1
    listed = changes if len(changes) <= room else changes[: room - 1]
    sheet.put(top, 1, "What opens and closes", HEADER, span=2)
    sheet.put(top, _CHANGES[-1], "One-off cost", replace(HEADER, align="right"))
    for row, change in enumerate(listed, top + 1):
        verb, colour = {OPENS: ("Open", GREEN), CLOSES: ("Close", RED)}.get(change.change, ("Resize", NAVY))
        name = change.facility + (f" ({change.size})" if change.size else "")
        when = change.period if len(words.period_names) > 1 else ""
        sheet.put(row, 1, f"{when}  {verb}".strip(), Style(bold=True, colour=colour))
        sheet.put(row, 2, name if len(name) <= _NAME_LETTERS else f"{name[: _NAME_LETTERS - 1]}…", Style())
        sheet.put(row, _CHANGES[-1], words.money(change.cost) if change.cost else "-", Style(align="right"))
    if not changes:
        sheet.put(top + 1, 1, "Nothing: all of today's facilities stay.", Style())
    elif len(listed) < len(changes):
        sheet.put(
            top + room, 1, f"And {len(changes) - len(listed):,} more: click Business case.", SMALL_PRINT
        )


def _put_service(
    sheet: _Sheet, case: BusinessCase, rows: Sequence[ServiceRow], period: int, top: int
) -> None:
    """Fill the right panel with the service before and after."""
    left, names = _SERVICE.start, case.network.data.names.periods
    sheet.put(top, left, f"Service in {names[period]}" if len(names) > 1 else "Service", HEADER, span=2)
    for offset, header in enumerate(("Before", "After") if case.today else (None, "Plan"), 2):
        sheet.put(top, left + offset, header, replace(HEADER, align="right"))
    for row, measure in enumerate(rows, top + 1):
        sheet.put(row, left, measure.label, Style())
        sheet.put(row, left + 2, measure.before, Style(measure.number_format, align="right"))
        after = Style(measure.number_format, bold=True, colour=measure.colour, align="right")
        sheet.put(row, left + 3, measure.after, after)


def _add_costs_chart(
    builder: PageBuilder, case: BusinessCase, row: int, column: int, width: float, height: float
) -> None:
    """Add a chart of the plan's costs by kind, in place of a waterfall that there is no today for."""
    costs: list[list[Value]] = [
        [COST_KINDS[kind], cost] for kind, cost in case.best.cost_parts.items() if cost
    ]
    if costs:
        builder.heading("The figures that the chart is drawn from")
        table = builder.table([Column("Kind"), Column("Cost", steps.amounts_format(case))], costs)
        series = Series("Cost", table.column("Kind"), table.column("Cost"), BLUE)
        title = with_unit("Cost by kind", case.network.settings.currency)
        builder.chart(Chart("bar", title, (series,), row, column, width, height))


def _assumptions(case: BusinessCase) -> str:
    """Return the small print on what the plan is compared with."""
    if case.as_shipped:
        compared = (
            "Before is today's network as shipped: each customer keeps its sources, at the planned demand."
        )
    elif case.rerouted:
        compared = "Before is today's facilities with the best flows, not as shipped, for lack of a history."
    elif case.network.data.options.open_today.any():
        compared = "Today's facilities have no plan to compare with."
    else:
        compared = "No facility is marked Open today, so there is nothing to compare with."
    if case.lacks_one_off_costs:
        compared += " No opening or closing costs were given."
    proof = " The plan is proven optimal for the model." if case.proven and case.redesigned else ""
    return f"{compared}{proof} Figures are rounded."


def _text(
    case: BusinessCase, tiles: Sequence[_Tile], service: Sequence[ServiceRow], warnings: Sequence[str]
) -> str:
    """Return the page's findings for a terminal."""
    changes = [(change.period, change.facility, change.change, change.size) for change in case.changes]
    blocks = [
        recommendation(case),
        "\n".join(f"Warning: {warning}" for warning in warnings),
        aligned(tiles, left=range(3)),
        aligned(changes, left=range(4)),
        aligned([("Service", "Before" if case.today else "", "After"), *(row.texts for row in service)]),
        _assumptions(case),
    ]
    return "\n\n".join(filter(None, blocks))
