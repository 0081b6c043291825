"""Chooses what part of the world a map shows, and works out where a point falls on the plot.

Longitude and latitude are drawn as they are, in a plot whose width is scaled by the cosine of the middle
latitude. A kilometre east is then as long as a kilometre north.

Here `points` are in the data's coordinates, and `positions` are on the plot, measured from its bottom left.
`room` is the largest width and height that the plot may have.
"""

import math
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.reports.layout.formats import round_below

_MARGIN = 0.055  # On each side of the places, as a share of their span.
_LEAST_ASPECT = 1.4  # The width over the height of a map with outlines.
_LEAST_SHORT_SIDE = 0.3  # As a share of the long side, for places that lie along a line.
_MOST_LONGITUDE, _MOST_LATITUDE = 190, 95  # Half of the globe, with a margin.
_MOST_OUTLIER_SHARE = 0.02  # At most this share of the places is left out on each side.
_LEAST_OUTLIER_GAP = 0.1  # Between outliers and the other places, as a share of the others' span.
_LEAST_ZOOM = 1.3  # Outliers are left out only if the rest is then drawn this much larger.


class Frame(NamedTuple):
    """The part of the world that a chart shows, and the size at which it is shown."""

    low: Floats  # The coordinates of the bottom left corner.
    high: Floats  # Those of the top right corner.
    size: Floats  # The plot's width and height.
    step: float | None = None  # The distance between tick marks, if there are axes.

    def to_plot(self, points: Floats) -> Floats:
        """Return the positions of `points` on the plot."""
        return (points - self.low) / (self.high - self.low) * self.size

    def from_plot(self, positions: Floats) -> Floats:
        """Return the coordinates of `positions` on the plot."""
        return self.low + positions / self.size * (self.high - self.low)

    def holds(self, points: Floats) -> Bools:
        """Return which of `points` are in view."""
        return np.asarray(((points >= self.low) & (points <= self.high)).all(axis=1))


def unwrapped_longitudes(longitudes: Floats, lanes: Ints) -> Floats:
    """Return longitudes that may pass 180, so that a network across that meridian is drawn in one piece.

    The globe is cut at the gap between places that the fewest lanes cross, and among those at the widest.
    `lanes` has a row for each lane, with the indices of its two ends.
    """
    if np.nanmax(longitudes) - np.nanmin(longitudes) <= 180:
        return longitudes
    meridians = np.unique(longitudes[~np.isnan(longitudes)])
    gaps = np.diff(meridians, append=meridians[0] + 360)
    gap_middles = meridians + gaps / 2
    west, east = np.sort(longitudes[lanes], axis=1).T

    def count_spanning(chosen: Bools) -> Ints:
        """Count, for each gap, the chosen lanes that have one end to its west and one to its east."""
        started = np.searchsorted(np.sort(west[chosen]), gap_middles)
        return started - np.searchsorted(np.sort(east[chosen]), gap_middles)

    # A lane whose ends are over 180 degrees apart goes round the back, and crosses the gaps it does not span.
    goes_round = east - west > 180
    crossings = count_spanning(~goes_round) + np.count_nonzero(goes_round) - count_spanning(goes_round)
    cut = np.lexsort((gaps, -crossings))[-1]
    if cut == len(meridians) - 1:  # That gap holds the 180th meridian, where the globe is cut already.
        return longitudes
    return np.where(longitudes <= meridians[cut], longitudes + 360, longitudes)


def without_outliers(points: Floats, room: Floats) -> Floats:
    """Return `points` without the few beyond a wide gap, such as Hawaii's, if that enlarges the rest."""
    is_near = np.ones(len(points), bool)
    most_outliers = int(_MOST_OUTLIER_SHARE * len(points))
    x, y = points.T
    for outward in (x, y, -x, -y):
        ranked = np.sort(outward)
        outermost = ranked[-most_outliers - 1 :]
        inner_span = outermost[0] - ranked[most_outliers]
        wide_gaps = np.flatnonzero(np.diff(outermost) > _LEAST_OUTLIER_GAP * inner_span)
        if len(wide_gaps):
            is_near &= outward <= outermost[wide_gaps[0]]
    close, whole = frame_without_axes(points[is_near], room), frame_without_axes(points, room)
    zoom = (whole.high[1] - whole.low[1]) / (close.high[1] - close.low[1])
    return points[is_near] if zoom >= _LEAST_ZOOM else points


def frame_without_axes(points: Floats, room: Floats, *, fill: bool = False) -> Frame:
    """Return the frame for a map with outlines: the places with a margin, and the land around them.

    With `fill`, it shows enough land to the east and west to take the whole width of `room`.
    """
    middle, spans, scale = _extent(points, geographic=True)
    spans[0] = max(spans[0], (room[0] / room[1] if fill else _LEAST_ASPECT) * spans[1])
    spans[1] = room[1] / min(room / spans)  # Use the whole height.
    halves = np.minimum(spans / scale / 2, (_MOST_LONGITUDE, _MOST_LATITUDE))
    middle[1] = np.clip(middle[1], halves[1] - _MOST_LATITUDE, _MOST_LATITUDE - halves[1])
    return _fitted(middle - halves, middle + halves, scale, room)


def frame_with_axes(points: Floats, geographic: bool, room: Floats) -> Frame:
    """Return the frame for a map with axes: round ranges that hold the places with a margin."""
    middle, spans, scale = _extent(points, geographic)
    halves = spans / scale / 2
    step = round_below(halves.max() / 2.5)
    digits = -math.floor(math.log10(step))
    low, high = np.floor((middle - halves) / step) * step, np.ceil((middle + halves) / step) * step
    return _fitted(low.round(digits), high.round(digits), scale, room)._replace(step=step)


def _extent(points: Floats, geographic: bool) -> tuple[Floats, Floats, Floats]:
    """Return the middle of `points`, the least width and height that show them, and the scale of x and y.

    The width and height are in true proportion: they are spans of coordinates, multiplied by the scale.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    middle = (low + high) / 2
    x_scale = max(math.cos(math.radians(middle[1])), 0.05) if geographic else 1.0
    scale = np.array([x_scale, 1.0])
    spans = (high - low) * scale
    longest = spans.max() or 1.0
    return middle, np.maximum(spans, _LEAST_SHORT_SIDE * longest) * (1 + 2 * _MARGIN), scale


def _fitted(low: Floats, high: Floats, scale: Floats, room: Floats) -> Frame:
    """Return the frame with these corners, as large as fits in `room` without distortion."""
    spans = (high - low) * scale
    return Frame(low, high, spans * min(room / spans))
