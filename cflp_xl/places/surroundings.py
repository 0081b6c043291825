"""Weighs towns of the same name by how near they are to a list's other places.

A town that is far from them all keeps only a small share of its weight, and the more places there are, the
smaller. A town that is near them, but in a country where none of them is, keeps more.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from cflp_xl.model.arrays import Bools, Floats
from cflp_xl.model.geometry import EARTH_RADIUS
from cflp_xl.places.gazetteer import Town
from cflp_xl.places.globe import Spot, km_between, middle_of, on_sphere

_MIN_REACH_KM = 100.0  # A town is near a place within this distance, or more if the places are spread out.
_MAX_HOME_ODDS = 100  # The odds against a far town in the places' own country.
_FAR_ODDS_PER_PLACE, _MAX_FAR_ODDS = 30, 1000  # The odds against a far town in another country.
_MAX_FOREIGN_ODDS = 30  # The odds against a near town in another country.
_MIN_FOR_SHAPE = 10  # Fewer places do not show which part of their country is meant.
_MIN_PLACES = 2
_PLACES_PER_STRAY = 50  # Some of a long list are in the wrong country, and must not vouch for each other.
_MIN_FOR_HOME, _HOME_SHARE = 6, 0.8  # A list with so many places, so many in one country, has a home.
_SAMPLE = 1000


class Surroundings:
    """The places of a list that are not in doubt."""

    def __init__(self, places: Mapping[Spot, str]) -> None:
        """`places` has the country of each place that is sure, or "" where that is not known."""
        self._count, self._countries = len(places), Counter(places.values())
        self._tolerated_strays = len(places) // _PLACES_PER_STRAY
        most = max(self._countries.values(), default=0)
        self._has_home = most >= _HOME_SHARE * max(self._count, _MIN_FOR_HOME)
        spots = sorted(places)
        self._points = on_sphere(*np.reshape(spots, (-1, 2)).T)[:: len(spots) // _SAMPLE + 1]
        self._tolerated_in_sample = len(self._points) // _PLACES_PER_STRAY
        radius = float(np.median(km_between(self._points, middle_of(self._points)))) if spots else 0.0
        self._near_cosine = np.cos(min(max(_MIN_REACH_KM, 2 * radius) / EARTH_RADIUS, np.pi))

    def shares(self, towns: Sequence[Town], listed: Town | None) -> tuple[Floats, Bools]:
        """Return the share of its weight that each of some namesakes keeps, and which of them are far.

        `listed` is the namesake that is itself among the places, if any. It is no evidence for itself.
        """
        count = self._count if listed is None else self._count - 1
        if count < _MIN_PLACES:
            return np.ones(len(towns)), np.zeros(len(towns), bool)
        points = _points_of(towns)
        near_listed = points @ points[towns.index(listed)] >= self._near_cosine if listed else 0
        far = (
            np.count_nonzero(points @ self._points.T >= self._near_cosine, axis=1) - near_listed
            <= self._tolerated_in_sample
        )
        is_listed_country = [bool(listed and town.country == listed.country) for town in towns]
        at_home = np.array([self._is_home(*pair) for pair in zip(towns, is_listed_country, strict=True)])
        home_odds = min(max(count**2 / _MIN_FOR_SHAPE, 1), _MAX_HOME_ODDS)
        far_odds = np.where(at_home, home_odds, min(count * _FAR_ODDS_PER_PLACE, _MAX_FAR_ODDS))
        foreign_odds = (
            1 if self._countries[""] else min(max(count / len(self._countries), 1), _MAX_FOREIGN_ODDS)
        )
        shares = 1 / np.where(far, far_odds, np.where(at_home, 1, foreign_odds))
        return shares, far & (~at_home | (count >= _MIN_FOR_SHAPE))

    def is_astray(self, town: Town) -> bool:
        """Return whether this one of the places lies outside a country that holds nearly all of them."""
        return self._has_home and not (self._is_home(town, counts_itself=True) or self._countries[""])

    def _is_home(self, town: Town, counts_itself: bool) -> bool:
        """Return whether more than a few other places are in the town's country."""
        others = self._countries[town.country] - 1 if counts_itself else self._countries[town.country]
        return others > self._tolerated_strays


def _points_of(towns: Sequence[Town]) -> Floats:
    return on_sphere([town.latitude for town in towns], [town.longitude for town in towns])
