"""Lays out the sheet of a map: the chart, its key, and below them the points that the chart is drawn from."""

import math
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from cflp_xl.cells.page import Page, Series, Value
from cflp_xl.cells.printing import ROW_HEIGHT, column_points
from cflp_xl.model.wording import join_names, number
from cflp_xl.reports.layout.builder import Column, PageBuilder, Table
from cflp_xl.reports.layout.formats import DEGREES
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.map.key import key_panel
from cflp_xl.reports.map.layers import MOST_DOTS, MOST_LANES, Layer, demand_thresholds
from cflp_xl.reports.map.scene import Flows, Places, Scene
from cflp_xl.reports.map.territories import territory_colours
from cflp_xl.reports.map.views import View, axis_names, views

_CHART_ROW, _CHART_ROWS = 3, 26  # Where the main chart starts, and how many rows it covers.
_OVERVIEW_ROWS = 11  # The small second chart, if there is one, takes these from the bottom of the key.
_ROW_HEIGHT = ROW_HEIGHT + 0.3  # LibreOffice rounds down to whole pixels, and the chart would cover a row.
_KEY_COLUMN = 6


def draw_map(name: str, subtitle: str, places: Places, flows: Flows, unit: str | None = None) -> Page:
    """Return a sheet with the map of a network. It fits a laptop's screen, and prints on one page.

    Args:
        name: The name of the sheet.
        subtitle: The text of A2.
        places: The sites, customers and plants. Those without coordinates are named in a remark.
        flows: What is shipped between them.
        unit: The unit of the scale bar, "km" or "miles". It is km if None.
    """
    scene = Scene(places, flows)
    if not scene.shown.any():
        return empty_map(name, subtitle)
    colours = territory_colours(scene)
    main, overview = views(scene, colours, unit or "km")
    layers = [*main.layers, *(overview.layers if overview else [])]

    builder = PageBuilder(name, "Map", subtitle)
    page, last_chart_row = builder.page, _CHART_ROW + _CHART_ROWS - 1
    builder.extend_to(last_chart_row - 1)  # The blank row before the remarks is the chart's last.
    page.heights |= dict.fromkeys(range(_CHART_ROW, last_chart_row + 1), _ROW_HEIGHT)
    builder.text([" ".join(_remarks(scene, main))], NOTE)
    page.printed = max(len(page.rows), last_chart_row), 0

    series = add_points(builder, layers, places.geographic)
    builder.chart(main.chart(series[: len(main.layers)], _CHART_ROW, column=1))
    key_rows = _CHART_ROWS
    if overview:
        key_rows -= _OVERVIEW_ROWS
        builder.chart(overview.chart(series[len(main.layers) :], _CHART_ROW + key_rows, _KEY_COLUMN))
    _move_key_clear_of_chart(page)
    builder.beside(
        key_panel(scene, colours, [main, overview] if overview else [main], key_rows), _CHART_ROW, _KEY_COLUMN
    )
    return page


def empty_map(name: str, subtitle: str) -> Page:
    """Return the page that wipes an earlier map when there are no coordinates."""
    builder = PageBuilder(name, "Map", subtitle)
    return builder.nothing_to_show("There is no map, as the sites and customers have no coordinates.")


def _remarks(scene: Scene, main: View) -> list[str]:
    """Return the sentences that go under the chart."""
    remarks = []
    if missing := [scene.places.names[place] for place in np.flatnonzero(~scene.shown)]:
        remarks.append(f"Not drawn, because they have no coordinates: {join_names(missing, most=5)}.")
    if thresholds := demand_thresholds(scene):
        remarks.append(f"Dots grow with demand, at {join_names(map(number, reversed(thresholds)))}.")
    if (scene.supplier_counts > 1).any():
        remarks.append("A customer with several sites has its main site's colour.")
    if max(len(scene.delivery_lanes), len(scene.supply_lanes)) > MOST_LANES:
        remarks.append("There are too many lanes to draw them all.")
    if len(scene.customers) > MOST_DOTS:
        remarks.append("Customers close together share a dot.")
    if not main.axis_titles:
        remarks.append("Coasts and borders: Natural Earth.")
    return remarks


def add_points(builder: PageBuilder, layers: Sequence[Layer], geographic: bool) -> list[Series]:
    """Add a table of the points of all `layers`, and return a series over those cells for each layer."""
    rows: list[list[Value]] = []
    spans = []
    for layer in layers:
        start = len(rows)
        for name, (x, y) in zip_longest(layer.names, layer.points.tolist()):
            rows.append([] if math.isnan(x) else [None, name, x, y])  # A blank row breaks a line.
        rows[start][0] = layer.name
        spans.append((start, len(rows)))
    axes = [Column(axis, DEGREES if geographic else "General") for axis in axis_names(geographic)]
    builder.heading("The points that the map is drawn from")
    table = builder.table([Column("Drawn as"), Column("Name"), *axes], rows)
    builder.page.widths |= {1: 26, 2: 22}
    return [_series(layer, table.rows(*span)) for layer, span in zip(layers, spans, strict=True)]


def _series(layer: Layer, cells: Table) -> Series:
    """The chart series that draws one layer of the map from its `cells`."""
    _, _, x, y = cells.headers
    is_text = not (layer.marker or layer.line_width)
    return Series(
        layer.name,
        cells.column(x),
        cells.column(y),
        layer.colour,
        line_width=layer.line_width,
        marker=layer.marker,
        marker_size=layer.marker_size,
        labels=cells.column("Name") if is_text else None,
        bold=layer.bold,
    )


def _move_key_clear_of_chart(page: Page) -> None:
    """Widen the empty column before the key, until the key stands to the right of the main chart."""
    spacer = _KEY_COLUMN - 1
    page.widths[spacer] = 1
    while sum(column_points(page, column) for column in range(1, _KEY_COLUMN)) < 1.02 * page.charts[0].width:
        page.widths[spacer] += 1
