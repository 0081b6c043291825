"""Finds room for the names on a map.

A chart puts a label above its point. So each name gets an unseen point of its own, below where it should be.
"""

from typing import NamedTuple

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.reports.layout.text_width import text_width

_LETTER, _BOLD_LETTER, _HEIGHT = 5.3, 6.2, 11.0  # In points, as are all sizes here.
_RISE = 8.5  # From a point to the middle of its label.
_LONGEST = 24
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 1), (-0.8, 1), (0.8, -1), (-0.8, -1)])


class Label(NamedTuple):
    text: str
    spot: Floats
    bold: bool


class Labels:
    """Names are added from the most important down. One that would cover a name or a marker is left out."""

    def __init__(self, size: Floats, markers: Floats, radii: Floats) -> None:
        self.placed: list[Label] = []
        self._markers, self._radii = markers, radii
        self._size, self._middles, self._halves = size, markers, np.column_stack([radii, radii])

    def add(self, name: str, spot: Floats, bold: bool) -> None:
        """`spot` is that of a marker. The name stands clear of the largest one there."""
        radius = self._radii[abs(self._markers - spot).max(axis=1) < 2].max()
        text = name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…"
        half = np.array([(_BOLD_LETTER if bold else _LETTER) * text_width(text), _HEIGHT]) / 2
        for middle in spot + _SIDES * (half + radius + 1):
            is_inside = (middle >= half).all() and (middle + half <= self._size).all()
            if is_inside and not (abs(self._middles - middle) < self._halves + half).all(axis=1).any():
                self._middles, self._halves = (
                    np.vstack([self._middles, middle]),
                    np.vstack([self._halves, half]),
                )
                self.placed.append(Label(text, np.maximum(middle - (0, _RISE), 0), bold))
                return
