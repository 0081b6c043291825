"""Straight distances, on the globe and on a plane, and the units of distance."""

import numpy as np

from cflp_xl.model.arrays import Floats

EARTH_RADIUS = 6371.0088  # The mean radius, in km.
KM_IN_UNIT = {"km": 1.0, "miles": 1.609344}


def straight(starts: Floats, stops: Floats, geographic: bool) -> Floats:
    """Return the straight-line distances between points whose last axis holds their two coordinates.

    If `geographic`, these are longitude and latitude, and the result is great-circle km.
    """
    if not geographic:
        squares = np.square(starts[..., 0] - stops[..., 0])  # `np.hypot` takes three times as long.
        squares += np.square(starts[..., 1] - stops[..., 1])
        return np.sqrt(squares)
    (lon_a, lat_a), (lon_b, lat_b) = (np.moveaxis(np.radians(points), -1, 0) for points in (starts, stops))
    half = np.sin((lat_a - lat_b) / 2) ** 2 + np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_a - lon_b) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half, 1)))
