"""Finds room for the names on a map, so that they cover neither each other nor the markers.

A chart can only put a label above its point. So each name gets an invisible point of its own, just below
where the name should be. All sizes and positions here are in points on the plot.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.reports.layout.text_width import text_width
from cflp_xl.reports.map.frame import Frame
from cflp_xl.reports.map.layers import INK, Layer

_LETTER_WIDTH, _BOLD_LETTER_WIDTH, _LABEL_HEIGHT = 5.3, 6.2, 11.0
_RISE = 8.5  # From a point up to the middle of its label.
_MOST_LETTERS = 24
_MOST_NAMES = 80
# Where to try a label, in order: above its marker, below, to the right, to the left, and then at the corners.
_DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 1), (-0.8, 1), (0.8, -1), (-0.8, -1)])


class _Label(NamedTuple):
    text: str
    anchor: Floats  # The position of the invisible point that carries it.
    bold: bool


def name_layers(layers: Sequence[Layer], frame: Frame) -> list[Layer]:
    """Return layers of text that name the markers of `layers`. Where room is short, the first are named."""
    markers = [(name, layer) for layer in layers for name in layer.names]
    positions = frame.to_plot(np.vstack([np.empty((0, 2)), *(layer.points for layer in layers)]))
    radii = np.array([layer.marker_size / 2 for _, layer in markers])
    is_minor = np.array([not layer.always_named for _, layer in markers], bool)
    placer = _LabelPlacer(frame.size, positions, radii, is_minor)
    named_at: dict[str, Floats] = {}
    for (name, layer), position in zip(markers[:_MOST_NAMES], positions, strict=False):
        # A town that is both a site and a customer is named once.
        is_named = name in named_at and abs(named_at[name] - position).max() <= layer.marker_size
        if not is_named:
            placer.add(name, position, bold=layer.bold, is_important=layer.always_named)
            named_at[name] = position

    text_layers = []
    for title, bold in (("Names", False), ("Names of sites", True)):
        if labels := [label for label in placer.labels if label.bold == bold]:
            points = frame.from_plot(np.array([label.anchor for label in labels]))
            text_layers.append(Layer(title, points, INK, [label.text for label in labels], bold=bold))
    return text_layers


class _LabelPlacer:
    """Places labels one at a time, each on the first side of its marker that is still free."""

    def __init__(
        self, plot_size: Floats, marker_positions: Floats, marker_radii: Floats, is_minor: Bools
    ) -> None:
        self.labels: list[_Label] = []
        self._plot_size = plot_size
        self._marker_positions, self._marker_radii = marker_positions, marker_radii
        # The rectangles that are taken, each as its middle and half its width and height.
        self._taken_middles = marker_positions
        self._taken_halves = np.column_stack([marker_radii, marker_radii])
        self._is_minor = is_minor  # Which of them an important label may cover, if it has no other room.

    def add(self, name: str, position: Floats, *, bold: bool, is_important: bool) -> None:
        """Label the marker at `position`, clear of the largest marker there. Without room, do nothing."""
        radius = self._marker_radii[abs(self._marker_positions - position).max(axis=1) < 2].max()
        text = name if len(name) <= _MOST_LETTERS else f"{name[: _MOST_LETTERS - 1]}…"
        width = (_BOLD_LETTER_WIDTH if bold else _LETTER_WIDTH) * text_width(text)
        half = np.array([width, _LABEL_HEIGHT]) / 2
        middles = position + _DIRECTIONS * (half + radius + 1)
        free = [middle for middle in middles if self._is_free(middle, half, over_minor=False)]
        if is_important and not free:
            free = [middle for middle in middles if self._is_free(middle, half, over_minor=True)]
        if free:
            self._taken_middles = np.vstack([self._taken_middles, free[0]])
            self._taken_halves = np.vstack([self._taken_halves, half])
            self._is_minor = np.append(self._is_minor, False)
            self.labels.append(_Label(text, np.maximum(free[0] - (0, _RISE), 0), bold))

    def _is_free(self, middle: Floats, half: Floats, *, over_minor: bool) -> bool:
        """Return whether a rectangle is inside the plot and overlaps nothing, or only minor markers."""
        is_inside = (middle >= half).all() and (middle + half <= self._plot_size).all()
        overlaps = (abs(self._taken_middles - middle) < self._taken_halves + half).all(axis=1)
        if over_minor:
            overlaps &= ~self._is_minor
        return bool(is_inside and not overlaps.any())
