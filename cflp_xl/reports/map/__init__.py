"""The plan as a native scatter chart: territories, sites and plants, over coasts and borders."""

import math
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from cflp_xl.cells.page import PREFIX, Page, Series, Value
from cflp_xl.cells.printing import ROW_HEIGHT, column_points
from cflp_xl.model import Solution
from cflp_xl.model.wording import join_names
from cflp_xl.reading.dataset import Coordinates
from cflp_xl.reports.layout.builder import Column, PageBuilder, Table
from cflp_xl.reports.layout.styles import NOTE
from cflp_xl.reports.map.key import key_panel
from cflp_xl.reports.map.layers import MOST_DOTS, MOST_LANES, Layer
from cflp_xl.reports.map.places import Places
from cflp_xl.reports.map.territories import shades
from cflp_xl.reports.map.views import View, axis_names, views

MAP = f"{PREFIX}Map"

_FIRST_ROW, _ROWS, _OVERVIEW_ROWS = 3, 26, 11  # Of the charts.
_ROW_HEIGHT = ROW_HEIGHT + 0.3  # LibreOffice rounds down to whole pixels, and the chart would cover a row.
_NAME, _X, _Y = 1, 2, 3  # Columns of the points' table, from 0.
_FILLER, _KEY = 5, 6  # Columns of the page.


def map_page(
    solution: Solution,
    coordinates: Coordinates | None,
    subtitle: str,
    name: str = MAP,
    unit: str | None = None,
) -> Page:
    """The chart with its key, and below them the points that it is drawn from. `unit` is the scale bar's."""
    builder = PageBuilder(name, "Map", subtitle)
    page, places = builder.page, None if coordinates is None else Places(solution, coordinates)
    if places is None or not places.shown.any():
        builder.text(["There is no map, as the sites and customers have no coordinates."])
        page.if_present = True
        return page
    colours = shades(places)
    main, *overview = every = views(places, colours, unit or "km")
    page.rows += [[] for _ in range(_ROWS - 1)]
    page.heights |= dict.fromkeys(range(_FIRST_ROW, _FIRST_ROW + _ROWS), _ROW_HEIGHT)
    builder.text(_remarks(places, main), NOTE)
    page.printed = max(len(page.rows), _FIRST_ROW + _ROWS - 1), 0
    series = _write_points(builder, [layer for view in every for layer in view.layers], places)
    key_rows = _ROWS - _OVERVIEW_ROWS * len(overview)
    for view, corner in zip(every, ((_FIRST_ROW, 1), (_FIRST_ROW + key_rows, _KEY)), strict=False):
        builder.chart(view.chart([next(series) for _ in view.layers], *corner))
    _clear_chart(page)
    builder.beside(key_panel(places, colours, every, key_rows), _FIRST_ROW, _KEY)
    return page


def _remarks(places: Places, main: View) -> list[str]:
    missing = [places.names[at] for at in np.flatnonzero(~places.shown)]
    remarks = {
        f"Not drawn, for want of coordinates: {join_names(missing, 5)}.": bool(missing),
        "A customer with several sites has its main site's colour.": (
            np.diff(places.solution.shipments.starts) > 1
        ).any(),
        "There are too many lanes to draw them all.": max(len(places.lanes), len(places.plant_lanes))
        > MOST_LANES,
        "Customers close together share a dot.": len(places.customers) > MOST_DOTS,
        "Coasts and borders: Natural Earth.": not main.axes,
    }
    return [" ".join(remark for remark, applies in remarks.items() if applies)]


def _write_points(builder: PageBuilder, layers: list[Layer], places: Places) -> Iterator[Series]:
    """Gives a series for each layer."""
    rows: list[list[Value]] = []
    firsts = []
    for layer in layers:
        firsts.append(len(rows))
        points = zip_longest(layer.names, layer.points.tolist())
        rows += [[] if math.isnan(x) else [None, name, x, y] for name, (x, y) in points]
        rows[firsts[-1]][0] = layer.name
    numbers = "0.0000" if places.geographic else "General"
    columns = [Column("Drawn as"), Column("Name"), *(Column(axis, numbers) for axis in axis_names(places))]
    builder.heading("The points that the map is drawn from")
    body = builder.table(columns, rows).body
    builder.page.widths |= {1: 26, 2: 22}
    tops = [body.top + first for first in firsts]
    return (
        _series(layer, Table(body._replace(top=top, bottom=top + len(layer.points) - 1)))
        for layer, top in zip(layers, tops, strict=True)
    )


def _series(layer: Layer, cells: Table) -> Series:
    labels = None if layer.marker or layer.line_width else cells.column(_NAME)
    look = layer.colour, layer.line_width, layer.marker, layer.size, labels, layer.bold
    return Series(layer.name, cells.column(_X), cells.column(_Y), *look)


def _clear_chart(page: Page) -> None:
    """Widen the last column under the chart, so that the key stands clear of it."""
    page.widths[_FILLER] = 1
    while sum(column_points(page, column) for column in range(1, _KEY)) < 1.02 * page.charts[0].width:
        page.widths[_FILLER] += 1
