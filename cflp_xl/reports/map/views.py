"""Composes the charts of a map: the main one, and an overview if a few places lie far from the rest."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.cells.page import Chart, Series
from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.model.wording import counted
from cflp_xl.reports.map.background import outline_layers, scale_bar_layers
from cflp_xl.reports.map.frame import Frame, frame_with_axes, frame_without_axes, without_outliers
from cflp_xl.reports.map.labels import name_layers
from cflp_xl.reports.map.layers import INK, Layer, customer_layers, facility_layers, lane_layers
from cflp_xl.reports.map.scene import Scene


class _Margins(NamedTuple):
    """The space between a chart's edge and its plot, in points."""

    left: int
    top: int
    right: int
    bottom: int

    def room_in(self, chart_size: Floats) -> Floats:
        """Return the width and height that remain for the plot."""
        return chart_size - (self.left + self.right, self.top + self.bottom)


# The largest width and height, in points. With the title above it, the map fits a laptop's screen.
_MAIN_SIZE, _OVERVIEW_SIZE = np.array([700.0, 387.0]), np.array([225.0, 162.0])
_MARGINS_WITHOUT_AXES = _Margins(left=4, top=32, right=4, bottom=4)
_MARGINS_WITH_AXES = _Margins(left=70, top=36, right=25, bottom=46)
_LEAST_WIDTH_WITH_AXES = 460.0


class View(NamedTuple):
    """One chart of a map, as layers from the lowest up."""

    title: str
    frame: Frame
    layers: list[Layer]
    axis_titles: tuple[str, str] | None = None  # A map with outlines has a scale bar instead of axes.

    def chart(self, series: Sequence[Series], row: int, column: int) -> Chart:
        """Return the chart at `row` and `column`. `series` has one series for each layer."""
        margins = _MARGINS_WITH_AXES if self.axis_titles else _MARGINS_WITHOUT_AXES
        plot_width, plot_height = self.frame.size.tolist()
        needed_width = plot_width + margins.left + margins.right
        width = max(needed_width, _LEAST_WIDTH_WITH_AXES) if self.axis_titles else needed_width
        height = plot_height + margins.top + margins.bottom
        plot_left = margins.left + (width - needed_width) / 2
        x_range, y_range = zip(self.frame.low.tolist(), self.frame.high.tolist(), strict=True)
        x_title, y_title = self.axis_titles or ("", "")
        # Excel draws the last series on top, and LibreOffice the first. So the markers stand at both ends.
        markers = [layer for layer in reversed(series) if layer.marker]
        return Chart(
            "scatter",
            self.title,
            (*markers, *series),
            row,
            column,
            width,
            height,
            x_title=x_title,
            y_title=y_title,
            x_range=x_range,
            y_range=y_range,
            plot_area=(plot_left / width, margins.top / height, plot_width / width, plot_height / height),
            legend=False,
            axes=bool(self.axis_titles),
            step=self.frame.step,
        )


def axis_names(geographic: bool) -> tuple[str, str]:
    """Return the names of the two coordinates."""
    return ("Longitude", "Latitude") if geographic else ("X", "Y")


def views(scene: Scene, colours: Ints, unit: str, size: Floats | None = None) -> tuple[View, View | None]:
    """Return the main map, and a small overview with the places that the main map leaves out, if any.

    The map has coasts and borders where any are in view, and otherwise axes. With a `size`, in points, the
    main map is drawn to fill that width and height.
    """
    fill, size = size is not None, _MAIN_SIZE if size is None else size
    points, geographic = scene.points[scene.shown], scene.places.geographic
    title = f"Who ships to whom: {counted(len(scene.open_sites), 'open site')}"
    if geographic:
        room = _MARGINS_WITHOUT_AXES.room_in(size)
        for framed_points in (without_outliers(points, room), points):
            frame = frame_without_axes(framed_points, room, fill=fill)
            if outlines := outline_layers(frame):
                in_view = frame.holds(scene.points)
                network = _network_layers(scene.only(in_view), colours, frame)
                main = View(title, frame, [*outlines, *scale_bar_layers(frame, unit, points), *network])
                has_outliers = (scene.shown & ~in_view).any()
                return main, _overview(scene, colours, frame) if has_outliers else None
    frame = frame_with_axes(points, geographic, _MARGINS_WITH_AXES.room_in(size))
    return View(title, frame, _network_layers(scene, colours, frame), axis_names(geographic)), None


def _overview(scene: Scene, colours: Ints, main: Frame) -> View:
    """Return a small map of the places outside the frame `main`, which is drawn on it as a rectangle."""
    (west, south), (east, north) = main.low, main.high
    corners = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])
    points = np.vstack([scene.points[scene.shown], corners])
    frame = frame_without_axes(points, _MARGINS_WITHOUT_AXES.room_in(_OVERVIEW_SIZE))
    outlines = [layer._replace(line_width=0.25) for layer in outline_layers(frame)]
    edge = Layer("Edge of the large map", corners, INK, line_width=0.5)
    outliers = scene.only(~main.holds(scene.points))
    return View("Beyond the edge", frame, [*outlines, edge, *_network_layers(outliers, colours, frame)])


def _network_layers(scene: Scene, colours: Ints, frame: Frame) -> list[Layer]:
    """Return the lanes, the customers, the names and the facilities, from the lowest layer up."""
    lanes = _not_empty(lane_layers(scene, colours, frame))
    customers = _not_empty(customer_layers(scene, colours, frame))
    facilities = _not_empty(facility_layers(scene))
    named = [layer for layer in reversed(facilities) if layer.always_named]  # The open ones first.
    if scene.is_small:
        named += [*customers, *(layer for layer in facilities if not layer.always_named)]
    return [*lanes, *customers, *name_layers(named, frame), *facilities]


def _not_empty(layers: Iterable[Layer]) -> list[Layer]:
    return [layer for layer in layers if len(layer.points)]
