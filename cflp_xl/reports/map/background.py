"""The layers that lie behind the network on a geographic map: coasts, borders and the scale bar."""

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.model.geometry import KM_IN_UNIT
from cflp_xl.reports.layout.formats import round_below
from cflp_xl.reports.map.frame import Frame
from cflp_xl.reports.map.layers import INK, Layer

# The layer's name, its colour and its line width, for each kind of outline, from the lowest up.
_OUTLINES = {
    "states": ("State borders", "DADADA", 0.5),
    "borders": ("Borders", "B5B5B5", 0.5),
    "coasts": ("Coasts", "7F9DB5", 0.75),
}
_KM_PER_DEGREE = 111.195  # Of latitude.
_MOST_DEGREES_FOR_SCALE = 60  # Over more degrees of latitude, the scale varies too much for one bar.
_LONGEST_BAR, _BAR_INSET = 100, 10  # In points.


def outline_layers(frame: Frame) -> list[Layer]:
    """Return the coasts and borders in `frame`. There are none if it shows too small an area."""
    from cflp_xl.places.outlines import outlines  # Loaded only when a map needs it.

    paths = outlines(frame.low, frame.high, frame.size[1])
    return [
        Layer(name, paths[kind].round(4), colour, line_width=width)
        for kind, (name, colour, width) in _OUTLINES.items()
        if kind in paths
    ]


def scale_bar_layers(frame: Frame, unit: str, points: Floats) -> list[Layer]:
    """Return a scale bar and its label, in whichever bottom corner is further from `points`."""
    degrees = frame.high[1] - frame.low[1]
    if degrees > _MOST_DEGREES_FOR_SCALE:
        return []
    units_per_point = degrees * _KM_PER_DEGREE / KM_IN_UNIT[unit] / frame.size[1]
    length = round_below(_LONGEST_BAR * units_per_point)
    width, positions = length / units_per_point, frame.to_plot(points)

    def clearance(left: float) -> float:
        """Return how far the nearest place is from the middle of a bar that starts at `left`."""
        return float(abs(positions - (left + width / 2, 0)).max(axis=1).min())

    left = max(_BAR_INSET, frame.size[0] - _BAR_INSET - width, key=clearance)
    right = left + width
    bar = frame.from_plot(np.array([(left, 9), (left, 5), (right, 5), (right, 9)]))
    label = frame.from_plot(np.array([((left + right) / 2, 6)]))
    return [Layer("Scale", bar, INK, line_width=0.75), Layer("Length", label, INK, [f"{length:,.0f} {unit}"])]
