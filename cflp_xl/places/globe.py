"""Geometry on the globe. A point is a unit vector from the earth's centre."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cflp_xl.model.arrays import Floats
from cflp_xl.model.geometry import EARTH_RADIUS

Spot: TypeAlias = tuple[float, float]  # Latitude and longitude.


def on_sphere(latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
    """Convert degrees to unit vectors, along a new last axis.

    Distances between such vectors need no special case at a pole or at the 180th meridian.
    """
    north, east = np.radians(latitudes), np.radians(longitudes)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def km_of(chords: ArrayLike) -> Floats:
    """Convert straight-line distances between unit vectors to great-circle km."""
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(np.divide(chords, 2), 1))


def km_between(starts: Floats, stops: Floats) -> Floats:
    """Return the great-circle km between unit vectors."""
    return km_of(np.linalg.norm(starts - stops, axis=-1))


def middle_of(points: Floats) -> Floats:
    """Return the middle of some unit vectors. It is a median, so a few outliers do not move it."""
    middle = np.median(points, axis=0)
    return middle / (np.linalg.norm(middle) or 1)
