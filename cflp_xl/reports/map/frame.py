"""What part of the world a map shows, and where a point falls on it.

Longitude and latitude are drawn as they are, in a plot whose width is scaled by the cosine of the middle
latitude. A kilometre east is then as long as a kilometre north.
"""

import math
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats, Ints
from cflp_xl.reports.layout.formats import round_below

_MARGIN = 0.055
_LEAST_ASPECT = 1.4
_FAR_SHARE, _WORTH_A_ZOOM = 0.02, 1.3


class Frame(NamedTuple):
    """The corners of the view, and the plot's width and height in points."""

    low: Floats
    high: Floats
    size: Floats
    step: float | None = None  # Between the marks of its axes.

    def on_plot(self, points: Floats) -> Floats:
        """How far `points` are from the plot's bottom left corner."""
        return (points - self.low) / (self.high - self.low) * self.size

    def holds(self, points: Floats) -> Bools:
        return np.asarray(((points >= self.low) & (points <= self.high)).all(axis=1))

    def off_plot(self, spots: Floats) -> Floats:
        return self.low + spots / self.size * (self.high - self.low)


def unbroken(longitudes: Floats, lanes: Ints) -> Floats:
    """Longitudes that may pass 180, so that a network across that meridian is drawn in one piece.

    The globe is cut at a gap between places that the fewest lanes cross, and among those at the widest.
    `lanes` has a row for each, with the indices of its ends.
    """
    if np.nanmax(longitudes) - np.nanmin(longitudes) <= 180:
        return longitudes
    meridians = np.unique(longitudes[~np.isnan(longitudes)])
    gaps = np.diff(meridians, append=meridians[0] + 360)
    west, east = np.sort(longitudes[lanes], axis=1).T
    middles, is_short = meridians + gaps / 2, east - west <= 180

    def between(these: np.ndarray) -> Ints:
        return np.searchsorted(np.sort(west[these]), middles) - np.searchsorted(np.sort(east[these]), middles)

    crossings = between(is_short) + np.count_nonzero(~is_short) - between(~is_short)
    cut = np.lexsort((gaps, -crossings))[-1]
    if cut == len(meridians) - 1:
        return longitudes
    return np.where(longitudes <= meridians[cut], longitudes + 360, longitudes)


def bulk(points: Floats, room: Floats) -> Floats:
    """The points without the few beyond a wide gap, such as Hawaii's, if that draws the rest much larger."""
    near = np.ones(len(points), bool)
    few = int(_FAR_SHARE * len(points))
    for along in (*points.T, *-points.T):
        ranked = np.sort(along)
        body = ranked[-few - 1] - ranked[few]
        wide = np.flatnonzero(np.diff(ranked[-few - 1 :]) > 0.1 * body)
        near &= along <= (ranked[-few - 1 + wide[0]] if len(wide) else ranked[-1])
    close, whole = open_frame(points[near], room), open_frame(points, room)
    zoom = (whole.high[1] - whole.low[1]) / (close.high[1] - close.low[1])
    return points[near] if zoom >= _WORTH_A_ZOOM else points


def open_frame(points: Floats, room: Floats) -> Frame:
    """For a map without axes: the places with a margin, and the land around them."""
    middle, spans, scale = _spans(points, True)
    spans[0] = max(spans[0], _LEAST_ASPECT * spans[1])
    spans[1] = room[1] / min(room / spans)
    halves = np.minimum(spans / scale / 2, (190, 95))
    middle[1] = np.clip(middle[1], halves[1] - 95, 95 - halves[1])
    return _fitted(middle - halves, middle + halves, scale, room)


def ruled_frame(points: Floats, geographic: bool, room: Floats) -> Frame:
    """For a map with axes: round ranges that hold the places with a margin."""
    middle, spans, scale = _spans(points, geographic)
    halves = spans / scale / 2
    step = round_below(halves.max() / 2.5)
    digits = -math.floor(math.log10(step))
    low, high = np.floor((middle - halves) / step) * step, np.ceil((middle + halves) / step) * step
    return _fitted(low.round(digits), high.round(digits), scale, room)._replace(step=step)


def _spans(points: Floats, geographic: bool) -> tuple[Floats, Floats, Floats]:
    """The middle, the least width and height of the view in true proportion, and what makes them true."""
    low, high = points.min(axis=0), points.max(axis=0)
    middle = (low + high) / 2
    scale = np.array([max(math.cos(math.radians(middle[1])), 0.05) if geographic else 1.0, 1.0])
    spans = (high - low) * scale
    longest = spans.max() or 1.0
    return middle, np.maximum(spans, 0.3 * longest) * (1 + 2 * _MARGIN), scale


def _fitted(low: Floats, high: Floats, scale: Floats, room: Floats) -> Frame:
    spans = (high - low) * scale
    return Frame(low, high, spans * min(room / spans))
