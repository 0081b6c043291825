"""Finds the town to name a point after, such as a new site of a greenfield study."""

import numpy as np
from scipy.spatial import KDTree

from cflp_xl.model.arrays import Floats
from cflp_xl.places.gazetteer import Town, gazetteer
from cflp_xl.places.globe import km_of, on_sphere

_MIN_POPULATION = 5000
_NEIGHBOURS = 200
_MAX_DENSITY = 12_000  # People per square km. Few cities are denser, so this gives a city's least area.


def nearest_towns(latitudes: Floats, longitudes: Floats) -> list[tuple[Town, float]]:
    """Return for each point a town, and the km to that town's centre.

    The gazetteer lists the quarters of a city as towns. So the largest town within whose least area the point
    lies is preferred. If there is none, the nearest town is taken.
    """
    towns = gazetteer()
    tree = KDTree(towns.points[: towns.count_over(_MIN_POPULATION)], balanced_tree=False)
    chords, numbers = tree.query(on_sphere(latitudes, longitudes), _NEIGHBOURS)
    km, people = km_of(chords), towns.index.populations[numbers]
    chosen = np.where(np.pi * km**2 * _MAX_DENSITY <= people, people, 0).argmax(axis=1)
    return [
        (towns.town(int(numbers[row, column])), float(km[row, column])) for row, column in enumerate(chosen)
    ]
