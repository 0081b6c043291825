"""Looks up the world's towns of over 500 people, and the US ZIP codes, by name and by position."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from cflp_xl.model.arrays import Floats, Ints
from cflp_xl.places.cache import cache_file, kept
from cflp_xl.places.globe import on_sphere
from cflp_xl.places.index import Index, Named, unpacked
from cflp_xl.places.spelling import digest

_INDEX_NAME = "towns-5"  # Raise the number with any change to what `building` makes, or to `spelling`.


@dataclass(frozen=True)
class Town:
    """A town of the gazetteer."""

    name: str
    region: str  # May be empty.
    country: str  # The two letters of ISO 3166.
    latitude: float
    longitude: float
    population: int

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.name, self.region, self.country]))


@dataclass(frozen=True)
class ZipCode:
    """A US ZIP code, with its post town and its centre."""

    code: str
    town: str
    state: str
    latitude: float
    longitude: float
    country: str = "US"

    def __str__(self) -> str:
        return f"{self.town}, {self.state} {self.code}, US"


class Gazetteer:
    """The index, opened for look-ups. Towns are known by number, and a lower number is a larger town."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self.town_names = unpacked(index.town_names)
        self.area_names = unpacked(index.area_names)
        self.country_codes = unpacked(index.country_codes)
        self._digests = index.digests.astype(np.int64, copy=False).data  # Faster than numpy, for one name.
        self._entries = lru_cache(2**15)(self._look_up)

    def town(self, number: int) -> Town:
        """Return the town with this number."""
        index = self.index
        return Town(
            self.town_names[number],
            self.area_names[index.regions.item(number)],
            self.country_codes[index.countries.item(number)],
            index.latitudes.item(number),
            index.longitudes.item(number),
            index.populations.item(number),
        )

    def in_full(self, number: int) -> str:
        """Return the town's label with its county, which tells it from a namesake in the same region."""
        town, county = self.town(number), self.area_names[self.index.counties[number]]
        return ", ".join(filter(None, [town.name, county, town.region, town.country]))

    def named(self, folded: str, kind: Named) -> list[int]:
        """Return the numbers of all things of one kind that go by a folded name, in ascending order."""
        return [number for entry_kind, number in self._entries(folded) if entry_kind == kind]

    def _look_up(self, folded: str) -> list[tuple[int, int]]:
        """Return the kind and the number of everything that goes by a folded name."""
        index, key = self.index, int.from_bytes(digest(folded), "little", signed=True)
        start = bisect_left(self._digests, key)
        stop = bisect_right(self._digests, key, start)
        return list(zip(index.kinds[start:stop].tolist(), index.numbers[start:stop].tolist(), strict=True))

    def zip_code(self, code: int) -> ZipCode | None:
        """Return the ZIP code with this number, or None if there is none."""
        index = self.index
        position = int(index.zip_codes.searchsorted(np.int32(code)))
        if position == len(index.zip_codes) or index.zip_codes[position] != code:
            return None
        town, _, state = self._zip_towns[position].rpartition(", ")
        return ZipCode(f"{code:05}", town, state, *index.zip_points[position].tolist())

    @cached_property
    def _zip_towns(self) -> list[str]:
        return unpacked(self.index.zip_towns)

    @cached_property
    def points(self) -> Floats:
        """Each town's position, as a unit vector."""
        return on_sphere(self.index.latitudes, self.index.longitudes)

    def towns_of_counties(self, counties: Iterable[int]) -> Ints:
        """Return the numbers of the towns in these counties."""
        order, ordered = self._by_county
        spans = (ordered.searchsorted(np.array([county, county + 1], ordered.dtype)) for county in counties)
        return np.concatenate([order[start:stop] for start, stop in spans])

    @cached_property
    def _by_county(self) -> tuple[Ints, np.ndarray]:
        """The towns in the order of their counties, and their counties in that order."""
        order = np.argsort(self.index.counties)
        return order, self.index.counties[order]

    @cached_property
    def large_regions(self) -> frozenset[int]:
        """The regions that have at least a quarter of a million people in their towns."""
        people = np.bincount(self.index.regions, self.index.populations)
        return frozenset(np.flatnonzero(people >= 250_000).tolist())

    def count_over(self, population: int) -> int:
        """Return how many towns have at least so many people. They have the lowest numbers."""
        return int(np.count_nonzero(self.index.populations >= population))


@cache
def gazetteer() -> Gazetteer:
    """Open the gazetteer, building its index first if this computer has none."""

    def make() -> dict[str, Any]:
        from cflp_xl.places.building import build_index

        return build_index()._asdict()

    return Gazetteer(Index(**kept(_INDEX_NAME, make)))


def index_file() -> Path:
    """Return the path at which the index is cached."""
    return cache_file(_INDEX_NAME)
