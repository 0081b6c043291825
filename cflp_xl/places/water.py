"""Tells whether a point is in the sea or in a large lake, and finds the towns nearest to it."""

from functools import cache

import numpy as np

from cflp_xl.model.arrays import Floats
from cflp_xl.places.gazetteer import gazetteer
from cflp_xl.places.globe import km_of, on_sphere
from cflp_xl.places.outlines import DATA, STEP

# The coastlines are a few km out, and lack small islands. So a point this near a town counts as on land.
_SHORE_KM = 5.0


def is_in_water(latitude: float, longitude: float) -> bool:
    """Return whether a point is beyond the coastline, and clear of every town."""
    if _is_within_coasts(latitude, longitude):
        return False
    point = on_sphere([latitude], [longitude])
    return bool(km_of(np.linalg.norm(towns_around(point[0], count=1) - point)) > _SHORE_KM)


def towns_around(point: Floats, count: int) -> Floats:
    """Return the `count` towns nearest to `point`, in no order. All are unit vectors."""
    towns = gazetteer().points
    cosines = np.einsum("ij,j->i", towns, point)
    return towns[np.argpartition(-cosines, count)[:count]]


def _is_within_coasts(latitude: float, longitude: float) -> bool:
    """Return whether a point is inside the coastlines, by counting crossings.

    The North Pole is at sea, so from land the way due north crosses an odd number of coasts.
    """
    starts, ends = _coast_segments()
    spans_meridian = (starts[:, 0] <= longitude) != (ends[:, 0] <= longitude)
    starts, moves = starts[spans_meridian], ends[spans_meridian] - starts[spans_meridian]
    crossing_latitudes = starts[:, 1] + moves[:, 1] * (longitude - starts[:, 0]) / moves[:, 0]
    return np.count_nonzero(crossing_latitudes > latitude) % 2 == 1


@cache
def _coast_segments() -> tuple[Floats, Floats]:
    """Return the start and the end of each straight piece of coast, as longitude and latitude."""
    with np.load(DATA) as data:
        east, north, _, begins_line = data["coasts"]
    points = np.column_stack([east.cumsum(), north.cumsum()]) * STEP
    continues_line = begins_line[1:] == 0
    return points[:-1][continues_line], points[1:][continues_line]
